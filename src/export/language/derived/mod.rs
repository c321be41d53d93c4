//! The derived formula's sums: as equations and a table for a reader, and as code with its weights.
//!
//! The Python and the C beside this file follow `model::derived` step by step.

mod code;
mod shown;

pub(super) use code::{c, json, python};
pub(super) use shown::{latex_legend, latex_table, spelled_out, text_legend};
