//! Whether a layout takes a table for what it is: its units, and the columns that it leaves unread.

use foldhash::HashMap;

use super::doubt::Doubt;
use super::layout::Layout;
use super::names::{self, Name};
use super::sample::TableSample;
use crate::trace::record::SECTOR_BYTES;
use crate::trace::text::numbers::{decimal, hex, prefixed};
use crate::trace::text::sample::{Column, mostly};
use crate::trace::{Columns, Radix, Unit};

/// What the stages of one request are called. The letters are blktrace's.
const STAGES: &str = "q g i d c queue insert issue dispatch submit complete done start begin end \
    finish enter exit req resp";

/// What an unread column must keep to, having been judged harmless only because it did so far.
#[derive(Clone)]
pub enum Bound {
    Same(Vec<u8>),
    AtMost(u64),
}

impl Bound {
    pub fn holds(&self, cell: &[u8]) -> bool {
        match self {
            Self::Same(value) => cell == value,
            Self::AtMost(most) => !prefixed(cell).is_ok_and(|number| number > *most),
        }
    }
}

pub struct Checks<'t, 'a> {
    table: &'t TableSample<'a>,
    layout: &'t Layout,
    given: &'t Columns,
    pub doubts: Vec<Doubt>,
    pub bounds: Vec<(usize, Bound)>,
}

impl<'t, 'a> Checks<'t, 'a> {
    pub fn run(table: &'t TableSample<'a>, layout: &'t Layout, given: &'t Columns) -> Self {
        let (doubts, bounds) = (Vec::new(), Vec::new());
        let mut checks = Self {
            table,
            layout,
            given,
            doubts,
            bounds,
        };
        let of_units = layout.size.and_then(|at| checks.units(at));
        checks.doubts = Vec::from_iter(checks.addresses().into_iter().chain(of_units));
        // Who names all four columns has looked at the rest.
        if [&given.address, &given.op, &given.size, &given.device].contains(&&None) {
            for at in layout.unread(table).into_iter().take(256) {
                let (name, column) = (table.name(at), table.column(at));
                let doubt = (checks.marks(at, name, &column))
                    .or_else(|| checks.totals(at, name, &column))
                    .or_else(|| checks.ends(at, name))
                    .or_else(|| checks.sizes(at, name, &column))
                    .or_else(|| checks.stages(at, name, &column))
                    .or_else(|| checks.devices(at, name, &column));
                checks.doubts.extend(doubt);
            }
        }
        checks
    }

    /// Each row's address as it is written, and its number in another column.
    fn pairs(&self, at: usize, radix: Radix) -> impl Iterator<Item = (u64, u64)> {
        let number = |radix, cell: &[u8]| match radix {
            Radix::Hex => hex(cell).ok(),
            Radix::Decimal => prefixed(cell).ok(),
        };
        self.table.rows.iter().filter_map(move |row| {
            let address = number(self.layout.radix, row.get(self.layout.address)?)?;
            Some((address, number(radix, row.get(at)?)?))
        })
    }

    fn addresses(&self) -> Option<Doubt> {
        let column = self.table.column(self.layout.address);
        let is_void = column.mostly(|cell| matches!(hex(cell), Ok(0 | u64::MAX)));
        let problem = "the addresses are nearly all 0 or -1, so the tracer had none; name another \
                       column in ``address_column``, or trace again";
        (column.0.len() >= 8 && is_void).then(|| Doubt::new(problem).faint_if(true))
    }

    /// Block traces count in bytes or in sectors, and often do not say which.
    fn units(&self, at: usize) -> Option<Doubt> {
        let (layout, pairs) = (self.layout, Vec::from_iter(self.pairs(at, Radix::Decimal)));
        let are = |test: fn(u64, u64) -> bool| mostly(&pairs, |pair| test(pair.0, pair.1));
        let is_disk = |&at: &usize| self.table.name(at).rank(names::DEVICE).is_some();
        let has_disks = layout.devices.iter().any(is_disk);
        let has_whole_sizes = layout.size_scale > Some(1) || are(|_, size| size % 512 == 0);
        // A processor's accesses and a cache's are aligned to their sizes. A disk's need not be.
        let is_aligned = are(|address, size| size <= 8 || address % size == 0);
        let is_storage = layout.is_storage || has_disks && !is_aligned;
        // File systems use blocks of eight sectors.
        let may_be_sectors = if is_storage {
            (has_disks || are(|_, size| size % 8 == 0))
                && !(is_aligned && are(|_, size| size == 64))
        } else {
            let is_unnamed = self
                .table
                .name(layout.address)
                .rank(names::ADDRESS)
                .is_none();
            let splits_line = pairs
                .iter()
                .any(|&(first, size)| size >= 64 && first % 64 != 0);
            (is_unnamed || splits_line)
                && !is_aligned
                && !has_whole_sizes
                && are(|address, size| (address | size) % 8 == 0 && address < 1 << 36)
        } && layout.radix == Radix::Decimal;
        if layout.address_scale.is_none() && may_be_sectors && !are(|first, _| first % 512 == 0) {
            let problem = "the addresses seem to be a disk's, and as bytes are not whole sectors";
            let otherwise = "if the addresses count bytes, give ``address_unit`` byte";
            let fix = [("address_unit", &Unit::Sector as _)];
            let doubt = Doubt::new(problem).faint_if(!is_storage);
            return Some(doubt.fixed("the addresses count sectors", &fix, otherwise));
        }
        let is_open = match layout.address_unit {
            Unit::Byte => may_be_sectors && is_storage && self.given.address_unit.is_none(),
            Unit::Sector => true,
            Unit::Page => !are(|_, size| size % 64 == 0 || size == 1),
        };
        let (shown, unit) = (self.table.shown(at), layout.address_unit.max(Unit::Sector));
        let doubt = Doubt::new(format!(
            "as bytes, the sizes in column {shown} are not whole {unit}s"
        ));
        let otherwise = "if the sizes count bytes, give ``size_unit`` byte";
        let premise = format!("the sizes count {unit}s");
        (is_open && !has_whole_sizes && layout.size_scale.is_none())
            .then(|| doubt.fixed(premise, &[("size_unit", &unit)], otherwise))
    }

