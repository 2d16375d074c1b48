//! The Rust front end.

mod attribute;
mod by_example;
mod consts;
mod expand;
mod index;
mod lower;
mod project;
mod syntax;
#[cfg(test)]
mod tests;

pub use expand::expand;
use project::lower_alone;
pub use project::{Crate, Files, Lowered, Project, Ranges};
