//! From a workload to a verdict: each policy at its best, beside the yardsticks.

use std::io::Write;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use super::declare::request;
use super::inputs::{Inputs, Source, paths};
use super::observer::{Answer, Observer};
use super::options::{
    Choice, MemoryOptions, Parameters, PlotOptions, ReadOptions, SetupOptions, TableOptions,
};
use super::records::warn_of_doubts;
use super::run::{Study, run};
use crate::base::number;
use crate::base::option::Opt;
use crate::explore::report::{Evaluator, Question, Settings};
use crate::explore::{Report, Space};
use crate::export::TableFormat;
use crate::memory::{Devices, Model, Scheme};
use crate::model::{Setup, Workload};
use crate::{Error, Result};

request! {
    /// What [`report`] takes.
    pub struct ReportRequest {
        /// A saved profile, a trace in one or more files, or - for standard input
        #[option(value = "INPUT", positional, required)]
        inputs: Vec<Source>,
        /// Latencies and the cost of a move: paper (default), cxl, cxl-linux, or a TOML file
        #[option(value = "NAME|FILE", common)]
        devices: Option<Choice<Devices>>,
        /// Keys of the devices, as in nvm_read_ns=400,move_ns=2000
        #[option(value = "KEY=VALUE", common)]
        set: Vec<(String, f64)>,
        /// The program's own CPU time over the counted accesses, such as 10.7s or 170ms, to size by
        /// the program's slowdown [default: that of a timed profile]
        #[option(value = "TIME", common)]
        run_time: Option<Duration>,
        /// The same, as accesses per second
        #[option(value = "RATE", excludes = "run_time")]
        access_rate: Option<f64>,
        /// The slowdown to keep under: 10% (default), or as a factor, 1.1
        #[option(value = "LIMIT", common)]
        max_slowdown: Option<String>,
        /// The sizes, as a list or range of pages, bytes or shares [default: 2% to 90%, and the
        /// least that keep the limit]
        #[option(value = "SIZES", common)]
        dram: Option<String>,
        /// two-lru (default), probabilistic, clock-dwf, random, or a file; or several, as a,b.
        /// Their parameters are searched unless they are given
        #[option(value = "NAME|FILE", common)]
        policy: Option<Choice<Scheme>>,
        /// Keeps the search for a file's parameter to these values; may be repeated
        #[option(value = "VALUES")]
        parameters: Parameters,
        /// What answers for the policy: calibrated (default), simulated or refined
        model: Option<Model>,
        /// The seed of the policy's random choices [default: 0]
        seed: Option<u64>,
        /// Output
        table: TableOptions,
        /// The figure
        plot: PlotOptions,
        /// Reading the trace
        trace: ReadOptions,
    }
}

/// A report, and the format in which it was asked for.
#[derive(Clone, Debug)]
pub struct Reported {
    report: Report,
    format: TableFormat,
}

impl Reported {
    /// Its rows, sentences and figure.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// Writes what `tierform report` prints.
    pub fn write(&self, out: &mut dyn Write) -> Result<()> {
        self.report.write(out, self.format)
    }
}

