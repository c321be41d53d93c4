//! A system of equations as it is being written, with its table of constants.

use super::names;
use crate::explore::Fit;
use crate::explore::closed_form::digits::to_digits;
use crate::explore::closed_form::labels::Labels;
use crate::explore::closed_form::row::Row;
use crate::export::{Constants, Equation, Math, Name, System};
use crate::memory::{Devices, Field};

pub struct Sheet<'a> {
    pub fit: &'a Fit,
    pub rows: &'a [Row],
    equations: Vec<Equation>,
    /// Each column's name, and its value in each row.
    columns: Vec<(Name, Vec<f64>)>,
}

impl<'a> Sheet<'a> {
    pub fn new(fit: &'a Fit, rows: &'a [Row]) -> Self {
        Self {
            fit,
            rows,
            equations: Vec::new(),
            columns: Vec::new(),
        }
    }

    pub fn is_table(&self) -> bool {
        self.fit.is_table(self.rows.len())
    }

    /// An identifier like this one that is not the name of a user's parameter or field.
    pub fn unused(&self, id: &str) -> String {
        let schemes = self
            .rows
            .iter()
            .map(|row| row.record().memory.policy.scheme());
        let parameters = schemes
            .flat_map(|scheme| scheme.parameters())
            .map(|p| p.name());
        let taken: Vec<&str> = parameters
            .chain(self.fit.given().into_iter().map(Field::name))
            .collect();
        let mut id = id.to_owned();
        while taken.contains(&&*id) {
            id.push('x');
        }
        id
    }

    /// A name of the sheet's own.
    pub fn name(&self, id: &str, meaning: impl Into<String>) -> Name {
        Name::new(self.unused(id)).meaning(meaning)
    }

    /// What an equation has defined under this name, if one has.
    pub fn defined(&self, id: &str) -> Option<Math> {
        let is_known = self.equations.iter().any(|known| known.left.id() == id);
        is_known.then(|| Math::name(id))
    }

    /// Adds an equation, and gives its left side.
    pub fn push(&mut self, equation: Equation) -> Math {
        let left = Math::name(equation.left.id());
        self.equations.push(equation);
        left
    }

    /// A fitted number: a column if there is a table, and else the number itself.
    pub fn constant(&mut self, name: Name, of_row: impl Fn(&Row) -> f64) -> Math {
        if !self.is_table() {
            return of_row(&self.rows[0]).into();
        }
        let math = Math::name(name.id());
        if self.columns.iter().all(|column| column.0 != name) {
            self.columns
                .push((name, self.rows.iter().map(of_row).collect()));
        }
        math
    }

    /// The same, but a number whenever the rows agree on it.
    pub fn given(&mut self, name: Name, of_row: impl Fn(&Row) -> f64) -> Math {
        let first = of_row(&self.rows[0]);
        match self.rows.iter().all(|row| of_row(row) == first) {
            true => first.into(),
            false => self.constant(name, of_row),
        }
    }

    pub fn variable(&self) -> Math {
        Math::name(self.fit.over.field().name())
    }

    /// A key of the devices file, as a symbol or as its value.
    pub fn device(&self, key: &str) -> Math {
        match self.fit.is_symbol(key) {
            true => Math::name(key),
            false => self.rows[0].record().devices.get(key).unwrap_or(0.0).into(),
        }
    }

    /// The lines of a page, which the paper calls the page factor.
    pub fn lines(&mut self) -> Math {
        let name = self.name("F", "the 64-byte lines of a page");
        self.given(name, |row| row.record().page_size.factor())
    }

    pub fn finish(mut self) -> System {
        let (fields, variable) = (self.fit.given(), self.fit.over.field());
        let latex = names::variable_latex(variable, self.rows[0].record().memory.policy);
        let devices = Devices::keys().map(names::device);
        let constants = self.is_table().then(|| self.table());
        let title: Vec<&str> = fields.iter().map(|field| field.name()).collect();
        System {
            name: if let [name] = title[..] {
                name
            } else {
                "workload"
            }
            .to_owned(),
            title: title.join(", "),
            symbols: [names::field(variable).latex(latex)]
                .into_iter()
                .chain(devices)
                .collect(),
            equations: self.equations,
            constants,
            ..System::default()
        }
    }

    fn table(&mut self) -> Constants {
        let error = self
            .name("error_percent", "the worst error (%)")
            .latex(r"\varepsilon\,(\%)");
        self.constant(error, |row| to_digits(100.0 * row.errors().stated, 3));
        let labels = Labels::of(self.fit, self.rows);
        let scope = [
            labels.shared(),
            vec![self.fit.over.to_string().replace('_', " ")],
        ]
        .concat();
        let values = |row: usize| self.columns.iter().map(|column| column.1[row]).collect();
        Constants {
            scope: format!(" for {}, with their worst errors", scope.join(", ")),
            headings: labels.headings(),
            columns: self.columns.iter().map(|column| column.0.clone()).collect(),
            rows: (0..self.rows.len())
                .map(|row| (labels.cells(row), values(row)))
                .collect(),
        }
    }
}

/// One number for an expression that has no names in it.
pub fn folded(math: Math) -> Math {
    match math.value(&|_| f64::NAN) {
        value
            if math
                .nodes()
                .iter()
                .any(|node| matches!(node, Math::Name(_)))
                || value.is_nan() =>
        {
            math
        }
        value => to_digits(value, 15).into(),
    }
}
