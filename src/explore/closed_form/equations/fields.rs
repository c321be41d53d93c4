//! A record's fields in terms of its counts: the paper's equations, and the user's own.

use super::names;
use super::writer::{Writer, folded};
use crate::base::digits::to_digits;
use crate::explore::closed_form::case::Case;
use crate::explore::closed_form::recipe::Quantity;
use crate::explore::closed_form::{counts, latencies};
use crate::export::{Equation, Math};
use crate::memory::{Field, Metric, Node, Operand, Role, SECONDS_PER_YEAR};

/// A field's equation. It is a result if the field was asked for, unless a fit's optimum was, and
/// so is each count of a system.
pub fn equation(writer: &Writer, field: Field, right: Math) -> Equation {
    let given = writer.fit.given();
    let is_count = given.len() > 1 && field.role() == Role::Count;
    let is_replaced = writer.fit.finds_optimum && !writer.fit.is_derived();
    let mut equation = Equation::step(names::field(field), right);
    equation.is_result = is_count || (given.contains(&field) && !is_replaced);
    equation
}

pub fn of_quantity(writer: &Writer, quantity: Quantity, right: Math) -> Equation {
    match quantity {
        Quantity::Field(field) => equation(writer, field, right),
        Quantity::RepeatMisses { .. } => Equation::step(names::quantity(quantity), right),
    }
}

/// The counts of a system that follow from the free ones, or that do not vary.
pub fn write_other_counts(writer: &mut Writer) {
    for metric in counts::all().map(|count| count.metric) {
        let mut records = writer.cases.iter().flat_map(|case| case.followed.records());
        let occurs = records.any(|record| record.get(metric) != Some(0.0));
        if occurs && writer.system.equation(metric.name()).is_none() {
            match conserved(writer, metric) {
                Some(right) => writer.push_function(equation(writer, metric.into(), right)),
                None => write_constant(writer, metric.into()),
            };
        }
    }
}

/// A count as a constant and the free counts that change it, if any do.
fn conserved(writer: &mut Writer, count: Metric) -> Option<Math> {
    let recipe = writer.recipe;
    let effect = |&quantity: &Quantity| {
        let (_, sign) = (recipe.effects(quantity).into_iter()).find(|own| own.0 == count)?;
        Some((quantity, sign))
    };
    let parts = Vec::from_iter(recipe.quantities.iter().filter_map(effect));
    let limits = match count {
        Metric::Demotions if recipe.conserves_pages => limits_on_filling(writer),
        _ => Vec::new(),
    };
    if parts.is_empty() && limits.is_empty() {
        return None;
    }
    let constant = |case: &Case| {
        let record = case.record();
        let counted = (parts.iter()).map(|(part, sign)| sign * part.value(case, record));
        let dram = record.memory.dram_pages as f64;
        let held =
            (limits.iter()).map(|&(at, sign)| sign * dram.min(counts::pages_seen(record)[at]));
        let constant = record.get(count).unwrap_or(0.0) - counted.chain(held).sum::<f64>();
        // Without a model's rounding. Only `markov` leaves a fraction.
        (constant * 1e3).round() / 1e3
    };
    let name = writer.name(&format!("{count}_0"), format!("the constant in {count}"));
    let mut right = writer.given(name, constant);
    for &(part, sign) in &parts {
        right = right + Math::name(names::quantity(part).id()) * sign;
    }
    for &(at, sign) in &limits {
        right = right + frames_held(writer, at) * sign;
    }
    Some(right)
}

/// A page that finds a free frame demotes none, so the demotions are fewer by min(D, pages at the
/// end) − min(D, pages at the start). These are the places in [`counts::pages_seen`] of the parts
/// that vary with D, and their signs.
fn limits_on_filling(writer: &Writer) -> Vec<(usize, f64)> {
    let is_ever_short = |&(at, _): &(usize, f64)| {
        writer.cases.iter().any(|case| {
            let range = case.subject.dram_range();
            range.is_some_and(|[low, _]| low < counts::pages_seen(case.record())[at])
        })
    };
    [(0, 1.0), (1, -1.0)]
        .into_iter()
        .filter(is_ever_short)
        .collect()
}

fn frames_held(writer: &mut Writer, at: usize) -> Math {
    let pages = |case: &Case| counts::pages_seen(case.record())[at];
    let dram = Math::name(Metric::DramPages.name());
    let is_full =
        |case: &Case| (case.subject.dram_range()).is_some_and(|[_, high]| high <= pages(case));
    if writer.cases.iter().all(is_full) {
        return dram;
    }
    let name = match at {
        0 => writer.name("warm_pages", "the pages of the warm-up"),
        _ => writer.name("pages", "the pages of the trace"),
    };
    dram.min(writer.given(name, pages))
}

