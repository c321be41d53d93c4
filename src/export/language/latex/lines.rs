//! Breaking mathematics into lines of a given width.

use super::width::width;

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
    let (mut lines, mut start, mut lead, mut used) = (Vec::new(), 0, "", 0.0);
    for (at, atom) in atoms.iter().enumerate() {
        let rest = atoms[at + 1..]
            .iter()
            .take_while(|later| later.join != Join::Summand);
        let needed = atom_width(atom)
            + if atom.join == Join::Summand {
                rest.map(atom_width).sum()
            } else {
                0.0
            };
        let ends_broken_summand = !lead.is_empty() && atom.join == Join::Summand;
        let room = if start == 0 { first_room } else { later_room };
        if at > start && (used + needed > room || ends_broken_summand) {
            lines.push(format!("{lead}{}", joined(&atoms[start..at])));
            lead = if atom.join == Join::Factor { TIMES } else { "" };
            (start, used) = (at, width(lead));
        }
        used += atom_width(atom);
    }
    lines.push(format!("{lead}{}", joined(&atoms[start..])));
    lines
}
