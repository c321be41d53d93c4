//! In-process timings for each trace named on the command line, or else for the sample.
//!
//! It prints a JSON object for each trace. `tools/benchmark.py` turns them into ratios, beside
//! the timings of whole processes and of outside yardsticks.

use std::hint::black_box;
use std::time::Instant;

use rayon::prelude::*;
use serde_json::{Map, Value, json};
use tierform::Result;
use tierform::explore::standard_grid;
use tierform::memory::{Model, Policy, PolicyKind};
use tierform::model::{Setup, Workload};
use tierform::profile::Profile;
use tierform::trace::{Input, Trace, TraceOptions};

/// The least of a few runs, in seconds. A noisy machine only ever adds time.
fn seconds<T>(runs: usize, mut work: impl FnMut() -> T) -> f64 {
    let timed = |_| {
        let start = Instant::now();
        black_box(work());
        start.elapsed().as_secs_f64()
    };
    (0..runs).map(timed).fold(f64::INFINITY, f64::min)
}

/// The textbook way to (r, u): a Fenwick tree with a mark at each page's latest access time.
/// It returns Σr and Σu rather than storing any pair, which only flatters it.
fn fenwick(trace: &Trace, pages: usize) -> (u64, u64) {
    let mut tree = vec![0i32; trace.accesses().len() + 1];
    let add = |tree: &mut [i32], mut at: usize, change: i32| {
        while at < tree.len() {
            tree[at] += change;
            at += at & at.wrapping_neg();
        }
    };
    let up_to = |tree: &[i32], mut at: usize| {
        let mut sum = 0;
        while at > 0 {
            sum += tree[at];
            at &= at - 1;
        }
        sum
    };
    let (mut latest, mut sums) = (vec![0; pages], (0, 0));
    for (now, (page, _)) in (1..).zip(trace.accesses()) {
        let before = std::mem::replace(&mut latest[page], now);
        if before > 0 {
            sums.0 += (now - before - 1) as u64;
            sums.1 += (up_to(&tree, now - 1) - up_to(&tree, before)) as u64;
            add(&mut tree, before, -1);
        }
        add(&mut tree, now, 1);
    }
    sums
}

/// The slowest single estimate over the standard grid, for each model and policy, in seconds.
fn slowest_estimates(workload: &Workload) -> Result<Map<String, Value>> {
    let mut slowest = Map::new();
    for space in standard_grid()? {
        for (dram, nvm, policy) in space.memories() {
            let memory = workload.memory(dram, nvm, policy)?;
            for model in [Model::Markov, Model::Refined] {
                let time = seconds(3, || workload.evaluate(model, &memory, &Setup::default()));
                let entry = slowest
                    .entry(format!("{model} {}", policy.kind()))
                    .or_insert(json!(0.0));
                *entry = json!(entry.as_f64().unwrap_or(0.0).max(time));
            }
        }
    }
    Ok(slowest)
}

fn measure(path: &str) -> Result<Value> {
    let trace = Trace::read(vec![Input::open(path)?], &TraceOptions::default())?;
    let (accesses, pages) = (trace.accesses().len(), Profile::of(&trace).pages());
    let runs = if accesses > 100_000_000 { 2 } else { 3 };
    let one_thread = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build()
        .expect("a thread");
    let fenwick = seconds(runs, || fenwick(&trace, pages as usize));
    // A workload takes its trace, so each run gets a copy that is made before the clock starts.
    let profiler = |policies: &[PolicyKind]| {
        let (mut copies, mut done) = (vec![trace.clone(); runs], Vec::new());
        let profile = |copy| Workload::from_trace(path, copy, &[Model::Refined], policies);
        seconds(runs, || done.extend(copies.pop().map(profile)))
    };
    let both = |policies| {
        json!([
            profiler(policies),
            one_thread.install(|| profiler(policies))
        ])
    };
    let (with_runs, with_all) = (both(&[PolicyKind::TwoLru]), both(PolicyKind::ALL));

    // Ten of the thousand configurations of the sweep, spread over all three of its axes.
    let workload = Workload::from_trace(path, trace, Model::ALL, PolicyKind::ALL);
    let percent = |share: u32| format!("{share}%").parse();
    let memory = |i: u32| {
        workload.memory(
            percent(2 + 2 * i)?,
            percent(5 + 5 * (3 * i % 10))?,
            Policy::two_lru(1 + 7 * i % 10),
        )
    };
    let memories = (0..10).map(memory).collect::<Result<Vec<_>>>()?;
    let simulate = |memory| workload.evaluate(Model::Simulated, memory, &Setup::default());
    let ten_simulations = seconds(runs, || {
        memories.par_iter().map(simulate).collect::<Vec<_>>()
    });
    let typical = workload.memory(percent(10)?, percent(20)?, Policy::two_lru(4))?;
    Ok(json!({
        "trace": path,
        "accesses": accesses,
        "pages": pages,
        "fenwick": fenwick,
        "profiler_with_runs": with_runs,
        "profiler_with_all": with_all,
        "ten_simulations": ten_simulations,
        "one_simulation": seconds(runs, || simulate(&typical)),
        "estimates": slowest_estimates(&workload)?,
    }))
}

fn main() -> Result<()> {
    let mut paths: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with("--"))
        .collect();
    if paths.is_empty() {
        paths.push(concat!(env!("CARGO_MANIFEST_DIR"), "/samples/python.trace.xz").to_owned());
    }
    for path in paths {
        println!("{}", measure(&path)?);
    }
    Ok(())
}
