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
use crate::chain::{self, Chain, Family, State, Symbol, Unique};
use crate::explore::range::List;
use crate::export::{Expression, Form, Style, TableFormat, Target, transitions_of};
use crate::memory::Scheme;
use crate::{Error, Result};

read_from_text!(Family, Unique);

request! {
    /// What [`formula`] takes.
    pub struct FormulaRequest {
        /// single, ordered or uniform [default: single for R,U; uniform for another state with no
        /// size; else ordered]
        #[option(common)]
        family: Option<Family>,
        /// A policy, in place of a family. Its faults to NVM bring the symbol to_nvm
        #[option(value = "NAME|FILE")]
        policy: Option<Choice<Scheme>>,
        /// R,U for single, and else R,U,dram|nvm,POSITION: R accesses to come, U of them unique.
        /// Without it, --form series is for every state
        #[option(common)]
        state: Option<String>,
        /// DRAM's size in pages, which gives an ordered state its room
        #[option(value = "PAGES", common)]
        dram: Option<u64>,
        /// NVM's size in pages
        #[option(value = "PAGES", common)]
        nvm: Option<u64>,
        /// exact (default) for u/r, or symbol to leave it free
        unique: Option<Unique>,
        /// Give symbols values, which are read exactly: hit=7/10,mig=0.1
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
        let (style, chain) = (request.export.style(study)?, request.chain(study)?);
        match request.mode(study, &style)? {
            Mode::State(state) => request.of_state(study, &chain, state, style),
            Mode::Series if request.demoted => {
                ChainFormula::of(study, Expression::demoted_series(&chain)?, &style)
            }
            Mode::Series => ChainFormula::of(study, Expression::series(&chain), &style),
            Mode::Transitions => transitions(study, &chain, &style),
        }
    })
}

fn transitions(study: &Study, chain: &Chain, style: &Style) -> Result<ChainFormula> {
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
        Target::Prism => return ChainFormula::of(study, Expression::series(chain), style),
        _ => return ChainFormula::of(study, Expression::chances(chain), style),
    };
    study.ignore(
        "form by terms rename",
        format_args!("on the table of {own}"),
    );
    let mut table = Vec::new();
    transitions_of(&mut table, chain, format)?;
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

    fn chain(&self, study: &Study) -> Result<Chain> {
        let [family, policy, set] = ["family", "policy", "set"].map(Opt);
        let scheme = self.policy.as_ref().map(Choice::scheme).transpose()?;
        let likely = match (&self.state, self.dram.or(self.nvm)) {
            (Some(state), _) if state.split(',').count() == 2 => Family::Single,
            (Some(_), None) => Family::Uniform,
            _ => Family::Ordered,
        };
        let mut chain = scheme.map_or(Ok(Chain::new(self.family.unwrap_or(likely))), Chain::of)?;
        chain.values = self.set.join(",").parse()?;
        match scheme {
            Some(scheme) if self.family.is_some_and(|given| given != chain.family) => {
                let own = chain.family;
                return Err(Error::request(format!(
                    "{scheme} is of the `{own}` family; leave out {family}"
                )));
            }
            _ if self.parameters.0.is_empty() => {}
            Some(scheme) => study.note(self.set_mig(study, scheme, &mut chain)?),
            None => {
                return Err(Error::request(format!(
                    "parameters belong to a {policy}; to set a symbol, use {set}"
                )));
            }
        }
        if chain.values.has(Symbol::ToNvm) && !chain.has_fills {
            study.note(format_args!(
                "to_nvm has no effect without a {policy} file that sends faults to NVM"
            ));
        }
        Ok(chain)
    }

    /// Gives `mig` the policy's P_mig if no workload is needed for it, and says what it did.
    fn set_mig(&self, study: &Study, scheme: Scheme, chain: &mut Chain) -> Result<String> {
        let mut settings = Vec::new();
        for (name, text) in &self.parameters.0 {
            let list = List::of_parameter(scheme.parameter(name)?, text)?;
            if list.len() != 1 {
                return Err(Error::request(format!(
                    "a formula takes one value for {name}"
                )));
            }
            settings.push((name.as_str(), list.values()[0]));
        }
        let policy = scheme.policy(&settings)?;
        Ok(
            match [0.0, 0.3, 1.0].map(|writes| chain::mig_of(&policy, writes)) {
                _ if chain.values.has(Symbol::Mig) => {
                    format!("{} gives mig, so the parameters have no effect", Opt("set"))
                }
                [Ok(reads), Ok(mixed), Ok(writes)] if reads == mixed && mixed == writes => {
                    chain.values = chain.values.clone().with(Symbol::Mig, mixed)?;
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
            },
        )
    }

    fn of_state(
        &self,
        study: &Study,
        chain: &Chain,
        state: &str,
        mut style: Style,
    ) -> Result<ChainFormula> {
        // Demoted stops short of NVM, whose size then does not matter.
        let nvm = self.nvm.or(self.demoted.then_some(1));
        let mut state = State::parse(chain.family, state, self.dram, nvm)?;
        if self.demoted {
            state = state.demoted()?;
        }
        let mut query = chain.query(state);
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
