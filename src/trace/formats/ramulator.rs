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
            Record::Request(Op::Read, Extent::at(address))
        } else if line.peek()?.is_ascii_alphabetic() {
            Record::Request(line.mark(&READ_OR_WRITE)?, Extent::at(address))
        } else {
            let (read, written) = (address, line.prefixed()?);
            Record::Eviction { read, written }
        };
        line.end(record)
    }

    fn doubt(&self, rows: &Rows<'_>) -> Option<&'static str> {
        let [counts, addresses, thirds] = [0, 1, 2].map(|at| rows.column(at));
        let pairs = counts.numbers().zip(addresses.numbers());
        let above = pairs.filter(|(count, address)| count > address).count();
        let counts_are_addresses = counts
            .numbers()
            .all(|count| count >= 4096 && count % 64 == 0);
        let is_swapped = counts_are_addresses && addresses.could_be_sizes()
            || counts.could_be_addresses() && !addresses.could_be_addresses()
            || above * 2 > rows.len() && !counts.is_clock()
            || rows.len() > 1 && addresses.numbers().all(|address| address < 64);
        if is_swapped {
            return Some("its second column does not look like addresses");
        } else if rows.len() > 3 && rows.may_have_sizes_in(0) {
            return Some("its first column may be a size");
        }
        let written: Vec<u64> = thirds.numbers().collect();
        if written.len() == rows.len() {
            let repeats = thirds.distinct().len() * 2 <= rows.len();
            let is_other = written.iter().all(|&address| address < 4096)
                || rows.len() > 1 && thirds.could_be_sizes() && (repeats || counts.is_clock())
                || rows.len() > 2 && counts.is_clock()
                || rows.len() > 8 && (counts.is_bit() || repeats && thirds.could_be_sizes())
                || rows.len() > 2
                    && (thirds.shows_hex() || !mostly(&written, |address| address % 64 == 0))
                || !rows.are_separated_by(Separator::BLANKS);
            return is_other.then_some("its third column does not look like write-backs");
        }
        let most = counts.numbers().max().unwrap_or(0);
        let are_labels = match addresses.shows_hex() {
            true => most <= 5,
            false => (1..=2).contains(&most) && addresses.shows_decimal(),
        };
        (are_labels && thirds.0.is_empty()).then_some("its first column looks like labels or marks")
    }

    fn remark(&self, rows: &Rows<'_>) -> Option<Remark> {
        let is_marked = rows.column(2).any(|field| READ_OR_WRITE.has(field));
        is_marked.then_some(Remark::TakenAtCpu)
    }
}
