//! A value over two named axes, with a colour bar.

use super::axis::{Axis, Frame};
use super::canvas::{Canvas, FONT, WIDTH};

/// Stops along viridis, whose lightness rises steadily, so it reads in grey and to all eyes.
const RAMP: [[f64; 3]; 5] = [
    [68.0, 1.0, 84.0],
    [59.0, 82.0, 139.0],
    [33.0, 145.0, 140.0],
    [94.0, 201.0, 98.0],
    [253.0, 231.0, 37.0],
];

fn colour(share: f64) -> String {
    let place = share.clamp(0.0, 1.0) * (RAMP.len() - 1) as f64;
    let stop = (place as usize).min(RAMP.len() - 2);
    let channel =
        |c: usize| RAMP[stop][c] + (RAMP[stop + 1][c] - RAMP[stop][c]) * (place - stop as f64);
    format!(
        "#{:02x}{:02x}{:02x}",
        channel(0) as u8,
        channel(1) as u8,
        channel(2) as u8
    )
}

pub(crate) struct HeatMap {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub value: Axis,
    /// All of the first x's values, then the second's. One that is not finite is left blank.
    pub values: Vec<f64>,
}

impl HeatMap {
    pub(super) fn draw(&self, canvas: &mut Canvas) {
        const SHADES: u32 = 64;
        canvas.title(&self.title);
        let shades = self.value.scale(self.values.iter().copied());
        let scales = [&self.x, &self.y].map(|axis| axis.scale(std::iter::empty()));
        let frame = Frame::draw(
            canvas,
            [&self.x, &self.y],
            scales,
            40.0 + FONT + shades.widest_tick(),
        );
        for (at, &value) in self
            .values
            .iter()
            .enumerate()
            .filter(|cell| cell.1.is_finite())
        {
            let (x, y) = ((at / self.y.places()) as f64, (at % self.y.places()) as f64);
            let [from, to] = [-0.5, 0.5].map(|side| frame.place([x + side, y + side]));
            canvas.block(from, to, &colour(shades.share(value)));
        }
        let height_of = |share: f64| frame.bottom - (frame.bottom - frame.top) * share;
        for shade in 0..SHADES {
            let [from, to] = [shade, shade + 1].map(|step| f64::from(step) / f64::from(SHADES));
            canvas.block(
                [frame.right + 10.0, height_of(from)],
                // Each shade runs to the top, under the later ones, so no seam can show.
                [frame.right + 22.0, frame.top],
                &colour(from.midpoint(to)),
            );
        }
        for (value, name) in &shades.ticks {
            canvas.text(
                [
                    frame.right + 26.0,
                    height_of(shades.share(*value)) + 0.35 * FONT,
                ],
                "start",
                0.0,
                name,
            );
        }
        canvas.text(
            [WIDTH - 7.0, height_of(0.5)],
            "middle",
            -90.0,
            &self.value.label,
        );
    }
}
