//! Migration policies as data.
//!
//! A [`Scheme`] describes a policy: its [`Rules`], and the [`Parameter`]s that their numbers may
//! refer to. A [`Policy`] is a scheme with a value for each parameter. The built-in schemes are
//! rows of one table, and any other comes from a policy file.

mod built_in;
mod description;
mod file;
mod limit;
mod parameter;
mod rules;
mod scheme;
mod values;

pub use description::PolicyKind;
pub use limit::Limit;
pub use parameter::{Parameter, ParameterKind};
pub(crate) use rules::Mechanism;
pub use rules::{Counting, Epoch, History, Landing, Rules, Victim};
pub use scheme::Scheme;
pub use values::{FilePolicy, Policy};
