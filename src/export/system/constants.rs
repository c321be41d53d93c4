//! Constants that a system's equations use by name.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::math::Math;
use super::name::Name;
use crate::base::escape::one_line;
use crate::poly::as_written;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Constants {
    /// What the rows have in common, as the rest of a caption that names the equations.
    pub scope: String,
    /// The headings of the text that tells the rows apart. With none there is one row, which the
    /// equations use without being given it.
    pub headings: Vec<String>,
    pub columns: Vec<Name>,
    pub rows: Vec<ConstantRow>,
    /// The symbol that the knots are values of. An equation that uses them must be a function of it.
    pub along: Option<String>,
}

/// The constants of one workload.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct ConstantRow {
    pub texts: Vec<String>,
    /// None, or at least two, rising and above 0.
    pub knots: Vec<f64>,
    /// Each has one value, or one at each knot. Between two knots it is then linear in the
    /// logarithm, and beyond them it keeps the nearest's value.
    pub columns: Vec<Vec<f64>>,
}

impl ConstantRow {
    /// Each column's value where the knots' symbol is `x`.
    pub fn values_at(&self, x: f64) -> impl Iterator<Item = f64> {
        let gap = self.knots.windows(2).enumerate();
        let gap = gap.take_while(|(at, ends)| *at == 0 || ends[0] < x).last();
        let (at, share) = gap.map_or((0, 0.0), |(at, ends)| {
            let from_low = libm::log(x.clamp(ends[0], ends[1]) / ends[0]);
            (at, from_low / libm::log(ends[1] / ends[0]))
        });
        self.columns.iter().map(move |values| match values[..] {
            [value] => value,
            _ => (1.0 - share) * values[at] + share * values[at + 1],
        })
    }
}

impl Constants {
    pub(super) fn keep_columns(&mut self, is_kept: impl Fn(&str) -> bool) {
        for at in (0..self.columns.len()).rev() {
            if !is_kept(self.columns[at].id()) {
                self.columns.remove(at);
                for row in &mut self.rows {
                    row.columns.remove(at);
                }
            }
        }
    }

    /// Each row under a key, no two alike.
    pub(in crate::export) fn keyed_rows(&self) -> impl Iterator<Item = (String, &ConstantRow)> {
        let mut taken = BTreeSet::new();
        self.rows.iter().map(move |row| {
            let plain = one_line(&row.texts.join(", "));
            let numbered = (2..).map(|copy| format!("{plain} ({copy})"));
            let mut choices = [plain.clone()].into_iter().chain(numbered);
            let key = choices.find(|key| taken.insert(key.clone()));
            (key.unwrap_or_default(), row)
        })
    }

    /// Whether a function has to be told which row to use.
    pub(in crate::export) fn has_keys(&self) -> bool {
        !self.headings.is_empty()
    }

    pub(in crate::export) fn is_interpolated(&self, column: usize) -> bool {
        self.rows[0].columns[column].len() > 1
    }

    /// The names of a printed table's numbers: the knots' symbol, and the columns.
    pub(in crate::export) fn printed_ids(&self) -> impl Iterator<Item = &str> {
        let columns = self.columns.iter().map(Name::id);
        self.along.as_deref().into_iter().chain(columns)
    }

    /// The texts and numbers of a printed table, which has a line for each row and knot.
    pub(in crate::export) fn lines(&self) -> Vec<(&[String], Vec<f64>)> {
        let mut lines = Vec::new();
        for row in &self.rows {
            for at in 0..row.knots.len().max(1) {
                let values = row.columns.iter().map(|all| all[at.min(all.len() - 1)]);
                let numbers = row.knots.get(at).copied().into_iter().chain(values);
                lines.push((&row.texts[..], numbers.collect()));
            }
        }
        lines
    }

    /// A constant of one row, as a number or as an expression in the knots' symbol.
    pub(in crate::export) fn math(&self, id: &str, row: &ConstantRow) -> Option<Math> {
        let values = &row.columns[self.columns.iter().position(|name| name.id == id)?];
        let Some(x) = self
            .along
            .as_ref()
            .filter(|_| values.len() > 1)
            .map(Math::name)
        else {
            return Some(values[0].into());
        };
        let piece = |(ends, values): (&[f64], &[f64])| {
            let [low, high] = [ends[0], ends[1]].map(|end| Math::from(as_written(end)));
            let from_high = Math::from(values[0]) * (high.clone() / x.clone()).ln();
            let from_low = Math::from(values[1]) * (x.clone() / low.clone()).ln();
            (
                x.clone().at_most(high.clone()),
                (from_high + from_low) / (high / low).ln(),
            )
        };
        let before = (x.clone().at_most(row.knots[0]), values[0].into());
        let pieces = row.knots.windows(2).zip(values.windows(2)).map(piece);
        let cases = [before].into_iter().chain(pieces).collect();
        Some(Math::cases(cases, values[values.len() - 1].into()))
    }
}
