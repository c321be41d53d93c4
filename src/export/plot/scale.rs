//! Scales: the range that an axis shows, and its ticks.

use libm::{exp10, log, log10};

use super::text::{LINE, widest, width};

/// The direction of an axis and its length in points, which limit how many ticks it can name.
#[derive(Clone, Copy)]
pub enum AxisLength {
    Across(f64),
    Up(f64),
}

/// Where a scale stops.
#[derive(Clone, Copy, PartialEq)]
pub enum Ends {
    /// At the extreme values.
    Tight,
    /// A little beyond them, to leave room for their markers.
    Padded,
    /// At the ticks beyond them, if the scale is linear.
    Round,
}

type Ticks = Vec<(f64, String)>;

#[derive(Clone)]
pub struct Scale {
    pub ends: [f64; 2],
    pub is_log: bool,
    /// Added to a value before its logarithm is taken, so that 0 has a place.
    pub offset: f64,
    pub ticks: Ticks,
}

/// A figure takes larger values as infinite, so that no arithmetic on a scale can overflow.
pub const HUGE: f64 = 1e100;
/// It takes smaller ones as 0.
pub const TINY: f64 = 1e-100;

/// How many names an axis shows in full, slanting them if it must.
const MOST_NAMES: usize = 24;

impl AxisLength {
    fn points(self) -> f64 {
        match self {
            Self::Across(length) | Self::Up(length) => length,
        }
    }

    /// How far apart two neighbouring ticks must be.
    fn gap(self, names: [&String; 2]) -> f64 {
        match self {
            Self::Across(_) => width(names[0]).midpoint(width(names[1])) + 3.0,
            Self::Up(_) => LINE,
        }
    }
}

/// `2×10⁻⁵`, or `10⁻⁵`.
fn scientific(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$e}");
    let (digits, power) = text.split_once('e').unwrap_or((&text, "0"));
    let raise = |letter: char| match letter.to_digit(10) {
        Some(digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize),
        None => Some('⁻'),
    };
    let power: String = power.chars().filter_map(raise).collect();
    match digits {
        "1" => format!("10{power}"),
        _ => format!("{digits}×10{power}"),
    }
}

/// The name of a multiple of 10^`decade`, on an axis that reaches `largest`. All the ticks of an
/// axis get the same suffix and the same number of decimals.
fn tick_name(value: f64, decade: i32, largest: f64) -> String {
    let units = [(1e12, 12, "T"), (1e9, 9, "G"), (1e6, 6, "M"), (1e4, 3, "k")];
    let unit = units.into_iter().find(|unit| largest >= unit.0);
    let (_, power, suffix) = unit.unwrap_or((0.0, 0, ""));
    let name = if value == 0.0 {
        "0".to_owned()
    } else if (0.999e-3..1e15).contains(&largest) {
        let decimals = (power - decade).max(0) as usize;
        format!("{:.decimals$}{suffix}", value / exp10(power.into()))
    } else {
        let decimals = (log10(largest) + 1e-9).floor() as i32 - decade;
        scientific(value, decimals.max(0) as usize)
    };
    name.replace('-', "−")
}

impl Scale {
    /// The values 0, 1, 2 and so on, with as many of their names as there is room for.
    pub fn named(names: &[String], length: AxisLength) -> Self {
        let is_number = |name: &String| name.starts_with(|c: char| c.is_ascii_digit() || c == '∞');
        let is_terse = |name: &String| is_number(name) && name.chars().count() <= 7;
        let gap = match length {
            // A reader can fill in numbers that are left out, but not other names.
            AxisLength::Across(_) if names.iter().all(is_terse) || names.len() > MOST_NAMES => {
                widest(names).min(40.0) + 4.0
            }
            AxisLength::Across(_) => 0.0,
            AxisLength::Up(_) => LINE + 1.0,
        };
        let needed = (gap * names.len() as f64 / length.points()).ceil().max(1.0) as usize;
        let strides = (0..).flat_map(|power| [1, 2, 4, 5].map(|k| k * 10usize.pow(power)));
        let stride = strides.into_iter().find(|&s| s >= needed).unwrap_or(needed);
        let is_round = |name: &String| name.parse().is_ok_and(|n: usize| n.is_multiple_of(stride));
        let first = names.iter().take(stride).position(is_round).unwrap_or(0);
        let mut places: Vec<usize> = (first..names.len()).step_by(stride).collect();
        // Infinity cannot be filled in.
        if names.last().is_some_and(|name| name == "∞") {
            places.retain(|place| place + needed < names.len());
            places.push(names.len() - 1);
        }
        let tick = |place: usize| (place as f64, names[place].clone());
        Self {
            ends: [-0.5, names.len().max(1) as f64 - 0.5],
            is_log: false,
            offset: 0.0,
            ticks: places.into_iter().map(tick).collect(),
        }
    }

