//! Macros that write the impls which several of the library's types share.

/// Implements a trait whose methods all have defaults.
macro_rules! empty_impls {
    ($Trait:ident: $($t:ty),*) => { $(impl $Trait for $t {})* };
}

/// Makes an iterator of a struct whose `front` and `back` count positions, given the item at a
/// position. `next` has one path that stays in a loop, so that the engine can leap over the loop.
macro_rules! counted_iterator {
    (
        [$($generics:tt)*] $iterator:ty, $flags:expr,
        |$this:ident, $at:ident| -> $item:ty $body:block
    ) => {
        impl<$($generics)*> Iterator for $iterator {
            type Item = $item;
            const __FLAGS: u8 = $flags;

            fn next(&mut self) -> Option<$item> {
                if self.front < self.back {
                    let $at = self.front;
                    self.front = $at + 1;
                    let $this = &*self;
                    Some($body)
                } else {
                    None
                }
            }
            fn nth(&mut self, n: usize) -> Option<$item> {
                if crate::intrinsics::has_drop::<$item>() {
                    for _ in 0..n {
                        self.next()?;
                    }
                    return self.next();
                }
                self.front = crate::iter::advanced(self.front, n, self.back);
                self.next()
            }
            fn size_hint(&self) -> (usize, Option<usize>) {
                let len = self.back.saturating_sub(self.front);
                (len, Some(len))
            }
            fn count(self) -> usize { self.back.saturating_sub(self.front) }
            fn last(mut self) -> Option<$item> {
                if crate::intrinsics::has_drop::<$item>() {
                    return self.fold(None, |_, item| Some(item));
                } self.next_back() }
            fn __item(&self, offset: usize) -> $item {
                let $at = crate::intrinsics::wrapping_add(self.front, offset);
                let $this = self;
                $body
            }
        }

        impl<$($generics)*> DoubleEndedIterator for $iterator {
            fn next_back(&mut self) -> Option<$item> {
                if self.front < self.back {
                    self.back -= 1;
                    let $at = self.back;
                    let $this = &*self;
                    Some($body)
                } else {
                    None
                }
            }
            fn nth_back(&mut self, n: usize) -> Option<$item> {
                if crate::intrinsics::has_drop::<$item>() {
                    for _ in 0..n {
                        self.next_back()?;
                    }
                    return self.next_back();
                }
                self.back = crate::intrinsics::integer_max(self.back.saturating_sub(n), self.front);
                self.next_back()
            }
        }

        impl<$($generics)*> ExactSizeIterator for $iterator {
            fn len(&self) -> usize { self.back.saturating_sub(self.front) }
        }

        impl<$($generics)*> crate::iter::FusedIterator for $iterator {}
    };
}

/// The same for an iterator that owns items of type `T`, and drops those that are never taken.
macro_rules! owning_iterator {
    ([$($generics:tt)*] $iterator:ty, |$this:ident, $at:ident| $body:block) => {
        counted_iterator!([$($generics)*] $iterator, crate::iter::owning::<T>(), |$this, $at| -> T $body);

        impl<$($generics)*> Drop for $iterator {
            fn drop(&mut self) {
                while let Some(_item) = self.next() {}
            }
        }
    };
}

/// Makes an iterator of a tuple struct that holds its one item in an `Option`.
macro_rules! single_item_iterator {
    ([$($generics:tt)*] $iterator:ty, $item:ty) => {
        impl<$($generics)*> Iterator for $iterator {
            type Item = $item;
            const __FLAGS: u8 = crate::iter::COUNTED;

            fn next(&mut self) -> Option<$item> { self.0.take() }
            fn size_hint(&self) -> (usize, Option<usize>) {
                let len = self.0.is_some() as usize;
                (len, Some(len))
            }
            fn fold<B, F: FnMut(B, $item) -> B>(self, init: B, mut f: F) -> B {
                match self.0 {
                    Some(item) => f(init, item),
                    None => init,
                }
            }
        }
        impl<$($generics)*> DoubleEndedIterator for $iterator {
            fn next_back(&mut self) -> Option<$item> { self.0.take() }
        }
        impl<$($generics)*> ExactSizeIterator for $iterator {}
        impl<$($generics)*> crate::iter::FusedIterator for $iterator {}
    };
}

