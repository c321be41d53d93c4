//! One followed page, and the run that it is in at each depth.
//!
//! Say that a page is reused at levels 30, 12 and 20 of u, in that order. At depths up to level 20
//! its run began with the last of these, and from there to level 30 with the first. Deeper than
//! that it is still in its first run. So its stack has two runs, which started at 30 and at 20.

use super::bins::counts_in;
use super::tally::{Tally, key};
use crate::memory::ReadWrite;
use crate::profile::bursts::Burst;

/// A run that is not its page's first.
#[derive(Clone, Copy, Default)]
struct Run {
    /// The level of the u that began it. It has not been cut at any depth down to this.
    start: u8,
    /// Its reads and writes so far, and their bins.
    counts: ReadWrite<u64>,
    bins: ReadWrite<u8>,
    /// Those of them that have not been tallied. They were all made in the present cell.
    pending: ReadWrite<u64>,
}

impl Run {
    /// The accesses of a kind that would take it into the next bin.
    #[inline(always)]
    fn room(&self, kind: bool) -> u64 {
        counts_in(self.bins[kind].into()).end - self.counts[kind]
    }

    /// `exits` has a 1 for the kind of access that has just left the cell, if any has.
    #[inline(always)]
    fn report(&mut self, shallowest: u8, exits: ReadWrite<u64>, tally: &mut Tally) {
        let made = std::mem::take(&mut self.pending);
        if made.total() > 0 {
            let stays = ReadWrite::from_fn(|kind| made[kind] - exits[kind]);
            let sums = [stays.read, stays.write, exits.read, exits.write, 0];
            tally.accesses(shallowest, self.start, self.bins, sums);
        }
    }

    /// Takes some accesses of one kind.
    #[inline(always)]
    fn take(&mut self, kind: bool, mut accesses: u64, shallowest: u8, tally: &mut Tally) {
        loop {
            let room = self.room(kind);
            let taken = room.min(accesses);
            self.counts[kind] += taken;
            self.pending[kind] += taken;
            if taken < room {
                return;
            }
            let exits = ReadWrite::from_fn(|own| u64::from(own == kind));
            self.report(shallowest, exits, tally);
            self.bins[kind] += 1;
            accesses -= taken;
        }
    }

    /// A burst tells how many reads come before its first write. The rest take turns evenly.
    #[inline(always)]
    fn take_burst(&mut self, burst: Burst, shallowest: u8, tally: &mut Tally) {
        let accesses = burst.accesses().map(u64::from);
        if accesses.read == 0 || accesses.write == 0 {
            return self.take(accesses.read == 0, accesses.total(), shallowest, tally);
        } else if accesses.read < self.room(false) && accesses.write < self.room(true) {
            self.counts += accesses;
            self.pending += accesses;
            return;
        }
        let leading = u64::from(burst.leading_reads());
        self.take(false, leading, shallowest, tally);
        let mut left = ReadWrite::from([accesses.read - leading, accesses.write]);
        while left.write > 0 {
            let (writes, reads) = match left.read {
                0 => (left.write, 0),
                reads => (1, reads.div_ceil(left.write)),
            };
            self.take(true, writes, shallowest, tally);
            self.take(false, reads, shallowest, tally);
            left = [left.read - reads, left.write - writes].into();
        }
    }
}

pub(super) struct Page {
    pub number: u32,
    /// It rises with the time of the page's latest access.
    pub latest: u64,
    /// Their starts fall toward the top. Each is the page's run at the depth levels beyond the start
    /// of the one above it, down to its own.
    runs: Vec<Run>,
}

impl Page {
    pub fn new(number: u32) -> Self {
        Self {
            number,
            latest: 0,
            runs: Vec::new(),
        }
    }

    /// Visits each run with the shallowest level at which it is the page's, from `floor` to `deepest`.
    #[inline(always)]
    fn for_runs(&mut self, floor: u8, deepest: u8, mut visit: impl FnMut(u8, &mut Run)) {
        let mut shallowest = floor;
        for run in self.runs.iter_mut().rev() {
            if shallowest > deepest {
                break;
            } else if run.start >= floor {
                visit(shallowest, run);
                shallowest = run.start + 1;
            }
        }
    }

    /// Ends the page's runs at the depth levels from `floor` to `level`.
    #[inline(always)]
    pub fn cut(&mut self, level: u8, floor: u8, tally: &mut Tally) {
        self.for_runs(
            floor,
            level,
            #[inline(always)]
            |shallowest, run| {
                run.report(shallowest, ReadWrite::both(0), tally);
                tally.succession(shallowest..=level.min(run.start), run.start, level);
            },
        );
        while self.runs.pop_if(|run| run.start <= level).is_some() {}
    }

    /// Takes a burst that reuses the page at this level of u.
    #[inline(always)]
    pub fn reuse(&mut self, level: u8, burst: Burst, floor: u8, tally: &mut Tally) {
        if level >= floor {
            self.cut(level, floor, tally);
            self.runs.push(Run {
                start: level,
                ..Run::default()
            });
        }
        self.for_runs(
            floor,
            u8::MAX,
            #[inline(always)]
            |shallowest, run| {
                run.take_burst(burst, shallowest, tally);
            },
        );
    }

    /// Tallies all that is pending.
    pub fn report(&mut self, floor: u8, tally: &mut Tally) {
        self.for_runs(floor, u8::MAX, |shallowest, run| {
            run.report(shallowest, ReadWrite::both(0), tally);
        });
    }

    /// Lists the tally's key for the page at each depth level from `shallowest` on.
    pub fn list_keys(&self, mut shallowest: u8, keys: &mut Vec<u32>) {
        for run in self.runs.iter().rev() {
            for depth in shallowest..run.start + 1 {
                keys.push(key(run.start, depth.into(), run.bins) as u32);
            }
            shallowest = shallowest.max(run.start + 1);
        }
    }
}
