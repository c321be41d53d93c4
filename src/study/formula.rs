//! The chain: one state's formula, all of them as a series, or its transitions.

use std::io::Write;
use std::path::PathBuf;

use super::declare::request;
use super::observer::{Answer, Observer};
use super::options::{Choice, ExportOptions, Parameters};
use super::run::{Study, run};
use super::value::read_from_text;
use crate::bank::{self, Bank};
use crate::base::digits::significant;
use crate::base::option::Opt;
use crate::chain::{
    self, ChainFile, Family, Origin, PaperChain, Query, Room, Settings, Stages, State, Symbol,
    Tier, Unique, Written,
};
use crate::explore::range::List;
use crate::export::{Expression, Form, Style, TableFormat, Target, write_transitions};
use crate::memory::{Arithmetic, Scheme, Tiers};
use crate::poly::as_written;
use crate::{Error, Result};

read_from_text!(Family, Unique);

request! {
    /// What [`formula`] takes.
    pub struct FormulaRequest {
        /// single, ordered or uniform [default: the one that the state and sizes suggest]
        #[option(common)]
        family: Option<Family>,
        /// A policy, in place of a family. Its faults to NVM bring the symbol to_nvm
        #[option(value = "NAME|FILE")]
        policy: Option<Choice<Scheme>>,
        /// A file of stages, in place of a family
        #[option(value = "FILE", common, excludes = "family policy")]
        chain: Option<PathBuf>,
        /// R,U for single, and else R,U,dram|nvm,POSITION: R accesses to come, U of them unique.
        /// Without it, --form series is for every state
        #[option(common)]
        state: Option<String>,
        /// DRAM's size in pages, which gives a state its room
        #[option(value = "PAGES", common)]
        dram: Option<u64>,
        /// NVM's size in pages
        #[option(value = "PAGES", common)]
        nvm: Option<u64>,
        /// exact (default) for u/r, or symbol to leave it free
        unique: Option<Unique>,
        /// Give symbols exact values or definitions: hit=7/10,mig=1/(1+k)
        #[option(value = "SYMBOL=VALUE", common)]
        set: Vec<String>,
        /// Print the chance of a demotion, rather than of a miss
        demoted: bool,
        /// Print the transition table, or in code the chances that it sums to
        #[option(common, excludes = "state")]
        transitions: bool,
        /// A bank to use beside the built-in one
        #[option(value = "FILE")]
        bank: Option<PathBuf>,
        /// The most terms to compute for a state that no bank has [default: 1e8]
        #[option(value = "COUNT")]
        term_limit: Option<u64>,
        /// A parameter of a policy file. Like those above, it sets mig
        parameters: Parameters,
        /// Export
        export: ExportOptions,
    }
}

/// A formula of the chain.
#[derive(Clone, Debug)]
pub struct ChainFormula {
    expression: Option<Expression>,
    text: String,
}

impl ChainFormula {
    /// The formula, to print in any style, unless it was asked for as a table or a derivation.
    pub fn expression(&self) -> Option<&Expression> {
        self.expression.as_ref()
    }

    /// Writes what `tierform formula` prints.
    pub fn write(&self, out: &mut dyn Write) -> Result<()> {
        Ok(out.write_all(self.text.as_bytes())?)
    }

    fn of(study: &Study, expression: Expression, style: &Style) -> Result<Self> {
        let text = study.text_of(expression.clone().render(style)?);
        Ok(Self {
            expression: Some(expression),
            text,
        })
    }
}

enum Mode<'a> {
    State(&'a str),
    Series,
    Transitions,
}

/// Gives one state's formula, every state's as a series, or the chain's transitions.
pub fn formula(request: &FormulaRequest, observer: &dyn Observer) -> Result<Answer<ChainFormula>> {
    run(request, observer, |study| {
        let style = request.export.style(study)?;
        let file = request.chain.as_deref().map(ChainFile::load).transpose()?;
        let stages = request.stages(study, file.as_ref())?;
        match request.mode(study, &style)? {
            Mode::State(state) => {
                let query = request.query(stages, file.as_ref(), state)?;
                request.of_state(study, query, style)
            }
            Mode::Series if request.demoted => {
                if let Origin::Paper(paper) = stages.origin {
                    paper.families.dram.check_demotes()?;
                }
                ChainFormula::of(study, Expression::series_of(stages.demoted()), &style)
            }
            Mode::Series => ChainFormula::of(study, Expression::series_of(stages), &style),
            Mode::Transitions => transitions(study, stages, &style),
        }
    })
}

