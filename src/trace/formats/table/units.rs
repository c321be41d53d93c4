//! Whether the addresses and sizes that a layout reads could mean something else.

use super::doubt::Doubt;
use super::layout::Layout;
use super::names;
use super::sample::TableSample;
use crate::trace::record::SECTOR_BYTES;
use crate::trace::text::numbers::hex;
use crate::trace::text::sample::mostly;
use crate::trace::{Columns, Radix, Unit};

/// A cache line, which is the most that a processor asks for at once.
const LINE: u64 = 64;
/// A file system's block, in sectors, and a processor's word, in bytes.
const BLOCK: u64 = 8;
/// A disk of 32 TiB has so many sectors. The stacks and heaps of a process lie higher.
const MOST_SECTORS: u64 = 1 << 36;
/// Fewer addresses than this may all be 0 by chance.
const TELLING_ROWS: usize = 8;

pub fn doubt(table: &TableSample<'_>, layout: &Layout, given: &Columns) -> Option<Doubt> {
    let addresses = table.column(layout.address);
    let is_void = addresses.mostly(|cell| matches!(hex(cell), Ok(0 | u64::MAX)));
    let of_addresses = (addresses.0.len() >= TELLING_ROWS && is_void).then(|| Doubt {
        refuses: given.address.is_none(),
        ..Doubt::new(
            "the addresses are nearly all 0 or -1, so the tracer had none; name another column in \
             ``address_column``, or trace again",
        )
    });
    of_addresses.or_else(|| units(table, layout, given))
}

/// Block traces count in bytes or in sectors, and often do not say which.
fn units(table: &TableSample<'_>, layout: &Layout, given: &Columns) -> Option<Doubt> {
    let requests = Vec::from_iter(layout.beside(table, layout.size?, Radix::Decimal));
    let are = |test: fn(u64, u64) -> bool| mostly(&requests, |&(first, size)| test(first, size));
    let is_disk = |&at: &usize| table.name(at).rank(names::DEVICE).is_some();
    let has_disks = layout.devices.iter().any(is_disk);
    let has_whole_sizes = layout.size_scale > Some(1) || are(|_, size| size % SECTOR_BYTES == 0);
    // A processor's accesses and a cache's are aligned to their sizes. A disk's need not be.
    let is_aligned = are(|first, size| size <= BLOCK || first % size == 0);
    let is_storage = layout.is_storage || has_disks && !is_aligned;
    let may_be_sectors = if is_storage {
        let are_lines = is_aligned && are(|_, size| size == LINE);
        (has_disks || are(|_, size| size % BLOCK == 0)) && !are_lines
    } else {
        let is_unnamed = table.name(layout.address).rank(names::ADDRESS).is_none();
        let splits_line = |&(first, size): &(u64, u64)| size >= LINE && first % LINE != 0;
        (is_unnamed || requests.iter().any(splits_line))
            && !is_aligned
            && !has_whole_sizes
            && are(|first, size| (first | size) % BLOCK == 0 && first < MOST_SECTORS)
    } && layout.radix == Radix::Decimal;
    let has_whole_addresses = are(|first, _| first % SECTOR_BYTES == 0);
    if layout.address_scale.is_none() && may_be_sectors && !has_whole_addresses {
        let problem = "the addresses seem to be a disk's, and as bytes are not whole sectors";
        return Some(Doubt {
            refuses: is_storage || given.address.is_none(),
            ..Doubt::new(problem).fixed(
                "the addresses count sectors",
                &[("address_unit", &Unit::Sector)],
                "if the addresses count bytes, give ``address_unit`` byte",
            )
        });
    }
    let may_be_larger = match layout.address_unit {
        Unit::Byte => may_be_sectors && is_storage && given.address_unit.is_none(),
        Unit::Sector => true,
        Unit::Page => !are(|_, size| size % LINE == 0 || size == 1),
    };
    let (shown, unit) = (
        table.shown(layout.size?),
        layout.address_unit.max(Unit::Sector),
    );
    (may_be_larger && !has_whole_sizes && layout.size_scale.is_none()).then(|| {
        let problem = format!("as bytes, the sizes in column {shown} are not whole {unit}s");
        Doubt::new(problem).fixed(
            format!("the sizes count {unit}s"),
            &[("size_unit", &unit)],
            "if the sizes count bytes, give ``size_unit`` byte",
        )
    })
}