/// What stands for a field in an equation. Any equations that it needs are written first.
pub fn write(writer: &mut Writer, field: Field) -> Math {
    let is_asked = writer.fit.given().contains(&field);
    if writer.system.equation(field.name()).is_some() || writer.fit.variables().contains(&field) {
        return Math::name(field.name());
    }
    let right = match field {
        _ if writer.cases[0].subject.varies(field.name()) => Some(writer.variable()),
        Field::Metric(metric) => of_metric(writer, metric),
        Field::Parameter(_) => None,
        Field::Defined(_) => Some(of_definition(writer, field)),
    };
    let Some(right) = right else {
        if is_asked {
            return write_constant(writer, field);
        }
        return writer.given(names::field(field), |case| fixed_value(case, field));
    };
    let mut equation = equation(writer, field, right);
    // A field that was asked for is finite, but a part of one need not be.
    equation.may_be_infinite =
        matches!(field, Field::Defined(_)) || (latencies::is_lifetime(field) && !is_asked);
    writer.push_function(equation)
}

fn write_constant(writer: &mut Writer, field: Field) -> Math {
    let name = writer.name(&format!("{field}_0"), field.label());
    let right = writer.given(name, |case| fixed_value(case, field));
    writer.push_function(equation(writer, field, right))
}

/// Without a model's rounding, so that the misses and the first touches can cancel.
fn fixed_value(case: &Case, field: Field) -> f64 {
    to_digits(case.record().value(field).unwrap_or(0.0), 13)
}

/// A metric's right side, or `None` for one that does not vary.
fn of_metric(writer: &mut Writer, metric: Metric) -> Option<Math> {
    use Metric::*;
    let of = |writer: &mut Writer, metric: Metric| write(writer, metric.into());
    Some(match metric {
        NvmPages => return rest_of_total(writer),
        HitRatio => Math::from(1) - of(writer, Misses) / of(writer, Accesses),
        DramShare => {
            let in_dram = of(writer, DramReads) + of(writer, DramWrites);
            let hits = in_dram.clone() + of(writer, NvmReads) + of(writer, NvmWrites);
            let mut records = writer.cases.iter().flat_map(|case| case.followed.records());
            let may_never_hit = records.any(|record| record.get(HitRatio) == Some(0.0));
            let unless_none = may_never_hit.then(|| (hits.clone().at_most(0), 1.into()));
            Math::cases(unless_none.into_iter().collect(), in_dram / hits)
        }
        // The paper's equation for AMAT, with counts in place of its chances.
        AmatNs => {
            let time = time_of_hits(writer)? + writer.device("disk_ns")? * of(writer, Misses);
            time / of(writer, Accesses)
        }
        MemoryNs => (time_of_hits(writer)? + time_of_moves(writer)?) / of(writer, Accesses),
        Slowdown => {
            let again = folded(of(writer, Misses) - of(writer, ColdMisses));
            let time =
                of(writer, MemoryNs) * of(writer, Accesses) + writer.device("disk_ns")? * again;
            let [reads, writes] = [false, true].map(|is_write| reuses(writer, is_write));
            let in_dram =
                writer.device("dram_read_ns")? * reads + writer.device("dram_write_ns")? * writes;
            let in_dram = folded(in_dram);
            if in_dram == 0.into() {
                1.into()
            } else {
                time / in_dram
            }
        }
        // The paper's equation for NVM writes, with the fills that its text includes.
        NvmTotalWrites => {
            of(writer, NvmWrites) + writer.lines() * (of(writer, Demotions) + of(writer, NvmFills))
        }
        LifetimeAccesses => {
            let lines = folded(writer.lines() * of(writer, NvmPages) * of(writer, Accesses));
            let budget = writer.device("endurance")? * writer.device("wear_levelling")? * lines;
            folded(budget) / of(writer, NvmTotalWrites)
        }
        LifetimeYears => {
            let rate = access_rate(writer)?;
            of(writer, LifetimeAccesses) / folded(rate * SECONDS_PER_YEAR)
        }
        RunSlowdown => {
            let run_ns = writer.name("run_ns", "the program's native time (ns)");
            let run_ns = run_ns.latex("T_0");
            let run_ns = writer.given(run_ns, |case| {
                to_digits(case.record().run_ns().unwrap_or(f64::NAN), 13)
            });
            let exposed = exposure(writer, &run_ns)?;
            let [read, write] = ["read", "write"].map(|kind| {
                let [nvm, dram] =
                    ["nvm", "dram"].map(|at| writer.device(&format!("{at}_{kind}_ns")));
                Some(folded(nvm? - dram?))
            });
            let waiting = read? * of(writer, NvmReads) + write? * of(writer, NvmWrites);
            let again = folded(of(writer, Misses) - of(writer, ColdMisses));
            let lost =
                exposed * waiting + time_of_moves(writer)? + writer.device("disk_ns")? * again;
            Math::from(1) + lost / run_ns
        }
        // A free count has its equation already.
        DramReads | DramWrites | Misses | Demotions => return conserved(writer, metric),
        _ => return None,
    })
}

