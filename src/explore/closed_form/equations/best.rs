//! The best setting as an equation.
//!
//! With two geometric classes, what is to be least is c₀ + A·L₁/(L₁ + K) + B·L₂/(L₂ + K). Its slope
//! is 0 where (L₂ + K)/(L₁ + K) = s, with s² = −B·L₂/(A·L₁). That is a minimum if A > 0 and s > 1.
//! Otherwise the best is an end of the range.

use super::names;
use super::writer::{Writer, WrittenClass, folded};
use crate::base::digits::to_digits;
use crate::explore::closed_form::domain::VariableKind;
use crate::explore::closed_form::latencies::is_lifetime;
use crate::explore::closed_form::law::Runs;
use crate::explore::closed_form::optimum::{Optimum, sign};
use crate::export::{Equation, Math, Name, System};

/// Finds A and B, if the law has at most two geometric classes and the field is linear in its counts.
pub fn find_amplitudes(writer: &mut Writer) {
    let quantities = &writer.recipe.quantities;
    let ids = Vec::from_iter(quantities.iter().map(|&one| names::quantity(one)));
    // A lifetime is longest where NVM's writes are fewest.
    let field = writer.fit.given()[0];
    let field = if is_lifetime(field) {
        quantities[0].field()
    } else {
        field
    };
    let change = |amplitudes: &[Math]| {
        let changes = ids.iter().map(Name::id).zip(amplitudes);
        let changes = Changes {
            system: &writer.system,
            variable: writer.fit.over.field().name(),
            of_quantities: changes.collect(),
        };
        Some(folded(changes.of(&Math::name(field.name()))? * sign(field)))
    };
    let is_linear = change(&vec![1.into(); quantities.len()]).is_some();
    let geometric =
        |class: &WrittenClass| change(&class.amplitudes).filter(|_| class.runs == Runs::Geometric);
    let amplitudes: Option<Vec<Math>> = writer.classes.iter().map(geometric).collect();
    writer.is_linear = is_linear;
    writer.best_amplitudes = amplitudes.filter(|all| is_linear && all.len() <= 2);
}

/// Writes the formula if there is one that the model bears out, and else the settings as numbers.
pub fn write(writer: &mut Writer, optima: &[Vec<Optimum>]) {
    if !writer.fit.finds_optimum {
        return;
    }
    if optima.iter().flatten().any(|best| best.overruled.is_some()) {
        writer.best_amplitudes = None;
    }
    if let Some(amplitudes) = writer.best_amplitudes.clone() {
        let right = formula(writer, &writer.classes.clone(), amplitudes);
        writer.push(Equation::result(best_name(writer), right));
        return;
    }
    // Between two sizes the best may jump, so there the field stays the result.
    if writer.fit.sizes.is_some() {
        (writer.system.equations.last_mut().into_iter()).for_each(|field| field.is_result = true);
        if writer.system.constants.is_none() {
            return;
        }
    }
    let name = writer.name("root", "the best setting at the latencies given");
    let name = name.latex(format!(r"\hat{{{}}}", symbol(writer)));
    let settings = |case: usize| optima[case].iter().map(|best| best.setting).collect();
    let right = writer.constant(name, settings);
    if writer.fit.sizes.is_none() {
        writer.push(Equation::result(best_name(writer), right));
    }
}

fn symbol(writer: &Writer) -> &'static str {
    names::variable_latex(writer.fit.over.field(), writer.cases[0].subject.policy)
}

fn best_name(writer: &Writer) -> Name {
    let variable = writer.fit.over.field();
    let meaning = format!("the best {}", variable.label());
    let name = writer.name(&format!("best_{variable}"), meaning);
    name.latex(format!("{{{}}}^{{*}}", symbol(writer)))
}

