//! The analyses behind FPScan, the floating-point linter for Rust.

mod engine;
mod finding;
pub mod fpcore;
mod ir;
mod num;
mod options;
pub mod output;
#[cfg(feature = "repair")]
pub mod repair;
pub mod rust;
#[cfg(feature = "z3")]
mod smt;
mod source;

pub use engine::{analyze, trace};
pub use finding::{Analysis, Kind, Level, Trace, Verdict};
pub use ir::Function;
pub use num::Format;
pub use options::{Effort, Engine, Options, Settings};
pub use source::{Error, FileId, Language, Sources};
