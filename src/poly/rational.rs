//! Sparse polynomials with rational coefficients.

use std::collections::BTreeMap;

use foldhash::HashMap;
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Zero};

use super::{IntPoly, Monomial, Ring, VARIABLES};

/// Values for some of the variables.
pub(crate) type Point = [Option<BigRational>; VARIABLES];

/// A rational factor times a primitive integer polynomial whose first coefficient is positive.
/// That form is unique, so equal polynomials are equal values.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Poly {
    factor: BigRational,
    primitive: IntPoly,
}

impl Poly {
    pub fn quotient(numerator: IntPoly, denominator: BigInt) -> Self {
        let (content, primitive) = numerator.primitive();
        let factor = BigRational::new(content, denominator);
        Self { factor, primitive }
    }

    pub fn constant(value: BigRational) -> Self {
        Self::from_int(1).scaled(&value)
    }

    pub fn variable(variable: usize) -> Self {
        IntPoly::variable(variable).into()
    }

    /// Sums terms given in any order.
    pub fn from_terms(terms: impl IntoIterator<Item = (Monomial, BigRational)>) -> Self {
        let terms: Vec<_> = terms.into_iter().collect();
        let common = terms
            .iter()
            .fold(BigInt::one(), |lcm, term| lcm.lcm(term.1.denom()));
        let whole = terms
            .iter()
            .map(|(monomial, c)| (*monomial, &common / c.denom() * c.numer()));
        Self::quotient(IntPoly::from_terms(whole), common.clone())
    }

    pub fn factor(&self) -> &BigRational {
        &self.factor
    }

    pub fn primitive(&self) -> &IntPoly {
        &self.primitive
    }

    pub fn len(&self) -> usize {
        self.primitive.len()
    }

    /// By rising monomial.
    #[cfg(test)]
    pub fn terms(&self) -> impl Iterator<Item = (Monomial, BigRational)> {
        self.primitive
            .terms()
            .map(|(monomial, c)| (monomial, &self.factor * c))
    }

    pub fn degree(&self, variable: usize) -> u32 {
        let exponents = self
            .primitive
            .monomials()
            .iter()
            .map(|m| m.exponent(variable));
        exponents.max().unwrap_or(0)
    }

    pub fn as_constant(&self) -> Option<&BigRational> {
        matches!(self.primitive.monomials(), [] | [Monomial::ONE]).then_some(&self.factor)
    }

    pub fn scaled(&self, by: &BigRational) -> Self {
        if by.is_zero() {
            return Self::default();
        }
        Self {
            factor: &self.factor * by,
            primitive: self.primitive.clone(),
        }
    }

    /// The polynomial that multiplies each power of `variable`.
    pub fn collect(&self, variable: usize) -> BTreeMap<u32, Self> {
        let mut groups: BTreeMap<u32, Vec<_>> = BTreeMap::new();
        for (monomial, c) in self.primitive.terms() {
            let exponent = monomial.exponent(variable);
            let rest = monomial.over(Monomial::power(variable, exponent));
            groups.entry(exponent).or_default().push((rest, c));
        }
        let poly = |terms| Self::from(IntPoly::from_terms(terms)).scaled(&self.factor);
        groups
            .into_iter()
            .map(|(exponent, terms)| (exponent, poly(terms)))
            .collect()
    }

    /// The polynomial with `value` in place of a variable.
    pub fn composed(&self, variable: usize, value: &Self) -> Self {
        let mut groups = self.collect(variable);
        let powers = (0..=self.degree(variable)).rev();
        powers.fold(Self::default(), |higher, power| {
            let group = groups.remove(&power).unwrap_or_default();
            higher.times(value).plus(&group)
        })
    }

    /// The quotient, if `divisor` divides exactly. Its constant term must be 1.
    pub fn divided_by(&self, divisor: &IntPoly) -> Option<Self> {
        let spare = |v| {
            self.degree(v)
                .checked_sub(Self::from(divisor.clone()).degree(v))
        };
        let highest = (0..VARIABLES).map(spare).collect::<Option<Vec<u32>>>()?;
        let (mut rest, mut quotient): (BTreeMap<_, _>, _) =
            (self.primitive.terms().collect(), Vec::new());
        while let Some((monomial, c)) = rest.pop_first() {
            if c.is_zero() {
                continue;
            } else if monomial.powers().any(|(v, exponent)| exponent > highest[v]) {
                return None;
            }
            for (shift, d) in divisor.terms().skip(1) {
                *rest.entry(monomial.times(shift)).or_default() -= &c * d;
            }
            quotient.push((monomial, c));
        }
        Some(Self::from(IntPoly::from_terms(quotient)).scaled(&self.factor))
    }

