//! Many questions at once: sweeps, closed forms, tuning and validation.
//!
//! Work runs on rayon's current thread pool, and no result depends on its size.
//! [`study`](crate::study) wraps each in a request, with its defaults and warnings.

mod closed_form;
mod listing;
mod minimum;
mod plots;
pub(crate) mod range;
pub(crate) mod report;
mod space;
mod sweep;
mod tune;
mod validate;

pub use closed_form::{ClosedForm, Fit, Over, Shape};
pub use report::{Findings, Report, ReportRow};
pub use space::Baseline;
pub use sweep::Point;
pub use tune::{Pick, Picks, Summary};
pub use validate::{Accuracy, Grid, Validation};

// Older ways to ask what `study` asks.
#[doc(hidden)]
pub use self::{
    plots::{SweepPlot, pareto_figure},
    range::{Steppable, parse_interval, parse_list, parse_values},
    space::Space,
    sweep::sweep,
    tune::{Aim, Bound, Search},
    validate::validate,
};
#[doc(hidden)]
pub use crate::compat::{Constraint, Goal, Objective, Tuned, standard_grid, tune};
