//! How many records of each sort a trace has had.

use std::ops::AddAssign;

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct RecordCounts {
    pub records: u64,
    /// Records that are no access by the format's design, such as commands.
    pub routine: u64,
    /// Empty requests and foreign lines.
    pub stray: u64,
    pub bad_lines: u64,
    /// Whether or not they count as reads.
    pub fetches: u64,
    /// Packets by their command, or the pieces that are asked for at each stage.
    pub by_kind: Vec<u64>,
}

impl RecordCounts {
    pub fn add_kind(&mut self, kind: usize, count: u64) {
        if self.by_kind.len() <= kind {
            self.by_kind.resize(kind + 1, 0);
        }
        self.by_kind[kind] = self.by_kind[kind].saturating_add(count);
    }
}

impl AddAssign<&Self> for RecordCounts {
    fn add_assign(&mut self, more: &Self) {
        self.records += more.records;
        self.routine += more.routine;
        self.stray += more.stray;
        self.bad_lines += more.bad_lines;
        self.fetches += more.fetches;
        for (kind, &count) in more.by_kind.iter().enumerate() {
            self.add_kind(kind, count);
        }
    }
}
