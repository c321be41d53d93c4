//! Tokens as infix text, in a syntax that each language describes.

use std::fmt::Write;

use rayon::prelude::*;

use super::body::Body;
use super::syntax::Syntax;
use crate::chain::State;
use crate::export::forms::summands;
use crate::export::polynomial::Polynomial;
use crate::export::style::{Form, Style};
use crate::export::system::Name;
use crate::export::tokens::{Magnitude, Token};

/// The terms that one thread prints at a time.
const STRETCH: usize = 2048;

impl Syntax {
    /// Any definitions, and then the polynomial as one line, or a line for each state of its
    /// derivation.
    pub(super) fn equations(
        &self,
        polynomial: &Polynomial,
        body: &Body,
        style: &Style,
    ) -> Vec<String> {
        let Polynomial {
            variables, left, ..
        } = polynomial;
        let line = |(state, sum): &(State, Vec<Token>)| {
            format!(
                "{} = {}",
                (self.state)(left, *state),
                self.tokens(sum, variables, left)
            )
        };
        let system = body.definitions(polynomial);
        let definitions = system.equations.iter();
        let mut lines = Vec::from_iter(
            definitions
                .map(|one| format!("{} = {}", one.left.text, self.math(&system, &one.right))),
        );
        match (body, polynomial.state().filter(|_| !lines.is_empty())) {
            (Body::Derivation(equations), _) => lines.extend(equations.iter().map(line)),
            (Body::Expansion, None) => lines.push(self.polynomial(polynomial, style)),
            (Body::Expansion, Some(state)) => {
                let right = self.polynomial(polynomial, style);
                lines.push(format!("{} = {right}", (self.state)(left, state)));
            }
        }
        lines
    }

    pub fn polynomial(&self, polynomial: &Polynomial, style: &Style) -> String {
        let Polynomial {
            variables, left, ..
        } = polynomial;
        match style.form {
            None | Some(Form::Expanded) if polynomial.poly.len() > STRETCH => {
                self.long_sum(polynomial)
            }
            _ => self.tokens(&polynomial.arranged(style), variables, left),
        }
    }

    /// The expanded form, a few stretches at a time and those in parallel.
    fn long_sum(&self, polynomial: &Polynomial) -> String {
        let Polynomial {
            poly,
            variables,
            left,
            ..
        } = polynomial;
        let stretch = |&first: &usize| {
            let places = first..poly.len().min(first + STRETCH);
            let tokens: Vec<Token> = summands(poly, places, true).collect();
            self.continued(&tokens, variables, left, first.saturating_sub(1))
                .0
        };
        let firsts: Vec<usize> = (0..poly.len()).step_by(STRETCH).collect();
        let batches = firsts.chunks(4 * rayon::current_num_threads());
        let texts = batches.flat_map(|batch| batch.par_iter().map(stretch).collect::<Vec<_>>());
        texts.collect::<String>() + self.closing(poly.len() - 1)
    }

    /// What ends a sum with this many signs.
    fn closing(&self, signs: usize) -> &str {
        if signs >= self.longest_sum { ")" } else { "" }
    }

    pub fn tokens(&self, tokens: &[Token], variables: &[Name], left: &Name) -> String {
        let (text, signs) = self.continued(tokens, variables, left, 0);
        text + self.closing(signs)
    }

    /// Goes on with a sum that has had some signs. Returns the text, and the signs by its end.
    fn continued(
        &self,
        tokens: &[Token],
        variables: &[Name],
        left: &Name,
        signs: usize,
    ) -> (String, usize) {
        // Each power is spelled once, by variable and exponent.
        let mut powers = vec![Vec::new(); variables.len()];
        let mut out = String::new();
        // For each open bracket: where it starts, and the signs in it so far.
        let mut sums = vec![(0, signs)];
        for token in tokens {
            let depth = sums.len() - 1;
            match token {
                Token::Term(size, monomial) => {
                    let start = out.len();
                    if *size != Magnitude::ONE || monomial.0 == 0 {
                        (self.number)(size, &mut out);
                    }
                    for (variable, exponent) in monomial.powers() {
                        let spelled = &mut powers[variable];
                        while spelled.len() < exponent as usize {
                            spelled.push(None);
                        }
                        let factor: &String =
                            spelled[exponent as usize - 1].get_or_insert_with(|| {
                                self.times_power(&variables[variable], exponent)
                            });
                        out.push_str(&factor[usize::from(out.len() == start)..]);
                    }
                }
                Token::State(state) => out.push_str(&(self.state)(left, *state)),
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
                    let (start, signs) = sums.pop().unwrap_or_default();
                    out.extend([self.closing(signs), ")"]);
                    self.raise(&mut out, start, *exponent);
                }
            }
        }
        (out, sums[0].1)
    }

    /// `*x^exponent`.
    fn times_power(&self, variable: &Name, exponent: u32) -> String {
        let mut text = format!("*{}", (self.name)(&variable.text));
        self.raise(&mut text, 1, exponent);
        text
    }

    /// Raises the text from `base` on to a power.
    fn raise(&self, out: &mut String, base: usize, exponent: u32) {
        match self.power {
            _ if exponent == 1 => {}
            Some(operator) => {
                let _ = write!(out, "{operator}{exponent}");
            }
            None => out.push_str(&format!("*{}", &out[base..]).repeat(exponent as usize - 1)),
        }
    }
}
