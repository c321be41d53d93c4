//! The facts that the chain must obey.

mod files;

use num_rational::BigRational;
use num_traits::Zero;
use proptest::prelude::*;

use super::*;
use crate::Cancel;
use crate::base::random::seeded;
use crate::memory::Tiers;
use crate::poly::{Poly, Ring, binomial, ratio};

/// Hands on the work of a query, unless its state is 0.
fn with_work(query: &Query, then: impl FnOnce(Work<'_>) -> crate::Result<Poly>) -> Poly {
    let (state, stages) = (query.state, query.stages());
    let (course, unique) = (stages.course().within(state.r), stages.value("unique"));
    if course.is_zero(state.r, state.u, course.room()) {
        return Poly::default();
    }
    let work = Work {
        state,
        course: &course,
        unique: Some(&unique).filter(|_| query.unique == Unique::Symbol),
    };
    then(work).unwrap()
}

fn expand(query: &Query) -> Poly {
    with_work(query, |work| work.expand(&query.cancel))
}

fn by_series(query: &Query) -> Poly {
    with_work(query, |work| {
        series::value(work.state, work.course, &query.cancel)
    })
}

fn query(state: State, unique: Unique, values: Values, has_fills: bool) -> Query {
    let mut query = Query::new(state);
    (query.unique, query.values, query.has_fills) = (unique, values, has_fills);
    query
}

fn advances(family: Family, has_fills: bool) -> Tiers<Advance<Poly>> {
    let [dram, nvm] =
        [Tier::Dram, Tier::Nvm].map(|tier| PaperChain::new(family, has_fills).advance(tier, free));
    Tiers { dram, nvm }
}

fn formula(state: State, unique: Unique, values: &str) -> Poly {
    expand(&query(state, unique, values.parse().unwrap(), false))
}

fn state(family: Family, text: &str, sizes: [u64; 2]) -> State {
    State::parse(family, text, Some(sizes[0]), Some(sizes[1])).unwrap()
}

fn free(symbol: Symbol) -> Poly {
    Poly::variable(symbol.index())
}

fn not(chance: &Poly) -> Poly {
    Poly::from_int(1).minus(chance)
}

/// The definition, with positions and sizes and no sharing between states.
fn by_definition(
    family: Family,
    values: &Values,
    [r, u]: [u32; 2],
    place: (Tier, u64),
    sizes: Tiers<u64>,
) -> BigRational {
    if r == 0 || u == 0 || u > r {
        return BigRational::zero();
    }
    let (tier, position) = place;
    let chances = PaperChain::new(family, true).advance(tier, |symbol| {
        values.get(symbol).cloned().unwrap_or_default()
    });
    let leaves =
        family == Family::Uniform || position + 1 == Room::new(sizes.dram, sizes.nvm).of(tier);
    let step = |u: u32, chance| {
        let at = |place| by_definition(family, values, [r - 1, u], place, sizes);
        let advanced = match (leaves, tier) {
            (false, _) => at((tier, position + 1)),
            (true, Tier::Dram) => at((Tier::Nvm, 0)),
            (true, Tier::Nvm) => ratio(1, 1),
        };
        at(place).toward(&advanced, chance)
    };
    step(u, &chances.repeat).toward(&step(u - 1, &chances.unique), &ratio(u, r))
}

fn points() -> impl Strategy<Value = Values> {
    prop::array::uniform9(0u32..=6).prop_map(|sixths| {
        let settings = Symbol::ALL.iter().zip(sixths);
        settings.fold(Values::default(), |all, (&symbol, n)| {
            all.with_exact(symbol, ratio(n, 6))
        })
    })
}

/// The values of the symbols whose bit is set.
fn some_of(values: &Values, bits: u16) -> Values {
    let kept = Symbol::ALL
        .iter()
        .enumerate()
        .filter(|(at, _)| bits >> at & 1 == 1);
    kept.fold(Values::default(), |all, (_, &symbol)| {
        all.with_exact(symbol, values.get(symbol).unwrap().clone())
    })
}

fn states(max_r: u32) -> impl Strategy<Value = State> {
    let families = prop::sample::select(Family::ALL);
    (families, pairs(max_r), 0u64..6, 0u64..6).prop_map(|(family, (r, u), dram, nvm)| {
        let room = match family {
            Family::Single => Room::new(0, 1),
            Family::Uniform => Room::new(dram.min(1), nvm % 2),
            Family::Ordered => Room::new(dram, nvm),
        };
        let room = if room.total() == 0 {
            Room::new(1, 1)
        } else {
            room
        };
        State { family, r, u, room }
    })
}

/// The recursion in rational polynomials, which knows nothing of the series or the bank.
fn recursively(query: &Query) -> Poly {
    with_work(query, |work| {
        let unique =
            |r, u| Weights::Chance(work.unique.cloned().unwrap_or(Poly::constant(ratio(u, r))));
        expand::by_recursion(work.state, work.course.clone(), unique, &Cancel::default())
    })
}

fn pairs(max_r: u32) -> impl Strategy<Value = (u32, u32)> {
    (1..=max_r).prop_flat_map(|r| (Just(r), 0..=r))
}

fn two_memories() -> impl Strategy<Value = Family> {
    prop_oneof![Just(Family::Ordered), Just(Family::Uniform)]
}

#[test]
fn the_worked_example_of_the_paper_is_reproduced() {
    // Equation 9, and Equation 10 for a memory of four pages.
    let state = state(Family::Single, "2,2", [1, 1]);
    let (unique, both) = (
        free(Symbol::Unique),
        free(Symbol::Unique).times(&free(Symbol::Eviction)),
    );
    let expected = both.times(&unique.minus(&both).plus(&Poly::from_int(1)));
    assert_eq!(formula(state, Unique::Symbol, ""), expected);
    assert_eq!(
        formula(state, Unique::Symbol, "unique=1,eviction=1/4"),
        Poly::constant(ratio(7, 16))
    );
}

#[test]
fn the_chances_out_of_each_state_sum_to_one() {
    for kind in [Tier::Dram, Tier::Nvm]
        .into_iter()
        .flat_map(|tier| [(tier, false), (tier, true)])
    {
        let rows = TRANSITIONS
            .iter()
            .filter(|row| (row.target, row.is_unique) == kind);
        assert_eq!(
            rows.fold(Poly::default(), |sum, row| sum.plus(&row.chance(&free))),
            Poly::from_int(1)
        );
    }
    let mut numbers = TRANSITIONS.map(|row| row.number).to_vec();
    numbers.dedup();
    assert_eq!(numbers, (1..=17).collect::<Vec<_>>());
}

#[test]
fn the_table_sums_to_the_stated_chances() {
    let [hit, mig, in_nvm] = [Symbol::Hit, Symbol::Mig, Symbol::InNvm].map(free);
    let insertion = not(&hit).plus(&hit.times(&in_nvm).times(&mig));
    let ordered = advances(Family::Ordered, false);
    assert_eq!(
        ordered.dram.unique,
        not(&hit.times(&in_nvm).times(&not(&mig)))
    );
    assert_eq!(ordered.dram.repeat, insertion);
    assert_eq!(ordered.nvm.unique, not(&hit.times(&free(Symbol::Before))));
    assert_eq!(ordered.nvm.repeat, not(&hit));
    let uniform = advances(Family::Uniform, false);
    assert_eq!(
        uniform.dram.unique,
        free(Symbol::EvictDram).times(&insertion)
    );
    assert_eq!(uniform.nvm.unique, free(Symbol::EvictNvm).times(&not(&hit)));
    assert_eq!(
        (&uniform.dram.unique, &uniform.nvm.unique),
        (&uniform.dram.repeat, &uniform.nvm.repeat)
    );
}

#[test]
fn a_fault_to_nvm_takes_from_both_of_drams_chances() {
    let fill = not(&free(Symbol::Hit)).times(&free(Symbol::ToNvm));
    let by_chance = fill.times(&free(Symbol::EvictDram));
    for (family, loss) in [(Family::Ordered, fill), (Family::Uniform, by_chance)] {
        let [plain, filling] = [false, true].map(|has_fills| advances(family, has_fills));
        assert_eq!(filling.dram, plain.dram.map(|chance| chance.minus(&loss)));
        assert_eq!(filling.nvm, plain.nvm);
    }
}

#[test]
fn a_long_sequence_needs_no_deep_stack() {
    let value = formula(
        state(Family::Single, "20000,2", [1, 1]),
        Unique::Exact,
        "eviction=1/4",
    );
    assert_eq!(value, Poly::constant(ratio(7, 16)));
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn single_depends_on_the_unique_accesses_alone((r, u) in pairs(14)) {
        let survives = (0..u).fold(Poly::from_int(1), |p, _| p.times(&not(&free(Symbol::Eviction))));
        let state = state(Family::Single, &format!("{r},{u}"), [1, 1]);
        prop_assert_eq!(formula(state, Unique::Exact, ""), not(&survives));
    }

    #[test]
    fn ordered_without_hits_is_the_lru_stack(u in 1u32..12, dram in 1u64..6, nvm in 1u64..6) {
        let state = state(Family::Ordered, &format!("{u},{u},dram,0"), [dram, nvm]);
        let misses = u64::from(u) >= dram + nvm;
        prop_assert_eq!(formula(state, Unique::Exact, "hit=0"), Poly::from_int(misses.into()));
    }

    #[test]
    fn rooms_stand_for_positions_and_sizes(
        family in two_memories(), (r, u) in pairs(5), values in points(),
        in_dram: bool, position in 0u64..4, left in 1u64..4, other in 1u64..4,
    ) {
        let (name, tier, sizes) = if in_dram {
            ("dram", Tier::Dram, [position + left, other])
        } else {
            ("nvm", Tier::Nvm, [other, position + left])
        };
        let expected = Poly::constant(by_definition(family, &values, [r, u], (tier, position), Tiers { dram: sizes[0], nvm: sizes[1] }));
        let state = state(family, &format!("{r},{u},{name},{position}"), sizes);
        // Integer polynomials, rational polynomials and rationals.
        let partly = Values::default().with_exact(Symbol::Hit, values.get(Symbol::Hit).unwrap().clone());
        for first in [Values::default(), partly, values.clone()] {
            let found = expand(&query(state, Unique::Exact, first, true));
            prop_assert_eq!(&found.substitute(&values.point(family.variables())), &expected);
        }
    }

    #[test]
    fn the_series_gives_the_recursions_fractions(state in states(40), values in points(), has_fills: bool) {
        let query = query(state, Unique::Exact, values, has_fills);
        prop_assert_eq!(by_series(&query), recursively(&query));
    }

    #[test]
    fn the_series_gives_the_recursions_polynomials(
        state in states(9), values in points(), set: u16, has_fills: bool,
    ) {
        let query = query(state, Unique::Exact, some_of(&values, set), has_fills);
        prop_assert_eq!(by_series(&query), recursively(&query));
        prop_assert_eq!(with_work(&query, |work| work.in_whole_numbers(&query.cancel)), recursively(&query));
    }

    #[test]
    fn markov_never_rises_with_hit(family in two_memories(), (r, u) in pairs(9), values in points()) {
        let poly = formula(state(family, &format!("{r},{u},dram,0"), [2, 2]), Unique::Exact, "");
        let at = |tenths| {
            let point = values.clone().with_exact(Symbol::Hit, ratio(tenths, 10));
            poly.substitute(&point.point(family.variables())).as_constant().unwrap().clone()
        };
        prop_assert!((0..=10).rev().map(at).is_sorted());
        prop_assert!(at(10) >= ratio(0, 1) && at(0) <= ratio(1, 1));
    }

    #[test]
    fn a_binomial_clears_every_denominator(family in two_memories(), (r, u) in pairs(8)) {
        let poly = recursively(&Query::new(state(family, &format!("{r},{u},dram,0"), [1, 2])));
        prop_assert!((poly.factor() * binomial(r, u)).is_integer());
    }
}
