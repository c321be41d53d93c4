//! `tierform tune`

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use tierform::Result;
use tierform::explore::{Aim, Bound, Pick, Search, Space, Summary, pareto_figure, parse_interval};
use tierform::export::{Labels, RecordTable, TableFormat, significant};
use tierform::memory::{Model, Parameter, Record};
use tierform::model::{Setup, Workload};

use crate::cli::advice;
use crate::cli::flags::{PlotFlags, RecordFlags, SetupFlags, SpaceFlags, TraceFlags, bad_call};
use crate::cli::terminal::{progress, say};

const EXAMPLE: &str = "Examples:\n  \
    tierform tune app.profile --dram 10% --nvm 20% --threshold 0..64 --model calibrated \\\n      \
    --maximize dram_share --subject-to 'nvm_total_writes<=2e6'\n  \
    tierform tune app.profile --dram 1%..50% --nvm 0%..100%:5% \\\n      \
    --define 'cost=dram_pages+0.25*nvm_pages' --minimize cost --subject-to 'amat_ns<=20us'\n\n\
    For a chance, A..B with no step is continuous here.";

#[derive(Args)]
#[command(after_help = EXAMPLE)]
pub struct Arguments {
    /// A trace, several to read as one, a saved profile, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The field to make least
    #[arg(long, value_name = "FIELD")]
    minimize: Vec<String>,
    /// The field to make greatest
    #[arg(long, value_name = "FIELD")]
    maximize: Vec<String>,
    /// A bound, such as 'lifetime_years>=5' or 'dram_pages<=2MiB'; may be repeated. calibrated
    /// keeps it with its margin counted
    #[arg(long, value_name = "CONSTRAINT", value_delimiter = ',')]
    subject_to: Vec<String>,
    /// List the front of two fields: those named here, each as FIELD, min:FIELD or max:FIELD, or
    /// else those of --minimize and --maximize
    #[arg(long, value_name = "A,B", value_delimiter = ',', num_args = 0..=1)]
    pareto: Option<Vec<String>>,
    /// Take each input as a workload of its own, and find one setting that keeps the bounds on all
    #[arg(long)]
    per_trace: bool,
    /// With --per-trace, what to make best: the workloads' mean, geomean or worst [default: mean]
    #[arg(long, value_name = "SUMMARY", requires = "per_trace")]
    summary: Option<Summary>,
    /// Simulate each winner too, and fail if it then breaks a bound
    #[arg(long)]
    check: bool,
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

type Interval = (&'static Parameter, [f64; 2]);

/// The bounds that a record breaks, with its values.
fn breaches(search: &Search, record: &Record) -> Option<String> {
    let breach = |bound: &Bound| {
        let value = bound.cautious_value(record);
        let counted = if value == record.value(bound.field()) {
            ""
        } else {
            ", margin counted"
        };
        format!(
            "{bound} with {}{counted}",
            significant(value.unwrap_or(f64::INFINITY), 6)
        )
    };
    let broken = search.bounds.iter().filter(|bound| !bound.holds(record));
    let all: Vec<String> = broken.map(breach).collect();
    (!all.is_empty()).then(|| all.join(" and "))
}

impl Arguments {
    /// The space, and the parameter that was given as a range with no step if that is continuous.
    fn space(&self) -> Result<(Space, Option<Interval>)> {
        let mut flags = self.space.clone();
        flags.parameters.0.clear();
        let bare = flags.over(Space::new(Vec::new(), Vec::new()))?;
        let mut interval = None;
        for (name, values) in &self.space.parameters.0 {
            let parameter = bare.parameter(name)?;
            let ends = if parameter.kind().is_whole() {
                None
            } else {
                parse_interval(values)?
            };
            if ends.is_some_and(|ends| interval.replace((parameter, ends)).is_some()) {
                return bad_call(format!(
                    "only one range can be continuous; give {name} a step"
                ));
            }
            let values = ends.map_or(values.clone(), |[low, _]| low.to_string());
            flags.parameters.0.push((name.clone(), values));
        }
        Ok((self.records.with_baseline(flags.space()?), interval))
    }

    fn search(&self, space: &Space, interval: Option<Interval>) -> Result<Search> {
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
        let aims = least
            .chain(most)
            .chain(traded)
            .collect::<Result<Vec<_>>>()?;
        let (first, second) = match (&aims[..], self.pareto.is_some()) {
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
        let mut search = Search::new(first);
        search.against = second;
        search.bounds = self
            .subject_to
            .iter()
            .map(|text| Bound::parse(text, &known))
            .collect::<Result<_>>()?;
        search.interval = interval;
        search.summary = self.summary.unwrap_or(search.summary);
        Ok(search)
    }

    fn read(&self, space: &Space) -> Result<Vec<Workload>> {
        let models = [
            &space.models[..],
            self.check.then_some(Model::Simulated).as_slice(),
        ]
        .concat();
        let inputs = TraceFlags::inputs(&self.inputs)?;
        if self.per_trace {
            return self
                .trace
                .read_suite(inputs, &models, &space.policies)
                .collect();
        } else if inputs.len() > 1 {
            say(
                "note",
                &"the traces are joined and read as one; --per-trace keeps them apart",
            );
        }
        Ok(vec![self.trace.read(inputs, &models, &space.policies)?])
    }

    pub fn run(self, out: &mut dyn Write) -> Result<ExitCode> {
        let (space, interval) = self.space()?;
        let (search, setup) = (self.search(&space, interval)?, self.setup.setup(&space)?);
        search.check(&space, &setup)?;
        let mut layout = self.records.layout(&space, &setup, &search.fields())?;
        layout.margins = space.models == [Model::Calibrated];
        if self.plot.is_wanted() && (search.against.is_none() || self.per_trace) {
            return bad_call(
                "--plot draws one workload's front; add --pareto A,B and leave out --per-trace",
            );
        }
        let files = self.setup.files(&self.inputs, &self.space);
        self.plot.guard(&files, None)?;
        let workloads = self.read(&space)?;
        advice::on_sizes(&space, &workloads);

        let bar = progress("tuning", search.listed(&space).configurations());
        let picks = search.run(&workloads, &space, &setup, || bar.inc(1))?;
        drop(bar);
        let mut report = Report {
            table: self.records.table(out, layout, &workloads),
            search: &search,
            workloads: &workloads,
            setup: &setup,
            is_sound: true,
        };
        for (at, workload) in workloads.iter().enumerate() {
            let own: Vec<Record> = picks
                .winners
                .iter()
                .map(|pick| pick.records[at].clone())
                .collect();
            advice::on_records(workload, &own, &setup);
            if let Some(against) = search.against.filter(|_| !own.is_empty()) {
                let fields = [search.aim.field, against.field];
                self.plot
                    .save(|| Ok(pareto_figure(workload.name(), &picks.winners, fields)))?;
            }
        }
        for winner in &picks.winners {
            report.show(winner, self.check)?;
        }
        if let Some(nearest) = &picks.nearest_miss {
            report.explain(nearest);
            // A script must not take the nearest miss for a winner.
            if self.records.format() == TableFormat::Text {
                report.show(nearest, false)?;
            }
        }
        RecordFlags::finish(report.table)?;
        Ok(if report.is_sound {
            ExitCode::SUCCESS
        } else {
            ExitCode::FAILURE
        })
    }
}

struct Report<'a, 'out> {
    table: RecordTable<'out>,
    search: &'a Search,
    workloads: &'a [Workload],
    setup: &'a Setup,
    /// Whether there is a winner, and none has failed its check.
    is_sound: bool,
}

impl Report<'_, '_> {
    fn fail(&mut self, workload: &Workload, message: String) {
        self.is_sound = false;
        say("error", &format_args!("{}: {message}", workload.name()));
    }

    fn show(&mut self, pick: &Pick, is_checked: bool) -> Result<()> {
        for (workload, record) in self.workloads.iter().zip(&pick.records) {
            let mut records = vec![record.clone()];
            if is_checked && record.model != Model::Simulated {
                let simulated = workload.simulate_like(record, self.setup)?;
                if let Some(breaches) = breaches(self.search, &simulated) {
                    self.fail(
                        workload,
                        format!("in simulation, {} breaks {breaches}", record.memory),
                    );
                }
                records.push(simulated);
            }
            let mut labels = Labels::default();
            labels.trace = (self.workloads.len() > 1).then(|| workload.name());
            labels.sizes = Some(pick.sizes);
            self.table.push_labelled(&records, labels)?;
        }
        Ok(())
    }

    fn explain(&mut self, nearest: &Pick) {
        for (workload, record) in self.workloads.iter().zip(&nearest.records) {
            if let Some(breaches) = breaches(self.search, record) {
                let message = format!(
                    "nothing is feasible. The nearest miss is {}, which breaks {breaches}; loosen \
                     that, or widen the ranges",
                    record.memory
                );
                self.fail(workload, message);
            }
        }
    }
}
