//! Inside a macro, tokens have no byte offsets. A [`Span`] there is a range of this table.

use std::collections::HashMap;

use fpscan_ir::{FileId, Span};
use proc_macro2::{Delimiter, Span as TokenSpan, TokenStream, TokenTree};

use crate::rust::attribute::Extent;

/// Every token and bracket, in order.
#[derive(Default)]
pub struct Places {
    tokens: Vec<(TokenSpan, String)>,
    /// The first and the last entry that a span covers, by [`identity`].
    ranges: HashMap<String, (usize, usize)>,
}

/// Spans cannot be compared on stable Rust, but they print differently.
fn identity(span: TokenSpan) -> String {
    format!("{span:?}")
}

impl Places {
    pub fn of(tokens: TokenStream) -> Self {
        let mut places = Self::default();
        places.add_all(tokens);
        places
    }

    fn add_all(&mut self, tokens: TokenStream) {
        for token in tokens {
            let TokenTree::Group(group) = &token else {
                self.add(token.span(), token.to_string());
                continue;
            };
            let (open, close) = match group.delimiter() {
                Delimiter::Parenthesis => ("(", ")"),
                Delimiter::Bracket => ("[", "]"),
                Delimiter::Brace => ("{", "}"),
                Delimiter::None => ("", ""),
            };
            let first = self.tokens.len();
            self.add(group.span_open(), open.into());
            self.add_all(group.stream());
            self.add(group.span_close(), close.into());
            (self.ranges).insert(identity(group.span()), (first, self.tokens.len() - 1));
        }
    }

    fn add(&mut self, span: TokenSpan, text: String) {
        let index = self.tokens.len();
        self.ranges.entry(identity(span)).or_insert((index, index));
        self.tokens.push((span, text));
    }

    pub fn locate(&self, first: TokenSpan, last: TokenSpan) -> Span {
        let find = |span| self.ranges.get(&identity(span));
        let range = match (find(first), find(last)) {
            (Some(first), Some(last)) => first.0..first.1.max(last.1) + 1,
            (Some(only), None) | (None, Some(only)) => only.0..only.1 + 1,
            (None, None) => 0..0,
        };
        Span::new(FileId::default(), range)
    }

    /// The tokens at the ends of `span`; the attribute itself for want of any.
    pub fn extent(&self, span: Option<Span>) -> Extent {
        let tokens = span.map_or(&[][..], |span| self.covered(span));
        let ends = tokens.first().zip(tokens.last());
        ends.map_or(TokenSpan::call_site().into(), |(first, last)| {
            Extent(first.0, last.0)
        })
    }

    /// The code, on one line, with a space wherever its tokens were apart.
    pub fn text(&self, span: Span) -> String {
        let (mut text, mut end) = (String::new(), None);
        for (span, token) in self.covered(span) {
            if end
                .replace(span.end())
                .is_some_and(|end| end != span.start())
            {
                text.push(' ');
            }
            text += token;
        }
        text
    }

    fn covered(&self, span: Span) -> &[(TokenSpan, String)] {
        self.tokens.get(span.range()).unwrap_or_default()
    }
}
