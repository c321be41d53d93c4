//! What is gathered from a profile once, for all the settings of a sweep.

use std::hash::Hash;
use std::sync::{Arc, PoisonError, RwLock};

use super::derived::{Gathered, HitShares};
use super::one_phase::Shapes;

/// One profile's gathered runs. The capacities bound each part to some tens of megabytes.
#[derive(Default)]
pub struct ShapeCache {
    /// By T.
    pub(super) weights: Memo<u64, (Gathered, Vec<HitShares>), 32>,
    /// By depth level and T.
    pub(super) pooled: Memo<(usize, u64), Shapes, 1024>,
}

/// Values by key. It starts afresh when it is full.
pub(super) struct Memo<K, V, const CAPACITY: usize>(RwLock<foldhash::HashMap<K, Arc<V>>>);

impl<K, V, const CAPACITY: usize> Default for Memo<K, V, CAPACITY> {
    fn default() -> Self {
        Self(RwLock::default())
    }
}

impl<K: Eq + Hash, V, const CAPACITY: usize> Memo<K, V, CAPACITY> {
    pub fn get(&self, key: K, make: impl FnOnce() -> V) -> Arc<V> {
        let known = self.0.read().unwrap_or_else(PoisonError::into_inner);
        if let Some(value) = known.get(&key) {
            return value.clone();
        }
        drop(known);
        let value = Arc::new(make());
        let mut known = self.0.write().unwrap_or_else(PoisonError::into_inner);
        if known.len() >= CAPACITY {
            known.clear();
        }
        known.insert(key, value.clone());
        value
    }
}
