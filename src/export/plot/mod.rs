//! Plots as SVG, sized for one column of a paper.

mod axis;
mod canvas;
mod chart;
mod heat_map;

use std::path::Path;

pub(crate) use axis::Axis;
pub(crate) use chart::{Chart, Mark, Series};
pub(crate) use heat_map::HeatMap;

use crate::Result;
use crate::base::atomic::write_whole;
use crate::profile::Profile;
use canvas::Canvas;

pub(crate) enum Panel {
    Chart(Chart),
    HeatMap(HeatMap),
}

/// One or more plots, one above the other.
pub struct Figure(pub(crate) Vec<Panel>);

impl Figure {
    /// The miss ratio of one LRU memory against its size.
    pub fn miss_ratio_curve(name: &str, profile: &Profile) -> Self {
        const POINTS: i32 = 400;
        let pages = profile.pages() as f64;
        let mut sizes: Vec<u64> = (0..=POINTS)
            .map(|i| pages.powf(f64::from(i) / f64::from(POINTS)).round() as u64)
            .collect();
        sizes.dedup();
        let curve = sizes
            .iter()
            .map(|&size| [size as f64, profile.lru_miss_ratio(size)])
            .collect();
        let floor = [1.0, pages]
            .map(|size| [size, 1.0 - profile.max_hit_ratio()])
            .to_vec();
        Self(vec![Panel::Chart(Chart {
            title: format!("{name}: miss-ratio curve"),
            x: Axis::spanning(format!(
                "memory size (pages of {})",
                profile.reading().page_size
            )),
            y: Axis::spanning("miss ratio (misses per access)"),
            series: vec![
                Series::new("LRU", Mark::Line, curve),
                Series::new("first touches alone", Mark::Line, floor),
            ],
        })])
    }

    /// The SVG document.
    pub fn to_svg(&self) -> String {
        let mut canvas = Canvas::default();
        for panel in &self.0 {
            match panel {
                Panel::Chart(chart) => chart.draw(&mut canvas),
                Panel::HeatMap(map) => map.draw(&mut canvas),
            }
        }
        canvas.finish()
    }

    /// Writes the SVG to a file, whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        write_whole(path, |out| Ok(out.write_all(self.to_svg().as_bytes())?))
    }
}
