//! The general fit: ratios of polynomials, for a variable of which the law says nothing.

mod curve;
mod pieces;

pub use curve::{Curve, Sample};
pub use pieces::Pieces;
