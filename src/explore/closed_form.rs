//! One workload's metric as a short formula in `mig` or in `threshold`.

use std::fmt;
use std::str::FromStr;

use rayon::prelude::*;
use serde_json::json;

use super::curve::{Curve, Sample, as_printed, error_floor, samples, spread_over};
use super::parse_interval;
use crate::export::plot::{Axis, Chart, Mark, Panel, Series};
use crate::export::{Expression, Figure, Variable, significant};
use crate::memory::{Memory, Metric, Model, Policy, PolicyKind};
use crate::model::{Setup, Workload};
use crate::{Error, Result};

/// A range of thresholds up to this long is checked at every one.
const MOST_THRESHOLDS: f64 = 2048.0;
/// What is added to an error that was not checked at every point, for the peaks between.
const SAFETY: f64 = 1.03;

/// The variable of a closed form and its range: `mig=0.01..1` or `threshold=1..32`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Over {
    /// [`Metric::Mig`] or [`Metric::Threshold`].
    pub variable: Metric,
    /// The two ends, both included.
    pub range: [f64; 2],
}

impl FromStr for Over {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (name, range) = text.split_once('=').unwrap_or((text, ""));
        let (Ok(variable), Some(range)) = (name.parse(), parse_interval(range)?) else {
            return Err(Error::request(format!(
                "`{text}` is not mig=A..B or threshold=A..B"
            )));
        };
        let over = Self { variable, range };
        over.check().map(|()| over)
    }
}

impl fmt::Display for Over {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} from {} to {}",
            self.variable, self.range[0], self.range[1]
        )
    }
}

impl Over {
    fn check(&self) -> Result<()> {
        let is_valid = |end: &f64| match self.variable {
            Metric::Mig => (0.0..=1.0).contains(end),
            Metric::Threshold => f64::from(*end as u32) == *end,
            _ => false,
        };
        match self.range.iter().all(is_valid) && self.range[0] < self.range[1] {
            true => Ok(()),
            false => Err(Error::request(format!(
                "a formula cannot be over {self}: give mig within 0..1, or whole thresholds"
            ))),
        }
    }

    /// Whether a policy has this variable.
    pub fn suits(&self, policy: PolicyKind) -> bool {
        match self.variable {
            Metric::Mig => matches!(policy, PolicyKind::Probabilistic | PolicyKind::Random),
            _ => policy == PolicyKind::TwoLru,
        }
    }

    /// Whether the variable has so few values that all can be checked.
    fn is_countable(&self) -> bool {
        self.variable == Metric::Threshold && self.range[1] - self.range[0] < MOST_THRESHOLDS
    }

    /// Values that the variable can take, near these.
    fn snapped(&self, mut xs: Vec<f64>) -> Vec<f64> {
        if self.variable == Metric::Threshold {
            xs.iter_mut().for_each(|x| *x = x.round());
        }
        xs.dedup();
        xs
    }
}

/// A request for a closed form.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fit {
    /// What the formula gives.
    pub metric: Metric,
    /// What it is a function of.
    pub over: Over,
    /// `markov` or, by default, `refined`.
    pub model: Model,
    /// The worst relative error to aim for. Default: 0.01.
    pub tolerance: f64,
    /// The most coefficients. Default: 8.
    pub max_terms: usize,
    /// Whether writes keep the memory's own threshold, rather than follow the variable.
    pub keeps_write_threshold: bool,
}

/// A fitted formula, with its range and its measured error.
#[derive(Clone, Debug)]
pub struct ClosedForm {
    fit: Fit,
    subject: String,
    curve: Curve,
    samples: Vec<Sample>,
    floor: f64,
    error: f64,
}

impl Fit {
    /// The defaults, for this metric and variable.
    pub fn new(metric: Metric, over: Over) -> Self {
        Self {
            metric,
            over,
            model: Model::Refined,
            tolerance: 0.01,
            max_terms: 8,
            keeps_write_threshold: false,
        }
    }

