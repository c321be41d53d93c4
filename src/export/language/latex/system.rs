//! A system as numbered, labelled lines, and its constants as a table.

use super::document::document;
use super::lines::{Atom, Join, lines};
use super::number::number;
use super::tree::Setter;
use super::width::{QUAD, width};
use crate::base::escape;
use crate::export::language::derived;
use crate::export::style::Style;
use crate::export::system::{Constants, Equation, System, Validity, Variable};
use crate::export::tokens::Magnitude;

/// An equation's number with the gap before it, in points.
const NUMBER: f64 = 22.0;
/// The gap between a table's columns in points, and its type's width against that at 10 points.
const GAP: f64 = 8.0;
const FOOTNOTE_SIZE: f64 = 0.86;

pub fn system(system: &System, style: &Style) -> String {
    let room = style.width - NUMBER;
    let system = &derived::spelled_out(system, &|math| Setter { system, room }.inline(math));
    let widest_left = system
        .equations
        .iter()
        .map(|found| width(&found.left.latex));
    let widest_left = widest_left.fold(0.0, f64::max);
    // The relations line up, unless the space left of them costs more lines.
    let layouts = [Some(widest_left).filter(|left| *left < room / 2.0), None].map(|left| {
        let rows = |equation| rows(system, equation, left, room);
        system.equations.iter().map(rows).collect::<Vec<_>>()
    });
    let length = |all: &Vec<Vec<String>>| all.concat().join("\\\\").matches("\\\\").count();
    let layout = layouts.into_iter().min_by_key(length).unwrap_or_default();

    let labelled = |(equation, rows): (&Equation, &Vec<String>)| {
        let rows = rows.join(" \\notag \\\\\n");
        format!("{rows} \\label{{{}}}", label(system, equation, style))
    };
    let all: Vec<String> = system.equations.iter().zip(&layout).map(labelled).collect();
    let mut body = format!(
        "\\begin{{align}}\n{}\n\\end{{align}}\n",
        all.join(" \\\\\n")
    );
    if length(&layout) > 12 {
        body = format!("\\begingroup\\allowdisplaybreaks\n{body}\\endgroup\n");
    }
    body.extend(system.sums.iter().map(derived::latex_legend));
    body.extend(system.validity.iter().map(|own| validity(system, own)));
    body.extend((system.constants.iter()).map(|constants| table(system, constants, style)));
    if let Some([caption, tabular]) = system.sums.as_ref().map(derived::latex_table) {
        body += &float(system, style, &caption, &tabular);
    }

    let lefts = system.equations.iter().map(|found| &found.left);
    let names = system.used_symbols().into_iter().chain(system.columns());
    let explained = names.chain(lefts).filter(|name| !name.meaning.is_empty());
    document(&body, explained, &system.remarks, style)
}

/// A sentence to follow the equations.
fn validity(system: &System, validity: &Validity) -> String {
    let range = |variable: &Variable| {
        let [low, high] = variable.range?.map(cell);
        let symbol = system.spelling(&variable.id).latex;
        Some(format!("${low} \\le {symbol} \\le {high}$"))
    };
    let ranges = validity.variables.iter().map(|variable| {
        let symbol = system.spelling(&variable.id).latex;
        range(variable).unwrap_or_else(|| format!("each row's range of ${symbol}$"))
    });
    let (ranges, claim) = (Vec::from_iter(ranges), escape::latex(&validity.claim));
    format!("For {}, {claim}.\n", ranges.join(" and "))
}

fn stem(system: &System, style: &Style) -> String {
    (style.label.clone()).unwrap_or_else(|| format!("eq:{}", key(&system.name)))
}

fn label(system: &System, equation: &Equation, style: &Style) -> String {
    let is_last = (system.equations.last()).is_some_and(|last| last.left == equation.left);
    if system.equations.len() == 1 || (is_last && style.label.is_some()) {
        stem(system, style)
    } else {
        format!("{}:{}", stem(system, style), key(&equation.left.id))
    }
}

fn key(name: &str) -> String {
    name.replace(|c: char| !c.is_ascii_alphanumeric() && c != '_', "-")
}

/// The rows of one equation: after a column of left sides of this width, or else flush left.
fn rows(system: &System, equation: &Equation, column: Option<f64>, room: f64) -> Vec<String> {
    let left = &equation.left.latex;
    let relation = if equation.is_approximate {
        "\\approx"
    } else {
        "="
    };
    let lead = column.unwrap_or(width(left)) + width(relation);
    let (first, later) = (room - lead, room - column.unwrap_or(0.0) - QUAD);
    let room = if column.is_some() { first } else { later };
    let mut atoms = Setter { system, room }.atoms(&equation.right);
    atoms[0].join = Join::Summand;
    atoms.extend(equation.aside.as_ref().map(|aside| Atom {
        text: format!("\\qquad {aside}"),
        join: Join::Summand,
    }));
    let lines = lines(&atoms, first, later);
    let continued = |line: &String| format!("& \\quad {line}");
    let opening = match (column, width(&lines[0]) > first) {
        (Some(_), false) => vec![format!("{left} &{relation} {}", lines[0])],
        (None, false) => vec![format!("& {left} {relation} {}", lines[0])],
        (Some(_), true) => vec![format!("{left} &{relation}"), continued(&lines[0])],
        (None, true) => vec![format!("& {left} {relation}"), continued(&lines[0])],
    };
    let rest = lines[1..].iter().map(continued);
    opening.into_iter().chain(rest).collect()
}

