//! The best configuration in a space, or the Pareto front of two fields.

mod continuous;
mod criteria;
mod front;
mod judge;
mod prune;
mod search;

use rayon::prelude::*;

pub use criteria::{Aim, Bound};
pub use search::{Pick, Picks, Search, Summary};

use super::Space;
use super::sweep::check_sizes;
use crate::base::option::Opt;
use crate::memory::Model;
use crate::model::{Setup, Workload};
use crate::{Error, Result};
use front::Front;
use judge::Judge;

/// Up to this many configurations, `calibrated` answers for all.
const UNPRUNED: u64 = 256;

impl Search {
    /// Fails if the question cannot be asked of this space.
    pub fn check(&self, space: &Space, setup: &Setup) -> Result<()> {
        self.check_untimed(space, setup)?;
        let has_rate = setup.access_rate.or(setup.run_time).is_some();
        (self.fields().into_iter()).try_for_each(|field| space.check_field(field, has_rate))
    }

    /// The same, but for the access rate, which the workloads may bring.
    pub(crate) fn check_untimed(&self, space: &Space, setup: &Setup) -> Result<()> {
        if space.models.len() > 1 || space.devices.len() > 1 {
            return Err(Error::request(format!(
                "tuning takes one {} and one {} file",
                Opt("model"),
                Opt("devices")
            )));
        }
        if let Some((parameter, [low, high])) = self.interval {
            [low, high]
                .iter()
                .try_for_each(|&end| parameter.check(end))?;
            if low >= high || parameter.kind().is_whole() {
                let name = parameter.name();
                return Err(Error::request(format!(
                    "{name} cannot vary over all of {low}..{high}"
                )));
            }
        }
        self.listed(space).check()?;
        setup.check()?;
        (self.fields().into_iter()).try_for_each(|field| space.check_field(field, true))
    }

    /// The space that is searched: a continuous parameter gets a grid under `calibrated`, which is
    /// too slow to close in on every configuration, and otherwise one stand-in.
    pub fn listed(&self, space: &Space) -> Space {
        let mut space = space.clone();
        if let Some((parameter, interval)) = self.interval {
            let values = if space.models == [Model::Calibrated] {
                continuous::grid(interval)
            } else {
                vec![interval[0]]
            };
            // An interval for a parameter that no policy has changes nothing.
            drop(space.set(parameter.name(), values));
        }
        space
    }

    /// Finds one configuration for all the workloads. `progress` is called once for each
    /// configuration of [the space that is searched](Self::listed).
    pub fn run(
        &self,
        workloads: &[Workload],
        space: &Space,
        setup: &Setup,
        mut progress: impl FnMut(),
    ) -> Result<Picks> {
        self.check_untimed(space, setup)?;
        space.check_timing(&self.fields(), workloads, setup)?;
        if workloads.is_empty() {
            return Err(Error::request("nothing to tune for: give a workload"));
        }
        workloads
            .iter()
            .try_for_each(|workload| check_sizes(workload, space))?;
        let space = self.listed(space);
        let (judge, mut front) = (Judge::new(self, workloads, &space, setup), Front::default());
        let is_calibrated = judge.model() == Model::Calibrated;
        if is_calibrated && judge.listing.len() > UNPRUNED {
            prune::search(&judge, &mut front, &mut progress)?;
        } else {
            for places in judge.batches() {
                if self.interval.is_some() && !is_calibrated {
                    self.close_in(&judge, &places, &mut front)?;
                } else {
                    judge.decide(&places, &mut front)?;
                }
                places.iter().for_each(|_| progress());
            }
        }
        if is_calibrated && self.against.is_none() {
            self.close_in(&judge, front.leader().as_slice(), &mut front)?;
        }
        front.finish().ok_or_else(|| {
            let names: Vec<&str> = self.aims().map(|aim| aim.field.name()).collect();
            Error::request(format!(
                "no configuration has a value of {} to compare; look for the root or geometric \
                 mean of a negative number, or for 0/0",
                names.join(" and ")
            ))
        })
    }

    /// Offers the best of the continuous parameter, if there is one, at each of these places.
    fn close_in(&self, judge: &Judge<'_>, places: &[u64], front: &mut Front) -> Result<()> {
        let Some((parameter, interval)) = self.interval else {
            return Ok(());
        };
        let candidates = |&place: &u64| continuous::candidates(judge, place, parameter, interval);
        let found: Vec<_> = places.par_iter().map(candidates).collect();
        for (picks, &place) in found.into_iter().zip(places) {
            for pick in picks? {
                front.offer(judge.standing(&pick, place), pick);
            }
        }
        Ok(())
    }
}
