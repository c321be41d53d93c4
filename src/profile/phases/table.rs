//! The phases as a profile keeps them. The fields are saved in this order.

use std::ops::Range;
use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use super::bins::{CELLS, COUNT_BINS, bins_of, cell};
use crate::memory::ReadWrite;
use crate::profile::distances::Distances;
use crate::profile::lists::{at_most, rows_at_most};
use crate::profile::scale::{LEVELS, Levels};

/// A long trace ends with between half as many and this many. More were no more accurate.
pub(super) const MOST_PHASES: usize = 32;
/// The octaves of u. The last is that of [`BOTTOM`](crate::profile::BOTTOM), and stands for the
/// end of the trace.
pub(super) const OCTAVES: usize = LEVELS / 4;

/// The octave of a level.
#[inline(always)]
pub(super) fn octave(level: usize) -> usize {
    level / 4
}

/// The values of u in an octave.
pub(crate) fn octave_depths(octave: u8) -> Range<u64> {
    let first = 4 * usize::from(octave);
    Levels::floor(first)..Levels::floor(first + 4)
}

/// What the derived formula needs of a trace, beside the histogram of u.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Phases {
    /// How many pages of the trace each followed page stands for.
    pub stride: u64,
    /// Each phase's first touches.
    #[serde(deserialize_with = "at_most::<MOST_PHASES, _, _>")]
    pub first_touches: Vec<ReadWrite<u64>>,
    /// By rising depth, from 1.
    #[serde(deserialize_with = "at_most::<LEVELS, _, _>")]
    pub depths: Vec<DepthTable>,
}

/// The runs at one depth.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct DepthTable {
    /// θ, in pages.
    pub depth: u64,
    /// For each phase, the reuses of all pages with u ≥ θ. Each starts a run.
    #[serde(deserialize_with = "at_most::<MOST_PHASES, _, _>")]
    pub starts: Vec<ReadWrite<u64>>,
    /// For each phase, the followed pages' runs. A shallow depth has one list for all the phases.
    #[serde(deserialize_with = "rows_at_most::<MOST_PHASES, OCTAVES, _, _>")]
    pub strata: Vec<Vec<Stratum>>,
    #[serde(deserialize_with = "at_most::<{ OCTAVES * OCTAVES }, _, _>")]
    pub successions: Vec<Succession>,
    /// What [`DepthTable::endings`] gives, once it has been asked.
    #[serde(skip)]
    pub(super) endings: OnceLock<Vec<(u8, Endings)>>,
}

/// How many of the followed runs end in each cell.
type Endings = Vec<(ReadWrite<u8>, f64)>;

impl PartialEq for DepthTable {
    fn eq(&self, other: &Self) -> bool {
        (self.depth, &self.starts, &self.strata, &self.successions)
            == (
                other.depth,
                &other.starts,
                &other.strata,
                &other.successions,
            )
    }
}

impl DepthTable {
    /// The whole trace's endings, by the octave that the runs start in. The runs that end in a cell
    /// are those that entered it, less those that left.
    pub fn endings(&self) -> &[(u8, Endings)] {
        let of_octave = |octave: u8| {
            let mut ended = [0.0; CELLS];
            let strata = self.strata.iter().flatten();
            for own in strata
                .filter(|own| own.octave == octave)
                .flat_map(Stratum::cells)
            {
                for kind in [false, true] {
                    let mut next = own.bins;
                    next[kind] += 1;
                    ended[cell(own.bins)] -= own.exits[kind] as f64;
                    ended[cell(next)] += own.exits[kind] as f64;
                }
            }
            let cells = (0..CELLS).map(|cell| (bins_of(cell), ended[cell]));
            let is_real = |&(bins, runs): &(_, f64)| runs > 0.0 && is_in_bins(bins);
            (octave, cells.filter(is_real).collect())
        };
        (self.endings).get_or_init(|| (0..OCTAVES as u8).map(of_octave).collect())
    }
}

fn is_in_bins(bins: ReadWrite<u8>) -> bool {
    usize::from(bins.read.max(bins.write)) < COUNT_BINS
}

/// The runs of the followed pages that start in one octave of u, and are followed by a run that
/// starts in another.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Succession {
    pub start: u8,
    pub next: u8,
    /// Scaled up to the whole trace.
    pub runs: u64,
}

/// The runs of the followed pages that start in one octave of u.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Stratum {
    pub octave: u8,
    /// Six columns, which compress better than rows. For each [`Cell`] they have its number less that
    /// of the cell before, the reads and the writes that are not exits, the two kinds of exit, and the
    /// pages. A cell's number is 32 times its bin of reads, plus its bin of writes.
    #[serde(deserialize_with = "rows_at_most::<6, CELLS, _, _>")]
    pub(super) columns: Vec<Vec<u64>>,
}

/// What runs did while their reads and writes so far lay in one pair of bins.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cell {
    pub bins: ReadWrite<u8>,
    /// The reads and the writes that they made.
    pub accesses: ReadWrite<u64>,
    /// Those of them that took a run into the next bin.
    pub exits: ReadWrite<u64>,
    /// How many of [`Cell::ALL_PAGES`] pages above the depth were in such a run.
    pub pages: u64,
}

impl Cell {
    pub const ALL_PAGES: u64 = 1 << 12;
}

impl Stratum {
    /// By rising bin of reads, and then of writes.
    pub fn cells(&self) -> impl Iterator<Item = Cell> {
        let steps = self.columns[0].iter().enumerate();
        steps.scan(0, |cell, (at, &step)| {
            *cell += step as usize;
            let [reads, writes, read_exits, write_exits, pages] =
                [1, 2, 3, 4, 5].map(|column| self.columns[column][at]);
            Some(Cell {
                bins: bins_of(*cell),
                accesses: [
                    reads.saturating_add(read_exits),
                    writes.saturating_add(write_exits),
                ]
                .into(),
                exits: [read_exits, write_exits].into(),
                pages,
            })
        })
    }

    fn is_sound(&self) -> bool {
        usize::from(self.octave) < OCTAVES
            && self.columns.len() == 6
            && (self.columns.iter()).all(|column| column.len() == self.columns[0].len())
            && self.columns[0]
                .iter()
                .map(|&step| u128::from(step))
                .sum::<u128>()
                < CELLS as u128
            && self.cells().all(|cell| is_in_bins(cell.bins))
    }
}

impl Phases {
    /// Whether the model can use them with this histogram. Checksums do not catch a forgery.
    pub(in crate::profile) fn fit(&self, distances: &Distances) -> bool {
        let (phases, pages) = (self.first_touches.len(), distances.pages() as u64);
        let sum = |counts: &[ReadWrite<u64>]| -> u128 {
            let totals = counts.iter().map(|counts| counts.map(u128::from).total());
            totals.sum()
        };
        let fits = |table: &DepthTable| {
            let deeper = distances.below(pages) - distances.below(table.depth);
            let in_octaves = |pair: &Succession| usize::from(pair.start.max(pair.next)) < OCTAVES;
            table.starts.len() == phases
                && sum(&table.starts) == deeper.into()
                && [1, phases].contains(&table.strata.len())
                && table.strata.iter().flatten().all(Stratum::is_sound)
                && table.successions.iter().all(in_octaves)
        };
        phases > 0
            && sum(&self.first_touches) == distances.first_touches.total().into()
            && self.depths.first().is_some_and(|table| table.depth == 1)
            && self.depths.is_sorted_by(|a, b| a.depth < b.depth)
            && self.depths.iter().all(fits)
    }
}
