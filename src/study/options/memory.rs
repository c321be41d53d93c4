//! Which memories to evaluate.

use std::path::Path;

use super::choice::Choice;
use super::parameters::Parameters;
use crate::base::option::Opt;
use crate::explore::Space;
use crate::explore::range::List;
use crate::memory::{Model, PolicyKind, Scheme, Size};
use crate::study::declare::options;
use crate::study::value::read_from_text;
use crate::{Error, Result};

read_from_text!(Model);

options! {
    /// Which memories to evaluate. Sizes and parameters are text: a value, or where a request takes
    /// several, `a,b,c`, `a..b`, `a..b:step` or `a..b:x2`.
    pub struct MemoryOptions {
        /// Pages (512), bytes (64MiB) or a share of the footprint (10%)
        #[option(value = "SIZE", common)]
        dram: Option<String>,
        /// The same, or `rest` for what DRAM leaves of the footprint
        #[option(value = "SIZE", common)]
        nvm: Option<String>,
        /// Both together: NVM takes what DRAM leaves. Without --dram, DRAM takes each tenth
        #[option(value = "SIZE")]
        total: Option<String>,
        /// A name or a policy file [default: two-lru]. The names are two-lru, probabilistic,
        /// clock-dwf, random, first-touch and best-static
        #[option(value = "NAME|FILE", common)]
        policy: Vec<Choice<Scheme>>,
        /// A parameter that a policy file declares; may be repeated
        parameters: Parameters,
        /// Any of calibrated, refined, markov and simulated
        #[option(common)]
        model: Vec<Model>,
        /// A field of your own, such as 'cost=dram_pages+0.25*nvm_pages'
        #[option(value = "NAME=EXPRESSION")]
        define: Vec<String>,
        /// Refuse more configurations than this [default: 10000000]
        #[option(value = "COUNT")]
        max_configurations: Option<u64>,
    }
}

fn without_repeats<T: PartialEq + Copy>(values: &[T]) -> Vec<T> {
    let is_first = |(at, value): &(usize, &T)| !values[..*at].contains(value);
    values
        .iter()
        .enumerate()
        .filter(is_first)
        .map(|first| *first.1)
        .collect()
}

impl MemoryOptions {
    /// The policy files.
    pub(in crate::study) fn files(&self) -> impl Iterator<Item = &Path> {
        let paths = self.policy.iter().filter_map(Choice::path);
        paths.filter(|name| name.to_string_lossy().parse::<PolicyKind>().is_err())
    }

    /// The whole space that the options give.
    pub(in crate::study) fn space(&self) -> Result<Space> {
        self.fill(self.outline(Space::default())?, &self.parameters.0)
    }

    /// The first step of [`Self::space`]: all but the sizes and the parameters' values. `space`
    /// has what the options may leave out.
    pub(in crate::study) fn outline(&self, mut space: Space) -> Result<Space> {
        if !self.policy.is_empty() {
            let schemes: Result<Vec<_>> = self.policy.iter().map(Choice::scheme).collect();
            space.set_schemes(&without_repeats(&schemes?));
        }
        if !self.model.is_empty() {
            space.models = without_repeats(&self.model);
        } else if !space
            .policies
            .iter()
            .all(|kind| PolicyKind::ALL.contains(kind))
        {
            space.models = vec![Model::Calibrated];
        }
        for (at, (name, _)) in self.parameters.0.iter().enumerate() {
            if self.parameters.0[..at]
                .iter()
                .any(|earlier| earlier.0 == *name)
            {
                let problem = format!("{name} is given twice; list its values as a,b,c");
                return Err(Error::Request(problem));
            }
        }
        for definition in &self.define {
            space.define(definition)?;
        }
        space.max_configurations = self.max_configurations.unwrap_or(space.max_configurations);
        Ok(space)
    }

    /// The second step: the sizes, and these parameters. Too many are refused before any is listed.
    pub(in crate::study) fn fill(
        &self,
        mut space: Space,
        parameters: &[(String, String)],
    ) -> Result<Space> {
        let sizes = |key, text: &Option<String>| {
            let list = text.as_deref().map(List::<Size>::parse).transpose();
            list.map_err(|error| error.about(Opt(key)))
        };
        let (dram, nvm) = (sizes("dram", &self.dram)?, sizes("nvm", &self.nvm)?);
        let total = sizes("total", &self.total)?;
        let mut lists: Vec<(&str, List<f64>)> = Vec::new();
        for (name, text) in parameters {
            let list = List::of_parameter(space.parameter(name)?, text);
            lists.push((name, list.map_err(|error| error.about(name))?));
        }
        let pairs = [dram.as_ref(), total.as_ref().or(nvm.as_ref())];
        let pairs = pairs.into_iter().flatten().map(List::len).product();
        let length = |name: &str| Some(lists.iter().find(|list| list.0 == name)?.1.len());
        space.check_count(space.settings_with(length).saturating_mul(pairs))?;

        for (name, list) in &lists {
            let (parameter, values) = (space.parameter(name)?, list.values());
            values.iter().try_for_each(|&x| parameter.check(x))?;
            space.set(name, values)?;
        }
        let [dram, nvm, total] = [dram, nvm, total].map(|list| Some(list?.values()));
        set_sizes(&mut space, dram, nvm, total).map(|()| space)
    }

    /// The same, for a request that takes one configuration.
    pub(in crate::study) fn fill_one(&self, mut space: Space) -> Result<Space> {
        space.max_configurations = 1;
        let space = self.fill(space, &self.parameters.0);
        match space.and_then(|space| space.check().map(|()| space)) {
            Err(Error::TooLarge { .. }) => Err(Error::request(
                "this command takes one value for each option; `tierform sweep` takes lists",
            )),
            other => other,
        }
    }
}

fn set_sizes(
    space: &mut Space,
    dram: Option<Vec<Size>>,
    mut nvm: Option<Vec<Size>>,
    totals: Option<Vec<Size>>,
) -> Result<()> {
    let [dram_key, nvm_key, total_key] = ["dram", "nvm", "total"].map(Opt);
    space.dram = dram.unwrap_or(std::mem::take(&mut space.dram));
    if let Some(totals) = totals {
        if nvm.is_some_and(|nvm| nvm != [Size::REST]) {
            return Err(Error::request(format!(
                "with {total_key}, NVM takes what DRAM leaves; leave out {nvm_key}"
            )));
        }
        if let ([total], []) = (&totals[..], &space.dram[..]) {
            space.dram = without_repeats(&Vec::from_iter((0..=10).map(|k| total.tenths(k))));
        }
        nvm = Some(totals.into_iter().map(Size::rest).collect());
    }
    space.nvm = nvm.unwrap_or(std::mem::take(&mut space.nvm));
    if space.dram.is_empty() || space.nvm.is_empty() {
        return Err(Error::request(format!(
            "give both sizes, as in {dram_key} 10% {nvm_key} 20%, or {dram_key} and {total_key}"
        )));
    }
    Ok(())
}
