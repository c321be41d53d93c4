//! What every stage stands on: errors, names, numbers, files and seeded randomness.
//! Nothing here knows about memories or polynomials.

pub(crate) mod atomic;
pub(crate) mod cancel;
pub(crate) mod container;
pub(crate) mod digits;
pub(crate) mod error;
pub(crate) mod escape;
pub(crate) mod intern;
pub(crate) mod names;
pub(crate) mod number;
pub(crate) mod option;
pub mod output;
mod place;
pub(crate) mod prefetch;
pub(crate) mod random;
pub(crate) mod simd;
pub(crate) mod text;
pub(crate) mod typeset;
