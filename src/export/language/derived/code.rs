//! The sums as programs that need nothing else, and their weights as data.

use serde_json::{Value, json};

use crate::base::digits::to_digits;
use crate::export::system::{Function, Rule, Summed, Sums, System};
use crate::export::table::Cell;
use crate::export::tokens::Magnitude;
use crate::model::derived::STEPS;
use crate::profile::{COUNT_BINS, counts_in};

/// The digits that a weight in single precision is sure of.
const SINGLE_DIGITS: usize = 6;
/// The letters on a line of data.
const LINE: usize = 96;

/// What the lists of numbers are, in any language.
const LAYOUT: [&str; 9] = [
    "The weights. Counts of reads i and of writes j are binned, and the edges give each bin's least.",
    "reuses: a depth, and the trace's reads and writes that reuse a page from that depth or beyond.",
    "grain: the pages that one page of a sampled profile stands for. DRAM is rounded to those.",
    "A layer has the weights at one depth:",
    "  g: bin i, bin j, and the share of the runs that end there and are followed by another;",
    "  for each phase, starts: the runs that start with a read, and with a write;",
    "  and its cells: bin i, bin j, o, r, w, and under thresholds those of r and w that leave the bin.",
    "o is the pages above the depth whose run lies in the cell. r and w are the reads and the writes",
    "that runs make while they are there.",
];

type Tuple = Vec<f64>;

/// The weights as lists of numbers, laid out as [`LAYOUT`] says.
struct Data {
    edges: Tuple,
    reuses: Vec<Tuple>,
    layers: Vec<LayerData>,
}

struct LayerData {
    depth: f64,
    endings: Vec<Tuple>,
    /// Each one's starts and cells.
    phases: Vec<(Tuple, Vec<Tuple>)>,
}

impl Data {
    fn of(sums: &Sums) -> Self {
        let (most, columns) = match sums.rule {
            Rule::Thresholds { most } => (most, 7),
            Rule::Chances => (f64::INFINITY, 5),
        };
        let bins = (0..COUNT_BINS)
            .map(counts_in)
            .take_while(|bin| bin.start as f64 <= most);
        let short = |weight: f64| to_digits(weight, SINGLE_DIGITS);
        let layers = sums.weights.layers.iter().map(|layer| {
            let phases = layer.phases.iter().map(|runs| {
                let cells = runs.cells.iter().map(|cell| {
                    let (bins, pages) = (cell.bins.map(f32::from), cell.pages * layer.depth as f32);
                    let (accesses, exits) = (cell.accesses, cell.exits);
                    let all = [
                        bins.read,
                        bins.write,
                        pages,
                        accesses.read,
                        accesses.write,
                        exits.read,
                        exits.write,
                    ];
                    all[..columns].iter().map(|&x| short(x.into())).collect()
                });
                (vec![runs.starts.read, runs.starts.write], cells.collect())
            });
            let endings = (layer.endings.iter()).map(|ending| {
                vec![
                    ending.bins.read.into(),
                    ending.bins.write.into(),
                    ending.share,
                ]
            });
            LayerData {
                depth: layer.depth,
                endings: endings.collect(),
                phases: phases.collect(),
            }
        });
        let knots = sums.reuses.iter();
        Self {
            edges: [0.0]
                .into_iter()
                .chain(bins.map(|bin| bin.end as f64))
                .collect(),
            reuses: knots
                .map(|knot| vec![knot.depth, knot.beyond.read, knot.beyond.write])
                .collect(),
            layers: layers.collect(),
        }
    }
}

fn numbers(tuple: &[f64]) -> Vec<String> {
    tuple
        .iter()
        .map(|&x| Magnitude::Decimal(x).to_string())
        .collect()
}

/// Items with a comma after each, filled into indented lines.
fn filled(items: impl IntoIterator<Item = String>, indent: usize) -> String {
    let (mut text, mut used) = (String::new(), LINE);
    for item in items {
        if used + item.len() > LINE {
            text += &format!("\n{:1$}", "", indent - 1);
            used = indent;
        }
        text += &format!(" {item},");
        used += item.len() + 2;
    }
    text
}

fn tuples(all: &[Tuple], [open, close]: [&str; 2], indent: usize) -> String {
    let tuple = |one: &Tuple| format!("{open}{}{close}", numbers(one).join(","));
    filled(all.iter().map(tuple), indent)
}

fn comment(mark: &str) -> String {
    LAYOUT.map(|line| format!("{mark} {line}\n")).concat()
}

/// The sums that a system's equations call.
fn called(system: &System) -> impl Iterator<Item = Summed> {
    (Summed::ALL.into_iter()).filter(|&sum| system.calls(Function::Summed(sum)))
}

