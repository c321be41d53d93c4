//! A policy or a set of devices, by name, by file or by its keys.

use std::path::{Path, PathBuf};

use serde_json::Map;

use crate::memory::{Devices, PolicyKind, Scheme};
use crate::study::value::{FromValue, Value};
use crate::{Error, Result};

/// A policy or a set of devices.
#[derive(Clone, Debug, PartialEq)]
pub enum Choice<T> {
    /// A built-in one's name, or a file's path.
    Named(PathBuf),
    /// The thing itself.
    Given(T),
}

impl<T> Choice<T> {
    pub(in crate::study) fn path(&self) -> Option<&Path> {
        match self {
            Self::Named(path) => Some(path),
            Self::Given(_) => None,
        }
    }
}

/// What can be given as a map of its file's keys.
pub(in crate::study) trait FromMap: Sized {
    fn read(keys: &Map<String, serde_json::Value>) -> Result<Self>;
}

impl FromMap for Scheme {
    fn read(keys: &Map<String, serde_json::Value>) -> Result<Self> {
        Self::from_map("custom", keys)
    }
}

impl FromMap for Devices {
    fn read(keys: &Map<String, serde_json::Value>) -> Result<Self> {
        Self::from_map(keys)
    }
}

impl<T: FromMap> FromValue for Choice<T> {
    fn read(value: &Value) -> Result<Self> {
        match value.json().as_object() {
            Some(keys) => T::read(keys).map(Self::Given),
            None if matches!(value, Value::List(all) if all.iter().any(|own| own.json().is_object())) => {
                Err(Error::malformed(
                    "here a list takes names and files; give keys for one alone",
                ))
            }
            None => PathBuf::read(value).map(Self::Named),
        }
    }

    /// A comma separates files, unless it is part of one's name.
    fn split(value: &Value) -> Result<Vec<Value>> {
        Ok(match value {
            Value::Text(path) if path.to_str().is_some() && !Path::new(path).exists() => {
                value.text()?.split(',').map(Value::from).collect()
            }
            _ => vec![value.clone()],
        })
    }
}

impl Choice<Scheme> {
    /// The policies of an option that holds one choice, whose name may be a list.
    pub(in crate::study) fn listed(&self) -> Vec<Self> {
        let names = self.path().and_then(|path| Self::split(&path.into()).ok());
        let named = |name: &Value| Self::read(name).ok();
        names.map_or(vec![self.clone()], |names| {
            names.iter().filter_map(named).collect()
        })
    }

    /// The built-in policy of this name, or else the policy file at this path.
    pub(in crate::study) fn scheme(&self) -> Result<Scheme> {
        let path = match self {
            Self::Given(scheme) => return Ok(*scheme),
            Self::Named(path) => path,
        };
        let is_path = path.exists() || path.extension().is_some() || path.iter().count() > 1;
        match path.to_string_lossy().parse().map(PolicyKind::scheme) {
            Ok(Some(scheme)) => Ok(scheme),
            Err(error) if !is_path => {
                Err(Error::request(format!("{error}, or give a policy file")))
            }
            _ => Scheme::load(path),
        }
    }
}
