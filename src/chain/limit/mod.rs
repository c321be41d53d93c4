//! The large-scale limit: the chain's value for any 1 ≤ u ≤ r, in constant time.
//!
//! `ordered` takes a saddlepoint approximation. `uniform` has rooms of 1, for which an exact
//! series exists.

pub mod ordered;
mod tail;
pub mod uniform;

fn square(x: f64) -> f64 {
    x * x
}
