//! The first stage, which any thread can run on any chunk.

use std::sync::{Mutex, PoisonError};

use pulp::Arch;

use super::batch::Batch;
use super::fold::Folder;
use super::reuse::{ReuseCounts, Within};
use crate::base::simd::run;
use crate::trace::dense::{Key, LocalIds};

/// What one thread needs.
struct Scratch {
    folder: Folder,
    ids: LocalIds,
    within: Within,
}

pub(super) struct ScratchPool {
    with_pairs: bool,
    /// As many as have been at work at once.
    free: Mutex<Vec<Scratch>>,
}

impl ScratchPool {
    pub fn new(with_pairs: bool) -> Self {
        let free = Mutex::default();
        Self { with_pairs, free }
    }

    /// Fills a batch from these accesses, with whichever scratch is free.
    pub fn fill(&self, arch: Arch, keys: &[impl Copy + Into<Key>], batch: &mut Batch) {
        let free = || self.free.lock().unwrap_or_else(PoisonError::into_inner);
        let scratch = free().pop();
        let mut scratch = scratch.unwrap_or_else(|| Scratch {
            folder: Folder::default(),
            ids: LocalIds::default(),
            within: Within::new(self.with_pairs),
        });
        let folder = &mut scratch.folder;
        let firsts = run!(arch, folder.fold(keys, batch));
        run!(arch, batch.chunk.fill(firsts, &mut scratch.ids));
        run!(arch, scratch.within.take(batch, &scratch.folder.passed));
        if batch.role.is_counted {
            scratch.folder.report(&mut scratch.within.counts);
        }
        free().push(scratch);
    }

    /// The reuses that each has counted.
    pub fn finish(self) -> impl Iterator<Item = ReuseCounts> {
        let pool = self
            .free
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner);
        pool.into_iter().map(|scratch| scratch.within.counts)
    }
}
