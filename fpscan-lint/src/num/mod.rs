//! Numbers: formats, intervals, and exact and rigorous arithmetic.

mod big;
mod format;
mod functions;
mod interval;
mod number;
mod ops;
mod real;

pub use big::Big;
pub use format::{Exponent, Format, exponent, last_bit, pow2};
pub use interval::{Interval, add_up, div_up, mul_up, two_sum};
pub use number::{Decimal, Number};
pub use real::Real;
