//! Giving everything in a figure its place on the page. Lengths are in points of 1/72 inch.

use super::axis::Axis;
use super::chart::{Chart, HeatMap, Mark, Panel};
use super::frame::{Area, Frame, LabelledScale};
use super::legend::Legend;
use super::scale::{AxisLength, Ends, Scale};
use super::style::FigureStyle;
use super::text::{FONT_SIZE, LINE, shortened, width, wrapped};

/// Left blank around the figure.
pub const EDGE: f64 = 1.5;
pub const TICK: f64 = 2.5;
/// From an axis to its ticks' names.
pub const TICK_ROOM: f64 = 4.5;
/// Of names that are too long to stand level: 37°, whose sine and cosine are exact.
pub const SLANT: [f64; 2] = [0.6, 0.8];
/// Where a colour bar starts and ends, to the right of its frame.
pub const COLOUR_BAR: [f64; 2] = [5.0, 12.0];
/// Between two panels, and between two frames side by side.
const GUTTER: f64 = 8.0;
const USUAL_FRAME_HEIGHT: f64 = 112.0;
const LEAST_FRAME_HEIGHT: f64 = 36.0;

/// A panel in its place.
#[derive(Default)]
pub struct PlacedPanel {
    pub top: f64,
    pub title: Vec<String>,
    pub legend: Legend,
    /// The x that the title and the legend are centred on.
    pub middle: f64,
    pub frames: Vec<Frame>,
}

impl PlacedPanel {
    pub fn legend_top(&self) -> f64 {
        self.top + LINE * self.title.len() as f64 + if self.title.is_empty() { 0.0 } else { 1.5 }
    }
}

pub struct Page {
    pub width: f64,
    pub height: f64,
    pub panels: Vec<PlacedPanel>,
    pub notes: Vec<String>,
}

impl Frame {
    /// From the x axis to the top of its label.
    pub fn tick_depth(&self) -> f64 {
        let slanted = SLANT[0] * self.x.scale.widest_tick();
        TICK_ROOM + FONT_SIZE + if self.is_slanted { slanted } else { 0.0 } + 1.0
    }
}

impl LabelledScale {
    fn new(axis: &Axis, scale: Scale, room: f64) -> Self {
        let label = wrapped(&axis.label, room);
        Self { scale, label }
    }

    /// The room that an upright axis takes beside its frame.
    pub fn breadth(&self) -> f64 {
        TICK_ROOM + self.scale.widest_tick() + 2.0 + LINE * self.label.len() as f64
    }
}

impl Page {
    pub fn of(panels: &[Panel], style: &FigureStyle) -> Self {
        let draft = |frame_height| Draft::of(panels, style, frame_height);
        let mut page = draft(USUAL_FRAME_HEIGHT);
        let Some(height) = style.size.height else {
            return page;
        };
        // The frames take what the text leaves. Their height moves the ticks, and so a little of
        // the text, so it takes a few rounds to settle.
        let count = page.panels.iter().filter(|s| !s.frames.is_empty()).count();
        let mut frame_height = USUAL_FRAME_HEIGHT;
        for _ in 0..3 {
            frame_height += (height - page.height) / count.max(1) as f64;
            frame_height = frame_height.max(LEAST_FRAME_HEIGHT);
            page = draft(frame_height);
        }
        if page.height > height + 0.01 {
            let note = "the figure is taller than was asked, to leave room for its plots";
            page.notes.push(note.to_owned());
        }
        page.height = page.height.max(height);
        page
    }
}

/// A page that is being filled from the top.
struct Draft<'a> {
    page: Page,
    style: &'a FigureStyle,
    frame_height: f64,
    /// The points that no scale had a place for.
    left_out: usize,
}

