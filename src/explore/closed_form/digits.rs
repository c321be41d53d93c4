//! Rounding to the digits that are printed.

/// The nearest number with this many significant digits.
pub fn to_digits(x: f64, digits: usize) -> f64 {
    format!("{x:.*e}", digits - 1).parse().unwrap_or(x)
}

/// An error to three digits, and never down.
pub fn rounded_up(error: f64) -> f64 {
    let nearest = to_digits(error, 3);
    if nearest >= error {
        return nearest;
    }
    let unit = libm::exp10(libm::log10(error).floor() - 2.0);
    to_digits(nearest + unit, 3)
}
