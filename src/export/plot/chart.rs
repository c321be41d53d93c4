//! Lines, points and bars, with a legend.

use super::axis::{Axis, Frame};
use super::canvas::{Canvas, FONT, WIDTH, fitted, text_width};

/// Okabe and Ito's colours, which stay distinct under colour blindness.
const COLOURS: [&str; 7] = [
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000",
];
const DASHES: [&str; 4] = ["none", "7 3", "2 2", "8 3 2 3"];
const CORNERS: [u32; 3] = [12, 3, 4];

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Mark {
    Line,
    Points,
    /// A line that shows its points too, if they are few.
    Joined,
    Bars,
}

pub(crate) struct Series {
    name: String,
    mark: Mark,
    pub points: Vec<[f64; 2]>,
}

impl Series {
    pub fn new(name: impl Into<String>, mark: Mark, points: Vec<[f64; 2]>) -> Self {
        let name = name.into();
        Self { name, mark, points }
    }

    /// Draws it, as the series of this number, through places on the canvas.
    fn trace(&self, canvas: &mut Canvas, number: usize, places: &[[f64; 2]], markers: &[[f64; 2]]) {
        let colour = COLOURS[number % COLOURS.len()];
        if self.mark != Mark::Points {
            canvas.line(places, colour, 1.8, DASHES[number % DASHES.len()]);
        }
        if self.mark == Mark::Points || (self.mark == Mark::Joined && self.points.len() <= 40) {
            markers
                .iter()
                .for_each(|&at| canvas.marker(at, CORNERS[number % CORNERS.len()], colour));
        }
    }
}

pub(crate) struct Chart {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
}

impl Chart {
    pub(super) fn draw(&self, canvas: &mut Canvas) {
        canvas.title(&self.title);
        let values = |at: usize| {
            self.series
                .iter()
                .flat_map(|s| &s.points)
                .map(move |point| point[at])
        };
        let frame = Frame::draw(
            canvas,
            [&self.x, &self.y],
            [self.x.scale(values(0)), self.y.scale(values(1))],
            22.0,
        );
        let bar = 0.8 / self.series.len() as f64;
        for (number, series) in self.series.iter().enumerate() {
            let points = series
                .points
                .iter()
                .filter(|point| point.iter().all(|x| x.is_finite()));
            if series.mark == Mark::Bars {
                for &[x, y] in points {
                    let x = x - 0.4 + bar * number as f64;
                    canvas.block(
                        frame.place([x, 0.0]),
                        frame.place([x + 0.9 * bar, y]),
                        COLOURS[number % COLOURS.len()],
                    );
                }
            } else {
                let places: Vec<_> = points.map(|&point| frame.place(point)).collect();
                series.trace(canvas, number, &places, &places);
            }
        }
        self.draw_legend(canvas);
    }

    /// The legend lies under the plot, where it can cover no data.
    fn draw_legend(&self, canvas: &mut Canvas) {
        const KEY: f64 = 34.0;
        let names: Vec<String> = self
            .series
            .iter()
            .map(|s| fitted(&s.name, WIDTH - 2.0 * KEY))
            .collect();
        let slot = KEY
            + 10.0
            + names
                .iter()
                .map(|name| text_width(name))
                .fold(0.0, f64::max);
        let columns = (((WIDTH - 10.0) / slot) as usize).clamp(1, names.len().max(1));
        for (number, (series, name)) in self.series.iter().zip(&names).enumerate() {
            if number % columns == 0 {
                canvas.height += FONT + 5.0;
            }
            let x = (WIDTH - slot * columns as f64) / 2.0 + slot * (number % columns) as f64 + 8.0;
            let y = canvas.height - 0.35 * FONT;
            match series.mark {
                Mark::Bars => canvas.block(
                    [x + 14.0, y - 6.0],
                    [x + 26.0, y + 6.0],
                    COLOURS[number % COLOURS.len()],
                ),
                _ => series.trace(canvas, number, &[[x, y], [x + 28.0, y]], &[[x + 14.0, y]]),
            }
            canvas.text([x + KEY, canvas.height], "start", 0.0, name);
        }
        canvas.height += 12.0;
    }
}
