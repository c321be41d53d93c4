//! The sums for a reader: their equations, what their symbols mean, and the runs by length.

use crate::base::escape;
use crate::export::plot::short_names;
use crate::export::system::{Census, Equation, Math, Name, Rule, Summed, Sums, System};
use crate::export::table::{Cell, Table, TableFormat};

/// Mathematics in text and in LaTeX.
type Spelled = [String; 2];

/// A system whose sums are being written out.
struct Spelling {
    system: System,
}

impl Spelling {
    /// What stands for a piece of mathematics that [`Math`] has no node for.
    fn piece(&mut self, [text, latex]: [impl Into<String>; 2]) -> Math {
        let name = named(
            &format!("piece {}", self.system.symbols.len()),
            [text, latex],
        );
        let piece = Math::name(name.id());
        self.system.symbols.push(name);
        piece
    }

    /// The equations for S. `read` and `write` are the rule's settings.
    fn staying(
        &mut self,
        rule: Rule,
        [read, write]: [&Math; 2],
        spell: &dyn Fn(&Math) -> Spelled,
    ) -> Vec<Equation> {
        let staying = named("S", ["S(i,j)", "S(i,j)"])
            .meaning("the chance that a page is still in NVM after i reads and j writes of a run");
        if rule == Rule::Chances {
            let [i, j] = ["i", "j"].map(|count| self.piece([count, count]));
            let stays = |chance: &Math| Math::from(1) - chance.clone();
            let right = match read == write {
                true => stays(read).pow(i + j),
                false => stays(read).pow(i) * stays(write).pow(j),
            };
            return vec![Equation::step(staying, right)];
        }
        let [[k, k_latex], [l, l_latex]] = [read, write].map(spell);
        let ended = self.piece(["sum(g(i,j)*x^i*y^j)", r"\sum_{i,j} g(i,j) \, x^i y^j"]);
        let started = self.piece([
            "coefficient(1/((1 - x)*(1 - y)*(1 - G)), x^k*y^l)",
            r"[x^k y^l] \, \frac{1}{(1 - x)(1 - y)(1 - G)}",
        ]);
        let left = self.piece([
            format!("V({k} - i,{l} - j)"),
            format!("V({k_latex} - i, {l_latex} - j)"),
        ]);
        let all = self.piece([format!("V({k},{l})"), format!("V({k_latex}, {l_latex})")]);
        let runs = named("V", ["V(k,l)", "V(k,l)"]).meaning(
            "the runs that a page starts in NVM with at most k reads and l writes counted",
        );
        vec![
            Equation::step(
                named("G", ["G", "G"]).meaning("the generating function of a run"),
                ended,
            ),
            Equation::step(runs, started),
            Equation::step(staying, left / all),
        ]
    }

    /// Σ over the phases and the counts, of a weight times a factor.
    fn over_runs(&mut self, weight: &str, [text, latex]: [&str; 2]) -> Math {
        self.piece([
            format!("sum({weight}(phase,i,j)*{text})"),
            format!(r"\sum_{{\varphi,i,j}} {weight}_\varphi(i,j) \, {latex}"),
        ])
    }
}

/// No name of a user's has a hyphen, so its id is free.
fn named(id: &str, [text, latex]: [impl Into<String>; 2]) -> Name {
    let mut name = Name::new(format!("derived-{id}")).latex(latex);
    name.text = text.into();
    name
}

/// The system with equations in place of its sums. `latex` sets an expression on one line.
pub fn spelled_out(system: &System, latex: &dyn Fn(&Math) -> String) -> System {
    let mut shown = Spelling {
        system: system.clone(),
    };
    let first = system
        .equations
        .iter()
        .find_map(|found| found.right.as_summed());
    let (Some(sums), Some((_, [read, write, dram]))) = (&system.sums, first) else {
        return shown.system;
    };
    let spell = |math: &Math| [system.text(math), latex(math)];
    let mut equations = shown.staying(sums.rule, [read, write], &spell);
    let depth = named("theta", ["theta(phase)", r"\theta_\varphi"])
        .meaning("the depth of the LRU stack that DRAM reaches in a phase");
    let in_nvm = shown.piece([
        "sum(o(phase,i,j)*S(i,j))",
        r"\sum_{i,j} o_\varphi(i,j) \, S(i,j)",
    ]);
    equations.push(Equation::step(depth, dram.clone() + in_nvm));
    for equation in &system.equations {
        let mut equation = equation.clone();
        if let Some((sum, _)) = equation.right.as_summed() {
            let mut hits = |weight| shown.over_runs(weight, ["S(i,j)"; 2]);
            equation.right = match (sum, sums.rule) {
                (Summed::NvmReads, _) => hits("r"),
                (Summed::NvmWrites, _) => hits("w"),
                (Summed::Promotions, Rule::Chances) => {
                    // A count that has an equation is called by its name.
                    let mut count = |sum, weight| {
                        let is_own = |found: &&Equation| {
                            found.right.as_summed().is_some_and(|own| own.0 == sum)
                        };
                        let own = system.equations.iter().find(is_own);
                        own.map_or_else(|| hits(weight), |own| Math::name(own.left.id()))
                    };
                    let (reads, writes) =
                        (count(Summed::NvmReads, "r"), count(Summed::NvmWrites, "w"));
                    match read == write {
                        true => read.clone() * (reads + writes),
                        false => read.clone() * reads + write.clone() * writes,
                    }
                }
                (Summed::Promotions, Rule::Thresholds { .. }) => {
                    let falls = [("r", "i + 1,j", "i{+}1,j"), ("w", "i,j + 1", "i,j{+}1")];
                    Math::sum(falls.map(|(weight, text, latex)| {
                        let text = format!("(S(i,j) - S({text}))");
                        shown.over_runs(
                            weight,
                            [&text, &format!(r"\bigl(S(i,j) - S({latex})\bigr)")],
                        )
                    }))
                }
            };
        }
        equations.push(equation);
    }
    shown.system.equations = equations;
    shown.system
}

