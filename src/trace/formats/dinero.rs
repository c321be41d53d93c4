//! Dinero IV's two text inputs. In both, any text may follow the last field.

use super::prelude::*;

static DIGITS: Marks = Marks::new("is not a label from 0 to 5")
    .with(Op::Read, &["0", "3"])
    .with(Op::Write, &["1"])
    .with(Op::Fetch, &["2"])
    .with(Op::Nothing, &["4", "5"]);

static LETTERS: Marks = Marks::new("is not one of r, w, i, m, c and v")
    .with(Op::Read, &["r", "m"])
    .with(Op::Write, &["w"])
    .with(Op::Fetch, &["i"])
    .with(Op::Nothing, &["c", "v"]);

pub struct Traditional;

impl Grammar for Traditional {
    fn form(&self) -> &str {
        "LABEL HEX_ADDRESS, with 0 a read, 1 a write and 2 a fetch, as in `1 7ffe0b10`"
    }

    #[inline(always)]
    fn parse<'a>(&self, line: &mut impl Fields<'a>) -> Parsed<'a, Record> {
        let op = line.mark(&DIGITS)?;
        Ok(Record::Request(op, Region::at(line.hex()?)))
    }

    /// Any table that starts with a small number parses.
    fn doubt(&self, rows: &Rows<'_>) -> Option<&'static str> {
        let (labels, addresses) = (rows.column(0), rows.column(1));
        let has_0x = |field| numbers::after_0x(field).is_some();
        let trailing = || rows.iter().flat_map(|row| &row.fields[2..]);
        let contradicts = |row: &ParsedLine<'_>| {
            let mut marks = row.fields[2..]
                .iter()
                .filter_map(|field| ANY_MARK.get(field));
            marks.any(|op| (op == Op::Write) != (row.fields[0] == b"1"))
        };
        let has_more_columns = if addresses.shows_hex() {
            (2..8).any(|at| {
                let column = rows.column(at);
                column.mostly(has_0x)
                    || column.is_bit()
                    || rows.may_have_sizes_in(at)
                    || column.could_be_addresses() && !addresses.could_be_addresses()
            })
        } else {
            trailing()
                .any(|field| numbers::time(field).is_ok() || has_0x(field) || ANY_MARK.has(field))
        };
        // What a spreadsheet has saved again is known by its bare hex and its labels past 1.
        let is_saved_again = addresses.shows_hex()
            && !addresses.any(has_0x)
            && labels.any(|label| label > &b"1"[..]);
        let rare = rows
            .iter()
            .filter(|row| row.fields[0] > &b"2"[..] && row.fields[1] != b"0");
        if !rows.are_separated_by(Separator::BLANKS) && !is_saved_again {
            Some("Dinero separates fields by blanks")
        } else if has_more_columns || rows.iter().any(contradicts) {
            Some("the columns after the second look like data")
        } else if addresses.shows_decimal() {
            Some(NOT_HEX)
        } else {
            /// With four cores or more, a quarter of the rows would have a label above 2. Half of
            /// that is told from chance once there are this many rows.
            const TELLING_ROWS: usize = 20;
            let are_cores = rows.len() >= TELLING_ROWS && rare.count() > rows.len() / 8;
            are_cores.then_some("labels 3 to 5, which are rare in Dinero's traces, are common here")
        }
    }
}

pub struct Extended;

impl Grammar for Extended {
    fn form(&self) -> &str {
        "r|w|i|m|c|v HEX_ADDRESS HEX_SIZE, as in `w 7ffe0b10 8`"
    }

    #[inline(always)]
    fn parse<'a>(&self, line: &mut impl Fields<'a>) -> Parsed<'a, Record> {
        let op = line.mark(&LETTERS)?;
        Ok(Record::Request(op, Region::of(line.hex()?, line.hex()?)))
    }

    fn doubt(&self, rows: &Rows<'_>) -> Option<&'static str> {
        let (labels, addresses) = (rows.column(0), rows.column(1));
        let has_own_labels = labels.any(|label| !READ_OR_WRITE.has(label));
        // Read as hex, the usual decimal sizes 16, 32 and 64 are not round.
        let are_hex_sizes = mostly(rows.regions(), |region| {
            region.size.is_power_of_two() && region.size <= 512
        });
        let has_more_columns = rows
            .column(3)
            .mostly(|field| numbers::hex(field).is_ok() || numbers::time(field).is_ok());
        if !rows.are_separated_by(Separator::BLANKS) {
            Some("Dinero separates fields by blanks")
        } else if addresses.shows_decimal() || !addresses.shows_hex() && !has_own_labels {
            Some("its addresses may be decimal")
        } else {
            (!are_hex_sizes || has_more_columns).then_some("its lines do not end in a hex size")
        }
    }
}
