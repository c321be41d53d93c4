//! A report in plain sentences.

use super::findings::{BEST_STATIC, Beats, FIRST_TOUCH, Placement, attainable, surest};
use super::rows::{NEGLIGIBLE, Report, ReportRow, Slowdown};
use crate::base::digits::{percent, significant, to_digits};
use crate::memory::{Metric, Policy, Record, Scheme};

/// A smaller saving is within the bound's own slack, so none is called less.
const LEAST_SAVING: f64 = 0.001;
/// A longer life says only that wear does not matter.
const AGES: f64 = 100.0;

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

/// Such as `threshold 4`, or nothing for a policy with no parameters.
pub(super) fn setting(policy: Policy) -> String {
    let named = policy
        .settings()
        .map(|(own, value)| format!("{} {value}", own.name()));
    Vec::from_iter(named).join(", ")
}

fn share(row: &ReportRow) -> String {
    format!("{}%", rounded_percent(row))
}

/// A time to three digits, in the unit that suits it.
fn time(ns: f64) -> String {
    let units = [(1e9, "s"), (1e6, "ms"), (1e3, "µs")];
    let (scale, unit) = (units.into_iter().find(|unit| ns >= unit.0)).unwrap_or((1.0, "ns"));
    format!("{} {unit}", significant(ns / scale, 3))
}

/// A record's slowdown as the table has it, with its margin.
fn slowdown(record: &Record) -> String {
    match Slowdown::of(record) {
        Slowdown { value, margin: 0.0 } => format!("{value:.3}"),
        Slowdown { value, margin } => format!("{value:.3} ± {}", percent(margin, 2)),
    }
}

/// The share of one time that another saves.
fn saving(from: f64, to: f64) -> f64 {
    if from > 0.0 { 1.0 - to / from } else { 0.0 }
}

fn saved(share: f64) -> String {
    percent(share.max(LEAST_SAVING), 2)
}

fn name(record: &Record) -> &'static str {
    match record.memory.policy {
        Policy::FirstTouch => "first touch",
        policy => policy.scheme().name(),
    }
}

/// How a record's slowdown is had.
fn means(record: &Record) -> String {
    match (record.memory.policy, setting(record.memory.policy)) {
        (Policy::FirstTouch, _) => "first touch and no migration".to_owned(),
        (_, setting) if setting.is_empty() => name(record).to_owned(),
        (_, setting) => format!("{} at {setting}", name(record)),
    }
}

/// Such as `a, b and c`.
fn listed(items: &[String], conjunction: &str) -> String {
    match items {
        [some @ .., last] if !some.is_empty() => {
            format!("{} {conjunction} {last}", some.join(", "))
        }
        _ => items.concat(),
    }
}

/// The item with the greatest value, and that value.
fn greatest<T: Copy>(
    items: impl Iterator<Item = T>,
    value: impl Fn(T) -> Option<f64>,
) -> Option<(T, f64)> {
    let values = items.filter_map(|item| Some((item, value(item)?)));
    values.reduce(|a, b| if b.1 > a.1 { b } else { a })
}

/// How long NVM lasts, if the run time is known and anything writes to it.
fn lifetime(record: &Record) -> Option<String> {
    let years = record
        .get(Metric::LifetimeYears)
        .filter(|x| x.is_finite())?;
    let span = match years {
        AGES.. => format!("over {AGES} years"),
        _ => format!("{} years", significant(years, 2)),
    };
    let (endurance, levelling) = (record.devices.endurance, record.devices.wear_levelling);
    Some(format!(
        "NVM would last {span} of running, if a cell survives {endurance:e} \
         writes and wear levelling is {} efficient.",
        percent(levelling, 3)
    ))
}

fn paragraph(sentences: impl IntoIterator<Item = Option<String>>) -> String {
    Vec::from_iter(sentences.into_iter().flatten()).join(" ")
}

impl Report {
    /// The workload and the devices, in a line each.
    pub fn premises(&self) -> [String; 2] {
        let (row, record) = (&self.rows[0], &self.rows[0].best);
        let (footprint, unit) = size_in_units(row, record.footprint);
        let cache = match self.reading.cache {
            Some(cache) => format!("behind a cache of {cache}"),
            None => "with no cache filter".to_owned(),
        };
        let warmup = match self.reading.warmup {
            0 => "with no warm-up".to_owned(),
            accesses => format!("after a warm-up of {accesses}"),
        };
        let run = record
            .run_ns()
            .map(|ns| format!(" They take {} natively.", time(ns)));
        let name = self.devices.iter().map(|name| format!(" ({name})"));
        [
            format!(
                "{} touches {footprint} {unit} in {} accesses, {cache} and {warmup}.{}",
                self.name,
                record.accesses,
                run.unwrap_or_default()
            ),
            format!("Devices{}: {}.", String::from_iter(name), record.devices),
        ]
    }

