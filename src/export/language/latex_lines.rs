//! Breaking mathematics into lines of a given width, without running TeX.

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

/// The width of a letter in a subscript or a power, against its usual width.
const SCRIPT: f64 = 0.83;

/// The width in points at a 10-point size, erring on the wide side.
pub fn width(math: &str) -> f64 {
    let mut letters = math.chars().peekable();
    // The scale inside each open brace, and that of the next group or letter.
    let (mut scales, mut next, mut total) = (vec![1.0], None, 0.0);
    while let Some(letter) = letters.next() {
        let scale = next.take().unwrap_or(scales[scales.len() - 1]);
        let following = letters.peek().copied();
        let size = match letter {
            '{' => {
                scales.push(scale);
                0.0
            }
            '}' => {
                scales.truncate(scales.len().max(2) - 1);
                // A power stands above the subscript that ends here, and is narrower.
                if scale == SCRIPT && letters.next_if_eq(&'^').is_some() {
                    next = Some(0.0);
                }
                0.0
            }
            '^' | '_' => {
                next = Some(SCRIPT);
                0.6
            }
            '\\' => {
                let name: String =
                    std::iter::from_fn(|| letters.next_if(char::is_ascii_alphabetic)).collect();
                match name.as_str() {
                    "mathrm" | "mathit" | "text" | "bigl" | "bigr" | "big" => 0.7,
                    "ln" | "times" | "approx" | "cdots" => 14.0,
                    "" => letters
                        .next()
                        .map_or(0.0, |symbol| if symbol == ',' { 1.7 } else { 5.0 }),
                    _ => 9.0,
                }
            }
            ' ' => 0.0,
            '+' | '-' | '=' => 13.4,
            'i' | 'l' | 't' | '(' | ')' | '.' => 3.9,
            'b' | 'c' | 'e' | 's' => 4.7,
            'a' | 'd' | 'g' | 'o' | 'p' | 'q' | 'r' | 'v' => 5.3,
            'P' if following == Some('_') => 6.5,
            'P' => 7.9,
            'M' | 'W' => 10.9,
            'm' | 'w' | 'A'..='Z' => 8.8,
            '0'..='9' => 5.0,
            _ => 5.8,
        };
        total += size * scale;
    }
    total
}

/// As [`width`], for text that may be a whole `\frac{..}{..}`, whose parts stand one over the other.
fn atom_width(atom: &Atom) -> f64 {
    match atom.text.split_once("\\frac") {
        Some((sign, parts)) => width(sign) + parts.split("}{").map(width).fold(0.0, f64::max) + 5.0,
        None => width(&atom.text) + 1.7,
    }
}

pub fn total_width(atoms: &[Atom]) -> f64 {
    atoms.iter().map(atom_width).sum()
}

pub fn joined(atoms: &[Atom]) -> String {
    let spaced = atoms.iter().enumerate().map(|(at, atom)| match atom.join {
        Join::Summand if at > 0 => format!(" {}", atom.text),
        Join::Factor if at > 0 => format!(" \\, {}", atom.text),
        _ => atom.text.clone(),
    });
    spaced.collect()
}

/// Fills lines with whole summands, and breaks one only if it is wider than a line.
pub fn lines(atoms: &[Atom], room: f64) -> Vec<String> {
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
