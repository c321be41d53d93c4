//! How much DRAM a workload needs, whether migration pays, and how much is left to gain.

mod figure;
mod rows;
mod search;
mod table;
mod verdict;

pub(crate) use rows::Question;
pub use rows::{Report, ReportRow};
pub(crate) use search::Settings;
