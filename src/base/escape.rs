//! Text from outside, made harmless for the place where it is shown.

/// Text that cannot end its line, reorder it or command a terminal.
pub(crate) fn one_line(text: &str) -> String {
    text.replace(is_harmful, "\u{fffd}")
}

fn is_harmful(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// [`one_line`] for a message, whose further lines are indented and so cannot pass for another.
pub(crate) fn message(text: &str) -> String {
    const BREAK: &str = "\n  ";
    Vec::from_iter(text.split(BREAK).map(one_line)).join(BREAK)
}

/// Any text as a string that C, Python and the Wolfram Language all read.
pub(crate) fn quoted(text: &str) -> String {
    let escaped = one_line(text).replace('\\', "\\\\").replace('"', "\\\"");
    format!("\"{escaped}\"")
}

/// Each remark as a comment line, which nothing in the remark can close or nest.
pub(crate) fn comments(remarks: &[String], open: &str, close: &str) -> String {
    let comment = |remark: &String| {
        let mut text = one_line(remark);
        for mark in [open, close.trim()]
            .into_iter()
            .filter(|_| !close.is_empty())
        {
            text = text.replace(mark, &format!("{} {}", &mark[..1], &mark[1..]));
        }
        format!("{open} {text}{close}\n")
    };
    remarks.iter().map(comment).collect()
}

/// Any text, as LaTeX that prints it.
pub(crate) fn latex(text: &str) -> String {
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

/// Any text, as the content of an XML element or attribute.
pub(crate) fn xml(text: &str) -> String {
    let escape = |letter: char| match letter {
        '&' | '<' | '>' | '"' | '\'' => format!("&#{};", u32::from(letter)),
        // XML allows these in no form.
        _ if letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}') => {
            "\u{fffd}".to_owned()
        }
        _ => letter.to_string(),
    };
    text.chars().map(escape).collect()
}

/// A cell, quoted as RFC 4180 asks. That makes its blanks and line ends harmless, so those stay.
pub(crate) fn csv(cell: &str) -> String {
    let cell = cell.replace(|c| is_harmful(c) && !"\t\r\n".contains(c), "\u{fffd}");
    if cell.contains([',', '"', '\n', '\r']) {
        format!("\"{}\"", cell.replace('"', "\"\""))
    } else {
        cell
    }
}
