//! The values of the policies' parameters: `param`, and a key for each built-in one.

use crate::Result;
use crate::memory::{Parameter, ParameterKind, Scheme};
use crate::study::declare::{Field, OptionInfo, Takes, Visibility};
use crate::study::value::{FromValue, Value};

const PARAM: &str = "param";

/// Each parameter's name, and its values as a list or range in text.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Parameters(pub Vec<(String, String)>);

impl Parameters {
    pub(in crate::study) fn has(&self, name: &str) -> bool {
        self.0.iter().any(|given| given.0 == name)
    }

    fn option(&self, parameter: &'static Parameter, is_searched: bool) -> OptionInfo {
        let owners = Scheme::built_in().filter(|scheme| scheme.parameters().contains(parameter));
        let owners: Vec<&str> = owners.map(Scheme::name).collect();
        let mut help = format!("{}: {}", owners.join(" and "), parameter.help());
        if parameter.kind().takes_infinity() {
            help += ", or inf";
        }
        if is_searched && parameter.follows().is_none() {
            help += " [default: searched]";
        } else if let Some(default) = parameter.default() {
            help += &format!(" [default: {default}]");
        }
        let mut option = OptionInfo::new(parameter.name(), &help);
        option.value_name = Some(match parameter.kind() {
            ParameterKind::Chance => "CHANCE",
            kind if kind.is_whole() => "COUNT",
            _ => "NUMBER",
        });
        option.is_given = self.has(parameter.name());
        if built_in()[0] == parameter {
            option.visibility = Visibility::Common;
        }
        option
    }
}

fn built_in() -> Vec<&'static Parameter> {
    let mut distinct = Vec::new();
    for parameter in Scheme::built_in().flat_map(Scheme::parameters) {
        if !distinct.contains(&parameter) {
            distinct.push(parameter);
        }
    }
    distinct
}

fn is_built_in(name: &str) -> bool {
    Scheme::built_in().any(|scheme| scheme.position(name).is_some())
}

impl Field for Parameters {
    fn describe(&self, own: OptionInfo) -> Vec<OptionInfo> {
        // A request that searches the parameters says so by naming the values that it keeps to.
        let is_searched = own.value_name.is_some();
        let any = OptionInfo {
            key: PARAM,
            takes: Takes::Many,
            value_name: Some("NAME=VALUES"),
            is_given: self.0.iter().any(|given| !is_built_in(&given.0)),
            ..own
        };
        let named = built_in()
            .into_iter()
            .map(|own| self.option(own, is_searched));
        named.chain([any]).collect()
    }

    fn assign(&mut self, _own: &str, key: &str, value: &Value) -> Result<()> {
        match value {
            Value::Null => {}
            _ if key == PARAM => {
                for pair in value.items()? {
                    self.0.push(FromValue::read(&pair)?);
                }
            }
            _ if is_built_in(key) => {
                self.0.retain(|given| given.0 != key);
                self.0.push((key.to_owned(), value.text()?));
            }
            _ => {}
        }
        Ok(())
    }
}
