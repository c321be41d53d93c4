//! `tierform closed-form`

use std::io::Write;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use tierform::Result;
use tierform::chain::DEFAULT_TERM_LIMIT;
use tierform::explore::{Fit, Over, Shape, Space};
use tierform::export::{Expression, Style, Target};
use tierform::memory::{Metric, Model, Scheme};
use tierform::model::Workload;

use crate::cli::advice;
use crate::cli::flags::{
    ExportFlags, PlotFlags, SetupFlags, SpaceFlags, TraceFlags, bad_call, count, number,
};
use crate::cli::terminal::{say, while_busy};

const EXAMPLE: &str = "Examples:\n  \
    tierform closed-form app.profile --dram 10% --nvm 20% --model calibrated \\\n      \
    --metric nvm_total_writes --over threshold=0..32 --to latex\n  \
    tierform closed-form a.profile b.profile --per-trace --dram 10% --nvm 20% \\\n      \
    --metric amat_ns,lifetime_accesses --over mig=0.01..1 --keep devices --to python\n  \
    tierform closed-form app.profile --dram 10% --nvm rest --metric memory_ns \\\n      \
    --over threshold=0..1024 --optimum --plot best.pdf\n  \
    tierform closed-form tiny.trace --dram 2 --nvm 2 --exact";

#[derive(Clone, Copy, ValueEnum)]
enum Kept {
    /// The latencies, the endurance and the wear levelling, named as in a devices file
    Devices,
}

#[derive(Args)]
#[command(after_help = EXAMPLE)]
pub struct Arguments {
    /// A trace, several to read as one, a saved profile, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The field of the result record to give. Several give one system, with the counts
    #[arg(long, value_delimiter = ',', required_unless_present = "exact")]
    metric: Vec<String>,
    /// The variable and its range: threshold=0..inf, mig=0.01..1, dram=5%..50%, nvm=A..B, or any
    /// parameter of the policy
    #[arg(long, value_name = "VARIABLE=A..B", required_unless_present = "exact")]
    over: Option<String>,
    /// The worst relative error to allow, as 1% or 0.01
    #[arg(long, default_value = "1%", value_parser = number)]
    tolerance: f64,
    /// The most coefficients to use; a law of n classes has 2n + 1
    #[arg(long, value_name = "N", default_value_t = 8)]
    max_terms: usize,
    /// law or general [default: the law, unless the general fit does better]
    #[arg(long)]
    shape: Option<Shape>,
    /// What to leave as symbols
    #[arg(long, value_name = "WHAT")]
    keep: Option<Kept>,
    /// Give keys of the devices file these values, as in nvm_write_ns=500,endurance=1e7
    #[arg(long, value_name = "SYMBOL=VALUE", value_delimiter = ',', value_parser = binding)]
    set: Vec<(String, f64)>,
    /// Take the inputs in turn, and give one formula with a row of constants for each. Lists of
    /// sizes give rows too
    #[arg(long)]
    per_trace: bool,
    /// Give the best setting: as a formula in the latencies if the law has at most two classes
    #[arg(long)]
    optimum: bool,
    /// Measure the error against simulation, which needs the trace
    #[arg(long)]
    check: bool,
    /// Print the markov model's Miss(hit, mig) as an exact polynomial, for a small trace
    #[arg(long, conflicts_with_all = ["plot", "shape", "keep", "set", "per_trace", "optimum", "check"])]
    exact: bool,
    /// With --exact: the most terms to compute
    #[arg(long, value_name = "COUNT", default_value_t = DEFAULT_TERM_LIMIT, value_parser = count)]
    term_limit: u64,
    #[command(flatten)]
    space: SpaceFlags,
    #[command(flatten)]
    setup: SetupFlags,
    #[command(flatten)]
    export: ExportFlags,
    #[command(flatten)]
    plot: PlotFlags,
    #[command(flatten)]
    trace: TraceFlags,
}

