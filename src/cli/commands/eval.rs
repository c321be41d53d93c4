//! `tierform eval`

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use tierform::Result;
use tierform::explore::sweep;
use tierform::export::{Labels, Layout, TableFormat, significant};
use tierform::memory::{Metric, Model, Record};

use crate::cli::advice;
use crate::cli::flags::{RecordFlags, SetupFlags, SpaceFlags, TraceFlags};

const EXAMPLE: &str = "Examples:\n  \
    tierform eval app.trace --dram 10% --nvm 20% --policy two-lru --threshold 4\n  \
    tierform eval app.trace --dram 64MiB --nvm 1GiB --model calibrated,simulated\n  \
    tierform eval app.trace --dram 10% --nvm rest --policy mine.toml --param hot_reads=8";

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
    records: RecordFlags,
    #[command(flatten)]
    trace: TraceFlags,
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Result<()> {
        let mut space = self.records.with_baseline(self.space.single()?);
        if self.space.model.is_empty() && space.models == [Model::Refined] {
            space.models = vec![Model::Markov, Model::Refined];
        }
        let mut setup = self.setup.setup(&space)?;
        setup.margins = true;
        let mut layout = self.records.layout(&space, &setup, &[])?;
        layout.margins = space.models.contains(&Model::Calibrated);
        let inputs = TraceFlags::inputs(&self.inputs)?;
        let workloads = [self.trace.read(inputs, &space.models, &space.policies)?];
        advice::on_sizes(&space, &workloads);
        sweep(&workloads, &space, &setup, |point| {
            advice::on_records(&workloads[0], &point.records, &setup);
            if self.records.format() == TableFormat::Text && !self.records.has_columns() {
                return describe(&point.records, &layout, setup.hit, out);
            }
            let mut table = self.records.table(out, layout.clone(), &workloads);
            let mut labels = Labels::default();
            labels.sizes = Some(point.sizes);
            table.push_labelled(&point.records, labels)?;
            RecordFlags::finish(table)
        })
    }
}

fn describe(
    records: &[Record],
    layout: &Layout,
    hit: Option<f64>,
    out: &mut dyn Write,
) -> Result<()> {
    writeln!(out, "{}", records[0].memory)?;
    if let Some(baseline) = &layout.relative_to {
        writeln!(out, "Relative to {baseline}")?;
    }
    writeln!(out)?;
    layout.side_by_side(out, records)?;
    let devices = &records[0].devices;
    let (endurance, efficiency) = (devices.endurance, devices.wear_levelling);
    writeln!(
        out,
        "\nLifetime assumes an endurance of {endurance:e} writes and a wear-levelling efficiency of {efficiency}."
    )?;
    for record in records {
        let is_exact = Metric::JUDGED
            .iter()
            .all(|&metric| record.margin(metric) == Some(0.0));
        match record.miniature_share {
            Some(_) if is_exact => {
                writeln!(out, "calibrated is exact here: it equals the simulation.")?
            }
            Some(share) => writeln!(
                out,
                "calibrated was corrected on {}% of the pages. Its margins are 95% intervals.",
                significant(100.0 * share, 3)
            )?,
            None => {}
        }
    }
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
