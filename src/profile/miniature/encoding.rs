//! The miniature as bytes: columns of unsigned LEB128 numbers, which compress well.
//!
//! Five numbers come first: the pages that the budget grows to keep (not in format 2), its records,
//! the sampled share as the bits of an `f64`, 1 if format 2 left out stretches of time, and the
//! number of records.
//!
//! | column | a record's |
//! |---|---|
//! | 1 | page times 2, plus 1 if its first access writes. Pages are numbered by first touch |
//! | 2, 3 | further reads, and further writes |
//! | 4 | start, less that of the record before. Times are in accesses of the whole trace |
//! | 5 | time from its first access to its last |

use super::sample::{Coverage, Miniature};
use super::visit::{Span, Visit};
use crate::memory::ReadWrite;
use crate::profile::contents::Budget;
use crate::trace::Touch;

/// The numbers that a record takes.
const COLUMNS: usize = 5;

fn put(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

/// The next number, if it is whole and fits its type.
fn next<T: TryFrom<u64>>(bytes: &mut &[u8]) -> Option<T> {
    let mut number = 0;
    for shift in (0..63).step_by(7) {
        let byte = *bytes.split_off_first()?;
        number |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return number.try_into().ok();
        }
    }
    None
}

fn column<T: TryFrom<u64>>(bytes: &mut &[u8], length: usize) -> Option<Vec<T>> {
    (0..length).map(|_| next(bytes)).collect()
}

impl Miniature {
    pub fn encode(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        let visits = || self.visits.iter();
        let touches =
            visits().map(|v| (v.touch.page() as u64) << 1 | u64::from(v.touch.is_write()));
        let starts = self.spans.iter().map(|span| span.start);
        let gaps = starts.scan(0, |before, start| {
            Some(start - std::mem::replace(before, start))
        });
        [
            self.budget().pages,
            self.budget().records,
            self.share().to_bits(),
            self.has_gaps().into(),
            self.len() as u64,
        ]
        .into_iter()
        .chain(touches)
        .chain(visits().map(|visit| visit.further.read.into()))
        .chain(visits().map(|visit| visit.further.write.into()))
        .chain(gaps)
        .chain(self.spans.iter().map(|span| span.length.into()))
        .for_each(|number| put(&mut bytes, number));
        bytes
    }

    /// `None` unless the bytes are a miniature of a trace with this footprint, this warm-up and
    /// this many accesses after it.
    pub fn decode(
        mut bytes: &[u8],
        version: u32,
        [footprint, warmup, accesses]: [u64; 3],
    ) -> Option<Self> {
        let bytes = &mut bytes;
        let budget = Budget {
            pages: if version > 2 { next(bytes)? } else { 0 },
            records: next(bytes)?,
        };
        let share = f64::from_bits(next(bytes)?);
        let has_gaps = *[false, true].get(next::<usize>(bytes)?)?;
        let length: usize = next(bytes)?;
        if length as u64 > Budget::MAX_RECORDS || length > bytes.len() / COLUMNS {
            return None;
        }
        let touches: Vec<u32> = column(bytes, length)?;
        let (reads, writes) = (column(bytes, length)?, column(bytes, length)?);
        let visit = |(touch, (read, write)): (u32, (u16, u16))| Visit {
            touch: Touch::new(touch >> 1, touch & 1 == 1),
            further: ReadWrite { read, write },
        };
        let further = reads.into_iter().zip(writes);
        let visits: Vec<Visit> = touches.into_iter().zip(further).map(visit).collect();
        let (gaps, lengths) = (column::<u64>(bytes, length)?, column(bytes, length)?);
        let mut start = 0u64;
        let span = |(gap, length)| {
            start = start.saturating_add(gap);
            Span { start, length }
        };
        let spans: Vec<Span> = gaps.into_iter().zip(lengths).map(span).collect();

        let end = warmup.checked_add(accesses)?;
        // For each page, the earliest time that its next visit may start at.
        let (mut free_from, mut sampled) = (Vec::new(), 0);
        for (visit, span) in visits.iter().zip(&spans) {
            if visit.touch.page() == free_from.len() {
                free_from.push(0);
            }
            let last = span.start.saturating_add(span.length.into());
            let free_from = free_from.get_mut(visit.touch.page())?;
            if span.start < *free_from || last >= end || visit.repeats() > span.length {
                return None;
            }
            *free_from = last + 1;
            sampled += 1 + u64::from(visit.repeats());
        }
        let (pages, in_sample) = (free_from.len() as f64, (share * footprint as f64).round());
        let is_possible = bytes.is_empty()
            && spans.is_sorted_by(|a, b| a.start < b.start)
            && (0.0..=1.0).contains(&share)
            && if has_gaps {
                pages <= in_sample
            } else {
                pages == in_sample
            }
            && if has_gaps || share < 1.0 {
                sampled < end
            } else {
                sampled == end
            };
        let coverage = Coverage { share, has_gaps };
        is_possible.then(|| Self::assemble(budget, coverage, warmup, visits, spans))
    }
}
