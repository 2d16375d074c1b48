//! What a user can choose. It depends on nothing, so that the attribute's grammar is quick to build.
//!
//! This crate is a layer of `fpscan-lint`, and no stable interface: depend on that instead.

mod accuracy;
mod kind;
mod options;

pub use accuracy::{Limits, Measure};
pub use kind::{Kind, Level};
pub use options::{Effort, Engine, Options, Settings};
