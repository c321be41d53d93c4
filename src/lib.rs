//! Formulas for hybrid DRAM-NVM memories.

mod base;
pub mod memory;
pub mod profile;
mod sim;
pub mod trace;

pub use base::atomic::write_whole;
pub use base::error::{Error, Result};
