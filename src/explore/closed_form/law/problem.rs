//! Fitting the constants and run lengths of given classes, for the least worst error.
//!
//! With the lengths fixed, each quantity's constants in each row are a non-negative least-squares
//! problem. The lengths move by a pattern search. Between its steps, Lawson's reweighting shifts
//! each target's weight to its worst points, which drives least squares toward minimax.

use super::nonnegative::LeastSquares;
use super::terms::{Class, Law, Row, Runs};

/// A row follows an infinite K this many times more closely, so that its limit is the model's count.
const AT_INFINITY: f64 = 300.0;
/// The first step of a pattern search, in places of [`Problem::lengths`].
const STRIDE: usize = 8;

/// The quantities against K, at one size of DRAM.
#[derive(Clone)]
pub struct Slice {
    pub pages: f64,
    pub ks: Vec<f64>,
    /// By quantity and K.
    pub values: Vec<Vec<f64>>,
    /// By target, quantity and K: the target's relative error for an error of 1 in the quantity.
    pub slopes: Vec<Vec<Vec<f64>>>,
}

#[derive(Clone)]
pub struct Problem {
    /// By rising size.
    pub slices: Vec<Slice>,
    /// The lengths that a class with a smooth term may have, rising.
    pub lengths: Vec<f64>,
    /// The same for a step, which may stand only where both its sides are known.
    pub steps: Vec<f64>,
    /// The lines of a page.
    pub lines: f64,
}

/// A number for each slice, for each of its targets or quantities, and for each K.
type Table = Vec<Vec<Vec<f64>>>;

impl Problem {
    /// A law of these classes with a row for each slice, whose constants are not yet fitted.
    pub fn blank(&self, classes: Vec<Class>) -> Law {
        let row = |slice: &Slice| Row {
            pages: slice.pages,
            constants: vec![vec![0.0; 1 + 2 * classes.len()]; slice.values.len()],
        };
        let rows = self.slices.iter().map(row).collect();
        Law { classes, rows }
    }

    /// The classes and one more, at the best of some lengths.
    pub fn with_class(&self, classes: &[Class], runs: Runs) -> Law {
        let lengths = self.lengths_for(runs);
        let spacing = if runs == Runs::Fixed { 1 } else { 2 * STRIDE };
        let with = |&length: &f64| {
            let class = Class {
                runs,
                length,
                has_term: [true; 2],
            };
            self.blank([classes, &[class]].concat())
        };
        let first = with(&lengths[0]);
        let weights = self.weights(&first, &self.even_emphasis());
        let others = lengths.iter().step_by(spacing).skip(1).map(with);
        self.closest(first, others, &weights)
    }

    /// The best law seen in some rounds, and its loss. The lengths move only if `are_lengths_free`.
    pub fn refined(&self, mut law: Law, rounds: usize, are_lengths_free: bool) -> (f64, Law) {
        let (mut emphasis, mut stride) = (self.even_emphasis(), STRIDE);
        let mut best = (f64::INFINITY, law.clone());
        for _ in 0..rounds {
            let near = self.near(&law, stride).filter(|_| are_lengths_free);
            let next = self.closest(law.clone(), near, &self.weights(&law, &emphasis));
            if next.classes == law.classes {
                stride = stride.div_ceil(2);
            }
            law = next;
            let errors = self.errors(&law);
            let loss = loss(&errors);
            if loss < best.0 {
                best = (loss, law.clone());
            }
            let pairs = emphasis.iter_mut().flatten().zip(errors.iter().flatten());
            pairs.for_each(|(emphasis, errors)| shift_to_worst(emphasis, errors));
        }
        best
    }

    /// The root of the targets' squared worst errors, summed, and averaged over the slices.
    pub fn loss(&self, law: &Law) -> f64 {
        loss(&self.errors(law))
    }

    pub fn worst_error(&self, law: &Law) -> f64 {
        worst(&self.errors(law).concat().concat())
    }

    fn lengths_for(&self, runs: Runs) -> &[f64] {
        match runs {
            Runs::Geometric | Runs::Steep | Runs::Peaked => &self.lengths,
            Runs::Fixed => &self.steps,
            Runs::Streamed | Runs::Long => std::slice::from_ref(&self.lines),
        }
    }

    /// The law with one length, or all of them, longer or shorter.
    fn near(&self, law: &Law, stride: usize) -> impl Iterator<Item = Law> {
        let count = law.classes.len();
        let groups = (0..count)
            .map(|at| at..at + 1)
            .chain(std::iter::once(0..count));
        let moves = groups.flat_map(|group| [(group.clone(), -1), (group, 1)]);
        let moved = moves.map(move |(group, direction)| {
            let mut moved = law.clone();
            for class in &mut moved.classes[group] {
                let lengths = self.lengths_for(class.runs);
                let stride = if class.runs == Runs::Fixed { 1 } else { stride };
                let place = lengths.partition_point(|&length| length < class.length);
                let place = place.saturating_add_signed(direction * stride as isize);
                class.length = lengths[place.min(lengths.len() - 1)];
            }
            moved
        });
        moved.filter(|moved| moved.classes != law.classes)
    }

    /// Of some laws, the one that leaves the least weighted squares once it is solved.
    fn closest(&self, mut best: Law, others: impl Iterator<Item = Law>, weights: &Table) -> Law {
        let mut least = self.solve(&mut best, weights);
        for mut other in others {
            let squares = self.solve(&mut other, weights);
            if squares < least {
                (best, least) = (other, squares);
            }
        }
        best
    }

