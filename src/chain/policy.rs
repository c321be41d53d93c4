//! The chain of one policy, and how a bank's formulas become its formulas.

use super::{Chances, Family, Symbol, Values};
use crate::base::option::Opt;
use crate::memory::{Landing, Mechanism, ReadWrite, Scheme, Tiers, Victim};
use crate::poly::{IntPoly, Monomial, Poly, Ring};
use crate::{Error, Result};

/// A chain as a whole, with no state singled out.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Chain {
    /// How its memories pick their victims.
    pub family: Family,
    /// Whether faults can land in NVM, so that its formulas have `to_nvm`.
    pub has_fills: bool,
    /// Symbols to substitute. The rest stay free.
    pub values: Values,
}

/// The error for a policy that the chain cannot describe.
pub(super) fn unsupported(scheme: Scheme, obstacle: &str) -> Error {
    Error::unsupported(format!(
        "`markov` and its formulas cannot take {scheme}: {obstacle}; {} calibrated or simulated \
         takes any policy",
        Opt("model")
    ))
}

impl Chain {
    /// The paper's chain, in which every fault lands in DRAM, with every symbol free.
    pub fn new(family: Family) -> Self {
        Self {
            family,
            has_fills: false,
            values: Values::default(),
        }
    }

    /// The chain that stands for a policy, with every symbol free. It fails if no family has the
    /// policy's victims.
    pub fn of(scheme: Scheme) -> Result<Self> {
        // Victims and landings are never parameters, so any values will do.
        let unset = scheme.parameters().iter().filter(|p| p.default().is_none());
        let settings: Vec<_> = unset.map(|p| (p.name(), p.kind().range()[0])).collect();
        let Mechanism::Rules(rules) = scheme.policy(&settings)?.mechanism() else {
            // The paper gives CLOCK-DWF the chain of any other ordered policy.
            return Ok(Self::new(Family::Ordered));
        };
        let family = |key, victim| match victim {
            Victim::Lru | Victim::Clock => Ok(Family::Ordered),
            Victim::Random => Ok(Family::Uniform),
            Victim::Fifo => Err(unsupported(
                scheme,
                &format!("`victim.{key}` is fifo, and in the chain a hit protects its page"),
            )),
        };
        let Tiers { dram, nvm } = rules.victim;
        if family("dram", dram)? != family("nvm", nvm)? {
            return Err(unsupported(
                scheme,
                &format!(
                    "`victim.dram` is {dram} and `victim.nvm` is {nvm}, and the chain needs both \
                 random, or both lru or clock"
                ),
            ));
        }
        Ok(Self {
            has_fills: rules.fault != ReadWrite::both(Landing::Dram),
            ..Self::new(family("dram", dram)?)
        })
    }

    /// Its symbols, set or not, `unique` aside.
    pub(crate) fn symbols(&self) -> impl Iterator<Item = Symbol> + use<> {
        let has_to_nvm = self.has_fills && self.family != Family::Single;
        let own = self.family.symbols().iter().copied();
        own.chain(has_to_nvm.then_some(Symbol::ToNvm))
    }

    /// The symbol's value, or the symbol itself if it is free. Only `to_nvm` is 0 when it is absent.
    pub(crate) fn value(&self, symbol: Symbol) -> Poly {
        match self.values.get(symbol) {
            _ if symbol == Symbol::ToNvm && !self.symbols().any(|s| s == symbol) => Poly::default(),
            Some(value) => Poly::constant(value.clone()),
            None => Poly::variable(symbol.index()),
        }
    }

    pub(crate) fn chances(&self) -> Chances<Poly> {
        Chances::with_fills(self.family, |symbol| self.value(symbol))
    }

    /// Turns a stored formula, or a sum of them, into this chain's.
    ///
    /// A fault that lands in NVM takes from DRAM's insertions just what a promotion adds. So the
    /// chance of a promotion, hit·in_nvm·mig, becomes that less (1 − hit)·to_nvm. `mig` occurs in
    /// no other product, so nothing is divided: `in_nvm` may be 0, and the new chance negative.
    pub(crate) fn specialised(&self, stored: Poly) -> Poly {
        let mut point = self.values.point(self.family.variables());
        let to_nvm = self.value(Symbol::ToNvm);
        if to_nvm == Poly::default() {
            let has_values = point.iter().any(Option::is_some);
            return if has_values {
                stored.substitute(&point)
            } else {
                stored
            };
        }
        let [hit, in_nvm, mig] = [Symbol::Hit, Symbol::InNvm, Symbol::Mig];
        let promotion = self
            .value(hit)
            .times(&self.value(in_nvm))
            .times(&self.value(mig));
        let fill = Poly::from_int(1).minus(&self.value(hit)).times(&to_nvm);
        let insertion = promotion.minus(&fill);

        // From here on the variable of `mig` stands for the whole product.
        let terms = stored.primitive().terms().map(|(monomial, c)| {
            let power =
                |symbol: Symbol| Monomial::power(symbol.index(), monomial.exponent(mig.index()));
            (
                monomial.over(monomial.gcd(power(hit).times(power(in_nvm)))),
                c,
            )
        });
        point[mig.index()] = None;
        let stored = Poly::from(IntPoly::from_terms(terms)).scaled(stored.factor());
        stored.substitute(&point).composed(mig.index(), &insertion)
    }
}
