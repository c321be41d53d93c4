//! Metrics as short formulas in a threshold, a chance or a size.

use std::io::Write;

use super::declare::request;
use super::inputs::{Inputs, Source, paths};
use super::observer::{Answer, Observer};
use super::options::{ExportOptions, MemoryOptions, PlotOptions, ReadOptions, SetupOptions};
use super::records::warn_of_doubts;
use super::run::{Study, run};
use super::value::read_from_text;
use crate::base::names::named_enum;
use crate::base::option::Opt;
use crate::chain::DEFAULT_TERM_LIMIT;
use crate::explore::{ClosedForm, Fit, Over, Shape, Space};
use crate::export::{Expression, Figure, Style, Target};
use crate::memory::{Metric, Model, PolicyKind, Scheme};
use crate::model::Workload;
use crate::{Error, Result};

read_from_text!(Kept, Shape);

named_enum! {
    /// What a closed form leaves as symbols.
    pub enum Kept as "choice" {
        /// The latencies, the endurance and the wear levelling, named as in a devices file.
        Devices = "devices",
    }
}

request! {
    /// What [`closed_form`] takes.
    pub struct ClosedFormRequest {
        /// A trace, several to read as one, a saved profile, or - for standard input
        #[option(value = "INPUT", positional, required)]
        inputs: Vec<Source>,
        /// The field to give. Several give one system, with the counts
        #[option(value = "FIELD", common)]
        metric: Vec<String>,
        /// The variable: threshold=0..inf, mig=0.01..1, dram=5%..50%, nvm=A..B, or any parameter.
        /// Give a parameter and then dram for a law in both
        #[option(value = "NAME=A..B", common)]
        over: Vec<String>,
        /// The worst relative error to allow [default: 1%]
        #[option(value = "SHARE")]
        tolerance: Option<f64>,
        /// The most coefficients that a fit may use [default: 8]
        #[option(value = "N")]
        max_terms: Option<u64>,
        /// derived: the model's own equations, with nothing fitted. law or general: a short fit
        /// [default: the law for a threshold or a chance]
        shape: Option<Shape>,
        /// `devices` leaves the latencies as symbols, but for those of --set
        #[option(value = "WHAT")]
        keep: Option<Kept>,
        /// Take the inputs in turn, and give one formula with a row of constants for each. Lists of
        /// sizes give rows too
        per_trace: bool,
        /// Give the best setting: as a formula in the latencies with --max-terms 5, and else a number
        optimum: bool,
        /// Measure the error against simulation, which needs the trace
        check: bool,
        /// Print markov's Miss(hit, mig) as an exact polynomial, for a small trace
        #[option(excludes = "plot shape keep set per_trace optimum check")]
        exact: bool,
        /// With --exact: the most terms to compute [default: 1e8]
        #[option(value = "COUNT")]
        term_limit: Option<u64>,
        /// The memory
        memory: MemoryOptions,
        /// Assumptions
        setup: SetupOptions,
        /// Export
        export: ExportOptions,
        /// The figure
        plot: PlotOptions,
        /// Reading the trace
        trace: ReadOptions,
    }
}

/// A workload's formula.
#[derive(Clone, Debug)]
pub struct Law {
    form: Option<ClosedForm>,
    expression: Expression,
    text: String,
}

impl Law {
    /// The fit, with its error and its figure. An exact polynomial has none.
    pub fn form(&self) -> Option<&ClosedForm> {
        self.form.as_ref()
    }

    /// The formula, to print in any style.
    pub fn expression(&self) -> &Expression {
        &self.expression
    }

    /// The formula over the model's points. An exact polynomial has none.
    pub fn figure(&self) -> Option<Figure> {
        self.form.as_ref().map(ClosedForm::figure)
    }

    /// Writes what `tierform closed-form` prints.
    pub fn write(&self, out: &mut dyn Write) -> Result<()> {
        Ok(out.write_all(self.text.as_bytes())?)
    }
}

enum Mode {
    Fitted,
    Exact { term_limit: u64 },
}

