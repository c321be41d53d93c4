//! What is exported: a polynomial, or a ratio of two, with names for its variables.

use serde_json::{Map, Value, json};

use super::system::{Name, System};
use super::{Form, Style, Target, language};
use crate::chain::{Formula, Query, Symbol};
use crate::poly::{IntPoly, Poly};
use crate::{Error, Result};

/// What a polynomial's variable is, as a function of a named quantity x.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Transform {
    Identity,
    SquareRoot,
    /// ln(x + this).
    Log(f64),
    /// 1 / (x + this).
    Reciprocal(f64),
}

impl Transform {
    pub fn apply(self, x: f64) -> f64 {
        match self {
            Self::Identity => x,
            Self::SquareRoot => x.sqrt(),
            Self::Log(shift) => libm::log(x + shift),
            Self::Reciprocal(shift) => 1.0 / (x + shift),
        }
    }

    pub fn invert(self, t: f64) -> f64 {
        match self {
            Self::Identity => t,
            Self::SquareRoot => t * t,
            Self::Log(shift) => libm::exp(t) - shift,
            Self::Reciprocal(shift) => 1.0 / t - shift,
        }
    }

    /// x, or x and its shift.
    pub(super) fn argument(self, x: &str) -> String {
        match self {
            Self::Log(shift) | Self::Reciprocal(shift) if shift != 0.0 => format!("{x} + {shift}"),
            _ => x.to_owned(),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Variable {
    pub name: String,
    pub latex: String,
    pub meaning: &'static str,
    pub transform: Transform,
}

impl Variable {
    pub fn threshold() -> Self {
        Self {
            name: "threshold".to_owned(),
            latex: "K".to_owned(),
            meaning: "the NVM hits that a page may take without being promoted",
            transform: Transform::Identity,
        }
    }
}

impl From<Symbol> for Variable {
    fn from(symbol: Symbol) -> Self {
        let latex = match symbol {
            Symbol::Mig => "P_{mig}".to_owned(),
            Symbol::InNvm => "P_{inNVM}".to_owned(),
            Symbol::EvictDram => "P_{evictD}".to_owned(),
            Symbol::EvictNvm => "P_{evictN}".to_owned(),
            _ => format!("P({symbol})"),
        };
        Self {
            name: symbol.name().to_owned(),
            latex,
            meaning: symbol.meaning(),
            transform: Transform::Identity,
        }
    }
}

/// A formula that is ready to print. Make one from a [`Formula`] or a closed form.
#[derive(Clone, Debug)]
pub struct Expression {
    /// What the formula gives, as an identifier.
    pub(crate) name: String,
    /// The same in full, such as `Markov(2,2)`.
    pub(crate) title: String,
    pub(crate) numerator: Poly,
    pub(crate) denominator: Option<Poly>,
    /// By variable number.
    pub(crate) variables: Vec<Variable>,
    /// Whether it is a fit, whose coefficients are decimals.
    pub(crate) is_fitted: bool,
    /// What a reader must know, in sentences and as data.
    pub(crate) remarks: Vec<String>,
    pub(crate) facts: Map<String, Value>,
    /// The state that it belongs to, or the system that is printed in its place.
    pub(crate) query: Option<Source>,
    /// Whether terms were left out.
    pub(crate) is_cut: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Source {
    State(Query),
    System(System),
}

impl From<System> for Expression {
    fn from(system: System) -> Self {
        let (poly, query) = (Poly::default(), None);
        Self {
            query: Some(Source::System(system)),
            ..Formula { poly, query }.into()
        }
    }
}

fn render_system(mut system: System, style: &Style) -> Result<Rendered> {
    if !style.needs_expansion() || style.terms.is_some() {
        return Err(Error::request(
            "a closed form has no chain to print, and no terms to leave out",
        ));
    }
    system.check()?;
    let mut notes = language::spell(system.names_mut(), style)?;
    let (text, holds_remarks) = language::print_system(&system, style);
    if !holds_remarks {
        notes.extend(system.remarks.iter().map(|text| language::one_line(text)));
    }
    Ok(Rendered { text, notes })
}

/// A printed formula.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Rendered {
    /// The output, ending in a newline.
    pub text: String,
    /// What a reader must know and the language had no place for.
    pub notes: Vec<String>,
}

impl From<Formula> for Expression {
    fn from(Formula { poly, query }: Formula) -> Self {
        let state = query.as_ref().map(|query| query.state);
        let facts = query.iter().flat_map(|Query { state, unique, .. }| {
            let facts = [
                ("family", json!(state.family.name())),
                ("r", json!(state.r)),
                ("u", json!(state.u)),
                ("dram_room", json!(state.room.dram)),
                ("nvm_room", json!(state.room.nvm)),
                ("unique", json!(unique.name())),
            ];
            facts.map(|(name, value)| (name.to_owned(), value))
        });
        Self {
            name: state
                .map_or("Miss", |state| state.chain_name())
                .to_lowercase(),
            title: state.map_or("Miss".to_owned(), |state| state.to_string()),
            numerator: poly,
            denominator: None,
            variables: Symbol::ALL.iter().map(|&symbol| symbol.into()).collect(),
            is_fitted: false,
            remarks: Vec::new(),
            facts: facts.collect(),
            query: query.map(Source::State),
            is_cut: false,
        }
    }
}

impl Style {
    /// Whether printing needs the formula's terms, rather than the chain alone.
    pub fn needs_expansion(&self) -> bool {
        self.target != Target::Prism && self.form != Some(Form::Recurrence)
    }

    /// Fails on settings that contradict each other.
    pub fn check(&self) -> Result<()> {
        let is_code = matches!(self.target, Target::C | Target::Python);
        let problem = match self.form {
            _ if self.standalone && self.target != Target::Latex => "--standalone needs --to latex",
            _ if self.terms == Some(0) => "--terms is 0; keep at least 1",
            _ if !(100.0..=1e6).contains(&self.width) => "--width must be at least 100 points",
            _ if self.terms.is_some() && !self.needs_expansion() => {
                "--terms cuts an expansion, and a recurrence or a prism model has none"
            }
            Some(Form::Recurrence) if self.target == Target::Sympy => {
                "a recurrence is many equations and --to sympy is one expression; use --to python"
            }
            Some(Form::Expanded | Form::Factored | Form::Collected) if is_code => {
                "C and Python come in --form horner or recurrence, so that they compile at any length"
            }
            _ => return Ok(()),
        };
        Err(Error::request(problem))
    }
}

impl Expression {
    /// A state's chain without its expansion, for a style that does not
    /// [need one](Style::needs_expansion).
    pub fn render_chain(query: &Query, style: &Style) -> Result<Rendered> {
        let (poly, query) = (Poly::default(), Some(query.clone()));
        if style.needs_expansion() {
            return Err(Error::request(
                "this style prints an expansion; render the formula",
            ));
        }
        Self::from(Formula { poly, query }).render(style)
    }

    /// Prints the formula.
    pub fn render(mut self, style: &Style) -> Result<Rendered> {
        style.check()?;
        if let Some(Source::System(system)) = self.query {
            return render_system(system, style);
        }
        if !style.needs_expansion() && self.query.is_none() {
            return Err(Error::request(
                "--to prism and --form recurrence describe one state's chain; use them with \
                 `tierform formula`",
            ));
        }
        let mut notes = self.rename(style)?;
        if let Some(most) = style.terms {
            self.cut(most)?;
        }
        let (text, holds_remarks) = language::print(&self, style)?;
        notes.extend(self.remarks.into_iter().filter(|_| !holds_remarks));
        Ok(Rendered { text, notes })
    }

    /// The numbers of the variables that occur.
    pub(super) fn used(&self) -> Vec<usize> {
        let occurs = |v: &usize| self.is_fitted || self.polys().any(|poly| poly.degree(*v) > 0);
        (0..self.variables.len()).filter(occurs).collect()
    }

    pub(super) fn state_query(&self) -> Option<&Query> {
        match &self.query {
            Some(Source::State(query)) => Some(query),
            _ => None,
        }
    }

    fn rename(&mut self, style: &Style) -> Result<Vec<String>> {
        let name = |v: &Variable| Name::new(&v.name).latex(&v.latex);
        let mut names: Vec<Name> = self.variables.iter().map(name).collect();
        let notes = language::spell(names.iter_mut().collect(), style)?;
        for (variable, name) in self.variables.iter_mut().zip(names) {
            (variable.name, variable.latex) = (name.text, name.latex);
        }
        Ok(notes)
    }

    fn cut(&mut self, most: usize) -> Result<()> {
        let all = self.numerator.len();
        if self.is_fitted {
            return Err(Error::request(
                "--terms would void a fit's stated error; use --max-terms",
            ));
        } else if all <= most {
            return Ok(());
        }
        let mut terms: Vec<_> = self.numerator.primitive().terms().collect();
        terms.sort_by_key(|term| term.0.degree());
        let (low, high) = (terms[most].0.degree(), terms[all - 1].0.degree());
        terms.truncate(most);
        self.numerator = Poly::from(IntPoly::from_terms(terms)).scaled(self.numerator.factor());
        self.remarks.push(format!(
            "Only {most} of {all} terms are shown: {} more, of degree {low} to {high}, are left \
             out, so this is not the formula's value.",
            all - most
        ));
        self.facts
            .insert("terms_left_out".into(), json!(all - most));
        self.is_cut = true;
        Ok(())
    }
}
