//! Answers that need no solver: the constraints over intervals, and at guessed points.

use std::ops::{Add, Sub};

use fpscan_numbers::Exponent;
use smallvec::SmallVec;

use super::rules::{Exponents, System, Term};
use crate::smt::Question;

/// The integers from `lo` to `hi`. An error without a bound is infinite.
#[derive(Clone, Copy, Debug)]
pub struct Between {
    pub lo: f64,
    pub hi: f64,
}

impl Between {
    pub fn point(n: f64) -> Self {
        Self { lo: n, hi: n }
    }

    fn each(self, other: Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        Self {
            lo: combine(self.lo, other.lo),
            hi: combine(self.hi, other.hi),
        }
    }
}

impl Add for Between {
    type Output = Self;

    /// Squaring doubles an error's exponent. It counts as unbounded before it could be inexact.
    fn add(self, other: Self) -> Self {
        self.each(
            other,
            |a, b| if a + b > 1e15 { f64::INFINITY } else { a + b },
        )
    }
}

impl Sub for Between {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self {
            lo: self.lo - other.hi,
            hi: self.hi - other.lo,
        }
    }
}

impl Term for Between {
    fn of(n: Exponent) -> Self {
        Self::point(n.into())
    }

    fn unbounded() -> Self {
        Self::point(f64::INFINITY)
    }

    fn greater(self, other: Self) -> Self {
        self.each(other, f64::max)
    }

    fn lesser(self, other: Self) -> Self {
        self.each(other, f64::min)
    }

    fn half(self) -> Self {
        self.each(self, |n, _| (n / 2.0).ceil())
    }

    fn if_at_most(self, limit: Self, then: Self, otherwise: Self) -> Self {
        if self.hi <= limit.lo {
            then
        } else if self.lo > limit.hi {
            otherwise
        } else {
            Self {
                lo: then.lo.min(otherwise.lo),
                hi: then.hi.max(otherwise.hi),
            }
        }
    }
}

/// Goes through the values in order, and lets `choose` narrow the `ufp` of each. Every error is
/// taken at its greatest, since a larger one only loosens later constraints.
fn evaluate(
    system: &System,
    mut choose: impl FnMut(Between) -> Between,
) -> Vec<Exponents<Between>> {
    let mut values: Vec<Exponents<Between>> = Vec::with_capacity(system.graph.nodes.len());
    for id in 0..system.graph.nodes.len() {
        let args: SmallVec<[_; 3]> = system
            .operands(id)
            .iter()
            .map(|arg| values[*arg].clone())
            .collect();
        let (low, high) = system.window(id, &args);
        let ufp = choose(Between {
            lo: low.lo,
            hi: high.hi,
        });
        values.push(Exponents {
            ufp,
            error: system.error(id, &args, &ufp),
        });
    }
    values
}

/// Bounds on all solutions.
pub fn bounds(system: &System) -> Vec<Exponents<Between>> {
    evaluate(system, |window| window)
}

/// One solution. Absorption needs operands far apart and cancellation needs them close, so each
/// `ufp` is at an end of its window, or as near as it can be to a level that all share.
pub fn guess(system: &System, seed: u64) -> Vec<Exponents<Between>> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let (_, level) = system.bound(rng.usize(..system.graph.nodes.len()));
    let shares = [
        (0.0, 0.0),
        (0.5, 0.0),
        (0.0, 0.5),
        (0.15, 0.2),
        (0.0, 0.9),
        (0.85, 0.0),
    ];
    let (low, shared) = shares[seed as usize % shares.len()];
    evaluate(system, |window| {
        Between::point(match rng.f64() {
            draw if draw < low => window.lo,
            draw if draw < low + shared => f64::from(level).max(window.lo).min(window.hi),
            _ => window.hi,
        })
    })
}

/// Whether the pitfall can occur within `values`.
pub fn admits(system: &System, values: &[Exponents<Between>], question: Question) -> bool {
    // A sum's own `ufp` may be at the foot of its window, whatever later values took it to be.
    let args: SmallVec<[_; 3]> = system
        .operands(question.node)
        .iter()
        .map(|arg| values[*arg].clone())
        .collect();
    let (ufp, _) = system.window(question.node, &args);
    let (small, large) = system.pitfall(question, |id| match values[id].clone() {
        value if id == question.node => Exponents { ufp, ..value },
        value => value,
    });
    small.lo <= large.hi
}
