//! The methods that signed and unsigned integers share. The target is little-endian, of 64 bits.
//!
//! A method that handles overflow computes in `i128`, where nothing overflows, and narrows the
//! result. For the 128-bit types that is not possible, and the result is unknown.

use super::ParseIntError;
use super::bits::{bit_length, ones, reversed};
use crate::intrinsics::{self, integer_max, integer_min, transmute, unknown};

/// Called inside the impl, so that it is expanded only for the types that are used.
macro_rules! members {
    ($t:ident, $unsigned:ident, $bytes:literal) => {
        pub const BITS: u32 = 8 * $bytes;

        pub fn min_value() -> Self {
            Self::MIN
        }
        pub fn max_value() -> Self {
            Self::MAX
        }
        pub fn from_str_radix(text: &str, radix: u32) -> Result<Self, ParseIntError>;

        pub(super) fn widened(self) -> i128 {
            if $bytes > 8 {
                unknown("overflow in 128 bits")
            } else {
                self as i128
            }
        }
        pub(super) fn narrowed(wide: i128) -> Option<Self> {
            if Self::MIN.widened() <= wide && wide <= Self::MAX.widened() {
                Some(wide as Self)
            } else {
                None
            }
        }
        pub(super) fn saturated(wide: i128) -> Self {
            integer_min(integer_max(wide, Self::MIN.widened()), Self::MAX.widened()) as Self
        }
        fn bits_as_u64(self) -> u64 {
            if $bytes > 8 {
                unknown("a count of 128 bits")
            } else {
                self as $unsigned as u64
            }
        }
        /// Whether this is `MIN / -1`, the one division that overflows.
        fn division_overflows(self, rhs: Self) -> bool {
            Self::MIN < 0 && self == Self::MIN && rhs as i128 == -1
        }

        pub fn checked_add(self, rhs: Self) -> Option<Self> {
            Self::narrowed(self.widened() + rhs.widened())
        }
        pub fn checked_sub(self, rhs: Self) -> Option<Self> {
            Self::narrowed(self.widened() - rhs.widened())
        }
        /// A product of two `u64` that wraps in `i128` is negative, so it is out of range too.
        pub fn checked_mul(self, rhs: Self) -> Option<Self> {
            Self::narrowed(intrinsics::wrapping_mul(self.widened(), rhs.widened()))
        }
        pub fn checked_neg(self) -> Option<Self> {
            Self::narrowed(-self.widened())
        }
        pub fn checked_div(self, rhs: Self) -> Option<Self> {
            if rhs == 0 || self.division_overflows(rhs) {
                None
            } else {
                Some(self / rhs)
            }
        }
        pub fn checked_rem(self, rhs: Self) -> Option<Self> {
            if rhs == 0 || self.division_overflows(rhs) {
                None
            } else {
                Some(self % rhs)
            }
        }
        pub fn checked_div_euclid(self, rhs: Self) -> Option<Self> {
            if rhs == 0 || self.division_overflows(rhs) {
                None
            } else {
                Some(self.div_euclid(rhs))
            }
        }
        pub fn checked_rem_euclid(self, rhs: Self) -> Option<Self> {
            if rhs == 0 || self.division_overflows(rhs) {
                None
            } else {
                Some(self.rem_euclid(rhs))
            }
        }
        pub fn checked_shl(self, rhs: u32) -> Option<Self> {
            if rhs < Self::BITS {
                Some(self << rhs)
            } else {
                None
            }
        }
        pub fn checked_shr(self, rhs: u32) -> Option<Self> {
            if rhs < Self::BITS {
                Some(self >> rhs)
            } else {
                None
            }
        }

        pub fn saturating_add(self, rhs: Self) -> Self {
            Self::saturated(self.widened() + rhs.widened())
        }
        pub fn saturating_sub(self, rhs: Self) -> Self {
            Self::saturated(self.widened() - rhs.widened())
        }
        pub fn saturating_mul(self, rhs: Self) -> Self {
            match self.checked_mul(rhs) {
                Some(product) => product,
                None => {
                    if (self < 0) == (rhs < 0) {
                        Self::MAX
                    } else {
                        Self::MIN
                    }
                }
            }
        }
        pub fn saturating_div(self, rhs: Self) -> Self {
            if self.division_overflows(rhs) {
                Self::MAX
            } else {
                self / rhs
            }
        }

        pub fn wrapping_add(self, rhs: Self) -> Self {
            intrinsics::wrapping_add(self, rhs)
        }
        pub fn wrapping_sub(self, rhs: Self) -> Self {
            intrinsics::wrapping_sub(self, rhs)
        }
        pub fn wrapping_mul(self, rhs: Self) -> Self {
            intrinsics::wrapping_mul(self, rhs)
        }
        pub fn wrapping_neg(self) -> Self {
            intrinsics::wrapping_sub(0, self)
        }
        pub fn wrapping_div(self, rhs: Self) -> Self {
            if self.division_overflows(rhs) {
                self
            } else {
                self / rhs
            }
        }
        pub fn wrapping_rem(self, rhs: Self) -> Self {
            if self.division_overflows(rhs) {
                0
            } else {
                self % rhs
            }
        }
        pub fn wrapping_shl(self, rhs: u32) -> Self {
            self << (rhs % Self::BITS)
        }
        pub fn wrapping_shr(self, rhs: u32) -> Self {
            self >> (rhs % Self::BITS)
        }

        pub fn overflowing_add(self, rhs: Self) -> (Self, bool) {
            (self.wrapping_add(rhs), self.checked_add(rhs).is_none())
        }
        pub fn overflowing_sub(self, rhs: Self) -> (Self, bool) {
            (self.wrapping_sub(rhs), self.checked_sub(rhs).is_none())
        }
        pub fn overflowing_mul(self, rhs: Self) -> (Self, bool) {
            (self.wrapping_mul(rhs), self.checked_mul(rhs).is_none())
        }
        pub fn overflowing_neg(self) -> (Self, bool) {
            (self.wrapping_neg(), self.checked_neg().is_none())
        }
        pub fn overflowing_shl(self, rhs: u32) -> (Self, bool) {
            (self.wrapping_shl(rhs), rhs >= Self::BITS)
        }
        pub fn overflowing_shr(self, rhs: u32) -> (Self, bool) {
            (self.wrapping_shr(rhs), rhs >= Self::BITS)
        }

        pub fn pow(self, exp: u32) -> Self {
            power(self, 1, exp, |a, b| a * b)
        }
        pub fn wrapping_pow(self, exp: u32) -> Self {
            power(self, 1, exp, Self::wrapping_mul)
        }
        pub fn checked_pow(self, exp: u32) -> Option<Self> {
            power(Some(self), Some(1), exp, |a, b| Self::checked_mul(a?, b?))
        }
        pub fn saturating_pow(self, exp: u32) -> Self {
            match self.checked_pow(exp) {
                Some(power) => power,
                None => {
                    if self < 0 && exp % 2 == 1 {
                        Self::MIN
                    } else {
                        Self::MAX
                    }
                }
            }
        }
        /// Finds the root bit by bit, from the top.
        #[unroll]
        pub fn isqrt(self) -> Self {
            assert!(self >= 0);
            let mut root: Self = 0;
            let mut bit: Self = 1 << (Self::BITS / 2 - 1);
            while bit > 0 {
                if root + bit <= self / (root + bit) {
                    root += bit;
                }
                bit /= 2;
            }
            root
        }
        pub fn ilog(self, base: Self) -> u32 {
            self.checked_ilog(base).unwrap()
        }
        pub fn ilog2(self) -> u32 {
            self.checked_ilog2().unwrap()
        }
        pub fn ilog10(self) -> u32 {
            self.checked_ilog(10).unwrap()
        }
        pub fn checked_ilog(self, base: Self) -> Option<u32> {
            if self <= 0 || base < 2 {
                return None;
            }
            let mut rest = self;
            let mut log = 0;
            while rest >= base {
                rest /= base;
                log += 1;
            }
            Some(log)
        }
        pub fn checked_ilog2(self) -> Option<u32> {
            if self > 0 {
                Some(bit_length(self.bits_as_u64() / 2))
            } else {
                None
            }
        }
        pub fn checked_ilog10(self) -> Option<u32> {
            self.checked_ilog(10)
        }
        pub fn midpoint(self, rhs: Self) -> Self {
            ((self.widened() + rhs.widened()) / 2) as Self
        }
        pub fn abs_diff(self, other: Self) -> $unsigned {
            let difference = self.widened() - other.widened();
            integer_max(integer_max(difference, -difference), 0) as $unsigned
        }

        pub fn count_ones(self) -> u32 {
            ones(self.bits_as_u64())
        }
        pub fn count_zeros(self) -> u32 {
            (!self).count_ones()
        }
        pub fn leading_zeros(self) -> u32 {
            Self::BITS.saturating_sub(bit_length(self.bits_as_u64()))
        }
        pub fn leading_ones(self) -> u32 {
            (!self).leading_zeros()
        }
        pub fn trailing_zeros(self) -> u32 {
            bit_length((!self & self.wrapping_sub(1)).bits_as_u64())
        }
        pub fn trailing_ones(self) -> u32 {
            (!self).trailing_zeros()
        }
        pub fn rotate_left(self, n: u32) -> Self {
            let bits = self as $unsigned;
            (bits.wrapping_shl(n) | bits.wrapping_shr(Self::BITS - n % Self::BITS)) as Self
        }
        pub fn rotate_right(self, n: u32) -> Self {
            self.rotate_left(Self::BITS - n % Self::BITS)
        }

        pub fn swap_bytes(self) -> Self {
            Self::from_be_bytes(self.to_le_bytes())
        }
        pub fn to_le(self) -> Self {
            self
        }
        pub fn to_be(self) -> Self {
            self.swap_bytes()
        }
        pub fn from_le(x: Self) -> Self {
            x
        }
        pub fn from_be(x: Self) -> Self {
            x.swap_bytes()
        }
        pub fn to_ne_bytes(self) -> [u8; $bytes] {
            transmute(self)
        }
        pub fn to_le_bytes(self) -> [u8; $bytes] {
            transmute(self)
        }
        pub fn to_be_bytes(self) -> [u8; $bytes] {
            reversed(self.to_le_bytes())
        }
        pub fn from_ne_bytes(bytes: [u8; $bytes]) -> Self {
            transmute(bytes)
        }
        pub fn from_le_bytes(bytes: [u8; $bytes]) -> Self {
            transmute(bytes)
        }
        pub fn from_be_bytes(bytes: [u8; $bytes]) -> Self {
            transmute(reversed(bytes))
        }
    };
}

macro_rules! integer {
    ($t:ident, $unsigned:ident, $bytes:literal) => {
        impl $t { members!($t, $unsigned, $bytes); }
    };
}

integer!(i8, u8, 1);
integer!(i16, u16, 2);
integer!(i32, u32, 4);
integer!(i64, u64, 8);
integer!(i128, u128, 16);
integer!(isize, usize, 8);
integer!(u8, u8, 1);
integer!(u16, u16, 2);
integer!(u32, u32, 4);
integer!(u64, u64, 8);
integer!(u128, u128, 16);
integer!(usize, usize, 8);

/// Repeated squaring. It squares only what the result needs, so it overflows only if that does.
fn power<T: Copy>(mut square: T, one: T, mut exp: u32, multiply: impl Fn(T, T) -> T) -> T {
    let mut product = one;
    loop {
        if exp % 2 == 1 {
            product = multiply(product, square);
        }
        exp /= 2;
        if exp == 0 {
            return product;
        }
        square = multiply(square, square);
    }
}
