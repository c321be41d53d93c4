//! The steps from a request to its answer.

use super::case::{Case, Curves};
use super::choice::{self, Choice};
use super::derived;
use super::fit::{Fit, Shape, optimum_needs_law};
use super::fitted::Fitted;
use super::form::ClosedForm;
use super::recipe::Recipe;
use super::subject::Subject;
use crate::base::option::Opt;
use crate::explore::space::Space;
use crate::memory::{Memory, Tiers};
use crate::model::{Setup, Workload};
use crate::{Error, Result};

const MOST_CASES: u64 = 1000;

impl Fit {
    /// Fits the formula for a memory, whose own values of the variables are ignored.
    pub fn run(&self, workload: &Workload, memory: &Memory, setup: &Setup) -> Result<ClosedForm> {
        let (sizes, setup) = (memory.sizes().map(Into::into), self.assumed(setup)?);
        let subject = Subject::new(self, workload, sizes, memory.policy, &setup)?;
        self.answer(vec![subject])
    }

    /// Fits one formula, with a row of constants for each workload and each memory of the space.
    ///
    /// The space gives each variable one value, which is ignored. So are its models and devices.
    pub fn run_each(
        &self,
        workloads: &[Workload],
        space: &Space,
        setup: &Setup,
    ) -> Result<ClosedForm> {
        space.check()?;
        let rows = (space.configurations()).saturating_mul(workloads.len() as u64);
        if !(1..=MOST_CASES).contains(&rows) {
            return Err(Error::too_large(format!(
                "a table of constants has from 1 to {MOST_CASES} rows, and this has {rows}"
            )));
        }
        let (setup, mut subjects) = (self.assumed(setup)?, Vec::new());
        for workload in workloads {
            for (dram, nvm, policy) in space.memories() {
                let sizes = Tiers { dram, nvm };
                subjects.push(Subject::new(self, workload, sizes, policy, &setup)?);
            }
        }
        self.answer(subjects)
    }

    /// What the constants are fitted under. Binding a symbol does not change them.
    fn assumed(&self, setup: &Setup) -> Result<Setup> {
        let mut setup = setup.clone();
        if !self.has_symbols() {
            setup.devices = self.bound(&setup.devices)?;
        }
        Ok(setup)
    }

    /// Whether the formula for these subjects is the law.
    fn is_law(&self, subjects: &[Subject]) -> Result<bool> {
        let (kind, variable) = (subjects[0].domain.kind, self.over.field());
        // Rows share a formula, and general fits each have a shape of their own.
        let has_table = self.is_table(subjects.len()) || self.sizes.is_some();
        let problem = if subjects.iter().any(|subject| subject.domain.kind != kind) {
            format!("{variable} means different things in these policies; fit each")
        } else if self.finds_optimum && !kind.has_law() {
            return Err(optimum_needs_law());
        } else if has_table && self.shape == Some(Shape::General) {
            let shape = Opt("shape");
            format!("a table of constants is of the law; leave out {shape}")
        } else {
            let is_asked = self.shape.map(|shape| shape == Shape::Law);
            return Ok(is_asked.unwrap_or(has_table || kind.has_law()));
        };
        Err(Error::request(problem))
    }

    fn answer(&self, subjects: Vec<Subject>) -> Result<ClosedForm> {
        let is_law = self.is_law(&subjects)?;
        let derived = self.is_derived().then(|| derived::curves(self, &subjects));
        let derived = derived.transpose()?;
        let devices = self.bound(&subjects[0].setup.devices)?;
        let cases: Vec<Case> = subjects
            .into_iter()
            .map(Case::take)
            .collect::<Result<_>>()?;
        let recipe = match derived {
            Some(Curves::Paper(_)) => Recipe::default(),
            Some(_) => Recipe::in_footprint(),
            None => Recipe::new(self, is_law, &cases),
        };
        let choice = match derived {
            Some(curves) => Choice {
                curves,
                is_close: true,
                longer: None,
            },
            None => choice::choose(self, &cases, &recipe, is_law),
        };
        cases[0].subject.setup.cancel.check()?;
        let fitted = Fitted::measure(self, &cases, &recipe, &choice, &devices)?;
        Ok(ClosedForm::of(&fitted))
    }
}
