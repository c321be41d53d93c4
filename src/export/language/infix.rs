//! Tokens as infix text, in a syntax that each language describes.

use std::fmt::Write;

use crate::chain::State;
use crate::export::tokens::{Magnitude, Token};
use crate::export::{Expression, Style, Transform, Variable};

pub struct Syntax {
    /// The operator for powers. Without one, a power is a repeated product.
    pub power: Option<&'static str>,
    pub number: fn(&Magnitude, &mut String),
    pub name: fn(&str) -> String,
    /// A call of `log` or `sqrt`.
    pub call: fn(&str, &str) -> String,
    pub state: fn(&State) -> String,
    /// Bracket a sum after this many summands, for a parser that recurses on each.
    pub longest_sum: usize,
}

impl Syntax {
    pub const PLAIN: Self = Self {
        power: Some("^"),
        number: |number, out| write!(out, "{number}").unwrap_or(()),
        name: str::to_owned,
        call: |function, argument| format!("{function}({argument})"),
        state: State::to_string,
        longest_sum: usize::MAX,
    };

    /// A variable as a factor that needs no further brackets.
    pub fn variable(&self, variable: &Variable) -> String {
        let argument = variable.transform.argument(&(self.name)(&variable.name));
        match variable.transform {
            Transform::Identity => argument,
            Transform::SquareRoot => (self.call)("sqrt", &argument),
            Transform::Log(_) => (self.call)("log", &argument),
            Transform::Reciprocal(0.0) => format!("(1/{argument})"),
            Transform::Reciprocal(_) => format!("(1/({argument}))"),
        }
    }

    /// The whole of a polynomial or a ratio.
    pub fn expression(&self, expression: &Expression, style: &Style) -> String {
        let mut parts = expression
            .arranged(style)
            .into_iter()
            .map(|part| self.tokens(&part, &expression.variables));
        match (parts.next().unwrap_or_default(), parts.next()) {
            (above, Some(below)) => format!("({above}) / ({below})"),
            (whole, None) => whole,
        }
    }

    pub fn tokens(&self, tokens: &[Token], variables: &[Variable]) -> String {
        let names: Vec<String> = variables
            .iter()
            .map(|variable| self.variable(variable))
            .collect();
        let mut out = String::new();
        // For each open bracket: where it starts, and the signs in it so far.
        let mut sums = vec![(0, 0)];
        for token in tokens {
            let depth = sums.len() - 1;
            match token {
                Token::Term(size, monomial) => {
                    let start = out.len();
                    if *size != Magnitude::ONE || monomial.0 == 0 {
                        (self.number)(size, &mut out);
                    }
                    for (variable, exponent) in monomial.powers() {
                        out.push_str(if out.len() > start { "*" } else { "" });
                        let base = out.len();
                        out.push_str(&names[variable]);
                        self.raise(&mut out, base, exponent);
                    }
                }
                Token::State(state) => out.push_str(&(self.state)(state)),
                Token::Plus | Token::Minus => {
                    sums[depth].1 += 1;
                    let is_minus = *token == Token::Minus;
                    if sums[depth].1 % self.longest_sum == 0 {
                        out.push_str(if sums[depth].1 > self.longest_sum {
                            ") + ("
                        } else {
                            " + ("
                        });
                        out.push_str(if is_minus { "-" } else { "" });
                    } else {
                        out.push_str(if is_minus { " - " } else { " + " });
                    }
                }
                Token::Negate => out.push('-'),
                Token::Times => out.push('*'),
                Token::Open => {
                    sums.push((out.len(), 0));
                    out.push('(');
                }
                Token::Close(exponent) => {
                    let (start, summands) = sums.pop().unwrap_or_default();
                    out.push_str(if summands >= self.longest_sum {
                        "))"
                    } else {
                        ")"
                    });
                    self.raise(&mut out, start, *exponent);
                }
            }
        }
        out + if sums[0].1 >= self.longest_sum {
            ")"
        } else {
            ""
        }
    }

    /// Raises the text from `base` on to a power.
    fn raise(&self, out: &mut String, base: usize, exponent: u32) {
        match self.power {
            _ if exponent == 1 => {}
            Some(operator) => {
                out.push_str(operator);
                let _ = write!(out, "{exponent}");
            }
            None => out.push_str(&format!("*{}", &out[base..]).repeat(exponent as usize - 1)),
        }
    }
}
