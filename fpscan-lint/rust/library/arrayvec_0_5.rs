//! A stand-in for `ArrayVec` of the `arrayvec` crate, up to version 0.5: a `Vec` with a limit.

use std::intrinsics::{AtMost, Input};

pub trait Array {
    type Item;
    const CAPACITY: usize;
    /// Not in the real trait.
    fn __into_vec(self) -> Vec<Self::Item>;
}

impl<T, const N: usize> Array for [T; N] {
    type Item = T;
    const CAPACITY: usize = N;
    fn __into_vec(self) -> Vec<T> {
        std::vec::from_array(self)
    }
}

pub type IntoIter<A> = std::vec::IntoIter<<A as Array>::Item>;

pub struct ArrayVec<A: Array>(Vec<A::Item>);

std::__vec_wrapper!([A: Array] ArrayVec<A>, A::Item);

#[unread(
    try_insert,
    swap_pop,
    pop_at,
    try_extend_from_slice,
    into_inner,
    dispose
)]
impl<A: Array> ArrayVec<A> {
    pub fn capacity(&self) -> usize {
        A::CAPACITY
    }
    pub fn remaining_capacity(&self) -> usize {
        A::CAPACITY.saturating_sub(self.0.len())
    }
    pub fn is_full(&self) -> bool {
        self.0.len() == A::CAPACITY
    }
    pub fn set_len(&mut self, len: usize) {
        self.0.set_len(len)
    }
    pub fn push(&mut self, element: A::Item) {
        assert!(self.0.len() < A::CAPACITY);
        self.0.push(element)
    }
    pub fn push_unchecked(&mut self, element: A::Item) {
        self.push(element)
    }
    pub fn try_push(&mut self, element: A::Item) -> Result<(), CapacityError<A::Item>> {
        if self.0.len() < A::CAPACITY {
            Ok(self.0.push(element))
        } else {
            Err(CapacityError(element))
        }
    }
    pub fn insert(&mut self, index: usize, element: A::Item) {
        assert!(self.0.len() < A::CAPACITY);
        self.0.insert(index, element)
    }
}

/// These versions stop at the limit, and do not panic.
impl<A: Array> Extend<A::Item> for ArrayVec<A> {
    fn extend<I: IntoIterator<Item = A::Item>>(&mut self, items: I) {
        for item in items.into_iter().take(self.remaining_capacity()) {
            self.0.push(item);
        }
    }
}

impl<A: Array> From<A> for ArrayVec<A> {
    fn from(items: A) -> Self {
        ArrayVec(items.__into_vec())
    }
}

impl<A: Array> PartialEq for ArrayVec<A>
where
    A::Item: PartialEq,
{
    fn eq(&self, other: &Self) -> bool {
        *self.as_slice() == *other.as_slice()
    }
}

impl<A: Array> PartialEq<[A::Item]> for ArrayVec<A>
where
    A::Item: PartialEq,
{
    fn eq(&self, other: &[A::Item]) -> bool {
        *self.as_slice() == *other
    }
}

impl<T, const N: usize> Input for ArrayVec<[T; N]> {
    type Raw = AtMost<Vec<T>, N>;
    fn from_raw(raw: AtMost<Vec<T>, N>) -> Self {
        ArrayVec(raw.0)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct CapacityError<T = ()>(T);

impl<T> CapacityError<T> {
    pub fn element(self) -> T {
        self.0
    }
}

impl<T> std::fmt::Debug for CapacityError<T> {}
impl<T> std::fmt::Display for CapacityError<T> {}
impl<T> std::error::Error for CapacityError<T> {}
