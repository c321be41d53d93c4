//! Reading a trace a round of chunks at a time.

use super::chunk::Chunk;
use super::keys::{Key, Packer};
use crate::Result;
use crate::trace::TraceReader;

impl TraceReader {
    /// Hands the trace to `take` in rounds of whole chunks, and reads each round while the one
    /// before is taken. `take` is told when it has the last, which a bad record also brings about.
    /// So of two faults the earlier is reported, however many threads there are.
    pub(crate) fn for_each_round(
        &mut self,
        mut take: impl FnMut(&[Key], bool) -> Result<()> + Send,
    ) -> Result<()> {
        let (mut packer, length) = (Packer::new(self.reading().page_size), Chunk::round());
        let mut fill = |keys: &mut Vec<Key>| -> Result<bool> {
            while keys.len() < length {
                if !self.read_some(|accesses| packer.pack(accesses, keys))? {
                    return Ok(false);
                }
            }
            Ok(true)
        };
        let [mut ready, mut next] = [(); 2].map(|()| Vec::with_capacity(length + Chunk::LENGTH));
        let mut goes_on = fill(&mut ready);
        while let Ok(true) = goes_on {
            next.clear();
            next.extend(ready.drain(ready.len() - ready.len() % Chunk::LENGTH..));
            let taken;
            (taken, goes_on) = rayon::join(|| take(&ready, false), || fill(&mut next));
            taken?;
            std::mem::swap(&mut ready, &mut next);
        }
        take(&ready, true)?;
        goes_on.map(drop)
    }
}
