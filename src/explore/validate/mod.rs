//! The models' errors against simulation.

mod grid;
mod report;

pub use grid::Grid;

use super::{Space, sweep};
use crate::base::option::Opt;
use crate::memory::{Metric, Model, PolicyKind, Scheme};
use crate::model::{Setup, Workload};
use crate::{Error, Result};

/// One model's relative errors in one metric under one policy.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Accuracy {
    /// The trace, or `None` for all together.
    pub trace: Option<String>,
    /// The model.
    pub model: Model,
    /// The policy.
    pub scheme: Scheme,
    /// Which built-in policy that is, if any.
    pub policy: PolicyKind,
    /// The metric.
    pub metric: Metric,
    /// How many configurations.
    pub cases: usize,
    /// The mean size of the error, as a share.
    pub mean: f64,
    /// Its 95th percentile, by nearest rank.
    pub p95: f64,
    /// Its largest.
    pub worst: f64,
    /// The trace that gave the largest.
    pub worst_trace: String,
    /// The time that the model took for these cases, summed over threads, without profiling.
    pub seconds: f64,
    /// The same for the simulator.
    pub simulated_seconds: f64,
}

/// One model's answer for one configuration.
#[derive(Clone, Debug)]
struct Case {
    trace: usize,
    /// In the order of [`Metric::JUDGED`].
    errors: Vec<f64>,
    seconds: f64,
    simulated_seconds: f64,
}

/// The outcome of [`validate`].
#[derive(Clone, Debug, Default)]
pub struct Validation {
    traces: Vec<String>,
    /// By model and then by policy, each in the order given.
    cases: Vec<((Model, Scheme), Vec<Case>)>,
}

/// Runs each space's models and the simulator on every workload. Workloads are taken one at a
/// time, so only one trace is in memory. `progress` is called after each configuration.
pub fn validate(
    workloads: impl IntoIterator<Item = Result<Workload>>,
    spaces: &[Space],
    setup: &Setup,
    mut progress: impl FnMut(),
) -> Result<Validation> {
    let mut spaces = spaces.to_vec();
    for space in &mut spaces {
        space.models.retain(|model| *model != Model::Simulated);
        if space.models.is_empty() {
            return Err(Error::request(format!(
                "validate judges models by simulation: give {} calibrated, refined or markov",
                Opt("model")
            )));
        }
        space.models.insert(0, Model::Simulated);
        space.check()?;
    }
    let mut validation = Validation::default();
    for (trace, workload) in workloads.into_iter().enumerate() {
        let workload = [workload?];
        validation.traces.push(workload[0].name().to_owned());
        for space in &spaces {
            sweep(&workload, space, setup, |point| {
                let truth = &point.records[0];
                for (record, time) in point.records.iter().zip(&point.times).skip(1) {
                    let error =
                        |&metric: &Metric| record.error(truth, metric).map_or(0.0, f64::abs);
                    let case = Case {
                        trace,
                        errors: Metric::JUDGED.iter().map(error).collect(),
                        seconds: time.as_secs_f64(),
                        simulated_seconds: point.times[0].as_secs_f64(),
                    };
                    validation.add((record.model, record.memory.policy.scheme()), case);
                }
                progress();
                Ok(())
            })?;
        }
    }
    Ok(validation)
}

impl Validation {
    fn add(&mut self, key: (Model, Scheme), case: Case) {
        if let Some((_, cases)) = self.cases.iter_mut().find(|group| group.0 == key) {
            return cases.push(case);
        }
        let last = self.cases.iter().rposition(|group| group.0.0 == key.0);
        self.cases.insert(
            last.map_or(self.cases.len(), |at| at + 1),
            (key, vec![case]),
        );
    }

    /// A row for each model, policy and metric: over all traces, or for each.
    pub fn accuracy(&self, per_trace: bool) -> Vec<Accuracy> {
        let mut rows = Vec::new();
        for &((model, scheme), ref all) in &self.cases {
            for cases in all.chunk_by(|a, b| !per_trace || a.trace == b.trace) {
                for (at, &metric) in Metric::JUDGED.iter().enumerate() {
                    let mut errors: Vec<(f64, usize)> = cases
                        .iter()
                        .map(|case| (case.errors[at], case.trace))
                        .collect();
                    errors.sort_by(|a, b| a.0.total_cmp(&b.0));
                    let (count, (worst, trace)) = (errors.len(), errors[errors.len() - 1]);
                    rows.push(Accuracy {
                        trace: per_trace.then(|| self.traces[trace].clone()),
                        model,
                        scheme,
                        policy: scheme.kind(),
                        metric,
                        cases: count,
                        mean: errors.iter().map(|error| error.0).sum::<f64>() / count as f64,
                        p95: errors[(95 * count).div_ceil(100) - 1].0,
                        worst,
                        worst_trace: self.traces[trace].clone(),
                        seconds: cases.iter().map(|case| case.seconds).sum(),
                        simulated_seconds: cases.iter().map(|case| case.simulated_seconds).sum(),
                    });
                }
            }
        }
        rows
    }
}
