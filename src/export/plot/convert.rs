//! PDF and PNG, made from the SVG with the embedded font and no other.

use std::collections::BTreeSet;
use std::fmt::Display;

use foldhash::HashMap;
use pdf_writer::{Content, Finish, Name, Pdf, Rect, Ref, TextStr};
use resvg::{tiny_skia, usvg};

use super::layout::Page;
use super::{svg, text};
use crate::base::output::FIGURE_MARK;
use crate::{Error, Result};

const DOTS_PER_INCH: f64 = 600.0;
/// A larger figure gets fewer dots an inch, to stay within this many.
const MOST_DOTS: f64 = 4e7;

fn failed(error: impl Display) -> Error {
    Error::request(format!("the figure cannot be drawn: {error}; try .svg"))
}

/// The page's drawing, in points. A letter that the font lacks is replaced, with a note.
fn tree(page: &mut Page) -> Result<usvg::Tree> {
    let document = svg::document(page);
    let is_missing = |letter: char| letter != '\n' && !text::is_in_font(letter);
    let missing: BTreeSet<char> = document.chars().filter(|&c| is_missing(c)).collect();
    if !missing.is_empty() {
        let missing: String = missing.into_iter().collect();
        let note = format!("the figure's font lacks `{missing}`; an .svg figure keeps any letter");
        page.notes.push(note);
    }
    let mut options = usvg::Options {
        dpi: 72.0,
        ..usvg::Options::default()
    };
    let fonts = options.fontdb_mut();
    fonts.load_font_data(text::font().to_vec());
    let family = fonts
        .faces()
        .find_map(|face| face.families.first().cloned());
    fonts.set_sans_serif_family(family.ok_or_else(|| failed("it has no font"))?.0);
    usvg::Tree::from_str(&document.replace(is_missing, "\u{fffd}"), &options).map_err(failed)
}

pub fn pdf(page: &mut Page) -> Result<Vec<u8>> {
    let tree = tree(page)?;
    let (drawing, root) = svg2pdf::to_chunk(&tree, Default::default()).map_err(failed)?;
    let mut next = Ref::new(1);
    let [info, catalog, pages, sheet, contents] = [(); 5].map(|()| next.bump());
    let mut numbers = HashMap::default();
    let drawing = drawing.renumber(|old| *numbers.entry(old).or_insert_with(|| next.bump()));

    let mut pdf = Pdf::new();
    // pdflatex warns of a figure whose version is newer than its own 1.5.
    pdf.set_version(1, 5);
    pdf.document_info(info).creator(TextStr(FIGURE_MARK));
    pdf.catalog(catalog).pages(pages);
    pdf.pages(pages).count(1).kids([sheet]);
    let (name, width, height) = (Name(b"Figure"), tree.size().width(), tree.size().height());
    let mut only = pdf.page(sheet);
    only.parent(pages).contents(contents);
    only.media_box(Rect::new(0.0, 0.0, width, height));
    only.resources().x_objects().pair(name, numbers[&root]);
    only.finish();
    let mut content = Content::new();
    content.transform([width, 0.0, 0.0, height, 0.0, 0.0]);
    content.x_object(name);
    pdf.stream(contents, &content.finish());
    pdf.extend(&drawing);
    Ok(pdf.finish())
}

pub fn png(page: &mut Page) -> Result<Vec<u8>> {
    let tree = tree(page)?;
    let zoom = (DOTS_PER_INCH / 72.0).min((MOST_DOTS / (page.width * page.height)).sqrt());
    let [width, height] = [page.width, page.height].map(|side| (side * zoom).round() as u32);
    let mut dots = tiny_skia::Pixmap::new(width, height).ok_or_else(|| failed("it is empty"))?;
    dots.fill(tiny_skia::Color::WHITE);
    let enlarged = tiny_skia::Transform::from_scale(zoom as f32, zoom as f32);
    resvg::render(&tree, enlarged, &mut dots.as_mut());
    let colours = dots.pixels().iter();
    let colours: Vec<u8> = colours
        .flat_map(|p| [p.red(), p.green(), p.blue()])
        .collect();

    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::Default);
    let per_metre = (zoom * 72.0 / 0.0254).round() as u32;
    encoder.set_pixel_dims(Some(png::PixelDimensions {
        xppu: per_metre,
        yppu: per_metre,
        unit: png::Unit::Meter,
    }));
    let written = encoder
        .add_text_chunk("Software".into(), FIGURE_MARK.into())
        .and_then(|()| encoder.write_header())
        .and_then(|mut writer| writer.write_image_data(&colours).and(writer.finish()));
    written.map_err(failed).map(|()| bytes)
}
