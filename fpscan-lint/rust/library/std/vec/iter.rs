//! The iterators that own a vector's elements.

use crate::intrinsics::{Input, Output, pointer_add, read};
use crate::mem::ManuallyDrop;
use crate::slice;

pub struct IntoIter<T> {
    items: ManuallyDrop<Vec<T>>,
    front: usize,
    back: usize,
}

owning_iterator!([T] IntoIter<T>, |iter, at| {
    read(pointer_add(Vec::as_ptr(&iter.items.0), at))
});

impl<T> IntoIter<T> {
    pub fn as_slice(&self) -> &[T] {
        self.items.0.as_slice().get_unchecked(self.front..self.back)
    }
    pub fn as_mut_slice(&mut self) -> &mut [T] {
        self.items
            .0
            .as_mut_slice()
            .get_unchecked_mut(self.front..self.back)
    }
}

impl<T: Clone> Clone for IntoIter<T> {
    fn clone(&self) -> Self {
        self.as_slice().to_vec().into_iter()
    }
}

impl<T: crate::fmt::Debug> crate::fmt::Debug for IntoIter<T> {}

impl<T> Input for IntoIter<T> {
    type Raw = Vec<T>;
    fn from_raw(raw: Vec<T>) -> Self {
        raw.into_iter()
    }
}

impl<T> Output for IntoIter<T> {
    type Shown = [T];
    fn shown(&self) -> &[T] {
        self.as_slice()
    }
}

pub struct Drain<'a, T> {
    items: ManuallyDrop<Vec<T>>,
    front: usize,
    back: usize,
}

owning_iterator!(['a, T] Drain<'a, T>, |iter, at| {
    read(pointer_add(Vec::as_ptr(&iter.items.0), at))
});

impl<T> Drain<'_, T> {
    pub(super) fn new(items: Vec<T>) -> Self {
        Drain {
            back: items.len(),
            front: 0,
            items: ManuallyDrop(items),
        }
    }
    pub fn as_slice(&self) -> &[T] {
        self.items.0.as_slice().get_unchecked(self.front..self.back)
    }
}

impl<T> IntoIterator for Vec<T> {
    type Item = T;
    type IntoIter = IntoIter<T>;
    fn into_iter(self) -> IntoIter<T> {
        IntoIter {
            back: self.len(),
            front: 0,
            items: ManuallyDrop(self),
        }
    }
}

impl<'a, T> IntoIterator for &'a Vec<T> {
    type Item = &'a T;
    type IntoIter = slice::Iter<'a, T>;
    fn into_iter(self) -> slice::Iter<'a, T> {
        self.as_slice().iter()
    }
}

impl<'a, T> IntoIterator for &'a mut Vec<T> {
    type Item = &'a mut T;
    type IntoIter = slice::IterMut<'a, T>;
    fn into_iter(self) -> slice::IterMut<'a, T> {
        self.as_mut_slice().iter_mut()
    }
}
