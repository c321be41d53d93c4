//! A policy whose parameters are still open.

use std::fmt;
use std::str::FromStr;

use super::description::{Description, MigInput};
use super::rules::Slot;
use super::{Mechanism, Parameter, PolicyKind, Rules, Victim, built_in};
use crate::base::intern::Interner;
use crate::base::names::unknown;
use crate::memory::{Arithmetic, Tiers};
use crate::{Error, Result};

static USER_SCHEMES: Interner<Description> = Interner::new();

/// A built-in policy or a policy file, before its parameters have values.
///
/// It is a handle: each distinct scheme is kept once, for as long as the program runs.
///
/// ```
/// use tierform::memory::Scheme;
///
/// let text = "[parameters]\nhot = 8\n[promote]\nread_threshold = 'hot'";
/// let policy = Scheme::parse("hot-reads", text)?.policy(&[("hot", 2.0)])?;
/// assert_eq!(policy.to_string(), "hot-reads, hot 2");
/// # Ok::<(), tierform::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Scheme(pub(super) &'static Description);

impl PartialEq for Scheme {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Scheme {
    /// The built-in policies that migrate. Every model takes them, at any sizes.
    pub fn built_in() -> impl Iterator<Item = Self> {
        built_in::MIGRATING.into_iter().map(Self)
    }

    /// The built-in placements that never move a page: `first-touch` and `best-static`.
    pub fn yardsticks() -> impl Iterator<Item = Self> {
        built_in::FIXED.into_iter().map(Self)
    }

    fn with_a_kind() -> impl Iterator<Item = Self> {
        Self::built_in().chain(Self::yardsticks())
    }

    /// A scheme with these rules and no parameters. It fails on a number that is out of range.
    pub fn new(name: &str, mut rules: Rules) -> Result<Self> {
        for (key, kind, value) in rules.numbers() {
            kind.check(key, *value)?;
        }
        Ok(Self::kept(Description {
            name: name.to_owned().into(),
            kind: PolicyKind::File,
            parameters: Vec::new().into(),
            mechanism: Mechanism::Rules(rules.map(Slot::Fixed)),
            mig: None,
        }))
    }

    pub(super) fn kept(description: Description) -> Self {
        Self(USER_SCHEMES.keep(description))
    }

    /// Whether both memories evict their least recently used page.
    pub(crate) fn evicts_by_lru(self) -> bool {
        matches!(self.0.mechanism, Mechanism::Rules(rules) if rules.victim == Tiers::both(Victim::Lru))
    }

    /// The name used in results.
    pub fn name(self) -> &'static str {
        &self.0.name
    }

    /// Which built-in policy it is, if any.
    pub fn kind(self) -> PolicyKind {
        self.0.kind
    }

    /// Its parameters, in the order declared.
    pub fn parameters(self) -> &'static [Parameter] {
        &self.0.parameters
    }

    /// The parameter of this name. The error suggests the nearest.
    pub fn parameter(self, name: &str) -> Result<&'static Parameter> {
        Ok(&self.parameters()[self.find(name)?])
    }

    /// The file's `markov.mig`, in the names of its parameters and `write_share`.
    pub(crate) fn mig_formula(self) -> Option<Arithmetic<&'static str>> {
        Some(self.0.mig.as_ref()?.map(|input| match *input {
            MigInput::WriteShare => "write_share",
            MigInput::Parameter(at) => self.parameters()[at].name(),
        }))
    }

    pub(crate) fn position(self, name: &str) -> Option<usize> {
        self.parameters().iter().position(|p| p.name() == name)
    }

    pub(super) fn find(self, name: &str) -> Result<usize> {
        self.position(name).ok_or_else(|| {
            let names: Vec<_> = self.parameters().iter().map(Parameter::name).collect();
            Error::request(format!("{self}: {}", unknown("parameter", name, &names)))
        })
    }
}

impl fmt::Display for Scheme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl PolicyKind {
    /// The kinds of [`Scheme::built_in`].
    pub const ALL: &'static [Self] = &[
        Self::TwoLru,
        Self::Probabilistic,
        Self::ClockDwf,
        Self::Random,
    ];

    /// The scheme of a built-in kind.
    pub fn scheme(self) -> Option<Scheme> {
        Scheme::with_a_kind().find(|scheme| scheme.kind() == self)
    }

    /// The name used on the command line and in results. Each file has [its own](Scheme::name).
    pub fn name(self) -> &'static str {
        self.scheme().map_or("file", Scheme::name)
    }
}

impl fmt::Display for PolicyKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for PolicyKind {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let found = Scheme::with_a_kind().find(|s| s.name().eq_ignore_ascii_case(text.trim()));
        found.map(Scheme::kind).ok_or_else(|| {
            let names: Vec<_> = Scheme::with_a_kind().map(Scheme::name).collect();
            Error::Malformed(unknown("policy", text, &names))
        })
    }
}
