//! Which column is which, from the options, the header and the cells.

use super::marks;
use super::names::{self, says, simplified};
use super::sheet::TableSample;
use crate::base::option::Opt;
use crate::base::text::excerpt;
use crate::trace::record::SECTOR_BYTES;
use crate::trace::text::numbers::{after_0x, decimal, hex, prefixed};
use crate::trace::text::sample::{Column, mostly};
use crate::trace::text::{ANY_MARK, Marks};
use crate::trace::{Columns, Radix, TraceOptions, Unit};

/// Columns are counted from 0.
#[derive(Clone)]
pub struct Layout {
    pub address: usize,
    pub mark: Option<usize>,
    pub size: Option<usize>,
    pub devices: Vec<usize>,
    pub radix: Radix,
    /// Whether the addresses could be in the other radix just as well.
    pub radix_is_guess: bool,
    pub marks: Marks,
    pub address_unit: Unit,
    /// The bytes in one unit of address, and of size.
    pub address_scale: u64,
    pub size_scale: u64,
}

/// What is wrong with the table, and the fix.
type Judged<T> = Result<T, String>;

/// The columns that an option gives, if it is given.
fn chosen(
    sheet: &TableSample<'_>,
    option: &str,
    given: &Option<String>,
) -> Judged<Option<Vec<usize>>> {
    let find = |column: &str| match column.trim().parse::<usize>() {
        Ok(number) => number.checked_sub(1).filter(|&at| at < 1 << 16),
        Err(_) => {
            let exact = sheet
                .names
                .iter()
                .position(|name| *name == column.trim().as_bytes());
            let name = simplified(column.as_bytes());
            exact.or_else(|| {
                sheet
                    .named(&[&name])
                    .first()
                    .copied()
                    .filter(|_| !name.is_empty())
            })
        }
    };
    let Some(given) = given else { return Ok(None) };
    let columns = match option {
        _ if given == "none" && option != "address_column" && find(given).is_none() => {
            Some(Vec::new())
        }
        "device_column" => given
            .split(',')
            .map(find)
            .collect::<Option<_>>()
            .or_else(|| Some(vec![find(given)?])),
        _ => find(given).map(|at| vec![at]),
    };
    columns.map(Some).ok_or_else(|| {
        format!(
            "{} {given} is no column of `{}`; give a header name, or a number from 1",
            Opt(option),
            excerpt(sheet.model)
        )
    })
}

fn mark_column(sheet: &TableSample<'_>) -> Option<usize> {
    let named = sheet.named(names::MARK);
    let holds = |at: usize, marks: &Marks| {
        let column = sheet.column(at);
        column.0.iter().filter(|cell| marks.has(cell)).count() * 2 > column.0.len()
    };
    let by_both = named
        .iter()
        .copied()
        .find(|&at| holds(at, &marks::usual(sheet.name(at))));
    let by_cells = || (0..sheet.width()).find(|&at| holds(at, &ANY_MARK));
    let by_any_cell = || {
        sheet
            .rows
            .iter()
            .find_map(|row| row.iter().position(|cell| ANY_MARK.has(cell)))
    };
    by_both
        .or_else(by_cells)
        .or(named.first().copied())
        .or_else(by_any_cell)
}

fn address_column(
    sheet: &TableSample<'_>,
    mark: Option<usize>,
    page_bytes: u64,
) -> Judged<Option<usize>> {
    let named = sheet.named(names::ADDRESS);
    let Some(&first) = named.first() else {
        let is_alone = sheet.width() <= 1 + usize::from(mark.is_some());
        return Ok(is_alone.then_some(usize::from(mark == Some(0))));
    };
    // Beside a page or a sector, `offset` may well be the offset into it.
    let other = named
        .iter()
        .copied()
        .find(|&at| !says(sheet.name(at), &["offset"]));
    let Some(other) = other.filter(|_| says(sheet.name(first), &["offset"])) else {
        return Ok(Some(first));
    };
    let is_within = sheet.column(first).all(|cell| {
        prefixed(cell)
            .or(hex(cell))
            .is_ok_and(|offset| offset < page_bytes)
    });
    Ok(Some(if is_within { other } else { first }))
}

fn unit_named(name: &[u8]) -> Option<Unit> {
    if says(name, &["sector", "lba", "lbn"]) {
        Some(Unit::Sector)
    } else if says(name, &["page", "vpn", "pfn", "ppn", "lpn"]) && !says(name, &["addr"]) {
        Some(Unit::Page)
    } else {
        says(name, &["byte"]).then_some(Unit::Byte)
    }
}

