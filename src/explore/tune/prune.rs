//! Tuning with `calibrated` on a large space: `refined` prunes, and `calibrated` decides.
//!
//! `refined` answers for every configuration, and `calibrated` for a spread of them, which shows
//! the ratio between the two for each field. A further configuration goes to `calibrated` only if
//! it could win with the kindest ratio of its decided neighbours, and some slack. Each one that
//! goes is a neighbour of others in turn. The slack is a rule of thumb, so a narrow dip in the
//! ratio can hide a better configuration. The winner is always `calibrated`'s own answer.

use rayon::prelude::*;

use super::front::{Front, Standing};
use super::judge::Judge;
use super::search::{Pick, Summary};
use crate::base::random::GOLDEN;
use crate::memory::{Model, Record};
use crate::{Error, Result};

/// How many configurations are decided before any is pruned.
const SPREAD: u64 = 96;
/// The decided configurations whose ratios stand for an undecided one's: two on each side in a plane.
const NEIGHBOURS: usize = 8;
/// Batches start small, while each teaches much about the ratios, and grow by half to a size that
/// bounds the memory of their records.
const FIRST_BATCH: usize = 16;
const LARGEST_BATCH: usize = 1 << 13;

/// The least and the greatest of `calibrated` over `refined`, for one field on one workload.
#[derive(Clone, Copy)]
struct Ratios {
    least: f64,
    greatest: f64,
}

impl Ratios {
    /// It leaves out NaN, and is unbounded if nothing is left.
    fn among(ratios: impl Iterator<Item = f64> + Clone) -> Self {
        let known = ratios.filter(|ratio| !ratio.is_nan());
        Self {
            least: known.clone().reduce(f64::min).unwrap_or(f64::NEG_INFINITY),
            greatest: known.reduce(f64::max).unwrap_or(f64::INFINITY),
        }
    }

    /// Wider on each side by half its own width, and by a tenth of the most that `refined` is off
    /// in `all`. A size or a parameter is the same in both models, and gets no slack.
    fn with_slack(self, all: Self) -> Self {
        let bias = all.greatest.max(1.0) - all.least.min(1.0);
        let slack = (self.greatest - self.least) / 2.0 + bias / 10.0;
        Self {
            least: self.least - slack,
            greatest: self.greatest + slack,
        }
    }

    /// The best that `calibrated` might say where `refined` says this.
    fn kindest(self, refined: f64, is_higher_better: bool) -> f64 {
        let [a, b] = [self.least, self.greatest].map(|ratio| ratio * refined);
        match (a.is_finite() && b.is_finite(), is_higher_better) {
            (true, true) => a.max(b),
            (true, false) => a.min(b),
            (false, true) => f64::INFINITY,
            (false, false) => f64::NEG_INFINITY,
        }
    }
}

struct Decided {
    position: Vec<f64>,
    ratios: Vec<f64>,
}

struct Pruner<'a> {
    judge: &'a Judge<'a>,
    /// Any record of each workload.
    like: Vec<Record>,
    /// The values in one row: each field of each workload in turn.
    width: usize,
    /// A row for each configuration, with NaN for no value.
    refined: Vec<f64>,
    decided: Vec<Decided>,
}

