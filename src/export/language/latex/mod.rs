//! LaTeX that needs amsmath alone, in the paper's notation.

mod lines;
mod system;
mod tree;
mod width;

pub(super) use system::system;

use self::lines::{Atom, Join, joined, lines, total_width};
use self::width::width;
use super::{Body, comments};
use crate::export::system::Name;
use crate::export::tokens::{Magnitude, Token};
use crate::export::{Expression, Style, Transform, Variable};

/// TeX holds a whole display in memory, so a long formula takes several.
const LINES_PER_DISPLAY: usize = 300;
/// A longer number is written on the line, in groups of this many digits.
const MOST_DIGITS: usize = 28;
/// The indent of a continued line, and a margin for error, in points.
const INDENT: f64 = 16.0;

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
        ' '..='~' | 'à'..='ï' | 'ñ'..='ö' | 'ø'..='ý' | 'ß' => letter.to_string(),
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

fn power(variable: &Variable, exponent: u32) -> String {
    let x = variable.transform.argument(&variable.latex);
    let raised = if exponent == 1 {
        String::new()
    } else {
        format!("^{{{exponent}}}")
    };
    match (variable.transform, exponent) {
        (Transform::Identity, _) => x + &raised,
        (Transform::SquareRoot, 2) => x,
        (Transform::SquareRoot, _) if exponent.is_multiple_of(2) => {
            format!("{x}^{{{}}}", exponent / 2)
        }
        (Transform::SquareRoot, _) => format!("{x}^{{{exponent}/2}}"),
        (Transform::Log(0.0), _) => format!("\\ln{raised} {x}"),
        (Transform::Log(_), _) => format!("\\ln{raised}({x})"),
        (Transform::Reciprocal(0.0), _) => format!("{x}^{{-{exponent}}}"),
        (Transform::Reciprocal(_), _) => format!("({x})^{{-{exponent}}}"),
    }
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

fn title(text: &str) -> String {
    format!("\\mathrm{{{}}}", escaped(text))
}

fn atoms(tokens: &[Token], variables: &[Variable]) -> Vec<Atom> {
    // Signs and opening brackets wait for the atom that they belong to.
    let (mut atoms, mut prefix, mut join) = (Vec::new(), String::new(), Join::Summand);
    for token in tokens {
        let mut pieces = Vec::new();
        match token {
            Token::Plus | Token::Minus => {
                prefix += if *token == Token::Plus {
                    "{} + "
                } else {
                    "{} - "
                };
                join = Join::Summand;
            }
            Token::Negate => prefix += "-",
            Token::Open => prefix += "\\bigl(",
            Token::Times => join = Join::Factor,
            Token::Close(1) => pieces.push(("\\bigr)".to_owned(), Join::Tight)),
            Token::Close(exponent) => pieces.push((format!("\\bigr)^{{{exponent}}}"), Join::Tight)),
            Token::State(state) => pieces.push((title(&state.to_string()), join)),
            Token::Term(size, monomial) => {
                if *size != Magnitude::ONE || monomial.0 == 0 {
                    pieces.extend(number(size).into_iter().map(|digits| (digits, Join::Tight)));
                }
                pieces.extend(
                    monomial
                        .powers()
                        .map(|(v, n)| (power(&variables[v], n), Join::Factor)),
                );
                pieces[0].1 = join;
            }
        }
        atoms.extend(pieces.into_iter().map(|(text, join)| Atom {
            text: std::mem::take(&mut prefix) + &text,
            join,
        }));
    }
    atoms
}

/// Mathematics for the middle of a line, without its dollar signs.
pub fn inline(tokens: &[Token], variables: &[Variable]) -> String {
    joined(&atoms(tokens, variables))
}

/// The rows of one equation.
fn equation(left: &str, right: &[Atom], style: &Style) -> Vec<String> {
    if width(left) + total_width(right) <= style.width - INDENT {
        return vec![format!("& {left} {}", joined(right))];
    }
    let continued = lines(right, style.width - INDENT, style.width - INDENT)
        .into_iter()
        .map(|line| format!("& \\quad {line}"));
    [format!("& {left}")].into_iter().chain(continued).collect()
}

fn right_side(expression: &Expression, style: &Style) -> Vec<Atom> {
    let arranged = |poly| expression.arranged(poly, style);
    let mut parts: Vec<_> = expression.polys().map(arranged).collect();
    let atom = |text: String, join| Atom { text, join };
    let mut right = match &mut parts[..] {
        [above, below] => {
            let plain = [&*above, &*below].map(|part| atoms(part, &expression.variables));
            if plain
                .iter()
                .all(|part| total_width(part) <= style.width - 2.0 * INDENT)
            {
                let [above, below] = plain.map(|part| joined(&part));
                return vec![atom(
                    format!("\\dfrac{{{above}}}{{{below}}}"),
                    Join::Summand,
                )];
            }
            let [mut above, mut below] = [above, below].map(|part| {
                part.insert(0, Token::Open);
                part.push(Token::Close(1));
                atoms(part, &expression.variables)
            });
            below[0].text.insert_str(0, "\\big/ ");
            above.append(&mut below);
            above
        }
        parts => atoms(&parts[0], &expression.variables),
    };
    right.extend(
        expression
            .is_cut
            .then(|| atom("{} + \\cdots".to_owned(), Join::Summand)),
    );
    right
}

pub(super) fn print(expression: &Expression, body: &Body, style: &Style) -> String {
    let relation = if expression.is_fitted {
        "\\approx"
    } else {
        "="
    };
    let left = |name: &str| format!("{} {relation}", title(name));
    let rows: Vec<String> = match body {
        Body::Polynomial => equation(
            &left(&expression.title),
            &right_side(expression, style),
            style,
        ),
        Body::Derivation(equations) => equations
            .iter()
            .flat_map(|(state, sum)| {
                equation(
                    &left(&state.to_string()),
                    &atoms(sum, &expression.variables),
                    style,
                )
            })
            .collect(),
    };
    let display = |rows: &[String]| {
        format!(
            "\\begin{{align*}}\n{}\n\\end{{align*}}\n",
            rows.join(" \\\\\n")
        )
    };
    let mut math: String = rows.chunks(LINES_PER_DISPLAY).map(display).collect();
    if rows.len() > 4 {
        math = format!("\\begingroup\\allowdisplaybreaks\n{math}\\endgroup\n");
    }
    let name = |&variable: &usize| {
        let Variable { latex, meaning, .. } = &expression.variables[variable];
        Name::new("").latex(latex).meaning(*meaning)
    };
    let names: Vec<Name> = body.used(expression).iter().map(name).collect();
    document(&math, names.iter(), &expression.remarks, style)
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
