//! One workload's constants, and how well they do.

use super::choice::Curves;
use super::gauge::{Errors, Gauge};
use super::latencies;
use super::law::Law;
use super::optimum::{self, Optimum};
use super::recipe::Recipe;
use super::subject::Subject;
use super::survey::Survey;
use crate::Result;
use crate::memory::{Devices, Field, Model, Record, Size, Tiers};

#[derive(Clone, Debug)]
pub struct Row {
    pub trace: String,
    /// As they were asked for.
    pub sizes: Tiers<Size>,
    /// The parameters that the variable sets.
    pub varied: Vec<&'static str>,
    pub curves: Curves,
    /// What the errors are measured against: the model's records, or the simulator's in a check.
    pub survey: Survey,
    /// For each field that the formula gives.
    pub accuracies: Vec<Accuracy>,
    pub optimum: Option<Optimum>,
}

#[derive(Clone, Copy, Debug)]
pub struct Accuracy {
    pub field: Field,
    /// On the survey's devices.
    pub errors: Errors,
    /// The least that an error is relative to, if the field reaches 0.
    pub floor: Option<f64>,
    /// An error that holds for any non-negative latencies, if they are symbols and one does.
    pub at_any_latencies: Option<f64>,
}

impl Row {
    pub fn judge(
        subject: &Subject,
        fitted: &Survey,
        recipe: &Recipe,
        curves: Curves,
        devices: &Devices,
    ) -> Result<Self> {
        let fit = subject.fit;
        let survey = match fit.is_checked && fit.model != Model::Simulated {
            true => Survey::take(subject, Model::Simulated)?.on(devices),
            false => fitted.on(devices),
        };
        let accuracy = |&field: &Field| {
            let gauge = Gauge::new(&survey, field);
            let is_open = fit.has_symbols() && latencies::degree(field) == Some(1);
            Accuracy {
                field,
                errors: curves.errors(recipe, &survey, &gauge),
                floor: gauge.floor,
                at_any_latencies: is_open
                    .then(|| at_any_latencies(&curves, recipe, &survey, field))
                    .flatten(),
            }
        };
        let optimum = match &curves {
            Curves::Law(law) if fit.finds_optimum => {
                Some(optimum::find(subject, &survey, recipe, law)?)
            }
            Curves::Law(_) | Curves::General(_) => None,
        };
        Ok(Self {
            trace: subject.workload.name().to_owned(),
            sizes: subject.sizes,
            varied: subject.varied().collect(),
            accuracies: subject.fields.iter().map(accuracy).collect(),
            optimum,
            curves,
            survey,
        })
    }

    /// The record at the start of the range, for all that does not vary.
    pub fn record(&self) -> &Record {
        &self.survey.points[0].record
    }

    pub fn law(&self) -> Option<&Law> {
        match &self.curves {
            Curves::Law(law) => Some(law),
            Curves::General(_) => None,
        }
    }

    /// The policy's name, and the parameters that do not vary.
    pub fn policy(&self) -> String {
        let policy = self.record().memory.policy;
        let fixed = policy.scheme().parameters().iter().filter(|parameter| {
            let is_shown = policy.settings().any(|(shown, _)| shown == *parameter);
            let is_left_behind = parameter
                .follows()
                .is_some_and(|p| self.varied.contains(&p));
            (is_shown || is_left_behind) && !self.varied.contains(&parameter.name())
        });
        let settings =
            fixed.filter_map(|p| Some(format!(", {} {}", p.name(), policy.get(p.name())?)));
        policy.scheme().to_string() + &settings.collect::<String>()
    }

    pub fn errors(&self) -> Errors {
        Errors::worst(self.accuracies.iter().map(|accuracy| accuracy.errors))
    }
}

/// A sum of non-negative terms is relatively no further off than its worst term. So the error at
/// any latencies is at most the worst with one latency at 1 and the others at 0.
fn at_any_latencies(
    curves: &Curves,
    recipe: &Recipe,
    survey: &Survey,
    field: Field,
) -> Option<f64> {
    let mut worst = 0.0f64;
    for key in latencies::keys().map(Some).chain([None]) {
        let survey = survey.on(&latencies::unit(&survey.points[0].record.devices, key));
        let gauge = Gauge::new(&survey, field);
        let values = || gauge.readings.iter().map(|reading| reading.value);
        let is_term = key.is_some() && gauge.floor.is_none() && values().all(|value| value > 0.0);
        if !is_term && values().any(|value| value != 0.0) {
            return None;
        }
        worst = worst.max(curves.errors(recipe, &survey, &gauge).stated);
    }
    (worst < 1.0).then_some(worst)
}