/// The share of each latency that the program waits for.
fn exposure(writer: &mut Writer, run_ns: &Math) -> Option<Math> {
    let reading = writer.device("dram_read_ns")? * reuses(writer, false);
    // This is min(1/overlap, T₀/reading), which a latency of 0 must not divide by.
    let longest = folded(writer.device("overlap")? * run_ns.clone()).max(folded(reading));
    let right = folded(run_ns.clone() / longest);
    let name = writer.name("exposure", "the share of each latency that is exposed");
    Some(writer.push(Equation::step(name.latex("e"), right)))
}

/// Timed profiles each have their own.
fn access_rate(writer: &mut Writer) -> Option<Math> {
    let rates = writer.cases.iter().map(|case| case.record().access_rate);
    let name = writer.name("access_rate", "the accesses in a second");
    Some(writer.measured(name, rates.collect::<Option<_>>()?))
}

fn reuses(writer: &mut Writer, is_write: bool) -> Math {
    let kind = if is_write { "writes" } else { "reads" };
    let name = writer.name(kind, format!("the {kind} that are not first touches"));
    writer.given(name, |case| case.record().reuses[is_write] as f64)
}

fn time_of_hits(writer: &mut Writer) -> Option<Math> {
    let mut time = Math::from(0);
    for count in &counts::SERVED[..4] {
        let key = count.metric.name().trim_end_matches('s').to_owned() + "_ns";
        time = time + writer.device(&key)? * write(writer, count.metric.into());
    }
    Some(time)
}

fn time_of_moves(writer: &mut Writer) -> Option<Math> {
    let [up, down] = [Metric::Promotions, Metric::Demotions].map(|m| write(writer, m.into()));
    let lines = writer.lines();
    let copy = (writer.device("move_gb_per_s")).map(|speed| folded(lines.clone() * 64) / speed);
    let streamed: Vec<Math> = writer.device("move_ns").into_iter().chain(copy).collect();
    if !streamed.is_empty() {
        return Some(folded(Math::sum(streamed)) * (up + down));
    }
    let line = |read, write| Some(folded(writer.device(read)? + writer.device(write)?));
    let promoting = line("nvm_read_ns", "dram_write_ns")? * up;
    Some(lines * (promoting + line("dram_read_ns", "nvm_write_ns")? * down))
}

/// NVM's size, if it is what a varying DRAM leaves of a total.
fn rest_of_total(writer: &mut Writer) -> Option<Math> {
    let (dram, cases) = (Metric::DramPages, writer.cases);
    let is_rest = |case: &Case| case.subject.sizes.nvm.total().is_some();
    if !writer.fit.variables().contains(&dram.into()) || !cases.iter().any(is_rest) {
        return None;
    }
    let total = |case: &Case| {
        let memory = case.record().memory;
        (memory.nvm_pages + u64::from(is_rest(case)) * memory.dram_pages) as f64
    };
    let total = writer.given(
        writer.name("total_pages", "the pages of both memories"),
        total,
    );
    let shares = writer.name("shares_total", "1 if NVM has what DRAM leaves, and else 0");
    let taken = writer.given(shares, |case| f64::from(is_rest(case))) * Math::name(dram.name());
    Some((total - taken).max(0))
}

fn of_definition(writer: &mut Writer, field: Field) -> Math {
    let math = field.arithmetic().fold(|node: Node<Operand, Math>| {
        Some(match node {
            Node::Number(value) => Math::from(value),
            Node::Variable(Operand::Field(field)) => write(writer, *field),
            Node::Variable(Operand::Device(key)) => writer.device(key)?,
            Node::Variable(Operand::PageSize) => folded(writer.lines() * 64),
            Node::Variable(Operand::AccessRate) => access_rate(writer)?,
            Node::Unary(operation, x) => Math::unary(operation, x),
            Node::Binary(operation, x, y) => Math::binary(operation, x, y),
        })
    });
    // The samples have a value for the field, so each of its operands has one.
    math.unwrap_or(f64::NAN.into())
}
