//! The best configuration, under constraints if there are any.

use std::io::Write;

use super::declare::request;
use super::inputs::{Inputs, Source, paths};
use super::observer::{Answer, Level, Observer};
use super::options::{MemoryOptions, PlotOptions, ReadOptions, RecordOptions, SetupOptions};
use super::records::{Records, warn_of_doubts};
use super::run::{Study, run};
use super::value::read_from_text;
use crate::base::digits::significant;
use crate::base::option::Opt;
use crate::explore::{
    Aim, Bound, Pick, Picks, Point, Search, Space, Summary, pareto_figure, parse_interval,
};
use crate::export::{Figure, TableFormat};
use crate::memory::{Field, Metric, Model, Parameter, Record, Tiers};
use crate::model::{Setup, Workload};
use crate::{Error, Result};

/// The most configurations among which the check looks for `refined`'s weak points.
const LOSERS_SEEN: u64 = 128;

read_from_text!(Summary);

request! {
    /// What [`tune`] takes.
    pub struct TuneRequest {
        /// A trace, several to read as one, a saved profile, or - for standard input
        #[option(value = "INPUT", positional, required)]
        inputs: Vec<Source>,
        /// The field to make least
        #[option(value = "FIELD", common)]
        minimize: Vec<String>,
        /// The field to make greatest
        #[option(value = "FIELD", common)]
        maximize: Vec<String>,
        /// A bound, such as 'slowdown<=1.1' or 'dram_pages<=2MiB'
        #[option(value = "BOUND", common)]
        subject_to: Vec<String>,
        /// List the front of two fields: those named here, each as FIELD, min:FIELD or max:FIELD,
        /// or else those of --minimize and --maximize
        #[option(value = "A,B", bare)]
        pareto: Option<Vec<String>>,
        /// Keep the inputs apart, and find one setting that keeps the bounds on all
        per_trace: bool,
        /// With --per-trace, what to make best: mean (default), geomean or worst
        #[option(needs = "per_trace")]
        summary: Option<Summary>,
        /// Simulate each winner too, and fail if it then breaks a bound
        check: bool,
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

/// Finds the best configuration, or the front of two fields. If nothing is feasible or a winner
/// fails its check, the answer has a diagnostic of [`Level::Error`].
pub fn tune(request: &TuneRequest, observer: &dyn Observer) -> Result<Answer<Tuning>> {
    run(request, observer, |study| {
        let (mut space, interval) = request.space()?;
        let search = request.search(study, &space, interval)?;
        let setup = request.setup.setup(study, &mut space)?;
        space.relative_to = request.records.relative_to;
        search.check_untimed(&space, &setup)?;
        let mut layout = request
            .records
            .layout(study, &mut space, &search.fields())?;
        layout.margins = space.models == [Model::Calibrated];
        if request.plot.is_wanted() && (search.against.is_none() || request.per_trace) {
            let [plot, pareto, per_trace] = ["plot", "pareto", "per_trace"].map(Opt);
            return Err(Error::request(format!(
                "{plot} draws one workload's front; add {pareto} A,B and leave out {per_trace}"
            )));
        }
        warn_of_free_misses(study, &search, &space);
        let files = [paths(&request.inputs), request.setup.files(&request.memory)].concat();
        request.plot.guard(study, &files, None)?;
        let inputs = Inputs::open(study, &request.inputs, &request.trace)?;
        if !request.per_trace && request.inputs.len() > 1 {
            let option = Opt("per_trace");
            study.note(format_args!(
                "the traces are joined and read as one; {option} keeps them apart"
            ));
        }
        let workloads = inputs.read(!request.per_trace, &space, request.check)?;

        let records = Records::new(layout, request.records.table.format(), &workloads, &space);
        space.check_timing(&records.layout.asked(), &workloads, &setup)?;
        let mut task = study.task("tuning", Some(search.listed(&space).configurations()));
        let picks = search.run(&workloads, &space, &setup, || task.step())?;
        drop(task);
        let mut tuning = Tuning {
            search,
            picks,
            records,
        };
        for (at, workload) in workloads.iter().enumerate() {
            tuning.check_model(study, workload, at, &space, &setup)?;
        }
        tuning.review(study, request, &workloads, &setup)?;
        Ok(tuning)
    })
}

/// `memory_ns` leaves misses out, so among memories of several sizes the smallest looks best.
fn warn_of_free_misses(study: &Study, search: &Search, space: &Space) {
    let has_one_total = match &space.nvm[..] {
        [nvm] => nvm.total().is_some() || space.dram.len() == 1,
        _ => false,
    };
    let counts_misses = |field: &Field| {
        use Metric::{AmatNs, HitRatio, Misses, RunSlowdown, Slowdown};
        matches!(
            field.metric(),
            Some(AmatNs | HitRatio | Misses | RunSlowdown | Slowdown)
        )
    };
    let aim = Aim::minimize(Metric::MemoryNs);
    let is_aim = search.aim == aim || search.against == Some(aim);
    if is_aim && !has_one_total && !search.fields().iter().any(counts_misses) {
        study.warn(format_args!(
            "memory_ns leaves out the time of misses, so a memory that is too small can win; {} \
             slowdown counts them",
            Opt("minimize")
        ));
    }
}

type Interval = (&'static Parameter, [f64; 2]);

impl TuneRequest {
    /// The space, and the parameter that was given as a range with no step if that is continuous.
    fn space(&self) -> Result<(Space, Option<Interval>)> {
        let mut space = self.memory.outline(Space::default())?;
        let (mut interval, mut listed) = (None, Vec::new());
        for given @ (name, values) in &self.memory.parameters.0 {
            let parameter = space.parameter(name)?;
            let ends = (!parameter.kind().is_whole()).then(|| parse_interval(values));
            let Some(ends) = ends.transpose()?.flatten() else {
                listed.push(given.clone());
                continue;
            };
            if interval.replace((parameter, ends)).is_some() {
                let problem = format!("only one range can be continuous; give {name} a step");
                return Err(Error::Request(problem));
            }
            space.set(name, vec![ends[0]])?;
        }
        Ok((self.memory.fill(space, &listed)?, interval))
    }

    fn search(&self, study: &Study, space: &Space, interval: Option<Interval>) -> Result<Search> {
        let known = space.own_fields();
        let least = self
            .minimize
            .iter()
            .map(|name| space.field(name).map(Aim::minimize));
        let most = self
            .maximize
            .iter()
            .map(|name| space.field(name).map(Aim::maximize));
        let traded = self
            .pareto
            .iter()
            .flatten()
            .map(|text| Aim::parse(text, &known));
        let aims: Vec<Aim> = least.chain(most).chain(traded).collect::<Result<_>>()?;
        let [minimize, maximize, pareto] = ["minimize", "maximize", "pareto"].map(Opt);
        if self.pareto.is_some() && aims.len() != 2 {
            return Err(Error::request(format!(
                "{pareto} takes two metrics, as in {pareto} dram_share,nvm_total_writes"
            )));
        } else if self.pareto.is_none() && aims.len() != 1 {
            return Err(Error::request(format!(
                "give one of {minimize} and {maximize}, or two metrics with {pareto}"
            )));
        }
        let traded = self.pareto.iter().flatten().rev().zip(aims.iter().rev());
        for (_, Aim { field, .. }) in traded.filter(|(text, _)| !text.contains(':')) {
            if let Some(note) = field.direction_note() {
                study.warn(format_args!("{note}; write max:{field} otherwise"));
            }
        }
        let bounds = self
            .subject_to
            .iter()
            .map(|text| Bound::parse(text, &known));
        let mut search = Search::new(aims[0]);
        search.against = aims.get(1).copied();
        search.bounds = bounds.collect::<Result<_>>()?;
        search.interval = interval;
        search.summary = self.summary.unwrap_or(search.summary);
        Ok(search)
    }
}

/// What a search found.
#[derive(Clone)]
pub struct Tuning {
    search: Search,
    picks: Picks,
    records: Records,
}

impl Tuning {
    /// The winners, or else the nearest miss.
    pub fn picks(&self) -> &Picks {
        &self.picks
    }

    /// The winners' rows, each with its simulation if it was checked.
    pub fn records(&self) -> &Records {
        &self.records
    }

    /// The front, if there is one and it is of one workload.
    pub fn figure(&self) -> Option<Figure> {
        let (fields, winners) = (
            [self.search.aim.field, self.search.against?.field],
            &self.picks.winners,
        );
        let [trace] = &self.records.traces[..] else {
            return None;
        };
        (!winners.is_empty()).then(|| pareto_figure(trace, winners, fields))
    }

    /// Writes what `tierform tune` prints.
    pub fn write(&self, out: &mut dyn Write) -> Result<()> {
        let mut shown = self.records.clone();
        // A script must not take the nearest miss for a winner.
        if shown.format == TableFormat::Text {
            shown
                .points
                .extend(self.picks.nearest_miss.iter().flat_map(rows));
        }
        shown.write(out)
    }

    /// Warns if the model is doubtful on this workload: at the winners, or else among the losers,
    /// where an error can hide the true best.
    fn check_model(
        &self,
        study: &Study,
        workload: &Workload,
        at: usize,
        space: &Space,
        setup: &Setup,
    ) -> Result<()> {
        let picks = self.picks.winners.iter().chain(&self.picks.nearest_miss);
        let picked: Vec<Record> = picks.map(|pick| pick.records[at].clone()).collect();
        if warn_of_doubts(study, workload, &picked, setup) || space.models != [Model::Refined] {
            return Ok(());
        }
        let mut space = space.clone();
        if let Some((parameter, [low, high])) = self.search.interval {
            let values = (0..=16).map(|k| low + (high - low) * f64::from(k * k) / 256.0);
            space.set(
                parameter.name(),
                values.map(|value| value.min(high)).collect(),
            )?;
        }
        let record = |(Tiers { dram, nvm }, policy)| {
            workload.evaluate(Model::Refined, &workload.memory(dram, nvm, policy)?, setup)
        };
        let others: Result<Vec<Record>> =
            space.sample(LOSERS_SEEN).into_iter().map(record).collect();
        warn_of_doubts(study, workload, &others?, setup);
        Ok(())
    }

    /// Gives the winners their rows, and says what is wrong with the picks.
    fn review(
        &mut self,
        study: &Study,
        request: &TuneRequest,
        workloads: &[Workload],
        setup: &Setup,
    ) -> Result<()> {
        if let Some(figure) = self.figure() {
            request.plot.save(study, || figure)?;
        }
        for mut row in self.picks.winners.iter().flat_map(rows) {
            let (workload, record) = (&workloads[row.workload], &row.records[0]);
            if request.check && record.model != Model::Simulated {
                let simulated = workload.simulate_like(record, setup)?;
                if let Some(breaches) = self.breaches(&simulated) {
                    let (name, memory) = (workload.name(), record.memory);
                    study.say(
                        Level::Error,
                        format_args!("{name}: in simulation, {memory} breaks {breaches}"),
                    );
                }
                row.records.push(simulated);
            }
            self.records.points.push(row);
        }
        let misses = self
            .picks
            .nearest_miss
            .iter()
            .flat_map(|pick| &pick.records);
        for (workload, record) in workloads.iter().zip(misses) {
            if let Some(breaches) = self.breaches(record) {
                let message = format!(
                    "{}: nothing is feasible. The nearest miss is {}, which breaks {breaches}; \
                     loosen that, or widen the ranges",
                    workload.name(),
                    record.memory
                );
                study.say(Level::Error, message);
            }
        }
        self.records.pass_on_notes(study)
    }

    /// The bounds that a record breaks, with its values.
    fn breaches(&self, record: &Record) -> Option<String> {
        let breach = |bound: &Bound| {
            let value = bound.cautious_value(record);
            let has_margin = value != record.value(bound.field());
            let counted = if has_margin { ", margin counted" } else { "" };
            let value = value.map_or("no value".to_owned(), |value| significant(value, 6));
            format!("{bound} with {value}{counted}")
        };
        let broken = self.search.bounds.iter().filter(|own| !own.holds(record));
        let all: Vec<String> = broken.map(breach).collect();
        (!all.is_empty()).then(|| all.join(" and "))
    }
}

/// A row for each workload.
fn rows(pick: &Pick) -> impl Iterator<Item = Point> {
    pick.records
        .iter()
        .enumerate()
        .map(|(workload, record)| Point {
            workload,
            devices: 0,
            sizes: pick.sizes,
            records: vec![record.clone()],
            times: Vec::new(),
        })
}
