//! `tierform sweep`

use std::io::{IsTerminal, Write};
use std::path::PathBuf;

use clap::Args;
use tierform::Result;
use tierform::explore::{SweepPlot, sweep};
use tierform::export::RecordTable;
use tierform::memory::Metric;
use tierform::trace::Input;

use crate::cli::flags::{SetupFlags, SpaceFlags, TableFlags, TraceFlags, check_output};
use crate::cli::terminal::progress;

const EXAMPLE: &str = "Examples:\n  \
    tierform sweep app.profile --dram 5%..50%:5% --nvm 20%,40% --threshold 1..32 --csv\n  \
    tierform sweep app.profile --dram 10% --nvm 20% --threshold 0..16 --plot writes.svg";

#[derive(Args)]
#[command(after_help = EXAMPLE)]
pub struct Arguments {
    /// Traces or saved profiles, each swept in turn, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// Read the inputs as one trace
    #[arg(long)]
    join: bool,
    /// Draw lines for one swept axis, or a heat map for two
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// The field to draw, and to add to the table [default: hit_ratio if only sizes are swept,
    /// else nvm_total_writes]
    #[arg(long)]
    metric: Option<Metric>,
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
        let space = self.space.space()?;
        space.check()?;
        let setup = self.setup.setup(&space)?;
        self.metric.map_or(Ok(()), |metric| {
            space.check_metric(metric, setup.access_rate.is_some())
        })?;
        check_output(self.plot.as_deref(), &self.inputs)?;
        let inputs = TraceFlags::inputs(&self.inputs)?;
        let traces: Vec<Vec<Input>> = match self.join {
            true => vec![inputs],
            false => inputs.into_iter().map(|input| vec![input]).collect(),
        };
        let names: Vec<&str> = traces.iter().map(|inputs| inputs[0].name()).collect();
        let mut plot = self
            .plot
            .as_ref()
            .map(|_| SweepPlot::new(&names, &space, self.metric))
            .transpose()?;
        let read = |inputs| self.trace.read(inputs, &space.models, &space.policies);
        let workloads = traces.into_iter().map(read).collect::<Result<Vec<_>>>()?;

        let shown = [space.parameters(), Vec::from_iter(self.metric)].concat();
        let mut table = RecordTable::new(out, self.table.format(), &shown);
        let bar = progress(
            "sweeping",
            space
                .configurations()
                .saturating_mul(workloads.len() as u64),
        );
        // Many rows arriving on the terminal show progress themselves, and a bar would cut into them.
        let shares_screen = std::io::stdout().is_terminal();
        sweep(&workloads, &space, &setup, |point| {
            bar.inc(1);
            if shares_screen && bar.position() == 100 {
                bar.finish_and_clear();
            }
            plot.iter_mut().for_each(|plot| plot.push(&point));
            let trace = (workloads.len() > 1).then(|| workloads[point.workload].name());
            let devices =
                (space.devices.len() > 1).then(|| space.devices[point.devices].0.as_str());
            table.push(&point.records, trace, devices)
        })?;
        drop(bar);
        if let Some((plot, path)) = plot.zip(self.plot) {
            plot.figure().save(path)?;
        }
        table.finish()
    }
}
