//! In-process timings on one trace: the one named on the command line, or else the sample.
//!
//! By itself it times each task once. With `--serve` it times the task on each line of standard
//! input, which lets `tools/benchmark.py` pair these timings with those of whole processes.

use std::hint::black_box;
use std::time::Instant;

use rayon::prelude::*;
use serde_json::{Map, Value, json};
use tierform::Result;
use tierform::explore::standard_grid;
use tierform::memory::{Memory, Model, Policy, PolicyKind};
use tierform::model::{Setup, Workload};
use tierform::profile::Profile;
use tierform::trace::{Input, Trace, TraceOptions};

const TASKS: [&str; 6] = [
    "size",
    "fenwick",
    "profile 1",
    "simulate 1 0",
    "estimates",
    "check",
];

/// The seconds that it takes to make the result, but not to drop it.
fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    let _result = black_box(work());
    start.elapsed().as_secs_f64()
}

fn on_threads<T: Send>(threads: &str, work: impl FnOnce() -> T + Send) -> T {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.parse().expect("a count"));
    pool.build().expect("threads").install(work)
}

/// Does some work twice at once. The two share nothing but the machine.
fn side_by_side<T: Send>(work: impl Fn() -> T + Sync) -> Option<(T, T)> {
    std::thread::scope(|scope| {
        let other = scope.spawn(&work);
        Some((work(), other.join().ok()?))
    })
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

/// One of ten configurations of the benchmark's sweep, which are spread over all three of its axes.
fn configuration(workload: &Workload, nth: u32) -> Result<Memory> {
    let (percent, nth) = (|share: u32| format!("{share}%").parse(), nth % 10);
    let (dram, nvm) = (percent(2 + 2 * nth)?, percent(5 + 5 * (3 * nth % 10))?);
    workload.memory(dram, nvm, Policy::two_lru(1 + 7 * nth % 10))
}

struct Subject {
    path: String,
    trace: Trace,
    workload: Workload,
}

impl Subject {
    fn read(path: String) -> Result<Self> {
        let trace = Trace::read(vec![Input::open(&path)?], &TraceOptions::default())?;
        let workload = Workload::from_trace(&path, trace.clone(), Model::ALL, PolicyKind::ALL);
        Ok(Self {
            path,
            trace,
            workload,
        })
    }

    fn run(&self, task: &str) -> Result<Value> {
        let (trace, pages) = (&self.trace, self.workload.profile().pages());
        Ok(match task.split(' ').collect::<Vec<_>>()[..] {
            ["size"] => json!([trace.accesses().len(), pages]),
            ["fenwick"] => json!(seconds(|| fenwick(trace, pages as usize))),
            ["profile", threads] => json!(on_threads(threads, || seconds(|| Profile::of(trace)))),
            ["two-profiles"] => {
                let alone = || on_threads("1", || Profile::of(trace));
                json!(seconds(|| side_by_side(alone)))
            }
            ["simulate", threads, run] => {
                let run = run.parse().expect("a number");
                json!(on_threads(threads, || self.one_simulation(run))?)
            }
            ["decode", format, ref path @ ..] => {
                let (input, mut options) = (Input::open(path.join(" "))?, TraceOptions::default());
                options.format = Some(format.parse()?);
                json!(on_threads("1", || seconds(|| Trace::read(
                    vec![input],
                    &options
                )
                .expect("a trace"))))
            }
            ["estimates"] => on_threads("1", || self.slowest_estimates())?.into(),
            ["check"] => json!(on_threads("1", || self.spot_check())?),
            _ => panic!("`{task}` is not one of {TASKS:?}"),
        })
    }

    /// The seconds for each configuration when every thread is busy. Five runs take in all ten.
    fn one_simulation(&self, run: u32) -> Result<f64> {
        let count = rayon::current_num_threads().max(2) as u32;
        let memories = (0..count).map(|nth| configuration(&self.workload, run + 5 * nth + nth / 2));
        let memories = memories.collect::<Result<Vec<_>>>()?;
        let simulate =
            |memory| (self.workload).evaluate(Model::Simulated, memory, &Setup::default());
        let all = seconds(|| memories.par_iter().map(simulate).collect::<Vec<_>>());
        Ok(all / f64::from(count))
    }

    /// For each model and policy, the slowest estimate on the standard grid: the least of three.
    fn slowest_estimates(&self) -> Result<Map<String, Value>> {
        let (workload, mut slowest) = (&self.workload, Map::new());
        for space in standard_grid()? {
            for (dram, nvm, policy) in space.memories() {
                let memory = workload.memory(dram, nvm, policy)?;
                for model in [Model::Markov, Model::Refined, Model::Calibrated] {
                    let once = |_| seconds(|| workload.evaluate(model, &memory, &Setup::default()));
                    let time = (0..3).map(once).fold(f64::INFINITY, f64::min);
                    let name = format!("{model} {}", policy.kind());
                    let entry = slowest.entry(name).or_insert(json!(0.0));
                    *entry = json!(entry.as_f64().unwrap_or(0.0).max(time));
                }
            }
        }
        Ok(slowest)
    }

    /// The seconds to check a `refined` sweep on its miniature, which has not been used before.
    fn spot_check(&self) -> Result<f64> {
        let (inputs, options) = (vec![Input::open(&self.path)?], TraceOptions::default());
        let workload = Workload::read(inputs, &options, &[Model::Refined], &[PolicyKind::TwoLru])?;
        let setup = Setup::default();
        let estimate =
            |nth| workload.evaluate(Model::Refined, &configuration(&workload, nth)?, &setup);
        let records = (0..10).map(estimate).collect::<Result<Vec<_>>>()?;
        Ok(seconds(|| workload.doubts(&records, &setup)))
    }
}

fn main() -> Result<()> {
    let sample = concat!(env!("CARGO_MANIFEST_DIR"), "/samples/python.trace.xz");
    let path = std::env::args()
        .skip(1)
        .find(|word| !word.starts_with("--"));
    let subject = Subject::read(path.unwrap_or_else(|| sample.to_owned()))?;
    if std::env::args().any(|word| word == "--serve") {
        for task in std::io::stdin().lines() {
            println!("{}", subject.run(&task?)?);
        }
    } else {
        for task in TASKS {
            println!("{task}: {}", subject.run(task)?);
        }
    }
    Ok(())
}
