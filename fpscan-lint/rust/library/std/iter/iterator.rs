//! The `Iterator` trait.

// The adapters are not imported, since that would read their modules.
use crate::cmp::Ordering;
use crate::intrinsics;
use crate::ops::Try;

pub trait Iterator {
    type Item;

    /// What adapters may rely on: see the constants of the parent module.
    const __FLAGS: u8 = 0;
    /// The number of items left in an `INDEXED` iterator.
    fn __len(&self) -> i128 {
        self.size_hint().0 as i128
    }
    /// The item that an `INDEXED` iterator would give after `offset` others.
    fn __item(&self, _offset: usize) -> Self::Item {
        intrinsics::unknown("an item by its position")
    }

    fn next(&mut self) -> Option<Self::Item>;
    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, None)
    }
    fn nth(&mut self, n: usize) -> Option<Self::Item> {
        let mut skipped = 0;
        while skipped < n {
            self.next()?;
            skipped += 1;
        }
        self.next()
    }
    fn by_ref(&mut self) -> &mut Self {
        self
    }

    fn step_by(self, step: usize) -> super::StepBy<Self> {
        super::StepBy::new(self, step)
    }
    fn skip(self, n: usize) -> super::Skip<Self> {
        super::Skip::new(self, n)
    }
    fn take(self, n: usize) -> super::Take<Self> {
        super::Take {
            iter: self,
            taken: 0,
            limit: n,
        }
    }
    fn enumerate(self) -> super::Enumerate<Self> {
        super::Enumerate {
            iter: self,
            count: 0,
        }
    }
    fn rev(self) -> super::Rev<Self>
    where
        Self: DoubleEndedIterator,
    {
        super::Rev { iter: self }
    }
    fn chain<U: IntoIterator<Item = Self::Item>>(self, other: U) -> super::Chain<Self, U::IntoIter> {
        super::Chain {
            a: self,
            b: other.into_iter(),
            a_is_done: false,
            b_is_done: false,
        }
    }
    fn zip<U: IntoIterator>(self, other: U) -> super::Zip<Self, U::IntoIter> {
        super::Zip {
            a: self,
            b: other.into_iter(),
        }
    }
    fn cycle(self) -> super::Cycle<Self>
    where
        Self: Clone,
    {
        super::Cycle {
            original: Self::clone(&self),
            iter: self,
        }
    }
    fn map<B, F: FnMut(Self::Item) -> B>(self, f: F) -> super::Map<Self, F> {
        super::Map { iter: self, f }
    }
    fn inspect<F: FnMut(&Self::Item)>(self, f: F) -> super::Inspect<Self, F> {
        super::Inspect { iter: self, f }
    }
    fn copied<'a, T: Copy + 'a>(self) -> super::Copied<Self>
    where
        Self: Iterator<Item = &'a T>,
    {
        super::Copied { iter: self }
    }
    fn cloned<'a, T: Clone + 'a>(self) -> super::Cloned<Self>
    where
        Self: Iterator<Item = &'a T>,
    {
        super::Cloned { iter: self }
    }
    fn filter<P: FnMut(&Self::Item) -> bool>(self, f: P) -> super::Filter<Self, P> {
        super::Filter { iter: self, f }
    }
    fn filter_map<B, F: FnMut(Self::Item) -> Option<B>>(self, f: F) -> super::FilterMap<Self, F> {
        super::FilterMap { iter: self, f }
    }
    fn skip_while<P: FnMut(&Self::Item) -> bool>(self, f: P) -> super::SkipWhile<Self, P> {
        super::SkipWhile {
            iter: self,
            f,
            is_past: false,
        }
    }
    fn take_while<P: FnMut(&Self::Item) -> bool>(self, f: P) -> super::TakeWhile<Self, P> {
        super::TakeWhile {
            iter: self,
            f,
            is_past: false,
        }
    }
    fn map_while<B, P: FnMut(Self::Item) -> Option<B>>(self, f: P) -> super::MapWhile<Self, P> {
        super::MapWhile { iter: self, f }
    }
    fn scan<St, B, F: FnMut(&mut St, Self::Item) -> Option<B>>(
        self,
        state: St,
        f: F,
    ) -> super::Scan<Self, St, F> {
        super::Scan {
            iter: self,
            state,
            f,
        }
    }
    fn peekable(self) -> super::Peekable<Self> {
        super::Peekable {
            iter: self,
            peeked: None,
        }
    }
    fn fuse(self) -> super::Fuse<Self> {
        super::Fuse {
            iter: self,
            is_done: false,
        }
    }
    fn flat_map<U: IntoIterator, F: FnMut(Self::Item) -> U>(
        self,
        f: F,
    ) -> super::FlatMap<Self, U, F> {
        super::FlatMap(super::flatten::Nested::new(super::Map { iter: self, f }))
    }
    fn flatten(self) -> super::Flatten<Self>
    where
        Self::Item: IntoIterator,
    {
        super::Flatten(super::flatten::Nested::new(self))
    }

    fn fold<B, F: FnMut(B, Self::Item) -> B>(mut self, init: B, mut f: F) -> B {
        let mut total = init;
        while let Some(item) = self.next() {
            total = f(total, item);
        }
        total
    }
    fn for_each<F: FnMut(Self::Item)>(self, mut f: F) {
        self.fold((), move |(), item| f(item))
    }
    fn count(self) -> usize {
        self.fold(0usize, |count, _| count + 1)
    }
    fn last(self) -> Option<Self::Item> {
        self.fold(None, |_, item| Some(item))
    }
    fn reduce<F: FnMut(Self::Item, Self::Item) -> Self::Item>(
        mut self,
        f: F,
    ) -> Option<Self::Item> {
        let first = self.next()?;
        Some(self.fold(first, f))
    }
    fn sum<S: super::Sum<Self::Item>>(self) -> S {
        S::sum(self)
    }
    fn product<P: super::Product<Self::Item>>(self) -> P {
        P::product(self)
    }
    fn collect<B: FromIterator<Self::Item>>(self) -> B {
        B::from_iter(self)
    }
    fn partition<B: Default + Extend<Self::Item>, F: FnMut(&Self::Item) -> bool>(
        self,
        mut f: F,
    ) -> (B, B) {
        let (mut yes, mut no) = (B::default(), B::default());
        self.fold((), |(), item| {
            if f(&item) {
                yes.extend(Some(item))
            } else {
                no.extend(Some(item))
            }
        });
        (yes, no)
    }
    fn unzip<A, B, FromA: Default + Extend<A>, FromB: Default + Extend<B>>(self) -> (FromA, FromB)
    where
        Self: Iterator<Item = (A, B)>,
    {
        let mut both = (FromA::default(), FromB::default());
        <(FromA, FromB) as Extend<(A, B)>>::extend(&mut both, self);
        both
    }

    fn try_fold<B, F: FnMut(B, Self::Item) -> R, R: Try<Output = B>>(
        &mut self,
        init: B,
        mut f: F,
    ) -> R {
        let mut total = init;
        while let Some(item) = self.next() {
            total = f(total, item)?;
        }
        R::from_output(total)
    }
    fn try_for_each<F: FnMut(Self::Item) -> R, R: Try<Output = ()>>(&mut self, mut f: F) -> R {
        while let Some(item) = self.next() {
            f(item)?;
        }
        R::from_output(())
    }
    fn all<F: FnMut(Self::Item) -> bool>(&mut self, mut f: F) -> bool {
        while let Some(item) = self.next() {
            if !f(item) {
                return false;
            }
        }
        true
    }
    fn any<F: FnMut(Self::Item) -> bool>(&mut self, mut f: F) -> bool {
        while let Some(item) = self.next() {
            if f(item) {
                return true;
            }
        }
        false
    }
    fn find<P: FnMut(&Self::Item) -> bool>(&mut self, mut f: P) -> Option<Self::Item> {
        while let Some(item) = self.next() {
            if f(&item) {
                return Some(item);
            }
        }
        None
    }
    fn find_map<B, F: FnMut(Self::Item) -> Option<B>>(&mut self, mut f: F) -> Option<B> {
        while let Some(item) = self.next() {
            if let Some(found) = f(item) {
                return Some(found);
            }
        }
        None
    }
    fn position<P: FnMut(Self::Item) -> bool>(&mut self, mut f: P) -> Option<usize> {
        let mut at = 0;
        while let Some(item) = self.next() {
            if f(item) {
                return Some(at);
            }
            at += 1;
        }
        None
    }
    fn rposition<P: FnMut(Self::Item) -> bool>(&mut self, mut f: P) -> Option<usize>
    where
        Self: ExactSizeIterator + DoubleEndedIterator,
    {
        while let Some(item) = self.next_back() {
            if f(item) {
                return Some(Self::len(self));
            }
        }
        None
    }

    fn max(self) -> Option<Self::Item>
    where
        Self::Item: Ord,
    {
        self.max_by(|a, b| Ord::cmp(a, b))
    }
    fn min(self) -> Option<Self::Item>
    where
        Self::Item: Ord,
    {
        self.min_by(|a, b| Ord::cmp(a, b))
    }
    fn max_by<F: FnMut(&Self::Item, &Self::Item) -> Ordering>(
        self,
        mut f: F,
    ) -> Option<Self::Item> {
        self.reduce(|a, b| match f(&a, &b) {
            Ordering::Greater => a,
            _ => b,
        })
    }
    fn min_by<F: FnMut(&Self::Item, &Self::Item) -> Ordering>(
        self,
        mut f: F,
    ) -> Option<Self::Item> {
        self.reduce(|a, b| match f(&a, &b) {
            Ordering::Greater => b,
            _ => a,
        })
    }
    fn max_by_key<B: Ord, F: FnMut(&Self::Item) -> B>(self, mut f: F) -> Option<Self::Item> {
        let keyed = self.map(|item| (f(&item), item));
        Some(keyed.max_by(|a, b| B::cmp(&a.0, &b.0))?.1)
    }
    fn min_by_key<B: Ord, F: FnMut(&Self::Item) -> B>(self, mut f: F) -> Option<Self::Item> {
        let keyed = self.map(|item| (f(&item), item));
        Some(keyed.min_by(|a, b| B::cmp(&a.0, &b.0))?.1)
    }

    fn cmp<I: IntoIterator<Item = Self::Item>>(self, other: I) -> Ordering
    where
        Self::Item: Ord,
    {
        compare(self, other.into_iter(), |a, b| Some(Ord::cmp(&a, &b))).unwrap()
    }
    fn partial_cmp<I: IntoIterator>(self, other: I) -> Option<Ordering>
    where
        Self::Item: PartialOrd<I::Item>,
    {
        compare(self, other.into_iter(), |a, b| {
            PartialOrd::partial_cmp(&a, &b)
        })
    }
    fn eq<I: IntoIterator>(self, other: I) -> bool
    where
        Self::Item: PartialEq<I::Item>,
    {
        let order = compare(self, other.into_iter(), |a, b| {
            (a == b).then_some(Ordering::Equal)
        });
        order.is_some_and(Ordering::is_eq)
    }
    fn ne<I: IntoIterator>(self, other: I) -> bool
    where
        Self::Item: PartialEq<I::Item>,
    {
        !Iterator::eq(self, other)
    }
    fn lt<I: IntoIterator>(self, other: I) -> bool
    where
        Self::Item: PartialOrd<I::Item>,
    {
        Iterator::partial_cmp(self, other).is_some_and(Ordering::is_lt)
    }
    fn le<I: IntoIterator>(self, other: I) -> bool
    where
        Self::Item: PartialOrd<I::Item>,
    {
        Iterator::partial_cmp(self, other).is_some_and(Ordering::is_le)
    }
    fn gt<I: IntoIterator>(self, other: I) -> bool
    where
        Self::Item: PartialOrd<I::Item>,
    {
        Iterator::partial_cmp(self, other).is_some_and(Ordering::is_gt)
    }
    fn ge<I: IntoIterator>(self, other: I) -> bool
    where
        Self::Item: PartialOrd<I::Item>,
    {
        Iterator::partial_cmp(self, other).is_some_and(Ordering::is_ge)
    }

    fn is_sorted(self) -> bool
    where
        Self::Item: PartialOrd,
    {
        self.is_sorted_by(|a, b| *a <= *b)
    }
    fn is_sorted_by<F: FnMut(&Self::Item, &Self::Item) -> bool>(mut self, mut f: F) -> bool {
        let Some(mut last) = self.next() else {
            return true;
        };
        while let Some(item) = self.next() {
            if !f(&last, &item) {
                return false;
            }
            last = item;
        }
        true
    }
    fn is_sorted_by_key<F: FnMut(Self::Item) -> K, K: PartialOrd>(self, f: F) -> bool {
        self.map(f).is_sorted()
    }
}

/// The order of two sequences: that of their first unequal items, or else of their lengths.
fn compare<A: Iterator, B: Iterator>(
    mut a: A,
    mut b: B,
    mut f: impl FnMut(A::Item, B::Item) -> Option<Ordering>,
) -> Option<Ordering> {
    while let Some(x) = a.next() {
        let Some(y) = b.next() else {
            return Some(Ordering::Greater);
        };
        match f(x, y) {
            Some(Ordering::Equal) => {}
            order => return order,
        }
    }
    match b.next() {
        Some(_) => Some(Ordering::Less),
        None => Some(Ordering::Equal),
    }
}
