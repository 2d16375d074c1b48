//! Inside a macro, tokens have no text and no byte offsets. This writes them out, and leads from a
//! [`Span`] of that text back to them.

use std::ops::Range;

use fpscan_attribute::Extent;
use fpscan_ir::Span;
use proc_macro2::{
    Delimiter, Group, Ident, LineColumn, Spacing, Span as TokenSpan, TokenStream, TokenTree,
};

#[derive(Default)]
pub struct Places {
    source: String,
    /// Every token and bracket, in order, with where it is in the source.
    tokens: Vec<(TokenSpan, Range<usize>)>,
}

/// Whether an expression that another macro put in has to be kept in one piece.
fn needs_parentheses(group: &Group) -> bool {
    use syn::Expr::*;
    let is_loose = |it| {
        matches!(
            it,
            Assign(_) | Binary(_) | Cast(_) | Closure(_) | Range(_) | Reference(_) | Unary(_)
        )
    };
    syn::parse2(group.stream()).is_ok_and(is_loose)
}

impl Places {
    pub fn of(tokens: TokenStream) -> Self {
        let mut places = Self::default();
        places.add_all(tokens);
        places
    }

    pub fn source(&self) -> &str {
        &self.source
    }

    fn add_all(&mut self, tokens: TokenStream) {
        for token in tokens {
            let TokenTree::Group(group) = &token else {
                // No text can say `$crate`, and the crate cannot be read anyway.
                self.add(token.span(), &token.to_string().replace("$crate", "crate"));
                if matches!(token, TokenTree::Punct(it) if it.spacing() == Spacing::Joint) {
                    self.source.pop();
                }
                continue;
            };
            let (open, close) = match group.delimiter() {
                Delimiter::Bracket => ("[", "]"),
                Delimiter::Brace => ("{", "}"),
                Delimiter::None if !needs_parentheses(group) => ("", ""),
                Delimiter::Parenthesis | Delimiter::None => ("(", ")"),
            };
            self.add(group.span_open(), open);
            self.add_all(group.stream());
            self.add(group.span_close(), close);
        }
    }

    fn add(&mut self, span: TokenSpan, text: &str) {
        let start = self.source.len();
        self.tokens
            .extend((!text.is_empty()).then_some((span, start..start + text.len())));
        self.source += text;
        self.source.push(' ');
    }

    /// The tokens at the ends of `span`; the attribute itself for want of any.
    pub fn extent(&self, span: Option<Span>) -> Extent {
        let tokens = span.map_or(&[][..], |span| self.covered(span));
        let ends = tokens.first().zip(tokens.last());
        ends.map_or(TokenSpan::call_site().into(), |(first, last)| {
            Extent(first.0, last.0)
        })
    }

    /// The same for a place in the file that the function's `name` is in.
    pub fn extent_in_file(&self, name: &Ident, place: Option<Range<LineColumn>>) -> Extent {
        let is_inside = |span: &TokenSpan| {
            place
                .as_ref()
                .is_some_and(|it| it.start <= span.start() && span.end() <= it.end)
                && span.local_file() == name.span().local_file()
        };
        let inside = Vec::from_iter(self.tokens.iter().map(|it| it.0).filter(is_inside));
        let ends = inside.first().zip(inside.last());
        ends.map_or(TokenSpan::call_site().into(), |(first, last)| {
            Extent(*first, *last)
        })
    }

    /// The code, on one line, with a space wherever its tokens were apart.
    pub fn text(&self, span: Span) -> String {
        let (mut text, mut end) = (String::new(), None);
        for (span, range) in self.covered(span) {
            if end
                .replace(span.end())
                .is_some_and(|end| end != span.start())
            {
                text.push(' ');
            }
            text += &self.source[range.clone()];
        }
        text
    }

    fn covered(&self, span: Span) -> &[(TokenSpan, Range<usize>)] {
        let before = |offset| {
            self.tokens
                .partition_point(|(_, range)| range.start < offset)
        };
        let range = span.range();
        self.tokens
            .get(before(range.start)..before(range.end))
            .unwrap_or_default()
    }
}
