//! The Rust front end.

#[cfg(test)]
mod tests;

#[doc(hidden)]
pub use fpscan_rust::UnsettledCfgs;
pub use fpscan_rust::{Crate, Edition, Files, Lowered, Project, Ranges};
