//! A table for a paper: human headings, aligned digits, and a float that fits its column.

use std::io::Write;
use std::ops::Range;

use super::cell::Cell;
use crate::Result;
use crate::base::escape;
use crate::base::text::capitalised;
use crate::base::typeset::{filled, letter_width};
use crate::memory::split_unit;

/// The widths in points of one column of an IEEE page, and of both.
const COLUMN: f64 = 252.0;
const PAGE: f64 = 516.0;
/// The most and the least space on each side of a cell.
const PADDING: [f64; 2] = [5.0, 2.5];
const DIGITS: i32 = 4;

/// How a column's numbers are rounded.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Rounding {
    /// A setting, which is shown as it is.
    Exact,
    /// A result, which gets the same decimals in each row and perhaps a power of ten.
    Significant,
}

pub(crate) struct PaperColumn {
    /// With any unit in brackets at its end.
    pub heading: String,
    pub rounding: Rounding,
    pub cells: Vec<Cell>,
    /// Each cell's relative margin, or none at all.
    pub margins: Vec<Option<f64>>,
}

pub(crate) struct PaperTable {
    /// Plain text.
    pub caption: String,
    /// For `\ref`. Letters that LaTeX would act on become hyphens.
    pub label: String,
    pub columns: Vec<PaperColumn>,
    /// The rows that have a rule above them.
    pub rules: Vec<usize>,
}

/// Some LaTeX, and about how wide it is in points.
#[derive(Clone, Default)]
struct Set {
    latex: String,
    width: f64,
}

impl Set {
    fn text(text: &str) -> Self {
        let latex = escape::latex(text);
        let shown = if text.is_ascii() { text } else { &latex };
        Self {
            width: shown.chars().map(width).sum(),
            latex,
        }
    }

    /// `like` is text of about the same width.
    fn math(math: &str, like: &str) -> Self {
        Self {
            latex: format!("${math}$"),
            ..Self::text(like)
        }
    }

    fn then(self, next: Self) -> Self {
        Self {
            latex: self.latex + &next.latex,
            width: self.width + next.width,
        }
    }
}

/// A letter's width at `\footnotesize`.
fn width(letter: char) -> f64 {
    /// Computer Modern's 8-point letters are wider than its 10-point ones scaled down.
    const FOOTNOTE_SCALE: f64 = 0.85;
    FOOTNOTE_SCALE * letter_width(letter, true)
}

fn order_of(size: f64) -> i32 {
    libm::log10(size).floor() as i32
}

/// The power of ten that goes into a column's heading, and the decimals of its cells.
fn scale(rounding: Rounding, numbers: &[f64]) -> (i32, usize) {
    let sizes = numbers
        .iter()
        .map(|x| x.abs())
        .filter(|x| x.is_finite() && *x > 0.0);
    let (Some(least), Some(most)) = (
        sizes.clone().reduce(f64::min),
        sizes.clone().reduce(f64::max),
    ) else {
        return (0, 0);
    };
    if rounding == Rounding::Exact {
        let decimals = |x: f64| {
            x.to_string()
                .split_once('.')
                .map_or(0, |parts| parts.1.len())
        };
        let needed = sizes.map(decimals).max().unwrap_or(0);
        return (
            0,
            needed.min((DIGITS - 1 - order_of(least)).max(0) as usize),
        );
    }
    let power = match order_of(most) {
        -2..=4 => 0,
        order => 3 * order.div_euclid(3),
    };
    if power == 0 && sizes.clone().all(|x| x.fract() == 0.0) {
        return (0, 0);
    }
    // The largest gets its digits, and the smallest up to two more decimals to get three.
    let for_most = (DIGITS - 1 - (order_of(most) - power)).max(0);
    let for_least = 2 - (order_of(least) - power);
    (power, for_least.clamp(for_most, for_most + 2) as usize)
}

fn number(value: f64, decimals: usize) -> Set {
    let digits = format!("{:.decimals$}", value.abs());
    let size = if value.is_finite() {
        Set::text(&digits)
    } else {
        Set::math("\\infty", "00")
    };
    if value < 0.0 && digits.contains(|c| !"0.".contains(c)) {
        Set::math("-", "+").then(size)
    } else {
        size
    }
}

/// A column ready to print.
struct SetColumn {
    alignment: char,
    heading: Vec<Set>,
    cells: Vec<Set>,
}

