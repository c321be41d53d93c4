//! Words beside some of a plot's points, where they cover nothing.

use super::chart::Series;
use super::frame::{Area, Frame, Stroke, Tag};
use super::text::{FONT_SIZE, width};

/// For each series, evenly along it.
const MOST_TAGS: usize = 6;
/// Kept free around a tag, in points.
const CLEARANCE: f64 = 2.0;

impl Area {
    fn holds(self, [x, y]: [f64; 2]) -> bool {
        (self.left..=self.right).contains(&x) && (self.top..=self.bottom).contains(&y)
    }

    fn meets(self, other: Self) -> bool {
        self.left < other.right
            && other.left < self.right
            && self.top < other.bottom
            && other.top < self.bottom
    }
}

/// Half the width and half the height of the room that a text needs.
fn reach(text: &str) -> [f64; 2] {
    [width(text), FONT_SIZE].map(|side| side / 2.0 + CLEARANCE)
}

impl Frame {
    /// Where a tag's point and the middle of its text lie on the page.
    pub fn places_of(&self, tag: &Tag) -> [[f64; 2]; 2] {
        let [x, y] = self.place(tag.point);
        [[x, y], [x + tag.shift[0], y + tag.shift[1]]]
    }

    fn room_for(&self, tag: &Tag) -> Area {
        let ([_, [x, y]], [across, up]) = (self.places_of(tag), reach(&tag.text));
        Area {
            left: x - across,
            right: x + across,
            top: y - up,
            bottom: y + up,
        }
    }

    /// Puts each tag at the first corner of its point where it covers no data and no other tag.
    pub fn place_tags(&mut self, all: &[Series]) {
        let ink: Vec<[f64; 2]> = self.strokes.iter().flat_map(|s| self.ink_of(s)).collect();
        for series in all.iter().filter(|series| !series.tags.is_empty()) {
            let last = series.tags.len() - 1;
            let mut chosen: Vec<usize> =
                (0..MOST_TAGS).map(|k| k * last / (MOST_TAGS - 1)).collect();
            chosen.dedup();
            chosen.retain(|&index| !series.tags[index].is_empty());
            for index in chosen {
                let [across, up] = reach(&series.tags[index]);
                let at_corner = |[right, down]: [f64; 2]| Tag {
                    point: series.points[index],
                    shift: [right * (across + 0.5), down * (up + 1.5)],
                    text: series.tags[index].clone(),
                };
                let is_free = |tag: &Tag| {
                    let room = self.room_for(tag);
                    self.area.holds([room.left, room.top])
                        && self.area.holds([room.right, room.bottom])
                        && !ink.iter().any(|&point| room.holds(point))
                        && !self.tags.iter().any(|t| self.room_for(t).meets(room))
                };
                let corners = [[1.0, 1.0], [-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0]];
                let tag = corners.into_iter().map(at_corner).find(is_free);
                self.tags.extend(tag);
            }
        }
    }

    /// Places on the page along a stroke, about two points apart.
    fn ink_of(&self, stroke: &Stroke) -> Vec<[f64; 2]> {
        let mut ink: Vec<[f64; 2]> = stroke.dots.iter().map(|d| self.place(d.at)).collect();
        for at in (1..ink.len()).filter(|_| stroke.pen.has_line) {
            let ([x, y], [to_x, to_y]) = (ink[at - 1], ink[at]);
            let steps = ((to_x - x).abs() + (to_y - y).abs()) as u32 / 2;
            let shares = (1..steps).map(|step| f64::from(step) / f64::from(steps));
            ink.extend(shares.map(|share| [x + (to_x - x) * share, y + (to_y - y) * share]));
        }
        ink
    }
}
