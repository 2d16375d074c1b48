//! `Wrapping` and `Saturating`. One generic impl stands for std's impl for each integer type.

use crate::ops::*;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
#[repr(transparent)]
pub struct Wrapping<T>(pub T);

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
#[repr(transparent)]
pub struct Saturating<T>(pub T);

/// The methods of the primitive integers that the wrappers need.
pub trait Integer:
    Copy
    + Ord
    + Not<Output = Self>
    + Rem<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
{
    const ZERO: Self;
    fn wrapping_div(self, rhs: Self) -> Self;
    fn wrapping_rem(self, rhs: Self) -> Self;
    fn wrapping_shl(self, rhs: u32) -> Self;
    fn wrapping_shr(self, rhs: u32) -> Self;
    fn saturating_add(self, rhs: Self) -> Self;
    fn saturating_sub(self, rhs: Self) -> Self;
    fn saturating_mul(self, rhs: Self) -> Self;
    fn saturating_div(self, rhs: Self) -> Self;
}

macro_rules! integers {
    ($($t:ident)*) => {$(
        impl Integer for $t {
            const ZERO: $t = 0;
            fn wrapping_div(self, rhs: $t) -> $t { $t::wrapping_div(self, rhs) }
            fn wrapping_rem(self, rhs: $t) -> $t { $t::wrapping_rem(self, rhs) }
            fn wrapping_shl(self, rhs: u32) -> $t { $t::wrapping_shl(self, rhs) }
            fn wrapping_shr(self, rhs: u32) -> $t { $t::wrapping_shr(self, rhs) }
            fn saturating_add(self, rhs: $t) -> $t { $t::saturating_add(self, rhs) }
            fn saturating_sub(self, rhs: $t) -> $t { $t::saturating_sub(self, rhs) }
            fn saturating_mul(self, rhs: $t) -> $t { $t::saturating_mul(self, rhs) }
            fn saturating_div(self, rhs: $t) -> $t { $t::saturating_div(self, rhs) }
        }
    )*};
}

integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

macro_rules! operators {
    ($W:ident: $($Op:ident $method:ident $Assign:ident $assign:ident $apply:path;)*) => {$(
        impl<T: Integer> $Op for $W<T> {
            type Output = $W<T>;
            fn $method(self, rhs: $W<T>) -> $W<T> { $W($apply(self.0, rhs.0)) }
        }
        impl<T: Integer> $Op<&$W<T>> for $W<T> {
            type Output = $W<T>;
            fn $method(self, rhs: &$W<T>) -> $W<T> { $W($apply(self.0, rhs.0)) }
        }
        impl<T: Integer> $Op<$W<T>> for &$W<T> {
            type Output = $W<T>;
            fn $method(self, rhs: $W<T>) -> $W<T> { $W($apply(self.0, rhs.0)) }
        }
        impl<T: Integer> $Op<&$W<T>> for &$W<T> {
            type Output = $W<T>;
            fn $method(self, rhs: &$W<T>) -> $W<T> { $W($apply(self.0, rhs.0)) }
        }
        impl<T: Integer> $Assign for $W<T> {
            fn $assign(&mut self, rhs: $W<T>) { self.0 = $apply(self.0, rhs.0) }
        }
        impl<T: Integer> $Assign<T> for $W<T> {
            fn $assign(&mut self, rhs: T) { self.0 = $apply(self.0, rhs) }
        }
    )*};
}

operators! { Wrapping:
    Add add AddAssign add_assign crate::intrinsics::wrapping_add;
    Sub sub SubAssign sub_assign crate::intrinsics::wrapping_sub;
    Mul mul MulAssign mul_assign crate::intrinsics::wrapping_mul;
    Div div DivAssign div_assign T::wrapping_div;
    Rem rem RemAssign rem_assign T::wrapping_rem;
    BitAnd bitand BitAndAssign bitand_assign T::bitand;
    BitOr bitor BitOrAssign bitor_assign T::bitor;
    BitXor bitxor BitXorAssign bitxor_assign T::bitxor;
}

operators! { Saturating:
    Add add AddAssign add_assign T::saturating_add;
    Sub sub SubAssign sub_assign T::saturating_sub;
    Mul mul MulAssign mul_assign T::saturating_mul;
    Div div DivAssign div_assign T::saturating_div;
    Rem rem RemAssign rem_assign T::rem;
}

impl<T: Integer> Neg for Wrapping<T> {
    type Output = Self;
    fn neg(self) -> Self {
        Wrapping(crate::intrinsics::wrapping_sub(T::ZERO, self.0))
    }
}

impl<T: Integer> Not for Wrapping<T> {
    type Output = Self;
    fn not(self) -> Self {
        Wrapping(!self.0)
    }
}

impl<T: Integer> Shl<usize> for Wrapping<T> {
    type Output = Self;
    fn shl(self, rhs: usize) -> Self {
        Wrapping(self.0.wrapping_shl(rhs as u32))
    }
}

impl<T: Integer> Shr<usize> for Wrapping<T> {
    type Output = Self;
    fn shr(self, rhs: usize) -> Self {
        Wrapping(self.0.wrapping_shr(rhs as u32))
    }
}

impl<T: Integer> ShlAssign<usize> for Wrapping<T> {
    fn shl_assign(&mut self, rhs: usize) {
        *self = *self << rhs
    }
}

impl<T: Integer> ShrAssign<usize> for Wrapping<T> {
    fn shr_assign(&mut self, rhs: usize) {
        *self = *self >> rhs
    }
}

impl<T: crate::fmt::Display> crate::fmt::Display for Wrapping<T> {}
