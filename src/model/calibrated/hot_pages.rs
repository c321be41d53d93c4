//! What the pages' exact totals show a sample to have missed.
//!
//! A few pages can take most of the accesses, and be in the miniature too seldom or too often. Its
//! halves then agree, and are wrong alike. That is harmless under a policy that soon moves a hot
//! page to DRAM, but not under one that leaves it where it landed.

use std::ops::Add;

use super::events::Events;
use super::question::Question;
use super::sample::scaled;
use super::stand_in::stand_in;
use crate::memory::{Mechanism, ReadWrite};
use crate::model::refined::Case;
use crate::profile::miniature::Miniature;

/// The hits that NVM serves if each of these pages is put there once.
fn served(question: &Question, totals: impl Iterator<Item = ReadWrite<u64>>) -> ReadWrite<f64> {
    let promoting = match stand_in(question.mechanism) {
        Case::Thresholds(threshold) => threshold.map(|threshold| threshold + 1.0),
        Case::Chances(chance) => chance.map(f64::recip),
        Case::RandomVictims { mig } => ReadWrite::both(mig.recip()),
        Case::ClockDwf { .. } => ReadWrite::from([f64::INFINITY, 1.0]),
    };
    // A hot page waits for one epoch's end.
    let longest_share = match question.mechanism {
        Mechanism::Rules(rules) if rules.epoch.limit > 0.0 => {
            (rules.epoch.every / question.refined.profile.accesses() as f64).min(1.0)
        }
        _ => 1.0,
    };
    let until_promoted = |total: ReadWrite<u64>| {
        let total = total.map(|count| count as f64);
        let share = (promoting.read / total.read).min(promoting.write / total.write);
        total.map(|count| count * share.min(longest_share))
    };
    let mut hits = totals
        .map(until_promoted)
        .fold(ReadWrite::both(0.0), Add::add);
    if let Mechanism::ClockDwf { .. } = question.mechanism {
        hits.write = 0.0;
    }
    hits
}

/// The events if NVM's hits are off by as much as the miniature is off in [`served`]: for all the
/// pages, or for those that find DRAM full at their first touch.
pub fn at_worst(miniature: &Miniature, question: &Question, events: Events) -> Events {
    let Some(totals) = &question.refined.profile.totals else {
        return events;
    };
    let frames = [question.sizes, scaled(question, miniature)].map(|sizes| sizes.dram as usize);
    let [all, late] = [[0, 0], frames].map(|[in_trace, in_sample]| {
        let exact = served(question, totals.iter().skip(in_trace));
        let sampled = served(question, miniature.totals().iter().copied().skip(in_sample));
        ReadWrite::from_fn(|kind| exact[kind] - sampled[kind] / miniature.share().max(f64::EPSILON))
    });
    let nvm_hits = ReadWrite::from_fn(|kind| {
        let worse = if late[kind].abs() > all[kind].abs() {
            late
        } else {
            all
        };
        (events.nvm_hits[kind] + worse[kind]).max(0.0)
    });
    Events { nvm_hits, ..events }
}
