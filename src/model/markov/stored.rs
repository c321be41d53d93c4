//! The bank's part of Equation 7: the pairs whose formulas are put together from its pieces.

use std::sync::{Arc, Mutex, PoisonError};

use foldhash::HashMap;
use num_traits::ToPrimitive;

use super::plan::Share;
use crate::bank::Bank;
use crate::chain::{Course, Crossing, Ending, Pieces, Room, Tier, Wanted, assemble};
use crate::poly::{Poly, binomial};
use crate::{Cancel, Result};

/// The pieces that one workload has needed so far, in floats. Every bank has the same pieces, so it
/// matters not which gave them.
#[derive(Default)]
pub struct KnownPieces(Mutex<HashMap<RoomAndR, Arc<Pieces<f64>>>>);

type RoomAndR = (u64, u32);

impl KnownPieces {
    fn get(&self, bank: &Bank, room: u64, max_r: u32) -> Result<Arc<Pieces<f64>>> {
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(pieces) = known().get(&(room, max_r)) {
            return Ok(pieces.clone());
        }
        // Not under the lock: a thread that waits for a bank's blocks takes on other evaluations.
        let pieces = bank.pieces(room, max_r)?;
        let pieces = Arc::new(pieces.map(|orders| orders.to_f64().unwrap_or_default()));
        known().insert((room, max_r), pieces.clone());
        Ok(pieces)
    }
}

/// Σ count·Markov over some pairs, from one room.
pub struct Stored {
    /// r, u and the count of each pair that is long enough to use up the room.
    pairs: Vec<(u32, u32, u64)>,
    ending: Ending<f64>,
    /// For each stage.
    pieces: Vec<Arc<Pieces<f64>>>,
}

impl Stored {
    /// `None` if no pair is long enough.
    pub fn new(
        pairs: &[Share],
        room: Room,
        bank: &Bank,
        known: &KnownPieces,
    ) -> Result<Option<Self>> {
        let long = pairs.iter().filter(|pair| pair.r >= room.total());
        let pairs =
            Vec::from_iter(long.map(|pair| (pair.r as u32, pair.u as u32, pair.count as u64)));
        let Some(max_r) = pairs.iter().map(|pair| pair.0).max() else {
            return Ok(None);
        };
        let weighed = pairs.iter().map(|&(r, u, count)| {
            let orders = binomial(r, u).to_f64().unwrap_or(f64::INFINITY);
            (r as usize, u as usize, count as f64 / orders)
        });
        let rooms = [Tier::Dram, Tier::Nvm].map(|tier| room.of(tier));
        let crossed = rooms.into_iter().filter(|room| *room > 0);
        let pieces = crossed.map(|room| known.get(bank, room, max_r));
        Ok(Some(Self {
            ending: Ending::of_states(&Vec::from_iter(weighed), &1.0),
            pieces: pieces.collect::<Result<_>>()?,
            pairs,
        }))
    }

    /// The sum in floats. No term of a piece is negative, so no digits are lost.
    pub fn value(&self, course: &Course<f64>) -> f64 {
        let crossings = course
            .0
            .iter()
            .zip(&self.pieces)
            .map(|(stage, pieces)| Crossing {
                pieces,
                moves: stage.on,
                stays: stage.on.map(|chance| 1.0 - chance),
            });
        let last_room = course.0.last().map_or(1, |stage| stage.room);
        // It is quick, so nothing cancels it.
        let sum = self
            .ending
            .after(&Vec::from_iter(crossings), &Cancel::default());
        sum.unwrap_or_default() / last_room as f64
    }

    pub fn exact(&self, course: &Course<Poly>, bank: &Bank) -> Result<Poly> {
        let max_r = self.pairs.iter().map(|pair| pair.0).max().unwrap_or(0);
        let pieces = |room| bank.pieces(room, max_r);
        assemble(course, Wanted::Sum(&self.pairs), pieces, &Cancel::default())
    }
}
