//! An option is declared once, as a field. Its key, its flag and its help follow from that.

use super::value::{FromValue, Value};
use crate::base::names::unknown;
use crate::base::option::Opt;
use crate::{Error, Result};

/// A request, or a group of options that several share. Keys are flat: a request takes those of
/// its groups as its own.
pub trait Options: Default {
    /// Every option, in the order of the help.
    fn options(&self) -> Vec<OptionInfo>;

    /// Sets a key that is known to be one of these options or another group's.
    #[doc(hidden)]
    fn assign(&mut self, key: &str, value: &Value) -> Result<()>;

    /// Sets one option by its key. An unknown key is refused.
    fn with(mut self, key: &str, value: impl Into<Value>) -> Result<Self> {
        let options = self.options();
        let Some(option) = options.iter().find(|option| option.key == key) else {
            let keys: Vec<&str> = options.iter().map(|option| option.key).collect();
            return Err(Error::Request(unknown("option", key, &keys)));
        };
        let value = match value.into() {
            Value::Flag(true) if option.may_be_bare => Value::List(Vec::new()),
            Value::Flag(false) if option.may_be_bare => Value::Null,
            Value::Text(word) if option.endless.is_some_and(|own| word == own) => u64::MAX.into(),
            value => value,
        };
        let assigned = self.assign(key, &value);
        assigned.map(|()| self).map_err(|e| e.about(Opt(key)))
    }

    /// The request that a [`Value::Map`] of keys describes.
    fn from_value(map: Value) -> Result<Self> {
        let Value::Map(pairs) = map else {
            return Err(Error::malformed("a request is a map of options"));
        };
        (pairs.into_iter()).try_fold(Self::default(), |own, (key, value)| own.with(&key, value))
    }
}

pub(super) trait Request: Options {
    fn threads(&self) -> Option<u64>;
}

/// One option, for a front end to offer.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct OptionInfo {
    /// The flag, with underscores.
    pub key: &'static str,
    /// What it does, and its default.
    pub help: String,
    /// The title of its group.
    pub heading: Option<String>,
    /// How many values it takes.
    pub takes: Takes,
    /// What help calls its value.
    pub value_name: Option<&'static str>,
    /// Whether it may also be given with no value, as `true`.
    pub may_be_bare: bool,
    /// Whether the request cannot do without it.
    pub is_required: bool,
    /// Whether this request sets it.
    pub is_given: bool,
    /// Where it stands on a command line.
    pub place: Place,
    /// Its flag of one letter.
    pub letter: Option<char>,
    /// Which help lists it.
    pub visibility: Visibility,
    pub(super) needs: Option<&'static str>,
    pub(super) excludes: &'static str,
    pub(super) endless: Option<&'static str>,
}

/// How many values an option takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Takes {
    /// None: it is a switch.
    Nothing,
    /// One.
    #[default]
    One,
    /// Any number.
    Many,
}

/// Where an option stands on a command line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Place {
    /// After its flag.
    #[default]
    Named,
    /// Alone.
    Positional,
    /// Alone, with all that follows it.
    Trailing,
}

/// Which help lists an option.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Visibility {
    /// The short help too.
    Common,
    /// The full help.
    #[default]
    Full,
    /// None.
    Hidden,
}

/// A field of a request: an option, or a group of them. `own` is the field's name and comment.
pub(super) trait Field {
    fn describe(&self, own: OptionInfo) -> Vec<OptionInfo>;
    fn assign(&mut self, own: &str, key: &str, value: &Value) -> Result<()>;
}

/// A field that is one option.
pub(super) trait Setting: Sized {
    const TAKES: Takes;
    fn is_given(&self) -> bool;
    fn read(value: &Value) -> Result<Self>;
}

impl<T: Setting> Field for T {
    fn describe(&self, own: OptionInfo) -> Vec<OptionInfo> {
        let (takes, is_given) = (T::TAKES, self.is_given());
        vec![OptionInfo {
            takes,
            is_given,
            ..own
        }]
    }

    fn assign(&mut self, own: &str, key: &str, value: &Value) -> Result<()> {
        if own == key {
            *self = T::read(value)?;
        }
        Ok(())
    }
}

impl Setting for bool {
    const TAKES: Takes = Takes::Nothing;

    fn is_given(&self) -> bool {
        *self
    }

    fn read(value: &Value) -> Result<Self> {
        match value {
            Value::Null => Ok(false),
            Value::Flag(flag) => Ok(*flag),
            _ => Err(Error::malformed("give true or false")),
        }
    }
}

impl<T: FromValue> Setting for Option<T> {
    const TAKES: Takes = if T::IS_LIST { Takes::Many } else { Takes::One };

    fn is_given(&self) -> bool {
        self.is_some()
    }

