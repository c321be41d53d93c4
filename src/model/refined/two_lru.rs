//! Runs under promotion by threshold.
//!
//! A page carries its counts of NVM reads and writes from one run into the next, until a
//! promotion or a miss clears them. They follow the stationary distribution that independent
//! runs would give, kept on a grid.

use pulp::Arch;

use super::queues::{Fate, Runs};
use crate::base::simd::vectorized;
use crate::memory::Limit;

/// The most counts that an axis tells apart: exact up to a threshold of 16, and coarser beyond.
const SIDE: usize = 17;

type Grid = [[f64; SIDE]; SIDE];

/// The counts of one kind of access.
struct Axis {
    /// The count that promotes: the threshold plus one.
    promoting: f64,
    cells: usize,
    /// Counts to a cell.
    step: f64,
}

impl Axis {
    fn new(threshold: Limit) -> Self {
        // No run is this long, so it stands for infinity without making a NaN.
        let threshold = threshold.value().min(1e30);
        let cells = if threshold < 1e30 {
            SIDE.min(threshold as usize + 1)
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

    /// The two cells that share a count, with their shares, if they are on the grid.
    #[inline(always)]
    fn spread(&self, count: f64) -> impl Iterator<Item = (usize, f64)> + Clone {
        let place = (count / self.step).min(SIDE as f64);
        let cells = [
            (place as usize, 1.0 - place.fract()),
            (place as usize + 1, place.fract()),
        ];
        cells.into_iter().filter(|cell| cell.0 < self.cells)
    }

    /// The accesses of this kind that NVM can still serve from a cell. The last of them promotes.
    #[inline(always)]
    fn left(&self, cell: usize) -> f64 {
        self.promoting - f64::from(cell as u8) * self.step
    }
}

fn first_access(runs: &Runs, kind: usize) -> f64 {
    f64::from(runs.first == kind)
}

/// The distribution of the counts that a run starts with.
#[inline(always)]
fn carried(runs: &[Runs], missed: f64, [reads, writes]: &[Axis; 2]) -> Grid {
    let mut moves: Grid = [[0.0; SIDE]; SIDE];
    for runs in runs {
        let [r, w] = [0, 1].map(|kind| first_access(runs, kind) + runs.further[kind]);
        for (down, share) in reads.spread(r) {
            for (right, other) in writes.spread(w) {
                moves[down][right] += (1.0 - missed) * runs.weight * share * other;
            }
        }
    }
    // Counts only rise, so one pass gives the visits to each cell between two clearings.
    let repeats = 1.0 / (1.0 - std::mem::take(&mut moves[0][0])).max(1e-12);
    let mut visits: Grid = [[0.0; SIDE]; SIDE];
    visits[0][0] = 1.0;
    for (i, j) in (0..reads.cells).flat_map(|i| (0..writes.cells).map(move |j| (i, j))) {
        visits[i][j] *= repeats;
        let here = visits[i][j];
        for (row, moves) in visits[i..reads.cells].iter_mut().zip(&moves) {
            row[j..writes.cells]
                .iter_mut()
                .zip(moves)
                .for_each(|(cell, chance)| *cell += here * chance);
        }
    }
    let total: f64 = visits.as_flattened().iter().sum();
    visits.map(|row| row.map(|visits| visits / total))
}

/// A row of the grid, in single precision and padded to whole vectors: this is the inner loop.
type Row = [f32; SIDE.next_multiple_of(8)];

#[inline(always)]
fn row(value: impl Fn(usize) -> f64) -> Row {
    let mut row = Row::default();
    row[..SIDE]
        .iter_mut()
        .enumerate()
        .for_each(|(cell, slot)| *slot = value(cell) as f32);
    row
}

/// Σ chance·both(of(0, i), of(1, j)) over the cells (i, j).
#[inline(always)]
fn mean(grid: &[Row], of: impl Fn(usize, usize) -> f64, both: impl Fn(f32, f32) -> f32) -> f64 {
    let (downs, rights, mut columns) = (row(|i| of(0, i)), row(|j| of(1, j)), Row::default());
    for (chances, &down) in grid.iter().zip(&downs) {
        for j in 0..columns.len() {
            columns[j] += chances[j] * both(down, rights[j]);
        }
    }
    columns
        .as_chunks::<4>()
        .0
        .iter()
        .map(|[a, b, c, d]| f64::from((a + b) + (c + d)))
        .sum::<f64>()
        .min(1.0)
}

/// A comparison is one vector instruction, which `min` is not.
#[inline(always)]
fn least<T: PartialOrd>(a: T, b: T) -> T {
    if a < b { a } else { b }
}

pub fn fates(runs: &[Runs], missed: f64, thresholds: [Limit; 2]) -> [Fate; 2] {
    // Wider vectors do the same operations in the same order, so they change no digit.
    vectorized(
        Arch::new(),
        #[inline(always)]
        || fates_on_grid(runs, missed, thresholds),
    )
}

#[inline(always)]
fn fates_on_grid(runs: &[Runs], missed: f64, thresholds: [Limit; 2]) -> [Fate; 2] {
    let axes = thresholds.map(Axis::new);
    let carried = &carried(runs, missed, &axes).map(|chances| row(|j| chances[j]))[..axes[0].cells];
    let share = |x: f64| -least(-least(x, 1.0), 0.0);
    let mut fates = [Fate::default(); 2];
    for runs in runs {
        let left = |kind: usize, cell| axes[kind].left(cell) - first_access(runs, kind);
        // The share of the further accesses that come before a count promotes the page.
        let per_access = runs.further.map(|further| 1.0 / further.max(1e-9));
        let served = mean(
            carried,
            |kind, cell| share(left(kind, cell) * per_access[kind]),
            least,
        );
        // Whether a count stays within its threshold. A mean length can make that fractional.
        let stays = |kind: usize, cell| share(left(kind, cell) - runs.further[kind]);
        let may_stay = stays(0, 0) * stays(1, 0) > 0.0;
        let promoted = if may_stay {
            mean(carried, stays, |a, b| 1.0 - a * b)
        } else {
            1.0
        };
        let fate = &mut fates[runs.first];
        fate.weight += runs.weight;
        fate.promoted += runs.weight * promoted;
        fate.served =
            [0, 1].map(|kind| fate.served[kind] + runs.weight * served * runs.further[kind]);
    }
    fates
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;

    #[test]
    fn every_instruction_set_gives_the_same_fates() {
        let mut random = Random::new(1);
        for _ in 0..200 {
            let runs: [Runs; 20] = std::array::from_fn(|shape| Runs {
                first: shape % 2,
                weight: 0.05,
                further: [(); 2].map(|()| random.below(100) as f64 / 7.0),
            });
            let thresholds = [(); 2].map(|()| random.below(40).to_string().parse().unwrap());
            let scalar = fates_on_grid(&runs, 0.1, thresholds);
            assert_eq!(fates(&runs, 0.1, thresholds), scalar);
        }
    }
}
