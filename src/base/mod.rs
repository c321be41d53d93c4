//! What every stage stands on: errors, names, files and seeded randomness.
//! Nothing here knows about memories or polynomials.

pub(crate) mod atomic;
pub(crate) mod container;
pub(crate) mod error;
pub(crate) mod intern;
pub(crate) mod names;
pub(crate) mod option;
pub mod output;
pub(crate) mod prefetch;
pub(crate) mod random;
pub(crate) mod simd;
pub(crate) mod text;
