//! Slices: reading, splitting and writing.

mod compare;
mod index;
mod iter;
mod order;

pub use index::SliceIndex;
pub(crate) use index::positions;
pub use iter::*;

use crate::borrow::Borrow;
use crate::intrinsics::{pointer_add, slice_from_parts, slice_len};
use crate::mem;
use crate::ops::RangeBounds;

pub fn from_raw_parts<'a, T>(start: *const T, len: usize) -> &'a [T] {
    &*slice_from_parts(start, len)
}

pub fn from_raw_parts_mut<'a, T>(start: *mut T, len: usize) -> &'a mut [T] {
    &mut *(slice_from_parts(start as *const T, len) as *mut [T])
}

pub fn from_ref<T>(item: &T) -> &[T] {
    from_raw_parts(item as *const T, 1)
}

pub fn from_mut<T>(item: &mut T) -> &mut [T] {
    from_raw_parts_mut(item as *mut T, 1)
}

#[unread(
    new_uninit_slice,
    new_zeroed_slice,
    assume_init,
    write_copy_of_slice,
    write_clone_of_slice,
    assume_init_drop,
    assume_init_ref,
    assume_init_mut,
    is_ascii,
    eq_ignore_ascii_case,
    make_ascii_uppercase,
    make_ascii_lowercase,
    escape_ascii,
    trim_ascii_start,
    trim_ascii_end,
    trim_ascii,
    split_first_chunk_mut,
    split_last_chunk,
    split_last_chunk_mut,
    last_chunk_mut,
    as_ptr_range,
    as_mut_ptr_range,
    as_chunks_unchecked,
    as_rchunks,
    as_chunks_unchecked_mut,
    as_chunks_mut,
    as_rchunks_mut,
    rchunks_mut,
    rchunks_exact,
    rchunks_exact_mut,
    chunk_by,
    chunk_by_mut,
    split_at_unchecked,
    split_at_mut_unchecked,
    split,
    split_mut,
    split_inclusive,
    split_inclusive_mut,
    rsplit,
    rsplit_mut,
    splitn,
    splitn_mut,
    rsplitn,
    rsplitn_mut,
    strip_prefix,
    strip_suffix,
    select_nth_unstable,
    select_nth_unstable_by,
    select_nth_unstable_by_key,
    align_to,
    align_to_mut,
    split_off,
    split_off_mut,
    split_off_first,
    split_off_first_mut,
    split_off_last,
    split_off_last_mut,
    get_disjoint_unchecked_mut,
    get_disjoint_mut,
    element_offset,
    utf8_chunks,
    connect,
    to_ascii_uppercase,
    to_ascii_lowercase
)]
impl<T> [T] {
    pub fn len(&self) -> usize {
        slice_len(self as *const [T])
    }
    pub fn is_empty(&self) -> bool {
        slice_len(self as *const [T]) == 0
    }
    pub fn as_ptr(&self) -> *const T {
        self as *const [T] as *const T
    }
    pub fn as_mut_ptr(&mut self) -> *mut T {
        self as *mut [T] as *mut T
    }

