//! A report in plain sentences.

use super::rows::{Report, ReportRow};
use crate::base::digits::{percent, to_digits};
use crate::memory::{Metric, Scheme};

/// A smaller saving of memory time is not worth a claim.
const NEGLIGIBLE: f64 = 0.01;

/// DRAM's percent of the footprint to two digits, or to as many as keep it from reading as 100.
pub(super) fn rounded_percent(row: &ReportRow) -> f64 {
    let mut roundings = (2..6).map(|digits| to_digits(row.dram_percent(), digits));
    roundings.find(|&x| x != 100.0).unwrap_or(100.0)
}

/// Some pages to three digits, in the unit that suits the footprint.
pub(super) fn size_in_units(row: &ReportRow, pages: u64) -> (f64, &'static str) {
    let page = row.best.page_size.bytes() as f64;
    let power = (libm::log2(page * row.best.footprint as f64) / 10.0).clamp(1.0, 4.0) as usize;
    let size = libm::ldexp(page * pages as f64, -10 * power as i32);
    (to_digits(size, 3), ["KiB", "MiB", "GiB", "TiB"][power - 1])
}

fn size(row: &ReportRow) -> String {
    format!("{}%", rounded_percent(row))
}

/// The share of one time that another saves.
fn saving(from: f64, to: f64) -> f64 {
    if from > 0.0 { 1.0 - to / from } else { 0.0 }
}

/// Less than a tenth of a percent is within the bound's own slack.
fn saved(share: f64) -> String {
    percent(share.max(0.001), 2)
}

/// Whether the policy moves pages, and beats a placement by more than its own margin.
fn beats(row: &ReportRow, placement: Option<f64>) -> bool {
    let margin = row.best.margin(Metric::Slowdown).unwrap_or(0.0);
    let counts = &row.best.counts;
    counts.promotions + counts.demotions > 0.0
        && placement.is_some_and(|other| saving(other, row.slowdown()) > margin.max(NEGLIGIBLE))
}

impl Report {
    /// The workload and the devices, in a line each.
    pub fn premises(&self) -> [String; 2] {
        let (row, record) = (&self.rows[0], &self.rows[0].best);
        let (footprint, unit) = size_in_units(row, record.footprint);
        let name = self.devices.iter().map(|name| format!(" ({name})"));
        [
            format!(
                "{} touches {footprint} {unit} in {} accesses.",
                self.name, record.accesses
            ),
            format!("Devices{}: {}.", String::from_iter(name), record.devices),
        ]
    }

