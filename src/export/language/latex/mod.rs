//! LaTeX that needs amsmath alone, in the paper's notation.

mod lines;
mod polynomial;
mod system;
mod tree;
mod width;

pub use polynomial::inline;
pub(super) use polynomial::polynomial;
pub(super) use system::system;

use super::comments;
use crate::export::Style;
use crate::export::system::Name;
use crate::export::tokens::Magnitude;

/// A longer number is written on the line, in groups of this many digits.
const MOST_DIGITS: usize = 28;

/// Any text, as LaTeX that prints it.
pub fn escaped(text: &str) -> String {
    let escape = |letter: char| match letter {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{letter}"),
        '\\' => "\\textbackslash{}".to_owned(),
        '~' => "\\textasciitilde{}".to_owned(),
        '^' => "\\textasciicircum{}".to_owned(),
        '<' => "\\textless{}".to_owned(),
        '>' => "\\textgreater{}".to_owned(),
        '|' => "\\textbar{}".to_owned(),
        '"' => "\\texttt{\\char34}".to_owned(),
        // After a row's end these would be read as its options.
        '[' | '*' | '`' => format!("{{{letter}}}"),
        ' '..='~' | 'À'..='Ï' | 'Ñ'..='Ö' | 'Ø'..='Ý' => letter.to_string(),
        'à'..='ï' | 'ñ'..='ö' | 'ø'..='ý' | 'ß' => letter.to_string(),
        // pdflatex stops at a character that its fonts lack.
        _ => format!("(U+{:04X})", u32::from(letter)),
    };
    text.chars()
        .map(escape)
        .collect::<String>()
        .replace("--", "-{}-")
}

/// A user's mathematics as a group, which then cannot reach what stands around it.
pub(super) fn as_one_symbol(math: &str) -> Result<String, &'static str> {
    const UNBALANCED: &str = "its braces do not balance";
    let (mut letters, mut depth) = (math.chars(), 0u32);
    if !math.is_ascii() {
        return Err("pdflatex sets only ASCII in mathematics; write a command, such as \\mu");
    } else if math.len() > 200 {
        return Err("it is over 200 letters long");
    } else if math.trim_end().ends_with(['^', '_']) && !math.ends_with("\\_") {
        return Err("nothing follows its last `^` or `_`");
    }
    while let Some(letter) = letters.next() {
        match letter {
            '{' => depth += 1,
            '}' => depth = depth.checked_sub(1).ok_or(UNBALANCED)?,
            '\\' if letters.next().is_none_or(|next| next == '\\') => {
                return Err("a backslash must start a command");
            }
            '%' | '&' | '#' | '$' => return Err("write a backslash before `%`, `&`, `#` or `$`"),
            _ => {}
        }
    }
    (depth == 0)
        .then(|| format!("{{{math}}}"))
        .ok_or(UNBALANCED)
}

/// A number in one piece or, if it is very long, in several.
fn number(size: &Magnitude) -> Vec<String> {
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

/// The mathematics under its remarks as comments, or in a whole document that explains its names.
fn document<'a>(
    math: &str,
    names: impl Iterator<Item = &'a Name>,
    remarks: &[String],
    style: &Style,
) -> String {
    if !style.standalone {
        return comments(remarks, "%", "") + math;
    }
    let row = |name: &Name| format!("${}$ & {} \\\\\n", name.latex, escaped(&name.meaning));
    let symbols: String = names.map(row).collect();
    let remarks: String = remarks.iter().map(|text| escaped(text) + "\n\n").collect();
    format!(
        "\\documentclass[twocolumn]{{article}}\n\\usepackage{{amsmath}}\n\\begin{{document}}\n\
         \\sloppy\\noindent\n\\begin{{tabular}}{{@{{}}lp{{0.55\\columnwidth}}@{{}}}}\n\\hline\n\
         Symbol & Meaning \\\\\n\\hline\n{symbols}\\hline\n\\end{{tabular}}\n{math}{remarks}\\end{{document}}\n"
    )
}
