//! `String`. Text is opaque: making it is harmless, and whatever is read out of it is unknown.

use crate::borrow::{Borrow, Cow};
use crate::cmp::Ordering;
use crate::fmt::{self, Display};
use crate::intrinsics::opaque;
use crate::ops::{Add, AddAssign, Deref};
use crate::slice::{Concat, Join};

pub struct String(());

#[unread(
    from_utf8,
    from_utf8_lossy,
    from_utf16,
    from_utf16_lossy,
    into_raw_parts,
    from_raw_parts,
    from_utf8_unchecked,
    into_bytes,
    as_mut_str,
    extend_from_within,
    capacity,
    reserve_exact,
    try_reserve,
    try_reserve_exact,
    shrink_to_fit,
    shrink_to,
    as_bytes,
    truncate,
    pop,
    remove,
    retain,
    insert,
    insert_str,
    as_mut_vec,
    split_off,
    drain,
    replace_range,
    into_boxed_str,
    leak
)]
impl String {
    pub fn new() -> String {
        opaque()
    }
    pub fn with_capacity(_capacity: usize) -> String {
        opaque()
    }
    pub fn as_str(&self) -> &str {
        opaque()
    }
    pub fn push(&mut self, _character: char) {}
    pub fn push_str(&mut self, _text: &str) {}
    pub fn reserve(&mut self, _additional: usize) {}
    pub fn clear(&mut self) {}
    pub fn len(&self) -> usize;
    pub fn is_empty(&self) -> bool;
}

pub trait ToString {
    fn to_string(&self) -> String;
}

impl<T: Display + ?Sized> ToString for T {
    fn to_string(&self) -> String {
        opaque()
    }
}

impl Deref for String {
    type Target = str;
    fn deref(&self) -> &str {
        opaque()
    }
}

impl AsRef<str> for String {
    fn as_ref(&self) -> &str {
        opaque()
    }
}

impl AsRef<[u8]> for String {
    fn as_ref(&self) -> &[u8];
}

impl Borrow<str> for String {
    fn borrow(&self) -> &str {
        opaque()
    }
}

impl Clone for String {
    fn clone(&self) -> String {
        opaque()
    }
}

impl Default for String {
    fn default() -> String {
        opaque()
    }
}

impl Add<&str> for String {
    type Output = String;
    fn add(self, _: &str) -> String {
        self
    }
}

impl AddAssign<&str> for String {
    fn add_assign(&mut self, _: &str) {}
}

impl fmt::Write for String {
    fn write_str(&mut self, _: &str) -> fmt::Result {
        Ok(())
    }
}

impl Eq for String {}

impl PartialOrd for String {
    fn partial_cmp(&self, other: &String) -> Option<Ordering>;
}

impl Ord for String {
    fn cmp(&self, other: &String) -> Ordering;
}

impl<S: Borrow<str>> Concat<str> for [S] {
    type Output = String;
    fn concat(_: &[S]) -> String {
        opaque()
    }
}

impl<S: Borrow<str>> Join<&str> for [S] {
    type Output = String;
    fn join(_: &[S], _: &str) -> String {
        opaque()
    }
}

macro_rules! compared {
    ($($a:ty, $b:ty;)*) => {$(
        impl PartialEq<$b> for $a {
            fn eq(&self, other: &$b) -> bool;
        }
    )*};
}

compared! { String, String; String, str; String, &str; str, String; &str, String; }

macro_rules! converted {
    ($($to:ty: $($from:ty),*;)*) => {$($(
        impl From<$from> for $to {
            fn from(_: $from) -> Self { opaque() }
        }
    )*)*};
}

converted! {
    String: &str, &String, char, Box<str>, Cow<'_, str>;
    Box<str>: &str, String;
    Cow<'_, str>: &str, String;
}

/// The iterator still runs, since its closures may compute.
macro_rules! collected {
    ($($item:ty),*) => {$(
        impl<'a> FromIterator<$item> for String {
            fn from_iter<I: IntoIterator<Item = $item>>(items: I) -> String {
                items.into_iter().for_each(|_| {});
                opaque()
            }
        }
        impl<'a> Extend<$item> for String {
            fn extend<I: IntoIterator<Item = $item>>(&mut self, items: I) {
                items.into_iter().for_each(|_| {})
            }
        }
    )*};
}

collected!(char, &'a char, &'a str, String);
