//! The names in a formula.

use serde::{Deserialize, Serialize};

use crate::base::escape;
use crate::chain::Symbol;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Name {
    /// What expressions and renamings call it.
    pub(in crate::export) id: String,
    /// How the output spells it, in LaTeX and in any other language.
    pub(in crate::export) latex: String,
    pub(in crate::export) text: String,
    pub(in crate::export) meaning: String,
}

/// A letter or a number is set as mathematics, and a word upright.
fn upright(word: &str) -> String {
    let is_letter = word.len() == 1 && word.chars().all(|c| c.is_ascii_alphabetic());
    if is_letter || word.chars().all(|c| c.is_ascii_digit()) {
        word.to_owned()
    } else if word.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') {
        format!("\\mathrm{{{}}}", escape::latex(word))
    } else {
        format!("\\textup{{{}}}", escape::latex(word))
    }
}

impl Name {
    /// In LaTeX, what follows a lone letter and `_` is a subscript.
    pub fn new(id: impl Into<String>) -> Self {
        let id: String = id.into();
        let latex = match id.split_once('_') {
            Some((letter, index)) if letter.len() == 1 && !index.is_empty() => {
                let parts: Vec<String> = index.split('_').map(upright).collect();
                format!("{}_{{{}}}", upright(letter), parts.join(","))
            }
            _ => upright(&id),
        };
        Self {
            text: id.clone(),
            id,
            latex,
            meaning: String::new(),
        }
    }

    pub fn id(&self) -> &str {
        &self.id
    }

    pub fn latex(mut self, latex: impl Into<String>) -> Self {
        self.latex = latex.into();
        self
    }

    /// For a document's table of symbols.
    pub fn meaning(mut self, meaning: impl Into<String>) -> Self {
        self.meaning = meaning.into();
        self
    }

    /// The left side `Markov`, say, which a renaming calls `markov`.
    pub(in crate::export) fn of_chain(word: &str) -> Self {
        Self {
            id: word.to_lowercase(),
            ..Self::new(word)
        }
    }

    /// The name with arguments after it.
    pub(in crate::export) fn applied_to(&self, arguments: &[String]) -> Self {
        let set: Vec<String> = arguments.iter().map(|word| upright(word)).collect();
        Self {
            text: format!("{}({})", self.text, arguments.join(",")),
            latex: format!("{}({})", self.latex, set.join(",")),
            ..self.clone()
        }
    }

    /// A symbol in the paper's notation, with its word set by `font`.
    pub(in crate::export) fn of_symbol(symbol: Symbol, font: fn(&str) -> String) -> Self {
        let subscript = |word| format!("P_{{{}}}", font(word));
        let latex = match symbol {
            Symbol::Mig => subscript("mig"),
            Symbol::InNvm => subscript("inNVM"),
            Symbol::ToNvm => subscript("toNVM"),
            Symbol::EvictDram => subscript("evictD"),
            Symbol::EvictNvm => subscript("evictN"),
            _ => format!("P({})", font(symbol.name())),
        };
        let name = Self::new(symbol.name());
        name.latex(latex).meaning(symbol.meaning())
    }
}

impl From<Symbol> for Name {
    fn from(symbol: Symbol) -> Self {
        Self::of_symbol(symbol, upright)
    }
}
