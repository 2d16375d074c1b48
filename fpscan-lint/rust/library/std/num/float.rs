//! The methods and constants of `f32` and `f64`. Each does std's operations in std's order.

use super::FpCategory;
use super::bits::reversed;
use crate::cmp::Ordering;
use crate::intrinsics::transmute;

impl f32 {
    pub const MANTISSA_DIGITS: u32 = 24;
    pub const DIGITS: u32 = 6;
    pub const MIN_EXP: i32 = -125;
    pub const MAX_EXP: i32 = 128;
    pub const MIN_10_EXP: i32 = -37;
    pub const MAX_10_EXP: i32 = 38;
    pub const EPSILON: f32 = f32::from_bits(0x3400_0000);
    pub const MIN_POSITIVE: f32 = f32::from_bits(0x0080_0000);
    pub const MAX: f32 = f32::from_bits(0x7f7f_ffff);
    pub const MIN: f32 = f32::from_bits(0xff7f_ffff);
    pub const INFINITY: f32 = f32::from_bits(0x7f80_0000);
    pub const NEG_INFINITY: f32 = f32::from_bits(0xff80_0000);
    pub const NAN: f32 = f32::from_bits(0x7fc0_0000);

    /// The factor is 180/π rounded once, which `180.0 / PI` is not in this format.
    #[formula]
    pub fn to_degrees(self) -> f32 {
        self * 57.295779513082320876798154814105
    }
    #[formula]
    pub fn midpoint(self, other: f32) -> f32 {
        ((self as f64 + other as f64) / 2.0) as f32
    }
}

impl f64 {
    pub const MANTISSA_DIGITS: u32 = 53;
    pub const DIGITS: u32 = 15;
    pub const MIN_EXP: i32 = -1021;
    pub const MAX_EXP: i32 = 1024;
    pub const MIN_10_EXP: i32 = -307;
    pub const MAX_10_EXP: i32 = 308;
    pub const EPSILON: f64 = f64::from_bits(0x3cb0_0000_0000_0000);
    pub const MIN_POSITIVE: f64 = f64::from_bits(0x0010_0000_0000_0000);
    pub const MAX: f64 = f64::from_bits(0x7fef_ffff_ffff_ffff);
    pub const MIN: f64 = f64::from_bits(0xffef_ffff_ffff_ffff);
    pub const INFINITY: f64 = f64::from_bits(0x7ff0_0000_0000_0000);
    pub const NEG_INFINITY: f64 = f64::from_bits(0xfff0_0000_0000_0000);
    pub const NAN: f64 = f64::from_bits(0x7ff8_0000_0000_0000);

    #[formula]
    pub fn to_degrees(self) -> f64 {
        self * (180.0 / crate::f64::consts::PI)
    }
    #[formula]
    pub fn midpoint(self, other: f64) -> f64 {
        let half = f64::MAX / 2.0;
        if self.abs() <= half && other.abs() <= half {
            (self + other) / 2.0
        } else {
            self / 2.0 + other / 2.0
        }
    }
}

