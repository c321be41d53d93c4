//! Which evaluator takes each pair: the bank, the recursion or the large-scale limit.

use std::sync::OnceLock;

use super::parameters::Starts;
use crate::chain::{Family, PaperChain, Room};
use crate::memory::Memory;
use crate::poly::Ring;
use crate::profile::{Distances, EXACT_R, Pair, PairBins, Profile};

/// The states that one pass of the recursion may compute. Solving takes about ten passes.
pub const RECURSION_BUDGET: u64 = 150_000;

/// The largest r that the built-in bank is read for. The work of its pieces grows as r⁴, so beyond
/// this it would show beside the recursion's, which gives the same numbers.
const BUILT_IN_REACH: u32 = 12;
/// The same where both victims are random, whose pieces have one or two terms.
const UNIFORM_REACH: u32 = 16;
/// The same for a bank that the user gives. Beyond it an exact root would take minutes.
const OWN_REACH: u32 = 64;
/// What the recursion spends on starting each u, in states.
const STATES_PER_START: u64 = 8;

/// A profile's pairs by their bin of u, sorted on first use.
pub type PairsByU = OnceLock<Vec<Pair>>;

/// How far the first two evaluators go.
#[derive(Clone, Copy)]
pub struct Reach {
    /// The largest r for the bank. Pairs are exact up to there.
    pub bank: u64,
    /// The most states for the recursion.
    pub budget: u64,
}

impl Reach {
    /// `own` is how far the user's bank goes, or 0.
    pub fn with_bank(own: u32, chain: PaperChain) -> Self {
        let least = match chain.family() {
            Some(Family::Uniform) => UNIFORM_REACH,
            _ => BUILT_IN_REACH,
        };
        Self {
            bank: own.clamp(least, OWN_REACH).into(),
            budget: RECURSION_BUDGET,
        }
    }

    /// The largest r, up to `max_r`, that the recursion can afford.
    pub fn recursion(self, room: Room, max_u: u64, max_r: u64) -> u64 {
        let mut states = 0;
        let affordable = (1..=max_r).take_while(|&r| {
            states += r.min(max_u.max(1)) * (r.min(room.total()) + STATES_PER_START);
            states <= self.budget
        });
        affordable.last().unwrap_or(0)
    }
}

/// A pair, with a count that a bin cut in two can make fractional.
#[derive(Clone, Copy, Debug)]
pub struct Share {
    pub r: u64,
    pub u: u64,
    pub count: f64,
}

/// Pairs of about the same u, by rising r.
pub struct Band {
    pub pairs: Vec<Share>,
    /// The least and the greatest u.
    pub span: [u64; 2],
    /// The count from each pair onward, and then 0.
    pub onward: Vec<f64>,
}

pub struct Plan<T> {
    pub chain: PaperChain,
    /// The first has the largest room, and the others' lie on its path.
    pub starts: Starts<T>,
    /// Accesses that count as 1: first touches and, in `ordered`, the pairs with u ≥ T.
    pub certain: u64,
    pub bank: Vec<Share>,
    /// By rising r.
    pub recursion: Vec<Share>,
    pub limit: Vec<Band>,
}

impl<T: Ring> Plan<T> {
    pub fn new(
        profile: &Profile,
        by_u: &PairsByU,
        memory: &Memory,
        chain: PaperChain,
        starts: Starts<T>,
        reach: Reach,
    ) -> Self {
        // The pairs that are not certain have u below this.
        let depth = match chain.family() {
            Some(Family::Ordered) => memory.total_pages().min(profile.pages()),
            _ => profile.pages(),
        };
        let least_room = starts
            .iter()
            .filter(|start| start.1 != T::from_int(0))
            .map(|start| start.0.total())
            .min()
            .unwrap_or(0);
        let longest = profile.pairs().last().map_or(0, |pair| pair.r);
        let recursion_reach = reach.recursion(starts[0].0, depth - 1, longest);
        let mut plan = Self {
            chain,
            starts,
            certain: profile.accesses() - profile.distances.below(depth),
            bank: Vec::new(),
            recursion: Vec::new(),
            limit: Vec::new(),
        };
        let rows = by_u.get_or_init(|| {
            let mut pairs = profile.pairs().to_vec();
            pairs.sort_by_key(|pair| PairBins::bin(pair.u));
            pairs
        });
        // The chain gives 0 for u = 0.
        let rows = rows
            .chunk_by(|a, b| PairBins::bin(a.u) == PairBins::bin(b.u))
            .filter(|row| row[0].u > 0);
        for row in rows.take_while(|row| PairBins::range(PairBins::bin(row[0].u)).start < depth) {
            let mut beyond = Vec::new();
            for pair in cut(row, depth, &profile.distances) {
                let longest = if pair.r <= EXACT_R {
                    pair.r
                } else {
                    PairBins::range(PairBins::bin(pair.r)).end - 1
                };
                match pair.r {
                    // Too short to use up any room, so its formula is 0 and the pair is settled.
                    _ if longest < least_room => {}
                    r if r <= reach.bank => plan.bank.push(pair),
                    r if r <= recursion_reach => plan.recursion.push(pair),
                    _ => beyond.push(pair),
                }
            }
            plan.limit.extend(Band::new(beyond));
        }
        plan.recursion.sort_by_key(|pair| pair.r);
        plan
    }

    pub fn is_all_in_bank(&self) -> bool {
        self.recursion.is_empty() && self.limit.is_empty()
    }

    /// The shares of the accesses in the bank, the recursion and the limit.
    pub fn shares(&self, accesses: f64) -> [f64; 3] {
        let count = |pairs: &[Share]| pairs.iter().fold(0.0, |sum, pair| sum + pair.count);
        let limit = self.limit.iter().fold(0.0, |sum, row| sum + row.onward[0]);
        [count(&self.bank), count(&self.recursion), limit].map(|count| count / accesses)
    }
}

/// The part of a row with u < `depth`. Merged pairs keep the share that the exact histogram says.
fn cut(row: &[Pair], depth: u64, distances: &Distances) -> impl Iterator<Item = Share> {
    let (bin, is_exact) = (PairBins::range(PairBins::bin(row[0].u)), |pair: &Pair| {
        pair.r <= EXACT_R
    });
    let mut kept = 1.0;
    if depth < bin.end {
        let count =
            |of: &dyn Fn(&&Pair) -> bool| row.iter().filter(of).map(|p| p.count).sum::<u64>();
        let exact = count(&|pair| is_exact(pair) && pair.u < depth);
        let merged = (distances.below(depth) - distances.below(bin.start)).saturating_sub(exact);
        kept = (merged as f64 / count(&|pair| !is_exact(pair)).max(1) as f64).min(1.0);
    }
    row.iter().filter_map(move |pair| {
        let kept = if is_exact(pair) {
            f64::from(pair.u < depth)
        } else {
            kept
        };
        (kept > 0.0).then(|| Share {
            r: pair.r,
            u: pair.u.min(depth - 1),
            count: kept * pair.count as f64,
        })
    })
}

impl Band {
    fn new(pairs: Vec<Share>) -> Option<Self> {
        let us = pairs.iter().map(|pair| pair.u);
        let span = [us.clone().min()?, us.max()?];
        let mut onward = vec![0.0; pairs.len() + 1];
        for (at, pair) in pairs.iter().enumerate().rev() {
            onward[at] = onward[at + 1] + pair.count;
        }
        Some(Self {
            pairs,
            span,
            onward,
        })
    }
}
