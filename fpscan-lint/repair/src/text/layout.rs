//! White space, parentheses and comments around new code.

use std::ops::Range;

use fpscan_ir::outline::Binds;

use super::{Edit, Sheet};

/// rustfmt's limit on the length of a line, and its step of indentation.
pub const WIDTH: usize = 100;
pub const STEP: &str = "    ";

/// `text` with all lines but the first indented.
pub fn hanging(text: &str, indent: &str) -> String {
    text.replace('\n', &format!("\n{indent}"))
}

/// A Rust expression on several lines, broken before its loosest operators, if it is longer than `room`.
pub fn wrapped(code: &str, room: usize) -> String {
    if code.len() <= room || code.contains('\n') {
        return code.into();
    }
    let mut depth = 0;
    let outermost = Vec::from_iter(code.char_indices().filter_map(|(at, c)| {
        depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
        (depth == 0).then_some(at)
    }));
    let breaks = |operators: [&str; 2]| {
        Vec::from_iter(
            outermost
                .iter()
                .copied()
                .filter(|at| operators.iter().any(|it| code[*at..].starts_with(it))),
        )
    };
    let mut text = code.to_owned();
    let loosest = [[" + ", " - "], [" * ", " / "]]
        .into_iter()
        .map(breaks)
        .find(|it| !it.is_empty());
    for at in loosest.into_iter().flatten().rev() {
        text.replace_range(at..=at, &format!("\n{STEP}"));
    }
    text
}

impl Sheet<'_> {
    fn line_start(&self, at: usize) -> usize {
        self.text[..at].rfind('\n').map_or(0, |it| it + 1)
    }

    pub(super) fn column(&self, at: usize) -> usize {
        self.text[self.line_start(at)..at].chars().count()
    }

    /// That of the line around `at`.
    pub(super) fn indent(&self, at: usize) -> &str {
        let line = &self.text[self.line_start(at)..];
        &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
    }

    /// New lines of code as they are written at `at`: with the file's line ends and indentation.
    pub fn laid_out(&self, code: &str, at: usize) -> String {
        let line = self.text[at..]
            .split_inclusive('\n')
            .next()
            .filter(|it| it.ends_with('\n'));
        let end = if line
            .unwrap_or(&self.text[..self.line_start(at)])
            .ends_with("\r\n")
        {
            "\r\n"
        } else {
            "\n"
        };
        let indent = if self.is_rust() {
            self.indent(at).into()
        } else {
            " ".repeat(self.column(at))
        };
        let code = if indent.starts_with('\t') {
            code.replace(STEP, "\t")
        } else {
            code.into()
        };
        code.replace("\r\n", "\n")
            .replace('\n', &format!("{end}{indent}"))
    }

    /// A statement, put before the one at `at`.
    pub fn before(&self, at: usize, statement: &str) -> Edit {
        Edit::insert(at, self.laid_out(&format!("{statement}\n"), at))
    }

    /// How tightly a Rust expression in the place of `range` must bind.
    pub fn place(&self, range: &Range<usize>) -> Binds {
        let (before, after) = (
            self.text[..range.start].trim_end(),
            self.text[range.end..].trim_start(),
        );
        let follows_operand = before.strip_suffix(['-', '*', '/', '%']).is_some_and(|it| {
            it.trim_end()
                .ends_with(|c: char| c.is_alphanumeric() || "_)]}.?".contains(c))
                && !it.trim_end().ends_with("return")
        });
        let on_left = match before.chars().next_back() {
            _ if before.ends_with("=>") || before.ends_with("&&") || before.ends_with("*/") => {
                Binds::Loosely
            }
            _ if self.text[self.line_start(before.len())..before.len()].contains("//") => {
                Binds::Loosely
            }
            Some('-') if follows_operand => Binds::Product,
            Some('*' | '/' | '%') if follows_operand => Binds::Cast,
            Some('-' | '*' | '&' | '!') => Binds::Prefix,
            Some('+') => Binds::Product,
            _ => Binds::Loosely,
        };
        let on_right = match after.chars().next() {
            _ if after.starts_with("//") || after.starts_with("/*") || after.starts_with("..") => {
                Binds::Loosely
            }
            _ if after.starts_with("as ") => Binds::Cast,
            // After a cast, it would start the type's arguments.
            Some('<') => Binds::Prefix,
            Some('.' | '?') => Binds::Atom,
            Some('*' | '/' | '%') => Binds::Product,
            Some('+' | '-' | '>') => Binds::Sum,
            _ => Binds::Loosely,
        };
        on_left.max(on_right)
    }

    /// A range with the white space after it, so that what follows takes its place.
    pub(super) fn with_its_space(&self, range: &Range<usize>) -> Range<usize> {
        range.start..self.text.len() - self.text[range.end..].trim_start().len()
    }

    /// Puts the comments of the text that an edit replaces before its new text.
    pub(super) fn keep_comments(&self, edit: &mut Edit) {
        let mut kept = String::new();
        for comment in self
            .comments(edit.range.clone())
            .into_iter()
            .map(|it| &self.text[it])
        {
            if !edit.text.contains(comment) {
                kept += comment;
                kept += &self.laid_out(
                    if comment.starts_with("/*") { " " } else { "\n" },
                    edit.range.start,
                );
            }
        }
        // A comment straight after `/` would take the operator in.
        if !kept.is_empty() && self.text[..edit.range.start].ends_with('/') {
            kept.insert(0, ' ');
        }
        edit.text.insert_str(0, &kept);
    }

    pub(super) fn comments(&self, within: Range<usize>) -> Vec<Range<usize>> {
        let (line_mark, mut at, mut found) = (
            if self.is_rust() { "//" } else { ";" },
            within.start,
            Vec::new(),
        );
        while let rest = &self.text[at..within.end]
            && let Some(first) = rest.chars().next()
        {
            let comment = match rest.starts_with(line_mark) {
                true => Some(rest.find(['\r', '\n']).unwrap_or(rest.len())),
                false => (self.is_rust() && rest.starts_with("/*"))
                    .then(|| block_comment(rest.as_bytes())),
            };
            found.extend(comment.map(|length| at..at + length));
            at += comment.unwrap_or(first.len_utf8());
        }
        found
    }
}

/// The length of the comment that starts a text. Comments nest.
fn block_comment(text: &[u8]) -> usize {
    let (mut depth, mut at) = (1, 2);
    while depth > 0 && at < text.len() {
        let change =
            i32::from(text[at..].starts_with(b"/*")) - i32::from(text[at..].starts_with(b"*/"));
        depth += change;
        at += if change == 0 { 1 } else { 2 };
    }
    at
}
