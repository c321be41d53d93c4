//! Reading Lackey's trace, where the tool cannot be built.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::family::Doubts;
use crate::Result;
use crate::trace::{Access, CacheSpec, Format, Input, TraceOptions, TraceReader};

/// The accesses that are handed on at once, at most.
const BATCH: usize = 1 << 13;

/// Hands `take` what gets past the cache, for as long as it wants more.
pub fn read(
    pipe: impl Read + Send + 'static,
    cache: CacheSpec,
    mut take: impl FnMut(&[Access]) -> Result<bool>,
) -> Result<Doubts> {
    let options = TraceOptions {
        format: Some(Format::Lackey),
        cache: Some(cache),
        ..TraceOptions::default()
    };
    let mut doubts = Doubts::default();
    doubts.warn(
        "Lackey recorded it, so freed memory counts towards the footprint, and child processes, \
         system calls and cache flushes are left out; install a C compiler and Valgrind's headers"
            .into(),
    );
    let has_signed_off = Arc::new(AtomicBool::new(false));
    let input = Input::stream("Lackey's trace", SignOff(pipe, has_signed_off.clone()));
    let mut reader = TraceReader::open(vec![input], &options)?;
    loop {
        let accesses: Vec<Access> = reader.by_ref().take(BATCH).collect::<Result<_>>()?;
        if accesses.is_empty() && !has_signed_off.load(Relaxed) {
            doubts.leave_out(
                "Lackey's trace of it breaks off, as it does at an exec or at debug information \
                 that is too new; name the program that does the work, or build it with -gdwarf-4"
                    .into(),
            );
        }
        if accesses.is_empty() || !take(&accesses)? {
            return Ok(doubts);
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

    #[test]
    fn lackey_falling_silent_means_an_exec() {
        let cache = CacheSpec::new(64, 1).unwrap();
        for (last_line, is_partial) in [("==7== \n", false), ("", true)] {
            let text = format!("==7== \n S 00001000,8\n L 00002000,8\n{last_line}");
            let mut all = Vec::new();
            let doubts = read(io::Cursor::new(text), cache, |accesses| {
                all.extend(accesses.iter().map(|own| (own.address, own.is_write)));
                Ok(true)
            });
            assert_eq!(all, [(0x1000, false), (0x2000, false), (0x1000, true)]);
            assert_eq!(doubts.unwrap().is_partial, is_partial);
        }
    }
}
