//! What passes from stage to stage.

use crate::trace::dense::Chunk;

/// The u of a first touch.
pub(super) const FIRST_TOUCH: u32 = u32::MAX;

/// A chunk of the trace, and what the stages so far have learnt of it.
#[derive(Default)]
pub(super) struct Batch {
    pub chunk: Chunk,
    /// Each access's u. That of a page's first access in the chunk comes only with the merge.
    pub distances: Vec<u32>,
    /// For each of the chunk's pages, in order of first touch.
    pub stays: Vec<Stay>,
    /// The pages that the trace has touched by the end of the chunk. The merge sets it.
    pub footprint: usize,
    pub phase: Phase,
}

/// A page's part in a chunk: all that the chunks before and after need to know.
#[derive(Clone, Copy, Default)]
pub(super) struct Stay {
    /// The place of its first access, from 0.
    pub first: u16,
    /// The place of its last access.
    pub last: u16,
    /// The distinct pages touched after that.
    pub depth: u16,
}

/// No batch straddles the end of the warm-up.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Phase {
    Warmup,
    /// The warm-up ends with this batch.
    EndOfWarmup,
    #[default]
    Counted,
}