impl SetColumn {
    fn new(column: &PaperColumn) -> Self {
        let numbers: Vec<f64> = column.cells.iter().filter_map(Cell::number).collect();
        let (power, decimals) = scale(column.rounding, &numbers);
        let unit = libm::exp10(power.into());
        let half_widths = column
            .cells
            .iter()
            .zip(&column.margins)
            .map(|(cell, margin)| {
                Some(number(
                    (cell.number().filter(|x| x.is_finite())? * (*margin)?).abs() / unit,
                    decimals,
                ))
            });
        let half_widths: Vec<Option<Set>> = half_widths.collect();
        let widest = half_widths
            .iter()
            .flatten()
            .max_by(|a, b| a.width.total_cmp(&b.width));
        let widest = widest.filter(|_| {
            half_widths
                .iter()
                .flatten()
                .any(|set| set.latex.contains(|c| !"0.".contains(c)))
        });
        let plus_minus = |set: &Set| Set::math("\\,\\pm\\,", "+i.").then(set.clone());
        let cell = |(row, cell): (usize, &Cell)| {
            let value = match cell {
                Cell::Null => Set {
                    latex: "--".to_owned(),
                    ..Set::text("0")
                },
                Cell::Number(value) => number(value / unit, decimals),
                Cell::Fixed(value, decimals) => number(*value, *decimals),
                Cell::Math(like, math) => Set::math(math, like),
                Cell::Flag(_) | Cell::Share(_) | Cell::Text(_) => Set::text(&cell.for_people()),
            };
            let Some(room) = widest.map(plus_minus) else {
                return value;
            };
            // Each margin takes the room of the widest, so that the values stay aligned.
            let own = half_widths[row]
                .as_ref()
                .map(plus_minus)
                .unwrap_or_default();
            let latex = if own.width == room.width {
                own.latex
            } else {
                format!("\\rlap{{{}}}\\hphantom{{{}}}", own.latex, room.latex)
            };
            value.then(Set { latex, ..room })
        };
        let cells: Vec<Set> = column.cells.iter().enumerate().map(cell).collect();
        let is_words = |cell: &Cell| matches!(cell, Cell::Text(text) if !text.starts_with(|c: char| c.is_ascii_digit()));
        Self {
            alignment: if column.cells.iter().any(is_words) {
                'l'
            } else {
                'r'
            },
            heading: heading(
                &column.heading,
                power,
                cells.iter().map(|set| set.width).fold(0.0, f64::max),
            ),
            cells,
        }
    }

    fn width(&self) -> f64 {
        self.heading
            .iter()
            .chain(&self.cells)
            .map(|set| set.width)
            .fold(0.0, f64::max)
    }
}

/// A heading's lines: its words, broken so as not to widen the column, and then its unit.
fn heading(label: &str, power: i32, room: f64) -> Vec<Set> {
    let (name, unit) = split_unit(label);
    let words: Vec<Set> = capitalised(name).split(' ').map(Set::text).collect();
    let scale = (power != 0).then(|| Set::math(&format!("10^{{{power}}}"), &format!("10{power}")));
    let unit = match (scale, unit.map(Set::text)) {
        (Some(scale), Some(unit)) => Some(scale.then(Set::text(" ")).then(unit)),
        (scale, unit) => scale.or(unit),
    };
    let unit = unit.map(|unit| Set::text("(").then(unit).then(Set::text(")")));
    let words = Vec::from_iter(words.into_iter().chain(unit));
    let room = words.iter().map(|set| set.width).fold(room, f64::max);
    let line = |range: Range<usize>| {
        let spaced = |line: Set, word| line.then(Set::text(" ")).then(word);
        words[range]
            .iter()
            .cloned()
            .reduce(spaced)
            .unwrap_or_default()
    };
    let lines = filled(words.len(), |range| line(range).width <= room);
    lines.into_iter().map(line).collect()
}

impl PaperTable {
    /// Writes a float for the booktabs package. It returns a note if one column is too narrow.
    pub fn write(&self, out: &mut dyn Write) -> Result<Option<String>> {
        let columns: Vec<SetColumn> = self.columns.iter().map(SetColumn::new).collect();
        let content: f64 = columns.iter().map(SetColumn::width).sum();
        let sides = 2.0 * (columns.len().max(2) - 1) as f64;
        let least = content + sides * PADDING[1];
        let (float, room) = if least <= COLUMN {
            ("table", COLUMN)
        } else {
            ("table*", PAGE)
        };
        let note = (least > COLUMN).then(|| {
            let verdict = if least <= PAGE {
                "needs two columns"
            } else {
                "is too wide even for two columns"
            };
            format!(
                "the table is about {least:.0} pt wide, and {verdict}; fewer fields would fit one"
            )
        });
        if let Some(note) = &note {
            writeln!(out, "% {}.", capitalised(note))?;
        }
        // Where there is room to spare, it leaves enough for a narrower class of document.
        let padding = ((0.9 * room - content) / sides).clamp(PADDING[1], PADDING[0]);
        let alignment: String = columns.iter().map(|column| column.alignment).collect();
        writeln!(out, "\\begin{{{float}}}[t]\n\\centering")?;
        writeln!(
            out,
            "\\caption{{{}}}",
            escape::latex(&capitalised(&self.caption))
        )?;
        let label = self.label.replace(
            |c: char| !c.is_ascii_alphanumeric() && !":._".contains(c),
            "-",
        );
        writeln!(out, "\\label{{{label}}}")?;
        writeln!(
            out,
            "\\footnotesize\n\\setlength{{\\tabcolsep}}{{{padding:.1}pt}}"
        )?;
        writeln!(
            out,
            "\\begin{{tabular}}{{@{{}}{alignment}@{{}}}}\n\\toprule"
        )?;
        let lines = columns
            .iter()
            .map(|column| column.heading.len())
            .max()
            .unwrap_or(0);
        for above in (0..lines).rev() {
            write_row(
                out,
                columns
                    .iter()
                    .map(|column| column.heading.iter().rev().nth(above)),
            )?;
        }
        for row in 0..columns.first().map_or(0, |column| column.cells.len()) {
            if row == 0 || self.rules.contains(&row) {
                writeln!(out, "\\midrule")?;
            }
            write_row(out, columns.iter().map(|column| column.cells.get(row)))?;
        }
        writeln!(out, "\\bottomrule\n\\end{{tabular}}\n\\end{{{float}}}")?;
        Ok(note)
    }
}

fn write_row<'a>(out: &mut dyn Write, cells: impl Iterator<Item = Option<&'a Set>>) -> Result<()> {
    let cells: Vec<&str> = cells
        .map(|cell| cell.map_or("", |set| &set.latex))
        .collect();
    Ok(writeln!(out, "{} \\\\", cells.join(" & "))?)
}
