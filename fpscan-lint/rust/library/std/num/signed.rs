//! What only signed integers have, or do differently.

use crate::intrinsics::{integer_max, integer_min};

/// Called inside the impl, so that it is expanded only for the types that are used.
macro_rules! members {
    ($t:ident, $unsigned:ident, $max:literal) => {
        pub const MAX: Self = $max;
        pub const MIN: Self = -$max - 1;

        pub fn abs(self) -> Self {
            if self < 0 { -self } else { self }
        }
        pub fn unsigned_abs(self) -> $unsigned {
            if self < 0 {
                -(self as i128) as $unsigned
            } else {
                self as $unsigned
            }
        }
        pub fn checked_abs(self) -> Option<Self> {
            if self == Self::MIN {
                None
            } else {
                Some(self.abs())
            }
        }
        pub fn wrapping_abs(self) -> Self {
            if self < 0 { self.wrapping_neg() } else { self }
        }
        pub fn saturating_abs(self) -> Self {
            integer_max(self, -$max).abs()
        }
        pub fn saturating_neg(self) -> Self {
            -integer_max(self, -$max)
        }
        pub fn signum(self) -> Self {
            integer_min(integer_max(self, -1), 1)
        }
        pub fn is_positive(self) -> bool {
            self > 0
        }
        pub fn is_negative(self) -> bool {
            self < 0
        }
        pub fn cast_unsigned(self) -> $unsigned {
            self as $unsigned
        }

        pub fn div_euclid(self, rhs: Self) -> Self {
            let whole = self / rhs;
            if self % rhs >= 0 {
                whole
            } else if rhs > 0 {
                whole - 1
            } else {
                whole + 1
            }
        }
        pub fn rem_euclid(self, rhs: Self) -> Self {
            let rest = self % rhs;
            if rest >= 0 {
                rest
            } else if rhs > 0 {
                rest + rhs
            } else {
                rest - rhs
            }
        }

        pub fn checked_add_unsigned(self, rhs: $unsigned) -> Option<Self> {
            Self::narrowed(self.widened() + rhs.widened())
        }
        pub fn checked_sub_unsigned(self, rhs: $unsigned) -> Option<Self> {
            Self::narrowed(self.widened() - rhs.widened())
        }
        pub fn saturating_add_unsigned(self, rhs: $unsigned) -> Self {
            Self::saturated(self.widened() + rhs.widened())
        }
        pub fn saturating_sub_unsigned(self, rhs: $unsigned) -> Self {
            Self::saturated(self.widened() - rhs.widened())
        }
        pub fn wrapping_add_unsigned(self, rhs: $unsigned) -> Self {
            self.wrapping_add(rhs as Self)
        }
        pub fn wrapping_sub_unsigned(self, rhs: $unsigned) -> Self {
            self.wrapping_sub(rhs as Self)
        }
    };
}

macro_rules! signed {
    ($t:ident, $unsigned:ident, $max:literal) => {
        #[unread(
            reverse_bits,
            strict_add,
            unchecked_add,
            strict_add_unsigned,
            strict_sub,
            unchecked_sub,
            strict_sub_unsigned,
            strict_mul,
            unchecked_mul,
            strict_div,
            strict_div_euclid,
            strict_rem,
            strict_rem_euclid,
            unchecked_neg,
            strict_neg,
            strict_shl,
            unchecked_shl,
            unbounded_shl,
            strict_shr,
            unchecked_shr,
            unbounded_shr,
            strict_abs,
            strict_pow,
            checked_isqrt,
            wrapping_div_euclid,
            wrapping_rem_euclid,
            overflowing_add_unsigned,
            overflowing_sub_unsigned,
            overflowing_div,
            overflowing_div_euclid,
            overflowing_rem,
            overflowing_rem_euclid,
            overflowing_abs,
            overflowing_pow
        )]
        impl $t { members!($t, $unsigned, $max); }
    };
}

signed!(i8, u8, 0x7f);
signed!(i16, u16, 0x7fff);
signed!(i32, u32, 0x7fff_ffff);
signed!(i64, u64, 0x7fff_ffff_ffff_ffff);
signed!(i128, u128, 0x7fff_ffff_ffff_ffff_ffff_ffff_ffff_ffff);
signed!(isize, usize, 0x7fff_ffff_ffff_ffff);
