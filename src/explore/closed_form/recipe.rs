//! Which quantities are fitted, and how the fields that were asked for follow from them.

use super::counts::{self, Count};
use super::survey::Survey;
use super::{Fit, latencies};
use crate::memory::{Field, Metric, Record};

#[derive(Clone, Debug, PartialEq)]
pub enum Recipe {
    /// The one field itself.
    Direct(Field),
    /// NVM's writes, to which a lifetime is inversely proportional.
    Wear,
    /// For a field that is linear in the latencies, what each of these is multiplied by. `None`
    /// stands for the part without a latency.
    Loads(Field, Vec<Option<&'static str>>),
    /// Each count that is not always 0, but for one that is what the others leave of the accesses.
    Counts {
        fitted: Vec<Metric>,
        remainder: Metric,
    },
}

impl Recipe {
    pub fn new(fit: &Fit, surveys: &[Survey]) -> Self {
        let records = || {
            surveys
                .iter()
                .flat_map(|survey| &survey.points)
                .map(|p| &p.record)
        };
        let [field] = fit.given()[..] else {
            return Self::counts(records());
        };
        match latencies::degree(field) {
            _ if latencies::is_lifetime(field) => Self::Wear,
            Some(0) => Self::Direct(field),
            _ if !fit.has_symbols() => Self::Direct(field),
            Some(1) => {
                let mut keys: Vec<_> = latencies::keys().map(Some).chain([None]).collect();
                keys.retain(|&key| records().any(|r| latencies::load(field, key, r) != 0.0));
                match keys.is_empty() {
                    true => Self::Direct(field),
                    false => Self::Loads(field, keys),
                }
            }
            _ if fit.finds_optimum => Self::Direct(field),
            _ => Self::counts(records()),
        }
    }

    fn counts<'a>(records: impl Iterator<Item = &'a Record> + Clone) -> Self {
        let total = |metric: Metric| records.clone().filter_map(|r| r.get(metric)).sum::<f64>();
        // The largest count can best bear the others' errors.
        let served = counts::SERVED
            .map(|Count { metric, .. }| metric)
            .into_iter();
        let largest = served.max_by(|&a, &b| total(a).total_cmp(&total(b)));
        let remainder = largest.unwrap_or(Metric::DramReads);
        let others = counts::all()
            .map(|count| count.metric)
            .filter(|&m| m != remainder);
        let mut fitted: Vec<Metric> = others.clone().filter(|&m| total(m) > 0.0).collect();
        if fitted.is_empty() {
            fitted.extend(others.take(1));
        }
        Self::Counts { fitted, remainder }
    }

    /// The quantities in a record.
    pub fn quantities(&self, record: &Record) -> Vec<f64> {
        let value = |field: Field| record.value(field).unwrap_or(0.0);
        match self {
            Self::Direct(field) => vec![value(*field)],
            Self::Wear => vec![value(Metric::NvmTotalWrites.into())],
            Self::Loads(field, keys) => {
                let load = |&key| latencies::load(*field, key, record);
                keys.iter().map(load).collect()
            }
            Self::Counts { fitted, .. } => fitted.iter().map(|&m| value(m.into())).collect(),
        }
    }

    /// A field's value from the quantities. The record gives all else, such as the devices.
    pub fn value(&self, field: Field, quantities: &[f64], record: &Record) -> f64 {
        let with_counts = |counts: Vec<(Metric, f64)>| {
            let record = counts::replaced(record, counts);
            record.value(field).unwrap_or(f64::NAN)
        };
        match self {
            Self::Direct(_) => quantities[0],
            Self::Wear => with_counts(vec![(Metric::NvmWrites, quantities[0])]),
            Self::Loads(_, keys) => {
                let latency = |key: Option<_>| key.and_then(|key| record.devices.get(key));
                let terms = keys.iter().zip(quantities);
                terms
                    .map(|(&key, load)| latency(key).unwrap_or(1.0) * load)
                    .sum()
            }
            Self::Counts { fitted, remainder } => {
                let mut all: Vec<_> = fitted.iter().copied().zip(quantities.to_vec()).collect();
                let is_served = |metric| counts::SERVED.iter().any(|count| count.metric == metric);
                let served = all.iter().filter(|(metric, _)| is_served(*metric));
                let left = record.accesses as f64 - served.map(|(_, count)| count).sum::<f64>();
                all.push((*remainder, left));
                with_counts(all)
            }
        }
    }

    /// How much a field rises with each quantity, at a record.
    pub fn slopes(&self, field: Field, record: &Record) -> Vec<f64> {
        let quantities = self.quantities(record);
        let largest = quantities.iter().fold(1e-9, |most, q| q.abs().max(most));
        let (value, step) = (self.value(field, &quantities, record), 1e-6 * largest);
        let slope = |at: usize| {
            let mut moved = quantities.clone();
            moved[at] += step;
            let rise = self.value(field, &moved, record) - value;
            // What is left of two terms that cancel is rounding.
            let is_real = rise.is_finite() && rise.abs() > 1e-14 * value.abs();
            if is_real { rise / step } else { 0.0 }
        };
        (0..quantities.len()).map(slope).collect()
    }
}
