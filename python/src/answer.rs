//! An answer, which gives each of its parts as bytes when it is asked to.

use std::io::Write;

use bincode::config::standard;
use pyo3::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::json;
use tierform::explore::Report;
use tierform::export::{Cell, Figure, TableFormat};
use tierform::study::{ChainFormula, Errors, Evaluation, Law, Profiled, Reported, Sweep, Tuning};
use tierform::{Error, Result};

use crate::job::{Job, output};

#[pyclass(frozen, module = "tierform._native")]
pub struct Answer(pub Kind);

// Each lives alone in a Python object, so a box would save nothing.
#[allow(clippy::large_enum_variant)]
pub enum Kind {
    Profile(Profiled),
    Eval(Evaluation),
    Sweep(Sweep),
    Tune(Tuning),
    Validate(Errors),
    Report(Reported),
    Law(Law),
    Formula(ChainFormula),
}

type Part = Result<Option<Vec<u8>>>;

fn written(write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Part {
    let mut bytes = Vec::new();
    write(&mut bytes).map(|()| Some(bytes))
}

/// `None` for an expansion, which has no encoding.
fn encoded(part: impl Serialize) -> Option<Vec<u8>> {
    bincode::serde::encode_to_vec(part, standard()).ok()
}

pub fn decoded<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    let part = bincode::serde::decode_from_slice(bytes, standard());
    let problem = "this answer was pickled by another version of tierform; ask again";
    part.map(|own| own.0)
        .map_err(|_| Error::Request(problem.into()))
}

/// What people see of a report, as JSON.
fn summary(report: &Report) -> String {
    let shown = |cell| match cell {
        Cell::Fixed(number, decimals) => json!(format!("{number:.decimals$}")),
        other => json!(other),
    };
    let (head, columns): (Vec<_>, Vec<_>) = report.table().into_iter().unzip();
    let columns = columns
        .into_iter()
        .map(|cells| cells.into_iter().map(shown).collect());
    let summary = json!({
        "premises": report.premises(),
        "scope": report.scope(),
        "caption": report.caption(),
        "head": head,
        "columns": columns.collect::<Vec<Vec<_>>>(),
        "verdict": report.verdict(),
        "findings": report.findings(),
    });
    summary.to_string()
}

impl Kind {
    fn part(&self, name: &str) -> Part {
        match (name, self) {
            ("printed", _) => written(|out| self.write(out)),
            ("name", Self::Profile(own)) => Ok(Some(own.workload().name().into())),
            ("profile", Self::Profile(own)) => own.workload().profile().to_bytes().map(Some),
            ("summary", Self::Profile(own)) => Ok(Some(own.summary().to_string().into())),
            ("summary", Self::Report(own)) => Ok(Some(summary(own.report()).into())),
            ("figure", _) => Ok(self.figure()?.and_then(encoded)),
            ("expression", Self::Law(own)) => Ok(encoded(own.expression())),
            ("expression", _) => Ok(None),
            (format, _) => self.table(format.parse()?),
        }
    }

    fn write(&self, out: &mut dyn Write) -> Result<()> {
        match self {
            Self::Profile(own) => own.write(out),
            Self::Eval(own) => own.write(out),
            Self::Sweep(own) => own.write(out),
            Self::Tune(own) => own.write(out),
            Self::Validate(own) => own.write(out),
            Self::Report(own) => own.write(out),
            Self::Law(own) => own.write(out),
            Self::Formula(own) => own.write(out),
        }
    }

    fn table(&self, format: TableFormat) -> Part {
        match self {
            Self::Eval(own) => written(|out| own.records().write_as(out, format)),
            Self::Sweep(own) => written(|out| own.records().write_as(out, format)),
            Self::Tune(own) => written(|out| own.records().write_as(out, format)),
            Self::Validate(own) => written(|out| own.write_as(out, format)),
            Self::Report(own) => written(|out| own.report().write(out, format)),
            Self::Profile(_) | Self::Law(_) | Self::Formula(_) => Ok(None),
        }
    }

    fn figure(&self) -> Result<Option<Figure>> {
        Ok(match self {
            Self::Profile(own) => Some(own.figure()),
            Self::Sweep(own) => Some(own.figure()?),
            Self::Tune(own) => own.figure(),
            Self::Validate(own) => Some(own.figure()),
            Self::Report(own) => Some(own.report().figure()),
            Self::Law(own) => own.figure(),
            Self::Eval(_) | Self::Formula(_) => None,
        })
    }
}

#[pymethods]
impl Answer {
    fn part(this: Py<Self>, name: String) -> PyResult<Job> {
        Job::start(move |_| this.get().0.part(&name).map(output))
    }
}