/// The impls by which a pointer type with a parameter `T` stands for the `T` that it points to.
macro_rules! pointer_impls {
    ($pointer:ident) => {
        impl<T: ?Sized + PartialEq> PartialEq for $pointer<T> {
            fn eq(&self, other: &Self) -> bool {
                **self == **other
            }
            fn ne(&self, other: &Self) -> bool {
                **self != **other
            }
        }
        impl<T: ?Sized + PartialOrd> PartialOrd for $pointer<T> {
            fn partial_cmp(&self, other: &Self) -> Option<crate::cmp::Ordering> {
                T::partial_cmp(&**self, &**other)
            }
            fn lt(&self, other: &Self) -> bool {
                **self < **other
            }
            fn le(&self, other: &Self) -> bool {
                **self <= **other
            }
            fn gt(&self, other: &Self) -> bool {
                **self > **other
            }
            fn ge(&self, other: &Self) -> bool {
                **self >= **other
            }
        }
        impl<T: ?Sized + Eq> Eq for $pointer<T> {}
        impl<T: ?Sized + Ord> Ord for $pointer<T> {
            fn cmp(&self, other: &Self) -> crate::cmp::Ordering {
                T::cmp(&**self, &**other)
            }
        }
        impl<T: ?Sized> AsRef<T> for $pointer<T> {
            fn as_ref(&self) -> &T {
                &**self
            }
        }
        impl<T: ?Sized> crate::borrow::Borrow<T> for $pointer<T> {
            fn borrow(&self) -> &T {
                &**self
            }
        }
        impl<T: Default> Default for $pointer<T> {
            fn default() -> Self {
                Self::new(T::default())
            }
        }
        impl<T> From<T> for $pointer<T> {
            fn from(value: T) -> Self {
                Self::new(value)
            }
        }
        impl<T: ?Sized + crate::fmt::Debug> crate::fmt::Debug for $pointer<T> {}
        impl<T: ?Sized + crate::fmt::Display> crate::fmt::Display for $pointer<T> {}
        impl<T: ?Sized + crate::hash::Hash> crate::hash::Hash for $pointer<T> {}
    };
}

/// What `ArrayVec` and `SmallVec` share, for a tuple struct around a `Vec`. It needs `Extend`.
#[macro_export]
macro_rules! __vec_wrapper {
    ([$($generics:tt)*] $list:ty, $item:ty) => {
        impl<$($generics)*> $list {
            pub fn new() -> Self { Self(Vec::new()) }
            pub fn len(&self) -> usize { self.0.len() }
            pub fn is_empty(&self) -> bool { self.0.len() == 0 }
            pub fn pop(&mut self) -> Option<$item> { self.0.pop() }
            pub fn remove(&mut self, index: usize) -> $item { self.0.remove(index) }
            pub fn swap_remove(&mut self, index: usize) -> $item { self.0.swap_remove(index) }
            pub fn truncate(&mut self, len: usize) { self.0.truncate(len) }
            pub fn clear(&mut self) { self.0.clear() }
            pub fn retain<F: FnMut(&mut $item) -> bool>(&mut self, f: F) { self.0.retain_mut(f) }
            pub fn as_slice(&self) -> &[$item] { self.0.as_slice() }
            pub fn as_mut_slice(&mut self) -> &mut [$item] { self.0.as_mut_slice() }
            pub fn drain<R: $crate::ops::RangeBounds<usize>>(
                &mut self,
                range: R,
            ) -> $crate::vec::Drain<'_, $item> {
                self.0.drain(range)
            }
        }

        impl<$($generics)*> $crate::ops::Deref for $list {
            type Target = [$item];
            fn deref(&self) -> &[$item] { self.0.as_slice() }
        }
        impl<$($generics)*> $crate::ops::DerefMut for $list {
            fn deref_mut(&mut self) -> &mut [$item] { self.0.as_mut_slice() }
        }
        impl<$($generics)*> AsRef<[$item]> for $list {
            fn as_ref(&self) -> &[$item] { self.0.as_slice() }
        }
        impl<$($generics)*> AsMut<[$item]> for $list {
            fn as_mut(&mut self) -> &mut [$item] { self.0.as_mut_slice() }
        }
        impl<$($generics)*> $crate::borrow::Borrow<[$item]> for $list {
            fn borrow(&self) -> &[$item] { self.0.as_slice() }
        }
        impl<$($generics)*> $crate::intrinsics::Output for $list {
            type Shown = [$item];
            fn shown(&self) -> &[$item] { self.0.as_slice() }
        }
        impl<$($generics)*> Default for $list {
            fn default() -> Self { Self(Vec::new()) }
        }
        impl<$($generics)*> Clone for $list where $item: Clone {
            fn clone(&self) -> Self { Self(self.0.clone()) }
        }
        impl<$($generics)*> Eq for $list where $item: Eq {}
        impl<$($generics)*> $crate::fmt::Debug for $list where $item: $crate::fmt::Debug {}
        impl<$($generics)*> $crate::hash::Hash for $list where $item: $crate::hash::Hash {}

        impl<$($generics)*> FromIterator<$item> for $list {
            fn from_iter<I: IntoIterator<Item = $item>>(items: I) -> Self {
                let mut list = Self(Vec::new());
                list.extend(items);
                list
            }
        }
        impl<$($generics)*> IntoIterator for $list {
            type Item = $item;
            type IntoIter = $crate::vec::IntoIter<$item>;
            fn into_iter(self) -> Self::IntoIter { self.0.into_iter() }
        }
        impl<'a, $($generics)*> IntoIterator for &'a $list {
            type Item = &'a $item;
            type IntoIter = $crate::slice::Iter<'a, $item>;
            fn into_iter(self) -> Self::IntoIter { self.0.iter() }
        }
        impl<'a, $($generics)*> IntoIterator for &'a mut $list {
            type Item = &'a mut $item;
            type IntoIter = $crate::slice::IterMut<'a, $item>;
            fn into_iter(self) -> Self::IntoIter { self.0.iter_mut() }
        }
    };
}
