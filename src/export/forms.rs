//! The arrangements of a polynomial: expanded, factored, collected and Horner.

use std::ops::Range;

use num_traits::Signed;

use super::polynomial::Polynomial;
use super::style::{Form, Style};
use super::tokens::{Magnitude, Token, opens_sum, push_sign, sign, signed_term_at};
use crate::chain::{Family, PaperChain, Symbol, Tier};
use crate::poly::{IntPoly, Monomial, Poly, Ring, VARIABLES};

/// Every method appends its polynomial as one or more summands.
#[derive(Default)]
pub(super) struct Arranger {
    pub tokens: Vec<Token>,
}

impl Polynomial {
    /// The variables that occur, with the one to collect by first.
    pub(super) fn nesting(&self, style: &Style) -> Vec<usize> {
        let mut order = self.used();
        let first = style.by.unwrap_or(Symbol::Hit).name();
        order.sort_by_key(|&variable| self.variables[variable].id != first);
        order
    }

    /// The polynomial in the style's form.
    pub(super) fn arranged(&self, style: &Style) -> Vec<Token> {
        let (mut arranger, poly) = (Arranger::default(), &self.poly);
        match (style.form, poly.as_constant()) {
            (Some(Form::Factored), None) => arranger.factored(poly, None),
            (Some(Form::Collected), None) => arranger.collected(poly, self.nesting(style)[0]),
            (Some(Form::Horner), None) => arranger.horner(poly, &self.nesting(style)),
            _ => arranger.expanded(poly),
        }
        arranger.tokens
    }
}

/// Some summands of the expanded form of a polynomial other than 0.
pub(super) fn summands(
    poly: &Poly,
    places: Range<usize>,
    opens_sum: bool,
) -> impl Iterator<Item = Token> {
    let term = signed_term_at(poly);
    // The constant goes last, as the paper writes it, unless a minus would then lead.
    let turns = poly.len() > 1 && term(0).2 == Monomial::ONE && !term(1).0;
    places.flat_map(move |place| {
        let (is_negative, size, monomial) = term((place + usize::from(turns)) % poly.len());
        sign(opens_sum && place == 0, is_negative)
            .into_iter()
            .chain([Token::Term(size, monomial)])
    })
}

/// What a formula is likely to be a multiple of: a symbol's complement, or a chance of advancing.
fn likely_factors() -> Vec<IntPoly> {
    let (ordered, free) = (PaperChain::new(Family::Ordered, false), |s: Symbol| {
        IntPoly::variable(s.index())
    });
    let [dram, nvm] = [Tier::Dram, Tier::Nvm].map(|tier| ordered.advance(tier, free));
    let complements = (0..VARIABLES).map(|v| IntPoly::from_int(1).minus(&IntPoly::variable(v)));
    complements
        .chain([dram.unique, dram.repeat, nvm.unique])
        .collect()
}

impl Arranger {
    /// A polynomial as one product.
    pub fn product(poly: &Poly) -> Vec<Token> {
        let mut arranger = Self::default();
        arranger.factored(poly, None);
        arranger.tokens
    }

    pub fn expanded(&mut self, poly: &Poly) {
        if poly.len() == 0 {
            push_sign(&mut self.tokens, false);
            return self
                .tokens
                .push(Token::Term(Magnitude::Small(0, 1), Monomial::ONE));
        }
        let all = summands(poly, 0..poly.len(), opens_sum(&self.tokens));
        self.tokens.extend(all);
    }

    /// One summand: a product of the polynomial's factors, and of `last` if given.
    pub fn factored(&mut self, poly: &Poly, last: Option<Token>) {
        let monomials = poly.primitive().monomials().iter().copied();
        let common = monomials.reduce(Monomial::gcd).unwrap_or_default();
        let lowered = poly
            .primitive()
            .terms()
            .map(|(monomial, c)| (monomial.over(common), c));
        let mut rest = Poly::from(IntPoly::from_terms(lowered));
        let mut factors = Vec::new();
        for factor in likely_factors() {
            let mut power = 0;
            while let Some(quotient) = rest.divided_by(&factor) {
                (rest, power) = (quotient, power + 1);
            }
            factors.extend((power > 0).then(|| (Poly::from(factor), power)));
        }
        factors.extend(rest.as_constant().is_none().then_some((rest, 1)));

        push_sign(&mut self.tokens, poly.factor().is_negative());
        let lead = Token::Term(Magnitude::of(poly.factor()), common);
        if lead != Token::Term(Magnitude::ONE, Monomial::ONE)
            || (factors.is_empty() && last.is_none())
        {
            self.tokens.extend([lead, Token::Times]);
        }
        for (factor, power) in factors {
            self.tokens.push(Token::Open);
            self.expanded(&factor);
            self.tokens.extend([Token::Close(power), Token::Times]);
        }
        match last {
            Some(last) => self.tokens.push(last),
            None => drop(self.tokens.pop()),
        }
    }

    /// Opens the summand variable^exponent·( ... ).
    fn open_multiple(&mut self, variable: usize, exponent: u32) {
        push_sign(&mut self.tokens, false);
        let power = Token::Term(Magnitude::ONE, Monomial::power(variable, exponent));
        self.tokens.extend([power, Token::Times, Token::Open]);
    }

    fn lone_term(&mut self, term: &Poly, variable: usize, exponent: u32) {
        self.expanded(&term.times(&IntPoly::term(Monomial::power(variable, exponent), 1).into()));
    }

    fn collected(&mut self, poly: &Poly, variable: usize) {
        for (exponent, group) in poly.collect(variable) {
            if exponent == 0 || group.len() == 1 {
                self.lone_term(&group, variable, exponent);
            } else {
                self.open_multiple(variable, exponent);
                self.expanded(&group);
                self.tokens.push(Token::Close(1));
            }
        }
    }

    /// It recurses once for each variable, never for each power.
    fn horner(&mut self, poly: &Poly, order: &[usize]) {
        let Some((&variable, later)) = order.split_first().filter(|_| poly.len() > 1) else {
            return self.expanded(poly);
        };
        let (mut groups, mut reached, mut open) =
            (poly.collect(variable).into_iter().peekable(), 0, 0);
        while let Some((exponent, group)) = groups.next() {
            if group.len() == 1 && groups.peek().is_none() {
                self.lone_term(&group, variable, exponent - reached);
                break;
            } else if exponent > reached {
                self.open_multiple(variable, exponent - reached);
                (reached, open) = (exponent, open + 1);
            }
            self.horner(&group, later);
        }
        self.tokens.extend(vec![Token::Close(1); open]);
    }
}
