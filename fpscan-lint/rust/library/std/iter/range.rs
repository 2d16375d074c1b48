//! Iteration over ranges of integers and characters.

use super::{COUNTED, FusedIterator, INDEXED, PLAIN, exact_hint};
use crate::intrinsics::{integer_max, integer_min, wrapping_add, wrapping_sub};
use crate::ops::{Range, RangeFrom, RangeInclusive};

/// A type whose values can be counted through.
pub trait Step: Copy + PartialOrd {
    /// The value's position among all those of its type.
    fn rank(self) -> i128;
    fn successor(self) -> Self;
    fn predecessor(self) -> Self;
    /// The value `n` places on, which the caller knows to exist.
    fn forward(self, n: i128) -> Self;
    /// The value `n` places back, which the caller knows to exist.
    fn backward(self, n: i128) -> Self;
}

macro_rules! step {
    ($($t:ident)*) => {$(
        impl Step for $t {
            fn rank(self) -> i128 { self as i128 }
            fn successor(self) -> $t { self + 1 }
            fn predecessor(self) -> $t { self - 1 }
            fn forward(self, n: i128) -> $t { wrapping_add(self, n as $t) }
            fn backward(self, n: i128) -> $t { wrapping_sub(self, n as $t) }
        }
    )*};
}

step!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

/// The code points from `FIRST_SURROGATE` on, of which there are `SURROGATES`, are not characters.
const FIRST_SURROGATE: i128 = 0xd800;
const SURROGATES: i128 = 0x800;

impl Step for char {
    fn rank(self) -> i128 {
        let code = self as i128;
        if code < FIRST_SURROGATE {
            code
        } else {
            code - SURROGATES
        }
    }
    fn successor(self) -> char {
        self.forward(1)
    }
    fn predecessor(self) -> char {
        self.forward(-1)
    }
    fn forward(self, n: i128) -> char {
        let rank = self.rank() + n;
        let gap = if rank < FIRST_SURROGATE {
            0
        } else {
            SURROGATES
        };
        char::from_u32_unchecked((rank + gap) as u32)
    }
    fn backward(self, n: i128) -> char {
        self.forward(-n)
    }
}

impl<A: Step> Iterator for Range<A> {
    type Item = A;
    const __FLAGS: u8 = PLAIN;

    fn next(&mut self) -> Option<A> {
        if self.start < self.end {
            let item = self.start;
            self.start = item.successor();
            Some(item)
        } else {
            None
        }
    }
    fn nth(&mut self, n: usize) -> Option<A> {
        self.start = self.start.forward(integer_min(n as i128, self.__len()));
        self.next()
    }
    fn size_hint(&self) -> (usize, Option<usize>) {
        exact_hint(self.__len())
    }
    fn count(self) -> usize {
        self.size_hint().1.unwrap()
    }
    fn last(mut self) -> Option<A> {
        self.next_back()
    }
    fn __len(&self) -> i128 {
        integer_max(self.end.rank() - self.start.rank(), 0)
    }
    fn __item(&self, offset: usize) -> A {
        self.start.forward(offset as i128)
    }
}

impl<A: Step> DoubleEndedIterator for Range<A> {
    fn next_back(&mut self) -> Option<A> {
        if self.start < self.end {
            self.end = self.end.predecessor();
            Some(self.end)
        } else {
            None
        }
    }
    fn nth_back(&mut self, n: usize) -> Option<A> {
        self.end = self.end.backward(integer_min(n as i128, self.__len()));
        self.next_back()
    }
}

impl<A: Step> Iterator for RangeInclusive<A> {
    type Item = A;
    const __FLAGS: u8 = COUNTED | INDEXED;

    fn next(&mut self) -> Option<A> {
        let stop = self.bounds.end.rank() - self.bounds.start.rank() + 1 - self.taken_back;
        if self.taken_front < stop {
            let at = self.taken_front;
            self.taken_front = at + 1;
            Some(self.bounds.start.forward(at))
        } else {
            None
        }
    }
    fn nth(&mut self, n: usize) -> Option<A> {
        self.taken_front += integer_min(n as i128, self.__len());
        self.next()
    }
    fn size_hint(&self) -> (usize, Option<usize>) {
        exact_hint(self.__len())
    }
    fn count(self) -> usize {
        self.size_hint().1.unwrap()
    }
    fn last(mut self) -> Option<A> {
        self.next_back()
    }
    fn __len(&self) -> i128 {
        let whole = self.bounds.end.rank() - self.bounds.start.rank() + 1;
        integer_max(whole - self.taken_front - self.taken_back, 0)
    }
    fn __item(&self, offset: usize) -> A {
        self.bounds.start.forward(self.taken_front + offset as i128)
    }
}

impl<A: Step> DoubleEndedIterator for RangeInclusive<A> {
    fn next_back(&mut self) -> Option<A> {
        let stop = self.bounds.end.rank() - self.bounds.start.rank() + 1 - self.taken_front;
        if self.taken_back < stop {
            let at = self.taken_back;
            self.taken_back = at + 1;
            Some(self.bounds.end.backward(at))
        } else {
            None
        }
    }
    fn nth_back(&mut self, n: usize) -> Option<A> {
        self.taken_back += integer_min(n as i128, self.__len());
        self.next_back()
    }
}

impl<A: Step> Iterator for RangeFrom<A> {
    type Item = A;
    const __FLAGS: u8 = COUNTED;

    fn next(&mut self) -> Option<A> {
        let item = self.start;
        self.start = item.successor();
        Some(item)
    }
    fn nth(&mut self, n: usize) -> Option<A> {
        let item = self.start.forward(n as i128);
        assert!(item.rank() == self.start.rank() + n as i128);
        self.start = item.successor();
        Some(item)
    }
    fn size_hint(&self) -> (usize, Option<usize>) {
        (usize::MAX, None)
    }
}

impl<A: Step> FusedIterator for Range<A> {}
impl<A: Step> FusedIterator for RangeInclusive<A> {}
impl<A: Step> FusedIterator for RangeFrom<A> {}

macro_rules! exact_size {
    ($Range:ident: $($t:ident)*) => {$(
        impl ExactSizeIterator for $Range<$t> {
            fn len(&self) -> usize { self.__len() as usize }
        }
    )*};
}

exact_size!(Range: i8 i16 i32 isize u8 u16 u32 usize);
exact_size!(RangeInclusive: i8 i16 u8 u16);
