//! The `#[fpscan]` attribute.
