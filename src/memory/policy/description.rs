//! What is known of a policy before its parameters have values.

use std::borrow::Cow;

use super::rules::Slot;
use super::{Mechanism, Parameter};
use crate::memory::Arithmetic;

/// Which built-in policy, or none of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum PolicyKind {
    /// See [`Policy::TwoLru`](super::Policy::TwoLru).
    TwoLru,
    /// See [`Policy::Probabilistic`](super::Policy::Probabilistic).
    Probabilistic,
    /// See [`Policy::ClockDwf`](super::Policy::ClockDwf).
    ClockDwf,
    /// See [`Policy::Random`](super::Policy::Random).
    Random,
    /// See [`Policy::File`](super::Policy::File).
    File,
    /// See [`Policy::FirstTouch`](super::Policy::FirstTouch).
    FirstTouch,
    /// See [`Policy::BestStatic`](super::Policy::BestStatic).
    BestStatic,
}

/// A policy holds its values inline, so that it is `Copy`.
pub(super) const MAX_PARAMETERS: usize = 16;

/// What a file's `markov.mig` may refer to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum MigInput {
    WriteShare,
    Parameter(usize),
}

#[derive(Debug, PartialEq)]
pub(super) struct Description {
    pub name: Cow<'static, str>,
    pub kind: PolicyKind,
    pub parameters: Cow<'static, [Parameter]>,
    pub mechanism: Mechanism<Slot>,
    /// The P_mig for `markov`, if it is not to be derived.
    pub mig: Option<Arithmetic<MigInput>>,
}
