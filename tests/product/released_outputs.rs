//! Each command still prints what earlier releases printed. Only new fields and lines may be added.
//!
//! A fixture is a list of calls, each followed by its output. After `$` the values must stay. After
//! `~` they are estimates or sizes that a release may improve, so only the fields, their order and
//! their types must. `saved` is 0.3.0's profile of `trace`, from which `refined` never changes.

use serde_json::Value;

use crate::support::Scratch;

/// Whether a value of today's may stand for a released one.
type Keeps = fn(&Value, &Value) -> bool;

fn is_equal(released: &Value, now: &Value) -> bool {
    match (released, now) {
        (Value::Number(released), Value::Number(now)) => {
            // The order of a sum may change, and with it the last digits of a float.
            let [released, now] = [released, now].map(|number| number.as_f64().unwrap());
            (released - now).abs() <= 1e-12 * released.abs()
        }
        _ => released == now,
    }
}

/// A field that did not apply may come to, and a setting may be `inf`.
fn has_same_type(released: &Value, now: &Value) -> bool {
    let is_number = |value: &Value| value.is_number() || value == "inf";
    match released {
        Value::Null => true,
        _ if is_number(released) => is_number(now),
        _ => std::mem::discriminant(released) == std::mem::discriminant(now),
    }
}

/// Compares one record, or an array of them.
fn compare_json(released: &Value, now: &Value, keeps: Keeps) -> Result<(), String> {
    if let (Value::Array(released), Value::Array(now)) = (released, now) {
        if released.len() != now.len() {
            return Err(format!("{} records, not {}", now.len(), released.len()));
        }
        return (released.iter().zip(now)).try_for_each(|(a, b)| compare_json(a, b, keeps));
    }
    let mut later_fields = now.as_object().into_iter().flatten();
    for (name, value) in released.as_object().unwrap() {
        match later_fields.find(|field| field.0 == name) {
            None => return Err(format!("`{name}` is missing or out of order")),
            Some((_, now)) if keeps(value, now) => {}
            Some((_, now)) => return Err(format!("`{name}` is {now}, not {value}")),
        }
    }
    Ok(())
}

/// The cells of a line of CSV, or the words of any other.
fn cells(line: &str, is_csv: bool) -> Vec<Value> {
    let value = |cell: &str| match cell {
        "" => Value::Null,
        _ => cell.parse().unwrap_or_else(|_| cell.into()),
    };
    match is_csv {
        true => line.split(',').map(value).collect(),
        false => line.split_whitespace().map(value).collect(),
    }
}

/// Each released line's cells must start a line, in the same order. A CSV header never changes.
fn compare_lines(released: &str, now: &str, is_csv: bool, keeps: Keeps) -> Result<(), String> {
    let mut later_lines = now.lines().map(|line| cells(line, is_csv));
    for (at, line) in released.lines().enumerate() {
        let keeps = if is_csv && at == 0 { is_equal } else { keeps };
        let released = cells(line, is_csv);
        let starts_so = |now: Vec<Value>| {
            now.len() >= released.len() && released.iter().zip(&now).all(|(a, b)| keeps(a, b))
        };
        if !later_lines.any(starts_so) {
            return Err(format!("no line starts with `{line}`"));
        }
    }
    Ok(())
}

fn compare(call: &str, released: &str, now: &str) -> Result<(), String> {
    let keeps = match call.starts_with('$') {
        true => is_equal,
        false => has_same_type,
    };
    if call.ends_with("json") {
        return compare_json(&released.parse().unwrap(), &now.parse().unwrap(), keeps);
    }
    let is_csv = call.ends_with("--csv") || call.ends_with("--pairs");
    compare_lines(released, now, is_csv, keeps)
}

fn replay(fixture: &str) {
    let scratch = Scratch::new();
    scratch.write("trace", include_bytes!("../fixtures/v1.trace.xz"));
    scratch.write("saved", include_bytes!("../fixtures/release3.profile"));
    let lines = Vec::from_iter(fixture.lines());
    for block in lines.chunk_by(|_, next| !next.starts_with(['$', '~'])) {
        let (call, released) = (block[0], block[1..].join("\n"));
        let now = scratch.text(&call[1..]);
        if let Err(difference) = compare(call, &released, &now) {
            panic!("{call}: {difference}, in\n{now}");
        }
    }
}

#[test]
fn each_command_prints_what_release_2_did() {
    replay(include_str!("../fixtures/release2.txt"));
}

#[test]
fn each_command_prints_what_release_3_did() {
    replay(include_str!("../fixtures/release3.txt"));
}

#[test]
fn only_additions_pass_the_comparison() {
    for (call, released, now, passes) in [
        ("$ --csv", "a\n12", "a,b\n12,3", true),
        ("$ --csv", "a\n12", "a\n123", false),
        ("~ --csv", "a\n12", "a\n123", true),
        ("~ --csv", "a\n12", "b\n12", false),
        ("$", "pages 12", "pages  123", false),
        ("$ --json", r#"{"a":12}"#, r#"{"a":123}"#, false),
        ("~ --json", r#"{"a":12}"#, r#"{"a":"12"}"#, false),
        ("~ --json", r#"{"a":1,"b":1}"#, r#"{"b":1,"a":1}"#, false),
    ] {
        assert_eq!(compare(call, released, now).is_ok(), passes, "{now}");
    }
}
