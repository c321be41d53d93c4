//! From the phases' sums to the tables that a profile keeps, once the footprint is known.

use super::bins::CELLS;
use super::table::{self, Cell, DepthTable, OCTAVES, Phases, Stratum, Succession};
use super::tally::{self, PAGES, PhaseSums, RunSums, Sums, Tally};
use crate::memory::ReadWrite;
use crate::profile::bursts::SHALLOW;
use crate::profile::distances::Distances;
use crate::profile::scale::{BOTTOM, Levels};
use crate::profile::sums::holds_any;

/// Few memories have a DRAM of under this fraction of the footprint. So a depth that is shallower
/// is kept only if it is a power of two, and the phases share one table of its runs.
const SMALL_DRAM: u64 = 64;

/// The shallowest depth level that each phase keeps a table of.
pub(super) fn first_fine_level(footprint: u64) -> usize {
    Levels::bin(footprint / SMALL_DRAM)
}

/// `deep` is the tally that the phases' sums came from. `shallow` is the smaller sample's.
pub(super) fn tables(
    mut phases: Vec<PhaseSums>,
    deep: &Tally,
    shallow: (RunSums, Tally),
    distances: &Distances,
) -> Phases {
    let is_folded = phases.iter().any(|phase| phase.folded > 0);
    place_folded(&mut phases, distances);
    let pages = distances.pages() as u64;
    let first_fine = first_fine_level(pages).max(if is_folded { SHALLOW as usize } else { 0 });
    let is_fine = |level: usize| level >= first_fine;
    let is_kept = |&level: &usize| is_fine(level) || Levels::floor(level).is_power_of_two();
    let levels = Vec::from_iter((1..=Levels::bin(pages - 1).max(1)).filter(is_kept));
    let (fine, coarse): (Vec<_>, Vec<_>) = levels.iter().partition(|&&level| is_fine(level));
    let mut by_phase = Vec::from_iter(phases.iter().map(|sums| strata(&sums.runs, &fine, deep)));
    let mut shared = strata(&shallow.0, &coarse, &shallow.1);

    let table = |&level: &usize| {
        let starts = |phase: &PhaseSums| {
            (phase.heads[level..BOTTOM].iter()).fold(ReadWrite::both(0), |sum, &more| sum + more)
        };
        let take = |strata: &mut Vec<Vec<Stratum>>| std::mem::take(&mut strata[level]);
        DepthTable {
            depth: Levels::floor(level),
            starts: phases.iter().map(starts).collect(),
            strata: match is_fine(level) {
                true => by_phase.iter_mut().map(take).collect(),
                false => vec![take(&mut shared)],
            },
            successions: successions(if is_fine(level) { deep } else { &shallow.1 }, level),
            endings: Default::default(),
        }
    };
    Phases {
        stride: deep.stride,
        first_touches: phases.iter().map(|phase| phase.heads[BOTTOM]).collect(),
        depths: levels.iter().map(table).collect(),
    }
}

/// Only the whole trace's histogram knows the u of accesses inside bursts. Each phase gets its share.
fn place_folded(phases: &mut [PhaseSums], distances: &Distances) {
    let folded: u64 = phases.iter().map(|phase| phase.folded).sum();
    for (u, exact) in distances.histogram().enumerate().take(SHALLOW as usize) {
        for kind in [false, true] {
            let known: u64 = phases.iter().map(|phase| phase.heads[u][kind]).sum();
            let mut share = Rescaler::new(exact[kind] - known, folded);
            for phase in &mut *phases {
                phase.heads[u][kind] += share.of(phase.folded);
            }
        }
    }
}

/// Multiplies whole numbers by a fraction, and carries each rounding error into the next result.
struct Rescaler {
    times: u128,
    over: u128,
    carried: u128,
}

impl Rescaler {
    fn new(times: u64, over: u64) -> Self {
        let over = u128::from(over.max(1));
        Self {
            times: times.into(),
            over,
            carried: over / 2,
        }
    }

    fn of(&mut self, number: u64) -> u64 {
        let owed = self.carried + self.times * u128::from(number);
        let whole = owed / self.over;
        self.carried = owed - whole * self.over;
        whole as u64
    }
}

/// A phase's strata by depth level. Only the levels asked for have any.
fn strata(phase: &RunSums, levels: &[usize], tally: &Tally) -> Vec<Vec<Stratum>> {
    let keyed = |&(place, sums): &(u32, Sums)| (tally.sums.key(place), sums);
    let mut changes = Vec::from_iter(phase.cells.iter().map(keyed));
    changes.sort_unstable_by_key(|change| change.0);
    let mut strata = vec![Vec::new(); levels.last().map_or(0, |last| last + 1)];
    let octave_of = |change: &(usize, Sums)| tally::parts(change.0)[0];
    for changes in changes.chunk_by(|a, b| octave_of(a) == octave_of(b)) {
        let (octave, mut changes) = (octave_of(&changes[0]) as u8, changes.iter().peekable());
        let mut cells = [[0u64; _]; CELLS];
        let reached = |&&level: &&usize| table::octave(level) <= octave.into();
        for &level in levels.iter().take_while(reached) {
            cells.iter_mut().for_each(|sums: &mut Sums| sums[PAGES] = 0);
            while let Some(&(key, mut change)) =
                changes.next_if(|change| tally::parts(change.0)[1] <= level)
            {
                let [_, depth, cell] = tally::parts(key);
                change[PAGES] *= u64::from(depth == level);
                cells[cell] = std::array::from_fn(|at| cells[cell][at].wrapping_add(change[at]));
            }
            let columns = columns(&cells, tally.stride, phase.above[level]);
            if !columns[0].is_empty() {
                strata[level].push(Stratum { octave, columns });
            }
        }
    }
    strata
}

/// The columns of a [`Stratum`]. They count followed pages, which keeps their numbers small.
fn columns(cells: &[Sums; CELLS], stride: u64, above: u64) -> Vec<Vec<u64>> {
    let mut scales = std::array::from_fn::<_, { PAGES + 1 }, _>(|at| match at {
        PAGES => Rescaler::new(Cell::ALL_PAGES, above),
        _ => Rescaler::new(1, stride),
    });
    let (mut columns, mut before) = (vec![Vec::new(); 1 + scales.len()], 0);
    for (cell, sums) in (0..).zip(cells).filter(|cell| holds_any(cell.1)) {
        let scaled: Sums = std::array::from_fn(|at| scales[at].of(sums[at]));
        if holds_any(&scaled) {
            let step = cell - std::mem::replace(&mut before, cell);
            let row = [step].into_iter().chain(scaled);
            (columns.iter_mut().zip(row)).for_each(|(column, number)| column.push(number));
        }
    }
    columns
}

fn successions(tally: &Tally, level: usize) -> Vec<Succession> {
    let succession = |(pair, changes): (usize, &[u64; _])| Succession {
        start: (pair / OCTAVES) as u8,
        next: (pair % OCTAVES) as u8,
        runs: (changes[..=level].iter()).fold(0, |sum, &change| change.wrapping_add(sum)),
    };
    let all = tally.successions.iter().enumerate().map(succession);
    all.filter(|pair| pair.runs > 0).collect()
}
