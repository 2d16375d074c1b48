//! `str`. Text is opaque: making it is harmless, and whatever is read out of it is unknown.

use crate::cmp::Ordering;
use crate::intrinsics::opaque;
use crate::num::{ParseFloatError, ParseIntError};

#[unread(
    from_utf8,
    from_utf8_mut,
    from_utf8_unchecked,
    from_utf8_unchecked_mut,
    is_char_boundary,
    floor_char_boundary,
    ceil_char_boundary,
    as_bytes_mut,
    as_ptr,
    as_mut_ptr,
    get,
    get_mut,
    get_unchecked,
    get_unchecked_mut,
    slice_unchecked,
    slice_mut_unchecked,
    split_at,
    split_at_mut,
    split_at_checked,
    split_at_mut_checked,
    char_indices,
    bytes,
    split_whitespace,
    split_ascii_whitespace,
    lines,
    lines_any,
    encode_utf16,
    contains,
    starts_with,
    ends_with,
    find,
    rfind,
    split,
    split_inclusive,
    rsplit,
    split_terminator,
    rsplit_terminator,
    splitn,
    rsplitn,
    split_once,
    rsplit_once,
    matches,
    rmatches,
    match_indices,
    rmatch_indices,
    trim_left,
    trim_right,
    trim_matches,
    trim_start_matches,
    strip_prefix,
    strip_suffix,
    trim_end_matches,
    trim_left_matches,
    trim_right_matches,
    is_ascii,
    eq_ignore_ascii_case,
    make_ascii_uppercase,
    make_ascii_lowercase,
    trim_ascii_start,
    trim_ascii_end,
    trim_ascii,
    escape_debug,
    escape_default,
    escape_unicode,
    into_boxed_bytes,
    replace,
    replacen,
    into_string,
    to_ascii_uppercase,
    to_ascii_lowercase
)]
impl str {
    pub fn len(&self) -> usize;
    pub fn is_empty(&self) -> bool;
    pub fn as_bytes(&self) -> &[u8];
    pub fn chars(&self) -> Chars<'_> {
        opaque()
    }
    pub fn parse<F: FromStr>(&self) -> Result<F, F::Err> {
        F::from_str(self)
    }
    pub fn trim(&self) -> &str {
        opaque()
    }
    pub fn trim_start(&self) -> &str {
        opaque()
    }
    pub fn trim_end(&self) -> &str {
        opaque()
    }
    pub fn to_lowercase(&self) -> String {
        opaque()
    }
    pub fn to_uppercase(&self) -> String {
        opaque()
    }
    pub fn repeat(&self, _n: usize) -> String {
        opaque()
    }
}

#[derive(Clone)]
pub struct Chars<'a>(&'a str);

impl Iterator for Chars<'_> {
    type Item = char;
    fn next(&mut self) -> Option<char>;
}

impl DoubleEndedIterator for Chars<'_> {
    fn next_back(&mut self) -> Option<char>;
}

pub trait FromStr: Sized {
    type Err;
    fn from_str(text: &str) -> Result<Self, Self::Err>;
}

macro_rules! parsed {
    ($Error:ident: $($t:ident)*) => {$(
        impl FromStr for $t {
            type Err = $Error;
            fn from_str(text: &str) -> Result<$t, $Error>;
        }
    )*};
}

parsed!(ParseIntError: i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);
parsed!(ParseFloatError: f32 f64);

impl PartialEq for str {
    fn eq(&self, other: &str) -> bool;
}

impl Eq for str {}

impl PartialOrd for str {
    fn partial_cmp(&self, other: &str) -> Option<Ordering>;
}

impl Ord for str {
    fn cmp(&self, other: &str) -> Ordering;
}

impl Default for &str {
    fn default() -> Self {
        ""
    }
}

impl AsRef<str> for str {
    fn as_ref(&self) -> &str {
        self
    }
}

impl AsRef<[u8]> for str {
    fn as_ref(&self) -> &[u8];
}
