//! The range types. Their iteration is in `iter::range`.

use crate::intrinsics::{self, Input, Output};
use Bound::{Excluded, Included, Unbounded};

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, Debug)]
pub struct RangeFull;

#[derive(Clone, Default, PartialEq, Eq, Hash, Debug)]
pub struct Range<Idx> {
    pub start: Idx,
    pub end: Idx,
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct RangeFrom<Idx> {
    pub start: Idx,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct RangeTo<Idx> {
    pub end: Idx,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct RangeToInclusive<Idx> {
    pub end: Idx,
}

/// Iteration leaves the bounds as they are and counts the items taken from each end, because the
/// engine can leap over a loop that only steps counters. The bounds of a used range are unknown.
#[derive(Clone, Hash, Debug)]
pub struct RangeInclusive<Idx> {
    pub(crate) bounds: Bounds<Idx>,
    pub(crate) taken_front: i128,
    pub(crate) taken_back: i128,
}

/// The parts of a `RangeInclusive` that a user can name.
#[derive(Clone, Hash, Debug)]
pub struct Bounds<Idx> {
    pub start: Idx,
    pub end: Idx,
}

impl<Idx> RangeInclusive<Idx> {
    pub fn new(start: Idx, end: Idx) -> Self {
        RangeInclusive {
            bounds: Bounds { start, end },
            taken_front: 0,
            taken_back: 0,
        }
    }
    pub fn start(&self) -> &Idx {
        &self.shown().start
    }
    pub fn end(&self) -> &Idx {
        &self.shown().end
    }
    pub fn into_inner(self) -> (Idx, Idx) {
        if self.taken_front == 0 && self.taken_back == 0 {
            (self.bounds.start, self.bounds.end)
        } else {
            intrinsics::unknown("the bounds of a used range")
        }
    }
}

impl<Idx> Input for RangeInclusive<Idx> {
    type Raw = Bounds<Idx>;
    fn from_raw(raw: Bounds<Idx>) -> Self {
        Self::new(raw.start, raw.end)
    }
}

impl<Idx> Output for RangeInclusive<Idx> {
    type Shown = Bounds<Idx>;
    fn shown(&self) -> &Bounds<Idx> {
        if self.taken_front == 0 && self.taken_back == 0 {
            &self.bounds
        } else {
            intrinsics::unknown("the bounds of a used range")
        }
    }
}

impl<Idx: PartialEq> PartialEq for RangeInclusive<Idx> {
    fn eq(&self, other: &Self) -> bool {
        *self.start() == *other.start() && *self.end() == *other.end()
    }
}

impl<Idx: Eq> Eq for RangeInclusive<Idx> {}

impl<Idx: PartialOrd> Range<Idx> {
    pub fn contains<U: ?Sized + PartialOrd<Idx>>(&self, item: &U) -> bool
    where
        Idx: PartialOrd<U>,
    {
        self.start <= *item && *item < self.end
    }
    pub fn is_empty(&self) -> bool {
        !(self.start < self.end)
    }
}

impl<Idx: PartialOrd> RangeInclusive<Idx> {
    pub fn contains<U: ?Sized + PartialOrd<Idx>>(&self, item: &U) -> bool
    where
        Idx: PartialOrd<U>,
    {
        let bounds = self.shown();
        bounds.start <= *item && *item <= bounds.end
    }
    pub fn is_empty(&self) -> bool {
        !(*self.start() <= *self.end())
    }
}

impl<Idx: PartialOrd> RangeFrom<Idx> {
    pub fn contains<U: ?Sized + PartialOrd<Idx>>(&self, item: &U) -> bool
    where
        Idx: PartialOrd<U>,
    {
        self.start <= *item
    }
}

impl<Idx: PartialOrd> RangeTo<Idx> {
    pub fn contains<U: ?Sized + PartialOrd<Idx>>(&self, item: &U) -> bool
    where
        Idx: PartialOrd<U>,
    {
        *item < self.end
    }
}

impl<Idx: PartialOrd> RangeToInclusive<Idx> {
    pub fn contains<U: ?Sized + PartialOrd<Idx>>(&self, item: &U) -> bool
    where
        Idx: PartialOrd<U>,
    {
        *item <= self.end
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Bound<T> {
    Included(T),
    Excluded(T),
    Unbounded,
}

impl<T> Bound<T> {
    pub fn as_ref(&self) -> Bound<&T> {
        match self {
            Included(x) => Included(x),
            Excluded(x) => Excluded(x),
            Unbounded => Unbounded,
        }
    }
    pub fn map<U, F: FnOnce(T) -> U>(self, f: F) -> Bound<U> {
        match self {
            Included(x) => Included(f(x)),
            Excluded(x) => Excluded(f(x)),
            Unbounded => Unbounded,
        }
    }
}

impl<T: Clone> Bound<&T> {
    pub fn cloned(self) -> Bound<T> {
        self.map(T::clone)
    }
}

pub trait RangeBounds<T: ?Sized> {
    fn start_bound(&self) -> Bound<&T>;
    fn end_bound(&self) -> Bound<&T>;
    fn contains<U: ?Sized + PartialOrd<T>>(&self, item: &U) -> bool
    where
        T: PartialOrd<U>,
    {
        let is_past_start = match self.start_bound() {
            Included(start) => *start <= *item,
            Excluded(start) => *start < *item,
            Unbounded => true,
        };
        is_past_start
            && match self.end_bound() {
                Included(end) => *item <= *end,
                Excluded(end) => *item < *end,
                Unbounded => true,
            }
    }
}

macro_rules! range_bounds {
    ($($range:ty: |$this:ident| $start:expr, $end:expr;)*) => {$(
        impl<T> RangeBounds<T> for $range {
            fn start_bound(&self) -> Bound<&T> { let $this = self; $start }
            fn end_bound(&self) -> Bound<&T> { let $this = self; $end }
        }
    )*};
}

range_bounds! {
    RangeFull: |_range| Unbounded, Unbounded;
    Range<T>: |range| Included(&range.start), Excluded(&range.end);
    Range<&T>: |range| Included(range.start), Excluded(range.end);
    RangeFrom<T>: |range| Included(&range.start), Unbounded;
    RangeFrom<&T>: |range| Included(range.start), Unbounded;
    RangeTo<T>: |range| Unbounded, Excluded(&range.end);
    RangeTo<&T>: |range| Unbounded, Excluded(range.end);
    RangeToInclusive<T>: |range| Unbounded, Included(&range.end);
    RangeToInclusive<&T>: |range| Unbounded, Included(range.end);
    RangeInclusive<T>: |range| Included(range.start()), Included(range.end());
    RangeInclusive<&T>: |range| Included(*range.start()), Included(*range.end());
    (Bound<T>, Bound<T>): |range| range.0.as_ref(), range.1.as_ref();
    (Bound<&T>, Bound<&T>): |range| range.0, range.1;
}
