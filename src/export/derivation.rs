//! A state's derivation: one equation for each state that it can reach.

use std::collections::BTreeMap;

use super::forms::Arranger;
use super::tokens::Token;
use crate::Result;
use crate::chain::{Query, State, Symbol, Unique, check_term_limit};
use crate::poly::{Poly, Ring, VARIABLES, ratio};

/// An equation takes about as long to arrange as this many terms take to compute.
const TERMS_PER_EQUATION: f64 = 5000.0;

/// The equations, each after those that it refers to, and the query's last.
pub(super) fn equations(query: &Query) -> Result<Vec<(State, Vec<Token>)>> {
    let State { family, r, u, room } = query.state;
    let states = f64::from(u) * f64::from(r - u.min(r) + 1) * room.total().min(r.into()) as f64;
    let what = format!("the derivation of {}", query.state);
    check_term_limit(&what, r, states * TERMS_PER_EQUATION, query.term_limit)?;

    let chain = query.chain();
    let chances = chain.chances();
    let not = |chance: &Poly| Poly::from_int(1).minus(chance);
    let key = |state: State| (state.r, state.u, state.room.total());
    let (mut pending, mut equations) = (
        BTreeMap::from([(key(query.state), query.state)]),
        Vec::new(),
    );
    while let Some((_, state)) = pending.pop_last() {
        let mut sum = Arranger::default();
        if !state.is_zero() {
            let unique = match query.unique {
                Unique::Exact => Poly::constant(ratio(state.u, state.r)),
                Unique::Symbol => chain.value(Symbol::Unique),
            };
            let advance = chances.of(state.room.tier());
            let steps = [
                (state.u - 1, &unique, &advance.unique),
                (state.u, &not(&unique), &advance.repeat),
            ];
            let mut missed = Poly::default();
            for (u, weight, advance) in steps {
                for (room, chance) in [
                    (state.room.advanced(), advance),
                    (Some(state.room), &not(advance)),
                ] {
                    let next = room.map(|room| State {
                        family,
                        r: state.r - 1,
                        u,
                        room,
                    });
                    let chance = weight.times(chance);
                    match next {
                        None => missed = missed.plus(&chance),
                        Some(next) if chance.len() == 0 || next.is_zero() => {}
                        Some(next) => {
                            sum.factored(&chance, Some(Token::State(next)));
                            pending.insert(key(next), next);
                        }
                    }
                }
            }
            if missed.len() > 0 {
                sum.factored(&missed, None);
            }
        }
        if sum.tokens.is_empty() {
            sum.expanded(&Poly::default());
        }
        equations.push((state, sum.tokens));
    }
    equations.reverse();
    Ok(equations)
}

/// The numbers of the variables that occur in some equations.
pub(super) fn used(equations: &[(State, Vec<Token>)]) -> Vec<usize> {
    let occurs = |variable: &usize| {
        let mut tokens = equations.iter().flat_map(|equation| &equation.1);
        tokens.any(
            |token| matches!(token, Token::Term(_, monomial) if monomial.exponent(*variable) > 0),
        )
    };
    (0..VARIABLES).filter(occurs).collect()
}
