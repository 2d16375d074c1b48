//! Rewrites what only older editions accept into what syn reads. Every token keeps its span.

use proc_macro2::{Delimiter, Group, Ident, Punct, Spacing, TokenStream, TokenTree};

use super::is_punct;

pub fn modernize(tokens: TokenStream) -> TokenStream {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let mut in_signature = false;
    let rewrite = |(index, token): (usize, &TokenTree)| match token {
        TokenTree::Ident(word) => {
            let next = tokens.get(index + 1);
            in_signature |= word == "fn" && matches!(next, Some(TokenTree::Ident(_)));
            if is_plain_name(word, next) {
                Ident::new_raw(&word.to_string(), word.span()).into()
            } else {
                token.clone()
            }
        }
        TokenTree::Group(group) => {
            let mut inside = modernize(group.stream());
            if group.delimiter() == Delimiter::Parenthesis && std::mem::take(&mut in_signature) {
                inside = name_parameters(inside);
            }
            let mut rewritten = Group::new(group.delimiter(), inside);
            rewritten.set_span(group.span());
            rewritten.into()
        }
        _ => token.clone(),
    };
    tokens.iter().enumerate().map(rewrite).collect()
}

/// Whether a word that later became a keyword is used as a name.
fn is_plain_name(word: &Ident, next: Option<&TokenTree>) -> bool {
    let starts_construct = match next {
        Some(TokenTree::Ident(next)) => next != "as" && next != "in",
        Some(TokenTree::Group(next)) => next.delimiter() == Delimiter::Brace && word != "dyn",
        _ => false,
    };
    ["async", "await", "dyn", "gen", "try"]
        .iter()
        .any(|new| word == new)
        && !starts_construct
}

/// In 2015, a trait's method could give a parameter's type alone.
fn name_parameters(tokens: TokenStream) -> TokenStream {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let mut angles = 0usize;
    let ends_parameter = |token: &TokenTree| {
        angles += usize::from(is_punct(token, '<'));
        angles = angles.saturating_sub(is_punct(token, '>').into());
        angles == 0 && is_punct(token, ',')
    };
    let mut named = Vec::new();
    for parameter in tokens.split_inclusive(ends_parameter) {
        // Those of paths come in pairs.
        let colons = parameter.iter().filter(|token| is_punct(token, ':'));
        let is_self = |token: &TokenTree| matches!(token, TokenTree::Ident(word) if word == "self");
        if colons.count() % 2 == 0 && !parameter.iter().any(is_self) {
            named.push(Ident::new("_", parameter[0].span()).into());
            named.push(Punct::new(':', Spacing::Alone).into());
        }
        named.extend_from_slice(parameter);
    }
    named.into_iter().collect()
}
