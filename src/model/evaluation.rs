//! A model's records for some memories.

use std::sync::Arc;
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::calibrated::stand_in;
use super::refined::Case;
use super::{Setup, Workload, baseline, markov, needs_trace, yardstick};
use crate::memory::{Counts, Memory, Model, Record};
use crate::sim::{Accesses, JOBS, check_room, shared_rules, simulate};
use crate::{Error, Result};

impl Workload {
    /// One model's answer for one memory.
    pub fn evaluate(&self, model: Model, memory: &Memory, setup: &Setup) -> Result<Record> {
        Ok(self.evaluate_together(model, &[*memory], setup)?.remove(0))
    }

    /// The same answers for many, in parallel. The error is that of the first to fail.
    pub(crate) fn evaluate_all(
        &self,
        model: Model,
        memories: &[Memory],
        setup: &Setup,
    ) -> Result<Vec<Record>> {
        let timed = self.time_all(model, memories, setup);
        timed.into_iter().map(|timed| Ok(timed?.0)).collect()
    }

    /// With how long each took, up to the first error. Those that shared a pass over the miniature
    /// share its time.
    pub(crate) fn time_all(
        &self,
        model: Model,
        memories: &[Memory],
        setup: &Setup,
    ) -> Vec<Result<(Record, Duration)>> {
        let miniature = self.profile.modelled().miniature.as_ref();
        let miniature = miniature.filter(|_| model == Model::Calibrated);
        let shares = |memory: &Memory| shared_rules(miniature?, memory.mechanism());
        let alike = memories.chunk_by(|a, b| shares(a).and(shares(b)).is_some());
        let groups = Vec::from_iter(alike.flat_map(|memories| memories.chunks(JOBS)));
        let timed = |group: &&[Memory]| {
            let (start, records) = (Instant::now(), self.evaluate_together(model, group, setup)?);
            let time = start.elapsed() / group.len() as u32;
            Ok(records.into_iter().map(move |record| Ok((record, time))))
        };
        let groups: Vec<Result<_>> = groups.par_iter().with_max_len(1).map(timed).collect();
        let mut all = Vec::with_capacity(memories.len());
        for group in groups {
            match group {
                Ok(records) => all.extend(records),
                Err(error) => {
                    all.push(Err(error));
                    break;
                }
            }
        }
        all
    }

    fn evaluate_together(
        &self,
        model: Model,
        memories: &[Memory],
        setup: &Setup,
    ) -> Result<Vec<Record>> {
        if let Some(sample) = &self.sample {
            return self.evaluate_on(sample, model, memories, setup);
        }
        let begun = memories
            .iter()
            .map(|memory| self.begin(model, memory, setup));
        let mut begun = begun.collect::<Result<Vec<_>>>()?;
        let waiting = begun.iter_mut().filter(|(_, is_done)| !is_done);
        let waiting = Vec::from_iter(waiting.map(|(record, _)| record));
        if let Some(calibrated) = self.calibrated() {
            let memories = Vec::from_iter(waiting.iter().map(|record| record.memory));
            let estimates = calibrated.estimates(&memories, setup);
            for (record, (counts, spread)) in waiting.into_iter().zip(estimates) {
                (record.counts, record.spread) = (counts, spread.map(Arc::new));
            }
        }
        Ok(begun.into_iter().map(|(record, _)| record).collect())
    }

    /// A record, and whether it has its counts. If not, they are to come from the miniature.
    fn begin(&self, model: Model, memory: &Memory, setup: &Setup) -> Result<(Record, bool)> {
        setup.cancel.check()?;
        memory.check()?;
        setup.check()?;
        let is_calibrated = model == Model::Calibrated;
        let mut record = Record {
            model,
            memory: *memory,
            page_size: self.profile.reading().page_size,
            devices: setup.devices.clone(),
            access_rate: setup.access_rate_of(&self.profile),
            coverage: None,
            miniature_share: self.profile.miniature_share().filter(|_| is_calibrated),
            sample_share: self.profile.sample_share(),
            spread: (is_calibrated && setup.margins).then(Arc::default),
            baseline: None,
            accesses: self.profile.accesses(),
            cold_misses: self.profile.first_touches(),
            reuses: self.profile.reuses(),
            footprint: self.profile.pages(),
            counts: Counts::default(),
        };
        let exact = yardstick::exact_counts(&self.profile, model, memory, &setup.devices);
        if let Some(counts) = exact? {
            record.counts = counts;
            return Ok((record, true));
        }
        let (mechanism, sizes) = (memory.mechanism(), memory.sizes());
        match model {
            Model::Calibrated if self.calibrated().is_none() => return Err(self.lacks_miniature()),
            Model::Markov | Model::Refined | Model::Calibrated if memory.is_baseline() => {
                record.counts = baseline::counts(self.refined(), sizes);
            }
            Model::Markov => {
                self.check_pairs()?;
                let bank = setup.bank.as_deref();
                let (counts, coverage) =
                    markov::estimate(&self.profile, &self.markov, memory, setup.hit, bank)?;
                (record.counts, record.coverage) = (counts, Some(coverage));
            }
            Model::Refined => {
                let case = Case::of(mechanism).map_err(|key| {
                    let policy = memory.policy.scheme();
                    Error::unsupported(format!(
                        "`refined` cannot take the {key} of {policy}; `calibrated` and `simulated` can"
                    ))
                })?;
                self.check_tables(model, case, memory)?;
                record.counts = self.refined().answer(case, sizes);
            }
            Model::Calibrated => {
                if !setup.miniature_alone {
                    self.check_tables(model, stand_in(mechanism), memory)?;
                }
                return Ok((record, false));
            }
            Model::Simulated => {
                let trace = self.trace.as_ref().ok_or_else(|| needs_trace(&self.name))?;
                check_room(trace, mechanism).map_err(|error| error.at(&self.name))?;
                record.counts = simulate(Accesses::Trace(trace), mechanism, sizes, setup.seed);
            }
        }
        Ok((record, true))
    }

    fn check_tables(&self, model: Model, case: Case, memory: &Memory) -> Result<()> {
        if case.is_served_by(&self.profile) {
            return Ok(());
        }
        let (name, kind) = (&self.name, memory.policy.kind());
        Err(Error::request(format!(
            "{name} was not read for `{model}` with {kind}; name both to Workload::read"
        )))
    }

    fn lacks_miniature(&self) -> Error {
        if self.trace.is_some() {
            return self.not_read_for(Model::Calibrated);
        }
        let problem = "`calibrated` needs a new profile, for one of format 1 has no miniature; make it \
                       again with `tierform profile`, or use `refined`";
        Error::unsupported(problem).at(&self.name)
    }
}
