//! What passes from stage to stage.

use super::bursts::Burst;
use crate::trace::Touch;
use crate::trace::dense::Chunk;

/// The u of a first touch.
pub(super) const FIRST_TOUCH: u32 = u32::MAX;

/// A chunk of the trace, and what the stages so far have learnt of it.
#[derive(Default)]
pub(super) struct Batch {
    /// One for each access.
    pub steps: Vec<Step>,
    pub bursts: Vec<Burst>,
    /// The first access of each burst.
    pub chunk: Chunk,
    /// The place of each of those among the accesses, from 0.
    pub places: Vec<u16>,
    /// The u of each. A page's first in the chunk is a first touch until the merge.
    pub distances: Vec<u32>,
    /// For each of the chunk's pages, in order of first touch.
    pub stays: Vec<Stay>,
    /// One for each burst, after the merge.
    pub heads: Vec<Head>,
    /// The pages that the trace has touched by the end of the chunk. The merge sets it.
    pub footprint: usize,
    pub role: Role,
}

impl Batch {
    /// The accesses of a burst, each as its place and whether it writes.
    #[inline(always)]
    pub fn accesses(&self, burst: usize) -> impl Iterator<Item = (usize, bool)> {
        let next = |&place: &usize| Some(place + self.steps[place].onward()?);
        std::iter::successors(Some(self.places[burst].into()), next)
            .map(|place| (place, self.steps[place].is_write()))
    }
}

/// An access's kind, in its lowest bit, and how much later its burst goes on.
#[derive(Clone, Copy)]
pub(super) struct Step(pub u8);

impl Step {
    /// The distance from a burst's last access. It is more than any other, and leaves the block.
    pub const END: u8 = 127;

    #[inline(always)]
    pub fn is_write(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline(always)]
    pub fn onward(self) -> Option<usize> {
        Some(self.0 / 2)
            .filter(|&by| by != Self::END)
            .map(usize::from)
    }
}

/// A burst's first access, and its part in the sample.
#[derive(Clone, Copy, Default)]
pub(super) struct Head {
    pub touch: Touch,
    pub u: u32,
    /// The level of u.
    pub level: u8,
    /// How many bursts it stands for, or 0.
    pub weight: u16,
}

/// How a chunk leaves a page: all that the chunks after it need to know.
#[derive(Clone, Copy, Default)]
pub(super) struct Stay {
    /// The place of its last access.
    pub last: u16,
    /// The distinct pages touched after that.
    pub depth: u16,
}

/// What a batch is for, by where it lies in the trace. None straddles the end of the warm-up.
#[derive(Clone, Copy, Default)]
pub(super) struct Role {
    pub is_counted: bool,
    pub ends_warmup: bool,
    /// Whether each of its accesses enters the run and write tables on its own.
    pub is_thorough: bool,
}

/// Cuts the trace into batches, at places that depend on nothing but the warm-up.
pub(super) struct Batcher {
    pub warmup: u64,
    /// The accesses cut off so far.
    position: u64,
}

impl Batcher {
    /// The chunks from the start, and from the end of the warm-up, that are tabled in full.
    /// That is plenty to learn the shapes at the shallowest depths, which later ones leave out.
    const THOROUGH: u64 = 4 * Chunk::LENGTH as u64;

    pub fn new(warmup: u64) -> Self {
        Self {
            warmup,
            position: 0,
        }
    }

    /// Takes the next batch's items off the front, if any are left.
    pub fn cut<'a, T>(&mut self, items: &mut &'a [T]) -> Option<(&'a [T], Role)> {
        let (start, chunk) = (self.position, Chunk::LENGTH as u64);
        let counted = start.checked_sub(self.warmup);
        let mut length = (chunk - start % chunk).min(items.len() as u64);
        if counted.is_none() {
            length = length.min(self.warmup - start);
        }
        self.position += length;
        let role = Role {
            is_counted: counted.is_some(),
            ends_warmup: self.position == self.warmup,
            is_thorough: counted.unwrap_or(start) < Self::THOROUGH,
        };
        (length > 0).then_some((items.split_off(..length as usize)?, role))
    }
}
