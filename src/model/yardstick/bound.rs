//! The least slowdown of any placement, even one that knows the future.
//!
//! The best placement is a minimum-cost flow, and this is its dual. The trace is cut into windows,
//! and a page pays a rent for being in DRAM at the end of each. Pages are then independent, and at
//! any rents
//!
//! ```text
//! the greatest gain <= the sum of each page's best net gain + frames * the sum of the rents
//! ```
//!
//! So the search for rents can only loosen the bound by stopping early, and never break it.

use rayon::prelude::*;

use super::fixed::priced;
use crate::memory::{Devices, ReadWrite, Tiers};
use crate::profile::Profile;
use crate::profile::miniature::Miniature;

/// On short real traces, more windows or more steps tighten the bound by under half a percent.
const WINDOWS: usize = 1024;
const STEPS: usize = 32;
/// Empirical: the first step in a rent's logarithm, and how much of its slope and of the slope's
/// square each step remembers.
const FIRST_STEP: f64 = 1.5;
const MEMORY: [f64; 2] = [0.5, 0.8];

/// Keeps a step finite where a window's plans take just its frames.
const LEAST_SLOPE: f64 = 1e-4;
/// With fewer frames in either memory, or fewer pages in all, the few that the miniature happened
/// to keep decide the estimate.
const FEWEST_FRAMES: f64 = 4.0;
const FEWEST_PAGES: u64 = 100;

/// What a page gains by being in DRAM throughout a window.
#[derive(Clone, Copy)]
struct Gain {
    window: usize,
    ns: f64,
}

/// The bound for one workload and its devices, at any size of DRAM.
pub(crate) struct Bound<'a> {
    profile: &'a Profile,
    /// What DRAM saves on each kind of access.
    savings_ns: ReadWrite<f64>,
    miniature: &'a Miniature,
    move_into: Tiers<f64>,
    /// For each page of the miniature, the windows that it visits. It enters the first for free.
    pages: Vec<Vec<Gain>>,
    /// Each page's total gain, greatest first: in the miniature, and in the trace if that is known.
    sampled: Vec<f64>,
    whole: Option<Vec<f64>>,
}

/// A kind of access that NVM serves faster gains nothing, and is priced as if NVM served it.
fn gain_ns(accesses: ReadWrite<u64>, savings_ns: ReadWrite<f64>) -> f64 {
    priced(accesses, savings_ns.map(|ns| ns.max(0.0)))
}

fn greatest_first(gains: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut gains: Vec<f64> = gains.collect();
    gains.sort_by(|a, b| b.total_cmp(a));
    gains
}

/// The gains of the pages that the best static placement leaves in NVM. Frames need not be whole.
fn beyond(gains: &[f64], frames: f64) -> f64 {
    let rest = gains.get(frames as usize..).unwrap_or_default();
    rest.iter().sum::<f64>() - rest.first().map_or(0.0, |gain| frames.fract() * gain)
}

fn gains_by_window(miniature: &Miniature, savings_ns: ReadWrite<f64>) -> Vec<Vec<Gain>> {
    let mut pages = vec![Vec::<Gain>::new(); miniature.pages() as usize];
    let counted = miniature.len() - miniature.warmup;
    for (at, visit) in miniature.visits.iter().enumerate() {
        let gains = &mut pages[visit.touch.page()];
        let mut accesses = visit.further.map(u64::from);
        accesses[visit.touch.is_write()] += u64::from(!gains.is_empty());
        // A warm-up counts for nothing, and may leave its pages anywhere.
        let (window, ns) = at.checked_sub(miniature.warmup).map_or((0, 0.0), |at| {
            let window = at as u64 * WINDOWS as u64 / counted as u64;
            (window as usize, gain_ns(accesses, savings_ns))
        });
        match gains.last_mut() {
            Some(last) if last.window == window => last.ns += ns,
            _ => gains.push(Gain { window, ns }),
        }
    }
    pages
}

impl<'a> Bound<'a> {
    /// It needs a miniature that covers all of the trace's time. `exposure` is the share of each
    /// latency that counts.
    pub fn new(profile: &'a Profile, devices: &Devices, exposure: f64) -> Option<Self> {
        let modelled = profile.modelled();
        let miniature = (modelled.miniature.as_ref()).filter(|m| !m.has_gaps() && m.pages() > 0)?;
        let savings_ns = devices.savings_ns().map(|ns| exposure * ns);
        let pages = gains_by_window(miniature, savings_ns);
        let totals = modelled.totals.as_ref();
        Some(Self {
            profile,
            savings_ns,
            miniature,
            move_into: devices.move_into_ns(profile.reading().page_size),
            sampled: greatest_first(pages.iter().map(|page| page.iter().map(|g| g.ns).sum())),
            whole: totals.map(|all| greatest_first(all.iter().map(|n| gain_ns(n, savings_ns)))),
            pages,
        })
    }

    /// Whether it gives the bound itself, and not an estimate from a sample.
    pub fn is_exact(&self) -> bool {
        self.miniature.is_whole() && self.profile.sampled.is_none()
    }

