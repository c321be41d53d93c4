//! A model's records over the ranges: every value if there are few, and otherwise a spread that is
//! closer where the fields are rough.

use super::domain::{Domain, VariableKind, rising};
use super::subject::{Arguments, Subject};
use crate::Result;
use crate::memory::{Field, Model, Record};

/// The passes over a streamed page whose steps are looked at from both sides.
const PASSES: u32 = 4;
/// Each count up to this is evaluated, since one more there can be a jump that no neighbour shows.
const SMALL: u32 = 64;
/// The accesses that may be simulated to try every size: about a second's worth.
const SIMULATED_ACCESSES: f64 = 2.5e8;
/// How many of the roughest points have the gaps beside them halved in a round.
const ROUGHEST: usize = 4;
/// A point that is this close to the line through its neighbours needs no closer look.
const SMOOTH: f64 = 1e-6;
/// A margin costs several evaluations, so it is asked for only at these shares of a range.
const MARGINS_AT: [f64; 4] = [0.05, 0.4, 0.75, 1.0];
/// In two variables, sizes are explored at these shares of the first one's range. That one is then
/// explored at this many sizes.
const SIZES_AT: [f64; 4] = [0.0, 0.3, 0.65, 1.0];
const SIZES: usize = 20;

/// How closely to look, which depends on what an evaluation costs and on how many curves there are.
struct Effort {
    /// A range of up to this many values is evaluated at each.
    every_value: usize,
    /// The step between positions in a longer one.
    step: f64,
    /// The rounds of looking closer. A cliff takes one for each halving of its gap.
    rounds: usize,
}

impl Effort {
    fn of(model: Model, Domain { kind, accesses, .. }: Domain, is_alone: bool) -> Self {
        // A simulated curve is ragged, so a short trace is tried at each value.
        let in_a_second = (SIMULATED_ACCESSES / accesses) as usize;
        let affordable = in_a_second.clamp(257, 2049);
        let (every_value, step, rounds) = match (model, kind) {
            (_, VariableKind::Threshold | VariableKind::Chance) if !is_alone => (49, 0.25, 0),
            _ if !is_alone => (affordable / SIZES_AT.len(), 0.08, 5),
            (Model::Markov | Model::Refined, _) => (2049, 0.03, 16),
            (_, VariableKind::Threshold) => (in_a_second.clamp(129, 2049), 0.12, 3),
            (_, VariableKind::Chance) => (0, 0.12, 2),
            (_, VariableKind::Whole | VariableKind::Real) => (affordable, 0.06, 20),
        };
        Self {
            every_value,
            step,
            rounds,
        }
    }
}

#[derive(Clone, Copy)]
pub enum Direction {
    /// Along the first variable, at this value of the second.
    Variable(Option<f64>),
    /// Along the second, at this value of the first.
    Dram(f64),
}

/// Records along one variable.
pub struct SampledCurve {
    pub direction: Direction,
    pub domain: Domain,
    /// With the variable's value, rising.
    pub points: Vec<(f64, Record)>,
}

pub struct Samples {
    /// Along the first variable: one curve, or one for each of some rising sizes.
    pub curves: Vec<SampledCurve>,
    /// Along the second variable, if there is one.
    pub across: Vec<SampledCurve>,
}

impl Samples {
    pub fn take(subject: &Subject, model: Model) -> Result<Self> {
        let domain = subject.domain;
        let along = |dram| SampledCurve::along_variable(subject, model, dram);
        let Some(sizes) = subject.dram_domain else {
            let (curves, across) = (vec![along(None)?], Vec::new());
            return Ok(Self { curves, across });
        };
        let settings = rising(SIZES_AT.map(|share| domain.between(domain.changing(), share)));
        let across = |x| SampledCurve::take(subject, model, sizes, Direction::Dram(x));
        let across: Vec<_> = settings.into_iter().map(across).collect::<Result<_>>()?;
        let chosen = outline(&across, &subject.fit.given(), SIZES);
        let curves = chosen
            .into_iter()
            .map(Some)
            .map(along)
            .collect::<Result<_>>()?;
        Ok(Self { curves, across })
    }

    pub fn all(&self) -> impl Iterator<Item = &SampledCurve> + Clone {
        self.curves.iter().chain(&self.across)
    }

    pub fn records(&self) -> impl Iterator<Item = &Record> + Clone {
        let points = self.all().flat_map(|curve| &curve.points);
        points.map(|point| &point.1)
    }

    /// The record at the start of the ranges, for all that does not vary.
    pub fn first(&self) -> &Record {
        &self.curves[0].points[0].1
    }

    /// Whether no value of the variables was left out.
    pub fn is_complete(&self) -> bool {
        let is_whole = |curve: &SampledCurve| {
            let mut gaps = curve.points.windows(2).map(|pair| [pair[0].0, pair[1].0]);
            !gaps.any(|gap| curve.domain.has_values_between(gap))
        };
        let has_each_size = |curve: &SampledCurve| curve.points.len() == self.curves.len();
        self.all().all(is_whole) && self.across.iter().all(has_each_size)
    }
}

impl SampledCurve {
    pub fn along_variable(subject: &Subject, model: Model, dram: Option<f64>) -> Result<Self> {
        Self::take(subject, model, subject.domain, Direction::Variable(dram))
    }

