//! A profile's miss-ratio curve.

use super::axis::Axis;
use super::chart::{Chart, Mark, Panel, Series};
use super::figure::Figure;
use super::text::short_names;
use crate::profile::Profile;

impl Figure {
    /// The miss ratio of one LRU memory against its size.
    pub fn miss_ratio_curve(name: &str, profile: &Profile) -> Self {
        const POINTS: i32 = 400;
        let pages = profile.pages() as f64;
        let mut sizes: Vec<u64> = (0..=POINTS)
            .map(|i| libm::pow(pages, f64::from(i) / f64::from(POINTS)).round() as u64)
            .collect();
        sizes.dedup();
        let curve = sizes
            .iter()
            .map(|&size| [size as f64, profile.lru_miss_ratio(size)])
            .collect();
        let floor = vec![[pages, 1.0 - profile.max_hit_ratio()]];
        Self(vec![Panel::Chart(Chart {
            title: format!("{}: miss-ratio curve", short_names(&[name]).concat()),
            x: Axis::spanning(format!(
                "memory size (pages of {})",
                profile.reading().page_size
            )),
            y: Axis::spanning("miss ratio (misses per access)"),
            series: vec![
                Series::new("LRU", Mark::Line, curve),
                Series::new("first touches alone", Mark::Level, floor),
            ],
        })])
    }
}
