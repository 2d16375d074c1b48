//! The analyses behind FPScan, the floating-point linter for Rust.
//!
//! This crate is the stable front of the layers in its folder. What is hidden from these pages
//! serves those layers, and may change in any release.

pub mod rust;

#[doc(hidden)]
pub use fpscan_engine::heed_callers;
pub use fpscan_engine::{analyze, trace};
pub use fpscan_ir::finding::{Analysis, Trace, Verdict};
pub use fpscan_ir::{
    Effort, Engine, Error, FileId, Format, Function, Kind, Language, Level, Options, Settings,
    Sources,
};
#[doc(hidden)]
pub use fpscan_ir::{Span, Topic, outline::Outline, print as statements};

/// The FPCore 2.0 front end.
pub mod fpcore {
    pub use fpscan_fpcore::read;
}

/// What the user sees: diagnostics in each format, the report, traces and the summary.
///
/// [`diagnose`](output::diagnose) words the findings once; a [`Printer`](output::Printer) lays
/// them out in any format.
pub mod output {
    pub use fpscan_output::{
        Diagnostic, Identity, MessageFormat, Origin, Printer, Report, Summary, bounds_table,
        diagnose, explain, repeats, trace_table,
    };
}

/// Repairs: rewrites that cure a warning, each checked by analysing the rewritten function.
#[cfg(feature = "repair")]
pub mod repair {
    pub use fpscan_repair::{Origin, apply, file, is_worth_trying, search};
    #[doc(hidden)]
    pub use fpscan_repair::{Reader, Set, compatible, profile, repaired};
}
