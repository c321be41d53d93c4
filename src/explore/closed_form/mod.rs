//! A workload's metrics as short formulas in a parameter or a size.
//!
//! A [`Fit`] goes through these steps, a file each:
//!
//! 1. `survey` asks the model about the range, for each `subject`.
//! 2. `recipe` decides which quantities to fit: a metric, its part for each latency, or the counts.
//! 3. `choice` tries the threshold `law` with more and more classes, and then the general fit of
//!    `curve` and `pieces`.
//! 4. `row` measures what was chosen with a `gauge`, and finds its `optimum`.
//!
//! The [`ClosedForm`] is then written out by `equations`, `remarks`, `facts` and `figure`.
//!
//! ```
//! use tierform::explore::{Fit, Shape};
//! use tierform::memory::{Memory, Metric, Policy};
//! use tierform::model::{Setup, Workload};
//! use tierform::profile::Profile;
//! use tierform::trace::{Input, TraceOptions};
//!
//! let trace = Input::stream("loop", &b"a000 R\nb000 W\na000 R\nb000 R\na000 W\n"[..]);
//! let profile = Profile::read(vec![trace], &TraceOptions::default())?;
//! let workload = Workload::from_profile("loop", profile);
//! let memory = Memory::new(1, 1, Policy::Probabilistic { mig: 1.0 })?;
//! let mut fit = Fit::new(Metric::MemoryNs, "mig=0..1".parse()?);
//! fit.keeps_devices = true;
//! let form = fit.run(&workload, &memory, &Setup::default())?;
//! assert_eq!(form.shape(), Shape::Law);
//! assert!(form.expression().render(&Default::default())?.text.contains("nvm_write_ns"));
//! # Ok::<(), tierform::Error>(())
//! ```

mod choice;
mod counts;
mod curve;
mod digits;
mod domain;
mod equations;
mod facts;
mod figure;
mod fit;
mod gauge;
mod labels;
mod latencies;
mod law;
mod law_fit;
mod optimum;
mod over;
mod pieces;
mod recipe;
mod remarks;
mod row;
mod subject;
mod survey;

pub use fit::Fit;
pub use over::Over;

use choice::Curves;
use gauge::Errors;
use law::Classes;
use recipe::Recipe;
use row::Row;

use crate::base::names::named_enum;
use crate::export::{Expression, Figure, System};
use crate::memory::{Devices, Record};

named_enum! {
    /// What a closed form looks like.
    pub enum Shape as "shape" {
        /// The threshold law: a constant, and a term c·L/(L + K) for each class of runs.
        Law = "law",
        /// A ratio of polynomials in the variable, its square root, its logarithm or its reciprocal.
        General = "general",
    }
}

/// A fitted formula, with its range and its measured error.
#[derive(Clone, Debug)]
pub struct ClosedForm {
    fit: Fit,
    recipe: Recipe,
    /// At least one, all of one shape.
    rows: Vec<Row>,
    /// The law's error, if the general fit was used because it did better.
    rival: Option<f64>,
    /// The equations, without their remarks.
    system: System,
}

impl ClosedForm {
    /// The formula's value, with the coefficients as they print and the devices that it was
    /// measured on. Of several fields or rows, it is the first's.
    pub fn value(&self, x: f64) -> f64 {
        let (row, variable) = (&self.rows[0], self.fit.over.field());
        let mut symbols = vec![(variable.name(), x)];
        let devices = &row.record().devices;
        symbols.extend(Devices::keys().filter_map(|key| Some((key, devices.get(key)?))));
        self.system.value(self.fit.given()[0].name(), 0, &symbols)
    }

    /// Whether it is the law or the general fit.
    pub fn shape(&self) -> Shape {
        self.classes().map_or(Shape::General, |_| Shape::Law)
    }

    /// How many coefficients its longest law or curve has.
    pub fn coefficients(&self) -> usize {
        match &self.rows[0].curves {
            Curves::Law(law) => law.classes.coefficients(),
            Curves::General(quantities) => {
                let curves = quantities.iter().flat_map(|pieces| pieces.curves());
                curves
                    .map(|(_, curve)| curve.coefficients())
                    .max()
                    .unwrap_or(0)
            }
        }
    }

    /// Its worst relative error over the range, in any field and row, rounded up. That is against
    /// the model and includes its margin, or is against simulation if it was checked.
    pub fn worst_error(&self) -> f64 {
        self.errors().stated
    }

    /// Whether that is within the tolerance asked for.
    pub fn meets_tolerance(&self) -> bool {
        self.worst_error() <= self.fit.tolerance
    }

    /// The variable's best value by the formula, if that was asked for. Of several rows, it is the
    /// first's.
    pub fn optimum(&self) -> Option<f64> {
        self.rows[0].optimum.map(|optimum| optimum.setting)
    }

    /// The formula, to print. It carries its workload, its range and its error as remarks.
    pub fn expression(&self) -> Expression {
        let mut system = self.system.clone();
        system.remarks = remarks::of(self);
        system.facts = facts::of(self);
        system.into()
    }

    /// The formula over some of the model's points. With an optimum, it is the best setting
    /// against NVM's write latency.
    pub fn figure(&self) -> Figure {
        figure::of(self)
    }

    /// The records of this workload that the error was measured on.
    #[doc(hidden)]
    pub fn records(&self, workload: &str) -> Vec<Record> {
        let rows = self.rows.iter().filter(|row| row.trace == workload);
        let points = rows.flat_map(|row| row.survey.evaluated());
        points.map(|(_, point)| point.record.clone()).collect()
    }

    /// The first row's classes, if it is a law. Each row has as many.
    fn classes(&self) -> Option<&Classes> {
        self.rows[0].law().map(|law| &law.classes)
    }

    fn errors(&self) -> Errors {
        Errors::worst(self.rows.iter().map(Row::errors))
    }
}
