//! Evaluating a whole space, in parallel and in a fixed order.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use super::listing::Listing;
use super::{Baseline, Space};
use crate::Result;
use crate::memory::{Memory, Model, Policy, Record, Size, Tiers};
use crate::model::{Setup, Workload, place_anew};
use crate::sim::JOBS;

/// One configuration's results.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// Which workload, by its place in the list.
    pub workload: usize,
    /// Which of the space's devices, or 0 if it has none.
    pub devices: usize,
    /// The sizes as the space gives them.
    pub sizes: Tiers<Size>,
    /// A record for each of the space's models.
    pub records: Vec<Record>,
    /// How long each took.
    pub times: Vec<Duration>,
}

/// Hands `visit` every configuration of each workload in turn. Memory does not grow with their
/// number, and an error from `visit` stops the sweep.
pub fn sweep(
    workloads: &[Workload],
    space: &Space,
    setup: &Setup,
    mut visit: impl FnMut(Point) -> Result<()>,
) -> Result<()> {
    space.check()?;
    setup.check()?;
    for workload in workloads {
        check_sizes(workload, space)?;
    }
    let is_slow = space.models.contains(&Model::Simulated);
    let batch_length = rayon::current_num_threads() * if is_slow { 8 } else { 16 * JOBS };
    for (number, workload) in workloads.iter().enumerate() {
        let baselines = Baselines::new(workload, space, setup.clone());
        let mut listed = space.memories();
        while let batch @ [_, ..] = &Vec::from_iter(listed.by_ref().take(batch_length))[..] {
            let memory = |&(dram, nvm, policy): &_| workload.memory(dram, nvm, policy);
            let memories = batch.iter().map(memory).collect::<Result<Vec<_>>>()?;
            let timed = |&model| workload.time_all(model, &memories, setup).into_iter();
            let mut by_model = Vec::from_iter(space.models.iter().map(timed));
            for &(dram, nvm, _) in batch {
                let answers = by_model.iter_mut().filter_map(Iterator::next);
                let (records, times) = answers.collect::<Result<_>>()?;
                let mut point = Point {
                    workload: number,
                    devices: 0,
                    sizes: Tiers { dram, nvm },
                    records,
                    times,
                };
                point
                    .records
                    .iter_mut()
                    .try_for_each(|record| baselines.attach(record))?;
                // Devices only price the counts, so one evaluation serves them all.
                for (at, (_, devices)) in space.devices.iter().enumerate() {
                    point.devices = at;
                    for record in &mut point.records {
                        record.reprice(devices);
                        place_anew(workload.profile(), record)?;
                    }
                    visit(point.clone())?;
                }
                if space.devices.is_empty() {
                    visit(point)?;
                }
            }
        }
    }
    Ok(())
}

impl Workload {
    /// The simulation of a record's memory, and of its baseline if it has one.
    pub fn simulate_like(&self, record: &Record, setup: &Setup) -> Result<Record> {
        let mut simulated = self.evaluate(Model::Simulated, &record.memory, setup)?;
        simulated.devices.clone_from(&record.devices);
        if let Some(baseline) = &record.baseline {
            simulated.baseline = Some(Arc::new(self.simulate_like(baseline, setup)?));
        }
        Ok(simulated)
    }
}

/// Finds a pair of sizes that makes no memory, before any row is out.
pub(super) fn check_sizes(workload: &Workload, space: &Space) -> Result<()> {
    let mut pairs = space
        .dram
        .iter()
        .flat_map(|dram| space.nvm.iter().map(move |nvm| (dram, nvm)));
    pairs.try_for_each(|(&dram, &nvm)| workload.memory(dram, nvm, Policy::two_lru(0)).map(drop))
}

/// Gives records their baselines. Neighbours mostly share one, so the last of each model is kept.
pub(super) struct Baselines<'a> {
    pub workload: &'a Workload,
    space: &'a Space,
    pub setup: Setup,
    latest: Mutex<Vec<Arc<Record>>>,
}

impl<'a> Baselines<'a> {
    pub fn new(workload: &'a Workload, space: &'a Space, setup: Setup) -> Self {
        Self {
            workload,
            space,
            setup,
            latest: Mutex::default(),
        }
    }

    pub fn attach(&self, record: &mut Record) -> Result<()> {
        let Some(baseline) = self.space.relative_to else {
            return Ok(());
        };
        // The lock is not held over an evaluation, whose thread may take up another meanwhile.
        let latest = || self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        let (total, known) = (record.memory.total_pages(), latest().clone());
        let memory = match (baseline, known.first()) {
            (Baseline::AllDram, _) => Memory::new(total, 0, Policy::two_lru(0))?,
            (Baseline::AllNvm, _) => Memory::new(0, total, Policy::two_lru(0))?,
            (Baseline::Memory(_), Some(known)) => known.memory,
            (Baseline::Memory(at), None) => {
                let (sizes, policy) = Listing::new(self.space).get(at as u64)?;
                self.workload.memory(sizes.dram, sizes.nvm, policy)?
            }
        };
        let model = record.model;
        record.baseline =
            (known.into_iter()).find(|known| (known.model, known.memory) == (model, memory));
        if record.baseline.is_none() {
            let baseline = Arc::new(self.workload.evaluate(model, &memory, &self.setup)?);
            let mut latest = latest();
            latest.retain(|known| known.model != model);
            latest.push(baseline.clone());
            record.baseline = Some(baseline);
        }
        Ok(())
    }
}
