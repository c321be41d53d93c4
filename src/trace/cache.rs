//! The cache filter, which turns what a CPU issues into what reaches memory.

use std::fmt;
use std::str::FromStr;

use super::Access;
use super::dense::room::{self, Exhausted};
use crate::base::number;
use crate::memory::{PageSize, show_bytes};
use crate::{Error, Result};

const LINE: u64 = PageSize::LINE_BYTES;

/// A set-associative, write-back, write-allocate LRU cache of 64-byte lines: `2MiB` or `2MiB,16`.
///
/// A miss reads its line from memory, and then writes the victim back if that is dirty.
/// Lines that are still dirty when the trace ends are not written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CacheSpec {
    pub(crate) bytes: u64,
    pub(crate) ways: u64,
}

impl CacheSpec {
    /// Fails unless the size is a whole number of sets, up to 4 GiB and 4096 ways.
    pub fn new(bytes: u64, ways: u64) -> Result<Self> {
        let in_range = (1..=4096).contains(&ways) && (1..=4 << 30).contains(&bytes);
        if in_range && bytes.is_multiple_of(LINE * ways) {
            return Ok(Self { bytes, ways });
        }
        Err(Error::request(format!(
            "no cache has {} in {ways} ways: give 1 to 4096 ways, and a size up to 4GiB that is \
             a multiple of the ways times 64 bytes, such as 2MiB,8",
            show_bytes(bytes)
        )))
    }
}

impl FromStr for CacheSpec {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (size, ways) = text.split_once(',').unwrap_or((text, "8"));
        match (number::bytes(size), number::count(ways)) {
            (Some(bytes), Some(ways)) => Self::new(bytes, ways),
            _ => Err(Error::malformed(format!(
                "`{text}` is not a cache; write SIZE or SIZE,WAYS, such as 2MiB,8"
            ))),
        }
    }
}

impl fmt::Display for CacheSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{},{}", show_bytes(self.bytes), self.ways)
    }
}

pub(crate) struct Cache {
    ways: usize,
    /// Set after set, each with its most recent line first. `is_write` marks a dirty line.
    lines: Vec<Access>,
}

impl Cache {
    pub fn new(spec: CacheSpec) -> Result<Self> {
        // No line starts at an odd address, so this one matches nothing.
        let vacant = Access {
            address: 1,
            device: 0,
            is_write: false,
        };
        let (ways, count, mut lines) =
            (spec.ways as usize, (spec.bytes / LINE) as usize, Vec::new());
        room::reserve(&mut lines, count).map_err(|Exhausted| {
            Error::too_large(format_args!(
                "there is no memory for a cache filter of {spec}; use a smaller one"
            ))
        })?;
        lines.resize(count, vacant);
        Ok(Self { ways, lines })
    }

    pub fn access(&mut self, mut line: Access, memory: &mut Vec<Access>) {
        line.address -= line.address % LINE;
        let set = (line.address / LINE) % (self.lines.len() / self.ways) as u64;
        let set = &mut self.lines[set as usize * self.ways..][..self.ways];
        let held = |way: &Access| (way.address, way.device) == (line.address, line.device);
        let hit = set.iter().position(held);
        let way = hit.unwrap_or(self.ways - 1);
        if hit.is_some() {
            line.is_write |= set[way].is_write;
        } else {
            let is_write = false;
            memory.push(Access { is_write, ..line });
            memory.extend(Some(set[way]).filter(|victim| victim.is_write));
        }
        set.copy_within(..way, 1);
        set[0] = line;
    }
}
