//! Which column is which, from the options, the header and the cells.

use super::doubt::{Doubt, Judged, quoted};
use super::marks;
use super::names::{self, Name};
use super::sample::TableSample;
use crate::trace::record::{Op, SECTOR_BYTES};
use crate::trace::text::numbers::{after_0x, hex, prefixed};
use crate::trace::text::sample::Column;
use crate::trace::text::{ANY_MARK, Marks};
use crate::trace::{Radix, TraceOptions, Unit};

/// Columns are counted from 0.
#[derive(Clone)]
pub struct Layout {
    pub address: usize,
    /// The virtual addresses beside the physical, or the reverse, unless an option has chosen.
    pub second_address: Option<usize>,
    pub mark: Option<usize>,
    pub size: Option<usize>,
    pub devices: Vec<usize>,
    /// The cells that a row needs.
    pub width: usize,
    pub radix: Radix,
    /// Whether the addresses could be in the other radix just as well.
    pub radix_is_guess: bool,
    pub marks: Marks,
    /// Whether the marks are `I`, `L`, `S` and `M`, and so are read as Lackey's.
    pub is_lackeys: bool,
    pub address_unit: Unit,
    /// The bytes in one unit of address, and of size, if an option or the header says.
    pub address_scale: Option<u64>,
    pub size_scale: Option<u64>,
    /// Whether the addresses are a disk's or a file's.
    pub is_storage: bool,
    pub warning: Option<String>,
}

/// The columns that an option gives, if it is given.
fn chosen(
    table: &TableSample<'_>,
    option: &str,
    given: &Option<String>,
) -> Judged<Option<Vec<usize>>> {
    let find = |column: &str| match column.trim().parse::<usize>() {
        Ok(number) => number.checked_sub(1).filter(|&at| at < 1 << 16),
        Err(_) => {
            let (exact, name) = (
                column.trim().as_bytes(),
                Name::new(column.as_bytes()).joined,
            );
            let alike = |other: &Name| other.joined == name && !name.is_empty();
            (table.titles.iter().position(|&title| title == exact))
                .or(table.names.iter().position(alike))
        }
    };
    let Some(given) = given else { return Ok(None) };
    let several = given.split(',').map(find).collect::<Option<_>>();
    let none = (given == "none" && option != "address_column").then(Vec::new);
    let columns = several
        .filter(|_| option == "device_column")
        .or(find(given).map(|at| vec![at]));
    columns.or(none).map(Some).ok_or_else(|| {
        let (given, model) = (quoted(given.as_bytes()), quoted(table.model));
        Doubt::new(format!(
            "``{option}`` {given} is no column of {model}; give a header name, or a number from 1"
        ))
    })
}

pub fn mark_column(table: &TableSample<'_>) -> Option<usize> {
    let named = table.named(names::MARK);
    let holds = |at: usize, test: &dyn Fn(&[u8]) -> bool| {
        let cells = table.column(at).0;
        cells.iter().filter(|cell| test(cell)).count() * 2 > cells.len()
    };
    let by_both = named.iter().copied().find(|&at| {
        let marks = marks::usual(table.name(at), false);
        holds(at, &|cell| {
            marks.get(cell).is_some_and(|op| op <= Op::Write)
        })
    });
    let first_in = |row: &Vec<&[u8]>| row.iter().position(|cell| ANY_MARK.has(cell));
    by_both
        .or_else(|| (0..table.width()).find(|&at| holds(at, &marks::is_access)))
        .or(named.first().copied())
        .or_else(|| (0..table.width()).find(|&at| marks::are_lackeys(&table.column(at))))
        .or_else(|| table.rows.iter().find_map(first_in))
}

/// Whether a cell holds what a tracer writes when it has no address.
fn is_placeholder(cell: &[u8]) -> bool {
    matches!(prefixed(cell).or(hex(cell)), Ok(0 | u64::MAX) | Err(_))
}

