//! The threshold law, and fitting it to tables of numbers. It knows nothing of records or models.

mod nonnegative;
mod problem;
mod search;
mod terms;

pub use problem::{AlongK, ByQuantity, Problem, Slice};
pub use search::Search;
pub use terms::{Law, Runs};
