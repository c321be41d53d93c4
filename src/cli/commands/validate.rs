//! `tierform validate`

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use tierform::Result;
use tierform::explore::{Space, standard_grid, validate};
use tierform::memory::Model;

use crate::cli::flags::{SetupFlags, SpaceFlags, TableFlags, TraceFlags, bad_call, check_output};
use crate::cli::terminal::progress;

const EXAMPLE: &str = "Examples:\n  \
    tierform validate a.trace b.trace --model markov,refined\n  \
    tierform validate app.trace --dram 10% --nvm 20%,40% --policy two-lru --threshold 2,32\n\n\
    Each option replaces its part of the standard grid: DRAM-NVM at 5-10, 10-10, 10-20, 20-20,\n\
    20-40 and 30-30 percent; every policy; mig 0.05, 0.16, 0.5; thresholds 1, 4, 8, 16; expiration 8.";

#[derive(Args)]
#[command(after_help = EXAMPLE)]
pub struct Arguments {
    /// The traces, each validated in turn, or - for standard input
    #[arg(required = true, value_name = "TRACE")]
    inputs: Vec<PathBuf>,
    /// Give each trace rows of its own
    #[arg(long)]
    per_trace: bool,
    /// Draw the mean errors for each trace
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    space: SpaceFlags,
    #[command(flatten)]
    setup: SetupFlags,
    #[command(flatten)]
    table: TableFlags,
    #[command(flatten)]
    trace: TraceFlags,
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Result<()> {
        let mut grid = standard_grid()?;
        match (&self.space.dram, &self.space.nvm) {
            (Some(_), Some(_)) => grid.truncate(1),
            (None, None) => {}
            _ => return bad_call("give both --dram and --nvm, or neither for the standard sizes"),
        }
        let spaces = grid
            .into_iter()
            .map(|space| self.space.over(space))
            .collect::<Result<Vec<_>>>()?;
        let setup = self.setup.setup(&spaces[0])?;
        check_output(self.plot.as_deref(), &self.inputs)?;
        let inputs = TraceFlags::inputs(&self.inputs)?;

        let configurations = spaces
            .iter()
            .map(Space::configurations)
            .fold(0, u64::saturating_add);
        let bar = progress(
            "simulating",
            configurations.saturating_mul(inputs.len() as u64),
        );
        let models = [&spaces[0].models[..], &[Model::Simulated]].concat();
        let read =
            |input| bar.suspend(|| self.trace.read(vec![input], &models, &spaces[0].policies));
        let validation = validate(inputs.into_iter().map(read), &spaces, &setup, || bar.inc(1))?;
        drop(bar);
        self.plot
            .iter()
            .try_for_each(|path| validation.figure().save(path))?;
        validation.write(out, self.table.format(), self.per_trace)
    }
}
