//! LaTeX that needs amsmath alone, in the paper's notation.

mod document;
mod lines;
mod number;
mod polynomial;
mod system;
mod tree;
mod width;

pub use polynomial::{inline, polynomial};
pub(super) use system::system;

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
