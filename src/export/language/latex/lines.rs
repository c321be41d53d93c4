//! Breaking mathematics into lines of a given width.

use std::ops::Range;

use super::width::width;
use crate::base::typeset::filled;

/// A piece that is never broken.
pub struct Atom {
    pub text: String,
    pub join: Join,
}

/// How an atom follows the one before it.
#[derive(Clone, Copy, PartialEq)]
pub enum Join {
    /// It starts a summand: the best place for a break.
    Summand,
    /// It multiplies, which a break must spell out.
    Factor,
    /// It closes a bracket or continues a long number.
    Tight,
}

fn atom_width(atom: &Atom) -> f64 {
    let thin_space = if atom.join == Join::Factor { 1.7 } else { 0.0 };
    thin_space + width(&atom.text)
}

pub fn total_width(atoms: &[Atom]) -> f64 {
    atoms.iter().map(atom_width).sum()
}

pub fn joined(atoms: &[Atom]) -> String {
    let spaced = atoms.iter().enumerate().map(|(at, atom)| match atom.join {
        _ if at == 0 => atom.text.clone(),
        // Only an operator that opens a line needs an empty operand before it.
        _ if atom.text.starts_with("{} ") => atom.text[2..].to_owned(),
        Join::Summand => format!(" {}", atom.text),
        Join::Factor => format!(" \\, {}", atom.text),
        Join::Tight => atom.text.clone(),
    });
    spaced.collect()
}

/// Fills lines with whole summands, and breaks one only if it is wider than a line.
pub fn lines(atoms: &[Atom], first_room: f64, later_room: f64) -> Vec<String> {
    const TIMES: &str = "\\quad {} \\times ";
    let lead = |line: &Range<usize>| match atoms.get(line.start) {
        Some(first) if line.start > 0 && first.join == Join::Factor => TIMES,
        _ => "",
    };
    let widths = Vec::from_iter(atoms.iter().map(atom_width));
    let fits = |mut line: Range<usize>| {
        let room = if line.start == 0 {
            first_room
        } else {
            later_room
        };
        if atoms[line.end - 1].join == Join::Summand {
            // The rest of a broken summand keeps its line to itself.
            if !lead(&line).is_empty() {
                return false;
            }
            let later = atoms[line.end..].iter();
            line.end += later.take_while(|atom| atom.join != Join::Summand).count();
        }
        width(lead(&line)) + widths[line].iter().sum::<f64>() <= room
    };
    let text = |line| lead(&line).to_owned() + &joined(&atoms[line]);
    filled(atoms.len(), fits).into_iter().map(text).collect()
}
