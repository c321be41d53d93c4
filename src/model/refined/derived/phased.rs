//! What a profile's phases say of any depth, and of a memory of T pages.

use super::solve::{between, passed_within};
use crate::memory::ReadWrite;
use crate::profile::{DepthTable, Distances, Phases, octave_depths};

/// A profile's phases, with its histogram of u.
#[derive(Clone, Copy)]
pub(crate) struct Phased<'a> {
    pub phases: &'a Phases,
    pub distances: &'a Distances,
    pub footprint: u64,
}

impl Phased<'_> {
    /// A phase's reuses with u ≥ `depth`, which is at least 1.
    pub(super) fn reuses_from(self, depth: f64, phase: usize) -> ReadWrite<f64> {
        let tables = &self.phases.depths;
        let deeper = tables.partition_point(|table| table.depth as f64 <= depth);
        let (above, beyond) = (&tables[deeper - 1], tables.get(deeper));
        if depth == above.depth as f64 {
            return above.starts[phase].map(|count| count as f64);
        }
        let last = self.footprint.max(above.depth + 1);
        let span = [above.depth, beyond.map_or(last, |table| table.depth)].map(|end| end as f64);
        let below = |depth| self.distances.kinds_below(depth);
        let (_, passed) = passed_within(span, below)(depth.min(span[1]));
        ReadWrite::from_fn(|kind| {
            let to = beyond.map_or(0, |table| table.starts[phase][kind]);
            between(
                [above.starts[phase][kind], to].map(|n| n as f64),
                passed[kind],
            )
        })
    }

    /// Of the runs at a depth that start in an octave of u, the share that are hits.
    pub(super) fn hit_share(self, depth: u64, octave: u8, total: u64) -> f64 {
        let octave = octave_depths(octave);
        let [from, cut, to] = [octave.start.max(depth), total, octave.end]
            .map(|end| self.distances.below(end.clamp(octave.start, octave.end)));
        cut.saturating_sub(from) as f64 / to.saturating_sub(from).max(1) as f64
    }

    /// The chance that a run which is a hit is followed by another.
    pub(super) fn going_on(self, table: &DepthTable, total: u64) -> f64 {
        let (mut ended, mut followed) = (0.0, 0.0);
        for pair in &table.successions {
            let runs = pair.runs as f64 * self.hit_share(table.depth, pair.start, total);
            ended += runs;
            followed += runs * self.hit_share(table.depth, pair.next, total);
        }
        followed / ended.max(1.0)
    }
}
