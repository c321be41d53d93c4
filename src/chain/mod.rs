//! The Markov chain of Salkhordeh, Mutlu and Asadi.
//!
//! Markov(r, u, m, p) is the chance that a page at position p of memory m has left memory after
//! r more accesses, u of them unique. The paper's transition table is written once, as data. One
//! recursion, generic over its number type, expands it into polynomials, rationals or floats. A
//! generating function gives exact values far beyond that, and a large-scale limit takes over where
//! r is beyond both. `docs/model.md` has the theory.

mod expand;
mod formula;
pub(crate) mod limit;
mod policy;
mod promotion;
mod recursion;
mod series;
mod state;
mod symbol;
mod table;
#[cfg(test)]
mod tests;

pub(crate) use expand::{check_term_limit, expand, terms_per_state};
pub use formula::{DEFAULT_TERM_LIMIT, Formula, Query};
pub use policy::Chain;
pub(crate) use promotion::{MIG_BY_THRESHOLD, exact_mig};
pub use promotion::mig_of;
pub(crate) use recursion::{Recursion, Weights};
pub use state::{Family, State, Unique};
pub(crate) use state::{Room, Tier};
pub use symbol::{Symbol, Values};
pub(crate) use table::{Chances, Outcome, TRANSITIONS, Transition};