macro_rules! float {
    ($t:ident, $bits:ident, $signed:ident, $bytes:literal) => {
        impl $t {
            pub fn to_int_unchecked<I>(self) -> I {
                crate::intrinsics::cast(self)
            }
            pub const RADIX: u32 = 2;

            #[math = "abs"]
            pub fn abs(self) -> Self;
            #[math = "min"]
            pub fn min(self, other: Self) -> Self;
            #[math = "max"]
            pub fn max(self, other: Self) -> Self;
            #[math = "copysign"]
            pub fn copysign(self, sign: Self) -> Self;

            pub fn recip(self) -> Self {
                1.0 / self
            }
            #[formula]
            pub fn to_radians(self) -> Self {
                self * (crate::$t::consts::PI / 180.0)
            }
            pub fn signum(self) -> Self {
                if self.is_nan() {
                    self
                } else {
                    Self::copysign(1.0, self)
                }
            }
            pub fn clamp(self, min: Self, max: Self) -> Self {
                assert!(min <= max);
                if self < min {
                    min
                } else if self > max {
                    max
                } else {
                    self
                }
            }

            #[unchecked]
            pub fn is_nan(self) -> bool {
                self != self
            }
            #[unchecked]
            pub fn is_infinite(self) -> bool {
                self.abs() > Self::MAX
            }
            #[unchecked]
            pub fn is_finite(self) -> bool {
                self.abs() <= Self::MAX
            }
            #[unchecked]
            pub fn is_normal(self) -> bool {
                self.is_finite() && self.abs() >= Self::MIN_POSITIVE
            }
            #[unchecked]
            pub fn is_subnormal(self) -> bool {
                self != 0.0 && self.abs() < Self::MIN_POSITIVE
            }
            #[unchecked]
            pub fn is_sign_positive(self) -> bool {
                Self::copysign(1.0, self) > 0.0
            }
            #[unchecked]
            pub fn is_sign_negative(self) -> bool {
                Self::copysign(1.0, self) < 0.0
            }
            #[unchecked]
            pub fn classify(self) -> FpCategory {
                if self != self {
                    FpCategory::Nan
                } else if self.abs() > Self::MAX {
                    FpCategory::Infinite
                } else if self == 0.0 {
                    FpCategory::Zero
                } else if self.abs() < Self::MIN_POSITIVE {
                    FpCategory::Subnormal
                } else {
                    FpCategory::Normal
                }
            }
            /// Only NaNs need their bits, which say less to the engine than a comparison does.
            #[unchecked]
            pub fn total_cmp(&self, other: &Self) -> Ordering {
                let (a, b) = (*self, *other);
                if a < b {
                    Ordering::Less
                } else if a > b {
                    Ordering::Greater
                } else if a == b {
                    Ord::cmp(&a.is_sign_positive(), &b.is_sign_positive())
                } else {
                    let rank = |bits: $signed| if bits < 0 { bits ^ $signed::MAX } else { bits };
                    Ord::cmp(&rank(a.to_bits() as $signed), &rank(b.to_bits() as $signed))
                }
            }

            #[unchecked]
            pub fn next_up(self) -> Self {
                if !(self <= Self::MAX) {
                    self
                } else if self == 0.0 {
                    Self::from_bits(1)
                } else if self > 0.0 {
                    Self::from_bits(self.to_bits().wrapping_add(1))
                } else {
                    Self::from_bits(self.to_bits().wrapping_sub(1))
                }
            }
            #[unchecked]
            pub fn next_down(self) -> Self {
                -(-self).next_up()
            }

            pub fn to_bits(self) -> $bits {
                transmute(self)
            }
            pub fn from_bits(bits: $bits) -> Self {
                transmute(bits)
            }
            pub fn to_ne_bytes(self) -> [u8; $bytes] {
                self.to_bits().to_le_bytes()
            }
            pub fn to_le_bytes(self) -> [u8; $bytes] {
                self.to_bits().to_le_bytes()
            }
            pub fn to_be_bytes(self) -> [u8; $bytes] {
                reversed(self.to_le_bytes())
            }
            pub fn from_ne_bytes(bytes: [u8; $bytes]) -> Self {
                Self::from_le_bytes(bytes)
            }
            pub fn from_le_bytes(bytes: [u8; $bytes]) -> Self {
                transmute($bits::from_le_bytes(bytes))
            }
            pub fn from_be_bytes(bytes: [u8; $bytes]) -> Self {
                Self::from_le_bytes(reversed(bytes))
            }
        }

        #[needs_std]
        impl $t {
            math_methods!();

            pub fn sin_cos(self) -> (Self, Self) {
                (self.sin(), self.cos())
            }
            pub fn abs_sub(self, other: Self) -> Self {
                if self <= other { 0.0 } else { self - other }
            }
            #[formula]
            pub fn fract(self) -> Self {
                self - self.trunc()
            }
            #[formula]
            pub fn log(self, base: Self) -> Self {
                self.ln() / base.ln()
            }
            #[formula]
            pub fn asinh(self) -> Self {
                let size = self.abs();
                let inverse = 1.0 / size;
                (size + size / (Self::hypot(1.0, inverse) + inverse))
                    .ln_1p()
                    .copysign(self)
            }
            /// Below 1 the first root gives the NaN that std returns, and a check reports it.
            #[formula]
            pub fn acosh(self) -> Self {
                (self + (self - 1.0).sqrt() * (self + 1.0).sqrt()).ln()
            }
            #[formula]
            pub fn atanh(self) -> Self {
                0.5 * ((2.0 * self) / (1.0 - self)).ln_1p()
            }
            #[formula]
            pub fn rem_euclid(self, rhs: Self) -> Self {
                let rest = self % rhs;
                if rest < 0.0 { rest + rhs.abs() } else { rest }
            }
            #[formula]
            pub fn div_euclid(self, rhs: Self) -> Self {
                let whole = (self / rhs).trunc();
                if self % rhs < 0.0 {
                    if rhs > 0.0 { whole - 1.0 } else { whole + 1.0 }
                } else {
                    whole
                }
            }
            /// Repeated squaring, from the exponent's lowest bit up.
            #[formula]
            #[unroll]
            pub fn powi(self, n: i32) -> Self {
                let mut square = self;
                let mut rest = n.unsigned_abs();
                let mut power: Self = 1.0;
                loop {
                    if rest % 2 == 1 {
                        power *= square;
                    }
                    rest /= 2;
                    if rest == 0 {
                        break;
                    }
                    square *= square;
                }
                if n < 0 { 1.0 / power } else { power }
            }
        }
    };
}

float!(f32, u32, i32, 4);
float!(f64, u64, i64, 8);
