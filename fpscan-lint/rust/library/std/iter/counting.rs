//! The adapters that go by an item's position.

use super::{FusedIterator, INDEXED, RANDOM_ACCESS, exact_hint, skipping};
use crate::intrinsics::{integer_max, integer_min, wrapping_add, wrapping_mul};
use crate::mem;

#[derive(Clone, Debug)]
pub struct Enumerate<I> {
    pub(super) iter: I,
    pub(super) count: usize,
}

impl<I: Iterator> Iterator for Enumerate<I> {
    type Item = (usize, I::Item);
    const __FLAGS: u8 = I::__FLAGS;

    fn next(&mut self) -> Option<(usize, I::Item)> {
        match self.iter.next() {
            Some(item) => {
                let at = self.count;
                self.count = at + 1;
                Some((at, item))
            }
            None => None,
        }
    }
    fn nth(&mut self, n: usize) -> Option<(usize, I::Item)> {
        let item = self.iter.nth(n)?;
        let at = self.count + n;
        self.count = at + 1;
        Some((at, item))
    }
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.iter.size_hint()
    }
    fn count(self) -> usize {
        self.iter.count()
    }
    fn fold<B, F: FnMut(B, (usize, I::Item)) -> B>(self, init: B, mut f: F) -> B {
        let mut count = self.count;
        self.iter.fold(init, |total, item| {
            let at = count;
            count = at + 1;
            f(total, (at, item))
        })
    }
    fn __len(&self) -> i128 {
        self.iter.__len()
    }
    fn __item(&self, offset: usize) -> (usize, I::Item) {
        (wrapping_add(self.count, offset), self.iter.__item(offset))
    }
}

impl<I: ExactSizeIterator + DoubleEndedIterator> DoubleEndedIterator for Enumerate<I> {
    fn next_back(&mut self) -> Option<(usize, I::Item)> {
        let item = self.iter.next_back()?;
        Some((wrapping_add(self.count, self.iter.len()), item))
    }
    fn nth_back(&mut self, n: usize) -> Option<(usize, I::Item)> {
        let item = self.iter.nth_back(n)?;
        Some((wrapping_add(self.count, self.iter.len()), item))
    }
}

impl<I: ExactSizeIterator> ExactSizeIterator for Enumerate<I> {
    fn len(&self) -> usize {
        self.iter.len()
    }
}

impl<I: FusedIterator> FusedIterator for Enumerate<I> {}

#[derive(Clone, Debug)]
pub struct Rev<I> {
    pub(super) iter: I,
}

impl<I: DoubleEndedIterator> Iterator for Rev<I> {
    type Item = I::Item;
    const __FLAGS: u8 = I::__FLAGS & !RANDOM_ACCESS;

    fn next(&mut self) -> Option<I::Item> {
        self.iter.next_back()
    }
    fn nth(&mut self, n: usize) -> Option<I::Item> {
        self.iter.nth_back(n)
    }
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.iter.size_hint()
    }
    fn fold<B, F: FnMut(B, I::Item) -> B>(self, init: B, f: F) -> B {
        self.iter.rfold(init, f)
    }
    fn __len(&self) -> i128 {
        self.iter.__len()
    }
    fn __item(&self, offset: usize) -> I::Item {
        self.iter
            .__item((self.iter.__len() - 1 - offset as i128) as usize)
    }
}

impl<I: DoubleEndedIterator> DoubleEndedIterator for Rev<I> {
    fn next_back(&mut self) -> Option<I::Item> {
        self.iter.next()
    }
    fn nth_back(&mut self, n: usize) -> Option<I::Item> {
        self.iter.nth(n)
    }
    fn rfold<B, F: FnMut(B, I::Item) -> B>(self, init: B, f: F) -> B {
        self.iter.fold(init, f)
    }
}

impl<I: ExactSizeIterator + DoubleEndedIterator> ExactSizeIterator for Rev<I> {
    fn len(&self) -> usize {
        self.iter.len()
    }
}

impl<I: FusedIterator + DoubleEndedIterator> FusedIterator for Rev<I> {}

#[derive(Clone, Debug)]
pub struct Take<I> {
    pub(super) iter: I,
    pub(super) taken: usize,
    pub(super) limit: usize,
}

impl<I: Iterator> Iterator for Take<I> {
    type Item = I::Item;
    const __FLAGS: u8 = I::__FLAGS & !RANDOM_ACCESS;

    fn next(&mut self) -> Option<I::Item> {
        if self.taken < self.limit {
            self.taken += 1;
            self.iter.next()
        } else {
            None
        }
    }
    fn nth(&mut self, n: usize) -> Option<I::Item> {
        let left = self.limit.saturating_sub(self.taken);
        if n < left {
            self.taken += n + 1;
            return self.iter.nth(n);
        }
        if left > 0 {
            self.iter.nth(left - 1);
            self.taken = self.limit;
        }
        None
    }
    fn size_hint(&self) -> (usize, Option<usize>) {
        let left = self.limit.saturating_sub(self.taken);
        let (lower, upper) = self.iter.size_hint();
        (
            integer_min(lower, left),
            Some(integer_min(upper.unwrap_or(left), left)),
        )
    }
    fn __len(&self) -> i128 {
        integer_min(
            self.iter.__len(),
            self.limit.saturating_sub(self.taken) as i128,
        )
    }
    fn __item(&self, offset: usize) -> I::Item {
        self.iter.__item(offset)
    }
}

impl<I: DoubleEndedIterator + ExactSizeIterator> DoubleEndedIterator for Take<I> {
    fn next_back(&mut self) -> Option<I::Item> {
        if self.taken < self.limit {
            let extra = self
                .iter
                .len()
                .saturating_sub(self.limit.saturating_sub(self.taken));
            self.limit -= 1;
            self.iter.nth_back(extra)
        } else {
            None
        }
    }
}

