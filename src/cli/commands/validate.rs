//! `tierform validate`

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use tierform::Result;
use tierform::explore::{Grid, Space, validate};
use tierform::memory::Model;

use crate::cli::flags::{PlotFlags, SetupFlags, SpaceFlags, TableFlags, TraceFlags, bad_call};
use crate::cli::terminal::progress;

const EXAMPLE: &str = "Examples:\n  \
    tierform validate a.trace b.trace --model calibrated,refined\n  \
    tierform validate app.trace --dram 10% --nvm 20%,40% --policy two-lru --threshold 2,32\n\n\
    Each option replaces its part of the grid. Both grids have every built-in policy.\n  \
    wide:     DRAM-NVM at 2-20, 5-10, 10-20, 20-40, 10-90 and 30-70 percent;\n            \
    thresholds 1, 4, 16, 64; mig 0.05, 0.3; expiration 8\n  \
    standard: 5-10, 10-10, 10-20, 20-20, 20-40 and 30-30 percent;\n            \
    thresholds 1, 4, 8, 16; mig 0.05, 0.16, 0.5; expiration 8";

#[derive(Args)]
#[command(after_help = EXAMPLE)]
pub struct Arguments {
    /// The traces, each validated in turn, or - for standard input
    #[arg(required = true, value_name = "TRACE")]
    inputs: Vec<PathBuf>,
    /// Give each trace rows of its own
    #[arg(long)]
    per_trace: bool,
    /// The configurations to judge on: wide or standard
    #[arg(long, default_value = "wide")]
    grid: Grid,
    #[command(flatten)]
    space: SpaceFlags,
    #[command(flatten)]
    setup: SetupFlags,
    #[command(flatten)]
    table: TableFlags,
    #[command(flatten)]
    plot: PlotFlags,
    #[command(flatten)]
    trace: TraceFlags,
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Result<()> {
        let mut grid = self.grid.spaces()?;
        match (&self.space.dram, &self.space.nvm, &self.space.total) {
            (Some(_), Some(_), _) | (_, _, Some(_)) => {
                grid.truncate(1);
                grid[0].dram.clear();
            }
            (None, None, None) => {}
            _ => return bad_call("give both --dram and --nvm, or neither for the grid's sizes"),
        }
        if !self.space.define.is_empty() {
            return bad_call("validate judges the five main metrics; leave out --define");
        }
        let spaces = grid
            .into_iter()
            .map(|space| self.space.over(space))
            .collect::<Result<Vec<_>>>()?;
        let setup = self.setup.setup(&spaces[0])?;
        let files = self.setup.files(&self.inputs, &self.space);
        self.plot.guard(&files, None)?;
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
        self.plot.save(|| Ok(validation.figure()))?;
        validation.write(out, self.table.format(), self.per_trace)
    }
}