    /// Fails if the request makes no sense for a policy.
    pub fn check(&self, policy: PolicyKind) -> Result<()> {
        self.over.check()?;
        Err(Error::Request(if !self.over.suits(policy) {
            format!(
                "--policy {policy} has no {}; choose another policy or --over",
                self.over.variable
            )
        } else if self.model == Model::Simulated {
            "a closed form is of a model: give --model markov or refined".to_owned()
        } else if !(self.tolerance > 0.0 && self.tolerance < 1.0) {
            "--tolerance must be above 0 and below 100%, as in 1% or 0.01".to_owned()
        } else if !(1..=24).contains(&self.max_terms) {
            "--max-terms must be from 1 to 24".to_owned()
        } else {
            return Ok(());
        }))
    }

    fn policy_at(&self, base: Policy, x: f64) -> Policy {
        match base {
            Policy::TwoLru {
                write_threshold, ..
            } if self.keeps_write_threshold => Policy::TwoLru {
                threshold: (x as u32).into(),
                write_threshold,
            },
            Policy::TwoLru { .. } => Policy::two_lru(x as u32),
            other => other.with("mig", x).unwrap_or(other),
        }
    }

    /// Fits the formula for a memory, whose own value of the variable is ignored.
    pub fn run(&self, workload: &Workload, memory: &Memory, setup: &Setup) -> Result<ClosedForm> {
        self.check(memory.policy.kind())?;
        let (Self { metric, over, .. }, name) = (self, workload.name());
        let point = |&x: &f64| {
            let memory = Memory {
                policy: self.policy_at(memory.policy, x),
                ..*memory
            };
            let value = workload.evaluate(self.model, &memory, setup)?.get(*metric);
            let problem = || {
                format!(
                    "{metric} has no finite value at {} = {x}; narrow the range or choose another metric",
                    over.variable
                )
            };
            Ok([
                x,
                value
                    .filter(|y| y.is_finite())
                    .ok_or_else(|| Error::data(name, problem()))?,
            ])
        };
        let points = |xs: Vec<f64>| {
            xs.par_iter()
                .map(point)
                .collect::<Vec<_>>()
                .into_iter()
                .collect::<Result<Vec<_>>>()
        };

        let dense = points(match over.is_countable() {
            true => (over.range[0] as u32..=over.range[1] as u32)
                .map(f64::from)
                .collect(),
            false => over.snapped(spread_over(over.range, 300)),
        })?;
        let floor = error_floor(dense.iter().map(|point| point[1]));
        let mut all = samples(&dense, floor);
        let mut seed: Vec<Sample> = spread_over(over.range, (all.len() / 3).clamp(2, 40))
            .into_iter()
            .map(|x| {
                all[all
                    .partition_point(|sample| sample.x < x)
                    .min(all.len() - 1)]
            })
            .collect();
        seed.dedup_by_key(|sample| sample.x);
        let safety = if over.is_countable() { 1.0 } else { SAFETY };
        let curve = Curve::shortest(&seed, &all, self.tolerance / safety.powi(2), self.max_terms);

        // Look closer around the highest peaks of the error, twice over.
        for _ in 0..if over.is_countable() { 0 } else { 2 } {
            let mut gaps: Vec<&[Sample]> = all.windows(2).collect();
            gaps.sort_by(|a, b| curve.worst_error(b).total_cmp(&curve.worst_error(a)));
            let inner = |gap: &[Sample]| {
                [1.0, 2.0, 3.0, 4.0].map(|k| gap[0].x + (gap[1].x - gap[0].x) * k / 5.0)
            };
            let closer = points(over.snapped(gaps.into_iter().take(24).flat_map(inner).collect()))?;
            all.extend(samples(&closer, floor));
            all.sort_by(|a, b| a.x.total_cmp(&b.x));
            all.dedup_by_key(|sample| sample.x);
        }
        let Memory {
            dram_pages,
            nvm_pages,
            policy,
        } = memory;
        Ok(ClosedForm {
            fit: self.clone(),
            subject: format!(
                "{name}: {}, {dram_pages} + {nvm_pages} pages",
                policy.kind()
            ),
            error: rounded_up(safety * curve.worst_error(&all)),
            curve,
            samples: all,
            floor,
        })
    }
}

