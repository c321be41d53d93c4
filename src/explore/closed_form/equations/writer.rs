//! A system of equations as it is being written, with its table of constants.

use super::names;
use crate::base::digits::to_digits;
use crate::explore::closed_form::case::{Case, Curves};
use crate::explore::closed_form::fit::Fit;
use crate::explore::closed_form::labels::Labels;
use crate::explore::closed_form::law::Runs;
use crate::explore::closed_form::recipe::Recipe;
use crate::explore::closed_form::subject::Arguments;
use crate::export::{ConstantRow, Constants, Equation, Math, Name, System};
use crate::memory::{Devices, Field};

/// A class in use, with numbers or with the names of a table's columns.
#[derive(Clone)]
pub struct WrittenClass {
    pub runs: Runs,
    pub length: Math,
    /// Its length in each case.
    pub lengths: Vec<f64>,
    /// For each quantity, what promoting every run adds to it.
    pub amplitudes: Vec<Math>,
}

pub struct Writer<'a> {
    pub fit: &'a Fit,
    pub cases: &'a [Case<'a>],
    pub recipe: &'a Recipe,
    pub devices: &'a Devices,
    pub system: System,
    /// The fitted numbers of one case.
    pub coefficients: usize,
    /// The classes that have a term.
    pub classes: Vec<WrittenClass>,
    /// Whether the best setting of a short law would be a formula.
    pub is_linear: bool,
    /// If this law's can be, what promoting every run of each class adds to its cost.
    pub best_amplitudes: Option<Vec<Math>>,
}

