//! The legend, which lies above the plots, where it can cover no data.

use super::frame::{Pen, Stroke};
use super::text::{LINE, shortened, widest};

/// The length of a sample line.
pub const KEY: f64 = 16.0;
/// From a sample to its name.
pub const KEY_GAP: f64 = 3.0;
/// From a name to the next sample.
pub const COLUMN_GAP: f64 = 7.0;

#[derive(Default, PartialEq)]
pub struct Legend {
    /// Row after row.
    pub entries: Vec<(String, Pen)>,
    /// The width of each column, with its sample and the gap after it.
    pub columns: Vec<f64>,
}

impl Legend {
    /// An entry for each name, in as few rows as fit. One name alone needs no legend.
    pub fn of<'a>(strokes: impl Iterator<Item = &'a Stroke>, room: f64) -> Self {
        let mut named: Vec<&Stroke> = Vec::new();
        for stroke in strokes.filter(|stroke| !stroke.name.is_empty()) {
            if named.iter().all(|other| other.name != stroke.name) {
                named.push(stroke);
            }
        }
        if named.len() < 2 {
            return Self::default();
        }
        named.sort_by_key(|stroke| stroke.pen.look.0);
        let entry = |s: &&Stroke| (shortened(&s.name, room - KEY - KEY_GAP), s.pen);
        let entries: Vec<(String, Pen)> = named.iter().map(entry).collect();
        let widths = |rows: usize| {
            let count = entries.len().div_ceil(rows);
            let names = |column| entries.iter().skip(column).step_by(count).map(|e| &e.0);
            let width = |column| KEY + KEY_GAP + widest(names(column)) + COLUMN_GAP;
            (0..count).map(width).collect::<Vec<f64>>()
        };
        let fits = |columns: &Vec<f64>| columns.iter().sum::<f64>() - COLUMN_GAP <= room;
        let columns = (1..entries.len()).map(widths).find(fits);
        let columns = columns.unwrap_or_else(|| widths(entries.len()));
        Self { entries, columns }
    }

    pub fn width(&self) -> f64 {
        self.columns.iter().sum::<f64>() - COLUMN_GAP
    }

    pub fn height(&self) -> f64 {
        LINE * self.entries.len().div_ceil(self.columns.len().max(1)) as f64
    }
}
