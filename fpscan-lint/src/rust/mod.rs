//! The Rust front end.

mod attribute;
