//! `Vec` and its methods. It has no capacity, and allocation never fails.

#[on_demand(IntoIterator)]
mod iter;
mod traits;

pub use iter::{Drain, IntoIter};

use crate::intrinsics::*;
use crate::ops::RangeBounds;
use crate::{mem, slice};

pub struct Vec<T>(pub(crate) List<T>);

/// `vec![value; len]`. std moves the value into the last element, which few types can tell.
pub fn from_elem<T: Clone>(value: T, len: usize) -> Vec<T> {
    if !is_plain::<T>() {
        let mut items = Vec::new();
        items.resize(len, value);
        return items;
    }
    let mut list = list_new();
    let mut at = 0;
    while at < len {
        list_push(&mut list, T::clone(&value));
        at += 1;
    }
    Vec(list)
}

/// `vec![a, b, c]`.
#[unroll]
pub fn from_array<T, const N: usize>(items: [T; N]) -> Vec<T> {
    let mut list = list_new();
    let mut at = 0;
    while at < N {
        list_push(&mut list, read(&items[at] as *const T));
        at += 1;
    }
    forget(items);
    Vec(list)
}

#[unread(
    into_raw_parts,
    push_mut,
    try_reserve,
    try_reserve_exact,
    insert_mut,
    spare_capacity_mut,
    splice,
    extract_if
)]
impl<T> Vec<T> {
    pub fn new() -> Self {
        Vec(list_new())
    }
    pub fn with_capacity(_capacity: usize) -> Self {
        Vec(list_new())
    }
    pub fn capacity(&self) -> usize {
        unspecified("the capacity of a `Vec`")
    }
    pub fn reserve(&mut self, _additional: usize) {}
    pub fn reserve_exact(&mut self, _additional: usize) {}
    pub fn shrink_to_fit(&mut self) {}
    pub fn shrink_to(&mut self, _capacity: usize) {}

    pub fn len(&self) -> usize {
        list_len(&self.0)
    }
    pub fn is_empty(&self) -> bool {
        list_len(&self.0) == 0
    }
    pub fn set_len(&mut self, len: usize) {
        list_set_len(&mut self.0, len)
    }
    pub fn as_slice(&self) -> &[T] {
        &*slice_from_parts(list_start(&self.0), list_len(&self.0))
    }
    pub fn as_mut_slice(&mut self) -> &mut [T] {
        let len = list_len(&self.0);
        &mut *(slice_from_parts(list_start_mut(&mut self.0) as *const T, len) as *mut [T])
    }
    pub fn as_ptr(&self) -> *const T {
        list_start(&self.0)
    }
    pub fn as_mut_ptr(&mut self) -> *mut T {
        list_pin(&mut self.0)
    }
    pub fn from_raw_parts(start: *mut T, len: usize, _capacity: usize) -> Self {
        Self::moved_from(start as *const T, len)
    }
    pub fn into_boxed_slice(self) -> Box<[T]> {
        list_into_box(self.0)
    }
    pub fn leak<'a>(self) -> &'a mut [T] {
        Self::as_mut_slice(&mut *allocate(self))
    }

    /// Takes over the `len` elements from `start` on.
    pub(crate) fn moved_from(start: *const T, len: usize) -> Self {
        let mut list = list_new();
        for at in 0..len {
            list_push(&mut list, read(pointer_add(start, at)));
        }
        Vec(list)
    }

