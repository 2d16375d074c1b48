//! From a file's bytes to its text, and back.

use super::Language;

const MARK: &str = "\u{feff}";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Charset {
    Utf8,
    Utf16 { big_endian: bool },
    Latin1,
}

/// How a file is stored.
#[derive(Clone, Copy, Debug)]
pub struct Encoding {
    pub charset: Charset,
    /// The byte-order mark that it starts with; empty if it has none.
    pub mark: &'static [u8],
}

/// The text and its encoding, or why there is none. Rust is UTF-8 alone, as rustc demands.
pub fn decode(mut bytes: Vec<u8>, language: Language) -> Result<(String, Encoding), String> {
    let utf16 = |big_endian| Charset::Utf16 { big_endian };
    let (charset, mark): (_, &'static [u8]) = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => return Err("it is UTF-32".into()),
        [0xef, 0xbb, 0xbf, ..] => (Charset::Utf8, MARK.as_bytes()),
        [0xff, 0xfe, ..] => (utf16(false), b"\xff\xfe"),
        [0xfe, 0xff, ..] => (utf16(true), b"\xfe\xff"),
        // A program starts with an ASCII character, which has a zero byte in UTF-16.
        [1..=255, 0, ..] => (utf16(false), b""),
        [0, 1..=255, ..] => (utf16(true), b""),
        _ => (Charset::Utf8, b""),
    };
    bytes.drain(..mark.len());
    let (text, charset) = match (charset, language) {
        (Charset::Utf16 { .. }, Language::Rust) => {
            return Err("it is UTF-16, and Rust source must be UTF-8".into());
        }
        (Charset::Utf16 { big_endian }, _) => {
            let text = from_utf16(&bytes, big_endian).ok_or("it is not valid UTF-16")?;
            (text, charset)
        }
        _ => match String::from_utf8(bytes) {
            Ok(text) => (text, charset),
            Err(error) if language == Language::Rust => {
                let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
                let line = valid.split(|&byte| byte == b'\n').count();
                return Err(format!(
                    "line {line} is not UTF-8, which Rust source must be"
                ));
            }
            Err(error) => {
                let text = error.into_bytes().into_iter().map(char::from).collect();
                (text, Charset::Latin1)
            }
        },
    };
    Ok((text, Encoding { charset, mark }))
}

fn from_utf16(bytes: &[u8], big_endian: bool) -> Option<String> {
    let (pairs, []) = bytes.as_chunks::<2>() else {
        return None;
    };
    let unit = if big_endian {
        u16::from_be_bytes
    } else {
        u16::from_le_bytes
    };
    char::decode_utf16(pairs.iter().copied().map(unit))
        .map(Result::ok)
        .collect()
}

impl Encoding {
    pub fn encode(self, text: &str) -> Option<Vec<u8>> {
        let body: Vec<u8> = match self.charset {
            Charset::Utf8 => text.into(),
            Charset::Utf16 { big_endian } => {
                let pair = if big_endian {
                    u16::to_be_bytes
                } else {
                    u16::to_le_bytes
                };
                text.encode_utf16().flat_map(pair).collect()
            }
            Charset::Latin1 => text
                .chars()
                .map(|c| c.try_into().ok())
                .collect::<Option<_>>()?,
        };
        Some([self.mark, &body].concat())
    }
}
