//! From text to tokens that are safe to parse.

use proc_macro2::{TokenStream, TokenTree};

use crate::{Extent, Mistake, check_limits};

/// The tokens of `text`, if it is safe to parse them.
pub fn tokenize(text: &str) -> Result<TokenStream, Mistake> {
    let tokens: TokenStream = text.parse().map_err(|error: proc_macro2::LexError| {
        let rest = text.get(error.span().byte_range().start..);
        let message = match rest.and_then(|rest| rest.chars().next()) {
            Some(open @ ('(' | '[' | '{')) => format!("this `{open}` is never closed"),
            Some(close @ (')' | ']' | '}')) => format!("unexpected closing `{close}`"),
            Some('"' | '\'') => "this literal is not closed, or has a bad escape".into(),
            Some('/') => "this comment is not closed, or has a bare carriage return".into(),
            Some(first) => format!("cannot read the token that starts with {first:?}"),
            None => "the text ends inside a token".into(),
        };
        Extent::from(error.span()).mistake(message)
    })?;
    check_limits(tokens.clone())?;
    Ok(tokens)
}

pub fn is_punct(token: &TokenTree, character: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == character)
}
