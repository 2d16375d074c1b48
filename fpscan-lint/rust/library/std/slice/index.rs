//! Indexing a slice by a position or a range.

use crate::intrinsics::{pointer_add, slice_from_parts, slice_len};
use crate::ops::*;

/// std's trait has other methods, none of them stable.
pub trait SliceIndex<T: ?Sized> {
    type Output: ?Sized;
    /// Whether the index is within bounds.
    fn __fits(&self, slice: &T) -> bool;
    /// What the index picks, with no bounds check.
    fn __locate(self, slice: *const T) -> *mut Self::Output;
}

impl<T> SliceIndex<[T]> for usize {
    type Output = T;
    fn __fits(&self, slice: &[T]) -> bool {
        *self < slice.len()
    }
    fn __locate(self, slice: *const [T]) -> *mut T {
        pointer_add(slice as *const T, self) as *mut T
    }
}

/// Given the condition for a range to fit, and its start and end as a half-open range.
macro_rules! range_index {
    ($($range:ty: |$this:ident, $len:ident| $fits:expr, $start:expr, $end:expr;)*) => {$(
        impl<T> SliceIndex<[T]> for $range {
            type Output = [T];
            fn __fits(&self, slice: &[T]) -> bool {
                let $this = self;
                let $len = slice.len();
                $fits
            }
            fn __locate(self, slice: *const [T]) -> *mut [T] {
                let $this = self;
                let $len = slice_len(slice);
                let start: usize = $start;
                let first = pointer_add(slice as *const T, start);
                slice_from_parts(first, usize::saturating_sub($end, start)) as *mut [T]
            }
        }
    )*};
}

range_index! {
    RangeFull: |_range, len| true, 0, len;
    Range<usize>: |range, len| range.start <= range.end && range.end <= len, range.start, range.end;
    RangeFrom<usize>: |range, len| range.start <= len, range.start, len;
    RangeTo<usize>: |range, len| range.end <= len, 0, range.end;
    RangeToInclusive<usize>: |range, len| range.end < len, 0, range.end + 1;
    RangeInclusive<usize>: |range, len|
        *range.end() < len && *range.start() <= *range.end() + 1, *range.start(), *range.end() + 1;
}

impl<T, I: SliceIndex<[T]>> Index<I> for [T] {
    type Output = I::Output;
    fn index(&self, index: I) -> &I::Output {
        assert!(index.__fits(self));
        &*index.__locate(self as *const [T])
    }
}

impl<T, I: SliceIndex<[T]>> IndexMut<I> for [T] {
    fn index_mut(&mut self, index: I) -> &mut I::Output {
        assert!(index.__fits(self));
        &mut *index.__locate(self as *mut [T] as *const [T])
    }
}

/// The positions that a range of any kind picks among `len`. It panics if they are out of bounds.
pub(crate) fn positions<R: RangeBounds<usize>>(range: &R, len: usize) -> Range<usize> {
    let start = match range.start_bound() {
        Bound::Included(at) => *at,
        Bound::Excluded(at) => at.checked_add(1).unwrap(),
        Bound::Unbounded => 0,
    };
    let end = match range.end_bound() {
        Bound::Included(at) => at.checked_add(1).unwrap(),
        Bound::Excluded(at) => *at,
        Bound::Unbounded => len,
    };
    assert!(start <= end && end <= len);
    start..end
}
