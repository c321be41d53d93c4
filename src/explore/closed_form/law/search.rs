//! Choosing a law's classes, its rows and its digits.

use rayon::prelude::*;

use super::problem::Problem;
use super::terms::{Law, Runs};
use crate::base::cancel::Cancel;
use crate::base::digits::to_digits;

const MOST_CLASSES: usize = 6;
const MOST_ROWS: usize = 10;
/// The classes are chosen on about this many sizes.
const SEARCHED_SLICES: usize = 7;
/// How many laws of each length are extended.
const BEAM: usize = 3;
/// Rounds of refinement to compare classes, and to finish a law.
const ROUNDS: [usize; 2] = [12, 48];
/// A class whose shape is not derived has to be closer by this factor.
const EMPIRICAL_GAIN: f64 = 1.05;
/// A table loses columns, and rows, while its loss grows by less than these factors.
const COLUMN_GAIN: f64 = 1.2;
const ROW_GAIN: f64 = 1.05;
/// An exact model has no noise, but no reader wants the digits that would follow it this closely.
const LEAST_NOISE: f64 = 1e-6;
/// Short constants may add this share to a law's loss, which its stated error hardly shows.
const ROUNDING_COST: f64 = 0.02;

/// A law for each problem, all with the same shapes.
type Laws = Vec<Law>;

/// Finds ever longer laws. A length is a count of coefficients: the constant's, and each class's c
/// and L. What it finds for one length does not depend on how much further it is taken.
pub struct Search<'a> {
    problems: &'a [Problem],
    thinned: Vec<Problem>,
    shapes: &'a [Runs],
    /// Once it is set, no more laws are found.
    cancel: &'a Cancel,
    /// The closest few of each length so far, from 1.
    found: Vec<Vec<Laws>>,
}

impl<'a> Search<'a> {
    pub fn new(problems: &'a [Problem], shapes: &'a [Runs], cancel: &'a Cancel) -> Self {
        let thinned = |problem: &Problem| {
            let spacing = problem.slices.len().div_ceil(SEARCHED_SLICES);
            let slices = problem.slices.iter().step_by(spacing).cloned().collect();
            Problem {
                slices,
                ..problem.clone()
            }
        };
        Self {
            problems,
            thinned: problems.iter().map(thinned).collect(),
            shapes,
            cancel,
            found: vec![vec![problems.iter().map(|p| p.blank(Vec::new())).collect()]],
        }
    }

    /// The closest laws with this many coefficients, if the shapes can make that many. An error
    /// below `noise` is not worth a row, nor a small part of it a digit.
    pub fn laws(&mut self, coefficients: usize, noise: f64) -> Option<Laws> {
        while self.found.len() < coefficients {
            self.extend();
        }
        let laws = self.found[coefficients - 1].first()?;
        let noise = noise.max(LEAST_NOISE);
        let finished = |(at, law): (usize, &Law)| {
            let problem = &self.problems[at];
            let mut classes = with_few_terms(&self.thinned[at], law.clone()).classes;
            classes.sort_by(|a, b| (a.runs.cmp(&b.runs)).then(a.length.total_cmp(&b.length)));
            let (_, law) = problem.refined(problem.blank(classes), ROUNDS[1], true);
            let (_, law) = problem.refined(with_few_rows(problem, law, noise), ROUNDS[1], false);
            rounded(problem, law, ROUNDING_COST * noise)
        };
        Some(laws.par_iter().enumerate().map(finished).collect())
    }

