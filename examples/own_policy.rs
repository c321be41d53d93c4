//! Loads one policy from a file, builds another in code, and evaluates both beside `two-lru`.

use tierform::memory::{Landing, Rules, Scheme, Victim};
use tierform::study::{self, Choice, Options, SweepRequest};

fn main() -> tierform::Result<()> {
    let mut rules = Rules::default();
    rules.fault.read = Landing::DramIfFree;
    rules.victim.dram = Victim::Clock;
    rules.threshold.read = f64::INFINITY;
    let built = Scheme::new("promote-on-write", rules)?;

    let mut request = SweepRequest::default()
        .with("inputs", "samples/python.trace.xz")?
        .with("dram", "10%")?
        .with("nvm", "20%")?
        .with("policy", "two-lru,examples/policies/write-first.toml")?
        .with("param", "hot=64")?
        .with("columns", "policy,nvm_total_writes")?
        .with("margins", true)?;
    request.memory.policy.push(Choice::Given(built));
    let answer = study::sweep(&request, &())?;
    answer.value.write(&mut std::io::stdout())
}
