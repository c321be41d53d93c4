//! The models' errors against simulation.

use std::collections::BTreeMap;
use std::io::Write;

use super::{Space, parse_list, sweep};
use crate::export::{Cell, Table, TableFormat};
use crate::memory::{Metric, Model, PolicyKind};
use crate::model::{Setup, Workload};
use crate::{Error, Result};

/// The standard grid, as a space for each pair of sizes: DRAM-NVM at 5-10, 10-10, 10-20, 20-20,
/// 20-40 and 30-30 percent of the footprint, under every policy, with `mig` 0.05, 0.16 and 0.5,
/// thresholds 1, 4, 8 and 16, and expiration 8.
pub fn standard_grid() -> Result<Vec<Space>> {
    let space = |[dram, nvm]: [&str; 2]| {
        let mut space = Space::new(parse_list(dram)?, parse_list(nvm)?);
        space.policies = PolicyKind::ALL.to_vec();
        space.migs = vec![0.05, 0.16, 0.5];
        space.thresholds = parse_list("1,4,8,16")?;
        Ok(space)
    };
    let sizes = [
        ["5%", "10%"],
        ["10%", "10%"],
        ["10%", "20%"],
        ["20%", "20%"],
        ["20%", "40%"],
        ["30%", "30%"],
    ];
    sizes.into_iter().map(space).collect()
}

/// One model's relative errors in one metric under one policy.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Accuracy {
    /// The trace, or `None` for all together.
    pub trace: Option<String>,
    /// The model.
    pub model: Model,
    /// The policy.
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
    /// The model's and the simulator's.
    seconds: [f64; 2],
}

/// The outcome of [`validate`].
#[derive(Clone, Debug, Default)]
pub struct Validation {
    traces: Vec<String>,
    cases: BTreeMap<(Model, PolicyKind), Vec<Case>>,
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
            return Err(Error::request(
                "validate judges models by simulation: give --model markov or refined",
            ));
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
                    validation
                        .cases
                        .entry((record.model, record.memory.policy.kind()))
                        .or_default()
                        .push(Case {
                            trace,
                            errors: Metric::JUDGED.iter().map(error).collect(),
                            seconds: [*time, point.times[0]].map(|time| time.as_secs_f64()),
                        });
                }
                progress();
                Ok(())
            })?;
        }
    }
    Ok(validation)
}

impl Validation {
    /// A row for each model, policy and metric: over all traces, or for each.
    pub fn accuracy(&self, per_trace: bool) -> Vec<Accuracy> {
        let mut rows = Vec::new();
        for (&(model, policy), all) in &self.cases {
            for cases in all.chunk_by(|a, b| !per_trace || a.trace == b.trace) {
                for (at, &metric) in Metric::JUDGED.iter().enumerate() {
                    let mut errors: Vec<(f64, usize)> = cases
                        .iter()
                        .map(|case| (case.errors[at], case.trace))
                        .collect();
                    errors.sort_by(|a, b| a.0.total_cmp(&b.0));
                    let (count, (worst, trace)) = (errors.len(), errors[errors.len() - 1]);
                    let [seconds, simulated_seconds] =
                        [0, 1].map(|who| cases.iter().map(|case| case.seconds[who]).sum());
                    rows.push(Accuracy {
                        trace: per_trace.then(|| self.traces[trace].clone()),
                        model,
                        policy,
                        metric,
                        cases: count,
                        mean: errors.iter().map(|error| error.0).sum::<f64>() / count as f64,
                        p95: errors[(95 * count).div_ceil(100) - 1].0,
                        worst,
                        worst_trace: self.traces[trace].clone(),
                        seconds,
                        simulated_seconds,
                    });
                }
            }
        }
        rows
    }

    /// Writes [`Self::accuracy`] as a table, with the errors in percent.
    pub fn write(&self, out: &mut dyn Write, format: TableFormat, per_trace: bool) -> Result<()> {
        let columns = [
            "model",
            "policy",
            "metric",
            "cases",
            "mean_percent",
            "p95_percent",
            "worst_percent",
            if per_trace { "trace" } else { "worst_trace" },
            "seconds",
            "simulated_seconds",
        ];
        let is_for_people = matches!(format, TableFormat::Text | TableFormat::Latex);
        let number = |value: f64, decimals| {
            if is_for_people {
                Cell::Fixed(value, decimals)
            } else {
                Cell::Number(value)
            }
        };
        let cells = |row: Accuracy| {
            let names = [row.model.name(), row.policy.name(), row.metric.name()].map(Cell::from);
            let errors = [row.mean, row.p95, row.worst].map(|share| number(100.0 * share, 2));
            let seconds = [row.seconds, row.simulated_seconds].map(|seconds| number(seconds, 4));
            [
                &names[..],
                &[(row.cases as u64).into()],
                &errors,
                &[Cell::Text(row.worst_trace)],
                &seconds,
            ]
            .concat()
        };
        Table::new(out, format, columns).write_all(self.accuracy(per_trace).into_iter().map(cells))
    }
}
