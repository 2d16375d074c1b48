//! What the table says of an operation.

use crate::Interval;
use crate::big::{Answer, Context, Operand};

pub struct Entry {
    pub rust: RustName,
    /// Its name in C and in the `libm` crate, for a `double`.
    pub c: Option<&'static str>,
    pub fpcore: &'static str,
    pub rule: Rule,
}

#[derive(Clone, Copy)]
pub enum RustName {
    /// Rust writes it with an operator, or with `as`.
    Operator,
    /// A method of `f32` and `f64` in stable Rust.
    Std(&'static str),
    /// A method that only nightly Rust or other crates have. No repair calls it.
    Elsewhere(&'static str),
}

/// How it is computed.
pub enum Rule {
    /// IEEE 754 defines it exactly, on so many operands. Each arithmetic has a rule for it.
    Basic(usize),
    Curve(Curve),
    Surface(Surface),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Rising,
    Falling,
    /// Even, and rising with the magnitude.
    Valley,
    Sine,
    Cosine,
    Tangent,
    /// Falls to its least value at 1.46, then rises; poles from zero downward.
    Gamma,
}

/// A smooth function of one operand.
pub struct Curve {
    pub shape: Shape,
    /// Where it is defined, or has a pole.
    pub domain: Interval,
    pub poles: &'static [f64],
    /// Holds its values, and those that a math library returns.
    pub image: Interval,
    /// The most by which a math library misses the real value, in ulps.
    pub allowance: f64,
    /// Holds the derivative over an interval.
    pub slope: fn(Interval) -> Interval,
    pub nearest: fn(f64) -> f64,
    /// What compiled Rust calls, where std has it.
    pub host: Option<(Unary<f32>, Unary<f64>)>,
    /// The value to any precision, where dashu has it.
    pub precise: Option<fn(Context, &Operand) -> Answer>,
    /// Whether it is an exponential or tends to a limit as one does, so that `precise` would be
    /// slow on a huge operand.
    pub is_steep: bool,
    /// Whether its result is never subnormal, but for a subnormal operand that it returns as it is.
    pub never_underflows: bool,
    /// Whether an infinite operand never gives a finite result.
    pub spreads_infinity: bool,
}

/// A library function of two operands. The fields mean what those of a [`Curve`] do.
pub struct Surface {
    pub allowance: f64,
    pub nearest: fn(f64, f64) -> f64,
    pub host: (Binary<f32>, Binary<f64>),
    /// Holds the real result wherever there is one.
    pub enclose: fn(Interval, Interval) -> Interval,
    pub troubles: fn(Interval, Interval) -> Troubles,
}

/// What may go wrong with finite operands, overflow apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Troubles {
    pub invalid: bool,
    pub pole: bool,
}

type Unary<T> = fn(T) -> T;
type Binary<T> = fn(T, T) -> T;
