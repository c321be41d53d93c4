//! A figure, and the files that it becomes.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::chart::Panel;
use super::layout::Page;
use super::style::{FigureFormat, FigureStyle};
use super::{pgf, svg};
use crate::Result;
use crate::base::atomic::write_whole;

/// One or more plots, one above the other.
///
/// ```
/// use tierform::export::{Figure, FigureFormat, FigureStyle};
/// use tierform::memory::PageSize;
/// use tierform::profile::Profiler;
///
/// let mut profiler = Profiler::new(PageSize::default());
/// for page in (0..100).cycle().take(1000) {
///     profiler.access(page * 4096, false)?;
/// }
/// let mut style = FigureStyle::default();
/// style.title = Some("A loop".into());
/// style.size = "8cm x 5cm".parse()?;
/// let figure = Figure::miss_ratio_curve("loop", &profiler.finish()?);
/// assert!(figure.render(FigureFormat::Svg, &style)?.bytes.ends_with(b"</svg>\n"));
/// # Ok::<(), tierform::Error>(())
/// ```
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Figure(pub(crate) Vec<Panel>);

/// A figure in some format.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Image {
    /// The whole file.
    pub bytes: Vec<u8>,
    /// What could not be shown as asked.
    pub notes: Vec<String>,
}

impl Image {
    /// Writes it to a file, whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        write_whole(path, |out| Ok(out.write_all(&self.bytes)?))
    }
}

impl Figure {
    /// The SVG document, in the default style.
    pub fn to_svg(&self) -> String {
        svg::document(&Page::of(&self.0, &FigureStyle::default()))
    }

    /// The same figure and style give the same bytes on any machine.
    pub fn render(&self, format: FigureFormat, style: &FigureStyle) -> Result<Image> {
        let mut page = Page::of(&self.0, style);
        let bytes = match format {
            FigureFormat::Svg => svg::document(&page).into_bytes(),
            FigureFormat::Pgf => pgf::picture(&mut page)?.into_bytes(),
            #[cfg(feature = "images")]
            FigureFormat::Pdf => super::convert::pdf(&mut page)?,
            #[cfg(feature = "images")]
            FigureFormat::Png => super::convert::png(&mut page)?,
            #[cfg(not(feature = "images"))]
            FigureFormat::Pdf | FigureFormat::Png => {
                return Err(crate::Error::unsupported(format!(
                    "a .{format} figure needs tierform's `images` feature; write .svg or .tex"
                )));
            }
        };
        let notes = page.notes;
        Ok(Image { bytes, notes })
    }

    /// Writes it in the default style and in the format of the path's extension, whole or not at
    /// all.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let format = FigureFormat::of(path.as_ref())?;
        self.render(format, &FigureStyle::default())?.save(path)
    }
}
