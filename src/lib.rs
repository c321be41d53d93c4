//! A formula compiler for hybrid DRAM-NVM memories.
//!
//! tierform reads a trace once, and then answers from formulas: the hit ratio, access time, NVM
//! writes and lifetime of any two-tier memory. It implements the Markov model of Salkhordeh, Mutlu
//! and Asadi (IEEE Transactions on Computers, 2019), a refinement of it, and the simulators that
//! both are judged by.
//!
//! Each command is a function of [`study`], from a request to an answer with its warnings:
//!
//! ```
//! use tierform::memory::Metric;
//! use tierform::study::{self, EvalRequest, Options};
//! use tierform::trace::Input;
//!
//! let trace = Input::stream("loop", &b"a000 R\nb000 W\na000 R\nb000 R\n"[..]);
//! let mut request = EvalRequest::default().with("dram", 1)?.with("nvm", "rest")?;
//! request.inputs.push(trace.into());
//! let answer = study::eval(&request, &())?;
//! assert_eq!(answer.value.record().get(Metric::HitRatio), Some(0.5));
//! # Ok::<(), tierform::Error>(())
//! ```
//!
//! The features `cli` (the command) and `images` (figures as PDF and PNG) are on by default.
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

// The command line names the library as any other front end would.
#[cfg(feature = "cli")]
extern crate self as tierform;

pub mod bank;
mod base;
pub mod chain;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[allow(missing_docs)]
mod compat;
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
