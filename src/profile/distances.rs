//! The exact histogram of u, summed so that any range takes constant time.

#[derive(Clone, Copy, Debug, Default)]
struct Prefix {
    /// Reads and writes with a smaller u.
    below: [u64; 2],
    /// Σ u over them.
    moment: u128,
    /// Σ 1 / #(u > j) over the smaller depths j.
    dwell: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Distances {
    /// One entry for each depth from 0 to the footprint.
    prefixes: Vec<Prefix>,
    /// Reads and writes, first touches included.
    pub totals: [u64; 2],
}

impl Distances {
    pub(super) fn new(histogram: &[[u64; 2]], first_touches: [u64; 2]) -> Self {
        let total = |kind: usize| histogram.iter().map(|counts| counts[kind]).sum::<u64>();
        let totals = [0, 1].map(|kind| first_touches[kind] + total(kind));
        let mut deeper = totals[0] + totals[1];
        let mut prefixes = Vec::with_capacity(histogram.len() + 1);
        let mut sum = Prefix::default();
        for (u, &[reads, writes]) in histogram.iter().enumerate() {
            prefixes.push(sum);
            deeper -= reads + writes;
            sum.below = [sum.below[0] + reads, sum.below[1] + writes];
            sum.moment += u as u128 * u128::from(reads + writes);
            sum.dwell += 1.0 / deeper.max(1) as f64;
        }
        prefixes.push(sum);
        Self { prefixes, totals }
    }

    fn at(&self, depth: u64) -> &Prefix {
        &self.prefixes[depth.min(self.prefixes.len() as u64 - 1) as usize]
    }

    /// Linear between whole depths.
    fn between(&self, depth: f64, value: impl Fn(&Prefix) -> f64) -> f64 {
        let [low, high] = [0, 1].map(|step| value(self.at(depth as u64 + step)));
        low + (high - low) * depth.fract()
    }

    /// The reuses with u < `depth`.
    pub fn below(&self, depth: u64) -> u64 {
        self.at(depth).below.iter().sum()
    }

    /// The same as reads and writes, at a depth that need not be whole.
    pub fn kinds_below(&self, depth: f64) -> [f64; 2] {
        [0, 1].map(|kind| self.between(depth, |prefix| prefix.below[kind] as f64))
    }

    /// Σ u over the reuses with u < `depth`.
    pub fn moment_below(&self, depth: u64) -> u128 {
        self.at(depth).moment
    }

    /// The same at a depth that need not be whole.
    pub fn moment_at(&self, depth: f64) -> f64 {
        self.between(depth, |prefix| prefix.moment as f64)
    }

    /// The share of the trace that a page takes to sink to `depth` in the LRU stack.
    pub fn dwell(&self, depth: f64) -> f64 {
        self.between(depth, |prefix| prefix.dwell)
    }
}
