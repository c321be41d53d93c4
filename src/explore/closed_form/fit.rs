//! A request for a closed form, and the steps that answer it.

use rayon::prelude::*;

use super::choice::{self, Trial};
use super::recipe::Recipe;
use super::row::Row;
use super::subject::Subject;
use super::survey::Survey;
use super::{ClosedForm, Over, Shape, equations};
use crate::base::names::unknown;
use crate::base::option::Opt;
use crate::explore::Space;
use crate::memory::{Devices, Field, Memory, Metric, Model, PolicyKind, Tiers};
use crate::model::{Setup, Workload};
use crate::{Error, Result};

const MOST_COEFFICIENTS: usize = 24;
const MOST_ROWS: u64 = 1000;

/// A request for a closed form.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fit {
    /// What the formula gives, unless there are `fields`.
    pub metric: Metric,
    /// What it gives instead. Several make one system, with the counts by the law.
    pub fields: Vec<Field>,
    /// What it is a function of.
    pub over: Over,
    /// The model to follow. Default: `refined`.
    pub model: Model,
    /// The worst relative error to aim for. Default: 0.01.
    pub tolerance: f64,
    /// The most coefficients of one law or curve. A law of n classes has 2n + 1. Default: 8.
    pub max_terms: usize,
    /// The shape to use. By default it is the law, unless the general fit does better.
    pub shape: Option<Shape>,
    /// Whether writes keep the memory's own threshold, rather than follow the variable.
    pub keeps_write_threshold: bool,
    /// Whether the latencies, the endurance and the wear levelling stay as symbols.
    pub keeps_devices: bool,
    /// Keys of a devices file, and values that take the place of the setup's.
    pub bindings: Vec<(String, f64)>,
    /// Whether to find the best setting too. The devices then stay as symbols.
    pub finds_optimum: bool,
    /// Whether the error is measured against simulation, which needs the trace.
    pub is_checked: bool,
    /// Whether the constants go in a table even if it has only one row.
    pub is_tabulated: bool,
}

impl Fit {
    /// The defaults, for this metric and variable.
    pub fn new(metric: Metric, over: Over) -> Self {
        Self {
            metric,
            fields: Vec::new(),
            over,
            model: Model::Refined,
            tolerance: 0.01,
            max_terms: 8,
            shape: None,
            keeps_write_threshold: false,
            keeps_devices: false,
            bindings: Vec::new(),
            finds_optimum: false,
            is_checked: false,
            is_tabulated: false,
        }
    }

    /// Fails if the request makes no sense for a policy. A file's is checked when it runs.
    pub fn check(&self, policy: PolicyKind) -> Result<()> {
        (policy.scheme()).map_or(Ok(()), |scheme| self.over.check(scheme))?;
        self.bound(&Devices::default())?;
        let (fields, optimum) = (self.given(), Opt("optimum"));
        let problem = if !(self.tolerance > 0.0 && self.tolerance < 1.0) {
            let tolerance = Opt("tolerance");
            format!("{tolerance} must be above 0 and below 100%, as in 1% or 0.01")
        } else if !(1..=MOST_COEFFICIENTS).contains(&self.max_terms) {
            format!("{} must be from 1 to {MOST_COEFFICIENTS}", Opt("max_terms"))
        } else if let Some(field) = fields.iter().find(|field| field.is_relative()) {
            format!("a closed form has no baseline for {field}; give the plain field")
        } else if fields.contains(&self.over.field()) {
            format!(
                "{} is the variable; choose another metric",
                self.over.field()
            )
        } else if self.finds_optimum && fields.len() > 1 {
            format!("{optimum} is the best setting for one metric; give one")
        } else if self.finds_optimum && (self.over.is_size() || self.shape == Some(Shape::General))
        {
            return Err(optimum_needs_law());
        } else if self.finds_optimum && self.max_terms < 3 {
            format!(
                "{optimum} needs a class of runs, so give {} 3 or more",
                Opt("max_terms")
            )
        } else {
            return Ok(());
        };
        Err(Error::request(problem))
    }

    /// Fits the formula for a memory, whose own value of the variable is ignored.
    pub fn run(&self, workload: &Workload, memory: &Memory, setup: &Setup) -> Result<ClosedForm> {
        let sizes = memory.sizes().map(Into::into);
        let setup = self.assumed(setup)?;
        self.answer(&[Subject::new(self, workload, sizes, memory.policy, &setup)?])
    }

