//! The Rust front end: from source files to the statement language, without the compiler.
//!
//! | stage | job |
//! |---|---|
//! | `syntax`, `macros` | Tokens, `cfg`, and what macros write. |
//! | `items` | The items of crates, and what each name means. |
//! | `types` | What items declare, which impl applies, and how values lie in memory. |
//! | `typing` | Infers the types of one body, generically, into a typed tree. |
//! | `eval`, `machine` | Run a typed tree at concrete types, and write statements. |
//! | `entry` | The function that is analysed: its instance, its inputs and its outputs. |
//! | `outline`, `editing` | What repairs need: the formulas of a typed tree, and edited functions. |
//! | `project`, `compiled`, `alone` | The ways in: the command's crates, and the macro's crate or lone function. |
//! | `describe` | What was inferred, as plain data, for the comparison with rustc. |
//!
//! This crate is a layer of `fpscan-lint`, and no stable interface: depend on that instead.

// Some of what is inferred is read only for repairs.
#![cfg_attr(not(feature = "projects"), allow(dead_code, unused_imports))]

mod alone;
mod compiled;
#[cfg(feature = "projects")]
#[doc(hidden)]
pub mod describe;
#[cfg(feature = "projects")]
mod editing;
mod entry;
mod eval;
mod inventory;
mod items;
#[cfg(feature = "projects")]
mod keys;
mod machine;
mod macros;
mod name;
#[cfg(feature = "projects")]
mod outline;
#[cfg(feature = "projects")]
mod project;
mod syntax;
mod types;
mod typing;

pub use alone::Alone;
pub use compiled::{Compiled, Mark, Marked};
pub use items::{Crate, Edition, Files, Ranges};
#[cfg(feature = "projects")]
pub use project::{Lowered, Project};
pub use syntax::UnsettledCfgs;