/// Whether a row lacks the address that its second column of addresses shows it to have. A true
/// address of 0 is at the start of a page in both.
pub fn lacks_address(cell: &[u8], second: &[u8]) -> bool {
    is_placeholder(cell)
        && !is_placeholder(second)
        && prefixed(second)
            .or(hex(second))
            .is_ok_and(|address| address % 4096 != 0)
}

/// The columns that are named as addresses and hold some, the likeliest first.
fn address_columns(table: &TableSample<'_>, page_bytes: u64) -> Vec<usize> {
    let mut named = table.named(names::ADDRESS);
    let is_void = |at: usize, other: usize| {
        let (column, others) = (table.column(at), table.column(other));
        let is_within = |cell| {
            prefixed(cell)
                .or(hex(cell))
                .is_ok_and(|offset| offset < page_bytes)
        };
        let lacks = |row: &Vec<&[u8]>| {
            row.get(at)
                .zip(row.get(other))
                .is_some_and(|(a, b)| lacks_address(a, b))
        };
        match (
            table.name(at).has("offset"),
            table.name(other).has("offset"),
        ) {
            // Beside a page or a sector, `offset` may well be the offset into it.
            (true, false) => column.all(is_within),
            _ if column.all(is_placeholder) => !others.all(is_placeholder),
            _ => is_twin(table, at, other) && table.rows.iter().any(lacks),
        }
    };
    while let [first, second, ..] = named[..]
        && is_void(first, second)
    {
        named.remove(0);
    }
    named
}

/// Whether two columns are the physical and the virtual addresses.
fn is_twin(table: &TableSample<'_>, one: usize, other: usize) -> bool {
    [one, other]
        .iter()
        .all(|&at| table.name(at).rank(&names::ADDRESS[..1]).is_some())
}

fn unit_named(name: &Name) -> Option<Unit> {
    if name.has(names::SECTORS) {
        Some(Unit::Sector)
    } else if name.has(names::PAGES) && !name.has("addr address") {
        Some(Unit::Page)
    } else {
        name.has("byte b").then_some(Unit::Byte)
    }
}

/// The radix, and whether it is a guess. `earlier` is that of the trace's other files.
fn radix(table: &TableSample<'_>, at: usize, earlier: Option<Radix>) -> Judged<(Radix, bool)> {
    let early = Some(table.column(at)).filter(|early| early.shows_hex() && !early.shows_decimal());
    let cells = early.unwrap_or_else(|| table.long_column(at));
    let doubt = |problem: String| {
        let otherwise = "if they are decimal, give ``radix`` decimal";
        Err(Doubt::new(problem).fixed("the addresses are hex", &[("radix", &"hex")], otherwise))
    };
    let is_bare = |cell: &&[u8]| cell.len() > 1 && after_0x(cell).is_none() && hex(cell).is_ok();
    let bare = Column(cells.0.iter().copied().filter(is_bare).collect());
    if let Some(cell) = bare.0.first()
        && !bare.shows_hex()
        && cells.any(|cell| after_0x(cell).is_some())
    {
        return doubt(format!(
            "some addresses have `0x`, and {} has not",
            quoted(cell)
        ));
    }
    let is_named = table.name(at).has("hex");
    let shown = if !is_named && cells.shows_decimal() {
        Some(Radix::Decimal)
    } else {
        (is_named || cells.shows_hex()).then_some(Radix::Hex)
    };
    match (shown, earlier) {
        (Some(shown), Some(earlier)) if shown != earlier => doubt(format!(
            "its addresses are {shown}, but the other files' are {earlier}, and a trace has one \
             radix"
        )),
        (Some(radix), _) | (_, Some(radix)) => Ok((radix, false)),
        _ if cells.mostly(|cell| matches!(cell.len(), 8 | 16) && cell[0] == b'0') => {
            doubt("its addresses are padded with zeros as hex often is, but have no letter".into())
        }
        _ => Ok((Radix::Decimal, true)),
    }
}

