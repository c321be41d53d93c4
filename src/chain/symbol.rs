//! The chain's symbols, and exact values for them.

use std::str::FromStr;

use num_rational::BigRational;

use crate::base::names::named_enum;
use crate::poly::{Point, Poly, as_written, parse_exact, ratio};
use crate::{Error, Result};

named_enum! {
    /// A symbol of the chain. Each is a chance.
    // The order numbers the variables of a polynomial, so it is part of the bank format.
    pub enum Symbol as "symbol" {
        /// The next access is the sequence's first to its page.
        Unique = "unique",
        /// An insertion into DRAM picks the target as its victim.
        EvictDram = "evict_dram",
        /// An insertion into NVM picks the target as its victim.
        EvictNvm = "evict_nvm",
        /// An insertion into a single memory picks the target as its victim.
        Eviction = "eviction",
        /// An access hits: P(hit).
        Hit = "hit",
        /// A hit lies in NVM.
        InNvm = "in_nvm",
        /// An NVM hit promotes its page: P_mig.
        Mig = "mig",
        /// A hit lies ahead of a target in NVM.
        Before = "before",
    }
}

impl Symbol {
    /// The event whose chance this is.
    pub fn meaning(self) -> &'static str {
        match self {
            Self::Unique => "the next access is the first to its page in the sequence",
            Self::EvictDram => "an insertion into DRAM picks the target as its victim",
            Self::EvictNvm => "an insertion into NVM picks the target as its victim",
            Self::Eviction => "an insertion picks the target as its victim",
            Self::Hit => "an access hits in either memory",
            Self::InNvm => "a hit lies in NVM",
            Self::Mig => "an NVM hit promotes its page",
            Self::Before => "a hit lies ahead of a target in NVM",
        }
    }

    pub(crate) fn index(self) -> usize {
        self as usize
    }
}

/// Exact values for some symbols, read from text such as `hit=7/10,mig=0.1`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Values(pub(crate) Point);

impl Values {
    /// Sets a symbol to the decimal that prints as `value`, so 0.1 is one tenth.
    pub fn with(self, symbol: Symbol, value: f64) -> Result<Self> {
        self.checked(
            symbol,
            value.is_finite().then(|| as_written(value)),
            &value.to_string(),
        )
    }

    fn checked(self, symbol: Symbol, value: Option<BigRational>, text: &str) -> Result<Self> {
        match value.filter(|value| (ratio(0, 1)..=ratio(1, 1)).contains(value)) {
            Some(value) => Ok(self.with_exact(symbol, value)),
            None => Err(Error::request(format!(
                "{symbol} is `{text}`, but it is a chance: give a fraction or a decimal from 0 to 1"
            ))),
        }
    }

    pub(crate) fn with_exact(mut self, symbol: Symbol, value: BigRational) -> Self {
        self.0[symbol.index()] = Some(value);
        self
    }

    pub(crate) fn get(&self, symbol: Symbol) -> Option<&BigRational> {
        self.0[symbol.index()].as_ref()
    }

    /// The symbol's value, or the symbol itself if it is free.
    pub(crate) fn poly(&self, symbol: Symbol) -> Poly {
        let free = || Poly::variable(symbol.index());
        self.get(symbol).cloned().map_or_else(free, Poly::constant)
    }
}

impl FromStr for Values {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut values = Self::default();
        for setting in text.split(',').filter(|setting| !setting.trim().is_empty()) {
            let Some((name, value)) = setting.split_once('=') else {
                let problem =
                    format!("`{setting}` sets nothing; write SYMBOL=VALUE, as in hit=7/10");
                return Err(Error::Request(problem));
            };
            let symbol = name.parse()?;
            if values.get(symbol).is_some() {
                return Err(Error::request(format!("{symbol} is set twice; keep one")));
            }
            values = values.checked(symbol, parse_exact(value), value)?;
        }
        Ok(values)
    }
}
