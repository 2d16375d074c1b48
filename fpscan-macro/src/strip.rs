//! Removes the `fpscan` attributes that the compiler would refuse or expand a second time.
//!
//! It works on tokens, so that all else comes back as it was, syntax errors included.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::quote;
use syn::punctuated::Punctuated;
use syn::{Meta, Token};

use super::emit::refill;
use fpscan_attribute::is_ours;
use fpscan_attribute::is_punct;

pub fn strip(function: TokenStream) -> TokenStream {
    stripped(function.clone(), false).unwrap_or(function)
}

/// Whether an item is a function with a body, well formed or not.
pub fn has_body(item: TokenStream) -> bool {
    let tokens: Vec<TokenTree> = item.into_iter().collect();
    starts_function(&tokens) && !tokens.last().is_some_and(|last| is_punct(last, ';'))
}

/// `None` if there is nothing to remove: a group that is rebuilt loses its brackets' own spans.
fn stripped(tokens: TokenStream, in_body: bool) -> Option<TokenStream> {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let (mut kept, mut is_changed) = (Vec::new(), false);
    for (index, token) in tokens.iter().enumerate() {
        let TokenTree::Group(group) = token else {
            kept.push(token.clone());
            continue;
        };
        let is_attribute = group.delimiter() == Delimiter::Bracket
            && kept.last().is_some_and(|last| is_punct(last, '#'));
        let inside = match is_attribute {
            // A nested function's attribute is an expansion of its own.
            true if in_body && starts_function(&tokens[index..]) => None,
            true => syn::parse2(group.stream())
                .ok()
                .and_then(|meta| without_ours(&meta)),
            false => stripped(group.stream(), true),
        };
        is_changed |= inside.is_some();
        match inside {
            None => kept.push(token.clone()),
            Some(inside) if is_attribute && inside.is_empty() => drop(kept.pop()),
            Some(inside) => kept.push(refill(group, inside).into()),
        }
    }
    is_changed.then(|| kept.into_iter().collect())
}

/// What is left of an attribute; `None` if all of it is.
fn without_ours(meta: &Meta) -> Option<TokenStream> {
    if is_ours(meta) {
        return Some(TokenStream::new());
    }
    let list = meta
        .require_list()
        .ok()
        .filter(|list| list.path.is_ident("cfg_attr"))?;
    let parts = list
        .parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated)
        .ok()?;
    let condition = parts.first()?;
    let others: Vec<_> = parts.iter().skip(1).filter(|part| !is_ours(part)).collect();
    match others.len() {
        count if count + 1 == parts.len() => None,
        0 => Some(TokenStream::new()),
        _ => Some(quote!(cfg_attr(#condition, #(#others),*))),
    }
}

/// Whether `fn` comes next, after attributes and qualifiers.
fn starts_function(tokens: &[TokenTree]) -> bool {
    const QUALIFIERS: [&str; 6] = ["pub", "default", "const", "async", "unsafe", "extern"];
    let is_block = |group: &Group| group.delimiter() == Delimiter::Brace;
    let next = tokens.iter().find(|token| match token {
        TokenTree::Ident(word) => !QUALIFIERS.iter().any(|qualifier| word == qualifier),
        TokenTree::Group(group) => is_block(group),
        TokenTree::Punct(_) => !is_punct(token, '#'),
        TokenTree::Literal(_) => false,
    });
    matches!(next, Some(TokenTree::Ident(word)) if word == "fn")
}
