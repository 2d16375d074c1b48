//! Annotated functions to learn from. Run `cargo fpscan` here, and read the warnings beside them.

pub mod everyday;
pub mod faulty;
pub mod sound;