/// To three digits, and never down.
fn rounded_up(error: f64) -> f64 {
    let rounded = |x: f64| format!("{x:.2e}").parse().unwrap_or(x);
    let unit = 10f64.powf(error.log10().floor() - 2.0);
    if rounded(error) >= error {
        rounded(error)
    } else {
        rounded(error + unit)
    }
}

impl ClosedForm {
    /// The formula's value, with the coefficients as they print.
    pub fn value(&self, x: f64) -> f64 {
        self.curve.value(x)
    }

    /// How many coefficients it has.
    pub fn coefficients(&self) -> usize {
        self.curve.coefficients()
    }

    /// Its worst relative error against the model over the range, rounded up.
    pub fn worst_error(&self) -> f64 {
        self.error
    }

    /// Whether that is within the tolerance asked for.
    pub fn meets_tolerance(&self) -> bool {
        self.error <= self.fit.tolerance
    }

    /// The formula, to print. It carries its range and its error as remarks.
    pub fn expression(&self) -> Expression {
        let Fit {
            metric,
            over,
            model,
            tolerance,
            max_terms,
            ..
        } = &self.fit;
        let percent = |share: f64| significant(100.0 * share, 3);
        let (checked, coefficients) = (self.samples.len(), self.coefficients());
        let unseen = checked
            - self
                .samples
                .iter()
                .filter(|s| self.curve.fitted.contains(&s.x))
                .count();
        let mut remarks = vec![
            format!("Range: {over}. Coefficients: {coefficients}."),
            format!(
                "Worst error against the {model} model: {}%, over {checked} points, {unseen} of them not fitted.",
                percent(self.error)
            ),
        ];
        if self.floor > f64::MIN_POSITIVE {
            let floor = significant(self.floor, 3);
            remarks.push(format!(
                "The metric reaches 0, so errors below {floor} are relative to that."
            ));
        }
        if !self.meets_tolerance() {
            remarks.push(format!(
                "The tolerance of {}% cannot be met with {max_terms} coefficient(s); raise --max-terms or narrow the range.",
                percent(*tolerance)
            ));
        }
        let facts = [
            ("model", json!(model.name())),
            ("variable", json!(over.variable.name())),
            ("range", json!(over.range)),
            ("coefficients", json!(coefficients)),
            ("worst_error", json!(self.error)),
            ("tolerance", json!(tolerance)),
            ("tolerance_met", json!(self.meets_tolerance())),
        ];
        let variable = match over.variable {
            Metric::Mig => crate::chain::Symbol::Mig.into(),
            _ => Variable::threshold(),
        };
        let below = &self.curve.ratio.denominator;
        Expression {
            name: metric.to_string(),
            title: metric.to_string(),
            numerator: as_printed(&self.curve.ratio.numerator),
            denominator: (below.len() > 1).then(|| as_printed(below)),
            variables: vec![Variable {
                transform: self.curve.transform,
                ..variable
            }],
            is_fitted: true,
            remarks,
            facts: facts
                .into_iter()
                .map(|(name, fact)| (name.to_owned(), fact))
                .collect(),
            query: None,
            is_cut: false,
        }
    }

    /// The formula over some of the model's points.
    pub fn figure(&self) -> Figure {
        let Fit {
            metric,
            over,
            model,
            ..
        } = &self.fit;
        let line = spread_over(over.range, 150)
            .into_iter()
            .map(|x| [x, self.value(x)])
            .collect();
        let nearest = |x| {
            self.samples
                .iter()
                .find(|sample| sample.x >= x)
                .map(|s| [s.x, s.y])
        };
        let mut points: Vec<_> = match self.samples.len() <= 64 {
            true => self
                .samples
                .iter()
                .map(|sample| [sample.x, sample.y])
                .collect(),
            false => super::curve::log_spaced(over.range, 32)
                .filter_map(nearest)
                .collect(),
        };
        points.dedup();
        let label = format!("formula (within {}%)", significant(100.0 * self.error, 3));
        Figure(vec![Panel::Chart(Chart {
            title: self.subject.clone(),
            x: Axis::spanning(over.variable.label()),
            y: Axis::spanning(metric.label()),
            series: vec![
                Series::new(label, Mark::Line, line),
                Series::new(format!("{model} model"), Mark::Points, points),
            ],
        })])
    }
}
