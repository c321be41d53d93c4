//! A model's own equations with a workload's weights, and no fit.

use super::case::Curves;
use super::fit::Fit;
use super::paper::Held;
use super::subject::Subject;
use super::weights;
use crate::base::option::Opt;
use crate::export::system::{Rule, Sums};
use crate::memory::{Mechanism, Metric, Model, Tiers, Victim};
use crate::{Error, Result};

/// Fails with the reason, if the request has no derived formula.
pub fn curves(fit: &Fit, subjects: &[Subject]) -> Result<Curves> {
    match (fit.model, subjects) {
        (Model::Markov, _) => of_markov(fit, subjects).map(Curves::Paper),
        (Model::Refined, [subject]) if !fit.is_tabulated => {
            Ok(Curves::Derived(of_refined(fit, subject)?.into()))
        }
        (Model::Refined, _) => Err(Error::request(format!(
            "the derived formula holds the weights of one trace, for one memory; ask for each \
             alone, or vary DRAM's size with {} dram=A..B",
            Opt("over")
        ))),
        (Model::Calibrated | Model::Simulated, _) => Err(refusal(format!(
            "{0} {1} has no equations to print, as {0} refined and markov have",
            Opt("model"),
            fit.model
        ))),
    }
}

/// Which of the two thresholds and the two chances of promotion are the variable.
fn open_settings(subject: &Subject) -> Vec<bool> {
    let promotion = subject.promotion().into_iter();
    let settings = promotion.flat_map(|both| [both.read, both.write].concat());
    settings.map(|fixed| fixed.is_none()).collect()
}

fn of_markov(fit: &Fit, subjects: &[Subject]) -> Result<Vec<Held>> {
    let open = open_settings(&subjects[0]);
    if !open.contains(&true) || fit.sizes.is_some() {
        return Err(refusal(
            "the paper's closed form is in one variable, a threshold or a chance of promotion",
        ));
    } else if subjects.iter().any(|other| open_settings(other) != open) {
        let variable = fit.over.field();
        return Err(refusal(format!(
            "{variable} sets different rules in these policies"
        )));
    }
    subjects.iter().map(Held::measure).collect()
}

fn of_refined(fit: &Fit, subject: &Subject) -> Result<Sums> {
    let (memory, name) = (subject.memory(subject.start())?, subject.workload.name());
    let has_two_queues = match memory.mechanism() {
        Mechanism::Rules(rules) => rules.victim == Tiers::both(Victim::Lru),
        Mechanism::ClockDwf { .. } => false,
    };
    let Some(promotion) = subject.promotion().filter(|_| has_two_queues) else {
        return Err(refusal(format!(
            "the derived formula is for two LRU queues, as two-lru and probabilistic have, and not \
             for {}",
            memory.policy.scheme()
        )));
    };
    let variable = fit.over.field();
    if !open_settings(subject).contains(&true) && variable != Metric::DramPages.into() {
        return Err(refusal(format!(
            "the derived formula is in a threshold or a chance of promotion, in DRAM's size, or in \
             both, and not in {variable}"
        )));
    }
    let (footprint, nvm) = (subject.workload.profile().pages(), Opt("nvm"));
    if memory.dram_pages == 0 {
        return Err(refusal("the derived formula needs a page of DRAM or more"));
    } else if memory.total_pages() < footprint {
        return Err(Error::request(format!(
            "the derived formula is for a memory that holds the footprint, and {name} has \
             {footprint} pages for {} frames; give {nvm} rest, or leave out {} for a fitted law",
            memory.total_pages(),
            Opt("shape")
        )));
    }
    // The model says which of a policy file's keys it cannot take.
    subject.record(Model::Refined, subject.start(), false)?;

    let [[read, read_chance], [write, write_chance]] = [promotion.read, promotion.write];
    let rule = if [read_chance, write_chance] == [Some(1.0); 2] {
        let [read, write] = [read, write].map(|fixed| fixed.unwrap_or(subject.domain.range[1]));
        Rule::Thresholds {
            most: read.max(write),
        }
    } else {
        Rule::Chances
    };
    let dram = (subject.dram_range()).unwrap_or([memory.dram_pages as f64; 2]);
    if dram[0] >= footprint as f64 {
        let problem = "DRAM holds every page, so NVM serves nothing; give a smaller DRAM";
        return Err(Error::data(name, problem));
    }
    weights::sums(subject, rule, dram).ok_or_else(|| {
        let problem = "the derived formula needs the phases that a profile has from format 4 on; \
                       make it again with `tierform profile` or `tierform record`";
        Error::unsupported(problem).at(name)
    })
}

fn refusal(reason: impl std::fmt::Display) -> Error {
    let shape = Opt("shape");
    Error::request(format!("{reason}; leave out {shape} for a fitted law"))
}
