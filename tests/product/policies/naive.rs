//! A simulator that follows `docs/policies.md` word for word, with no thought for speed.

use std::collections::HashMap;

use proptest::option::of;
use proptest::prelude::*;
use proptest::sample::select;

const DRAM: usize = 0;
const NVM: usize = 1;

/// A policy file. Pairs are for reads and writes, or for DRAM and NVM, as their keys say.
#[derive(Clone, Debug)]
pub struct Keys {
    fault: [&'static str; 2],
    victim: [&'static str; 2],
    chance: [f64; 2],
    threshold: [f64; 2],
    counts: &'static str,
    write_weight: u64,
    within: Option<u64>,
    halve_every: Option<u64>,
    limit_per: Option<(u64, u64)>,
    epoch: Option<Epoch>,
}

#[derive(Clone, Debug)]
struct Epoch {
    every: u64,
    limit: Option<usize>,
    lead: u64,
    history: &'static str,
    write_weight: u64,
    sampled: f64,
}

prop_compose! {
    fn any_epoch()(
        every in 1..40u64,
        limit in of(0..4usize),
        lead in select(&[0, 0, 1, 3][..]),
        history in select(&["clear", "halve", "keep"][..]),
        write_weight in 0..4u64,
        sampled in select(&[1.0, 1.0, 0.3][..]),
    ) -> Epoch {
        Epoch { every, limit, lead, history, write_weight, sampled }
    }
}

prop_compose! {
    pub fn any_keys()(
        fault in prop::array::uniform2(select(&["dram", "nvm", "dram-if-free"][..])),
        victim in prop::array::uniform2(select(&["lru", "fifo", "clock", "random"][..])),
        chance in prop::array::uniform2(select(&[1.0, 1.0, 0.5, 0.0][..])),
        threshold in prop::array::uniform2(select(&[0.0, 1.0, 2.0, 5.0, f64::INFINITY][..])),
        counts in select(&["separate", "shared"][..]),
        write_weight in 0..4u64,
        within in of(0..30u64),
        halve_every in of(1..40u64),
        limit_per in of((0..4u64, 1..50u64)),
        epoch in of(any_epoch()),
    ) -> Keys {
        Keys { fault, victim, chance, threshold, counts, write_weight, within, halve_every, limit_per, epoch }
    }
}

#[derive(Default)]
struct Page {
    counts: [u64; 2],
    bit: bool,
    last_access: u64,
    heat: u64,
}

struct Machine<'a> {
    keys: &'a Keys,
    sizes: [u64; 2],
    /// From the oldest page to the newest.
    queues: [Vec<u64>; 2],
    /// Which page each frame holds, and the frames given up, which are filled latest first.
    frames: [Vec<u64>; 2],
    vacated: [Vec<usize>; 2],
    pages: HashMap<u64, Page>,
    promotion_times: Vec<u64>,
    random: u64,
    sampling: u64,
    counts: HashMap<&'static str, u64>,
}

impl Keys {
    pub fn to_toml(&self) -> String {
        let Self {
            fault,
            victim,
            chance,
            threshold,
            ..
        } = self;
        let optional = [
            ("within", self.within),
            ("halve_every", self.halve_every),
            ("limit", self.limit_per.map(|pair| pair.0)),
            ("per", self.limit_per.map(|pair| pair.1)),
        ];
        let lines = optional
            .iter()
            .filter_map(|(key, value)| Some(format!("{key} = {}\n", (*value)?)));
        let epoch = self.epoch.iter().map(|e| {
            format!(
                "[epoch]\nevery = {}\nlimit = {}\nlead = {}\nhistory = {:?}\n\
                 write_weight = {}\nsampled = {}",
                e.every,
                e.limit.map_or(f64::INFINITY, |limit| limit as f64),
                e.lead,
                e.history,
                e.write_weight,
                e.sampled
            )
        });
        format!(
            "fault = {{ read = {:?}, write = {:?} }}\nvictim = {{ dram = {:?}, nvm = {:?} }}\n\
             [promote]\nread_chance = {}\nwrite_chance = {}\nread_threshold = {}\n\
             write_threshold = '{}'\ncounts = {:?}\nwrite_weight = {}\n{}",
            fault[0],
            fault[1],
            victim[0],
            victim[1],
            chance[0],
            chance[1],
            threshold[0],
            threshold[1],
            self.counts,
            self.write_weight,
            String::from_iter(lines.chain(epoch))
        )
    }

    /// The eight counts, in the order of the record.
    pub fn simulate(
        &self,
        sizes: [u64; 2],
        accesses: &[(u64, bool)],
        warmup: usize,
        seed: u64,
    ) -> [u64; 8] {
        let mut machine = Machine {
            keys: self,
            sizes,
            queues: Default::default(),
            frames: Default::default(),
            vacated: Default::default(),
            pages: HashMap::new(),
            promotion_times: Vec::new(),
            random: seed,
            sampling: !seed,
            counts: HashMap::new(),
        };
        for (time, &(page, is_write)) in accesses.iter().enumerate() {
            if time == warmup {
                machine.counts.clear();
            }
            if let Some(epoch) = &self.epoch {
                if time > 0 && (time as u64).is_multiple_of(epoch.every) {
                    machine.end_epoch(epoch);
                }
                if draw(&mut machine.sampling) < epoch.sampled {
                    machine.page(page).heat += [1, epoch.write_weight][usize::from(is_write)];
                }
            }
            machine.access(page, usize::from(is_write), time as u64);
            machine.page(page).last_access = time as u64;
        }
        [
            "dram_reads",
            "dram_writes",
            "nvm_reads",
            "nvm_writes",
            "misses",
            "promotions",
            "demotions",
            "nvm_fills",
        ]
        .map(|name| machine.counts.get(name).copied().unwrap_or(0))
    }
}

/// The simulators' stream, SplitMix64, in [0, 1).
fn draw(state: &mut u64) -> f64 {
    *state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let mut bits = *state;
    for (shift, factor) in [
        (30, 0xbf58_476d_1ce4_e5b9),
        (27, 0x94d0_49bb_1331_11eb),
        (31, 1),
    ] {
        bits = (bits ^ (bits >> shift)).wrapping_mul(factor);
    }
    (bits >> 11) as f64 / (1u64 << 53) as f64
}

impl Machine<'_> {
    fn page(&mut self, page: u64) -> &mut Page {
        self.pages.entry(page).or_default()
    }

