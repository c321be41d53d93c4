//! Groups of flags that several commands share.

mod export;
mod input;
mod output;
mod parameters;
mod plot;
mod setup;
mod space;
mod table;

pub use export::*;
pub use input::*;
pub use output::*;
pub use parameters::ParameterFlags;
pub use plot::PlotFlags;
pub use setup::SetupFlags;
pub use space::*;
pub use table::{RecordFlags, TableFlags};

use tierform::{Error, Result};

/// The flag for an option that the library names.
pub fn spelling(option: &str) -> String {
    format!("--{}", option.replace('_', "-"))
}

pub fn bad_call<T>(message: impl Into<String>) -> Result<T> {
    Err(Error::Request(message.into()))
}

/// A count that may be written `2e6` or `2_000_000`.
pub fn count(text: &str) -> Result<u64> {
    let plain = text.trim().replace('_', "");
    let from_float = || {
        plain
            .parse()
            .ok()
            .filter(|x: &f64| *x >= 0.0 && x.fract() == 0.0)
            .map(|x| x as u64)
    };
    match plain.parse().ok().or_else(from_float) {
        Some(count) => Ok(count),
        None => bad_call(format!(
            "`{text}` is not a whole number, such as 500000 or 5e5"
        )),
    }
}

/// A number that may be written `0.01`, `1/100` or `1%`.
pub fn number(text: &str) -> Result<f64> {
    let (digits, scale) = text
        .trim()
        .strip_suffix('%')
        .map_or((text, 1.0), |digits| (digits, 100.0));
    match tierform::explore::parse_list::<f64>(digits)?[..] {
        [number] => Ok(number / scale),
        _ => bad_call("this takes one number"),
    }
}
