//! The paper's model. Steps are numbered as in `docs/model.md`, and equations as in the paper.

#[cfg(test)]
mod conformance;
mod conservation;
mod exact;
mod parameters;
mod plan;
mod stored;
mod sum;

use num_rational::BigRational;

pub(super) use exact::miss_formula;

use super::fixed_point::{largest_hit_ratio, root_between};
use crate::Result;
use crate::bank::Bank;
use crate::chain::{Symbol, Unique, exact_mig};
use crate::memory::{Counts, Coverage, Landing, Mechanism, Memory, ReadWrite};
use crate::poly::{Poly, Ring, ratio, real_roots, to_float};
use crate::profile::Profile;
use parameters::{Parameters, landing_share, write_share};
use plan::{PairsByU, Plan, Reach};
use stored::StoredSums;
use sum::Sum;

/// What the estimates for one profile share.
#[derive(Default)]
pub(super) struct Shared {
    by_u: PairsByU,
    stored: StoredSums,
}

/// `hit` is a value to substitute, rather than solve for.
pub(super) fn estimate(
    profile: &Profile,
    shared: &Shared,
    memory: &Memory,
    hit: Option<f64>,
    own_bank: Option<&Bank>,
) -> Result<(Counts, Coverage)> {
    let accesses = profile.accesses() as f64;
    let parameters = Parameters::new(profile, memory)?;
    let mig = exact_mig(&memory.policy, &write_share(profile))?;
    let (family, chain) = (parameters.family, parameters.chain(&mig));
    let in_dram = parameters.in_dram(&mig, BigRational::clone);

    let built_in = Bank::built_in()?;
    let max_r = |bank: &Bank| bank.max_r(family, Unique::Exact);
    let bank = own_bank
        .filter(|own| max_r(own) > max_r(&built_in))
        .unwrap_or(&built_in);
    let reach = Reach::within_budget(max_r(bank));
    let [miss, demoted] = [
        parameters.miss_starts(&in_dram),
        parameters.demotion_starts(),
    ]
    .map(|starts| Plan::new(profile, &shared.by_u, memory, family, starts, reach));
    if !(miss.bank.is_empty() && demoted.bank.is_empty()) {
        bank.mark_served();
    }
    let (start, limits) = ((family, miss.starts[0].0), [reach.bank, miss.depth]);
    let stored = shared.stored.get(profile.pairs(), bank, start, limits)?;
    let miss = Sum::new(miss, &stored[..2], &chain);
    let demoted = Sum::new(demoted, &stored[2..], &chain);

    // Steps 5 and 6.
    let exact_root = hit.is_none() && miss.plan.is_all_in_bank();
    let hit = match hit {
        Some(hit) => hit,
        None if exact_root => largest_root(
            &miss
                .exact_part(&chain)
                .scaled(&ratio(1, profile.accesses())),
        ),
        None => {
            // The limit is an approximation with tiny steps in it, so more digits would be wasted.
            let precision = if miss.plan.limit.is_empty() {
                1e-13
            } else {
                1e-6
            };
            let highest = 1.0 - miss.plan.certain as f64 / accesses;
            let miss_ratio = |hit| miss.at(hit) / accesses;
            if chain.value(Symbol::ToNvm) == Poly::default() {
                largest_hit_ratio(highest, precision, miss_ratio)
            } else {
                first_root_below(highest, precision, miss_ratio)
            }
        }
    };
    let misses = miss.at(hit).min(accesses);

    // Steps 7 and 8.
    let (d, mig) = (to_float(&in_dram), to_float(&mig));
    let demotions = d * demoted.at(hit);
    let (hits, writes) = (accesses - misses, profile.write_share());
    let by_kind = |hits: f64| ReadWrite::from([hits * (1.0 - writes), hits * writes]);
    let mut counts = Counts {
        dram: by_kind(d * hits),
        nvm: by_kind((1.0 - d) * hits),
        misses,
        promotions: mig * (1.0 - d) * hits,
        demotions,
        nvm_fills: 0.0,
    };
    match memory.mechanism() {
        Mechanism::Rules(_) => counts.nvm_fills = fills(profile, memory, misses),
        Mechanism::ClockDwf { .. } => {
            counts.dram.write += std::mem::take(&mut counts.nvm.write);
            counts.nvm_fills = by_kind(misses).read;
        }
    }
    let [bank, recursion, limit] = miss.plan.shares(accesses);
    let coverage = Coverage {
        settled: (1.0 - bank - recursion - limit).max(0.0),
        bank,
        recursion,
        limit,
        exact_root,
        mig,
        in_nvm: to_float(&(ratio(1, 1) - &in_dram)),
        before: (chain.symbols().find(|symbol| *symbol == Symbol::Before))
            .and_then(|before| chain.values.get(before).map(to_float)),
    };
    Ok((counts, coverage))
}

/// The misses that land in NVM. Under `dram-if-free`, those that find a free frame do not.
fn fills(profile: &Profile, memory: &Memory, misses: f64) -> f64 {
    let [in_dram, if_free, in_nvm] = [Landing::Dram, Landing::DramIfFree, Landing::Nvm]
        .map(|landing| misses * to_float(&landing_share(profile, memory, landing)));
    let warm_pages = profile.pages() - profile.first_touches();
    let free_frames = memory.dram_pages.saturating_sub(warm_pages) as f64;
    match if_free + in_dram {
        wanted if wanted > free_frames => in_nvm + if_free * (1.0 - free_frames / wanted),
        _ => in_nvm,
    }
}

/// The largest root of 1 − hit − Miss(hit) that a walk down from `highest` meets.
///
/// When faults land in NVM, it is hits that push pages out of DRAM. Miss can then rise with `hit`,
/// so iterating could jump over a root.
fn first_root_below(highest: f64, precision: f64, miss: impl Fn(f64) -> f64) -> f64 {
    let tolerance = (precision * (1.0 - highest)).max(1e-14);
    let gap = |hit: f64| 1.0 - hit - miss(hit);
    let mut high = (highest, gap(highest));
    while high.1 < -tolerance && high.0 > 0.0 {
        // Each step adds a tenth to the miss ratio, and a little more, so there are at most 42.
        let hit = (high.0 - 0.1 * (1.0 - high.0) - 0.002).max(0.0);
        let low = (hit, gap(hit));
        if low.1 > tolerance {
            return root_between(low, high, tolerance, gap);
        }
        high = low;
    }
    high.0
}

/// The largest root in [0, 1] of 1 − hit − Miss(hit). There is one, because Miss is a chance.
fn largest_root(miss: &Poly) -> f64 {
    let hit = Symbol::Hit.index();
    let gap = Poly::from_int(1).minus(&Poly::variable(hit)).minus(miss);
    let roots = real_roots(&gap, hit, [&ratio(0, 1), &ratio(1, 1)], 64);
    // If the gap is 0 everywhere, 1 is the largest root.
    roots
        .and_then(|roots| Some(roots.last()?.value()))
        .unwrap_or(1.0)
}
