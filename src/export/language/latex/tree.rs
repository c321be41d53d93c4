//! Expression trees as atoms that can be broken into lines.

use super::lines::{Atom, Join, joined, lines, total_width};
use super::number::number;
use super::width::{CASES, QUAD, width};
use crate::export::system::{Condition, Function, Math, Name, Relation, System};
use crate::export::tokens::Magnitude;

pub struct Setter<'a> {
    pub system: &'a System,
    /// A fraction or a root that is wider than this is written on the line, where it can break.
    pub room: f64,
}

fn atom(text: String) -> Vec<Atom> {
    let join = Join::Factor;
    vec![Atom { text, join }]
}

fn led_by(lead: &str, join: Join, mut atoms: Vec<Atom>) -> Vec<Atom> {
    atoms[0].text.insert_str(0, lead);
    atoms[0].join = join;
    atoms
}

fn followed_by(mut atoms: Vec<Atom>, end: &str) -> Vec<Atom> {
    atoms
        .last_mut()
        .into_iter()
        .for_each(|last| last.text += end);
    atoms
}

/// Brackets as tall as what they hold. They are not `\left` and `\right`, so a line may end between.
fn bracketed(atoms: Vec<Atom>, [open, close]: [&str; 2]) -> Vec<Atom> {
    let has = |part| atoms.iter().any(|atom| atom.text.contains(part));
    let [left, right] = match (has("\\frac"), has("(")) {
        (true, _) => ["\\Bigl", "\\Bigr"],
        (false, true) => ["\\bigl", "\\bigr"],
        (false, false) => ["", ""],
    };
    let opened = led_by(&format!("{left}{open}"), Join::Factor, atoms);
    followed_by(opened, &format!("{right}{close}"))
}

/// A bracket of up to this many points stays on one line.
const UNBROKEN: f64 = 40.0;
const ROUND: [&str; 2] = ["(", ")"];