/// Gives metrics as short formulas in a threshold, a chance or a size.
pub fn closed_form(request: &ClosedFormRequest, observer: &dyn Observer) -> Result<Answer<Law>> {
    run(request, observer, |study| {
        let (mode, style) = (request.mode(study)?, request.export.style(study)?);
        if !style.needs_expansion() {
            let [to, form] = ["to", "form"].map(Opt);
            return Err(Error::request(format!(
                "closed-form has no {to} prism, {form} recurrence or {form} series"
            )));
        }
        let files = [paths(&request.inputs), request.setup.files(&request.memory)].concat();
        request.plot.guard(study, &files, None)?;
        let (form, expression) = match mode {
            Mode::Exact { term_limit } => (None, request.expand(study, term_limit)?),
            Mode::Fitted => {
                let form = request.fitted(study, &style)?;
                let expression = form.expression();
                (Some(form), expression)
            }
        };
        let rendered = expression.clone().render(&style)?;
        if let Some(form) = &form {
            request.plot.save(study, || form.figure())?;
        }
        let text = study.text_of(rendered);
        Ok(Law {
            form,
            expression,
            text,
        })
    })
}

impl ClosedFormRequest {
    fn mode(&self, study: &Study) -> Result<Mode> {
        let [exact, metric, over] = ["exact", "metric", "over"].map(Opt);
        if self.exact {
            let unused =
                "metric over tolerance max_terms define devices access_rate run_time hit bank seed";
            study.ignore(unused, format_args!("with {exact}"));
            if self.memory.model != [Model::Markov] {
                study.ignore("model", format_args!("with {exact}, which is markov's"));
            }
            let term_limit = self.term_limit.unwrap_or(DEFAULT_TERM_LIMIT);
            return Ok(Mode::Exact { term_limit });
        }
        study.ignore("term_limit", format_args!("without {exact}"));
        if self.shape == Some(Shape::Derived) {
            study.ignore("max_terms", format_args!("with {} derived", Opt("shape")));
        }
        if self.over.is_empty() || self.metric.is_empty() {
            return Err(Error::request(format!(
                "give both {metric} and {over}, as in {metric} nvm_total_writes {over} threshold=0..32"
            )));
        }
        Ok(Mode::Fitted)
    }

    fn expand(&self, study: &Study, term_limit: u64) -> Result<Expression> {
        let mut space = self.memory.outline(Space::default())?;
        // The chance of promotion stays a symbol, so it need not be given.
        if space.parameter(Metric::Mig.name()).is_ok() {
            space.set(Metric::Mig.name(), vec![0.0])?;
        }
        space.models = vec![Model::Markov];
        let space = self.memory.fill_one(space)?;
        let inputs = Inputs::open(study, &self.inputs, &self.trace)?;
        let workload = inputs.read(true, &space, false)?.remove(0);
        let (dram, nvm, policy) = Vec::from_iter(space.memories())[0];
        let memory = workload.memory(dram, nvm, policy)?;
        let formula = study.busy("expanding", || workload.miss_formula(&memory, term_limit))?;
        Ok(formula.into())
    }

    fn fitted(&self, study: &Study, style: &Style) -> Result<ClosedForm> {
        let (variables, mut space) = self.space()?;
        if self.shape == Some(Shape::Derived) && self.memory.model.is_empty() {
            space.models = vec![Model::Refined];
        }
        // The fit binds the keys itself, for that changes no constant of a formula that keeps them.
        let mut unbound = self.setup.clone();
        unbound.set.clear();
        let setup = unbound.setup(study, &mut space)?;
        if space.models.len() > 1 || space.devices.len() > 1 {
            let [model, devices, keep] = ["model", "devices", "keep"].map(Opt);
            return Err(Error::request(format!(
                "closed-form takes one {model} and one {devices}; see {keep} devices"
            )));
        }
        space.check()?;
        let mut fit = self.fit(&variables, &space)?;
        for &field in &fit.fields {
            space.check_field(field, true)?;
        }
        if let Some(note) = fit.fields[0].direction_note().filter(|_| self.optimum) {
            study.warn(note);
        }
        let inputs = Inputs::open(study, &self.inputs, &self.trace)?;
        // Another model's error is measured against `calibrated`, unless simulation is at hand.
        if !self.check && matches!(fit.model, Model::Markov | Model::Refined) {
            space.models.push(Model::Calibrated);
        }
        let workloads: Vec<_> = if variables.iter().any(Over::is_size) {
            // `read` would warn that the size's stand-in is small.
            let threads = rayon::current_num_threads();
            inputs
                .stream(!self.per_trace, threads, &space, self.check)
                .collect::<Result<_>>()?
        } else {
            inputs.read(!self.per_trace, &space, self.check)?
        };
        space.check_timing(&fit.fields, &workloads, &setup)?;
        let lacks_miniature = |own: &Workload| own.profile().miniature_share().is_none();
        let is_built_in = space
            .policies
            .iter()
            .all(|kind| PolicyKind::ALL.contains(kind));
        if self.memory.model.is_empty() && is_built_in && workloads.iter().any(lacks_miniature) {
            fit.model = Model::Refined;
        }
        space.models = vec![fit.model];
        let form = study.busy("fitting", || fit.run_each(&workloads, &space, &setup))?;
        for workload in &workloads {
            warn_of_doubts(study, workload, &form.records(workload.name()), &setup);
        }
        // These two targets show the remark that says so.
        let is_shown = matches!(style.target, Target::Text | Target::Sympy);
        // A derived formula aims for no tolerance, so only one that was given can be missed.
        let warns = if fit.is_derived() {
            self.tolerance.is_some()
        } else {
            !is_shown
        };
        if warns && !form.meets_tolerance() {
            study.warn("the tolerance cannot be met; the formula states its error");
        }
        Ok(form)
    }

