//! Records with other counts than a model gave.

use crate::memory::{Counts, Metric, Record};

/// A count's metric, the subscript of its symbol, and its place in a record.
#[derive(Clone, Copy)]
pub struct Count {
    pub metric: Metric,
    pub tag: &'static str,
    pub place: fn(&mut Counts) -> &mut f64,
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

/// A record with these counts, and 0 for any other.
pub fn replaced(record: &Record, counts: impl IntoIterator<Item = (Metric, f64)>) -> Record {
    let mut record = record.clone();
    record.counts = Counts::default();
    for (metric, value) in counts {
        for count in all().filter(|count| count.metric == metric) {
            *(count.place)(&mut record.counts) = value;
        }
    }
    record
}

/// The record whose counts lie this share of the way from one record's to another's.
pub fn between(from: &Record, to: &Record, share: f64) -> Record {
    let counts = all().map(|Count { metric, .. }| {
        let [from, to] = [from, to].map(|record| record.get(metric).unwrap_or(0.0));
        (metric, from + share * (to - from))
    });
    replaced(from, counts)
}
