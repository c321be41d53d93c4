//! A subject with its samples, and what is fitted to them.

use super::counts;
use super::general::Pieces;
use super::law::Law;
use super::paper::Held;
use super::samples::Samples;
use super::subject::Subject;
use crate::Result;
use crate::export::system::Sums;
use crate::memory::{ReadWrite, Record};

pub struct Case<'a> {
    pub subject: Subject<'a>,
    /// Those of the model that the formula follows.
    pub followed: Samples,
    /// Those of a model that is nearer to the truth, if there is one.
    pub better: Option<Samples>,
    /// The reads and the writes that are not first touches, or more if the model lets more hit.
    pub possible_hits: ReadWrite<f64>,
}

impl<'a> Case<'a> {
    pub fn take(subject: Subject<'a>) -> Result<Self> {
        let (model, best) = (subject.fit.model, subject.best_model());
        let followed = Samples::take(&subject, model)?;
        let better = (best != model).then(|| Samples::take(&subject, best));
        let possible_hits = ReadWrite::from_fn(|kind| {
            let hits = followed.records().map(|record| counts::hits(record)[kind]);
            hits.fold(followed.first().reuses[kind] as f64, f64::max)
        });
        Ok(Self {
            possible_hits,
            better: better.transpose()?,
            followed,
            subject,
        })
    }

    /// What the stated error is measured against.
    pub fn truth(&self) -> &Samples {
        self.better.as_ref().unwrap_or(&self.followed)
    }

    /// A record, for all that does not vary.
    pub fn record(&self) -> &Record {
        self.followed.first()
    }
}

/// The quantities, as functions of the variables.
#[derive(Clone)]
pub enum Curves {
    /// For each case, all with the same shapes.
    Laws(Vec<Law>),
    /// For each quantity of the only case.
    General(Vec<Pieces>),
    /// The paper's closed form, with what it holds fixed in each case.
    Paper(Vec<Held>),
    /// The derived formula of the only case.
    Derived(Box<Sums>),
}
