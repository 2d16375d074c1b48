//! What the user sees: diagnostics in each format, the report, traces and the summary.
//!
//! [`diagnose`] words the findings once; a [`Printer`] lays them out in any [`MessageFormat`].
//!
//! This crate is a layer of `fpscan-lint`, and no stable interface: depend on that instead.

mod advice;
mod bounds;
mod decimal;
mod diagnose;
mod diagnostic;
mod formats;
mod lints;
mod repeats;
mod report;
mod summary;
#[cfg(test)]
mod tests;
mod text;
mod trace;
mod witness;

pub use bounds::bounds_table;
pub use diagnose::{diagnose, diagnose_with};
pub use diagnostic::{Diagnostic, Identity};
pub use formats::{MessageFormat, Origin, Printer};
pub use lints::explain;
pub use repeats::repeats;
pub use report::Report;
pub use summary::Summary;
pub use trace::trace_table;
