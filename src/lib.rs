//! Formulas for hybrid DRAM-NVM memories.

pub mod bank;
mod base;
pub mod chain;
pub mod memory;
pub mod model;
mod poly;
pub mod profile;
mod sim;
pub mod trace;

pub use base::atomic::write_whole;
pub use base::error::{Error, Result};
