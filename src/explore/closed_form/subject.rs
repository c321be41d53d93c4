//! One workload and one memory, with the variables left open.

use super::domain::Domain;
use super::fit::Fit;
use crate::memory::{
    Field, Mechanism, Memory, Metric, Model, Policy, ReadWrite, Record, Size, Tiers,
};
use crate::model::{Setup, Workload};
use crate::{Error, Result};

/// A value of the variable and, in a law of two variables, DRAM's pages.
#[derive(Clone, Copy, Debug)]
pub struct Arguments {
    pub x: f64,
    pub dram: Option<f64>,
}

pub struct Subject<'a> {
    pub fit: &'a Fit,
    pub workload: &'a Workload,
    /// As they were asked for.
    pub sizes: Tiers<Size>,
    pub policy: Policy,
    pub setup: &'a Setup,
    pub domain: Domain,
    /// The second variable's.
    pub dram_domain: Option<Domain>,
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
        let dram_domain = fit
            .sizes
            .map(|over| over.domain(workload, policy))
            .transpose()?;
        if dram_domain.is_some_and(|domain| domain.range[0] < 1.0) {
            return Err(Error::request(
                "a law's rows are placed by the logarithm of DRAM's size; start it at 1 page or more",
            ));
        }
        Ok(Self {
            fit,
            workload,
            sizes,
            policy,
            setup,
            domain: fit.over.domain(workload, policy)?,
            dram_domain,
        })
    }

    /// The lines of a page.
    pub fn lines(&self) -> f64 {
        self.workload.profile().reading().page_size.factor()
    }

    /// Whether the variable sets this parameter: it is the variable, or follows it.
    pub fn varies(&self, name: &str) -> bool {
        let variable = self.fit.over.field().name();
        self.policy.scheme().parameter(name).is_ok_and(|parameter| {
            let follows = parameter.follows() == Some(variable);
            name == variable || (follows && !self.fit.keeps_write_threshold)
        })
    }

    /// The policy's name, and the parameters that do not vary.
    pub fn policy_name(&self) -> String {
        let policy = self.policy;
        let fixed = policy.scheme().parameters().iter().filter(|parameter| {
            let is_shown = policy.settings().any(|(shown, _)| shown == *parameter);
            let is_left_behind = parameter.follows().is_some_and(|name| self.varies(name));
            (is_shown || is_left_behind) && !self.varies(parameter.name())
        });
        let settings =
            fixed.filter_map(|p| Some(format!(", {} {}", p.name(), policy.get(p.name())?)));
        policy.scheme().to_string() + &settings.collect::<String>()
    }

    /// Each variable's.
    pub fn domains(&self) -> Vec<Domain> {
        [self.domain].into_iter().chain(self.dram_domain).collect()
    }

    /// The range of DRAM's pages, if they are a variable.
    pub fn dram_range(&self) -> Option<[f64; 2]> {
        let is_first = self.fit.over.field() == Metric::DramPages.into();
        let domain = self.dram_domain.or(is_first.then_some(self.domain));
        domain.map(|domain| domain.range)
    }

    /// For each kind of access, its threshold and its chance of promotion, each `None` if it is the
    /// variable. There are none under `clock-dwf`.
    pub fn promotion(&self) -> Option<ReadWrite<[Option<f64>; 2]>> {
        let [low, high] = self
            .domain
            .range
            .map(|x| match self.policy_at(x).ok()?.mechanism() {
                Mechanism::Rules(rules) => Some([rules.threshold, rules.chance]),
                Mechanism::ClockDwf { .. } => None,
            });
        let (low, high) = (low?, high?);
        let fixed = |at: usize, kind: bool| Some(low[at][kind]).filter(|&x| x == high[at][kind]);
        Some(ReadWrite::from_fn(|kind| [fixed(0, kind), fixed(1, kind)]))
    }

    /// The least values of the variables.
    pub fn start(&self) -> Arguments {
        Arguments {
            x: self.domain.range[0],
            dram: self.dram_domain.map(|domain| domain.range[0]),
        }
    }

    /// The variables' names, with their values at a place.
    pub fn arguments(&self, place: Arguments) -> impl Iterator<Item = (&'static str, f64)> + use<> {
        let names = self.fit.variables().into_iter().map(Field::name);
        names.zip([place.x].into_iter().chain(place.dram))
    }

    fn policy_at(&self, x: f64) -> Result<Policy> {
        let names = self.policy.scheme().parameters().iter().map(|p| p.name());
        let mut varied = names.filter(|name| self.varies(name));
        varied.try_fold(self.policy, |policy, name| policy.with(name, x))
    }

    pub fn memory(&self, place: Arguments) -> Result<Memory> {
        let size = |metric: Metric, own: Size| {
            let given = self.arguments(place).find(|given| given.0 == metric.name());
            given.map_or(own, |(_, pages)| Size::from(pages as u64))
        };
        let dram = size(Metric::DramPages, self.sizes.dram);
        let nvm = size(Metric::NvmPages, self.sizes.nvm);
        self.workload.memory(dram, nvm, self.policy_at(place.x)?)
    }

    /// A model's record at a place. Each field of the formula has a finite value in it.
    pub fn record(&self, model: Model, place: Arguments, margins: bool) -> Result<Record> {
        Ok(self.records(model, &[place], margins)?.remove(0))
    }

    pub fn records(
        &self,
        model: Model,
        places: &[Arguments],
        margins: bool,
    ) -> Result<Vec<Record>> {
        let setup = Setup {
            margins,
            ..self.setup.clone()
        };
        let memories = places.iter().map(|&place| self.memory(place));
        let memories = memories.collect::<Result<Vec<_>>>()?;
        let records = self.workload.evaluate_all(model, &memories, &setup)?;
        let finite = |(record, &place)| self.finite(record, place);
        records.into_iter().zip(places).map(finite).collect()
    }

    fn finite(&self, record: Record, place: Arguments) -> Result<Record> {
        let is_lacking = |field: &Field| !record.value(*field).is_some_and(f64::is_finite);
        let Some(field) = self.fit.given().into_iter().find(is_lacking) else {
            return Ok(record);
        };
        let values = self
            .arguments(place)
            .map(|(name, x)| format!("{name} = {x}"));
        let problem = format!(
            "{field} has no finite value at {}; narrow the range or choose another metric",
            values.collect::<Vec<_>>().join(" and ")
        );
        Err(Error::data(self.workload.name(), problem))
    }

    /// The model nearest to the truth that the request and the workload allow.
    pub fn best_model(&self) -> Model {
        let can_calibrate = || (self.record(Model::Calibrated, self.start(), false)).is_ok();
        match self.fit.model {
            _ if self.fit.is_checked => Model::Simulated,
            // The paper measures its closed form against its model.
            Model::Markov if self.fit.is_derived() => Model::Markov,
            Model::Markov | Model::Refined if can_calibrate() => Model::Calibrated,
            model => model,
        }
    }
}
