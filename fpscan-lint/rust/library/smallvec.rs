//! A stand-in for version 1 of the `smallvec` crate: a `Vec`, wherever its elements are stored.

use std::intrinsics::Input;
use std::ops::{Index, IndexMut};
use std::slice::SliceIndex;

#[macro_export]
macro_rules! smallvec {
    () => { $crate::SmallVec::new() };
    ($element:expr; $len:expr) => { $crate::SmallVec::from_elem($element, $len) };
    ($($element:expr),+ $(,)?) => { $crate::SmallVec::__from_array([$($element),+]) };
}

pub trait Array {
    type Item;
    fn size() -> usize;
    /// Not in the real trait.
    fn __into_vec(self) -> Vec<Self::Item> {
        std::intrinsics::unknown("the elements of an array type")
    }
}

impl<T, const N: usize> Array for [T; N] {
    type Item = T;
    fn size() -> usize {
        N
    }
    fn __into_vec(self) -> Vec<T> {
        std::vec::from_array(self)
    }
}

pub type IntoIter<A> = std::vec::IntoIter<<A as Array>::Item>;

pub struct SmallVec<A: Array>(Vec<A::Item>);

std::__vec_wrapper!([A: Array] SmallVec<A>, A::Item);

#[unread(
    from_buf_and_len,
    from_buf_and_len_unchecked,
    from_const_with_len_unchecked,
    from_raw_parts,
    drain_filter,
    grow,
    try_grow,
    try_reserve,
    try_reserve_exact,
    insert_many,
    insert_from_slice,
    into_inner
)]
impl<A: Array> SmallVec<A> {
    pub fn new_const() -> Self {
        SmallVec(Vec::new())
    }
    pub fn with_capacity(_capacity: usize) -> Self {
        SmallVec(Vec::new())
    }
    pub fn from_vec(items: Vec<A::Item>) -> Self {
        SmallVec(items)
    }
    pub fn from_buf(items: A) -> Self {
        SmallVec(items.__into_vec())
    }
    pub fn from_const(items: A) -> Self {
        SmallVec(items.__into_vec())
    }
    pub fn from_slice(items: &[A::Item]) -> Self
    where
        A::Item: Copy,
    {
        SmallVec(items.to_vec())
    }
    pub fn from_elem(element: A::Item, len: usize) -> Self
    where
        A::Item: Clone,
    {
        SmallVec(std::vec::from_elem(element, len))
    }
    /// `smallvec![a, b, c]`.
    pub fn __from_array<const N: usize>(items: [A::Item; N]) -> Self {
        SmallVec(std::vec::from_array(items))
    }
    pub fn into_vec(self) -> Vec<A::Item> {
        self.0
    }
    pub fn into_boxed_slice(self) -> Box<[A::Item]> {
        self.0.into_boxed_slice()
    }

    pub fn inline_size(&self) -> usize {
        A::size()
    }
    pub fn capacity(&self) -> usize;
    pub fn spilled(&self) -> bool;
    pub fn reserve(&mut self, _additional: usize) {}
    pub fn reserve_exact(&mut self, _additional: usize) {}
    pub fn shrink_to_fit(&mut self) {}
    pub fn set_len(&mut self, len: usize) {
        self.0.set_len(len)
    }

    pub fn push(&mut self, element: A::Item) {
        self.0.push(element)
    }
    pub fn insert(&mut self, index: usize, element: A::Item) {
        self.0.insert(index, element)
    }
    pub fn append<B: Array<Item = A::Item>>(&mut self, other: &mut SmallVec<B>) {
        self.0.append(&mut other.0)
    }
    pub fn extend_from_slice(&mut self, items: &[A::Item])
    where
        A::Item: Copy,
    {
        self.0.extend_from_slice(items)
    }
    pub fn resize(&mut self, len: usize, element: A::Item)
    where
        A::Item: Clone,
    {
        self.0.resize(len, element)
    }
    pub fn resize_with<F: FnMut() -> A::Item>(&mut self, len: usize, f: F) {
        self.0.resize_with(len, f)
    }
    pub fn retain_mut<F: FnMut(&mut A::Item) -> bool>(&mut self, f: F) {
        self.0.retain_mut(f)
    }
    pub fn dedup(&mut self)
    where
        A::Item: PartialEq,
    {
        self.0.dedup()
    }
    pub fn dedup_by<F: FnMut(&mut A::Item, &mut A::Item) -> bool>(&mut self, f: F) {
        self.0.dedup_by(f)
    }
    pub fn dedup_by_key<F: FnMut(&mut A::Item) -> K, K: PartialEq>(&mut self, f: F) {
        self.0.dedup_by_key(f)
    }
}

impl<A: Array> Extend<A::Item> for SmallVec<A> {
    fn extend<I: IntoIterator<Item = A::Item>>(&mut self, items: I) {
        std::iter::consume(items.into_iter(), |item| self.0.push(item))
    }
}

impl<A: Array, I: SliceIndex<[A::Item]>> Index<I> for SmallVec<A> {
    type Output = I::Output;
    fn index(&self, index: I) -> &I::Output {
        &self.0[index]
    }
}

impl<A: Array, I: SliceIndex<[A::Item]>> IndexMut<I> for SmallVec<A> {
    fn index_mut(&mut self, index: I) -> &mut I::Output {
        &mut self.0[index]
    }
}

impl<A: Array> From<A> for SmallVec<A> {
    fn from(items: A) -> Self {
        SmallVec(items.__into_vec())
    }
}

impl<A: Array> From<Vec<A::Item>> for SmallVec<A> {
    fn from(items: Vec<A::Item>) -> Self {
        SmallVec(items)
    }
}

impl<A: Array> From<&[A::Item]> for SmallVec<A>
where
    A::Item: Clone,
{
    fn from(items: &[A::Item]) -> Self {
        SmallVec(items.to_vec())
    }
}

impl<A: Array, B: Array> PartialEq<SmallVec<B>> for SmallVec<A>
where
    A::Item: PartialEq<B::Item>,
{
    fn eq(&self, other: &SmallVec<B>) -> bool {
        *self.as_slice() == *other.as_slice()
    }
}

impl<A: Array> Input for SmallVec<A> {
    type Raw = Vec<A::Item>;
    fn from_raw(raw: Vec<A::Item>) -> Self {
        SmallVec(raw)
    }
}
