//! What a user chooses about a figure: its format, size, title, labels and scales.

use std::path::Path;
use std::str::FromStr;

use crate::base::names::named_enum;
use crate::base::number;
use crate::{Error, Result};

named_enum! {
    /// How a figure is written.
    pub enum FigureFormat as "figure format" {
        /// A vector image whose text can be edited.
        Svg = "svg",
        /// A vector image with its font embedded.
        Pdf = "pdf",
        /// A bitmap of 600 dots an inch.
        Png = "png",
        /// A `tikzpicture` for the pgfplots package, set in the document's own font.
        Pgf = "tex",
    }
}

/// Extensions that promise a format other than ours.
const OTHER_IMAGES: &str = "ai apng avif bmp dvi emf eps fig gif heic heif ico jfif jp2 jpe jpeg \
    jpg jxl pbm pgm pnm ppm ps psd svgz tga tif tiff webp wmf xpm";

impl FigureFormat {
    /// The format that a file's extension asks for: SVG if it names no kind of image.
    pub fn of(path: &Path) -> Result<Self> {
        let extension = path.extension().unwrap_or_default();
        match extension.to_string_lossy().to_lowercase().as_str() {
            "pgf" | "tikz" => Ok(Self::Pgf),
            other if OTHER_IMAGES.split(' ').any(|known| known == other) => {
                Err(Error::request(format!(
                    "{}: a figure cannot be written as .{other}; name it .svg, .pdf, .png or .tex",
                    path.display()
                )))
            }
            other => Ok(other.parse().unwrap_or(Self::Svg)),
        }
    }
}

/// A figure's width, and perhaps its height: `7in`, or `8.5cm x 5cm`.
///
/// The units are `in`, `cm`, `mm` and TeX's `pt`. The default fits one column of a two-column
/// paper, and is as tall as its plots need. Text keeps its size in a figure of any size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FigureSize {
    /// In points of 1/72 inch, as all lengths on the page are.
    pub(super) width: f64,
    pub(super) height: Option<f64>,
}

impl Default for FigureSize {
    fn default() -> Self {
        // IEEE's column is 252 of TeX's points, which is 251 of these.
        let (width, height) = (250.0, None);
        Self { width, height }
    }
}

impl FromStr for FigureSize {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        const UNITS: [(&str, f64); 4] = [("in", 1.0), ("cm", 2.54), ("mm", 25.4), ("pt", 72.27)];
        let lower = text.to_lowercase();
        let last_unit = UNITS.iter().find(|unit| lower.trim().ends_with(unit.0));
        let inches = |part: &str| {
            let part = part.trim();
            let own = UNITS.iter().find(|unit| part.ends_with(unit.0));
            let (name, per_inch) = own.or(last_unit)?;
            let number = number::float(part.trim_end_matches(name))?;
            Some(number / per_inch)
        };
        let parts: Option<Vec<f64>> = lower.split(['x', '×', ',']).map(inches).collect();
        let (width, height) = match parts.as_deref() {
            Some(&[width]) => (width, None),
            Some(&[width, height]) => (width, Some(height)),
            _ => {
                return Err(Error::request(format!(
                    "`{text}` is not a figure's size; write a width such as 7in, or a width and a \
                     height such as 8.5x5cm, in in, cm, mm or pt"
                )));
            }
        };
        if !(1.5..=20.0).contains(&width) || height.is_some_and(|h| !(1.0..=20.0).contains(&h)) {
            return Err(Error::request(
                "a figure is 1.5in to 20in wide, and 1in to 20in tall",
            ));
        }
        Ok(Self {
            width: 72.0 * width,
            height: height.map(|height| 72.0 * height),
        })
    }
}

/// Changes to one axis. `None` leaves the choice to the figure.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct AxisStyle {
    /// Plain text. An empty label takes no room.
    pub label: Option<String>,
    /// Whether the scale is logarithmic.
    pub is_log: Option<bool>,
}

/// Changes to a figure. The default makes none.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FigureStyle {
    /// Plain text in place of the figure's own title. An empty title takes no room.
    pub title: Option<String>,
    /// The horizontal axis.
    pub x: AxisStyle,
    /// The vertical axis.
    pub y: AxisStyle,
    /// A heat map's colours.
    pub z: AxisStyle,
    /// The size of the whole figure.
    pub size: FigureSize,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_size_is_read_in_any_unit() {
        let size = |text: &str| text.parse().map(|s: FigureSize| (s.width, s.height)).ok();
        assert_eq!(size("7in"), Some((504.0, None)));
        assert_eq!(size("5.08x2.54CM"), Some((144.0, Some(72.0))));
        assert_eq!(size("144.54pt x 1in"), Some((144.0, Some(72.0))));
        for wrong in ["7", "nanin", "3x2x1in", "1mm", "400in", "x", "3x-2in"] {
            assert_eq!(size(wrong), None, "{wrong}");
        }
    }
}