fn cell(value: f64) -> String {
    let sign = if value < 0.0 { "-" } else { "" };
    match value.abs() {
        f64::INFINITY => format!("{sign}\\infty"),
        size => sign.to_owned() + &number(&Magnitude::Decimal(size)).concat(),
    }
}

/// Pads a column of plain decimals with zeros, so that their points line up.
fn aligned(cells: Vec<String>) -> Vec<String> {
    let values: Option<Vec<f64>> = cells.iter().map(|cell| cell.parse().ok()).collect();
    let decimals = |cell: &String| cell.split_once('.').map_or(0, |parts| parts.1.len());
    let most = cells.iter().map(decimals).max().unwrap_or(0);
    values.map_or(cells, |values| {
        values
            .iter()
            .map(|value| format!("{value:.most$}"))
            .collect()
    })
}

/// As many blocks of columns, one under another, as it takes to fit the width.
fn table(system: &System, constants: &Constants, style: &Style) -> String {
    let lines = constants.lines();
    let measured = |cells: Vec<String>| {
        // A sign in front of a number has no space around it.
        let widths = cells
            .iter()
            .map(|cell| width(&cell.replace('-', "A").replace('$', "")));
        (FOOTNOTE_SIZE * widths.fold(0.0, f64::max) + GAP, cells)
    };
    let texts = constants.headings.iter().enumerate().map(|(at, heading)| {
        let cells = lines.iter().map(|line| &line.0[at]);
        measured(
            [heading]
                .into_iter()
                .chain(cells)
                .map(|text| escape::latex(text))
                .collect(),
        )
    });
    let numbers = constants.printed_ids().enumerate().map(|(at, id)| {
        let cells = aligned(lines.iter().map(|line| cell(line.1[at])).collect());
        let cells = [system.spelling(id).latex].into_iter().chain(cells);
        measured(cells.map(|math| format!("${math}$")).collect())
    });
    let (mut texts, mut numbers) = (Vec::from_iter(texts), numbers);
    // Each block repeats the knots too.
    texts.extend(numbers.by_ref().take(constants.along.iter().count()));
    let texts_width: f64 = texts.iter().map(|column| column.0).sum();

    let mut blocks: Vec<Vec<(f64, Vec<String>)>> = Vec::new();
    for column in numbers {
        let room = style.width + GAP - texts_width - column.0;
        match blocks.last_mut() {
            Some(block) if block.iter().map(|c| c.0).sum::<f64>() <= room => block.push(column),
            _ => blocks.push(vec![column]),
        }
    }
    let tabular = |block: &Vec<(f64, Vec<String>)>| {
        let row = |at: usize| {
            let cells: Vec<&str> = texts.iter().chain(block).map(|c| &*c.1[at]).collect();
            cells.join(" & ") + " \\\\\n"
        };
        format!(
            "\\begin{{tabular}}{{@{{}}{}{}@{{}}}}\n\\hline\n{}\\hline\n{}\\hline\n\\end{{tabular}}\n",
            "l".repeat(constants.headings.len()),
            "r".repeat(texts.len() + block.len() - constants.headings.len()),
            row(0),
            (1..=lines.len()).map(row).collect::<String>()
        )
    };
    let tabulars: Vec<String> = blocks.iter().map(tabular).collect();
    let cite = |equation| format!("\\eqref{{{}}}", label(system, equation, style));
    let cited = match &system.equations[..] {
        [first, .., last] => format!("{}--{}", cite(first), cite(last)),
        lone => lone.iter().map(cite).collect(),
    };
    let mut scope = escape::latex(&constants.scope);
    if let Some(id) = &constants.along {
        let symbol = system.spelling(id).latex;
        scope += &format!(". Between two rows, each constant is linear in $\\ln {symbol}$");
    }
    let caption = format!("The constants of {cited}{scope}");
    float(system, style, &caption, &tabulars.join("\\par\\medskip\n"))
}

fn float(system: &System, style: &Style, caption: &str, tabulars: &str) -> String {
    format!(
        "\\begin{{table}}[htb]\n\\caption{{{caption}.}}\\label{{tab:{}}}\n\
         \\smallskip\
         \\centering\\footnotesize\\setlength{{\\tabcolsep}}{{{}pt}}\
         \\renewcommand{{\\arraystretch}}{{1.2}}\n{tabulars}\\end{{table}}\n",
        stem(system, style).trim_start_matches("eq:"),
        GAP / 2.0,
    )
}
