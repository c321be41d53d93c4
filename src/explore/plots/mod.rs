//! Results as figures.

mod dimension;
mod pareto;
mod shape;
mod sweep;
mod validation;

pub use pareto::pareto_figure;
pub use sweep::SweepPlot;
