//! `VecDeque`, as a `Vec` from front to back. Where std's buffer wraps around is unknown.

use crate::intrinsics::{Input, Output};
use crate::ops::{Index, IndexMut, RangeBounds};
use crate::slice::positions;

pub use crate::slice::{Iter, IterMut};
pub use crate::vec::{Drain, IntoIter};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct VecDeque<T>(Vec<T>);

#[unread(
    reserve_exact,
    try_reserve_exact,
    try_reserve,
    shrink_to,
    range_mut,
    pop_front_if,
    pop_back_if,
    push_front_mut,
    push_back_mut,
    swap_remove_front,
    swap_remove_back,
    insert_mut,
    resize_with,
    binary_search,
    binary_search_by,
    binary_search_by_key,
    partition_point
)]
impl<T> VecDeque<T> {
    pub fn new() -> Self {
        VecDeque(Vec::new())
    }
    pub fn with_capacity(_capacity: usize) -> Self {
        VecDeque(Vec::new())
    }
    pub fn capacity(&self) -> usize {
        crate::intrinsics::unspecified("the capacity of a `VecDeque`")
    }
    pub fn reserve(&mut self, _additional: usize) {}
    pub fn shrink_to_fit(&mut self) {}
    pub fn len(&self) -> usize {
        self.0.len()
    }
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn get(&self, index: usize) -> Option<&T> {
        self.0.get(index)
    }
    pub fn get_mut(&mut self, index: usize) -> Option<&mut T> {
        self.0.get_mut(index)
    }
    pub fn front(&self) -> Option<&T> {
        self.0.first()
    }
    pub fn front_mut(&mut self) -> Option<&mut T> {
        self.0.first_mut()
    }
    pub fn back(&self) -> Option<&T> {
        self.0.last()
    }
    pub fn back_mut(&mut self) -> Option<&mut T> {
        self.0.last_mut()
    }
    pub fn contains(&self, wanted: &T) -> bool
    where
        T: PartialEq,
    {
        self.0.contains(wanted)
    }
    pub fn iter(&self) -> Iter<'_, T> {
        self.0.iter()
    }
    pub fn iter_mut(&mut self) -> IterMut<'_, T> {
        self.0.iter_mut()
    }
    pub fn range<R: RangeBounds<usize>>(&self, range: R) -> Iter<'_, T> {
        self.0[positions(&range, self.len())].iter()
    }
    pub fn as_slices(&self) -> (&[T], &[T]);
    pub fn as_mut_slices(&mut self) -> (&mut [T], &mut [T]);
    pub fn make_contiguous(&mut self) -> &mut [T] {
        self.0.as_mut_slice()
    }

    pub fn push_back(&mut self, value: T) {
        self.0.push(value)
    }
    pub fn push_front(&mut self, value: T) {
        self.0.insert(0, value)
    }
    pub fn pop_back(&mut self) -> Option<T> {
        self.0.pop()
    }
    pub fn pop_front(&mut self) -> Option<T> {
        self.remove(0)
    }
    pub fn insert(&mut self, index: usize, value: T) {
        self.0.insert(index, value)
    }
    pub fn remove(&mut self, index: usize) -> Option<T> {
        if index < self.0.len() {
            Some(self.0.remove(index))
        } else {
            None
        }
    }
    pub fn swap(&mut self, a: usize, b: usize) {
        self.0.swap(a, b)
    }
    pub fn truncate(&mut self, len: usize) {
        self.0.truncate(len)
    }
    pub fn clear(&mut self) {
        self.0.clear()
    }
    pub fn resize(&mut self, len: usize, value: T)
    where
        T: Clone,
    {
        self.0.resize(len, value)
    }
    pub fn append(&mut self, other: &mut Self) {
        self.0.append(&mut other.0)
    }
    pub fn split_off(&mut self, at: usize) -> Self {
        VecDeque(self.0.split_off(at))
    }
    pub fn drain<R: RangeBounds<usize>>(&mut self, range: R) -> Drain<'_, T> {
        self.0.drain(range)
    }
    pub fn retain<F: FnMut(&T) -> bool>(&mut self, f: F) {
        self.0.retain(f)
    }
    pub fn retain_mut<F: FnMut(&mut T) -> bool>(&mut self, f: F) {
        self.0.retain_mut(f)
    }
    pub fn rotate_left(&mut self, n: usize) {
        self.0.rotate_left(n)
    }
    pub fn rotate_right(&mut self, n: usize) {
        self.0.rotate_right(n)
    }
}

impl<T> Default for VecDeque<T> {
    fn default() -> Self {
        VecDeque(Vec::new())
    }
}

impl<T> Index<usize> for VecDeque<T> {
    type Output = T;
    fn index(&self, index: usize) -> &T {
        &self.0.as_slice()[index]
    }
}

impl<T> IndexMut<usize> for VecDeque<T> {
    fn index_mut(&mut self, index: usize) -> &mut T {
        &mut self.0.as_mut_slice()[index]
    }
}

impl<T> From<Vec<T>> for VecDeque<T> {
    fn from(items: Vec<T>) -> Self {
        VecDeque(items)
    }
}

impl<T, const N: usize> From<[T; N]> for VecDeque<T> {
    fn from(items: [T; N]) -> Self {
        VecDeque(crate::vec::from_array(items))
    }
}

impl<T> From<VecDeque<T>> for Vec<T> {
    fn from(deque: VecDeque<T>) -> Self {
        deque.0
    }
}

impl<T> FromIterator<T> for VecDeque<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        VecDeque(Vec::from_iter(items))
    }
}

impl<T> Extend<T> for VecDeque<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) {
        <Vec<T> as Extend<T>>::extend(&mut self.0, items)
    }
}

impl<'a, T: Copy + 'a> Extend<&'a T> for VecDeque<T> {
    fn extend<I: IntoIterator<Item = &'a T>>(&mut self, items: I) {
        <Vec<T> as Extend<&'a T>>::extend(&mut self.0, items)
    }
}

impl<T> IntoIterator for VecDeque<T> {
    type Item = T;
    type IntoIter = IntoIter<T>;
    fn into_iter(self) -> IntoIter<T> {
        self.0.into_iter()
    }
}

impl<'a, T> IntoIterator for &'a VecDeque<T> {
    type Item = &'a T;
    type IntoIter = Iter<'a, T>;
    fn into_iter(self) -> Iter<'a, T> {
        self.0.iter()
    }
}

impl<'a, T> IntoIterator for &'a mut VecDeque<T> {
    type Item = &'a mut T;
    type IntoIter = IterMut<'a, T>;
    fn into_iter(self) -> IterMut<'a, T> {
        self.0.iter_mut()
    }
}

impl<T> Input for VecDeque<T> {
    type Raw = Vec<T>;
    fn from_raw(raw: Vec<T>) -> Self {
        VecDeque(raw)
    }
}

impl<T> Output for VecDeque<T> {
    type Shown = [T];
    fn shown(&self) -> &[T] {
        self.0.as_slice()
    }
}
