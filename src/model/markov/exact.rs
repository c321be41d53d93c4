//! A workload's whole miss formula, as a polynomial in `hit` and `mig`: Equation 7, of which
//! Equation 8 is an example.

use num_rational::BigRational;

use super::parameters::Parameters;
use super::plan::{PairsByU, Plan, Reach, Share};
use super::sum::by_recursion;
use crate::base::option::Opt;
use crate::chain::{Symbol, Weights};
use crate::memory::Memory;
use crate::poly::{Poly, Ring, ratio};
use crate::profile::{EXACT_R, Profile};
use crate::{Error, Result};

pub fn miss_formula(
    name: &str,
    profile: &Profile,
    memory: &Memory,
    term_limit: u64,
) -> Result<Poly> {
    let parameters = Parameters::new(profile, memory)?;
    let (mig, lift) = (Poly::variable(Symbol::Mig.index()), |c: &BigRational| {
        Poly::constant(c.clone())
    });
    let starts = parameters.miss_starts(&parameters.in_dram(&mig, lift));

    // A state of layer r has about r² terms, with coefficients of about r machine words.
    let (rooms, mut terms) = (starts[0].0.total(), 0u64);
    let affordable = (1..=EXACT_R).take_while(|&r| {
        terms += r.min(profile.pages()) * r.min(rooms) * r * r * r;
        terms <= term_limit
    });
    let reach = Reach {
        bank: affordable.last().unwrap_or(0),
        budget: 0,
    };
    let mut plan = Plan::new(
        profile,
        &PairsByU::new(),
        memory,
        parameters.chain,
        starts,
        reach,
    );
    if !plan.is_all_in_bank() {
        let percent = 100.0 * plan.shares(profile.accesses() as f64)[2];
        let digits = (1.0 - libm::log10(percent)).clamp(1.0, 12.0).ceil() as usize;
        // No limit helps beyond the pairs that a profile keeps exactly.
        let higher_limit = match reach.bank < EXACT_R {
            true => format!(". For a short trace, raise {}", Opt("term_limit")),
            false => String::new(),
        };
        let problem = format!(
            "the trace is too large to expand exactly: {percent:.digits$}% of the accesses are out \
             of reach, with r above {}; in place of {}, {} derived gives a formula for a trace of \
             any length{higher_limit}",
            reach.bank,
            Opt("exact"),
            Opt("shape")
        );
        return Err(Error::too_large(problem).at(name));
    }

    plan.bank.sort_by_key(|pair| pair.r);
    let symbol = |s: Symbol| {
        parameters
            .symbol(s, &mig, lift)
            .unwrap_or(Poly::variable(s.index()))
    };
    let sum = by_recursion(
        &plan.bank,
        &plan.starts,
        |room| plan.chain.course(room, symbol),
        |r, u| Weights::Chance(Poly::constant(ratio(u, r))),
        |pair: &Share| Poly::constant(ratio(pair.count as u64, 1)),
    );
    Ok(sum
        .plus(&Poly::constant(ratio(plan.certain, 1)))
        .scaled(&ratio(1, profile.accesses())))
}
