//! What there is to print of a polynomial.

use crate::chain::State;
use crate::export::derivation;
use crate::export::polynomial::Polynomial;
use crate::export::system::{Name, System};
use crate::export::tokens::Token;

pub enum Body {
    Expansion,
    /// Each state and its right-hand side. The last is the one asked for.
    Derivation(Vec<(State, Vec<Token>)>),
}

impl Body {
    /// The numbers of the variables that occur.
    pub fn used(&self, polynomial: &Polynomial) -> Vec<usize> {
        match self {
            Self::Expansion => polynomial.used(),
            Self::Derivation(equations) => derivation::used(equations),
        }
    }

    /// The equations of those among them that are defined by expressions.
    pub fn definitions(&self, polynomial: &Polynomial) -> System {
        polynomial.definitions(&self.used(polynomial))
    }

    /// What it is a function of.
    pub fn parameters<'a>(&self, polynomial: &'a Polynomial) -> Vec<&'a Name> {
        polynomial.parameters(&self.used(polynomial))
    }
}
