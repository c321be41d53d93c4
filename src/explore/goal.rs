//! What a designer wants: objectives and constraints.

use std::fmt;
use std::str::FromStr;

use crate::memory::{Metric, Record};
use crate::{Error, Result};

/// A metric, and which way is better.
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

    /// Lower is better.
    pub(super) fn cost(self, record: &Record) -> f64 {
        let sign = if matches!(self, Self::Maximize(_)) {
            -1.0
        } else {
            1.0
        };
        record
            .get(self.metric())
            .map_or(f64::INFINITY, |value| sign * value)
    }
}

/// `min:METRIC`, `max:METRIC`, or a metric alone. Then higher is better for the hit ratio, the
/// DRAM share, DRAM hits and lifetimes, and lower for the rest.
impl FromStr for Objective {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        use Metric::{DramReads, DramShare, DramWrites, HitRatio, LifetimeAccesses, LifetimeYears};
        Ok(match text.trim().split_once(':') {
            Some(("min", metric)) => Self::Minimize(metric.parse()?),
            Some(("max", metric)) => Self::Maximize(metric.parse()?),
            _ => match text.parse()? {
                good @ (HitRatio | DramShare | DramReads | DramWrites | LifetimeAccesses
                | LifetimeYears) => Self::Maximize(good),
                costly => Self::Minimize(costly),
            },
        })
    }
}

/// A bound on a metric, read from text such as `nvm_total_writes<=2e6` or `hit_ratio>=99%`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Constraint {
    pub(super) metric: Metric,
    pub(super) bound: f64,
    is_upper: bool,
    is_strict: bool,
}

impl Constraint {
    /// Whether a record is within the bound.
    pub fn holds(&self, record: &Record) -> bool {
        self.excess(record) < 0.0 || (self.excess(record) == 0.0 && !self.is_strict)
    }

    /// The metric that is bounded.
    pub fn metric(&self) -> Metric {
        self.metric
    }

    /// How far past the bound a record is, relative to the bound.
    pub(super) fn excess(&self, record: &Record) -> f64 {
        let above = |value: f64| {
            (value - self.bound)
                / if self.bound == 0.0 {
                    1.0
                } else {
                    self.bound.abs()
                }
        };
        record.get(self.metric).map_or(f64::INFINITY, |value| {
            if self.is_upper {
                above(value)
            } else {
                -above(value)
            }
        })
    }
}

impl FromStr for Constraint {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let malformed = || {
            Error::request(format!(
                "`{text}` is not a constraint; write METRIC<=VALUE or METRIC>=VALUE, in quotes \
                 so that the shell leaves it alone"
            ))
        };
        let (metric, rest) = text.split_once(['<', '>']).ok_or_else(malformed)?;
        let number = rest.trim_start_matches('=').trim();
        let bound = match number.strip_suffix('%') {
            Some(percent) => format!("{}e-2", percent.trim()).parse::<f64>(),
            None => number.replace('_', "").parse(),
        };
        Ok(Self {
            metric: metric.parse()?,
            bound: bound
                .ok()
                .filter(|bound| bound.is_finite())
                .ok_or_else(malformed)?,
            is_upper: text[metric.len()..].starts_with('<'),
            is_strict: !rest.starts_with('='),
        })
    }
}

impl fmt::Display for Constraint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (side, or_equal) = (
            if self.is_upper { "<" } else { ">" },
            if self.is_strict { "" } else { "=" },
        );
        write!(f, "{}{side}{or_equal}{}", self.metric, self.bound)
    }
}

/// A designer's question.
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
        let objectives = [self.objective]
            .into_iter()
            .chain(self.against)
            .map(Objective::metric);
        objectives
            .chain(self.constraints.iter().map(Constraint::metric))
            .collect()
    }

    /// The constraints that a record breaks.
    pub fn broken_by<'a>(&'a self, record: &'a Record) -> impl Iterator<Item = &'a Constraint> {
        self.constraints
            .iter()
            .filter(|constraint| !constraint.holds(record))
    }

    /// Orders records from the best: by how far they break the constraints, then by the objective.
    pub(super) fn rank(&self, record: &Record) -> (f64, f64) {
        let excess = self
            .broken_by(record)
            .map(|c| c.excess(record).max(f64::MIN_POSITIVE));
        (
            excess.fold(0.0, |sum, excess| sum + excess),
            self.objective.cost(record),
        )
    }
}
