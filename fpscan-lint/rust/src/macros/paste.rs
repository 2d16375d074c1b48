//! The `paste!` macro, which joins `[<a b>]` into one identifier. It is a procedural macro, but so
//! common in numeric crates that it is built in.

use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};

use crate::syntax::{each_token, is_punct, word};

/// `None` where a piece is one that is not understood.
pub fn paste(tokens: TokenStream) -> Option<TokenStream> {
    let each = |token| match token {
        TokenTree::Group(group) => {
            let inside: Vec<_> = group.stream().into_iter().collect();
            match (&inside[..], group.delimiter()) {
                ([open, pieces @ .., close], Delimiter::Bracket)
                    if is_punct(open, '<') && is_punct(close, '>') =>
                {
                    let mut ident: Ident = syn::parse_str(&joined(pieces)?).ok()?;
                    ident.set_span(group.span());
                    Some(ident.into())
                }
                _ => {
                    let mut pasted = Group::new(group.delimiter(), paste(group.stream())?);
                    pasted.set_span(group.span());
                    Some(TokenTree::from(pasted))
                }
            }
        }
        other => Some(other),
    };
    tokens.into_iter().map(each).collect()
}

fn joined(pieces: &[TokenTree]) -> Option<String> {
    let mut tokens = Vec::new();
    each_token(pieces.iter().cloned().collect(), &mut |token| {
        tokens.push(token);
    });
    let (mut parts, mut tokens) = (Vec::<String>::new(), tokens.into_iter());
    while let Some(token) = tokens.next() {
        let part = match &token {
            TokenTree::Literal(literal) => literal.to_string().trim_matches('"').to_owned(),
            colon if is_punct(colon, ':') => recased(&parts.pop()?, word(&tokens.next()?)?.text())?,
            other => word(other)?.to_string(),
        };
        parts.push(part);
    }
    Some(parts.concat())
}

fn recased(text: &str, case: &str) -> Option<String> {
    let mut new = String::new();
    let pairs = std::iter::once('_').chain(text.chars()).zip(text.chars());
    match case {
        "lower" => return Some(text.to_lowercase()),
        "upper" => return Some(text.to_uppercase()),
        "snake" => pairs.for_each(|(before, letter)| {
            new.extend((letter.is_uppercase() && before != '_').then_some('_'));
            new.extend(letter.to_lowercase());
        }),
        "camel" => pairs.for_each(|(before, letter)| match letter {
            '_' => {}
            _ if before == '_' => new.extend(letter.to_uppercase()),
            _ if before.is_uppercase() => new.extend(letter.to_lowercase()),
            _ => new.push(letter),
        }),
        _ => return None,
    }
    Some(new)
}
