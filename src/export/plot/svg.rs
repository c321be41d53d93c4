//! A page as SVG, with one unit to a point.

use std::f64::consts::TAU;

use super::frame::{Area, Frame, LabelledScale, Pen, Stroke};
use super::layout::{COLOUR_BAR, Page, PlacedPanel, SLANT, TICK, TICK_ROOM};
use super::legend::{KEY, KEY_GAP};
use super::palette::{
    BAND_OPACITY, Colour, GRID, INK, LINE_WIDTH, MARKER_RADIUS, Marker, RING_RADIUS, SHADES,
};
use super::text::{FONT_SIZE, LINE};
use crate::base::escape;

/// From the top of a line of text to its baseline.
const ASCENT: f64 = 0.95 * FONT_SIZE;
/// From the middle of a digit to its baseline.
const HALF_DIGIT: f64 = 0.36 * FONT_SIZE;
const HAIRLINE: f64 = 0.5;
/// The sine and the cosine of a text's angle.
const LEVEL: [f64; 2] = [0.0, 1.0];
const UPRIGHT: [f64; 2] = [1.0, 0.0];

pub fn document(page: &Page) -> String {
    let mut svg = Svg::default();
    page.panels.iter().for_each(|panel| svg.panel(panel));
    let ([width, height], body) = ([page.width, page.height].map(length), svg.0);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}pt\" height=\"{height}pt\" \
         viewBox=\"0 0 {width} {height}\" font-family=\"Helvetica, Arial, sans-serif\" \
         font-size=\"{FONT_SIZE}\" fill=\"{INK}\">\n\
         <rect width=\"{width}\" height=\"{height}\" fill=\"white\"/>\n{body}</svg>\n"
    )
}

/// To a hundredth of a point, which no print can show.
fn length(points: f64) -> f64 {
    (100.0 * points).round() / 100.0 + 0.0
}

fn listed(points: impl IntoIterator<Item = [f64; 2]>) -> String {
    let pair = |[x, y]: [f64; 2]| format!("{},{}", length(x), length(y));
    points.into_iter().map(pair).collect::<Vec<_>>().join(" ")
}

/// The corners of a regular polygon. The first is at the top, or `turn` of a side past it.
fn polygon([x, y]: [f64; 2], radius: f64, corners: u32, turn: f64) -> Vec<[f64; 2]> {
    let corner = |k: u32| {
        let (sin, cos) = libm::sincos(TAU * (f64::from(k) + turn) / f64::from(corners));
        [x + radius * sin, y - radius * cos]
    };
    (0..corners).map(corner).collect()
}

#[derive(Default)]
struct Svg(String);

impl Svg {
    /// `anchor` is `start`, `middle` or `end`.
    fn text(&mut self, at: [f64; 2], anchor: &str, [sin, cos]: [f64; 2], text: &str) {
        let ([x, y], text) = (at.map(length), escape::xml(text));
        let place = match [sin, cos] {
            LEVEL => format!("x=\"{x}\" y=\"{y}\""),
            _ => format!("transform=\"matrix({cos} -{sin} {sin} {cos} {x} {y})\""),
        };
        self.0 += &format!("<text {place} text-anchor=\"{anchor}\">{text}</text>\n");
    }

    /// Centred lines of text, down from `top`.
    fn lines(&mut self, [middle, top]: [f64; 2], lines: &[String]) {
        for (row, line) in (0..).map(f64::from).zip(lines) {
            self.text([middle, top + LINE * row + ASCENT], "middle", LEVEL, line);
        }
    }

    /// The same, read upward, and rightward from `left`.
    fn upright_lines(&mut self, [left, middle]: [f64; 2], lines: &[String]) {
        for (row, line) in (0..).map(f64::from).zip(lines) {
            self.text(
                [left + LINE * row + ASCENT, middle],
                "middle",
                UPRIGHT,
                line,
            );
        }
    }