    pub fn get<I: SliceIndex<[T]>>(&self, index: I) -> Option<&I::Output> {
        if index.__fits(self) {
            Some(&*index.__locate(self as *const [T]))
        } else {
            None
        }
    }
    pub fn get_mut<I: SliceIndex<[T]>>(&mut self, index: I) -> Option<&mut I::Output> {
        if index.__fits(self) {
            Some(&mut *index.__locate(self as *mut [T] as *const [T]))
        } else {
            None
        }
    }
    pub fn get_unchecked<I: SliceIndex<[T]>>(&self, index: I) -> &I::Output {
        &*index.__locate(self as *const [T])
    }
    pub fn get_unchecked_mut<I: SliceIndex<[T]>>(&mut self, index: I) -> &mut I::Output {
        &mut *index.__locate(self as *mut [T] as *const [T])
    }
    pub fn first(&self) -> Option<&T> {
        if self.len() > 0 {
            Some(&*self.as_ptr())
        } else {
            None
        }
    }
    pub fn first_mut(&mut self) -> Option<&mut T> {
        if self.len() > 0 {
            Some(&mut *self.as_mut_ptr())
        } else {
            None
        }
    }
    pub fn last(&self) -> Option<&T> {
        let len = self.len();
        if len > 0 {
            Some(&*pointer_add(self.as_ptr(), len - 1))
        } else {
            None
        }
    }
    pub fn last_mut(&mut self) -> Option<&mut T> {
        let len = self.len();
        if len > 0 {
            Some(&mut *self.as_mut_ptr().add(len - 1))
        } else {
            None
        }
    }
    pub fn first_chunk<const N: usize>(&self) -> Option<&[T; N]> {
        self.get(..N)?.as_array()
    }
    pub fn first_chunk_mut<const N: usize>(&mut self) -> Option<&mut [T; N]> {
        self.get_mut(..N)?.as_mut_array()
    }
    pub fn last_chunk<const N: usize>(&self) -> Option<&[T; N]> {
        self[self.len().checked_sub(N)?..].as_array()
    }
    pub fn as_array<const N: usize>(&self) -> Option<&[T; N]> {
        if self.len() == N {
            Some(crate::array::starting_at(self.as_ptr()))
        } else {
            None
        }
    }
    pub fn as_mut_array<const N: usize>(&mut self) -> Option<&mut [T; N]> {
        if self.len() == N {
            Some(&mut *(self.as_mut_ptr() as *mut [T; N]))
        } else {
            None
        }
    }
    pub fn as_chunks<const N: usize>(&self) -> (&[[T; N]], &[T]) {
        let count = self.len() / N;
        (
            from_raw_parts(self.as_ptr() as *const [T; N], count),
            &self[count * N..],
        )
    }

    pub fn split_at(&self, mid: usize) -> (&[T], &[T]) {
        (&self[..mid], &self[mid..])
    }
    pub fn split_at_mut(&mut self, mid: usize) -> (&mut [T], &mut [T]) {
        (&mut self[..mid], &mut self[mid..])
    }
    pub fn split_at_checked(&self, mid: usize) -> Option<(&[T], &[T])> {
        if mid <= self.len() {
            Some(self.split_at(mid))
        } else {
            None
        }
    }
    pub fn split_at_mut_checked(&mut self, mid: usize) -> Option<(&mut [T], &mut [T])> {
        if mid <= self.len() {
            Some(self.split_at_mut(mid))
        } else {
            None
        }
    }
    pub fn split_first(&self) -> Option<(&T, &[T])> {
        Some((self.first()?, self.get_unchecked(1..)))
    }
    pub fn split_first_mut(&mut self) -> Option<(&mut T, &mut [T])> {
        Some((self.first_mut()?, self.get_unchecked_mut(1..)))
    }
    pub fn split_last(&self) -> Option<(&T, &[T])> {
        Some((
            self.last()?,
            self.get_unchecked(..self.len().wrapping_sub(1)),
        ))
    }
    pub fn split_last_mut(&mut self) -> Option<(&mut T, &mut [T])> {
        let rest = self.len().wrapping_sub(1);
        Some((self.last_mut()?, self.get_unchecked_mut(..rest)))
    }
    pub fn split_first_chunk<const N: usize>(&self) -> Option<(&[T; N], &[T])> {
        Some((self.first_chunk()?, &self[N..]))
    }

    pub fn contains(&self, wanted: &T) -> bool
    where
        T: PartialEq,
    {
        self.iter().any(|item| *item == *wanted)
    }
    pub fn starts_with(&self, prefix: &[T]) -> bool
    where
        T: PartialEq,
    {
        self.len() >= prefix.len() && *prefix == self[..prefix.len()]
    }
    pub fn ends_with(&self, suffix: &[T]) -> bool
    where
        T: PartialEq,
    {
        self.len() >= suffix.len() && *suffix == self[self.len() - suffix.len()..]
    }

