//! The picked runs of one page, which are tallied access by access.

use super::bins::counts_in;
use super::tally::{Run, Tally};
use crate::memory::ReadWrite;
use crate::profile::bursts::Burst;

/// A run, and how far it has come.
struct Progress {
    run: Run,
    /// Its reads and writes so far, and their bins.
    counts: ReadWrite<u64>,
    bins: ReadWrite<u8>,
    /// Those of them that have not been tallied. They were all made in the present cell.
    pending: ReadWrite<u64>,
}

impl Progress {
    /// The accesses of a kind that would take it into the next bin.
    #[inline(always)]
    fn room(&self, kind: bool) -> u64 {
        counts_in(self.bins[kind].into()).end - self.counts[kind]
    }

    /// Takes accesses that leave it in its cell.
    #[inline(always)]
    fn stay(&mut self, accesses: ReadWrite<u64>) {
        self.counts += accesses;
        self.pending += accesses;
    }

    /// `exits` has a 1 for the kind of access that has just left the cell, if any has.
    #[inline(always)]
    fn report(&mut self, exits: ReadWrite<u64>, tally: &mut Tally) {
        let made = std::mem::take(&mut self.pending);
        if made.total() > 0 {
            let stays = ReadWrite::from_fn(|kind| made[kind] - exits[kind]);
            let sums = [stays.read, stays.write, exits.read, exits.write, 0];
            tally.accesses(self.run, self.bins, sums);
        }
    }

    /// Takes some accesses of one kind.
    #[inline(always)]
    fn take(&mut self, kind: bool, mut accesses: u64, tally: &mut Tally) {
        loop {
            let room = self.room(kind);
            let taken = room.min(accesses);
            self.counts[kind] += taken;
            self.pending[kind] += taken;
            if taken < room {
                return;
            }
            self.report(ReadWrite::from_fn(|own| u64::from(own == kind)), tally);
            self.bins[kind] += 1;
            accesses -= taken;
        }
    }

    /// A burst tells how many reads come before its first write. The rest take turns evenly.
    #[inline(always)]
    fn take_burst(&mut self, burst: Burst, tally: &mut Tally) {
        let accesses = burst.accesses().map(u64::from);
        if accesses.read < self.room(false) && accesses.write < self.room(true) {
            return self.stay(accesses);
        } else if accesses.read == 0 || accesses.write == 0 {
            return self.take(accesses.read == 0, accesses.total(), tally);
        }
        let leading = u64::from(burst.leading_reads());
        self.take(false, leading, tally);
        let mut left = ReadWrite::from([accesses.read - leading, accesses.write]);
        while left.write > 0 {
            let (writes, reads) = match left.read {
                0 => (left.write, 0),
                reads => (1, reads.div_ceil(left.write)),
            };
            self.take(true, writes, tally);
            self.take(false, reads, tally);
            left = [left.read - reads, left.write - writes].into();
        }
    }
}

/// Most bursts neither cut a picked run nor take one into another cell. Those are only counted, and
/// the runs are told of them at the next burst that does.
#[derive(Default)]
pub(super) struct PickedRuns {
    /// From the oldest, which is the deepest.
    runs: Vec<Progress>,
    /// The accesses that they have not been told of.
    untold: ReadWrite<u64>,
    /// So many untold reads, or writes, would take one of them into another cell.
    room: ReadWrite<u64>,
    /// A reuse at this level, or deeper, would cut one.
    cut_from: u8,
}

impl PickedRuns {
    /// Takes a burst that reuses the page at this level of u, and that may start a picked run.
    #[inline(always)]
    pub fn reuse(&mut self, level: u8, burst: Burst, new: Option<Run>, tally: &mut Tally) {
        let untold = self.untold + burst.accesses().map(u64::from);
        let stays = (untold.read < self.room.read) & (untold.write < self.room.write);
        if stays & (level < self.cut_from) & new.is_none() {
            self.untold = untold;
        } else {
            self.tell(level, burst, new, tally);
        }
    }

    #[inline(never)]
    fn tell(&mut self, level: u8, burst: Burst, new: Option<Run>, tally: &mut Tally) {
        self.cut(level, tally);
        self.runs.extend(new.map(|run| Progress {
            run,
            counts: ReadWrite::both(0),
            bins: ReadWrite::both(0),
            pending: ReadWrite::both(0),
        }));
        (self.room, self.cut_from) = (ReadWrite::both(u64::MAX), u8::MAX);
        for own in &mut self.runs {
            own.take_burst(burst, tally);
            self.room = ReadWrite::from_fn(|kind| self.room[kind].min(own.room(kind)));
            self.cut_from = self.cut_from.min(own.run.shallowest);
        }
    }

    /// Ends the runs at the depth levels down to `level`.
    #[inline(always)]
    pub fn cut(&mut self, level: u8, tally: &mut Tally) {
        let untold = std::mem::take(&mut self.untold);
        for own in &mut self.runs {
            own.stay(untold);
            if own.run.shallowest <= level {
                own.report(ReadWrite::both(0), tally);
                tally.succession(own.run, level);
                own.run.shallowest = level + 1;
            }
        }
        while self.runs.pop_if(|own| own.run.start <= level).is_some() {}
    }

    /// Tallies all that is pending.
    pub fn report(&mut self, tally: &mut Tally) {
        let untold = std::mem::take(&mut self.untold);
        self.room = ReadWrite::from_fn(|kind| self.room[kind] - untold[kind]);
        for own in &mut self.runs {
            own.stay(untold);
            own.report(ReadWrite::both(0), tally);
        }
    }
}
