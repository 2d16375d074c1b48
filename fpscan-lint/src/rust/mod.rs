//! The Rust front end.

mod attribute;
mod expand;
mod syntax;
mod index;
mod lower;
mod project;
#[cfg(test)]
mod tests;

use project::lower_alone;
pub use project::{Crate, Files, Lowered, Project, Ranges};
pub use expand::expand;
