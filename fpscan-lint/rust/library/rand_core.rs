//! Adds a generator to rand_core, up to 0.9.

mod draws;

impl crate::RngCore for draws::Draws {}
