//! A policy: a scheme with a value for each parameter.

use std::fmt;

use super::description::{MAX_PARAMETERS, MigInput};
use super::parameter::Unset;
use super::{Limit, Mechanism, Parameter, PolicyKind, Scheme, built_in};
use crate::base::option::Opt;
use crate::{Error, Result};

/// How pages move between DRAM and NVM.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Policy {
    /// Two LRU queues. A page is promoted when its NVM reads or writes exceed their threshold.
    TwoLru {
        /// The NVM reads that a page may take without being promoted.
        threshold: Limit,
        /// The same for writes.
        write_threshold: Limit,
    },
    /// Two LRU queues. An NVM hit promotes its page by chance.
    Probabilistic {
        /// The chance of promotion, from 0 to 1.
        mig: f64,
    },
    /// Two clocks that keep written pages in DRAM (Lee, Bahn and Noh).
    ClockDwf {
        /// How many times DRAM's hand may overlook a frequently written page.
        expiration: Limit,
    },
    /// As [`Policy::Probabilistic`], with a uniformly random victim in each memory.
    Random {
        /// The chance of promotion, from 0 to 1.
        mig: f64,
    },
    /// A policy of the user's own, made by [`Scheme::policy`].
    File(FilePolicy),
    /// The first pages to be touched fill DRAM, and no page ever moves.
    FirstTouch,
    /// The pages that save the most time there stay in DRAM, and no page ever moves. The memory
    /// must hold the footprint.
    BestStatic,
}

/// A scheme of the user's own, with a value for each of its parameters.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FilePolicy {
    scheme: Scheme,
    values: Values,
}

/// A value for each of a scheme's parameters, in their order, and then zeros.
type Values = [f64; MAX_PARAMETERS];

fn padded(given: &[f64]) -> Values {
    std::array::from_fn(|at| given.get(at).copied().unwrap_or(0.0))
}

impl Scheme {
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

impl Policy {
    /// `two-lru` with one threshold for reads and writes.
    pub fn two_lru(threshold: impl Into<Limit>) -> Self {
        let threshold = threshold.into();
        Self::TwoLru {
            threshold,
            write_threshold: threshold,
        }
    }

    /// The inverse of [`Self::taken_apart`].
    fn assembled(scheme: Scheme, values: Values) -> Self {
        let [first, second, ..] = values;
        match scheme.kind() {
            PolicyKind::TwoLru => Self::TwoLru {
                threshold: Limit::of(first),
                write_threshold: Limit::of(second),
            },
            PolicyKind::Probabilistic => Self::Probabilistic { mig: first },
            PolicyKind::ClockDwf => Self::ClockDwf {
                expiration: Limit::of(first),
            },
            PolicyKind::Random => Self::Random { mig: first },
            PolicyKind::File => Self::File(FilePolicy { scheme, values }),
            PolicyKind::FirstTouch => Self::FirstTouch,
            PolicyKind::BestStatic => Self::BestStatic,
        }
    }

    fn taken_apart(&self) -> (Scheme, Values) {
        let (description, values) = match *self {
            Self::TwoLru {
                threshold,
                write_threshold,
            } => (
                &built_in::TWO_LRU,
                padded(&[threshold.value(), write_threshold.value()]),
            ),
            Self::Probabilistic { mig } => (&built_in::PROBABILISTIC, padded(&[mig])),
            Self::ClockDwf { expiration } => (&built_in::CLOCK_DWF, padded(&[expiration.value()])),
            Self::Random { mig } => (&built_in::RANDOM, padded(&[mig])),
            Self::FirstTouch => (&built_in::FIRST_TOUCH, padded(&[])),
            Self::BestStatic => (&built_in::BEST_STATIC, padded(&[])),
            Self::File(file) => return (file.scheme, file.values),
        };
        (Scheme(description), values)
    }

    /// The policy without its parameters' values.
    pub fn scheme(&self) -> Scheme {
        self.taken_apart().0
    }

    /// Which built-in policy it is, if any.
    pub fn kind(&self) -> PolicyKind {
        self.scheme().kind()
    }

    /// A parameter's value, if the policy has one of that name.
    pub fn get(&self, name: &str) -> Option<f64> {
        let (scheme, values) = self.taken_apart();
        Some(values[scheme.position(name)?])
    }

    /// The same policy with one parameter changed, and no other.
    pub fn with(&self, name: &str, value: f64) -> Result<Self> {
        let (scheme, mut values) = self.taken_apart();
        let at = scheme.find(name)?;
        scheme.parameters()[at].check(value)?;
        values[at] = value;
        Ok(Self::assembled(scheme, values))
    }

    /// The chance of promotion, for a policy that has one.
    pub fn mig(&self) -> Option<f64> {
        self.get("mig")
    }

    /// The parameters and their values, less any that merely repeats the one it defaults to.
    pub fn settings(&self) -> impl Iterator<Item = (&'static Parameter, f64)> {
        let (scheme, values) = self.taken_apart();
        let all = scheme.parameters().iter().zip(values);
        all.filter(|(parameter, value)| {
            parameter.follows().and_then(|other| self.get(other)) != Some(*value)
        })
    }

    /// What the policy does, with every number filled in.
    pub(crate) fn mechanism(&self) -> Mechanism {
        let (scheme, values) = self.taken_apart();
        scheme.0.mechanism.map(|slot| slot.value(&values))
    }

    /// The P_mig that the policy states for `markov`, if it states one. It may be out of range,
    /// or NaN.
    pub(crate) fn stated_mig(&self, write_share: f64) -> Option<f64> {
        let (scheme, values) = self.taken_apart();
        let value = scheme.0.mig.as_ref()?.value(|input| match *input {
            MigInput::WriteShare => Some(write_share),
            MigInput::Parameter(at) => Some(values[at]),
        });
        Some(value.unwrap_or(f64::NAN))
    }

    pub(crate) fn check(&self) -> Result<()> {
        let (scheme, values) = self.taken_apart();
        let mut all = scheme.parameters().iter().zip(values);
        all.try_for_each(|(parameter, value)| parameter.check(value))
    }
}

impl fmt::Display for Policy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.scheme())?;
        self.settings()
            .try_for_each(|(parameter, value)| write!(f, ", {} {value}", parameter.name()))
    }
}
