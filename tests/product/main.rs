//! The product as users meet it: through the command line, and through the public library.

mod conduct;
mod eval;
mod explore;
mod files;
mod formulas;
mod models;
mod support;
mod trace_errors;
mod traces;