    fn line(&mut self, points: &[[f64; 2]], colour: Colour, width: f64, dashes: &[f64]) {
        let dashes: Vec<String> = dashes.iter().map(f64::to_string).collect();
        let dashes = if dashes.is_empty() {
            String::new()
        } else {
            format!(" stroke-dasharray=\"{}\"", dashes.join(" "))
        };
        self.0 += &format!(
            "<polyline points=\"{}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\" \
             stroke-linejoin=\"round\"{dashes}/>\n",
            listed(points.iter().copied())
        );
    }

    fn hairline(&mut self, points: &[[f64; 2]]) {
        self.line(points, INK, HAIRLINE, &[]);
    }

    /// The rectangle between two corners.
    fn block(&mut self, from: [f64; 2], to: [f64; 2], colour: Colour) {
        let ([x0, y0], [x1, y1]) = (from.map(length), to.map(length));
        let (x, y) = (x0.min(x1), y0.min(y1));
        let [width, height] = [x1 - x0, y1 - y0].map(|side| length(side.abs()));
        self.0 += &format!(
            "<rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" fill=\"{colour}\"/>\n"
        );
    }

    fn outline(&mut self, [left, top]: [f64; 2], [right, bottom]: [f64; 2]) {
        let corners = [[left, top], [right, top], [right, bottom], [left, bottom]];
        self.hairline(&[&corners[..], &corners[..1]].concat());
    }

    fn bar(&mut self, from: [f64; 2], to: [f64; 2], pen: Pen) {
        self.block(from, to, pen.look.fill());
        self.outline(from, to);
    }

    /// Every shape has about the same area.
    fn marker(&mut self, at: [f64; 2], pen: Pen) {
        let (corners, turn, size) = match pen.look.marker() {
            Marker::Circle => (16, 0.0, 1.0),
            Marker::Triangle => (3, 0.0, 1.35),
            Marker::Square => (4, 0.5, 1.2),
            Marker::Diamond => (4, 0.0, 1.25),
            Marker::Pentagon => (5, 0.0, 1.15),
        };
        let points = listed(polygon(at, size * MARKER_RADIUS, corners, turn));
        let colour = pen.look.colour();
        self.0 += &format!("<polygon points=\"{points}\" fill=\"{colour}\"/>\n");
    }

    fn trace(&mut self, pen: Pen, line: &[[f64; 2]], markers: &[[f64; 2]]) {
        if pen.has_line {
            self.line(line, pen.look.colour(), LINE_WIDTH, pen.look.dashes());
        }
        if pen.has_markers {
            markers.iter().for_each(|&at| self.marker(at, pen));
        }
    }

    fn panel(&mut self, panel: &PlacedPanel) {
        self.lines([panel.middle, panel.top], &panel.title);
        let legend = &panel.legend;
        let rows = legend.entries.chunks(legend.columns.len().max(1));
        for (row, entries) in (0..).map(f64::from).zip(rows) {
            let mut x = panel.middle - legend.width() / 2.0;
            let y = panel.legend_top() + LINE * (row + 0.5);
            for ((name, pen), column) in entries.iter().zip(&legend.columns) {
                if pen.is_bar {
                    self.bar([x + KEY - 9.0, y - 2.8], [x + KEY, y + 2.8], *pen);
                }
                self.trace(*pen, &[[x, y], [x + KEY, y]], &[[x + KEY / 2.0, y]]);
                self.text([x + KEY + KEY_GAP, y + HALF_DIGIT], "start", LEVEL, name);
                x += column;
            }
        }
        panel.frames.iter().for_each(|frame| self.frame(frame));
    }

