//! The paper's model. The step numbers are those of `docs/model.md`.

#[cfg(test)]
mod conformance;
mod exact;
mod parameters;
mod plan;
mod sum;

use num_rational::BigRational;

pub(super) use exact::miss_formula;

use super::fixed_point::largest_hit_ratio;
use super::{Setup, Workload};
use crate::Result;
use crate::bank::Bank;
use crate::chain::{Symbol, Unique};
use crate::memory::{Counts, Coverage, Memory, Policy, ReadWrite};
use crate::poly::{Poly, Ring, ratio, real_roots, to_float};
use parameters::Parameters;
use plan::{Plan, Reach};
use sum::Sum;

pub(super) fn estimate(
    workload: &Workload,
    memory: &Memory,
    setup: &Setup,
) -> Result<(Counts, Coverage)> {
    let profile = workload.profile();
    let accesses = profile.accesses() as f64;
    let parameters = Parameters::new(profile, memory);
    let mig = parameters::mig(memory.policy, profile);
    let (family, values) = (parameters.family, parameters.values(&mig));
    let in_dram = parameters.in_dram(&mig, BigRational::clone);

    let built_in = Bank::built_in()?;
    let max_r = |bank: &Bank| bank.max_r(family, Unique::Exact);
    let bank = setup
        .bank
        .as_deref()
        .filter(|own| max_r(own) > max_r(&built_in))
        .unwrap_or(&built_in);
    let plan = |starts| {
        Plan::new(
            workload,
            memory,
            family,
            starts,
            Reach::within_budget(max_r(bank)),
        )
    };
    let plans = [
        parameters.miss_starts(&in_dram),
        parameters.demotion_starts(),
    ]
    .map(plan);
    let [miss, demoted] = Sum::prepare(plans, &values, bank)?;

    // Steps 5 and 6.
    let exact_root = setup.hit.is_none() && miss.plan.is_all_in_bank();
    let hit = match setup.hit {
        Some(hit) => hit,
        None if exact_root => {
            largest_root(&miss.exact_part().scaled(&ratio(1, profile.accesses())))
        }
        None => {
            // The limit is an approximation with tiny steps in it, so more digits would be wasted.
            let precision = if miss.plan.limit.is_empty() {
                1e-13
            } else {
                1e-6
            };
            largest_hit_ratio(
                1.0 - miss.plan.certain as f64 / accesses,
                precision,
                |hit| miss.at(hit) / accesses,
            )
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
    if let Policy::ClockDwf { .. } = memory.policy {
        counts.dram.write += std::mem::take(&mut counts.nvm.write);
        counts.nvm_fills = by_kind(misses).read;
    }
    let [bank, recursion, limit] = miss.plan.shares(accesses);
    let coverage = Coverage {
        settled: (1.0 - bank - recursion - limit).max(0.0),
        bank,
        recursion,
        limit,
        exact_root,
        mig,
    };
    Ok((counts, coverage))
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
