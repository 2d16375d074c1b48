//! The Rust front end.

mod expand;
#[cfg(test)]
mod tests;

pub use expand::expand;
pub use fpscan_rust::{Crate, Edition, Files, Lowered, Project, Ranges};
