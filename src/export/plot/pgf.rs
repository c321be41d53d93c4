//! A page as a `tikzpicture` for the pgfplots package. The data stays in its own units.

use super::frame::{Area, Frame, LabelledScale, Pen, Stroke};
use super::layout::{COLOUR_BAR, Page, PlacedPanel, TICK};
use super::legend::COLUMN_GAP;
use super::palette::{BAND_OPACITY, Colour, LINE_WIDTH, MARKER_RADIUS, Marker, RAMP, RING_RADIUS};
use super::text::LINE;
use crate::base::escape;
use crate::base::output::FIGURE_MARK;
use crate::{Error, Result};

/// pdflatex's memory holds a picture of about twice as many.
const MOST_SHAPES: usize = 12_000;

/// Signs that figures use, and the letters that papers do, by their names in LaTeX's mathematics.
const SIGNS: &str = "∞infty ×times ±pm ≤leq ≥geq ≈approx ·cdot →to µmu αalpha βbeta γgamma δdelta \
    εvarepsilon ηeta θtheta κkappa λlambda μmu πpi ρrho σsigma τtau φphi ωomega ΔDelta ΣSigma";

pub fn picture(page: &mut Page) -> Result<String> {
    let frames = || page.panels.iter().flat_map(|panel| &panel.frames);
    let dots = frames().flat_map(|f| &f.strokes).map(|s| s.dots.len());
    let shapes: usize = dots.chain(frames().map(|frame| frame.cells.len())).sum();
    if shapes > MOST_SHAPES {
        return Err(Error::too_large(format!(
            "this figure has {shapes} points and cells, too many for TeX's memory; write it as \
             .pdf, or sweep fewer values"
        )));
    }
    // Trimmed, so that the picture keeps its width in any font.
    let mut lines = vec![
        format!("% {FIGURE_MARK}. It needs \\usepackage{{pgfplots}}."),
        format!(
            "\\begin{{tikzpicture}}[trim left=0bp, trim right={}, \
             font=\\fontsize{{8}}{{{LINE}}}\\selectfont]",
            length(page.width)
        ),
        "\\pgfplotsset{compat=1.11}".to_owned(),
        format!("\\path (0,0) {};", spot([page.width, page.height])),
    ];
    for panel in &page.panels {
        if !panel.title.is_empty() {
            lines.push(format!(
                "\\node[anchor=north, align=center, inner sep=1bp] at {} {{{}}};",
                spot([panel.middle, panel.top]),
                text_lines(&panel.title)
            ));
        }
        for (number, frame) in panel.frames.iter().enumerate() {
            lines.extend(axis(frame, (number == 0).then_some(panel)));
        }
    }
    if lines.iter().any(|line| line.contains("(U+")) {
        let note = "letters that pdflatex lacks are written as their codes; .pdf has more of them";
        page.notes.push(note.to_owned());
    }
    Ok(lines.join("\n") + "\n\\end{tikzpicture}%\n")
}

fn length(points: f64) -> String {
    format!("{:.2}bp", points + 0.0)
}

/// A place on the page. TikZ's y grows upward.
fn spot([x, y]: [f64; 2]) -> String {
    format!("({},{})", length(x), length(0.0 - y))
}

/// To eight digits, which is all that pgfplots keeps.
fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.7e}").parse().unwrap_or(value);
    match rounded.abs() {
        0.0 | 1e-4..1e9 => rounded.to_string(),
        _ => format!("{rounded:e}"),
    }
}

fn point(frame: &Frame, [x, y]: [f64; 2]) -> String {
    format!("({},{})", number(x + frame.x.scale.offset), number(y))
}

fn colour(colour: Colour) -> String {
    let [red, green, blue] = colour.channels();
    format!("{{rgb,255:red,{red};green,{green};blue,{blue}}}")
}

/// Plain text, with the signs that figures use as LaTeX knows them.
fn text(plain: &str) -> String {
    const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻";
    let raised = |letter: char| RAISED.chars().position(|known| known == letter);
    let sign = |letter: char| match letter {
        '−' => Some("$-$".to_owned()),
        '–' => Some("--".to_owned()),
        '…' => Some("\\dots".to_owned()),
        _ if letter.is_ascii() => None,
        _ => SIGNS
            .split(' ')
            .find_map(|sign| Some(format!("$\\{}$", sign.strip_prefix(letter)?))),
    };
    let class = |letter: &char| (raised(*letter).is_some(), sign(*letter));
    let run = |run: &[char]| match class(&run[0]) {
        (true, _) => {
            let digits = run.iter().filter_map(|&letter| raised(letter));
            let power: String = digits.map(|at| char::from(b"0123456789-"[at])).collect();
            format!("$^{{{power}}}$")
        }
        (_, Some(sign)) => format!("{{{sign}}}").repeat(run.len()),
        _ => escape::latex(&String::from_iter(run)),
    };
    let letters: Vec<char> = plain.chars().collect();
    let runs = letters.chunk_by(|a, b| class(a) == class(b));
    runs.map(run).collect()
}

