//! The generator that a function with an `R: Rng` is checked with.

/// It needs no state, as the evaluator gives the words of every generator itself.
pub struct Draws;
