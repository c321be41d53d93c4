//! Reading what comes down the pipe, from the tool or from Lackey.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::job::Unrecorded;
use crate::trace::{Access, CacheSpec, Format, Input, TraceOptions, TraceReader};
use crate::{Error, Result};

/// The accesses that are handed on at once, at most.
const BATCH: usize = 1 << 13;

/// Takes some accesses, and says whether it wants more.
pub type Taker<'a> = &'a mut dyn FnMut(&[Access]) -> Result<bool>;

/// Reads the words that `tool.c` sends.
pub fn from_tool(mut pipe: impl Read, take: Taker) -> Result<Unrecorded> {
    let (mut bytes, mut held) = (vec![0; 8 * BATCH], 0);
    let (mut accesses, mut unrecorded) = (Vec::new(), Unrecorded::default());
    loop {
        match pipe.read(&mut bytes[held..]) {
            Ok(0) => return Ok(unrecorded),
            Ok(count) => held += count,
            Err(error) => return Err(Error::io("Valgrind's pipe", error)),
        }
        accesses.clear();
        for &word in bytes[..held].as_chunks().0 {
            let word = u64::from_ne_bytes(word);
            match word % 4 {
                event @ (0 | 1) => accesses.push(Access {
                    address: word - event,
                    device: 0,
                    is_write: event == 1,
                }),
                2 => unrecorded.children += 1,
                _ => unrecorded.children = 0,
            }
        }
        bytes.copy_within(held - held % 8..held, 0);
        held %= 8;
        if !take(&accesses)? {
            return Ok(unrecorded);
        }
    }
}

/// Reads Lackey's lines through the cache.
pub fn from_lackey(
    pipe: impl Read + Send + 'static,
    cache: CacheSpec,
    take: Taker,
) -> Result<Unrecorded> {
    let options = TraceOptions {
        format: Some(Format::Lackey),
        cache: Some(cache),
        ..TraceOptions::default()
    };
    let has_signed_off = Arc::new(AtomicBool::new(false));
    let input = Input::stream("Lackey's trace", SignOff(pipe, has_signed_off.clone()));
    let mut reader = TraceReader::open(vec![input], &options)?;
    loop {
        let accesses: Vec<Access> = reader.by_ref().take(BATCH).collect::<Result<_>>()?;
        if accesses.is_empty() || !take(&accesses)? {
            let exec = accesses.is_empty() && !has_signed_off.load(Relaxed);
            return Ok(Unrecorded { children: 0, exec });
        }
    }
}

/// Notes whether the latest line is the blank message with which Valgrind ends, short of an exec.
struct SignOff<R>(R, Arc<AtomicBool>);

impl<R: Read> Read for SignOff<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        if count > 1 {
            self.1.store(buffer[..count].ends_with(b" \n"), Relaxed);
        }
        Ok(count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn collected(read: impl FnOnce(Taker) -> Result<Unrecorded>) -> (Vec<(u64, bool)>, Unrecorded) {
        let mut all = Vec::new();
        let unrecorded = read(&mut |accesses| {
            all.extend(
                accesses
                    .iter()
                    .map(|access| (access.address, access.is_write)),
            );
            Ok(true)
        });
        (all, unrecorded.unwrap())
    }

    #[test]
    fn the_tools_words_may_be_cut_anywhere() {
        let bytes = [3, 0x1000, 2, 3, 0x2041, 2, 2, 0x7fff_0000_0040]
            .map(u64::to_ne_bytes)
            .concat();
        for cut in 0..bytes.len() {
            // The last three bytes are a word that a kill cut short.
            let pipe = bytes[..cut].chain(&bytes[cut..]).chain(&[1, 2, 3][..]);
            let (accesses, unrecorded) = collected(|take| from_tool(pipe, take));
            assert_eq!(
                accesses,
                [(0x1000, false), (0x2040, true), (0x7fff_0000_0040, false)]
            );
            assert_eq!(unrecorded.children, 2);
        }
    }

    #[test]
    fn lackey_falling_silent_means_an_exec() {
        let cache = CacheSpec::new(64, 1).unwrap();
        for (last_line, exec) in [("==7== \n", false), ("", true)] {
            let text = format!("==7== \n S 00001000,8\n L 00002000,8\n{last_line}");
            let (accesses, unrecorded) =
                collected(|take| from_lackey(io::Cursor::new(text), cache, take));
            assert_eq!(accesses, [(0x1000, false), (0x2000, false), (0x1000, true)]);
            assert_eq!(unrecorded.exec, exec);
        }
    }
}
