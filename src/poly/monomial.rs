//! Exponents packed into one word, so that comparing and multiplying are single operations.

/// How many variables a polynomial can have. They are numbered from 0.
pub(crate) const VARIABLES: usize = 8;
const BITS: usize = 16;
pub(crate) const MAX_EXPONENT: u32 = (1 << BITS) - 1;

/// Variable 0 takes the highest bits, so the order is lexicographic.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Monomial(pub u128);

const fn shift(variable: usize) -> usize {
    BITS * (VARIABLES - 1 - variable)
}

impl Monomial {
    pub const ONE: Self = Self(0);

    pub fn power(variable: usize, exponent: u32) -> Self {
        debug_assert!(exponent <= MAX_EXPONENT);
        Self(u128::from(exponent) << shift(variable))
    }

    pub fn exponent(self, variable: usize) -> u32 {
        (self.0 >> shift(variable)) as u32 & MAX_EXPONENT
    }

    /// Each variable that occurs, with its exponent.
    pub fn powers(self) -> impl Iterator<Item = (usize, u32)> {
        let all = (0..VARIABLES).map(move |variable| (variable, self.exponent(variable)));
        all.filter(|power| power.1 > 0)
    }

    pub fn degree(self) -> u32 {
        self.powers().map(|power| power.1).sum()
    }

    /// The caller keeps every exponent within [`MAX_EXPONENT`].
    #[inline(always)]
    pub fn times(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }

    /// `divisor` must divide this monomial.
    pub fn over(self, divisor: Self) -> Self {
        Self(self.0 - divisor.0)
    }

    pub fn gcd(self, other: Self) -> Self {
        let least = |(variable, exponent): (usize, u32)| {
            Self::power(variable, exponent.min(other.exponent(variable)))
        };
        self.powers().map(least).fold(Self::ONE, Self::times)
    }
}