    /// Fits each row in turn beside the others as they are. Gives the weighted squares that are
    /// left, if each slice has a row of its own.
    fn solve(&self, law: &mut Law, weights: &Table) -> f64 {
        let count = law.term_count();
        let terms: Vec<_> = self.slices.iter().map(|s| terms_at(law, &s.ks)).collect();
        let around: Vec<_> = self.slices.iter().map(|s| law.around(s.pages)).collect();
        let mut squares = 0.0;
        for row in 0..law.rows.len() {
            // The number picks from the rows and the slices too.
            #[allow(clippy::needless_range_loop)]
            for quantity in 0..law.rows[row].constants.len() {
                let mut problem = LeastSquares::new(count);
                for (at, slice) in self.slices.iter().enumerate() {
                    let Some(side) = around[at].iter().position(|near| near.0 == row) else {
                        continue;
                    };
                    let ((_, share), (other, rest)) = (around[at][side], around[at][1 - side]);
                    let others = &law.rows[other].constants[quantity];
                    for (point, terms) in terms[at].chunks(count).enumerate() {
                        let left = slice.values[quantity][point] - rest * dot(others, terms);
                        let weight = weights[at][quantity][point];
                        problem.add(terms, left / share, weight * share * share);
                    }
                }
                let (mut constants, left) = problem.solve();
                squares += left;
                // What p and 1 − p have alike, no threshold changes.
                for class in 0..law.classes.len() {
                    let both = constants[2 * class + 1].min(constants[2 * class + 2]);
                    constants[0] += both;
                    constants[2 * class + 1] -= both;
                    constants[2 * class + 2] -= both;
                }
                law.rows[row].constants[quantity] = constants;
            }
        }
        squares
    }

    fn even_emphasis(&self) -> Table {
        let even = |slice: &Slice| {
            let points = slice.ks.len();
            vec![vec![1.0 / points as f64; points]; slice.slopes.len()]
        };
        self.slices.iter().map(even).collect()
    }

    /// For each quantity. Those of one target get proportional weights, and least squares is linear,
    /// so fitting them apart fits their sum as closely as fitting it would.
    fn weights(&self, law: &Law, emphasis: &Table) -> Table {
        let of_slice = |(slice, emphasis): (&Slice, &Vec<Vec<f64>>)| {
            let weight = |quantity: usize, point: usize| {
                let targets = slice.slopes.iter().zip(emphasis);
                let strictness = strictness(law, slice, point);
                let part = |(slopes, emphasis): (&Vec<Vec<f64>>, &Vec<f64>)| {
                    let slope = strictness * slopes[quantity][point];
                    emphasis[point] * slope * slope
                };
                targets.map(part).sum()
            };
            let all = |quantity| (0..slice.ks.len()).map(|at| weight(quantity, at)).collect();
            (0..slice.values.len()).map(all).collect()
        };
        self.slices.iter().zip(emphasis).map(of_slice).collect()
    }

    /// For each target, without their signs.
    fn errors(&self, law: &Law) -> Table {
        let of_slice = |slice: &Slice| {
            let (terms, around) = (terms_at(law, &slice.ks), law.around(slice.pages));
            let mut errors = vec![vec![0.0; slice.ks.len()]; slice.slopes.len()];
            for (point, terms) in terms.chunks(law.term_count()).enumerate() {
                for (quantity, values) in slice.values.iter().enumerate() {
                    let part = |(row, share): (usize, f64)| {
                        share * dot(&law.rows[row].constants[quantity], terms)
                    };
                    let miss = part(around[0]) + part(around[1]) - values[point];
                    for (errors, slopes) in errors.iter_mut().zip(&slice.slopes) {
                        errors[point] += miss * slopes[quantity][point];
                    }
                }
                let strictness = strictness(law, slice, point);
                (errors.iter_mut()).for_each(|all| all[point] = strictness * all[point].abs());
            }
            errors
        };
        self.slices.iter().map(of_slice).collect()
    }
}

fn strictness(law: &Law, slice: &Slice, point: usize) -> f64 {
    let is_row = || law.rows.iter().any(|row| row.pages == slice.pages);
    if slice.ks[point].is_infinite() && is_row() {
        AT_INFINITY
    } else {
        1.0
    }
}

fn terms_at(law: &Law, ks: &[f64]) -> Vec<f64> {
    let mut terms = Vec::with_capacity(ks.len() * law.term_count());
    ks.iter().for_each(|&k| terms.extend(law.terms(k)));
    terms
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn worst(errors: &[f64]) -> f64 {
    errors.iter().copied().fold(0.0, f64::max)
}

fn loss(errors: &Table) -> f64 {
    let worsts: Vec<f64> = errors.iter().flatten().map(|all| worst(all)).collect();
    (dot(&worsts, &worsts) / errors.len() as f64).sqrt()
}

/// One step of Lawson's iteration. No weight falls to 0, from which it could not come back.
fn shift_to_worst(emphasis: &mut [f64], errors: &[f64]) {
    let total = dot(emphasis, errors);
    if total > 0.0 {
        let shifted = emphasis.iter_mut().zip(errors);
        shifted.for_each(|(weight, error)| *weight = (*weight * error / total).max(1e-5));
    }
}