/// Definitions, and then the weights.
pub fn python(system: &System, sums: &Sums) -> Vec<String> {
    const ROUND: [&str; 2] = ["(", ")"];
    let data = Data::of(sums);
    let (rule, promotions, limits) = match sums.rule {
        Rule::Thresholds { most } => {
            let most = if most.is_finite() {
                most.to_string()
            } else {
                "math.inf".into()
            };
            (
                include_str!("thresholds.py"),
                "_promoted(runs, S, of_kind, passed)",
                format!("_MOST_THRESHOLD, _STEPS = {most}, {STEPS}\n"),
            )
        }
        Rule::Chances => (
            include_str!("chances.py"),
            "read * reads + write * writes",
            String::new(),
        ),
    };
    let entry = |sum: Summed| {
        let (name, at) = (sum.name(), sum as usize);
        format!(
            "def _{name}(read, write, dram):\n    return _sums(float(read), float(write), float(dram))[{at}]\n"
        )
    };
    let layer = |layer: &LayerData| {
        let phase = |(starts, cells): &(Tuple, Vec<Tuple>)| {
            let (starts, cells) = (numbers(starts).join(", "), tuples(cells, ROUND, 12));
            format!("        {{\"starts\": ({starts}), \"cells\": ({cells})}},\n")
        };
        format!(
            "    {{\"depth\": {}, \"g\": ({}), \"phases\": (\n{}    )}},\n",
            layer.depth,
            tuples(&layer.endings, ROUND, 8),
            layer.phases.iter().map(phase).collect::<String>()
        )
    };
    let weights = format!(
        "{}{limits}_GRAIN = {}\n_EDGES = ({}\n)\n_REUSES = ({}\n)\n_LAYERS = (\n{})\n",
        comment("#"),
        sums.grain,
        filled(numbers(&data.edges), 4),
        tuples(&data.reuses, ROUND, 4),
        data.layers.iter().map(layer).collect::<String>()
    );
    let code = [
        include_str!("sums.py").replace("PROMOTIONS", promotions),
        rule.to_owned(),
        weights,
    ];
    called(system).map(entry).chain(code).collect()
}

/// The weights, and then definitions.
pub fn c(system: &System, sums: &Sums) -> Vec<String> {
    const CURLY: [&str; 2] = ["{", "}"];
    let Data {
        edges,
        reuses,
        layers,
    } = Data::of(sums);
    // C has no lists of lists, so each list is a stretch of one array.
    let (mut endings, mut cells) = (Vec::new(), Vec::new());
    let stretch = |all: &mut Vec<Tuple>, own: Vec<Tuple>| {
        let first = all.len();
        all.extend(own);
        format!("{first},{}", all.len())
    };
    let (mut heads, mut phases) = (Vec::new(), String::new());
    for layer in layers {
        heads.push(format!(
            "{{{},{}}}",
            layer.depth,
            stretch(&mut endings, layer.endings)
        ));
        let runs = (layer.phases.into_iter()).map(|(starts, own)| {
            format!(
                "{{{},{}}}",
                numbers(&starts).join(","),
                stretch(&mut cells, own)
            )
        });
        phases += &format!("    {{{}}},\n", filled(runs, 8));
    }
    // Nor has it an empty array. No stretch includes the last entry.
    endings.push(vec![0.0; 3]);
    cells.push(Vec::new());
    cells.iter_mut().for_each(|cell| cell.resize(7, 0.0));
    let (rule, of_rule) = match sums.rule {
        Rule::Thresholds { most } => {
            let most = if most.is_finite() {
                format!("{most:?}")
            } else {
                "INFINITY".into()
            };
            let own = format!(
                "static const double derived_most_threshold = {most};\n\
                 static const struct derived_ending {{ int i, j; double share; }} derived_endings[] = {{{}\n}};\n",
                tuples(&endings, CURLY, 4)
            );
            (include_str!("thresholds.c"), own)
        }
        Rule::Chances => (include_str!("chances.c"), String::new()),
    };
    let weights = format!(
        "/*\n{} */\n\
         enum {{\n    derived_is_by_chance = {}, derived_steps = {STEPS}, derived_bins = {},\n    \
         derived_knot_count = {}, derived_layer_count = {}, derived_phase_count = {}\n}};\n\
         static const double derived_grain = {};\n\
         typedef double derived_grid[derived_bins + 1][derived_bins + 1];\n\
         static const double derived_edges[] = {{{}\n}};\n\
         static const struct derived_knot {{ double depth, reads, writes; }} derived_reuses[] = {{{}\n}};\n\
         static const struct derived_layer {{ double depth; int first, end; }} derived_layers[] = {{{}\n}};\n\
         {of_rule}\
         static const struct derived_runs {{ double reads, writes; int first, end; }}\n\
         derived_phases[][derived_phase_count] = {{\n{phases}}};\n\
         static const struct derived_cell {{ unsigned char i, j; double o, r, w, read_exits, write_exits; }}\n\
         derived_cells[] = {{{}\n}};\n",
        comment(" *"),
        u8::from(sums.rule == Rule::Chances),
        edges.len() - 1,
        reuses.len(),
        heads.len(),
        sums.phases(),
        sums.grain,
        filled(edges.iter().map(|edge| format!("{edge:?}")), 4),
        tuples(&reuses, CURLY, 4),
        filled(heads, 4),
        tuples(&cells, CURLY, 4),
    );
    let entry = |sum: Summed| {
        let (name, at) = (sum.name(), sum as usize);
        format!(
            "static double {name}(double read, double write, double dram)\n\
             {{\n    return derived_count({at}, read, write, dram);\n}}\n"
        )
    };
    let code = [weights, rule.to_owned(), include_str!("sums.c").to_owned()];
    code.into_iter().chain(called(system).map(entry)).collect()
}

pub fn json(sums: &Sums) -> Value {
    let data = Data::of(sums);
    let list = |tuple: &Tuple| Value::from_iter(tuple.iter().map(|&x| json!(Cell::Number(x))));
    let lists = |all: &[Tuple]| Value::from_iter(all.iter().map(list));
    let layer = |layer: &LayerData| {
        let phases = layer.phases.iter();
        let phases =
            phases.map(|(starts, cells)| json!({"starts": list(starts), "cells": lists(cells)}));
        json!({
            "depth": Cell::Number(layer.depth),
            "g": lists(&layer.endings),
            "phases": Value::from_iter(phases),
        })
    };
    json!({
        "layout": LAYOUT,
        "rule": if sums.rule == Rule::Chances { "chances" } else { "thresholds" },
        "grain": Cell::Number(sums.grain),
        "edges": list(&data.edges),
        "reuses": lists(&data.reuses),
        "layers": Value::from_iter(data.layers.iter().map(layer)),
    })
}
