//! Sparse polynomials with integer coefficients.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::{One, ToPrimitive, Zero};

use super::{Monomial, Ring};

/// Machine coefficients stay below 2^126, so that adding two cannot overflow.
const SMALL_BITS: u64 = 126;

/// Terms by rising monomial, none of them zero: equal polynomials are equal values.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct IntPoly {
    monomials: Vec<Monomial>,
    coefficients: Coefficients,
    /// The length of the largest coefficient.
    bits: u64,
}

/// Within an [`IntPoly`], `Big` only if `Small` cannot hold them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Coefficients {
    Small(Vec<i128>),
    Big(Vec<BigInt>),
}

impl Default for Coefficients {
    fn default() -> Self {
        Self::Small(Vec::new())
    }
}

impl Coefficients {
    pub fn get(&self, index: usize) -> BigInt {
        match self {
            Self::Small(small) => small[index].into(),
            Self::Big(big) => big[index].clone(),
        }
    }

    fn widened(&self) -> std::borrow::Cow<'_, [BigInt]> {
        match self {
            Self::Small(small) => small.iter().map(|&c| BigInt::from(c)).collect(),
            Self::Big(big) => big.into(),
        }
    }
}

impl IntPoly {
    /// The monomials must rise and the coefficients must not be zero.
    pub fn from_sorted(monomials: Vec<Monomial>, coefficients: Coefficients) -> Self {
        let bits = match &coefficients {
            Coefficients::Small(small) => {
                let all = small.iter().fold(0, |all, c| all | c.unsigned_abs());
                (u128::BITS - all.leading_zeros()).into()
            }
            Coefficients::Big(big) => big.iter().map(BigInt::bits).max().unwrap_or(0),
        };
        let coefficients = match (bits <= SMALL_BITS, coefficients) {
            (true, Coefficients::Big(big)) => {
                Coefficients::Small(big.iter().filter_map(BigInt::to_i128).collect())
            }
            (false, small @ Coefficients::Small(_)) => Coefficients::Big(small.widened().into()),
            (_, fitting) => fitting,
        };
        Self {
            monomials,
            coefficients,
            bits,
        }
    }

    /// Sums terms given in any order.
    pub fn from_terms(terms: impl IntoIterator<Item = (Monomial, BigInt)>) -> Self {
        fn merge_neighbours(
            terms: impl IntoIterator<Item = (Monomial, BigInt)>,
        ) -> Vec<(Monomial, BigInt)> {
            let mut merged: Vec<(Monomial, BigInt)> = Vec::new();
            for term in terms {
                match merged.last_mut() {
                    Some(last) if last.0 == term.0 => last.1 += term.1,
                    _ => merged.push(term),
                }
            }
            merged
        }
        let mut terms = merge_neighbours(terms);
        terms.sort_by_key(|term| term.0);
        let terms = merge_neighbours(terms);
        let (monomials, big) = terms.into_iter().filter(|term| !term.1.is_zero()).unzip();
        Self::from_sorted(monomials, Coefficients::Big(big))
    }

    pub fn variable(variable: usize) -> Self {
        Self::term(Monomial::power(variable, 1), 1)
    }

    pub fn term(monomial: Monomial, coefficient: impl Into<BigInt>) -> Self {
        Self::from_terms([(monomial, coefficient.into())])
    }

    pub fn len(&self) -> usize {
        self.monomials.len()
    }

    pub fn is_zero(&self) -> bool {
        self.monomials.is_empty()
    }

    pub fn monomials(&self) -> &[Monomial] {
        &self.monomials
    }

    pub fn coefficients(&self) -> &Coefficients {
        &self.coefficients
    }

    pub(super) fn into_parts(self) -> (Vec<Monomial>, Coefficients) {
        (self.monomials, self.coefficients)
    }

    pub fn terms(&self) -> impl Iterator<Item = (Monomial, BigInt)> {
        let coefficients = (0..).map(|index| self.coefficients.get(index));
        self.monomials.iter().copied().zip(coefficients)
    }

    /// self + factor·shift·other. A bound decides beforehand whether machine words suffice.
    pub fn plus_multiple(&self, factor: &BigInt, shift: Monomial, other: &Self) -> Self {
        use Coefficients::{Big, Small};
        if factor.is_zero() || other.is_zero() {
            return self.clone();
        }
        let fits = other.bits + factor.bits() <= SMALL_BITS;
        let (ours, theirs) = (&self.monomials[..], &other.monomials[..]);
        match (&self.coefficients, &other.coefficients, factor.to_i128()) {
            (Small(a), Small(b), Some(factor)) if fits => {
                let (monomials, sums) = match factor {
                    1 => merge((ours, a), (theirs, b), shift, |&c| c),
                    -1 => merge((ours, a), (theirs, b), shift, |c| -c),
                    _ => merge((ours, a), (theirs, b), shift, |c| c * factor),
                };
                Self::from_sorted(monomials, Small(sums))
            }
            (a, b, _) => {
                let (a, b) = (a.widened(), b.widened());
                let (monomials, sums) = merge((ours, &a), (theirs, &b), shift, |c| c * factor);
                Self::from_sorted(monomials, Big(sums))
            }
        }
    }

