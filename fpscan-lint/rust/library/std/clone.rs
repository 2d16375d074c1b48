//! `Clone`, and its impls for scalars and pointers, which are also `Copy`.

pub trait Clone: Sized {
    fn clone(&self) -> Self;
    fn clone_from(&mut self, source: &Self) {
        *self = Self::clone(source)
    }
}

macro_rules! copy_scalars {
    ($($t:ty)*) => {$(
        impl Clone for $t {
            fn clone(&self) -> Self { *self }
        }
        impl Copy for $t {}
    )*};
}

copy_scalars!(bool char f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

macro_rules! copy_pointers {
    ($($t:ty),*) => {$(
        impl<T: ?Sized> Clone for $t {
            fn clone(&self) -> Self { *self }
        }
        impl<T: ?Sized> Copy for $t {}
    )*};
}

copy_pointers!(
    &T,
    *const T,
    *mut T,
    crate::ptr::NonNull<T>,
    crate::marker::PhantomData<T>
);
