//! What the tool sends, in the packets that `tool/output.c` describes.

use std::io::{self, Read};
use std::ops::Range;

use super::frames::{Backing, Sharing, Use};
use crate::memory::PageSize;

/// The bytes that are read at once, at most. That is 32,768 accesses.
const BUFFER_BYTES: usize = 1 << 18;

type Word = [u8; 8];

#[derive(Debug, PartialEq)]
pub enum Event<'a> {
    /// As many as follow each other.
    Accesses(Accesses<'a>),
    /// The process has begun to run this program.
    Started(String),
    /// It is about to fork. The child will be born with this number.
    Forking(u64),
    Born(u64),
    Ended,
    /// It has waited for a child, which a signal ended unless it `has_exited`.
    Reaped {
        child: u32,
        has_exited: bool,
    },
    /// With no backing, the memory is anonymous and private.
    Mapped(Range<u64>, Option<Backing>),
    /// The mapping that ended at the start of this range has grown by it.
    Grown(Range<u64>),
    /// A range has moved to this address.
    Moved(Range<u64>, u64),
    Unmapped(Range<u64>),
    /// The pages are gone, and the mapping stays.
    Released(Range<u64>),
    Note(String),
    Warning(String),
    /// A warning of a program that runs unrecorded.
    LeftOut(String),
}

/// Lines of a process's own address space, each with its use.
#[derive(Debug, PartialEq)]
pub struct Accesses<'a>(&'a [Word]);

const USES: [Use; 4] = [Use::Read, Use::Write, Use::ReadToStore, Use::Dirtied];

impl Accesses<'_> {
    pub fn iter(&self) -> impl Iterator<Item = (u64, Use)> {
        let words = self.0.iter().map(|&word| u64::from_ne_bytes(word));
        words.map(|word| (word - code(word), USES[word as usize % USES.len()]))
    }
}

/// The tool's `Event`.
fn code(word: u64) -> u64 {
    word % PageSize::LINE_BYTES
}

/// Takes the first event off the words. It is `None` if they are not the tool's.
fn next_event<'a>(words: &mut &'a [Word]) -> Option<Event<'a>> {
    let is_access = |word: &&Word| code(u64::from_ne_bytes(**word)) < USES.len() as u64;
    let accesses = words.iter().take_while(is_access).count();
    if accesses > 0 {
        return Some(Event::Accesses(Accesses(words.split_off(..accesses)?)));
    }
    let head = u64::from_ne_bytes(*words.split_off_first()?);
    let rest = words.split_off(..(head / PageSize::LINE_BYTES) as usize)?;
    let text = || String::from_utf8_lossy(rest.as_flattened()).replace('\0', "");
    let range = |start: u64, length| start..start.saturating_add(length);
    let arguments: Vec<u64> = rest.iter().map(|&word| u64::from_ne_bytes(word)).collect();
    Some(match (code(head), &arguments[..]) {
        (4, _) => Event::Started(text()),
        (5, &[fork]) => Event::Forking(fork),
        (6, &[fork]) => Event::Born(fork),
        (7, []) => Event::Ended,
        (8, &[child, has_exited]) => Event::Reaped {
            child: child as u32,
            has_exited: has_exited != 0,
        },
        (9, &[start, length, sharing, device, inode, offset]) => {
            let sharing =
                [None, Some(Sharing::CopyOnWrite), Some(Sharing::Shared)].get(sharing as usize)?;
            let backing = sharing.map(|sharing| Backing {
                file: (device, inode),
                offset,
                sharing,
            });
            Event::Mapped(range(start, length), backing)
        }
        (10, &[start, length]) => Event::Grown(range(start, length)),
        (11, &[start, length, to]) => Event::Moved(range(start, length), to),
        (12, &[start, length]) => Event::Unmapped(range(start, length)),
        (13, &[start, length]) => Event::Released(range(start, length)),
        (14, _) => Event::Note(text()),
        (15, _) => Event::Warning(text()),
        (16, _) => Event::LeftOut(text()),
        _ => return None,
    })
}

pub struct EventReader<R> {
    pipe: R,
    buffer: Vec<u8>,
    /// The bytes at the start of the buffer that are the first part of a packet.
    held: usize,
}

impl<R: Read> EventReader<R> {
    pub fn new(pipe: R) -> Self {
        Self {
            pipe,
            buffer: vec![0; BUFFER_BYTES],
            held: 0,
        }
    }

    /// Reads once, and hands on each event with its process's id. It gives `false` at the end.
    pub fn read(&mut self, mut take: impl FnMut(u32, Event)) -> io::Result<bool> {
        let count = self.pipe.read(&mut self.buffer[self.held..])?;
        let filled = self.held + count;
        let (mut words, odd_bytes) = self.buffer[..filled].as_chunks();
        while let Some((&head, rest)) = words.split_first() {
            let head = u64::from_ne_bytes(head);
            let (process, length) = ((head >> 32) as u32, head as u32);
            let Some((mut packet, rest)) = rest.split_at_checked(length as usize) else {
                break;
            };
            while !packet.is_empty() {
                let event = next_event(&mut packet).ok_or(io::ErrorKind::InvalidData)?;
                take(process, event);
            }
            words = rest;
        }
        self.held = size_of_val(words) + odd_bytes.len();
        self.buffer.copy_within(filled - self.held..filled, 0);
        Ok(count > 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn packets_may_be_cut_anywhere() {
        let name = u64::from_ne_bytes(*b"app\0\0\0\0\0");
        let first = [7 << 32 | 4, 64 + 4, name, 0x1000, 0x2041];
        let second = [9 << 32 | 4, 2 * 64 + 12, 0x1000, 0x2000, 0x3002];
        let words = first.into_iter().chain(second);
        let bytes: Vec<u8> = words.flat_map(u64::to_ne_bytes).collect();
        for cut in 1..bytes.len() {
            let (mut reader, mut heard) =
                (EventReader::new(bytes[..cut].chain(&bytes[cut..])), vec![]);
            let mut hear = |process, event: Event| {
                heard.push(match event {
                    Event::Accesses(all) => format!("{process} {:x?}", Vec::from_iter(all.iter())),
                    other => format!("{process} {other:x?}"),
                });
            };
            while reader.read(&mut hear).unwrap() {}
            let expected = [
                "7 Started(\"app\")",
                "7 [(1000, Read), (2040, Write)]",
                "9 Unmapped(1000..3000)",
                "9 [(3000, ReadToStore)]",
            ];
            assert_eq!(heard, expected);
        }
    }
}
