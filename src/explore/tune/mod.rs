//! The best configuration in a space, or the Pareto front of two fields.

mod continuous;
mod criteria;
mod front;
mod goal;
mod judge;
mod prune;

use rayon::prelude::*;

pub use criteria::{Aim, Bound};
pub use goal::{Constraint, Goal, Objective, Tuned, tune};

use super::Space;
use super::sweep::check_sizes;
use crate::base::names::named_enum;
use crate::base::option::Opt;
use crate::export::geometric_mean;
use crate::memory::{Field, Model, Parameter, Policy, Record, Size, Tiers};
use crate::model::{Setup, Workload};
use crate::{Error, Result};
use front::Front;
use judge::Judge;

/// Up to this many configurations, `calibrated` answers for all.
const UNPRUNED: u64 = 256;

named_enum! {
    /// How the values of several workloads become one.
    pub enum Summary as "summary" {
        /// Their arithmetic mean.
        Mean = "mean",
        /// Their geometric mean, in which a long trace weighs no more than a short one.
        Geomean = "geomean",
        /// The worst of them.
        Worst = "worst",
    }
}

impl Summary {
    fn of(self, values: &[f64], is_higher_better: bool) -> Option<f64> {
        let all = values.iter().copied();
        let summary = match (values, self) {
            (&[only], _) => Some(only),
            (_, Self::Mean) => Some(all.map(|value| value / values.len() as f64).sum()),
            (_, Self::Geomean) => geometric_mean(all.map(|value| value.max(0.0))),
            (_, Self::Worst) => all.reduce(if is_higher_better { f64::min } else { f64::max }),
        };
        summary.filter(|summary| !summary.is_nan())
    }
}

/// A designer's question.
///
/// ```
/// use tierform::explore::{Aim, Bound, Search, Space, parse_list};
/// use tierform::model::{Setup, Workload};
/// use tierform::profile::Profile;
/// use tierform::trace::{Input, TraceOptions};
///
/// let trace = Input::stream("loop", &b"a000 R\nb000 W\nc000 R\na000 R\nb000 R\n"[..]);
/// let profile = Profile::read(vec![trace], &TraceOptions::default())?;
/// let mut space = Space::new(parse_list("1..3")?, parse_list("0..3")?);
/// let mut search = Search::new(Aim::minimize(space.define("cost=dram_pages+nvm_pages/4")?));
/// search.bounds.push(Bound::parse("hit_ratio>=40%", &[])?);
/// let workloads = [Workload::from_profile("loop", profile)];
/// let picks = search.run(&workloads, &space, &Setup::default(), || {})?;
/// assert_eq!(picks.winners[0].records[0].value(search.aim.field), Some(1.5));
/// # Ok::<(), tierform::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Search {
    /// What to make best.
    pub aim: Aim,
    /// A second aim. With one, the answer is the Pareto front of the two.
    pub against: Option<Aim>,
    /// What an answer must keep on every workload, with `calibrated`'s margin counted.
    pub bounds: Vec<Bound>,
    /// A parameter that may take any value in an interval, in place of the space's list.
    pub interval: Option<(&'static Parameter, [f64; 2])>,
    /// How an aim is summed up over several workloads. Default: the mean.
    pub summary: Summary,
}

/// One configuration's results.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pick {
    /// The sizes as the space gives them.
    pub sizes: Tiers<Size>,
    /// A record for each workload.
    pub records: Vec<Record>,
}

impl Pick {
    fn policy(&self) -> Policy {
        self.records[0].memory.policy
    }
}

/// The answer to a [`Search`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Picks {
    /// The best, or the front from best to worst in the first aim. Of equals, the first in the
    /// space's order wins. It is empty if nothing keeps the bounds.
    pub winners: Vec<Pick>,
    /// If nothing does, what comes closest.
    pub nearest_miss: Option<Pick>,
}

impl Search {
    /// One aim, with no bounds.
    pub fn new(aim: Aim) -> Self {
        Self {
            aim,
            against: None,
            bounds: Vec::new(),
            interval: None,
            summary: Summary::Mean,
        }
    }

    fn aims(&self) -> impl Iterator<Item = Aim> {
        [self.aim].into_iter().chain(self.against)
    }

    /// The field of each aim, and then of each bound.
    pub fn fields(&self) -> Vec<Field> {
        let aims = self.aims().map(|aim| aim.field);
        aims.chain(self.bounds.iter().map(Bound::field)).collect()
    }

    /// Fails if the question cannot be asked of this space.
    pub fn check(&self, space: &Space, setup: &Setup) -> Result<()> {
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
        let has_rate = setup.access_rate.is_some();
        self.fields()
            .into_iter()
            .try_for_each(|field| space.check_field(field, has_rate))
    }

    /// The space that is searched: a continuous parameter gets a grid under `calibrated`, which is
    /// too slow to close in on every configuration, and otherwise one stand-in.
    pub fn listed(&self, space: &Space) -> Space {
        let mut space = space.clone();
        if let Some((parameter, interval)) = self.interval {
            let values = match space.models == [Model::Calibrated] {
                true => continuous::grid(interval),
                false => vec![interval[0]],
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
        self.check(space, setup)?;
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
            for places in batches(judge.listing.len()) {
                match self.interval.is_some() && !is_calibrated {
                    true => self.close_in(&judge, &places, &mut front)?,
                    false => drop(judge.decide(&places, &mut front)?),
                }
                places.iter().for_each(|_| progress());
            }
        }
        if is_calibrated && self.against.is_none() {
            self.close_in(&judge, front.leader().as_slice(), &mut front)?;
        }
        Ok(front.finish())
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

/// The places from 0 up to `count`, as many at a time as are worth sharing among threads.
fn batches(count: u64) -> impl Iterator<Item = Vec<u64>> {
    const BATCH: u64 = 256;
    (0..count.div_ceil(BATCH)).map(move |at| (at * BATCH..count.min((at + 1) * BATCH)).collect())
}
