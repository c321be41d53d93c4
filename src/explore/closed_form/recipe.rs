//! Which quantities a formula gives directly, and how the other fields move with them.
//!
//! A read that is no first touch is served by DRAM, is served by NVM, or misses. So of those three
//! counts only two are free, and DRAM's follows. The same holds for writes. Likewise, a page that
//! enters a full DRAM demotes another. Only the free counts are fitted, so no error of the fit can
//! make or lose an access or a page.

use super::case::Case;
use super::fit::Fit;
use super::{counts, latencies};
use crate::memory::{Field, Metric, Record};

/// A share of the accesses that a model's arithmetic may get wrong.
const ROUNDING: f64 = 1e-11;
/// A field's slope is measured over a step of this share of the accesses.
const STEP: f64 = 1e-7;
/// A change in a field of less than this share is what is left of two terms that cancel.
const CANCELLED: f64 = 1e-14;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quantity {
    Field(Field),
    /// The reads, or the writes, that miss and are not first touches. No record has them apart.
    RepeatMisses {
        is_write: bool,
    },
}

/// The counts that vary in a memory that holds the footprint, and that the others follow from.
pub const FREE_IN_FOOTPRINT: [Metric; 3] =
    [Metric::NvmReads, Metric::NvmWrites, Metric::Promotions];

impl From<Metric> for Quantity {
    fn from(metric: Metric) -> Self {
        Self::Field(metric.into())
    }
}

impl Quantity {
    pub fn value(self, case: &Case, record: &Record) -> f64 {
        match self {
            Self::Field(field) => record.value(field).unwrap_or(0.0),
            Self::RepeatMisses { is_write } => {
                case.possible_hits[is_write] - counts::hits(record)[is_write]
            }
        }
    }

    /// The field that shows its error.
    pub fn field(self) -> Field {
        match self {
            Self::Field(field) => field,
            Self::RepeatMisses { .. } => Metric::Misses.into(),
        }
    }

    fn varies(self, case: &Case) -> bool {
        let values = case.followed.records().map(|r| self.value(case, r));
        are_apart(values, case)
    }
}

#[derive(Default)]
pub struct Recipe {
    /// The one field itself, NVM's writes for a lifetime, or else the free counts that vary.
    pub quantities: Vec<Quantity>,
    /// Whether the demotions follow from the other counts. Under `markov` they do not.
    pub conserves_pages: bool,
}

impl Recipe {
    pub fn new(fit: &Fit, is_law: bool, cases: &[Case]) -> Self {
        let alone = |quantity| Self {
            quantities: vec![Quantity::Field(quantity)],
            conserves_pages: false,
        };
        let mut recipe = Self::of_free_counts(cases);
        if let [field] = fit.given()[..] {
            let has_symbols = fit.has_symbols() && latencies::degree(field) != Some(0);
            let records = cases.iter().flat_map(|case| case.followed.records());
            let mut values = records.filter_map(|record| record.value(field));
            if latencies::is_lifetime(field) {
                return alone(Metric::NvmTotalWrites.into());
            } else if !has_symbols && (!is_law || values.all(|value| value >= 0.0)) {
                return alone(field);
            }
            let mut needed = recipe.quantities.clone();
            needed.retain(|&one| counts::matter_to(field, &recipe.effects(one), cases[0].record()));
            recipe.quantities = needed;
        }
        recipe
    }

    /// The counts of the derived formula.
    pub fn in_footprint() -> Self {
        Self {
            quantities: FREE_IN_FOOTPRINT.map(Quantity::from).into(),
            conserves_pages: true,
        }
    }

    fn of_free_counts(cases: &[Case]) -> Self {
        let conserves_pages = cases.iter().all(|case| {
            let unexplained = case.followed.records().map(|record| {
                let counts = record.counts;
                let entered = counts.promotions + counts.misses - counts.nvm_fills;
                entered - counts.demotions - counts::frames_filled(record)
            });
            !are_apart(unexplained, case)
        });
        let mut quantities = vec![
            Metric::NvmReads.into(),
            Metric::NvmWrites.into(),
            Quantity::RepeatMisses { is_write: false },
            Quantity::RepeatMisses { is_write: true },
            Metric::Promotions.into(),
            Metric::NvmFills.into(),
        ];
        quantities.extend((!conserves_pages).then_some(Quantity::from(Metric::Demotions)));
        quantities.retain(|quantity| cases.iter().any(|case| quantity.varies(case)));
        Self {
            quantities,
            conserves_pages,
        }
    }

    /// The counts that change when a quantity rises by 1, and by how much.
    pub fn effects(&self, quantity: Quantity) -> Vec<(Metric, f64)> {
        use Metric::{
            Demotions, DramReads, DramWrites, Misses, NvmFills, NvmReads, NvmTotalWrites,
            NvmWrites, Promotions,
        };
        let (mut effects, demotions) = match quantity {
            Quantity::RepeatMisses { is_write } => {
                let in_dram = if is_write { DramWrites } else { DramReads };
                (vec![(Misses, 1.0), (in_dram, -1.0)], 1.0)
            }
            Quantity::Field(field) => match field.metric() {
                Some(NvmReads) => (vec![(NvmReads, 1.0), (DramReads, -1.0)], 0.0),
                Some(NvmWrites) => (vec![(NvmWrites, 1.0), (DramWrites, -1.0)], 0.0),
                Some(Promotions) => (vec![(Promotions, 1.0)], 1.0),
                Some(NvmFills) => (vec![(NvmFills, 1.0)], -1.0),
                Some(Demotions) => (vec![(Demotions, 1.0)], 0.0),
                Some(NvmTotalWrites) => (vec![(NvmWrites, 1.0)], 0.0),
                _ => (Vec::new(), 0.0),
            },
        };
        effects
            .extend((self.conserves_pages && demotions != 0.0).then_some((Demotions, demotions)));
        effects
    }

    /// How much a field rises with a quantity, at a record.
    pub fn slope(&self, field: Field, quantity: Quantity, record: &Record) -> f64 {
        if self.quantities.contains(&Quantity::Field(field)) {
            return f64::from(Quantity::Field(field) == quantity);
        }
        let (step, mut moved) = (STEP * record.accesses as f64, record.clone());
        for (count, sign) in self.effects(quantity) {
            counts::add(&mut moved, count, sign * step);
        }
        let [from, to] = [record, &moved].map(|record| record.value(field).unwrap_or(f64::NAN));
        let is_real = (to - from).is_finite() && (to - from).abs() > CANCELLED * from.abs();
        if is_real { (to - from) / step } else { 0.0 }
    }
}

/// Whether some counts of a case differ by more than rounding.
fn are_apart(mut values: impl Iterator<Item = f64>, case: &Case) -> bool {
    let first = values.next().unwrap_or(0.0);
    values.any(|other| (other - first).abs() > ROUNDING * case.record().accesses as f64)
}
