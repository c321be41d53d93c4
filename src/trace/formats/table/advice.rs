//! The options that would read a table. They are tried on its sample before they are advised.

use super::doubt::{Doubt, quoted};
use super::grammar::Table;
use super::layout::mark_column;
use super::sample::{JUDGED_ROWS, TableSample};
use crate::trace::record::{Cause, Op, Record, SECTOR_BYTES};
use crate::trace::text::numbers::hex;
use crate::trace::text::sample::{self, Column, Line};
use crate::trace::text::{ANY_MARK, Grammar};
use crate::trace::{Columns, TraceOptions};

const BY_HAND: &str = "name the columns with ``address_column`` and ``op_column``";

/// Each step settles one option, and a table has no more.
const MOST_STEPS: usize = 8;
/// Options are advised if no more than one row in so many fails under them.
const ROWS_PER_FAULT: usize = 20;

/// The options for a known trace of five numbers, which has no header and no format.
fn known_layout(columns: &[Column<'_>]) -> Option<Doubt> {
    let is_bit = |column: &Column<'_>| column.all(|cell| cell == b"0" || cell == b"1");
    let in_bytes = |column: &Column<'_>| column.numbers().all(|size| size % 64 == 0);
    let (premise, [address, size, op, write, device]) = match columns {
        [time, _, _, op, _]
            if time.all(|cell| cell.len() == 10) && time.is_in_order() && is_bit(op) =>
        {
            ("it is one of Tencent's block traces", [2, 3, 4, 1, 5])
        }
        [time, disk, sector, count, flag]
            if time.is_in_order()
                && disk.all(|cell| cell.len() < 4)
                && !sector.shows_hex()
                && count.could_be_sizes()
                && !in_bytes(count)
                && is_bit(flag) =>
        {
            (
                "it is laid out as DiskSim's traces are, where 0 marks a write",
                [3, 4, 5, 0, 2],
            )
        }
        _ => return None,
    };
    let options = [
        "address_column",
        "size_column",
        "op_column",
        "write_marks",
        "device_column",
    ];
    let mut fix = Vec::from_iter(
        options
            .into_iter()
            .zip([address, size, op, write, device].map(|value: u8| value.to_string())),
    );
    fix.extend(["address_unit", "size_unit"].map(|option| (option, "sector".to_owned())));
    Some(Doubt {
        premise: premise.into(),
        fix,
        ..Doubt::default()
    })
}

/// Where the addresses probably are. What else the table needs, its checks then find.
fn guess(sample: &[u8], options: &TraceOptions) -> Option<Doubt> {
    let mut table = TableSample::new(sample, &[], options.columns.separator);
    // Where only some rows have a mark, the others are no accesses.
    let marked = table
        .rows
        .iter()
        .filter(|row| row.iter().any(|cell| ANY_MARK.has(cell)));
    let width = marked.map(Vec::len).min().unwrap_or(0);
    table.rows.retain(|row| row.len() >= width);
    let columns = Vec::from_iter((0..table.width().min(64)).map(|at| table.column(at)));
    if let Some(known) = known_layout(&columns).filter(|_| table.header.is_none()) {
        return Some(known);
    }
    let mark = mark_column(&table).filter(|&at| !columns.get(at).is_none_or(Column::is_bit));
    let others = || (0..columns.len()).filter(|&at| Some(at) != mark);
    let merit = |at: usize| {
        let (name, column) = (table.name(at), &columns[at]);
        let widest = column.0.iter().map(|cell| cell.len()).max()?;
        let is_aligned = column.shows_hex() || column.numbers().all(|number| number % 8 == 0);
        let signs = [
            column.0.len() < 3 || column.distinct().len() > 1,
            !name.is_time_or_instruction() && !name.joined.ends_with("id"),
            name.has("addr address offset sector lba page block"),
            !column.is_clock() || is_aligned,
            !column.could_be_sizes() || widest > 5,
            column.shows_hex(),
        ];
        // Of two hex columns, the instruction's address usually comes first.
        let rank = if column.shows_hex() { at } else { widest };
        (column.mostly(|cell| hex(cell).is_ok()) && widest > 1).then_some((signs, rank, at))
    };
    let (.., address) = others().filter_map(merit).max()?;
    let is_size = |&at: &usize| {
        let (name, column) = (table.name(at), &columns[at]);
        at != address
            && at > 0
            && column.could_be_sizes()
            && column.numbers().any(|size| size > 2)
            && !name.is_aside()
            && !name.is_label()
    };
    let (size, addresses) = (others().find(is_size), &columns[address]);
    let are_whole =
        |column: &Column<'_>, unit: u64| column.numbers().all(|number| number % unit == 0);
    let is_decimal = !addresses.shows_hex();
    // So many addresses would hardly all lie in a page or two.
    let spread = addresses.numbers().max().zip(addresses.numbers().min());
    let is_crowded = addresses.distinct().len() >= 8
        && !are_whole(addresses, 64)
        && spread.is_some_and(|(high, low)| high - low < 8192);
    let unit = match size {
        _ if !is_decimal || table.name(address).has("sector lba page") => None,
        Some(at) if are_whole(&columns[at], SECTOR_BYTES) => {
            (!are_whole(addresses, SECTOR_BYTES)).then_some("sector")
        }
        None if !are_whole(addresses, 8) => is_crowded.then_some("page"),
        _ => is_crowded.then_some("sector"),
    };
    let number = |at: usize| (at + 1).to_string();
    let fix = [
        ("address_column", Some(number(address))),
        ("op_column", mark.map(number)),
        ("size_column", size.map(number)),
        ("radix", is_decimal.then(|| "decimal".into())),
        ("address_unit", unit.map(Into::into)),
    ];
    Some(Doubt {
        premise: format!("column {} holds the addresses", address + 1),
        fix: fix
            .into_iter()
            .filter_map(|(option, value)| Some((option, value?)))
            .collect(),
        otherwise: if is_decimal {
            "``address_unit`` says whether they count a byte, a sector or a page"
        } else {
            ""
        },
        ..Doubt::default()
    })
}

fn set(columns: &mut Columns, option: &str, value: &str) {
    let text = Some(value.to_owned());
    match option {
        "address_column" => columns.address = text,
        "op_column" => columns.op = text,
        "size_column" => columns.size = text,
        "device_column" => columns.device = text,
        "write_marks" => columns.write_marks = Vec::from_iter(text),
        "radix" => columns.radix = value.parse().ok(),
        "address_unit" => columns.address_unit = value.parse().ok(),
        _ => columns.size_unit = value.parse().ok(),
    }
}

/// What a table makes of some rows, in words, and whether it must skip lines that are no accesses.
fn trial(table: &Table, body: &[u8]) -> Result<(String, bool), String> {
    let (mut requests, mut faults, mut skips) = (Vec::new(), Vec::new(), false);
    let has_mark = |raw: &[u8]| sample::words(raw).any(|word| ANY_MARK.has(word));
    let records = sample::records(body, |text| table.record_length(text));
    let rows = records.skip_while(|raw| {
        sample::is_title(raw)
            && table
                .read(raw, &mut Vec::new())
                .is_none_or(|row| row.is_err())
    });
    for raw in rows.take(JUDGED_ROWS) {
        match table.read(raw, &mut Vec::new()) {
            Some(Ok(Record::Request(op, region))) if op != Op::Nothing => {
                requests.push((op, region))
            }
            Some(Err(fault)) if fault.cause == Cause::Unreadable => {
                return Err(format!("{}: {}", quoted(raw), fault.problem));
            }
            Some(Err(fault)) if fault.field.is_none() && has_mark(body) && !has_mark(raw) => {
                skips = true
            }
            Some(Err(fault)) => faults.push(format!(
                "{} {}",
                quoted(fault.field.unwrap_or(raw)),
                fault.problem
            )),
            _ => {}
        }
    }
    let Some(&(op, first)) = requests
        .first()
        .filter(|_| faults.len() * ROWS_PER_FAULT <= requests.len())
    else {
        return Err(faults
            .into_iter()
            .next()
            .unwrap_or("no row is an access".into()));
    };
    let writes = requests.iter().filter(|(op, _)| *op == Op::Write).count();
    let kind = if op == Op::Write { "write" } else { "read" };
    let size = if first.size == 1 {
        String::new()
    } else {
        format!(" of {} bytes", first.size)
    };
    let (address, rows) = (first.address, requests.len());
    Ok((
        format!(
            "the first access is then a {kind}{size} at {address:#x}, and {writes} of the \
             first {rows} rows write"
        ),
        skips,
    ))
}

/// Advice that starts with this doubt's fix, and goes on until the table reads with no doubt left.
fn advice(sample: &[u8], options: &TraceOptions, mut next: Doubt) -> String {
    let (mut options, mut doubts) = (options.clone(), Vec::<Doubt>::new());
    let outcome = loop {
        if next.fix.is_empty() || doubts.len() > MOST_STEPS {
            break Err(next.problem);
        }
        next.fix
            .iter()
            .for_each(|(option, value)| set(&mut options.columns, option, value));
        doubts.push(next);
        next = match Table::new(sample, &options, None) {
            Ok(Some((table, header))) => {
                match table.warnings.iter().find(|doubt| !doubt.fix.is_empty()) {
                    Some(doubt) => doubt.clone(),
                    None => break trial(&table, &sample[header.map_or(0, |header| header.end)..]),
                }
            }
            other => other.err().unwrap_or(Doubt::new(BY_HAND)),
        };
    };
    let premises = Vec::from_iter(doubts.iter().map(|doubt| &doubt.premise[..])).join(" and ");
    let mut advice = match outcome {
        Err(problem) => format!("if {premises}, then {problem}\n  otherwise {BY_HAND}"),
        Ok((shown, skips)) => {
            let fixes: String = doubts.iter().map(Doubt::options).collect();
            let skip = if skips { " ``skip_bad_lines``" } else { "" };
            format!("if {premises}, pass{fixes}{skip}\n  {shown}")
        }
    };
    let others = doubts.iter().filter(|doubt| !doubt.otherwise.is_empty());
    advice.extend(others.map(|doubt| format!("\n  {}", doubt.otherwise)));
    advice
}

/// A doubt with its advice.
fn worded(sample: &[u8], options: &TraceOptions, doubt: &Doubt) -> String {
    if doubt.fix.is_empty() {
        return doubt.problem.clone();
    }
    format!(
        "{}; {}",
        doubt.problem,
        advice(sample, options, doubt.clone())
    )
}

/// Advice for a table whose header does not explain it.
pub fn likely_options(sample: &[u8], options: &TraceOptions) -> String {
    guess(sample, options).map_or(BY_HAND.into(), |guess| advice(sample, options, guess))
}

/// [`Table::new`], or what is wrong and what would mend it.
pub fn open<'a>(
    sample: &'a [u8],
    options: &TraceOptions,
    earlier: Option<&Table>,
) -> Result<(Table, Option<Line<'a>>), String> {
    let table =
        Table::new(sample, options, earlier).map_err(|doubt| worded(sample, options, &doubt))?;
    table.ok_or_else(|| {
        let model = TableSample::new(sample, &[], options.columns.separator).model;
        format!(
            "{} has no column named `address`; {}",
            quoted(model),
            likely_options(sample, options)
        )
    })
}
