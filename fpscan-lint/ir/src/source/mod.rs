//! Source files, places in them, and errors at those places.

mod encoding;
mod file;

pub use file::Position;

use std::ops::Range;
use std::path::{Path, PathBuf};

use file::File;

/// One file of a [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(#[doc(hidden)] pub u32);

/// A range of bytes in a file's decoded text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: FileId, range: Range<usize>) -> Self {
        Self {
            file,
            start: range.start as u32,
            end: range.end as u32,
        }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn contains(self, other: Self) -> bool {
        self.file == other.file && self.start <= other.start && other.end <= self.end
    }
}

/// Input that cannot be read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    #[doc(hidden)]
    pub message: String,
    #[doc(hidden)]
    pub span: Option<Span>,
    #[doc(hidden)]
    pub help: Option<String>,
    /// What it is about, if it has no span.
    #[doc(hidden)]
    pub topic: Option<Box<Topic>>,
}

/// Something outside the sources that were read, from which the command finds an error's place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Topic {
    /// A file that cannot be read.
    File(PathBuf),
    /// An entry in a manifest's table of ranges.
    Ranges { origin: String, path: String },
}

impl Error {
    #[doc(hidden)]
    pub fn about(self, topic: Topic) -> Self {
        Self {
            topic: Some(Box::new(topic)),
            ..self
        }
    }

    #[doc(hidden)]
    pub fn at(span: Span, message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            span: Some(span),
            help: None,
            topic: None,
        }
    }

    /// An error that has no place in a file.
    pub fn new(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            span: None,
            help: None,
            topic: None,
        }
    }

    /// The file that it points into, if any.
    pub fn file(&self) -> Option<FileId> {
        self.span.map(|span| span.file)
    }

    /// Adds what to do about it.
    pub fn with_help(self, help: impl Into<String>) -> Self {
        Self {
            help: Some(help.into()),
            ..self
        }
    }
}

/// The language of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    Rust,
    FpCore,
}

impl std::fmt::Display for Error {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// The text of every file that a run has read.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<File>,
    /// Those of dependencies, which are not the user's to mend.
    foreign: std::collections::BTreeSet<FileId>,
}

impl Sources {
    /// The size in bytes past which a file is refused. A reader need take only one byte more.
    pub const SIZE_LIMIT: usize = 32 << 20;

    /// Decodes and keeps a file. The text has no byte-order mark, and keeps its line ends.
    pub fn add(
        &mut self,
        path: &Path,
        bytes: Vec<u8>,
        language: Language,
    ) -> Result<FileId, Error> {
        let refuse = |cause: &str| {
            Error::new(format!("cannot read `{}`: {cause}", path.display()))
                .about(Topic::File(path.into()))
        };
        if bytes.len() > Self::SIZE_LIMIT {
            let limit = Self::SIZE_LIMIT >> 20;
            return Err(refuse(&format!("it is over the limit of {limit} MiB")));
        }
        let (text, encoding) = encoding::decode(bytes, language)
            .map_err(|cause| refuse(&cause).with_help("save the file as UTF-8"))?;
        self.files.push(File::new(path, text, encoding));
        Ok(FileId(self.files.len() as u32 - 1))
    }

    /// The text of a file in any encoding that an FPCore file may have, or why there is none.
    #[doc(hidden)]
    pub fn decode(bytes: Vec<u8>) -> Result<String, String> {
        encoding::decode(bytes, Language::FpCore).map(|it| it.0)
    }

    #[doc(hidden)]
    pub fn mark_foreign(&mut self, file: FileId) {
        self.foreign.insert(file);
    }

    #[doc(hidden)]
    pub fn is_foreign(&self, file: FileId) -> bool {
        self.foreign.contains(&file)
    }

    pub fn path(&self, file: FileId) -> &Path {
        &self.file(file).path
    }

    pub fn text(&self, file: FileId) -> &str {
        &self.file(file).text
    }

    /// The bytes of `text` in the encoding that `file` was read in, if that can hold it.
    pub fn encode(&self, file: FileId, text: &str) -> Option<Vec<u8>> {
        self.file(file).encoding.encode(text)
    }

    #[doc(hidden)]
    pub fn snippet(&self, span: Span) -> &str {
        self.text(span.file).get(span.range()).unwrap_or_default()
    }

    /// Where a span starts and where it ends.
    #[doc(hidden)]
    pub fn locate(&self, span: Span) -> (Position, Position) {
        let file = self.file(span.file);
        let end = span.end.max(span.start);
        (
            file.position(span.start as usize),
            file.position(end as usize),
        )
    }

    /// The whole lines that a span touches, less the last line end.
    #[doc(hidden)]
    pub fn lines_of(&self, span: Span) -> Span {
        Span::new(span.file, self.file(span.file).lines_of(span.range()))
    }

    fn file(&self, file: FileId) -> &File {
        &self.files[file.0 as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_places_and_its_own_bytes_back() {
        let text = format!(";{}\r\n\té (+ x y)", "é".repeat(300));
        let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(order).collect()
        };
        let marked = format!("\u{feff}{text}");
        for (bytes, first) in [
            (text.clone().into_bytes(), &b"("[..]),
            (marked.clone().into_bytes(), b"("),
            (text.chars().map(|c| c as u8).collect(), b"("),
            (utf16(&marked, u16::to_le_bytes), b"(\0"),
            (utf16(&marked, u16::to_be_bytes), b"\0("),
            (utf16(&text, u16::to_le_bytes), b"(\0"),
        ] {
            let mut sources = Sources::default();
            let file = sources
                .add(Path::new("f"), bytes.clone(), Language::FpCore)
                .unwrap();
            assert_eq!(sources.text(file), text);
            assert_eq!(sources.encode(file, &text).unwrap(), bytes);
            let (start, end) = sources.locate(Span::new(file, text.len() - 7..text.len()));
            assert_eq!((start.line, start.column, end.byte), (2, 4, bytes.len()));
            assert!(bytes[start.byte..].starts_with(first));
        }
    }

    #[test]
    fn refusals_name_their_cause() {
        for (bytes, cause) in [
            (b"\xff\xfef\0n\0".to_vec(), "UTF-16"),
            (b"\n// caf\xe9".to_vec(), "line 2"),
            (vec![b' '; Sources::SIZE_LIMIT + 1], "32 MiB"),
        ] {
            let refusal = Sources::default().add(Path::new("f"), bytes, Language::Rust);
            assert!(refusal.unwrap_err().message.contains(cause));
        }
    }
}
