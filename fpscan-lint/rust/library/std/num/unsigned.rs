//! What only unsigned integers have, or do differently.

use crate::intrinsics::integer_min;

/// Called inside the impl, so that it is expanded only for the types that are used.
macro_rules! members {
    ($t:ident, $signed:ident, $max:expr) => {
        pub const MAX: Self = $max;
        pub const MIN: Self = 0;

        pub fn cast_signed(self) -> $signed {
            self as $signed
        }
        pub fn div_euclid(self, rhs: Self) -> Self {
            self / rhs
        }
        pub fn rem_euclid(self, rhs: Self) -> Self {
            self % rhs
        }
        pub fn div_ceil(self, rhs: Self) -> Self {
            self / rhs + integer_min(self % rhs, 1)
        }
        pub fn is_multiple_of(self, rhs: Self) -> bool {
            if rhs == 0 { self == 0 } else { self % rhs == 0 }
        }
        pub fn next_multiple_of(self, rhs: Self) -> Self {
            self.div_ceil(rhs) * rhs
        }
        pub fn checked_next_multiple_of(self, rhs: Self) -> Option<Self> {
            if rhs == 0 {
                None
            } else {
                self.div_ceil(rhs).checked_mul(rhs)
            }
        }

        pub fn is_power_of_two(self) -> bool {
            self != 0 && self & (self - 1) == 0
        }
        pub fn next_power_of_two(self) -> Self {
            if self <= 1 {
                1
            } else {
                ((1 as Self) << (self - 1).ilog2()) * 2
            }
        }
        pub fn checked_next_power_of_two(self) -> Option<Self> {
            if self > Self::MAX / 2 + 1 {
                None
            } else {
                Some(self.next_power_of_two())
            }
        }

        pub fn checked_add_signed(self, rhs: $signed) -> Option<Self> {
            Self::narrowed(self.widened() + rhs.widened())
        }
        pub fn saturating_add_signed(self, rhs: $signed) -> Self {
            Self::saturated(self.widened() + rhs.widened())
        }
        pub fn wrapping_add_signed(self, rhs: $signed) -> Self {
            self.wrapping_add(rhs as Self)
        }
    };
}

macro_rules! unsigned {
    ($t:ident, $signed:ident, $max:expr) => {
        #[unread(
            reverse_bits,
            strict_add,
            unchecked_add,
            strict_add_signed,
            strict_sub,
            unchecked_sub,
            checked_sub_signed,
            strict_sub_signed,
            checked_signed_diff,
            strict_mul,
            unchecked_mul,
            strict_div,
            strict_div_euclid,
            strict_rem,
            strict_rem_euclid,
            strict_neg,
            strict_shl,
            unchecked_shl,
            unbounded_shl,
            strict_shr,
            unchecked_shr,
            unbounded_shr,
            strict_pow,
            saturating_sub_signed,
            wrapping_sub_signed,
            wrapping_div_euclid,
            wrapping_rem_euclid,
            carrying_add,
            overflowing_add_signed,
            borrowing_sub,
            overflowing_sub_signed,
            carrying_mul,
            carrying_mul_add,
            overflowing_div,
            overflowing_div_euclid,
            overflowing_rem,
            overflowing_rem_euclid,
            overflowing_pow
        )]
        impl $t { members!($t, $signed, $max); }
    };
}

unsigned!(u8, i8, 0xff);
unsigned!(u16, i16, 0xffff);
unsigned!(u32, i32, 0xffff_ffff);
unsigned!(u64, i64, 0xffff_ffff_ffff_ffff);
unsigned!(u128, i128, !0);
unsigned!(usize, isize, 0xffff_ffff_ffff_ffff);

#[unread(
    to_ascii_uppercase,
    to_ascii_lowercase,
    eq_ignore_ascii_case,
    make_ascii_uppercase,
    make_ascii_lowercase,
    is_ascii_alphabetic,
    is_ascii_uppercase,
    is_ascii_lowercase,
    is_ascii_alphanumeric,
    is_ascii_hexdigit,
    is_ascii_punctuation,
    is_ascii_graphic,
    is_ascii_whitespace,
    is_ascii_control,
    escape_ascii
)]
impl u8 {
    pub fn is_ascii(&self) -> bool {
        *self < 128
    }
    pub fn is_ascii_digit(&self) -> bool {
        b'0' <= *self && *self <= b'9'
    }
}
