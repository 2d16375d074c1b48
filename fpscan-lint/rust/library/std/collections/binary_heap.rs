//! `BinaryHeap`. It makes std's comparisons, so that equal elements come out in std's order.

use crate::{mem, slice, vec};

#[derive(Clone, Debug)]
pub struct BinaryHeap<T>(Vec<T>);

#[unread(
    peek_mut,
    append,
    retain,
    capacity,
    reserve_exact,
    try_reserve_exact,
    try_reserve,
    shrink_to_fit,
    shrink_to,
    as_slice,
    drain
)]
impl<T> BinaryHeap<T> {
    pub fn new() -> Self {
        BinaryHeap(Vec::new())
    }
    pub fn with_capacity(_capacity: usize) -> Self {
        BinaryHeap(Vec::new())
    }
    pub fn reserve(&mut self, _additional: usize) {}
    pub fn len(&self) -> usize {
        self.0.len()
    }
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
    pub fn clear(&mut self) {
        self.0.clear()
    }
    pub fn peek(&self) -> Option<&T> {
        self.0.first()
    }
    pub fn iter(&self) -> slice::Iter<'_, T> {
        self.0.iter()
    }
    pub fn into_vec(self) -> Vec<T> {
        self.0
    }
}

impl<T: Ord> BinaryHeap<T> {
    pub fn push(&mut self, item: T) {
        let at = self.0.len();
        self.0.push(item);
        self.rise(at)
    }
    /// The last element takes the root's place, goes all the way down, and rises again.
    pub fn pop(&mut self) -> Option<T> {
        let last = self.0.pop()?;
        let end = self.0.len();
        if end == 0 {
            return Some(last);
        }
        let top = mem::replace(&mut self.0[0], last);
        let mut at = 0;
        while let Some(child) = self.greater_child(at, end) {
            self.0.swap(at, child);
            at = child;
        }
        self.rise(at);
        Some(top)
    }
    pub fn into_sorted_vec(mut self) -> Vec<T> {
        for end in (1..self.0.len()).rev() {
            self.0.swap(0, end);
            self.sink(0, end);
        }
        self.0
    }

    fn greater_child(&self, at: usize, end: usize) -> Option<usize> {
        let left = 2 * at + 1;
        if left >= end {
            None
        } else if left + 1 < end && self.0[left] <= self.0[left + 1] {
            Some(left + 1)
        } else {
            Some(left)
        }
    }
    fn rise(&mut self, mut at: usize) {
        while at > 0 {
            let parent = (at - 1) / 2;
            if self.0[at] <= self.0[parent] {
                break;
            }
            self.0.swap(at, parent);
            at = parent;
        }
    }
    fn sink(&mut self, mut at: usize, end: usize) {
        while let Some(child) = self.greater_child(at, end) {
            let is_only_child = 2 * at + 2 == end;
            let stays = if is_only_child {
                !(self.0[at] < self.0[child])
            } else {
                self.0[at] >= self.0[child]
            };
            if stays {
                break;
            }
            self.0.swap(at, child);
            at = child;
        }
    }
}

impl<T> Default for BinaryHeap<T> {
    fn default() -> Self {
        BinaryHeap(Vec::new())
    }
}

impl<T: Ord> From<Vec<T>> for BinaryHeap<T> {
    fn from(items: Vec<T>) -> Self {
        let len = items.len();
        let mut heap = BinaryHeap(items);
        for at in (0..len / 2).rev() {
            heap.sink(at, len);
        }
        heap
    }
}

impl<T: Ord, const N: usize> From<[T; N]> for BinaryHeap<T> {
    fn from(items: [T; N]) -> Self {
        Self::from_iter(items)
    }
}

impl<T: Ord> FromIterator<T> for BinaryHeap<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        <Self as From<Vec<T>>>::from(Vec::from_iter(items))
    }
}

impl<T: Ord> Extend<T> for BinaryHeap<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, items: I);
}

impl<T> IntoIterator for BinaryHeap<T> {
    type Item = T;
    type IntoIter = vec::IntoIter<T>;
    fn into_iter(self) -> vec::IntoIter<T> {
        self.0.into_iter()
    }
}
