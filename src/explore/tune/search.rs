//! A designer's question, and its answer.

use super::criteria::{Aim, Bound};
use crate::base::names::named_enum;
use crate::memory::{Field, Parameter, Policy, Record, Size, Tiers};

named_enum! {
    /// How the values of several workloads become one.
    pub enum Summary as "summary" {
        /// Their arithmetic mean.
        Mean = "mean",
        /// Their geometric mean, in which a long trace weighs no more than a short one.
        Geomean = "geomean",
        /// The worst of them.
        Worst = "worst",
    }
}

impl Summary {
    /// `None` for the geometric mean of a negative value.
    pub(super) fn cost(self, values: Vec<f64>, is_maximum: bool) -> Option<Cost> {
        let is_geometric = self == Self::Geomean && values.len() > 1;
        let scaled = |value| {
            if is_geometric {
                libm::log(value)
            } else {
                value
            }
        };
        let sign = if is_maximum { -1.0 } else { 1.0 };
        let mut terms: Vec<f64> = values.iter().map(|&value| sign * scaled(value)).collect();
        if self == Self::Worst {
            terms = Vec::from_iter(terms.into_iter().reduce(f64::max));
        }
        let mut cost = Cost::default();
        for term in terms {
            if term.is_nan() {
                return None;
            } else if term.is_infinite() {
                cost.infinities += term.signum() as i64;
            } else {
                cost.finite += term / values.len() as f64;
            }
        }
        Some(cost)
    }
}

/// An aim summed over the workloads, so that lower is better. Infinite terms are counted apart: a
/// workload that never wears NVM, whatever the setting, must not hide the others.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(super) struct Cost {
    infinities: i64,
    finite: f64,
}

impl Cost {
    /// Of an aim that has no value.
    pub const UNDEFINED: Self = Self {
        infinities: i64::MAX,
        finite: 0.0,
    };
}

/// A designer's question.
///
/// ```
/// use tierform::explore::{Aim, Bound, Search, Space, parse_list};
/// use tierform::model::{Setup, Workload};
/// use tierform::profile::Profile;
/// use tierform::trace::{Input, TraceOptions};
///
/// let trace = Input::stream("loop", &b"a000 R\nb000 W\nc000 R\na000 R\nb000 R\n"[..]);
/// let profile = Profile::read(vec![trace], &TraceOptions::default())?;
/// let mut space = Space::new(parse_list("1..3")?, parse_list("0..3")?);
/// let mut search = Search::new(Aim::minimize(space.define("cost=dram_pages+nvm_pages/4")?));
/// search.bounds.push(Bound::parse("hit_ratio>=40%", &[])?);
/// let workloads = [Workload::from_profile("loop", profile)];
/// let picks = search.run(&workloads, &space, &Setup::default(), || {})?;
/// assert_eq!(picks.winners[0].records[0].value(search.aim.field), Some(1.5));
/// # Ok::<(), tierform::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Search {
    /// What to make best.
    pub aim: Aim,
    /// A second aim. With one, the answer is the Pareto front of the two.
    pub against: Option<Aim>,
    /// What an answer must keep on every workload, with `calibrated`'s margin counted.
    pub bounds: Vec<Bound>,
    /// A parameter that may take any value in an interval, in place of the space's list.
    pub interval: Option<(&'static Parameter, [f64; 2])>,
    /// How an aim is summed up over several workloads. Default: the mean.
    pub summary: Summary,
}

/// One configuration's results.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pick {
    /// The sizes as the space gives them.
    pub sizes: Tiers<Size>,
    /// A record for each workload.
    pub records: Vec<Record>,
}

impl Pick {
    pub(super) fn policy(&self) -> Policy {
        self.records[0].memory.policy
    }
}

/// The answer to a [`Search`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Picks {
    /// The best, or the front from best to worst in the first aim. Of equals, the first in the
    /// space's order wins. It is empty if nothing keeps the bounds.
    pub winners: Vec<Pick>,
    /// If nothing does, what comes closest.
    pub nearest_miss: Option<Pick>,
}

impl Search {
    /// One aim, with no bounds.
    pub fn new(aim: Aim) -> Self {
        Self {
            aim,
            against: None,
            bounds: Vec::new(),
            interval: None,
            summary: Summary::Mean,
        }
    }

    pub(super) fn aims(&self) -> impl Iterator<Item = Aim> {
        [self.aim].into_iter().chain(self.against)
    }

    /// The field of each aim, and then of each bound.
    pub fn fields(&self) -> Vec<Field> {
        let aims = self.aims().map(|aim| aim.field);
        aims.chain(self.bounds.iter().map(Bound::field)).collect()
    }
}
