//! `tierform formula`

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use tierform::Result;
use tierform::bank::{self, Bank};
use tierform::chain::{self, Chain, DEFAULT_TERM_LIMIT, Family, Query, State, Symbol, Unique};
use tierform::explore::parse_values;
use tierform::export::{
    Expression, Form, Rendered, Style, TableFormat, Target, significant, transitions_of,
};
use tierform::memory::Scheme;

use crate::cli::flags::{ExportFlags, ParameterFlags, bad_call, count, scheme};
use crate::cli::terminal::{say, while_busy};

const EXAMPLE: &str = "Examples:\n  \
    tierform formula --family ordered --form series --to latex\n  \
    tierform formula --family single --state 2,2 --unique symbol --form factored --to latex\n  \
    tierform formula --family ordered --state 6,4,dram,0 --dram 2 --nvm 2 --set hit=7/10,mig=0.1\n  \
    tierform formula --policy mine.toml --transitions";

#[derive(Args)]
#[command(after_help = EXAMPLE)]
pub struct Arguments {
    /// single, ordered or uniform [default: single for R,U; uniform for another state with no
    /// size; else ordered]
    #[arg(long)]
    family: Option<Family>,
    /// A policy's name or file, in place of a family. Its faults to NVM bring the symbol to_nvm
    #[arg(long, value_name = "NAME|FILE")]
    policy: Option<PathBuf>,
    /// R,U for single, and else R,U,dram|nvm,POSITION: R accesses to come, U of them unique.
    /// Without it, --form series is for every state
    #[arg(long)]
    state: Option<String>,
    /// DRAM's size in pages, which gives an ordered state its room
    #[arg(long, value_name = "PAGES", value_parser = count)]
    dram: Option<u64>,
    /// NVM's size in pages
    #[arg(long, value_name = "PAGES", value_parser = count)]
    nvm: Option<u64>,
    /// exact for u/r, or symbol to leave it free
    #[arg(long, default_value = "exact")]
    unique: Unique,
    /// Give symbols values, as fractions or decimals, both read exactly: hit=7/10,mig=0.1
    #[arg(long, value_name = "SYMBOL=VALUE")]
    set: Vec<String>,
    /// Print the chance of a demotion, rather than of a miss
    #[arg(long)]
    demoted: bool,
    /// Print the transition table, or in code the chances that it sums to
    #[arg(long, conflicts_with = "state")]
    transitions: bool,
    /// A bank to use beside the built-in one
    #[arg(long, value_name = "FILE")]
    bank: Option<PathBuf>,
    /// The most terms to compute for a state that no bank has
    #[arg(long, value_name = "COUNT", default_value_t = DEFAULT_TERM_LIMIT, value_parser = count)]
    term_limit: u64,
    #[command(flatten, next_help_heading = "Parameters of --policy, which set mig")]
    parameters: ParameterFlags,
    #[command(flatten)]
    export: ExportFlags,
}

impl Arguments {
    fn chain(&self) -> Result<Chain> {
        let scheme = self.policy.as_deref().map(scheme).transpose()?;
        let likely = match (&self.state, self.dram.or(self.nvm)) {
            (Some(state), _) if state.split(',').count() == 2 => Family::Single,
            (Some(_), None) => Family::Uniform,
            _ => Family::Ordered,
        };
        let mut chain = scheme.map_or(Ok(Chain::new(self.family.unwrap_or(likely))), Chain::of)?;
        chain.values = self.set.join(",").parse()?;
        match (scheme, self.family) {
            (Some(scheme), Some(family)) if family != chain.family => {
                let own = chain.family;
                return bad_call(format!(
                    "{scheme} is of the `{own}` family; leave out --family"
                ));
            }
            (Some(scheme), _) if !self.parameters.0.is_empty() => {
                self.set_mig(scheme, &mut chain)?
            }
            (None, _) if !self.parameters.0.is_empty() => {
                return bad_call("parameters belong to a --policy; to set a symbol, use --set");
            }
            _ => {}
        }
        if chain.values.has(Symbol::ToNvm) && !chain.has_fills {
            say(
                "note",
                &"to_nvm has no effect without a --policy file that sends faults to NVM",
            );
        }
        Ok(chain)
    }

    /// Gives `mig` the P_mig of the policy with the parameters given, if no workload is needed for it.
    fn set_mig(&self, scheme: Scheme, chain: &mut Chain) -> Result<()> {
        let mut settings = Vec::new();
        for (name, text) in &self.parameters.0 {
            match parse_values(scheme.parameter(name)?, text)?[..] {
                [value] => settings.push((name.as_str(), value)),
                _ => return bad_call(format!("a formula takes one value for {name}")),
            }
        }
        let policy = scheme.policy(&settings)?;
        let note = match [0.0, 0.3, 1.0].map(|writes| chain::mig_of(&policy, writes)) {
            _ if chain.values.has(Symbol::Mig) => {
                "--set gives mig, so the parameters have no effect".into()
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
                format!("mig stays a symbol: {error}")
            }
        };
        say("note", &note);
        Ok(())
    }

    fn query(&self, chain: &Chain, state: &str) -> Result<Query> {
        // Demoted stops short of NVM, whose size then does not matter.
        let nvm = self.nvm.or(self.demoted.then_some(1));
        let mut state = State::parse(chain.family, state, self.dram, nvm)?;
        if self.demoted {
            state = state.demoted()?;
        }
        let mut query = chain.query(state);
        query.unique = self.unique;
        query.term_limit = self.term_limit;
        Ok(query)
    }

    fn of_state(&self, query: &Query, mut style: Style) -> Result<Rendered> {
        // A series with nothing left free is a number, which these two print alone.
        if style.form == Some(Form::Series)
            && matches!(style.target, Target::Text | Target::Sympy)
            && query.is_all_set()
        {
            style.form = None;
        }
        if !style.needs_expansion() {
            return Expression::render_chain(query, &style);
        }
        let bank = self.bank.as_ref().map(Bank::open).transpose()?;
        let formula = while_busy("expanding".into(), || bank::formula(query, bank.as_ref()))?;
        Expression::from(formula).render(&style)
    }

    fn of_every_state(&self, chain: &Chain, style: &Style) -> Result<Rendered> {
        if style.form != Some(Form::Series) {
            return bad_call("give a --state, or --form series for every state, or --transitions");
        } else if self.unique != Unique::Exact {
            return bad_call("the series is for unique = u/r; leave out --unique symbol");
        } else if self.dram.or(self.nvm).is_some() {
            say(
                "note",
                &"without a --state the rooms stay symbols, so the sizes have no effect",
            );
        }
        match self.demoted {
            true => Expression::demoted_series(chain)?.render(style),
            false => Expression::series(chain).render(style),
        }
    }

    pub fn run(self, out: &mut dyn Write) -> Result<()> {
        let (style, chain) = (self.export.style()?, self.chain()?);
        let rendered = match (&self.state, style.target) {
            (Some(state), _) => self.of_state(&self.query(&chain, state)?, style)?,
            (None, _) if !self.transitions => self.of_every_state(&chain, &style)?,
            (None, Target::Text) => return transitions_of(out, &chain, TableFormat::Text),
            (None, Target::Json) => return transitions_of(out, &chain, TableFormat::Json),
            (None, Target::Latex) if style.standalone => {
                return bad_call("--transitions is a table; leave out --standalone");
            }
            (None, Target::Latex) => return transitions_of(out, &chain, TableFormat::Latex),
            (None, Target::Prism) => Expression::series(&chain).render(&style)?,
            (None, _) => Expression::chances(&chain).render(&style)?,
        };
        ExportFlags::print(&rendered, out)
    }
}