/// What the weights are, with these spellings of θ, of a phase, and of r, w, o, g, S, i and j.
fn legend(sums: &Sums, [depth, phase, r, w, o, g, s, i, j]: [&str; 9]) -> String {
    let endings = match sums.rule {
        Rule::Thresholds { .. } => {
            format!(" Of all runs, a share {g} end with them and are followed by another.")
        }
        Rule::Chances => String::new(),
    };
    format!(
        "A run is a page's accesses from one reuse at a stack distance of {depth} or more to the \
         next. It starts in NVM, and {s} is the chance that it is still there after {i} reads and \
         {j} writes. In each {phase} of the trace, {r} reads and {w} writes follow those counts, and \
         {o} of the {depth} most recent pages have them.{endings}"
    )
}

/// The table's rows: a label, and then two cells for each depth.
fn rows(sums: &Sums, dash: &str) -> Vec<Vec<String>> {
    let row = |(at, least): (usize, &u64)| {
        let label = match Census::LENGTHS.get(at + 1).map(|next| next - 1) {
            Some(most) if most == *least => least.to_string(),
            Some(most) => format!("{least}{dash}{most}"),
            None => format!("{least}+"),
        };
        let shares = sums.censuses.iter().map(|census| census.shares[at]);
        let cells = shares.flat_map(|shares| [shares.read, shares.write]);
        [label]
            .into_iter()
            .chain(cells.map(|share| format!("{:.1}", 100.0 * share)))
            .collect()
    };
    Census::LENGTHS.iter().enumerate().map(row).collect()
}

/// The legend and the table, between blank lines.
pub fn text_legend(sums: &Sums) -> String {
    let legend = legend(sums, ["theta", "phase", "r", "w", "o", "g", "S", "i", "j"]);
    let headings = (sums.censuses.iter())
        .flat_map(|census| ["reads", "writes"].map(|kind| format!("{kind} at {}", census.depth)));
    let mut table = Vec::new();
    let cells = rows(sums, "-")
        .into_iter()
        .map(|row| row.into_iter().map(Cell::Text).collect());
    // Writing to memory cannot fail.
    let _ = Table::new(
        &mut table,
        TableFormat::Text,
        ["count".to_owned()].into_iter().chain(headings),
    )
    .write_all(cells);
    let runs = (sums.censuses.iter())
        .map(|census| format!("{} runs at theta = {}", census.runs, census.depth));
    format!(
        "\n{}\n\nThe {}, in percent, by their reads and by their writes:\n{}\n",
        legend.replace(". ", ".\n"),
        Vec::from_iter(runs).join(" and the "),
        String::from_utf8_lossy(&table)
    )
}

pub fn latex_legend(sums: &Sums) -> String {
    let symbols = [
        r"$\theta_\varphi$",
        r"phase~$\varphi$",
        r"$r_\varphi$",
        r"$w_\varphi$",
        r"$o_\varphi$",
        "$g$",
        "$S$",
        "$i$",
        "$j$",
    ];
    legend(sums, symbols).replace(". ", ".\n") + "\n"
}

/// Its caption, and its `tabular`.
pub fn latex_table(sums: &Sums) -> [String; 2] {
    let spanning = |text: &dyn Fn(&Census) -> String| {
        let cells = sums
            .censuses
            .iter()
            .map(|census| format!(r" & \multicolumn{{2}}{{c}}{{{}}}", text(census)));
        cells.collect::<String>() + " \\\\\n"
    };
    let rows: String = rows(sums, "--")
        .iter()
        .map(|row| row.join(" & ") + " \\\\\n")
        .collect();
    let caption = format!(
        "The runs of {}, in percent, by their reads and by their writes",
        escape::latex(&short_names(std::slice::from_ref(&sums.trace))[0])
    );
    let tabular = format!(
        "\\begin{{tabular}}{{@{{}}l{}@{{}}}}\n\\hline\ndepth $\\theta${}runs{}\\hline\ncount{} \\\\\n\
         \\hline\n{rows}\\hline\n\\end{{tabular}}\n",
        "rr".repeat(sums.censuses.len()),
        spanning(&|census| format!("{} pages", census.depth)),
        spanning(&|census| census.runs.to_string()),
        " & reads & writes".repeat(sums.censuses.len()),
    );
    [caption, tabular]
}
