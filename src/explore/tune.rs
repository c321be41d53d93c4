//! The best configuration in a space, or the Pareto front of two metrics.

use super::{Goal, Space, continuous, sweep};
use crate::memory::{Memory, Record};
use crate::model::{Setup, Workload};
use crate::{Error, Result};

/// The answer to a [`Goal`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tuned {
    /// The best record, or the front from best to worst in the first objective. Of equals, the
    /// first in the space's order wins. It is empty if nothing meets the constraints.
    pub winners: Vec<Record>,
    /// If nothing does, the record that comes closest.
    pub nearest_miss: Option<Record>,
}

impl Tuned {
    fn offer(&mut self, goal: &Goal, record: Record) {
        let rank = goal.rank(&record);
        if rank.0 > 0.0 {
            let is_nearer = self
                .nearest_miss
                .as_ref()
                .is_none_or(|nearest| rank < goal.rank(nearest));
            if self.winners.is_empty() && is_nearer {
                self.nearest_miss = Some(record);
            }
            return;
        }
        self.nearest_miss = None;
        // With one objective every second cost is equal, so the front has one member.
        let costs = |r: &Record| {
            [
                goal.objective.cost(r),
                goal.against.map_or(0.0, |second| second.cost(r)),
            ]
        };
        let [first, second] = costs(&record);
        // Along the front the first cost rises and the second falls.
        let after = self.winners.partition_point(|held| costs(held)[0] <= first);
        if after == 0 || costs(&self.winners[after - 1])[1] > second {
            let from = self.winners.partition_point(|held| costs(held)[0] < first);
            let to = self
                .winners
                .partition_point(|held| costs(held)[1] >= second);
            self.winners.splice(from..to.max(from), [record]);
        }
    }
}

impl Goal {
    /// Fails if the goal cannot be asked of this space.
    pub fn check(&self, space: &Space, setup: &Setup) -> Result<()> {
        if space.models.len() > 1 || space.devices.len() > 1 {
            return Err(Error::request(
                "tune takes one --model and one --devices file; --check adds the simulation",
            ));
        }
        if let Some([low, high]) = self
            .mig_range
            .filter(|[low, high]| !(0.0 <= *low && low < high && *high <= 1.0))
        {
            return Err(Error::request(format!(
                "--mig is {low}..{high}, but it is a chance: give a range within 0..1"
            )));
        }
        self.space(space).check()?;
        self.metrics()
            .into_iter()
            .try_for_each(|metric| space.check_metric(metric, setup.access_rate.is_some()))
    }

    /// The space with one stand-in for a continuous `mig`.
    fn space(&self, space: &Space) -> Space {
        let migs = self
            .mig_range
            .map_or_else(|| space.migs.clone(), |range| vec![range[0]]);
        let mut space = space.clone();
        space.migs = migs;
        space
    }
}

/// Searches a space. `progress` is called after each of its configurations.
pub fn tune(
    workload: &Workload,
    space: &Space,
    goal: &Goal,
    setup: &Setup,
    mut progress: impl FnMut(),
) -> Result<Tuned> {
    goal.check(space, setup)?;
    let mut tuned = Tuned {
        winners: Vec::new(),
        nearest_miss: None,
    };
    sweep(
        std::slice::from_ref(workload),
        &goal.space(space),
        setup,
        |point| {
            for record in point.records {
                let Some(range) = goal
                    .mig_range
                    .filter(|_| record.memory.policy.mig().is_some())
                else {
                    tuned.offer(goal, record);
                    continue;
                };
                let setup = Setup {
                    devices: record.devices.clone(),
                    ..setup.clone()
                };
                let model = |mig| {
                    let memory = Memory {
                        policy: record.memory.policy.with("mig", mig)?,
                        ..record.memory
                    };
                    workload.evaluate(record.model, &memory, &setup)
                };
                continuous::candidates(goal, range, model)?
                    .into_iter()
                    .for_each(|found| tuned.offer(goal, found));
            }
            progress();
            Ok(())
        },
    )?;
    Ok(tuned)
}
