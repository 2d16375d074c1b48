//! The adapters over an iterator of iterators.

use super::{Map, OWN};

/// The items of each item of `outer`. `front` and `back` are the inner iterators under way.
#[derive(Clone)]
pub(super) struct Nested<I, J> {
    outer: I,
    is_done: bool,
    front: Option<J>,
    back: Option<J>,
}

impl<I, J> Nested<I, J> {
    pub(super) fn new(outer: I) -> Self {
        Nested {
            outer,
            is_done: false,
            front: None,
            back: None,
        }
    }
}

impl<I: Iterator<Item = U>, U: IntoIterator<IntoIter = J>, J: Iterator> Iterator for Nested<I, J> {
    type Item = J::Item;

    fn next(&mut self) -> Option<J::Item> {
        loop {
            if let Some(inner) = &mut self.front {
                if let Some(item) = inner.next() {
                    return Some(item);
                }
                self.front = None;
            }
            if self.is_done {
                break;
            }
            match self.outer.next() {
                Some(items) => self.front = Some(items.into_iter()),
                None => {
                    self.is_done = true;
                    break;
                }
            }
        }
        if let Some(item) = self.back.as_mut()?.next() {
            return Some(item);
        }
        self.back = None;
        None
    }
    fn fold<B, F: FnMut(B, J::Item) -> B>(self, init: B, mut f: F) -> B {
        let mut total = init;
        if let Some(inner) = self.front {
            total = inner.fold(total, &mut f);
        }
        if !self.is_done {
            total = self
                .outer
                .fold(total, |total, items| items.into_iter().fold(total, &mut f));
        }
        match self.back {
            Some(inner) => inner.fold(total, f),
            None => total,
        }
    }
}

impl<I: DoubleEndedIterator<Item = U>, U: IntoIterator<IntoIter = J>, J: DoubleEndedIterator>
    DoubleEndedIterator for Nested<I, J>
{
    fn next_back(&mut self) -> Option<J::Item> {
        loop {
            if let Some(inner) = &mut self.back {
                if let Some(item) = inner.next_back() {
                    return Some(item);
                }
                self.back = None;
            }
            if self.is_done {
                break;
            }
            match self.outer.next_back() {
                Some(items) => self.back = Some(items.into_iter()),
                None => {
                    self.is_done = true;
                    break;
                }
            }
        }
        if let Some(item) = self.front.as_mut()?.next_back() {
            return Some(item);
        }
        self.front = None;
        None
    }
}

pub struct FlatMap<I, U: IntoIterator, F>(pub(super) Nested<Map<I, F>, U::IntoIter>);

impl<I: Clone, U: Clone + IntoIterator, F: Clone> Clone for FlatMap<I, U, F>
where
    U::IntoIter: Clone,
{
    fn clone(&self) -> Self {
        FlatMap(self.0.clone())
    }
}

impl<I: Iterator, U: IntoIterator, F: FnMut(I::Item) -> U> Iterator for FlatMap<I, U, F> {
    type Item = U::Item;
    const __FLAGS: u8 = I::__FLAGS & <U::IntoIter as Iterator>::__FLAGS & OWN;

    fn next(&mut self) -> Option<U::Item> {
        self.0.next()
    }
    fn size_hint(&self) -> (usize, Option<usize>);
    fn fold<B, G: FnMut(B, U::Item) -> B>(self, init: B, g: G) -> B {
        self.0.fold(init, g)
    }
}

impl<I: DoubleEndedIterator, U: IntoIterator, F: FnMut(I::Item) -> U> DoubleEndedIterator
    for FlatMap<I, U, F>
where
    U::IntoIter: DoubleEndedIterator,
{
    fn next_back(&mut self) -> Option<U::Item> {
        self.0.next_back()
    }
}

pub struct Flatten<I: Iterator>(pub(super) Nested<I, <I::Item as IntoIterator>::IntoIter>)
where
    I::Item: IntoIterator;

impl<I: Clone + Iterator<Item = U>, U: IntoIterator> Clone for Flatten<I>
where
    U::IntoIter: Clone,
{
    fn clone(&self) -> Self {
        Flatten(self.0.clone())
    }
}

impl<I: Iterator<Item = U>, U: IntoIterator> Iterator for Flatten<I> {
    type Item = U::Item;
    const __FLAGS: u8 = I::__FLAGS & <U::IntoIter as Iterator>::__FLAGS & OWN;

    fn next(&mut self) -> Option<U::Item> {
        self.0.next()
    }
    fn size_hint(&self) -> (usize, Option<usize>);
    fn fold<B, F: FnMut(B, U::Item) -> B>(self, init: B, f: F) -> B {
        self.0.fold(init, f)
    }
}

impl<I: DoubleEndedIterator<Item = U>, U: IntoIterator> DoubleEndedIterator for Flatten<I>
where
    U::IntoIter: DoubleEndedIterator,
{
    fn next_back(&mut self) -> Option<U::Item> {
        self.0.next_back()
    }
}
