//! Numbers rounded for people.

/// The nearest number with this many significant digits.
pub(crate) fn to_digits(value: f64, digits: usize) -> f64 {
    scientific(value, digits).parse().unwrap_or(value)
}

fn scientific(value: f64, digits: usize) -> String {
    format!("{value:.*e}", digits.max(1) - 1)
}

/// A number for people: whole if it is large, and otherwise to this many significant digits.
pub fn significant(value: f64, digits: usize) -> String {
    match value.abs() {
        // Negative zero too, which would print its sign.
        0.0 => "0".to_owned(),
        size if !size.is_finite() => value.to_string(),
        size if !(1e-4..1e10).contains(&size) => scientific(value, digits),
        size if size >= libm::exp10(digits as f64 - 1.0) => format!("{value:.0}"),
        _ => to_digits(value, digits).to_string(),
    }
}

/// A share as a percentage with this many significant digits, as in `12.5%`.
pub(crate) fn percent(share: f64, digits: usize) -> String {
    significant(100.0 * share, digits) + "%"
}

/// An error to three digits, and never down.
pub(crate) fn rounded_up(error: f64) -> f64 {
    let nearest = to_digits(error, 3);
    if nearest >= error {
        return nearest;
    }
    let unit = libm::exp10(libm::log10(error).floor() - 2.0);
    to_digits(nearest + unit, 3)
}
