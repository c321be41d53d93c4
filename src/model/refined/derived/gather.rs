//! From a profile's phases to the formula's weights, for a memory of T pages.
//!
//! A run that starts from u ≥ T is a miss, and is left out as a first run is. The followed pages
//! give what happens inside the others, and are scaled to the exact number of those.

use super::solve::{between, passed_within};
use super::weights::{CellWeights, Ending, Layer, PhaseRuns, Weights};
use crate::memory::ReadWrite;
use crate::profile::{COUNT_BINS, Cell, DepthTable, Distances, Phases, octave_depths};

/// A stratum is scaled as if it had this many more runs, which stand for just their share of the
/// pages. Otherwise a few runs that happened to be followed could be scaled up without limit.
const PRIOR_RUNS: f64 = 16.0;

/// A value for each bin of reads and of writes, and for one beyond the last.
type Grid<T> = [[T; COUNT_BINS + 1]; COUNT_BINS + 1];

/// A profile's phases, with its histogram of u.
#[derive(Clone, Copy)]
pub(crate) struct Phased<'a> {
    pub phases: &'a Phases,
    pub distances: &'a Distances,
    pub footprint: u64,
}

impl Phased<'_> {
    /// For each phase, its reuses with u ≥ `depth`, which is at least 1.
    pub(super) fn reuses_from(self, depth: f64) -> impl Fn(usize) -> ReadWrite<f64> {
        let tables = &self.phases.depths;
        let deeper = tables.partition_point(|table| table.depth as f64 <= depth);
        let (above, beyond) = (&tables[deeper - 1], tables.get(deeper));
        let last = self.footprint.max(above.depth + 1);
        let span = [above.depth, beyond.map_or(last, |table| table.depth)].map(|end| end as f64);
        let below = |depth| self.distances.kinds_below(depth);
        let (_, passed) = passed_within(span, below)(depth.min(span[1]));
        move |phase| {
            ReadWrite::from_fn(|kind| {
                let to = beyond.map_or(0, |table| table.starts[phase][kind]);
                between(
                    [above.starts[phase][kind], to].map(|n| n as f64),
                    passed[kind],
                )
            })
        }
    }

    /// The weights for any DRAM of at least `least_dram` pages, in a memory of `total`.
    pub fn weights(self, least_dram: u64, total: u64) -> Weights {
        let (tables, total) = (&self.phases.depths, total.min(self.footprint));
        let first = tables.partition_point(|table| table.depth <= least_dram.max(1)) - 1;
        let needed = tables[first..].iter().filter(|table| table.depth < total);
        let last = Layer {
            depth: total as f64,
            endings: Vec::new(),
            phases: vec![PhaseRuns::default(); self.phases.first_touches.len()],
        };
        let layers = needed.map(|table| self.layer(table, total));
        Weights {
            layers: layers.chain([last]).collect(),
        }
    }

    /// Of the runs at a depth that start in an octave of u, the share that are hits.
    pub(super) fn hit_share(self, depth: u64, octave: u8, total: u64) -> f64 {
        let octave = octave_depths(octave);
        let [from, cut, to] = [octave.start.max(depth), total, octave.end]
            .map(|end| self.distances.below(end.clamp(octave.start, octave.end)));
        cut.saturating_sub(from) as f64 / to.saturating_sub(from).max(1) as f64
    }

    fn layer(self, table: &DepthTable, total: u64) -> Layer {
        let (phases, stride) = (self.phases.first_touches.len(), self.phases.stride as f64);
        let from = |depth: u64| self.reuses_from(depth.max(table.depth) as f64);
        let (all, misses) = (from(table.depth), from(total));
        let mut sums: Grid<CellWeights> = [[CellWeights::default(); _]; _];
        let (mut used, mut ended): (_, Grid<f64>) = (Vec::new(), [[0.0; _]; _]);

        let mut of_phase = |phase: usize| {
            for stratum in &table.strata[phase.min(table.strata.len() - 1)] {
                let octave = octave_depths(stratum.octave);
                if octave.start >= total {
                    break;
                }
                let [upper, cut, lower] = [octave.start, total.min(octave.end), octave.end]
                    .map(|depth| from(depth)(phase).total());
                let hit_share = self.hit_share(table.depth, stratum.octave, total);
                let is_start = |cell: &Cell| cell.bins == ReadWrite::both(0);
                let followed = stratum.cells().next().filter(is_start);
                let followed = followed.map_or(0.0, |cell| cell.accesses.map(|n| n as f64).total());
                // A table that the phases share holds no run that began in another phase.
                let prior = if table.strata.len() < phases {
                    0.0
                } else {
                    PRIOR_RUNS
                };
                let hits = upper - cut.max(lower) + prior * stride * hit_share;
                let scale = hits / (followed + prior).max(1.0);
                for cell in stratum.cells() {
                    let (i, j) = (usize::from(cell.bins.read), usize::from(cell.bins.write));
                    let exits = cell.exits.map(|count| count as f64 * scale);
                    ended[i][j] -= exits.total();
                    ended[i + 1][j] += exits.read;
                    ended[i][j + 1] += exits.write;
                    let sum = &mut sums[i][j];
                    if sum.bins != cell.bins {
                        sum.bins = cell.bins;
                        used.push((i, j));
                    }
                    sum.accesses += cell.accesses.map(|count| (count as f64 * scale) as f32);
                    sum.exits += exits.map(|count| count as f32);
                    sum.pages += (cell.pages as f64 * hit_share / Cell::ALL_PAGES as f64) as f32;
                }
            }
            used.sort_unstable();
            let cells = used.drain(..).map(|(i, j)| std::mem::take(&mut sums[i][j]));
            PhaseRuns {
                starts: ReadWrite::from_fn(|kind| {
                    (all(phase)[kind] - misses(phase)[kind]).max(0.0)
                }),
                cells: cells.collect(),
            }
        };
        Layer {
            depth: table.depth as f64,
            phases: (0..phases).map(&mut of_phase).collect(),
            endings: endings(&ended, self.going_on(table, total)),
        }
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

/// `ended` has, for each cell, the runs that entered it less those that left.
fn endings(ended: &Grid<f64>, going_on: f64) -> Vec<Ending> {
    let cells = (0..COUNT_BINS).flat_map(|i| (0..COUNT_BINS).map(move |j| (i, j)));
    let ending = |(i, j): (usize, usize)| Ending {
        bins: [i as u8, j as u8].into(),
        share: ended[i][j],
    };
    let mut endings = Vec::from_iter(cells.map(ending).filter(|ending| ending.share > 1e-6));
    let all: f64 = endings.iter().map(|ending| ending.share).sum();
    (endings.iter_mut()).for_each(|ending| ending.share *= going_on / all);
    endings
}
