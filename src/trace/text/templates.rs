//! The quickest way through a line: to have seen it before, but for its address.
//!
//! In the longest traces a line is an address, with a few bytes on either side that recur:
//!
//! ```text
//! line            head    address    tail     meaning
//! 0x1c40a0c0 R    "0x"    1c40a0c0   " R\n"   a read
//! 0x4033e00,W     "0x"    4033e00    ",W\n"   a write
//!  S 04a2bffc,8   " S "   04a2bffc   ",8\n"   a write of 8 bytes
//! ```
//!
//! A head and a tail make a template. The grammar is asked once what a template means, and a hash
//! table then answers for it, with no tokeniser and no branch on the mark or on the address's width.

use std::hint::select_unpredictable;
use std::sync::Mutex;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU8, AtomicU64};

use super::lanes::{LANES, Lanes, Native};
use super::strip::Strip;
use crate::base::random::GOLDEN;
use crate::trace::Radix;
use crate::trace::record::{Op, Record, Region};
use crate::trace::sink::{GROUP, Sink, SmallRequest};

/// The most bytes of a template. It is kept in one word, with zeros after its line feed.
const WORD: usize = size_of::<u64>();
/// Enough for any head, address and tail.
const WINDOW: usize = WORD + LANES;
/// Lackey's lines have a few dozen templates, which should seldom meet in one slot.
const SLOTS: usize = 1 << 10;
/// Asking costs as much as a hundred lines. A file that needs more has no recurring templates.
const MOST_QUESTIONS: usize = 256;

/// What the grammar makes of a line.
pub type Reader<'r> = &'r dyn Fn(&[u8]) -> Option<Record>;

/// The templates of one file. All threads learn and share them, and no result depends on which are
/// known, since the grammar reads any other line to the same effect.
pub struct Templates {
    radix: Radix,
    head_bytes: usize,
    /// The templates that were learnt first. Most files have no third.
    firsts: [AtomicU64; 3],
    /// A slot is written once, after its meaning.
    slots: [AtomicU64; SLOTS],
    meanings: [AtomicU8; SLOTS],
    questions: Mutex<usize>,
}

#[inline(always)]
fn slot(template: u64) -> usize {
    (template.wrapping_mul(GOLDEN) >> (u64::BITS - SLOTS.ilog2())) as usize
}

/// The mask of a word's first so many bytes, which are at least one.
#[inline(always)]
fn first_bytes(count: usize) -> u64 {
    u64::MAX >> (8 * (WORD - count))
}

impl Templates {
    /// For a file that starts with this line, if that has a template.
    pub fn new(line: &[u8], read: Reader<'_>) -> Option<Box<Self>> {
        let mut places = Radix::ALL
            .iter()
            .flat_map(|&radix| (0..WORD).map(move |at| (radix, at)));
        places.find_map(|(radix, head_bytes)| {
            ask(line, radix, head_bytes, read)?;
            Some(Box::new(Self {
                firsts: Default::default(),
                radix,
                head_bytes,
                slots: [const { AtomicU64::new(0) }; _],
                meanings: [const { AtomicU8::new(0) }; _],
                questions: Mutex::new(0),
            }))
        })
    }

    /// Takes lines for as long as they have templates, and counts them.
    pub fn take(
        &self,
        lanes: Native,
        lines: Strip<'_>,
        sink: &mut Sink,
        read: Reader<'_>,
    ) -> usize {
        let (is_hex, mut taken) = (self.radix == Radix::Hex, 0);
        match self.pair().filter(|_| is_hex) {
            Some(Plain::PAIR) => taken = in_groups(lanes, lines, sink, Plain),
            Some(pair) => taken = in_groups(lanes, lines, sink, pair),
            None => {}
        }
        if taken == 0 {
            taken = match is_hex {
                true => in_groups(lanes, lines, sink, AnyTemplate::<true>(self)),
                false => in_groups(lanes, lines, sink, AnyTemplate::<false>(self)),
            };
        }
        if taken == 0 {
            self.learn(lines, read);
        }
        taken
    }

