//! Numbers in mathematics.

use crate::export::tokens::Magnitude;

/// A longer number is written on the line, in groups of this many digits.
const MOST_DIGITS: usize = 28;

/// A number in one piece or, if it is very long, in several.
pub fn number(size: &Magnitude) -> Vec<String> {
    let text = size.to_string();
    match (text.split_once('/'), text.split_once('e')) {
        (_, Some(("1", power))) => vec![format!("10^{{{power}}}")],
        (_, Some((digits, power))) => vec![format!("{digits}{{\\times}}10^{{{power}}}")],
        (Some((above, below)), _) if above.len().max(below.len()) <= MOST_DIGITS => {
            vec![format!("\\frac{{{above}}}{{{below}}}")]
        }
        _ => text
            .as_bytes()
            .chunks(MOST_DIGITS)
            .map(|digits| String::from_utf8_lossy(digits).into())
            .collect(),
    }
}