fn text_lines(lines: &[String]) -> String {
    let lines: Vec<String> = lines.iter().map(|line| text(line)).collect();
    lines.join("\\\\")
}

/// The options of one axis, `x` or `y`. A colour bar has no ends of its own.
fn labelled(
    side: char,
    labelled: &LabelledScale,
    place: impl Fn(f64) -> f64,
    is_named: bool,
) -> Vec<String> {
    let ticks = &labelled.scale.ticks;
    let values: Vec<String> = ticks.iter().map(|tick| number(place(tick.0))).collect();
    let names = ticks.iter().filter(|_| is_named);
    let names: Vec<String> = names
        .map(|tick| format!("{{{}}},", text(&tick.1)))
        .collect();
    let mut options = vec![if values.is_empty() {
        format!("{side}tick=\\empty")
    } else {
        format!(
            "{side}tick={{{}}}, {side}ticklabels={{{}}}",
            values.join(","),
            names.concat()
        )
    }];
    if !labelled.label.is_empty() {
        options.push(format!("{side}label={{{}}}", text_lines(&labelled.label)));
    }
    options
}

/// An `axis` environment, with the legend of `panel` if there is one.
fn axis(frame: &Frame, panel: Option<&PlacedPanel>) -> Vec<String> {
    let area = frame.area;
    let ticks = format!(
        "tick align=outside, major tick length={}, tick style={{black, thin}}, scaled ticks=false, \
         tick label style={{inner sep=1.5bp, text height=1.5ex}}, \
         label style={{align=center, inner sep=1bp}}",
        length(TICK)
    );
    let mut options = vec![
        format!(
            "at={{{}}}, scale only axis, width={}, height={}",
            spot([area.left, area.bottom]),
            length(area.width()),
            length(area.height())
        ),
        format!("tick pos=left, xminorticks=false, yminorticks=false, {ticks}"),
    ];
    for (side, own, is_named) in [('x', &frame.x, true), ('y', &frame.y, frame.names_y_ticks)] {
        let [low, high] = own.scale.ends.map(|end| number(end + own.scale.offset));
        let mode = if own.scale.is_log { "log" } else { "normal" };
        options.push(format!(
            "{side}mode={mode}, {side}min={low}, {side}max={high}"
        ));
        options.extend(labelled(
            side,
            own,
            |value| value + own.scale.offset,
            is_named,
        ));
    }
    if frame.is_slanted {
        options.push("xticklabel style={rotate=37, anchor=east, yshift=-2bp}".into());
    }
    options.push(match &frame.colour_bar {
        Some(bar) => colour_bar(bar, &ticks),
        // A bar on a logarithmic axis has no foot, and a line on the frame must keep its width.
        None => format!(
            "axis lines*=left, ymajorgrids, grid style={{black!13}}, clip={}",
            frame.strokes.iter().any(|stroke| stroke.pen.is_bar)
        ),
    });
    let legend = panel.filter(|panel| !panel.legend.entries.is_empty());
    options.extend(legend.map(|panel| legend_options(panel, area)));

    let mut lines = vec![format!("\\begin{{axis}}[\n  {}]", options.join(",\n  "))];
    if frame.x.scale.offset != 0.0 {
        lines.push("% Each x is 1 more than its value, so that 0 has a place.".into());
    }
    for (name, pen) in legend.iter().flat_map(|panel| &panel.legend.entries) {
        let mut sample = pen_options(*pen);
        if pen.is_bar {
            let block = "(0bp,-2.8bp) rectangle (9bp,2.8bp)";
            sample = format!("legend image code/.code={{\\draw[{sample}] {block};}}");
        }
        lines.push(format!("\\addlegendimage{{{sample}}}"));
        lines.push(format!("\\addlegendentry{{{}}}", text(name)));
    }
    let drawn = || {
        frame
            .strokes
            .iter()
            .filter(|stroke| !stroke.dots.is_empty())
    };
    if drawn().next().is_none() {
        // An axis with no plot ignores its limits.
        let corner = point(frame, [frame.x.scale.ends[0], frame.y.scale.ends[0]]);
        lines.push(format!(
            "\\addplot[forget plot, draw=none] coordinates {{{corner}}};"
        ));
    }
    for cell in &frame.cells {
        let (fill, from, to) = (
            colour(cell.colour),
            point(frame, cell.from),
            point(frame, cell.to),
        );
        lines.push(format!("\\fill[fill={fill}] {from} rectangle {to};"));
    }
    lines.extend(drawn().filter_map(|stroke| band(frame, stroke)));
    lines.extend(drawn().map(|stroke| plot(frame, stroke)));
    lines.push("\\end{axis}".into());
    for tag in &frame.tags {
        let ([point, middle], radius) = (frame.places_of(tag).map(spot), length(RING_RADIUS));
        lines.push(format!("\\draw[thin] {point} circle ({radius});"));
        lines.push(format!("\\node at {middle} {{{}}};", text(&tag.text)));
    }
    lines
}

