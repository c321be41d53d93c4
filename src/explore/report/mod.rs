//! How much DRAM a workload needs, whether migration pays, and how much is left to gain.

mod figure;
mod findings;
mod question;
mod rows;
mod search;
mod table;
mod trials;
mod verdict;

pub use findings::Findings;
pub(crate) use question::Question;
pub use rows::{Report, ReportRow};
pub(crate) use search::Settings;
pub(crate) use trials::Evaluator;
