//! Whether to draw a figure, and how.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use tierform::Result;
use tierform::export::{Figure, FigureFormat, FigureSize, FigureStyle};
use tierform::output::Output;

use super::output::ForceFlag;
use crate::cli::terminal::say;

#[derive(Args)]
#[command(next_help_heading = "The figure")]
pub struct PlotFlags {
    /// Draw the results. The extension gives the format: .svg, .pdf, .png, or .tex for PGFPlots
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// The title, as plain text [default: what the figure's lines have in common]
    #[arg(long, value_name = "TEXT", requires = "plot")]
    title: Option<String>,
    /// Leave out the title, for a figure with a caption
    #[arg(long, requires = "plot", conflicts_with = "title")]
    no_title: bool,
    /// The label of the horizontal axis
    #[arg(long, value_name = "TEXT", requires = "plot")]
    x_label: Option<String>,
    /// The label of the vertical axis
    #[arg(long, value_name = "TEXT", requires = "plot")]
    y_label: Option<String>,
    /// The label of a heat map's colours
    #[arg(long, value_name = "TEXT", requires = "plot", hide_short_help = true)]
    z_label: Option<String>,
    /// The logarithmic axes; the others are then linear. z is a heat map's colours [default:
    /// those whose values span a wide range]
    #[arg(long, value_name = "AXES", value_delimiter = ',', requires = "plot")]
    log: Vec<LogAxis>,
    /// A width such as 7in, or a width and a height such as 8.5x5cm [default: one column of a
    /// two-column paper]
    #[arg(long, value_name = "SIZE", requires = "plot")]
    plot_size: Option<FigureSize>,
    #[command(flatten)]
    force: ForceFlag,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum LogAxis {
    X,
    Y,
    Z,
    None,
}

impl PlotFlags {
    pub fn is_wanted(&self) -> bool {
        self.plot.is_some()
    }

    /// Applies the rule for outputs to the figure, and to the command's other output if it has
    /// one. See [`ForceFlag::guard`].
    pub fn guard(&self, inputs: &[PathBuf], other: Option<Output>) -> Result<()> {
        let plot = self.plot.as_deref();
        plot.map(FigureFormat::of).transpose()?;
        let outputs: Vec<Output> = other.into_iter().chain(plot.map(Output::figure)).collect();
        self.force.guard(inputs, &outputs)
    }

    fn style(&self) -> FigureStyle {
        let mut style = FigureStyle::default();
        style.title = self.title.clone().or(self.no_title.then(String::new));
        style.size = self.plot_size.unwrap_or_default();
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
    pub fn save(&self, figure: impl FnOnce() -> Result<Figure>) -> Result<()> {
        let Some(path) = &self.plot else {
            return Ok(());
        };
        let image = figure()?.render(FigureFormat::of(path)?, &self.style())?;
        image.notes.iter().for_each(|note| say("note", note));
        image.save(path)
    }
}
