//! The real value of a literal or a named constant.

use dashu_ratio::RBig;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    Rational(RBig),
    /// A multiple of an irrational number: `TAU` is `Multiple(2, Pi)`.
    Multiple(RBig, Irrational),
    Infinity,
    NegInfinity,
    Nan,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Irrational {
    Pi,
    InvPi,
    InvSqrtPi,
    E,
    Sqrt2,
    Ln2,
    Ln10,
    Log2E,
    Log10E,
    Log2Of10,
    Log10Of2,
}

impl From<f64> for Constant {
    fn from(value: f64) -> Self {
        match RBig::try_from(value) {
            Ok(exact) => Self::Rational(exact),
            Err(_) if value > 0.0 => Self::Infinity,
            Err(_) if value < 0.0 => Self::NegInfinity,
            Err(_) => Self::Nan,
        }
    }
}
