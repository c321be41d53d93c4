//! Ramulator's CPU trace, filtered or not. Its addresses are decimal unless they have `0x`.

use super::prelude::*;

pub struct Ramulator;

impl Grammar for Ramulator {
    fn form(&self) -> &str {
        "INSTRUCTIONS ADDRESS [WRITE_BACK_ADDRESS|R|W], as in `0 9437248 52428864`"
    }

    #[inline(always)]
    fn parse<'a>(&self, line: &mut impl Fields<'a>) -> Parsed<'a, Record> {
        line.whole_number()?;
        let address = line.prefixed()?;
        let record = if line.is_done() {
            Record::Request(Op::Read, Region::at(address))
        } else if line.peek()?.is_ascii_alphabetic() {
            Record::Request(line.mark(&READ_OR_WRITE)?, Region::at(address))
        } else {
            let (read, written) = (address, line.prefixed()?);
            Record::Eviction { read, written }
        };
        line.end(record)
    }

    /// Any two or three numbers parse.
    fn doubt(&self, rows: &Rows<'_>) -> Option<&'static str> {
        let [counts, addresses, thirds] = [0, 1, 2].map(|at| rows.column(at));
        if lacks_addresses(&counts, &addresses) {
            Some("its second column does not look like addresses")
        } else if rows.len() > 3 && rows.may_have_sizes_in(0) {
            Some("its first column may be a size")
        } else if thirds.numbers().count() == rows.len() {
            let is_own = rows.are_separated_by(Separator::BLANKS)
                && are_write_backs(&counts, &addresses, &thirds);
            (!is_own).then_some("its third column does not look like write-backs")
        } else {
            let most = counts.numbers().max().unwrap_or(0);
            let are_labels = if addresses.shows_hex() {
                most <= 5
            } else {
                (1..=2).contains(&most) && addresses.shows_decimal()
            };
            (are_labels && thirds.0.is_empty())
                .then_some("its first column looks like labels or marks")
        }
    }

    fn adapt(&mut self, rows: &Rows<'_>) -> Option<Remark> {
        let is_marked = rows.column(2).any(|field| READ_OR_WRITE.has(field));
        is_marked.then_some(Remark::TakenAtCpu)
    }
}

fn are_aligned(column: &Column<'_>) -> bool {
    mostly(column.numbers(), |number| number % 64 == 0)
}

/// Whether the first column is likelier than the second to hold the addresses, or neither does.
fn lacks_addresses(first: &Column<'_>, second: &Column<'_>) -> bool {
    let (rows, pairs) = (first.0.len(), first.numbers().zip(second.numbers()));
    let is_larger = pairs.filter(|(first, second)| first > second).count() * 2 > rows;
    let is_constant = rows > 1 && first.distinct().len() == 1;
    is_larger && !is_constant && !first.is_clock()
        || first.numbers().all(|number| number >= 4096)
            && are_aligned(first)
            && second.could_be_sizes()
        || first.could_be_addresses() && !second.could_be_addresses()
        || rows > 1 && second.numbers().all(|number| number < 64)
}

/// Whether a third number on every line is a write-back. In most traces some lines have none.
fn are_write_backs(counts: &Column<'_>, reads: &Column<'_>, thirds: &Column<'_>) -> bool {
    let (rows, highest) = (thirds.0.len(), thirds.numbers().max());
    let is_apart = highest < reads.numbers().min() || thirds.numbers().all(u64::is_power_of_two);
    let repeats = thirds.distinct().len() * 2 <= rows;
    let are_sizes =
        rows > 1 && is_apart && thirds.could_be_sizes() && (repeats || counts.is_clock());
    let follow_instructions = rows > 2
        && (thirds.shows_hex() || !are_aligned(thirds) || counts.is_clock() && !are_aligned(reads));
    let follow_marks = rows > 8 && counts.is_bit() && !are_aligned(reads);
    highest >= Some(4096) && !are_sizes && !follow_instructions && !follow_marks
}
