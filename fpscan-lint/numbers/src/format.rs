//! Binary floating-point formats, and the paper's `ufp` and `ulp`.

use std::fmt;

/// A power of two, by its exponent.
pub type Exponent = i32;

/// A binary format that rounds to nearest, ties to even, and keeps subnormals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Format {
    /// The paper's `p`: bits of the significand, the hidden one included.
    #[doc(hidden)]
    pub precision: i32,
    /// The exponent of the smallest subnormal: the paper's `emin - p + 1`.
    #[doc(hidden)]
    pub tiniest: Exponent,
    /// The `ufp` of the largest finite value.
    #[doc(hidden)]
    pub emax: Exponent,
}

impl Format {
    pub const BINARY32: Self = Self::ieee(8, 32);
    pub const BINARY64: Self = Self::ieee(11, 64);
    #[doc(hidden)]
    pub const BINARY16: Self = Self::ieee(5, 16);
    /// The x87 format spends one of its 80 bits on the leading one.
    #[doc(hidden)]
    pub const BINARY80: Self = Self::ieee(15, 79);
    #[doc(hidden)]
    pub const BINARY128: Self = Self::ieee(15, 128);
    /// FPCore's `integer`: a format so wide that all its values are subnormal, with a step of 1.
    #[doc(hidden)]
    pub const INTEGER: Self = Self {
        precision: 4096,
        tiniest: 0,
        emax: 4095,
    };

    /// FPCore's `(float e n)`, for `2 <= e <= 20` and `e + 2 <= n <= 4096`.
    #[doc(hidden)]
    pub const fn ieee(exponent_bits: u32, total_bits: u32) -> Self {
        let precision = (total_bits - exponent_bits) as i32;
        let emax = (1 << (exponent_bits - 1)) - 1;
        Self {
            precision,
            tiniest: 2 - emax - precision,
            emax,
        }
    }

    /// Whether every value of this format is one of `other`.
    #[doc(hidden)]
    pub fn fits_in(self, other: Self) -> bool {
        self.precision <= other.precision
            && self.tiniest >= other.tiniest
            && self.emax <= other.emax
    }

    /// Whether an `f64` holds every value.
    #[doc(hidden)]
    pub fn is_narrow(self) -> bool {
        self.fits_in(Self::BINARY64)
    }

    /// A result with fewer right bits is wrong: two fifths of them.
    #[doc(hidden)]
    pub fn least_bits(self) -> i32 {
        (2 * self.precision + 2) / 5
    }

    /// The `ufp` of the smallest normal number.
    #[doc(hidden)]
    pub fn emin(self) -> Exponent {
        self.tiniest + self.precision - 1
    }

    /// The exponent of the first bit of a finite `x`; that of the smallest subnormal for zero.
    #[doc(hidden)]
    pub fn ufp(self, x: f64) -> Exponent {
        if x == 0.0 { self.tiniest } else { exponent(x) }
    }

    /// The exponent of the last bit of a finite `x`.
    #[doc(hidden)]
    pub fn ulp(self, x: f64) -> Exponent {
        self.ulp_in(self.ufp(x))
    }

    /// The `ulp` of the values whose first bit is `ufp`.
    #[doc(hidden)]
    pub fn ulp_in(self, ufp: Exponent) -> Exponent {
        (ufp - self.precision + 1).max(self.tiniest)
    }

    /// The largest finite value that an `f64` holds too.
    #[doc(hidden)]
    pub fn max(self) -> f64 {
        (2.0 - pow2(1 - self.precision.min(53))) * pow2(self.emax.min(1023))
    }

    /// The nearest value of this format.
    #[inline]
    #[doc(hidden)]
    pub fn round(self, x: f64) -> f64 {
        match self {
            Self::BINARY64 => x,
            Self::BINARY32 => f64::from(x as f32),
            _ => self.round_by(x, f64::round_ties_even),
        }
    }

