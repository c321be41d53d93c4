//! Evaluating a whole space, in parallel and in a fixed order.

use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::Space;
use crate::Result;
use crate::memory::{Model, Policy, Record, Size};
use crate::model::{Setup, Workload};

/// One configuration's results.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// Which workload, by its place in the list.
    pub workload: usize,
    /// Which of the space's devices, or 0 if it has none.
    pub devices: usize,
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
    // Find a size that holds no page before any row is out.
    for workload in workloads {
        for &size in space.dram.iter().chain(&space.nvm) {
            workload.memory(size, size, Policy::two_lru(0))?;
        }
    }
    let per_thread = if space.models.contains(&Model::Simulated) {
        8
    } else {
        256
    };
    for (number, workload) in workloads.iter().enumerate() {
        let evaluate = |&(dram, nvm, policy): &(Size, Size, Policy)| {
            let memory = workload.memory(dram, nvm, policy)?;
            let timed = |&model: &Model| {
                let start = Instant::now();
                Ok((workload.evaluate(model, &memory, setup)?, start.elapsed()))
            };
            space
                .models
                .iter()
                .map(timed)
                .collect::<Result<(Vec<_>, Vec<_>)>>()
        };
        let mut memories = space.memories();
        while let batch @ [_, ..] = &memories
            .by_ref()
            .take(per_thread * rayon::current_num_threads())
            .collect::<Vec<_>>()[..]
        {
            for result in batch
                .par_iter()
                .with_max_len(8)
                .map(evaluate)
                .collect::<Vec<_>>()
            {
                let (records, times) = result?;
                // Devices only price the counts, so one evaluation serves them all.
                for devices in 0..space.devices.len().max(1) {
                    let mut records = records.clone();
                    if let Some((_, own)) = space.devices.get(devices) {
                        records
                            .iter_mut()
                            .for_each(|record| record.devices = own.clone());
                    }
                    visit(Point {
                        workload: number,
                        devices,
                        records,
                        times: times.clone(),
                    })?;
                }
            }
        }
    }
    Ok(())
}
