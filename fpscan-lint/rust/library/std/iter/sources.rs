//! The iterators that start from a value or a closure.

use super::{COUNTED, OWN};
use crate::intrinsics::{is_plain, unknown};

#[derive(Debug)]
pub struct Empty<T>(Option<T>);

pub fn empty<T>() -> Empty<T> {
    Empty(None)
}

impl<T> Clone for Empty<T> {
    fn clone(&self) -> Self {
        Empty(None)
    }
}

single_item_iterator!([T] Empty<T>, T);

#[derive(Clone, Debug)]
pub struct Once<T>(Option<T>);

pub fn once<T>(value: T) -> Once<T> {
    Once(Some(value))
}

single_item_iterator!([T] Once<T>, T);

#[derive(Clone)]
pub struct OnceWith<F>(Option<F>);

pub fn once_with<A, F: FnOnce() -> A>(f: F) -> OnceWith<F> {
    OnceWith(Some(f))
}

impl<A, F: FnOnce() -> A> Iterator for OnceWith<F> {
    type Item = A;
    const __FLAGS: u8 = COUNTED;

    fn next(&mut self) -> Option<A> {
        let f = self.0.take()?;
        Some(f())
    }
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.iter().size_hint()
    }
}

#[derive(Clone, Debug)]
pub struct Repeat<A>(A);

pub fn repeat<T: Clone>(value: T) -> Repeat<T> {
    Repeat(value)
}

impl<A: Clone> Iterator for Repeat<A> {
    type Item = A;
    const __FLAGS: u8 = COUNTED;

    fn next(&mut self) -> Option<A> {
        Some(self.0.clone())
    }
    fn nth(&mut self, _: usize) -> Option<A> {
        Some(self.0.clone())
    }
    fn size_hint(&self) -> (usize, Option<usize>) {
        (usize::MAX, None)
    }
}

impl<A: Clone> DoubleEndedIterator for Repeat<A> {
    fn next_back(&mut self) -> Option<A> {
        Some(self.0.clone())
    }
}

/// Every item is a clone, so that `next` has one path. std gives the value itself as the last.
#[derive(Clone, Debug)]
pub struct RepeatN<A> {
    value: A,
    front: usize,
    back: usize,
}

pub fn repeat_n<T: Clone>(value: T, count: usize) -> RepeatN<T> {
    if !is_plain::<T>() {
        return unknown("`repeat_n` of a type with its own `Clone` or `Drop`");
    }
    RepeatN {
        value,
        front: 0,
        back: count,
    }
}

counted_iterator!([A: Clone] RepeatN<A>, COUNTED, |repeat, _at| -> A { repeat.value.clone() });

#[derive(Clone, Copy)]
pub struct RepeatWith<F>(F);

pub fn repeat_with<A, F: FnMut() -> A>(f: F) -> RepeatWith<F> {
    RepeatWith(f)
}

impl<A, F: FnMut() -> A> Iterator for RepeatWith<F> {
    type Item = A;
    const __FLAGS: u8 = COUNTED;

    fn next(&mut self) -> Option<A> {
        Some((self.0)())
    }
    fn size_hint(&self) -> (usize, Option<usize>) {
        (usize::MAX, None)
    }
}

#[derive(Clone)]
pub struct FromFn<F>(F);

pub fn from_fn<T, F: FnMut() -> Option<T>>(f: F) -> FromFn<F> {
    FromFn(f)
}

impl<T, F: FnMut() -> Option<T>> Iterator for FromFn<F> {
    type Item = T;
    const __FLAGS: u8 = OWN;

    fn next(&mut self) -> Option<T> {
        (self.0)()
    }
}

#[derive(Clone)]
pub struct Successors<T, F> {
    item: Option<T>,
    f: F,
}

pub fn successors<T, F: FnMut(&T) -> Option<T>>(first: Option<T>, f: F) -> Successors<T, F> {
    Successors { item: first, f }
}

impl<T, F: FnMut(&T) -> Option<T>> Iterator for Successors<T, F> {
    type Item = T;
    const __FLAGS: u8 = OWN;

    fn next(&mut self) -> Option<T> {
        let item = self.item.take()?;
        self.item = (self.f)(&item);
        Some(item)
    }
    fn size_hint(&self) -> (usize, Option<usize>) {
        if self.item.is_some() {
            (1, None)
        } else {
            (0, Some(0))
        }
    }
}
