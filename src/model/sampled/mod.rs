//! Answers for a whole trace, from a sample of its pages.
//!
//! Any model answers for the sample, in a memory that is smaller by the same share, and its counts
//! are scaled up. The sample's accesses do not scale exactly to the trace's, mostly because it has
//! too many or too few of the hottest pages. Those live in DRAM, so DRAM's hits make up the
//! difference.

mod answers;
mod noise;
pub(super) mod scaling;
