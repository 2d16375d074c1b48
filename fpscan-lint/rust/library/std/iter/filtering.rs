//! The adapters that leave items out, stop early or look ahead.

use super::{COUNTED, FusedIterator, OWN};

#[derive(Clone)]
pub struct Filter<I, P> {
    pub(super) iter: I,
    pub(super) f: P,
}

impl<I: Iterator, P: FnMut(&I::Item) -> bool> Iterator for Filter<I, P> {
    type Item = I::Item;
    const __FLAGS: u8 = I::__FLAGS & OWN;

    fn next(&mut self) -> Option<I::Item> {
        self.iter.find(&mut self.f)
    }
    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, self.iter.size_hint().1)
    }
    fn fold<B, G: FnMut(B, I::Item) -> B>(self, init: B, mut g: G) -> B {
        let Filter { iter, mut f } = self;
        iter.fold(
            init,
            |total, item| if f(&item) { g(total, item) } else { total },
        )
    }
}

impl<I: DoubleEndedIterator, P: FnMut(&I::Item) -> bool> DoubleEndedIterator for Filter<I, P> {
    fn next_back(&mut self) -> Option<I::Item> {
        self.iter.rfind(&mut self.f)
    }
}

impl<I: FusedIterator, P: FnMut(&I::Item) -> bool> FusedIterator for Filter<I, P> {}

#[derive(Clone)]
pub struct FilterMap<I, F> {
    pub(super) iter: I,
    pub(super) f: F,
}

impl<B, I: Iterator, F: FnMut(I::Item) -> Option<B>> Iterator for FilterMap<I, F> {
    type Item = B;
    const __FLAGS: u8 = I::__FLAGS & OWN;

    fn next(&mut self) -> Option<B> {
        self.iter.find_map(&mut self.f)
    }
    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, self.iter.size_hint().1)
    }
    fn fold<T, G: FnMut(T, B) -> T>(self, init: T, mut g: G) -> T {
        let FilterMap { iter, mut f } = self;
        iter.fold(init, |total, item| match f(item) {
            Some(kept) => g(total, kept),
            None => total,
        })
    }
}

impl<B, I: DoubleEndedIterator, F: FnMut(I::Item) -> Option<B>> DoubleEndedIterator
    for FilterMap<I, F>
{
    fn next_back(&mut self) -> Option<B> {
        while let Some(item) = self.iter.next_back() {
            if let Some(kept) = (self.f)(item) {
                return Some(kept);
            }
        }
        None
    }
}

impl<B, I: FusedIterator, F: FnMut(I::Item) -> Option<B>> FusedIterator for FilterMap<I, F> {}

#[derive(Clone)]
pub struct SkipWhile<I, P> {
    pub(super) iter: I,
    pub(super) f: P,
    pub(super) is_past: bool,
}

impl<I: Iterator, P: FnMut(&I::Item) -> bool> Iterator for SkipWhile<I, P> {
    type Item = I::Item;
    const __FLAGS: u8 = I::__FLAGS & OWN;

    fn next(&mut self) -> Option<I::Item> {
        while let Some(item) = self.iter.next() {
            if self.is_past || !(self.f)(&item) {
                self.is_past = true;
                return Some(item);
            }
        }
        None
    }
    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, self.iter.size_hint().1)
    }
    fn fold<B, G: FnMut(B, I::Item) -> B>(mut self, init: B, mut g: G) -> B {
        if self.is_past {
            return self.iter.fold(init, g);
        }
        match self.next() {
            Some(first) => self.iter.fold(g(init, first), g),
            None => init,
        }
    }
}

#[derive(Clone)]
pub struct TakeWhile<I, P> {
    pub(super) iter: I,
    pub(super) f: P,
    pub(super) is_past: bool,
}

impl<I: Iterator, P: FnMut(&I::Item) -> bool> Iterator for TakeWhile<I, P> {
    type Item = I::Item;
    const __FLAGS: u8 = I::__FLAGS & OWN;

    fn next(&mut self) -> Option<I::Item> {
        if self.is_past {
            return None;
        }
        let item = self.iter.next()?;
        if (self.f)(&item) {
            Some(item)
        } else {
            self.is_past = true;
            None
        }
    }
    fn size_hint(&self) -> (usize, Option<usize>) {
        if self.is_past {
            (0, Some(0))
        } else {
            (0, self.iter.size_hint().1)
        }
    }
}

#[derive(Clone)]
pub struct MapWhile<I, P> {
    pub(super) iter: I,
    pub(super) f: P,
}

impl<B, I: Iterator, P: FnMut(I::Item) -> Option<B>> Iterator for MapWhile<I, P> {
    type Item = B;
    const __FLAGS: u8 = I::__FLAGS & OWN;

    fn next(&mut self) -> Option<B> {
        let item = self.iter.next()?;
        (self.f)(item)
    }
    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, self.iter.size_hint().1)
    }
}

