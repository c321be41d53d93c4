//! Equation 7, the miss ratio: Σ count·Markov over a workload's pairs, as a function of `hit`.

use num_rational::BigRational;

use super::plan::{Band, Plan, Share};
use super::stored::{KnownPieces, Stored};
use crate::Result;
use crate::bank::Bank;
use crate::chain::limit::{geometric, saddlepoint::Sequence};
use crate::chain::{Course, Recursion, Room, Symbol, Values, Weights};
use crate::poly::{Poly, Ring, ratio, to_float};

/// Everything that does not depend on `hit` is prepared once.
pub struct Sum {
    pub plan: Plan<BigRational>,
    starts: Vec<(Room, f64)>,
    symbols: Vec<(Symbol, f64)>,
    /// The bank's part from each start.
    stored: Vec<Option<Stored>>,
}

impl Sum {
    /// `values` has every symbol of the chain but `hit`.
    pub fn new(
        plan: Plan<BigRational>,
        values: &Values,
        bank: &Bank,
        known: &KnownPieces,
    ) -> Result<Self> {
        let starts = plan.starts.iter();
        let stored = (starts.clone()).map(|(room, _)| Stored::new(&plan.bank, *room, bank, known));
        Ok(Self {
            stored: stored.collect::<Result<_>>()?,
            starts: starts
                .map(|(room, chance)| (*room, to_float(chance)))
                .collect(),
            symbols: (Symbol::ALL.iter())
                .filter_map(|&symbol| Some((symbol, to_float(values.get(symbol)?))))
                .collect(),
            plan,
        })
    }

    /// The certain accesses and the bank's part, as a polynomial in `hit`.
    pub fn exact_part(&self, values: &Values, bank: &Bank) -> Result<Poly> {
        let value = |symbol: Symbol| match values.get(symbol) {
            Some(value) => Poly::constant(value.clone()),
            None => Poly::variable(symbol.index()),
        };
        let mut sum = Poly::constant(ratio(self.plan.certain, 1));
        for (stored, (room, chance)) in self.stored.iter().zip(&self.plan.starts) {
            if let Some(stored) = stored {
                let course = self.plan.chain.course(*room, value);
                sum = sum.plus(&stored.exact(&course, bank)?.scaled(chance));
            }
        }
        Ok(sum)
    }

    pub fn at(&self, hit: f64) -> f64 {
        let value = |symbol| match self.symbols.iter().find(|set| set.0 == symbol) {
            _ if symbol == Symbol::Hit => hit,
            set => set.map_or(0.0, |set| set.1),
        };
        let course = |room| self.plan.chain.course(room, value);
        let unique = |r, u| Weights::Chance(f64::from(u) / f64::from(r));
        let count = |pair: &Share| pair.count;
        let mut sum = by_recursion(&self.plan.recursion, &self.starts, course, unique, count);
        let starts = self.starts.iter().zip(&self.stored);
        for (&(room, chance), stored) in starts.filter(|(start, _)| start.1 > 0.0) {
            let course = course(room);
            let banked = stored.as_ref().map_or(0.0, |stored| stored.value(&course));
            sum += chance * (banked + by_limit(&self.plan.limit, &course));
        }
        self.plan.certain as f64 + sum.max(0.0)
    }
}

fn by_limit(bands: &[Band], course: &Course<f64>) -> f64 {
    let Some(curve) = geometric::curve(course) else {
        return bands.iter().map(|band| by_saddlepoint(band, course)).sum();
    };
    let value = |pair: &Share| pair.count * curve(pair.r as f64, pair.u as f64);
    bands.iter().flat_map(|band| &band.pairs).map(value).sum()
}

/// In a large memory nearly every pair gives 0 or 1, and bisection finds the few between.
fn by_saddlepoint(band: &Band, course: &Course<f64>) -> f64 {
    let sequence = |r: u64, u: u64| Sequence::new(course, r as f64, u.min(r) as f64);
    let is = |leaves: bool, pair: &Share| {
        sequence(pair.r, band.span[usize::from(!leaves)]).certainty() == Some(leaves)
    };
    if band.pairs.last().is_some_and(|longest| is(false, longest)) {
        return 0.0;
    }
    let start = band.pairs.partition_point(|pair| is(false, pair));
    let end = start + band.pairs[start..].partition_point(|pair| !is(true, pair));
    let value = |pair: &Share| pair.count * sequence(pair.r, pair.u).value();
    band.pairs[start..end].iter().map(value).sum::<f64>() + band.onward[end]
}

/// Σ count·Σ chance·Markov over pairs that rise in r, in one pass of the recursion.
pub fn by_recursion<T: Ring>(
    pairs: &[Share],
    starts: &[(Room, T)],
    course: impl Fn(Room) -> Course<T>,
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
    let mut recursion = Recursion::new(course(largest));
    let (mut sums, mut r) = (vec![T::from_int(0); starts.len()], 0);
    for pair in pairs {
        while r < pair.r {
            recursion.step(1..=max_u as u32, &weights);
            r += 1;
        }
        for (sum, (room, _)) in sums.iter_mut().zip(&starts) {
            let value = recursion.value(pair.u as u32, room.total());
            *sum = sum.plus(&count(pair).times(value));
        }
    }
    sums.iter()
        .zip(starts)
        .fold(T::from_int(0), |all, (sum, start)| {
            all.plus(&sum.times(&start.1))
        })
}