    /// What its slowdowns are of, in a line.
    pub fn scope(&self) -> String {
        if self.is_timed() {
            return "The program's slowdown is an upper estimate, not checked on tiered hardware."
                .into();
        }
        let option = &self.run_time_option;
        format!(
            "This is memory time alone. For the program's time, give {option} or use a timed recording."
        )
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

    fn kind_of_time(&self) -> &'static str {
        if self.is_timed() {
            "run time"
        } else {
            "memory time"
        }
    }

    /// The sizes at which something holds, if there are any.
    fn sizes_where(&self, holds: impl Fn(&[ReportRow]) -> bool) -> Option<String> {
        let sizes = Vec::from_iter(self.sizes());
        let runs = sizes.chunk_by(|a, b| holds(a) == holds(b));
        let runs = Vec::from_iter(runs.filter(|run| holds(run[0])));
        let words = |run: &&[&[ReportRow]]| match run {
            [first, .., last] => format!("{} to {}", share(&first[0]), share(&last[0])),
            _ => share(&run[0][0]),
        };
        Some(match &runs[..] {
            [] => return None,
            [run] if run.len() == sizes.len() && run.len() > 1 => "at every size".to_owned(),
            _ => format!(
                "with {} in DRAM",
                listed(&Vec::from_iter(runs.iter().map(words)), "or")
            ),
        })
    }

    fn dram_needed(&self) -> String {
        let whose = if self.is_timed() {
            "the program's slowdown"
        } else {
            "the slowdown"
        };
        let goal = format!("{whose} under {}", self.limit());
        let Some((size, record)) = self.needed() else {
            return self.none_enough(&goal);
        };
        let (row, (dram, unit)) = (&size[0], size_in_units(&size[0], size[0].used_pages()));
        if row.used_pages() == 0 {
            let none = format!(
                "None. Everything in NVM keeps {goal}: it is {}.",
                slowdown(record)
            );
            return paragraph([Some(none), lifetime(record)]);
        }
        let is_least = *row == self.rows[0] && self.sizes().len() > 1;
        let how = if record.memory.nvm_pages == 0 {
            String::new()
        } else {
            format!(", with {}", means(record))
        };
        let enough = format!(
            "{} of the footprint ({dram} {unit}){} keeps {goal}{how}.",
            share(row),
            if is_least { ", the least tried," } else { "" },
        );
        let smaller = self.sizes().take_while(|smaller| smaller[0] != *row);
        paragraph([
            Some(enough),
            self.unclear_size(smaller),
            self.rivals(record),
            lifetime(record),
        ])
    }

    fn none_enough(&self, goal: &str) -> String {
        let largest = &self.rows[self.rows.len() - self.schemes.len()..];
        let (share_tried, record) = (share(&largest[0]), surest(largest));
        let unclear = self.unclear_size(self.sizes());
        let answer = match unclear {
            Some(_) => format!("Not clear. No size up to {share_tried} is sure to keep {goal}."),
            None => format!(
                "More than {share_tried} of the footprint, to keep {goal}. There it is still {}, with {}.",
                saved(Slowdown::of(record).value - 1.0),
                means(record)
            ),
        };
        let keeps = |row: &&ReportRow| row.bound().is_some_and(|x| x <= self.max_slowdown);
        let ideal = match self.rows.iter().find(keeps) {
            Some(row) => Some(format!(
                "The bound is within the limit with {} in DRAM.",
                share(row)
            )),
            None => (largest[0].bound()).map(|_| "Even the bound is over the limit there.".into()),
        };
        paragraph([Some(answer), unclear, ideal])
    }

