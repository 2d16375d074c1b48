//! Mutation through shared references. `RefCell` tracks no borrows, so it never panics.

use crate::cmp::Ordering;
use crate::fmt::{Debug, Display};
use crate::intrinsics::{Input, Output};
use crate::ops::{Deref, DerefMut};
use crate::{mem, ptr};

#[repr(transparent)]
pub struct UnsafeCell<T: ?Sized>(T);

impl<T> UnsafeCell<T> {
    pub fn new(value: T) -> Self {
        UnsafeCell(value)
    }
    pub fn into_inner(self) -> T {
        self.0
    }
}

impl<T: ?Sized> UnsafeCell<T> {
    pub fn get(&self) -> *mut T {
        &self.0 as *const T as *mut T
    }
    pub fn get_mut(&mut self) -> &mut T {
        &mut self.0
    }
    pub fn raw_get(this: *const Self) -> *mut T {
        (*this).get()
    }
}

/// What `Cell` and `RefCell` share.
macro_rules! cell {
    ($Cell:ident, $Clone:ident) => {
        #[repr(transparent)]
        pub struct $Cell<T: ?Sized>(UnsafeCell<T>);

        impl<T> $Cell<T> {
            pub fn new(value: T) -> Self {
                $Cell(UnsafeCell(value))
            }
            pub fn into_inner(self) -> T {
                self.0.into_inner()
            }
            pub fn replace(&self, value: T) -> T {
                ptr::replace(self.0.get(), value)
            }
            pub fn swap(&self, other: &Self) {
                ptr::swap(self.0.get(), other.0.get())
            }
            pub fn take(&self) -> T
            where
                T: Default,
            {
                self.replace(T::default())
            }
        }

        impl<T: ?Sized> $Cell<T> {
            pub fn as_ptr(&self) -> *mut T {
                self.0.get()
            }
            pub fn get_mut(&mut self) -> &mut T {
                self.0.get_mut()
            }
        }

        impl<T: $Clone> Clone for $Cell<T> {
            fn clone(&self) -> Self {
                Self::new(T::clone(&*self.0.get()))
            }
        }

        impl<T: Default> Default for $Cell<T> {
            fn default() -> Self {
                Self::new(T::default())
            }
        }

        impl<T> From<T> for $Cell<T> {
            fn from(value: T) -> Self {
                Self::new(value)
            }
        }

        impl<T: PartialEq> PartialEq for $Cell<T> {
            fn eq(&self, other: &Self) -> bool {
                *self.0.get() == *other.0.get()
            }
        }

        impl<T: PartialOrd> PartialOrd for $Cell<T> {
            fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
                T::partial_cmp(&*self.0.get(), &*other.0.get())
            }
        }

        impl<T: Eq> Eq for $Cell<T> {}
        impl<T: Debug> Debug for $Cell<T> {}

        impl<T> Input for $Cell<T> {
            type Raw = T;
            fn from_raw(raw: T) -> Self {
                Self::new(raw)
            }
        }

        impl<T: ?Sized> Output for $Cell<T> {
            type Shown = T;
            fn shown(&self) -> &T {
                &*self.0.get()
            }
        }
    };
}

cell!(Cell, Copy);
cell!(RefCell, Clone);

#[unread(from_mut, as_slice_of_cells, as_array_of_cells)]
impl<T> Cell<T> {
    pub fn get(&self) -> T
    where
        T: Copy,
    {
        *self.0.get()
    }
    pub fn set(&self, value: T) {
        *self.0.get() = value
    }
    pub fn update(&self, f: impl FnOnce(T) -> T)
    where
        T: Copy,
    {
        self.set(f(self.get()))
    }
}

#[unread(try_borrow_unguarded)]
impl<T: ?Sized> RefCell<T> {
    pub fn borrow(&self) -> Ref<'_, T> {
        Ref(&*self.0.get())
    }
    pub fn borrow_mut(&self) -> RefMut<'_, T> {
        RefMut(&mut *self.0.get())
    }
    pub fn try_borrow(&self) -> Result<Ref<'_, T>, BorrowError>;
    pub fn try_borrow_mut(&self) -> Result<RefMut<'_, T>, BorrowMutError>;
}

