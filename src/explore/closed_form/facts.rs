//! What a reader of a closed form must know, as data.

use serde_json::{Map, Value, json};

use super::fitted::{Accuracy, Fitted};
use super::latencies;
use super::law::Runs;
use super::optimum::{self, Optimum};
use crate::export::Cell;
use crate::memory::Metric;

pub fn of(fitted: &Fitted) -> Map<String, Value> {
    let (fit, classes) = (fitted.fit, fitted.classes());
    let latency = |key: &str| Some((key.to_owned(), json!(fitted.devices.get(key)?)));
    let variables: Vec<&str> = fit.variables().iter().map(|field| field.name()).collect();
    let mut facts = object(json!({
        "model": fit.model.name(),
        "variable": variables[0],
        "variables": variables,
        "shape": fitted.shape().name(),
        "classes": classes.map(<[_]>::len),
        "streamed": classes.map(|all| all.iter().any(|class| class.runs == Runs::Streamed)),
        "coefficients": fitted.writer.coefficients,
        "worst_error": fitted.errors().stated,
        "tolerance": fit.tolerance,
        "tolerance_met": fitted.meets_tolerance(),
        "against": fitted.reference().name(),
        "latencies": latencies::keys().filter_map(latency).collect::<Map<_, _>>(),
    }));
    let mut rows: Vec<_> = (0..fitted.cases.len())
        .map(|at| of_case(fitted, at))
        .collect();
    if fit.is_table(rows.len()) {
        let is_shared = rows.iter().all(|row| row["range"] == rows[0]["range"]);
        facts.insert("range".into(), json!(is_shared.then(|| &rows[0]["range"])));
        facts.insert("rows".into(), rows.into_iter().map(Value::Object).collect());
    } else {
        facts.append(&mut rows[0]);
    }
    facts
}

fn of_case(fitted: &Fitted, at: usize) -> Map<String, Value> {
    let (case, subject) = (&fitted.cases[at], &fitted.cases[at].subject);
    let size = |metric: Metric| {
        let pages = case.record().get(metric);
        let is_fixed = case
            .followed
            .records()
            .all(|other| other.get(metric) == pages);
        Cell::from(pages.filter(|_| is_fixed))
    };
    let by_field = |number: fn(&Accuracy) -> Option<f64>| -> Map<String, Value> {
        let entry = |one: &Accuracy| Some((one.field.to_string(), json!(number(one)?)));
        fitted.accuracies[at].iter().filter_map(entry).collect()
    };
    let optimum = |best: &Optimum| {
        let Optimum {
            value,
            shortfall,
            overruled,
            ..
        } = best;
        let mut found =
            json!({"setting": number(best.setting), "value": value, "shortfall": shortfall});
        found["direction"] = json!(optimum::direction(fitted.fit.given()[0]));
        if let Some([setting, shortfall]) = overruled {
            found["overruled"] = json!({"setting": number(*setting), "shortfall": shortfall});
        }
        if let Some(pages) = best.dram {
            found["dram_pages"] = json!(Cell::Number(pages));
        }
        found
    };
    let optima: Vec<Value> = fitted.optima[at].iter().map(optimum).collect();
    object(json!({
        "trace": subject.workload.name(),
        "policy": subject.policy_name(),
        "dram_pages": size(Metric::DramPages),
        "nvm_pages": size(Metric::NvmPages),
        "page_size": case.record().page_size.bytes(),
        "range": subject.domain.range.map(number),
        "dram_range": subject.dram_domain.map(|domain| domain.range),
        "worst_error": fitted.errors_of(at).stated,
        "errors": by_field(|one| Some(one.errors.stated)),
        "errors_of_fit": by_field(|one| Some(one.of_fit)),
        "errors_at_any_latencies": by_field(|one| one.at_any_latencies),
        "error_floors": by_field(|one| one.floor),
        "optimum": if optima.len() > 1 { json!(optima) } else { json!(optima.first()) },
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
