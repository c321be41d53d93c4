//! Arithmetic as users write it, for a policy file's P_mig and for fields of their own.

use crate::base::names::unknown;
use crate::base::number;
use crate::base::text::excerpt;
use crate::{Error, Result};

/// The deepest that brackets, calls, signs and powers may nest. The parser recurses on them.
const MAX_NESTING: usize = 32;
/// The most numbers, names and operations, counting those of the expressions that names stand for.
const MAX_STEPS: usize = 2000;

/// An operation on one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unary {
    Negate,
    Abs,
    Sqrt,
    Exp,
    Ln,
    Log2,
    Log10,
}

/// An operation on two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
}

impl Unary {
    pub fn apply(self, x: f64) -> f64 {
        match self {
            Self::Negate => -x,
            Self::Abs => x.abs(),
            Self::Sqrt => x.sqrt(),
            Self::Exp => libm::exp(x),
            Self::Ln => libm::log(x),
            Self::Log2 => libm::log2(x),
            Self::Log10 => libm::log10(x),
        }
    }
}

impl Binary {
    pub fn apply(self, x: f64, y: f64) -> f64 {
        match self {
            Self::Add => x + y,
            Self::Subtract => x - y,
            Self::Multiply => x * y,
            Self::Divide => x / y,
            Self::Power => libm::pow(x, y),
            Self::Min => x.min(y),
            Self::Max => x.max(y),
        }
    }
}

/// One step in postfix order, which needs no recursion to evaluate or to drop.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Step<V> {
    Number(f64),
    Variable(V),
    Unary(Unary),
    Binary(Binary),
}

/// A step with its operands already evaluated, as [`Arithmetic::fold`] hands it out.
pub(crate) enum Node<'a, V, T> {
    Number(f64),
    Variable(&'a V),
    Unary(Unary, T),
    Binary(Binary, T, T),
}

/// An expression whose variables are of type `V`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Arithmetic<V>(Vec<Step<V>>);

impl<V> Arithmetic<V> {
    pub fn number(value: f64) -> Self {
        Self(vec![Step::Number(value)])
    }

    pub fn variable(variable: V) -> Self {
        Self(vec![Step::Variable(variable)])
    }

    pub fn combined(mut self, operation: Binary, other: Self) -> Self {
        self.0.extend(other.0);
        self.0.push(Step::Binary(operation));
        self
    }

    /// `meaning` gives the expression that a name stands for.
    pub fn parse(text: &str, meaning: impl Fn(&str) -> Result<Self>) -> Result<Self> {
        Self::parse_with(text, meaning, |word| number::float(word).map(Self::number))
    }

    /// The same, with `literal` to read each number, for a caller that needs more than a float.
    pub fn parse_with(
        text: &str,
        meaning: impl Fn(&str) -> Result<Self>,
        literal: fn(&str) -> Option<Self>,
    ) -> Result<Self> {
        let mut parser = Parser {
            text,
            rest: text,
            meaning: &meaning,
            literal,
            steps: Vec::new(),
            depth: 0,
        };
        parser.sum()?;
        if !parser.rest.trim().is_empty() {
            return Err(parser.expected("an operator"));
        }
        Ok(Self(parser.steps))
    }

    /// The same expression in other variables.
    pub fn map<W>(&self, change: impl Fn(&V) -> W) -> Arithmetic<W> {
        let changed = |step: &Step<V>| match *step {
            Step::Number(value) => Step::Number(value),
            Step::Variable(ref variable) => Step::Variable(change(variable)),
            Step::Unary(operation) => Step::Unary(operation),
            Step::Binary(operation) => Step::Binary(operation),
        };
        Arithmetic(self.0.iter().map(changed).collect())
    }

    pub fn variables(&self) -> impl Iterator<Item = &V> {
        self.0.iter().filter_map(|step| match step {
            Step::Variable(variable) => Some(variable),
            Step::Number(_) | Step::Unary(_) | Step::Binary(_) => None,
        })
    }

