//! A whole trace in memory.

use rayon::prelude::*;

use super::room::{self, Exhausted};
use super::{Chunk, LocalIds, PageIds, Round, Touch};
use crate::base::option::Opt;
use crate::trace::{Input, Reading, TraceOptions, TraceReader};
use crate::{Error, Result};

/// What a page takes in the profiler, or in a profile and a few simulators, with some to spare.
const WORKING_BYTES: usize = 56;

/// A whole trace in memory, at 4 bytes an access. Only simulation needs one.
#[derive(Clone, Debug)]
pub struct Trace {
    pub(crate) reading: Reading,
    pub(crate) touches: Vec<Touch>,
    pub(crate) pages: u64,
}

impl Trace {
    /// Reads the inputs as one trace.
    pub fn read(inputs: Vec<Input>, options: &TraceOptions) -> Result<Self> {
        let mut reader = TraceReader::open(inputs, options)?;
        let name = reader.name().to_owned();
        let mut ids = PageIds::new(&name, reader.max_pages());
        let (mut touches, mut chunks) = (Vec::new(), Vec::<(Chunk, LocalIds)>::new());
        reader.in_rounds(|Round { keys, .. }| {
            let count = keys.len().div_ceil(Chunk::LENGTH);
            chunks.resize_with(count.max(chunks.len()), Default::default);
            (chunks.par_iter_mut().zip(keys.par_chunks(Chunk::LENGTH)))
                .for_each(|((chunk, table), keys)| chunk.fill(keys, table));
            let held = touches.len();
            room::reserve(&mut touches, held + keys.len())
                .map_err(|Exhausted| too_long(&name, held))?;
            for (chunk, _) in &mut chunks[..count] {
                chunk.number(Some(&mut ids))?;
                touches.extend(chunk.touches.iter().map(|own| own.renumbered(&chunk.ids)));
            }
            Ok(())
        })?;
        // Profiling and simulating a trace in memory cannot refuse, so this is the time to.
        room::ensure(WORKING_BYTES * ids.len(), 0).map_err(|Exhausted| ids.exhausted())?;
        Ok(Self {
            reading: reader.reading(),
            touches,
            pages: ids.len() as u64,
        })
    }

    /// Each access, warm-up included, as its page and whether it writes.
    /// Pages are numbered from 0 in order of first touch.
    pub fn accesses(&self) -> impl ExactSizeIterator<Item = (usize, bool)> {
        self.touches
            .iter()
            .map(|touch| (touch.page(), touch.is_write()))
    }

    /// The accesses of the warm-up, and those that count.
    pub(crate) fn phases(&self) -> (&[Touch], &[Touch]) {
        self.touches.split_at(self.reading.kept_warmup() as usize)
    }
}

fn too_long(name: &str, held: usize) -> Error {
    let problem = format!(
        "there is not enough memory to hold more than {held} accesses for simulation; use a {}, \
         or the `calibrated` model",
        Opt("limit")
    );
    Error::too_large(problem).at(name)
}