    pub fn swap(&mut self, a: usize, b: usize) {
        mem::swap(&mut self[a], &mut self[b])
    }
    pub fn reverse(&mut self) {
        let (start, len) = (self.as_mut_ptr(), self.len());
        for at in 0..len / 2 {
            crate::ptr::swap(start.add(at), start.add(len.wrapping_sub(at + 1)));
        }
    }
    pub fn rotate_left(&mut self, mid: usize) {
        self[..mid].reverse();
        self[mid..].reverse();
        self.reverse();
    }
    pub fn rotate_right(&mut self, k: usize) {
        assert!(k <= self.len());
        self.rotate_left(self.len() - k)
    }
    pub fn fill(&mut self, value: T)
    where
        T: Clone,
    {
        if crate::intrinsics::is_plain::<T>() {
            for item in self {
                T::clone_from(item, &value);
            }
        } else if let Some((last, others)) = self.split_last_mut() {
            for item in others {
                T::clone_from(item, &value);
            }
            *last = value;
        }
    }
    pub fn fill_with<F: FnMut() -> T>(&mut self, mut f: F) {
        for item in self {
            *item = f();
        }
    }
    pub fn copy_from_slice(&mut self, source: &[T])
    where
        T: Copy,
    {
        assert!(self.len() == source.len());
        crate::ptr::copy_nonoverlapping(source.as_ptr(), self.as_mut_ptr(), source.len())
    }
    pub fn clone_from_slice(&mut self, source: &[T])
    where
        T: Clone,
    {
        assert!(self.len() == source.len());
        for (item, from) in self.iter_mut().zip(source) {
            T::clone_from(item, from);
        }
    }
    pub fn swap_with_slice(&mut self, other: &mut [T]) {
        assert!(self.len() == other.len());
        for (a, b) in self.iter_mut().zip(other) {
            mem::swap(a, b);
        }
    }
    pub fn copy_within<R: RangeBounds<usize>>(&mut self, source: R, to: usize)
    where
        T: Copy,
    {
        let copy = self[positions(&source, self.len())].to_vec();
        self[to..][..copy.len()].copy_from_slice(&copy)
    }

    pub fn to_vec(&self) -> Vec<T>
    where
        T: Clone,
    {
        let mut list = Vec::new();
        list.extend_from_slice(self);
        list
    }
    pub fn into_vec(self: Box<Self>) -> Vec<T> {
        Vec(crate::intrinsics::list_from_box(self))
    }
    pub fn repeat(&self, n: usize) -> Vec<T>
    where
        T: Copy,
    {
        let mut list = Vec::new();
        for _ in 0..n {
            list.extend_from_slice(self);
        }
        list
    }
    pub fn concat<Item: ?Sized>(&self) -> <[T] as Concat<Item>>::Output
    where
        [T]: Concat<Item>,
    {
        <[T] as Concat<Item>>::concat(self)
    }
    pub fn join<Separator>(&self, separator: Separator) -> <[T] as Join<Separator>>::Output
    where
        [T]: Join<Separator>,
    {
        <[T] as Join<Separator>>::join(self, separator)
    }
}

impl<T, const N: usize> [[T; N]] {
    pub fn as_flattened(&self) -> &[T] {
        from_raw_parts(self.as_ptr() as *const T, self.len() * N)
    }
    pub fn as_flattened_mut(&mut self) -> &mut [T] {
        from_raw_parts_mut(self.as_mut_ptr() as *mut T, self.len() * N)
    }
}

pub trait Concat<Item: ?Sized> {
    type Output;
    fn concat(parts: &Self) -> Self::Output;
}

impl<T: Clone, V: Borrow<[T]>> Concat<T> for [V] {
    type Output = Vec<T>;
    fn concat(parts: &[V]) -> Vec<T> {
        let mut list = Vec::new();
        for part in parts {
            list.extend_from_slice(V::borrow(part));
        }
        list
    }
}

pub trait Join<Separator> {
    type Output;
    fn join(parts: &Self, separator: Separator) -> Self::Output;
}

impl<T: Clone, V: Borrow<[T]>> Join<&T> for [V] {
    type Output = Vec<T>;
    fn join(parts: &[V], separator: &T) -> Vec<T>;
}

impl<T> Default for &[T] {
    fn default() -> Self {
        &[]
    }
}

impl<T> Default for &mut [T] {
    fn default() -> Self {
        &mut []
    }
}

impl<T> AsRef<[T]> for [T] {
    fn as_ref(&self) -> &[T] {
        self
    }
}

impl<T> AsMut<[T]> for [T] {
    fn as_mut(&mut self) -> &mut [T] {
        self
    }
}
