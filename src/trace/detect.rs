//! Which format a file is in, judged from its first lines.

use super::fields::{after_0x, content, hex, mark, spreadsheet_damage};
use super::formats::{Format, Parser, champsim, csv};
use super::sink::{DeviceIds, Found};
use super::{TraceOptions, fields};
use crate::base::text::excerpt;

/// Lines to judge before a clear leader may win. A tie is judged to the end of the sample.
const ENOUGH_LINES: usize = 1000;
/// The most titles and headers that may stand above the first record.
pub(super) const MAX_TITLES: usize = 8;

/// The lines of a sample that hold anything, numbered from 1.
pub(super) fn lines(sample: &[u8]) -> impl Iterator<Item = (usize, &[u8])> + Clone {
    let all = sample.split(|&byte| byte == b'\n').map(content);
    (1..).zip(all).filter(|(_, line)| !line.is_empty())
}

/// Whether a line that is no record reads as a title or a header rather than a broken record.
pub(super) fn is_title(line: &[u8]) -> bool {
    let split = line.split(|byte| b" \t,;|\"".contains(byte));
    let words: Vec<&[u8]> = split.filter(|word| !word.is_empty()).collect();
    let is_number = |word: &&[u8]| hex(word).is_ok() || fields::time(word).is_ok();
    let is_mark = |word: &&[u8]| mark(word).is_ok();
    let is_prose = |word: &&&[u8]| word.len() > 2 && !is_number(word) && !is_mark(word);
    let numbers = words.iter().copied().filter(is_number).count();
    let prose_needed = 1 + usize::from(words.first().is_some_and(is_number));
    let prose_needed = prose_needed.max(numbers.saturating_sub(1));
    let marked = words.iter().any(is_mark) && words.iter().any(is_number)
        || words
            .last()
            .is_some_and(|last| last.len() == 1 && is_mark(last));
    let has_address = |word: &&[u8]| after_0x(word).is_some();
    words.iter().filter(is_prose).count() >= prose_needed
        && !marked
        && !words.iter().any(has_address)
}

/// The text formats that fit the most lines, and whether that is most of the lines judged.
pub(super) fn best_fits(sample: &[u8]) -> (Vec<Format>, bool) {
    let mut scores: Vec<(Format, Parser, usize)> = Format::ALL
        .iter()
        .filter_map(|&format| Some((format, Parser::Fixed(format.grammar()?), 0)))
        .collect();
    let (mut fields, mut devices) = (Vec::new(), DeviceIds::default());
    let (mut judged, mut best) = (0, 0);
    for (_, line) in lines(sample) {
        for (_, parser, score) in &mut scores {
            let found = parser.parse(line, &mut fields, &mut devices);
            let fits = !matches!(found, Err(_) | Ok(Found::Foreign));
            *score += usize::from(fits && parser.is_typical(&fields));
            best = best.max(*score);
        }
        judged += 1;
        if judged >= ENOUGH_LINES {
            scores.retain(|(.., score)| *score == best);
            if scores.len() == 1 || best == 0 {
                break;
            }
        }
    }
    let leaders = scores
        .iter()
        .filter(|(.., score)| best > 0 && *score == best);
    let mut formats: Vec<Format> = leaders.map(|(format, ..)| *format).collect();
    // Every USIMM line is also an NVMain line with the same meaning.
    if formats.contains(&Format::Usimm) {
        formats.retain(|format| *format != Format::Nvmain);
    }
    let convincing = best * 2 >= judged || formats == [Format::Lackey];
    (formats, convincing)
}

/// Whether a sample has more control bytes than text would.
pub(super) fn is_binary(sample: &[u8]) -> bool {
    let head = &sample[..sample.len().min(4096)];
    head.iter().filter(|&&byte| byte < 9).count() * 50 > head.len()
}

/// The format of a sample, or the line at fault and what is wrong.
pub(super) fn detect(
    sample: &[u8],
    options: &TraceOptions,
) -> Result<Format, (Option<usize>, String)> {
    if is_binary(sample) {
        return champsim::detect(sample).ok_or_else(|| {
            let problem = "this is binary data in no known format; if it is a ChampSim trace, \
                           pass --format champsim";
            (None, problem.to_owned())
        });
    }
    let (fits, convincing) = best_fits(sample);
    // A table's header says more than its rows' shape does, unless they have a format's own words.
    let has_own_words = |format: &Format| {
        use Format::{Dramsim, Lackey, Msr, Ramulator2};
        matches!(format, Dramsim | Lackey | Msr | Ramulator2)
    };
    let yields = !convincing || !fits.iter().any(has_own_words);
    match fits[..] {
        _ if yields && csv::has_header(sample) => Ok(Format::Csv),
        [format] if convincing || !options.skip_bad_lines => Ok(format),
        [_, _, ..] if convincing => {
            let names: Vec<&str> = fits.iter().map(|format| format.name()).collect();
            let problem = format!(
                "this fits both `{}`, which read it differently; choose with --format {}",
                names.join("` and `"),
                names.join(" or --format ")
            );
            Err((None, problem))
        }
        _ => Err(nothing_fits(sample)),
    }
}

fn nothing_fits(sample: &[u8]) -> (Option<usize>, String) {
    let suspect = lines(sample).find(|(_, line)| !is_title(line));
    let (number, line) = suspect.or(lines(sample).next()).unwrap_or_default();
    let mut cells = Vec::new();
    fields::Separator::of(line).split(line, &mut cells);
    let damaged = cells
        .iter()
        .find_map(|cell| Some(format!("`{}` {}", excerpt(cell), spreadsheet_damage(cell)?)));
    let cause = match super::formats::ramulator2::coordinates(&cells) {
        Err(fault) => fault.to_string(),
        Ok(()) => damaged.unwrap_or_else(|| {
            let names: Vec<&str> = Format::ALL.iter().map(|format| format.name()).collect();
            format!(
                "this fits no known format; expected a line such as `0x1c40a0c0 R`. Name the \
                 format with --format ({}), or a table's columns with --address-column and \
                 --op-column",
                names.join(", ")
            )
        }),
    };
    (Some(number), format!("`{}`: {cause}", excerpt(line)))
}