fn formula(writer: &mut Writer, classes: &[WrittenClass], amplitudes: Vec<Math>) -> Math {
    let domain = writer.cases[0].subject.domain;
    let [low, high] = domain.range;
    let (at_least_k, at_most_k) = match domain.kind {
        VariableKind::Chance => (high, low),
        VariableKind::Threshold | VariableKind::Whole | VariableKind::Real => (low, high),
    };
    let named = |((id, class), amplitude): ((&str, usize), Math)| {
        let meaning = format!("the weight of term {class} in the cost");
        writer.push(Equation::step(writer.name(id, meaning), amplitude))
    };
    let ids = [("A", 1), ("B", 2)].into_iter();
    let amplitudes: Vec<Math> = ids.zip(amplitudes).map(named).collect();
    let ([first, second], [a, b]) = (classes, &amplitudes[..]) else {
        let falls = amplitudes
            .into_iter()
            .map(|a| (Math::from(0).below(a), at_most_k.into()));
        return Math::cases(falls.collect(), at_least_k.into());
    };
    let (short, long) = (first.length.clone(), second.length.clone());

    let zero = || Math::from(0);
    let are_opposed = zero().below(a.clone()).and(b.clone().below(0));
    let root = (-b.clone() * long.clone() / (a.clone() * short.clone())).sqrt();
    let meaning = "the ratio of the classes' L + K at the stationary point";
    let s = Math::cases(vec![(are_opposed, root)], zero());
    let s = writer.push(Equation::step(writer.name("s", meaning), s));

    let [least_k, most_k] = domain.k_range().map(|k| to_digits(k, 12));
    let mut inside = ((long - s.clone() * short) / (s.clone() - 1)).max(least_k);
    if most_k.is_finite() {
        inside = inside.min(most_k);
    }
    if domain.kind == VariableKind::Chance {
        inside = Math::from(1) / (Math::from(1) + inside);
    }
    let fall = |run: f64| run / (run + least_k) - run / (run + most_k);
    let ratio = |at: usize| to_digits(fall(second.lengths[at]) / fall(first.lengths[at]), 5);
    let meaning = "how far the second class's chance falls over the range, over the first's";
    let gamma = writer.name("g", meaning).latex(r"\gamma");
    let gamma = writer.constant(gamma, |case| vec![ratio(case)]);
    let cases = vec![
        (Math::from(1).below(s), inside),
        (
            (a.clone() + gamma * b.clone()).at_most(0),
            at_least_k.into(),
        ),
    ];
    Math::cases(cases, at_most_k.into())
}

/// How expressions change when the quantities do.
struct Changes<'a> {
    system: &'a System,
    variable: &'a str,
    of_quantities: Vec<(&'a str, &'a Math)>,
}

impl Changes<'_> {
    /// `None` unless it is linear in the quantities, and depends on the variable only through them.
    fn of(&self, math: &Math) -> Option<Math> {
        match math {
            _ if !self.varies(math) => Some(0.into()),
            Math::Name(id) => match self.of_quantities.iter().find(|known| known.0 == id) {
                Some((_, change)) => Some((*change).clone()),
                None => self.of(&self.system.equation(id)?.right),
            },
            Math::Negative(size) => Some(-self.of(size)?),
            Math::Sum(terms) => {
                (terms.iter()).try_fold(0.into(), |sum: Math, term| Some(sum + self.of(term)?))
            }
            Math::Product(factors) => {
                let (varying, fixed): (Vec<_>, _) = factors.iter().partition(|f| self.varies(f));
                let [lone] = varying[..] else { return None };
                let product = fixed
                    .into_iter()
                    .fold(Math::from(1), |all, f| all * f.clone());
                Some(product * folded(self.of(lone)?))
            }
            Math::Quotient(above, below) if !self.varies(below) => {
                Some(self.of(above)? / (**below).clone())
            }
            _ => None,
        }
    }

    fn varies(&self, math: &Math) -> bool {
        math.nodes().into_iter().any(|node| match node {
            Math::Name(id) if id == self.variable => true,
            Math::Name(id) => (self.system.equation(id)).is_some_and(|e| self.varies(&e.right)),
            _ => false,
        })
    }
}
