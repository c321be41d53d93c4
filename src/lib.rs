//! A formula compiler for hybrid DRAM-NVM memories.
//!
//! tierform reads a trace once, and then answers from formulas: the hit ratio, access time, NVM
//! writes and lifetime of any two-tier memory. It implements the Markov model of Salkhordeh, Mutlu
//! and Asadi (IEEE Transactions on Computers, 2019), a refinement of it, and the simulators that
//! both are judged by.
//!
//! ```
//! use tierform::memory::{Memory, Metric, Model, PageSize, Policy};
//! use tierform::model::{Setup, Workload};
//! use tierform::profile::Profiler;
//!
//! // Ten passes over 100 pages.
//! let mut profiler = Profiler::new(PageSize::default());
//! for page in (0..100).cycle().take(1000) {
//!     profiler.access(page * 4096, page % 4 == 0)?;
//! }
//! let workload = Workload::from_profile("loop", profiler.finish()?);
//!
//! let memory = Memory::new(40, 60, Policy::two_lru(4))?;
//! let record = workload.evaluate(Model::Refined, &memory, &Setup::default())?;
//! assert_eq!(record.get(Metric::HitRatio), Some(0.9));
//! # Ok::<(), tierform::Error>(())
//! ```
//!
//! The modules are the stages that data passes through. Each uses only those below it.
//!
//! | module | its job |
//! |---|---|
//! | [`study`] | a request and its answer for each command |
//! | [`explore`] | sweeps, closed forms, tuning and validation |
//! | [`export`] | formulas in other languages, tables and plots |
//! | [`model`] | a profile and a memory to a result |
//! | [`bank`] | the generator and the store of formulas |
//! | [`chain`] | the Markov chain |
//! | [`profile`] | a trace to a profile |
//! | [`trace`] | bytes to accesses |
//! | [`memory`] | sizes, policies, devices and the result record |

pub mod bank;
mod base;
pub mod chain;
pub mod explore;
pub mod export;
pub mod memory;
pub mod model;
mod poly;
pub mod profile;
mod record;
mod sim;
pub mod study;
pub mod trace;

pub use base::cancel::Cancel;
pub use base::error::{Error, Result};
pub use base::option::Spelling;
#[doc(hidden)]
pub use base::{option::spell_options_with, output};
