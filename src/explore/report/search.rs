//! The settings of a policy, and the search among them.

use std::cmp::Ordering;

use crate::Result;
use crate::base::digits::to_digits;
use crate::explore::minimum::Minimiser;
use crate::memory::{Parameter, ParameterKind, Policy, Scheme};

/// Rounds over all the parameters. A third seldom changes anything.
const ROUNDS: usize = 2;
/// A scan in powers of 4 is halved twice, which leaves steps of √2.
const HALVINGS: [u32; 2] = [2, 2];
/// Beyond any count or period that differs from infinity in practice.
const FARTHEST: f64 = 1e12;
/// A chance below this is as good as 0.
const LEAST_CHANCE: f64 = 1e-6;

/// What a search makes least, and what decides between equals.
pub(super) type Cost = [f64; 2];

/// A scheme, and the values to try for its parameters.
pub(crate) struct Settings {
    pub scheme: Scheme,
    axes: Vec<Axis>,
}

struct Axis {
    parameter: &'static Parameter,
    values: Vec<f64>,
    /// Whether the search may try other values than these.
    is_open: bool,
}

fn order<T: PartialOrd>(a: &T, b: &T) -> Ordering {
    a.partial_cmp(b).unwrap_or(Ordering::Equal)
}

/// The nearest value that is short to write.
fn rounded(parameter: &Parameter, value: f64) -> f64 {
    if parameter.kind().is_whole() {
        value.round()
    } else {
        to_digits(value, 2)
    }
}

/// The default, a wide range in powers of 4, and the extremes, as far as the parameter takes them.
fn wide_range(parameter: &Parameter, accesses: u64) -> Vec<f64> {
    let default = parameter.default().filter(|value| value.is_normal());
    let middle = match parameter.kind() {
        // No rule uses it.
        ParameterKind::Real => return Vec::from_iter(parameter.default()),
        ParameterKind::Chance => 1.0 / 64.0,
        ParameterKind::Threshold | ParameterKind::Weight => 64.0,
        ParameterKind::Count => default.unwrap_or(64.0),
        ParameterKind::Period => default.unwrap_or(accesses as f64 / 256.0),
    };
    let powers = (-3..=3).map(|power| rounded(parameter, libm::ldexp(middle, 2 * power)));
    let all = (parameter.default().into_iter().chain(powers)).chain([0.0, f64::INFINITY]);
    all.filter(|&x| parameter.check(x).is_ok()).collect()
}

/// How good a value is. Of equal costs, one that switches a rule off is the better, and then the
/// nearer to the present value.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Rank {
    cost: Cost,
    is_finite: bool,
    distance: f64,
}

impl Axis {
    /// The best of its values, of the `present` one, and if it is open of those in between.
    fn best(
        &self,
        present: f64,
        mut costs: impl FnMut(&[f64]) -> Result<Vec<Cost>>,
    ) -> Result<f64> {
        // No step leads away from 0 or infinity, so the search closes in on the best of the others.
        let mut rank = |values: &[f64]| -> Result<Vec<(bool, Rank)>> {
            let ranked = |(cost, &value): (Cost, &f64)| {
                let (is_finite, distance) = (value.is_finite(), self.distance(value, present));
                (
                    !value.is_normal(),
                    Rank {
                        cost,
                        is_finite,
                        distance,
                    },
                )
            };
            Ok(costs(values)?.into_iter().zip(values).map(ranked).collect())
        };
        let values = [&self.values[..], &[present]].concat();
        let mut probes = Vec::from_iter(values.iter().copied().zip(rank(&values)?));
        let minimiser = Minimiser {
            parts: if self.is_open { &HALVINGS } else { &[] },
            between: &|gap, _| self.between(gap),
            order: &order,
        };
        probes.extend(minimiser.least(probes.clone(), rank)?);
        let best = probes.iter().min_by(|(_, (_, a)), (_, (_, b))| order(a, b));
        Ok(best.map_or(present, |probe| probe.0))
    }

    /// The value halfway between two on a logarithmic scale. Towards 0 or infinity it is a factor
    /// of 2 from the other end.
    fn between(&self, [low, high]: [f64; 2]) -> f64 {
        let middle = match [low, high] {
            [0.0, _] => high / 2.0,
            [_, f64::INFINITY] => low * 2.0,
            _ => (low * high).sqrt(),
        };
        let middle = rounded(self.parameter, middle);
        if self.parameter.check(middle).is_ok() {
            middle
        } else {
            low
        }
    }

    /// How far apart two values are on that scale.
    fn distance(&self, a: f64, b: f64) -> f64 {
        let least = if self.parameter.kind().is_whole() {
            1.0
        } else {
            LEAST_CHANCE
        };
        let [a, b] = [a, b].map(|value| libm::log(value.abs().min(FARTHEST) + least));
        (a - b).abs()
    }
}

impl Settings {
    /// A parameter keeps to the values that are `given` for it, and else takes any.
    pub fn new(
        scheme: Scheme,
        accesses: u64,
        given: impl Fn(&Parameter) -> Option<Vec<f64>>,
    ) -> Self {
        let axis = |parameter: &'static Parameter| {
            let given = given(parameter);
            let is_open = given.is_none() && parameter.kind() != ParameterKind::Real;
            let wide = || (parameter.follows().is_none()).then(|| wide_range(parameter, accesses));
            Some(Axis {
                parameter,
                values: given.or_else(wide)?,
                is_open,
            })
        };
        let axes = scheme.parameters().iter().filter_map(axis).collect();
        Self { scheme, axes }
    }

    /// Those that are set, rather than follow another.
    pub fn parameters(&self) -> impl Iterator<Item = &'static Parameter> {
        self.axes.iter().map(|axis| axis.parameter)
    }

    /// How far apart two settings are: the sum of the logarithms of their parameters' ratios.
    pub(super) fn distance(&self, a: Policy, b: Policy) -> f64 {
        let along = |axis: &Axis| {
            let name = axis.parameter.name();
            Some(axis.distance(a.get(name)?, b.get(name)?))
        };
        self.axes.iter().filter_map(along).sum()
    }

    /// The setting with the least cost, by changing one parameter at a time from `start`, or else
    /// from the defaults.
    pub(super) fn best(
        &self,
        start: Option<Policy>,
        mut costs: impl FnMut(&[Policy]) -> Result<Vec<Cost>>,
    ) -> Result<Policy> {
        let policy = |values: &[f64]| {
            let names = self.axes.iter().map(|axis| axis.parameter.name());
            (self.scheme).policy(&Vec::from_iter(names.zip(values.iter().copied())))
        };
        let first = |axis: &Axis| start?.get(axis.parameter.name());
        let mut best = Vec::from_iter(self.axes.iter().map(|a| first(a).unwrap_or(a.values[0])));
        for _ in 0..ROUNDS.min(self.axes.len()) {
            for (at, axis) in self.axes.iter().enumerate() {
                let mut setting = best.clone();
                best[at] = axis.best(setting[at], |values| {
                    let with_value = |&value: &f64| {
                        setting[at] = value;
                        policy(&setting)
                    };
                    costs(&values.iter().map(with_value).collect::<Result<Vec<_>>>()?)
                })?;
            }
        }
        policy(&best)
    }
}
