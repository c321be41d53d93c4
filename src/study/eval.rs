//! One memory, by each model.

use std::io::Write;

use super::declare::request;
use super::inputs::{Inputs, Source};
use super::observer::{Answer, Observer};
use super::options::{MemoryOptions, ReadOptions, RecordOptions, SetupOptions};
use super::records::{Records, warn_of_doubts};
use super::run::run;
use crate::Result;
use crate::base::digits::{percent, significant};
use crate::base::escape::one_line;
use crate::base::option::Opt;
use crate::explore::{self, Space};
use crate::export::TableFormat;
use crate::memory::{Metric, Model, Record, Size};

const DEFAULT_DRAM: &str = "10%";

request! {
    /// What [`eval`] takes.
    pub struct EvalRequest {
        /// A trace, several to read as one, a saved profile, or - for standard input
        #[option(value = "INPUT", positional, required)]
        inputs: Vec<Source>,
        /// The memory
        memory: MemoryOptions,
        /// Assumptions
        setup: SetupOptions,
        /// Output
        records: RecordOptions,
        /// Reading the trace
        trace: ReadOptions,
    }
}

/// Estimates one memory's hit ratio, access time, NVM writes and lifetime.
///
/// `calibrated` leads, with `refined` and `markov` beside it. For JSON and CSV the default models
/// are `markov` and `refined`, as scripts expect.
pub fn eval(request: &EvalRequest, observer: &dyn Observer) -> Result<Answer<Evaluation>> {
    run(request, observer, |study| {
        let (memory, format) = (&request.memory, request.records.table.format());
        let mut space = memory.outline(Space::default())?;
        let has_default_models = memory.model.is_empty() && space.models == [Model::Refined];
        if has_default_models && request.records.is_for_programs() {
            space.models = vec![Model::Markov, Model::Refined];
        } else if has_default_models {
            space.models = vec![Model::Calibrated, Model::Refined, Model::Markov];
        }
        if [&memory.dram, &memory.nvm, &memory.total] == [&None; 3] {
            (space.dram, space.nvm) = (vec![DEFAULT_DRAM.parse()?], vec![Size::REST]);
            let (dram, nvm) = (Opt("dram"), Opt("nvm"));
            study.note(format_args!(
                "no sizes were given, so this is {dram} {DEFAULT_DRAM} {nvm} rest"
            ));
        }
        let mut setup = request.setup.setup(study, &mut space)?;
        setup.margins = true;
        let mut space = memory.fill_one(space)?;
        let mut layout = request.records.layout(study, &mut space, &[])?;
        let inputs = Inputs::open(study, &request.inputs, &request.trace)?;
        let workloads = inputs.read(true, &space, false)?;
        let workload = &workloads[0];
        let has_miniature = workload.profile().miniature_share().is_some();
        if has_default_models && !has_miniature && space.models[0] == Model::Calibrated {
            space.models.remove(0);
            study.warn(format_args!(
                "{}: this profile has no miniature, so calibrated cannot answer and nothing checks \
                 the other models; profile the trace again",
                workload.name()
            ));
        }
        layout.margins = space.models.contains(&Model::Calibrated);

        let is_side_by_side = format == TableFormat::Text && request.records.columns.is_empty();
        let shows_distances = is_side_by_side && layout.margins;
        let mut records = Records::new(layout, format, &workloads, &space);
        space.check_timing(&records.layout.asked(), &workloads, &setup)?;
        explore::sweep(&workloads, &space, &setup, |point| {
            let mut doubted = point.records.clone();
            doubted.retain(|record| !shows_distances || record.model == Model::Calibrated);
            warn_of_doubts(study, workload, &doubted, &setup);
            records.points.push(point);
            Ok(())
        })?;
        records.pass_on_notes(study)?;
        Ok(Evaluation {
            records,
            is_side_by_side,
            hit: setup.hit,
        })
    })
}

/// One memory's records, one for each model.
#[derive(Clone)]
pub struct Evaluation {
    records: Records,
    is_side_by_side: bool,
    hit: Option<f64>,
}

impl Evaluation {
    /// The leading model's record.
    pub fn record(&self) -> &Record {
        &self.records.points[0].records[0]
    }

    /// Every model's.
    pub fn records(&self) -> &Records {
        &self.records
    }

    /// Writes what `tierform eval` prints.
    pub fn write(&self, out: &mut dyn Write) -> Result<()> {
        if !self.is_side_by_side {
            return self.records.write(out);
        }
        let (layout, records) = (&self.records.layout, &self.records.points[0].records);
        writeln!(out, "{}", one_line(&self.record().memory.to_string()))?;
        if let Some(baseline) = &layout.relative_to {
            writeln!(out, "Relative to {}", one_line(baseline))?;
        }
        writeln!(out)?;
        layout.side_by_side(out, records)?;
        let devices = &self.record().devices;
        let (endurance, efficiency) = (devices.endurance, devices.wear_levelling);
        let miss = significant(devices.disk_ns, 5);
        writeln!(out, "\nLatencies: a miss {miss} ns, {devices}.")?;
        writeln!(
            out,
            "Lifetime assumes an endurance of {endurance:e} writes and a wear-levelling efficiency of {efficiency}."
        )?;
        let sampling = records.iter().filter_map(sampling);
        let workings = records.iter().filter_map(|own| workings(own, self.hit));
        sampling
            .chain(workings)
            .try_for_each(|line| Ok(writeln!(out, "{line}")?))
    }
}

/// How far `calibrated` rests on a sample.
fn sampling(record: &Record) -> Option<String> {
    let share = percent(record.miniature_share?, 3);
    let is_exact = |&metric: &Metric| record.margin(metric) == Some(0.0);
    Some(if Metric::JUDGED.iter().all(is_exact) {
        "calibrated is exact here: it equals the simulation.".to_owned()
    } else {
        format!("calibrated was corrected on {share} of the pages. Its margins are 95% intervals.")
    })
}

/// How `markov` reached its answer.
fn workings(record: &Record, hit: Option<f64>) -> Option<String> {
    let coverage = record.coverage?;
    let [bank, recursion, limit, settled] = [
        coverage.bank,
        coverage.recursion,
        coverage.limit,
        coverage.settled,
    ]
    .map(|own| percent(own, 3));
    let root = match hit {
        Some(hit) => format!("P(hit) = {hit} was substituted"),
        None if coverage.exact_root => "its root was isolated exactly".to_owned(),
        None => "its root was found numerically, not isolated exactly".to_owned(),
    };
    Some(format!(
        "markov took P_mig = {}, and {root}.\nIts accesses: bank {bank}, recursion {recursion}, \
         large-scale limit {limit}, settled outright {settled}.",
        significant(coverage.mig, 4)
    ))
}
