//! Fitting the constants and run lengths of given classes, for the least worst error.
//!
//! A *quantity* is what gets constants, such as a count. A *target* is what they are judged by,
//! such as `memory_ns`, which several counts make up. With the lengths fixed, each quantity's
//! constants are a non-negative least-squares problem. The lengths move by a pattern search.
//! Between its steps, Lawson's reweighting gives more emphasis to each target's worst points, which
//! drives least squares toward the least worst error.
//!
//! For example, fit a constant to a count that is 100, 100 and 200 at three thresholds, where the
//! count is its own target. An error of 1 is then a relative error of 1/100, 1/100 and 1/200: those
//! are the *slopes*. A point's weight is its emphasis times its slope squared.
//!
//! | round | emphasis | weighted mean | relative errors |
//! |---|---|---|---|
//! | 1 | 1/3, 1/3, 1/3 | 111 | 11%, 11%, 44% |
//! | 2 | 1/6, 1/6, 2/3 | 133 | 33%, 33%, 33% |
//!
//! The second emphasis is the first times the errors, scaled to sum to 1. The errors are then
//! equal, so no constant does better.

use super::nonnegative::LeastSquares;
use super::terms::{Class, ConstantsAtSize, Law, Runs};

/// A row follows an infinite K this many times more closely, so that its limit is the model's count.
const AT_INFINITY: f64 = 300.0;
/// The first step of a pattern search, in places of [`Problem::lengths`].
const STRIDE: usize = 8;
/// No point's emphasis falls below this. From 0 it could not come back.
const LEAST_EMPHASIS: f64 = 1e-5;

/// A number at each K of a slice.
pub type AlongK = Vec<f64>;
/// Those of each quantity.
pub type ByQuantity = Vec<AlongK>;
/// Those of each target.
type ByTarget = Vec<AlongK>;

/// The quantities against K, at one size of DRAM.
#[derive(Clone)]
pub struct Slice {
    pub pages: f64,
    pub ks: AlongK,
    pub values: ByQuantity,
    /// For each target, its relative error for an error of 1 in a quantity.
    pub slopes: Vec<ByQuantity>,
}

#[derive(Clone)]
pub struct Problem {
    /// By rising size. Emphasis, weights and errors have an entry for each of these too.
    pub slices: Vec<Slice>,
    /// The lengths that a class with a smooth term may have, rising.
    pub lengths: Vec<f64>,
    /// The same for a step, which may stand only where both its sides are known.
    pub steps: Vec<f64>,
    /// The lines of a page.
    pub lines: f64,
}

impl Problem {
    /// A law of these classes with a row for each slice, whose constants are not yet fitted.
    pub fn blank(&self, classes: Vec<Class>) -> Law {
        let row = |slice: &Slice| ConstantsAtSize {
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
            let neighbours = self.neighbours(&law, stride).filter(|_| are_lengths_free);
            let next = self.closest(law.clone(), neighbours, &self.weights(&law, &emphasis));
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
    fn neighbours(&self, law: &Law, stride: usize) -> impl Iterator<Item = Law> {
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
    fn closest(
        &self,
        mut best: Law,
        others: impl Iterator<Item = Law>,
        weights: &[ByQuantity],
    ) -> Law {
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
    fn solve(&self, law: &mut Law, weights: &[ByQuantity]) -> f64 {
        let terms: Vec<_> = self.slices.iter().map(|s| terms_at(law, &s.ks)).collect();
        let mut squares = 0.0;
        for row in 0..law.rows.len() {
            for quantity in 0..law.rows[row].constants.len() {
                let mut problem = LeastSquares::new(law.term_count());
                for ((slice, terms), weights) in self.slices.iter().zip(&terms).zip(weights) {
                    // A slice between two rows is a mix of both. This row has to give what the
                    // other leaves.
                    let (own_share, (other_row, other_share)) = match law.around(slice.pages) {
                        [(near, share), other] | [other, (near, share)] if near == row => {
                            (share, other)
                        }
                        _ => continue,
                    };
                    let other_constants = &law.rows[other_row].constants[quantity];
                    for (point, terms) in terms.chunks(law.term_count()).enumerate() {
                        let from_other = other_share * dot(other_constants, terms);
                        let wanted = (slice.values[quantity][point] - from_other) / own_share;
                        let weight = weights[quantity][point] * own_share * own_share;
                        problem.add(terms, wanted, weight);
                    }
                }
                let (mut constants, unexplained) = problem.solve();
                squares += unexplained;
                cancel_opposite_terms(&mut constants);
                law.rows[row].constants[quantity] = constants;
            }
        }
        squares
    }

    fn even_emphasis(&self) -> Vec<ByTarget> {
        let even = |slice: &Slice| {
            let points = slice.ks.len();
            vec![vec![1.0 / points as f64; points]; slice.slopes.len()]
        };
        self.slices.iter().map(even).collect()
    }

    /// The quantities of one target get proportional weights, and least squares is linear, so
    /// fitting them apart fits their sum as closely as fitting it would.
    fn weights(&self, law: &Law, emphasis: &[ByTarget]) -> Vec<ByQuantity> {
        let of_slice = |(slice, emphasis): (&Slice, &ByTarget)| {
            let weight = |quantity: usize, point: usize| {
                let targets = slice.slopes.iter().zip(emphasis);
                let strictness = strictness(law, slice, point);
                let part = |(slopes, emphasis): (&ByQuantity, &AlongK)| {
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

    /// Relative errors, without their signs.
    fn errors(&self, law: &Law) -> Vec<ByTarget> {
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

/// 5·p + 3·(1 − p) becomes 3 + 2·p, so a class keeps one of its two terms.
fn cancel_opposite_terms(constants: &mut [f64]) {
    let (constant_term, classes) = constants.split_at_mut(1);
    for [promoted, staying] in classes.as_chunks_mut().0 {
        let common = promoted.min(*staying);
        constant_term[0] += common;
        *promoted -= common;
        *staying -= common;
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

/// The law's terms at each K, one K after another.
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

fn loss(errors: &[ByTarget]) -> f64 {
    let worsts: Vec<f64> = errors.iter().flatten().map(|all| worst(all)).collect();
    (dot(&worsts, &worsts) / errors.len() as f64).sqrt()
}

/// One step of Lawson's iteration.
fn shift_to_worst(emphasis: &mut [f64], errors: &[f64]) {
    let total = dot(emphasis, errors);
    if total > 0.0 {
        let shifted = emphasis.iter_mut().zip(errors);
        shifted.for_each(|(weight, error)| *weight = (*weight * error / total).max(LEAST_EMPHASIS));
    }
}
