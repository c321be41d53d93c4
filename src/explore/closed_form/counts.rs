//! A record's counts, and how its fields depend on them.

use crate::memory::{Counts, Devices, Field, Metric, Operand, ReadWrite, Record};

/// A count's metric, the subscript of its symbol, and its place in a record.
#[derive(Clone, Copy)]
pub struct Count {
    pub metric: Metric,
    pub tag: &'static str,
    place: fn(&mut Counts) -> &mut f64,
}

/// What became of each access. These sum to the accesses.
pub const SERVED: [Count; 5] = [
    count(Metric::DramReads, "DR", |c| &mut c.dram.read),
    count(Metric::DramWrites, "DW", |c| &mut c.dram.write),
    count(Metric::NvmReads, "NR", |c| &mut c.nvm.read),
    count(Metric::NvmWrites, "NW", |c| &mut c.nvm.write),
    count(Metric::Misses, "miss", |c| &mut c.misses),
];

/// The pages that moved.
const MOVED: [Count; 3] = [
    count(Metric::Promotions, "prom", |c| &mut c.promotions),
    count(Metric::Demotions, "dem", |c| &mut c.demotions),
    count(Metric::NvmFills, "fill", |c| &mut c.nvm_fills),
];

const fn count(metric: Metric, tag: &'static str, place: fn(&mut Counts) -> &mut f64) -> Count {
    Count { metric, tag, place }
}

pub fn all() -> impl Iterator<Item = Count> + Clone {
    SERVED.into_iter().chain(MOVED)
}

/// The reads and the writes that either memory served.
pub fn hits(record: &Record) -> ReadWrite<f64> {
    record.counts.dram + record.counts.nvm
}

/// The pages that a workload has when its counting starts, after any warm-up, and when it ends.
pub fn pages_seen(record: &Record) -> [f64; 2] {
    let warm = record.footprint.saturating_sub(record.cold_misses);
    [warm as f64, record.footprint as f64]
}

/// The pages that entered DRAM and found a free frame.
pub fn frames_filled(record: &Record) -> f64 {
    let [before, after] =
        pages_seen(record).map(|pages| pages.min(record.memory.dram_pages as f64));
    after - before
}

pub fn add(record: &mut Record, metric: Metric, amount: f64) {
    for count in all().filter(|count| count.metric == metric) {
        *(count.place)(&mut record.counts) += amount;
    }
}

/// Whether a field depends on any of some counts, for some devices and counts of this record's
/// workload.
pub fn matter_to(field: Field, counts: &[(Metric, f64)], record: &Record) -> bool {
    let mut record = record.clone();
    record.devices = Devices::default();
    all().for_each(|count| add(&mut record, count.metric, 1.0));
    counts.iter().any(|&(metric, _)| {
        let mut moved = record.clone();
        add(&mut moved, metric, record.accesses as f64);
        let differs = |operand: &Operand| operand.of(&moved) != operand.of(&record);
        field.arithmetic().variables().any(differs)
    })
}
