//! The profile of a miniature.

use pulp::Arch;

use super::Visit;
use crate::profile::pipeline::Pipeline;
use crate::profile::{Parts, Profile};
use crate::trace::{Reading, Touch};

impl Profile {
    /// Profiles visits on the calling thread. The first `warmup` of them are not counted.
    pub(crate) fn of_visits(visits: &[Visit], warmup: usize, parts: Parts) -> Self {
        let accesses = |visit: &Visit| 1 + u64::from(visit.repeats());
        let warmup = visits[..warmup].iter().map(accesses).sum();
        let mut pipeline = Pipeline::new(Arch::new(), warmup, parts);
        let mut batch = Vec::new();
        for visit in visits {
            batch.extend(visit.touches());
            if batch.len() >= Touch::BATCH {
                pipeline.take(std::mem::take(&mut batch));
            }
        }
        pipeline.take(batch);
        pipeline.finish(Reading {
            warmup,
            ..Reading::default()
        })
    }
}
