//! Placements that never move a page, exactly, from each page's totals.

use std::sync::Arc;

use crate::base::option::Opt;
use crate::memory::{Counts, Devices, Mechanism, Memory, Model, Policy, ReadWrite, Record};
use crate::model::sampled::scaling::through_sample;
use crate::profile::Profile;
use crate::{Error, Result};

/// The time of these accesses, or what they save.
pub fn priced(accesses: ReadWrite<u64>, each: ReadWrite<f64>) -> f64 {
    accesses.read as f64 * each.read + accesses.write as f64 * each.write
}

/// Whether the memory's placement is fixed, and the totals answer for this model.
pub fn is_exact(profile: &Profile, model: Model, memory: &Memory) -> bool {
    let is_fixed = match (memory.policy, memory.mechanism()) {
        _ if memory.is_baseline() => false,
        (Policy::BestStatic, _) => true,
        (Policy::FirstTouch, _) => model != Model::Simulated,
        (_, Mechanism::Rules(mut rules)) => {
            // An epoch that outlasts the trace never ends.
            if rules.epoch.every >= profile.reading().warmup as f64 + profile.accesses() as f64 {
                rules.epoch.every = f64::INFINITY;
            }
            model == Model::Calibrated && rules.is_first_touch()
        }
        (_, Mechanism::ClockDwf { .. }) => false,
    };
    is_fixed && profile.totals.is_some() && memory.total_pages() >= profile.pages()
}

/// The counts, if they [are exact](is_exact). `best-static` has no others, and fails without them.
pub fn exact_counts(
    profile: &Profile,
    model: Model,
    memory: &Memory,
    devices: &Devices,
) -> Result<Option<Counts>> {
    let (footprint, is_best) = (profile.pages(), memory.policy == Policy::BestStatic);
    let totals = match &profile.totals {
        Some(totals) if is_exact(profile, model, memory) => totals,
        _ if !is_best || memory.is_baseline() => return Ok(None),
        Some(_) => {
            return Err(Error::request(format!(
                "best-static needs a memory that holds all {footprint} pages, and this one has {}; \
                 use {} rest",
                memory.total_pages(),
                Opt("nvm")
            )));
        }
        None => {
            return Err(Error::unsupported(
                "best-static needs each page's totals, which a profile from an earlier release \
                 lacks; make it again with `tierform profile`",
            ));
        }
    };
    let frames = memory.dram_pages.min(footprint) as usize;
    let mut pages: Vec<(usize, ReadWrite<u64>)> = totals.iter().enumerate().collect();
    if is_best && frames < pages.len() {
        let gain = |accesses| priced(accesses, devices.savings_ns());
        pages.select_nth_unstable_by(frames, |a, b| {
            gain(b.1).total_cmp(&gain(a.1)).then(a.0.cmp(&b.0))
        });
    }
    let hits = |pages: &[(usize, ReadWrite<u64>)]| {
        let sum = pages.iter().fold(ReadWrite::both(0), |sum, p| sum + p.1);
        sum.map(|count| count as f64)
    };
    // The pages of a warm-up come first, and their fills are not counted.
    let warm = (footprint - profile.first_touches()) as usize;
    let (dram, nvm) = pages.split_at(frames);
    Ok(Some(Counts {
        dram: hits(dram),
        nvm: hits(nvm),
        misses: profile.first_touches() as f64,
        nvm_fills: nvm.iter().filter(|page| page.0 >= warm).count() as f64,
        ..Counts::default()
    }))
}

/// For a record that was given other devices, to whose latencies `best-static` answers.
pub fn place_anew(profile: &Profile, record: &mut Record) -> Result<()> {
    if record.memory.policy == Policy::BestStatic {
        let counts = through_sample(profile, &record.memory, |profile, memory| {
            exact_counts(profile, record.model, memory, &record.devices)
        })?;
        record.counts = counts.unwrap_or(record.counts);
    }
    let baseline = record.baseline.as_mut().map(Arc::make_mut);
    baseline.map_or(Ok(()), |baseline| place_anew(profile, baseline))
}
