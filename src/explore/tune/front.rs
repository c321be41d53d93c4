//! The best configurations met so far.

use super::search::{Cost, Pick, Picks};

/// How good a configuration is. Lower is better, field by field.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct Standing {
    /// How far it breaks the bounds, or 0. It is infinite if an aim has no value.
    pub excess: f64,
    pub cost: Cost,
    /// The same for all with one aim, so that the front then has one member.
    pub second_cost: Cost,
    /// Its place in the space, which settles a tie.
    pub place: u64,
}

impl Standing {
    pub fn order(&self, other: &Self) -> std::cmp::Ordering {
        self.partial_cmp(other).unwrap_or(std::cmp::Ordering::Equal)
    }
}

#[derive(Default)]
pub(super) struct Front {
    /// Along it the first cost rises and the second falls.
    members: Vec<(Standing, Pick)>,
    /// Kept while there are no members.
    nearest_miss: Option<(Standing, Pick)>,
}

impl Front {
    fn position(&self, standing: &Standing) -> usize {
        self.members.partition_point(|member| member.0 < *standing)
    }

    pub fn would_take(&self, standing: &Standing) -> bool {
        if standing.excess > 0.0 {
            let is_nearest = self
                .nearest_miss
                .as_ref()
                .is_none_or(|miss| *standing < miss.0);
            return self.members.is_empty() && is_nearest;
        }
        let before = self.members[..self.position(standing)].last();
        before.is_none_or(|member| member.0.second_cost > standing.second_cost)
    }

    pub fn offer(&mut self, standing: Standing, pick: Pick) {
        if !self.would_take(&standing) {
            return;
        } else if standing.excess > 0.0 {
            self.nearest_miss = Some((standing, pick));
            return;
        }
        self.nearest_miss = None;
        let from = self.position(&standing);
        let beaten =
            self.members[from..].partition_point(|m| m.0.second_cost >= standing.second_cost);
        self.members.splice(from..from + beaten, [(standing, pick)]);
    }

    /// The place of the best member, or of the nearest miss.
    pub fn leader(&self) -> Option<u64> {
        self.members
            .first()
            .or(self.nearest_miss.as_ref())
            .map(|best| best.0.place)
    }

    /// `None` if the aims never had a value.
    pub fn finish(self) -> Option<Picks> {
        let is_undefined = |(miss, _): &(Standing, Pick)| miss.cost == Cost::UNDEFINED;
        (!self.nearest_miss.as_ref().is_some_and(is_undefined)).then(|| Picks {
            winners: self.members.into_iter().map(|member| member.1).collect(),
            nearest_miss: self.nearest_miss.map(|miss| miss.1),
        })
    }
}