/// Whether a cell names a disk as Linux does: `sdb`, `/dev/nvme0n1`, `8:16`.
fn is_disk(cell: &[u8]) -> bool {
    let is_number = |text: &[u8]| text.iter().all(u8::is_ascii_digit);
    match cell {
        [b's' | b'v' | b'h', b'd', b'a'..=b'z', rest @ ..] | [b'x', b'v', b'd', _, rest @ ..] => {
            is_number(rest)
        }
        [b'1'..=b'9', ..] => {
            let parts: Vec<&[u8]> = cell.split(|byte| b":,".contains(byte)).collect();
            matches!(parts[..], [b"8" | b"252" | b"253" | b"254" | b"259", minor] if is_number(minor))
        }
        _ => ["/dev/", "nvme0", "nvme1", "dm-", "mmcblk"]
            .iter()
            .any(|start| cell.starts_with(start.as_bytes())),
    }
}

impl Layout {
    /// `None` if no column is known to hold the addresses.
    pub fn new(
        table: &TableSample<'_>,
        options: &TraceOptions,
        earlier: Option<Radix>,
    ) -> Judged<Option<Self>> {
        let (given, page_bytes) = (
            &options.columns,
            options.page_size.unwrap_or_default().bytes(),
        );
        let one = |option, given| Ok(chosen(table, option, given)?.map(|all| all.first().copied()));
        let address = one("address_column", &given.address)?.flatten();
        let (mark, size) = (
            one("op_column", &given.op)?,
            one("size_column", &given.size)?,
        );
        let given_devices = chosen(table, "device_column", &given.device)?;
        // A column that an option names is not also found by its name.
        let taken = [address, mark.flatten(), size.flatten()];
        let is_free = |at: &usize| {
            !taken.contains(&Some(*at)) && !given_devices.iter().any(|all| all.contains(at))
        };
        let mark = mark.unwrap_or_else(|| mark_column(table).filter(is_free));
        let named = address_columns(table, page_bytes).into_iter().find(is_free);
        let alone = (table.width() <= 1 + usize::from(mark.is_some()))
            .then_some(usize::from(mark == Some(0)))
            .filter(|&at| !table.name(at).is_time_or_instruction());
        let Some(address) = address.or(named).or(alone) else {
            return Ok(None);
        };
        let name = table.name(address);
        let address_unit = given.address_unit.or(unit_named(name));
        let bytes = |unit| match unit {
            Unit::Byte => 1,
            Unit::Sector => SECTOR_BYTES,
            Unit::Page => page_bytes,
        };
        let named_if = |applies: bool, roles| {
            if applies {
                table.named(roles)
            } else {
                Vec::new()
            }
        };

        let in_sectors = address_unit == Some(Unit::Sector);
        let counts = named_if(in_sectors, names::BLOCK_COUNT);
        let sizes = [table.named(names::SIZE), counts.clone()].concat();
        let size = size.unwrap_or(sizes.into_iter().filter(is_free).find(|&at| at != address));
        let size_scale = size.and_then(|at| match given.size_unit {
            Some(unit) => Some(bytes(unit)),
            None if table.name(at).joined.ends_with("kb") || table.name(at).has("kb kib") => {
                Some(1 << 10)
            }
            None if table.name(at).has("mb mib") => Some(1 << 20),
            None if counts.contains(&at) => Some(SECTOR_BYTES),
            None => unit_named(table.name(at)).map(bytes),
        });

        let is_storage =
            in_sectors || name.has("offset") || mark.is_some_and(|at| table.name(at).has("rwbs"));
        let disks = (0..table.width()).filter(|&at| table.column(at).mostly(is_disk));
        let mut devices = [
            table.named(names::DEVICE),
            named_if(name.may_be_virtual() && !in_sectors, names::PROCESS),
            named_if(name.has("offset"), names::FILE),
            named_if(is_storage, names::STORAGE),
            disks.collect(),
        ]
        .concat();
        devices.retain(|&at| ![Some(address), mark, size].contains(&Some(at)));
        devices.sort_unstable();
        devices.dedup();

        let (radix, radix_is_guess) = match given.radix {
            Some(radix) => (radix, false),
            None => radix(table, address, earlier)?,
        };
        let is_whole = |cell| prefixed(cell).is_ok_and(|size| size % SECTOR_BYTES == 0);
        let is_disk = is_storage || size.is_some_and(|at| table.column(at).mostly(is_whole));
        let is_lackeys = given.write_marks.is_empty()
            && mark.is_some_and(|at| marks::are_lackeys(&table.column(at)));
        let (marks, warning) = match (mark, &given.write_marks[..]) {
            (Some(at), []) if is_lackeys => {
                let marks = marks::usual(table.name(at), is_disk);
                (marks.with(Op::Fetch, &["i"]).with(Op::Modify, &["m"]), None)
            }
            (Some(at), []) => (marks::usual(table.name(at), is_disk), None),
            (Some(at), writes) => marks::given(writes, &table.column(at), is_disk)?,
            (None, []) => (ANY_MARK.clone(), None),
            (None, _) => {
                return Err(Doubt::new(
                    "no column is known to hold the marks; pass ``op_column``",
                ));
            }
        };
        let is_second =
            |&at: &usize| given.address.is_none() && at != address && is_twin(table, address, at);
        let devices = given_devices.unwrap_or(devices);
        Ok(Some(Self {
            width: 1
                + (devices.iter().chain(&mark).chain(&size))
                    .fold(address, |last, &at| last.max(at)),
            address,
            second_address: table.named(names::ADDRESS).into_iter().find(is_second),
            mark,
            size,
            devices,
            radix,
            radix_is_guess,
            marks,
            is_lackeys,
            address_unit: address_unit.unwrap_or(Unit::Byte),
            address_scale: address_unit.map(bytes),
            size_scale,
            is_storage,
            warning,
        }))
    }