    fn marks(&self, at: usize, name: &Name, column: &Column<'_>) -> Option<Doubt> {
        let is_open = self.layout.mark.is_none() && self.given.op.is_none();
        if !is_open || !column.is_bit() || name.is_harmless() || name.is_label() {
            return None;
        }
        let (shown, write) = (
            self.table.shown(at),
            name.yes_writes().unwrap_or(true) as u8,
        );
        let fix = [("op_column", &(at + 1) as _), ("write_marks", &write as _)];
        let otherwise = "if it marks a read, name the other in ``write_marks``, and if neither, \
                         give ``op_column`` none";
        let doubt = Doubt::new(format!("column {shown} may tell reads from writes")).faint_if(true);
        Some(doubt.fixed(format!("{write} marks a write"), &fix, otherwise))
    }

    fn totals(&mut self, at: usize, name: &Name, column: &Column<'_>) -> Option<Doubt> {
        let addresses = self.table.column(self.layout.address);
        let rows = addresses.0.len();
        let is_summary =
            self.layout.mark.is_none() && rows >= 4 && addresses.distinct().len() == rows;
        let is_paged = self.layout.address_unit == Unit::Page;
        // Beside an access, these are more often a cache's level or a running count.
        let are_totals = is_summary || is_paged && !Vec::from_iter(column.numbers()).is_sorted();
        let is_named = name.has(names::TOTAL_WORDS)
            && !name.joined.ends_with("id")
            && !name.has(names::SIZE_WORDS)
            && (!name.is_harmless() || are_totals && name.has("hit miss") && !name.has("level"));
        let is_likely = is_summary
            && is_paged
            && !name.is_harmless()
            && !name.is_label()
            && !name.has(names::SIZE_WORDS);
        let numbers: Vec<u64> = column.numbers().collect();
        let counts_rows = rows > 1 && numbers.is_sorted_by(|a, b| a < b);
        if !(is_named || is_likely) || !column.mostly(|cell| decimal(cell).is_ok()) || counts_rows {
            return None;
        } else if numbers.iter().all(|&number| number <= 1) {
            self.bounds
                .extend(is_named.then_some((at, Bound::AtMost(1))));
            return None;
        }
        let problem = format!(
            "column {} seems to count accesses, and totals do not keep their order; give a trace \
             with a row for each access, or remove the column if it counts something else",
            self.table.shown(at)
        );
        Some(Doubt::new(problem).faint_if(!is_named))
    }

    /// A request may be given by its two ends, of which the second may or may not be inside it.
    fn ends(&self, at: usize, name: &Name) -> Option<Doubt> {
        let layout = self.layout;
        let is_end = name.has("end last stop until") && !name.is_time_or_instruction();
        if !is_end || layout.size.is_some() || self.given.size.is_some() {
            return None;
        }
        let pairs = Vec::from_iter(self.pairs(at, layout.radix));
        let page = |address: u64| address.saturating_mul(layout.address_scale.unwrap_or(1)) / 4096;
        let crosses = |&(first, end): &(u64, u64)| page(first) < page(end.saturating_sub(1));
        (mostly(&pairs, |(first, end)| end >= first) && pairs.iter().any(crosses)).then(|| {
            Doubt::new(format!(
                "column {} seems to hold where each request ends; put its size in a column, or \
                 give ``size_column`` none to read only its first page",
                self.table.shown(at)
            ))
        })
    }

