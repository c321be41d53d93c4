//! Equation 7, the miss ratio: Σ count·Markov over a workload's pairs, as a function of `hit`.

use num_rational::BigRational;

use super::plan::{Plan, Row, Share};
use super::stored::Stored;
use crate::chain::limit::ordered::Sequence;
use crate::chain::{Chain, Chances, Family, Recursion, Room, Symbol, Weights, limit};
use crate::poly::{Bernstein, Poly, Ring, ratio, to_float};

/// Everything that does not depend on `hit` is prepared once.
pub struct Sum<'a> {
    pub plan: Plan<BigRational>,
    starts: Vec<(Room, f64)>,
    symbols: Vec<(Symbol, f64)>,
    /// The bank's part from each start.
    stored: Vec<(&'a Stored, Bernstein)>,
}

impl<'a> Sum<'a> {
    /// `chain` has every symbol set but `hit`.
    pub fn new(plan: Plan<BigRational>, stored: &'a [Stored], chain: &Chain) -> Self {
        Self {
            starts: plan
                .starts
                .iter()
                .map(|(room, chance)| (*room, to_float(chance)))
                .collect(),
            symbols: (chain.symbols())
                .filter_map(|symbol| Some((symbol, to_float(chain.values.get(symbol)?))))
                .collect(),
            stored: stored.iter().map(|sum| (sum, sum.curve(chain))).collect(),
            plan,
        }
    }

    /// The certain accesses and the bank's part, as a polynomial in `hit`.
    pub fn exact_part(&self, chain: &Chain) -> Poly {
        let certain = Poly::constant(ratio(self.plan.certain, 1));
        let parts = self.stored.iter().zip(&self.plan.starts);
        parts.fold(certain, |all, ((sum, _), (_, chance))| {
            all.plus(&sum.exact(chain).scaled(chance))
        })
    }

    pub fn at(&self, hit: f64) -> f64 {
        let family = self.plan.family;
        let chances = Chances::with_fills(family, |symbol| {
            let set = self.symbols.iter().find(|set| set.0 == symbol);
            if symbol == Symbol::Hit {
                hit
            } else {
                set.map_or(0.0, |set| set.1)
            }
        });
        let unique = |r, u| Weights::Chance(f64::from(u) / f64::from(r));
        let weighted = |pair: &Share| pair.count;
        let mut sum = 0.0;
        for ((stored, curve), (_, chance)) in self.stored.iter().zip(&self.starts) {
            sum += chance * curve.value(stored.point(hit, &chances));
        }
        sum += by_recursion(
            &self.plan.recursion,
            &self.starts,
            chances,
            unique,
            weighted,
        );
        sum += self.by_limit(&chances);
        self.plan.certain as f64 + sum.max(0.0)
    }

    fn by_limit(&self, chances: &Chances<f64>) -> f64 {
        let rows = self.plan.limit.iter();
        if self.plan.family == Family::Uniform {
            let curve = limit::uniform::curve(chances, &self.starts);
            let value = |pair: &Share| pair.count * curve(pair.r as f64, pair.u as f64);
            return rows.flat_map(|row| &row.pairs).map(value).sum();
        }
        let starts = self.starts.iter().filter(|start| start.1 > 0.0);
        let of_row = |row| {
            let value = |&(room, chance): &(_, f64)| chance * ordered_limit(row, chances, room);
            starts.clone().map(value).sum::<f64>()
        };
        rows.map(of_row).sum()
    }
}

/// In a large memory nearly every pair gives 0 or 1, and bisection finds the few between.
fn ordered_limit(row: &Row, chances: &Chances<f64>, room: Room) -> f64 {
    let sequence = |r: u64, u: u64| Sequence::new(chances, room, r as f64, u.min(r) as f64);
    let is = |leaves: bool, pair: &Share| {
        sequence(pair.r, row.span[usize::from(!leaves)]).certainty() == Some(leaves)
    };
    if row.pairs.last().is_some_and(|longest| is(false, longest)) {
        return 0.0;
    }
    let start = row.pairs.partition_point(|pair| is(false, pair));
    let end = start + row.pairs[start..].partition_point(|pair| !is(true, pair));
    let value = |pair: &Share| pair.count * sequence(pair.r, pair.u).value();
    row.pairs[start..end].iter().map(value).sum::<f64>() + row.onward[end]
}

/// Σ count·Σ chance·Markov over pairs that rise in r, in one pass of the recursion.
pub fn by_recursion<T: Ring>(
    pairs: &[Share],
    starts: &[(Room, T)],
    chances: Chances<T>,
    weights: impl Fn(u32, u32) -> Weights<T> + Sync,
    count: impl Fn(&Share) -> T,
) -> T {
    let (Some(last), Some(max_u)) = (pairs.last(), pairs.iter().map(|pair| pair.u).max()) else {
        return T::from_int(0);
    };
    // Rooms beyond the largest r give 0, however large the memory is.
    let starts: Vec<_> = starts
        .iter()
        .filter(|start| start.0.total() <= last.r)
        .collect();
    let Some(&&(largest, _)) = starts.first() else {
        return T::from_int(0);
    };
    let mut recursion = Recursion::along(chances, largest);
    let (mut sums, mut r) = (vec![T::from_int(0); starts.len()], 0);
    for pair in pairs {
        while r < pair.r {
            recursion.step(1..=max_u as u32, &weights);
            r += 1;
        }
        for (sum, (room, _)) in sums.iter_mut().zip(&starts) {
            let value = recursion.value(pair.u as u32, room.total() as usize - 1);
            *sum = sum.plus(&count(pair).times(value));
        }
    }
    sums.iter()
        .zip(starts)
        .fold(T::from_int(0), |all, (sum, start)| {
            all.plus(&sum.times(&start.1))
        })
}
