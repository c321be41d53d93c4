//! The columns that a layout leaves unread. Each that looks as if it matters gets one doubt, which is
//! a warning unless its name says that the rows are not accesses.

use foldhash::HashMap;

use super::doubt::Doubt;
use super::layout::Layout;
use super::names::{self, Name};
use super::sample::TableSample;
use crate::trace::text::numbers::decimal;
use crate::trace::text::sample::Column;
use crate::trace::{Columns, Radix, Unit};

/// What the stages of one request are called. The letters are blktrace's.
const STAGES: &str = "q g i d c queue queued insert issue issued dispatch submit complete \
    completed done start begin end finish enter exit req request resp response";
/// More columns than this would only slow the start.
const MOST_COLUMNS: usize = 256;
/// A size matters if it can carry a request into the next page of the usual size.
const PAGE_BYTES: u64 = 4096;

struct Unread<'t, 'a> {
    table: &'t TableSample<'a>,
    layout: &'t Layout,
    given: &'t Columns,
    at: usize,
    name: &'t Name,
    cells: Column<'a>,
}

pub fn doubts(table: &TableSample<'_>, layout: &Layout, given: &Columns) -> Vec<Doubt> {
    let doubt = |at| {
        let (name, cells) = (table.name(at), table.column(at));
        let column = Unread {
            table,
            layout,
            given,
            at,
            name,
            cells,
        };
        let kinds = [
            Unread::marks,
            Unread::totals,
            Unread::stages,
            Unread::ends,
            Unread::sizes,
            Unread::devices,
        ];
        let mut doubt = kinds.into_iter().find_map(|kind| kind(&column))?;
        doubt.problem = format!("column {} {}", table.shown(at), doubt.problem);
        // An option wins over a name.
        doubt.refuses &= given.address.is_none() && given.op.is_none();
        Some(doubt)
    };
    let unread = layout.unread(table).into_iter().take(MOST_COLUMNS);
    unread.filter_map(doubt).collect()
}

impl Unread<'_, '_> {
    /// Whether only its cells could show what it holds.
    fn is_unexplained(&self) -> bool {
        !self.name.is_aside() && !self.name.is_label()
    }

    fn lacks_sizes(&self) -> bool {
        self.layout.size.is_none() && self.given.size.is_none()
    }

    fn marks(&self) -> Option<Doubt> {
        let lacks_marks = self.layout.mark.is_none() && self.given.op.is_none();
        (lacks_marks && self.cells.is_bit() && self.is_unexplained()).then(|| {
            let write = u8::from(self.name.yes_writes().unwrap_or(true));
            Doubt::warning("is not read, and may tell reads from writes").fixed(
                format!("{write} marks a write"),
                &[("op_column", &(self.at + 1)), ("write_marks", &write)],
                "if it marks a read, name the other in ``write_marks``, and if neither, give \
                 ``op_column`` none",
            )
        })
    }

    fn totals(&self) -> Option<Doubt> {
        /// Fewer rows may well all be first touches.
        const SUMMARY_ROWS: usize = 4;
        let addresses = self.table.column(self.layout.address);
        let is_summary = self.layout.mark.is_none()
            && addresses.distinct().len() >= addresses.0.len().max(SUMMARY_ROWS);
        let is_paged = self.layout.address_unit == Unit::Page;
        let is_total = self.name.rank(names::TOTAL).is_some();
        // Beside an access, `hit` or `sample` is more often a cache's level or a running number.
        let is_tally = self.name.has(names::TALLIES) && (is_summary || is_paged);
        let is_likely = is_tally || is_summary && is_paged && self.is_unexplained();
        let numbers = Vec::from_iter(self.cells.numbers());
        let has_many = numbers.iter().any(|&count| count > 1);
        let numbers_rows = numbers.len() > 1 && numbers.is_sorted_by(|a, b| a < b);
        let are_counts = self.cells.mostly(|cell| decimal(cell).is_ok()) && !numbers_rows;
        (are_counts && (is_total || is_likely && has_many)).then(|| Doubt {
            refuses: is_total && has_many,
            ..Doubt::warning(
                "seems to count accesses, and totals do not keep their order; give a trace with a \
                 row for each access, or name ``address_column`` to take each row for one",
            )
        })
    }

