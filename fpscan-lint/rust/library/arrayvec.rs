//! A stand-in for `ArrayVec` of the `arrayvec` crate, from version 0.6 on: a `Vec` with a limit.

use std::intrinsics::{AtMost, Input};

pub use std::vec::Drain;

pub type IntoIter<T, const CAP: usize> = std::vec::IntoIter<T>;

pub struct ArrayVec<T, const CAP: usize>(Vec<T>);

std::__vec_wrapper!([T, const CAP: usize] ArrayVec<T, CAP>, T);

#[unread(try_insert, swap_pop, pop_at, into_inner_unchecked)]
impl<T, const CAP: usize> ArrayVec<T, CAP> {
    pub fn new_const() -> Self {
        ArrayVec(Vec::new())
    }
    pub fn capacity(&self) -> usize {
        CAP
    }
    pub fn remaining_capacity(&self) -> usize {
        CAP.saturating_sub(self.0.len())
    }
    pub fn is_full(&self) -> bool {
        self.0.len() == CAP
    }
    pub fn set_len(&mut self, len: usize) {
        self.0.set_len(len)
    }
    pub fn push(&mut self, element: T) {
        assert!(self.0.len() < CAP);
        self.0.push(element)
    }
    pub fn push_unchecked(&mut self, element: T) {
        self.push(element)
    }
    pub fn try_push(&mut self, element: T) -> Result<(), CapacityError<T>> {
        if self.0.len() < CAP {
            Ok(self.0.push(element))
        } else {
            Err(CapacityError(element))
        }
    }
    pub fn insert(&mut self, index: usize, element: T) {
        assert!(self.0.len() < CAP);
        self.0.insert(index, element)
    }
    pub fn try_extend_from_slice(&mut self, items: &[T]) -> Result<(), CapacityError>
    where
        T: Copy,
    {
        if items.len() <= self.remaining_capacity() {
            Ok(self.0.extend_from_slice(items))
        } else {
            Err(CapacityError(()))
        }
    }
    pub fn into_inner(self) -> Result<[T; CAP], Self> {
        <[T; CAP] as TryFrom<Vec<T>>>::try_from(self.0).map_err(ArrayVec)
    }
    pub fn take(&mut self) -> Self {
        std::mem::take(self)
    }
}

impl<T, const CAP: usize> Extend<T> for ArrayVec<T, CAP> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) {
        std::iter::consume(items.into_iter(), |item| self.push(item))
    }
}

impl<T, const CAP: usize> From<[T; CAP]> for ArrayVec<T, CAP> {
    fn from(items: [T; CAP]) -> Self {
        ArrayVec(std::vec::from_array(items))
    }
}

impl<T: Clone, const CAP: usize> TryFrom<&[T]> for ArrayVec<T, CAP> {
    type Error = CapacityError;
    fn try_from(items: &[T]) -> Result<Self, CapacityError> {
        if items.len() <= CAP {
            Ok(ArrayVec(items.to_vec()))
        } else {
            Err(CapacityError(()))
        }
    }
}

impl<T: PartialEq, const CAP: usize> PartialEq for ArrayVec<T, CAP> {
    fn eq(&self, other: &Self) -> bool {
        *self.as_slice() == *other.as_slice()
    }
}

impl<T: PartialEq, const CAP: usize> PartialEq<[T]> for ArrayVec<T, CAP> {
    fn eq(&self, other: &[T]) -> bool {
        *self.as_slice() == *other
    }
}

impl<T, const CAP: usize> Input for ArrayVec<T, CAP> {
    type Raw = AtMost<Vec<T>, CAP>;
    fn from_raw(raw: AtMost<Vec<T>, CAP>) -> Self {
        ArrayVec(raw.0)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct CapacityError<T = ()>(T);

impl<T> CapacityError<T> {
    pub fn new(element: T) -> Self {
        CapacityError(element)
    }
    pub fn element(self) -> T {
        self.0
    }
    pub fn simplify(self) -> CapacityError {
        CapacityError(())
    }
}

impl<T> std::fmt::Debug for CapacityError<T> {}
impl<T> std::fmt::Display for CapacityError<T> {}
impl<T> std::error::Error for CapacityError<T> {}