    /// Evaluates it from the leaves up in any algebra. It stops at the first `None`.
    pub fn fold<T>(&self, mut evaluate: impl FnMut(Node<'_, V, T>) -> Option<T>) -> Option<T> {
        let mut stack = Vec::new();
        for step in &self.0 {
            let node = match step {
                Step::Number(value) => Node::Number(*value),
                Step::Variable(variable) => Node::Variable(variable),
                Step::Unary(operation) => Node::Unary(*operation, stack.pop()?),
                Step::Binary(operation) => {
                    let right = stack.pop()?;
                    Node::Binary(*operation, stack.pop()?, right)
                }
            };
            stack.push(evaluate(node)?);
        }
        stack.pop()
    }

    /// `None` if a variable has no value, or a step has none, as with 0/0.
    pub fn value(&self, variable: impl Fn(&V) -> Option<f64>) -> Option<f64> {
        self.fold(|node| {
            let value = match node {
                Node::Number(value) => value,
                Node::Variable(name) => variable(name)?,
                Node::Unary(operation, x) => operation.apply(x),
                Node::Binary(operation, x, y) => operation.apply(x, y),
            };
            (!value.is_nan()).then_some(value)
        })
    }
}

/// Recursive descent, with a method for each level of precedence.
struct Parser<'a, V> {
    text: &'a str,
    rest: &'a str,
    meaning: &'a dyn Fn(&str) -> Result<Arithmetic<V>>,
    literal: fn(&str) -> Option<Arithmetic<V>>,
    steps: Vec<Step<V>>,
    depth: usize,
}

