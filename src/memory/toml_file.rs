//! Small TOML files as people save them, with errors that quote the line.

use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use serde_json::{Map, Value};
use toml::de::{DeTable, DeValue};

use crate::base::{number, text};
use crate::{Error, Result};

const MAX_BYTES: u64 = 1 << 20;

pub(crate) struct TomlFile {
    name: String,
    source: String,
    /// Whether the source was written from a caller's values, and so has no lines to point at.
    is_map: bool,
}

impl TomlFile {
    pub fn new(name: &str, source: &str) -> Self {
        Self {
            name: name.to_owned(),
            // Pasted text brings no-break spaces and further byte-order marks; DOS ends on Ctrl-Z.
            source: source.replace(['\u{a0}', '\u{feff}', '\x1a'], " "),
            is_map: false,
        }
    }

    /// The file that would hold these values, so that they meet the same checks.
    pub fn of_map(name: &str, values: &Map<String, Value>) -> Result<Self> {
        let mut source = String::new();
        write_lines(&mut source, "", values)
            .map_err(|problem| Error::malformed(format!("{name}: {problem}")))?;
        Ok(Self {
            is_map: true,
            ..Self::new(name, &source)
        })
    }

    /// `kind` says what the file should be, as in "a devices file".
    pub fn read(path: &Path, kind: &str) -> Result<Self> {
        let name = path.display().to_string();
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| text::decoded(Box::new(file)))
            .and_then(|text| text.take(MAX_BYTES + 1).read_to_end(&mut bytes))
            .map_err(|error| Error::io(&name, error))?;
        if bytes.len() as u64 > MAX_BYTES {
            return Err(Error::data(
                name,
                format!("over 1 MiB, so not a {kind} file"),
            ));
        }
        Ok(Self::new(&name, &String::from_utf8_lossy(&bytes)))
    }

    /// `example` is a line that is right, for the error.
    pub fn table(&self, example: &str) -> Result<DeTable<'_>> {
        let table = DeTable::parse(&self.source).map_err(|error| {
            let problem = format!(
                "{}; expected TOML lines such as `{example}`, with a decimal point, no thousands \
                 separators, quotes round words, and `#` before a comment",
                error.message()
            );
            self.fault(error.span().map_or(0, |span| span.start), problem)
        })?;
        Ok(table.into_inner())
    }

    /// An error on the line that holds this byte.
    pub fn fault(&self, offset: usize, problem: impl Display) -> Error {
        let before = self.source.bytes().take(offset);
        let number = before.filter(|&byte| byte == b'\n').count();
        let line = text::excerpt(self.source.lines().nth(number).unwrap_or("").as_bytes());
        if self.is_map {
            return Error::malformed(format!("{}: `{line}`: {problem}", self.name));
        }
        Error::data(
            format_args!("{}, line {}", self.name, number + 1),
            format_args!("`{line}`: {problem}"),
        )
    }
}

/// A line for each value, with the names of its tables before its key.
fn write_lines(source: &mut String, tables: &str, values: &Map<String, Value>) -> Result<()> {
    for (key, value) in values {
        let is_bare = |c: char| c.is_ascii_alphanumeric() || "_-.".contains(c);
        let key = if !key.is_empty() && key.chars().all(is_bare) {
            format!("{tables}{key}")
        } else {
            format!("{tables}{}", Value::from(key.as_str()))
        };
        match value {
            Value::Object(inner) if !inner.is_empty() => {
                write_lines(source, &format!("{key}."), inner)?;
            }
            Value::Null | Value::Array(_) => {
                let problem = format!("{key} takes one number or word, such as 4 or \"inf\"");
                return Err(Error::Malformed(problem));
            }
            _ => source.push_str(&format!("{key} = {value}\n")),
        }
    }
    Ok(())
}

/// A number, which may be in quotes.
pub(super) fn number(value: &DeValue<'_>) -> Option<f64> {
    match value {
        DeValue::Integer(n) => Some(i64::from_str_radix(n.as_str(), n.radix()).ok()? as f64),
        DeValue::Float(x) => x.as_str().parse().ok(),
        DeValue::String(text) => number::float_or_infinity(text),
        _ => None,
    }
}
