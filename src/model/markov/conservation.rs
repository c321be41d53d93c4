//! What no real memory can do, and the paper's model sometimes says.
//!
//! The model follows each reuse alone, so nothing in it makes the pages add up.

use super::parameters::landings;
use crate::memory::{Counts, Landing, Model, Record};
use crate::model::Workload;

impl Workload {
    /// The conservation laws that one of this workload's `markov` records breaks, each as a phrase
    /// that says what the record has. For any other model there are none.
    pub fn broken_laws(&self, record: &Record) -> Vec<&'static str> {
        if record.model != Model::Markov || record.memory.is_baseline() {
            return Vec::new();
        }
        let (profile, memory) = (self.profile(), &record.memory);
        let Counts {
            dram,
            nvm,
            misses,
            promotions,
            demotions,
            nvm_fills,
        } = record.counts;
        let (pages, cold) = (profile.pages(), profile.first_touches() as f64);
        // A warm-up leaves these in either memory before the counting starts.
        let warm = pages as f64 - cold;
        // Counts are expectations, so less than half an event is no breach.
        let exceeds = |count: f64, most: f64| count > most + 0.5;

        // A fault sent to a full NVM evicts a page even while DRAM has free frames.
        let faults = landings(memory);
        let skips_dram = faults.read == Landing::Nvm || faults.write == Landing::Nvm;
        let fits = pages
            <= if skips_dram {
                memory.nvm_pages
            } else {
                memory.total_pages()
            };
        let fits_dram = !skips_dram && pages <= memory.dram_pages;
        let has_no_hits = !exceeds(dram.total() + nvm.total(), 0.0);
        let laws = [
            (
                fits && exceeds(misses, cold) && has_no_hits,
                "a hit ratio of 0 for a workload that fits in memory",
            ),
            (
                fits && exceeds(misses, cold) && !has_no_hits,
                "misses besides the first touches for a workload that fits in memory",
            ),
            (
                fits_dram && exceeds(nvm.total() + demotions + nvm_fills, 0.0),
                "NVM writes or hits for a workload that fits in DRAM",
            ),
            (
                exceeds(
                    promotions,
                    demotions + nvm_fills + warm.min(memory.nvm_pages as f64),
                ),
                "more promotions than demotions and fills together",
            ),
            (
                !fits_dram && exceeds(demotions, misses - nvm_fills + promotions + warm),
                "more demotions than pages that entered DRAM",
            ),
        ];
        laws.into_iter()
            .filter(|law| law.0)
            .map(|law| law.1)
            .collect()
    }
}
