//! In-process timings on one trace: the one named on the command line, or else the sample.
//!
//! By itself it times each task once. With `--serve` it times the task on each line of standard
//! input, which lets `tools/benchmark.py` pair these timings with those of whole processes.

use std::hint::black_box;
use std::io::{BufWriter, Write};
use std::time::Instant;

use serde_json::{Map, Value, json};
use tierform::Result;
use tierform::explore::standard_grid;
use tierform::memory::{Memory, Model, Policy, PolicyKind};
use tierform::model::{Setup, Workload};
use tierform::trace::{Input, Trace, TraceOptions};

const TASKS: [&str; 3] = ["size", "simulate 0", "estimates"];

/// The seconds that it takes to make the result, but not to drop it.
fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    let _result = black_box(work());
    start.elapsed().as_secs_f64()
}

/// The same in CPU time, to a few milliseconds, where Linux tells it.
fn cpu_seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let used = || {
        let times = std::fs::read_to_string("/proc/thread-self/schedstat").ok()?;
        times.split(' ').next()?.parse::<f64>().ok()
    };
    let (before, elapsed) = (used(), seconds(work));
    (before.zip(used())).map_or(elapsed, |(before, after)| (after - before) / 1e9)
}

/// One of ten configurations of the benchmark's sweep, which are spread over all three of its axes.
fn configuration(workload: &Workload, nth: u32) -> Result<Memory> {
    let (percent, nth) = (|share: u32| format!("{share}%").parse(), nth % 10);
    let (dram, nvm) = (percent(2 + 2 * nth)?, percent(5 + 5 * (3 * nth % 10))?);
    workload.memory(dram, nvm, Policy::two_lru(1 + 7 * nth % 10))
}

struct Subject {
    trace: Trace,
    workload: Workload,
}

impl Subject {
    fn read(path: String) -> Result<Self> {
        let trace = Trace::read(vec![Input::open(&path)?], &TraceOptions::default())?;
        let workload = Workload::from_trace(&path, trace.clone(), Model::ALL, PolicyKind::ALL);
        Ok(Self { trace, workload })
    }

    fn run(&self, task: &str) -> Result<Value> {
        Ok(match task.split_once(' ').unwrap_or((task, "")) {
            ("size", _) => json!([self.trace.accesses().len(), self.workload.profile().pages()]),
            ("simulate", run) => json!(self.one_simulation(run.parse().expect("a number"))?),
            ("estimates", _) => self.slowest_estimates()?.into(),
            ("oracle", path) => json!(self.write_oracle_general(path)?),
            _ => panic!("`{task}` is not one of {TASKS:?}"),
        })
    }

    /// The mean seconds of two configurations. Five runs take in all ten.
    fn one_simulation(&self, run: u32) -> Result<f64> {
        let (workload, setup) = (&self.workload, Setup::default());
        let memories = [
            configuration(workload, run)?,
            configuration(workload, run + 5)?,
        ];
        let simulate = |memory| workload.evaluate(Model::Simulated, &memory, &setup);
        Ok(cpu_seconds(|| memories.map(simulate)) / 2.0)
    }

    /// Writes the first accesses in libCacheSim's binary format, and returns their number.
    fn write_oracle_general(&self, path: &str) -> Result<usize> {
        let mut file = BufWriter::new(std::fs::File::create(path)?);
        let accesses = self.trace.accesses().take(20_000_000);
        let count = accesses.len();
        for (page, _) in accesses {
            // The time, the object, its size and its next access.
            file.write_all(&0u32.to_le_bytes())?;
            file.write_all(&(page as u64).to_le_bytes())?;
            file.write_all(&1u32.to_le_bytes())?;
            file.write_all(&(-1i64).to_le_bytes())?;
        }
        file.flush()?;
        Ok(count)
    }

    /// For each model, the slowest estimate on the standard grid, once prepared.
    fn slowest_estimates(&self) -> Result<Map<String, Value>> {
        let (workload, mut slowest) = (&self.workload, Map::new());
        for space in standard_grid()? {
            for (dram, nvm, policy) in space.memories() {
                let memory = workload.memory(dram, nvm, policy)?;
                for model in [Model::Markov, Model::Refined, Model::Calibrated] {
                    let once = |_| seconds(|| workload.evaluate(model, &memory, &Setup::default()));
                    let time = (0..2).map(once).fold(f64::INFINITY, f64::min);
                    let entry = slowest.entry(model.name()).or_insert(json!(0.0));
                    *entry = json!(entry.as_f64().unwrap_or(0.0).max(time));
                }
            }
        }
        Ok(slowest)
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
