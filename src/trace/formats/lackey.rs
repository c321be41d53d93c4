//! Valgrind's Lackey, with Valgrind's banner and the traced program's output mixed in.

use super::Grammar;
use crate::trace::fields::{self, Parsed, decimal, hex, refuse};
use crate::trace::sink::{Found, Request};

pub static GRAMMAR: Grammar = Grammar {
    // Output with no newline puts the next record on its own line, behind any `#` in it.
    content: |line| match line.trim_ascii_start().first() {
        Some(b'#' | b'/') if glued_record(line.trim_ascii()).is_none() => &[],
        _ => glued_record(line.trim_ascii()).unwrap_or_else(|| fields::content(line)),
    },
    split: |line, fields| {
        fields.clear();
        let words = line.split(|byte| b" \t,;\"".contains(byte));
        fields.extend(words.filter(|word| !word.is_empty()));
    },
    ..Grammar::new(
        "I|L|S|M HEX_ADDRESS,SIZE, as in ` L 04a2bffc,8`",
        |fields, _| parse(fields),
    )
};

fn parse<'a>(fields: &[&'a [u8]]) -> Parsed<'a, Found> {
    let kind = match fields.first() {
        Some([letter]) => letter.to_ascii_uppercase(),
        Some([b'=', b'=', pid @ .., b'=', b'='] | [b'-', b'-', pid @ .., b'-', b'-'])
            if decimal(pid).is_ok() =>
        {
            return Ok(Found::Banner);
        }
        _ => return Ok(Found::Foreign),
    };
    // Lackey pads an address to eight digits, so it starts with one; a sentence does not.
    let is_address = |word: &[u8]| word[0].is_ascii_digit() || word.len() >= 8;
    let read = match (kind, &fields[1..]) {
        (b'I' | b'L' | b'S' | b'M', &[address, size]) if size[0].is_ascii_digit() => Request {
            size: decimal(size)?,
            ..Request::at(hex(address)?, false)
        },
        (b'I' | b'L' | b'S' | b'M', &[address] | &[address, _])
            if is_address(address) && hex(address).is_ok() =>
        {
            return refuse("the record has no decimal size");
        }
        _ => return Ok(Found::Foreign),
    };
    let is_write = true;
    Ok(match kind {
        b'I' => Found::Fetch(read),
        b'L' => Found::One(read),
        b'S' => Found::One(Request { is_write, ..read }),
        _ => Found::Two(read, Request { is_write, ..read }),
    })
}

/// The record that ends a line, spelled exactly as Lackey writes it.
fn glued_record(line: &[u8]) -> Option<&[u8]> {
    let blank = memchr::memrchr(b' ', line)?;
    let (address, size) = line[blank + 1..].split_at(memchr::memchr(b',', &line[blank + 1..])?);
    let start = match line[..blank] {
        // `# L 04a2bffc,8` is a record that someone commented out.
        [b'#', b' ', _] => return None,
        [.., b'I', b' '] | [.., b' ', b'L' | b'S' | b'M'] => blank - 2,
        _ => return None,
    };
    let exact = address.len() >= 8 && hex(address).is_ok() && decimal(&size[1..]).is_ok();
    exact.then(|| &line[start..])
}
