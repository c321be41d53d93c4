//! Tuning with `calibrated` on a large space: `refined` prunes, and `calibrated` decides.
//!
//! `refined` answers for every configuration. A spread of them shows the range of the ratio between
//! the two models, for each field. A configuration goes to `calibrated` only if it could win with
//! the kindest ratio of that range, widened by half. Each one that goes can widen the range.

use rayon::prelude::*;

use super::Pick;
use super::front::Front;
use super::judge::Judge;
use crate::memory::{Model, Record};
use crate::{Error, Result};

/// How many configurations teach the ratios at first.
const SPREAD: u64 = 64;
const FIRST_BATCH: usize = 16;

/// The least and the greatest of `calibrated` over `refined`, for one field on one workload.
#[derive(Clone, Copy)]
struct Ratios {
    least: f64,
    greatest: f64,
}

impl Ratios {
    const UNKNOWN: Self = Self {
        least: f64::INFINITY,
        greatest: f64::NEG_INFINITY,
    };

    /// A size or a parameter is the same in both models, so its range stays at 1.
    fn learn(&mut self, calibrated: f64, refined: f64) {
        let ratio = calibrated / refined;
        if !ratio.is_nan() {
            self.least = self.least.min(ratio);
            self.greatest = self.greatest.max(ratio);
        }
    }

    /// The best that `calibrated` might say where `refined` says this.
    fn kindest(self, refined: f64, is_higher_better: bool) -> f64 {
        let slack = (self.greatest.max(1.0) - self.least.min(1.0)) / 2.0;
        let [a, b] = [self.least - slack, self.greatest + slack].map(|ratio| ratio * refined);
        match (a.is_finite() && b.is_finite(), is_higher_better) {
            (true, true) => a.max(b),
            (true, false) => a.min(b),
            (false, true) => f64::MAX,
            (false, false) => f64::MIN,
        }
    }
}

/// Each field of each workload in turn, with NaN for no value.
fn values(judge: &Judge<'_>, pick: &Pick) -> Vec<f64> {
    let fields = judge.search.fields();
    let of = |record| {
        fields
            .iter()
            .map(move |&field| Record::value(record, field))
    };
    pick.records
        .iter()
        .flat_map(of)
        .map(|value| value.unwrap_or(f64::NAN))
        .collect()
}

pub(super) fn search(
    judge: &Judge<'_>,
    front: &mut Front,
    progress: &mut dyn FnMut(),
) -> Result<()> {
    let (count, fields) = (judge.listing.len(), judge.search.fields().len());
    let like = judge.glance(Model::Calibrated, 0)?.records;
    let width = like.len() * fields;
    let mut refined = Vec::new();
    for places in super::batches(count) {
        let estimate = |&place: &u64| match judge.glance(Model::Refined, place) {
            Ok(pick) => Ok(values(judge, &pick)),
            // A policy that `refined` cannot take is never pruned.
            Err(Error::Unsupported { .. }) => Ok(vec![f64::NAN; width]),
            Err(error) => Err(error),
        };
        for estimate in places.par_iter().map(estimate).collect::<Vec<_>>() {
            refined.extend(estimate?);
            progress();
        }
    }
    let refined_at = |place: u64| &refined[place as usize * width..][..width];

    // Multiples of the golden ratio fall in step with no axis.
    let golden =
        |i: u64| (u128::from(i.wrapping_mul(0x9e37_79b9_7f4a_7c15)) * u128::from(count)) >> 64;
    let mut places: Vec<u64> = (0..SPREAD)
        .map(|i| golden(i) as u64)
        .chain([count - 1])
        .collect();
    let mut is_decided = vec![false; count as usize];
    let mut ratios = vec![Ratios::UNKNOWN; width];
    let mut batch = FIRST_BATCH;
    while !places.is_empty() {
        for (pick, &place) in judge.decide(&places, front)?.iter().zip(&places) {
            is_decided[place as usize] = true;
            let pairs = values(judge, pick).into_iter().zip(refined_at(place));
            for (ratios, (calibrated, &refined)) in ratios.iter_mut().zip(pairs) {
                ratios.learn(calibrated, refined);
            }
        }
        let at_best = |place| {
            judge.standing_by(&like, place, |workload, criterion, _, is_higher_better| {
                let at = workload * fields + criterion;
                Some(ratios[at].kindest(refined_at(place)[at], is_higher_better))
            })
        };
        let open = (0..count)
            .filter(|&place| !is_decided[place as usize])
            .map(at_best);
        let mut hopeful: Vec<_> = open.filter(|standing| front.would_take(standing)).collect();
        hopeful.sort_by(|a, b| a.order(b));
        places = hopeful
            .iter()
            .take(batch)
            .map(|standing| standing.place)
            .collect();
        batch = (2 * batch).min(1 << 14);
    }
    Ok(())
}
