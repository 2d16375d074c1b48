//! Changes to a text.

use std::ops::Range;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub range: Range<usize>,
    pub text: String,
}

impl Edit {
    pub fn new(range: Range<usize>, text: impl Into<String>) -> Self {
        let text = text.into();
        Self { range, text }
    }

    pub fn insert(at: usize, text: impl Into<String>) -> Self {
        Self::new(at..at, text)
    }
}

/// A part of `text` with edits that are in order and apart; `None` if they are not.
pub fn apply<'a>(
    text: &str,
    part: Range<usize>,
    edits: impl IntoIterator<Item = &'a Edit>,
) -> Option<String> {
    let (mut result, mut done) = (String::new(), part.start);
    for edit in edits {
        result += text.get(done..edit.range.start)?;
        result += &edit.text;
        done = edit.range.end;
    }
    Some(result + text.get(done..part.end)?)
}
