//! ChampSim's binary instruction records, which have no magic number.

use super::Format;
use crate::trace::fields::{Parsed, refuse};
use crate::trace::sink::{Request, Sink};

/// Where a record keeps its addresses, as indices of little-endian 64-bit words.
pub struct Layout {
    pub bytes: usize,
    loads: std::ops::Range<usize>,
    stores: std::ops::Range<usize>,
}

static STANDARD: Layout = Layout {
    bytes: 64,
    stores: 2..4,
    loads: 4..8,
};

static CLOUDSUITE: Layout = Layout {
    bytes: 96,
    stores: 3..7,
    loads: 7..11,
};

/// After the instruction's address come `is_branch` and `branch_taken`, each 0 or 1.
fn has_branch_flags(record: &[u8]) -> bool {
    record.iter().skip(8).take(2).all(|&flag| flag <= 1)
}

impl Layout {
    /// Read at the wrong stride, empty address slots turn up where an instruction should be.
    fn fits(&self, sample: &[u8]) -> bool {
        let has_instruction = |record: &[u8]| record.iter().take(8).any(|&byte| byte != 0);
        let mut records = sample
            .chunks(self.bytes)
            .filter(|record| record.len() >= 10);
        sample.len() >= 10 && records.all(|r| has_instruction(r) && has_branch_flags(r))
    }

    pub fn decode<'a>(&self, record: &[u8], sink: &mut Sink) -> Parsed<'a, ()> {
        if !has_branch_flags(record) {
            return refuse(
                "its branch flags are not 0 or 1, so this is no ChampSim record of this layout; \
                 check --format (champsim is 64 bytes, cloudsuite 96)",
            );
        }
        let words = record.as_chunks().0;
        for (slots, is_write) in [(&self.loads, false), (&self.stores, true)] {
            for word in &words[slots.clone()] {
                match u64::from_le_bytes(*word) {
                    0 => {}
                    address => sink.request(Request::at(address, is_write))?,
                }
            }
        }
        sink.records += 1;
        Ok(())
    }
}

pub fn detect(sample: &[u8]) -> Option<Format> {
    let layouts = [
        (Format::Champsim, &STANDARD),
        (Format::Cloudsuite, &CLOUDSUITE),
    ];
    let fitting = layouts.iter().find(|(_, layout)| layout.fits(sample));
    fitting.map(|(format, _)| *format)
}

pub fn layout(format: Format, sample: &[u8]) -> &'static Layout {
    match (format, detect(sample)) {
        (Format::Cloudsuite, _) | (_, Some(Format::Cloudsuite)) => &CLOUDSUITE,
        _ => &STANDARD,
    }
}