    /// `is_whole` keeps the ticks to whole numbers.
    pub fn linear([low, high]: [f64; 2], is_whole: bool, ends: Ends, length: AxisLength) -> Self {
        let is_flat = high - low <= (1e-6 * high.abs()).max(TINY);
        let [low, high] = match is_flat {
            true if high.abs() < 1e6 * TINY => [0.0, 1.0],
            true => [low - 0.05 * low.abs(), high + 0.05 * high.abs()],
            false => [low, high],
        };
        let pad = if ends == Ends::Padded {
            0.03 * (high - low)
        } else {
            0.0
        };
        let with_step = |(multiple, decade): (f64, i32)| {
            let step = multiple * exp10(decade.into());
            let [first, last] = match ends {
                Ends::Round => [(low / step + 1e-9).floor(), (high / step - 1e-9).ceil()],
                _ => [
                    ((low - pad) / step - 1e-9).ceil(),
                    ((high + pad) / step + 1e-9).floor(),
                ],
            };
            let largest = step * first.abs().max(last.abs());
            let values = (0..(last - first + 1.0) as u32).map(|k| (first + f64::from(k)) * step);
            Self {
                ends: match ends {
                    Ends::Round => [first * step, last * step],
                    _ => [low - pad, high + pad],
                },
                is_log: false,
                offset: 0.0,
                ticks: values.map(|v| (v, tick_name(v, decade, largest))).collect(),
            }
        };
        let finest = log10((high - low) / 10.0).floor() as i32;
        let finest = if is_whole && !is_flat {
            finest.max(0)
        } else {
            finest
        };
        let steps = (finest..finest + 3).flat_map(|decade| [1.0, 2.0, 5.0].map(|k| (k, decade)));
        let most = (length.points() / 14.0).clamp(4.0, 8.0) as usize;
        let is_readable = |scale: &Self| scale.ticks.len() <= most && scale.has_room(length);
        let readable = steps.map(with_step).find(is_readable);
        readable.unwrap_or_else(|| with_step((1.0, finest + 2)))
    }

    pub fn logarithmic([low, high]: [f64; 2], ends: Ends, length: AxisLength) -> Self {
        let pad = match (log10(high) - log10(low), ends) {
            (..1e-6, _) => 1.1,
            (_, Ends::Tight) => 1.0,
            (decades, _) => exp10((0.03 * decades).min(1.0)),
        };
        let ends = [low / pad, high * pad];
        let decades = log10(ends[0]).floor() as i32..=log10(ends[1]).ceil() as i32;
        let with_ticks = |multiples: &[f64], stride: i32| {
            let tick = |decade: i32, multiple: f64| {
                let value = multiple * exp10(decade.into());
                // Beside 10k, 5000 is 5k.
                let is_thousands = decade == 3 && ends[1] >= 1e4;
                (
                    value,
                    tick_name(value, decade, if is_thousands { 1e4 } else { value }),
                )
            };
            let chosen = decades.clone().filter(|decade| decade % stride == 0);
            let ticks = chosen.flat_map(|decade| multiples.iter().map(move |&k| tick(decade, k)));
            let is_inside =
                |tick: &(f64, _)| (ends[0] * 0.999999..=ends[1] * 1.000001).contains(&tick.0);
            Self {
                ends,
                is_log: true,
                offset: 0.0,
                ticks: ticks.filter(is_inside).collect(),
            }
        };
        let sparse = (1..200).map(|stride| with_ticks(&[1.0], stride));
        let mut all = [with_ticks(&[1.0, 2.0, 5.0], 1)].into_iter().chain(sparse);
        match all.find(|scale| scale.ticks.len() <= 9 && scale.has_room(length)) {
            Some(scale) if scale.ticks.len() >= 3 || high > 20.0 * low => scale,
            // Within about a decade, even steps name the axis better.
            _ => Self {
                ticks: Self::linear(ends, false, Ends::Tight, length).ticks,
                ..with_ticks(&[], 1)
            }
            .thinned(length),
        }
    }

    /// For counts from 0: the logarithm of one more than the count.
    pub fn logarithmic_from_zero(high: f64, ends: Ends, length: AxisLength) -> Self {
        let above = Self::logarithmic([1.0, high + 1.0], ends, length);
        let counts = above
            .ticks
            .into_iter()
            .filter(|tick| (1.0..=high).contains(&tick.0));
        let scale = Self {
            ends: above.ends.map(|end| end - 1.0),
            is_log: true,
            offset: 1.0,
            ticks: [(0.0, "0".to_owned())].into_iter().chain(counts).collect(),
        };
        scale.thinned(length)
    }

