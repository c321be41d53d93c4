//! A policy whose parameters are still open.

use std::borrow::Cow;
use std::fmt;
use std::path::Path;

use super::parameter::Unset;
use super::rules::Slot;
use super::{Mechanism, Parameter, Policy, PolicyKind, Rules, built_in, file, padded};
use crate::base::intern::Interner;
use crate::base::names::unknown;
use crate::base::option::Opt;
use crate::memory::Arithmetic;
use crate::memory::toml_file::TomlFile;
use crate::{Error, Result};

/// A [`Policy`] holds its values inline, so that it is `Copy`.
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
    /// The built-in policies.
    pub fn built_in() -> impl Iterator<Item = Self> {
        built_in::ALL.into_iter().map(Self)
    }

    /// Reads a policy file. Unless it has a `name`, it is named after the file's stem.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let stem = path.as_ref().file_stem().unwrap_or_default();
        let source = TomlFile::read(path.as_ref(), "policy")?;
        file::describe(&source, &stem.to_string_lossy()).map(Self::kept)
    }

    /// Reads the text of a policy file. `name` stands for the file's.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        file::describe(&TomlFile::new(name, text), name).map(Self::kept)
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

    fn kept(description: Description) -> Self {
        Self(USER_SCHEMES.keep(description))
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

    pub(crate) fn position(self, name: &str) -> Option<usize> {
        self.parameters().iter().position(|p| p.name() == name)
    }

    pub(super) fn find(self, name: &str) -> Result<usize> {
        self.position(name).ok_or_else(|| {
            let names: Vec<_> = self.parameters().iter().map(Parameter::name).collect();
            Error::request(format!("{self}: {}", unknown("parameter", name, &names)))
        })
    }

    /// The policy with these values, and the defaults for the parameters left out.
    pub fn policy(self, settings: &[(&str, f64)]) -> Result<Policy> {
        let mut given = [None; MAX_PARAMETERS];
        for &(name, value) in settings {
            given[self.find(name)?] = Some(value);
        }
        let mut values = padded(&[]);
        for (at, parameter) in self.parameters().iter().enumerate() {
            values[at] = match (given[at], parameter.unset) {
                (Some(value), _) | (None, Unset::Value(value)) => value,
                (None, Unset::Follows(other)) => values[self.find(other)?],
                (None, Unset::Refused) => {
                    let (policy, needed) = (Opt("policy"), Opt(parameter.name()));
                    return Err(Error::request(format!("{policy} {self} needs {needed}")));
                }
            };
            parameter.check(values[at])?;
        }
        Ok(Policy::assembled(self, values))
    }
}

impl fmt::Display for Scheme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
