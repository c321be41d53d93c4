//! The least of a function of one variable.
//!
//! The functions here have ripples, steps and flat stretches, which would trap a search that
//! assumed one smooth valley. So the caller scans the whole range first, and this closes in on the
//! best of those values.

use std::cmp::Ordering;

/// A value of the variable, and what came of it.
pub(crate) type Probe<T> = (f64, T);

/// How to close in on a minimum.
///
/// Say that 4 is the best of 0, 4 and 8. With `parts` of `[2, 2]`, the first round tries 2 and 6.
/// If 6 is then the best, the second round tries 5 and 7.
pub(crate) struct Minimiser<'a, T> {
    /// For each round, the parts into which it cuts the gap on either side of the best value.
    pub parts: &'a [u32],
    /// The value at a share of the way from one value to another. It may round.
    pub between: &'a dyn Fn([f64; 2], f64) -> f64,
    /// Which of two outcomes is the better. Of equals, the lower value wins.
    pub order: &'a dyn Fn(&T, &T) -> Ordering,
}

impl<T> Minimiser<'_, T> {
    /// The best of the `scanned` probes and of those that it adds, or `None` if there are none.
    /// `evaluate` gets each round's new values together, and gives an outcome for each.
    pub fn least<E>(
        &self,
        mut scanned: Vec<Probe<T>>,
        mut evaluate: impl FnMut(&[f64]) -> Result<Vec<T>, E>,
    ) -> Result<Option<Probe<T>>, E> {
        for &parts in self.parts {
            let Some(best) = self.sort_and_find_best(&mut scanned) else {
                break;
            };
            let near = &scanned[best.saturating_sub(1)..scanned.len().min(best + 2)];
            let mut values = Vec::new();
            for gap in near.windows(2).map(|pair| [pair[0].0, pair[1].0]) {
                let shares = (1..parts).map(|part| f64::from(part) / f64::from(parts));
                let inner = shares.map(|share| (self.between)(gap, share));
                values.extend(inner.filter(|&value| gap[0] < value && value < gap[1]));
            }
            values.dedup();
            let outcomes = evaluate(&values)?;
            scanned.extend(values.into_iter().zip(outcomes));
        }
        let best = self.sort_and_find_best(&mut scanned);
        Ok(best.map(|best| scanned.swap_remove(best)))
    }

    fn sort_and_find_best(&self, probes: &mut Vec<Probe<T>>) -> Option<usize> {
        probes.sort_by(|a, b| a.0.total_cmp(&b.0));
        probes.dedup_by_key(|probe| probe.0);
        (0..probes.len()).min_by(|&a, &b| (self.order)(&probes[a].1, &probes[b].1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The best whole number, and those that were tried after the scan.
    fn search(scan: &[f64], cost: fn(f64) -> f64) -> (f64, Vec<f64>) {
        let minimiser = Minimiser {
            parts: &[2, 2, 2],
            between: &|[low, high], share| (low + share * (high - low)).round(),
            order: &f64::total_cmp,
        };
        let mut tried = Vec::new();
        let best = minimiser.least(scan.iter().map(|&x| (x, cost(x))).collect(), |values| {
            tried.extend(values);
            Ok::<_, ()>(values.iter().map(|&x| cost(x)).collect())
        });
        (best.unwrap().unwrap().0, tried)
    }

    #[test]
    fn it_closes_in_without_trying_a_value_twice_or_leaving_the_range() {
        let valley = search(&[8.0, 0.0, 4.0], |x| (x - 5.2).abs());
        assert_eq!(valley, (5.0, vec![2.0, 6.0, 5.0, 7.0]));
        assert_eq!(search(&[0.0, 8.0], |x| -x), (8.0, vec![4.0, 6.0, 7.0]));
        assert_eq!(search(&[3.0], |x| x), (3.0, vec![]));
    }
}