impl<I: ExactSizeIterator> ExactSizeIterator for Take<I> {}
impl<I: FusedIterator> FusedIterator for Take<I> {}

/// An `INDEXED` iterator is never advanced: `n` counts on up to `end`, and items are read by
/// position. For any other, `n` is the number of items still to skip.
#[derive(Clone, Debug)]
pub struct Skip<I> {
    iter: I,
    n: i128,
    end: i128,
}

impl<I: Iterator> Skip<I> {
    pub(super) fn new(iter: I, n: usize) -> Self {
        let end = if I::__FLAGS & INDEXED != 0 {
            iter.__len()
        } else {
            0
        };
        Skip {
            iter,
            n: n as i128,
            end,
        }
    }
}

impl<I: Iterator> Iterator for Skip<I> {
    type Item = I::Item;
    const __FLAGS: u8 = skipping(I::__FLAGS);

    fn next(&mut self) -> Option<I::Item> {
        if I::__FLAGS & INDEXED != 0 {
            if self.n < self.end {
                let at = self.n;
                self.n = at + 1;
                Some(self.iter.__item(at as usize))
            } else {
                None
            }
        } else if self.n > 0 {
            self.iter.nth(mem::replace(&mut self.n, 0) as usize)
        } else {
            self.iter.next()
        }
    }
    fn size_hint(&self) -> (usize, Option<usize>) {
        if I::__FLAGS & INDEXED != 0 {
            return exact_hint(self.__len());
        }
        let rest = |len: usize| len.saturating_sub(self.n as usize);
        let (lower, upper) = self.iter.size_hint();
        (rest(lower), upper.map(rest))
    }
    fn fold<B, F: FnMut(B, I::Item) -> B>(mut self, init: B, mut f: F) -> B {
        if I::__FLAGS & INDEXED != 0 {
            let mut total = init;
            while let Some(item) = self.next() {
                total = f(total, item);
            }
            total
        } else if self.n > 0 && self.iter.nth((self.n - 1) as usize).is_none() {
            init
        } else {
            self.iter.fold(init, f)
        }
    }
    fn __len(&self) -> i128 {
        integer_max(self.end - self.n, 0)
    }
    fn __item(&self, offset: usize) -> I::Item {
        self.iter.__item(wrapping_add(self.n as usize, offset))
    }
}

impl<I: DoubleEndedIterator + ExactSizeIterator> DoubleEndedIterator for Skip<I> {
    fn next_back(&mut self) -> Option<I::Item> {
        if I::__FLAGS & INDEXED != 0 {
            if self.n < self.end {
                self.end -= 1;
                Some(self.iter.__item(self.end as usize))
            } else {
                None
            }
        } else if self.iter.len() as i128 > self.n {
            self.iter.next_back()
        } else {
            None
        }
    }
}

impl<I: ExactSizeIterator> ExactSizeIterator for Skip<I> {}
impl<I: FusedIterator> FusedIterator for Skip<I> {}

/// An `INDEXED` iterator is never advanced: `front` and `back` count steps, and items are read by
/// position. For any other, `gap` is the number of items to skip before the next.
#[derive(Clone, Debug)]
pub struct StepBy<I> {
    iter: I,
    step: usize,
    gap: usize,
    front: i128,
    back: i128,
}

impl<I: Iterator> StepBy<I> {
    pub(super) fn new(iter: I, step: usize) -> Self {
        assert!(step != 0);
        let len = if I::__FLAGS & INDEXED != 0 {
            iter.__len()
        } else {
            0
        };
        let back = (len + step as i128 - 1) / step as i128;
        StepBy {
            iter,
            step,
            gap: 0,
            front: 0,
            back,
        }
    }
}

impl<I: Iterator> Iterator for StepBy<I> {
    type Item = I::Item;
    const __FLAGS: u8 = skipping(I::__FLAGS) & !RANDOM_ACCESS;

    fn next(&mut self) -> Option<I::Item> {
        if I::__FLAGS & INDEXED == 0 {
            self.iter.nth(mem::replace(&mut self.gap, self.step - 1))
        } else if self.front < self.back {
            let at = self.front;
            self.front = at + 1;
            Some(self.iter.__item(wrapping_mul(at as usize, self.step)))
        } else {
            None
        }
    }
    fn size_hint(&self) -> (usize, Option<usize>) {
        if I::__FLAGS & INDEXED != 0 {
            return exact_hint(self.__len());
        }
        let steps = |len: usize| len.saturating_sub(self.gap).div_ceil(self.step);
        let (lower, upper) = self.iter.size_hint();
        (steps(lower), upper.map(steps))
    }
    fn __len(&self) -> i128 {
        integer_max(self.back - self.front, 0)
    }
    fn __item(&self, offset: usize) -> I::Item {
        self.iter.__item(wrapping_mul(
            wrapping_add(self.front as usize, offset),
            self.step,
        ))
    }
}

impl<I: DoubleEndedIterator + ExactSizeIterator> DoubleEndedIterator for StepBy<I> {
    fn next_back(&mut self) -> Option<I::Item> {
        if I::__FLAGS & INDEXED == 0 {
            let len = self.iter.len();
            let extra = if len > self.gap {
                (len - self.gap - 1) % self.step
            } else {
                len
            };
            self.iter.nth_back(extra)
        } else if self.front < self.back {
            self.back -= 1;
            Some(
                self.iter
                    .__item(wrapping_mul(self.back as usize, self.step)),
            )
        } else {
            None
        }
    }
}

impl<I: ExactSizeIterator> ExactSizeIterator for StepBy<I> {}
