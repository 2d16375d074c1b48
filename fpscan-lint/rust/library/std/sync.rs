//! The types for sharing between threads that no other thread can change once they are read.

use crate::intrinsics::{is_plain, unknown};
use crate::marker::PhantomData;
use crate::ops::Deref;

pub use crate::cell::OnceCell as OnceLock;
pub use crate::rc::atomic::Arc;

/// It has no cell, so that a static one is known. Its value is computed again at each use.
pub struct LazyLock<T, F = fn() -> T>(F, PhantomData<T>);

#[unread(get, get_mut, force_mut)]
impl<T, F: FnOnce() -> T> LazyLock<T, F> {
    pub fn new(f: F) -> Self {
        LazyLock(f, PhantomData)
    }
    pub fn force(this: &Self) -> &T {
        // A closure that captures nothing gives the same value each time, or else an unknown one.
        let captures_nothing =
            crate::any::TypeId::of::<F>() == crate::any::TypeId::of::<fn() -> T>();
        if captures_nothing && is_plain::<T>() {
            &(this.0)()
        } else {
            unknown("a `LazyLock` that can change")
        }
    }
}

impl<T, F: FnOnce() -> T> Deref for LazyLock<T, F> {
    type Target = T;
    fn deref(&self) -> &T {
        Self::force(self)
    }
}