fn transitions(study: &Study, stages: Stages, style: &Style) -> Result<ChainFormula> {
    let (own, standalone) = (Opt("transitions"), Opt("standalone"));
    let format = match style.target {
        Target::Text => TableFormat::Text,
        Target::Json => TableFormat::Json,
        Target::Latex if style.standalone => {
            return Err(Error::request(format!(
                "{own} is a table; leave out {standalone}"
            )));
        }
        Target::Latex => TableFormat::Latex,
        Target::Prism => return ChainFormula::of(study, Expression::series_of(stages), style),
        _ => return ChainFormula::of(study, Expression::chances_of(&stages), style),
    };
    // Outside LaTeX, the label has had its warning.
    let label = if format == TableFormat::Latex {
        "label"
    } else {
        ""
    };
    study.ignore(
        &format!("form by terms rename {label}"),
        format_args!("on the table of {own}"),
    );
    let is_defined = |name: &&String| stages.settings.definition(name).is_some();
    for name in stages.symbols.iter().filter(is_defined) {
        study.note(format_args!(
            "the table keeps {name}, and has no place for its definition"
        ));
    }
    let mut table = Vec::new();
    write_transitions(&mut table, &stages, format, style.width)?;
    let text = String::from_utf8_lossy(&table).into_owned();
    Ok(ChainFormula {
        expression: None,
        text,
    })
}

