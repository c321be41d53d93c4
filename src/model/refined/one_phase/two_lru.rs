//! Runs under promotion by threshold.
//!
//! A page carries its counts of NVM reads and writes from one run into the next, until a
//! promotion or a miss clears them. They follow the stationary distribution that independent
//! runs would give, kept on a grid: down for the reads, and across for the writes.

use pulp::Arch;

use super::runs::{Fate, Runs, Shapes};
use crate::base::simd::vectorized;
use crate::memory::ReadWrite;
use crate::profile::LENGTHS;

/// The most counts that an axis tells apart: exact up to a threshold of 16, and coarser beyond.
const SIDE: usize = 17;
/// A row is worked on this many cells at a time, and padded to a multiple of it.
const BLOCK: usize = 4;
/// The shapes that are worked on at once.
const LANES: usize = 8;

type ByWrites = [f64; SIDE.next_multiple_of(BLOCK)];
type Grid = [ByWrites; SIDE];

/// The counts of one kind of access.
struct Axis {
    /// The count that promotes: the threshold plus one.
    promoting: f64,
    cells: usize,
    /// Counts to a cell.
    step: f64,
}

impl Axis {
    fn new(threshold: f64) -> Self {
        // No run is this long, so it stands for infinity without making a NaN.
        let threshold = threshold.min(1e30);
        let cells = if threshold < 1e30 {
            SIDE.min((threshold as usize).saturating_add(1))
        } else {
            1
        };
        Self {
            promoting: threshold + 1.0,
            cells,
            // Counts leave the grid, on average, half way between the threshold and the next.
            step: (threshold + 0.5) / (cells as f64 - 0.5),
        }
    }

    /// The numbers of cells on the grid that runs of one shape move a count by, with their shares.
    #[inline(always)]
    fn moves(&self, first: bool, further: f64) -> impl Iterator<Item = (usize, f64)> + Clone {
        let place = (f64::from(u8::from(first)) + further) / self.step;
        let width = (length_range(further) / self.step).max(1.0);
        let lowest = place + 0.5 - width / 2.0;
        let beyond =
            move |cell: usize| ((lowest + width - 1.0 - cell as f64) / width).clamp(0.0, 1.0);
        let reached = lowest as usize
            ..self
                .cells
                .min(((lowest + width) as usize).saturating_add(1));
        reached.scan(1.0, move |left, cell| {
            Some((cell, std::mem::replace(left, beyond(cell)) - *left))
        })
    }
}

/// How many lengths a shape's runs are taken to spread over: as many as its bin has room for on
/// both sides of their mean. Without it, each bin would put a step in the curve over thresholds.
#[inline(always)]
fn length_range(mean: f64) -> f64 {
    if mean <= SIDE as f64 {
        return 1.0;
    }
    let bin = LENGTHS.partition_point(|&longest| (longest as f64) < mean);
    let shortest = LENGTHS[bin - 1] as f64 + 1.0;
    let longest = LENGTHS.get(bin).map_or(f64::INFINITY, |&n| n as f64);
    1.0 + 2.0 * (mean - shortest).min(longest - mean).max(0.0)
}

/// The weight of the runs that move the counts by each number of cells, if they stay on the grid.
#[inline(always)]
fn moves(shapes: &[Runs], first: bool, axes: &ReadWrite<Axis>) -> Grid {
    let mut moves = Grid::default();
    for runs in shapes {
        let may_stay = |kind: bool| runs.further[kind] < 3.0 * axes[kind].promoting;
        if !(may_stay(false) && may_stay(true)) {
            continue;
        }
        let rights = axes.write.moves(first, runs.further.write);
        for (down, share) in axes.read.moves(!first, runs.further.read) {
            for (right, other) in rights.clone() {
                moves[down][right] += runs.weight * share * other;
            }
        }
    }
    moves
}

