//! `Pin`, which is the pointer that it wraps.

use crate::ops::{Deref, DerefMut};

#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub struct Pin<P>(P);

#[unread(
    as_deref_mut,
    map_unchecked,
    map_unchecked_mut,
    into_ref,
    into_inner_unchecked,
    static_ref,
    static_mut
)]
impl<P: Deref> Pin<P> {
    pub fn new(pointer: P) -> Self {
        Pin(pointer)
    }
    pub fn new_unchecked(pointer: P) -> Self {
        Pin(pointer)
    }
    pub fn into_inner(pin: Self) -> P {
        pin.0
    }
    pub fn as_ref(&self) -> Pin<&P::Target> {
        Pin(&*self.0)
    }
}

impl<P: DerefMut> Pin<P> {
    pub fn as_mut(&mut self) -> Pin<&mut P::Target> {
        Pin(&mut *self.0)
    }
    pub fn set(&mut self, value: P::Target) {
        *self.0 = value
    }
}

impl<'a, T: ?Sized> Pin<&'a T> {
    pub fn get_ref(self) -> &'a T {
        self.0
    }
}

impl<'a, T: ?Sized> Pin<&'a mut T> {
    pub fn get_mut(self) -> &'a mut T {
        self.0
    }
    pub fn get_unchecked_mut(self) -> &'a mut T {
        self.0
    }
}

impl<P: Deref> Deref for Pin<P> {
    type Target = P::Target;
    fn deref(&self) -> &P::Target {
        &*self.0
    }
}

impl<P: DerefMut> DerefMut for Pin<P> {
    fn deref_mut(&mut self) -> &mut P::Target {
        &mut *self.0
    }
}
