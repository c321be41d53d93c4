//! Cells with blanks in them, such as a process's name, in a table that blanks separate.

use super::marks::is_access;
use super::names::Name;
use crate::trace::text::numbers::{after_0x, hex, time};

#[derive(Clone, Copy, PartialEq)]
enum CellType {
    Mark,
    Prefixed,
    Number,
    Text,
}

fn kind(cell: &[u8]) -> CellType {
    match cell.strip_suffix(b":").unwrap_or(cell) {
        cell if is_access(cell) => CellType::Mark,
        cell if after_0x(cell).is_some() => CellType::Prefixed,
        cell if hex(cell).is_ok() || time(cell).is_ok() => CellType::Number,
        _ => CellType::Text,
    }
}

/// What a row looks like when none of its cells has a blank.
#[derive(Clone, Default)]
pub struct UsualRow {
    /// Of each column, if its cells agree.
    kinds: Vec<Option<CellType>>,
    /// The columns that may take the extra words, the likeliest first.
    takers: Vec<usize>,
}

impl UsualRow {
    pub fn new(names: &[Name], rows: &[Vec<&[u8]>]) -> Self {
        let mut widths: Vec<usize> = rows.iter().map(Vec::len).collect();
        widths.sort_unstable();
        // Without a header, a few short lines do not set the width.
        let low = widths.get(rows.len() / 10).copied().unwrap_or(0);
        let width = if names.is_empty() { low } else { names.len() };
        let kind_at = |at: usize| {
            let usual = rows.iter().filter(|row| row.len() == width);
            let kinds = Vec::from_iter(usual.map(|row| kind(row[at])));
            let text = kinds.iter().find(|&&kind| kind == CellType::Text);
            let agree = kinds.windows(2).all(|pair| pair[0] == pair[1]);
            text.or(kinds.first().filter(|_| agree)).copied()
        };
        let kinds: Vec<_> = (0..width).map(kind_at).collect();
        let is_named = |at: usize| names.get(at).is_some_and(Name::is_text);
        let is_text = |&at: &usize| kinds[at].map_or(is_named(at), |kind| kind == CellType::Text);
        let mut takers: Vec<usize> = (0..width).filter(is_text).collect();
        takers.sort_by_key(|&at| !is_named(at));
        if names.is_empty() && !takers.is_empty() {
            // The extra words may well be further columns.
            takers.insert(0, width);
        }
        Self { kinds, takers }
    }

    /// The usual width, if extra words could move any of the first so many columns.
    pub fn width_within(&self, columns: usize) -> Option<usize> {
        (self.takers.iter().any(|&at| at < columns)).then_some(self.kinds.len())
    }

    /// Joins a row's extra words into the one cell that leaves the others as they usually are.
    pub fn join<'a>(&self, line: &'a [u8], cells: &mut Vec<&'a [u8]>) {
        let extra = cells.len().saturating_sub(self.kinds.len());
        let fits = |taker: usize| {
            self.kinds.iter().enumerate().all(|(at, usual)| {
                let cell = cells[at + if at > taker { extra } else { 0 }];
                usual.is_none_or(|usual| usual == CellType::Text || usual == kind(cell))
            })
        };
        let taker = self.takers.iter().find(|&&at| extra > 0 && fits(at));
        if let Some(&at) = taker.filter(|&&at| at < self.kinds.len()) {
            let offset = |cell: &[u8]| cell.as_ptr().addr() - line.as_ptr().addr();
            let last = cells[at + extra];
            cells[at] = &line[offset(cells[at])..offset(last) + last.len()];
            cells.drain(at + 1..=at + extra);
        }
    }
}