impl<T> RefCell<T> {
    pub fn replace_with<F: FnOnce(&mut T) -> T>(&self, f: F) -> T {
        self.replace(f(&mut *self.0.get()))
    }
}

#[derive(Debug)]
pub struct BorrowError(());

#[derive(Debug)]
pub struct BorrowMutError(());

pub struct Ref<'a, T: ?Sized>(&'a T);

impl<'a, T: ?Sized> Ref<'a, T> {
    pub fn clone(this: &Self) -> Self {
        Ref(this.0)
    }
    pub fn map<U: ?Sized, F: FnOnce(&T) -> &U>(this: Self, f: F) -> Ref<'a, U> {
        Ref(f(this.0))
    }
}

impl<T: ?Sized> Deref for Ref<'_, T> {
    type Target = T;
    fn deref(&self) -> &T {
        self.0
    }
}

impl<T: ?Sized + Debug> Debug for Ref<'_, T> {}
impl<T: ?Sized + Display> Display for Ref<'_, T> {}

pub struct RefMut<'a, T: ?Sized>(&'a mut T);

impl<'a, T: ?Sized> RefMut<'a, T> {
    pub fn map<U: ?Sized, F: FnOnce(&mut T) -> &mut U>(this: Self, f: F) -> RefMut<'a, U> {
        RefMut(f(this.0))
    }
}

impl<T: ?Sized> Deref for RefMut<'_, T> {
    type Target = T;
    fn deref(&self) -> &T {
        &*self.0
    }
}

impl<T: ?Sized> DerefMut for RefMut<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut *self.0
    }
}

impl<T: ?Sized + Debug> Debug for RefMut<'_, T> {}
impl<T: ?Sized + Display> Display for RefMut<'_, T> {}

#[derive(Clone, PartialEq, Debug)]
pub struct OnceCell<T>(RefCell<Option<T>>);

impl<T> OnceCell<T> {
    pub fn new() -> Self {
        OnceCell(RefCell::new(None))
    }
    pub fn get(&self) -> Option<&T> {
        Option::as_ref(&*self.0.as_ptr())
    }
    pub fn get_mut(&mut self) -> Option<&mut T> {
        self.0.get_mut().as_mut()
    }
    pub fn set(&self, value: T) -> Result<(), T> {
        if self.get().is_some() {
            return Err(value);
        }
        *self.0.as_ptr() = Some(value);
        Ok(())
    }
    pub fn get_or_init<F: FnOnce() -> T>(&self, f: F) -> &T {
        if self.get().is_none() {
            assert!(self.set(f()).is_ok());
        }
        self.get().unwrap()
    }
    pub fn take(&mut self) -> Option<T> {
        mem::take(self.0.get_mut())
    }
    pub fn into_inner(self) -> Option<T> {
        self.0.into_inner()
    }
}

impl<T> Default for OnceCell<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> Input for OnceCell<T> {
    type Raw = Option<T>;
    fn from_raw(raw: Option<T>) -> Self {
        OnceCell(RefCell::new(raw))
    }
}

impl<T> Output for OnceCell<T> {
    type Shown = Option<T>;
    fn shown(&self) -> &Option<T> {
        &*self.0.as_ptr()
    }
}

pub struct LazyCell<T, F = fn() -> T>(OnceCell<T>, Cell<Option<F>>);

#[unread(get, get_mut, force_mut)]
impl<T, F: FnOnce() -> T> LazyCell<T, F> {
    pub fn new(f: F) -> Self {
        LazyCell(OnceCell::new(), Cell::new(Some(f)))
    }
    pub fn force(this: &Self) -> &T {
        this.0.get_or_init(|| this.1.take().unwrap()())
    }
}

impl<T, F: FnOnce() -> T> Deref for LazyCell<T, F> {
    type Target = T;
    fn deref(&self) -> &T {
        Self::force(self)
    }
}
