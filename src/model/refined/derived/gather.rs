//! From a profile's phases to the formula's weights, for a memory of T pages.
//!
//! A run that starts from u ≥ T is a miss, and is left out as a first run is. The followed pages
//! give what happens inside the others, and are scaled to the exact number of those.

use std::sync::OnceLock;

use super::phased::Phased;
use super::weights::{CellWeights, Ending, Layer, Layers, PhaseRuns, Weights};
use crate::memory::ReadWrite;
use crate::profile::{COUNT_BINS, Cell, DepthTable, octave_depths};

/// A stratum is scaled as if it had this many more runs, which stand for just their share of the
/// pages. Otherwise a few runs that happened to be followed could be scaled up without limit.
const PRIOR_RUNS: f64 = 16.0;

/// The weights for one T that have been asked for so far, by layer.
pub(in crate::model::refined) struct Gathered {
    total: u64,
    endings: Vec<OnceLock<Vec<Ending>>>,
    runs: Vec<Vec<OnceLock<PhaseRuns>>>,
}

impl Gathered {
    /// `total` is at most the footprint.
    pub(super) fn new(phased: Phased, total: u64) -> Self {
        let tables = &phased.phases.depths;
        let layers = tables.partition_point(|table| table.depth < total) + 1;
        let phases = vec![OnceLock::new(); phased.phases.first_touches.len()];
        Self {
            total,
            endings: vec![OnceLock::new(); layers],
            runs: vec![phases; layers],
        }
    }
}

/// Gathers each weight when it is first asked for.
#[derive(Clone, Copy)]
pub(super) struct Gatherer<'a> {
    pub phased: Phased<'a>,
    pub known: &'a Gathered,
}

impl Layers for Gatherer<'_> {
    fn depths(&self) -> Vec<f64> {
        let depth = |layer| {
            self.table(layer)
                .map_or(self.known.total, |table| table.depth)
        };
        (0..self.known.runs.len())
            .map(|layer| depth(layer) as f64)
            .collect()
    }

    fn phases(&self) -> usize {
        self.phased.phases.first_touches.len()
    }

    fn endings(&self, layer: usize) -> &[Ending] {
        let gather = || self.table(layer).map(|table| self.endings_of(table));
        self.known.endings[layer].get_or_init(|| gather().unwrap_or_default())
    }

    fn runs(&self, layer: usize, phase: usize) -> &PhaseRuns {
        let gather = || self.table(layer).map(|table| self.runs_of(table, phase));
        self.known.runs[layer][phase].get_or_init(|| gather().unwrap_or_default())
    }
}

impl Gatherer<'_> {
    /// The last layer has none.
    fn table(&self, layer: usize) -> Option<&DepthTable> {
        let table = self.phased.phases.depths.get(layer);
        table.filter(|table| table.depth < self.known.total)
    }

    fn runs_of(&self, table: &DepthTable, phase: usize) -> PhaseRuns {
        let (phased, total) = (self.phased, self.known.total);
        let from = |depth: u64| phased.reuses_from(depth.max(table.depth) as f64, phase);
        let (all, misses) = (from(table.depth), from(total));
        // A table that the phases share has no run that began in another phase, so needs no prior.
        let (strata, prior) = match &table.strata[..] {
            [shared] => (shared, 0.0),
            own => (&own[phase], PRIOR_RUNS),
        };
        let mut cells: Vec<CellWeights> = Vec::new();
        for stratum in strata {
            let octave = octave_depths(stratum.octave);
            if octave.start >= total {
                break;
            }
            let hits = from(octave.start).total() - from(octave.end.min(total)).total();
            let hit_share = phased.hit_share(table.depth, stratum.octave, total);
            let is_start = |cell: &Cell| cell.bins == ReadWrite::both(0);
            let followed = stratum.cells().next().filter(is_start);
            let followed = followed.map_or(0.0, |cell| cell.accesses.map(|n| n as f64).total());
            let expected = prior * phased.phases.stride as f64 * hit_share;
            let scale = ((hits + expected) / (followed + prior).max(1.0)) as f32;
            let per_page = (hit_share / Cell::ALL_PAGES as f64) as f32;
            let weighted = |cell: Cell| CellWeights {
                bins: cell.bins,
                accesses: cell.accesses.map(|count| scale * count as f32),
                exits: cell.exits.map(|count| scale * count as f32),
                pages: per_page * cell.pages as f32,
            };
            cells = merged(
                &cells,
                stratum.cells().filter(|cell| !is_start(cell)).map(weighted),
            );
        }
        PhaseRuns {
            starts: ReadWrite::from_fn(|kind| (all[kind] - misses[kind]).max(0.0)),
            cells,
        }
    }

    fn endings_of(&self, table: &DepthTable) -> Vec<Ending> {
        let (phased, total) = (self.phased, self.known.total);
        let mut ended = [[0.0; COUNT_BINS]; COUNT_BINS];
        for (octave, endings) in table.endings() {
            let hit_share = phased.hit_share(table.depth, *octave, total);
            for &(bins, runs) in endings.iter().filter(|_| hit_share > 0.0) {
                ended[usize::from(bins.read)][usize::from(bins.write)] += hit_share * runs;
            }
        }
        let scale = phased.going_on(table, total) / ended.as_flattened().iter().sum::<f64>();
        let cells = (0..)
            .zip(ended)
            .flat_map(|(i, row)| (0..).zip(row).map(move |(j, runs)| (i, j, runs)));
        let ending = |(i, j, runs): (u8, u8, f64)| Ending {
            bins: [i, j].into(),
            share: scale * runs,
        };
        cells.filter(|cell| cell.2 > 0.0).map(ending).collect()
    }
}

/// The sum of two lists of cells, each by rising bins.
fn merged(cells: &[CellWeights], others: impl Iterator<Item = CellWeights>) -> Vec<CellWeights> {
    let order = |cell: &CellWeights| (cell.bins.read, cell.bins.write);
    let (mut sum, mut cells) = (
        Vec::with_capacity(2 * cells.len().max(32)),
        cells.iter().peekable(),
    );
    for mut other in others {
        while let Some(earlier) = cells.next_if(|cell| order(cell) < order(&other)) {
            sum.push(*earlier);
        }
        if let Some(same) = cells.next_if(|cell| cell.bins == other.bins) {
            other.accesses += same.accesses;
            other.exits += same.exits;
            other.pages += same.pages;
        }
        sum.push(other);
    }
    sum.extend(cells);
    sum
}

impl Phased<'_> {
    /// All the weights for any DRAM of at least so many pages, in a memory that holds the footprint.
    pub fn weights(self, least_dram: u64) -> Weights {
        let known = &Gathered::new(self, self.footprint);
        let all = Gatherer {
            phased: self,
            known,
        };
        let depths = all.depths();
        let first = depths.partition_point(|&depth| depth <= least_dram.max(1) as f64) - 1;
        let layer = |at: usize| Layer {
            depth: depths[at],
            endings: all.endings(at).to_vec(),
            phases: (0..all.phases())
                .map(|phase| all.runs(at, phase).clone())
                .collect(),
        };
        Weights {
            layers: (first..depths.len()).map(layer).collect(),
        }
    }
}
