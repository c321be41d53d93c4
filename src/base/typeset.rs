//! How wide text is in LaTeX's font, and where its lines break.

use std::ops::Range;

/// Fills each line with as many of `count` words as it `fits`, and with at least one.
pub(crate) fn filled(count: usize, fits: impl Fn(Range<usize>) -> bool) -> Vec<Range<usize>> {
    let mut lines: Vec<Range<usize>> = Vec::new();
    for word in 0..count {
        match lines.last_mut() {
            Some(line) if fits(line.start..word + 1) => line.end += 1,
            _ => lines.push(word..word + 1),
        }
    }
    lines
}

/// [`filled`] for words with blanks between them.
pub(crate) fn wrapped(words: &[&str], fits: impl Fn(&str) -> bool) -> Vec<String> {
    let line = |range: Range<usize>| words[range].join(" ");
    let lines = filled(words.len(), |range| fits(&line(range)));
    lines.into_iter().map(line).collect()
}

/// A letter's width in points in Computer Modern at 10 points, rounded up. Times is narrower.
/// A letter that is not upright is in the italic of mathematics.
pub(crate) fn letter_width(letter: char, is_upright: bool) -> f64 {
    match (letter, is_upright) {
        ('.' | ',' | ':' | ';' | '\'' | '[' | ']', _) | ('i' | 'l', true) => 2.8,
        (' ' | '-', _) | ('f' | 'j', true) => 3.4,
        ('t' | '(' | ')', _) | ('i' | 'l', false) | ('r' | 's' | 'I', true) => 3.9,
        ('c' | 'e' | 'z', true) => 4.5,
        ('b' | 'c' | 'e' | 'o' | 'r' | 's', false) => 4.7,
        ('0'..='9', _) | ('a' | 'g' | 'o', true) => 5.0,
        ('w', _) => 7.4,
        ('m' | '%', true) => 8.4,
        ('m', false) => 8.8,
        ('M', true) | ('H' | 'K' | 'N' | 'X', false) => 9.2,
        ('M' | 'W', _) => 10.8,
        ('A'..='Z', true) => 7.6,
        ('A'..='Z', false) => 8.2,
        ('a'..='z', true) => 5.6,
        ('a'..='z' | '/', _) => 5.7,
        _ => 7.8,
    }
}