impl<V> Parser<'_, V> {
    fn expected(&self, what: &str) -> Error {
        let place = match excerpt(self.rest.as_bytes()) {
            rest if rest.is_empty() => "at the end".to_owned(),
            rest => format!("at `{rest}`"),
        };
        let text = excerpt(self.text.as_bytes());
        Error::malformed(format!("the expression `{text}` needs {what} {place}"))
    }

    fn takes(&mut self, token: &str) -> bool {
        let rest = self.rest.trim_start().strip_prefix(token);
        rest.map(|rest| self.rest = rest).is_some()
    }

    fn needs(&mut self, token: &str) -> Result<()> {
        if !self.takes(token) {
            return Err(self.expected(&format!("`{token}`")));
        }
        Ok(())
    }

    fn push(&mut self, step: Step<V>) -> Result<()> {
        self.steps.push(step);
        if self.steps.len() > MAX_STEPS {
            let problem = format!("an expression has at most {MAX_STEPS} steps; shorten it");
            return Err(Error::too_large(problem));
        }
        Ok(())
    }

    fn chain(
        &mut self,
        operators: [(&str, Binary); 2],
        operand: fn(&mut Self) -> Result<()>,
    ) -> Result<()> {
        operand(self)?;
        while let Some((_, operation)) = operators.iter().find(|(token, _)| self.takes(token)) {
            operand(self)?;
            self.push(Step::Binary(*operation))?;
        }
        Ok(())
    }

    fn sum(&mut self) -> Result<()> {
        self.chain([("+", Binary::Add), ("-", Binary::Subtract)], Self::product)
    }

    fn product(&mut self) -> Result<()> {
        let operators = [("*", Binary::Multiply), ("/", Binary::Divide)];
        self.chain(operators, Self::signed_power)
    }

    /// Every recursion passes through here. A power binds tighter than a sign, and to the right.
    fn signed_power(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            let problem = format!("an expression may nest {MAX_NESTING} deep at most; flatten it");
            return Err(Error::too_large(problem));
        }
        if self.takes("-") {
            self.signed_power()?;
            self.push(Step::Unary(Unary::Negate))?;
        } else if self.takes("+") {
            self.signed_power()?;
        } else {
            self.atom()?;
            if self.takes("^") || self.takes("**") {
                self.signed_power()?;
                self.push(Step::Binary(Binary::Power))?;
            }
        }
        self.depth -= 1;
        Ok(())
    }

    fn atom(&mut self) -> Result<()> {
        if self.takes("(") {
            self.sum()?;
            return self.needs(")");
        }
        self.rest = self.rest.trim_start();
        let is_number = self
            .rest
            .starts_with(|c: char| c.is_ascii_digit() || c == '.');
        let continues = |&(at, c): &(usize, char)| {
            let is_exponent_sign = matches!(c, '+' | '-') && self.rest[..at].ends_with(['e', 'E']);
            c.is_ascii_alphanumeric() || c == '_' || (is_number && (c == '.' || is_exponent_sign))
        };
        let length = self.rest.char_indices().take_while(continues).count();
        let (word, after) = self.rest.split_at(length);
        if is_number || word.is_empty() {
            let Arithmetic(steps) =
                (self.literal)(word).ok_or_else(|| self.expected("a number or a name"))?;
            self.rest = after;
            return steps.into_iter().try_for_each(|step| self.push(step));
        }
        self.rest = after;
        if self.takes("(") {
            return self.call(word);
        }
        let Arithmetic(steps) = (self.meaning)(word)?;
        steps.into_iter().try_for_each(|step| self.push(step))
    }

    fn call(&mut self, name: &str) -> Result<()> {
        let functions = [
            ("min", Step::Binary(Binary::Min)),
            ("max", Step::Binary(Binary::Max)),
            ("abs", Step::Unary(Unary::Abs)),
            ("sqrt", Step::Unary(Unary::Sqrt)),
            ("exp", Step::Unary(Unary::Exp)),
            ("ln", Step::Unary(Unary::Ln)),
            ("log", Step::Unary(Unary::Ln)),
            ("log2", Step::Unary(Unary::Log2)),
            ("log10", Step::Unary(Unary::Log10)),
        ];
        let names = functions.each_ref().map(|function| function.0);
        let found = functions.into_iter().find(|function| function.0 == name);
        let (_, step) = found.ok_or_else(|| Error::Malformed(unknown("function", name, &names)))?;
        self.sum()?;
        if matches!(step, Step::Binary(_)) {
            self.needs(",")?;
            self.sum()?;
        }
        self.needs(")")?;
        self.push(step)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn value(text: &str) -> Result<Option<f64>> {
        let parsed = Arithmetic::parse(text, |name| match name {
            "x" => Ok(Arithmetic::variable(())),
            _ => Err(Error::malformed("no such name")),
        });
        Ok(parsed?.value(|()| Some(3.0)))
    }

    #[test]
    fn operators_bind_as_in_mathematics() {
        let cases = [
            ("1 + 2*x", 7.0),
            ("10 - x - 2", 5.0),
            ("12/x/2", 2.0),
            ("-x^2", -9.0),
            ("2^x^2", 512.0),
            ("2**-1*x", 1.5),
            ("min(1, 0.6/x*10) + max(x, 1_000)", 1001.0),
            ("2.5e-1 + 1e+1 - .25", 10.0),
            ("log2(sqrt(abs(1 - 17)))", 2.0),
        ];
        for (text, expected) in cases {
            assert_eq!(value(text).unwrap(), Some(expected), "{text}");
        }
        assert_eq!(value("min(0/0, 1)").unwrap(), None);
    }

    #[test]
    fn a_mistake_is_placed_and_a_limit_is_typed() {
        let cases = [
            ("", "at the end"),
            ("2 x", "an operator at `x`"),
            ("(1 + é)", "at `é)`"),
            ("min(1)", "`,`"),
            ("sqr(2)", "did you mean `sqrt`"),
            ("2MiB", "a number or a name"),
        ];
        for (text, phrase) in cases {
            assert!(
                value(text).unwrap_err().to_string().contains(phrase),
                "{text}"
            );
        }
        for text in ["(", "-", "2^", "1+", "abs("].map(|start| start.repeat(100_000) + "1") {
            assert!(matches!(value(&text), Err(Error::TooLarge { .. })));
        }
    }
}
