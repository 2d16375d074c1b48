//! Numbers: formats, intervals, and exact and rigorous arithmetic.

mod format;
mod number;

pub use format::{Exponent, Format, exponent, last_bit, pow2};
pub use number::{Decimal, Number};