fn binding(text: &str) -> Result<(String, f64)> {
    match text.split_once('=') {
        Some((symbol, value)) => Ok((symbol.trim().to_owned(), number(value)?)),
        None => bad_call("write SYMBOL=VALUE, as in nvm_write_ns=500"),
    }
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Result<()> {
        let style = self.export.style()?;
        if !style.needs_expansion() {
            return bad_call("closed-form has no --to prism, --form recurrence or --form series");
        }
        let files = self.setup.files(&self.inputs, &self.space);
        self.plot.guard(&files, None)?;
        match self.over.as_deref().filter(|_| !self.exact) {
            Some(over) => self.print_fit(over, &style, out),
            None => self.print_exact(&style, out),
        }
    }

    fn print_fit(&self, over: &str, style: &Style, out: &mut dyn Write) -> Result<()> {
        let schemes = [self.space.schemes()?, Scheme::built_in().collect()].concat();
        let over = Over::parse(over, &schemes);
        let over = over.or_else(|error| bad_call(format!("--over: {error}")))?;
        let space = self.open_space(over)?;
        let setup = self.setup.setup(&space)?;
        let fit = self.fit(over, &space)?;
        for &field in &fit.fields {
            space.check_field(field, setup.access_rate.is_some())?;
        }

        let workloads = self.read(&space)?;
        if !over.is_size() {
            advice::on_sizes(&space, &workloads);
        }
        let form = while_busy("fitting".into(), || {
            fit.run_each(&workloads, &space, &setup)
        })?;
        for workload in &workloads {
            let (records, mut setup) = (form.records(workload.name()), setup.clone());
            // They are on the devices that --set leaves.
            setup.devices.clone_from(&records[0].devices);
            advice::on_records(workload, &records, &setup);
        }
        let rendered = form.expression().render(style)?;
        // These two targets show the remark that says so.
        if !form.meets_tolerance() && !matches!(style.target, Target::Text | Target::Sympy) {
            say(
                "warning",
                &"the tolerance cannot be met; the formula states its error",
            );
        }
        self.plot.save(|| Ok(form.figure()))?;
        ExportFlags::print(&rendered, out)
    }

    fn print_exact(&self, style: &Style, out: &mut dyn Write) -> Result<()> {
        let mut flags = self.space.clone();
        // The chance of promotion stays a symbol, so it need not be given.
        let name = Metric::Mig.name();
        let has_chance = flags
            .schemes()?
            .iter()
            .any(|scheme| scheme.parameter(name).is_ok());
        if has_chance && flags.parameters.get(name).is_none() {
            flags.parameters.set(name, "0");
        }
        let mut space = flags.single()?;
        self.setup.setup(&space)?;
        space.models = vec![Model::Markov];
        for workload in self.read(&space)? {
            for (dram, nvm, policy) in space.memories() {
                let memory = workload.memory(dram, nvm, policy)?;
                let expand = || workload.miss_formula(&memory, self.term_limit);
                let formula = while_busy("expanding".into(), expand)?;
                ExportFlags::print(&Expression::from(formula).render(style)?, out)?;
            }
        }
        Ok(())
    }

    /// The memories that the flags give, with a stand-in for the value of the variable.
    fn open_space(&self, over: Over) -> Result<Space> {
        let (mut flags, variable) = (self.space.clone(), over.field());
        let name = variable.name();
        let was_given = if variable == Metric::DramPages.into() {
            flags.dram.replace("1".into()).is_some()
        } else if variable == Metric::NvmPages.into() {
            flags.nvm.replace("1".into()).is_some() || flags.total.is_some()
        } else {
            if flags.policy.is_empty() {
                let owner = Scheme::built_in().find(|scheme| scheme.parameter(name).is_ok());
                flags
                    .policy
                    .extend(owner.map(|scheme| scheme.name().into()));
            }
            if let Some(other) = flags.schemes()?.iter().find(|s| s.parameter(name).is_err()) {
                let problem =
                    format!("--policy {other} has no {name}; choose another policy or --over");
                return bad_call(problem);
            }
            let was_given = flags.parameters.get(name).is_some();
            flags.parameters.set(name, over.range[0].to_string());
            was_given
        };
        if was_given {
            return bad_call(format!(
                "--over varies {name}; leave out the option that sets it"
            ));
        }
        let space = flags.space()?;
        if space.models.len() > 1 || space.devices.len() > 1 {
            return bad_call("closed-form takes one --model and one --devices; see --keep devices");
        }
        space.check().map(|()| space)
    }

    fn fit(&self, over: Over, space: &Space) -> Result<Fit> {
        let mut fit = Fit::new(Metric::NvmTotalWrites, over);
        fit.fields = self
            .metric
            .iter()
            .map(|name| space.field(name))
            .collect::<Result<_>>()?;
        fit.model = space.models[0];
        fit.tolerance = self.tolerance;
        fit.max_terms = self.max_terms;
        fit.shape = self.shape;
        fit.keeps_write_threshold = self
            .space
            .parameters
            .get(Metric::WriteThreshold.name())
            .is_some();
        fit.keeps_devices = self.keep.is_some();
        fit.bindings.clone_from(&self.set);
        fit.finds_optimum = self.optimum;
        fit.is_checked = self.check;
        fit.is_tabulated = self.per_trace;
        space
            .policies
            .iter()
            .try_for_each(|&policy| fit.check(policy))?;
        Ok(fit)
    }

    fn read(&self, space: &Space) -> Result<Vec<Workload>> {
        let (inputs, mut models) = (TraceFlags::inputs(&self.inputs)?, space.models.clone());
        models.extend(self.check.then_some(Model::Simulated));
        match self.per_trace {
            true => self
                .trace
                .read_suite(inputs, &models, &space.policies)
                .collect(),
            false => Ok(vec![self.trace.read(inputs, &models, &space.policies)?]),
        }
    }
}
