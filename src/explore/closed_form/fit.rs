//! A request for a closed form.

use super::over::Over;
use crate::base::names::named_enum;
use crate::base::option::Opt;
use crate::memory::{Devices, Field, Metric, Model, PolicyKind};
use crate::{Error, Result};

pub const MOST_COEFFICIENTS: usize = 24;

named_enum! {
    /// What a closed form looks like.
    pub enum Shape as "shape" {
        /// The threshold law: a constant and a term for each class of runs, with no constant below 0.
        Law = "law",
        /// A ratio of polynomials in the variable, its square root, its logarithm or its reciprocal.
        General = "general",
        /// A model's own equations with the workload's weights, and no fit: those of `refined`, or
        /// the paper's for `markov`.
        Derived = "derived",
    }
}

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
    /// A range of DRAM sizes as a second variable. The law then has a row of constants at each of
    /// a few sizes, and is linear in the logarithm of the size between them.
    pub sizes: Option<Over>,
    /// The model to follow. Default: `refined`.
    pub model: Model,
    /// The worst relative error to aim for. Default: 0.01.
    pub tolerance: f64,
    /// The most coefficients of one quantity, in one row or piece. A law of n classes has up to
    /// 2n + 1. Default: 8.
    pub max_terms: usize,
    /// The shape to use. By default it is the law for a threshold or a chance.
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
            sizes: None,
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
        Self::check_variables(self.over, self.sizes)?;
        let (fields, optimum) = (self.given(), Opt("optimum"));
        let problem = if !(self.tolerance > 0.0 && self.tolerance < 1.0) {
            let tolerance = Opt("tolerance");
            format!("{tolerance} must be above 0 and below 100%, as in 1% or 0.01")
        } else if !(1..=MOST_COEFFICIENTS).contains(&self.max_terms) {
            format!("{} must be from 1 to {MOST_COEFFICIENTS}", Opt("max_terms"))
        } else if let Some(field) = fields.iter().find(|field| field.is_relative()) {
            format!("a closed form has no baseline for {field}; give the plain field")
        } else if let Some(variable) = self.variables().iter().find(|v| fields.contains(v)) {
            format!("{variable} is a variable; choose another metric")
        } else if self.finds_optimum && fields.len() > 1 {
            format!("{optimum} is the best setting for one metric; give one")
        } else if self.finds_optimum && (self.over.is_size() || self.shape == Some(Shape::General))
        {
            return Err(optimum_needs_law());
        } else if self.finds_optimum && self.max_terms < 3 && !self.is_derived() {
            format!(
                "{optimum} needs a term that varies, so give {} 3 or more",
                Opt("max_terms")
            )
        } else {
            return Ok(());
        };
        Err(Error::request(problem))
    }

    pub(crate) fn check_variables(first: Over, second: Option<Over>) -> Result<()> {
        let is_dram = |second: Over| second.field() == Metric::DramPages.into();
        if second.is_none_or(|second| is_dram(second) && !first.is_size()) {
            return Ok(());
        }
        let over = Opt("over");
        Err(Error::request(format!(
            "two variables are a parameter of the policy and dram, as in {over} threshold=0..32 \
             {over} dram=2%..50%"
        )))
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

    pub(super) fn variables(&self) -> Vec<Field> {
        let both = [self.over].into_iter().chain(self.sizes);
        both.map(|over| over.field()).collect()
    }

    /// Whether this many rows of constants are printed apart from the formula.
    pub(super) fn is_table(&self, rows: usize) -> bool {
        rows > 1 || self.is_tabulated
    }

    pub(crate) fn is_derived(&self) -> bool {
        self.shape == Some(Shape::Derived)
    }

    pub(super) fn has_symbols(&self) -> bool {
        self.keeps_devices || self.finds_optimum
    }

    /// Whether a key of the devices file is a symbol in the formula.
    pub(super) fn is_symbol(&self, key: &str) -> bool {
        let is_bound = |(given, _): &(String, f64)| Devices::key(given).is_ok_and(|k| k == key);
        self.has_symbols() && !self.bindings.iter().any(is_bound)
    }

    /// The devices with the bindings made.
    pub(super) fn bound(&self, devices: &Devices) -> Result<Devices> {
        let mut devices = devices.clone();
        for (key, value) in &self.bindings {
            devices.set(key, *value)?;
        }
        Ok(devices)
    }
}

pub fn optimum_needs_law() -> Error {
    Error::request(format!(
        "{} follows from the law, which is over a threshold or a chance of promotion; tune \
         finds the best of anything else",
        Opt("optimum")
    ))
}
