//! A policy's best setting at one size.

use crate::Result;
use crate::base::digits::to_digits;
use crate::memory::{Metric, Parameter, ParameterKind, Policy, Record, Scheme};

/// Rounds over all the parameters. A third seldom changes anything.
const ROUNDS: usize = 2;
/// After powers of 4, the steps by which a search closes in.
const FINER: [f64; 2] = [2.0, std::f64::consts::SQRT_2];

/// A scheme, and the values to try for its parameters.
pub(crate) struct Settings {
    pub scheme: Scheme,
    axes: Vec<Axis>,
}

struct Axis {
    parameter: &'static Parameter,
    values: Vec<f64>,
    /// Whether the search may try values between these.
    is_open: bool,
}

/// The nearest value that is short to write.
fn rounded(parameter: &Parameter, value: f64) -> f64 {
    if parameter.kind().is_whole() {
        value.round()
    } else {
        to_digits(value, 2)
    }
}

/// The default, and a wide range in powers of 4, as far as the parameter takes them.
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
    let all = parameter.default().into_iter().chain(powers);
    all.filter(|&x| parameter.check(x).is_ok()).collect()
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
    pub fn parameters(&self) -> Vec<&'static Parameter> {
        self.axes.iter().map(|axis| axis.parameter).collect()
    }

    /// The setting with the least slowdown, by changing one parameter at a time from `start`, or
    /// else from the defaults. Of equals it takes the one that writes less to NVM, then one
    /// that switches a rule off, and then the first.
    pub fn best(
        &self,
        start: Option<Policy>,
        evaluate: impl Fn(&[Policy]) -> Result<Vec<Record>>,
    ) -> Result<Policy> {
        let policy = |values: &Vec<f64>| {
            let names = self.axes.iter().map(|axis| axis.parameter.name());
            (self.scheme).policy(&Vec::from_iter(names.zip(values.iter().copied())))
        };
        let first = |axis: &Axis| start?.get(axis.parameter.name());
        let mut best = Vec::from_iter(self.axes.iter().map(|a| first(a).unwrap_or(a.values[0])));
        let (mut least, mut tried) = (None, Vec::new());
        let mut offer = |best: &mut Vec<f64>, at: usize, values: &[f64]| -> Result<()> {
            let known = tried.len();
            for &value in [best[at]].iter().chain(values) {
                let mut setting = best.clone();
                setting[at] = value;
                if self.axes[at].parameter.check(value).is_ok() && !tried.contains(&setting) {
                    tried.push(setting);
                }
            }
            let policies = tried[known..]
                .iter()
                .map(policy)
                .collect::<Result<Vec<_>>>()?;
            for (setting, record) in tried[known..].iter().zip(evaluate(&policies)?) {
                let cost = Some([Metric::Slowdown, Metric::NvmTotalWrites].map(|m| record.get(m)));
                if least.is_none() || cost < least || (cost == least && setting[at].is_infinite()) {
                    (least, *best) = (cost, setting.clone());
                }
            }
            Ok(())
        };
        for _ in 0..ROUNDS.min(self.axes.len()) {
            for (at, axis) in self.axes.iter().enumerate() {
                offer(&mut best, at, &axis.values)?;
                for step in FINER.into_iter().filter(|_| axis.is_open) {
                    let near = [best[at] / step, best[at] * step];
                    let near = near.map(|value| rounded(axis.parameter, value));
                    // The extremes come last, for no step leads away from them.
                    let extremes = [0.0, f64::INFINITY]
                        .into_iter()
                        .filter(|_| step == FINER[1]);
                    offer(
                        &mut best,
                        at,
                        &Vec::from_iter(near.into_iter().chain(extremes)),
                    )?;
                }
            }
        }
        policy(&best)
    }
}
