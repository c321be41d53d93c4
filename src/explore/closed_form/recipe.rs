//! Which quantities are fitted, and how the fields that were asked for move with them.

use super::case::Case;
use super::fit::Fit;
use super::{counts, latencies};
use crate::memory::{Field, Metric, Record};

pub struct Recipe {
    /// The one field itself, NVM's writes for a lifetime, or else the counts that vary.
    pub quantities: Vec<Field>,
    /// In a system, the count that is what the others leave of the accesses.
    pub remainder: Option<Metric>,
}

impl Recipe {
    pub fn new(fit: &Fit, is_law: bool, cases: &[Case]) -> Self {
        let varies = |&count: &Metric| {
            let differs = |case: &Case| {
                let first = case.record().get(count).unwrap_or(0.0);
                let mut others = case
                    .followed
                    .records()
                    .filter_map(|record| record.get(count));
                others.any(|other| (other - first).abs() > 1e-9 * first.max(1.0))
            };
            cases.iter().any(differs)
        };
        let mut varying: Vec<Metric> = counts::all().map(|c| c.metric).filter(varies).collect();
        let records = || cases.iter().flat_map(|case| case.followed.records());
        let values = |field: Field| records().filter_map(move |r| r.value(field));
        let alone = |quantity: Field| Self {
            quantities: vec![quantity],
            remainder: None,
        };
        let mut remainder = None;
        if let [field] = fit.given()[..] {
            let has_symbols = fit.has_symbols() && latencies::degree(field) != Some(0);
            if latencies::is_lifetime(field) {
                return alone(Metric::NvmTotalWrites.into());
            } else if !has_symbols && (!is_law || values(field).all(|value| value >= 0.0)) {
                return alone(field);
            }
            varying.retain(|&count| counts::matters_to(field, count, cases[0].record()));
        } else {
            // The largest count can best bear the others' errors.
            let total = |count: Metric| values(count.into()).sum::<f64>();
            let served = varying.iter().copied().filter(|&c| counts::is_served(c));
            remainder = served.max_by(|&a, &b| total(a).total_cmp(&total(b)));
            varying.retain(|&count| Some(count) != remainder);
        }
        Self {
            quantities: varying.into_iter().map(Field::from).collect(),
            remainder,
        }
    }

    /// How much a field rises with a quantity, at a record.
    pub fn slope(&self, field: Field, quantity: Field, record: &Record) -> f64 {
        if self.quantities.contains(&field) {
            return f64::from(field == quantity);
        }
        let count = match quantity.metric() {
            Some(Metric::NvmTotalWrites) | None => Metric::NvmWrites,
            Some(count) => count,
        };
        let (step, mut moved) = (1e-7 * record.accesses as f64, record.clone());
        counts::add(&mut moved, count, step);
        if let Some(remainder) = self.remainder.filter(|_| counts::is_served(count)) {
            counts::add(&mut moved, remainder, -step);
        }
        let [from, to] = [record, &moved].map(|record| record.value(field).unwrap_or(f64::NAN));
        // What is left of two terms that cancel is rounding.
        let is_real = (to - from).is_finite() && (to - from).abs() > 1e-14 * from.abs();
        if is_real { (to - from) / step } else { 0.0 }
    }
}
