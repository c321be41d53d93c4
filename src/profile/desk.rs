//! The first stage, which any thread can run on any chunk.

use std::sync::{Mutex, PoisonError};

use pulp::Arch;

use super::batch::Batch;
use super::fold::Folder;
use super::reuse::{ReuseCounts, Within};
use crate::base::simd::run;
use crate::trace::dense::{Key, LocalIds};

/// What one thread needs.
struct Desk {
    folder: Folder,
    ids: LocalIds,
    within: Within,
}

pub(super) struct Desks {
    with_pairs: bool,
    /// As many as have been at work at once.
    free: Mutex<Vec<Desk>>,
}

impl Desks {
    pub fn new(with_pairs: bool) -> Self {
        let free = Mutex::default();
        Self { with_pairs, free }
    }

    /// Fills a batch from these accesses, at whichever desk is free.
    pub fn fill(&self, arch: Arch, keys: &[impl Copy + Into<Key>], batch: &mut Batch) {
        let free = || self.free.lock().unwrap_or_else(PoisonError::into_inner);
        let desk = free().pop();
        let mut desk = desk.unwrap_or_else(|| Desk {
            folder: Folder::default(),
            ids: LocalIds::default(),
            within: Within::new(self.with_pairs),
        });
        let folder = &mut desk.folder;
        let firsts = run!(arch, folder.fold(keys, batch));
        run!(arch, batch.chunk.fill(firsts, &mut desk.ids));
        run!(arch, desk.within.take(batch, &desk.folder.passed));
        if batch.role.is_counted {
            desk.folder.report(&mut desk.within.counts);
        }
        free().push(desk);
    }

    /// The reuses that each has counted.
    pub fn finish(self) -> impl Iterator<Item = ReuseCounts> {
        let desks = self
            .free
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner);
        desks.into_iter().map(|desk| desk.within.counts)
    }
}
