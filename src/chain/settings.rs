//! What a user says that symbols are: exact values, or expressions in other symbols.

use std::collections::BTreeMap;

use num_rational::BigRational;

use super::{Symbol, Values, Written};
use crate::base::names::unknown;
use crate::base::number;
use crate::poly::{as_written, ratio};
use crate::{Error, Result};

/// The most numbers and symbols in a definition, once those that it uses are written out in it.
const MOST_LEAVES: usize = 1000;

/// Each symbol that is not free, with its expression.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Settings(BTreeMap<String, Written>);

impl From<&Values> for Settings {
    fn from(values: &Values) -> Self {
        let setting = |&symbol: &Symbol| {
            let value = Written::Number(values.get(symbol)?.clone());
            Some((symbol.name().to_owned(), value))
        };
        Self(Symbol::ALL.iter().filter_map(setting).collect())
    }
}

impl Settings {
    /// Reads text such as `hit=7/10,mig=min(1,0.8/k)`. A name that is not among `own` may be one of
    /// the paper's in other capitals.
    pub fn parse(text: &str, own: &[String]) -> Result<Self> {
        let mut depth = 0;
        let settings = text.split(|letter| {
            depth += i32::from(letter == '(') - i32::from(letter == ')');
            letter == ',' && depth == 0
        });
        let mut all = BTreeMap::new();
        for setting in settings.filter(|setting| !setting.trim().is_empty()) {
            let Some((name, value)) = setting.split_once('=') else {
                let problem =
                    format!("`{setting}` sets nothing; write SYMBOL=VALUE, as in hit=7/10");
                return Err(Error::Malformed(problem));
            };
            let name = match (name.trim(), name.parse::<Symbol>()) {
                (name, Ok(symbol)) if !own.iter().any(|own| own == name) => symbol.name(),
                (name, _) => name,
            };
            let value = match number::exact(value) {
                Some(value) => Written::Number(value),
                None => Written::parse(value).map_err(|error| error.about(name))?,
            };
            if all.insert(name.to_owned(), value).is_some() {
                return Err(Error::request(format!("{name} is set twice; keep one")));
            }
        }
        Ok(Self(all))
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    /// Sets a symbol, unless it is set already.
    pub fn suggest(&mut self, name: &str, value: Written) {
        self.0.entry(name.to_owned()).or_insert(value);
    }

    /// Each name that is set or that a definition uses, in the order of the definitions.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let used = self.0.values().flat_map(Written::symbols);
        used.chain(self.0.keys().map(String::as_str))
    }

    /// A message for each name that is neither among `own`, nor the paper's, nor in a definition.
    pub fn strangers(&self, own: &[String]) -> Vec<String> {
        let mut known: Vec<&str> = own.iter().map(String::as_str).collect();
        let others = Symbol::ALL.iter().map(|symbol| symbol.name());
        for name in others.chain(self.0.values().flat_map(Written::symbols)) {
            known.extend((!known.contains(&name)).then_some(name));
        }
        let strangers = self.0.keys().filter(|name| !known.contains(&name.as_str()));
        strangers
            .map(|name| unknown("symbol", name, &known))
            .collect()
    }

    /// Writes each setting into those that use it, so that definitions are left with free symbols
    /// alone. One that has none becomes a value, if that is a fraction.
    pub fn resolved(mut self) -> Result<Self> {
        for name in Vec::from_iter(self.0.keys().cloned()) {
            let own = self.0[&name].clone();
            if own.symbols().any(|used| used == name) {
                return Err(Error::request(format!(
                    "{name} is defined by itself; define it by other symbols, as in mig=1/(1+k)"
                )));
            }
            for (user, value) in &mut self.0 {
                *value = value.replaced(&name, &own);
                if value.leaves().len() > MOST_LEAVES {
                    return Err(Error::too_large(format!(
                        "{user} has over {MOST_LEAVES} numbers and symbols when it is written \
                         out; shorten it"
                    )));
                }
            }
        }
        for (name, value) in &mut self.0 {
            // As in a policy file, min(1, 1/0) is 1.
            let float = value.approximate();
            if let Some(exact) = value.exact() {
                *value = Written::Number(exact);
            } else if float.map_or(value.divides_by_zero(), |float| !float.is_finite()) {
                return Err(Error::request(format!(
                    "{name} comes to no number; give a fraction, a decimal or an expression that \
                     has a value"
                )));
            } else if let Some(float) = float.filter(|_| value.divides_by_zero()) {
                *value = Written::Number(as_written(float));
            }
        }
        Ok(self)
    }

    /// Fails if one of the paper's symbols has a value that no chance can have.
    pub fn check_chances(&self) -> Result<()> {
        for symbol in Symbol::ALL {
            let is_outside = |value: &&Written| match value {
                Written::Number(exact) => !is_chance(exact),
                _ => value
                    .approximate()
                    .is_some_and(|x| !(0.0..=1.0).contains(&x)),
            };
            let outside = self.0.get(symbol.name()).filter(is_outside);
            if let Some(value) = outside.and_then(Written::approximate) {
                return Err(Error::request(format!(
                    "{symbol} is `{value}`, but it is a chance: give a fraction or a decimal from \
                     0 to 1"
                )));
            }
        }
        Ok(())
    }

    pub fn value(&self, name: &str) -> Option<&BigRational> {
        match self.0.get(name)? {
            Written::Number(value) => Some(value),
            _ => None,
        }
    }

    /// The expression of a symbol that is set, but to no fraction. A formula keeps such a symbol.
    pub fn definition(&self, name: &str) -> Option<&Written> {
        self.0.get(name).filter(|_| self.value(name).is_none())
    }
}

pub(super) fn is_chance(value: &BigRational) -> bool {
    (ratio(0, 1)..=ratio(1, 1)).contains(value)
}
