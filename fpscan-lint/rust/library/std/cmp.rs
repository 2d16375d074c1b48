//! Equality and order.

use crate::intrinsics;
use Ordering::{Equal, Greater, Less};

pub trait PartialEq<Rhs: ?Sized = Self> {
    fn eq(&self, other: &Rhs) -> bool;
    fn ne(&self, other: &Rhs) -> bool {
        !Self::eq(self, other)
    }
}

pub trait Eq: PartialEq<Self> {}

pub trait PartialOrd<Rhs: ?Sized = Self>: PartialEq<Rhs> {
    fn partial_cmp(&self, other: &Rhs) -> Option<Ordering>;
    fn lt(&self, other: &Rhs) -> bool {
        matches!(Self::partial_cmp(self, other), Some(Less))
    }
    fn le(&self, other: &Rhs) -> bool {
        matches!(Self::partial_cmp(self, other), Some(Less | Equal))
    }
    fn gt(&self, other: &Rhs) -> bool {
        matches!(Self::partial_cmp(self, other), Some(Greater))
    }
    fn ge(&self, other: &Rhs) -> bool {
        matches!(Self::partial_cmp(self, other), Some(Greater | Equal))
    }
}

pub trait Ord: Eq + PartialOrd<Self> {
    fn cmp(&self, other: &Self) -> Ordering;
    fn max(self, other: Self) -> Self {
        if other < self { self } else { other }
    }
    fn min(self, other: Self) -> Self {
        if other < self { other } else { self }
    }
    fn clamp(self, min: Self, max: Self) -> Self {
        assert!(min <= max);
        if self < min {
            min
        } else if self > max {
            max
        } else {
            self
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
#[repr(i8)]
pub enum Ordering {
    Less = -1,
    Equal = 0,
    Greater = 1,
}

impl Ordering {
    pub fn is_eq(self) -> bool {
        matches!(self, Equal)
    }
    pub fn is_ne(self) -> bool {
        !matches!(self, Equal)
    }
    pub fn is_lt(self) -> bool {
        matches!(self, Less)
    }
    pub fn is_gt(self) -> bool {
        matches!(self, Greater)
    }
    pub fn is_le(self) -> bool {
        !matches!(self, Greater)
    }
    pub fn is_ge(self) -> bool {
        !matches!(self, Less)
    }
    pub fn reverse(self) -> Ordering {
        match self {
            Less => Greater,
            Equal => Equal,
            Greater => Less,
        }
    }
    pub fn then(self, other: Ordering) -> Ordering {
        match self {
            Equal => other,
            _ => self,
        }
    }
    pub fn then_with<F: FnOnce() -> Ordering>(self, f: F) -> Ordering {
        match self {
            Equal => f(),
            _ => self,
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, Debug)]
#[repr(transparent)]
pub struct Reverse<T>(pub T);

impl<T: PartialOrd> PartialOrd for Reverse<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        T::partial_cmp(&other.0, &self.0)
    }
    fn lt(&self, other: &Self) -> bool {
        other.0 < self.0
    }
    fn le(&self, other: &Self) -> bool {
        other.0 <= self.0
    }
    fn gt(&self, other: &Self) -> bool {
        other.0 > self.0
    }
    fn ge(&self, other: &Self) -> bool {
        other.0 >= self.0
    }
}

impl<T: Ord> Ord for Reverse<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        T::cmp(&other.0, &self.0)
    }
}

pub fn min<T: Ord>(a: T, b: T) -> T {
    T::min(a, b)
}

pub fn max<T: Ord>(a: T, b: T) -> T {
    T::max(a, b)
}

pub fn min_by<T, F: FnOnce(&T, &T) -> Ordering>(a: T, b: T, compare: F) -> T {
    match compare(&a, &b) {
        Greater => b,
        _ => a,
    }
}

pub fn max_by<T, F: FnOnce(&T, &T) -> Ordering>(a: T, b: T, compare: F) -> T {
    match compare(&a, &b) {
        Greater => a,
        _ => b,
    }
}

pub fn min_by_key<T, F: FnMut(&T) -> K, K: Ord>(a: T, b: T, mut key: F) -> T {
    if key(&b) < key(&a) { b } else { a }
}

pub fn max_by_key<T, F: FnMut(&T) -> K, K: Ord>(a: T, b: T, mut key: F) -> T {
    if key(&b) < key(&a) { a } else { b }
}

/// Compares scalars by the built-in operators. Floats are the only ones that may be unordered.
macro_rules! compare_scalars {
    ($($t:ident)*; $may_be_unordered:literal) => {$(
        impl PartialEq for $t {
            fn eq(&self, other: &$t) -> bool { *self == *other }
            fn ne(&self, other: &$t) -> bool { *self != *other }
        }
        impl PartialOrd for $t {
            fn partial_cmp(&self, other: &$t) -> Option<Ordering> {
                if *self < *other {
                    Some(Less)
                } else if *self > *other {
                    Some(Greater)
                } else if !$may_be_unordered || *self == *other {
                    Some(Equal)
                } else {
                    None
                }
            }
            fn lt(&self, other: &$t) -> bool { *self < *other }
            fn le(&self, other: &$t) -> bool { *self <= *other }
            fn gt(&self, other: &$t) -> bool { *self > *other }
            fn ge(&self, other: &$t) -> bool { *self >= *other }
        }
    )*};
}

compare_scalars!(f32 f64; true);
compare_scalars!(bool char i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize; false);

macro_rules! order_integers {
    ($($t:ident)*) => {$(
        impl Eq for $t {}
        impl Ord for $t {
            fn cmp(&self, other: &$t) -> Ordering {
                if *self < *other { Less } else if *self > *other { Greater } else { Equal }
            }
            fn max(self, other: $t) -> $t { intrinsics::integer_max(self, other) }
            fn min(self, other: $t) -> $t { intrinsics::integer_min(self, other) }
            fn clamp(self, min: $t, max: $t) -> $t {
                assert!(min <= max);
                intrinsics::integer_min(intrinsics::integer_max(self, min), max)
            }
        }
    )*};
}

order_integers!(char i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

impl Eq for bool {}

impl Ord for bool {
    fn cmp(&self, other: &bool) -> Ordering {
        u8::cmp(&(*self as u8), &(*other as u8))
    }
}

macro_rules! equate_references {
    ($($a:ty, $b:ty;)*) => {$(
        impl<A: ?Sized + PartialEq<B>, B: ?Sized> PartialEq<$b> for $a {
            fn eq(&self, other: &$b) -> bool { **self == **other }
            fn ne(&self, other: &$b) -> bool { **self != **other }
        }
    )*};
}

equate_references! { &A, &B; &A, &mut B; &mut A, &B; &mut A, &mut B; }

macro_rules! order_references {
    ($($a:ty, $b:ty;)*) => {$(
        impl<A: ?Sized + PartialOrd<B>, B: ?Sized> PartialOrd<$b> for $a {
            fn partial_cmp(&self, other: &$b) -> Option<Ordering> {
                A::partial_cmp(&**self, &**other)
            }
            fn lt(&self, other: &$b) -> bool { **self < **other }
            fn le(&self, other: &$b) -> bool { **self <= **other }
            fn gt(&self, other: &$b) -> bool { **self > **other }
            fn ge(&self, other: &$b) -> bool { **self >= **other }
        }
        impl<A: ?Sized + Eq> Eq for $a {}
        impl<A: ?Sized + Ord> Ord for $a {
            fn cmp(&self, other: &Self) -> Ordering { A::cmp(&**self, &**other) }
        }
    )*};
}

order_references! { &A, &B; &mut A, &mut B; }
