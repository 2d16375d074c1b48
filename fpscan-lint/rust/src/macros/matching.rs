//! Matches a call's tokens against a pattern. Repetitions are greedy: rustc refuses a call for
//! which that choice is open.

use foldhash::HashMap;
use proc_macro2::{Delimiter, Punct, Spacing, TokenStream, TokenTree};
use syn::parse::discouraged::Speculative;
use syn::parse::{ParseStream, Parser};

use super::template::{self, Piece, Token};
use crate::name::Name;

pub enum Capture {
    /// The kind of fragment, and its tokens.
    One(Name, Vec<TokenTree>),
    Many(Vec<Capture>),
}

pub type Captures = HashMap<Name, Capture>;

pub fn whole(pattern: &[Piece], input: TokenStream) -> Option<Captures> {
    let all = |input: ParseStream| sequence(pattern, input).ok_or_else(|| input.error(""));
    all.parse2(input).ok()
}

fn next(input: ParseStream) -> Option<Token> {
    let step = input.step(|cursor| template::token(*cursor).ok_or_else(|| cursor.error("")));
    step.ok()
}

fn expect(wanted: &Token, input: ParseStream) -> Option<()> {
    (wanted.is_empty() || template::is_same(&next(input)?, wanted)).then_some(())
}

fn sequence(pattern: &[Piece], input: ParseStream) -> Option<Captures> {
    let mut captures = Captures::default();
    for piece in pattern {
        match piece {
            Piece::Token(wanted) => expect(wanted, input)?,
            Piece::Group(delimiter, _, inner) => match &next(input)?[0] {
                TokenTree::Group(group) if group.delimiter() == *delimiter => {
                    captures.extend(whole(inner, group.stream())?);
                }
                _ => return None,
            },
            Piece::Variable(name, kind) => {
                let capture = Capture::One(*kind, fragment(kind.text(), input)?);
                captures.insert(Name::of(name), capture);
            }
            Piece::Repeat(inner, separator, count) => {
                let mut turns = repeated(inner, separator, *count, input)?;
                for name in template::variables(inner) {
                    let each = turns.iter_mut().filter_map(|turn| turn.remove(&name));
                    let each = Capture::Many(each.collect());
                    captures.insert(name, each);
                }
            }
        }
    }
    Some(captures)
}

fn repeated(
    pattern: &[Piece],
    separator: &Token,
    count: char,
    input: ParseStream,
) -> Option<Vec<Captures>> {
    let mut turns = Vec::new();
    while !input.is_empty() && (count != '?' || turns.is_empty()) {
        let ahead = input.fork();
        let is_separated = turns.is_empty() || expect(separator, &ahead).is_some();
        match is_separated.then(|| sequence(pattern, &ahead)).flatten() {
            Some(turn) if ahead.cursor() != input.cursor() => turns.push(turn),
            _ => break,
        }
        input.advance_to(&ahead);
    }
    (count != '+' || !turns.is_empty()).then_some(turns)
}

fn fragment(kind: &str, input: ParseStream) -> Option<Vec<TokenTree>> {
    let ahead = input.fork();
    let is_found = match kind {
        "tt" => return next(input),
        "ident" => {
            return next(input).filter(|it| matches!(&it[0], TokenTree::Ident(it) if it != "_"));
        }
        "block" => ahead.parse::<syn::Block>().is_ok(),
        "expr" | "expr_2021" => ahead.parse::<syn::Expr>().is_ok(),
        "item" => ahead.parse::<syn::Item>().is_ok(),
        "lifetime" => ahead.parse::<syn::Lifetime>().is_ok(),
        "literal" => ahead.parse::<syn::Lit>().is_ok(),
        "meta" => ahead.parse::<syn::Meta>().is_ok(),
        "pat" => syn::Pat::parse_multi_with_leading_vert(&ahead).is_ok(),
        "pat_param" => syn::Pat::parse_single(&ahead).is_ok(),
        "path" => ahead.parse::<syn::Path>().is_ok(),
        "stmt" => statement(&ahead).is_some(),
        "ty" => ahead.parse::<syn::Type>().is_ok(),
        "vis" => ahead.parse::<syn::Visibility>().is_ok(),
        _ => false,
    };
    let mut tokens = Vec::new();
    while is_found && input.cursor() < ahead.cursor() {
        tokens.push(input.parse().ok()?);
    }
    // A type may end in the middle of a `>>`.
    if let Some(TokenTree::Punct(last)) = tokens.last_mut() {
        let mut alone = Punct::new(last.as_char(), Spacing::Alone);
        alone.set_span(last.span());
        *last = alone;
    }
    // A fragment that ends inside an earlier fragment is not what rustc would see.
    let is_whole = input.cursor() == ahead.cursor()
        || matches!(tokens.last(), Some(TokenTree::Group(it)) if it.delimiter() == Delimiter::None);
    (is_found && is_whole).then_some(tokens)
}

/// A `stmt` fragment leaves out the semicolon, which syn's statements take.
fn statement(input: ParseStream) -> Option<()> {
    if !input.peek(syn::Token![let]) {
        return input.parse::<syn::Expr>().ok().map(drop);
    }
    while !input.is_empty() && !input.peek(syn::Token![;]) {
        next(input)?;
    }
    Some(())
}
