//! An answer's formula in another language, or its figure in a file, with no more work.

use super::declare::request;
use super::observer::{Answer, Observer};
use super::options::{ExportOptions, PlotOptions};
use super::run::run;
use crate::Result;
use crate::export::{Expression, Figure};

request! {
    /// What [`export`] takes.
    pub struct ExportRequest {
        /// Export
        export: ExportOptions,
    }
}

request! {
    /// What [`plot`] takes.
    pub struct PlotRequest {
        /// The figure
        plot: PlotOptions,
    }
}

/// Prints a formula as the command that gave it would have with these options.
pub fn export(
    expression: Expression,
    request: &ExportRequest,
    observer: &dyn Observer,
) -> Result<Answer<String>> {
    run(request, observer, |study| {
        Ok(study.text_of(expression.render(&request.export.style(study)?)?))
    })
}

/// Saves a figure as the command that gave it would have with these options.
pub fn plot(figure: Figure, request: &PlotRequest, observer: &dyn Observer) -> Result<Answer<()>> {
    run(request, observer, |study| {
        request.plot.guard(study, &[], None)?;
        request.plot.save(study, || figure)
    })
}
