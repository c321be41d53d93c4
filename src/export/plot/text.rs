//! The font, how wide a text is in it, and making names and titles fit.

use std::sync::LazyLock;

use ttf_parser::Face;

use crate::base::typeset;

/// The size of all text, in points. It stays above 7 when a figure shrinks to ACM's column.
pub const FONT_SIZE: f64 = 7.5;
/// From one line of text to the next.
pub const LINE: f64 = 9.5;

/// DejaVu Sans Condensed, under the Bitstream Vera licence, whose text is part of these bytes.
/// It is no narrower than the Helvetica or Times that an SVG viewer or LaTeX will put in its place.
pub fn font() -> &'static [u8] {
    dejavu::sans_condensed::regular()
}

static FACE: LazyLock<Option<Face>> = LazyLock::new(|| Face::parse(font(), 0).ok());

/// In units of the font's size, or `None` if the font lacks the letter.
fn advance(letter: char) -> Option<f64> {
    let face = FACE.as_ref()?;
    let units = face.glyph_hor_advance(face.glyph_index(letter)?)?;
    Some(f64::from(units) / f64::from(face.units_per_em()))
}

#[cfg(feature = "images")]
pub fn is_in_font(letter: char) -> bool {
    advance(letter).is_some()
}

pub fn width(text: &str) -> f64 {
    let advances = text.chars().map(|letter| advance(letter).unwrap_or(1.0));
    FONT_SIZE * advances.sum::<f64>()
}

pub fn widest<'a>(texts: impl IntoIterator<Item = &'a String>) -> f64 {
    texts.into_iter().map(|t| width(t)).fold(0.0, f64::max)
}

/// How many of these letters fit in `room`.
fn fitting(letters: impl Iterator<Item = char>, room: f64) -> usize {
    let mut used = 0.0;
    let fits = |letter: &char| {
        used += FONT_SIZE * advance(*letter).unwrap_or(1.0);
        used <= room
    };
    letters.take_while(fits).count()
}

/// The text, less its middle if that is what it takes to fit. Names tend to differ at their ends.
pub fn shortened(text: &str, room: f64) -> String {
    if width(text) <= room {
        return text.to_owned();
    }
    let half = (room - width("…")) / 2.0;
    let start = text.chars().take(fitting(text.chars(), half));
    let end = text.chars().count() - fitting(text.chars().rev(), half);
    start.chain(['…']).chain(text.chars().skip(end)).collect()
}

/// The text in as few lines as fit, of about equal length. An empty text has no lines.
pub fn wrapped(text: &str, room: f64) -> Vec<String> {
    const MOST_LINES: usize = 4;
    // A line ends after a comma or a colon if it can, and else between words.
    let mut words: Vec<String> = Vec::new();
    let all: Vec<&str> = text.split(' ').filter(|word| !word.is_empty()).collect();
    for phrase in all.split_inclusive(|word| word.ends_with([',', ':'])) {
        match phrase.join(" ") {
            whole if width(&whole) <= room && phrase.len() < all.len() => words.push(whole),
            _ => words.extend(phrase.iter().map(|word| shortened(word, room))),
        }
    }
    let words = Vec::from_iter(words.iter().map(String::as_str));
    let fill = |room: f64| typeset::wrapped(&words, |line| width(line) <= room);
    let mut lines = fill(room);
    if lines.len() > MOST_LINES {
        let rest = lines.split_off(MOST_LINES - 1).join(" ");
        lines.push(shortened(&rest, room));
        return lines;
    }
    let narrower = (10..20).map(|twentieths| fill(room * f64::from(twentieths) / 20.0));
    let mut as_few = narrower.filter(|other| other.len() == lines.len());
    as_few.next().unwrap_or(lines)
}

/// What a reader calls each of these files: no folder and no extension, unless only those tell
/// two apart. Several files that were read as one, `a + b`, are shortened each.
pub(crate) fn short_names(paths: &[impl AsRef<str>]) -> Vec<String> {
    fn bare(file: &str) -> &str {
        const SUFFIXES: &str = "gz xz zst bz2 zip trace profile toml txt csv tsv log out din bin";
        match file.rsplit_once('.') {
            Some((stem, end)) if !stem.is_empty() && SUFFIXES.split(' ').any(|s| s == end) => {
                bare(stem)
            }
            _ => file,
        }
    }
    /// From the stem alone, at detail 0, to the file with ever more of its folders.
    fn name(path: &str, detail: usize) -> String {
        let mut parts = path.rsplit(std::path::is_separator);
        let file = parts.next().unwrap_or(path);
        let file = if detail % 2 == 1 { file } else { bare(file) };
        let folders: Vec<&str> = parts.take(detail / 2).collect();
        match folders.last() {
            Some(folder) if !folder.is_empty() => format!("{file} ({folder})"),
            _ => file.to_owned(),
        }
    }
    let joint = |path: &str, detail| {
        let names: Vec<String> = path.split(" + ").map(|p| name(p, detail)).collect();
        names.join(" + ")
    };
    let paths: Vec<&str> = paths.iter().map(AsRef::as_ref).collect();
    let shortest = |path: &&str| {
        let is_rival = |other: &&&str| *other != path && joint(other, 0) == joint(path, 0);
        let rivals: Vec<_> = paths.iter().filter(is_rival).collect();
        let is_distinct = |&d: &usize| rivals.iter().all(|r| joint(r, d) != joint(path, d));
        (0..32)
            .find(is_distinct)
            .map_or_else(|| (*path).to_owned(), |detail| joint(path, detail))
    };
    paths.iter().map(shortest).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_lose_folders_and_extensions_but_stay_distinct() {
        let paths = [
            "/x/429.mcf.trace.xz",
            "old/run/a.gz",
            "new/run/a.gz",
            "b.csv",
            "b.txt",
        ];
        let expected = ["429.mcf", "a (old)", "a (new)", "b.csv", "b.txt"];
        assert_eq!(short_names(&paths), expected);
        assert_eq!(short_names(&["t/a.trace + t/b.trace"]), ["a + b"]);
    }

    #[test]
    fn no_line_is_wider_than_its_room() {
        let text = "a few words, an_unbreakable_name_that_is_far_too_long_for_a_line ".repeat(9);
        for room in [30.0, 80.0, 240.0] {
            assert!(widest(&wrapped(&text, room)) <= room);
        }
        assert_eq!(wrapped("two words", 240.0), ["two words"]);
    }
}
