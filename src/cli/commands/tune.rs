//! `tierform tune`

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use tierform::Result;
use tierform::explore::{Constraint, Goal, Objective, parse_interval, tune};
use tierform::export::{RecordTable, TableFormat, significant};
use tierform::memory::{Metric, Model, Record};

use crate::cli::flags::{SetupFlags, SpaceFlags, TableFlags, TraceFlags, bad_call};
use crate::cli::terminal::{progress, say};

const EXAMPLE: &str = "Examples:\n  \
    tierform tune app.profile --dram 10% --nvm 20% --threshold 0..64 \\\n      \
    --maximize dram_share --subject-to 'nvm_total_writes<=2e6'\n  \
    tierform tune app.profile --dram 1%..50% --nvm 40% --minimize dram_pages \\\n      \
    --subject-to 'hit_ratio>=0.99'\n\n\
    --mig A..B with no step is continuous here.";

#[derive(Args)]
#[command(after_help = EXAMPLE)]
pub struct Arguments {
    /// A trace, several to read as one, a saved profile, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The field to make least
    #[arg(long, value_name = "METRIC")]
    minimize: Vec<Metric>,
    /// The field to make greatest
    #[arg(long, value_name = "METRIC")]
    maximize: Vec<Metric>,
    /// A bound, such as 'lifetime_years>=5'; may be repeated
    #[arg(long, value_name = "CONSTRAINT", value_delimiter = ',')]
    subject_to: Vec<Constraint>,
    /// List the front of two metrics: those named here, each as METRIC, min:METRIC or
    /// max:METRIC, or else those of --minimize and --maximize
    #[arg(long, value_name = "A,B", value_delimiter = ',', num_args = 0..=1)]
    pareto: Option<Vec<Objective>>,
    /// Simulate each winner too
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    space: SpaceFlags,
    #[command(flatten)]
    setup: SetupFlags,
    #[command(flatten)]
    table: TableFlags,
    #[command(flatten)]
    trace: TraceFlags,
}

/// The constraints that a record breaks, with its values.
fn breaches(goal: &Goal, record: &Record) -> Option<String> {
    let breach = |constraint: &Constraint| {
        let value = record.get(constraint.metric()).unwrap_or(f64::INFINITY);
        format!("{constraint} with {}", significant(value, 6))
    };
    let all: Vec<String> = goal.broken_by(record).map(breach).collect();
    (!all.is_empty()).then(|| all.join(" and "))
}

impl Arguments {
    fn goal(&self) -> Result<Goal> {
        let least = self
            .minimize
            .iter()
            .map(|&metric| Objective::Minimize(metric));
        let most = self
            .maximize
            .iter()
            .map(|&metric| Objective::Maximize(metric));
        let objectives: Vec<Objective> = least
            .chain(most)
            .chain(self.pareto.iter().flatten().copied())
            .collect();
        let (first, second) = match (&objectives[..], self.pareto.is_some()) {
            (&[first], false) => (first, None),
            (&[first, second], true) => (first, Some(second)),
            (_, false) => {
                return bad_call(
                    "give one of --minimize and --maximize, or two metrics with --pareto",
                );
            }
            (_, true) => {
                return bad_call(
                    "--pareto takes two metrics, as in --pareto dram_share,nvm_total_writes",
                );
            }
        };
        let mut goal = Goal::new(first);
        goal.against = second;
        goal.constraints.clone_from(&self.subject_to);
        goal.mig_range = self
            .space
            .parameters
            .get("mig")
            .map_or(Ok(None), parse_interval)?;
        Ok(goal)
    }

    pub fn run(self, out: &mut dyn Write) -> Result<ExitCode> {
        let (goal, mut flags) = (self.goal()?, self.space.clone());
        if let Some([low, _]) = goal.mig_range {
            flags.parameters.set("mig", low.to_string());
        }
        let space = flags.space()?;
        let setup = self.setup.setup(&space)?;
        goal.check(&space, &setup)?;
        let models = [
            &space.models[..],
            self.check.then_some(Model::Simulated).as_slice(),
        ]
        .concat();
        let workload =
            self.trace
                .read(TraceFlags::inputs(&self.inputs)?, &models, &space.policies)?;
        let bar = progress("tuning", space.configurations());
        let tuned = tune(&workload, &space, &goal, &setup, || bar.inc(1))?;
        drop(bar);

        let format = self.table.format();
        let mut table =
            RecordTable::new(out, format, &[space.parameters(), goal.metrics()].concat());
        for winner in tuned.winners {
            let mut records = vec![winner];
            if self.check && records[0].model != Model::Simulated {
                let simulated = workload.evaluate(Model::Simulated, &records[0].memory, &setup)?;
                if let Some(breaches) = breaches(&goal, &simulated) {
                    say(
                        "warning",
                        &format_args!(
                            "in simulation, {} breaks {breaches}",
                            simulated.memory.policy
                        ),
                    );
                }
                records.push(simulated);
            }
            table.push(&records, None, None)?;
        }
        let Some(nearest) = tuned.nearest_miss else {
            return table.finish().map(|()| ExitCode::SUCCESS);
        };
        let (memory, breaches) = (
            nearest.memory,
            breaches(&goal, &nearest).unwrap_or_default(),
        );
        let message = format!(
            "nothing is feasible. The nearest miss is DRAM {} pages, NVM {} pages, {}, which \
             breaks {breaches}; loosen that, or widen the ranges",
            memory.dram_pages, memory.nvm_pages, memory.policy
        );
        say("error", &message);
        // A script must not take the nearest miss for a winner.
        if format == TableFormat::Text {
            table.push(&[nearest], None, None)?;
        }
        table.finish().map(|()| ExitCode::FAILURE)
    }
}
