//! Axes: their scales and ticks, and the frame that two of them make.

use super::canvas::{Canvas, FONT, INK, WIDTH, fitted, text_width};
use crate::export::significant;

const PLOT_HEIGHT: f64 = 230.0;

#[derive(Clone)]
pub(crate) struct Axis {
    pub label: String,
    kind: Kind,
}

#[derive(Clone)]
enum Kind {
    /// Linear, or logarithmic if the values span a wide range.
    Spanning,
    FromZero,
    /// The values 0, 1, 2 and so on stand for these names.
    Named(Vec<String>),
}

/// An axis that is fitted to its values.
pub struct Scale {
    ends: [f64; 2],
    is_log: bool,
    pub ticks: Vec<(f64, String)>,
}

/// A tick's number, with k, M, G or T for the thousands.
fn short(value: f64) -> String {
    let units = [(1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")];
    match units.iter().find(|unit| value.abs() >= unit.0) {
        _ if value != 0.0 && !(1e-4..1e15).contains(&value.abs()) => {
            format!("{:e}", significant(value, 6).parse().unwrap_or(value))
        }
        Some((size, unit)) => significant(value / size, 6) + unit,
        None => significant(value, 6),
    }
}

impl Axis {
    fn new(label: impl Into<String>, kind: Kind) -> Self {
        let label = label.into();
        Self { label, kind }
    }

    pub fn spanning(label: impl Into<String>) -> Self {
        Self::new(label, Kind::Spanning)
    }

    pub fn from_zero(label: impl Into<String>) -> Self {
        Self::new(label, Kind::FromZero)
    }

    pub fn named(label: impl Into<String>, names: Vec<String>) -> Self {
        Self::new(label, Kind::Named(names))
    }

    /// How many names it has.
    pub(super) fn places(&self) -> usize {
        if let Kind::Named(names) = &self.kind {
            names.len()
        } else {
            0
        }
    }

    pub(super) fn scale(&self, values: impl Iterator<Item = f64>) -> Scale {
        let range = values
            .filter(|value| value.is_finite())
            .fold(None, |range, value| {
                let [low, high] = range.unwrap_or([value; 2]);
                Some([value.min(low), value.max(high)])
            });
        let [low, high] = range.unwrap_or([0.0, 1.0]);
        match &self.kind {
            Kind::Named(names) => Scale {
                ends: [-0.5, names.len() as f64 - 0.5],
                is_log: false,
                ticks: (0..)
                    .map(f64::from)
                    .zip(names.iter().cloned())
                    .step_by(names.len().div_ceil(12).max(1))
                    .collect(),
            },
            Kind::Spanning if low > 0.0 && high > 25.0 * low => logarithmic(low, high),
            Kind::FromZero => linear(0.0, high),
            _ => linear(low, high),
        }
    }
}

fn linear(low: f64, high: f64) -> Scale {
    let margin = if high - low > 1e-5 * high.abs() {
        0.0
    } else {
        (0.05 * high.abs()).max(f64::from(high == 0.0))
    };
    let (low, high) = (
        if low >= 0.0 {
            (low - margin).max(0.0)
        } else {
            low - margin
        },
        high + margin,
    );
    let decade = 10f64.powf(((high - low) / 6.0).log10().floor());
    let step = [1.0, 2.0, 5.0]
        .into_iter()
        .find(|k| k * decade * 7.0 >= high - low)
        .unwrap_or(10.0)
        * decade;
    let [first, last] = [(low / step + 1e-9).floor(), (high / step - 1e-9).ceil()];
    let ticks = (0..=((last - first) as u32).min(12)).map(|k| (first + f64::from(k)) * step);
    Scale {
        ends: [first * step, last * step],
        is_log: false,
        ticks: ticks.map(|tick| (tick, short(tick))).collect(),
    }
}

fn logarithmic(low: f64, high: f64) -> Scale {
    let (first, last) = (low.log10().floor() as i32, high.log10().ceil() as i32);
    let multiples: &[f64] = if high < 2000.0 * low {
        &[1.0, 2.0, 5.0]
    } else {
        &[1.0]
    };
    let decades = (first..=last).step_by((last - first) as usize / 9 + 1);
    let ends = [low / 1.1, high * 1.1];
    let ticks = decades.flat_map(|decade| multiples.iter().map(move |k| k * 10f64.powi(decade)));
    Scale {
        ends,
        is_log: true,
        ticks: ticks
            .filter(|tick| (ends[0]..=ends[1]).contains(tick))
            .map(|tick| (tick, short(tick)))
            .collect(),
    }
}

impl Scale {
    /// Where a value lies, from 0 at one end to 1 at the other.
    pub fn share(&self, value: f64) -> f64 {
        let [low, high, value] =
            [self.ends[0], self.ends[1], value].map(|x| if self.is_log { x.ln() } else { x });
        (value - low) / (high - low)
    }

    pub fn widest_tick(&self) -> f64 {
        self.ticks
            .iter()
            .map(|tick| text_width(&tick.1))
            .fold(0.0, f64::max)
            .min(130.0)
    }
}

/// The rectangle that data is drawn in.
pub struct Frame {
    scales: [Scale; 2],
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

impl Frame {
    /// Draws both axes at the canvas's end, leaving `margin` free on the right.
    pub fn draw(
        canvas: &mut Canvas,
        [x_axis, y_axis]: [&Axis; 2],
        scales: [Scale; 2],
        margin: f64,
    ) -> Self {
        let frame = Self {
            left: 2.0 * FONT + 8.0 + scales[1].widest_tick(),
            right: WIDTH - margin,
            top: canvas.height,
            bottom: canvas.height + PLOT_HEIGHT,
            scales,
        };
        let Self {
            left,
            right,
            top,
            bottom,
            ..
        } = frame;
        let [across, up] = &frame.scales;
        for (value, name) in &up.ticks {
            let y = frame.place([across.ends[0], *value])[1];
            canvas.line(&[[left - 4.0, y], [right, y]], "#dddddd", 0.8, "none");
            canvas.text(
                [left - 7.0, y + 0.35 * FONT],
                "end",
                0.0,
                &fitted(name, 130.0),
            );
        }
        let is_crowded =
            (across.widest_tick() + 2.0) * across.ticks.len() as f64 > right - left + 30.0;
        for (value, name) in &across.ticks {
            let x = frame.place([*value, up.ends[0]])[0];
            canvas.line(&[[x, bottom], [x, bottom + 4.0]], INK, 0.8, "none");
            let (anchor, turn) = if is_crowded {
                ("end", -40.0)
            } else {
                ("middle", 0.0)
            };
            canvas.text(
                [x, bottom + FONT + 5.0],
                anchor,
                turn,
                &fitted(
                    name,
                    if is_crowded {
                        (1.25 * x).min(130.0)
                    } else {
                        130.0
                    },
                ),
            );
        }
        canvas.line(
            &[[left, top], [left, bottom], [right, bottom]],
            INK,
            0.8,
            "none",
        );
        canvas.text(
            [FONT + 3.0, top.midpoint(bottom)],
            "middle",
            -90.0,
            &y_axis.label,
        );
        canvas.height = bottom
            + 2.0 * FONT
            + 12.0
            + if is_crowded {
                0.6 * across.widest_tick()
            } else {
                0.0
            };
        canvas.text(
            [left.midpoint(right), canvas.height],
            "middle",
            0.0,
            &x_axis.label,
        );
        canvas.height += 8.0;
        frame
    }

    pub fn place(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let across = self.left + (self.right - self.left) * self.scales[0].share(x);
        [
            across,
            self.bottom - (self.bottom - self.top) * self.scales[1].share(y),
        ]
    }
}
