//! An option's value as a caller gives it, and the types that are read from one.

use std::ffi::OsString;
use std::fmt;
use std::path::{Path, PathBuf};

use num_traits::ToPrimitive;
use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};

use crate::base::number;
use crate::explore::parse_list;
use crate::{Error, Result};

/// A flag's text, or a natural value. A number is kept as the text that reads back as it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// The option is not given.
    Null,
    /// A switch.
    Flag(bool),
    /// What would follow the flag.
    Text(OsString),
    /// The values of a list, or of a repeated flag.
    List(Vec<Value>),
    /// Pairs, as `NAME=VALUE` gives them, or a file's keys.
    Map(Vec<(String, Value)>),
}

impl Value {
    /// As it would follow a flag.
    pub(super) fn text(&self) -> Result<String> {
        match self {
            Self::Text(text) => Ok(text.to_string_lossy().into_owned()),
            Self::Null | Self::Flag(_) => Err(Error::malformed("give a number or text")),
            Self::List(items) => {
                let items: Result<Vec<_>> = items.iter().map(Self::text).collect();
                Ok(items?.join(","))
            }
            Self::Map(_) => Self::List(self.items()?).text(),
        }
    }

    /// With text that reads as a number turned back into one.
    pub(super) fn json(&self) -> serde_json::Value {
        match self {
            Self::Null => serde_json::Value::Null,
            Self::Flag(flag) => (*flag).into(),
            Self::Text(text) => {
                let text = text.to_string_lossy();
                text.parse()
                    .map_or_else(|_| text.into(), serde_json::Value::Number)
            }
            Self::List(items) => items.iter().map(Self::json).collect(),
            Self::Map(pairs) => pairs.iter().map(|(key, own)| (key, own.json())).collect(),
        }
    }

    /// A list's items, a map's pairs as `NAME=VALUE`, or else itself.
    pub(super) fn items(&self) -> Result<Vec<Self>> {
        let pair = |(name, value): &(String, Self)| Ok(format!("{name}={}", value.text()?).into());
        match self {
            Self::List(items) => Ok(items.clone()),
            Self::Map(pairs) => pairs.iter().map(pair).collect(),
            _ => Ok(vec![self.clone()]),
        }
    }
}

macro_rules! from_text {
    ($($type:ty),*) => {$(
        impl From<$type> for Value {
            fn from(value: $type) -> Self {
                Self::Text(value.to_string().into())
            }
        }
    )*};
}

from_text!(&str, String, i32, i64, u64, f64);

impl From<bool> for Value {
    fn from(flag: bool) -> Self {
        Self::Flag(flag)
    }
}

impl From<&Path> for Value {
    fn from(path: &Path) -> Self {
        Self::Text(path.into())
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(from: D) -> std::result::Result<Self, D::Error> {
        from.deserialize_any(AnyValue)
    }
}

struct AnyValue;

type Visited<E> = std::result::Result<Value, E>;

macro_rules! visit {
    ($($method:ident: $type:ty),*) => {$(
        fn $method<E: de::Error>(self, value: $type) -> Visited<E> {
            Ok(value.into())
        }
    )*};
}

impl<'de> Visitor<'de> for AnyValue {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("text, a number, a boolean, a list or a map")
    }

    visit!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_f64: f64, visit_str: &str);

    fn visit_unit<E: de::Error>(self) -> Visited<E> {
        Ok(Value::Null)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Visited<A::Error> {
        let items = std::iter::from_fn(|| items.next_element().transpose());
        items
            .collect::<std::result::Result<_, _>>()
            .map(Value::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut pairs: A) -> Visited<A::Error> {
        let pairs = std::iter::from_fn(|| pairs.next_entry().transpose());
        pairs.collect::<std::result::Result<_, _>>().map(Value::Map)
    }
}

/// A type that an option holds, alone in an `Option` or several in a `Vec`.
pub(super) trait FromValue: Sized {
    const IS_LIST: bool = false;

    fn read(value: &Value) -> Result<Self>;

    /// The items of a list that was given as one value. Commas outside brackets separate them.
    fn split(value: &Value) -> Result<Vec<Value>> {
        let mut depth = 0;
        let is_separator = |letter| {
            depth += i32::from(letter == '(') - i32::from(letter == ')');
            letter == ',' && depth <= 0
        };
        match value {
            Value::Text(_) => Ok(value.text()?.split(is_separator).map(Value::from).collect()),
            _ => value.items(),
        }
    }
}

/// Lets options hold types that have `FromStr`.
macro_rules! read_from_text {
    ($($type:ty),* $(,)?) => {$(
        impl $crate::study::value::FromValue for $type {
            fn read(value: &$crate::study::value::Value) -> $crate::Result<Self> {
                value.text()?.parse()
            }
        }
    )*};
}

pub(super) use read_from_text;

impl FromValue for String {
    fn read(value: &Value) -> Result<Self> {
        value.text()
    }
}

impl FromValue for PathBuf {
    fn read(value: &Value) -> Result<Self> {
        match value {
            Value::Text(path) => Ok(path.into()),
            _ => value.text().map(Self::from),
        }
    }
}

/// It saturates, for most are limits.
impl FromValue for u64 {
    fn read(value: &Value) -> Result<Self> {
        let count = read_number(
            value,
            number::whole,
            "a whole number, such as 500000 or 5e5",
        )?;
        Ok(count.to_u64().unwrap_or(Self::MAX))
    }
}

impl FromValue for f64 {
    fn read(value: &Value) -> Result<Self> {
        read_number(value, number::float, "a number, such as 0.1, 1/10 or 10%")
    }
}

fn read_number<T>(value: &Value, read: fn(&str) -> Option<T>, kind: &str) -> Result<T> {
    let text = value.text()?;
    read(&text).ok_or_else(|| Error::malformed(format!("`{text}` is not {kind}")))
}

/// `NAME=VALUE`.
impl<T: FromValue> FromValue for (String, T) {
    fn read(value: &Value) -> Result<Self> {
        let text = value.text()?;
        let malformed = || Error::malformed(format!("`{text}` sets nothing; write NAME=VALUE"));
        let (name, value) = text.split_once('=').ok_or_else(malformed)?;
        Ok((name.trim().to_owned(), T::read(&value.into())?))
    }

    /// `a=1,2,b=3..4` is the pairs `a=1`, `a=2`, `b=3` and `b=4`.
    fn split(value: &Value) -> Result<Vec<Value>> {
        let (mut pairs, mut name) = (Vec::new(), String::new());
        if value.items()?.is_empty() {
            return Ok(pairs);
        }
        for item in String::split(&value.text()?.into())? {
            let item = item.text()?;
            let (own_name, values) = item.split_at(item.find('=').map_or(0, |at| at + 1));
            if !own_name.is_empty() {
                name = own_name.to_owned();
            }
            if values.contains("..") {
                let values = parse_list::<f64>(values)?.into_iter();
                pairs.extend(values.map(|own| format!("{name}{own}").into()));
            } else {
                pairs.push(format!("{name}{values}").into());
            }
        }
        Ok(pairs)
    }
}

impl<T: FromValue> FromValue for Vec<T> {
    const IS_LIST: bool = true;

    fn read(value: &Value) -> Result<Self> {
        let items = match value {
            Value::Null => Vec::new(),
            Value::List(items) => {
                let split: Result<Vec<_>> = items.iter().map(T::split).collect();
                split?.concat()
            }
            _ => T::split(value)?,
        };
        items.iter().map(T::read).collect()
    }
}
