//! `tierform closed-form`

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use tierform::Result;
use tierform::chain::DEFAULT_TERM_LIMIT;
use tierform::explore::{Fit, Over};
use tierform::export::{Expression, Target};
use tierform::memory::{Metric, PolicyKind};

use crate::cli::flags::{
    ExportFlags, SetupFlags, SpaceFlags, TraceFlags, bad_call, check_output, count, number,
};
use crate::cli::terminal::{say, while_busy};

const EXAMPLE: &str = "Examples:\n  \
    tierform closed-form app.profile --dram 10% --nvm 20% --policy probabilistic \\\n      \
    --metric nvm_total_writes --over mig=0.01..1 --to latex\n  \
    tierform closed-form tiny.trace --dram 2 --nvm 2 --exact";

#[derive(Args)]
#[command(after_help = EXAMPLE)]
pub struct Arguments {
    /// A trace, several to read as one, a saved profile, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The field of the result record to give
    #[arg(long, required_unless_present = "exact")]
    metric: Option<Metric>,
    /// The variable and its range: mig=A..B or threshold=A..B
    #[arg(long, value_name = "VARIABLE=A..B", required_unless_present = "exact")]
    over: Option<Over>,
    /// The worst relative error to allow, as 1% or 0.01
    #[arg(long, default_value = "1%", value_parser = number)]
    tolerance: f64,
    /// The most coefficients to use
    #[arg(long, value_name = "N", default_value_t = 8)]
    max_terms: usize,
    /// Print the markov model's Miss(hit, mig) as an exact polynomial, for a small trace
    #[arg(long, conflicts_with = "plot")]
    exact: bool,
    /// With --exact: the most terms to compute
    #[arg(long, value_name = "COUNT", default_value_t = DEFAULT_TERM_LIMIT, value_parser = count)]
    term_limit: u64,
    /// Draw the formula over the model's points
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    space: SpaceFlags,
    #[command(flatten)]
    setup: SetupFlags,
    #[command(flatten)]
    export: ExportFlags,
    #[command(flatten)]
    trace: TraceFlags,
}

impl Arguments {
    /// The flags for one memory, with a stand-in for the value of the formula's variable.
    fn memory_flags(&self) -> Result<SpaceFlags> {
        let mut flags = self.space.clone();
        let variable = self.over.map(|over| over.variable).filter(|_| !self.exact);
        match variable {
            Some(Metric::Mig) if flags.parameters.get("mig").is_some() => {
                return bad_call("--over varies mig; leave out --mig");
            }
            Some(Metric::Threshold) if flags.parameters.get("threshold").is_some() => {
                return bad_call("--over varies the threshold; leave out --threshold");
            }
            Some(Metric::Mig) if flags.policy.is_empty() => {
                flags.policy.push(PolicyKind::Probabilistic.name().into())
            }
            _ => {}
        }
        let has_mig = flags.schemes()?.iter().any(|s| s.parameter("mig").is_ok());
        if has_mig && flags.parameters.get("mig").is_none() {
            flags.parameters.set("mig", "0");
        }
        Ok(flags)
    }

    pub fn run(self, out: &mut dyn Write) -> Result<()> {
        let (style, space) = (self.export.style()?, self.memory_flags()?.single()?);
        if !style.needs_expansion() || space.models.len() > 1 {
            return bad_call(
                "closed-form takes one --model, and has no --to prism or --form recurrence",
            );
        }
        let setup = self.setup.setup(&space)?;
        check_output(self.plot.as_deref(), &self.inputs)?;
        let fit = self
            .metric
            .zip(self.over)
            .filter(|_| !self.exact)
            .map(|(metric, over)| {
                let mut fit = Fit::new(metric, over);
                fit.model = space.models[0];
                fit.tolerance = self.tolerance;
                fit.max_terms = self.max_terms;
                fit.keeps_write_threshold = self.space.parameters.get("write_threshold").is_some();
                fit
            });
        if let Some(fit) = &fit {
            fit.check(space.policies[0])?;
            space.check_metric(fit.metric, setup.access_rate.is_some())?;
        }

        let workload = self.trace.read(
            TraceFlags::inputs(&self.inputs)?,
            &space.models,
            &space.policies,
        )?;
        for (dram, nvm, policy) in space.memories() {
            let memory = workload.memory(dram, nvm, policy)?;
            let expression = match &fit {
                None => Expression::from(while_busy("expanding".into(), || {
                    workload.miss_formula(&memory, self.term_limit)
                })?),
                Some(fit) => {
                    let form =
                        while_busy("fitting".into(), || fit.run(&workload, &memory, &setup))?;
                    self.plot
                        .iter()
                        .try_for_each(|path| form.figure().save(path))?;
                    // These two targets show the remark that says so.
                    if !form.meets_tolerance()
                        && !matches!(style.target, Target::Text | Target::Sympy)
                    {
                        say(
                            "warning",
                            &"the tolerance cannot be met; the formula states its error",
                        );
                    }
                    form.expression()
                }
            };
            ExportFlags::print(&expression.render(&style)?, out)?;
        }
        Ok(())
    }
}