    /// A log may have a row for each stage of a request. Two stages then have the same addresses.
    fn stages(&self) -> Option<Doubt> {
        let mut stages = self.cells.distinct();
        let (is_named, values) = (self.name.has(names::STAGES), stages.len());
        stages.retain(|value| Name::new(value).has(STAGES));
        let addresses = |stage: &&[u8]| {
            let mut counts: HashMap<&[u8], usize> = HashMap::default();
            for row in self
                .table
                .rows
                .iter()
                .filter(|row| row.get(self.at) == Some(stage))
            {
                let address = row.get(self.layout.address).copied();
                *counts.entry(address.unwrap_or_default()).or_default() += 1;
            }
            counts
        };
        let addresses = Vec::from_iter(stages.iter().take(MOST_STAGES).map(addresses));
        let repeats = |at: usize| {
            let mut earlier = addresses[..at].iter();
            earlier.any(|other| are_alike(&addresses[at], other, self.cells.0.len()))
        };
        let is_repeated = values <= MOST_STAGES && (1..addresses.len()).any(repeats);
        // If all rows so far are of one stage, the next may be of another.
        (is_repeated || is_named && (values, stages.len()) == (1, 1)).then(|| Doubt {
            refuses: is_repeated && is_named,
            ..Doubt::warning(
                "seems to give each request a row for each of its stages; keep the rows of one \
                 stage, or name ``address_column`` to take each row for a request",
            )
        })
    }

    fn ends(&self) -> Option<Doubt> {
        let is_end = self.name.has(names::ENDS) && !self.name.is_time_or_instruction();
        let mut ends = self.layout.beside(self.table, self.at, self.layout.radix);
        let page = |place: u64| place.saturating_mul(self.layout.address_bytes()) / PAGE_BYTES;
        let crosses = |(first, end): (u64, u64)| page(first) < page(end.saturating_sub(1));
        (is_end && self.lacks_sizes() && ends.any(crosses)).then(|| {
            Doubt::warning(
                "is not read, and may hold where each request ends; put its size in a column for \
                 ``size_column``, or give ``size_column`` none to read only its first page",
            )
        })
    }

    fn sizes(&self) -> Option<Doubt> {
        let (layout, cells) = (self.layout, &self.cells);
        let crosses = |(address, size): (u64, u64)| {
            size > PAGE_BYTES - address.wrapping_mul(layout.address_bytes()) % PAGE_BYTES
        };
        let are_bytes = cells.could_be_sizes()
            && layout
                .beside(self.table, self.at, Radix::Decimal)
                .any(crosses);
        // File systems use blocks of eight sectors.
        let are_sectors = layout.address_unit == Unit::Sector
            && cells.mostly(|cell| decimal(cell).is_ok_and(|count| count % 8 == 0))
            && cells.distinct().len() > 1
            && !cells.is_clock();
        let is_named = self.name.has(names::SIZES) && cells.numbers().next().is_some();
        let may_be = self.is_unexplained() && (is_named || are_bytes || are_sectors);
        (self.lacks_sizes() && may_be).then(|| {
            Doubt::warning("is not read, and may hold sizes").fixed(
                format!("column {} holds the sizes", self.at + 1),
                &[("size_column", &(self.at + 1))],
                "if it holds no sizes, give ``size_column`` none",
            )
        })
    }

    fn devices(&self) -> Option<Doubt> {
        let name = self.name;
        let is_named = name.has(names::SPACES) || self.layout.is_storage && name.has(names::STORES);
        let is_measure = name.is_aside() || name.has(names::SIZES) && !name.is_label();
        let all = self.layout.devices.iter().chain([&self.at]);
        let all = Vec::from_iter(all.map(|at| (at + 1).to_string())).join(",");
        (self.given.device.is_none() && is_named && !is_measure).then(|| {
            Doubt::warning("is not read, and may name devices, each with pages of its own").fixed(
                format!("column {} names devices", self.at + 1),
                &[("device_column", &all)],
                "if it does not, name those that do in ``device_column``, or give it none",
            )
        })
    }
}

/// A column with more values than blktrace has actions holds something else.
const MOST_STAGES: usize = 12;

/// Whether two stages share half of their requests, and make up an eighth of the table's rows. Some
/// requests are merged, or were under way when the log began, and a rare stage shows nothing.
fn are_alike(one: &HashMap<&[u8], usize>, other: &HashMap<&[u8], usize>, rows: usize) -> bool {
    let in_both = |(address, &count): (_, &usize)| count.min(*other.get(address).unwrap_or(&0));
    let shared: usize = one.iter().map(in_both).sum();
    let either = one.values().chain(other.values()).sum::<usize>() - shared;
    shared >= either.div_ceil(2) && either >= rows.div_ceil(8)
}
