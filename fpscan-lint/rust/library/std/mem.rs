//! Moving values, and their bytes.

use crate::intrinsics::{self, read, write};
use crate::marker::PhantomData;
use crate::ops::{Deref, DerefMut};

pub use crate::intrinsics::{align_of, forget, size_of, transmute, zeroed};

pub fn drop<T>(_value: T) {}

pub fn replace<T>(place: &mut T, value: T) -> T {
    let old = read(place as *const T);
    write(place as *mut T, value);
    old
}

pub fn swap<T>(a: &mut T, b: &mut T) {
    let old = read(a as *const T);
    write(a as *mut T, read(b as *const T));
    write(b as *mut T, old)
}

pub fn take<T: Default>(place: &mut T) -> T {
    replace(place, T::default())
}

pub fn transmute_copy<Src, Dst>(source: &Src) -> Dst {
    read(source as *const Src as *const Dst)
}

pub fn uninitialized<T>() -> T {
    intrinsics::uninit()
}

pub fn size_of_val<T: ?Sized>(value: &T) -> usize {
    <T as Layout>::size(value)
}

pub fn align_of_val<T: ?Sized>(value: &T) -> usize;

/// std may answer `true` for any type, so code must be right whichever it gets.
pub fn needs_drop<T: ?Sized>() -> bool;

/// The size of a value, for the types whose size follows from a length.
trait Layout {
    fn size(&self) -> usize;
}

impl<T> Layout for T {
    fn size(&self) -> usize {
        size_of::<T>()
    }
}

impl<T> Layout for [T] {
    fn size(&self) -> usize {
        self.len() * size_of::<T>()
    }
}

pub struct Discriminant<T>(u32, PhantomData<T>);

pub fn discriminant<T>(value: &T) -> Discriminant<T> {
    Discriminant(intrinsics::variant_index(value), PhantomData)
}

impl<T> Clone for Discriminant<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> PartialEq for Discriminant<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> Copy for Discriminant<T> {}
impl<T> Eq for Discriminant<T> {}
impl<T> crate::fmt::Debug for Discriminant<T> {}
impl<T> crate::hash::Hash for Discriminant<T> {}

/// Its content is never dropped.
#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
#[repr(transparent)]
pub struct ManuallyDrop<T>(pub(crate) T);

impl<T> ManuallyDrop<T> {
    pub fn new(value: T) -> Self {
        ManuallyDrop(value)
    }
    pub fn into_inner(slot: Self) -> T {
        read(&slot.0 as *const T)
    }
    pub fn take(slot: &mut Self) -> T {
        read(&slot.0 as *const T)
    }
    pub fn drop(slot: &mut Self) {
        intrinsics::drop_in_place(&mut slot.0 as *mut T)
    }
}

impl<T> Deref for ManuallyDrop<T> {
    type Target = T;
    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for ManuallyDrop<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

/// Its content is never dropped.
#[repr(transparent)]
pub struct MaybeUninit<T>(T);

impl<T> MaybeUninit<T> {
    pub fn new(value: T) -> Self {
        MaybeUninit(value)
    }
    pub fn uninit() -> Self {
        MaybeUninit(intrinsics::uninit())
    }
    pub fn zeroed() -> Self {
        MaybeUninit(intrinsics::zeroed())
    }
    pub fn write(&mut self, value: T) -> &mut T {
        write(&mut self.0 as *mut T, value);
        &mut self.0
    }
    pub fn as_ptr(&self) -> *const T {
        &self.0 as *const T
    }
    pub fn as_mut_ptr(&mut self) -> *mut T {
        &mut self.0 as *mut T
    }
    pub fn assume_init(self) -> T {
        read(&self.0 as *const T)
    }
    pub fn assume_init_read(&self) -> T {
        read(&self.0 as *const T)
    }
    pub fn assume_init_ref(&self) -> &T {
        &self.0
    }
    pub fn assume_init_mut(&mut self) -> &mut T {
        &mut self.0
    }
    pub fn assume_init_drop(&mut self) {
        intrinsics::drop_in_place(&mut self.0 as *mut T)
    }
}

impl<T: Copy> Clone for MaybeUninit<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: Copy> Copy for MaybeUninit<T> {}
impl<T> crate::fmt::Debug for MaybeUninit<T> {}
