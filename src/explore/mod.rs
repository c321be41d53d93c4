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

pub use closed_form::*;
pub use plots::*;
pub use range::{Steppable, parse_interval, parse_list, parse_values};
pub use report::{Findings, Report, ReportRow};
pub use space::{Baseline, Space};
pub use sweep::{Point, sweep};
pub use tune::{Aim, Bound, Pick, Picks, Search, Summary};
pub use validate::{Accuracy, Grid, Validation, validate};

#[doc(hidden)]
pub use crate::compat::{Constraint, Goal, Objective, Tuned, standard_grid, tune};