    /// The same scale with ticks at these values, if they are few and do not crowd each other.
    pub fn marking(self, values: &[(f64, String)], length: AxisLength) -> Self {
        let marked = Self {
            ticks: values.iter().filter(|v| self.holds(v.0)).cloned().collect(),
            ..self
        };
        // Only its own name gives the unit of a value such as `2 MiB`.
        let has_units = values.iter().any(|value| value.1.parse::<f64>().is_err());
        match marked.ticks.len() {
            _ if has_units => marked.thinned(length),
            2..=12 if marked.has_room(length) => marked,
            3.. if self.is_log && marked.is_even() => marked.thinned(length),
            _ => self,
        }
    }

    /// The distances between neighbouring ticks, as shares of the axis.
    fn gaps(&self) -> impl Iterator<Item = f64> {
        let gap = |pair: &[(f64, String)]| self.share(pair[1].0) - self.share(pair[0].0);
        self.ticks.windows(2).map(gap)
    }

    fn is_even(&self) -> bool {
        let first = self.gaps().next().unwrap_or(0.0);
        self.gaps().all(|gap| (gap - first).abs() < 1e-6)
    }

    /// Whether the ticks' names, set level, stay clear of each other.
    pub fn has_room(&self, length: AxisLength) -> bool {
        let needs = self
            .ticks
            .windows(2)
            .map(|p| length.gap([&p[0].1, &p[1].1]));
        std::iter::zip(self.gaps(), needs).all(|(gap, need)| gap * length.points() >= need)
    }

    /// The same scale without the ticks that come too soon after another.
    fn thinned(mut self, length: AxisLength) -> Self {
        if self.has_room(length) {
            return self;
        }
        let mut ticks = std::mem::take(&mut self.ticks);
        let names = ticks.iter().map(|tick| length.gap([&tick.1; 2]));
        let gap = names.fold(0.0, f64::max) / length.points();
        ticks.dedup_by(|next, kept| self.share(next.0) - self.share(kept.0) < gap);
        Self { ticks, ..self }
    }

    /// Whether a value has a place on this kind of scale.
    pub fn holds(&self, value: f64) -> bool {
        value.abs() < HUGE && (value + self.offset > TINY || !self.is_log)
    }

    /// The nearest value that is within the ends.
    pub fn clamp(&self, value: f64) -> f64 {
        value.max(self.ends[0]).min(self.ends[1])
    }

    /// Where a value lies, from 0 at one end to 1 at the other.
    pub fn share(&self, value: f64) -> f64 {
        let measure = |x| if self.is_log { log(x + self.offset) } else { x };
        let [low, high, value] = [self.ends[0], self.ends[1], value].map(measure);
        (value - low) / (high - low)
    }

    pub fn widest_tick(&self) -> f64 {
        widest(self.ticks.iter().map(|tick| &tick.1))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn names(scale: Scale) -> String {
        let names: Vec<String> = scale.ticks.into_iter().map(|tick| tick.1).collect();
        names.join(" ")
    }

    #[test]
    fn the_ticks_of_an_axis_are_written_alike() {
        let up = AxisLength::Up(110.0);
        let linear = |range| names(Scale::linear(range, false, Ends::Round, up));
        assert_eq!(linear([0.9, 0.99]), "0.90 0.92 0.94 0.96 0.98 1.00");
        assert_eq!(linear([1e5, 1.9e6]), "0 0.5M 1.0M 1.5M 2.0M");
        assert_eq!(linear([-1.0, 3.0]), "−1 0 1 2 3");
        let wide = Scale::logarithmic([1e-5, 1.0], Ends::Padded, up);
        assert_eq!(names(wide), "10⁻⁵ 10⁻⁴ 0.001 0.01 0.1 1");
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: proptest::test_runner::RngSeed::Fixed(7),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn any_range_has_a_scale_with_ticks_on_it(
            power in -90.0..90.0f64,
            spread in -12.0..9.0f64,
            length in 20.0..500.0f64,
            is_log: bool,
        ) {
            let range = [exp10(power), exp10(power) * (1.0 + exp10(spread))];
            for ends in [Ends::Tight, Ends::Padded, Ends::Round] {
                let scale = if is_log { Scale::logarithmic(range, ends, AxisLength::Across(length)) } else { Scale::linear(range, false, ends, AxisLength::Up(length)) };
                for value in range.into_iter().chain(scale.ticks.iter().map(|tick| tick.0)) {
                    prop_assert!((-1e-3..=1.001).contains(&scale.share(value)));
                }
            }
        }
    }
}
