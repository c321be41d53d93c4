//! The policy's part of the formula: S(i,j), the chance that a page is still in NVM after i reads
//! and j writes of a run.
//!
//! Under thresholds, a page carries its counts from one run into the next. V(k,l) is how many runs
//! it starts, between a demotion and a promotion, with at most k reads and l writes counted. Exactly
//! one of those runs is the last to start so low, and that gives one linear equation for each (k,l).
//! Up to [`STEPS`] there is one for every count. A higher threshold is cut into that many equal
//! steps, and V is taken as linear across each.

use std::ops::Range;

use super::weights::Ending;
use crate::memory::ReadWrite;
use crate::profile::{COUNT_BINS, counts_in};

/// Four times as many changed the mean error in NVM writes by under 0.1%.
pub(crate) const STEPS: usize = 8;

/// How a page in NVM is promoted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Promotion {
    /// When its reads or its writes there exceed these, which may be infinite.
    Thresholds(ReadWrite<f64>),
    /// With these chances at each read and each write.
    Chances(ReadWrite<f64>),
}

/// A value for each bin of counts, and a 0 beyond the last.
type ByBin = [f64; COUNT_BINS + 1];

/// The mean of S over each bin of reads and of writes.
pub(crate) struct Staying {
    /// The bins of reads in which it can be above 0, and then a row of zeros.
    rows: Vec<ByBin>,
}

impl Staying {
    /// S in a cell, after a read that leaves the cell, and after a write that does.
    /// `None` if the reads so far rule out a stay.
    pub fn around(&self, bins: ReadWrite<u8>) -> Option<(f64, ReadWrite<f64>)> {
        let (reads, writes) = (usize::from(bins.read), usize::from(bins.write));
        let (next, row) = (self.rows.get(reads + 1)?, &self.rows[reads]);
        Some((row[writes], [next[writes], row[writes + 1]].into()))
    }
}

/// A [`Promotion`], with what does not depend on the trace worked out.
pub(crate) enum Rule {
    Thresholds(Box<ReadWrite<Axis>>),
    Chances(Box<ReadWrite<ByBin>>),
}

impl Rule {
    pub fn new(promotion: Promotion) -> Self {
        let powers = |chance| {
            std::array::from_fn(|bin| match bin {
                COUNT_BINS => 0.0,
                _ => mean_power(chance, counts_in(bin)),
            })
        };
        match promotion {
            Promotion::Thresholds(thresholds) => Self::Thresholds(thresholds.map(Axis::new).into()),
            Promotion::Chances(chances) => Self::Chances(chances.map(powers).into()),
        }
    }

    /// S for runs that end in these ways.
    pub fn staying(&self, endings: &[Ending]) -> Staying {
        let mut rows = match self {
            Self::Thresholds(axes) => by_thresholds(axes, endings),
            Self::Chances(powers) => (powers.read[..COUNT_BINS].iter())
                .map(|by_reads| powers.write.map(|by_writes| by_reads * by_writes))
                .collect(),
        };
        rows.push([0.0; _]);
        Staying { rows }
    }
}

/// The mean of (1 − chance)^count over some counts.
fn mean_power(chance: f64, counts: Range<u64>) -> f64 {
    let (first, width) = (counts.start as f64, (counts.end - counts.start) as f64);
    if chance == 0.0 || counts.start == 0 {
        return 1.0;
    }
    let rate = libm::log1p(-chance);
    libm::exp(first * rate) * -libm::expm1(width * rate) / (chance * width)
}

/// The counts of one kind of access under a threshold. A carried count is in *place* 0 if it is 0,
/// and otherwise in the place numbered by the step that it lies in.
pub(crate) struct Axis {
    steps: usize,
    /// The bins that have a count within the threshold.
    bins: usize,
    /// By [`Axis::row`] and bin, the chance that a carried count plus one from the bin is in reach.
    fits: [ByBin; 2 * STEPS + 1],
}

