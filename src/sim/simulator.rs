//! What every simulator does.

use crate::memory::Counts;
use crate::profile::miniature::{Span, Visit};

pub trait Simulator {
    /// `time` is the access's index in the trace, warm-up included.
    fn access(&mut self, page: usize, is_write: bool, time: u64, counts: &mut Counts<u64>);

    /// A miniature's record. One with no further accesses does just what `access` does.
    fn visit(&mut self, visit: Visit, span: Span, counts: &mut Counts<u64>);

    /// A time within a visit from which the rest of it has to wait its turn among the others.
    fn interruption(&mut self, _visit: Visit, _span: Span) -> Option<u64> {
        None
    }

    /// Whether there can be such a time.
    fn interrupts(&self) -> bool {
        false
    }
}
