//! Formulas whose rounding errors are their purpose.

use fpscan_ir::Op::*;

use crate::search::Sample;
use crate::term::Term;

/// A constant that is added to round a number is at least 2 to this power.
const LEAST_SHIFT: i32 = 8;

/// Whether a formula rounds on purpose, as far as its samples show.
pub fn is_deliberate(formula: &Term, samples: &[Sample]) -> bool {
    // What is always zero in real numbers is there to hold an error, as in a compensated sum.
    let holds_an_error = samples.len() > 1
        && samples
            .iter()
            .all(|it| it.exact == 0.0 || !it.exact.is_finite())
        && !formula.is_constant();
    let size = |term: &Term| {
        let mut sizes = samples
            .iter()
            .map(|it| term.float(&it.leaves, fpscan_ir::Format::BINARY64).abs());
        sizes.next().filter(|first| sizes.all(|it| it == *first))
    };
    // A power of two, or one and a half times one.
    let is_shift = |term: &Term| {
        size(term).is_some_and(|it| it >= 2f64.powi(LEAST_SHIFT) && it.to_bits() << 13 == 0)
    };
    let is_splitter = |term: &Term| {
        size(term).is_some_and(|it| it > 2f64.powi(LEAST_SHIFT) && (it - 1.0).to_bits() << 12 == 0)
    };
    let rounds = |part: &Term| match part.parts() {
        // Veltkamp's split: `c - (c - x)`, with `c` a multiple of `x` by one more than a power of two.
        Some((Sub | Add, [c, rest] | [rest, c]))
            if let Some((Mul, factors)) = c.parts()
                && factors.iter().any(is_splitter)
                && rest.args().contains(c) =>
        {
            true
        }
        Some((Sub | Add, [sum, c] | [c, sum]))
            if matches!(sum.parts(), Some((Add | Sub | Fma, _)))
                && sum.args().contains(c)
                && is_shift(c) =>
        {
            true
        }
        _ => false,
    };
    holds_an_error || formula.any(&rounds)
}
