//! Integers that are not zero.

use super::wrapping::Integer;
use crate::intrinsics::{self, Input, Output};
use crate::ops::{Div, Rem};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
#[repr(transparent)]
pub struct NonZero<T>(T);

#[unread(
    BITS,
    leading_zeros,
    trailing_zeros,
    count_ones,
    checked_add,
    saturating_add,
    checked_next_power_of_two,
    ilog2,
    ilog10,
    midpoint,
    is_power_of_two,
    isqrt,
    cast_signed,
    checked_mul,
    saturating_mul,
    checked_pow,
    saturating_pow,
    div_ceil,
    abs,
    checked_abs,
    overflowing_abs,
    saturating_abs,
    wrapping_abs,
    unsigned_abs,
    is_positive,
    is_negative,
    checked_neg,
    overflowing_neg,
    saturating_neg,
    wrapping_neg,
    cast_unsigned
)]
impl<T: Integer> NonZero<T> {
    pub fn new(n: T) -> Option<Self> {
        if n == T::ZERO { None } else { Some(NonZero(n)) }
    }
    pub fn new_unchecked(n: T) -> Self {
        NonZero(n)
    }
    pub fn get(self) -> T {
        self.0
    }
}

impl<T: Integer> Input for NonZero<T> {
    type Raw = T;
    fn from_raw(raw: T) -> Self {
        intrinsics::assume(raw != T::ZERO);
        NonZero(raw)
    }
}

impl<T> Output for NonZero<T> {
    type Shown = T;
    fn shown(&self) -> &T {
        &self.0
    }
}

impl<T: crate::fmt::Display> crate::fmt::Display for NonZero<T> {}

macro_rules! aliases {
    ($($name:ident $t:ident)*) => {$(
        pub type $name = NonZero<$t>;

        impl NonZero<$t> {
            pub const MIN: Self = NonZero(if $t::MIN == 0 { 1 } else { $t::MIN });
            pub const MAX: Self = NonZero($t::MAX);
        }
        impl From<NonZero<$t>> for $t {
            fn from(n: NonZero<$t>) -> $t { n.0 }
        }
        impl TryFrom<$t> for NonZero<$t> {
            type Error = super::TryFromIntError;
            fn try_from(n: $t) -> Result<Self, Self::Error> {
                Self::new(n).ok_or(super::TryFromIntError(()))
            }
        }
    )*};
}

aliases!(NonZeroI8 i8 NonZeroI16 i16 NonZeroI32 i32 NonZeroI64 i64 NonZeroI128 i128);
aliases!(NonZeroU8 u8 NonZeroU16 u16 NonZeroU32 u32 NonZeroU64 u64 NonZeroU128 u128);
aliases!(NonZeroIsize isize NonZeroUsize usize);

macro_rules! divisors {
    ($($t:ident)*) => {$(
        impl Div<NonZero<$t>> for $t {
            type Output = $t;
            fn div(self, rhs: NonZero<$t>) -> $t { self / rhs.0 }
        }
        impl Rem<NonZero<$t>> for $t {
            type Output = $t;
            fn rem(self, rhs: NonZero<$t>) -> $t { self % rhs.0 }
        }
    )*};
}

divisors!(u8 u16 u32 u64 u128 usize);