/// The radix, and whether it is a guess. `earlier` is that of the trace's other files.
fn radix(name: &[u8], cells: &Column<'_>, earlier: Option<Radix>) -> Judged<(Radix, bool)> {
    let either = format!("pass {0} hex or {0} decimal", Opt("radix"));
    if cells.any(|cell| after_0x(cell).is_some()) {
        let is_bare =
            |cell: &&&[u8]| cell.len() > 1 && after_0x(cell).is_none() && hex(cell).is_ok();
        let bare = Column(cells.0.iter().filter(is_bare).copied().collect());
        if let Some(cell) = bare.0.first().filter(|_| !bare.shows_hex()) {
            return Err(format!(
                "some addresses have `0x`, and `{}` has not; {either}",
                excerpt(cell)
            ));
        }
    }
    let shown = match says(name, &["hex"]) {
        false if cells.shows_decimal() => Some(Radix::Decimal),
        is_named => (is_named || cells.shows_hex()).then_some(Radix::Hex),
    };
    match (shown, earlier) {
        (Some(shown), Some(earlier)) if shown != earlier => Err(format!(
            "its addresses are {shown}, but the other files' are {earlier}, and a trace has one \
             radix; {either}"
        )),
        (Some(radix), _) | (_, Some(radix)) => Ok((radix, false)),
        _ if cells.mostly(|cell| matches!(cell.len(), 8 | 16) && cell[0] == b'0') => Err(format!(
            "its addresses are padded with zeros as hex often is, but have no letter; {either}"
        )),
        _ => Ok((Radix::Decimal, true)),
    }
}

impl Layout {
    /// `None` if no column is known to hold the addresses.
    pub fn new(
        sheet: &TableSample<'_>,
        options: &TraceOptions,
        earlier: Option<Radix>,
    ) -> Judged<Option<Self>> {
        let (given, page_bytes) = (
            &options.columns,
            options.page_size.unwrap_or_default().bytes(),
        );
        let one = |option, given| {
            Ok::<_, String>(chosen(sheet, option, given)?.map(|all| all.first().copied()))
        };
        let mark = one("op_column", &given.op)?.unwrap_or_else(|| mark_column(sheet));
        let address = match one("address_column", &given.address)? {
            Some(address) => address,
            None => address_column(sheet, mark, page_bytes)?,
        };
        let Some(address) = address else {
            return Ok(None);
        };
        let name = sheet.name(address);
        let address_unit = given
            .address_unit
            .or(unit_named(name))
            .unwrap_or(Unit::Byte);
        let bytes = |unit| match unit {
            Unit::Byte => 1,
            Unit::Sector => SECTOR_BYTES,
            Unit::Page => page_bytes,
        };

        let block_counts = sheet.named(if address_unit == Unit::Sector {
            names::BLOCK_COUNT
        } else {
            &[]
        });
        let usual_size = sheet
            .named(names::SIZE)
            .into_iter()
            .chain(block_counts.clone())
            .find(|&at| at != address);
        let size = one("size_column", &given.size)?.unwrap_or(usual_size);
        let size_name = size.map_or(&[][..], |at| sheet.name(at));
        let size_scale = match given.size_unit {
            Some(unit) => Some(bytes(unit)),
            None if says(size_name, &["kb", "kib"]) => Some(1 << 10),
            None if size.is_some_and(|at| block_counts.contains(&at)) => Some(SECTOR_BYTES),
            None => unit_named(size_name).map(bytes),
        };

        let devices = chosen(sheet, "device_column", &given.device)?.unwrap_or_else(|| {
            let processes = if names::may_be_virtual(name) && address_unit != Unit::Sector {
                names::PROCESS
            } else {
                &[]
            };
            let files = if says(name, &["offset"]) {
                names::FILE
            } else {
                &[]
            };
            let mut named = sheet.named(&[names::DEVICE, processes, files].concat());
            named.retain(|&at| at != address && Some(at) != mark && Some(at) != size);
            named.sort_unstable();
            named
        });
        let (radix, radix_is_guess) = match given.radix {
            Some(radix) => (radix, false),
            None => {
                let early = Some(sheet.column(address))
                    .filter(|early| early.shows_hex() && !early.shows_decimal());
                radix(
                    name,
                    &early.unwrap_or_else(|| sheet.long_column(address)),
                    earlier,
                )?
            }
        };
        let marks = match mark {
            Some(at) if !given.write_marks.is_empty() => {
                marks::given(&given.write_marks, &sheet.column(at))?
            }
            None if !given.write_marks.is_empty() => {
                return Err(format!(
                    "no column is known to hold the marks; pass {}",
                    Opt("op_column")
                ));
            }
            _ => marks::usual(mark.map_or(&[], |at| sheet.name(at))),
        };
        let layout = Self {
            address,
            mark,
            size,
            devices,
            radix,
            radix_is_guess,
            marks,
            address_unit,
            address_scale: bytes(address_unit),
            size_scale: size_scale.unwrap_or(1),
        };
        if size_scale.is_none() && given.address_unit.is_none() {
            layout.check_size_unit(sheet)?;
        }
        if given.address.is_none() {
            layout.check_ignored(sheet, given)?;
        }
        Ok(Some(layout))
    }

