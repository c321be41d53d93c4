//! How an infix language writes numbers, powers, calls and cases.

use std::fmt::Write;

use crate::chain::State;
use crate::export::system::Name;
use crate::export::tokens::Magnitude;

pub struct Syntax {
    /// The operator for powers. Without one, a power is a repeated product.
    pub power: Option<&'static str>,
    /// A function that divides, for a divisor that may be 0.
    pub divide: Option<&'static str>,
    pub number: fn(&Magnitude, &mut String),
    pub name: fn(&str) -> String,
    /// A call of a function, by its name in plain text.
    pub call: fn(&str, &[String]) -> String,
    /// Each condition with its value, and the value if none holds.
    pub cases: fn(&[(String, String)], &str) -> String,
    /// Whether every case is evaluated, even one whose condition fails.
    pub is_eager: bool,
    pub both: fn(&str, &str) -> String,
    pub infinity: &'static str,
    /// A state's value, given the name of its chain.
    pub state: fn(&Name, State) -> String,
    /// Bracket a sum after this many summands, for a parser that recurses on each.
    pub longest_sum: usize,
}

impl Syntax {
    pub const PLAIN: Self = Self {
        power: Some("^"),
        divide: None,
        number: |number, out| write!(out, "{number}").unwrap_or(()),
        name: str::to_owned,
        call: |function, arguments| match (function, arguments) {
            ("coefficient", [series, x, i, y, j]) if j.contains(' ') => {
                format!("coefficient({series}, {x}^{i}*{y}^({j}))")
            }
            ("coefficient", [series, x, i, y, j]) => {
                format!("coefficient({series}, {x}^{i}*{y}^{j})")
            }
            _ => format!("{function}({})", arguments.join(", ")),
        },
        cases: |cases, otherwise| {
            let case = |(test, value): &(String, String)| format!("{value} if {test} else ");
            cases.iter().map(case).collect::<String>() + otherwise
        },
        is_eager: false,
        both: |first, second| format!("{first} and {second}"),
        infinity: "inf",
        state: |chain, state| chain.applied_to(&state.arguments()).text,
        longest_sum: usize::MAX,
    };
}
