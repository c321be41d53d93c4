//! The large-scale limit: the chain's value for any 1 ≤ u ≤ r, in constant time.
//!
//! A saddlepoint approximation serves any course of up to two stages with no way out. Where each
//! stage is one geometric wait, an exact series is quicker.

pub mod geometric;
pub mod saddlepoint;
mod tail;

fn square(x: f64) -> f64 {
    x * x
}