impl<'a> Writer<'a> {
    pub fn new(
        fit: &'a Fit,
        cases: &'a [Case<'a>],
        recipe: &'a Recipe,
        curves: &Curves,
        devices: &'a Devices,
    ) -> Self {
        let (policy, variables) = (cases[0].subject.policy, fit.variables());
        let variable = |&field: &Field| names::variable(field, policy);
        let title: Vec<&str> = fit.given().into_iter().map(Field::name).collect();
        let devices_keys = Devices::keys().map(names::device);
        let system = System {
            title: title.join(", "),
            symbols: variables.iter().map(variable).chain(devices_keys).collect(),
            constants: empty_table(fit, cases, curves),
            ..System::default()
        };
        Self {
            fit,
            cases,
            recipe,
            devices,
            system,
            coefficients: 0,
            classes: Vec::new(),
            is_linear: false,
            best_amplitudes: None,
        }
    }

    /// A field of one case, just as the exported code computes it.
    pub fn formula(
        &self,
        field: Field,
        case: usize,
        devices: &Devices,
    ) -> impl Fn(Arguments) -> f64 + use<'_, 'a> {
        let devices = values_of(devices);
        move |place| {
            let variables = self.cases[case].subject.arguments(place);
            let arguments: Vec<_> = variables.chain(devices.iter().copied()).collect();
            self.system.value(field.name(), case, &arguments)
        }
    }

    pub fn device_values(&self) -> Vec<(&'static str, f64)> {
        values_of(self.devices)
    }

    /// A name of the system's own, which is not that of a user's parameter or field.
    pub fn name(&self, id: &str, meaning: impl Into<String>) -> Name {
        let schemes = self.cases.iter().map(|case| case.subject.policy.scheme());
        let parameters = schemes.flat_map(|scheme| scheme.parameters());
        let fields = self.fit.given().into_iter().map(Field::name);
        let taken: Vec<&str> = parameters.map(|p| p.name()).chain(fields).collect();
        let mut id = id.to_owned();
        while taken.contains(&&*id) {
            id.push('x');
        }
        Name::new(id).meaning(meaning)
    }

    /// Adds an equation, and gives its left side.
    pub fn push(&mut self, equation: Equation) -> Math {
        let left = Math::name(equation.left.id());
        self.system.equations.push(equation);
        left
    }

    /// Adds an equation whose left side is a function of the variables, whatever its right side.
    pub fn push_function(&mut self, equation: Equation) -> Math {
        let variables = self.fit.variables().into_iter().map(Field::name);
        self.push(variables.fold(equation, Equation::of))
    }

    /// A fitted number, with one value in each case or one at each of its sizes. It is a column if
    /// there is a table of cases or it varies with the size, and else the number itself.
    pub fn constant(&mut self, name: Name, of_case: impl Fn(usize) -> Vec<f64>) -> Math {
        let (first, math) = (of_case(0), Math::name(name.id()));
        let is_column = first.len() > 1 || self.fit.is_table(self.cases.len());
        let Some(table) = self.system.constants.as_mut().filter(|_| is_column) else {
            return first[0].into();
        };
        if !table.columns.contains(&name) {
            table.columns.push(name);
            for (at, row) in table.rows.iter_mut().enumerate() {
                row.columns.push(of_case(at));
            }
        }
        math
    }

    /// A number that is not fitted: a column only if the cases differ in it.
    pub fn given(&mut self, name: Name, of_case: impl Fn(&Case) -> f64) -> Math {
        self.measured(name, self.cases.iter().map(of_case).collect())
    }

    /// The same, from its value in each case.
    pub fn measured(&mut self, name: Name, values: Vec<f64>) -> Math {
        if values.iter().all(|&value| value == values[0]) {
            return values[0].into();
        }
        self.constant(name, |at| vec![values[at]])
    }

    pub fn variable(&self) -> Math {
        Math::name(self.fit.over.field().name())
    }

    /// The threshold and the chance of promotion for one kind of access: each the variable, or a
    /// number.
    pub fn promotion(&mut self, is_write: bool) -> [Math; 2] {
        let kind = if is_write { "write" } else { "read" };
        [(0, "threshold"), (1, "chance")].map(|(at, what)| {
            let fixed = |case: &Case| case.subject.promotion()?[is_write][at];
            match self.cases.iter().map(fixed).collect() {
                Some(values) => {
                    let meaning = format!("the {what} of promotion for a {kind}");
                    self.measured(self.name(&format!("fixed_{kind}_{what}"), meaning), values)
                }
                None => self.variable(),
            }
        })
    }

    /// A key of the devices file, as a symbol or as its value, if the devices have it.
    pub fn device(&self, key: &str) -> Option<Math> {
        let value = self.devices.get(key)?;
        Some(if self.fit.is_symbol(key) {
            Math::name(key)
        } else {
            value.into()
        })
    }

    /// The lines of a page, which the paper calls the page factor.
    pub fn lines(&mut self) -> Math {
        let name = self.name("F", "the 64-byte lines of a page");
        self.given(name, |case| case.subject.lines())
    }
}

fn values_of(devices: &Devices) -> Vec<(&'static str, f64)> {
    let value = |key| Some((key, devices.get(key)?));
    Devices::keys().filter_map(value).collect()
}

fn empty_table(fit: &Fit, cases: &[Case], curves: &Curves) -> Option<Constants> {
    let (is_table, labels) = (fit.is_table(cases.len()), Labels::of(cases));
    let row = |at: usize| ConstantRow {
        texts: if is_table {
            labels.cells(at)
        } else {
            Vec::new()
        },
        knots: match (curves, fit.sizes) {
            (Curves::Laws(laws), Some(_)) => laws[at].rows.iter().map(|row| row.pages).collect(),
            _ => Vec::new(),
        },
        columns: Vec::new(),
    };
    (is_table || (fit.sizes.is_some() && !fit.is_derived())).then(|| Constants {
        headings: if is_table {
            labels.headings()
        } else {
            Vec::new()
        },
        rows: (0..cases.len()).map(row).collect(),
        along: fit.sizes.map(|sizes| sizes.field().to_string()),
        ..Constants::default()
    })
}

/// One number for an expression that has no names in it.
pub fn folded(math: Math) -> Math {
    let has_names = (math.nodes().iter()).any(|node| matches!(node, Math::Name(_)));
    match math.value(&|_| f64::NAN) {
        value if has_names || value.is_nan() => math,
        value => to_digits(value, 15).into(),
    }
}
