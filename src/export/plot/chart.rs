//! What a figure shows, in the units of its data.

use serde::{Deserialize, Serialize};

use super::axis::Axis;
use super::palette::Look;

/// One of the parts that a figure stacks.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Panel {
    /// The title of a figure whose other panels have titles of their own.
    Heading(String),
    Chart(Chart),
    /// Charts in a row, with the title and the vertical axis of the first, and one legend.
    SideBySide(Vec<Chart>),
    HeatMap(HeatMap),
}

impl Panel {
    pub(super) fn has_title(&self) -> bool {
        match self {
            Self::Heading(title)
            | Self::Chart(Chart { title, .. })
            | Self::HeatMap(HeatMap { title, .. }) => !title.is_empty(),
            Self::SideBySide(charts) => charts.first().is_some_and(|c| !c.title.is_empty()),
        }
    }
}

/// Lines, points or bars.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Chart {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
}

/// A value over two named axes, with a colour bar. The maps of a figure share their colours.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct HeatMap {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub value: Axis,
    /// All of the first x's values, then the second's. One that is not finite is left grey.
    pub values: Vec<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Mark {
    Line,
    Points,
    /// A line that shows its points too, if they are few.
    Joined,
    /// One value, as a line from side to side.
    Level,
    /// Bars at the places of a named axis, in a group with those of the other series.
    Bars,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Series {
    pub(super) name: String,
    pub(super) mark: Mark,
    pub points: Vec<[f64; 2]>,
    /// How far the truth may lie above or below each point. Empty if that is not known.
    pub(super) margins: Vec<f64>,
    /// A word beside each point, shown where there is room. Empty if there are none.
    pub(super) tags: Vec<String>,
    pub(super) look: Option<Look>,
}

impl Series {
    /// A series with no name has no entry in the legend.
    pub fn new(name: impl Into<String>, mark: Mark, points: Vec<[f64; 2]>) -> Self {
        Self {
            name: name.into(),
            mark,
            points,
            margins: Vec::new(),
            tags: Vec::new(),
            look: None,
        }
    }

    /// Takes the colour, dashes and marker that the series at this place would have.
    pub fn with_colour_of(self, place: usize) -> Self {
        let look = Some(Look(place));
        Self { look, ..self }
    }

    /// A band around a line, or whiskers on bars and points.
    pub fn with_margins(self, margins: Vec<f64>) -> Self {
        Self { margins, ..self }
    }

    pub fn with_tags(self, tags: Vec<String>) -> Self {
        Self { tags, ..self }
    }
}