impl FormulaRequest {
    fn mode(&self, study: &Study, style: &Style) -> Result<Mode<'_>> {
        let [state, form, transitions, unique] =
            ["state", "form", "transitions", "unique"].map(Opt);
        if let Some(state) = &self.state {
            return Ok(Mode::State(state));
        } else if self.transitions {
            let unused = "dram nvm unique demoted bank term_limit";
            study.ignore(unused, format_args!("with {transitions}"));
            return Ok(Mode::Transitions);
        } else if style.form != Some(Form::Series) {
            return Err(Error::request(format!(
                "give a {state}, or {form} series for every state, or {transitions}"
            )));
        } else if self.unique == Some(Unique::Symbol) {
            return Err(Error::request(format!(
                "the series is for unique = u/r; leave out {unique} symbol"
            )));
        }
        study.ignore(
            "dram nvm bank term_limit",
            format_args!("without a {state}"),
        );
        Ok(Mode::Series)
    }

    /// The paper's chain for the policy, the family or the look of the state.
    fn paper_chain(&self, scheme: Option<Scheme>) -> Result<PaperChain> {
        let Some(scheme) = scheme else {
            let likely = match (&self.state, self.dram.or(self.nvm)) {
                (Some(state), _) if state.split(',').count() == 2 => Family::Single,
                (Some(_), None) => Family::Uniform,
                _ => Family::Ordered,
            };
            return Ok(PaperChain::new(self.family.unwrap_or(likely), false));
        };
        let paper = PaperChain::of(scheme)?;
        if self.family.is_some() && self.family != paper.family() {
            let problem = format!(
                "{scheme} has the chain of {paper}; leave out {}",
                Opt("family")
            );
            return Err(Error::Request(problem));
        }
        Ok(paper)
    }

    /// The chain that is asked for, with its symbols set.
    fn stages(&self, study: &Study, file: Option<&ChainFile>) -> Result<Stages> {
        let [policy, set] = ["policy", "set"].map(Opt);
        let scheme = self.policy.as_ref().map(Choice::scheme).transpose()?;
        let mut own = file.map(ChainFile::symbols).unwrap_or_default();
        let parameters = scheme.iter().flat_map(|scheme| scheme.mig_formula());
        own.extend(
            parameters.flat_map(|mig| Vec::from_iter(mig.variables().map(|name| name.to_string()))),
        );
        let mut settings = Settings::parse(&self.set.join(","), &own)?;
        for stranger in settings.strangers(&own) {
            // One list of values may be meant for several files.
            file.ok_or_else(|| Error::malformed(&stranger))?;
            study.warn(format_args!("a value in {set} has no effect: {stranger}"));
        }
        if let Some(scheme) = scheme {
            self.set_mig(study, scheme, &mut settings)?;
        } else if !self.parameters.0.is_empty() {
            return Err(Error::request(format!(
                "parameters belong to a {policy}; to set a symbol, use {set}"
            )));
        }
        let settings = settings.resolved()?;
        let stages = match file {
            Some(file) => file.stages(settings, self.unique.unwrap_or(Unique::Exact))?,
            None => self.paper_chain(scheme)?.stages(settings),
        };
        stages.settings.check_chances()?;
        let to_nvm = Symbol::ToNvm.name();
        if stages.settings.has(to_nvm) && !stages.symbols.iter().any(|own| own == to_nvm) {
            study.note(format_args!(
                "to_nvm has no effect without a {policy} file that sends faults to NVM"
            ));
        }
        Ok(stages)
    }

    /// Gives `mig` what the policy makes of it with no workload, and says what it did.
    fn set_mig(&self, study: &Study, scheme: Scheme, settings: &mut Settings) -> Result<()> {
        let mut given = Vec::new();
        for (name, text) in &self.parameters.0 {
            let list = List::of_parameter(scheme.parameter(name)?, text)?;
            if list.len() != 1 {
                return Err(Error::request(format!(
                    "a formula takes one value for {name}"
                )));
            }
            given.push((name.as_str(), list.values()[0]));
        }
        let policy = (!given.is_empty())
            .then(|| scheme.policy(&given))
            .transpose()?;
        let mig = Symbol::Mig.name();
        if settings.has(mig) {
            let set = Opt("set");
            policy.inspect(|_| {
                study.note(format_args!(
                    "{set} gives mig, so the parameters have no effect"
                ))
            });
            return Ok(());
        }
        // Without parameters the file's expression keeps them as symbols. With any, all have values.
        let value = |name: &str| policy.and_then(|policy| policy.get(name));
        let stated = (scheme.mig_formula()).filter(|stated| {
            !stated
                .variables()
                .any(|name| value(name).is_some_and(f64::is_infinite))
        });
        if let Some(stated) = stated {
            let leaf = |name: &&str| match value(name) {
                Some(value) => Written::Number(as_written(value)),
                None => Written::symbol(name),
            };
            // A parameter may itself be called mig.
            let definition = Written::of(&Arithmetic::map(&stated, leaf));
            if definition.symbols().any(|name| name == mig) {
                return Ok(());
            }
            study.note(match (definition.exact(), policy) {
                (Some(value), Some(policy)) => format!("mig = {value} under {policy}"),
                _ => format!("mig is the `markov.mig` of {scheme}"),
            });
            settings.suggest(mig, definition);
        } else if let Some(policy) = policy {
            // A P_mig that is the same at both ends and at a share between needs no workload.
            study.note(match [0.0, 0.3, 1.0].map(|writes| chain::mig_of(&policy, writes)) {
                [Ok(reads), Ok(mixed), Ok(writes)] if reads == mixed && mixed == writes => {
                    settings.suggest(mig, Written::Number(as_written(mixed)));
                    format!("mig = {mixed} under {policy}")
                }
                [Ok(reads), Ok(_), Ok(writes)] => format!(
                    "mig stays a symbol: under {policy} it is {} with no writes and {} with only writes",
                    significant(reads, 4),
                    significant(writes, 4)
                ),
                [Err(error), ..] | [_, Err(error), _] | [.., Err(error)] => {
                    format!("mig stays a symbol: {}", error.spelled(study.spelling()))
                }
            });
        }
        Ok(())
    }

    fn query(&self, stages: Stages, file: Option<&ChainFile>, state: &str) -> Result<Query> {
        let size = |tier, given| file.map_or(Ok(given), |file| file.size(tier, given));
        let sizes = Tiers {
            dram: size(Tier::Dram, self.dram)?,
            // Demoted stops short of NVM, whose size then does not matter.
            nvm: size(Tier::Nvm, self.nvm)?.or(self.demoted.then_some(1)),
        };
        let families = match stages.origin {
            Origin::Paper(paper) => paper.families,
            Origin::File(_) => Tiers::both(Family::Ordered),
        };
        let mut state = State::among(families, &stages.title(), state, sizes)?;
        if self.demoted {
            state = state.demoted()?;
        }
        let sizes = Room::new(sizes.dram.unwrap_or(1), sizes.nvm.unwrap_or(1));
        Ok(Query::along(stages.ahead(sizes, state.room), state))
    }

    fn of_state(&self, study: &Study, mut query: Query, mut style: Style) -> Result<ChainFormula> {
        query.unique = self.unique.unwrap_or(Unique::Exact);
        query.term_limit = self.term_limit.unwrap_or(query.term_limit);
        query.cancel = study.cancel.clone();
        // A series with nothing left free is a number, which these two print alone.
        if style.form == Some(Form::Series)
            && matches!(style.target, Target::Text | Target::Sympy)
            && query.is_all_set()
        {
            style.form = None;
        }
        if !style.needs_expansion() {
            study.ignore("bank", "on a formula that is not expanded");
            let text = study.text_of(Expression::render_chain(&query, &style)?);
            return Ok(ChainFormula {
                expression: None,
                text,
            });
        }
        let bank = self.bank.as_ref().map(Bank::open).transpose()?;
        let formula = study.busy("expanding", || bank::formula(&query, bank.as_ref()))?;
        if let Some(why) = bank.and_then(|bank| bank.why_idle()) {
            study.note(why);
        }
        ChainFormula::of(study, formula.into(), &style)
    }
}
