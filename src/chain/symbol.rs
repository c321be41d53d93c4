//! The chain's symbols, and exact values for them.

use std::collections::BTreeMap;
use std::str::FromStr;

use num_rational::BigRational;

use crate::base::names::named_enum;
use crate::base::number;
use crate::poly::{Point, as_written, ratio};
use crate::{Error, Result};

named_enum! {
    /// A symbol of the chain. Each is a chance.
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
        /// A fault lands in NVM. Only some policies have it.
        ToNvm = "to_nvm",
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
            Self::ToNvm => "a fault lands in NVM",
        }
    }

    /// Its variable in a polynomial, which is part of version 1 of the bank format. A monomial has room for
    /// eight, so two symbols that never meet share one.
    pub(crate) fn index(self) -> usize {
        match self {
            Self::Unique => 0,
            Self::EvictDram => 1,
            Self::EvictNvm => 2,
            Self::Eviction | Self::ToNvm => 3,
            Self::Hit => 4,
            Self::InNvm => 5,
            Self::Mig => 6,
            Self::Before => 7,
        }
    }
}

/// Exact values for some symbols, read from text such as `hit=7/10,mig=0.1`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Values(BTreeMap<Symbol, BigRational>);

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
        self.0.insert(symbol, value);
        self
    }

    pub(crate) fn get(&self, symbol: Symbol) -> Option<&BigRational> {
        self.0.get(&symbol)
    }

    /// Whether the symbol has a value.
    pub fn has(&self, symbol: Symbol) -> bool {
        self.0.contains_key(&symbol)
    }

    /// The values of some symbols, by variable.
    pub(crate) fn point(&self, symbols: impl IntoIterator<Item = Symbol>) -> Point {
        let mut point = Point::default();
        for symbol in symbols {
            point[symbol.index()] = self.get(symbol).cloned();
        }
        point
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
                return Err(Error::Malformed(problem));
            };
            let symbol = name.parse()?;
            if values.get(symbol).is_some() {
                return Err(Error::request(format!("{symbol} is set twice; keep one")));
            }
            values = values.checked(symbol, number::exact(value), value)?;
        }
        Ok(values)
    }
}
