//! Numbers: the methods of floats and integers, and the types that wrap them.

mod bits;
mod float;
mod integer;
pub(crate) mod modules;
#[on_demand]
mod nonzero;
mod signed;
mod unsigned;
#[on_demand]
mod wrapping;

pub use nonzero::*;
pub use wrapping::{Saturating, Wrapping};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum FpCategory {
    Nan,
    Infinite,
    Zero,
    Subnormal,
    Normal,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct TryFromIntError(pub(crate) ());

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct ParseIntError(());

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct ParseFloatError(());

impl From<crate::convert::Infallible> for TryFromIntError {
    fn from(never: crate::convert::Infallible) -> Self {
        match never {}
    }
}
