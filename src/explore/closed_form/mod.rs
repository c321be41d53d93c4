//! A workload's metrics as short formulas in a parameter, a size, or both.
//!
//! A [`Fit`] goes through these steps, which `run` calls:
//!
//! 1. `samples` asks the model about the ranges, for each `subject`.
//! 2. `recipe` decides which quantities to fit: the field itself, or the counts that it is made of.
//! 3. `targets` turns them into tables of numbers, for the threshold `law` or the `general` fit.
//! 4. `choice` tries ever longer formulas. Each is written as `equations`, and its `errors` are
//!    measured on those, so that they are the errors of what is printed.
//! 5. `fitted` measures the chosen one against the truth, and finds its `optimum`.
//!
//! A `derived` formula skips the fitting of steps 2 to 4. Its equations take the `weights` of
//! `refined`, or what the `paper` holds fixed.
//!
//! `remarks`, `facts` and `figure` then make the [`ClosedForm`], which is plain data.
//!
//! ```
//! use tierform::explore::{Fit, Shape};
//! use tierform::memory::{Memory, Metric, Policy};
//! use tierform::model::{Setup, Workload};
//! use tierform::profile::Profile;
//! use tierform::trace::{Input, TraceOptions};
//!
//! let trace = Input::stream("loop", &b"a000 R\nb000 W\na000 R\nb000 R\na000 W\n"[..]);
//! let profile = Profile::read(vec![trace], &TraceOptions::default())?;
//! let workload = Workload::from_profile("loop", profile);
//! let memory = Memory::new(1, 1, Policy::Probabilistic { mig: 1.0 })?;
//! let mut fit = Fit::new(Metric::MemoryNs, "mig=0..1".parse()?);
//! fit.keeps_devices = true;
//! let form = fit.run(&workload, &memory, &Setup::default())?;
//! assert_eq!(form.shape(), Shape::Law);
//! assert!(form.expression().render(&Default::default())?.text.contains("nvm_write_ns"));
//! # Ok::<(), tierform::Error>(())
//! ```

mod case;
mod choice;
mod counts;
mod derived;
mod domain;
mod equations;
mod errors;
mod facts;
mod figure;
mod fit;
mod fitted;
mod form;
mod general;
mod labels;
mod latencies;
mod law;
mod optimum;
mod over;
mod paper;
mod recipe;
mod remarks;
mod run;
mod samples;
mod subject;
mod targets;
mod weights;

pub use fit::{Fit, Shape};
pub use form::ClosedForm;
pub use over::Over;
