//! The derived formula's weights for one request: those that its ranges can reach, in few digits.

use super::subject::Subject;
use crate::base::digits::to_digits;
use crate::export::system::{Census, Knot, Rule, Sums};
use crate::memory::ReadWrite;
use crate::model::derived::Weights;
use crate::profile::counts_in;

/// The digits of a weight. Each sum has hundreds of positive terms, whose roundings mostly cancel.
const DIGITS: usize = 3;
/// Those of g. V grows as 1/(1 − G), which magnifies them.
const ENDING_DIGITS: usize = 6;
/// The line through the knots stays within this share of the reuses beyond each depth.
const KNOT_TOLERANCE: f64 = 1e-3;

/// `None` if the profile has no phases. `dram` is the range of DRAM's pages.
pub fn sums(subject: &Subject, rule: Rule, dram: [f64; 2]) -> Option<Sums> {
    let workload = subject.workload;
    let mut weights = workload.derived_weights(dram[0] as u64)?;
    let footprint = weights.layers.last()?.depth;
    let all = workload.reuses_below(footprint);
    let knot = |depth: f64| {
        let above = workload.reuses_below(depth);
        let beyond = ReadWrite::from_fn(|kind| all[kind] - above[kind]);
        Knot { depth, beyond }
    };
    let grain = workload.profile().sample_share().recip().round();
    let mut reuses = vec![knot(weights.layers[0].depth)];
    for pair in weights.layers.windows(2) {
        add_knots(&mut reuses, [pair[0].depth, pair[1].depth], grain, &knot);
    }
    let mut censuses = Vec::from(dram.map(|pages| census(&weights, pages)));
    censuses.dedup_by_key(|census| census.depth);
    shorten(&mut weights, rule);
    Some(Sums {
        trace: workload.name().to_owned(),
        rule,
        weights,
        grain,
        reuses,
        censuses,
        remembered: Default::default(),
    })
}

/// Adds the knots after one depth and up to another, cutting the span where a line misses by most.
fn add_knots(knots: &mut Vec<Knot>, span: [f64; 2], grain: f64, knot: &impl Fn(f64) -> Knot) {
    let mut pending = vec![span];
    while let Some(span @ [from, to]) = pending.pop() {
        let ends = span.map(knot);
        let miss = |depth: f64| {
            let (exact, line) = (knot(depth).beyond, Knot::between(ends, depth));
            let share = |kind: bool| (line[kind] - exact[kind]).abs() / exact[kind].max(1.0);
            (depth, share(false).max(share(true)))
        };
        let inner = ((from + grain) as u64..to as u64).step_by(grain as usize);
        let misses = inner.map(|depth| miss(depth as f64));
        match misses.max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((worst, share)) if share > KNOT_TOLERANCE => {
                pending.extend([[worst, to], [from, worst]]);
            }
            _ => knots.push(ends[1]),
        }
    }
}

/// The runs at the last measured depth that a DRAM reaches.
fn census(weights: &Weights, dram: f64) -> Census {
    let measured = &weights.layers[..weights.layers.len() - 1];
    let reached = measured.partition_point(|layer| layer.depth <= dram);
    let layer = &measured[reached.saturating_sub(1)];
    let runs: f64 = layer.phases.iter().map(|runs| runs.starts.total()).sum();
    // A run has had so many accesses of a kind if one of them took it into the bin that starts there.
    let reaching = |count: u64, kind: bool| {
        let of_phase = |phase: usize| {
            let runs = &layer.phases[phase];
            let before =
                (runs.cells.iter()).filter(|cell| counts_in(cell.bins[kind].into()).end == count);
            let exits: f64 = before.map(|cell| f64::from(cell.exits[kind])).sum();
            exits + if count == 1 { runs.starts[kind] } else { 0.0 }
        };
        (0..layer.phases.len()).map(of_phase).sum::<f64>()
    };
    let (mut left, mut shares) = (ReadWrite::both(runs), Vec::new());
    for &next in &Census::LENGTHS[1..] {
        let longer = ReadWrite::from_fn(|kind| reaching(next, kind).min(left[kind]));
        shares.push(ReadWrite::from_fn(|kind| left[kind] - longer[kind]));
        left = longer;
    }
    shares.push(left);
    Census {
        depth: layer.depth,
        runs: runs.round(),
        shares: (shares
            .iter()
            .map(|own| own.map(|count| count / runs.max(1.0))))
        .collect(),
    }
}

/// Drops what the rule does not read, and rounds the rest.
fn shorten(weights: &mut Weights, rule: Rule) {
    let most = match rule {
        Rule::Thresholds { most } => most,
        Rule::Chances => f64::INFINITY,
    };
    let is_reached =
        |bins: ReadWrite<u8>| counts_in(bins.read.max(bins.write).into()).start as f64 <= most;
    let short = |weight: f32| to_digits(weight.into(), DIGITS) as f32;
    for layer in &mut weights.layers {
        layer
            .endings
            .retain(|ending| is_reached(ending.bins) && rule != Rule::Chances);
        for ending in &mut layer.endings {
            ending.share = to_digits(ending.share, ENDING_DIGITS);
        }
        for runs in &mut layer.phases {
            runs.cells.retain(|cell| is_reached(cell.bins));
            for cell in &mut runs.cells {
                (cell.accesses, cell.exits) = (cell.accesses.map(short), cell.exits.map(short));
                // It prints as pages, and is kept as their share.
                let depth = layer.depth as f32;
                cell.pages = short(cell.pages * depth) / depth;
            }
        }
    }
}
