//! Evaluating one configuration on every workload, and ranking it.

use super::criteria::Aim;
use super::front::{Front, Standing};
use super::search::{Cost, Pick, Search};
use crate::Result;
use crate::explore::Space;
use crate::explore::listing::Listing;
use crate::explore::sweep::Baselines;
use crate::memory::{Field, Model, Policy, Record, Size, Tiers};
use crate::model::{Setup, Workload};

pub(super) struct Judge<'a> {
    pub search: &'a Search,
    pub listing: Listing<'a>,
    space: &'a Space,
    /// One for each workload. Margins take time, so most configurations go without.
    quick: Vec<Baselines<'a>>,
    with_margins: Vec<Baselines<'a>>,
}

impl<'a> Judge<'a> {
    pub fn new(
        search: &'a Search,
        workloads: &'a [Workload],
        space: &'a Space,
        setup: &Setup,
    ) -> Self {
        let setup = |margins| Setup {
            devices: space
                .devices
                .first()
                .map_or(&setup.devices, |own| &own.1)
                .clone(),
            margins,
            ..setup.clone()
        };
        let baselines = |margins| {
            let of = |workload| Baselines::new(workload, space, setup(margins));
            workloads.iter().map(of).collect()
        };
        Self {
            search,
            listing: Listing::new(space),
            space,
            quick: baselines(false),
            with_margins: baselines(true),
        }
    }

    pub fn model(&self) -> Model {
        self.space.models[0]
    }

    /// Every place in the space, as many at a time as are worth sharing among threads.
    pub fn batches(&self) -> impl Iterator<Item = Vec<u64>> + use<> {
        const BATCH: u64 = 256;
        let count = self.listing.len();
        let batch = move |first| (first..count.min(first + BATCH)).collect();
        (0..count).step_by(BATCH as usize).map(batch)
    }

    fn evaluate(
        &self,
        model: Model,
        baselines: &[Baselines],
        configurations: &[(Tiers<Size>, Policy)],
    ) -> Result<Vec<Pick>> {
        let empty = |&(sizes, _): &_| Pick {
            sizes,
            records: Vec::new(),
        };
        let mut picks = Vec::from_iter(configurations.iter().map(empty));
        for baselines @ Baselines {
            workload, setup, ..
        } in baselines
        {
            let memory = |&(Tiers { dram, nvm }, policy): &_| workload.memory(dram, nvm, policy);
            let memories = configurations
                .iter()
                .map(memory)
                .collect::<Result<Vec<_>>>()?;
            let records = workload.evaluate_all(model, &memories, setup)?;
            for (pick, mut record) in picks.iter_mut().zip(records) {
                baselines.attach(&mut record)?;
                pick.records.push(record);
            }
        }
        Ok(picks)
    }

    /// The configurations at these places in the space, without margins.
    pub fn without_margins(&self, model: Model, places: &[u64]) -> Result<Vec<Pick>> {
        let listed = places.iter().map(|&place| self.listing.get(place));
        self.evaluate(model, &self.quick, &listed.collect::<Result<Vec<_>>>()?)
    }

    /// Any configurations, as they would be reported.
    pub fn examine_all(&self, configurations: &[(Tiers<Size>, Policy)]) -> Result<Vec<Pick>> {
        self.evaluate(self.model(), &self.with_margins, configurations)
    }

    pub fn examine(&self, sizes: Tiers<Size>, policy: Policy) -> Result<Pick> {
        Ok(self.examine_all(&[(sizes, policy)])?.remove(0))
    }

    /// Evaluates these places and offers them to the front. It returns them without margins.
    pub fn decide(&self, places: &[u64], front: &mut Front) -> Result<Vec<Pick>> {
        let picks = self.without_margins(self.model(), places)?;
        let standings = picks
            .iter()
            .zip(places)
            .map(|(pick, &at)| (self.standing(pick, at), pick));
        let mut ranked: Vec<_> = standings.collect();
        // A margin can only lower a standing, so with the best first few need one.
        ranked.sort_by(|a, b| a.0.order(&b.0));
        for (standing, pick) in ranked {
            if !front.would_take(&standing) {
                continue;
            }
            let pick = if self.model() == Model::Calibrated {
                self.examine(pick.sizes, pick.policy())?
            } else {
                pick.clone()
            };
            front.offer(self.standing(&pick, standing.place), pick);
        }
        Ok(picks)
    }

    pub fn standing(&self, pick: &Pick, place: u64) -> Standing {
        let (records, aims) = (&pick.records, self.search.aims().count());
        self.standing_by(
            records,
            place,
            |workload, criterion, field, _| match criterion.checked_sub(aims) {
                Some(bound) => self.search.bounds[bound].cautious_value(&records[workload]),
                None => field.compared(&records[workload]),
            },
        )
    }

    /// `value` takes a workload's number, a criterion's place in [`Search::fields`], its field,
    /// and whether higher is better. `like` has any record of each workload.
    pub fn standing_by(
        &self,
        like: &[Record],
        place: u64,
        value: impl Fn(usize, usize, Field, bool) -> Option<f64>,
    ) -> Standing {
        let search = self.search;
        let cost = |criterion: usize, Aim { field, is_maximum }: Aim| {
            let values =
                (0..like.len()).map(|workload| value(workload, criterion, field, is_maximum));
            search
                .summary
                .cost(values.collect::<Option<_>>()?, is_maximum)
        };
        let second_cost = search
            .against
            .map_or(Some(Cost::default()), |aim| cost(1, aim));
        let (mut excess, (cost, second_cost)) = match cost(0, search.aim).zip(second_cost) {
            Some(costs) => (0.0, costs),
            None => (f64::INFINITY, (Cost::UNDEFINED, Cost::UNDEFINED)),
        };
        for (bound, criterion) in search.bounds.iter().zip(search.aims().count()..) {
            for (workload, like) in like.iter().enumerate() {
                excess += bound.excess(
                    value(workload, criterion, bound.field(), !bound.is_upper),
                    like,
                );
            }
        }
        Standing {
            excess,
            cost,
            second_cost,
            place,
        }
    }
}
