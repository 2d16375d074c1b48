//! S-expressions, with their places.

use fpscan_ir::{Error, FileId, Span};

/// The deepest nesting that is read: twice that of a sum of 10,000 terms.
pub const MAX_DEPTH: usize = 20_000;

#[derive(Debug)]
pub struct Node<'a> {
    /// A list's span takes in its brackets, and a string's its quotes.
    pub span: Span,
    pub form: Form<'a>,
}

#[derive(Debug)]
pub enum Form<'a> {
    /// A symbol or a number.
    Atom(&'a str),
    /// What lies between a string's quotes, escapes included.
    Text(&'a str),
    List(Vec<Node<'a>>),
}

impl<'a> Node<'a> {
    pub fn atom(&self) -> Option<&'a str> {
        match self.form {
            Form::Atom(text) => Some(text),
            _ => None,
        }
    }

    pub fn list(&self) -> Option<&[Self]> {
        match &self.form {
            Form::List(items) => Some(items),
            _ => None,
        }
    }

    /// The head and the operands of a list that starts with an atom.
    pub fn call(&self) -> Option<(&'a str, &[Self])> {
        let (head, operands) = self.list()?.split_first()?;
        Some((head.atom()?, operands))
    }
}

/// The top-level forms. After an error, reading goes on at the next line that starts a program.
pub fn parse(text: &str, file: FileId) -> (Vec<Node<'_>>, Vec<Error>) {
    let mut reader = Reader { text, file, at: 0 };
    let (mut forms, mut errors) = (Vec::new(), Vec::new());
    while reader.peek().is_some() {
        match reader.form().transpose() {
            None => {}
            Some(Ok(form)) if form.list().is_some() => forms.push(form),
            Some(failed) => {
                let stray = |form: Node| Error::at(form.span, "expected `(FPCore`");
                errors.push(failed.map_or_else(|error| error, stray));
                while reader.at < text.len() && !reader.is_at_program() {
                    reader.at += 1;
                }
            }
        }
    }
    (forms, errors)
}

/// The one form that is at `span`.
pub fn parse_at(text: &str, span: Span) -> Option<Node<'_>> {
    let (text, file, at) = (text.get(..span.range().end)?, span.file, span.range().start);
    Reader { text, file, at }.form().ok()?
}

/// The length of the `#| … |#` that a text starts with, if that is closed. They nest.
fn block_comment(text: &str) -> Option<usize> {
    let (mut depth, mut at) = (0_usize, 0);
    loop {
        (depth, at) = match text.as_bytes().get(at..at + 2)? {
            b"#|" => (depth + 1, at + 2),
            b"|#" if depth == 1 => return Some(at + 2),
            b"|#" => (depth - 1, at + 2),
            _ => (depth, at + 1),
        };
    }
}

struct Reader<'a> {
    text: &'a str,
    file: FileId,
    at: usize,
}

impl<'a> Reader<'a> {
    /// The next character that is neither space nor comment.
    fn peek(&mut self) -> Option<char> {
        loop {
            let rest = self.text[self.at..].trim_start();
            self.at = self.text.len() - rest.len();
            self.at += match rest.as_bytes() {
                [b';', ..] => rest.find(['\n', '\r']).unwrap_or(rest.len()),
                [b'#', b'|', ..] if let Some(length) = block_comment(rest) => length,
                _ => return rest.chars().next(),
            };
        }
    }

    fn is_at_program(&self) -> bool {
        let (before, rest) = self.text.as_bytes().split_at(self.at);
        matches!(before.last(), Some(b'\n' | b'\r'))
            && matches!(rest, [b'(' | b'[', word @ ..] if word.starts_with(b"FPCore"))
    }

    fn error(&self, at: usize, message: impl Into<String>) -> Error {
        Error::at(Span::new(self.file, at..at + 1), message)
    }

    /// Reads one form, without recursion: no text can overflow the stack. `None` if `#;` comments it out.
    fn form(&mut self) -> Result<Option<Node<'a>>, Error> {
        // Each `#;` that waits for its form: how deep it is, and where.
        let mut comments: Vec<(usize, usize)> = Vec::new();
        let mut open: Vec<(usize, char, Vec<Node>)> = Vec::new();
        loop {
            let next = self.peek();
            if let Some((start, ..)) = open.last()
                && (next.is_none() || self.is_at_program())
            {
                return Err(self.error(*start, "this bracket is never closed"));
            }
            let mut start = self.at;
            let comment = comments.last().filter(|it| it.0 == open.len());
            let form = match next {
                None | Some(')' | ']') if let Some((_, at)) = comment => {
                    return Err(self.error(*at, "expected a form after `#;`"));
                }
                Some('#') if self.text[start..].starts_with("#;") => {
                    self.at += 2;
                    comments.push((open.len(), start));
                    continue;
                }
                Some('#') if self.text[start..].starts_with("#|") => {
                    self.at += 2;
                    return Err(self.error(start, "this comment is never closed"));
                }
                Some(bracket @ ('(' | '[')) => {
                    self.at += 1;
                    if open.len() == MAX_DEPTH {
                        let message = format!("brackets nest more than {MAX_DEPTH} deep");
                        return Err(self.error(start, message));
                    }
                    open.push((start, if bracket == '(' { ')' } else { ']' }, Vec::new()));
                    continue;
                }
                Some(bracket @ (')' | ']')) => {
                    self.at += 1;
                    let Some((opened, closer, items)) = open.pop() else {
                        return Err(self.error(start, format!("this `{bracket}` closes nothing")));
                    };
                    if closer != bracket {
                        let message = format!("expected `{closer}`, found `{bracket}`");
                        return Err(self.error(start, message));
                    }
                    start = opened;
                    Form::List(items)
                }
                Some('"') => self.string()?,
                _ => self.atom(),
            };
            let node = Node {
                span: Span::new(self.file, start..self.at),
                form,
            };
            let is_kept = comments.pop_if(|it| it.0 == open.len()).is_none();
            match open.last_mut() {
                Some((.., items)) => items.extend(is_kept.then_some(node)),
                None if comments.is_empty() => return Ok(is_kept.then_some(node)),
                None => {}
            }
        }
    }

    fn string(&mut self) -> Result<Form<'a>, Error> {
        self.at += 1;
        let rest = &self.text[self.at..];
        let mut escaped = false;
        let end = rest.bytes().position(|byte| {
            let closes = byte == b'"' && !escaped;
            escaped = byte == b'\\' && !escaped;
            closes
        });
        let end = end.ok_or_else(|| self.error(self.at - 1, "this string is never closed"))?;
        self.at += end + 1;
        Ok(Form::Text(&rest[..end]))
    }

    fn atom(&mut self) -> Form<'a> {
        let rest = &self.text[self.at..];
        let end = rest.find(|c: char| c.is_whitespace() || "()[]\";".contains(c));
        let atom = &rest[..end.unwrap_or(rest.len())];
        self.at += atom.len();
        Form::Atom(atom)
    }
}