    pub fn push(&mut self, value: T) {
        list_push(&mut self.0, value)
    }
    pub fn pop(&mut self) -> Option<T> {
        let len = list_len(&self.0);
        if len == 0 {
            return None;
        }
        let last = read(pointer_add(list_start(&self.0), len - 1));
        list_set_len(&mut self.0, len - 1);
        Some(last)
    }
    pub fn pop_if(&mut self, f: impl FnOnce(&mut T) -> bool) -> Option<T> {
        if f(self.last_mut()?) {
            self.pop()
        } else {
            None
        }
    }
    pub fn insert(&mut self, index: usize, value: T) {
        let mut at = self.len();
        assert!(index <= at);
        list_push(&mut self.0, read(&value as *const T));
        let start = list_start_mut(&mut self.0);
        while at > index {
            write(start.add(at), read(start.add(at - 1) as *const T));
            at -= 1;
        }
        write(start.add(index), value);
    }
    pub fn remove(&mut self, index: usize) -> T {
        let removed = read(&self.as_slice()[index] as *const T);
        self.close_gap(index, index + 1);
        removed
    }
    pub fn swap_remove(&mut self, index: usize) -> T {
        assert!(index < self.len());
        let last = self.len().saturating_sub(1);
        self.as_mut_slice().swap(index, last);
        self.pop().unwrap()
    }
    /// Moves the elements from `end` on down to `start`, over elements that have been moved out.
    fn close_gap(&mut self, start: usize, end: usize) {
        let (len, gap) = (self.len(), end.saturating_sub(start));
        let first = list_start_mut(&mut self.0);
        for at in end..len {
            write(
                first.add(at.saturating_sub(gap)),
                read(first.add(at) as *const T),
            );
        }
        list_set_len(&mut self.0, len.saturating_sub(gap));
    }

    pub fn truncate(&mut self, len: usize) {
        if len < self.len() {
            drop_in_place(self.as_mut_slice().get_unchecked_mut(len..) as *mut [T]);
            list_set_len(&mut self.0, len);
        }
    }
    pub fn clear(&mut self) {
        *self = Vec::new()
    }
    pub fn resize(&mut self, len: usize, value: T)
    where
        T: Clone,
    {
        if is_plain::<T>() || len <= self.len() {
            self.resize_with(len, || T::clone(&value))
        } else {
            self.resize_with(len - 1, || T::clone(&value));
            self.push(value)
        }
    }
    pub fn resize_with<F: FnMut() -> T>(&mut self, len: usize, mut f: F) {
        self.truncate(len);
        for _ in self.len()..len {
            list_push(&mut self.0, f());
        }
    }
    pub fn extend_from_slice(&mut self, items: &[T])
    where
        T: Clone,
    {
        for item in items {
            list_push(&mut self.0, T::clone(item));
        }
    }
    pub fn extend_from_within<R: RangeBounds<usize>>(&mut self, source: R)
    where
        T: Clone,
    {
        let mut copy = self[slice::positions(&source, self.len())].to_vec();
        self.append(&mut copy)
    }
    pub fn append(&mut self, other: &mut Self) {
        for item in mem::take(other) {
            list_push(&mut self.0, item);
        }
    }
    pub fn split_off(&mut self, at: usize) -> Self {
        let rest = &self[at..];
        let rest = Self::moved_from(rest.as_ptr(), rest.len());
        list_set_len(&mut self.0, at);
        rest
    }
    /// The elements leave at once, where std takes them as the iterator runs or is dropped.
    pub fn drain<R: RangeBounds<usize>>(&mut self, range: R) -> Drain<'_, T> {
        let range = slice::positions(&range, self.len());
        let taken = Self::moved_from(pointer_add(list_start(&self.0), range.start), range.len());
        self.close_gap(range.start, range.end);
        Drain::new(taken)
    }

    pub fn retain<F: FnMut(&T) -> bool>(&mut self, mut f: F) {
        self.retain_mut(|item| f(item))
    }
    pub fn retain_mut<F: FnMut(&mut T) -> bool>(&mut self, mut f: F) {
        for mut item in mem::take(self) {
            if f(&mut item) {
                list_push(&mut self.0, item);
            }
        }
    }
    pub fn dedup(&mut self)
    where
        T: PartialEq,
    {
        self.dedup_by(|a, b| *a == *b)
    }
    pub fn dedup_by_key<F: FnMut(&mut T) -> K, K: PartialEq>(&mut self, mut key: F) {
        self.dedup_by(|a, b| key(a) == key(b))
    }
    pub fn dedup_by<F: FnMut(&mut T, &mut T) -> bool>(&mut self, mut is_same: F) {
        for mut item in mem::take(self) {
            if !self.last_mut().is_some_and(|kept| is_same(&mut item, kept)) {
                list_push(&mut self.0, item);
            }
        }
    }
}

impl<T, const N: usize> Vec<[T; N]> {
    pub fn into_flattened(self) -> Vec<T> {
        self.into_iter().flatten().collect()
    }
}
