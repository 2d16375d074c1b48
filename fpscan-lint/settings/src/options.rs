//! What a user can choose.

use crate::{Kind, Level};

/// The method that decides the checks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Bounds and a witness search.
    #[default]
    Default,
    /// The published method: intervals and ufp/nsb constraints.
    Paper,
    /// The published method with a fresh solver for each check, as a baseline for speed.
    PaperBaseline,
    /// Z3's floating-point theory.
    Bitblast,
    /// Uniformly drawn inputs.
    Sample,
}

/// How much work one function may take. Work is counted, never timed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effort {
    /// Fits a macro that is built without optimisation.
    Quick,
    #[default]
    Full,
}

/// The options of a whole run. A function's own [`Settings`] take precedence.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    pub engine: Engine,
    pub effort: Effort,
    /// Whether each float input carries half an ulp of error.
    pub rounded_inputs: bool,
    /// The time that bit-blasting may take for one question. Its limit on work scales with this.
    pub query_millis: Option<u32>,
    /// Whether to prove a range and error bounds for each float of each result.
    pub bounds: bool,
    pub settings: Settings,
}

/// What an attribute, a manifest or a command line may set.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    pub unroll: Option<u32>,
    pub keep_bits: Option<u32>,
    pub tolerance: Option<f64>,
    pub strict: bool,
    /// Explicit levels; the last one for a kind wins.
    pub levels: Vec<(Kind, Level)>,
}

impl Settings {
    /// These settings, with `outer` filling in what they leave unset.
    #[doc(hidden)]
    pub fn within(&self, outer: &Self) -> Self {
        Self {
            unroll: self.unroll.or(outer.unroll),
            keep_bits: self.keep_bits.or(outer.keep_bits),
            tolerance: self.tolerance.or(outer.tolerance),
            strict: self.strict || outer.strict,
            levels: [&outer.levels[..], &self.levels].concat(),
        }
    }

    #[doc(hidden)]
    pub fn unroll(&self) -> u32 {
        self.unroll.unwrap_or(8)
    }

    #[doc(hidden)]
    pub fn keep_bits(&self) -> i32 {
        self.keep_bits.unwrap_or(0).min(1 << 16) as i32
    }
}
