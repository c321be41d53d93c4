//! The threshold law: a count is a sum of terms in K, and no constant is below 0.
//!
//! A page's stay in NVM is a run of hits. If runs are geometric with mean L, and each hit promotes
//! with chance `mig`, a run is promoted with chance p = L/(L + K), where K = (1 − mig)/mig is the
//! mean number of hits that do not promote. A threshold is such a K too. A workload is a few classes
//! of runs, which all its counts share. A class adds c·p to a count that its promotions cause, and
//! c·(1 − p) to one that they prevent. Only the geometric p is derived.

/// How a class's chance of promotion falls with K.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Runs {
    /// L/(L + K).
    Geometric,
    /// Its square. Where the miss curve is steep, fewer promotions also make fewer runs.
    Steep,
    /// 1/(1 + (K/L)⁴), for runs of nearly one length.
    Peaked,
    /// 1 while K is below L, and 0 from there on.
    Fixed,
    /// 1/(1 + ⌊K/L⌋)², for runs that are whole passes over a page's L lines.
    Streamed,
    /// So long that 1 − p is K/L, and the term is c·K.
    Long,
}

impl Runs {
    /// Whether L is one more number to fit.
    pub fn has_length(self) -> bool {
        !matches!(self, Self::Streamed | Self::Long)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Class {
    pub runs: Runs,
    pub length: f64,
    /// Whether the law may use its p, and its 1 − p.
    pub has_term: [bool; 2],
}

impl Class {
    /// p and 1 − p.
    fn terms(self, k: f64) -> [f64; 2] {
        let ratio = k / self.length;
        let square = |x: f64| x * x;
        let promoted = match self.runs {
            Runs::Geometric => 1.0 / (1.0 + ratio),
            Runs::Steep => 1.0 / square(1.0 + ratio),
            Runs::Peaked => 1.0 / (1.0 + square(square(ratio))),
            Runs::Fixed => f64::from(k < self.length),
            Runs::Streamed => 1.0 / square(1.0 + ratio.floor()),
            Runs::Long => return [0.0, k],
        };
        let [has_first, has_second] = self.has_term.map(f64::from);
        [has_first * promoted, has_second * (1.0 - promoted)]
    }
}

/// The constants at one size of DRAM.
#[derive(Clone, Debug, PartialEq)]
pub struct ConstantsAtSize {
    pub pages: f64,
    /// For each quantity, in the order of [`Law::terms`].
    pub constants: Vec<Vec<f64>>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Law {
    pub classes: Vec<Class>,
    /// By rising size. Between two rows, each constant is linear in the size's logarithm.
    pub rows: Vec<ConstantsAtSize>,
}

impl Law {
    /// What the constants are multiplied by: 1, and then each class's p and 1 − p.
    pub fn terms(&self, k: f64) -> impl Iterator<Item = f64> {
        let classes = self.classes.iter().flat_map(move |class| class.terms(k));
        [1.0].into_iter().chain(classes)
    }

    /// A quantity's constant for one term, in each row.
    pub fn column(&self, quantity: usize, term: usize) -> Vec<f64> {
        let rows = self.rows.iter();
        rows.map(|row| row.constants[quantity][term]).collect()
    }

    pub fn term_count(&self) -> usize {
        1 + 2 * self.classes.len()
    }

    /// The rows around a size, each with its share of the constants there.
    pub fn around(&self, pages: f64) -> [(usize, f64); 2] {
        let above = self.rows.partition_point(|row| row.pages < pages);
        if self.rows[above].pages == pages {
            return [(above, 1.0), (above, 0.0)];
        }
        let [low, high] = [above - 1, above].map(|at| self.rows[at].pages);
        let share = libm::log(pages / low) / libm::log(high / low);
        [(above - 1, 1.0 - share), (above, share)]
    }
}
