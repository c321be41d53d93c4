//! A request and its answer for each command, with every default, check and warning.
//!
//! A request's fields are the command's flags. Set them directly, or by key from a flag's text or
//! a natural value, with [`Options::with`] or with serde:
//!
//! ```
//! use tierform::study::{self, SweepRequest};
//! use tierform::trace::Input;
//!
//! let options = serde_json::json!({"dram": 1, "nvm": "1..2", "threshold": [0, 4, "inf"]});
//! let mut request: SweepRequest = serde_json::from_value(options).unwrap();
//! request.inputs = vec![Input::stream("loop", &b"a000 R\nb000 W\na000 R\nb000 R\n"[..]).into()];
//! let answer = study::sweep(&request, &())?;
//! assert_eq!(answer.value.records().iter().count(), 6);
//! # Ok::<(), tierform::Error>(())
//! ```
//!
//! Each answer can `write` what the command prints. An [`Observer`] hears of progress and
//! diagnostics as they come, and can cancel the work; `&()` is one that does nothing.

mod accesses;
mod bank;
mod closed_form;
mod declare;
mod eval;
mod formula;
mod inputs;
mod observer;
mod options;
mod profile;
mod record;
mod records;
mod render;
mod report;
mod run;
mod source;
mod sweep;
mod tune;
mod validate;
mod value;

pub use accesses::{Accesses, AccessesRequest, accesses};
pub use bank::{
    BankBuildRequest, BankInfoRequest, BankSummary, BankVerifyRequest, bank_build, bank_info,
    bank_verify,
};
pub use closed_form::{ClosedFormRequest, Kept, Law, closed_form};
pub use declare::{OptionInfo, Options, Place, Takes, Visibility};
pub use eval::{EvalRequest, Evaluation, eval};
pub use formula::{ChainFormula, FormulaRequest, formula};
pub use observer::{Answer, Diagnostic, Level, Observer, Progress};
pub use options::{
    Choice, ColumnOptions, ExportOptions, LogAxis, MemoryOptions, Parameters, PlotOptions,
    ReadOptions, RecordOptions, Renaming, SetupOptions, TableOptions,
};
pub use profile::{ProfileRequest, Profiled, head, profile};
pub use record::{RecordRequest, Recorded, record};
pub use records::Records;
pub use render::{ExportRequest, PlotRequest, export, plot};
pub use report::{ReportRequest, Reported, report};
pub use source::Source;
pub use sweep::{Sweep, SweepRequest, sweep, sweep_into};
pub use tune::{TuneRequest, Tuning, tune};
pub use validate::{Errors, ValidateRequest, validate};
pub use value::Value;