    /// Adds the first line's template, if it has one whose slot is free.
    fn learn(&self, mut lines: Strip<'_>, read: Reader<'_>) -> Option<()> {
        let mut questions = self
            .questions
            .try_lock()
            .ok()
            .filter(|asked| **asked < MOST_QUESTIONS)?;
        let (text, length) = lines.next()?;
        *questions += 1;
        let (bytes, meaning) = ask(&text[..length], self.radix, self.head_bytes, read)?;
        let template = bytes
            .iter()
            .rfold(0, |word, &byte| word << 8 | u64::from(byte));
        if self.slots[slot(template)].load(Relaxed) == 0 {
            self.meanings[slot(template)].store(meaning.0, Relaxed);
            self.slots[slot(template)].store(template, Release);
            let vacant = self.firsts.iter().find(|own| own.load(Relaxed) == 0);
            vacant.inspect(|own| own.store(template, Release));
        }
        Some(())
    }

    /// The templates so far, if they are one or two of the same length.
    fn pair(&self) -> Option<Pair> {
        let [first, second, third] = self.firsts.each_ref().map(|own| own.load(Acquire));
        let (low, high) = (first.min(second), first.max(second));
        let templates = [if low == 0 { high } else { low }, high];
        let [bytes, others] = templates.map(|own| WORD - own.leading_zeros() as usize / 8);
        let meanings = [self.meaning(templates[0])?, self.meaning(templates[1])?];
        (first != 0 && third == 0 && bytes == others).then_some(Pair {
            templates,
            meanings,
            head_bytes: self.head_bytes,
            bytes,
        })
    }

    #[inline(always)]
    fn meaning(&self, template: u64) -> Option<u8> {
        let is_known = self.slots[slot(template)].load(Acquire) == template;
        is_known.then(|| self.meanings[slot(template)].load(Relaxed))
    }
}

/// The addresses and the [meanings](SmallRequest) of some lines.
type Group = ([u64; GROUP], [u8; GROUP]);

/// A way to read lines with known templates.
trait Way {
    /// Reads up to a group of lines, and counts them.
    fn read(&self, lanes: Native, lines: Strip<'_>, group: &mut Group) -> usize;
}

/// For a file of hex addresses with one template for reads and one for writes. A line's length then
/// tells its digits, and no step has to wait for another or for the hash table.
#[derive(PartialEq)]
struct Pair {
    templates: [u64; 2],
    meanings: [u8; 2],
    head_bytes: usize,
    bytes: usize,
}

impl Way for Pair {
    #[inline(always)]
    fn read(&self, lanes: Native, lines: Strip<'_>, group: &mut Group) -> usize {
        let (masks, head_bytes) = (masks(self.head_bytes, self.bytes), self.head_bytes % WORD);
        let (mut start, mut count) = (lines.start as u32, 0);
        let ([first, second], slots) = (self.templates, group.0.iter_mut().zip(&mut group.1));
        for (&end, (address, request)) in lines.ends.iter().zip(slots) {
            let more_digits = end.wrapping_sub(start).wrapping_sub(self.bytes as u32) as usize;
            if more_digits < LANES
                && let Some(line) = window(lines.text, start)
                && let Some(value) = lanes.hex(number(line, head_bytes), 1 + more_digits)
                && let own = template(line, masks, 1 + more_digits)
                // Reads and writes mix too freely for a branch between them to be predicted.
                && (own ^ first).min(own ^ second) == 0
            {
                (*address, *request) = (
                    value,
                    select_unpredictable(own == first, self.meanings[0], self.meanings[1]),
                );
                (start, count) = (end + 1, count + 1);
            } else {
                break;
            }
        }
        count
    }
}

/// The pair of `0x1c40a0c0 R`, as `record` writes. With its numbers as constants, the loop is shorter.
struct Plain;

impl Plain {
    const PAIR: Pair = Pair {
        templates: [
            u64::from_le_bytes(*b"0x R\n\0\0\0"),
            u64::from_le_bytes(*b"0x W\n\0\0\0"),
        ],
        meanings: [Op::Read as u8, Op::Write as u8],
        head_bytes: 2,
        bytes: 5,
    };
}

impl Way for Plain {
    #[inline(always)]
    fn read(&self, lanes: Native, lines: Strip<'_>, group: &mut Group) -> usize {
        Self::PAIR.read(lanes, lines, group)
    }
}

/// For any template. Each step has to wait to hear where the address ends.
struct AnyTemplate<'a, const IS_HEX: bool>(&'a Templates);

