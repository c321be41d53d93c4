//! The numbers in fields, and what spreadsheets do to them.

use crate::trace::record::{Cause, Parsed};

/// The digits after `0x`, if the field starts so.
pub fn after_0x(field: &[u8]) -> Option<&[u8]> {
    match field {
        [b'0', b'x' | b'X', digits @ ..] => Some(digits),
        _ => None,
    }
}

fn number<'a>(field: &'a [u8], digits: &[u8], base: u32, problem: &'static str) -> Parsed<'a, u64> {
    let mut value = Some(0u64);
    for &byte in digits {
        let Some(digit) = char::from(byte).to_digit(base) else {
            return Cause::Damage.field(field, spreadsheet_damage(field).unwrap_or(problem));
        };
        value = value.and_then(|v| v.checked_mul(base.into())?.checked_add(digit.into()));
    }
    match value {
        _ if digits.is_empty() => Cause::Damage.field(field, problem),
        None => Cause::Damage.field(field, "does not fit in 64 bits"),
        Some(value) => Ok(value),
    }
}

pub fn hex(field: &[u8]) -> Parsed<'_, u64> {
    let digits = after_0x(field).unwrap_or(field);
    number(field, digits, 16, "is not a hex number")
}

/// A data frame writes whole numbers as `64.0`, and up to 15 digits they are exact. `64.000` is
/// refused, as it may be sixty-four thousand.
pub fn decimal(field: &[u8]) -> Parsed<'_, u64> {
    let digits = match field {
        [whole @ .., b'.', b'0'] | [whole @ .., b'.', b'0', b'0'] if whole.len() <= 15 => whole,
        _ => field,
    };
    number(field, digits, 10, "is not a decimal number")
}

pub fn prefixed(field: &[u8]) -> Parsed<'_, u64> {
    after_0x(field).map_or_else(|| decimal(field), |_| hex(field))
}

pub fn time(field: &[u8]) -> Parsed<'_, ()> {
    let numeric = |byte: &u8| byte.is_ascii_digit() || b".,eE+-".contains(byte);
    if field.first().is_some_and(u8::is_ascii_digit) && field.iter().all(numeric) {
        Ok(())
    } else {
        Cause::Damage.field(field, "is not a decimal number")
    }
}

/// Whether a field is a number that can only be hex.
pub fn shows_hex(field: &[u8]) -> bool {
    !field.iter().all(u8::is_ascii_digit) && hex(field).is_ok()
}

/// Whether text starts with what a spreadsheet leaves in place of a value.
pub fn is_error_cell(text: &[u8]) -> bool {
    let errors = [
        "#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!",
    ];
    errors
        .iter()
        .any(|error| text.starts_with(error.as_bytes()))
}

/// Names what a spreadsheet did to a number, if it looks that way.
pub fn spreadsheet_damage(field: &[u8]) -> Option<&'static str> {
    if is_error_cell(field) {
        return Some("is a spreadsheet's error, where a value should be; repair that cell");
    }
    time(field.strip_prefix(b"-").unwrap_or(field)).ok()?;
    let has = |marks: &[u8]| field.iter().any(|byte| marks.contains(byte));
    if has(b"eE") && has(b"+.,") {
        Some(
            "is in scientific notation: a spreadsheet rounded it and its low digits are lost; \
             export the trace again with that column as text",
        )
    } else if has(b".,") {
        Some(
            "has a decimal point or a thousands separator, as a spreadsheet adds; export whole \
             numbers with no formatting",
        )
    } else {
        None
    }
}