    /// The variables, with any size last, and the memories with a stand-in for their values.
    fn space(&self) -> Result<(Vec<Over>, Space)> {
        let (memory, option) = (&self.memory, Opt("over"));
        let mut space = Space::default();
        space.models = vec![Model::Calibrated];
        let mut space = memory.outline(space)?;
        let schemes = [space.schemes(), Scheme::built_in().collect()].concat();
        let parse = |text: &String| Over::parse(text, &schemes).map_err(|e| e.about(option));
        let mut variables: Vec<Over> = self.over.iter().map(parse).collect::<Result<_>>()?;
        variables.sort_by_key(Over::is_size);
        if variables.len() > 2 {
            return Err(Error::request(format!("give {option} once or twice")));
        }
        Fit::check_variables(variables[0], variables.get(1).copied())?;
        (variables.iter()).try_for_each(|over| self.leave_open(over, &mut space))?;
        Ok((variables, memory.fill(space, &memory.parameters.0)?))
    }

    fn leave_open(&self, over: &Over, space: &mut Space) -> Result<()> {
        let (memory, option) = (&self.memory, Opt("over"));
        let (variable, name) = (over.field().metric(), over.field().name());
        let is_given = if variable == Some(Metric::DramPages) {
            space.dram = vec![1.into()];
            memory.dram.is_some()
        } else if variable == Some(Metric::NvmPages) {
            space.nvm = vec![1.into()];
            memory.nvm.is_some() || memory.total.is_some()
        } else {
            let has_it = |scheme: &Scheme| scheme.position(name).is_some();
            if memory.policy.is_empty() {
                space.set_schemes(Scheme::built_in().find(has_it).as_slice());
            }
            if let Some(other) = space.schemes().iter().find(|scheme| !has_it(scheme)) {
                let policy = Opt("policy");
                return Err(Error::request(format!(
                    "{policy} {other} has no {name}; choose another policy or {option}"
                )));
            }
            space.set(name, vec![over.range[0]])?;
            memory.parameters.has(name)
        };
        if is_given {
            let problem = format!("{option} varies {name}; leave out the option that sets it");
            return Err(Error::Request(problem));
        }
        Ok(())
    }

    fn fit(&self, variables: &[Over], space: &Space) -> Result<Fit> {
        let mut fit = Fit::new(Metric::NvmTotalWrites, variables[0]);
        fit.sizes = variables.get(1).copied();
        let fields = self.metric.iter().map(|name| space.field(name));
        fit.fields = fields.collect::<Result<_>>()?;
        fit.model = space.models[0];
        fit.tolerance = self.tolerance.unwrap_or(fit.tolerance);
        fit.max_terms = self.max_terms.map_or(fit.max_terms, |most| most as usize);
        fit.shape = self.shape;
        fit.keeps_write_threshold = self.memory.parameters.has(Metric::WriteThreshold.name());
        fit.keeps_devices = self.keep.is_some();
        fit.bindings.clone_from(&self.setup.set);
        fit.finds_optimum = self.optimum;
        fit.is_checked = self.check;
        fit.is_tabulated = self.per_trace;
        (space.policies.iter()).try_for_each(|&policy| fit.check(policy))?;
        Ok(fit)
    }
}
