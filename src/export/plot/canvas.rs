//! SVG elements.

pub const WIDTH: f64 = 480.0;
pub const FONT: f64 = 13.0;
pub const INK: &str = "#222222";

/// About how wide a text is.
pub fn text_width(text: &str) -> f64 {
    0.56 * FONT * text.chars().count() as f64
}

/// The text, less its start if that is what it takes to fit. A path's end says the most.
pub fn fitted(text: &str, width: f64) -> String {
    let (length, room) = (text.chars().count(), (width / text_width("x")) as usize);
    match length > room {
        true => "…"
            .chars()
            .chain(text.chars().skip(length + 1 - room.max(2)))
            .collect(),
        false => text.to_owned(),
    }
}

fn escaped(text: &str) -> String {
    let escape = |letter: char| match letter {
        '&' | '<' | '>' | '"' | '\'' => format!("&#{};", u32::from(letter)),
        // XML allows these in no form.
        _ if letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}') => {
            "\u{fffd}".to_owned()
        }
        _ => letter.to_string(),
    };
    text.chars().map(escape).collect()
}

#[derive(Default)]
pub struct Canvas {
    body: String,
    /// How far down it is filled.
    pub height: f64,
}

impl Canvas {
    /// `anchor` is `start`, `middle` or `end`, and `turn` is in degrees.
    pub fn text(&mut self, [x, y]: [f64; 2], anchor: &str, turn: f64, text: &str) {
        let turn = if turn == 0.0 {
            String::new()
        } else {
            format!(" transform=\"rotate({turn} {x:.1} {y:.1})\"")
        };
        let text = escaped(text);
        self.body += &format!(
            "<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\"{turn}>{text}</text>\n"
        );
    }

    /// Starts a panel under a title, which wraps after a colon if it is long.
    pub fn title(&mut self, title: &str) {
        let room = WIDTH - 16.0;
        let halves = title.rsplit_once(": ").filter(|_| text_width(title) > room);
        for line in halves.map_or(vec![title], |(first, second)| vec![first, second]) {
            self.height += FONT + 5.0;
            self.text(
                [WIDTH / 2.0, self.height],
                "middle",
                0.0,
                &fitted(line, room),
            );
        }
        self.height += 10.0;
    }

    pub fn line(&mut self, points: &[[f64; 2]], colour: &str, width: f64, dashes: &str) {
        let points: Vec<String> = points
            .iter()
            .map(|[x, y]| format!("{x:.1},{y:.1}"))
            .collect();
        self.body += &format!(
            "<polyline points=\"{}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\" \
             stroke-dasharray=\"{dashes}\" stroke-linejoin=\"round\"/>\n",
            points.join(" ")
        );
    }

    /// The rectangle between two corners.
    pub fn block(&mut self, [x0, y0]: [f64; 2], [x1, y1]: [f64; 2], colour: &str) {
        let (x, y, width, height) = (x0.min(x1), y0.min(y1), (x1 - x0).abs(), (y1 - y0).abs());
        self.body += &format!(
            "<rect x=\"{x:.2}\" y=\"{y:.2}\" width=\"{width:.2}\" height=\"{height:.2}\" \
             fill=\"{colour}\" shape-rendering=\"crispEdges\"/>\n"
        );
    }

    /// A regular polygon, whose corners tell series apart in black and white.
    pub fn marker(&mut self, [x, y]: [f64; 2], corners: u32, colour: &str) {
        let corner = |k: u32| {
            let angle = std::f64::consts::TAU * f64::from(k) / f64::from(corners);
            format!("{:.1},{:.1}", x + 3.4 * angle.sin(), y - 3.4 * angle.cos())
        };
        let points: Vec<String> = (0..corners).map(corner).collect();
        self.body += &format!(
            "<polygon points=\"{}\" fill=\"{colour}\"/>\n",
            points.join(" ")
        );
    }

    pub fn finish(self) -> String {
        let (height, body) = (self.height.ceil(), self.body);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" \
             viewBox=\"0 0 {WIDTH} {height}\" font-family=\"Helvetica, Arial, sans-serif\" \
             font-size=\"{FONT}\" fill=\"{INK}\">\n\
             <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{body}</svg>\n"
        )
    }
}