/// The distribution of the counts that a run starts with.
#[inline(always)]
fn carried(moves: &ReadWrite<Grid>, missed: f64, axes: &ReadWrite<Axis>) -> Grid {
    let (rows, columns) = (axes.read.cells, axes.write.cells);
    // Zeros on the left stand for moves backward, so that any block can be read whole.
    let mut chances = [[0.0; BLOCK + size_of::<ByWrites>() / 8]; SIDE];
    for (i, row) in chances[..rows].iter_mut().enumerate() {
        for j in 0..columns {
            row[BLOCK + j] = (1.0 - missed) * (moves.read[i][j] + moves.write[i][j]);
        }
    }
    // Counts only rise, so one pass gives the visits to each cell between two clearings.
    let repeats = 1.0 / (1.0 - chances[0][BLOCK]).max(1e-12);
    let (mut visits, mut total) = (Grid::default(), 0.0);
    for i in 0..rows {
        let mut row = ByWrites::default();
        for (block, cells) in row.as_chunks_mut::<BLOCK>().0[..columns.div_ceil(BLOCK)]
            .iter_mut()
            .enumerate()
        {
            let start = block * BLOCK;
            for from in 0..i {
                let mut arriving = [0.0; BLOCK];
                for (j, here) in visits[from][..columns.min(start + BLOCK)]
                    .iter()
                    .enumerate()
                {
                    let chances = &chances[i - from][BLOCK + start - j..][..BLOCK];
                    arriving = std::array::from_fn(|k| arriving[k] + here * chances[k]);
                }
                *cells = std::array::from_fn(|k| cells[k] + arriving[k]);
            }
        }
        row[0] += f64::from(u8::from(i == 0));
        for j in 0..columns {
            let along = (0..j).map(|from| visits[i][from] * chances[0][BLOCK + j - from]);
            visits[i][j] = repeats * (row[j] + along.sum::<f64>());
            total += visits[i][j];
        }
    }
    for row in &mut visits[..rows] {
        *row = row.map(|visits| visits / total);
    }
    visits
}

/// The chance that a run takes a count off the grid. `weight` is that of all the runs.
#[inline(always)]
fn promoted(carried: &Grid, moves: &Grid, weight: f64, axes: &ReadWrite<Axis>) -> f64 {
    let (rows, columns) = (axes.read.cells, axes.write.cells);
    // For each room across, the weight of the moves that fit it and the room down.
    let (mut fitting, mut promoted, mut all) = (ByWrites::default(), 0.0, 0.0);
    for down in 0..rows {
        let mut in_row = 0.0;
        for right in 0..columns {
            in_row += moves[down][right];
            fitting[right] += in_row;
            let chance = carried[rows - 1 - down][columns - 1 - right];
            promoted += chance * (weight - fitting[right]);
            all += chance * weight;
        }
    }
    (promoted / all).clamp(0.0, 1.0)
}

