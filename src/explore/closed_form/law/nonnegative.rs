//! Least squares with no unknown below 0, by Lawson and Hanson's active sets.

/// A slope or a pivot below this share of its terms is what rounding left of them.
const ROUNDING: f64 = 1e-13;

/// The normal equations of a weighted problem.
pub struct LeastSquares {
    size: usize,
    /// The lower triangle, in rows of `size`.
    products: Vec<f64>,
    moments: Vec<f64>,
    squares: f64,
}

impl LeastSquares {
    pub fn new(size: usize) -> Self {
        Self {
            size,
            products: vec![0.0; size * size],
            moments: vec![0.0; size],
            squares: 0.0,
        }
    }

    /// Asks that the unknowns times these terms sum to `value`.
    pub fn add(&mut self, terms: &[f64], value: f64, weight: f64) {
        self.squares += weight * value * value;
        for (i, row) in self.products.chunks_exact_mut(self.size).enumerate() {
            let factor = weight * terms[i];
            self.moments[i] += factor * value;
            for (sum, term) in row[..=i].iter_mut().zip(terms) {
                *sum += factor * term;
            }
        }
    }

    /// The unknowns, and the weighted squares that they leave.
    pub fn solve(&self) -> (Vec<f64>, f64) {
        let (mut x, mut free) = (vec![0.0; self.size], Vec::new());
        // An unknown that is freed in vain depends on the others, or gains only rounding.
        let mut is_useless = vec![false; self.size];
        for _ in 0..3 * self.size {
            let gain = |i: usize| {
                let fitted: f64 = free.iter().map(|&j| self.product(i, j) * x[j]).sum();
                let slope = self.moments[i] - fitted;
                (slope > ROUNDING * fitted).then(|| (i, slope * slope / self.product(i, i)))
            };
            let held = (0..self.size).filter(|i| !free.contains(i) && !is_useless[*i]);
            let Some((next, _)) = held.filter_map(gain).max_by(|a, b| a.1.total_cmp(&b.1)) else {
                break;
            };
            free.push(next);
            self.descend(&mut x, &mut free);
            free.retain(|&i| x[i] > 0.0);
            is_useless[next] = x[next] == 0.0;
        }
        let explained: f64 = x.iter().zip(&self.moments).map(|(x, b)| x * b).sum();
        (x, self.squares - explained)
    }

    fn product(&self, i: usize, j: usize) -> f64 {
        self.products[i.max(j) * self.size + i.min(j)]
    }

    /// Moves toward the best values of the free unknowns, and holds each that reaches 0 there.
    fn descend(&self, x: &mut [f64], free: &mut Vec<usize>) {
        while let Some(best) = self.unconstrained(free) {
            let falling = free.iter().zip(&best).filter(|(_, best)| **best < 0.0);
            let stops = falling.map(|(&i, best)| (i, x[i] / (x[i] - best)));
            let stop = stops.min_by(|a, b| a.1.total_cmp(&b.1));
            let share = stop.map_or(1.0, |stop| stop.1);
            for (&i, best) in free.iter().zip(&best) {
                x[i] = (x[i] + share * (best - x[i])).max(0.0);
            }
            let Some((held, _)) = stop else { return };
            x[held] = 0.0;
            free.retain(|&i| i != held);
        }
    }

    /// By elimination, which needs no pivoting here. `None` if the unknowns are dependent.
    fn unconstrained(&self, free: &[usize]) -> Option<Vec<f64>> {
        let count = free.len();
        let mut right: Vec<f64> = free.iter().map(|&i| self.moments[i]).collect();
        let mut matrix = Vec::with_capacity(count * count);
        for &i in free {
            matrix.extend(free.iter().map(|&j| self.product(i, j)));
        }
        for i in 0..count {
            let pivot = matrix[i * count + i];
            if !pivot.is_normal() || pivot <= ROUNDING * self.product(free[i], free[i]) {
                return None;
            }
            for j in i + 1..count {
                let factor = matrix[i * count + j] / pivot;
                (j..count).for_each(|k| matrix[j * count + k] -= factor * matrix[i * count + k]);
                right[j] -= factor * right[i];
            }
        }
        for i in (0..count).rev() {
            let known = (i + 1..count).map(|j| matrix[i * count + j] * right[j]);
            right[i] = (right[i] - known.sum::<f64>()) / matrix[i * count + i];
        }
        Some(right)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            ..ProptestConfig::default()
        })]

        /// The conditions of Karush, Kuhn and Tucker, with one term that depends on two others.
        #[test]
        fn no_unknown_can_move_and_do_better(
            points in prop::collection::vec([0.0..1.0, 0.0..1.0, 0.0..1.0, -0.2..1.0f64], 1..12),
        ) {
            let mut problem = LeastSquares::new(5);
            for [a, b, c, value] in points {
                problem.add(&[1.0, a, 1.0 - a, b, c], value, 1.0);
            }
            let (x, _) = problem.solve();
            for i in 0..5 {
                let fitted: f64 = (0..5).map(|j| problem.product(i, j) * x[j]).sum();
                let slope = problem.moments[i] - fitted;
                prop_assert!(x[i] >= 0.0 && slope < 1e-9 && (x[i] == 0.0 || slope > -1e-9));
            }
        }
    }
}
