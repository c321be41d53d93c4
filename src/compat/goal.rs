//! A [`Search`] on one workload, in terms of metrics alone.

use std::fmt;
use std::str::FromStr;

use crate::explore::{Aim, Bound, Pick, Search, Space};
use crate::memory::{Metric, Policy, Record};
use crate::model::{Setup, Workload};
use crate::{Error, Result};

/// A metric, and which way is better. An [`Aim`] takes any field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Objective {
    /// Lower is better.
    Minimize(Metric),
    /// Higher is better.
    Maximize(Metric),
}

impl Objective {
    /// The metric.
    pub fn metric(self) -> Metric {
        let (Self::Minimize(metric) | Self::Maximize(metric)) = self;
        metric
    }
}

impl From<Objective> for Aim {
    fn from(objective: Objective) -> Self {
        match objective {
            Objective::Minimize(metric) => Self::minimize(metric),
            Objective::Maximize(metric) => Self::maximize(metric),
        }
    }
}

/// As [`Aim::parse`] reads it.
impl FromStr for Objective {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let Aim { field, is_maximum } = Aim::parse(text, &[])?;
        let direction = if is_maximum {
            Self::Maximize
        } else {
            Self::Minimize
        };
        field.name().parse().map(direction)
    }
}

/// A [`Bound`] on a metric, read from text such as `nvm_total_writes<=2e6` or `hit_ratio>=99%`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Constraint {
    metric: Metric,
    bound: Bound,
}

impl Constraint {
    /// Whether a record is within the bound.
    pub fn holds(&self, record: &Record) -> bool {
        self.bound.holds(record)
    }

    /// The metric that is bounded.
    pub fn metric(&self) -> Metric {
        self.metric
    }
}

impl FromStr for Constraint {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let bound = Bound::parse(text, &[])?;
        let metric = bound.field().name().parse()?;
        Ok(Self { metric, bound })
    }
}

impl fmt::Display for Constraint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.bound.fmt(f)
    }
}

/// A designer's question about metrics. A [`Search`] takes any field, and several workloads.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Goal {
    /// What to make best.
    pub objective: Objective,
    /// A second objective. With one, the answer is the Pareto front of the two.
    pub against: Option<Objective>,
    /// Bounds that an answer must keep.
    pub constraints: Vec<Constraint>,
    /// An interval in which `mig` may take any value, in place of the space's list.
    pub mig_range: Option<[f64; 2]>,
}

impl Goal {
    /// One objective, with no constraints.
    pub fn new(objective: Objective) -> Self {
        Self {
            objective,
            against: None,
            constraints: Vec::new(),
            mig_range: None,
        }
    }

    /// Every metric that it mentions.
    pub fn metrics(&self) -> Vec<Metric> {
        let objectives = [self.objective].into_iter().chain(self.against);
        let constraints = self.constraints.iter().map(Constraint::metric);
        objectives
            .map(Objective::metric)
            .chain(constraints)
            .collect()
    }

    /// The constraints that a record breaks.
    pub fn broken_by<'a>(&'a self, record: &'a Record) -> impl Iterator<Item = &'a Constraint> {
        self.constraints
            .iter()
            .filter(|constraint| !constraint.holds(record))
    }

    /// Fails if the goal cannot be asked of this space.
    pub fn check(&self, space: &Space, setup: &Setup) -> Result<()> {
        self.search()?.check(space, setup)
    }

    fn search(&self) -> Result<Search> {
        let mig = Policy::Probabilistic { mig: 0.0 }
            .scheme()
            .parameter("mig")?;
        Ok(Search {
            against: self.against.map(Aim::from),
            bounds: self.constraints.iter().map(|c| c.bound).collect(),
            interval: self.mig_range.map(|range| (mig, range)),
            ..Search::new(self.objective.into())
        })
    }
}

/// The answer to a [`Goal`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tuned {
    /// The best record, or the front from best to worst in the first objective. Of equals, the
    /// first in the space's order wins. It is empty if nothing meets the constraints.
    pub winners: Vec<Record>,
    /// If nothing does, the record that comes closest.
    pub nearest_miss: Option<Record>,
}

/// Searches a space. `progress` is called after each of its configurations.
pub fn tune(
    workload: &Workload,
    space: &Space,
    goal: &Goal,
    setup: &Setup,
    progress: impl FnMut(),
) -> Result<Tuned> {
    let picks = goal
        .search()?
        .run(std::slice::from_ref(workload), space, setup, progress)?;
    let only = |mut pick: Pick| pick.records.pop();
    Ok(Tuned {
        winners: picks.winners.into_iter().filter_map(only).collect(),
        nearest_miss: picks.nearest_miss.and_then(only),
    })
}