impl Axis {
    fn new(threshold: f64) -> Self {
        let (threshold, mut fits) = (threshold.floor(), [[0.0; _]; _]);
        let is_within = |&bin: &usize| counts_in(bin).start as f64 <= threshold;
        let bins = (0..COUNT_BINS).take_while(is_within).count();
        if threshold >= counts_in(COUNT_BINS - 1).end as f64 {
            fits[0][..COUNT_BINS].fill(1.0);
            let steps = 0;
            return Self { steps, bins, fits };
        }
        let steps = STEPS.min(threshold as usize);
        let step = threshold / steps.max(1) as f64;
        for (bin, counts) in (0..bins).map(counts_in).enumerate() {
            let (first, width) = (counts.start as f64, (counts.end - counts.start) as f64);
            // The share of the bin's counts that are at most x, and the mean room that they leave.
            let within = |x: f64| (x.floor() + 1.0 - first).clamp(0.0, width) / width;
            let room = |x: f64| within(x) * (x - first - (within(x) * width - 1.0) / 2.0);
            for reach in 0..=steps {
                let x = reach as f64 * step;
                fits[Self::row(reach, 0)][bin] = within(x);
                if reach > 0 {
                    fits[Self::row(reach, 1)][bin] = (room(x) - room(x - step)) / step;
                }
            }
        }
        Self { steps, bins, fits }
    }

    /// For a count that is carried in `place` and must stay within `reach` steps. Beyond place 0,
    /// only their difference matters.
    fn row(reach: usize, place: usize) -> usize {
        match place {
            0 => 2 * reach,
            _ => 2 * (reach - place) + 1,
        }
    }
}

/// By the places of their carried reads and writes, how many runs a page starts. V is its sum.
type Starts = [[f64; STEPS + 1]; STEPS + 1];

fn starts(axes: &ReadWrite<Axis>, endings: &[Ending]) -> Starts {
    let (reads, writes) = (&axes.read, &axes.write);
    // The chance that a run is followed by another that still starts within reach, by both rows.
    let mut by_reads = [[0.0; 2 * STEPS + 1]; COUNT_BINS];
    let mut goes_on = [[0.0; 2 * STEPS + 1]; 2 * STEPS + 1];
    let by_writes: [[f64; 2 * STEPS + 1]; COUNT_BINS] =
        std::array::from_fn(|bin| std::array::from_fn(|row| writes.fits[row][bin]));
    for ending in endings {
        let bins = ending.bins.map(usize::from);
        if bins.read < reads.bins && bins.write < writes.bins {
            add_times(
                &mut by_reads[bins.read],
                ending.share,
                &by_writes[bins.write],
            );
        }
    }
    for (sums, fits) in goes_on.iter_mut().zip(&reads.fits[..=2 * reads.steps]) {
        for (&fit, row) in fits.iter().zip(&by_reads[..reads.bins]) {
            add_times(sums, fit, row);
        }
    }

    let mut starts = Starts::default();
    for k in 0..=reads.steps {
        for l in 0..=writes.steps {
            let is_last = |i, j| 1.0 - goes_on[Axis::row(k, i)][Axis::row(l, j)];
            let lasts_from = |i: usize| (0..=l).map(|j| starts[i][j] * is_last(i, j)).sum::<f64>();
            let left = 1.0 - (0..=k).map(lasts_from).sum::<f64>();
            starts[k][l] = left.max(0.0) / is_last(k, l).max(f64::EPSILON);
        }
    }
    starts
}

/// S(i,j) = V(K − i, K′ − j) / V(K, K′).
fn by_thresholds(axes: &ReadWrite<Axis>, endings: &[Ending]) -> Vec<ByBin> {
    let (reads, writes, starts) = (&axes.read, &axes.write, starts(axes, endings));
    let all: f64 = starts.as_flattened().iter().sum();
    let mut rows = Vec::with_capacity(reads.bins + 1);
    rows.resize(reads.bins, [0.0; _]);
    for (i, starts) in starts[..=reads.steps].iter().enumerate() {
        let mut by_writes = [0.0; _];
        for (j, runs) in starts[..=writes.steps].iter().enumerate() {
            let fits = &writes.fits[Axis::row(writes.steps, j)];
            add_times(&mut by_writes, runs / all, fits);
        }
        for (row, &fit) in rows.iter_mut().zip(&reads.fits[Axis::row(reads.steps, i)]) {
            add_times(row, fit, &by_writes);
        }
    }
    rows
}

fn add_times<const N: usize>(sums: &mut [f64; N], times: f64, terms: &[f64; N]) {
    if times != 0.0 {
        *sums = std::array::from_fn(|at| sums[at] + times * terms[at]);
    }
}