    fn sizes(&mut self, at: usize, name: &Name, column: &Column<'_>) -> Option<Doubt> {
        let (layout, is_named) = (self.layout, name.has(names::SIZE_WORDS));
        if layout.size.is_some()
            || self.given.size.is_some()
            || name.is_harmless() && !(is_named && name.has("value data"))
            || name.is_label()
        {
            return None;
        }
        let are_all =
            |unit: u64| column.mostly(|cell| prefixed(cell).is_ok_and(|size| size % unit == 0));
        let address_scale = layout.address_scale.unwrap_or(1);
        let counts_units = is_named
            || layout.address_unit == Unit::Sector
                && are_all(8)
                && column.distinct().len() > 1
                && !column.is_clock();
        let scale = if name.has("kb kib") {
            1 << 10
        } else if counts_units && !are_all(SECTOR_BYTES) {
            address_scale
        } else {
            1
        };
        let crosses = |(address, size): (u64, u64)| {
            size.saturating_mul(scale) > 4096 - address.wrapping_mul(address_scale) % 4096
        };
        if (counts_units || column.could_be_sizes()) && self.pairs(at, Radix::Decimal).any(crosses)
        {
            let (shown, otherwise) = (
                self.table.shown(at),
                "if it holds no sizes, give ``size_column`` none",
            );
            let doubt = Doubt::new(format!("column {shown} may hold sizes"));
            let premise = format!("column {} holds the sizes", at + 1);
            return Some(
                doubt
                    .fixed(premise, &[("size_column", &(at + 1))], otherwise)
                    .faint_if(!is_named),
            );
        }
        let most = column.numbers().max().filter(|_| is_named)?;
        self.bounds.push((at, Bound::AtMost(most.max(64 / scale))));
        None
    }

    /// Rows are stages if those with one value repeat the addresses of those with another.
    fn stages(&mut self, at: usize, name: &Name, column: &Column<'_>) -> Option<Doubt> {
        let (values, is_named) = (column.distinct(), name.has(names::STAGE_WORDS));
        let known = values
            .iter()
            .filter(|value| Name::new(value).has(STAGES))
            .count();
        if let ([value], 1, true) = (&values[..], known, is_named) {
            self.bounds.push((at, Bound::Same(value.to_vec())));
        }
        let changes = column
            .0
            .windows(2)
            .filter(|pair| pair[0] != pair[1])
            .count();
        let may_be =
            is_named || column.numbers().count() == 0 && !name.is_harmless() && !name.is_label();
        if values.len() > 12 || known < 2 && !(may_be && changes * 3 >= column.0.len().max(8)) {
            return None;
        }
        let mut tallies: HashMap<&[u8], [usize; 12]> = HashMap::default();
        for row in self
            .table
            .rows
            .iter()
            .filter(|row| row.len() > at.max(self.layout.address))
        {
            let value = values.binary_search(&row[at]).unwrap_or(0);
            tallies.entry(row[self.layout.address]).or_default()[value] += 1;
        }
        let are_paired = |a: usize, b: usize| {
            let sum = |pick: fn(usize, usize) -> usize| {
                tallies
                    .values()
                    .map(|rows| pick(rows[a], rows[b]))
                    .sum::<usize>()
            };
            let tenths = if known >= 2 { 5 } else { 9 };
            sum(usize::min) * 10 >= sum(usize::max) * tenths
                && sum(usize::max) * 8 >= column.0.len()
        };
        (0..values.len()).any(|a| (0..a).any(|b| are_paired(a, b))).then(|| {
            let problem = format!(
                "by column {}, each request seems to have a row for each of its stages; keep the \
                 rows of one stage, or remove the column if each row is a request",
                self.table.shown(at)
            );
            Doubt::new(problem).faint_if(known < 2)
        })
    }

    fn devices(&mut self, at: usize, name: &Name, column: &Column<'_>) -> Option<Doubt> {
        let is_measure = column.any(|cell| {
            cell.contains(&b'.')
                && cell[0].is_ascii_digit()
                && cell.iter().filter(|&&byte| byte == b'.').count() == 1
        });
        if self.given.device.is_some()
            || !(name.has(names::DEVICE_WORDS)
                || self.layout.is_storage && name.has(names::STORAGE_WORDS))
            || name.is_harmless()
            || name.has(names::SIZE_WORDS) && !name.is_label()
            || is_measure
        {
            return None;
        } else if let [value] = column.distinct()[..] {
            self.bounds.push((at, Bound::Same(value.to_vec())));
            return None;
        }
        let all = self
            .layout
            .devices
            .iter()
            .chain([&at])
            .map(|at| (at + 1).to_string());
        let doubt = Doubt::new(format!(
            "column {} may name devices, each with pages of its own",
            self.table.shown(at)
        ));
        let otherwise =
            "if it names none, leave it out of ``device_column``, or give ``device_column`` none";
        let fix = [("device_column", &Vec::from_iter(all).join(",") as _)];
        (!column.0.is_empty())
            .then(|| doubt.fixed(format!("column {} names devices", at + 1), &fix, otherwise))
    }
}
