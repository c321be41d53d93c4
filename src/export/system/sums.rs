//! The sums of the derived formula, with the weights that they run over.

use std::sync::{Arc, Mutex, PoisonError};

use serde::{Deserialize, Serialize};

use crate::memory::ReadWrite;
use crate::model::derived::{Promotion, Weights};

/// The answers that are remembered at a time. Measuring an error asks for each many times.
const MOST_REMEMBERED: usize = 1 << 16;

/// One of the three sums. Each is a function of the rule's setting for reads, its setting for
/// writes, and DRAM's pages.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Summed {
    NvmReads,
    NvmWrites,
    Promotions,
}

impl Summed {
    pub const ALL: [Self; 3] = [Self::NvmReads, Self::NvmWrites, Self::Promotions];

    pub fn name(self) -> &'static str {
        match self {
            Self::NvmReads => "derived_nvm_reads",
            Self::NvmWrites => "derived_nvm_writes",
            Self::Promotions => "derived_promotions",
        }
    }
}

/// What promotes a page.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Rule {
    /// The weights leave out what only a threshold above `most` would reach.
    Thresholds {
        most: f64,
    },
    Chances,
}

/// The trace's reuses with u at least a depth.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Knot {
    pub depth: f64,
    pub beyond: ReadWrite<f64>,
}

/// The runs at one depth, for a reader.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Census {
    pub depth: f64,
    pub runs: f64,
    /// For each of [`Census::LENGTHS`], the share of the runs with so many reads, and with so many
    /// writes.
    pub shares: Vec<ReadWrite<f64>>,
}

impl Census {
    /// The least count of each row. Each is where one of a profile's bins starts.
    pub const LENGTHS: [u64; 7] = [0, 1, 2, 5, 17, 65, 256];
}

type Remembered = foldhash::HashMap<[u64; 3], [f64; 3]>;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Sums {
    /// The trace's name.
    pub trace: String,
    pub rule: Rule,
    pub weights: Weights,
    /// The pages that each page of a sampled profile stands for, and else 1. As in the model, DRAM
    /// then counts in whole pages of the sample.
    pub grain: f64,
    /// By rising depth, from the first layer's to the last's. Between two, the reuses are linear.
    pub reuses: Vec<Knot>,
    pub censuses: Vec<Census>,
    #[serde(skip)]
    pub remembered: Arc<Mutex<Remembered>>,
}

impl Sums {
    /// NaN where the weights do not reach.
    pub fn value(&self, sum: Summed, arguments: [f64; 3]) -> f64 {
        let remembered = || (self.remembered.lock()).unwrap_or_else(PoisonError::into_inner);
        let key = arguments.map(f64::to_bits);
        let known = remembered().get(&key).copied();
        let counts = known.unwrap_or_else(|| {
            let (counts, mut all) = (self.counts(arguments), remembered());
            if all.len() >= MOST_REMEMBERED {
                all.clear();
            }
            *all.entry(key).or_insert(counts)
        });
        counts[sum as usize]
    }

    pub fn phases(&self) -> usize {
        self.weights.layers[0].phases.len()
    }

    fn counts(&self, [read, write, dram]: [f64; 3]) -> [f64; 3] {
        let (promotion, most) = match self.rule {
            Rule::Thresholds { most } => (Promotion::Thresholds([read, write].into()), most),
            Rule::Chances => (Promotion::Chances([read, write].into()), 1.0),
        };
        let dram = match self.grain > 1.0 && dram > 0.0 {
            true => self.grain * (dram / self.grain).round().max(1.0),
            false => dram,
        };
        let is_covered = [read, write].iter().all(|x| (0.0..=most).contains(x));
        if !(is_covered && dram >= self.weights.layers[0].depth) {
            return [f64::NAN; 3];
        }
        // Only differences of the reuses above a depth matter.
        let above = |depth| self.beyond(depth).map(|count| -count);
        let phases = self.weights.solve(promotion, dram, above);
        phases
            .iter()
            .fold([0.0; 3], |[reads, writes, promotions], phase| {
                let hits = phase.nvm_hits;
                [
                    reads + hits.read,
                    writes + hits.write,
                    promotions + phase.promotions,
                ]
            })
    }

    fn beyond(&self, depth: f64) -> ReadWrite<f64> {
        let next = self.reuses.partition_point(|knot| knot.depth < depth);
        let next = next.clamp(1, self.reuses.len() - 1);
        Knot::between([self.reuses[next - 1], self.reuses[next]], depth)
    }
}

impl Knot {
    pub fn between([from, to]: [Self; 2], depth: f64) -> ReadWrite<f64> {
        let share = (depth - from.depth) / (to.depth - from.depth);
        ReadWrite::from_fn(|kind| from.beyond[kind] + share * (to.beyond[kind] - from.beyond[kind]))
    }
}
