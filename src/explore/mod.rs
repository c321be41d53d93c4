//! Many questions at once: sweeps, closed forms, tuning and validation.
//!
//! Work runs on rayon's current thread pool, and no result depends on its size.
//!
//! ```
//! use tierform::explore::{Space, parse_list, sweep};
//! use tierform::memory::Metric;
//! use tierform::model::{Setup, Workload};
//! use tierform::profile::Profile;
//! use tierform::trace::{Input, TraceOptions};
//!
//! let trace = Input::stream("loop", &b"a000 R\nb000 W\na000 R\nb000 R\n"[..]);
//! let profile = Profile::read(vec![trace], &TraceOptions::default())?;
//! let workloads = [Workload::from_profile("loop", profile)];
//! let mut space = Space::new(parse_list("1")?, parse_list("1..2")?);
//! space.thresholds = parse_list("0,4,inf")?;
//! let mut hit_ratios = Vec::new();
//! sweep(&workloads, &space, &Setup::default(), |point| {
//!     hit_ratios.extend(point.records[0].get(Metric::HitRatio));
//!     Ok(())
//! })?;
//! assert_eq!(hit_ratios, [0.5; 6]);
//! # Ok::<(), tierform::Error>(())
//! ```

mod closed_form;
mod listing;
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
pub use report::{Report, ReportRow};
pub use space::{Baseline, Space};
pub use sweep::{Point, sweep};
pub use tune::{
    Aim, Bound, Constraint, Goal, Objective, Pick, Picks, Search, Summary, Tuned, tune,
};
pub use validate::{Accuracy, Grid, Validation, standard_grid, validate};
