//! Marker traits and `PhantomData`. `Sized` and the auto traits always hold.

use crate::cmp::Ordering;

pub trait Sized {}
pub trait Copy: Clone {}
pub auto trait Send {}
pub auto trait Sync {}
pub auto trait Unpin {}

#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub struct PhantomPinned;

pub struct PhantomData<T: ?Sized>;

impl<T: ?Sized> Default for PhantomData<T> {
    fn default() -> Self {
        PhantomData
    }
}

impl<T: ?Sized> PartialEq for PhantomData<T> {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl<T: ?Sized> Eq for PhantomData<T> {}

impl<T: ?Sized> PartialOrd for PhantomData<T> {
    fn partial_cmp(&self, _: &Self) -> Option<Ordering> {
        Some(Ordering::Equal)
    }
}

impl<T: ?Sized> Ord for PhantomData<T> {
    fn cmp(&self, _: &Self) -> Ordering {
        Ordering::Equal
    }
}

impl<T: ?Sized> crate::fmt::Debug for PhantomData<T> {}
impl<T: ?Sized> crate::hash::Hash for PhantomData<T> {}