/// A comparison is one vector instruction, which `min` is not.
#[inline(always)]
fn least(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// Σ weight·(the further reads and writes that come before a count promotes the page). This is the
/// inner loop, in single precision.
#[inline(always)]
fn served(carried: &Grid, shapes: &[Runs], first: bool, axes: &ReadWrite<Axis>) -> ReadWrite<f64> {
    let (rows, columns) = (axes.read.cells, axes.write.cells);
    let mut chances = [[0.0; SIDE]; SIDE];
    for (single, double) in chances.iter_mut().zip(&carried[..rows]) {
        *single = std::array::from_fn(|j| double[j] as f32);
    }
    let mut served = ReadWrite::both(0.0);
    // For each cell of an axis, the share of each shape's further accesses that its count allows.
    let mut allowed = ReadWrite::both([[0f32; LANES]; SIDE]);
    for shapes in shapes.chunks(LANES) {
        for kind in [false, true] {
            let (axis, mut further) = (&axes[kind], [1.0; LANES]);
            for (lane, runs) in further.iter_mut().zip(shapes) {
                *lane = runs.further[kind] as f32;
            }
            let per_access = further.map(|further| 1.0 / -least(-further, -1e-6));
            let mut left = axis.promoting - f64::from(u8::from(kind == first));
            for shares in &mut allowed[kind][..axis.cells] {
                let accesses = left.max(0.0) as f32;
                *shares = per_access.map(|per_access| least(accesses * per_access, 1.0));
                left -= axis.step;
            }
        }
        let mut shares = [0f32; LANES];
        for (chances, by_reads) in chances.iter().zip(&allowed.read[..rows]) {
            let mut row = [0f32; LANES];
            for (chance, by_writes) in chances.iter().zip(&allowed.write[..columns]) {
                row = std::array::from_fn(|k| row[k] + chance * least(by_reads[k], by_writes[k]));
            }
            shares = std::array::from_fn(|k| shares[k] + row[k]);
        }
        for (runs, share) in shapes.iter().zip(shares) {
            let weight = runs.weight * f64::from(least(share, 1.0));
            served = ReadWrite::from_fn(|kind| served[kind] + weight * runs.further[kind]);
        }
    }
    served
}

/// By the kind of a run's first access. `missed` is the chance that a page left in NVM next misses.
pub fn fates(shapes: &Shapes, missed: f64, threshold: ReadWrite<f64>) -> ReadWrite<Fate> {
    // Wider vectors do the same operations in the same order, so they change no digit.
    vectorized(
        Arch::new(),
        #[inline(always)]
        || fates_on_grid(shapes, missed, threshold),
    )
}

#[inline(always)]
fn fates_on_grid(shapes: &Shapes, missed: f64, threshold: ReadWrite<f64>) -> ReadWrite<Fate> {
    let axes = threshold.map(Axis::new);
    let moves = ReadWrite {
        read: moves(&shapes.by_first.read, false, &axes),
        write: moves(&shapes.by_first.write, true, &axes),
    };
    let carried = carried(&moves, missed, &axes);
    let mut fates = ReadWrite::<Fate>::default();
    for first in [false, true] {
        let shapes = &shapes.by_first[first];
        let weight = shapes.iter().map(|runs| runs.weight).sum();
        fates[first] = Fate {
            promoted: promoted(&carried, &moves[first], weight, &axes),
            served: served(&carried, shapes, first, &axes).map(|accesses| accesses / weight),
        };
    }
    fates
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;

    fn shapes(mut further: impl FnMut() -> f64) -> Shapes {
        let mut runs = || Runs {
            weight: 0.05,
            further: ReadWrite::from_fn(|_| further()),
        };
        Shapes {
            runs: 1000.0,
            by_first: ReadWrite::from_fn(|_| (0..10).map(|_| runs()).collect()),
        }
    }

    #[test]
    fn every_instruction_set_gives_the_same_fates() {
        let mut random = Random::new(1);
        for _ in 0..200 {
            let shapes = shapes(|| random.below(300) as f64 / 7.0);
            let threshold = ReadWrite::from_fn(|_| random.below(40) as f64);
            let scalar = fates_on_grid(&shapes, 0.1, threshold);
            assert_eq!(fates(&shapes, 0.1, threshold), scalar);
        }
    }

    #[test]
    fn single_accesses_are_promoted_once_in_a_threshold_of_them_on_a_coarse_grid_too() {
        let shapes = shapes(|| 0.0);
        for threshold in 1..300 {
            let limits = ReadWrite::from([threshold.into(), f64::INFINITY]);
            let reads = 1.0 / fates(&shapes, 0.0, limits).read.promoted;
            let expected = f64::from(threshold + 1);
            assert!(
                (reads / expected - 1.0).abs() < 0.031,
                "{threshold}: {reads}"
            );
        }
    }

    #[test]
    fn a_bin_of_lengths_makes_no_step() {
        let shapes = shapes(|| 41.5);
        let promoted = |threshold: u32| {
            fates(&shapes, 1.0, ReadWrite::both(threshold.into()))
                .read
                .promoted
        };
        assert_eq!((promoted(30), promoted(55)), (1.0, 0.0));
        assert!((30..55).all(|k| (0.0..0.16).contains(&(promoted(k) - promoted(k + 1)))));
    }
}