impl Setter<'_> {
    /// On one line, however wide.
    pub fn inline(&self, math: &Math) -> String {
        let room = f64::INFINITY;
        joined(&Setter { room, ..*self }.atoms(math))
    }

    fn factor(&self, math: &Math) -> Vec<Atom> {
        match math {
            Math::Sum(_) | Math::Negative(_) => match bracketed(self.atoms(math), ROUND) {
                short if total_width(&short) <= UNBROKEN => atom(joined(&short)),
                long => long,
            },
            _ => self.atoms(math),
        }
    }

    fn base(&self, math: &Math) -> Vec<Atom> {
        let atoms = self.atoms(math);
        match math {
            Math::Name(_) if atoms[0].text.contains('^') => atom(format!("{{{}}}", atoms[0].text)),
            Math::Name(_) => atoms,
            _ if atoms.len() == 1 && atoms[0].text.parse::<f64>().is_ok_and(|x| x >= 0.0) => atoms,
            _ => bracketed(atoms, ROUND),
        }
    }

    fn fitting(&self, text: String) -> Option<Vec<Atom>> {
        (width(&text) <= self.room).then(|| atom(text))
    }

    pub fn atoms(&self, math: &Math) -> Vec<Atom> {
        let digits = |size| {
            let join = Join::Tight;
            let pieces = number(&size).into_iter().map(|text| Atom { text, join });
            led_by("", Join::Factor, pieces.collect())
        };
        match math {
            Math::Exact(value) => digits(Magnitude::of(value)),
            Math::Float(f64::INFINITY) => atom("\\infty".into()),
            Math::Float(value) => digits(Magnitude::Decimal(*value)),
            Math::Name(id) => atom(self.system.spelling(id).latex),
            Math::Negative(size) => led_by("-", Join::Factor, self.factor(size)),
            Math::Sum(terms) => {
                let later = terms[1..].iter().flat_map(|term| match term {
                    Math::Negative(size) => led_by("{} - ", Join::Summand, self.factor(size)),
                    size => led_by("{} + ", Join::Summand, self.factor(size)),
                });
                self.atoms(&terms[0]).into_iter().chain(later).collect()
            }
            Math::Product(factors) => {
                let later = factors[1..].iter().flat_map(|factor| {
                    let atoms = self.factor(factor);
                    if atoms[0].text.starts_with(|c: char| c.is_ascii_digit()) {
                        led_by("{} \\cdot ", Join::Tight, atoms)
                    } else {
                        atoms
                    }
                });
                self.factor(&factors[0]).into_iter().chain(later).collect()
            }
            Math::Quotient(above, below) => {
                let stacked = format!("\\frac{{{}}}{{{}}}", self.inline(above), self.inline(below));
                self.fitting(stacked).unwrap_or_else(|| {
                    let below = led_by("\\big/ ", Join::Summand, self.base(below));
                    self.factor(above).into_iter().chain(below).collect()
                })
            }
            Math::Power(base, exponent) => {
                followed_by(self.base(base), &format!("^{{{}}}", self.inline(exponent)))
            }
            Math::Call(function, arguments) => self.call(*function, arguments),
            Math::Cases(cases, otherwise) => match &cases[..] {
                // Iverson's bracket.
                [(condition, value)] if *value == 1.into() && **otherwise == 0.into() => {
                    atom(format!("[{}]", self.condition(condition)))
                }
                _ => self.cases(cases, otherwise),
            },
        }
    }

    fn call(&self, function: Function, arguments: &[Math]) -> Vec<Atom> {
        // Set only where needed, for setting each argument twice would double at every level.
        let part = |at: usize| self.inline(&arguments[at]);
        let named = |command: &str| {
            let mut all = self.atoms(&arguments[0]);
            for later in &arguments[1..] {
                all = followed_by(all, ",");
                all.extend(led_by("", Join::Summand, self.atoms(later)));
            }
            led_by(command, Join::Factor, bracketed(all, ROUND))
        };
        match function {
            Function::Sqrt => (self.fitting(format!("\\sqrt{{{}}}", part(0))))
                .unwrap_or_else(|| followed_by(self.base(&arguments[0]), "^{1/2}")),
            Function::Abs => bracketed(self.atoms(&arguments[0]), ["\\lvert ", "\\rvert "]),
            Function::Floor => bracketed(self.atoms(&arguments[0]), ["\\lfloor ", "\\rfloor "]),
            Function::Log => named("\\ln"),
            Function::Exp => named("\\exp"),
            Function::Min => named("\\min"),
            Function::Max => named("\\max"),
            Function::Leaves => named("\\mathrm{leaves}"),
            Function::Crosses => named("\\mathrm{crosses}"),
            Function::Summed(sum) => named(&Name::new(sum.name()).latex),
            Function::Binomial => atom(format!("\\binom{{{}}}{{{}}}", part(0), part(1))),
            Function::Coefficient => atom(format!(
                "[{}^{{{}}} {}^{{{}}}] \\, {}",
                part(1),
                part(2),
                part(3),
                part(4),
                part(0)
            )),
        }
    }

    fn condition(&self, condition: &Condition) -> String {
        let test = |(left, relation, right): &(Math, Relation, Math)| {
            let relation = match relation {
                Relation::Below => "<",
                Relation::AtMost => "\\le",
            };
            format!("{} {relation} {}", self.inline(left), self.inline(right))
        };
        let tests: Vec<String> = condition.0.iter().map(test).collect();
        tests.join(",\\ ")
    }

    /// Conditions make a column if they all fit so. Otherwise each follows its value, on the same
    /// line if there is room.
    fn cases(&self, cases: &[(Condition, Math)], otherwise: &Math) -> Vec<Atom> {
        let room = self.room - CASES;
        let setter = Setter { room, ..*self };
        let test = |condition| format!("\\text{{if\\ }} {}", self.condition(condition));
        let tested = cases.iter().map(|case| (&case.1, test(&case.0)));
        let cases: Vec<(Vec<Atom>, String)> = tested
            .chain([(otherwise, "\\text{otherwise}".to_owned())])
            .map(|(value, test)| (setter.atoms(value), test))
            .collect();
        let widest_value = cases.iter().map(|case| total_width(&case.0));
        let widest_test = cases.iter().map(|case| width(&case.1));
        let is_beside = widest_value.fold(0.0, f64::max) + widest_test.fold(0.0, f64::max) <= room;
        let row = |(value, test): &(Vec<Atom>, String)| {
            let lines = lines(value, room, room - QUAD);
            let gap = match lines.last().map_or(0.0, |last| width(last)) + 2.0 * QUAD + width(test)
            {
                _ if is_beside => "&",
                needed if needed <= room => "\\quad",
                _ => "\\\\ \\qquad",
            };
            let value = lines.join(" \\\\\n    \\quad \\displaystyle ");
            format!("  \\displaystyle {value} {gap} {test}")
        };
        let rows: Vec<String> = cases.iter().map(row).collect();
        let rows = rows.join(" \\\\[1ex]\n");
        atom(format!("\\begin{{cases}}\n{rows}\n\\end{{cases}}"))
    }
}