    /// Fits one formula, with a row of constants for each workload and each memory of the space.
    ///
    /// The space gives the variable one value, which is ignored. So are its models and devices.
    pub fn run_each(
        &self,
        workloads: &[Workload],
        space: &Space,
        setup: &Setup,
    ) -> Result<ClosedForm> {
        space.check()?;
        let rows = space
            .configurations()
            .saturating_mul(workloads.len() as u64);
        if !(1..=MOST_ROWS).contains(&rows) {
            return Err(Error::too_large(format!(
                "a table of constants has from 1 to {MOST_ROWS} rows, and this has {rows}"
            )));
        }
        let (setup, mut subjects) = (self.assumed(setup)?, Vec::new());
        for workload in workloads {
            for (dram, nvm, policy) in space.memories() {
                subjects.push(Subject::new(
                    self,
                    workload,
                    Tiers { dram, nvm },
                    policy,
                    &setup,
                )?);
            }
        }
        self.answer(&subjects)
    }

    /// The fields that the formula gives, each once.
    pub(super) fn given(&self) -> Vec<Field> {
        let is_new = |at: &usize| !self.fields[..*at].contains(&self.fields[*at]);
        match self.fields.len() {
            0 => vec![self.metric.into()],
            count => (0..count)
                .filter(is_new)
                .map(|at| self.fields[at])
                .collect(),
        }
    }

    /// Whether this many rows of constants are printed apart from the formula.
    pub(super) fn is_table(&self, rows: usize) -> bool {
        rows > 1 || self.is_tabulated
    }

    pub(super) fn has_symbols(&self) -> bool {
        self.keeps_devices || self.finds_optimum
    }

    /// Whether a key of the devices file is a symbol in the formula.
    pub(super) fn is_symbol(&self, key: &str) -> bool {
        self.has_symbols() && self.bindings.iter().all(|(bound, _)| bound != key)
    }

    /// The devices with the bindings made.
    fn bound(&self, devices: &Devices) -> Result<Devices> {
        let mut devices = devices.clone();
        for (key, value) in &self.bindings {
            let keys: Vec<&str> = Devices::keys().collect();
            let place = devices.get_mut(key);
            *place.ok_or_else(|| Error::request(unknown("symbol", key, &keys)))? = *value;
        }
        devices
            .problem()
            .map_or(Ok(devices), |problem| Err(Error::request(problem)))
    }

    /// What the constants are fitted under. Binding a symbol does not change them.
    fn assumed(&self, setup: &Setup) -> Result<Setup> {
        let mut setup = setup.clone();
        if !self.has_symbols() {
            setup.devices = self.bound(&setup.devices)?;
        }
        Ok(setup)
    }

    fn answer(&self, subjects: &[Subject]) -> Result<ClosedForm> {
        let kind = subjects[0].domain.kind;
        if subjects.iter().any(|subject| subject.domain.kind != kind) {
            let variable = self.over.field();
            let problem = format!("{variable} means different things in these policies; fit each");
            return Err(Error::request(problem));
        } else if self.finds_optimum && !kind.has_law() {
            return Err(optimum_needs_law());
        }
        let surveys = subjects
            .iter()
            .map(|subject| Survey::take(subject, self.model));
        let surveys = surveys.collect::<Result<Vec<_>>>()?;
        let recipe = Recipe::new(self, &surveys);
        let mut trials: Vec<_> = surveys
            .iter()
            .map(|s| Trial::new(self, &recipe, s))
            .collect();
        let (curves, rival) = choice::best(self, &mut trials)?;

        let devices = self.bound(&subjects[0].setup.devices)?;
        let rows: Vec<Result<Row>> = (subjects.par_iter().zip(&surveys).zip(curves))
            .map(|((subject, survey), curves)| {
                Row::judge(subject, survey, &recipe, curves, &devices)
            })
            .collect();
        let rows = rows.into_iter().collect::<Result<Vec<_>>>()?;
        Ok(ClosedForm {
            system: equations::system(self, &recipe, &rows),
            fit: self.clone(),
            rows,
            recipe,
            rival,
        })
    }
}

fn optimum_needs_law() -> Error {
    Error::request(format!(
        "{} follows from the law, which is over a threshold or a chance of promotion; tune \
         finds the best of anything else",
        Opt("optimum")
    ))
}