    /// The least of some sizes, none of which is sure to keep the limit, that might.
    fn unclear_size<'a>(&self, mut sizes: impl Iterator<Item = &'a [ReportRow]>) -> Option<String> {
        let might = |record: &&Record| Slowdown::of(record).at_best() <= self.max_slowdown;
        let (size, record) = sizes.find_map(|size| Some((size, attainable(size).find(might)?)))?;
        Some(format!(
            "With {} it is not clear: {} gives {}.",
            share(&size[0]),
            name(record),
            slowdown(record)
        ))
    }

    /// What the other policies and the fixed placements need.
    fn rivals(&self, winner: &Record) -> Option<String> {
        let of_policy = |(at, scheme): (usize, &Scheme)| {
            let is_fixed = Scheme::yardsticks().any(|fixed| fixed == *scheme);
            let least = self.rows_of(at).find(|row| self.keeps(&row.best));
            (!is_fixed).then_some((scheme.name(), least))
        };
        let of_placement = |(name, placement): (_, Placement)| {
            let keeps = |row: &&ReportRow| placement(row).is_some_and(|own| self.keeps(own));
            placement(&self.rows[0]).map(|_| (name, self.rows.iter().find(keeps)))
        };
        let placements = [
            ("first touch", FIRST_TOUCH),
            ("the best static placement", BEST_STATIC),
        ];
        let rivals = (self.schemes.iter().enumerate().filter_map(of_policy))
            .chain(placements.into_iter().filter_map(of_placement))
            .filter(|rival| rival.0 != name(winner));
        let more = format!("more than {}", share(&self.rows[self.rows.len() - 1]));
        let needs = |(name, least): (&str, Option<&ReportRow>)| {
            format!("{} with {name}", least.map_or(more.clone(), share))
        };
        let needs = Vec::from_iter(rivals.map(needs));
        (!needs.is_empty()).then(|| format!("It would take {}.", listed(&needs, "and")))
    }

    fn migration(&self) -> String {
        let names = Vec::from_iter(self.schemes.iter().map(Scheme::to_string));
        let (policies, time) = (listed(&names, "or"), self.kind_of_time());
        let is_fixed = |scheme: &Scheme| Scheme::yardsticks().any(|fixed| fixed == *scheme);
        if self.schemes.iter().all(is_fixed) {
            return format!("{policies} never moves a page, so it cannot tell.");
        } else if self.rows[0].first_touch.is_none() {
            return "This profile is too old to tell.".to_owned();
        }
        let against =
            |placement, beats| self.sizes_where(|size| Beats::of(size, placement) == beats);
        let unclear = against(FIRST_TOUCH, Beats::Unclear);
        let gain = |row: &ReportRow| {
            let pays = Beats::of(std::slice::from_ref(row), FIRST_TOUCH) == Beats::Yes;
            pays.then_some(saving(row.first_touch()?, row.slowdown().value))
        };
        let pays = against(FIRST_TOUCH, Beats::Yes).zip(greatest(self.rows.iter(), gain));
        let Some((sizes, (row, most))) = pays else {
            let answer = match unclear {
                Some(sizes) => format!(
                    "Not clear. The difference from first touch is within the margins {sizes}, and \
                     no size shows a gain beyond them."
                ),
                None => format!("No. At no size does {policies} save 1% of first touch's {time}."),
            };
            return paragraph([Some(answer), Some(self.break_even())]);
        };
        let yes = format!(
            "Yes, {sizes}. {} takes up to {} less {time} than first touch, with {} in DRAM.",
            name(&row.best),
            saved(most),
            share(row)
        );
        let unclear = unclear.map(|sizes| format!("It is not clear {sizes}."));
        let best = "the best static placement";
        let over_static = match [Beats::Yes, Beats::Unclear].map(|b| against(BEST_STATIC, b)) {
            [Some(sizes), _] => Some(format!("Migration beats {best} too, {sizes}.")),
            [None, Some(_)] => Some(format!("Whether migration beats {best} is not clear.")),
            [None, None] => (row.best_static()).map(|_| format!("Migration does not beat {best}.")),
        };
        paragraph([Some(yes), unclear, Some(self.break_even()), over_static])
    }

    /// At what cost of a move migration pays: with the DRAM that is needed, or else at best.
    fn break_even(&self) -> String {
        let needed = self.needed().and_then(|(size, _)| Self::dearest(size));
        let Some((row, ns)) = needed.or(Self::dearest(&self.rows)) else {
            return "It would not pay even if moves were free.".to_owned();
        };
        let cost = row.best.devices.move_into_ns(row.best.page_size);
        format!(
            "{} {} in DRAM, migration pays while a move costs under {} µs. Here a move is taken to \
             cost {} µs.",
            if needed.is_some() {
                "With"
            } else {
                "At best, with"
            },
            share(row),
            to_digits(ns / 1e3, 3),
            to_digits(cost.dram.midpoint(cost.nvm) / 1e3, 3)
        )
    }

    /// It is measured from the best of the policies and first touch.
    fn left_to_gain(&self) -> String {
        let gap = |size: &[ReportRow]| {
            Some(saving(Slowdown::of(surest(size)).value, size[0].bound()?).max(0.0))
        };
        let Some((widest, most)) = greatest(self.sizes(), gap) else {
            return "This profile is too old to tell.".to_owned();
        };
        let of_whose = |size: &[ReportRow]| {
            let gap = saved(gap(size).unwrap_or(0.0));
            format!("{gap} of {}'s {}", name(surest(size)), self.kind_of_time())
        };
        let ideal = "a placement that knew the future would save at most";
        let needed = self.needed().map(|(size, _)| size);
        let answer = match needed.filter(|size| *size != widest && size[0].used_pages() > 0) {
            _ if most <= NEGLIGIBLE => format!("Next to nothing: {ideal} 1%."),
            Some(size) => format!(
                "With {} in DRAM, {ideal} {}. The gap is widest with {} in DRAM, at {}.",
                share(&size[0]),
                of_whose(size),
                share(&widest[0]),
                of_whose(widest)
            ),
            None => format!(
                "The gap is widest with {} in DRAM, where {ideal} {}.",
                share(&widest[0]),
                of_whose(widest)
            ),
        };
        let estimate = "The bound is an estimate, from a sample of the trace.";
        paragraph([
            Some(answer),
            (!self.is_bound_exact).then(|| estimate.into()),
        ])
    }
}
