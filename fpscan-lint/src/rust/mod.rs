//! The Rust front end.

mod by_example;
mod consts;
mod expand;
mod index;
mod lower;
mod project;
mod syntax;
#[cfg(test)]
mod tests;

use fpscan_attribute as attribute;

pub use expand::expand;
use project::lower_alone;
pub use project::{Crate, Files, Lowered, Project, Ranges};