#[derive(Clone)]
pub struct Scan<I, St, F> {
    pub(super) iter: I,
    pub(super) state: St,
    pub(super) f: F,
}

impl<B, I: Iterator, St, F: FnMut(&mut St, I::Item) -> Option<B>> Iterator for Scan<I, St, F> {
    type Item = B;
    const __FLAGS: u8 = I::__FLAGS & OWN;

    fn next(&mut self) -> Option<B> {
        let item = self.iter.next()?;
        (self.f)(&mut self.state, item)
    }
    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, self.iter.size_hint().1)
    }
}

#[derive(Clone, Debug)]
pub struct Fuse<I> {
    pub(super) iter: I,
    pub(super) is_done: bool,
}

impl<I: Iterator> Iterator for Fuse<I> {
    type Item = I::Item;
    const __FLAGS: u8 = I::__FLAGS & COUNTED;

    fn next(&mut self) -> Option<I::Item> {
        if self.is_done {
            return None;
        }
        match self.iter.next() {
            Some(item) => Some(item),
            None => {
                self.is_done = true;
                None
            }
        }
    }
    fn size_hint(&self) -> (usize, Option<usize>) {
        if self.is_done {
            (0, Some(0))
        } else {
            self.iter.size_hint()
        }
    }
    fn fold<B, F: FnMut(B, I::Item) -> B>(self, init: B, f: F) -> B {
        if self.is_done {
            init
        } else {
            self.iter.fold(init, f)
        }
    }
}

impl<I: DoubleEndedIterator> DoubleEndedIterator for Fuse<I> {
    fn next_back(&mut self) -> Option<I::Item> {
        if self.is_done {
            return None;
        }
        match self.iter.next_back() {
            Some(item) => Some(item),
            None => {
                self.is_done = true;
                None
            }
        }
    }
}

impl<I: ExactSizeIterator> ExactSizeIterator for Fuse<I> {}
impl<I: Iterator> FusedIterator for Fuse<I> {}

pub struct Peekable<I: Iterator> {
    pub(super) iter: I,
    /// What `iter.next()` gave, if it has been called ahead.
    pub(super) peeked: Option<Option<I::Item>>,
}

#[unread(next_if_map, next_if_map_mut)]
impl<I: Iterator> Peekable<I> {
    pub fn peek(&mut self) -> Option<&I::Item> {
        Some(&*self.peek_mut()?)
    }
    pub fn peek_mut(&mut self) -> Option<&mut I::Item> {
        if self.peeked.is_none() {
            self.peeked = Some(self.iter.next());
        }
        match &mut self.peeked {
            Some(Some(item)) => Some(item),
            _ => None,
        }
    }
    pub fn next_if(&mut self, f: impl FnOnce(&I::Item) -> bool) -> Option<I::Item> {
        if f(self.peek()?) { self.next() } else { None }
    }
    pub fn next_if_eq<T: ?Sized>(&mut self, expected: &T) -> Option<I::Item>
    where
        I::Item: PartialEq<T>,
    {
        self.next_if(|item| *item == *expected)
    }
}

impl<I: Iterator + Clone> Clone for Peekable<I>
where
    I::Item: Clone,
{
    fn clone(&self) -> Self {
        Peekable {
            iter: self.iter.clone(),
            peeked: self.peeked.clone(),
        }
    }
}

impl<I: Iterator> Iterator for Peekable<I> {
    type Item = I::Item;
    const __FLAGS: u8 = I::__FLAGS & COUNTED;

    fn next(&mut self) -> Option<I::Item> {
        match self.peeked.take() {
            Some(peeked) => peeked,
            None => self.iter.next(),
        }
    }
    fn size_hint(&self) -> (usize, Option<usize>) {
        let held = match &self.peeked {
            Some(None) => return (0, Some(0)),
            Some(Some(_)) => 1,
            None => 0,
        };
        let (lower, upper) = self.iter.size_hint();
        (
            lower.saturating_add(held),
            upper.and_then(|len| len.checked_add(held)),
        )
    }
    fn fold<B, F: FnMut(B, I::Item) -> B>(self, init: B, mut f: F) -> B {
        let total = match self.peeked {
            Some(None) => return init,
            Some(Some(item)) => f(init, item),
            None => init,
        };
        self.iter.fold(total, f)
    }
}

impl<I: DoubleEndedIterator> DoubleEndedIterator for Peekable<I> {
    fn next_back(&mut self) -> Option<I::Item> {
        if let Some(None) = self.peeked {
            return None;
        }
        match self.iter.next_back() {
            Some(item) => Some(item),
            None => self.peeked.as_mut()?.take(),
        }
    }
}

impl<I: ExactSizeIterator> ExactSizeIterator for Peekable<I> {}