    fn read(value: &Value) -> Result<Self> {
        (*value != Value::Null).then(|| T::read(value)).transpose()
    }
}

impl<T: FromValue> Setting for Vec<T> {
    const TAKES: Takes = Takes::Many;

    fn is_given(&self) -> bool {
        !self.is_empty()
    }

    fn read(value: &Value) -> Result<Self> {
        FromValue::read(value)
    }
}

/// Declares a group of options. A field is a `bool`, an `Option` or a `Vec`, whose comment is its
/// help; or it is another group, whose comment is its heading. `#[option(..)]` takes:
///
/// - `value = "SIZE"`, `letter = 'o'`, `positional`, `trailing`, `bare` and `required`;
/// - `common`, to list it in the short help, or `hidden`;
/// - `endless = "word"`, for a count that takes this word as `u64::MAX`;
/// - `needs = "key"` and `excludes = "key key"`.
macro_rules! options {
    (
        $(#[$meta:meta])*
        pub struct $name:ident {$(
            $(#[doc = $help:literal])+
            $(#[option($($trait:ident $(= $value:literal)?),*)])?
            $field:ident: $type:ty,
        )*}
    ) => {
        $(#[$meta])*
        #[derive(Clone, Default)]
        #[non_exhaustive]
        #[allow(rustdoc::broken_intra_doc_links, rustdoc::invalid_html_tags)]
        pub struct $name {
            $($(#[doc = $help])+ pub $field: $type,)*
        }

        const _: () = {
            use $crate::study::declare::{Field, OptionInfo, Options, options};
            use $crate::study::value::Value;

            impl Options for $name {
                fn options(&self) -> Vec<OptionInfo> {
                    let mut all = Vec::new();
                    $(
                        #[allow(unused_mut)]
                        let mut own = OptionInfo::new(stringify!($field), concat!($($help),+));
                        $($(options!(@ own $trait $($value)?);)*)?
                        all.extend(self.$field.describe(own));
                    )*
                    all
                }

                fn assign(&mut self, key: &str, value: &Value) -> $crate::Result<()> {
                    $(Field::assign(&mut self.$field, stringify!($field), key, value)?;)*
                    Ok(())
                }
            }

            impl Field for $name {
                fn describe(&self, own: OptionInfo) -> Vec<OptionInfo> {
                    own.heading_of(self.options())
                }

                fn assign(&mut self, _: &str, key: &str, value: &Value) -> $crate::Result<()> {
                    Options::assign(self, key, value)
                }
            }
        };
    };
    (@ $own:ident value $name:literal) => { $own.value_name = Some($name) };
    (@ $own:ident letter $letter:literal) => { $own.letter = Some($letter) };
    (@ $own:ident positional) => { $own.place = $crate::study::declare::Place::Positional };
    (@ $own:ident trailing) => { $own.place = $crate::study::declare::Place::Trailing };
    (@ $own:ident bare) => { $own.may_be_bare = true };
    (@ $own:ident required) => { $own.is_required = true };
    (@ $own:ident common) => { $own.visibility = $crate::study::declare::Visibility::Common };
    (@ $own:ident hidden) => { $own.visibility = $crate::study::declare::Visibility::Hidden };
    (@ $own:ident endless $word:literal) => { $own.endless = Some($word) };
    (@ $own:ident needs $key:literal) => { $own.needs = Some($key) };
    (@ $own:ident excludes $keys:literal) => { $own.excludes = $keys };
}

/// Declares a request: [`options!`], with `threads` and serde.
macro_rules! request {
    ($(#[$meta:meta])* pub struct $name:ident { $($fields:tt)* }) => {
        $crate::study::declare::options! {
            $(#[$meta])*
            pub struct $name {
                $($fields)*
                /// Threads to use. No result depends on it [default: one for each core]
                #[option(value = "N")]
                threads: Option<u64>,
            }
        }

        impl $crate::study::declare::Request for $name {
            fn threads(&self) -> Option<u64> {
                self.threads
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D>(from: D) -> std::result::Result<Self, D::Error>
            where
                D: serde::Deserializer<'de>,
            {
                let map = serde::Deserialize::deserialize(from)?;
                $crate::study::declare::Options::from_value(map).map_err(serde::de::Error::custom)
            }
        }
    };
}

pub(super) use {options, request};

impl OptionInfo {
    pub(super) fn new(key: &'static str, help: &str) -> Self {
        let help = help.trim().to_owned();
        Self {
            key,
            help,
            ..Self::default()
        }
    }

    /// A group's options, under this field's comment.
    pub(super) fn heading_of(self, mut group: Vec<Self>) -> Vec<Self> {
        for option in &mut group {
            option.heading.get_or_insert_with(|| self.help.clone());
        }
        group
    }
}
