//! The options that would probably read a table whose header does not explain it.

use super::marks;
use super::sheet::TableSample;
use crate::base::option::Opt;
use crate::trace::record::SECTOR_BYTES;
use crate::trace::text::numbers::hex;
use crate::trace::text::sample::Column;
use crate::trace::text::{ANY_MARK, Separator};

/// Tencent's block traces: seconds since 1970, sector, sectors, 1 for a write, and volume.
fn is_tencent(columns: &[Column<'_>]) -> bool {
    matches!(columns, [time, _, _, op, _] if time.all(|cell| cell.len() == 10) && time.is_in_order()
        && op.all(|cell| cell == b"0" || cell == b"1"))
}

/// How much a column looks like addresses, if it could be those at all.
fn address_likeness(column: &Column<'_>) -> Option<(bool, bool, bool, usize)> {
    let is_address = |cell: &[u8]| hex(cell).is_ok();
    let widest = column.0.iter().map(|cell| cell.len()).max()?;
    let is_aligned = column.shows_hex() || column.numbers().all(|number| number % 8 == 0);
    (column.mostly(is_address) && widest > 1).then(|| {
        (
            !column.is_clock() || is_aligned,
            !column.could_be_sizes() || widest > 5,
            column.shows_hex(),
            widest,
        )
    })
}

/// Advice that starts with `pass`, and names columns if any stand out.
pub fn likely_options(sample: &[u8], separator: Option<Separator>) -> String {
    let mut sheet = TableSample::new(sample, &[], separator);
    // Where only some rows have a mark, the others are no accesses.
    let rows = sheet.rows.len();
    let has_mark = |row: &Vec<&[u8]>| row.iter().any(|cell| ANY_MARK.has(cell));
    let widest = sheet
        .rows
        .iter()
        .filter(|row| has_mark(row))
        .map(Vec::len)
        .min();
    sheet.rows.retain(|row| row.len() >= widest.unwrap_or(0));
    let columns: Vec<Column<'_>> = (0..sheet.width().min(64))
        .map(|at| sheet.column(at))
        .collect();
    let mut options: Vec<(&str, String)> = Vec::new();
    let number = |at: usize| (at + 1).to_string();
    if is_tencent(&columns) {
        let tencent = [
            ("address_column", "2"),
            ("size_column", "3"),
            ("op_column", "4"),
            ("write_marks", "1"),
            ("device_column", "5"),
            ("address_unit", "sector"),
            ("size_unit", "sector"),
        ];
        options.extend(tencent.map(|(option, value)| (option, value.to_owned())));
        return format!(
            "if it is one of Tencent's block traces, pass {}",
            spell(&options)
        );
    }

    let all = || 0..columns.len();
    let worded =
        all().find(|&at| columns[at].mostly(|cell| marks::usual(sheet.name(at)).has(cell)));
    let mark = worded.or_else(|| all().rfind(|&at| columns[at].is_bit()));
    let candidates = all().filter(|&at| Some(at) != mark);
    let likeness = |at: usize| Some((address_likeness(&columns[at])?, at));
    // Of two hex columns, the instruction's address usually comes first.
    let best = candidates
        .filter_map(likeness)
        .max_by_key(|&((a, b, is_hex, widest), at)| {
            (a, b, is_hex, if is_hex { at } else { widest })
        });
    let Some((_, address)) = best else {
        return format!("pass {} and {}", Opt("address_column"), Opt("op_column"));
    };
    let size = all().find(|&at| {
        at != address
            && Some(at) != mark
            && at > 0
            && columns[at].could_be_sizes()
            && !columns[at].all(|cell| cell == b"1")
    });
    options.push(("address_column", number(address)));
    options.extend(mark.map(|at| ("op_column", number(at))));
    options.extend((mark != worded).then(|| ("write_marks", "1".to_owned())));
    options.extend(size.map(|at| ("size_column", number(at))));
    let is_decimal = !columns[address].shows_hex();
    options.extend(is_decimal.then(|| ("radix", "decimal".to_owned())));
    let are_whole = |at: usize| {
        columns[at]
            .numbers()
            .all(|number| number % SECTOR_BYTES == 0)
    };
    let counts_sectors = is_decimal && size.is_some_and(are_whole) && !are_whole(address);
    options.extend(counts_sectors.then(|| ("address_unit", "sector".to_owned())));
    options.extend((sheet.rows.len() < rows).then(|| ("skip_bad_lines", String::new())));

    let mut advice = format!("if column {} holds the addresses", address + 1);
    if mark != worded {
        advice += " and 1 marks a write";
    }
    advice += &format!(", pass {}", spell(&options));
    if is_decimal && !counts_sectors {
        advice += &format!(
            "\n  if they count pages or sectors, add {0} page or {0} sector",
            Opt("address_unit")
        );
    }
    advice
}

fn spell(options: &[(&str, String)]) -> String {
    let spelled = options
        .iter()
        .map(|(option, value)| format!("{} {value}", Opt(option)));
    spelled.collect::<Vec<_>>().join(" ").trim_end().to_owned()
}
