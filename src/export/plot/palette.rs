//! Colours, dashes and markers. Series differ in all three, so they stay apart in grey print.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, PartialEq)]
pub struct Colour(pub u32);

pub const INK: Colour = Colour(0x1a1a1a);
pub const GRID: Colour = Colour(0xdddddd);

/// Okabe and Ito's colours, which stay distinct under colour blindness. The two blues are far apart.
pub const COLOURS: [Colour; 7] = [
    Colour(0x0072b2),
    Colour(0xe69f00),
    Colour(0x009e73),
    Colour(0xd55e00),
    Colour(0xcc79a7),
    Colour(0x000000),
    Colour(0x56b4e9),
];

/// Lengths of ink and of gap, in points.
const DASHES: [&[f64]; 8] = [
    &[],
    &[4.0, 1.6],
    &[1.2, 1.2],
    &[4.5, 1.4, 1.2, 1.4],
    &[9.0, 2.5],
    &[4.5, 1.2, 1.0, 1.2, 1.0, 1.2],
    &[2.2, 2.8],
    &[0.8, 2.6],
];

pub const LINE_WIDTH: f64 = 1.0;
pub const MARKER_RADIUS: f64 = 1.8;
/// Of the ring around a point that a tag speaks of.
pub const RING_RADIUS: f64 = 3.2;
pub const BAND_OPACITY: f64 = 0.22;

#[derive(Clone, Copy, PartialEq)]
pub enum Marker {
    Circle,
    Triangle,
    Square,
    Diamond,
    Pentagon,
}

/// The n-th look. The three cycles have no common factor, so 280 looks all differ.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Look(pub usize);

impl Look {
    pub fn colour(self) -> Colour {
        COLOURS[self.0 % COLOURS.len()]
    }

    /// Bars have only their colour to tell them apart, so each round of the colours is paler.
    pub fn fill(self) -> Colour {
        let rounds = (self.0 / COLOURS.len()) as f64;
        self.colour()
            .toward(Colour(0xffffff), rounds / (rounds + 0.8))
    }

    pub fn dashes(self) -> &'static [f64] {
        DASHES[self.0 % DASHES.len()]
    }

    pub fn marker(self) -> Marker {
        use Marker::*;
        [Circle, Triangle, Square, Diamond, Pentagon][self.0 % 5]
    }
}

/// Stops along viridis, whose lightness rises steadily, so it reads in grey and to all eyes.
pub const RAMP: [Colour; 5] = [
    Colour(0x440154),
    Colour(0x3b528b),
    Colour(0x21918c),
    Colour(0x5ec962),
    Colour(0xfde725),
];

/// How many colours a heat map has.
pub const SHADES: u32 = 64;

impl Colour {
    /// The heat map's colour for a share from 0 to 1.
    pub fn shade(share: f64) -> Self {
        let shades = f64::from(SHADES);
        let middle = ((share * shades).floor().clamp(0.0, shades - 1.0) + 0.5) / shades;
        let place = middle * (RAMP.len() - 1) as f64;
        RAMP[place as usize].toward(RAMP[place as usize + 1], place.fract())
    }

    pub fn channels(self) -> [u8; 3] {
        let [_, red, green, blue] = self.0.to_be_bytes();
        [red, green, blue]
    }

    fn toward(self, other: Self, share: f64) -> Self {
        let pairs = std::iter::zip(self.channels(), other.channels());
        let mixed = pairs.map(|(a, b)| f64::from(a) + (f64::from(b) - f64::from(a)) * share);
        Self(mixed.fold(0, |all, channel| all << 8 | channel.round() as u32))
    }
}

impl std::fmt::Display for Colour {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "#{:06x}", self.0)
    }
}
