//! The formula itself: one root for each phase, and the sums there.
//!
//! The weights are known at some depths. Between two of those, runs merge as θ passes the u of
//! their first access. So every sum moves from its value at one depth to its value at the next in
//! step with the reuses that θ has passed, and a cliff of the miss-ratio curve stays a cliff.

use std::cell::OnceCell;

use super::staying::{Promotion, Rule, Staying};
use super::weights::{Layers, PhaseRuns, Weights};
use crate::memory::ReadWrite;
use crate::model::fixed_point::root_between;

/// The relative error in DRAM's pages at which the search for θ ends.
const PRECISION: f64 = 1e-9;

/// The formula's answer for one phase.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct PhaseCounts {
    /// θ.
    pub depth: f64,
    pub nvm_hits: ReadWrite<f64>,
    pub promotions: f64,
}

impl PhaseRuns {
    /// Σ o·S: the share of the pages above the depth that are in NVM.
    fn in_nvm(&self, staying: &Staying) -> f64 {
        let terms = (self.cells.iter())
            .map_while(|cell| Some(f64::from(cell.pages) * staying.around(cell.bins)?.0));
        terms.sum()
    }

    /// The promotions at the runs' first reads, and at their first writes.
    fn promoted_at_once(&self, staying: &Staying) -> ReadWrite<f64> {
        let at_start = staying.around(ReadWrite::both(0));
        at_start.map_or_else(ReadWrite::default, |around| falls(self.starts, around))
    }

    /// The NVM hits after the runs' first, and the promotions at those.
    fn later(&self, staying: &Staying) -> (ReadWrite<f64>, f64) {
        let (mut hits, mut promotions) = (ReadWrite::both(0.0), 0.0);
        for cell in &self.cells {
            let Some(around) = staying.around(cell.bins) else {
                break;
            };
            hits += cell.accesses.map(|count| f64::from(count) * around.0);
            promotions += falls(cell.exits.map(f64::from), around).total();
        }
        (hits, promotions)
    }
}

/// The promotions at some accesses that leave a cell, where S falls from `here` to `after`.
fn falls(exits: ReadWrite<f64>, (here, after): (f64, ReadWrite<f64>)) -> ReadWrite<f64> {
    ReadWrite::from_fn(|kind| exits[kind] * (here - after[kind]))
}

impl Weights {
    /// Each phase's counts with so many pages of DRAM, which must not lie above the first layer.
    /// `below` gives the whole trace's reads and writes with u below a depth.
    pub fn solve(
        &self,
        promotion: Promotion,
        dram: f64,
        below: impl Fn(f64) -> ReadWrite<f64>,
    ) -> Vec<PhaseCounts> {
        solve(self, promotion, dram, below)
    }
}

/// As [`Weights::solve`].
pub(super) fn solve(
    layers: &impl Layers,
    promotion: Promotion,
    dram: f64,
    below: impl Fn(f64) -> ReadWrite<f64>,
) -> Vec<PhaseCounts> {
    let (depths, rule) = (layers.depths(), Rule::new(promotion));
    let known = Vec::from_iter(depths.iter().map(|_| OnceCell::new()));
    let staying = |at: usize| known[at].get_or_init(|| rule.staying(layers.endings(at)));
    let first_deeper = depths.partition_point(|&depth| depth <= dram);
    let of_phase = |phase: usize| {
        let in_nvm = |at: usize| layers.runs(at, phase).in_nvm(staying(at));
        let fills_dram = |&at: &usize| depths[at] * (1.0 - in_nvm(at)) >= dram;
        let Some(deeper) = (first_deeper..depths.len()).find(fills_dram) else {
            return PhaseCounts {
                depth: dram,
                ..PhaseCounts::default()
            };
        };
        let ends = [deeper - 1, deeper];
        let (span, shares) = (ends.map(|at| depths[at]), ends.map(in_nvm));
        let passed = passed_within(span, &below);
        let excess = |depth: f64| depth * (1.0 - between(shares, passed(depth).0)) - dram;
        let [low, high] = [span[0].max(dram), span[1]].map(|depth| (depth, excess(depth)));
        let depth = root_between(high, low, PRECISION * dram, excess);

        let (runs, (passed, by_kind)) = (ends.map(|at| layers.runs(at, phase)), passed(depth));
        // A run's first access is one of the reuses that θ passes, so it moves with its own kind.
        let first = |counts: [ReadWrite<f64>; 2]| {
            ReadWrite::from_fn(|kind| between(counts.map(|own| own[kind]), by_kind[kind]))
        };
        let later = [0, 1].map(|end| runs[end].later(staying(ends[end])));
        let nvm_hits = first(runs.map(|runs| runs.starts))
            + ReadWrite::from_fn(|kind| between(later.map(|sums| sums.0[kind]), passed));
        let promotions = match promotion {
            Promotion::Thresholds(_) => {
                first([0, 1].map(|end| runs[end].promoted_at_once(staying(ends[end])))).total()
                    + between(later.map(|sums| sums.1), passed)
            }
            // S(i,j) − S(i + 1,j) is the chance times S(i,j), so the bins need not come into it.
            Promotion::Chances(chance) => {
                chance.read * nvm_hits.read + chance.write * nvm_hits.write
            }
        };
        PhaseCounts {
            depth,
            nvm_hits,
            promotions,
        }
    };
    (0..layers.phases()).map(of_phase).collect()
}

/// For a depth between two others, the share of the reuses between those that lie above it: of
/// all, and of each kind. Where there are none, it is the share of the way.
pub(super) fn passed_within(
    span: [f64; 2],
    below: impl Fn(f64) -> ReadWrite<f64>,
) -> impl Fn(f64) -> (f64, ReadWrite<f64>) {
    let [from, to] = span.map(&below);
    move |depth| {
        let share = |[from, to, here]: [f64; 3]| match to > from {
            true => (here - from) / (to - from),
            false => (depth - span[0]) / (span[1] - span[0]),
        };
        let sums = [from, to, below(depth)];
        let by_kind = ReadWrite::from_fn(|kind| share(sums.map(|sum| sum[kind])));
        (share(sums.map(ReadWrite::total)), by_kind)
    }
}

pub(super) fn between([from, to]: [f64; 2], share: f64) -> f64 {
    from + share * (to - from)
}
