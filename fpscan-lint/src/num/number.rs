//! Floats of any format.

/// A float of any format.
#[derive(Clone, Debug, PartialEq)]
pub struct Number(f64);

/// A real number in decimal, to 17 digits at most.
#[derive(Clone, Debug, PartialEq)]
pub struct Decimal(String);
