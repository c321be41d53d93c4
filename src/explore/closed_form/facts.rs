//! What a reader of a closed form must know, as data.

use serde_json::{Map, Value, json};

use super::row::{Accuracy, Row};
use super::survey::Point;
use super::{ClosedForm, latencies};
use crate::memory::Metric;

pub fn of(form: &ClosedForm) -> Map<String, Value> {
    let (fit, first) = (&form.fit, &form.rows[0]);
    let classes = form.classes();
    let latency = |key: &str| (key.to_owned(), json!(first.record().devices.get(key)));
    let mut facts = object(json!({
        "model": fit.model.name(),
        "variable": fit.over.field().name(),
        "shape": form.shape().name(),
        "classes": classes.map(|classes| classes.runs.len()),
        "streamed": classes.map(|classes| classes.streamed.is_some()),
        "coefficients": form.coefficients(),
        "worst_error": form.worst_error(),
        "tolerance": fit.tolerance,
        "tolerance_met": form.meets_tolerance(),
        "against": first.record().model.name(),
        "latencies": latencies::keys().map(latency).collect::<Map<_, _>>(),
    }));
    let mut rows = form.rows.iter().map(|row| of_row(form, row));
    if fit.is_table(form.rows.len()) {
        let ranges = || form.rows.iter().map(|row| row.survey.domain.range);
        let is_shared = ranges().all(|range| range == first.survey.domain.range);
        let range = is_shared.then(|| first.survey.domain.range.map(number));
        facts.insert("range".into(), json!(range));
        facts.insert("rows".into(), rows.map(Value::Object).collect());
    } else {
        facts.extend(rows.next().unwrap_or_default());
    }
    facts
}

fn of_row(form: &ClosedForm, row: &Row) -> Map<String, Value> {
    let (record, variable) = (row.record(), form.fit.over.field());
    let size = |metric: Metric| {
        let is_fixed = |point: &Point| point.record.get(metric) == record.get(metric);
        let is_fixed = variable != metric.into() && row.survey.points.iter().all(is_fixed);
        record
            .get(metric)
            .filter(|_| is_fixed)
            .map(|pages| pages as u64)
    };
    let by_field = |number: fn(&Accuracy) -> Option<f64>| -> Map<String, Value> {
        let entry = |one: &Accuracy| Some((one.field.to_string(), json!(number(one)?)));
        row.accuracies.iter().filter_map(entry).collect()
    };
    let optimum = row.optimum.map(|found| {
        json!({"setting": number(found.setting), "value": found.value, "shortfall": found.shortfall})
    });
    object(json!({
        "trace": row.trace,
        "policy": row.policy(),
        "dram_pages": size(Metric::DramPages),
        "nvm_pages": size(Metric::NvmPages),
        "page_size": record.page_size.bytes(),
        "range": row.survey.domain.range.map(number),
        "worst_error": row.errors().stated,
        "errors": by_field(|one| Some(one.errors.stated)),
        "errors_at_any_latencies": by_field(|one| one.at_any_latencies),
        "error_floors": by_field(|one| one.floor),
        "optimum": optimum,
    }))
}

/// JSON has no infinity.
fn number(x: f64) -> Value {
    if x.is_finite() {
        json!(x)
    } else {
        json!("inf")
    }
}

fn object(value: Value) -> Map<String, Value> {
    serde_json::from_value(value).unwrap_or_default()
}
