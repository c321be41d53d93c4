//! A state's derivation: one equation for each state that it can reach.

use std::collections::BTreeMap;

use super::forms::Arranger;
use super::tokens::Token;
use crate::Result;
use crate::chain::{Course, Query, Room, State, Symbol, Unique, check_term_limit};
use crate::poly::{Poly, Ring, VARIABLES, ratio};

/// An equation takes about as long to arrange as this many terms take to compute.
const TERMS_PER_EQUATION: f64 = 5000.0;

/// The rooms that a unique access (0) or a repeat (1) can leave a target with, each with its chance.
/// `None` is a miss.
fn outcomes(course: &Course<Poly>, room: Room, kind: usize) -> Vec<(Option<Room>, Poly)> {
    let own = course.rooms_ahead(room).iter().position(|&ahead| ahead > 0);
    let stage = &course.0[own.unwrap_or(0)];
    let on = stage.on.each()[kind].clone();
    let out = (stage.out.as_ref()).map_or(Poly::default(), |out| out.each()[kind].clone());
    let stays = (Some(room), Poly::from_int(1).minus(&on).minus(&out));
    match room.of(room.tier()) {
        1 => vec![(room.advanced(1), on.plus(&out)), stays],
        all => vec![(room.advanced(all), out), (room.advanced(1), on), stays],
    }
}

/// The equations, each after those that it refers to, and the query's last.
pub(super) fn equations(query: &Query) -> Result<Vec<(State, Vec<Token>)>> {
    let (State { r, u, room, .. }, stages) = (query.state, query.stages());
    let states = f64::from(u) * f64::from(r - u.min(r) + 1) * room.total().min(r.into()) as f64;
    let what = format!("the derivation of {}", query.state);
    check_term_limit(&what, states * TERMS_PER_EQUATION, query.term_limit)?;

    let course = stages.course();
    let is_zero = |state: State| course.is_zero(state.r, state.u, state.room);
    let key = |state: State| (state.r, state.u, state.room.dram, state.room.nvm);
    let mut pending = BTreeMap::from([(key(query.state), query.state)]);
    let mut equations = Vec::new();
    while let Some((_, state)) = pending.pop_last() {
        let mut sum = Arranger::default();
        if !is_zero(state) {
            let unique = match query.unique {
                Unique::Exact => Poly::constant(ratio(state.u, state.r)),
                Unique::Symbol => stages.value(Symbol::Unique.name()),
            };
            let repeat = Poly::from_int(1).minus(&unique);
            let (r, mut missed) = (state.r - 1, Poly::default());
            for (kind, u, weight) in [(0, state.u - 1, unique), (1, state.u, repeat)] {
                for (room, chance) in outcomes(&course, state.room, kind) {
                    let chance = weight.times(&chance);
                    match room.map(|room| State {
                        r,
                        u,
                        room,
                        ..state
                    }) {
                        None => missed = missed.plus(&chance),
                        Some(next) if chance.len() == 0 || is_zero(next) => {}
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
