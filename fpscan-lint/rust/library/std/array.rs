//! Arrays.

use crate::borrow::{Borrow, BorrowMut};
use crate::cmp::Ordering;
use crate::intrinsics::{forget, is_plain, pointer_add, read, uninit, write};
use crate::mem::ManuallyDrop;
use crate::ops::{Index, IndexMut};
use crate::slice;

#[unroll]
pub fn from_fn<T, const N: usize, F: FnMut(usize) -> T>(mut f: F) -> [T; N] {
    let mut items: [T; N] = uninit();
    let mut at = 0;
    while at < N {
        let item = f(at);
        write(&mut items[at] as *mut T, item);
        at += 1;
    }
    items
}

pub fn repeat<T: Clone, const N: usize>(value: T) -> [T; N] {
    let mut value = Some(value);
    from_fn(|at| {
        if at + 1 < N {
            value.clone()
        } else {
            value.take()
        }
        .unwrap()
    })
}

/// The `N` elements from `start` on. A copy serves where it can, as it needs no layout.
pub(crate) fn starting_at<'a, T, const N: usize>(start: *const T) -> &'a [T; N] {
    if is_plain::<T>() {
        &from_fn(|at| read(pointer_add(start, at)))
    } else {
        &*(start as *const [T; N])
    }
}

pub fn from_ref<T>(item: &T) -> &[T; 1] {
    &*(item as *const T as *const [T; 1])
}

pub fn from_mut<T>(item: &mut T) -> &mut [T; 1] {
    &mut *(item as *mut T as *mut [T; 1])
}

impl<T, const N: usize> [T; N] {
    pub fn map<F: FnMut(T) -> U, U>(self, mut f: F) -> [U; N] {
        let mapped = from_fn(|at| f(read(&self[at] as *const T)));
        forget(self);
        mapped
    }
    pub fn as_slice(&self) -> &[T] {
        self
    }
    pub fn as_mut_slice(&mut self) -> &mut [T] {
        self
    }
    pub fn each_ref(&self) -> [&T; N] {
        from_fn(|at| &self[at])
    }
    pub fn each_mut(&mut self) -> [&mut T; N] {
        let start = self.as_mut_slice().as_mut_ptr();
        from_fn(|at| &mut *start.add(at))
    }
}

impl<T: Clone, const N: usize> Clone for [T; N] {
    fn clone(&self) -> Self {
        from_fn(|at| T::clone(&self[at]))
    }
}

impl<T: Copy, const N: usize> Copy for [T; N] {}

impl<T: Default, const N: usize> Default for [T; N] {
    fn default() -> Self {
        from_fn(|_| T::default())
    }
}

impl<T: PartialEq<U>, U, const N: usize> PartialEq<[U; N]> for [T; N] {
    #[unroll]
    fn eq(&self, other: &[U; N]) -> bool {
        let mut at = 0;
        while at < N {
            if self[at] != other[at] {
                return false;
            }
            at += 1;
        }
        true
    }
}

impl<T: Eq, const N: usize> Eq for [T; N] {}

impl<T: PartialOrd, const N: usize> PartialOrd for [T; N] {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        PartialOrd::partial_cmp(self.as_slice(), other.as_slice())
    }
}

impl<T: Ord, const N: usize> Ord for [T; N] {
    fn cmp(&self, other: &Self) -> Ordering {
        Ord::cmp(self.as_slice(), other.as_slice())
    }
}

impl<T, I, const N: usize> Index<I> for [T; N]
where
    [T]: Index<I>,
{
    type Output = <[T] as Index<I>>::Output;
    fn index(&self, index: I) -> &Self::Output {
        <[T] as Index<I>>::index(self, index)
    }
}

impl<T, I, const N: usize> IndexMut<I> for [T; N]
where
    [T]: IndexMut<I>,
{
    fn index_mut(&mut self, index: I) -> &mut Self::Output {
        <[T] as IndexMut<I>>::index_mut(self, index)
    }
}

impl<T, const N: usize> AsRef<[T]> for [T; N] {
    fn as_ref(&self) -> &[T] {
        self
    }
}

impl<T, const N: usize> AsMut<[T]> for [T; N] {
    fn as_mut(&mut self) -> &mut [T] {
        self
    }
}

impl<T, const N: usize> Borrow<[T]> for [T; N] {
    fn borrow(&self) -> &[T] {
        self
    }
}

impl<T, const N: usize> BorrowMut<[T]> for [T; N] {
    fn borrow_mut(&mut self) -> &mut [T] {
        self
    }
}

#[derive(Clone, Copy, Debug)]
pub struct TryFromSliceError(());

impl<T: Copy, const N: usize> TryFrom<&[T]> for [T; N] {
    type Error = TryFromSliceError;
    fn try_from(slice: &[T]) -> Result<Self, TryFromSliceError> {
        if slice.len() == N {
            Ok(from_fn(|at| *pointer_add(slice.as_ptr(), at)))
        } else {
            Err(TryFromSliceError(()))
        }
    }
}

impl<T: Copy, const N: usize> TryFrom<&mut [T]> for [T; N] {
    type Error = TryFromSliceError;
    fn try_from(slice: &mut [T]) -> Result<Self, TryFromSliceError> {
        <Self as TryFrom<&[T]>>::try_from(slice)
    }
}

impl<'a, T, const N: usize> TryFrom<&'a [T]> for &'a [T; N] {
    type Error = TryFromSliceError;
    fn try_from(slice: &'a [T]) -> Result<Self, TryFromSliceError> {
        slice.as_array().ok_or(TryFromSliceError(()))
    }
}

impl<'a, T, const N: usize> TryFrom<&'a mut [T]> for &'a mut [T; N] {
    type Error = TryFromSliceError;
    fn try_from(slice: &'a mut [T]) -> Result<Self, TryFromSliceError> {
        slice.as_mut_array().ok_or(TryFromSliceError(()))
    }
}

pub struct IntoIter<T, const N: usize> {
    items: ManuallyDrop<[T; N]>,
    front: usize,
    back: usize,
}

owning_iterator!([T, const N: usize] IntoIter<T, N>, |iter, at| {
    read(pointer_add(iter.items.0.as_slice().as_ptr(), at))
});

impl<T, const N: usize> IntoIter<T, N> {
    pub fn new(items: [T; N]) -> Self {
        IntoIter {
            items: ManuallyDrop(items),
            front: 0,
            back: N,
        }
    }
    pub fn as_slice(&self) -> &[T] {
        &self.items.0[self.front..self.back]
    }
    pub fn as_mut_slice(&mut self) -> &mut [T] {
        &mut self.items.0[self.front..self.back]
    }
}

impl<T: Clone, const N: usize> Clone for IntoIter<T, N> {
    fn clone(&self) -> Self {
        IntoIter {
            items: self.items.clone(),
            ..*self
        }
    }
}

impl<T, const N: usize> IntoIterator for [T; N] {
    type Item = T;
    type IntoIter = IntoIter<T, N>;
    fn into_iter(self) -> IntoIter<T, N> {
        IntoIter::new(self)
    }
}

impl<'a, T, const N: usize> IntoIterator for &'a [T; N] {
    type Item = &'a T;
    type IntoIter = slice::Iter<'a, T>;
    fn into_iter(self) -> slice::Iter<'a, T> {
        <[T]>::iter(self)
    }
}

impl<'a, T, const N: usize> IntoIterator for &'a mut [T; N] {
    type Item = &'a mut T;
    type IntoIter = slice::IterMut<'a, T>;
    fn into_iter(self) -> slice::IterMut<'a, T> {
        <[T]>::iter_mut(self)
    }
}
