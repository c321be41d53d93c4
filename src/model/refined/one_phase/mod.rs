//! The runs of the whole trace taken as one phase, with empirical rules in place of the weights
//! that only phases supply.
//!
//! A profile of format 3 or earlier has nothing else, and keeps its numbers through this. It also
//! gives `random` its runs, and is the estimate that `calibrated` corrects: its runs are sampled
//! from every page, so it has almost no noise, and its bias divides out.

mod probabilistic;
mod queues;
mod runs;
mod two_lru;

pub(super) use queues::Queues;
pub(super) use runs::Shapes;
