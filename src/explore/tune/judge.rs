//! Evaluating one configuration on every workload, and ranking it.

use rayon::prelude::*;

use super::front::{Front, Standing};
use super::{Aim, Pick, Search};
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

    fn evaluate(
        &self,
        model: Model,
        baselines: &[Baselines],
        sizes: Tiers<Size>,
        policy: Policy,
    ) -> Result<Pick> {
        let record = |baselines: &Baselines| {
            let workload = baselines.workload;
            let memory = workload.memory(sizes.dram, sizes.nvm, policy)?;
            let mut record = workload.evaluate(model, &memory, &baselines.setup)?;
            baselines.attach(&mut record)?;
            Ok(record)
        };
        let records = baselines.iter().map(record).collect::<Result<_>>()?;
        Ok(Pick { sizes, records })
    }

    /// The configuration at this place in the space, without margins.
    pub fn glance(&self, model: Model, place: u64) -> Result<Pick> {
        let (sizes, policy) = self.listing.get(place)?;
        self.evaluate(model, &self.quick, sizes, policy)
    }

    /// Any configuration, as it would be reported.
    pub fn examine(&self, sizes: Tiers<Size>, policy: Policy) -> Result<Pick> {
        self.evaluate(self.model(), &self.with_margins, sizes, policy)
    }

    /// Evaluates these places and offers them to the front. It returns them without margins.
    pub fn decide(&self, places: &[u64], front: &mut Front) -> Result<Vec<Pick>> {
        let picks: Vec<_> = places
            .par_iter()
            .map(|&at| self.glance(self.model(), at))
            .collect();
        let picks = picks.into_iter().collect::<Result<Vec<_>>>()?;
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
            let pick = match self.model() == Model::Calibrated {
                true => self.examine(pick.sizes, pick.policy())?,
                false => pick.clone(),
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
                None => records[workload].value(field),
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
            let values = values.collect::<Option<Vec<f64>>>();
            let summary = values.and_then(|values| search.summary.of(&values, is_maximum));
            summary.map_or(
                f64::INFINITY,
                |value| if is_maximum { -value } else { value },
            )
        };
        let mut excess = 0.0;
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
            cost: cost(0, search.aim),
            second_cost: search.against.map_or(0.0, |aim| cost(1, aim)),
            place,
        }
    }
}
