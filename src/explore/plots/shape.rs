//! Choosing the kind of figure that suits a sweep.

use super::dimension::{Dimension, Varied};
use crate::memory::Scheme;
use crate::{Error, Result};

/// A second axis with no more values than this gives a line for each.
const FEW_LINES: usize = 6;
/// Across several traces, no more settings than this give a bar each.
const FEW_BARS: usize = 6;
const MOST_SERIES: usize = 24;

/// The numbers are those of dimensions.
pub enum Shape {
    /// A group of bars for each value of this one.
    Bars(usize),
    /// For each policy, what its lines run along. With nothing, they are level.
    Lines(Vec<(Scheme, Option<usize>)>),
    /// Across, and up.
    Maps([usize; 2]),
}

impl Shape {
    pub fn of(dimensions: &[Dimension], schemes: &[Scheme]) -> Result<Self> {
        let length = |at: &usize| dimensions[*at].len();
        let swept = |scheme: &Scheme| {
            let is_own = |at: &usize| dimensions[*at].schemes.contains(scheme);
            let all = (0..dimensions.len()).filter(|&at| dimensions[at].is_swept_quantity());
            all.filter(is_own).collect::<Vec<usize>>()
        };
        let axes: Vec<Vec<usize>> = schemes.iter().map(swept).collect();
        let most_axes = axes.iter().map(Vec::len).max().unwrap_or(0);
        if most_axes > 2 {
            return Err(Error::request(format!(
                "a figure shows one or two swept axes, and this sweep has {most_axes} axes; fix \
                 the values of the others"
            )));
        }
        let count = |shape: &Self| shape.series(dimensions, schemes);

        let is_list = |d: &Dimension| d.len() > 1 && !d.is_swept_quantity();
        let groups = dimensions.iter().position(is_list);
        let bars = Self::Bars(groups.unwrap_or(1));
        let is_suite = groups.is_some_and(|at| dimensions[at].varied == Varied::Trace)
            && axes.iter().flatten().all(|at| length(at) <= 3)
            && count(&bars) <= FEW_BARS;

        let mut shared = axes.first().cloned().unwrap_or_default();
        shared.retain(|at| axes.iter().all(|own| own.contains(at)));
        let along = |at: &usize| Self::Lines(schemes.iter().map(|s| (*s, Some(*at))).collect());
        let own_parameter = |own: &Vec<usize>| {
            let is_parameter = |at: &usize| matches!(dimensions[*at].varied, Varied::Parameter(_));
            own.iter()
                .rev()
                .copied()
                .filter(is_parameter)
                .max_by_key(length)
        };
        let apart = schemes.iter().copied().zip(axes.iter().map(own_parameter));
        let candidates = shared
            .iter()
            .map(along)
            .chain([Self::Lines(apart.collect())]);
        let lines = candidates
            .min_by_key(count)
            .filter(|_| most_axes > 0 && !is_suite);

        let shape = match (lines, &shared[..]) {
            (None, _) => bars,
            (Some(lines), &[across, up])
                if shared.iter().all(|at| length(at) > FEW_LINES)
                    || count(&lines) > MOST_SERIES =>
            {
                Self::Maps([across, up])
            }
            (Some(lines), _) => lines,
        };
        match count(&shape) {
            ..=MOST_SERIES => Ok(shape),
            series => Err(Error::too_large(format!(
                "a figure shows at most {MOST_SERIES} series, and this sweep has {series}; give \
                 fewer traces, policies, models or values"
            ))),
        }
    }

    /// The dimensions that a policy's series run along. Each value of the others has its own.
    pub fn axes(&self, scheme: Scheme) -> Vec<usize> {
        match self {
            Self::Bars(groups) => vec![*groups],
            Self::Lines(all) => {
                Vec::from_iter(all.iter().find(|l| l.0 == scheme).and_then(|l| l.1))
            }
            Self::Maps(both) => both.to_vec(),
        }
    }

    /// How many series or maps it makes.
    fn series(&self, dimensions: &[Dimension], schemes: &[Scheme]) -> usize {
        let of_policy = |scheme: &Scheme| {
            let axes = self.axes(*scheme);
            let others = dimensions.iter().enumerate().filter(|(at, dimension)| {
                let is_own = dimension.schemes.contains(scheme);
                is_own && !axes.contains(at) && dimension.varied != Varied::Policy
            });
            others.fold(1, |count: usize, (_, d)| {
                count.saturating_mul(d.len().max(1))
            })
        };
        match self {
            Self::Bars(groups) if dimensions[*groups].varied == Varied::Policy => {
                schemes.first().map_or(0, of_policy)
            }
            _ => schemes.iter().map(of_policy).fold(0, usize::saturating_add),
        }
    }
}
