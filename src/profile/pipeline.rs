//! Drives the three stages over batches of accesses, in one thread or in a thread each.

use std::sync::mpsc::{self, SyncSender};
use std::thread::Scope;

use pulp::{Arch, Simd, WithSimd};

use super::reuse::ReuseStage;
use super::runs::RunStage;
use super::writes::WriteStage;
use super::{Profile, Tables};
use crate::trace::{Reading, Touch};

/// Batches in flight between two stages.
const QUEUE: usize = 64;

pub(super) struct Batch {
    pub touches: Vec<Touch>,
    /// Each access's u, or `u32::MAX` for a first touch. The first stage fills it in.
    pub distances: Vec<u32>,
    ends_warmup: bool,
}

pub(super) trait Stage: Send {
    /// Must be `#[inline(always)]`, so that it is compiled once for each instruction set.
    fn take(&mut self, batch: &mut Batch);

    /// Drops what was counted, and keeps what is known about the pages.
    fn forget(&mut self);
}

struct Work<'a, S>(&'a mut S, &'a mut Batch);

impl<S: Stage> WithSimd for Work<'_, S> {
    type Output = ();

    #[inline(always)]
    fn with_simd<I: Simd>(self, _instructions: I) {
        self.0.take(self.1);
    }
}

fn run(arch: Arch, stage: &mut impl Stage, batch: &mut Batch) {
    arch.dispatch(Work(stage, batch));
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

/// Cuts the batch in which the warm-up ends.
struct Batcher {
    warmup_left: u64,
}

impl Batcher {
    fn cut(&mut self, mut touches: Vec<Touch>, mut take: impl FnMut(Batch)) {
        let batch = |touches, ends_warmup| Batch {
            touches,
            distances: Vec::new(),
            ends_warmup,
        };
        let left = self.warmup_left;
        self.warmup_left = left.saturating_sub(touches.len() as u64);
        if left > 0 && self.warmup_left == 0 {
            let counted = touches.split_off(left as usize);
            take(batch(std::mem::replace(&mut touches, counted), true));
        }
        take(batch(touches, false));
    }
}

pub(super) struct Pipeline {
    arch: Arch,
    batcher: Batcher,
    pub reuse: ReuseStage,
    writes: WriteStage,
    runs: RunStage,
}

impl Pipeline {
    pub fn new(arch: Arch, warmup: u64) -> Self {
        Self {
            arch,
            batcher: Batcher {
                warmup_left: warmup,
            },
            reuse: ReuseStage::new(),
            writes: WriteStage::new(),
            runs: RunStage::new(),
        }
    }

    /// Takes a batch on the calling thread.
    pub fn take(&mut self, touches: Vec<Touch>) {
        self.batcher.cut(touches, |mut batch| {
            run(self.arch, &mut self.reuse, &mut batch);
            run(self.arch, &mut self.writes, &mut batch);
            run(self.arch, &mut self.runs, &mut batch);
        });
    }

    /// Takes every batch that `source` supplies, in parallel if rayon's pool has room.
    pub fn drain<T>(&mut self, source: impl FnOnce(&mut dyn FnMut(Vec<Touch>)) -> T) -> T {
        if rayon::current_num_threads() == 1 {
            return source(&mut |touches| self.take(touches));
        }
        std::thread::scope(|scope| {
            let runs = spawn(scope, self.arch, &mut self.runs, None);
            let writes = spawn(scope, self.arch, &mut self.writes, Some(runs));
            let reuse = spawn(scope, self.arch, &mut self.reuse, Some(writes));
            // A send fails only if a stage has panicked, and the scope reports that.
            source(&mut |touches| self.batcher.cut(touches, |batch| drop(reuse.send(batch))))
        })
    }

    pub fn finish(self, reading: Reading) -> Profile {
        let (((first_touches, distances, pairs), writes), runs) = rayon::join(
            || (self.reuse.finish(), self.writes.finish()),
            || self.runs.finish(),
        );
        let tables = Tables {
            first_touches,
            distances,
            pairs,
            runs,
            writes,
        };
        Profile::new(reading, tables)
    }
}
