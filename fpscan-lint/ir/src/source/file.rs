//! One decoded file, indexed by line and by character.

use std::ops::Range;
use std::path::{Path, PathBuf};

use super::encoding::{Charset, Encoding};

/// Bytes between two running counts, so that a place in a very long line is found as fast as any.
const STRIDE: usize = 256;

/// A place in a file as it is on disk. Lines and columns count from 1; a column is a character.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub byte: usize,
    pub line: usize,
    pub column: usize,
}

#[derive(Clone, Debug)]
pub struct File {
    pub path: PathBuf,
    pub text: String,
    pub encoding: Encoding,
    line_starts: Vec<usize>,
    /// The count before each multiple of [`STRIDE`].
    counts: Vec<Count>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Count {
    characters: usize,
    /// Those of four bytes, which take two units in UTF-16.
    wide: usize,
}

impl Count {
    fn after(self, utf8: &[u8]) -> Self {
        Self {
            characters: self.characters + utf8.iter().filter(|&&b| b & 0xc0 != 0x80).count(),
            wide: self.wide + utf8.iter().filter(|&&b| b >= 0xf0).count(),
        }
    }
}

impl File {
    pub fn new(path: &Path, text: String, encoding: Encoding) -> Self {
        let later_lines = text.match_indices('\n').map(|(at, _)| at + 1);
        let mut counts = vec![Count::default()];
        for chunk in text.as_bytes().chunks(STRIDE) {
            counts.push(counts[counts.len() - 1].after(chunk));
        }
        Self {
            path: path.to_owned(),
            line_starts: std::iter::once(0).chain(later_lines).collect(),
            text,
            encoding,
            counts,
        }
    }

    pub fn position(&self, offset: usize) -> Position {
        let offset = self.text.floor_char_boundary(offset);
        let (line, count) = (self.line(offset), self.count(offset));
        let stored = match self.encoding.charset {
            Charset::Utf8 => offset,
            Charset::Utf16 { .. } => 2 * (count.characters + count.wide),
            Charset::Latin1 => count.characters,
        };
        Position {
            byte: self.encoding.mark.len() + stored,
            line,
            column: count.characters - self.count(self.line_starts[line - 1]).characters + 1,
        }
    }

    pub fn lines_of(&self, range: Range<usize>) -> Range<usize> {
        let start = self.line_starts[self.line(range.start) - 1];
        let next = self.line_starts.get(self.line(range.end.max(range.start)));
        let lines = &self.text[start..next.map_or(self.text.len(), |next| next - 1)];
        start..start + lines.strip_suffix('\r').unwrap_or(lines).len()
    }

    fn line(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }

    fn count(&self, offset: usize) -> Count {
        let chunk = offset / STRIDE;
        self.counts[chunk].after(&self.text.as_bytes()[chunk * STRIDE..offset])
    }
}
