//! Reading a trace a round of chunks at a time.

use super::chunk::Chunk;
use super::keys::{Key, Packer};
use crate::Result;
use crate::trace::TraceReader;

/// Some whole chunks of the accesses that were kept, or the last of them.
pub(crate) struct Round<'a> {
    pub keys: &'a [Key],
    /// The kept accesses that are warm-up. Until that is known, it lies past these keys.
    pub warmup: u64,
    pub is_last: bool,
}

impl TraceReader {
    /// Hands the trace to `take`, and reads each round while the one before is taken. A bad record
    /// makes a round the last. So of two faults the earlier is reported, however many threads there
    /// are.
    pub(crate) fn in_rounds(
        &mut self,
        mut take: impl FnMut(Round<'_>) -> Result<()> + Send,
    ) -> Result<()> {
        let (mut packer, length) = (Packer::new(self.reading().page_size), Chunk::round());
        // It gives whether the trace goes on, and the warm-up.
        let mut fill = |keys: &mut Vec<Key>| {
            let mut goes_on = Ok(true);
            while keys.len() <= length && matches!(goes_on, Ok(true)) {
                goes_on = self.read_some(|accesses| packer.pack(accesses, keys));
            }
            (goes_on, self.reading().kept_warmup())
        };
        let [mut ready, mut next] = [(); 2].map(|()| Vec::with_capacity(length + Chunk::LENGTH));
        let (mut goes_on, mut warmup) = fill(&mut ready);
        while let Ok(true) = goes_on {
            // A key is always held back, to show whether a sample's warm-up ends with the round.
            next.clear();
            next.extend(ready.drain((ready.len() - 1) / Chunk::LENGTH * Chunk::LENGTH..));
            let round = Round {
                keys: &ready,
                warmup,
                is_last: false,
            };
            let taken;
            (taken, (goes_on, warmup)) = rayon::join(|| take(round), || fill(&mut next));
            taken?;
            std::mem::swap(&mut ready, &mut next);
        }
        take(Round {
            keys: &ready,
            warmup,
            is_last: true,
        })?;
        goes_on.map(drop)
    }
}
