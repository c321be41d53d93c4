//! Tuning a continuous `mig`.
//!
//! Each metric is fitted with a closed form. The roots of the objective's derivative are the
//! candidate optima, and the roots of a constraint's form less its bound are its boundaries. A
//! fit is only near the model, so each candidate is then refined on the model itself.

use super::Goal;
use super::curve::{Curve, error_floor, samples, spread_over};
use crate::Result;
use crate::memory::{Metric, Record};

/// The fits only have to land between the right two samples.
const TOLERANCE: f64 = 0.002;
const MOST_COEFFICIENTS: usize = 6;
const HALVINGS: usize = 30;
const SCAN: usize = 32;

/// Records that include the best for the goal in this range, by rising `mig`.
pub fn candidates(
    goal: &Goal,
    range: [f64; 2],
    model: impl Fn(f64) -> Result<Record>,
) -> Result<Vec<Record>> {
    let at = |x: f64| Ok((x, model(x)?));
    let mut points = spread_over(range, 33)
        .into_iter()
        .map(at)
        .collect::<Result<Vec<_>>>()?;

    let fitted = |metric: Metric| {
        let values = points
            .iter()
            .map(|(x, record)| Some([*x, record.get(metric).filter(|y| y.is_finite())?]));
        let values = values.collect::<Option<Vec<_>>>()?;
        let all = samples(&values, error_floor(values.iter().map(|point| point[1])));
        Some(Curve::shortest(&all, &all, TOLERANCE, MOST_COEFFICIENTS))
    };
    let objectives = [goal.objective].into_iter().chain(goal.against);
    let optima = objectives.filter_map(|o| Some(fitted(o.metric())?.turning_points(range)));
    let boundaries = goal
        .constraints
        .iter()
        .filter_map(|c| Some(fitted(c.metric)?.crossings(c.bound, range)));
    let roots: Vec<f64> = optima.chain(boundaries).flatten().collect();
    points.extend(roots.into_iter().map(at).collect::<Result<Vec<_>>>()?);
    let in_order = |points: &mut Vec<(f64, Record)>| {
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        points.dedup_by_key(|point| point.0);
    };
    in_order(&mut points);

    // Close in on each boundary, keeping the side on which the constraint holds.
    let mut edges = Vec::new();
    for (constraint, pair) in goal
        .constraints
        .iter()
        .flat_map(|c| points.windows(2).map(move |pair| (c, pair)))
    {
        let (mut inside, mut outside) = match [0, 1].map(|side| constraint.holds(&pair[side].1)) {
            [true, false] => (pair[0].clone(), pair[1].0),
            [false, true] => (pair[1].clone(), pair[0].0),
            _ => continue,
        };
        for _ in 0..HALVINGS {
            match at(inside.0.midpoint(outside))? {
                middle if constraint.holds(&middle.1) => inside = middle,
                middle => outside = middle.0,
            }
        }
        edges.push(inside);
    }
    points.extend(edges);
    in_order(&mut points);

    // Close in on the best point. A histogram's steps leave ripples in the model, which would trap
    // a search that did not first scan between the point's neighbours.
    let is_better = |a: &Record, b: &Record| goal.rank(a) < goal.rank(b);
    let best_of = |points: &[(f64, Record)]| {
        let better = |best: usize, i: usize| match is_better(&points[i].1, &points[best].1) {
            true => i,
            false => best,
        };
        let index = (0..points.len()).fold(0, better);
        let sides = [index.saturating_sub(1), (index + 1).min(points.len() - 1)];
        (points[index].clone(), sides.map(|i| points[i].0))
    };
    let (best, [low, high]) = best_of(&points);
    let scan = (0..=SCAN).map(|i| at((low + (high - low) * i as f64 / SCAN as f64).min(high)));
    let mut near = scan.chain([Ok(best)]).collect::<Result<Vec<_>>>()?;
    in_order(&mut near);
    let (mut best, mut sides) = best_of(&near);
    for _ in 0..HALVINGS {
        let wider = usize::from(sides[1] - best.0 > best.0 - sides[0]);
        let probe = at(best.0.midpoint(sides[wider]))?;
        match is_better(&probe.1, &best.1) {
            true => sides[1 - wider] = std::mem::replace(&mut best, probe).0,
            false => sides[wider] = probe.0,
        }
    }
    points.push(best);
    in_order(&mut points);
    Ok(points.into_iter().map(|point| point.1).collect())
}