/// How much DRAM a workload needs, whether migration pays, and how much is left to gain.
pub fn report(request: &ReportRequest, observer: &dyn Observer) -> Result<Answer<Reported>> {
    run(request, observer, |study| {
        let max_slowdown = request.max_slowdown.as_deref().map_or(Ok(1.1), factor)?;
        if request.model == Some(Model::Markov) {
            let problem = "markov's misses would swamp the slowdown; use calibrated or simulated";
            return Err(Error::request(problem).about(Opt("model")));
        }
        let memory = MemoryOptions {
            dram: request.dram.clone().or(Some("1".into())),
            nvm: Some("rest".into()),
            policy: request.policy.iter().flat_map(Choice::listed).collect(),
            parameters: request.parameters.clone(),
            model: vec![request.model.unwrap_or(Model::Calibrated)],
            ..MemoryOptions::default()
        };
        let assumed = SetupOptions {
            devices: Vec::from_iter(request.devices.clone()),
            set: request.set.clone(),
            run_time: request.run_time,
            access_rate: request.access_rate,
            seed: request.seed,
            ..SetupOptions::default()
        };
        let mut space = memory.space()?;
        let setup = assumed.setup(study, &mut space)?;
        check(&space, &setup)?;
        let files = [paths(&request.inputs), assumed.files(&memory)].concat();
        request.plot.guard(study, &files, None)?;
        let sizes = request.dram.as_ref().map(|_| space.dram.clone());
        let workload = read(study, request, &space)?;

        let settings = |scheme| {
            Settings::new(scheme, workload.profile().accesses(), |parameter| {
                let is_given = request.parameters.has(parameter.name());
                is_given.then(|| space.values(scheme, parameter))
            })
        };
        let name = request.devices.as_ref().and_then(Choice::path);
        let task = Mutex::new(study.task("searching", None));
        let question = Question {
            evaluator: Evaluator {
                workload: &workload,
                model: able_model(study, &workload, space.models[0]),
                setup: &setup,
                step: &|| task.lock().unwrap_or_else(PoisonError::into_inner).step(),
            },
            settings: space.schemes().into_iter().map(settings).collect(),
            max_slowdown,
            devices: name.map(|name| name.display().to_string()),
            run_time_option: study.spelling().of("run_time"),
        };
        let report = question.answer(sizes.as_deref())?;
        drop(task);

        let records = Vec::from_iter(report.rows().iter().map(|row| row.best.clone()));
        warn_of_doubts(study, &workload, &records, &setup);
        if report.is_bound_rough {
            study.warn(format_args!(
                "{}: the miniature has too few pages for bound_slowdown, which may be far off; keep \
                 more of the trace with {}",
                workload.name(),
                Opt("miniature")
            ));
        }
        if request.devices.is_none() && request.set.is_empty() {
            study.note(format_args!(
                "the default devices make a move as slow as copying its page line by line; for a \
                 server of today, try {} cxl-linux",
                Opt("devices")
            ));
        }
        let format = request.table.format();
        if format != TableFormat::Text {
            (report.premises().iter().chain([&report.scope()])).for_each(|line| study.note(line));
            for (question, answer) in report.verdict() {
                study.note(format_args!("{question} {answer}"));
            }
        }
        request.plot.save(study, || report.figure())?;
        Ok(Reported { report, format })
    })
}

/// Refuses what no report can be made of.
fn check(space: &Space, setup: &Setup) -> Result<()> {
    if setup.devices.dram_read_ns == 0.0 || setup.devices.dram_write_ns == 0.0 {
        return Err(Error::request(
            "a report measures against the time in DRAM; give dram_read_ns and dram_write_ns above 0",
        ));
    }
    space.check_names()
}

/// A limit such as `10%` or `1.1`, as a factor.
fn factor(text: &str) -> Result<f64> {
    let base = f64::from(text.trim_end().ends_with('%'));
    let factor = number::float(text).map(|value| base + value);
    factor.filter(|factor| *factor >= 1.0).ok_or_else(|| {
        let problem =
            format!("`{text}` is not a share such as 10%, or a factor from 1 such as 1.1");
        Error::malformed(problem).about(Opt("max_slowdown"))
    })
}

/// The yardsticks need the miniature that `calibrated` does, whatever answers for the policy.
fn read(study: &Study, request: &ReportRequest, space: &Space) -> Result<Workload> {
    let mut space = space.clone();
    space.models.push(Model::Calibrated);
    if request.dram.is_none() {
        space.dram.clear();
    }
    let inputs = Inputs::open(study, &request.inputs, &request.trace)?;
    Ok(inputs.read(true, &space, false)?.remove(0))
}

/// The model that can answer from this profile. It says what an old one cannot tell.
fn able_model(study: &Study, workload: &Workload, wanted: Model) -> Model {
    let (name, profile) = (workload.name(), workload.profile().modelled());
    let (lack, model) = match &profile.miniature {
        _ if profile.totals.is_some() => return wanted,
        None => (
            "no totals for each page and no sample, so the yardsticks are left out, and the \
             policy's figures are `refined`'s, which have no margins",
            Model::Refined,
        ),
        Some(miniature) if miniature.has_gaps() => (
            "no totals for each page and only parts of the trace's time, so the best static \
             placement and the bound are left out, and first touch rests on the sample",
            wanted,
        ),
        Some(_) => (
            "no totals for each page, so the best static placement is left out, and first touch \
             rests on the sample",
            wanted,
        ),
    };
    study.warn(format_args!(
        "{name} is from an earlier release. It has {lack}; make it again with `tierform profile`"
    ));
    model
}
