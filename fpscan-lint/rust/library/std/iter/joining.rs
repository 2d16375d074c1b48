//! The adapters over two iterators, and `Cycle`.

use super::{COUNTED, FusedIterator, INDEXED, OWN, RANDOM_ACCESS, TRUSTED_LEN};
use crate::intrinsics::integer_min;

#[derive(Clone, Debug)]
pub struct Zip<A, B> {
    pub(super) a: A,
    pub(super) b: B,
}

pub fn zip<A: IntoIterator, B: IntoIterator>(a: A, b: B) -> Zip<A::IntoIter, B::IntoIter> {
    Zip {
        a: a.into_iter(),
        b: b.into_iter(),
    }
}

impl<A: Iterator, B: Iterator> Zip<A, B> {
    /// The next pair. Where std `knows_length`, it makes no item of `a` that has no partner.
    fn pair(&mut self, knows_length: bool) -> Option<(A::Item, B::Item)> {
        if knows_length && A::__FLAGS & INDEXED == 0 {
            if B::__FLAGS & INDEXED != 0 {
                let b = self.b.next()?;
                return Some((self.a.next()?, b));
            }
            if self.b.size_hint().0 == 0 {
                return None;
            }
        }
        Some((self.a.next()?, self.b.next()?))
    }
}

impl<A: Iterator, B: Iterator> Iterator for Zip<A, B> {
    type Item = (A::Item, B::Item);
    const __FLAGS: u8 = A::__FLAGS & B::__FLAGS;

    fn fold<T, F: FnMut(T, Self::Item) -> T>(mut self, init: T, mut f: F) -> T {
        let mut total = init;
        while let Some(pair) = self.pair(Self::__FLAGS & TRUSTED_LEN != 0) {
            total = f(total, pair);
        }
        total
    }
    fn next(&mut self) -> Option<(A::Item, B::Item)> {
        self.pair(Self::__FLAGS & RANDOM_ACCESS != 0)
    }
    fn size_hint(&self) -> (usize, Option<usize>) {
        let (a, b) = (self.a.size_hint(), self.b.size_hint());
        let upper = match (a.1, b.1) {
            (Some(x), Some(y)) => Some(integer_min(x, y)),
            (x, y) => x.or(y),
        };
        (integer_min(a.0, b.0), upper)
    }
    fn __len(&self) -> i128 {
        integer_min(self.a.__len(), self.b.__len())
    }
    fn __item(&self, offset: usize) -> (A::Item, B::Item) {
        (self.a.__item(offset), self.b.__item(offset))
    }
}

impl<A: DoubleEndedIterator + ExactSizeIterator, B: DoubleEndedIterator + ExactSizeIterator>
    DoubleEndedIterator for Zip<A, B>
{
    fn next_back(&mut self) -> Option<(A::Item, B::Item)> {
        let (a_len, b_len) = (self.a.len(), self.b.len());
        if Self::__FLAGS & INDEXED != 0 {
            let a = self.a.nth_back(a_len.saturating_sub(b_len))?;
            return Some((a, self.b.nth_back(b_len.saturating_sub(a_len))?));
        }
        if Self::__FLAGS & RANDOM_ACCESS != 0 && integer_min(a_len, b_len) == 0 {
            return None;
        }
        for _ in b_len..a_len {
            self.a.next_back();
        }
        for _ in a_len..b_len {
            self.b.next_back();
        }
        self.a.next_back().zip(self.b.next_back())
    }
}

impl<A: ExactSizeIterator, B: ExactSizeIterator> ExactSizeIterator for Zip<A, B> {}
impl<A: FusedIterator, B: FusedIterator> FusedIterator for Zip<A, B> {}

#[derive(Clone, Debug)]
pub struct Chain<A, B> {
    pub(super) a: A,
    pub(super) b: B,
    pub(super) a_is_done: bool,
    pub(super) b_is_done: bool,
}

impl<A: Iterator, B: Iterator<Item = A::Item>> Iterator for Chain<A, B> {
    type Item = A::Item;
    const __FLAGS: u8 = A::__FLAGS & B::__FLAGS & COUNTED;

    fn next(&mut self) -> Option<A::Item> {
        if !self.a_is_done {
            if let Some(item) = self.a.next() {
                return Some(item);
            }
            self.a_is_done = true;
        }
        if self.b_is_done { None } else { self.b.next() }
    }
    fn size_hint(&self) -> (usize, Option<usize>) {
        let a = if self.a_is_done {
            (0, Some(0))
        } else {
            self.a.size_hint()
        };
        let b = if self.b_is_done {
            (0, Some(0))
        } else {
            self.b.size_hint()
        };
        let upper = match (a.1, b.1) {
            (Some(x), Some(y)) => usize::checked_add(x, y),
            _ => None,
        };
        (usize::saturating_add(a.0, b.0), upper)
    }
    fn fold<T, F: FnMut(T, A::Item) -> T>(self, init: T, mut f: F) -> T {
        let total = if self.a_is_done {
            init
        } else {
            self.a.fold(init, &mut f)
        };
        if self.b_is_done {
            total
        } else {
            self.b.fold(total, f)
        }
    }
}

impl<A: DoubleEndedIterator, B: DoubleEndedIterator<Item = A::Item>> DoubleEndedIterator
    for Chain<A, B>
{
    fn next_back(&mut self) -> Option<A::Item> {
        if !self.b_is_done {
            if let Some(item) = self.b.next_back() {
                return Some(item);
            }
            self.b_is_done = true;
        }
        if self.a_is_done {
            None
        } else {
            self.a.next_back()
        }
    }
}

impl<A: FusedIterator, B: FusedIterator<Item = A::Item>> FusedIterator for Chain<A, B> {}

pub fn chain<A: IntoIterator, B: IntoIterator<Item = A::Item>>(
    a: A,
    b: B,
) -> Chain<A::IntoIter, B::IntoIter> {
    a.into_iter().chain(b)
}

#[derive(Clone, Debug)]
pub struct Cycle<I> {
    pub(super) original: I,
    pub(super) iter: I,
}

impl<I: Clone + Iterator> Iterator for Cycle<I> {
    type Item = I::Item;
    const __FLAGS: u8 = I::__FLAGS & OWN;

    fn next(&mut self) -> Option<I::Item> {
        if let Some(item) = self.iter.next() {
            return Some(item);
        }
        self.iter = self.original.clone();
        self.iter.next()
    }
    fn size_hint(&self) -> (usize, Option<usize>) {
        match self.original.size_hint() {
            (0, Some(0)) => (0, Some(0)),
            (0, _) => (0, None),
            _ => (usize::MAX, None),
        }
    }
}
