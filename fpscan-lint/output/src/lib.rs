//! What the user sees: diagnostics in each format, the report, traces and the summary.
//!
//! [`diagnose`] words the findings once; a [`Printer`] lays them out in any [`MessageFormat`].
//!
//! This crate is a layer of `fpscan-lint`, and no stable interface: depend on that instead.

// Some parts of a diagnostic are read only by the layouts.
#![cfg_attr(not(feature = "formats"), allow(dead_code))]

mod advice;
mod bounds;
mod decimal;
mod diagnose;
mod diagnostic;
#[cfg(feature = "formats")]
mod formats;
mod lints;
mod repeats;
#[cfg(feature = "formats")]
mod report;
mod summary;
#[cfg(all(test, feature = "formats"))]
mod tests;
mod text;
mod trace;
mod witness;

pub use bounds::bounds_table;
pub use diagnose::{diagnose, diagnose_with};
pub use diagnostic::{Diagnostic, Identity};
#[cfg(feature = "formats")]
pub use formats::{MessageFormat, Origin, Printer};
pub use lints::explain;
pub use repeats::repeats;
#[cfg(feature = "formats")]
pub use report::Report;
pub use summary::Summary;
pub use trace::trace_table;
