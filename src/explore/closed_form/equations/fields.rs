//! A record's fields in terms of its counts: the paper's equations, and the user's own.

use super::names;
use super::sheet::{Sheet, folded};
use crate::explore::closed_form::counts::SERVED;
use crate::explore::closed_form::row::Row;
use crate::export::{Equation, Math};
use crate::memory::{Binary, Field, Metric, Node, Operand, SECONDS_PER_YEAR, Unary};

/// A field's equation. It is a result if the field was asked for, unless its optimum was.
pub fn equation(sheet: &Sheet, field: Field, right: Math) -> Equation {
    match sheet.fit.given().contains(&field) && !sheet.fit.finds_optimum {
        true => Equation::result(names::field(field), right),
        false => Equation::step(names::field(field), right),
    }
}

/// The count that the others leave of the accesses, which keeps their sum exact.
pub fn write_remainder(sheet: &mut Sheet, remainder: Metric) {
    let others = SERVED
        .iter()
        .filter_map(|count| sheet.defined(count.metric.name()));
    let others = Math::sum(others);
    let right = write(sheet, Metric::Accesses.into()) - others;
    sheet.push(Equation::result(names::field(remainder.into()), right));
}

/// What stands for a field in an equation. Any equations that it needs are written first.
pub fn write(sheet: &mut Sheet, field: Field) -> Math {
    if let Some(known) = sheet.defined(field.name()) {
        return known;
    }
    if sheet.rows[0].varied.contains(&field.name()) || field == sheet.fit.over.field() {
        return match sheet.fit.given().contains(&field) {
            true => sheet.push(equation(sheet, field, sheet.variable())),
            false => sheet.variable(),
        };
    }
    let right = match field {
        Field::Metric(metric) => of_metric(sheet, metric),
        Field::Parameter(_) => None,
        Field::Defined(_) => Some(of_definition(sheet, field)),
    };
    let is_asked = sheet.fit.given().contains(&field);
    let value = |row: &Row| row.record().value(field).unwrap_or(0.0);
    match right {
        Some(right) => sheet.push(equation(sheet, field, right)),
        None if is_asked => {
            let name = sheet.name(&format!("{field}_0"), field.label());
            let right = sheet.given(name, value);
            sheet.push(equation(sheet, field, right).of(sheet.fit.over.field().name()))
        }
        None => sheet.given(names::field(field), value),
    }
}

/// A metric's right side, or `None` for one that does not vary.
fn of_metric(sheet: &mut Sheet, metric: Metric) -> Option<Math> {
    use Metric::*;
    let [
        dram_read,
        dram_write,
        nvm_read,
        nvm_write,
        disk,
        endurance,
        levelling,
    ] = [
        "dram_read_ns",
        "dram_write_ns",
        "nvm_read_ns",
        "nvm_write_ns",
        "disk_ns",
        "endurance",
        "wear_levelling",
    ]
    .map(|key| sheet.device(key));
    if metric == NvmPages {
        return rest_of_total(sheet);
    }
    let lines = sheet.lines();
    let access_rate = sheet.rows[0].record().access_rate.unwrap_or(1.0);
    let mut points = sheet.rows.iter().flat_map(|row| &row.survey.points);
    let may_never_hit = points.any(|point| point.record.get(HitRatio) == Some(0.0));
    let mut of = |metric: Metric| write(sheet, metric.into());
    let time_of_hits = |of: &mut dyn FnMut(Metric) -> Math| {
        dram_read.clone() * of(DramReads)
            + dram_write.clone() * of(DramWrites)
            + nvm_read.clone() * of(NvmReads)
            + nvm_write.clone() * of(NvmWrites)
    };
    Some(match metric {
        HitRatio => Math::from(1) - of(Misses) / of(Accesses),
        DramShare => {
            let (in_dram, hits) = (of(DramReads) + of(DramWrites), of(Accesses) - of(Misses));
            let unless_none = may_never_hit.then(|| (hits.clone().at_most(0), 1.into()));
            Math::cases(unless_none.into_iter().collect(), in_dram / hits)
        }
        // The paper's equation for AMAT, with counts in place of its chances.
        AmatNs => (time_of_hits(&mut of) + disk * of(Misses)) / of(Accesses),
        MemoryNs => {
            let promoting = folded(nvm_read.clone() + dram_write.clone()) * of(Promotions);
            let demoting = folded(dram_read.clone() + nvm_write.clone()) * of(Demotions);
            (time_of_hits(&mut of) + lines * (promoting + demoting)) / of(Accesses)
        }
        // The paper's equation for NVM writes, with the fills that its text includes.
        NvmTotalWrites => of(NvmWrites) + lines * (of(Demotions) + of(NvmFills)),
        LifetimeAccesses => {
            let budget = endurance * levelling * folded(lines * of(NvmPages) * of(Accesses));
            folded(budget) / of(NvmTotalWrites)
        }
        LifetimeYears => of(LifetimeAccesses) / folded(Math::from(access_rate) * SECONDS_PER_YEAR),
        Slowdown => return None,
        // A count that has no equation is 0 throughout.
        DramReads | DramWrites | NvmReads | NvmWrites | Misses | Promotions | Demotions
        | NvmFills => return None,
        DramPages | NvmPages | Mig | Threshold | WriteThreshold | Expiration | Accesses
        | ColdMisses => return None,
    })
}

/// NVM's size, if it is what a varying DRAM leaves of a total.
fn rest_of_total(sheet: &mut Sheet) -> Option<Math> {
    let is_rest = |row: &Row| row.sizes.nvm.total().is_some();
    if sheet.fit.over.field() != Metric::DramPages.into() || !sheet.rows.iter().any(is_rest) {
        return None;
    }
    let total = |row: &Row| match is_rest(row) {
        true => row.record().memory.total_pages() as f64,
        false => row.record().memory.nvm_pages as f64,
    };
    let total = sheet.given(
        sheet.name("total_pages", "the pages of both memories"),
        total,
    );
    let shares = sheet.name("shares_total", "1 if NVM has what DRAM leaves, and else 0");
    let taken = sheet.given(shares, |row| f64::from(is_rest(row))) * sheet.variable();
    Some((total - taken).max(0))
}

fn of_definition(sheet: &mut Sheet, field: Field) -> Math {
    let math = field.arithmetic().fold(|node: Node<Operand, Math>| {
        Some(match node {
            Node::Number(value) => Math::from(value),
            Node::Variable(Operand::Field(field)) => write(sheet, *field),
            Node::Variable(Operand::Device(key)) => sheet.device(key),
            Node::Variable(Operand::PageSize) => folded(sheet.lines() * 64),
            Node::Variable(Operand::AccessRate) => sheet.rows[0].record().access_rate?.into(),
            Node::Unary(operation, x) => match operation {
                Unary::Negate => -x,
                Unary::Abs => x.clone().max(-x),
                Unary::Sqrt => x.sqrt(),
                Unary::Exp => x.exp(),
                Unary::Ln => x.ln(),
                Unary::Log2 => x.ln() / Math::from(2).ln(),
                Unary::Log10 => x.ln() / Math::from(10).ln(),
            },
            Node::Binary(operation, x, y) => match operation {
                Binary::Add => x + y,
                Binary::Subtract => x - y,
                Binary::Multiply => x * y,
                Binary::Divide => x / y,
                Binary::Power => x.pow(y),
                Binary::Min => x.min(y),
                Binary::Max => x.max(y),
            },
        })
    });
    // The survey found a value for the field, so each of its operands has one.
    math.unwrap_or(f64::NAN.into())
}
