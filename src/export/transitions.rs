//! The transition table itself, or the table of a chain file's stages.

use std::io::Write;

use super::forms::Arranger;
use super::language::{latex, text};
use super::polynomial::names;
use super::style::Style;
use super::system::Name;
use super::table::{Cell, Table, TableFormat};
use crate::Result;
use crate::base::escape;
use crate::chain::{
    Chain, Family, Listed, Origin, Outcome, PaperChain, Stages, Symbol, TRANSITIONS, Tier,
    Transition,
};
use crate::poly::{Poly, Ring};

/// The transition that stops the chain, wherever the target is.
const STOPS: u8 = 10;
/// The gap between two columns in LaTeX, and the width of the numbers, in points.
const GAP: f64 = 4.0;
const NUMBERS: f64 = 10.0;
/// Below this width in points, three columns could not each hold a symbol, and one holds them all.
const NARROW: f64 = 200.0;

/// What one kind of access can do. The first three cells say where the target is.
struct TableLine([Cell; 6]);

/// Writes the paper's transitions 1 to 17: each event's chance, and the chance that it advances
/// the target page. The chain's values are substituted.
pub fn transitions_of(out: &mut dyn Write, chain: &Chain, format: TableFormat) -> Result<()> {
    write_transitions(out, &chain.stages(), format, Style::default().width)
}

/// The same for any chain. LaTeX fits a line of `width` points.
pub(crate) fn write_transitions(
    out: &mut dyn Write,
    stages: &Stages,
    format: TableFormat,
    width: f64,
) -> Result<()> {
    let (variables, left) = (names(stages), Name::of_chain("Markov"));
    let math = |chance: &Poly| {
        let tokens = Arranger::product(chance);
        Cell::Math(
            text::inline(&tokens, &variables, &left),
            latex::inline(&tokens, &variables, &left),
        )
    };
    let (columns, rows) = match stages.origin {
        Origin::Paper(paper) => (
            [
                "transition",
                "target",
                "access",
                "event",
                "chance",
                "advance",
            ],
            of_paper(paper, stages, math),
        ),
        Origin::File(_) => (
            ["stage", "target", "access", "room", "on", "out"],
            of_file(stages, math),
        ),
    };
    match format {
        TableFormat::Latex => Ok(out.write_all(in_latex(columns, &rows, width).as_bytes())?),
        _ => Table::new(out, format, columns).write_all(rows.into_iter().map(|row| row.0.into())),
    }
}

fn of_paper(paper: PaperChain, stages: &Stages, math: impl Fn(&Poly) -> Cell) -> Vec<TableLine> {
    let value = paper.valued(|symbol: Symbol| stages.value(symbol.name()));
    let has_dram = paper.family() != Some(Family::Single);
    let row = |row: &Transition| {
        let (access, weight) = match row.is_unique {
            true => ("unique", value(Symbol::Unique)),
            false => ("repeat", Poly::from_int(1).minus(&value(Symbol::Unique))),
        };
        let (access, chance, advance) = match row.outcome {
            Outcome::Rule(result) => (
                Cell::Null,
                Cell::Null,
                Cell::Text(format!("gives {result}")),
            ),
            Outcome::Folded(into) => (
                access.into(),
                math(&Poly::default()),
                Cell::Text(format!("folded into {into}")),
            ),
            _ => (
                access.into(),
                math(&weight.times(&row.chance(&value))),
                math(&row.advance(row.target.of(paper.families), &value)),
            ),
        };
        let target = if row.number == STOPS {
            "any"
        } else {
            row.target.name()
        };
        let number = u64::from(row.number).into();
        TableLine([
            number,
            target.into(),
            access,
            row.event.into(),
            chance,
            advance,
        ])
    };
    (TRANSITIONS.iter())
        .filter(|row| paper.has_fills || !row.is_fill())
        .filter(|row| has_dram || row.target == Tier::Nvm || row.number == STOPS)
        .map(row)
        .collect()
}

fn of_file(stages: &Stages, math: impl Fn(&Poly) -> Cell) -> Vec<TableLine> {
    let (course, zero, mut rows) = (stages.course(), Poly::default(), Vec::new());
    for (
        Listed {
            rest_beside,
            number,
            ..
        },
        stage,
    ) in stages.list.iter().zip(&course.0)
    {
        for (kind, access) in ["unique", "repeat"].into_iter().enumerate() {
            rows.push(TableLine([
                (number.unwrap_or(1) as u64).into(),
                stage.tier.name().into(),
                access.into(),
                Cell::Text(rest_beside.map_or(stage.room.to_string(), |_| "rest".to_owned())),
                math(stage.on.each()[kind]),
                math(stage.out.as_ref().map_or(&zero, |out| out.each()[kind])),
            ]));
        }
    }
    rows
}

/// A booktabs table whose cells wrap. The target and the access head each group of rows, and so
/// need no columns.
fn in_latex(columns: [&str; 6], rows: &[TableLine], width: f64) -> String {
    let cell = |cell: &Cell| match cell {
        // TeX would break a formula only after a sign.
        Cell::Math(_, math) => format!("${}$", math.replace("\\, ", "\\,\\allowbreak ")),
        Cell::Null => "--".to_owned(),
        _ => escape::latex(&cell.for_people()),
    };
    // The paper's rows have words first, and a file's only a room.
    let shares: &[f64] = match columns[3] {
        _ if width < NARROW => &[1.0],
        "room" => &[0.12, 0.5, 0.38],
        _ => &[0.27, 0.48, 0.25],
    };
    let room = width - NUMBERS - GAP * shares.len() as f64;
    let widths = shares
        .iter()
        .map(|share| format!("p{{{}pt}}", (share * room).floor()));
    let line = |number: String, cells: [String; 3]| {
        let gap = if shares.len() == 1 {
            " \\newline "
        } else {
            " & \\raggedright "
        };
        format!(
            "{number} & \\raggedright {} \\tabularnewline\n",
            cells.join(gap)
        )
    };
    let mut text = format!(
        "\\begingroup\\footnotesize\\setlength{{\\tabcolsep}}{{{}pt}}\\noindent\n\
         \\begin{{tabular}}{{@{{}}r{}@{{}}}}\n\\toprule\n{}",
        GAP / 2.0,
        widths.collect::<String>(),
        line(String::new(), [3, 4, 5].map(|at| columns[at].to_owned()))
    );
    for group in rows.chunk_by(|a, b| a.0[1..3] == b.0[1..3]) {
        let named = group[0].0[1..3].iter().filter(|own| **own != Cell::Null);
        let heading = Vec::from_iter(named.map(cell)).join(", ");
        let span = shares.len() + 1;
        text +=
            &format!("\\midrule\n\\multicolumn{{{span}}}{{@{{}}l}}{{\\emph{{{heading}}}}} \\\\\n");
        for TableLine([number, _, _, cells @ ..]) in group {
            text += &line(cell(number), cells.each_ref().map(cell));
        }
    }
    text + "\\bottomrule\n\\end{tabular}\\endgroup\n"
}
