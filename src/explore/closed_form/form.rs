//! The answer: a formula, with all that is known of it.

use super::fit::Shape;
use super::fitted::Fitted;
use super::samples::Samples;
use super::{facts, figure, remarks};
use crate::export::{Expression, Figure, System};
use crate::memory::{Field, Record};

/// A fitted or derived formula, with its range and its measured error.
#[derive(Clone, Debug)]
pub struct ClosedForm {
    system: System,
    field: Field,
    /// The variables at the start of their ranges, and then the devices that it was measured on.
    arguments: Vec<(&'static str, f64)>,
    shape: Shape,
    coefficients: usize,
    worst_error: f64,
    meets_tolerance: bool,
    optimum: Option<f64>,
    figure: Figure,
    records: Vec<(String, Record)>,
}

impl ClosedForm {
    /// The formula's value, with the coefficients as they print and the devices that it was
    /// measured on. Of several fields or rows, it is the first's. A second variable is at its least.
    ///
    /// Outside the range that was asked for, the value may be far off.
    pub fn value(&self, x: f64) -> f64 {
        self.value_with(&[(self.arguments[0].0, x)])
    }

    /// The same, with any of the variables and of the symbols that were kept, as in
    /// `[("threshold", 4.0), ("dram_pages", 512.0)]`. It is NaN if the formula has no such name.
    pub fn value_with(&self, arguments: &[(&str, f64)]) -> f64 {
        let is_known = |name: &str| self.arguments.iter().any(|known| known.0 == name);
        if !arguments.iter().all(|given| is_known(given.0)) {
            return f64::NAN;
        }
        (self.system).value(self.field.name(), 0, &[arguments, &self.arguments].concat())
    }

    /// Whether it is the law, the general fit or a derived formula.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// How many fitted numbers it has for one trace and memory, in all its equations and pieces.
    pub fn coefficients(&self) -> usize {
        self.coefficients
    }

    /// Its worst relative error over the range, in any field and row, rounded up.
    ///
    /// That is against simulation if it was checked, and else against `calibrated` with its margin.
    /// Only a workload without a miniature leaves it against the model that was followed.
    pub fn worst_error(&self) -> f64 {
        self.worst_error
    }

    /// Whether that is within the tolerance asked for.
    pub fn meets_tolerance(&self) -> bool {
        self.meets_tolerance
    }

    /// The variable's best value, if that was asked for: the formula's, unless the model contradicts
    /// it. Of several rows, it is the first's.
    pub fn optimum(&self) -> Option<f64> {
        self.optimum
    }

    /// The formula, to print. It carries its workload, its range and its error as remarks.
    pub fn expression(&self) -> Expression {
        self.system.clone().into()
    }

    /// The formula over some of the model's points. With an optimum, it is the best setting
    /// against NVM's write latency.
    pub fn figure(&self) -> Figure {
        self.figure.clone()
    }

    /// The records of this workload that it was fitted to and measured on.
    #[doc(hidden)]
    pub fn records(&self, workload: &str) -> Vec<Record> {
        let own = self.records.iter().filter(|(name, _)| name == workload);
        own.map(|(_, record)| record.clone()).collect()
    }

    pub(super) fn of(fitted: &Fitted) -> Self {
        let mut system = fitted.writer.system.clone();
        system.name = remarks::label(fitted);
        system.remarks = remarks::of(fitted);
        system.validity = Some(remarks::validity(fitted));
        system.facts = facts::of(fitted).into();
        if let Some(table) = &mut system.constants {
            table.scope = remarks::caption(fitted);
        }
        let subject = &fitted.cases[0].subject;
        let arguments = (subject.arguments(subject.start())).chain(fitted.writer.device_values());
        let mut records = Vec::new();
        for case in fitted.cases {
            let all = case.better.iter().chain([&case.followed]);
            for mut record in all.flat_map(Samples::records).cloned() {
                record.reprice(fitted.devices);
                records.push((case.subject.workload.name().to_owned(), record));
            }
        }
        Self {
            system,
            field: fitted.fit.given()[0],
            arguments: arguments.collect(),
            shape: fitted.shape(),
            coefficients: fitted.writer.coefficients,
            worst_error: fitted.errors().stated,
            meets_tolerance: fitted.meets_tolerance(),
            optimum: fitted.optima[0].first().map(|optimum| optimum.setting),
            figure: figure::of(fitted),
            records,
        }
    }
}
