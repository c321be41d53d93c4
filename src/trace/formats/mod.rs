//! The trace formats, a file each.

mod alibaba;
mod blkparse;
pub(super) mod champsim;
mod dinero;
mod disksim;
mod dramsim;
mod dramsys;
mod drmemtrace;
mod gem5;
mod gem5_text;
mod lackey;
mod msr;
mod nvmain;
mod perf;
mod pin;
mod plain;
mod ramulator;
pub(super) mod ramulator2;
mod spc;
pub(super) mod table;
mod usimm;

use super::Format;
use super::syntax::Syntax;
use super::text::TextSyntax;

/// What every grammar's file needs.
mod prelude {
    pub(super) use crate::trace::record::{
        Cause, Device, Op, Parsed, Record, Region, SECTOR_BYTES, in_bytes,
    };
    pub(super) use crate::trace::text::sample::{
        Column, ParsedLine, Rows, are_few, is_one_of, mostly,
    };
    pub(super) use crate::trace::text::{
        ANY_MARK, Evidence, Fields, Grammar, Marks, READ_OR_WRITE, Remark, Separator, numbers,
    };

    pub const NOT_HEX: &str = "so long a list of addresses without a letter is hardly hex";
    pub const NOT_BLOCK_REQUESTS: &str = "its offsets and sizes are not whole sectors, in bytes";
}

/// Every spelling of the text formats with fixed columns. Of two that read a file alike, detection
/// takes the earlier.
pub(super) fn spellings() -> Vec<(Format, Box<dyn TextSyntax>)> {
    vec![
        (Format::Plain, Box::new(plain::Plain)),
        (Format::Ramulator, Box::new(ramulator::Ramulator)),
        (Format::Ramulator2, Box::new(ramulator2::LoadStore)),
        (Format::Dramsim, Box::new(dramsim::Dramsim)),
        (Format::Usimm, Box::new(usimm::Usimm)),
        (Format::Nvmain, Box::new(nvmain::Nvmain)),
        (Format::Lackey, Box::new(lackey::Lackey)),
        (Format::Lackey, Box::new(lackey::Sizeless)),
        (Format::Dramsys, Box::new(dramsys::Stl)),
        (Format::Pin, Box::new(pin::Pinatrace)),
        (Format::Dinero, Box::new(dinero::Traditional)),
        (Format::Dinero, Box::new(dinero::Extended)),
        (Format::Msr, Box::new(msr::Msr)),
        (Format::Disksim, Box::new(disksim::Disksim)),
        (Format::Spc, Box::new(spc::Spc)),
        (Format::Alibaba, Box::new(alibaba::Alibaba)),
        (Format::Gem5, Box::new(gem5_text::Decoded::default())),
        (Format::Gem5, Box::new(gem5_text::DebugLog)),
        (Format::Drmemtrace, Box::new(drmemtrace::View)),
        (Format::Perf, Box::new(perf::Report)),
        (Format::Perf, Box::new(perf::Script)),
        (Format::Blkparse, Box::new(blkparse::Blkparse)),
    ]
}

/// A file that a binary format has accepted.
pub(super) struct Binary {
    pub syntax: Box<dyn Syntax>,
    /// What comes before the first record.
    pub header_bytes: usize,
}

/// The binary format that a sample starts with the signature of.
pub(super) fn signed(sample: &[u8]) -> Option<Format> {
    let gem5 = gem5::has_signature(sample).then_some(Format::Gem5);
    gem5.or(drmemtrace::has_signature(sample).then_some(Format::Drmemtrace))
}

/// The binary format without a signature whose records a sample could be.
pub(super) use champsim::detect as unsigned;

/// `None` if the format is to be read as text.
pub(super) fn binary(
    format: Format,
    sample: &[u8],
    is_text: bool,
) -> Result<Option<Binary>, &'static str> {
    let (syntax, header_bytes): (Box<dyn Syntax>, _) = match format {
        Format::Champsim | Format::Cloudsuite => (champsim::syntax(format, sample), 0),
        _ if is_text => return Ok(None),
        Format::Gem5 => (Box::new(gem5::Packets), gem5::header_bytes(sample)?),
        Format::Drmemtrace => (Box::new(drmemtrace::Entries), 0),
        _ => return Ok(None),
    };
    Ok(Some(Binary {
        syntax,
        header_bytes,
    }))
}