    fn take(subject: &Subject, model: Model, domain: Domain, direction: Direction) -> Result<Self> {
        let effort = Effort::of(model, domain, subject.dram_domain.is_none());
        let mut curve = Self {
            direction,
            domain,
            points: Vec::new(),
        };
        let first = domain.all(effort.every_value).unwrap_or_else(|| {
            let passes = (1..=PASSES).filter(|_| domain.kind == VariableKind::Threshold);
            let steps = passes.map(|passes| f64::from(passes) * subject.lines());
            let small = (0..=SMALL).filter(|_| domain.kind.is_whole());
            let jumps = (steps.flat_map(|step| [step - 1.0, step]))
                .chain(small.map(f64::from))
                .filter(|x| (domain.range[0]..=domain.range[1]).contains(x));
            rising(domain.spread(effort.step).into_iter().chain(jumps))
        });
        let with_margins = MARGINS_AT.map(|share| {
            let x = domain.between(domain.changing(), share);
            first[first
                .partition_point(|&other| other < x)
                .min(first.len() - 1)]
        });
        // In two variables, the curves along the second have enough of them.
        let has_margins = curve.dram().is_none();
        let wants_margin = |x: &f64| has_margins && with_margins.contains(x);
        let (with, without) = first.into_iter().partition(wants_margin);
        curve.evaluate(without, |places| subject.records(model, places, false))?;
        curve.evaluate(with, |places| subject.records(model, places, true))?;
        for _ in 0..effort.rounds {
            let closer = curve.closer(&subject.fit.given());
            curve.evaluate(closer, |places| subject.records(model, places, false))?;
        }
        Ok(curve)
    }

    pub fn place(&self, value: f64) -> Arguments {
        let (x, dram) = match self.direction {
            Direction::Variable(dram) => (value, dram),
            Direction::Dram(x) => (x, Some(value)),
        };
        Arguments { x, dram }
    }

    /// The size that it was sampled at, if it is along the first of two variables.
    pub fn dram(&self) -> Option<f64> {
        match self.direction {
            Direction::Variable(dram) => dram,
            Direction::Dram(_) => None,
        }
    }

    fn evaluate(
        &mut self,
        xs: Vec<f64>,
        records: impl Fn(&[Arguments]) -> Result<Vec<Record>>,
    ) -> Result<()> {
        let records = records(&Vec::from_iter(xs.iter().map(|&x| self.place(x))))?;
        self.points.extend(xs.into_iter().zip(records));
        self.points.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(())
    }

    /// By what share the middle of three points is off the line through the others, in any field.
    fn roughness(&self, three: [usize; 3], fields: &[Field]) -> f64 {
        let xs = three.map(|at| self.points[at].0);
        let of_field = |&field: &Field| {
            let ys = three.map(|at| self.points[at].1.value(field).unwrap_or(0.0));
            self.domain.bend(xs, ys) / ys.iter().fold(1e-300, |most, y| y.abs().max(most))
        };
        fields.iter().map(of_field).fold(0.0, f64::max)
    }

    /// The middles of the gaps beside the roughest points.
    fn closer(&self, fields: &[Field]) -> Vec<f64> {
        let ranked = |at: usize| (at, self.roughness([at - 1, at, at + 1], fields));
        let mut inner: Vec<(usize, f64)> = (1..self.points.len() - 1).map(ranked).collect();
        inner.retain(|(_, roughness)| *roughness > SMOOTH);
        inner.sort_by(|a, b| b.1.total_cmp(&a.1));
        let middles = (inner.into_iter().flat_map(|(at, _)| [at - 1, at]))
            .map(|left| [self.points[left].0, self.points[left + 1].0])
            .filter(|&gap| self.domain.has_values_between(gap))
            .map(|gap| self.domain.between(gap, 0.5));
        rising(middles.take(2 * ROUGHEST))
    }
}

/// About `count` of the values at which some curves were sampled, which show the fields' shapes.
/// Half are evenly spread, and each other is where lines between those before it miss by most.
pub fn outline(curves: &[SampledCurve], fields: &[Field], count: usize) -> Vec<f64> {
    let (domain, points) = (curves[0].domain, curves.iter().flat_map(|c| &c.points));
    let all = rising(points.map(|point| point.0));
    if all.len() <= count {
        return all;
    }
    let from = |x: f64| all[all.partition_point(|&other| other < x).min(all.len() - 1)];
    let shares = (0..count / 2).map(|i| i as f64 / (count / 2) as f64);
    let spread = shares.map(|share| from(domain.between(domain.changing(), share)));
    let mut chosen = rising(spread.chain(domain.range));
    while chosen.len() < count {
        let misses = |curve: &SampledCurve, gap: &[f64]| {
            let place = |x: f64| curve.points.partition_point(|point| point.0 < x);
            let (left, right) = (place(gap[0]), place(gap[1]));
            let miss = |at: usize| {
                (
                    curve.points[at].0,
                    curve.roughness([left, at, right], fields),
                )
            };
            (left + 1..right).map(miss).collect::<Vec<_>>()
        };
        let gaps = chosen.windows(2);
        let all = gaps.flat_map(|gap| curves.iter().flat_map(|curve| misses(curve, gap)));
        let Some((worst, _)) = all.max_by(|a, b| a.1.total_cmp(&b.1)) else {
            break;
        };
        chosen.insert(chosen.partition_point(|&x| x < worst), worst);
    }
    chosen
}
