//! A model's own equations with a workload's weights, and no fit.

use super::case::Curves;
use super::fit::Fit;
use super::paper::Held;
use super::subject::Subject;
use crate::base::option::Opt;
use crate::memory::Model;
use crate::{Error, Result};

/// Fails with the reason, if the request has no derived formula.
pub fn curves(fit: &Fit, subjects: &[Subject]) -> Result<Curves> {
    let variable = fit.over.field();
    let open = |subject: &Subject| {
        let promotion = subject.promotion()?;
        Some(promotion.map(|settings| settings.map(|fixed| fixed.is_none())))
    };
    if subjects
        .iter()
        .any(|other| open(other) != open(&subjects[0]))
    {
        return Err(refusal(format!(
            "{variable} sets different rules in these policies"
        )));
    }
    let sets_promotion =
        open(&subjects[0]).is_some_and(|open| [open.read, open.write].concat().contains(&true));
    match fit.model {
        Model::Markov if sets_promotion && fit.sizes.is_none() => {
            let held = subjects.iter().map(Held::measure);
            Ok(Curves::Paper(held.collect::<Result<_>>()?))
        }
        Model::Markov => Err(refusal(
            "the paper's closed form is in one variable, a threshold or a chance of promotion",
        )),
        Model::Refined | Model::Calibrated | Model::Simulated => Err(refusal(format!(
            "a derived formula is that of {} markov",
            Opt("model")
        ))),
    }
}

fn refusal(reason: impl std::fmt::Display) -> Error {
    let shape = Opt("shape");
    Error::request(format!("{reason}; leave out {shape} for a fitted law"))
}