    /// Σ factor·shift·poly. Adding by halves keeps the partial sums small.
    pub fn combination(parts: &[(BigInt, Monomial, &Self)]) -> Self {
        match parts {
            [] => Self::default(),
            [(factor, shift, poly)] => Self::default().plus_multiple(factor, *shift, poly),
            _ => {
                let (lower, upper) = parts.split_at(parts.len() / 2);
                Self::combination(lower).plus(&Self::combination(upper))
            }
        }
    }

    /// The sum of polynomials whose monomials all rise from each to the next.
    pub fn concatenation(parts: impl IntoIterator<Item = Self>) -> Self {
        use Coefficients::{Big, Small};
        let mut whole = Self::default();
        for part in parts {
            whole.monomials.extend(part.monomials);
            whole.bits = whole.bits.max(part.bits);
            match (&mut whole.coefficients, part.coefficients) {
                (Small(all), Small(more)) => all.extend(more),
                (Big(all), more) => all.extend_from_slice(&more.widened()),
                (all, more) => *all = Big([all.widened(), more.widened()].concat()),
            }
        }
        debug_assert!(whole.monomials.is_sorted_by(|a, b| a < b));
        whole
    }

    pub fn scaled(&self, factor: &BigInt) -> Self {
        Self::default().plus_multiple(factor, Monomial::ONE, self)
    }

    /// self + short·long, in one merge for each term of `short` if those are few.
    fn plus_product(&self, short: &Self, long: &Self) -> Self {
        let parts: Vec<_> = short
            .terms()
            .map(|(shift, factor)| (factor, shift, long))
            .collect();
        let add =
            |sum: &Self, (factor, shift, _): &(_, _, _)| sum.plus_multiple(factor, *shift, long);
        match parts.split_first() {
            Some((first, rest)) if parts.len() <= 4 => rest
                .iter()
                .fold(add(self, first), |sum, part| add(&sum, part)),
            _ => self.plus(&Self::combination(&parts)),
        }
    }
}

/// The terms of a + scale(shift·b).
#[inline(always)]
fn merge<C: Clone + Zero + for<'a> std::ops::AddAssign<&'a C>>(
    (a_monomials, a): (&[Monomial], &[C]),
    (b_monomials, b): (&[Monomial], &[C]),
    shift: Monomial,
    scale: impl Fn(&C) -> C,
) -> (Vec<Monomial>, Vec<C>) {
    let mut monomials = Vec::with_capacity(a.len() + b.len());
    let mut sums = Vec::with_capacity(a.len() + b.len());
    let (mut i, mut j) = (0, 0);
    while i < a.len() && j < b.len() {
        let shifted = b_monomials[j].times(shift);
        let (monomial, sum) = match a_monomials[i].cmp(&shifted) {
            Ordering::Less => {
                i += 1;
                (a_monomials[i - 1], a[i - 1].clone())
            }
            Ordering::Greater => {
                j += 1;
                (shifted, scale(&b[j - 1]))
            }
            Ordering::Equal => {
                let mut sum = scale(&b[j]);
                sum += &a[i];
                (i, j) = (i + 1, j + 1);
                if sum.is_zero() {
                    continue;
                }
                (shifted, sum)
            }
        };
        monomials.push(monomial);
        sums.push(sum);
    }
    monomials.extend_from_slice(&a_monomials[i..]);
    sums.extend_from_slice(&a[i..]);
    monomials.extend(
        b_monomials[j..]
            .iter()
            .map(|monomial| monomial.times(shift)),
    );
    sums.extend(b[j..].iter().map(scale));
    (monomials, sums)
}

impl Ring for IntPoly {
    fn from_int(value: i32) -> Self {
        Self::term(Monomial::ONE, value)
    }

    fn plus(&self, other: &Self) -> Self {
        self.plus_multiple(&BigInt::one(), Monomial::ONE, other)
    }

    fn minus(&self, other: &Self) -> Self {
        self.plus_multiple(&-BigInt::one(), Monomial::ONE, other)
    }

    fn times(&self, other: &Self) -> Self {
        let (short, long) = if self.len() <= other.len() {
            (self, other)
        } else {
            (other, self)
        };
        Self::default().plus_product(short, long)
    }

    fn toward(&self, other: &Self, chance: &Self) -> Self {
        self.plus_product(chance, &other.minus(self))
    }
}
