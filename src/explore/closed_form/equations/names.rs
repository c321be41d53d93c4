//! What fields and devices are called in a formula.

use crate::explore::closed_form::counts;
use crate::explore::closed_form::recipe::Quantity;
use crate::export::Name;
use crate::memory::{Field, Metric, Policy};

const METRICS: [(Metric, &str); 11] = [
    (Metric::DramPages, "D"),
    (Metric::NvmPages, "N"),
    (Metric::Accesses, "n"),
    (Metric::HitRatio, r"P_{\mathrm{hit}}"),
    (Metric::DramShare, r"P_{\mathrm{DRAM}}"),
    (Metric::AmatNs, r"\mathrm{AMAT}"),
    (Metric::MemoryNs, r"T_{\mathrm{mem}}"),
    (Metric::Slowdown, r"S_{\mathrm{mem}}"),
    (Metric::RunSlowdown, r"S_{\mathrm{run}}"),
    (Metric::NvmTotalWrites, r"W_{\mathrm{NVM}}"),
    (Metric::LifetimeAccesses, r"\mathrm{lifetime}"),
];

/// Each latency's key, the subscript of its symbol, and what takes that long.
const LATENCIES: [(&str, &str, &str); 6] = [
    ("dram_read_ns", "DR", "a DRAM read"),
    ("dram_write_ns", "DW", "a DRAM write"),
    ("nvm_read_ns", "NR", "an NVM read"),
    ("nvm_write_ns", "NW", "an NVM write"),
    ("disk_ns", "disk", "a miss"),
    ("move_ns", "move", "starting a move"),
];

/// The other keys of a devices file, with their symbols and meanings.
const OTHERS: [(&str, &str, &str); 4] = [
    ("overlap", r"\omega", "the accesses that are served at once"),
    (
        "move_gb_per_s",
        r"v_{\mathrm{move}}",
        "the speed of a move (GB/s)",
    ),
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

fn subscripted(letter: &str, tag: &str) -> String {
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
    let others = OTHERS.map(|(key, latex, meaning)| (key, latex.to_owned(), meaning.to_owned()));
    let found = latencies
        .into_iter()
        .chain(others)
        .find(|known| known.0 == key);
    found.map_or(Name::new(key), |(_, latex, meaning)| {
        Name::new(key).latex(latex).meaning(meaning)
    })
}

pub fn variable(variable: Field, policy: Policy) -> Name {
    field(variable).latex(variable_latex(variable, policy))
}

pub fn quantity(quantity: Quantity) -> Name {
    let kind = match quantity {
        Quantity::Field(own) => return field(own),
        Quantity::RepeatMisses { is_write: false } => "read",
        Quantity::RepeatMisses { is_write: true } => "write",
    };
    let name = Name::new(format!("repeat_{kind}_misses")).latex(subscripted("n", tag(quantity)));
    name.meaning(format!("the {kind}s that miss and are not first touches"))
}

/// The letters that tell a count's constants from another's.
pub fn tag(quantity: Quantity) -> &'static str {
    match quantity {
        Quantity::Field(field) => {
            let count = counts::all().find(|count| field == count.metric.into());
            count.map_or("", |count| count.tag)
        }
        Quantity::RepeatMisses { is_write: false } => "missR",
        Quantity::RepeatMisses { is_write: true } => "missW",
    }
}
