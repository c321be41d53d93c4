//! Valgrind's Lackey, with Valgrind's banner and the traced program's output mixed in.

use super::prelude::*;
use crate::trace::text::{Careful, content};
use numbers::{decimal, hex};

static KINDS: Marks = Marks::new("is not I, L, S or M")
    .with(Op::Fetch, &["I"])
    .with(Op::Read, &["L"])
    .with(Op::Write, &["S"])
    .with(Op::Modify, &["M"]);

const BROKEN: &str =
    "it holds part of a record, so Lackey's output was cut or mixed with other text";

pub struct Lackey;

/// What is left when a script drops Lackey's sizes.
pub struct Sizeless;

impl Grammar for Sizeless {
    const EVIDENCE: Evidence = Evidence::Words;

    fn form(&self) -> &str {
        "I|L|S|M HEX_ADDRESS, as in ` L 04a2bffc`"
    }

    #[inline(always)]
    fn parse<'a>(&self, line: &mut impl Fields<'a>) -> Parsed<'a, Record> {
        let op = line.mark(&KINDS)?;
        let region = Region::at(line.hex()?);
        line.end(Record::Request(op, region))
    }

    fn doubt(&self, rows: &Rows<'_>) -> Option<&'static str> {
        if rows.column(1).shows_decimal() {
            return Some(NOT_HEX);
        }
        let has_own_mark = rows.column(0).any(|mark| is_one_of(mark, &["i", "m"]));
        (!has_own_mark).then_some("it has no `I` or `M`, and any table may have `L` and `S`")
    }

    fn read<'a>(&self, raw: &'a [u8], fields: &mut Vec<&'a [u8]>) -> Option<Parsed<'a, Record>> {
        let line = Some(content(raw)).filter(|line| !line.is_empty())?;
        Separator::of(line).split(line, fields);
        Some(match fields.first() {
            Some(first) if is_banner(first) => Ok(Record::Banner),
            _ => self.parse(&mut Careful(fields)),
        })
    }
}

/// Whether a word is the `==pid==` or `--pid--` that starts each of Valgrind's own lines.
fn is_banner(word: &[u8]) -> bool {
    matches!(word, [b'=', b'=', pid @ .., b'=', b'='] | [b'-', b'-', pid @ .., b'-', b'-']
        if decimal(pid).is_ok())
}

impl Grammar for Lackey {
    const EVIDENCE: Evidence = Evidence::Log;

    fn form(&self) -> &str {
        "I|L|S|M HEX_ADDRESS,SIZE, as in ` L 04a2bffc,8`"
    }

    #[inline(always)]
    fn parse<'a>(&self, line: &mut impl Fields<'a>) -> Parsed<'a, Record> {
        let op = line.mark(&KINDS)?;
        let region = Region::of(line.hex()?, line.decimal()?);
        line.end(Record::Request(op, region))
    }

    fn doubt(&self, rows: &Rows<'_>) -> Option<&'static str> {
        let addresses = rows.column(1);
        let is_own = |row: &ParsedLine<'_>| {
            let after_kind = row
                .line
                .iter()
                .skip_while(|byte| !byte.is_ascii_alphabetic())
                .nth(1);
            let joined = [row.fields[1], b",", row.fields[2]].concat();
            after_kind != Some(&b',') && memchr::memmem::find(row.line, &joined).is_some()
        };
        let has_sizes = rows.regions().all(|region| region.size.is_power_of_two());
        if addresses.shows_decimal() {
            Some(NOT_HEX)
        } else if mostly(rows.iter(), is_own)
            || has_sizes && addresses.shows_hex() && are_few(rows.misfits, rows.len())
        {
            None
        } else {
            Some("Lackey writes `ADDRESS,SIZE`, and the third column may be no size")
        }
    }

    fn stops(&self, _: &[u8]) -> [u8; 2] {
        *b" ,"
    }

    fn read<'a>(&self, raw: &'a [u8], fields: &mut Vec<&'a [u8]>) -> Option<Parsed<'a, Record>> {
        // Output with no newline puts the next record on its own line, behind any `#` in it.
        let (output, line) = glued_record(raw.trim_ascii()).unwrap_or_else(|| (b"", content(raw)));
        if has_remains(output) {
            return Some(Cause::Damage.record(BROKEN));
        }
        fields.clear();
        let words = line.split(|byte| b" \t,;\"".contains(byte));
        fields.extend(words.filter(|word| !word.is_empty()));
        // Lackey pads an address to eight digits, so it starts with one; a sentence does not.
        let is_address =
            |word: &[u8]| (word[0].is_ascii_digit() || word.len() >= 8) && hex(word).is_ok();
        Some(match fields[..] {
            [] => return None,
            [first, ..] if is_banner(first) => Ok(Record::Banner),
            [kind, address, [b'0'..=b'9', ..]]
                if KINDS.has(kind) && (hex(address).is_ok() || line.contains(&b',')) =>
            {
                self.parse(&mut Careful(fields))
            }
            [kind, address] | [kind, address, _] if KINDS.has(kind) && is_address(address) => {
                Cause::Damage.record("the record has no decimal size")
            }
            _ if has_remains(raw.trim_ascii_end()) => Cause::Damage.record(BROKEN),
            _ => Ok(Record::Foreign),
        })
    }
}

/// Whether some text has a record's start or its end, as Lackey writes them.
fn has_remains(text: &[u8]) -> bool {
    let digits = |text: &[u8]| {
        text.iter()
            .take_while(|byte| byte.is_ascii_hexdigit())
            .count()
    };
    let is_end =
        |word: &[u8]| digits(word) >= 8 && matches!(word[digits(word)..], [b',', b'1'..=b'9', ..]);
    let is_start = match text {
        [b' ', b'L' | b'S' | b'M'] => true,
        [b' ', b'L' | b'S' | b'M', b' ', rest @ ..]
        | [b'I', b' ', b' ', rest @ ..]
        | [b'L' | b'S' | b'M', b' ', rest @ ..] => {
            digits(rest) >= 4 && rest.iter().take(6).any(u8::is_ascii_digit)
        }
        _ => false,
    };
    is_start || text.split(|&byte| byte == b' ').any(is_end)
}

/// What precedes the record that ends a line, and the record, if it is spelled as Lackey does.
fn glued_record(line: &[u8]) -> Option<(&[u8], &[u8])> {
    let blank = memchr::memrchr(b' ', line)?;
    let (address, size) = line[blank + 1..].split_at(memchr::memchr(b',', &line[blank + 1..])?);
    let start = match line[..blank] {
        // `# L 04a2bffc,8` is a record that someone commented out.
        [b'#', b' ', _] => return None,
        [.., b'I', b' '] | [.., b' ', b'L' | b'S' | b'M'] => blank - 2,
        _ => return None,
    };
    let exact = address.len() >= 8 && hex(address).is_ok() && decimal(&size[1..]).is_ok();
    exact.then(|| line.split_at(start))
}
