//! Sorting and searching.
//!
//! Every sort is an insertion sort, as std's are for up to 20 elements. On longer slices std makes
//! other comparisons, and its unstable sorts may put equal elements in another order.

use crate::cmp::Ordering::{self, Equal, Greater, Less};
use crate::intrinsics::wrapping_add;
use crate::ptr;

fn insertion_sort<T>(items: &mut [T], mut is_less: impl FnMut(&T, &T) -> bool) {
    let start = items.as_mut_ptr();
    for end in 1..items.len() {
        let mut at = end;
        while at > 0 {
            let (earlier, later) = (start.add(at - 1), start.add(at));
            if !is_less(&*later, &*earlier) {
                break;
            }
            ptr::swap(earlier, later);
            at -= 1;
        }
    }
}

impl<T> [T] {
    pub fn sort(&mut self)
    where
        T: Ord,
    {
        insertion_sort(self, |a, b| *a < *b)
    }
    pub fn sort_by<F: FnMut(&T, &T) -> Ordering>(&mut self, mut f: F) {
        insertion_sort(self, |a, b| matches!(f(a, b), Less))
    }
    pub fn sort_by_key<K: Ord, F: FnMut(&T) -> K>(&mut self, mut f: F) {
        insertion_sort(self, |a, b| f(a) < f(b))
    }
    pub fn sort_unstable(&mut self)
    where
        T: Ord,
    {
        self.sort()
    }
    pub fn sort_unstable_by<F: FnMut(&T, &T) -> Ordering>(&mut self, f: F) {
        self.sort_by(f)
    }
    pub fn sort_unstable_by_key<K: Ord, F: FnMut(&T) -> K>(&mut self, f: F) {
        self.sort_by_key(f)
    }

    pub fn sort_by_cached_key<K: Ord, F: FnMut(&T) -> K>(&mut self, mut f: F) {
        if self.len() < 2 {
            return;
        }
        let mut keys: Vec<K> = self.iter().map(|item| f(item)).collect();
        for end in 1..self.len() {
            let mut at = end;
            while at > 0 && keys[at] < keys[at - 1] {
                keys.swap(at - 1, at);
                self.swap(at - 1, at);
                at -= 1;
            }
        }
    }

    pub fn is_sorted(&self) -> bool
    where
        T: PartialOrd,
    {
        self.iter().is_sorted()
    }
    pub fn is_sorted_by<'a, F: FnMut(&'a T, &'a T) -> bool>(&'a self, mut f: F) -> bool {
        self.iter().is_sorted_by(|a, b| f(*a, *b))
    }
    pub fn is_sorted_by_key<'a, F: FnMut(&'a T) -> K, K: PartialOrd>(&'a self, f: F) -> bool {
        self.iter().is_sorted_by_key(f)
    }

    pub fn binary_search(&self, wanted: &T) -> Result<usize, usize>
    where
        T: Ord,
    {
        self.binary_search_by(|item| T::cmp(item, wanted))
    }
    /// As in std, the search does not stop at an equal element, so it finds the last of several.
    pub fn binary_search_by<'a, F: FnMut(&'a T) -> Ordering>(
        &'a self,
        mut f: F,
    ) -> Result<usize, usize> {
        let mut span = self.len();
        if span == 0 {
            return Err(0);
        }
        let last = span - 1;
        let mut low: usize = 0;
        while span > 1 {
            // The middle is never past the end. The `min` lets the engine see that.
            let middle = Ord::min(low.saturating_add(span / 2), last);
            if !matches!(f(self.get_unchecked(middle)), Greater) {
                low = middle;
            }
            span = span.div_ceil(2);
        }
        match f(self.get_unchecked(low)) {
            Equal => Ok(low),
            Less => Err(wrapping_add(low, 1)),
            Greater => Err(low),
        }
    }
    pub fn binary_search_by_key<'a, B: Ord, F: FnMut(&'a T) -> B>(
        &'a self,
        key: &B,
        mut f: F,
    ) -> Result<usize, usize> {
        self.binary_search_by(|item| B::cmp(&f(item), key))
    }
    pub fn partition_point<P: FnMut(&T) -> bool>(&self, mut f: P) -> usize {
        match self.binary_search_by(|item| if f(item) { Less } else { Greater }) {
            Ok(at) => at,
            Err(at) => at,
        }
    }
}