    pub fn used(&self) -> impl Iterator<Item = usize> {
        [self.address]
            .into_iter()
            .chain(self.mark)
            .chain(self.size)
            .chain(self.devices.clone())
    }

    /// The cells that a row needs.
    pub fn width(&self) -> usize {
        self.used().max().unwrap_or(0) + 1
    }

    /// Beside sectors, a column called just `size` holds bytes in some traces and sectors in others.
    fn check_size_unit(&self, sheet: &TableSample<'_>) -> Judged<()> {
        let Some(at) = self.size.filter(|_| self.address_unit == Unit::Sector) else {
            return Ok(());
        };
        if mostly(sheet.column(at).numbers(), |size| size % SECTOR_BYTES == 0) {
            return Ok(());
        }
        Err(format!(
            "the sizes in `{}` are not whole sectors if they are bytes; pass {1} sector or {1} byte",
            excerpt(sheet.name(at)),
            Opt("size_unit")
        ))
    }

    /// A column with an unknown name may not be passed over if it looks like marks or sizes.
    fn check_ignored(&self, sheet: &TableSample<'_>, given: &Columns) -> Judged<()> {
        let crosses_page = |row: &Vec<&[u8]>, at: usize| {
            let number = if self.radix == Radix::Hex {
                hex
            } else {
                decimal
            };
            let first_byte = number(row.get(self.address)?)
                .ok()?
                .wrapping_mul(self.address_scale);
            Some(decimal(row.get(at)?).ok()? > 4096 - first_byte % 4096)
        };
        let is_unknown = |&at: &usize| {
            !self.used().any(|used| used == at) && !names::is_beside_the_point(sheet.name(at))
        };
        for at in (0..sheet.names.len()).filter(is_unknown) {
            let (column, name, number) = (sheet.column(at), excerpt(sheet.name(at)), at + 1);
            if self.mark.is_none() && given.op.is_none() && column.is_bit() {
                return Err(format!(
                    "the column `{name}` may tell reads from writes; if 1 is a write, pass {0} \
                     {number} {1} 1, and if it is no mark, {0} none",
                    Opt("op_column"),
                    Opt("write_marks")
                ));
            }
            let adds_pages = || {
                sheet
                    .rows
                    .iter()
                    .any(|row| crosses_page(row, at) == Some(true))
            };
            if self.size.is_none()
                && given.size.is_none()
                && column.could_be_sizes()
                && adds_pages()
            {
                return Err(format!(
                    "the column `{name}` may hold sizes; pass {0} {number} if it does, and {0} none \
                     if not",
                    Opt("size_column")
                ));
            }
        }
        Ok(())
    }

    /// The layout in words, so that a wrong guess is seen.
    pub fn describe(&self, sheet: &TableSample<'_>) -> String {
        let list = |columns: &[usize]| {
            let show = |&at: &usize| match sheet.name(at) {
                [] => format!("{}", at + 1),
                name => format!("{} `{}`", at + 1, excerpt(name)),
            };
            let shown: Vec<String> = columns.iter().take(12).map(show).collect();
            let plural = if columns.len() > 1 { "s" } else { "" };
            let more = if columns.len() > shown.len() {
                ", ..."
            } else {
                ""
            };
            format!("column{plural} {}{more}", shown.join(", "))
        };
        let sizes = match self.size_scale {
            1 => "sizes in".to_owned(),
            bytes => format!("sizes, in units of {bytes} bytes, in"),
        };
        let ignored: Vec<usize> = (0..sheet.width())
            .filter(|&at| !self.used().any(|used| used == at))
            .collect();
        let parts = [
            (
                format!("{} {} addresses in", self.radix, self.address_unit),
                &[self.address][..],
            ),
            ("marks in".into(), self.mark.as_slice()),
            (sizes, self.size.as_slice()),
            ("address spaces in".into(), &self.devices),
            ("ignored".into(), &ignored),
        ];
        let parts = parts.iter().filter(|(_, columns)| !columns.is_empty());
        let parts: Vec<String> = parts
            .map(|(what, columns)| format!("{what} {}", list(columns)))
            .collect();
        format!(
            "{} ({}, {} and their like change this)",
            parts.join("; "),
            Opt("radix"),
            Opt("address_column")
        )
    }
}
