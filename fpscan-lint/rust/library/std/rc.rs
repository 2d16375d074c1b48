//! `Rc` and `Arc`. They keep no counts, so the value is never dropped, and what needs a count is
//! unknown.

use crate::intrinsics::{Input, Output, allocate, is_plain, unknown};
use crate::ops::Deref;

macro_rules! shared_pointer {
    ($Rc:ident) => {
        pub struct $Rc<T: ?Sized>(*const T);

        impl<T> $Rc<T> {
            pub fn new(value: T) -> Self {
                $Rc(allocate(value) as *const T)
            }
            pub fn try_unwrap(this: Self) -> Result<T, Self>;
            pub fn into_inner(this: Self) -> Option<T>;
            pub fn unwrap_or_clone(this: Self) -> T
            where
                T: Clone,
            {
                if is_plain::<T>() {
                    T::clone(&*this.0)
                } else {
                    unknown("a count of references")
                }
            }
        }

        impl<T: ?Sized> $Rc<T> {
            pub fn as_ptr(this: &Self) -> *const T {
                this.0
            }
            pub fn ptr_eq(this: &Self, other: &Self) -> bool;
            pub fn strong_count(this: &Self) -> usize;
            pub fn weak_count(this: &Self) -> usize;
            pub fn get_mut(this: &mut Self) -> Option<&mut T>;
            pub fn make_mut(this: &mut Self) -> &mut T;
        }

        pointer_impls!($Rc);

        impl<T: ?Sized> Deref for $Rc<T> {
            type Target = T;
            fn deref(&self) -> &T {
                &*self.0
            }
        }

        impl<T: ?Sized> Clone for $Rc<T> {
            fn clone(&self) -> Self {
                $Rc(self.0)
            }
        }

        impl<T: ?Sized> From<Box<T>> for $Rc<T> {
            fn from(boxed: Box<T>) -> Self {
                $Rc(Box::into_raw(boxed) as *const T)
            }
        }

        impl<T> From<Vec<T>> for $Rc<[T]> {
            fn from(items: Vec<T>) -> Self {
                $Rc(items.leak() as *const [T])
            }
        }

        impl<T: Clone> From<&[T]> for $Rc<[T]> {
            fn from(items: &[T]) -> Self {
                $Rc(items.to_vec().leak() as *const [T])
            }
        }

        impl<T, const N: usize> From<[T; N]> for $Rc<[T]> {
            fn from(items: [T; N]) -> Self {
                $Rc(crate::vec::from_array(items).leak() as *const [T])
            }
        }

        impl<T> FromIterator<T> for $Rc<[T]> {
            fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
                $Rc(Vec::from_iter(items).leak() as *const [T])
            }
        }

        impl<T> Input for $Rc<T> {
            type Raw = T;
            fn from_raw(raw: T) -> Self {
                Self::new(raw)
            }
        }

        impl<T> Input for $Rc<[T]> {
            type Raw = Vec<T>;
            fn from_raw(raw: Vec<T>) -> Self {
                $Rc(raw.leak() as *const [T])
            }
        }

        impl<T: ?Sized> Output for $Rc<T> {
            type Shown = T;
            fn shown(&self) -> &T {
                &*self.0
            }
        }
    };
}

shared_pointer!(Rc);

pub(crate) mod atomic {
    use super::{Deref, Input, Output, allocate, is_plain, unknown};

    shared_pointer!(Arc);
}
