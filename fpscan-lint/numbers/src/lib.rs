//! Numbers: formats, intervals, and exact and rigorous arithmetic.
//!
//! This crate is a layer of `fpscan-lint`, and no stable interface: depend on that instead.

mod big;
mod constant;
mod encoding;
mod entry;
mod format;
mod interval;
mod library;
mod number;
mod op;
mod ops;
mod real;
mod surfaces;
mod table;

pub use big::Big;
pub use constant::{Constant, Irrational, TooLarge};
pub use encoding::Encoding;
pub use format::{Exponent, Format, exponent, last_bit, pow2};
pub use interval::{Interval, add_up, div_up, mul_up, two_sum};
pub use library::MathLibraries;
pub use number::{Decimal, Number};
pub use op::{Comparison, first_two};
pub use real::Real;
pub use table::Op;