/// The bar runs from 0 to 1, and its ticks stand at their shares of the scale.
fn colour_bar(bar: &LabelledScale, ticks: &str) -> String {
    let stop = |[red, green, blue]: [u8; 3]| format!("rgb255=({red},{green},{blue})");
    format!(
        "axis on top, colormap={{shades}}{{{}}},\n  colorbar, point meta min=0, point meta max=1,\n  \
         colorbar shift/.style={{xshift={}}}, colorbar style={{at={{(parent axis.north east)}}, \
         width={}, ytick pos=right, \
         {ticks},\n    {}}}",
        RAMP.map(|shade| stop(shade.channels())).join(" "),
        length(COLOUR_BAR[0]),
        length(COLOUR_BAR[1] - COLOUR_BAR[0]),
        labelled('y', bar, |value| bar.scale.share(value), true).join(",\n    ")
    )
}

fn legend_options(panel: &PlacedPanel, area: Area) -> String {
    format!(
        "legend columns={}, legend cell align=left,\n  \
         legend style={{at={{({:.4},{:.4})}}, anchor=north, draw=none, fill=none, inner sep=0bp, \
         nodes={{inner xsep=1bp, inner ysep=1bp}}, \
         /tikz/every odd column/.append style={{column sep=1.5bp}}, \
         /tikz/every even column/.append style={{column sep={}}}}}",
        panel.legend.columns.len(),
        (panel.middle - area.left) / area.width(),
        (area.bottom - panel.legend_top()) / area.height(),
        length(COLUMN_GAP - 3.0)
    )
}

fn pen_options(pen: Pen) -> String {
    if pen.is_bar {
        return format!("draw=black, thin, fill={}", colour(pen.look.fill()));
    }
    let mut options = vec![format!("color={}", colour(pen.look.colour()))];
    options.push(if pen.has_line {
        format!("line width={LINE_WIDTH}bp, line join=round")
    } else {
        "only marks".to_owned()
    });
    let dashes = pen.look.dashes().chunks(2);
    let dashes: Vec<_> = dashes
        .map(|d| format!("on {}bp off {}bp", d[0], d[1]))
        .collect();
    if pen.has_line && !dashes.is_empty() {
        options.push(format!("dash pattern={}", dashes.join(" ")));
    }
    if pen.has_markers {
        let (mark, size) = match pen.look.marker() {
            Marker::Circle => ("*", 0.9),
            Marker::Triangle => ("triangle*", 1.2),
            Marker::Square => ("square*", 0.8),
            Marker::Diamond => ("diamond*", 1.25),
            Marker::Pentagon => ("pentagon*", 1.05),
        };
        let size = length(size * MARKER_RADIUS);
        options.push(format!(
            "mark={mark}, mark size={size}, mark options={{solid, thin}}"
        ));
    }
    options.join(", ")
}

fn coordinates(points: impl Iterator<Item = String>) -> String {
    let points: Vec<String> = points.collect();
    let rows: Vec<String> = points.chunks(4).map(|row| row.join(" ")).collect();
    format!("coordinates {{\n  {}}}", rows.join("\n  "))
}

fn band(frame: &Frame, stroke: &Stroke) -> Option<String> {
    (stroke.pen.has_line && stroke.has_margins()).then(|| {
        format!(
            "\\addplot[forget plot, draw=none, fill={}, fill opacity={BAND_OPACITY}] {} -- cycle;",
            colour(stroke.pen.look.colour()),
            coordinates(stroke.band().map(|at| point(frame, at)))
        )
    })
}

fn plot(frame: &Frame, stroke: &Stroke) -> String {
    let mut options = format!("forget plot, {}", pen_options(stroke.pen));
    if stroke.pen.is_bar {
        let [low, high] = frame.x.scale.ends;
        let width = length(stroke.bar_width / (high - low) * frame.area.width());
        options += &format!(", ybar, bar width={width}, bar shift=0bp, log origin=infty");
    }
    let points = coordinates(stroke.dots.iter().map(|dot| point(frame, dot.at)));
    let mut lines = vec![format!("\\addplot[{options}] {points};")];
    for dot in stroke.dots.iter().filter(|_| !stroke.pen.has_line) {
        if dot.interval[0] < dot.interval[1] {
            let ends = dot
                .interval
                .map(|end| point(frame, [dot.at[0], end]))
                .join(" ");
            let whisker = "forget plot, black, thin, mark=-, mark size=1.5bp";
            lines.push(format!("\\addplot[{whisker}] coordinates {{{ends}}};"));
        }
    }
    lines.join("\n")
}
