//! What the quick tokeniser may take for granted about a file.

use super::lanes::HALF_BLOCK;

/// How a file's lines look. To ask each line would be a branch that is hard to predict.
#[derive(Clone, Copy)]
pub struct Shape {
    /// The bytes that end a field. They may be the same.
    pub stops: [u8; 2],
    /// Whether lines may pass half a block.
    pub is_wide: bool,
    /// Whether anything but a single one of the first stop stands between fields.
    pub is_padded: bool,
    pub has_returns: bool,
    /// Whether most lines have their fields where the line before has them.
    pub is_regular: bool,
}

impl Shape {
    pub fn new<'a>(stops: [u8; 2], mut lines: impl Iterator<Item = &'a [u8]> + Clone) -> Self {
        let has_padding = |line: &[u8]| {
            let blank_after_stop = line.windows(2).any(|pair| pair == [stops[0], b' ']);
            line.starts_with(b" ")
                || blank_after_stop
                || stops[0] != stops[1] && line.contains(&stops[1])
        };
        let layout = |line: &'a [u8]| line.iter().map(|byte| stops.contains(byte));
        let neighbours = lines.clone().zip(lines.clone().skip(1));
        let changes = neighbours.filter(|&(one, next)| layout(one).ne(layout(next)));
        Self {
            stops,
            is_regular: changes.count() * 4 <= lines.clone().count(),
            is_wide: lines.clone().any(|line| line.len() > HALF_BLOCK),
            has_returns: lines.clone().any(|line| line.ends_with(b"\r")),
            is_padded: lines.any(has_padding),
        }
    }

    /// Makes room for a line of this length. Lines grow as the times in them do.
    pub fn widen_to(&mut self, length: usize) {
        self.is_wide |= length > HALF_BLOCK;
    }

    /// Runs some work, of which the commonest shapes get copies that test nothing about the shape.
    #[inline(always)]
    pub fn specialize<T>(self, mut work: impl FnMut(Self) -> T) -> T {
        let known = |is_wide, is_padded, is_regular| Self {
            is_wide,
            is_padded,
            is_regular,
            has_returns: false,
            ..self
        };
        match (
            self.has_returns,
            self.is_wide,
            self.is_padded,
            self.is_regular,
        ) {
            (false, false, false, true) => work(known(false, false, true)),
            (false, false, true, true) => work(known(false, true, true)),
            (false, false, false, false) => work(known(false, false, false)),
            (false, false, true, false) => work(known(false, true, false)),
            (false, true, false, _) => work(known(true, false, false)),
            _ => work(Self {
                is_regular: false,
                ..self
            }),
        }
    }
}
