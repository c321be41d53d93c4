//! A profile as the model reads it.

use super::cache::ShapeCache;
use crate::memory::ReadWrite;
use crate::profile::Profile;

/// The model of one profile.
#[derive(Clone, Copy)]
pub struct Refined<'a> {
    pub profile: &'a Profile,
    pub shapes: &'a ShapeCache,
}

impl Refined<'_> {
    /// The reuses with u below a depth, which need not be whole.
    pub fn hits_above(self, depth: f64) -> ReadWrite<f64> {
        self.profile.distances.kinds_below(depth)
    }
}

/// The counted reads and writes.
pub fn accesses(profile: &Profile) -> ReadWrite<f64> {
    ReadWrite {
        read: (profile.accesses() - profile.writes()) as f64,
        write: profile.writes() as f64,
    }
}

/// Each page that enters a memory pushes one out, once the frames that a warm-up left free are taken.
pub fn evictions(profile: &Profile, frames: u64, entries: f64) -> f64 {
    let free = frames.saturating_sub(profile.pages() - profile.first_touches());
    (entries - free as f64).max(0.0)
}
