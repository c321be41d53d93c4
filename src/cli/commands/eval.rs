//! `tierform eval`

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use tierform::Result;
use tierform::explore::sweep;
use tierform::export::{RecordTable, TableFormat, side_by_side, significant};
use tierform::memory::{Model, Record};

use crate::cli::flags::{SetupFlags, SpaceFlags, TableFlags, TraceFlags};

const EXAMPLE: &str = "Examples:\n  \
    tierform eval app.trace --dram 10% --nvm 20% --policy two-lru --threshold 4\n  \
    tierform eval app.trace --dram 64MiB --nvm 1GiB --model markov,refined,simulated";

#[derive(Args)]
#[command(after_help = EXAMPLE)]
pub struct Arguments {
    /// A trace, several to read as one, a saved profile, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    space: SpaceFlags,
    #[command(flatten)]
    setup: SetupFlags,
    #[command(flatten)]
    table: TableFlags,
    #[command(flatten)]
    trace: TraceFlags,
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Result<()> {
        let mut space = self.space.single()?;
        if self.space.model.is_empty() && space.models == [Model::Refined] {
            space.models = vec![Model::Markov, Model::Refined];
        }
        let setup = self.setup.setup(&space)?;
        let workload = self.trace.read(
            TraceFlags::inputs(&self.inputs)?,
            &space.models,
            &space.policies,
        )?;
        sweep(&[workload], &space, &setup, |point| {
            match self.table.format() {
                TableFormat::Text => describe(&point.records, setup.hit, out),
                format => {
                    let mut table = RecordTable::new(out, format, &[]);
                    table.push(&point.records, None, None)?;
                    table.finish()
                }
            }
        })
    }
}

fn describe(records: &[Record], hit: Option<f64>, out: &mut dyn Write) -> Result<()> {
    let Record {
        memory, devices, ..
    } = &records[0];
    writeln!(
        out,
        "DRAM {} pages, NVM {} pages; {}\n",
        memory.dram_pages, memory.nvm_pages, memory.policy
    )?;
    side_by_side(out, records)?;
    let (endurance, efficiency) = (devices.endurance, devices.wear_levelling);
    writeln!(
        out,
        "\nLifetime assumes an endurance of {endurance:e} writes and a wear-levelling efficiency of {efficiency}."
    )?;
    for coverage in records.iter().filter_map(|record| record.coverage) {
        let shares = [
            coverage.bank,
            coverage.recursion,
            coverage.limit,
            coverage.settled,
        ];
        let [bank, recursion, limit, settled] = shares.map(|share| significant(100.0 * share, 3));
        let root = match (hit, coverage.exact_root) {
            (Some(hit), _) => format!("P(hit) = {hit} was substituted"),
            (None, true) => "its root was isolated exactly".to_owned(),
            (None, false) => "its root was found numerically, not isolated exactly".to_owned(),
        };
        writeln!(
            out,
            "markov took P_mig = {}, and {root}.",
            significant(coverage.mig, 4)
        )?;
        writeln!(
            out,
            "Its accesses: bank {bank}%, recursion {recursion}%, large-scale limit {limit}%, settled outright {settled}%."
        )?;
    }
    Ok(())
}
