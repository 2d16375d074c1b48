//! The real value of a literal or a named constant.

use std::fmt;

use dashu_int::UBig;
use dashu_ratio::RBig;

use crate::{Format, Interval, Number, Real};

/// A literal whose exponent or length is past [`TooLarge::LIMIT`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooLarge;

impl TooLarge {
    pub const LIMIT: usize = 100_000;
}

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

impl Constant {
    /// Reads a signed decimal, a hexadecimal float or `p/q`; `None` if it is none of these.
    pub fn parse(text: &str) -> Result<Option<Self>, TooLarge> {
        let unsigned = text
            .strip_prefix(['+', '-'])
            .unwrap_or(text)
            .to_ascii_lowercase();
        let (radix, base, marker, rest) = match unsigned.strip_prefix("0x") {
            Some(rest) => (16, 2u8, 'p', rest),
            None => (10, 10, 'e', &*unsigned),
        };
        let is_whole =
            |text: &str, radix| !text.is_empty() && text.chars().all(|c| c.is_digit(radix));
        let (rest, divisor) = rest.split_once('/').unwrap_or((rest, "1"));
        let (digits, exponent) = rest.split_once(marker).unwrap_or((rest, "0"));
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        let digits = [whole, fraction].concat();
        let steps = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
        if !(is_whole(&digits, radix) && is_whole(steps, 10) && is_whole(divisor, 10)) {
            return Ok(None);
        }
        let is_short = |steps: &usize| text.len().max(*steps) <= TooLarge::LIMIT;
        let steps = steps.parse().ok().filter(is_short).ok_or(TooLarge)?;
        let read = |text, radix| UBig::from_str_radix(text, radix).unwrap_or_default();
        let mut parts = [
            read(&digits, radix),
            read(divisor, 10) * UBig::from(radix).pow(fraction.len()),
        ];
        parts[usize::from(exponent.starts_with('-'))] *= UBig::from(base).pow(steps);
        let [numerator, denominator] = parts;
        Ok((!denominator.is_zero()).then(|| {
            let size = RBig::from_parts(numerator.into(), denominator);
            Self::Rational(if text.starts_with('-') { -size } else { size })
        }))
    }

    pub fn round(&self, format: Format) -> Number {
        let bits = format.precision as usize;
        let nearest = |precision| Number::round(&Real::of(self, precision), format);
        nearest(bits + 64)
            .or_else(|| nearest(4 * bits + 1024))
            .unwrap_or(f64::NAN.into())
    }

    pub fn interval(&self) -> Interval {
        Real::of(self, 96).interval()
    }
}

/// Its exact value: a decimal if a short one is exact, or else a hexadecimal float or a fraction.
impl fmt::Display for Constant {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rational(value) => {
                let near = value.to_f64().value();
                let decimal = format!("{near:?}");
                if Self::parse(&decimal).is_ok_and(|read| read.as_ref() == Some(self)) {
                    out.write_str(&decimal)
                } else if Self::from(near) == *self {
                    out.write_str(&Number::from(near).hex())
                } else {
                    write!(out, "{value}")
                }
            }
            Self::Multiple(factor, irrational) => {
                write!(out, "{} * {irrational:?}", Self::Rational(factor.clone()))
            }
            Self::Infinity => out.write_str("inf"),
            Self::NegInfinity => out.write_str("-inf"),
            Self::Nan => out.write_str("NaN"),
        }
    }
}