impl<'a> Draft<'a> {
    fn of(mut panels: &[Panel], style: &'a FigureStyle, frame_height: f64) -> Page {
        let page = Page {
            width: style.size.width,
            height: EDGE,
            panels: Vec::new(),
            notes: Vec::new(),
        };
        let mut draft = Self {
            page,
            style,
            frame_height,
            left_out: 0,
        };
        let maps = panels.iter().flat_map(|panel| match panel {
            Panel::HeatMap(map) => &map.values[..],
            Panel::Heading(_) | Panel::Chart(_) | Panel::SideBySide(_) => &[],
        });
        let shaded: Vec<f64> = maps.copied().collect();
        // The titles of several panels tell them apart, so a user's title then goes above them.
        let mut chosen = style.title.as_ref();
        if let [first, others @ ..] = panels
            && !matches!(first, Panel::Heading(_))
            && others.iter().any(Panel::has_title)
        {
            chosen.take().inspect(|title| draft.heading(title));
        }
        if let [Panel::Heading(title), _] = panels {
            // The only panel takes the heading as its title, which centres it on the plot.
            (chosen, panels) = (chosen.or(Some(title)), &panels[1..]);
        }
        for panel in panels {
            let chosen = chosen.take();
            match panel {
                Panel::Heading(title) => draft.heading(chosen.unwrap_or(title)),
                Panel::Chart(chart) => draft.charts(chosen, std::slice::from_ref(chart)),
                Panel::SideBySide(charts) => draft.charts(chosen, charts),
                Panel::HeatMap(map) => draft.heat_map(chosen.unwrap_or(&map.title), map, &shaded),
            }
        }
        if draft.left_out > 0 {
            draft.note(format!(
                "the figure leaves out {} of its values, which are undefined, infinite, or not \
                 positive on a logarithmic axis",
                draft.left_out
            ));
        }
        draft.page.height += EDGE;
        draft.page
    }

    fn note(&mut self, note: String) {
        if !self.page.notes.contains(&note) {
            self.page.notes.push(note);
        }
    }

    fn scale(&mut self, axis: &Axis, values: &[f64], ends: Ends, length: AxisLength) -> Scale {
        let scale = axis.scale(values, ends, length);
        if axis.declines_log(&scale) {
            self.note("an axis that lists its values, or has no positive one, stays linear".into());
        }
        scale
    }

    fn upright(&mut self, axis: &Axis, values: &[f64], ends: Ends) -> LabelledScale {
        let scale = self.scale(axis, values, ends, AxisLength::Up(self.frame_height));
        // A label may overhang its frame a little.
        LabelledScale::new(axis, scale, self.frame_height + 8.0)
    }

    fn heading(&mut self, title: &str) {
        self.add(title, Vec::new());
    }

    /// A frame at the top of the page, whose x axis runs from `left` to `right`.
    fn frame(
        &mut self,
        x: &Axis,
        values: &[f64],
        y: LabelledScale,
        [left, right]: [f64; 2],
    ) -> Frame {
        let mut scale = self.scale(x, values, Ends::Padded, AxisLength::Across(right - left));
        let is_slanted = !scale.has_room(AxisLength::Across(right - left))
            || (scale.ticks.len() == 1 && scale.widest_tick() > right - left);
        let mut area = Area {
            left,
            right,
            top: 0.0,
            bottom: self.frame_height,
        };
        if is_slanted {
            for at in 0..scale.ticks.len() {
                let x = left + area.width() * scale.share(scale.ticks[at].0);
                let room = ((x - EDGE) / SLANT[1]).clamp(20.0, 80.0);
                scale.ticks[at].1 = shortened(&scale.ticks[at].1, room);
            }
        } else if let Some((value, name)) = scale.ticks.last() {
            // The last name must not run off the page.
            let end = left + area.width() * scale.share(*value) + width(name) / 2.0;
            area.right -= (end + EDGE - self.page.width).max(0.0);
        }
        Frame {
            area,
            x: LabelledScale::new(x, scale, area.width() + GUTTER / 2.0),
            y,
            is_slanted,
            names_y_ticks: true,
            strokes: Vec::new(),
            tags: Vec::new(),
            cells: Vec::new(),
            colour_bar: None,
        }
    }