    fn frame(&mut self, frame: &Frame) {
        let Area {
            left,
            right,
            top,
            bottom,
        } = frame.area;
        for (value, name) in &frame.y.scale.ticks {
            let y = bottom - frame.area.height() * frame.y.scale.share(*value);
            self.line(&[[left, y], [right, y]], GRID, HAIRLINE, &[]);
            self.hairline(&[[left - TICK, y], [left, y]]);
            if frame.names_y_ticks {
                self.text([left - TICK_ROOM, y + HALF_DIGIT], "end", LEVEL, name);
            }
        }
        for (value, name) in &frame.x.scale.ticks {
            let x = left + frame.area.width() * frame.x.scale.share(*value);
            self.hairline(&[[x, bottom], [x, bottom + TICK]]);
            let y = bottom + TICK_ROOM + 2.0 * HALF_DIGIT;
            if frame.is_slanted {
                self.text([x + HALF_DIGIT, y - 1.0], "end", SLANT, name)
            } else {
                self.text([x, y + 0.5], "middle", LEVEL, name)
            }
        }
        let label_top = bottom + frame.tick_depth();
        self.lines([left.midpoint(right), label_top], &frame.x.label);
        let label_left = left - frame.y.breadth();
        self.upright_lines([label_left, top.midpoint(bottom)], &frame.y.label);

        for cell in &frame.cells {
            self.block(frame.place(cell.from), frame.place(cell.to), cell.colour);
        }
        let is_banded = |stroke: &&Stroke| stroke.pen.has_line && stroke.has_margins();
        for stroke in frame.strokes.iter().filter(is_banded) {
            self.0 += &format!(
                "<polygon points=\"{}\" fill=\"{}\" fill-opacity=\"{BAND_OPACITY}\"/>\n",
                listed(stroke.band().map(|point| frame.place(point))),
                stroke.pen.look.colour()
            );
        }
        self.hairline(&[[left, top], [left, bottom], [right, bottom]]);
        frame.strokes.iter().for_each(|s| self.stroke(frame, s));
        for tag in &frame.tags {
            let [point, [x, y]] = frame.places_of(tag);
            let ring = polygon(point, RING_RADIUS, 24, 0.0);
            self.hairline(&[&ring[..], &ring[..1]].concat());
            self.text([x, y + HALF_DIGIT], "middle", LEVEL, &tag.text);
        }
        if let Some(bar) = &frame.colour_bar {
            self.outline([left, top], [right, bottom]);
            self.colour_bar(frame.area, bar);
        }
    }

    fn stroke(&mut self, frame: &Frame, stroke: &Stroke) {
        for dot in &stroke.dots {
            let ([x, y], half) = (dot.at, stroke.bar_width / 2.0);
            if stroke.pen.is_bar {
                let foot = frame.place([x - half, frame.y.scale.clamp(0.0)]);
                self.bar(foot, frame.place([x + half, y]), stroke.pen);
            }
            if !stroke.pen.has_line && dot.interval[0] < dot.interval[1] {
                let ends = dot.interval.map(|end| frame.place([x, end]));
                self.hairline(&ends);
                for [x, y] in ends {
                    self.hairline(&[[x - 1.5, y], [x + 1.5, y]]);
                }
            }
        }
        let places: Vec<[f64; 2]> = stroke.dots.iter().map(|d| frame.place(d.at)).collect();
        self.trace(stroke.pen, &places, &places);
    }

    fn colour_bar(&mut self, beside: Area, bar: &LabelledScale) {
        let [left, right] = COLOUR_BAR.map(|offset| beside.right + offset);
        let height_of = |share: f64| beside.bottom - beside.height() * share;
        for share in (0..SHADES).map(|shade| f64::from(shade) / f64::from(SHADES)) {
            // Each shade runs to the top, under the later ones, so no seam can show.
            let colour = Colour::shade(share);
            self.block([left, height_of(share)], [right, beside.top], colour);
        }
        self.outline([left, beside.top], [right, beside.bottom]);
        for (value, name) in &bar.scale.ticks {
            let y = height_of(bar.scale.share(*value));
            self.hairline(&[[right, y], [right + TICK, y]]);
            self.text([right + TICK_ROOM, y + HALF_DIGIT], "start", LEVEL, name);
        }
        let label_left = right + bar.breadth() - LINE * bar.label.len() as f64;
        self.upright_lines([label_left, height_of(0.5)], &bar.label);
    }
}
