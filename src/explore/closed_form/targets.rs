//! What a fit should follow and how closely, as tables of numbers.

use super::case::Case;
use super::domain::VariableKind;
use super::errors::ErrorMeter;
use super::general::{Pieces, Sample};
use super::law::{AlongK, ByQuantity, Problem, Runs, Slice};
use super::recipe::{Quantity, Recipe};
use super::samples::{SampledCurve, Samples, outline};
use super::subject::Subject;
use super::{latencies, optimum};
use crate::base::digits::to_digits;
use crate::memory::Record;

/// How many points of a curve a law is fitted to, at most. It is judged on all of them.
const FITTED_POINTS: usize = 140;
/// An error with a single latency, or in a fitted quantity, counts this many times less than one
/// in a field that was asked for. The values are empirical.
const LATENCY_SLACK: f64 = 10.0;
const QUANTITY_SLACK: f64 = 100.0;
/// The same where an optimum's field is at its best, and the share off the best that doubles it.
/// A field is flat there, so a law that is evenly close all over can misplace the best.
const SLACK_AT_BEST: f64 = 0.2;
const NEAR_BEST: f64 = 0.02;
/// How many run lengths are tried in each doubling.
const LENGTHS: f64 = 24.0;
/// The share of the tolerance that a general fit aims for. The stated error is rounded up, and adds
/// an allowance for any gaps between points.
const AIM_AT_EVERY_VALUE: f64 = 0.995;
const AIM_WITH_GAPS: f64 = 0.8;

struct Target<'a> {
    meter: ErrorMeter<'a>,
    slack: f64,
    is_for_optimum: bool,
}

pub struct Targets<'a> {
    case: &'a Case<'a>,
    subject: &'a Subject<'a>,
    samples: &'a Samples,
    recipe: &'a Recipe,
    all: Vec<Target<'a>>,
}

impl<'a> Targets<'a> {
    pub fn new(case: &'a Case, recipe: &'a Recipe) -> Self {
        let (subject, samples) = (&case.subject, &case.followed);
        let (fit, given) = (subject.fit, &subject.setup.devices);
        let target = |field, devices: &_, slack| Target {
            meter: ErrorMeter::new(samples, field, devices),
            slack,
            is_for_optimum: false,
        };
        let mut all = Vec::new();
        for field in fit.given() {
            all.push(target(field, given, 1.0));
            let extremes = latencies::extremes(field, given, |_| fit.has_symbols());
            all.extend((extremes.iter()).map(|devices| target(field, devices, LATENCY_SLACK)));
            all.extend(fit.finds_optimum.then(|| Target {
                is_for_optimum: true,
                ..target(field, given, SLACK_AT_BEST)
            }));
        }
        let others = recipe.quantities.iter().map(|quantity| quantity.field());
        let others = others.filter(|field| !fit.given().contains(field));
        all.extend(others.map(|field| target(field, given, QUANTITY_SLACK)));
        Self {
            case,
            subject,
            samples,
            recipe,
            all,
        }
    }

    /// The shapes that the variable's range can show.
    pub fn shapes(&self) -> Vec<Runs> {
        let domain = self.subject.domain;
        let [first, last] = domain.range.map(|k| (k / self.subject.lines()).floor());
        let is_threshold = domain.kind == VariableKind::Threshold;
        let mut shapes = vec![Runs::Geometric, Runs::Steep, Runs::Peaked];
        shapes.extend((is_threshold && !self.steps().is_empty()).then_some(Runs::Fixed));
        shapes.extend((is_threshold && first < last).then_some(Runs::Streamed));
        shapes.extend(domain.k_range()[1].is_finite().then_some(Runs::Long));
        shapes
    }

