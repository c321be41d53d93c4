//! What stands around the mathematics.

use crate::base::escape::{self, comments};
use crate::export::style::Style;
use crate::export::system::Name;

/// The mathematics under its remarks as comments, or in a whole document that explains its names.
pub fn document<'a>(
    math: &str,
    names: impl Iterator<Item = &'a Name>,
    remarks: &[String],
    style: &Style,
) -> String {
    if !style.standalone {
        return comments(remarks, "%", "") + math;
    }
    let row = |name: &Name| format!("${}$ & {} \\\\\n", name.latex, escape::latex(&name.meaning));
    let symbols: String = names.map(row).collect();
    let remarks: String = remarks
        .iter()
        .map(|text| escape::latex(text) + "\n\n")
        .collect();
    format!(
        "\\documentclass[twocolumn]{{article}}\n\\usepackage{{amsmath}}\n\\begin{{document}}\n\
         \\sloppy\\noindent\n\\begin{{tabular}}{{@{{}}lp{{0.55\\columnwidth}}@{{}}}}\n\\hline\n\
         Symbol & Meaning \\\\\n\\hline\n{symbols}\\hline\n\\end{{tabular}}\n{math}{remarks}\\end{{document}}\n"
    )
}