    fn charts(&mut self, chosen_title: Option<&String>, charts: &[Chart]) {
        let Some(first) = charts.first() else { return };
        let mut heights = Vec::new();
        for series in charts.iter().flat_map(|chart| &chart.series) {
            heights.extend(series.points.iter().map(|point| point[1]));
            for (&[_, y], &margin) in std::iter::zip(&series.points, &series.margins) {
                // A wide margin is cut off before it can flatten the line.
                let margin = margin.min(y.abs() / 2.0);
                heights.extend([y - margin, y + margin]);
            }
        }
        let y = self.upright(&first.y.styled(&self.style.y), &heights, Ends::Round);
        let left = EDGE + y.breadth();
        let pitch = (self.page.width - 2.0 * EDGE - left + GUTTER) / charts.len() as f64;
        let mut frames = Vec::new();
        for (number, chart) in charts.iter().enumerate() {
            let placed = chart.series.iter().filter(|s| s.mark != Mark::Level);
            let values: Vec<f64> = placed.flat_map(|s| &s.points).map(|p| p[0]).collect();
            let y = LabelledScale {
                scale: y.scale.clone(),
                label: if number == 0 {
                    y.label.clone()
                } else {
                    Vec::new()
                },
            };
            let start = left + pitch * number as f64;
            let sides = [start, start + (pitch - GUTTER).max(GUTTER)];
            let mut frame = self.frame(&chart.x.styled(&self.style.x), &values, y, sides);
            frame.names_y_ticks = number == 0;
            self.left_out += frame.add_series(&chart.series);
            frame.place_tags(&chart.series);
            frames.push(frame);
        }
        self.add(chosen_title.unwrap_or(&first.title), frames);
    }

    fn heat_map(&mut self, title: &str, map: &HeatMap, all_values: &[f64]) {
        let y = self.upright(&map.y.styled(&self.style.y), &[], Ends::Tight);
        let bar = self.upright(&map.value.styled(&self.style.z), all_values, Ends::Tight);
        let left = EDGE + y.breadth();
        let right = (self.page.width - EDGE - bar.breadth() - COLOUR_BAR[1]).max(left + GUTTER);
        let mut frame = self.frame(&map.x.styled(&self.style.x), &[], y, [left, right]);
        frame.add_cells(&map.values, map.y.places(), &bar.scale);
        self.left_out += map.values.iter().filter(|v| !bar.scale.holds(**v)).count();
        frame.colour_bar = Some(bar);
        self.add(title, vec![frame]);
    }

    /// Puts a title, a legend and the frames under what the page has so far.
    fn add(&mut self, title: &str, mut frames: Vec<Frame>) {
        let (page, room) = (&mut self.page, self.style.size.width - 2.0 * EDGE);
        let title = wrapped(title, room);
        if title.is_empty() && frames.is_empty() {
            return;
        }
        let mut legend = Legend::of(frames.iter().flat_map(|frame| &frame.strokes), room);
        if page.panels.iter().any(|above| above.legend == legend) {
            legend = Legend::default();
        }
        // Centred on the frames, as far as the page lets it be.
        let half = super::text::widest(&title).max(legend.width()) / 2.0 + EDGE;
        let middle = match (frames.first(), frames.last()) {
            (Some(first), Some(last)) => first.area.left.midpoint(last.area.right),
            _ => page.width / 2.0,
        };
        let follows_plot = page.panels.last().is_some_and(|s| !s.frames.is_empty());
        let mut panel = PlacedPanel {
            top: page.height + if follows_plot { GUTTER } else { 0.0 },
            title,
            legend,
            middle: middle.min(page.width - half).max(half),
            frames: Vec::new(),
        };
        page.height = panel.legend_top() + panel.legend.height();
        // The name of the highest tick stands half above its frame.
        let top = page.height + FONT_SIZE / 2.0 + 0.5;
        for frame in &mut frames {
            frame.area.top += top;
            frame.area.bottom += top;
            let label = LINE * frame.x.label.len() as f64;
            page.height = page
                .height
                .max(frame.area.bottom + frame.tick_depth() + label);
        }
        panel.frames = frames;
        page.panels.push(panel);
    }
}
