//! What a policy is measured against, in a memory that holds the footprint. `docs/report.md`
//! defines them.

mod bound;
mod fixed;

pub(crate) use bound::Bound;
pub(crate) use fixed::place_anew;
pub(super) use fixed::{exact_counts, is_exact};
