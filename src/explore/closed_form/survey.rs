//! A model's records over a range: every value if there are few, and otherwise a spread that is
//! closer where the metrics are rough.

use rayon::prelude::*;

use super::counts;
use super::domain::{Domain, Kind, rising};
use super::subject::Subject;
use crate::Result;
use crate::memory::{Devices, Field, Model, Record};

/// The passes over a streamed page whose steps are looked at from both sides.
const PASSES: u32 = 4;
/// Each count up to this is evaluated, since one more there can be a jump that no neighbour shows.
const SMALL: u32 = 32;
/// The accesses that may be simulated to try every size: about a second's worth.
const SIMULATED_ACCESSES: f64 = 2.5e8;
/// How many of the roughest points have the gaps beside them halved in a round.
const ROUGHEST: usize = 4;
/// A margin costs several evaluations, so it is asked for only at these shares of the range.
const MARGINS_AT: [f64; 4] = [0.15, 0.45, 0.75, 1.0];

/// How closely to look, which depends on what an evaluation costs.
struct Effort {
    /// A range of up to this many values is evaluated at each.
    every_value: usize,
    /// The step between positions in a longer one.
    step: f64,
    /// The rounds of looking closer. A cliff takes one for each halving of its gap.
    rounds: usize,
}

impl Effort {
    fn of(model: Model, Domain { kind, accesses, .. }: Domain) -> Self {
        // A simulated curve over sizes is ragged, so a short trace is tried at each.
        let affordable = ((SIMULATED_ACCESSES / accesses) as usize).clamp(257, 2049);
        let (every_value, step, rounds) = match model {
            Model::Markov | Model::Refined => (2049, 0.03, 16),
            Model::Calibrated | Model::Simulated if kind == Kind::Threshold => (129, 0.12, 3),
            Model::Calibrated | Model::Simulated if kind == Kind::Chance => (0, 0.12, 2),
            Model::Calibrated | Model::Simulated => (affordable, 0.06, 20),
        };
        Self {
            every_value,
            step,
            rounds,
        }
    }
}

/// A record, and the value of the variable that it is for.
#[derive(Clone, Debug)]
pub struct Point {
    pub x: f64,
    pub record: Record,
    /// Whether it is the model's answer, rather than interpolated between two of those.
    pub is_evaluated: bool,
}

/// Points by rising value. Each gap that the model was not asked about has a few interpolated
/// points, so that no formula can stray there unseen.
#[derive(Clone, Debug)]
pub struct Survey {
    pub domain: Domain,
    pub points: Vec<Point>,
}

impl Survey {
    pub fn take(subject: &Subject, model: Model) -> Result<Self> {
        let domain = subject.domain;
        let effort = Effort::of(model, domain);
        let mut survey = Self {
            domain,
            points: Vec::new(),
        };
        let first = domain.all(effort.every_value).unwrap_or_else(|| {
            let jumps = (1..=PASSES)
                .filter(|_| domain.kind == Kind::Threshold)
                .map(|passes| f64::from(passes) * subject.lines())
                .flat_map(|step| [step - 1.0, step])
                .chain(
                    (0..=SMALL)
                        .filter(|_| domain.kind.is_whole())
                        .map(f64::from),
                )
                .filter(|x| (domain.range[0]..=domain.range[1]).contains(x));
            rising(domain.spread(effort.step).into_iter().chain(jumps))
        });
        let with_margins = MARGINS_AT.map(|share| {
            let x = domain.between(domain.range, share);
            first[first
                .partition_point(|&other| other < x)
                .min(first.len() - 1)]
        });
        survey.evaluate(subject, model, first, &with_margins)?;
        for _ in 0..effort.rounds {
            let closer = survey.closer(&subject.fields);
            survey.evaluate(subject, model, closer, &[])?;
        }
        survey.interpolate(subject).map(|()| survey)
    }

    /// The points that are the model's own, with their places among all the points.
    pub fn evaluated(&self) -> impl Iterator<Item = (usize, &Point)> + Clone {
        let all = self.points.iter().enumerate();
        all.filter(|(_, point)| point.is_evaluated)
    }

    /// The place of the first point from `x` on, or of the last.
    pub fn place_of(&self, x: f64) -> usize {
        let place = self.points.partition_point(|point| point.x < x);
        place.min(self.points.len() - 1)
    }

    /// The same counts on other devices.
    pub fn on(&self, devices: &Devices) -> Self {
        let mut survey = self.clone();
        for point in &mut survey.points {
            point.record.devices.clone_from(devices);
        }
        survey
    }

