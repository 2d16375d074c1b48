//! Rewrites what only older editions accept into what syn reads. Every token keeps its span.

use proc_macro2::{Delimiter, Group, Ident, Punct, Spacing, TokenStream, TokenTree};

use super::is_punct;

pub fn modernize(tokens: TokenStream) -> TokenStream {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let (mut in_signature, mut angles) = (false, 0usize);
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
            if group.delimiter() == Delimiter::Parenthesis
                && angles == 0
                && std::mem::take(&mut in_signature)
            {
                inside = name_parameters(inside);
            }
            let mut rewritten = Group::new(group.delimiter(), inside);
            rewritten.set_span(group.span());
            rewritten.into()
        }
        _ => {
            // The parameters come after the generics, which may hold parentheses and arrows too.
            let closes = is_punct(token, '>') && !(index > 0 && is_punct(&tokens[index - 1], '-'));
            angles = (angles + usize::from(in_signature && is_punct(token, '<')))
                .saturating_sub(closes.into());
            token.clone()
        }
    };
    let rewritten = tokens.iter().enumerate().map(rewrite).enumerate();
    rewritten
        .flat_map(|(index, token)| {
            let keyword = lacks_dyn(&tokens, index).then(|| Ident::new("dyn", token.span()).into());
            keyword.into_iter().chain([token])
        })
        .collect()
}

/// In 2015, the type of a closure needed no `dyn`: `Box<Fn(u8)>`, `&'a mut FnMut() -> f32`.
fn lacks_dyn(tokens: &[TokenTree], index: usize) -> bool {
    let (before, [TokenTree::Ident(name), TokenTree::Group(_), after @ ..]) =
        tokens.split_at(index)
    else {
        return false;
    };
    let is_one_of =
        |token: &TokenTree, marks: &str| marks.chars().any(|mark| is_punct(token, mark));
    ["Fn", "FnMut", "FnOnce"].iter().any(|it| name == it)
        && match before {
            [.., mark, _] if is_punct(mark, '\'') => true,
            [.., TokenTree::Ident(word)] => word == "mut" || word == "const",
            [.., mark] if is_one_of(mark, "<&") => true,
            // Here it could be a variant, and not a trait, but for what follows.
            _ => {
                before.last().is_none_or(|mark| is_punct(mark, '='))
                    && after.first().is_some_and(|mark| is_one_of(mark, "-+"))
            }
        }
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
