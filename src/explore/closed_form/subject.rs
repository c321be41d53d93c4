//! One workload and one memory, with the variable left open.

use super::Fit;
use super::domain::Domain;
use crate::memory::{Field, Memory, Metric, Model, Policy, Record, Size, Tiers};
use crate::model::{Setup, Workload};
use crate::{Error, Result};

pub struct Subject<'a> {
    pub fit: &'a Fit,
    pub workload: &'a Workload,
    pub sizes: Tiers<Size>,
    pub policy: Policy,
    pub setup: &'a Setup,
    pub domain: Domain,
    /// What the formula gives.
    pub fields: Vec<Field>,
}

impl<'a> Subject<'a> {
    pub fn new(
        fit: &'a Fit,
        workload: &'a Workload,
        sizes: Tiers<Size>,
        policy: Policy,
        setup: &'a Setup,
    ) -> Result<Self> {
        fit.check(policy.kind())?;
        Ok(Self {
            fit,
            workload,
            sizes,
            policy,
            setup,
            domain: fit.over.domain(workload, policy)?,
            fields: fit.given(),
        })
    }

    /// The lines of a page.
    pub fn lines(&self) -> f64 {
        self.workload.profile().reading().page_size.factor()
    }

    /// The names of the parameters that the variable sets: its own, and any that follow it.
    pub fn varied(&self) -> impl Iterator<Item = &'static str> {
        let (name, moves_others) = (
            self.fit.over.field().name(),
            !self.fit.keeps_write_threshold,
        );
        let parameters = self.policy.scheme().parameters().iter();
        parameters
            .filter(move |p| p.name() == name || (moves_others && p.follows() == Some(name)))
            .map(|parameter| parameter.name())
    }

    /// The memory at a value of the variable.
    pub fn memory(&self, x: f64) -> Result<Memory> {
        let size = |metric: Metric, own: Size| match self.fit.over.field() == metric.into() {
            true => Size::from(x as u64),
            false => own,
        };
        let dram = size(Metric::DramPages, self.sizes.dram);
        let nvm = size(Metric::NvmPages, self.sizes.nvm);
        let policy = self
            .varied()
            .try_fold(self.policy, |policy, name| policy.with(name, x))?;
        self.workload.memory(dram, nvm, policy)
    }

    /// A model's record there. Each of the fields has a finite value in it.
    pub fn record(&self, model: Model, x: f64, margins: bool) -> Result<Record> {
        let setup = Setup {
            margins,
            ..self.setup.clone()
        };
        let record = self.workload.evaluate(model, &self.memory(x)?, &setup)?;
        let is_lacking = |field: &&Field| !record.value(**field).is_some_and(f64::is_finite);
        let Some(field) = self.fields.iter().find(is_lacking) else {
            return Ok(record);
        };
        let problem = format!(
            "{field} has no finite value at {} = {x}; narrow the range or choose another metric",
            self.fit.over.field()
        );
        Err(Error::data(self.workload.name(), problem))
    }
}