    /// The places of about `count` evaluated points that show the fields' shapes.
    pub fn outline(&self, fields: &[Field], count: usize) -> Vec<usize> {
        let (places, points): (Vec<usize>, Vec<&Point>) = self.evaluated().unzip();
        if places.len() <= count {
            return places;
        }
        let last = points.len() - 1;
        let spread = (0..=count / 2).map(|i| {
            let x = (self.domain).between(self.domain.range, i as f64 / (count / 2) as f64);
            points.partition_point(|point| point.x < x).min(last)
        });
        let rough = self.roughest(&points, fields).take(count / 2);
        let mut chosen: Vec<usize> = spread.chain(rough).chain([0, last]).collect();
        chosen.sort_unstable();
        chosen.dedup();
        chosen.into_iter().map(|at| places[at]).collect()
    }

    fn evaluate(
        &mut self,
        subject: &Subject,
        model: Model,
        xs: Vec<f64>,
        with_margins: &[f64],
    ) -> Result<()> {
        let record = |x: &f64| subject.record(model, *x, with_margins.contains(x));
        // All are collected first, so that the error is the same for any number of threads.
        let records: Vec<_> = xs.par_iter().map(record).collect();
        for (x, record) in xs.into_iter().zip(records) {
            self.points.push(Point {
                x,
                record: record?,
                is_evaluated: true,
            });
        }
        self.points.sort_by(|a, b| a.x.total_cmp(&b.x));
        Ok(())
    }

    /// The inner points, those first that lie furthest from the line through their neighbours.
    fn roughest(&self, points: &[&Point], fields: &[Field]) -> impl Iterator<Item = usize> + use<> {
        let roughness = |three: &[&Point]| {
            let xs = [0, 1, 2].map(|i| three[i].x);
            let of_field = |&field: &Field| {
                let ys = [0, 1, 2].map(|i| three[i].record.value(field).unwrap_or(0.0));
                bend(&self.domain, xs, ys) / ys.iter().fold(1e-300, |most, y| y.abs().max(most))
            };
            fields.iter().map(of_field).fold(0.0, f64::max)
        };
        let mut ranked: Vec<(usize, f64)> = (1..).zip(points.windows(3).map(roughness)).collect();
        ranked.retain(|(_, roughness)| *roughness > 1e-6);
        ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
        ranked.into_iter().map(|(at, _)| at)
    }

    /// The middles of the gaps beside the roughest points.
    fn closer(&self, fields: &[Field]) -> Vec<f64> {
        let points: Vec<&Point> = self.points.iter().collect();
        let middles = self
            .roughest(&points, fields)
            .flat_map(|at| [at - 1, at].map(|left| [points[left].x, points[left + 1].x]))
            .filter(|&gap| self.domain.has_values_between(gap))
            .map(|gap| self.domain.between(gap, 0.5));
        rising(middles.take(2 * ROUGHEST))
    }

    fn interpolate(&mut self, subject: &Subject) -> Result<()> {
        let (domain, mut inner) = (&self.domain, Vec::new());
        for pair in self.points.windows(2) {
            let gap @ [low, high] = [pair[0].x, pair[1].x];
            if !domain.has_values_between(gap) {
                continue;
            }
            let quarters = [0.25, 0.5, 0.75].map(|share| domain.between(gap, share));
            let edges = [low + 1.0, high - 1.0]
                .into_iter()
                .filter(|_| domain.kind.is_whole());
            for x in rising(edges.chain(quarters).filter(|&x| low < x && x < high)) {
                let share = share_of_way(domain, [low, x, high]);
                let mut record = counts::between(&pair[0].record, &pair[1].record, share);
                record.memory = subject.memory(x)?;
                inner.push(Point {
                    x,
                    record,
                    is_evaluated: false,
                });
            }
        }
        self.points.extend(inner);
        self.points.sort_by(|a, b| a.x.total_cmp(&b.x));
        Ok(())
    }
}

fn share_of_way(domain: &Domain, xs: [f64; 3]) -> f64 {
    let [from, at, to] = xs.map(|x| domain.position(x));
    if to > from {
        (at - from) / (to - from)
    } else {
        0.5
    }
}

/// How far the middle of three points lies from the line through the others.
pub fn bend(domain: &Domain, xs: [f64; 3], [left, middle, right]: [f64; 3]) -> f64 {
    (middle - left - share_of_way(domain, xs) * (right - left)).abs()
}
