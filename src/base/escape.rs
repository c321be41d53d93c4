//! Text from outside, made harmless for the place where it is shown.

/// Text that cannot end its line, reorder it or command a terminal.
pub(crate) fn one_line(text: &str) -> String {
    let is_layout = |c| matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.replace(|c: char| c.is_control() || is_layout(c), "\u{fffd}")
}

/// The same for a message, whose further lines are indented and so cannot pass for another.
pub(crate) fn message(text: &str) -> String {
    const BREAK: &str = "\n  ";
    Vec::from_iter(text.split(BREAK).map(one_line)).join(BREAK)
}