    /// The primitive part of a polynomial in `variable` alone, from the constant term up.
    pub(super) fn dense(&self, variable: usize) -> Vec<BigInt> {
        let mut dense = vec![BigInt::zero(); self.degree(variable) as usize + 1];
        for (monomial, c) in self.primitive.terms() {
            debug_assert_eq!(monomial.degree(), monomial.exponent(variable));
            dense[monomial.exponent(variable) as usize] = c;
        }
        dense
    }

    /// Sets the variables that have a value, in integers throughout.
    pub fn substitute(&self, point: &Point) -> Self {
        let (mut numerator, mut denominator) = (None, self.factor.denom().clone());
        // Half the variables at a time, so that few products of their powers occur. The later
        // half goes first, because the terms that it merges are neighbours.
        for half in [VARIABLES / 2..VARIABLES, 0..VARIABLES / 2] {
            let set = half.filter_map(|v| Some((v, point[v].as_ref()?, self.degree(v))));
            let set = set.filter(|(.., degree)| *degree > 0);
            let powers: Vec<_> = set
                .map(|(v, value, n)| (v, cleared_powers(value, n)))
                .collect();
            if powers.is_empty() {
                continue;
            }
            let mut weights = HashMap::default();
            let terms =
                numerator
                    .as_ref()
                    .unwrap_or(&self.primitive)
                    .terms()
                    .map(|(monomial, c)| {
                        let gone = powers
                            .iter()
                            .map(|(v, _)| Monomial::power(*v, monomial.exponent(*v)));
                        let gone = gone.fold(Monomial::ONE, Monomial::times);
                        let weight: &BigInt = weights.entry(gone).or_insert_with(|| {
                            powers
                                .iter()
                                .map(|(v, all)| &all[gone.exponent(*v) as usize])
                                .product()
                        });
                        (monomial.over(gone), c * weight)
                    });
            numerator = Some(IntPoly::from_terms(terms));
            powers.iter().for_each(|(_, all)| denominator *= &all[0]);
        }
        match numerator {
            Some(numerator) => Self::quotient(numerator.scaled(self.factor.numer()), denominator),
            None => self.clone(),
        }
    }

    fn plus_times(&self, other: &Self, sign: i32) -> Self {
        let (ours, theirs) = (self.factor.denom(), other.factor.denom());
        let common = ours.lcm(theirs);
        let scaled = self
            .primitive
            .scaled(&(&common / ours * self.factor.numer()));
        let factor = &common / theirs * other.factor.numer() * sign;
        Self::quotient(
            scaled.plus_multiple(&factor, Monomial::ONE, &other.primitive),
            common,
        )
    }
}

/// The powers of a value up to `degree`, each times its denominator to that degree.
fn cleared_powers(value: &BigRational, degree: u32) -> Vec<BigInt> {
    let [above, below] = [value.numer(), value.denom()].map(|base| {
        let all = std::iter::successors(Some(BigInt::one()), |power| Some(power * base));
        all.take(degree as usize + 1).collect::<Vec<_>>()
    });
    above
        .iter()
        .zip(below.iter().rev())
        .map(|(a, b)| a * b)
        .collect()
}

impl From<IntPoly> for Poly {
    fn from(whole: IntPoly) -> Self {
        Self::quotient(whole, BigInt::one())
    }
}

impl Ring for Poly {
    fn from_int(value: i32) -> Self {
        IntPoly::from_int(value).into()
    }

    fn plus(&self, other: &Self) -> Self {
        self.plus_times(other, 1)
    }

    fn minus(&self, other: &Self) -> Self {
        self.plus_times(other, -1)
    }

    /// By Gauss's lemma a product of primitive polynomials is primitive.
    fn times(&self, other: &Self) -> Self {
        Self {
            factor: &self.factor * &other.factor,
            primitive: self.primitive.times(&other.primitive),
        }
    }
}
