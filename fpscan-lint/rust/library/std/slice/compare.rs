//! Comparing slices, and the arrays and vectors that compare as slices.

use crate::cmp::Ordering;

impl<T: PartialEq<U>, U> PartialEq<[U]> for [T] {
    fn eq(&self, other: &[U]) -> bool {
        if self.len() != other.len() {
            return false;
        }
        for (a, b) in self.iter().zip(other) {
            if *a != *b {
                return false;
            }
        }
        true
    }
}

impl<T: Eq> Eq for [T] {}

impl<T: PartialOrd> PartialOrd for [T] {
    fn partial_cmp(&self, other: &[T]) -> Option<Ordering> {
        Iterator::partial_cmp(self.iter(), other)
    }
}

impl<T: Ord> Ord for [T] {
    fn cmp(&self, other: &[T]) -> Ordering {
        Iterator::cmp(self.iter(), other)
    }
}

macro_rules! equal_as_slices {
    ($([$($generics:tt)*] $a:ty, $b:ty;)*) => {$(
        impl<T: PartialEq<U>, U, $($generics)*> PartialEq<$b> for $a {
            #[unroll]
            fn eq(&self, other: &$b) -> bool { <[T] as PartialEq<[U]>>::eq(&self[..], &other[..]) }
        }
    )*};
}

equal_as_slices! {
    [const N: usize] [T; N], [U];
    [const N: usize] [T; N], &[U];
    [const N: usize] [T; N], &mut [U];
    [const N: usize] [T], [U; N];
    [const N: usize] &[T], [U; N];
    [const N: usize] &mut [T], [U; N];
    [const N: usize] Vec<T>, [U; N];
    [const N: usize] Vec<T>, &[U; N];
    [] Vec<T>, Vec<U>;
    [] Vec<T>, [U];
    [] Vec<T>, &[U];
    [] Vec<T>, &mut [U];
    [] [T], Vec<U>;
    [] &[T], Vec<U>;
    [] &mut [T], Vec<U>;
}
