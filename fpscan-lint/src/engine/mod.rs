//! The engines that decide checks.

mod checks;

pub use checks::Checks;