    /// Whether it is an estimate from too few pages to be trusted at this size.
    pub fn is_rough(&self, dram_pages: u64) -> bool {
        let smaller = dram_pages.min(self.profile.pages().saturating_sub(dram_pages));
        let share = self.profile.sample_share() * self.miniature.share();
        let frames = smaller as f64 * share;
        let is_small = frames < FEWEST_FRAMES || self.miniature.pages() < FEWEST_PAGES;
        smaller > 0 && share < 1.0 && is_small
    }

    /// For each of some rising sizes of DRAM, the least time that any placement adds to that of a
    /// DRAM which holds everything.
    pub fn added_ns(&self, dram_pages: &[u64]) -> Vec<f64> {
        let mut added: Vec<f64> = dram_pages
            .par_iter()
            .map(|&pages| self.added_at(pages))
            .collect();
        // A smaller DRAM can do no better than a larger, so a bound for one holds for the other.
        for at in (1..added.len()).rev() {
            added[at - 1] = added[at - 1].max(added[at]);
        }
        added
    }

    fn added_at(&self, dram_pages: u64) -> f64 {
        let profiled = dram_pages as f64 * self.profile.sample_share();
        let frames = profiled * self.miniature.share();
        let (lost, lost_in_place) = (self.least_loss(frames), beyond(&self.sampled, frames));
        // The best static placement is known on the trace and on the sample, which errs alike for both.
        let scale = match &self.whole {
            Some(whole) if lost_in_place > 0.0 && !self.is_exact() => {
                beyond(whole, profiled) / lost_in_place
            }
            _ => 1.0 / self.miniature.share(),
        };
        let where_nvm_is_faster = self.savings_ns.map(|ns| ns.min(0.0));
        priced(self.profile.reuses(), where_nvm_is_faster)
            + scale * lost / self.profile.sample_share()
    }

    /// A bound on the time that so few frames add. It raises the rent of each window in which the
    /// pages' plans take too many, and lowers the others, by steps that shrink to nothing.
    fn least_loss(&self, frames: f64) -> f64 {
        let all: f64 = self.sampled.iter().sum();
        let Some(&marginal) = self.sampled.get(frames as usize).filter(|ns| **ns > 0.0) else {
            return 0.0;
        };
        if frames == 0.0 {
            return all;
        }
        // The start lies between one rent for all time, which suits cheap moves, and a rent at the
        // very end, which is the best static placement's.
        let mut rents = [marginal / WINDOWS as f64; WINDOWS];
        rents[WINDOWS - 1] += marginal.min(self.move_into.nvm);
        let (mut slopes, mut squares) = ([0.0; WINDOWS], [0.0; WINDOWS]);
        let mut most_gain = all;
        for step in 0..STEPS {
            let (net_gain, taken) = self.best_plans(&rents);
            most_gain = most_gain.min(net_gain + frames * rents.iter().sum::<f64>());
            let left = 1.0 - step as f64 / STEPS as f64;
            for window in 0..WINDOWS {
                let excess = f64::from(taken[window]) / frames - 1.0;
                let (slope, square) = (&mut slopes[window], &mut squares[window]);
                *slope = MEMORY[0] * *slope + (1.0 - MEMORY[0]) * excess;
                *square = MEMORY[1] * *square + (1.0 - MEMORY[1]) * excess * excess;
                let direction = *slope / (square.sqrt() + LEAST_SLOPE);
                rents[window] *= libm::exp(FIRST_STEP * left * left * direction);
            }
        }
        all - most_gain
    }

    /// The net gain of every page's best plan, and the frames that they take at each window's end.
    fn best_plans(&self, rents: &[f64; WINDOWS]) -> (f64, [i32; WINDOWS + 1]) {
        let Tiers {
            dram: promotion,
            nvm: demotion,
        } = self.move_into;
        let mut rent_before = [0.0; WINDOWS + 1];
        for (window, rent) in rents.iter().enumerate() {
            rent_before[window + 1] = rent_before[window] + rent;
        }
        let (mut net_gain, mut changes) = (0.0, [0; WINDOWS + 1]);
        let mut choices = [(false, false); WINDOWS];
        for gains in &self.pages {
            // `lead` is how much better the best plan so far that leaves the page in DRAM is than the
            // best that leaves it in NVM, whose gain is added as it grows. A move caps the difference.
            let (mut lead, mut paid) = (0.0, rent_before[gains[0].window]);
            for (gain, choice) in gains.iter().zip(&mut choices) {
                let rent = rent_before[gain.window];
                let kept = lead - (rent - std::mem::replace(&mut paid, rent));
                let was_kept = kept > -promotion;
                let served = if was_kept { kept } else { -promotion } + gain.ns;
                let is_worth_leaving = served > demotion;
                lead = if is_worth_leaving { demotion } else { served };
                net_gain += served - lead;
                *choice = (was_kept, is_worth_leaving);
            }
            let kept = lead - (rent_before[WINDOWS] - paid);
            net_gain += kept.max(0.0);
            choices[0].0 = false;
            let mut stays = kept > 0.0;
            for (gain, (was_kept, is_worth_leaving)) in gains.iter().zip(&choices).rev() {
                let stayed = (stays | is_worth_leaving) & was_kept;
                changes[gain.window] += i32::from(stays) - i32::from(stayed);
                stays = stayed;
            }
        }
        for window in 1..WINDOWS {
            changes[window] += changes[window - 1];
        }
        (net_gain, changes)
    }
}
