//! The conversion traits, and the conversions between scalars.

use crate::num::TryFromIntError;

pub fn identity<T>(x: T) -> T {
    x
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Infallible {}

pub trait From<T>: Sized {
    fn from(value: T) -> Self;
}

pub trait Into<T>: Sized {
    fn into(self) -> T;
}

pub trait TryFrom<T>: Sized {
    type Error;
    fn try_from(value: T) -> Result<Self, Self::Error>;
}

pub trait TryInto<T>: Sized {
    type Error;
    fn try_into(self) -> Result<T, Self::Error>;
}

pub trait AsRef<T: ?Sized> {
    fn as_ref(&self) -> &T;
}

pub trait AsMut<T: ?Sized> {
    fn as_mut(&mut self) -> &mut T;
}

impl<T> From<T> for T {
    fn from(value: T) -> T {
        value
    }
}

impl<T, U: From<T>> Into<U> for T {
    fn into(self) -> U {
        U::from(self)
    }
}

impl<T, U: Into<T>> TryFrom<U> for T {
    type Error = Infallible;
    fn try_from(value: U) -> Result<T, Infallible> {
        Ok(U::into(value))
    }
}

impl<T, U: TryFrom<T>> TryInto<U> for T {
    type Error = U::Error;
    fn try_into(self) -> Result<U, U::Error> {
        U::try_from(self)
    }
}

impl<T: ?Sized + AsRef<U>, U: ?Sized> AsRef<U> for &T {
    fn as_ref(&self) -> &U {
        T::as_ref(*self)
    }
}

impl<T: ?Sized + AsRef<U>, U: ?Sized> AsRef<U> for &mut T {
    fn as_ref(&self) -> &U {
        T::as_ref(&**self)
    }
}

impl<T: ?Sized + AsMut<U>, U: ?Sized> AsMut<U> for &mut T {
    fn as_mut(&mut self) -> &mut U {
        T::as_mut(&mut **self)
    }
}

macro_rules! lossless {
    ($($from:ident => $($to:ident)*;)*) => {$($(
        impl From<$from> for $to {
            fn from(value: $from) -> $to { value as $to }
        }
    )*)*};
}

#[on_demand(From)]
mod widening {
    use super::*;

    lossless! {
        bool => u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize;
        char => u32 u64 u128;
        u8 => u16 u32 u64 u128 usize i16 i32 i64 i128 isize f32 f64 char;
        u16 => u32 u64 u128 usize i32 i64 i128 f32 f64;
        u32 => u64 u128 i64 i128 f64;
        u64 => u128 i128;
        i8 => i16 i32 i64 i128 isize f32 f64;
        i16 => i32 i64 i128 isize f32 f64;
        i32 => i64 i128 f64;
        i64 => i128;
        f32 => f64;
    }
}

impl From<bool> for f32 {
    fn from(value: bool) -> f32 {
        value as u8 as f32
    }
}

impl From<bool> for f64 {
    fn from(value: bool) -> f64 {
        value as u8 as f64
    }
}

macro_rules! fallible {
    ($($from:ident => $($to:ident)*;)*) => {$($(
        impl TryFrom<$from> for $to {
            type Error = TryFromIntError;
            fn try_from(value: $from) -> Result<$to, TryFromIntError> {
                let wide = value as i128;
                if wide >= $to::MIN as i128 && ($to::BITS == 128 || wide <= $to::MAX as i128) {
                    Ok(value as $to)
                } else {
                    Err(TryFromIntError(()))
                }
            }
        }
    )*)*};
}

#[on_demand(TryFrom)]
mod narrowing {
    use super::*;

    fallible! {
        u8 => i8;
        u16 => u8 i8 i16 isize;
        u32 => u8 u16 usize i8 i16 i32 isize;
        u64 => u8 u16 u32 usize i8 i16 i32 i64 isize;
        u128 => u8 u16 u32 u64 usize i8 i16 i32 i64 i128 isize;
        usize => u8 u16 u32 u64 u128 i8 i16 i32 i64 i128 isize;
        i8 => u8 u16 u32 u64 u128 usize;
        i16 => u8 u16 u32 u64 u128 usize i8;
        i32 => u8 u16 u32 u64 u128 usize i8 i16 isize;
        i64 => u8 u16 u32 u64 u128 usize i8 i16 i32 isize;
        i128 => u8 u16 u32 u64 u128 usize i8 i16 i32 i64 isize;
        isize => u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128;
    }
}
