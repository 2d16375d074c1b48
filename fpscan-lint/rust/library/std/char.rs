//! Characters, as the numbers that they are.

use crate::intrinsics::transmute;

pub const MAX: char = '\u{10ffff}';

pub fn from_u32(code: u32) -> Option<char> {
    char::from_u32(code)
}

pub fn from_u32_unchecked(code: u32) -> char {
    transmute(code)
}

pub fn from_digit(digit: u32, radix: u32) -> Option<char> {
    char::from_digit(digit, radix)
}

#[unread(
    MAX_LEN_UTF8,
    MAX_LEN_UTF16,
    REPLACEMENT_CHARACTER,
    UNICODE_VERSION,
    decode_utf16,
    escape_unicode,
    escape_debug,
    escape_default,
    len_utf8,
    len_utf16,
    encode_utf8,
    encode_utf16,
    is_alphabetic,
    is_lowercase,
    is_uppercase,
    is_whitespace,
    is_alphanumeric,
    is_control,
    is_numeric,
    to_lowercase,
    to_uppercase,
    to_ascii_uppercase,
    to_ascii_lowercase,
    eq_ignore_ascii_case,
    make_ascii_uppercase,
    make_ascii_lowercase,
    is_ascii_alphanumeric,
    is_ascii_hexdigit,
    is_ascii_punctuation,
    is_ascii_graphic,
    is_ascii_whitespace,
    is_ascii_control
)]
impl char {
    pub const MIN: char = '\0';
    pub const MAX: char = '\u{10ffff}';

    pub fn from_u32(code: u32) -> Option<char> {
        if code < 0xd800 || (0xe000 <= code && code <= 0x10_ffff) {
            Some(transmute(code))
        } else {
            None
        }
    }
    pub fn from_u32_unchecked(code: u32) -> char {
        transmute(code)
    }
    pub fn from_digit(digit: u32, radix: u32) -> Option<char> {
        assert!(radix <= 36);
        if digit >= radix {
            None
        } else if digit < 10 {
            Some((b'0' + digit as u8) as char)
        } else {
            Some((b'a' - 10 + digit as u8) as char)
        }
    }
    pub fn to_digit(self, radix: u32) -> Option<u32> {
        assert!(2 <= radix && radix <= 36);
        let digit = match self {
            '0'..='9' => self as u32 - '0' as u32,
            'a'..='z' => self as u32 - 'a' as u32 + 10,
            'A'..='Z' => self as u32 - 'A' as u32 + 10,
            _ => return None,
        };
        if digit < radix { Some(digit) } else { None }
    }
    pub fn is_digit(self, radix: u32) -> bool {
        self.to_digit(radix).is_some()
    }
    pub fn is_ascii(&self) -> bool {
        (*self as u32) < 128
    }
    pub fn is_ascii_digit(&self) -> bool {
        matches!(*self, '0'..='9')
    }
    pub fn is_ascii_lowercase(&self) -> bool {
        matches!(*self, 'a'..='z')
    }
    pub fn is_ascii_uppercase(&self) -> bool {
        matches!(*self, 'A'..='Z')
    }
    pub fn is_ascii_alphabetic(&self) -> bool {
        matches!(*self, 'a'..='z' | 'A'..='Z')
    }
}
