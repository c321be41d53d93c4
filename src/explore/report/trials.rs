//! The settings of one policy that are tried at one size, and the choice among them.

use super::rows::{NEGLIGIBLE, Slowdown};
use super::search::Settings;
use crate::Result;
use crate::memory::{Landing, Mechanism, Memory, Metric, Model, Policy, Record};
use crate::model::{Setup, Workload};

/// What answers for a report.
pub(crate) struct Evaluator<'a> {
    pub workload: &'a Workload,
    pub model: Model,
    pub setup: &'a Setup,
    /// Called before each evaluation.
    pub step: &'a (dyn Fn() + Sync),
}

impl Evaluator<'_> {
    /// One policy with so many pages of DRAM, and its margins.
    pub(super) fn examine(&self, dram_pages: u64, policy: Policy) -> Result<Record> {
        Ok(self.evaluate_all(&[(dram_pages, policy)], true)?.remove(0))
    }

    /// Whether it keeps a limit at the worse end of its margin.
    pub(super) fn keeps(&self, dram_pages: u64, policy: Policy, limit: f64) -> Result<bool> {
        let estimate = self.evaluate_all(&[(dram_pages, policy)], false)?.remove(0);
        Ok(Slowdown::of(&estimate).value <= limit
            && Slowdown::of(&self.examine(dram_pages, policy)?).at_worst() <= limit)
    }

    /// Each policy with so many pages of DRAM.
    fn evaluate_all(&self, policies: &[(u64, Policy)], margins: bool) -> Result<Vec<Record>> {
        policies.iter().for_each(|_| (self.step)());
        let footprint = self.workload.profile().pages();
        // NVM holds what DRAM does not, or everything if faults can fill it while DRAM has room.
        let memory = |&(dram, policy): &(u64, Policy)| match policy.mechanism() {
            Mechanism::Rules(rules)
                if [rules.fault.read, rules.fault.write].contains(&Landing::Nvm) =>
            {
                Memory::new(dram, footprint, policy)
            }
            _ => Memory::new(dram, footprint.saturating_sub(dram), policy),
        };
        let setup = Setup {
            margins,
            ..self.setup.clone()
        };
        let memories = policies.iter().map(memory).collect::<Result<Vec<_>>>()?;
        self.workload.evaluate_all(self.model, &memories, &setup)
    }
}

/// A search at one size. It keeps what it has evaluated, as several questions are put to it.
pub(super) struct Trials<'a> {
    evaluator: &'a Evaluator<'a>,
    settings: &'a Settings,
    dram_pages: u64,
    /// A setting that was found to keep the limit here, if the size was chosen for that.
    start: Option<Policy>,
    /// The setting with the least slowdown, as far as can be told.
    pub fastest: Policy,
    /// Of those that the margin cannot tell from it, the nearest to the last size's.
    nearest: Option<Policy>,
    /// The setting that bears the dearest moves.
    thriftiest: Option<Policy>,
    tried: Vec<Record>,
    /// The few with margins, which take several times as long.
    examined: Vec<Record>,
}

fn find(records: &[Record], policy: Policy) -> Option<&Record> {
    records.iter().find(|own| own.memory.policy == policy)
}

/// The cost of a move at which a setting saves just a [negligible](NEGLIGIBLE) share of first
/// touch's time, and the part of it that the margin puts in doubt. It is `None` if nothing moves.
///
/// Say that first touch takes 10 s, and the setting 7.9 s without its million moves. That leaves
/// 9.9 − 7.9 = 2 s for them, or 2 µs each.
fn break_even(record: &Record, first_touch: f64) -> Option<[f64; 2]> {
    let mut free = record.clone();
    (free.devices.move_ns, free.devices.move_gb_per_s) = (Some(0.0), None);
    let unmoved = Slowdown::of(&free);
    let in_dram_ns = record
        .run_ns()
        .unwrap_or(record.devices.dram_ns(record.reuses));
    let moves = record.counts.promotions + record.counts.demotions;
    let left = (1.0 - NEGLIGIBLE) * first_touch - unmoved.value;
    (moves > 0.0).then(|| [left, unmoved.margin * unmoved.value].map(|x| x * in_dram_ns / moves))
}

impl<'a> Trials<'a> {
    /// Searches for the least slowdown, and of equals for the fewest writes to NVM.
    pub fn new(
        evaluator: &'a Evaluator<'a>,
        settings: &'a Settings,
        dram_pages: u64,
        start: Option<Policy>,
    ) -> Result<Self> {
        let mut trials = Self {
            evaluator,
            settings,
            dram_pages,
            start,
            fastest: Policy::FirstTouch,
            nearest: None,
            thriftiest: None,
            tried: Vec::new(),
            examined: Vec::new(),
        };
        trials.fastest = trials.search(start, |record| Slowdown::of(record).value)?;
        Ok(trials)
    }

