//! A miniature's record.

use crate::memory::ReadWrite;
use crate::trace::Touch;

/// An access, and the further ones to its page that were merged into it. Only in a file of format 2
/// does one that starts with a read have writes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Visit {
    pub touch: Touch,
    pub further: ReadWrite<u16>,
}

impl Visit {
    /// One access alone.
    #[inline(always)]
    pub fn single(touch: Touch) -> Self {
        let further = ReadWrite::default();
        Self { touch, further }
    }

    /// The accesses after the first.
    #[inline(always)]
    pub fn repeats(self) -> u32 {
        u32::from(self.further.read) + u32::from(self.further.write)
    }

    /// Every access. The order of the further ones is lost, so the writes are spread evenly.
    pub fn touches(self) -> impl Iterator<Item = Touch> {
        let (repeats, writes) = (self.repeats(), u32::from(self.further.write));
        let mut owed = repeats / 2;
        let further = (0..repeats).map(move |_| {
            owed += writes;
            let is_write = owed >= repeats;
            owed -= repeats * u32::from(is_write);
            Touch::new(self.touch.page() as u32, is_write)
        });
        std::iter::once(self.touch).chain(further)
    }

    /// The further reads that [`Visit::touches`] puts before any further write.
    #[inline(always)]
    pub fn reads_before_a_write(self) -> u32 {
        let (repeats, writes) = (self.repeats(), u32::from(self.further.write));
        let before = repeats.div_ceil(2).saturating_sub(1).checked_div(writes);
        before.unwrap_or(repeats)
    }

    /// The accesses before a time and those from it on, if they are evenly spaced. The time must lie
    /// after the first and not after the last.
    pub fn split(self, span: Span, time: u64) -> [(Self, Span); 2] {
        let (repeats, length) = (u64::from(self.repeats()), u64::from(span.length));
        // Of the nth further access: how much later than the first it comes, and the writes up to it.
        let delay = |nth: u64| (nth * length / repeats) as u32;
        let writes = |nth: u64| (nth * u64::from(self.further.write) + repeats / 2) / repeats;
        let up_to = |nth: u64| ReadWrite::from([nth - writes(nth), writes(nth)]).map(|n| n as u16);
        let cut = ((time - span.start) * repeats).div_ceil(length);
        let before = Self {
            further: up_to(cut - 1),
            ..self
        };
        let rest = Self {
            touch: Touch::new(self.touch.page() as u32, writes(cut) > writes(cut - 1)),
            further: ReadWrite::from_fn(|kind| self.further[kind] - up_to(cut)[kind]),
        };
        let between = |from: u32, to: u32| Span {
            start: span.start + u64::from(from),
            length: to - from,
        };
        [
            (before, between(0, delay(cut - 1))),
            (rest, between(delay(cut), span.length)),
        ]
    }
}

/// When a visit took place, in accesses of the whole trace.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Span {
    /// The time of its first access.
    pub start: u64,
    /// How much later its last one came.
    pub length: u32,
}
