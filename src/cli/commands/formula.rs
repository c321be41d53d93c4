//! `tierform formula`

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use tierform::Result;
use tierform::bank::{self, Bank};
use tierform::chain::{DEFAULT_TERM_LIMIT, Family, Query, State, Unique, Values};
use tierform::export::{Expression, TableFormat, Target, transitions};

use crate::cli::flags::{ExportFlags, bad_call, count};
use crate::cli::terminal::while_busy;

const EXAMPLE: &str = "Examples:\n  \
    tierform formula --family single --state 2,2 --unique symbol --form factored --to latex\n  \
    tierform formula --family ordered --state 6,4,dram,0 --dram 2 --nvm 2 --set hit=7/10,mig=0.1";

#[derive(Args)]
#[command(after_help = EXAMPLE)]
pub struct Arguments {
    /// single, ordered or uniform [default: single for R,U; ordered if a size is given; else
    /// uniform]
    #[arg(long)]
    family: Option<Family>,
    /// R,U for single, and else R,U,dram|nvm,POSITION: R accesses to come, U of them unique
    #[arg(long, required_unless_present = "transitions")]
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
    /// Print the transition table, --to text, latex or json
    #[arg(long, conflicts_with = "state")]
    transitions: bool,
    /// A bank to use beside the built-in one
    #[arg(long, value_name = "FILE")]
    bank: Option<PathBuf>,
    /// The most terms to compute for a state that no bank has
    #[arg(long, value_name = "COUNT", default_value_t = DEFAULT_TERM_LIMIT, value_parser = count)]
    term_limit: u64,
    #[command(flatten)]
    export: ExportFlags,
}

impl Arguments {
    fn query(&self, state: &str) -> Result<Query> {
        let family = self.family.unwrap_or(match self.dram.or(self.nvm) {
            _ if state.split(',').count() == 2 => Family::Single,
            Some(_) => Family::Ordered,
            None => Family::Uniform,
        });
        // Demoted stops short of NVM, whose size then does not matter.
        let state = State::parse(
            family,
            state,
            self.dram,
            self.nvm.or(self.demoted.then_some(1)),
        )?;
        let mut query = Query::new(if self.demoted {
            state.demoted()?
        } else {
            state
        });
        query.unique = self.unique;
        query.values = self.set.join(",").parse::<Values>()?;
        query.term_limit = self.term_limit;
        Ok(query)
    }

    pub fn run(self, out: &mut dyn Write) -> Result<()> {
        let style = self.export.style()?;
        let Some(state) = &self.state else {
            let format = match style.target {
                Target::Text => TableFormat::Text,
                Target::Latex if !style.standalone => TableFormat::Latex,
                Target::Json => TableFormat::Json,
                _ => {
                    return bad_call(
                        "--transitions is a table: give --to text, latex or json, without --standalone",
                    );
                }
            };
            return transitions(out, self.family.unwrap_or(Family::Ordered), format);
        };
        let query = self.query(state)?;
        let rendered = if style.needs_expansion() {
            let bank = self.bank.map(Bank::open).transpose()?;
            let formula = while_busy("expanding".into(), || bank::formula(&query, bank.as_ref()))?;
            Expression::from(formula).render(&style)?
        } else {
            Expression::render_chain(&query, &style)?
        };
        ExportFlags::print(&rendered, out)
    }
}
