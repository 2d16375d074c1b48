//! `Box`, which holds its value inline. `*` on it is built in.

use crate::borrow::BorrowMut;
use crate::intrinsics::{allocate, read};
use crate::ops::{Deref, DerefMut};
use crate::{slice, vec};

pub struct Box<T: ?Sized>(T);

impl<T> Box<T> {
    pub fn new(value: T) -> Self {
        Box(value)
    }
    pub fn pin(value: T) -> crate::pin::Pin<Self> {
        crate::pin::Pin::new(Box(value))
    }
}

impl<T: ?Sized> Box<T> {
    pub fn leak<'a>(boxed: Self) -> &'a mut T {
        &mut **allocate(boxed)
    }
    pub fn into_raw(boxed: Self) -> *mut T {
        Self::leak(boxed) as *mut T
    }
    pub fn from_raw(raw: *mut T) -> Self {
        <T as Boxed>::boxed(raw)
    }
}

/// Moves a value into a box, for the types whose size follows from a length.
trait Boxed {
    fn boxed(raw: *mut Self) -> Box<Self>;
}

impl<T> Boxed for T {
    fn boxed(raw: *mut T) -> Box<T> {
        Box(read(raw as *const T))
    }
}

impl<T> Boxed for [T] {
    fn boxed(raw: *mut [T]) -> Box<[T]> {
        Vec::moved_from(raw as *const T, raw.len()).into_boxed_slice()
    }
}

pointer_impls!(Box);

impl<T: ?Sized> Deref for Box<T> {
    type Target = T;
    fn deref(&self) -> &T {
        &**self
    }
}

impl<T: ?Sized> DerefMut for Box<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut **self
    }
}

impl<T: ?Sized> AsMut<T> for Box<T> {
    fn as_mut(&mut self) -> &mut T {
        &mut **self
    }
}

impl<T: ?Sized> BorrowMut<T> for Box<T> {
    fn borrow_mut(&mut self) -> &mut T {
        &mut **self
    }
}

impl<T: Clone> Clone for Box<T> {
    fn clone(&self) -> Self {
        Box(T::clone(&**self))
    }
}

impl<T: Clone> Clone for Box<[T]> {
    fn clone(&self) -> Self {
        self.to_vec().into_boxed_slice()
    }
}

impl<T> Default for Box<[T]> {
    fn default() -> Self {
        Vec::new().into_boxed_slice()
    }
}

impl<T> From<Vec<T>> for Box<[T]> {
    fn from(items: Vec<T>) -> Self {
        items.into_boxed_slice()
    }
}

impl<T: Clone> From<&[T]> for Box<[T]> {
    fn from(items: &[T]) -> Self {
        items.to_vec().into_boxed_slice()
    }
}

impl<T, const N: usize> From<[T; N]> for Box<[T]> {
    fn from(items: [T; N]) -> Self {
        vec::from_array(items).into_boxed_slice()
    }
}

impl<T> FromIterator<T> for Box<[T]> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Vec::from_iter(items).into_boxed_slice()
    }
}

impl<T> IntoIterator for Box<[T]> {
    type Item = T;
    type IntoIter = vec::IntoIter<T>;
    fn into_iter(self) -> vec::IntoIter<T> {
        <[T]>::into_vec(self).into_iter()
    }
}

impl<'a, T> IntoIterator for &'a Box<[T]> {
    type Item = &'a T;
    type IntoIter = slice::Iter<'a, T>;
    fn into_iter(self) -> slice::Iter<'a, T> {
        self.iter()
    }
}

impl<'a, T> IntoIterator for &'a mut Box<[T]> {
    type Item = &'a mut T;
    type IntoIter = slice::IterMut<'a, T>;
    fn into_iter(self) -> slice::IterMut<'a, T> {
        self.iter_mut()
    }
}

impl<I: Iterator + ?Sized> Iterator for Box<I> {
    type Item = I::Item;
    fn next(&mut self) -> Option<I::Item> {
        I::next(&mut **self)
    }
    fn nth(&mut self, n: usize) -> Option<I::Item> {
        I::nth(&mut **self, n)
    }
    fn size_hint(&self) -> (usize, Option<usize>) {
        I::size_hint(&**self)
    }
}

impl<I: DoubleEndedIterator + ?Sized> DoubleEndedIterator for Box<I> {
    fn next_back(&mut self) -> Option<I::Item> {
        I::next_back(&mut **self)
    }
}

impl<I: ExactSizeIterator + ?Sized> ExactSizeIterator for Box<I> {
    fn len(&self) -> usize {
        I::len(&**self)
    }
}

impl<A, F: ?Sized + FnOnce<A>> FnOnce<A> for Box<F> {
    type Output = F::Output;
    fn call_once(self, args: A) -> F::Output {
        F::call_once(*self, args)
    }
}

impl<A, F: ?Sized + FnMut<A>> FnMut<A> for Box<F> {
    fn call_mut(&mut self, args: A) -> F::Output {
        F::call_mut(&mut **self, args)
    }
}

impl<A, F: ?Sized + Fn<A>> Fn<A> for Box<F> {
    fn call(&self, args: A) -> F::Output {
        F::call(&**self, args)
    }
}
