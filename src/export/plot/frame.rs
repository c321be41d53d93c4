//! One pair of axes on the page, and the data that is drawn between them.

use super::chart::{Mark, Series};
use super::palette::{Colour, GRID, Look};
use super::scale::Scale;

/// A rectangle on the page, where y grows downward.
#[derive(Clone, Copy)]
pub struct Area {
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

impl Area {
    pub fn width(self) -> f64 {
        self.right - self.left
    }

    pub fn height(self) -> f64 {
        self.bottom - self.top
    }
}

/// A scale with its label, in lines.
pub struct LabelledScale {
    pub scale: Scale,
    pub label: Vec<String>,
}

pub struct Frame {
    pub area: Area,
    pub x: LabelledScale,
    pub y: LabelledScale,
    /// Whether the names along x are too long to stand level.
    pub is_slanted: bool,
    /// False where the frame to its left names the same ticks.
    pub names_y_ticks: bool,
    pub strokes: Vec<Stroke>,
    pub tags: Vec<Tag>,
    /// A heat map's cells, to be painted in this order.
    pub cells: Vec<Tile>,
    pub colour_bar: Option<LabelledScale>,
}

/// Words beside a point.
pub struct Tag {
    /// In the units of the axes.
    pub point: [f64; 2],
    /// From there to the middle of the text, in points.
    pub shift: [f64; 2],
    pub text: String,
}

/// How a series is drawn.
#[derive(Clone, Copy, PartialEq)]
pub struct Pen {
    pub look: Look,
    pub has_line: bool,
    pub has_markers: bool,
    pub is_bar: bool,
}

/// A point, and the interval that its y lies in.
#[derive(Clone, Copy)]
pub struct Dot {
    pub at: [f64; 2],
    pub interval: [f64; 2],
}

/// A series, cut down to what its frame can show.
pub struct Stroke {
    pub name: String,
    pub pen: Pen,
    /// A bar's x is that of its own middle.
    pub dots: Vec<Dot>,
    /// In the units of x.
    pub bar_width: f64,
}

impl Stroke {
    pub fn has_margins(&self) -> bool {
        self.dots.iter().any(|d| d.interval[0] < d.interval[1])
    }

    /// The outline of the band: along the top, and back along the bottom.
    pub fn band(&self) -> impl Iterator<Item = [f64; 2]> {
        let side = |side: usize| move |dot: &Dot| [dot.at[0], dot.interval[side]];
        let top = self.dots.iter().map(side(1));
        top.chain(self.dots.iter().rev().map(side(0)))
    }
}

/// A rectangle of one colour, between two corners in the units of the axes.
pub struct Tile {
    pub from: [f64; 2],
    pub to: [f64; 2],
    pub colour: Colour,
}

/// Keeps the ends, and the lowest and highest of each short run. Print shows no more, and TeX
/// runs out of memory.
fn thinned(dots: Vec<Dot>) -> Vec<Dot> {
    const RUNS: usize = 400;
    if dots.len() <= 2 * RUNS {
        return dots;
    }
    let extremes = |run: &[Dot]| {
        let by_height = |a: &usize, b: &usize| run[*a].at[1].total_cmp(&run[*b].at[1]);
        let low = (0..run.len()).min_by(by_height).unwrap_or(0);
        let high = (0..run.len()).max_by(by_height).unwrap_or(0);
        [run[low.min(high)], run[low.max(high)]]
    };
    let inner = dots.chunks(dots.len().div_ceil(RUNS)).flat_map(extremes);
    let (first, last) = (dots[0], dots[dots.len() - 1]);
    [first].into_iter().chain(inner).chain([last]).collect()
}

impl Frame {
    /// Where a point of the data lies on the page.
    pub fn place(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [
            self.area.left + self.area.width() * self.x.scale.share(x),
            self.area.bottom - self.area.height() * self.y.scale.share(y),
        ]
    }

    /// Adds the series, and returns how many of their points have no place on the scales.
    pub fn add_series(&mut self, all: &[Series]) -> usize {
        let (x, y) = (&self.x.scale, &self.y.scale);
        let bar_width = (0.8 / all.len() as f64).min(0.5);
        let mut left_out = 0;
        for (number, series) in all.iter().enumerate() {
            let is_bar = series.mark == Mark::Bars;
            let shift = if is_bar {
                bar_width * (number as f64 - (all.len() - 1) as f64 / 2.0)
            } else {
                0.0
            };
            let dot = |(index, &[across, up]): (usize, &[f64; 2])| {
                let margin = series.margins.get(index).copied().unwrap_or(0.0);
                let has_place = (series.mark == Mark::Level || x.holds(across)) && y.holds(up);
                has_place.then(|| Dot {
                    at: [x.clamp(across + shift), y.clamp(up)],
                    interval: [y.clamp(up - margin), y.clamp(up + margin)],
                })
            };
            let mut dots: Vec<Dot> = series.points.iter().enumerate().filter_map(dot).collect();
            left_out += series.points.len() - dots.len();
            if let (Mark::Level, Some(&dot)) = (series.mark, dots.first()) {
                let at = |end| [end, dot.at[1]];
                dots = x.ends.map(|end| Dot { at: at(end), ..dot }).to_vec();
            }
            let is_sparse = dots.len() as f64 <= self.area.width() / 6.0;
            self.strokes.push(Stroke {
                name: series.name.clone(),
                pen: Pen {
                    look: series.look.unwrap_or(Look(number)),
                    has_line: matches!(series.mark, Mark::Line | Mark::Joined | Mark::Level),
                    has_markers: series.mark == Mark::Points
                        || (series.mark == Mark::Joined && is_sparse),
                    is_bar,
                },
                dots: thinned(dots),
                bar_width,
            });
        }
        left_out
    }

    /// Adds a heat map whose columns have `rows` values each.
    ///
    /// Abutting rectangles show seams where a viewer smooths their edges. So each cell runs on a
    /// little upward and to the right, and the later cells cover the excess.
    pub fn add_cells(&mut self, values: &[f64], rows: usize, shades: &Scale) {
        /// In points.
        const EXCESS: f64 = 1.5;
        let beyond = |scale: &Scale, length: f64, edge: f64| {
            scale.clamp(edge + EXCESS / length * (scale.ends[1] - scale.ends[0]))
        };
        let colour = |&value: &f64| {
            if shades.holds(value) {
                Colour::shade(shades.share(value))
            } else {
                GRID
            }
        };
        let colours: Vec<Colour> = values.iter().map(colour).collect();
        let columns: Vec<&[Colour]> = colours.chunks(rows.max(1)).collect();
        let mut x = -0.5;
        for alike in columns.chunk_by(|a, b| a == b) {
            let (right, mut y) = (x + alike.len() as f64, -0.5);
            for run in alike[0].chunk_by(|a, b| a == b) {
                let top = y + run.len() as f64;
                self.cells.push(Tile {
                    from: [x, y],
                    to: [
                        beyond(&self.x.scale, self.area.width(), right),
                        beyond(&self.y.scale, self.area.height(), top),
                    ],
                    colour: run[0],
                });
                y = top;
            }
            x = right;
        }
    }
}
