//! Giving a formula's names the spelling that the user asked for and that the language allows.

use super::vocabulary::Vocabulary;
use super::{c, latex, mathematica, prism, python};
use crate::base::escape::one_line;
use crate::base::names::unknown;
use crate::export::style::{Style, Target};
use crate::export::system::Name;
use crate::{Error, Result};

fn is_identifier(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// Applies the style's renamings, and steers clear of the target's reserved names. Returns a note
/// for each name that had to change.
pub fn spell(mut names: Vec<&mut Name>, style: &Style) -> Result<Vec<String>> {
    for (old, new) in &style.renames {
        let Some(name) = names.iter_mut().find(|name| name.id == *old) else {
            let known: Vec<&str> = names.iter().map(|name| &*name.id).collect();
            return Err(Error::Request(unknown("symbol", old, &known)));
        };
        rename(name, new, style.target).map_err(|problem| {
            let (new, target) = (one_line(new), style.target);
            Error::request(format!("`{new}` cannot name {old} in {target}: {problem}"))
        })?;
    }
    for (old, new) in &style.renames {
        let is_twin = |name: &Name| match style.target {
            Target::Latex => name.latex == *new || name.latex == format!("{{{new}}}"),
            _ => name.text == *new,
        };
        if let Some(twin) = names.iter().find(|name| name.id != *old && is_twin(name)) {
            return Err(Error::request(format!(
                "`{new}` cannot name {old} in {}: it names {} too; give an unused identifier",
                style.target, twin.id
            )));
        }
    }
    let vocabulary = match style.target {
        Target::Text | Target::Latex => return Ok(Vec::new()),
        // SymPy has a way to write any name.
        Target::Sympy | Target::Json => Vocabulary::OPEN,
        Target::Python => python::VOCABULARY,
        Target::C => c::VOCABULARY,
        Target::Mathematica => mathematica::VOCABULARY,
        Target::Prism => prism::VOCABULARY,
    };
    Ok(avoid_reserved(names, &vocabulary, style.target))
}

fn rename(name: &mut Name, new: &str, target: Target) -> std::result::Result<(), &'static str> {
    match target {
        _ if new.trim().is_empty() || one_line(new) != new => return Err("give one line of text"),
        Target::Latex => name.latex = latex::as_one_symbol(new)?,
        // Brackets keep an operator in the name from acting on its neighbours.
        Target::Text if new.contains(['+', '-', '*', '/', '^', ' ']) => {
            name.text = format!("({new})")
        }
        Target::Text => name.text = new.to_owned(),
        _ if is_identifier(new) => name.text = new.to_owned(),
        _ => return Err("give an identifier: a letter, and then letters, digits or `_`"),
    }
    Ok(())
}

fn avoid_reserved(mut names: Vec<&mut Name>, words: &Vocabulary, target: Target) -> Vec<String> {
    let as_identifier = |name: &str| match name.replace(|c: char| !c.is_ascii_alphanumeric(), "_") {
        plain if is_identifier(&plain) => (words.respelled)(&plain),
        plain => (words.respelled)(&format!("v{plain}")),
    };
    let mut taken: Vec<String> = names.iter().map(|name| as_identifier(&name.text)).collect();
    let mut notes = Vec::new();
    for (at, name) in names.iter_mut().enumerate() {
        let mut text = taken[at].clone();
        if (words.is_reserved)(&text) || taken[..at].contains(&text) {
            while (words.is_reserved)(&text) || taken.contains(&text) {
                text = (words.avoided)(&text);
            }
            let wanted = &name.text;
            notes.push(format!(
                "`{wanted}` is taken in {target}, so it is written `{text}`"
            ));
        }
        taken[at].clone_from(&text);
        name.text = text;
    }
    notes
}