    /// The three questions, each with its answer.
    pub fn verdict(&self) -> [(&'static str, String); 3] {
        [
            ("How much DRAM?", self.dram_needed()),
            ("Does migration pay?", self.migration()),
            ("How much is left to gain?", self.left_to_gain()),
        ]
    }

    /// The limit on the slowdown, as in `10%`.
    pub(super) fn limit(&self) -> String {
        percent(self.max_slowdown - 1.0, 4)
    }

    /// The row with the greatest value, and that value.
    fn greatest(&self, value: impl Fn(&ReportRow) -> Option<f64>) -> Option<(&ReportRow, f64)> {
        let values = self.rows.iter().filter_map(|row| Some((row, value(row)?)));
        values.reduce(|a, b| if b.1 > a.1 { b } else { a })
    }

    /// The first row at which a slowdown keeps the limit.
    fn enough_for(&self, slowdown: impl Fn(&ReportRow) -> Option<f64>) -> Option<&ReportRow> {
        let keeps = |row: &&ReportRow| slowdown(row).is_some_and(|x| x <= self.max_slowdown);
        self.rows.iter().find(keeps)
    }

    /// The sizes at which something holds, if there are any.
    fn sizes_where(&self, holds: impl Fn(&ReportRow) -> bool) -> Option<String> {
        let runs = self.rows.chunk_by(|a, b| holds(a) == holds(b));
        let runs: Vec<&[ReportRow]> = runs.filter(|run| holds(&run[0])).collect();
        let words = |run: &&[ReportRow]| match run {
            [first, .., last] => format!("{} to {}", size(first), size(last)),
            _ => size(&run[0]),
        };
        Some(match &runs[..] {
            [] => return None,
            [run] if run.len() == self.rows.len() && run.len() > 1 => "at every size".to_owned(),
            _ => format!(
                "with {} in DRAM",
                Vec::from_iter(runs.iter().map(words)).join(" or ")
            ),
        })
    }

    fn means(&self, row: &ReportRow) -> String {
        if row.is_first_touch_best() {
            return "first touch and no migration".to_owned();
        }
        let settings = row.best.memory.policy.settings();
        let settings = Vec::from_iter(settings.map(|(p, value)| format!("{} {value}", p.name())));
        let at = if settings.is_empty() { "" } else { " at " };
        format!("{}{at}{}", self.scheme, settings.join(", "))
    }

    fn dram_needed(&self) -> String {
        let (limit, largest) = (self.limit(), &self.rows[self.rows.len() - 1]);
        let Some(row) = self.enough_for(|row| Some(row.attained())) else {
            let ideal = match self.enough_for(|row| row.bound_slowdown) {
                Some(row) => format!(" The bound is within the limit with {} in DRAM.", size(row)),
                None if largest.bound_slowdown.is_none() => String::new(),
                None => " Even the bound is over the limit there.".to_owned(),
            };
            return format!(
                "More than {0} of the footprint, to keep the slowdown under {limit}. There it is \
                 still {1}, with {2}.{ideal}",
                size(largest),
                saved(largest.attained() - 1.0),
                self.means(largest)
            );
        };
        let (dram, unit) = size_in_units(row, row.best.memory.dram_pages);
        let is_least = *row == self.rows[0] && self.rows.len() > 1;
        let unmoved = match self.enough_for(|row| row.first_touch_slowdown) {
            Some(other) if other == row => String::new(),
            Some(other) => format!(" First touch does so with {} in DRAM.", size(other)),
            None if row.first_touch_slowdown.is_none() => String::new(),
            None => format!(" First touch needs more than {}.", size(largest)),
        };
        format!(
            "{} of the footprint ({dram} {unit}){} keeps the slowdown under {limit}, with {}.{unmoved}",
            size(row),
            if is_least { ", the least tried," } else { "" },
            self.means(row)
        )
    }

    fn migration(&self) -> String {
        let policy = self.scheme;
        let over_first_touch = |row: &ReportRow| {
            let pays = beats(row, row.first_touch_slowdown);
            pays.then_some(saving(row.first_touch_slowdown?, row.slowdown()))
        };
        if Scheme::yardsticks().any(|fixed| fixed == policy) {
            return format!("{policy} never moves a page, so it cannot tell.");
        } else if self.rows[0].first_touch_slowdown.is_none() {
            return "This profile is too old to tell.".to_owned();
        }
        let sizes = self.sizes_where(|row| over_first_touch(row).is_some());
        if let Some((sizes, (row, most))) = sizes.zip(self.greatest(over_first_touch)) {
            let also = match self.sizes_where(|row| beats(row, row.best_static_slowdown)) {
                Some(sizes) => format!(" It beats the best static placement too, {sizes}."),
                None if row.best_static_slowdown.is_none() => String::new(),
                None => " It does not beat the best static placement.".to_owned(),
            };
            return format!(
                "Yes, {sizes}. {policy} takes up to {} less memory time than first touch, with {} in \
                 DRAM.{also}",
                saved(most),
                size(row)
            );
        }
        let ideal = |row: &ReportRow| Some(saving(row.best_static_slowdown?, row.bound_slowdown?));
        let others = match self.greatest(ideal) {
            Some((_, most)) if most <= NEGLIGIBLE => {
                " No policy could gain more than 1% on the best static placement either."
            }
            _ => "",
        };
        format!("No. At no size is {policy} clearly faster than first touch.{others}")
    }

    /// It is measured from the better of the policy and first touch.
    fn left_to_gain(&self) -> String {
        let gap = |row: &ReportRow| Some(saving(row.attained(), row.bound_slowdown?).max(0.0));
        let Some((widest, most)) = self.greatest(gap) else {
            return "This profile is too old to tell.".to_owned();
        };
        let of_whose = |row: &ReportRow| {
            let is_policy = !row.is_first_touch_best();
            let owner = if is_policy {
                self.scheme.name()
            } else {
                "first touch"
            };
            format!(
                "{} of {owner}'s memory time",
                saved(gap(row).unwrap_or(0.0))
            )
        };
        let ideal = "a placement that knew the future would save at most";
        let needed = self.enough_for(|row| Some(row.attained()));
        let answer = match needed.filter(|row| *row != widest) {
            _ if most <= NEGLIGIBLE => format!("Next to nothing: {ideal} 1%."),
            Some(row) => format!(
                "With {} in DRAM, {ideal} {}. The gap is widest with {} in DRAM, at {}.",
                size(row),
                of_whose(row),
                size(widest),
                of_whose(widest)
            ),
            None => format!(
                "The gap is widest with {} in DRAM, where {ideal} {}.",
                size(widest),
                of_whose(widest)
            ),
        };
        if self.is_bound_exact {
            answer
        } else {
            answer + " The bound is an estimate, from a sample of the trace."
        }
    }
}
