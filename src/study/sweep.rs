//! Every combination of sizes, policy settings and devices.

use std::collections::BTreeMap;
use std::io::Write;

use super::declare::request;
use super::inputs::{Inputs, Source, paths};
use super::observer::{Answer, Observer};
use super::options::{MemoryOptions, PlotOptions, ReadOptions, RecordOptions, SetupOptions};
use super::records::{Records, finish, warn_of_doubts};
use super::run::{Study, run};
use crate::base::option::Opt;
use crate::explore::{self, Point, Space, SweepPlot};
use crate::export::{Figure, Layout};
use crate::memory::{Field, Model, Record};
use crate::model::{Setup, SpotCheck, Workload};
use crate::{Error, Result};

request! {
    /// What [`sweep`] takes.
    pub struct SweepRequest {
        /// Traces or saved profiles, each swept in turn, or - for standard input
        #[option(value = "INPUT", positional, required)]
        inputs: Vec<Source>,
        /// Read the inputs as one trace
        join: bool,
        /// The field to draw and to add to the table [default: hit_ratio if only sizes are swept,
        /// slowdown if a key of the devices is, else nvm_total_writes]
        #[option(value = "FIELD")]
        metric: Option<String>,
        /// calibrated: give each result its 95% margin, which takes longer
        margins: bool,
        /// The memories (each takes a,b,c or a..b or a..b:step or a..b:x2)
        memory: MemoryOptions,
        /// Assumptions
        setup: SetupOptions,
        /// Output
        records: RecordOptions,
        /// The figure
        plot: PlotOptions,
        /// Reading the trace
        trace: ReadOptions,
    }
}

/// Evaluates every combination, and keeps the records. [`sweep_into`] keeps none.
pub fn sweep(request: &SweepRequest, observer: &dyn Observer) -> Result<Answer<Sweep>> {
    run(request, observer, |study| {
        let (plan, mut sweep) = Plan::new(study, request)?;
        plan.run(&sweep.space, |point| {
            sweep.records.points.push(point);
            Ok(())
        })?;
        sweep.records.pass_on_notes(study).map(|()| sweep)
    })
}

/// Writes each row as it comes, so that memory does not grow with their number.
pub fn sweep_into(
    request: &SweepRequest,
    observer: &dyn Observer,
    out: &mut (dyn Write + Send),
) -> Result<Answer<()>> {
    run(request, observer, |study| {
        let (plan, Sweep { space, records, .. }) = Plan::new(study, request)?;
        let mut table = records.start(out)?;
        plan.run(&space, |point| records.push(&mut table, &point))?;
        finish(study, table)
    })
}

/// A sweep's results.
#[derive(Clone)]
pub struct Sweep {
    records: Records,
    space: Space,
    field: Option<Field>,
}

impl Sweep {
    /// The rows.
    pub fn records(&self) -> &Records {
        &self.records
    }

    /// The request's metric as lines, bars or heat maps. It fails if too many axes are swept.
    pub fn figure(&self) -> Result<Figure> {
        let Records {
            traces,
            layout,
            points,
            ..
        } = &self.records;
        let mut plot = empty_plot(traces, &self.space, self.field, layout)?;
        points.iter().for_each(|point| plot.push(point));
        Ok(plot.figure())
    }

    /// Writes what `tierform sweep` prints.
    pub fn write(&self, out: &mut dyn Write) -> Result<()> {
        self.records.write(out)
    }
}

fn empty_plot(
    traces: &[String],
    space: &Space,
    field: Option<Field>,
    layout: &Layout,
) -> Result<SweepPlot> {
    let traces: Vec<&str> = traces.iter().map(String::as_str).collect();
    Ok(SweepPlot::of(&traces, space, field)?.scaled(|field| layout.scaled(field)))
}

/// A request that is checked, with its inputs read.
struct Plan<'a> {
    study: &'a Study<'a>,
    request: &'a SweepRequest,
    workloads: Vec<Workload>,
    setup: Setup,
    plot: Option<SweepPlot>,
}

impl<'a> Plan<'a> {
    /// It comes with a sweep that has no rows yet.
    fn new(study: &'a Study, request: &'a SweepRequest) -> Result<(Self, Sweep)> {
        let mut space = request.memory.space()?;
        let mut setup = request.setup.setup_of_sweep(study, &mut space)?;
        space.check()?;
        let field = request
            .metric
            .as_ref()
            .map(|name| space.field(name))
            .transpose()?;
        let mut layout = request
            .records
            .layout(study, &mut space, field.as_slice())?;
        layout.margins = request.margins;
        if layout.has_margins() && !space.models.contains(&Model::Calibrated) {
            let problem = format!(
                "only calibrated has margins; add {} calibrated",
                Opt("model")
            );
            return Err(Error::Request(problem));
        }
        setup.margins = layout.has_margins() || request.plot.is_wanted();
        let files = [paths(&request.inputs), request.setup.files(&request.memory)].concat();
        request.plot.guard(study, &files, None)?;

        let inputs = Inputs::open(study, &request.inputs, &request.trace)?;
        let plot = || empty_plot(&inputs.names(request.join), &space, field, &layout);
        let plot = request.plot.is_wanted().then(plot).transpose()?;
        let workloads = inputs.read(request.join, &space, false)?;
        if workloads.len() > 1 {
            study.note(format_args!(
                "the traces are swept in turn; {} reads them as one",
                Opt("join")
            ));
        }
        let records = Records::new(layout, request.records.table.format(), &workloads, &space);
        space.check_timing(&records.layout.asked(), &workloads, &setup)?;
        let plan = Self {
            study,
            request,
            workloads,
            setup,
            plot,
        };
        Ok((
            plan,
            Sweep {
                records,
                space,
                field,
            },
        ))
    }

    fn run(mut self, space: &Space, mut visit: impl FnMut(Point) -> Result<()>) -> Result<()> {
        let (workloads, configurations) = (&self.workloads, space.configurations());
        let mut doubted = Vec::from_iter(workloads.iter().map(|_| Doubted::default()));
        let steps = configurations.saturating_mul(workloads.len() as u64);
        let mut task = self.study.task("sweeping", Some(steps));
        explore::sweep(workloads, space, &self.setup, |point| {
            task.step();
            self.plot.iter_mut().for_each(|plot| plot.push(&point));
            for record in &point.records {
                doubted[point.workload].offer(&workloads[point.workload], record);
            }
            visit(point)
        })?;
        drop(task);
        for (workload, doubted) in workloads.iter().zip(doubted) {
            warn_of_doubts(self.study, workload, &doubted.records(), &self.setup);
        }
        (self.plot).map_or(Ok(()), |plot| {
            self.request.plot.save(self.study, || plot.figure())
        })
    }
}

/// The few of a workload's records that are most in doubt, with the first to break each
/// conservation law.
#[derive(Default)]
struct Doubted {
    weakest: SpotCheck,
    by_law: BTreeMap<&'static str, Record>,
}

impl Doubted {
    fn offer(&mut self, workload: &Workload, record: &Record) {
        self.weakest.offer(workload.profile(), record);
        for law in workload.broken_laws(record) {
            self.by_law.entry(law).or_insert_with(|| record.clone());
        }
    }

    fn records(&self) -> Vec<Record> {
        let all = self.weakest.records().chain(self.by_law.values());
        all.cloned().collect()
    }
}
