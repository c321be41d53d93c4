//! The pair (r, u) of each burst's first access, exactly.
//!
//! A reuse whose two accesses lie in one chunk depends on that chunk alone, so [`Within`] takes the
//! chunks in any order. [`Across`] then merges them in order, at one step for each distinct page.

mod across;
mod counts;
mod pairs;
mod within;

pub(super) use across::Across;
pub(super) use counts::ReuseCounts;
pub(crate) use pairs::EXACT_R;
pub(super) use pairs::MOST_PAIRS;
pub use pairs::Pair;
pub(super) use within::Within;