    /// Works out the margins of the settings that each search has picked so far. The searches are
    /// of one policy, and can often share their passes over the miniature.
    pub fn examine_together<'t>(all: impl Iterator<Item = &'t mut Self>) -> Result<()>
    where
        'a: 't,
    {
        let (mut all, mut wanted) = (Vec::from_iter(all), Vec::new());
        for (at, trials) in all.iter().enumerate() {
            for policy in [Some(trials.fastest), trials.nearest, trials.thriftiest]
                .into_iter()
                .flatten()
            {
                if find(&trials.examined, policy).is_none() && !wanted.contains(&(at, policy)) {
                    wanted.push((at, policy));
                }
            }
        }
        let sized = Vec::from_iter(
            wanted
                .iter()
                .map(|&(at, policy)| (all[at].dram_pages, policy)),
        );
        let records = all
            .first()
            .map(|first| first.evaluator.evaluate_all(&sized, true));
        for ((at, _), record) in wanted
            .into_iter()
            .zip(records.transpose()?.unwrap_or_default())
        {
            all[at].examined.push(record);
        }
        Ok(())
    }

    /// The least of many estimates tends to owe that to noise. A setting that moves nothing is known
    /// exactly, so it counts as the fastest unless it is beaten by more than the margin.
    pub fn discount_noise(&mut self) -> Result<()> {
        let at_worst = Slowdown::of(&self.examine(self.fastest)?).at_worst();
        let is_surer = |record: &&Record| match record.memory.mechanism() {
            Mechanism::Rules(rules) => {
                rules.is_first_touch() && Slowdown::of(record).value < at_worst
            }
            Mechanism::ClockDwf { .. } => false,
        };
        let surer = self.tried.iter().find(is_surer);
        self.fastest = surer.map_or(self.fastest, |record| record.memory.policy);
        Ok(())
    }

    fn search(&mut self, start: Option<Policy>, cost: impl Fn(&Record) -> f64) -> Result<Policy> {
        self.settings.best(start, |policies| {
            self.try_all(policies)?;
            let records = policies.iter().filter_map(|&own| find(&self.tried, own));
            let writes = |record: &Record| record.get(Metric::NvmTotalWrites).unwrap_or(0.0);
            Ok(records.map(|own| [cost(own), writes(own)]).collect())
        })
    }

    fn try_all(&mut self, policies: &[Policy]) -> Result<()> {
        let mut new = Vec::new();
        for &policy in policies {
            if find(&self.tried, policy).is_none() && !new.contains(&(self.dram_pages, policy)) {
                new.push((self.dram_pages, policy));
            }
        }
        let records = self.evaluator.evaluate_all(&new, false)?;
        self.tried.extend(records);
        Ok(())
    }

    /// A setting's record, with its margins.
    pub fn examine(&mut self, policy: Policy) -> Result<Record> {
        if let Some(known) = find(&self.examined, policy) {
            return Ok(known.clone());
        }
        let record = self.evaluator.examine(self.dram_pages, policy)?;
        self.examined.push(record.clone());
        Ok(record)
    }

    /// Finds the setting that is nearest to the `last` size's, among those that the margin cannot
    /// tell from the fastest. It returns what the next size should be near to.
    pub fn approach(&mut self, last: Option<Policy>) -> Result<Option<Policy>> {
        let least = Slowdown::of(&self.examine(self.fastest)?);
        // Settings err alike on one sample, so a wide margin does not hide a large difference.
        let tolerated = least.value * (1.0 + least.margin.min(NEGLIGIBLE));
        self.try_all(last.as_slice())?;
        // An estimate that is below the fastest was passed over as noise.
        let is_alike = |own: &&Record| (least.value..=tolerated).contains(&Slowdown::of(own).value);
        let alike = self.tried.iter().filter(is_alike);
        let distance = |policy| self.settings.distance(policy, last.unwrap_or(self.fastest));
        self.nearest = (alike.map(|record| record.memory.policy))
            .min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        // With one memory alone, every setting is the same.
        Ok(self.nearest.filter(|_| !self.tried[0].memory.is_baseline()))
    }

    /// The setting to report: that nearest one, unless only another keeps the limit.
    pub fn choose(&mut self, limit: f64) -> Result<Record> {
        let nearest = self.nearest.unwrap_or(self.fastest);
        for policy in [nearest, self.fastest].into_iter().chain(self.start) {
            let record = self.examine(policy)?;
            if Slowdown::of(&record).at_worst() <= limit {
                return Ok(record);
            }
        }
        self.examine(nearest)
    }

    /// Searches for the setting with the greatest [`break_even`] cost.
    pub fn economise(&mut self, first_touch: f64) -> Result<()> {
        let cost =
            |record: &Record| break_even(record, first_touch).map_or(f64::INFINITY, |x| -x[0]);
        let start = self.tried.iter().min_by(|a, b| cost(a).total_cmp(&cost(b)));
        self.thriftiest = Some(self.search(start.map(|record| record.memory.policy), cost)?);
        Ok(())
    }

    /// That cost, if it is above 0.
    pub fn break_even_ns(&mut self, first_touch: f64) -> Result<Option<f64>> {
        let best = self.thriftiest.unwrap_or(self.fastest);
        // With few moves, mere noise would be worth any cost. Such a setting gives way to the fastest.
        let of_best = break_even(&self.examine(best)?, first_touch);
        let of_fastest = break_even(&self.examine(self.fastest)?, first_touch);
        let found = of_best.filter(|[ns, doubt]| ns > doubt).or(of_fastest);
        Ok(found.map(|[ns, _]| ns).filter(|ns| *ns > 0.0))
    }
}
