//! Drives the three stages over batches of accesses, in one thread or in a thread each.

use std::sync::mpsc::{self, SyncSender};
use std::thread::Scope;

use pulp::Arch;

use super::reuse::ReuseStage;
use super::runs::RunStage;
use super::writes::WriteStage;
use super::{Profile, Tables};
use crate::base::simd::vectorized;
use crate::trace::{Reading, Touch};

/// Most reuses have u below this, and matter only to a DRAM of fewer pages. So the later stages
/// see them for the first [`THOROUGH_ACCESSES`] alone, which is plenty to learn their shape.
pub(crate) const SHALLOW: u32 = 8;
const THOROUGH_ACCESSES: u64 = 1 << 18;
/// Batches in flight between two stages.
const QUEUE: usize = 6;

/// A reuse that is not both short and shallow.
#[derive(Clone, Copy)]
pub(super) struct Deep {
    pub touch: Touch,
    pub u: u32,
    pub r: u64,
    /// The page's reads and writes before this access.
    pub counts: [u64; 2],
}

pub(super) struct Batch {
    pub touches: Vec<Touch>,
    /// The pages touched by the end of the batch.
    pub footprint: usize,
    /// The later stages ignore a u below this.
    pub floor: u32,
    /// Each access's u, or `u32::MAX` for a first touch. The first stage fills it in, and `deep`.
    pub distances: Vec<u32>,
    pub deep: Vec<Deep>,
    ends_warmup: bool,
}

pub(super) trait Stage: Send {
    /// Must be `#[inline(always)]`, so that it is compiled once for each instruction set.
    fn take(&mut self, batch: &mut Batch);

    /// Drops what was counted, and keeps what is known about the pages.
    fn forget(&mut self);
}

fn run(arch: Arch, stage: &mut impl Stage, batch: &mut Batch) {
    vectorized(
        arch,
        #[inline(always)]
        || stage.take(batch),
    );
    if batch.ends_warmup {
        stage.forget();
    }
}

/// Starts a stage on a thread, and returns the way in.
fn spawn<'scope>(
    scope: &'scope Scope<'scope, '_>,
    arch: Arch,
    stage: &'scope mut impl Stage,
    next: Option<SyncSender<Batch>>,
) -> SyncSender<Batch> {
    let (sender, batches) = mpsc::sync_channel::<Batch>(QUEUE);
    scope.spawn(move || {
        for mut batch in batches {
            run(arch, stage, &mut batch);
            if next.as_ref().is_some_and(|next| next.send(batch).is_err()) {
                return;
            }
        }
    });
    sender
}

/// Cuts batches where the warm-up ends and where the floor rises, so that no result depends on
/// how the accesses were batched.
struct Batcher {
    accesses: u64,
    footprint: usize,
    warmup: u64,
}

impl Batcher {
    fn thorough_until(&self) -> u64 {
        self.warmup.saturating_add(THOROUGH_ACCESSES)
    }

    fn floor(&self) -> u32 {
        if self.accesses < self.thorough_until() {
            1
        } else {
            SHALLOW
        }
    }

    fn cut(&mut self, mut touches: Vec<Touch>, mut take: impl FnMut(Batch)) {
        while !touches.is_empty() {
            let ahead =
                [self.warmup, self.thorough_until()].map(|mark| mark.saturating_sub(self.accesses));
            let length = ahead
                .into_iter()
                .filter(|&n| n > 0)
                .fold(touches.len() as u64, u64::min);
            let (rest, floor) = (touches.split_off(length as usize), self.floor());
            self.accesses += length;
            let highest = touches
                .iter()
                .map(|touch| touch.page() as u32)
                .max()
                .unwrap_or(0);
            self.footprint = self.footprint.max(highest as usize + 1);
            take(Batch {
                touches: std::mem::replace(&mut touches, rest),
                footprint: self.footprint,
                floor,
                distances: Vec::new(),
                deep: Vec::new(),
                ends_warmup: self.accesses == self.warmup,
            });
        }
    }
}

/// Which of the later stages to run. A profile that is only asked about some policies can do
/// without the tables of the others.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Parts {
    pub runs: bool,
    pub writes: bool,
}

impl Parts {
    pub const ALL: Self = Self {
        runs: true,
        writes: true,
    };
}

pub(super) struct Pipeline {
    arch: Arch,
    batcher: Batcher,
    pub reuse: ReuseStage,
    writes: Option<WriteStage>,
    runs: Option<RunStage>,
}

impl Pipeline {
    pub fn new(arch: Arch, warmup: u64, parts: Parts) -> Self {
        Self {
            arch,
            batcher: Batcher {
                accesses: 0,
                footprint: 0,
                warmup,
            },
            reuse: ReuseStage::new(),
            writes: parts.writes.then(WriteStage::new),
            runs: parts.runs.then(RunStage::new),
        }
    }

    /// Takes a batch on the calling thread.
    pub fn take(&mut self, touches: Vec<Touch>) {
        self.batcher.cut(touches, |mut batch| {
            run(self.arch, &mut self.reuse, &mut batch);
            self.writes
                .iter_mut()
                .for_each(|stage| run(self.arch, stage, &mut batch));
            self.runs
                .iter_mut()
                .for_each(|stage| run(self.arch, stage, &mut batch));
        });
    }

    /// Takes every batch that `source` supplies, in parallel if rayon's pool has room.
    pub fn drain<T>(&mut self, source: impl FnOnce(&mut dyn FnMut(Vec<Touch>)) -> T) -> T {
        if rayon::current_num_threads() == 1 {
            return source(&mut |touches| self.take(touches));
        }
        std::thread::scope(|scope| {
            let mut next = self
                .runs
                .as_mut()
                .map(|stage| spawn(scope, self.arch, stage, None));
            if let Some(stage) = &mut self.writes {
                next = Some(spawn(scope, self.arch, stage, next));
            }
            let first = spawn(scope, self.arch, &mut self.reuse, next);
            // A send fails only if a stage has panicked, and the scope reports that.
            source(&mut |touches| self.batcher.cut(touches, |batch| drop(first.send(batch))))
        })
    }

    pub fn finish(self, reading: Reading) -> Profile {
        let parts = Parts {
            runs: self.runs.is_some(),
            writes: self.writes.is_some(),
        };
        let floor = self.batcher.floor();
        let (runs, writes) = rayon::join(
            || {
                self.runs
                    .map(|stage| stage.finish(self.reuse.endings(), floor))
            },
            || self.writes.map(WriteStage::finish),
        );
        let (first_touches, distances, pairs) = self.reuse.finish();
        let tables = Tables {
            first_touches,
            distances,
            pairs,
            runs: runs.unwrap_or_default(),
            writes: writes.unwrap_or_default(),
        };
        Profile {
            parts,
            ..Profile::new(reading, tables)
        }
    }
}