    pub fn problem(&self) -> Problem {
        let (domain, fields) = (self.subject.domain, self.subject.fit.given());
        let slice = |curve: &SampledCurve| {
            let xs = outline(std::slice::from_ref(curve), &fields, FITTED_POINTS);
            self.slice(curve, &xs)
        };
        // Outside these, a term looks the same over the range whatever its length.
        let [least, most] = domain.k_range();
        let most = most.min(domain.accesses.max(least));
        let grain = if domain.kind.is_whole() {
            1.0
        } else {
            most.min(1.0)
        };
        let shortest = least.max(grain) / 4.0;
        let count = LENGTHS * libm::log2(4.0 * most / shortest);
        let length = |at| to_digits(shortest * libm::exp2(f64::from(at) / LENGTHS), 3);
        Problem {
            slices: self.samples.curves.iter().map(slice).collect(),
            lengths: (0..=count as u32).map(length).collect(),
            steps: self.steps(),
            lines: self.subject.lines(),
        }
    }

    /// Fits each quantity alone, as closely as its share of each target needs.
    pub fn general(&self, max_terms: usize, tolerance: f64) -> Vec<Pieces> {
        let (curve, domain) = (&self.samples.curves[0], self.subject.domain);
        let xs: Vec<f64> = curve.points.iter().map(|point| point.0).collect();
        let Slice { values, slopes, .. } = self.slice(curve, &xs);
        let share = match self.samples.is_complete() {
            true => AIM_AT_EVERY_VALUE,
            false => AIM_WITH_GAPS,
        };
        let tolerance = share * tolerance;
        let pieces = |(quantity, values): (usize, &AlongK)| {
            let sample = |at: usize| {
                let strictness = |slopes: &ByQuantity| {
                    let sharers = slopes.iter().filter(|all| all[at] != 0.0).count();
                    slopes[quantity][at].abs() * sharers as f64
                };
                Sample {
                    x: xs[at],
                    y: values[at],
                    scale: 1.0 / slopes.iter().map(strictness).fold(1e-300, f64::max),
                }
            };
            // Each gap gets a few points on a line, so that no curve can stray there unseen.
            let mut samples = vec![sample(0)];
            for (from, to) in (1..xs.len()).map(|at| (sample(at - 1), sample(at))) {
                samples.extend(domain.inside([from.x, to.x]).into_iter().map(|x| {
                    let share = domain.share_of_way([from.x, x, to.x]);
                    let y = from.y + share * (to.y - from.y);
                    let scale = from.scale + share * (to.scale - from.scale);
                    Sample { x, y, scale }
                }));
                samples.push(to);
            }
            if domain.kind == VariableKind::Whole {
                Pieces::cut(&samples, tolerance, max_terms)
            } else {
                Pieces::whole(&samples, tolerance, max_terms)
            }
        };
        values.iter().enumerate().map(pieces).collect()
    }

    /// The values that were sampled just after another, in the part of the range that has all.
    fn steps(&self) -> Vec<f64> {
        let pairs = self.samples.curves[0].points.windows(2);
        let next = pairs.take_while(|pair| pair[0].0 + 1.0 == pair[1].0);
        next.take(FITTED_POINTS / 2).map(|pair| pair[1].0).collect()
    }

    fn slice(&self, curve: &SampledCurve, xs: &[f64]) -> Slice {
        let points = curve.points.iter().filter(|point| xs.contains(&point.0));
        let records: Vec<&Record> = points.map(|point| &point.1).collect();
        let quantities = &self.recipe.quantities;
        let slopes = |target: &Target| {
            let Target { meter, slack, .. } = target;
            let best = (target.is_for_optimum).then(|| optimum::best_point(curve, meter).1);
            let slope = |quantity, record: &Record| {
                let value = meter.value(record);
                let off_best = best.map_or(0.0, |best| (value - best).abs() / meter.scale(best));
                let scale = slack * meter.scale(value) * (1.0 + off_best / NEAR_BEST);
                (self.recipe).slope(meter.field, quantity, &meter.repriced(record)) / scale
            };
            let all = |&quantity| records.iter().map(|r| slope(quantity, r)).collect();
            quantities.iter().map(all).collect()
        };
        let values = |quantity: &Quantity| {
            let value = |record: &&Record| quantity.value(self.case, record);
            records.iter().map(value).collect()
        };
        Slice {
            pages: curve.dram().unwrap_or(1.0),
            ks: xs.iter().map(|&x| curve.domain.kind.k(x)).collect(),
            values: quantities.iter().map(values).collect(),
            slopes: self.all.iter().map(slopes).collect(),
        }
    }
}
