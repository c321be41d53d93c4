//! The miniature: every access to a sample of the pages, which `calibrated` simulates.
//!
//! A trace that fits the budget is kept whole, a record for each access. In a longer one, a record
//! is a visit: an access, with those to the same page that follow it closely. The pass over the
//! trace keeps twice the pages that the budget allows, and the pages' totals then decide which
//! half stands best for the trace.

mod encoding;
mod records;
mod sample;
mod sampler;
mod strata;
#[cfg(test)]
mod tests;
mod visit;

pub(super) use records::is_in_sample;
pub(crate) use sample::Miniature;
pub(super) use sampler::Sampler;
pub(crate) use visit::{Span, Visit};
