//! One value of a table, in each format.

use crate::base::digits::significant;
use crate::base::escape;

/// One value in a table.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cell {
    /// Does not apply.
    Null,
    /// Yes or no.
    Flag(bool),
    /// A number. Infinity is the text `inf`.
    Number(f64),
    /// A number that people read with this many decimals.
    Fixed(f64, usize),
    /// A share that people read as a percentage.
    Share(f64),
    /// Any text. It stays text in every format.
    Text(String),
    /// A formula, in plain text and in LaTeX.
    Math(String, String),
}

impl From<Option<f64>> for Cell {
    fn from(number: Option<f64>) -> Self {
        number.map_or(Self::Null, Self::Number)
    }
}

impl From<u64> for Cell {
    fn from(count: u64) -> Self {
        Self::Number(count as f64)
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl Cell {
    pub(in crate::export) fn number(&self) -> Option<f64> {
        match *self {
            Self::Number(number) => Some(number),
            _ => None,
        }
    }

    pub(in crate::export) fn for_people(&self) -> String {
        match self {
            Self::Null => "-".to_owned(),
            Self::Flag(flag) => if *flag { "yes" } else { "no" }.to_owned(),
            Self::Number(number) => significant(*number, 5),
            Self::Fixed(number, decimals) => format!("{number:.decimals$}"),
            Self::Share(share) => format!("{:.2}%", 100.0 * share).replace("-0.00%", "0.00%"),
            Self::Text(text) | Self::Math(text, _) => escape::one_line(text),
        }
    }

    pub(super) fn json(&self) -> serde_json::Value {
        match *self {
            Self::Null => serde_json::Value::Null,
            Self::Flag(flag) => flag.into(),
            Self::Number(x) | Self::Fixed(x, _) | Self::Share(x) if x.is_infinite() => {
                x.to_string().into()
            }
            Self::Number(x) | Self::Fixed(x, _) | Self::Share(x)
                if x.fract() == 0.0 && x.abs() < 1e15 =>
            {
                (x as i64).into()
            }
            Self::Number(x) | Self::Fixed(x, _) | Self::Share(x) => x.into(),
            Self::Text(ref text) | Self::Math(ref text, _) => text.as_str().into(),
        }
    }

    pub(super) fn csv(&self) -> String {
        match self.json() {
            serde_json::Value::Null => String::new(),
            // A spreadsheet would run these as formulas.
            serde_json::Value::String(text)
                if text.starts_with(['=', '+', '-', '@', '\t', '\r']) =>
            {
                format!("'{text}")
            }
            serde_json::Value::String(text) => text,
            other => other.to_string(),
        }
    }

    pub(super) fn latex(&self) -> String {
        let text = self.for_people();
        match (self, text.split_once('e')) {
            (Self::Math(_, math), _) => format!("${math}$"),
            (Self::Number(number), _) if number.is_infinite() => "$\\infty$".to_owned(),
            (Self::Number(_), Some((digits, power))) => {
                format!("${digits} \\times 10^{{{power}}}$")
            }
            (Self::Null, _) => "--".to_owned(),
            _ => escape::latex(&text),
        }
    }
}

impl serde::Serialize for Cell {
    fn serialize<S: serde::Serializer>(
        &self,
        serializer: S,
    ) -> std::result::Result<S::Ok, S::Error> {
        self.json().serialize(serializer)
    }
}
