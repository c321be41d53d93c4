//! Getting a state's formula: from a bank, or by expanding it on demand.

use super::Bank;
use super::expanded::Lookup;
use crate::Result;
use crate::chain::{
    DEFAULT_TERM_LIMIT, Formula, Origin, Query, Stages, State, Symbol, Unique, Wanted, Work,
    assemble, check_term_limit,
};
use crate::poly::Poly;

/// A bank that the caller gives is used for any work up to this, about a second, even where
/// expanding would be quicker still.
const QUICK: f64 = 1e7;

/// A state's formula: from `bank` or the built-in bank if one of them serves it, and else expanded
/// now. The result is the same either way.
pub fn formula(query: &Query, bank: Option<&Bank>) -> Result<Formula> {
    Ok(Formula {
        poly: polynomial(query, bank)?,
        query: Some(query.clone()),
    })
}

fn polynomial(query: &Query, own: Option<&Bank>) -> Result<Poly> {
    let (state @ State { r, u, .. }, stages) = (query.state, query.stages());
    if let Some(own) = own
        && let Some(poly) = own.expanded_formula(query, &stages)?
    {
        own.mark_served();
        return Ok(poly);
    }
    let course = stages.course().within(r);
    let holds = |bank: &&Bank| r <= bank.reach() && !course.has_way_out();
    let own = own.filter(holds);
    if course.is_zero(r, u, course.room()) {
        own.inspect(|own| own.mark_served());
        return Ok(Poly::default());
    }
    let unique = (query.unique == Unique::Symbol).then(|| stages.value(Symbol::Unique.name()));
    let work = Work {
        state,
        course: &course,
        unique: unique.as_ref(),
    };
    let (on_demand, by_pieces, limit) = (work.on_demand(), work.by_pieces(), query.term_limit);
    // A low limit asks for no expansion, so it does not hold for a bank.
    let is_affordable = by_pieces <= limit.max(DEFAULT_TERM_LIMIT) as f64;
    let is_better = by_pieces < on_demand || on_demand > limit as f64;
    let built_in = Bank::built_in()?;
    let own = own.filter(|_| is_better || by_pieces < QUICK);
    let bank = own.or(Some(&built_in).filter(holds).filter(|_| is_better));
    let Some(bank) = bank.filter(|_| is_affordable) else {
        let least = bank.map_or(on_demand, |_| by_pieces.min(on_demand));
        check_term_limit(&state.to_string(), least, limit)?;
        work.check_degree()?;
        return work.expand(&query.cancel);
    };
    bank.mark_served();
    let states = [(r, u, 1)];
    let wanted = match &unique {
        Some(unique) => Wanted::WithUnique(r, u, unique),
        None => Wanted::Sum(&states),
    };
    assemble(&course, wanted, |room| bank.pieces(room, r), &query.cancel)
}

impl Bank {
    /// The formula from a bank of version 1, which has those of the paper's own families alone.
    fn expanded_formula(&self, query: &Query, stages: &Stages) -> Result<Option<Poly>> {
        let state = query.state;
        let is_stored = matches!(stages.origin, Origin::Paper(paper)
            if paper.family() == Some(state.family) && !paper.has_fills);
        let holds = |lookup: &Lookup<'_>| {
            lookup.section.is_like(state.family, query.unique) && state.r <= lookup.section.max_r
        };
        let Some(mut lookup) = self.lookups().find(holds).filter(|_| is_stored) else {
            return Ok(None);
        };
        if state.u == 0 || state.u > state.r || state.room.total() > state.r.into() {
            return Ok(Some(Poly::default()));
        }
        let stored = lookup.sum(state.r, &[(state, 1)])?;
        Ok(Some(stored.substitute(&stages.point())))
    }
}
