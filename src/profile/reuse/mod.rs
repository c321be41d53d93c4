//! Each access's pair (r, u), exactly.
//!
//! A reuse whose two accesses lie in one chunk depends on that chunk alone, so [`Within`] takes the
//! chunks in any order. [`Across`] then merges them in order, at one step for each distinct page.

mod across;
mod counts;
mod within;

pub(super) use across::Across;
pub(crate) use counts::EXACT_R;
pub use counts::Pair;
pub(super) use counts::{MOST_PAIRS, PairCounts};
pub(super) use within::Within;
