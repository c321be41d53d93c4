//! The paper's closed form as equations, in its notation.

use super::fields;
use super::writer::{Writer, folded};
use crate::base::digits::to_digits;
use crate::chain::MIG_BY_THRESHOLD;
use crate::explore::closed_form::paper::Held;
use crate::export::{Equation, Math};
use crate::memory::{Metric, ReadWrite};

/// With this many digits, the lines through the table's rows meet them to one part in a million.
const TABLE_DIGITS: usize = 7;

/// Writes DRAM's share, the hit ratio and every count.
pub fn write(writer: &mut Writer, held: &[Held]) {
    let one = || Math::from(1);
    let mut measured = |id: &str, latex: &str, meaning: &str, value: fn(&Held) -> f64| {
        let name = writer.name(id, meaning).latex(latex);
        let values = held.iter().map(|held| to_digits(value(held), 15));
        match writer.measured(name.clone(), values.collect()) {
            column @ Math::Name(_) => column,
            number => writer.push(Equation::step(name, number)),
        }
    };
    let [p_d, p_n, p_m] = [
        measured(
            "Pd",
            "P_{Dbasic}",
            "one LRU stack's share of DRAM hits",
            |held| 1.0 - held.stack_nvm - held.stack_miss,
        ),
        measured("Pn", "P_{Nbasic}", "its share of NVM hits", |held| {
            held.stack_nvm
        }),
        measured("Pm", "P_{Missbasic}", "its share of misses", |held| {
            held.stack_miss
        }),
    ];
    let meaning = "the chance of a hit, held at one setting";
    let hit = measured("hit", "P(hit)", meaning, |held| 1.0 - held.miss_ratio);
    let meaning = "the chance of a demotion, held at that setting";
    let demotion = measured("Pdem", "P_{dem}", meaning, |held| held.demotion);
    let meaning = "the share of the accesses that write";
    let writes = measured("write_share", "w", meaning, |held| held.write_share);
    let fills = writer.name("nvm_fills_0", "the NVM fills, held at that setting");
    let fills = writer.measured(fills, held.iter().map(|held| held.nvm_fills).collect());

    let mig = chance_of_promotion(writer, &writes);
    // Equations 4 and 5 of the paper, and then its Equation 6 over the chance of a hit.
    let name = writer.name("Pd_nomig", "DRAM's share of the accesses without migration");
    let right = one() - p_m.clone() - p_n.clone() / (p_m.clone() + p_n);
    let unmigrated = writer.push(Equation::step(name.latex("P_{Dnomig}"), right));
    let mut define = |metric: Metric, right: Math| {
        writer.push_function(fields::equation(writer, metric.into(), right))
    };
    let mixed = (one() - mig.clone()) * unmigrated + mig.clone() * p_d;
    let in_dram = define(Metric::DramShare, mixed / (one() - p_m));
    let in_nvm = one() - in_dram.clone();

    let accesses = fields::write(writer, Metric::Accesses.into());
    let hits = accesses.clone() * hit.clone();
    let reads = one() - writes.clone();
    let mut counts = vec![
        (
            Metric::DramReads,
            hits.clone() * reads.clone() * in_dram.clone(),
        ),
        (
            Metric::DramWrites,
            hits.clone() * writes.clone() * in_dram.clone(),
        ),
        (Metric::NvmReads, hits.clone() * reads * in_nvm.clone()),
        (Metric::NvmWrites, hits.clone() * writes * in_nvm.clone()),
        (Metric::Misses, accesses.clone() * (one() - hit.clone())),
        (Metric::Promotions, hits * mig * in_nvm),
        (Metric::Demotions, accesses * demotion * in_dram),
        (Metric::HitRatio, hit),
    ];
    counts.extend((fills != 0.into()).then_some((Metric::NvmFills, fills)));
    for (metric, right) in counts {
        writer.push_function(fields::equation(writer, metric.into(), right));
    }
}

/// P_mig: the mean over reads and writes of a chance times what the table gives for a threshold.
fn chance_of_promotion(writer: &mut Writer, writes: &Math) -> Math {
    let ReadWrite { read, write } = ReadWrite::from_fn(|is_write| {
        let [threshold, chance] = writer.promotion(is_write);
        chance * folded(by_threshold(threshold))
    });
    let right = match read == write {
        true => read,
        false => (Math::from(1) - writes.clone()) * read + writes.clone() * write,
    };
    if right == writer.variable() {
        return right;
    }
    let name = writer.name("P_mig", "the chance that an NVM hit promotes its page");
    writer.push(Equation::step(name.latex("P_{mig}"), right))
}

/// The paper's table, linear in log K between its rows, and falling as 1/K beyond them.
fn by_threshold(k: Math) -> Math {
    let [(first, _), .., (last, least)] = MIG_BY_THRESHOLD;
    let mut cases = vec![(k.clone().below(first), Math::from(1))];
    for (&(from, high), &(to, low)) in MIG_BY_THRESHOLD.iter().zip(&MIG_BY_THRESHOLD[1..]) {
        let slope = (high - low) / libm::log(to / from);
        let at_one = high + slope * libm::log(from);
        let [slope, at_one] = [slope, at_one].map(|x| to_digits(x, TABLE_DIGITS));
        let value = Math::from(at_one) - k.clone().ln() * slope;
        cases.push((k.clone().below(to), value));
    }
    Math::cases(cases, Math::from(to_digits(last * least, 12)) / k)
}
