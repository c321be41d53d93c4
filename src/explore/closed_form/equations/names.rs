//! What fields and devices are called in a formula.

use crate::explore::closed_form::counts;
use crate::export::Name;
use crate::memory::{Field, Metric, Policy};

const METRICS: [(Metric, &str); 9] = [
    (Metric::DramPages, "D"),
    (Metric::NvmPages, "N"),
    (Metric::Accesses, "n"),
    (Metric::HitRatio, r"P_{\mathrm{hit}}"),
    (Metric::DramShare, r"P_{\mathrm{DRAM}}"),
    (Metric::AmatNs, r"\mathrm{AMAT}"),
    (Metric::MemoryNs, r"T_{\mathrm{mem}}"),
    (Metric::NvmTotalWrites, r"W_{\mathrm{NVM}}"),
    (Metric::LifetimeAccesses, r"\mathrm{lifetime}"),
];

/// Each latency's key, the subscript of its symbol, and what takes that long.
const LATENCIES: [(&str, &str, &str); 5] = [
    ("dram_read_ns", "DR", "a DRAM read"),
    ("dram_write_ns", "DW", "a DRAM write"),
    ("nvm_read_ns", "NR", "an NVM read"),
    ("nvm_write_ns", "NW", "an NVM write"),
    ("disk_ns", "disk", "a miss"),
];

/// The other keys of a devices file, with their symbols and meanings.
const WEAR: [(&str, &str, &str); 2] = [
    (
        "endurance",
        r"E_{\mathrm{cell}}",
        "the writes that one NVM cell survives",
    ),
    (
        "wear_levelling",
        r"\eta",
        "the share of the endurance that wear levelling delivers",
    ),
];

/// A fitted quantity's name, and what its constants are named after.
pub struct Quantity {
    pub name: Name,
    pub id: String,
    pub tag: &'static str,
}

pub fn subscripted(letter: &str, tag: &str) -> String {
    format!(r"{letter}_{{\mathrm{{{tag}}}}}")
}

pub fn field(field: Field) -> Name {
    let name = Name::new(field.name()).meaning(field.label());
    let count = counts::all().find(|count| field == count.metric.into());
    let other = METRICS.iter().find(|(metric, _)| field == (*metric).into());
    match (count, other) {
        (Some(count), _) => name.latex(subscripted("n", count.tag)),
        (None, Some((_, latex))) => name.latex(*latex),
        (None, None) => name,
    }
}

/// The symbol of a size, or of one of this policy's parameters.
pub fn variable_latex(variable: Field, policy: Policy) -> &'static str {
    let size = METRICS
        .iter()
        .find(|(metric, _)| variable == (*metric).into());
    let parameter = policy.scheme().parameter(variable.name());
    parameter.map_or(size.map_or("x", |size| size.1), |parameter| {
        parameter.symbol()
    })
}

pub fn device(key: &str) -> Name {
    let latencies = LATENCIES.map(|(key, tag, event)| {
        (
            key,
            subscripted("t", tag),
            format!("the latency of {event} (ns)"),
        )
    });
    let wear = WEAR.map(|(key, latex, meaning)| (key, latex.to_owned(), meaning.to_owned()));
    let found = latencies
        .into_iter()
        .chain(wear)
        .find(|known| known.0 == key);
    found.map_or(Name::new(key), |(_, latex, meaning)| {
        Name::new(key).latex(latex).meaning(meaning)
    })
}

/// A field that is fitted.
pub fn fitted(field: Field) -> Quantity {
    let count = counts::all().find(|count| field == count.metric.into());
    Quantity {
        name: self::field(field),
        id: field.name().to_owned(),
        tag: count.map_or("", |count| count.tag),
    }
}

/// What a latency is multiplied by, or the part of a field that has none.
pub fn load(key: Option<&str>, unused: impl Fn(&str) -> String) -> Quantity {
    let latency = LATENCIES.iter().find(|known| Some(known.0) == key);
    let (id, tag, meaning) = match latency {
        Some((key, tag, event)) => (
            unused(&key.replace("_ns", "_load")),
            *tag,
            format!("how often the latency of {event} is paid"),
        ),
        None => (
            unused("fixed_part"),
            "0",
            "the part without a latency".to_owned(),
        ),
    };
    Quantity {
        name: Name::new(&id).latex(subscripted("a", tag)).meaning(meaning),
        id,
        tag,
    }
}