    fn extend(&mut self) {
        let mut steps: Vec<(&Laws, Runs)> = Vec::new();
        for &runs in self.shapes {
            let shorter = self.found.iter().rev().nth(usize::from(runs.has_length()));
            let has_room = |laws: &&Laws| {
                let classes = &laws[0].classes;
                let is_new = runs.has_length() || classes.iter().all(|class| class.runs != runs);
                is_new && classes.len() < MOST_CLASSES
            };
            let starts = shorter.into_iter().flatten().filter(has_room);
            steps.extend(starts.map(|laws| (laws, runs)));
        }
        let extended = |&(laws, runs): &(&Laws, Runs)| {
            let fitted = |(problem, law): (&Problem, &Law)| {
                problem.refined(problem.with_class(&law.classes, runs), ROUNDS[0], true)
            };
            let (losses, laws): (Vec<f64>, Laws) =
                self.thinned.par_iter().zip(laws).map(fitted).unzip();
            let empirical = (shapes(&laws).into_iter()).filter(|&runs| runs != Runs::Geometric);
            let loss = empirical.fold(losses.iter().sum(), |loss, _| loss * EMPIRICAL_GAIN);
            (loss, laws)
        };
        let steps = steps.par_iter().filter(|_| self.cancel.check().is_ok());
        let mut ranked: Vec<(f64, Laws)> = steps.map(extended).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut beam: Vec<Laws> = Vec::new();
        for (_, laws) in ranked {
            if beam.len() < BEAM && beam.iter().all(|kept| shapes(kept) != shapes(&laws)) {
                beam.push(laws);
            }
        }
        self.found.push(beam);
    }
}

fn shapes(laws: &Laws) -> Vec<Runs> {
    let mut shapes: Vec<Runs> = laws[0].classes.iter().map(|class| class.runs).collect();
    shapes.sort();
    shapes
}

/// One row takes only p or 1 − p of a class. Several may take both, and make a wider table.
fn with_few_terms(problem: &Problem, mut law: Law) -> Law {
    if law.rows.len() == 1 {
        return law;
    }
    let allowed = COLUMN_GAIN * problem.loss(&law);
    for class in 0..law.classes.len() {
        let without = |term: usize| {
            let mut classes = law.classes.clone();
            classes[class].has_term[term] = false;
            problem.refined(problem.blank(classes), ROUNDS[0], true)
        };
        let [first, second] = [0, 1].map(without);
        let (loss, shorter) = if first.0 < second.0 { first } else { second };
        if loss <= allowed {
            law = shorter;
        }
    }
    law
}

/// Leaves out the rows that their neighbours replace best, one at a time.
fn with_few_rows(problem: &Problem, mut law: Law, noise: f64) -> Law {
    let mut allowed = 0.0;
    loop {
        if law.rows.len() >= MOST_ROWS || allowed == 0.0 {
            allowed = ROW_GAIN * problem.loss(&law);
        }
        let without = |row: usize| {
            let mut shorter = law.clone();
            shorter.rows.remove(row);
            (problem.loss(&shorter), shorter)
        };
        let inner = (1..law.rows.len() - 1).map(without);
        match inner.min_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((loss, shorter))
                if law.rows.len() > MOST_ROWS
                    || loss <= allowed
                    || problem.worst_error(&shorter) <= noise / 2.0 =>
            {
                law = shorter;
            }
            _ => return law,
        }
    }
}

/// Gives each constant the fewest digits, or none, for a total loss that is `negligible`.
fn rounded(problem: &Problem, mut law: Law, negligible: f64) -> Law {
    let (quantities, terms) = (law.rows[0].constants.len(), law.term_count());
    let (exact, count) = (problem.loss(&law), law.rows.len() * quantities * terms);
    for place in 0..count {
        let (row, quantity) = (place / terms / quantities, place / terms % quantities);
        let constant = law.rows[row].constants[quantity][place % terms];
        let allowed =
            exact + (ROUNDING_COST * exact + negligible) * (place + 1) as f64 / count as f64;
        let shorter = (2..16).map(|digits| to_digits(constant, digits));
        for choice in [0.0].into_iter().chain(shorter) {
            law.rows[row].constants[quantity][place % terms] = choice;
            if choice == constant || problem.loss(&law) <= allowed {
                break;
            }
        }
    }
    law
}
