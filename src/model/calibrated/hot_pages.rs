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

/// For how long a hot page is in use, in accesses of the trace.
///
/// A page whose accesses are spread evenly over a stretch of length L has a standard deviation of
/// L/√12 in time. The mean over the pages is weighted by their heat squared, so the hottest decide.
pub fn busy_time(miniature: &Miniature) -> f64 {
    // Each page's sums of 1, t and t² over its accesses.
    let mut moments = vec![[0.0; 3]; miniature.pages() as usize];
    let records = std::iter::zip(&miniature.visits, &miniature.spans).skip(miniature.warmup);
    for (visit, span) in records {
        let (accesses, time) = (1.0 + f64::from(visit.repeats()), span.start as f64);
        let [count, times, squares] = &mut moments[visit.touch.page()];
        *count += accesses;
        *times += accesses * time;
        *squares += accesses * time * time;
    }
    let (mut lengths, mut weights) = (0.0, 0.0);
    for [count, times, squares] in moments {
        lengths += count * (12.0 * (count * squares - times * times).max(0.0)).sqrt();
        weights += count * count;
    }
    (lengths / weights).max(1.0)
}

/// A miniature, with its [`busy_time`].
#[derive(Clone, Copy)]
pub struct HotPages<'a> {
    pub miniature: &'a Miniature,
    pub busy_time: f64,
}

impl HotPages<'_> {
    /// The least and the most of its accesses that a hot page makes while it waits for its turn.
    fn waiting_shares(self, mechanism: Mechanism) -> [f64; 2] {
        let Mechanism::Rules(rules) = mechanism else {
            return [0.0, 1.0];
        };
        // A limit that scales to a quarter of a page lets the miniature promote in one period of
        // four. It then cannot show what the trace's hottest pages gain in the other three.
        let periods_apart = |limit: f64| (limit * self.miniature.share()).recip();
        let least = match periods_apart(rules.limit) {
            periods @ 1.0.. => rules.per * periods,
            _ => 0.0,
        };
        let most = rules.epoch.every * periods_apart(rules.epoch.limit).max(1.0);
        [least, most].map(|wait| (wait / self.busy_time).min(1.0))
    }

    /// The hits that NVM serves if each of these pages is put there once.
    fn served(
        self,
        mechanism: Mechanism,
        totals: impl Iterator<Item = ReadWrite<u64>>,
    ) -> ReadWrite<f64> {
        let promoting = match stand_in(mechanism) {
            Case::Thresholds(threshold) => threshold.map(|threshold| threshold + 1.0),
            Case::Chances(chance) => chance.map(f64::recip),
            Case::RandomVictims { mig } => ReadWrite::both(mig.recip()),
            Case::ClockDwf { .. } => ReadWrite::from([f64::INFINITY, 1.0]),
        };
        let [least, most] = self.waiting_shares(mechanism);
        let until_promoted = |total: ReadWrite<u64>| {
            let total = total.map(|count| count as f64);
            let share = (promoting.read / total.read).min(promoting.write / total.write);
            total.map(|count| count * share.max(least).min(most))
        };
        let mut hits = totals
            .map(until_promoted)
            .fold(ReadWrite::both(0.0), Add::add);
        if let Mechanism::ClockDwf { .. } = mechanism {
            hits.write = 0.0;
        }
        hits
    }

    /// The events if NVM's hits are off by as much as the miniature is off in [`Self::served`]: for
    /// all the pages, or for those that find DRAM full at their first touch.
    pub fn at_worst(self, question: &Question, events: Events) -> Events {
        let (miniature, mechanism) = (self.miniature, question.mechanism);
        let Some(totals) = &question.refined.profile.totals else {
            return events;
        };
        let frames = [question.sizes, scaled(question, miniature)].map(|sizes| sizes.dram as usize);
        let [all, late] = [[0, 0], frames].map(|[in_trace, in_sample]| {
            let exact = self.served(mechanism, totals.iter().skip(in_trace));
            let sampled = self.served(
                mechanism,
                miniature.totals().iter().copied().skip(in_sample),
            );
            ReadWrite::from_fn(|kind| {
                exact[kind] - sampled[kind] / miniature.share().max(f64::EPSILON)
            })
        });
        let nvm_hits = ReadWrite::from_fn(|kind| {
            let worse = if late[kind].abs() > all[kind].abs() {
                late
            } else {
                all
            };
            let hits = events.nvm_hits[kind];
            let most = question.refined.profile.reuses()[kind] as f64;
            let [along, against] =
                [worse[kind], -worse[kind]].map(|by| (hits + by).clamp(0.0, most));
            // An estimate with no room for those hits has their pages in NVM already. They may not be.
            if along == most && hits - against > most - hits {
                against
            } else {
                along
            }
        });
        Events { nvm_hits, ..events }
    }
}
