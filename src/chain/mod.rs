//! The Markov chain of Salkhordeh, Mutlu and Asadi.
//!
//! Markov(r, u, m, p) is the chance that a page at position p of memory m has left memory after
//! r more accesses, u of them unique. A chain is data: a list of stages, which a file gives or the
//! paper's transition table sums to. One recursion, generic over its number type, expands it into
//! polynomials, rationals or floats. A generating function gives exact values far beyond that, and a
//! large-scale limit takes over where r is beyond both. `docs/model.md` has the theory.

mod cost;
mod course;
mod expand;
mod file;
mod formula;
pub(crate) mod limit;
mod paper;
mod pieces;
mod promotion;
mod recursion;
mod series;
mod settings;
mod stages;
mod state;
mod symbol;
mod table;
#[cfg(test)]
mod tests;
mod written;

pub(crate) use cost::{Work, check_term_limit};
pub(crate) use course::{Advance, Course, Stage};
pub(crate) use file::ChainFile;
#[doc(hidden)]
pub use formula::Chain;
pub use formula::{DEFAULT_TERM_LIMIT, Formula, Query};
pub(crate) use paper::PaperChain;
pub(crate) use pieces::{Crossing, Ending, Pieces, Wanted, assemble, terms_of_piece};
pub use promotion::mig_of;
pub(crate) use promotion::{MIG_BY_THRESHOLD, exact_mig};
pub(crate) use recursion::{Recursion, Weights};
pub(crate) use settings::Settings;
pub(crate) use stages::{Listed, Origin, Stages};
pub use state::{Family, State, Unique};
pub(crate) use state::{Room, Tier};
pub use symbol::{Symbol, Values};
pub(crate) use table::{Outcome, TRANSITIONS, Transition};
pub(crate) use written::Written;
