//! Results as figures.

mod sweep;

pub use sweep::SweepPlot;
