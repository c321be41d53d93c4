//! Figures for a paper, as SVG, PDF, PNG or PGFPlots.
//!
//! A figure says what to show (`chart`, `axis`). `layout` gives all of it a place on the page,
//! `svg` and `pgf` each write that page out, and `convert` makes PDF and PNG from the SVG.

mod axis;
mod chart;
#[cfg(feature = "images")]
mod convert;
mod figure;
mod frame;
mod layout;
mod legend;
mod miss_ratio;
mod palette;
mod pgf;
mod scale;
mod style;
mod svg;
mod tags;
mod text;

pub(crate) use axis::Axis;
pub(crate) use chart::{Chart, HeatMap, Mark, Panel, Series};
pub use figure::{Figure, Image};
pub use style::{AxisStyle, FigureFormat, FigureSize, FigureStyle};
pub(crate) use text::short_names;
