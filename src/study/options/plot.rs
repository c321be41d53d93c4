//! Whether to draw a figure, and how.

use std::path::PathBuf;

use crate::Result;
use crate::base::names::named_enum;
use crate::export::{Figure, FigureFormat, FigureSize, FigureStyle};
use crate::output::Output;
use crate::study::declare::options;
use crate::study::run::Study;
use crate::study::value::read_from_text;

read_from_text!(FigureSize, LogAxis);

options! {
    /// Whether to draw a figure, and how.
    pub struct PlotOptions {
        /// Draw the results as .svg, .pdf, .png, or .tex for PGFPlots
        #[option(value = "FILE", common)]
        plot: Option<PathBuf>,
        /// The title [default: what the figure's lines have in common]
        #[option(value = "TEXT", needs = "plot")]
        title: Option<String>,
        /// Leave out the title, for a figure with a caption
        #[option(needs = "plot", excludes = "title")]
        no_title: bool,
        /// The label of the horizontal axis
        #[option(value = "TEXT", needs = "plot")]
        x_label: Option<String>,
        /// The label of the vertical axis
        #[option(value = "TEXT", needs = "plot")]
        y_label: Option<String>,
        /// The label of a heat map's colours
        #[option(value = "TEXT", needs = "plot")]
        z_label: Option<String>,
        /// The logarithmic axes: any of x, y and z, or none [default: those that span a wide range]
        #[option(value = "AXES", needs = "plot")]
        log: Vec<LogAxis>,
        /// A width such as 7in, or 8.5x5cm [default: one of a paper's columns]
        #[option(value = "SIZE", needs = "plot")]
        plot_size: Option<FigureSize>,
        /// Let an output replace a file of another kind, though never an input
        force: bool,
    }
}

named_enum! {
    /// An axis that is to be logarithmic.
    pub enum LogAxis as "axis" {
        /// The horizontal one.
        X = "x",
        /// The vertical one.
        Y = "y",
        /// A heat map's colours.
        Z = "z",
        /// None of them.
        None = "none",
    }
}

impl PlotOptions {
    pub(in crate::study) fn is_wanted(&self) -> bool {
        self.plot.is_some()
    }

    /// [`Study::guard`] for the figure, and for the request's other output if it has one.
    pub(in crate::study) fn guard(
        &self,
        study: &Study,
        inputs: &[PathBuf],
        other: Option<Output>,
    ) -> Result<()> {
        let plot = self.plot.as_deref();
        plot.map(FigureFormat::of).transpose()?;
        let outputs: Vec<Output> = other.into_iter().chain(plot.map(Output::figure)).collect();
        study.guard(inputs, &outputs, self.force)
    }

    fn style(&self) -> FigureStyle {
        let mut style = FigureStyle {
            title: self.title.clone().or(self.no_title.then(String::new)),
            size: self.plot_size.unwrap_or_default(),
            ..FigureStyle::default()
        };
        for (axis, label, name) in [
            (&mut style.x, &self.x_label, LogAxis::X),
            (&mut style.y, &self.y_label, LogAxis::Y),
            (&mut style.z, &self.z_label, LogAxis::Z),
        ] {
            axis.label.clone_from(label);
            axis.is_log = (!self.log.is_empty()).then(|| self.log.contains(&name));
        }
        style
    }

    /// Makes the figure and writes it, if one is wanted.
    pub(in crate::study) fn save(
        &self,
        study: &Study,
        figure: impl FnOnce() -> Figure,
    ) -> Result<()> {
        let Some(path) = &self.plot else {
            return Ok(());
        };
        let image = figure().render(FigureFormat::of(path)?, &self.style())?;
        image.notes.iter().for_each(|note| study.note(note));
        study.cancel.check().and_then(|()| image.save(path))
    }
}
