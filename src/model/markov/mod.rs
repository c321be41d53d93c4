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
use num_traits::Zero;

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
use stored::KnownPieces;
use sum::Sum;

/// How closely a hit ratio is solved for, as a share of the miss ratio: nearly as well as floats
/// allow, unless the limit takes part. That has tiny steps in it, so more digits would be wasted.
const FLOAT_PRECISION: f64 = 1e-13;
const LIMIT_PRECISION: f64 = 1e-6;
/// A gap under this is the rounding of a sum near 1.
const ROUNDING: f64 = 1e-14;
/// Each step of a walk down to a root adds this share to the miss ratio, and this much more, so
/// there are at most 42.
const WALK: (f64, f64) = (0.1, 0.002);
/// The bits to which an exact root is isolated, which is more than a float holds.
const ROOT_BITS: usize = 64;

/// What the estimates for one profile share.
#[derive(Default)]
pub(super) struct Shared {
    by_u: PairsByU,
    pieces: KnownPieces,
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
    let (chain, values) = (parameters.chain, parameters.values(&mig));
    let in_dram = parameters.in_dram(&mig, BigRational::clone);

    let built_in = Bank::built_in()?;
    let own_reach = own_bank.map_or(0, |own| match chain.family() {
        Some(family) => own.max_r(family, Unique::Exact),
        None => own.reach(),
    });
    let reach = Reach::with_bank(own_reach, chain);
    // A bank of version 1 has no pieces. The built-in ones give the same formulas, as far as it goes.
    let bank = own_bank.filter(|own| u64::from(own.reach()) >= reach.bank);
    let bank = bank.unwrap_or(&built_in);
    let [miss, demoted] = [
        parameters.miss_starts(&in_dram),
        parameters.demotion_starts(),
    ]
    .map(|starts| Plan::new(profile, &shared.by_u, memory, chain, starts, reach));
    if u64::from(own_reach) >= reach.bank && !(miss.bank.is_empty() && demoted.bank.is_empty()) {
        own_bank.inspect(|own| own.mark_served());
    }
    let miss = Sum::new(miss, &values, bank, &shared.pieces)?;
    let demoted = Sum::new(demoted, &values, bank, &shared.pieces)?;

    // Steps 5 and 6.
    let exact_root = hit.is_none() && miss.plan.is_all_in_bank();
    let hit = match hit {
        Some(hit) => hit,
        None if exact_root => largest_root(
            &miss
                .exact_part(&values, bank)?
                .scaled(&ratio(1, profile.accesses())),
        ),
        None => {
            let precision = match miss.plan.limit.is_empty() {
                true => FLOAT_PRECISION,
                false => LIMIT_PRECISION,
            };
            let highest = 1.0 - miss.plan.certain as f64 / accesses;
            let miss_ratio = |hit| miss.at(hit) / accesses;
            if values.get(Symbol::ToNvm).is_none_or(BigRational::is_zero) {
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
        before: values.get(Symbol::Before).map(to_float),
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
    let tolerance = (precision * (1.0 - highest)).max(ROUNDING);
    let gap = |hit: f64| 1.0 - hit - miss(hit);
    let mut high = (highest, gap(highest));
    while high.1 < -tolerance && high.0 > 0.0 {
        let hit = (high.0 - WALK.0 * (1.0 - high.0) - WALK.1).max(0.0);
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
    let roots = real_roots(&gap, hit, [&ratio(0, 1), &ratio(1, 1)], ROOT_BITS);
    // If the gap is 0 everywhere, 1 is the largest root.
    roots
        .and_then(|roots| Some(roots.last()?.value()))
        .unwrap_or(1.0)
}
