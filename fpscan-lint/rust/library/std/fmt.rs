//! Formatting. It makes no text here and never fails, so the traits' methods have defaults and
//! the library's impls are empty.

use crate::intrinsics::opaque;

pub type Result = crate::result::Result<(), Error>;

#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub struct Error;

#[derive(Clone, Copy)]
pub struct Arguments<'a>(&'a str);

pub fn format(_arguments: Arguments<'_>) -> String {
    opaque()
}

pub trait Write {
    fn write_str(&mut self, text: &str) -> Result;
    fn write_char(&mut self, _character: char) -> Result {
        Ok(())
    }
    fn write_fmt(&mut self, _arguments: Arguments<'_>) -> Result {
        Ok(())
    }
}

impl<W: Write + ?Sized> Write for &mut W {
    fn write_str(&mut self, text: &str) -> Result {
        W::write_str(&mut **self, text)
    }
}

pub struct Formatter<'a>(&'a str);

#[unread(
    flags,
    fill,
    align,
    sign_minus,
    sign_aware_zero_pad,
    debug_set,
    debug_map
)]
impl<'a> Formatter<'a> {
    pub fn write_str(&mut self, _text: &str) -> Result {
        Ok(())
    }
    pub fn write_fmt(&mut self, _arguments: Arguments<'_>) -> Result {
        Ok(())
    }
    pub fn pad(&mut self, _text: &str) -> Result {
        Ok(())
    }
    pub fn pad_integral(&mut self, _is_nonnegative: bool, _prefix: &str, _digits: &str) -> Result {
        Ok(())
    }
    pub fn width(&self) -> Option<usize>;
    pub fn precision(&self) -> Option<usize>;
    pub fn alternate(&self) -> bool;
    pub fn sign_plus(&self) -> bool;
    pub fn debug_struct<'b>(&'b mut self, _name: &str) -> DebugStruct<'b, 'a> {
        opaque()
    }
    pub fn debug_tuple<'b>(&'b mut self, _name: &str) -> DebugTuple<'b, 'a> {
        opaque()
    }
    pub fn debug_list<'b>(&'b mut self) -> DebugList<'b, 'a> {
        opaque()
    }
}

impl Write for Formatter<'_> {
    fn write_str(&mut self, _: &str) -> Result {
        Ok(())
    }
}

pub struct DebugStruct<'a, 'b>(&'a &'b str);

impl DebugStruct<'_, '_> {
    pub fn field(&mut self, _name: &str, _value: &dyn Debug) -> &mut Self {
        self
    }
    pub fn finish(&mut self) -> Result {
        Ok(())
    }
    pub fn finish_non_exhaustive(&mut self) -> Result {
        Ok(())
    }
}

pub struct DebugTuple<'a, 'b>(&'a &'b str);

impl DebugTuple<'_, '_> {
    pub fn field(&mut self, _value: &dyn Debug) -> &mut Self {
        self
    }
    pub fn finish(&mut self) -> Result {
        Ok(())
    }
}

pub struct DebugList<'a, 'b>(&'a &'b str);

impl DebugList<'_, '_> {
    pub fn entry(&mut self, _value: &dyn Debug) -> &mut Self {
        self
    }
    pub fn entries<D: Debug, I: IntoIterator<Item = D>>(&mut self, items: I) -> &mut Self {
        for _ in items {}
        self
    }
    pub fn finish(&mut self) -> Result {
        Ok(())
    }
}

/// Declares a trait, and implements it for references, the integers and the other types listed.
macro_rules! format_traits {
    ($($Trait:ident: $($t:ty),*;)*) => {$(
        pub trait $Trait {
            fn fmt(&self, _formatter: &mut Formatter<'_>) -> Result { Ok(()) }
        }
        impl<T: ?Sized + $Trait> $Trait for &T {}
        impl<T: ?Sized + $Trait> $Trait for &mut T {}
        empty_impls!($Trait: i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize $(, $t)*);
    )*};
}

format_traits! {
    Debug: f32, f64, bool, char, str, String, Arguments<'_>;
    Display: f32, f64, bool, char, str, String, Arguments<'_>;
    LowerExp: f32, f64;
    UpperExp: f32, f64;
    Binary: ;
    Octal: ;
    LowerHex: ;
    UpperHex: ;
}

pub trait Pointer {
    fn fmt(&self, _formatter: &mut Formatter<'_>) -> Result {
        Ok(())
    }
}

impl<T: Debug> Debug for [T] {}
impl<T: Debug, const N: usize> Debug for [T; N] {}
impl<T: Debug> Debug for Vec<T> {}
