//! ChampSim's binary instruction records, which have no signature.

use pulp::Arch;

use crate::base::simd::vectorized;
use crate::trace::Format;
use crate::trace::record::{Cause, Failure, Parsed, Region};
use crate::trace::sink::Sink;
use crate::trace::syntax::{Padded, Syntax};

/// The address slots for loads, which follow those for stores.
const LOADS: usize = 4;

/// A record of so many bytes, whose slots for stores start at this 64-bit word.
struct Layout<const BYTES: usize, const FIRST_STORE: usize, const STORES: usize>;

type Standard = Layout<64, 2, 2>;
type Cloudsuite = Layout<96, 3, 4>;

/// After the instruction's address come `is_branch` and `branch_taken`, each 0 or 1.
#[inline(always)]
fn has_branch_flags(record: &[u8]) -> bool {
    record[8] | record[9] <= 1
}

impl<const BYTES: usize, const FIRST_STORE: usize, const STORES: usize>
    Layout<BYTES, FIRST_STORE, STORES>
{
    /// The loads' addresses and then the stores', each 0 if its slot is empty.
    #[inline(always)]
    fn slots(record: &[u8; BYTES]) -> [u64; 8] {
        let (stores, loads) = record.as_chunks().0[FIRST_STORE..].split_at(STORES);
        let mut slots = [0; 8];
        for (slot, word) in slots.iter_mut().zip(loads[..LOADS].iter().chain(stores)) {
            *slot = u64::from_le_bytes(*word);
        }
        slots
    }

    fn fits(sample: &[u8]) -> bool {
        // Read at the wrong stride, empty slots turn up where an instruction should be.
        let has_instruction = |record: &[u8]| record[..8] != [0; 8] && has_branch_flags(record);
        let starts = sample.chunks(BYTES).filter(|record| record.len() >= 10);
        // Shorter records of another kind fill most slots, or put flags and sizes in them.
        let (records, _) = sample.as_chunks::<BYTES>();
        let count = |test: fn([u64; 8]) -> bool| {
            records
                .iter()
                .filter(|record| test(Self::slots(record)))
                .count()
        };
        let crowded = count(|slots| slots.iter().filter(|&&slot| slot != 0).count() >= 3);
        let tiny = count(|slots| slots.iter().any(|slot| (1..16).contains(slot)));
        // Few real instructions have three operands in memory, and none has one in the first bytes.
        let quarter = records.len() / 4;
        let is_other = quarter > 0 && crowded > records.len() * 3 / 4 || tiny > quarter;
        sample.len() >= 10 && starts.into_iter().all(has_instruction) && !is_other
    }

    /// Whether it fits, in whole records whose addresses are all such as a processor has.
    fn is_evident(head: &[u8]) -> bool {
        let (records, rest) = head.as_chunks::<BYTES>();
        let is_canonical = |address: u64| matches!(address as i64 >> 48, -1 | 0);
        let has_addresses = |record: &[u8; BYTES]| {
            let instruction = u64::from_le_bytes(record.as_chunks().0[0]);
            is_canonical(instruction) && Self::slots(record).into_iter().all(is_canonical)
        };
        rest.is_empty() && Self::fits(head) && records.iter().all(has_addresses)
    }

    /// A bit for each slot that is filled. Which are cannot be predicted, so none gets a branch.
    #[inline(always)]
    fn filled(record: &[u8; BYTES]) -> u32 {
        let words = &record.as_chunks::<8>().0[FIRST_STORE..][..STORES + LOADS];
        words
            .iter()
            .rev()
            .fold(0, |bits, word| bits << 1 | u32::from(*word != [0; 8]))
    }

    #[inline(always)]
    fn take(sink: &mut Sink, record: &[u8; BYTES]) -> Parsed<'static, ()> {
        if !has_branch_flags(record) {
            return Cause::Damage.record(
                "its branch flags are not 0 or 1, so this is no ChampSim record of this layout; \
                 check ``format`` (champsim is 64 bytes, cloudsuite 96)",
            );
        }
        if sink.settings.fetches {
            sink.request(
                Region::at(u64::from_le_bytes(record.as_chunks().0[0])),
                false,
            )?;
            sink.counts.fetches += 1;
        }
        let (slots, filled) = (Self::slots(record), Self::filled(record));
        let mut loads_first = filled >> STORES | (filled % (1 << STORES)) << LOADS;
        while loads_first != 0 {
            let slot = loads_first.trailing_zeros() as usize;
            sink.request(Region::at(slots[slot]), slot >= LOADS)?;
            loads_first &= loads_first - 1;
        }
        sink.counts.records += 1;
        Ok(())
    }
}

impl<const BYTES: usize, const FIRST_STORE: usize, const STORES: usize> Syntax
    for Layout<BYTES, FIRST_STORE, STORES>
{
    fn whole(&self, bytes: &[u8]) -> usize {
        bytes.len() - bytes.len() % BYTES
    }

    fn decode(&self, chunk: Padded<'_>, sink: &mut Sink) -> Result<u64, Failure> {
        vectorized(
            Arch::new(),
            #[inline(always)]
            || sink.take_each(chunk.bytes(), "ChampSim", Self::take),
        )
    }
}

/// A whole number of records in either layout.
pub const HEAD_BYTES: usize = 3 * 192;

/// Whether a file with this head is ChampSim's, though its first instruction's address may spell
/// another format's signature.
pub fn is_evident(head: &[u8]) -> bool {
    Standard::is_evident(head) || Cloudsuite::is_evident(head)
}

pub fn detect(sample: &[u8]) -> Option<Format> {
    let standard = Standard::fits(sample).then_some(Format::Champsim);
    standard.or_else(|| Cloudsuite::fits(sample).then_some(Format::Cloudsuite))
}

pub fn syntax(format: Format, sample: &[u8]) -> Box<dyn Syntax> {
    match (format, detect(sample)) {
        (Format::Cloudsuite, _) | (_, Some(Format::Cloudsuite)) => Box::new(Cloudsuite {}),
        _ => Box::new(Standard {}),
    }
}
