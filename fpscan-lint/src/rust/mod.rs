//! The Rust front end.

mod attribute;
mod syntax;
