//! `tierform sweep`

use std::collections::BTreeSet;
use std::io::{IsTerminal, Write};
use std::path::PathBuf;

use clap::Args;
use tierform::Result;
use tierform::explore::{Point, SweepPlot, sweep};
use tierform::export::Labels;
use tierform::memory::{Model, Record};
use tierform::model::Workload;
use tierform::trace::Input;

use crate::cli::advice;
use crate::cli::flags::{PlotFlags, RecordFlags, SetupFlags, SpaceFlags, TraceFlags, bad_call};
use crate::cli::terminal::{progress, say};

const EXAMPLE: &str = "Examples:\n  \
    tierform sweep app.profile --dram 5%..50%:5% --nvm 20%,40% --threshold 1..32 --csv\n  \
    tierform sweep app.profile --dram 10% --nvm 20% --threshold 0..16 --plot writes.pdf\n  \
    tierform sweep app.profile --total 8GiB --model calibrated --relative-to all-dram --latex";

#[derive(Args)]
#[command(after_help = EXAMPLE)]
pub struct Arguments {
    /// Traces or saved profiles, each swept in turn, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// Read the inputs as one trace
    #[arg(long)]
    join: bool,
    /// The field to draw, and to add to the table [default: hit_ratio if only sizes are swept,
    /// else nvm_total_writes]
    #[arg(long, value_name = "FIELD")]
    metric: Option<String>,
    /// calibrated: give each result its 95% margin, which takes longer
    #[arg(long)]
    margins: bool,
    #[command(flatten)]
    space: SpaceFlags,
    #[command(flatten)]
    setup: SetupFlags,
    #[command(flatten)]
    records: RecordFlags,
    #[command(flatten)]
    plot: PlotFlags,
    #[command(flatten)]
    trace: TraceFlags,
}

/// A few of each workload's records, spread over the sweep from its first to its last, and the
/// first to break each conservation law.
struct Witnesses {
    configurations: u64,
    seen: u64,
    records: Vec<Vec<Record>>,
    /// The laws broken so far, by workload.
    laws: BTreeSet<(usize, &'static str)>,
}

impl Witnesses {
    const COUNT: u64 = 17;

    fn offer(&mut self, point: &Point, workload: &Workload) {
        let (kept, known) = (&mut self.records[point.workload], self.laws.len());
        let laws = (point.records.iter()).flat_map(|record| workload.broken_laws(record));
        self.laws.extend(laws.map(|law| (point.workload, law)));
        let has_news = self.laws.len() > known;
        let place = self.seen % self.configurations;
        let stride = self.configurations.div_ceil(Self::COUNT);
        if place.is_multiple_of(stride) || place + 1 == self.configurations || has_news {
            kept.extend(point.records.iter().cloned());
        }
        self.seen += 1;
    }
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Result<()> {
        let space = self.records.with_baseline(self.space.space()?);
        space.check()?;
        let mut setup = self.setup.setup(&space)?;
        let field = self.metric.map(|name| space.field(&name)).transpose()?;
        let mut layout = self.records.layout(&space, &setup, field.as_slice())?;
        layout.margins = self.margins;
        if layout.has_margins() && !space.models.contains(&Model::Calibrated) {
            return bad_call("only calibrated has margins; add --model calibrated");
        }
        setup.margins = layout.has_margins() || self.plot.is_wanted();
        let files = self.setup.files(&self.inputs, &self.space);
        self.plot.guard(&files, None)?;

        let inputs = TraceFlags::inputs(&self.inputs)?;
        let joint = Input::joint_name(&inputs);
        let names: Vec<&str> = match self.join {
            true => vec![&joint],
            false => inputs.iter().map(Input::name).collect(),
        };
        let plot = self
            .plot
            .is_wanted()
            .then(|| SweepPlot::of(&names, &space, field));
        let mut plot = plot
            .transpose()?
            .map(|plot| plot.scaled(|field| layout.scaled(field)));
        let (models, policies) = (&space.models, &space.policies);
        let workloads = match self.join {
            true => vec![self.trace.read(inputs, models, policies)?],
            false => self
                .trace
                .read_suite(inputs, models, policies)
                .collect::<Result<_>>()?,
        };
        if workloads.len() > 1 {
            say(
                "note",
                &"the traces are swept in turn; --join reads them as one",
            );
        }
        advice::on_sizes(&space, &workloads);

        let mut table = self.records.table(out, layout, &workloads);
        let configurations = space.configurations();
        let mut witnesses = Witnesses {
            configurations,
            seen: 0,
            laws: BTreeSet::new(),
            records: vec![Vec::new(); workloads.len()],
        };
        let bar = progress(
            "sweeping",
            configurations.saturating_mul(workloads.len() as u64),
        );
        // Many rows arriving on the terminal show progress themselves, and a bar would cut into them.
        let shares_screen = std::io::stdout().is_terminal();
        sweep(&workloads, &space, &setup, |point| {
            bar.inc(1);
            if shares_screen && bar.position() == 100 {
                bar.finish_and_clear();
            }
            plot.iter_mut().for_each(|plot| plot.push(&point));
            witnesses.offer(&point, &workloads[point.workload]);
            let mut labels = Labels::default();
            labels.trace = (workloads.len() > 1).then(|| workloads[point.workload].name());
            labels.devices = (space.devices.len() > 1).then(|| &*space.devices[point.devices].0);
            labels.sizes = Some(point.sizes);
            table.push_labelled(&point.records, labels)
        })?;
        drop(bar);
        for (workload, records) in workloads.iter().zip(&witnesses.records) {
            advice::on_records(workload, records, &setup);
        }
        if let Some(plot) = plot {
            self.plot.save(|| Ok(plot.figure()))?;
        }
        RecordFlags::finish(table)
    }
}