    /// The bytes in one unit of address.
    #[inline(always)]
    pub fn address_bytes(&self) -> u64 {
        self.address_scale.unwrap_or(1)
    }

    /// Each row's address as it is written, beside its number in another column.
    pub fn beside(
        &self,
        table: &TableSample<'_>,
        at: usize,
        radix: Radix,
    ) -> impl Iterator<Item = (u64, u64)> {
        let number = |radix, cell: &[u8]| match radix {
            Radix::Hex => hex(cell).ok(),
            Radix::Decimal => prefixed(cell).ok(),
        };
        table.rows.iter().filter_map(move |row| {
            let address = number(self.radix, row.get(self.address)?)?;
            Some((address, number(radix, row.get(at)?)?))
        })
    }

    pub fn used(&self) -> impl Iterator<Item = usize> {
        let single = [Some(self.address), self.mark, self.size];
        single.into_iter().flatten().chain(self.devices.clone())
    }

    /// The columns of a table that it does not use.
    pub fn unread(&self, table: &TableSample<'_>) -> Vec<usize> {
        let is_unread = |&at: &usize| !self.used().any(|used| used == at);
        (0..table.width()).filter(is_unread).collect()
    }

    /// The layout in words, so that a wrong guess is seen.
    pub fn describe(&self, table: &TableSample<'_>) -> String {
        let sizes = match self.size_scale {
            None | Some(1) => "sizes in".to_owned(),
            Some(bytes) => format!("sizes, in units of {bytes} bytes, in"),
        };
        let parts = [
            (
                format!("{} {} addresses in", self.radix, self.address_unit),
                &[self.address][..],
            ),
            ("marks in".into(), self.mark.as_slice()),
            (sizes, self.size.as_slice()),
            ("address spaces in".into(), &self.devices),
            ("ignored".into(), &self.unread(table)),
        ];
        let word = |(what, columns): &(String, &[usize])| {
            let shown = Vec::from_iter(columns.iter().take(12).map(|&at| table.shown(at)));
            let plural = if columns.len() > 1 { "s" } else { "" };
            let more = if columns.len() > 12 { ", ..." } else { "" };
            (!columns.is_empty())
                .then(|| format!("{what} column{plural} {}{more}", shown.join(", ")))
        };
        let parts = Vec::from_iter(parts.iter().filter_map(word)).join("; ");
        parts + " (``radix``, ``address_column`` and their like change this)"
    }
}