impl Pruner<'_> {
    fn row(&self, pick: &Pick) -> Vec<f64> {
        let fields = self.judge.search.fields();
        let of = |record| {
            fields
                .iter()
                .map(move |&field| field.compared(record).unwrap_or(f64::NAN))
        };
        pick.records.iter().flat_map(of).collect()
    }

    fn refined_at(&self, place: u64) -> &[f64] {
        &self.refined[place as usize * self.width..][..self.width]
    }

    fn estimate_all(&mut self, progress: &mut dyn FnMut()) -> Result<()> {
        for places in self.judge.batches() {
            let estimate = |&place: &u64| match self.judge.without_margins(Model::Refined, &[place])
            {
                Ok(picks) => Ok(self.row(&picks[0])),
                // A policy that `refined` cannot take is never pruned.
                Err(Error::Unsupported { .. }) => Ok(vec![f64::NAN; self.width]),
                Err(error) => Err(error),
            };
            for row in places.par_iter().map(estimate).collect::<Vec<_>>() {
                self.refined.extend(row?);
                progress();
            }
        }
        Ok(())
    }

    fn decide(&mut self, places: &[u64], front: &mut Front) -> Result<()> {
        for (pick, &place) in self.judge.decide(places, front)?.iter().zip(places) {
            let pairs = self.row(pick).into_iter().zip(self.refined_at(place));
            let ratios: Vec<f64> = pairs
                .map(|(calibrated, refined)| calibrated / refined)
                .collect();
            if ratios.iter().any(|ratio| !ratio.is_nan()) {
                let position = self.judge.listing.position(place);
                self.decided.push(Decided { position, ratios });
            }
        }
        Ok(())
    }

    fn ratios<'d>(&self, decided: impl Iterator<Item = &'d Decided> + Clone) -> Vec<Ratios> {
        let among = |at| Ratios::among(decided.clone().map(move |d| d.ratios[at]));
        (0..self.width).map(among).collect()
    }

    fn ratios_near(&self, place: u64) -> Vec<Ratios> {
        let position = self.judge.listing.position(place);
        let distance = |other: &Decided| {
            let gaps = position
                .iter()
                .zip(&other.position)
                .map(|(a, b)| (a - b) * (a - b));
            gaps.sum::<f64>()
        };
        let mut near: Vec<(f64, &Decided)> =
            self.decided.iter().map(|d| (distance(d), d)).collect();
        if near.len() > NEIGHBOURS {
            near.select_nth_unstable_by(NEIGHBOURS, |a, b| a.0.total_cmp(&b.0));
        }
        self.ratios(near.iter().take(NEIGHBOURS).map(|near| near.1))
    }

    fn at_best(&self, place: u64, ratios: &[Ratios], all: &[Ratios]) -> Standing {
        let (search, fields) = (self.judge.search, self.width / self.like.len());
        self.judge.standing_by(
            &self.like,
            place,
            |workload, criterion, _, is_higher_better| {
                let at = workload * fields + criterion;
                let ratios = ratios[at].with_slack(all[at]);
                let kindest = ratios.kindest(self.refined_at(place)[at], is_higher_better);
                let is_geometric = search.summary == Summary::Geomean && self.like.len() > 1;
                // The slack must not take a value out of the mean's domain.
                let is_floored = is_geometric && criterion < search.aims().count();
                Some(if is_floored {
                    kindest.max(0.0)
                } else {
                    kindest
                })
            },
        )
    }

    /// The open places that could still win, from the most promising.
    fn hopeful(&self, open: &[u64], front: &Front) -> Vec<Standing> {
        let all = self.ratios(self.decided.iter());
        let hope = |&place: &u64| {
            // Finding neighbours takes time, and most places fail even on the ratios of all.
            let has_hope = front.would_take(&self.at_best(place, &all, &all));
            let standing = has_hope.then(|| self.at_best(place, &self.ratios_near(place), &all));
            standing.filter(|standing| front.would_take(standing))
        };
        let mut hopeful: Vec<Standing> = open.par_iter().filter_map(hope).collect();
        hopeful.sort_by(Standing::order);
        hopeful
    }
}

pub(super) fn search(
    judge: &Judge<'_>,
    front: &mut Front,
    progress: &mut dyn FnMut(),
) -> Result<()> {
    let (count, like) = (
        judge.listing.len(),
        judge
            .without_margins(Model::Calibrated, &[0])?
            .remove(0)
            .records,
    );
    let mut pruner = Pruner {
        judge,
        width: like.len() * judge.search.fields().len(),
        like,
        refined: Vec::new(),
        decided: Vec::new(),
    };
    pruner.estimate_all(progress)?;
    // Multiples of the golden ratio fall in step with no axis.
    let golden = |i: u64| u128::from(i.wrapping_mul(GOLDEN));
    let spread = (0..SPREAD).map(|i| ((golden(i) * u128::from(count)) >> 64) as u64);
    let mut places: Vec<u64> = spread.chain([count - 1]).collect();
    let (mut open, mut batch) = (Vec::from_iter(0..count), FIRST_BATCH);
    while !places.is_empty() {
        pruner.decide(&places, front)?;
        places.sort();
        open.retain(|place| places.binary_search(place).is_err());
        let hopeful = pruner.hopeful(&open, front);
        // Half of a batch is the most promising, and half teaches the ratios among the rest.
        let stride = hopeful.len().div_ceil(batch).max(1);
        let chosen = hopeful
            .iter()
            .take(batch)
            .chain(hopeful.iter().skip(batch).step_by(stride));
        places = chosen.map(|standing| standing.place).collect();
        batch = (batch + batch / 2).min(LARGEST_BATCH);
    }
    Ok(())
}