    /// The greatest value not above `x`.
    #[doc(hidden)]
    pub fn floor(self, x: f64) -> f64 {
        let below = self.round_by(x, f64::floor);
        if below > x { self.max() } else { below }
    }

    /// The least value not below `x`.
    #[doc(hidden)]
    pub fn ceil(self, x: f64) -> f64 {
        -self.floor(-x)
    }

    /// The next value above `x` that an `f64` holds too.
    #[doc(hidden)]
    pub fn next_up(self, x: f64) -> f64 {
        self.ceil(x.next_up())
    }

    /// The next value below `x` that an `f64` holds too.
    #[doc(hidden)]
    pub fn next_down(self, x: f64) -> f64 {
        self.floor(x.next_down())
    }

    fn round_by(self, x: f64, to_integer: impl Fn(f64) -> f64) -> f64 {
        if x == 0.0 || !x.is_finite() {
            return x;
        }
        let ulp = self.ulp(x);
        let rounded = if ulp <= Self::BINARY64.ulp(x) {
            x
        } else {
            // A quotient that underflows must stay on its side of zero.
            let steps = (x / pow2(ulp)).abs().max(f64::MIN_POSITIVE).copysign(x);
            to_integer(steps) * pow2(ulp)
        };
        if rounded.abs() > self.max() {
            f64::INFINITY.copysign(x)
        } else {
            rounded
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let exponent_bits = (self.emax + 1).ilog2() as i32 + 1;
        let bits = exponent_bits + self.precision;
        match *self {
            Self::INTEGER => out.write_str("integer"),
            Self::BINARY80 => out.write_str("binary80"),
            Self::BINARY16 | Self::BINARY32 | Self::BINARY64 | Self::BINARY128 => {
                write!(out, "binary{bits}")
            }
            _ => write!(out, "(float {exponent_bits} {bits})"),
        }
    }
}

/// `floor(log2 |x|)` for a nonzero `x`; 1024 for an infinity.
#[inline]
pub fn exponent(x: f64) -> Exponent {
    let bits = x.abs().to_bits();
    match (bits >> 52) as i32 {
        0 => -1011 - bits.leading_zeros() as i32,
        biased => biased - 1023,
    }
}

/// The exponent of the lowest set bit of a finite, nonzero `x`.
pub fn last_bit(x: f64) -> Exponent {
    Format::BINARY64.ulp(x) + (x.to_bits() | 1 << 52).trailing_zeros() as i32
}

/// `2^n`: zero or infinite beyond the range of `f64`.
#[inline]
pub fn pow2(n: Exponent) -> f64 {
    match n {
        -1022..=1023 => f64::from_bits(((n + 1023) as u64) << 52),
        -1074..=-1023 => f64::from_bits(1 << (n + 1074)),
        1024.. => f64::INFINITY,
        _ => 0.0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn generic_rounding_is_the_hardware_s() {
        let (single, mut rng) = (Format::BINARY32, fastrand::Rng::with_seed(1));
        for _ in 0..20_000 {
            let x = (rng.f64() - 0.5) * pow2(rng.i32(-160..135));
            assert_eq!(
                single.round_by(x, f64::round_ties_even),
                f64::from(x as f32)
            );
            assert!(single.floor(x) <= x && x < single.next_up(single.floor(x)));
        }
    }

    #[test]
    fn edges_of_the_formats() {
        assert_eq!(Format::BINARY32.ufp(0.0), -149);
        assert_eq!(Format::BINARY64.ulp(5e-324), -1074);
        assert_eq!(
            (exponent(5e-324), last_bit(12.0), last_bit(1e-323)),
            (-1074, 2, -1073)
        );
        assert_eq!(Format::BINARY16.max(), 65504.0);
        assert_eq!(Format::BINARY16.round(65520.0), f64::INFINITY);
        assert_eq!(Format::INTEGER.round(2.5), 2.0);
        assert_eq!(Format::ieee(8, 16).to_string(), "(float 8 16)");
    }
}