impl<const IS_HEX: bool> Way for AnyTemplate<'_, IS_HEX> {
    #[inline(always)]
    fn read(&self, lanes: Native, lines: Strip<'_>, group: &mut Group) -> usize {
        let (mut start, mut count) = (lines.start as u32, 0);
        while let Some(&end) = lines.ends.get(count)
            && let Some(line) = window(lines.text, start)
            && let text = number(line, self.0.head_bytes % WORD)
            && let digits @ 1..=LANES = if IS_HEX {
                lanes.hex_digits(text)
            } else {
                lanes.digits(text)
            }
            && let bytes @ 1..=WORD = ((end + 1 - start) as usize).wrapping_sub(digits)
            && let Some(meaning) =
                self.0
                    .meaning(template(line, masks(self.0.head_bytes, bytes), digits))
            && let Some(address) = if IS_HEX {
                lanes.hex(text, digits)
            } else {
                lanes.decimal(text, digits)
            }
        {
            (group.0[count], group.1[count]) = (address, meaning);
            (start, count) = (end + 1, count + 1);
        }
        count
    }
}

#[inline(always)]
fn window(text: &[u8], start: u32) -> Option<&[u8; WINDOW]> {
    text.get(start as usize..start as usize + WINDOW)?
        .first_chunk()
}

/// Where the head and the tail stand in a template of so many bytes.
#[inline(always)]
fn masks(head_bytes: usize, bytes: usize) -> [u64; 2] {
    let head = first_bytes(head_bytes + 1) >> 8;
    [head, first_bytes(bytes) & !head]
}

/// A line without its digits, given the [masks] of its head and its tail.
#[inline(always)]
fn template(line: &[u8; WINDOW], [head, tail]: [u64; 2], digits: usize) -> u64 {
    let word = |at: usize| {
        line[at..]
            .first_chunk()
            .map_or(0, |&word| u64::from_le_bytes(word))
    };
    word(0) & head | word(digits) & tail
}

#[inline(always)]
fn number(line: &[u8; WINDOW], head_bytes: usize) -> &[u8; LANES] {
    line[head_bytes..].first_chunk().unwrap_or(&[0; LANES])
}

/// Takes lines for as long as they can be read in some way, and counts them.
fn in_groups(lanes: Native, mut lines: Strip<'_>, sink: &mut Sink, way: impl Way) -> usize {
    let ends = &lines.ends[..lines.ends.len().min(sink.room - sink.accesses.len())];
    lanes.run(
        #[inline(always)]
        move || {
            let (mut group, mut taken) = (([0; GROUP], [0; GROUP]), 0);
            for ends in ends.chunks(GROUP) {
                let read = way.read(lanes, Strip { ends, ..lines }, &mut group);
                let count = sink.take_group(&group.0[..read], &group.1);
                taken += count;
                if count < GROUP {
                    break;
                }
                lines.start = ends[GROUP - 1] as usize + 1;
            }
            taken
        },
    )
}

/// A line's template and its meaning, if that is the same whatever address stands after the first
/// `head_bytes`. It tries the shortest and the longest addresses, and those that formats set apart.
fn ask(
    line: &[u8],
    radix: Radix,
    head_bytes: usize,
    read: Reader<'_>,
) -> Option<(Vec<u8>, SmallRequest)> {
    let (base, tried) = match radix {
        Radix::Hex => (16, ["0", "a", "00001000", "ffffffffffffffff"]),
        _ => (10, ["0", "9", "00001000", "9999999999999999"]),
    };
    let (head, rest) = line.split_at_checked(head_bytes)?;
    let digits = rest.iter().take(LANES);
    let tail = &rest[digits
        .take_while(|&&byte| char::from(byte).is_digit(base))
        .count()..];
    let template = Some([head, tail, b"\n"].concat()).filter(|bytes| bytes.len() <= WORD)?;
    let meaning = |digits: &str| match read(&[head, digits.as_bytes(), tail, b"\n"].concat())? {
        Record::Request(
            op,
            Region {
                address,
                size,
                device: None,
            },
        ) if Ok(address) == u64::from_str_radix(digits, base) => SmallRequest::new(op, size),
        _ => None,
    };
    let first = meaning(tried[0])?;
    (tried[1..]
        .iter()
        .all(|digits| meaning(digits) == Some(first)))
    .then_some((template, first))
}
