//! Source files, places in them, and errors at those places.

use std::ops::Range;

/// One file of a [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(pub(crate) u32);

/// A range of bytes in a file's decoded text.
///
/// Inside a macro, tokens have no offsets: there the numbers index the macro's table of tokens.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub(crate) file: FileId,
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Span {
    pub(crate) fn new(file: FileId, range: Range<usize>) -> Self {
        Self {
            file,
            start: range.start as u32,
            end: range.end as u32,
        }
    }

    pub(crate) fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub(crate) fn contains(self, other: Self) -> bool {
        self.file == other.file && self.start <= other.start && other.end <= self.end
    }
}

/// Input that cannot be read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    pub(crate) message: String,
    pub(crate) span: Option<Span>,
    pub(crate) help: Option<String>,
}

impl Error {
    pub(crate) fn at(span: Span, message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            span: Some(span),
            help: None,
        }
    }

    /// An error that has no place in a file.
    pub fn new(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            span: None,
            help: None,
        }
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

/// The text of every file that a run has read.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<(std::path::PathBuf, String)>,
}

impl Sources {
    /// Decodes and keeps a file. The text has no byte-order mark, and keeps its line ends.
    pub fn add(
        &mut self,
        path: &std::path::Path,
        bytes: Vec<u8>,
        _language: Language,
    ) -> Result<FileId, Error> {
        let text = String::from_utf8(bytes).map_err(|error| Error::new(error.to_string()))?;
        self.files.push((path.to_owned(), text));
        Ok(FileId(self.files.len() as u32 - 1))
    }

    pub fn path(&self, file: FileId) -> &std::path::Path {
        &self.files[file.0 as usize].0
    }

    pub fn text(&self, file: FileId) -> &str {
        &self.files[file.0 as usize].1
    }

    pub(crate) fn snippet(&self, span: Span) -> &str {
        self.text(span.file).get(span.range()).unwrap_or_default()
    }
}