    fn count(&mut self, name: &'static str) {
        *self.counts.entry(name).or_default() += 1;
    }

    fn is_full(&self, memory: usize) -> bool {
        self.queues[memory].len() as u64 == self.sizes[memory]
    }

    fn move_to_head(&mut self, memory: usize, page: u64) {
        self.queues[memory].retain(|other| *other != page);
        self.queues[memory].push(page);
    }

    fn touch(&mut self, memory: usize, page: u64) {
        match self.keys.victim[memory] {
            "lru" => self.move_to_head(memory, page),
            "clock" => self.page(page).bit = true,
            _ => {}
        }
    }

    fn leave(&mut self, memory: usize, page: u64) {
        self.queues[memory].retain(|other| *other != page);
        let frame = self.frames[memory]
            .iter()
            .position(|other| *other == page)
            .unwrap();
        self.frames[memory][frame] = u64::MAX;
        self.vacated[memory].push(frame);
    }

    fn victim(&mut self, memory: usize) -> u64 {
        if self.keys.victim[memory] == "random" {
            let frame = draw(&mut self.random) * self.sizes[memory] as f64;
            return self.frames[memory][frame as usize];
        }
        loop {
            let oldest = self.queues[memory][0];
            if !std::mem::take(&mut self.page(oldest).bit) {
                return oldest;
            }
            self.move_to_head(memory, oldest);
        }
    }

    fn enter(&mut self, memory: usize, page: u64) {
        if self.is_full(memory) {
            let victim = self.victim(memory);
            self.leave(memory, victim);
            if memory == DRAM {
                self.count("demotions");
                self.enter(NVM, victim);
            }
        }
        self.queues[memory].push(page);
        match self.vacated[memory].pop() {
            Some(frame) => self.frames[memory][frame] = page,
            None => self.frames[memory].push(page),
        }
        self.page(page).bit = false;
        self.page(page).counts = [0, 0];
    }

    fn access(&mut self, page: u64, kind: usize, time: u64) {
        if self.queues[DRAM].contains(&page) {
            self.count(["dram_reads", "dram_writes"][kind]);
            self.touch(DRAM, page);
        } else if self.queues[NVM].contains(&page) {
            self.count(["nvm_reads", "nvm_writes"][kind]);
            if self.promotes(page, kind, time) {
                self.count("promotions");
                self.promotion_times.push(time);
                self.leave(NVM, page);
                self.enter(DRAM, page);
            } else {
                self.touch(NVM, page);
            }
        } else {
            self.count("misses");
            let landing = self.keys.fault[kind];
            if landing == "nvm" || (landing == "dram-if-free" && self.is_full(DRAM)) {
                self.count("nvm_fills");
                self.enter(NVM, page);
            } else {
                self.enter(DRAM, page);
            }
        }
    }

    fn coldest_first(&self, memory: usize) -> Vec<u64> {
        let mut pages = self.queues[memory].clone();
        pages.sort_by_key(|page| (self.pages[page].heat, self.pages[page].last_access));
        pages
    }

    fn end_epoch(&mut self, epoch: &Epoch) {
        let hottest = self.coldest_first(NVM).into_iter().rev();
        for hot in hottest.take(epoch.limit.unwrap_or(usize::MAX)) {
            let cold = self.is_full(DRAM).then(|| self.coldest_first(DRAM)[0]);
            if self.page(hot).heat <= cold.map_or(0, |cold| self.page(cold).heat) + epoch.lead {
                break;
            }
            self.count("promotions");
            self.leave(NVM, hot);
            if let Some(cold) = cold {
                self.count("demotions");
                self.leave(DRAM, cold);
                self.enter(NVM, cold);
            }
            self.enter(DRAM, hot);
        }
        for page in self.pages.values_mut() {
            page.heat = match epoch.history {
                "clear" => 0,
                "halve" => page.heat / 2,
                _ => page.heat,
            };
        }
    }

    fn promotes(&mut self, page: u64, kind: usize, time: u64) -> bool {
        let (keys, is_noticed) = (self.keys, draw(&mut self.random) < self.keys.chance[kind]);
        let page = self.page(page);
        if keys
            .within
            .is_some_and(|within| time - page.last_access > within)
        {
            page.counts = [0, 0];
        } else if let Some(every) = keys.halve_every {
            for _ in page.last_access / every..time / every {
                page.counts = page.counts.map(|count| count / 2);
            }
        }
        let count = &mut page.counts[if keys.counts == "shared" { 0 } else { kind }];
        if is_noticed {
            *count += [1, keys.write_weight][kind];
        }
        let is_hot = is_noticed && *count as f64 > keys.threshold[kind];
        let has_room = keys.limit_per.is_none_or(|(limit, per)| {
            let in_period = self
                .promotion_times
                .iter()
                .filter(|then| *then / per == time / per);
            (in_period.count() as u64) < limit
        });
        is_hot && has_room
    }
}
