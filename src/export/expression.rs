//! What is exported: a state's polynomial, the chain's series, or a system of equations.

use serde::{Deserialize, Serialize};

use super::language;
use super::polynomial::Polynomial;
use super::series::{self, Series};
use super::style::{Form, Style, Target};
use super::system::System;
use crate::base::escape;
use crate::base::option::Opt;
use crate::chain::{Chain, Formula, Query, Stages, Unique};
use crate::poly::Poly;
use crate::{Error, Result};

/// A formula that is ready to print. Make one from a [`Formula`], or take it from an answer of
/// [`study`](crate::study).
///
/// That of a closed form can be serialised, in a format that has infinite numbers, for the same
/// release to read.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Expression(Content);

#[derive(Clone, Debug, Serialize, Deserialize)]
enum Content {
    System(System),
    #[serde(skip)]
    Polynomial(Polynomial),
    #[serde(skip)]
    Series(Series),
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
    fn from(formula: Formula) -> Self {
        Self(Content::Polynomial(formula.into()))
    }
}

impl From<System> for Expression {
    fn from(system: System) -> Self {
        Self(Content::System(system))
    }
}

impl Expression {
    /// Markov for every state of a chain, as one generating function.
    #[doc(hidden)]
    pub fn series(chain: &Chain) -> Self {
        Self::series_of(chain.stages())
    }

    /// The same for Demoted. It fails for `single`, which has no DRAM.
    #[doc(hidden)]
    pub fn demoted_series(chain: &Chain) -> Result<Self> {
        chain.family.check_demotes()?;
        Ok(Self::series_of(chain.stages().demoted()))
    }

    /// The transition table summed by destination: the chances that an access advances the target.
    #[doc(hidden)]
    pub fn chances(chain: &Chain) -> Self {
        Self::chances_of(&chain.stages())
    }

    pub(crate) fn series_of(stages: Stages) -> Self {
        Self(Content::Series(Series::general(stages)))
    }

    pub(crate) fn chances_of(stages: &Stages) -> Self {
        series::chances(stages).into()
    }

    /// A state's chain without its expansion, for a style that does not
    /// [need one](Style::needs_expansion).
    #[doc(hidden)]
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
    pub fn render(self, style: &Style) -> Result<Rendered> {
        style.check()?;
        match self.0 {
            Content::Polynomial(polynomial) => render_polynomial(polynomial, style),
            Content::Series(series) => render_series(&series, style),
            Content::System(_) if !style.needs_expansion() => Err(has_no_chain()),
            Content::System(system) => render_system(system, style),
        }
    }
}

fn has_no_chain() -> Error {
    let (to, form) = (Opt("to"), Opt("form"));
    Error::request(format!(
        "{to} prism, {form} recurrence and {form} series print a chain, and this formula has none; \
         use them with a state"
    ))
}

fn render_polynomial(mut polynomial: Polynomial, style: &Style) -> Result<Rendered> {
    match &polynomial.query {
        None if !style.needs_expansion() => return Err(has_no_chain()),
        Some(query) if style.form == Some(Form::Series) && style.target != Target::Prism => {
            return render_series(&Series::of(query)?, style);
        }
        _ => {}
    }
    if let Some(most) = style.terms {
        polynomial.cut(most);
    }
    if style.target.is_code() && !polynomial.size().is_finite() {
        return render_overflowing(&polynomial, style);
    }
    if matches!(
        style.target,
        Target::Python | Target::C | Target::Mathematica
    ) {
        polynomial.left.text.clone_from(&polynomial.left.id);
    }
    let names = (polynomial.variables.iter_mut()).chain([&mut polynomial.left]);
    let mut notes = language::spell(names.collect(), style)?;
    let text = language::polynomial(&polynomial, style)?;
    if !style.target.has_comments() {
        notes.extend(polynomial.remarks);
    }
    Ok(Rendered { text, notes })
}

/// Code for a polynomial whose coefficients no float can hold. The series needs none of them.
fn render_overflowing(polynomial: &Polynomial, style: &Style) -> Result<Rendered> {
    let problem = format!(
        "the coefficients of {} overflow a float",
        polynomial.title()
    );
    match &polynomial.query {
        Some(query) if (style.form, style.terms, query.unique) == (None, None, Unique::Exact) => {
            let mut rendered = render_series(&Series::of(query)?, style)?;
            rendered
                .notes
                .push(problem + ", so the code sums its series instead");
            Ok(rendered)
        }
        Some(_) => Err(Error::too_large(format!(
            "{problem}; use {} recurrence",
            Opt("form")
        ))),
        None => Err(Error::too_large(format!(
            "{problem}; use {} sympy",
            Opt("to")
        ))),
    }
}

fn render_series(series: &Series, style: &Style) -> Result<Rendered> {
    if style.target != Target::Prism {
        return render_system(series.system(style), style);
    }
    let mut names = super::polynomial::names(&series.stages);
    let notes = language::spell(names.iter_mut().collect(), style)?;
    let text = language::prism::model(series, Unique::Exact, &names)?;
    Ok(Rendered { text, notes })
}

fn render_system(mut system: System, style: &Style) -> Result<Rendered> {
    if style.terms.is_some() {
        return Err(Error::request(format!(
            "{} cuts an expansion; it would void a closed form's stated error, which {} keeps",
            Opt("terms"),
            Opt("max_terms")
        )));
    }
    system.check()?;
    for remark in &mut system.remarks {
        *remark = style.spelling.apply(remark);
    }
    let mut notes = language::spell(system.names_mut(), style)?;
    notes.extend(system.note_on_sums(style.target)?);
    let text = language::system(&system, style);
    if !style.target.has_comments() {
        notes.extend(system.remarks.iter().map(|text| escape::one_line(text)));
    }
    Ok(Rendered { text, notes })
}
