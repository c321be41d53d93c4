//! Loads one policy from a file, builds another in code, and evaluates both beside `two-lru`.

use tierform::memory::{Landing, Metric, Model, Policy, Rules, Scheme, Victim};
use tierform::model::{Setup, Workload};
use tierform::profile::Profile;
use tierform::trace::{Input, TraceOptions};

fn main() -> tierform::Result<()> {
    let root = env!("CARGO_MANIFEST_DIR");
    let trace = Input::open(format!("{root}/samples/python.trace.xz"))?;
    let profile = Profile::read(vec![trace], &TraceOptions::default())?;
    let workload = Workload::from_profile("python", profile);

    let loaded = Scheme::load(format!("{root}/examples/policies/write-first.toml"))?;
    let mut rules = Rules::default();
    rules.fault.read = Landing::DramIfFree;
    rules.victim.dram = Victim::Clock;
    rules.threshold.read = f64::INFINITY;
    let built = Scheme::new("promote-on-write", rules)?;

    let mut setup = Setup::default();
    setup.margins = true;
    for policy in [
        Policy::two_lru(4),
        loaded.policy(&[("hot", 64.0)])?,
        built.policy(&[])?,
    ] {
        let memory = workload.memory("10%".parse()?, "20%".parse()?, policy)?;
        let record = workload.evaluate(Model::Calibrated, &memory, &setup)?;
        let metric = Metric::NvmTotalWrites;
        if let (Some(writes), Some(margin)) = (record.get(metric), record.margin(metric)) {
            println!("{policy}: {writes:.0} NVM writes ± {:.1}%", 100.0 * margin);
        }
    }
    Ok(())
}
