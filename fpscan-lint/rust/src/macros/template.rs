//! The two sides of a rule, as trees.

use proc_macro2::{Delimiter, Punct, Spacing, Span, TokenTree};
use syn::buffer::Cursor;

use crate::name::Name;
use crate::syntax::is_punct;

/// One token as rustc counts them: `=>` and `'a` are two of `proc_macro2`'s.
pub type Token = Vec<TokenTree>;

pub enum Piece {
    Token(Token),
    Group(Delimiter, Span, Vec<Piece>),
    /// `$name`, with its kind of fragment in a pattern.
    Variable(proc_macro2::Ident, Name),
    /// `$( … )`, its separator, which may be empty, and one of `*`, `+` and `?`.
    Repeat(Vec<Piece>, Token, char),
}

const OPERATORS: [&str; 25] = [
    "::", "->", "=>", "==", "!=", "<=", ">=", "&&", "||", "+=", "-=", "*=", "/=", "%=", "^=", "&=",
    "|=", "<<", ">>", "<<=", ">>=", "..", "...", "..=", "<-",
];

/// The next token, which is kept apart from whatever is later put after it.
pub fn token(cursor: Cursor) -> Option<(Token, Cursor)> {
    let (first, mut rest) = cursor.token_tree()?;
    let mut token = vec![first];
    while let Some(TokenTree::Punct(last)) = token.last_mut() {
        let (mut alone, is_joint) = (
            Punct::new(last.as_char(), Spacing::Alone),
            last.spacing() == Spacing::Joint,
        );
        alone.set_span(last.span());
        let continues = |(next, _): &(TokenTree, Cursor)| match next {
            TokenTree::Punct(next) => OPERATORS.contains(&&*format!("{}{next}", text(&token))),
            _ => alone.as_char() == '\'',
        };
        let Some((next, after)) = rest.token_tree().filter(|next| is_joint && continues(next))
        else {
            token.pop();
            token.push(alone.into());
            break;
        };
        token.push(next);
        rest = after;
    }
    Some((token, rest))
}

/// How a token of punctuation is spelt.
fn text(token: &[TokenTree]) -> String {
    let mark = |tree: &TokenTree| match tree {
        TokenTree::Punct(mark) => mark.as_char(),
        _ => ' ',
    };
    token.iter().map(mark).collect()
}

/// Whether two tokens are spelt alike, but for their marks. A group is like nothing.
pub fn is_same(a: &Token, b: &Token) -> bool {
    let is_same = |pair: (&TokenTree, &TokenTree)| match pair {
        (TokenTree::Ident(a), TokenTree::Ident(b)) => Name::of(a) == Name::of(b),
        (TokenTree::Punct(a), TokenTree::Punct(b)) => a.as_char() == b.as_char(),
        (TokenTree::Literal(a), TokenTree::Literal(b)) => a.to_string() == b.to_string(),
        _ => false,
    };
    a.len() == b.len() && a.iter().zip(b).all(is_same)
}

pub fn read(mut cursor: Cursor, is_pattern: bool) -> Option<Vec<Piece>> {
    let mut pieces = Vec::new();
    while let Some((first, rest)) = token(cursor) {
        if let Some(after) = after_doc_comment(&first, rest) {
            cursor = after;
            continue;
        }
        let after_dollar = rest.token_tree().filter(|_| is_punct(&first[0], '$'));
        let piece;
        (piece, cursor) = match (&first[0], after_dollar) {
            (_, Some((TokenTree::Ident(name), rest))) if is_pattern && name != "crate" => {
                let (kind, rest) = rest.punct()?.1.ident()?;
                (Piece::Variable(name, Name::of(&kind)), rest)
            }
            (dollar, Some((TokenTree::Ident(mut name), rest))) => {
                name.set_span(dollar.span().join(name.span()).unwrap_or(name.span()));
                (Piece::Variable(name, Name::new("")), rest)
            }
            (_, Some((TokenTree::Group(_), after))) => {
                let (separator, count, after) = repetition(after)?;
                let inner = read(rest.any_group()?.0, is_pattern)?;
                (Piece::Repeat(inner, separator, count), after)
            }
            (TokenTree::Group(group), _) => {
                let inner = read(cursor.any_group()?.0, is_pattern)?;
                (Piece::Group(group.delimiter(), group.span(), inner), rest)
            }
            _ => (Piece::Token(first), rest),
        };
        pieces.push(piece);
    }
    Some(pieces)
}

/// A doc comment in a rule is no part of its pattern, and not worth writing in its body.
fn after_doc_comment<'a>(first: &Token, rest: Cursor<'a>) -> Option<Cursor<'a>> {
    let (inside, _, after) = rest.group(Delimiter::Bracket)?;
    let (name, inside) = inside.ident()?;
    let is_comment =
        is_punct(&first[0], '#') && name == "doc" && inside.punct()?.1.literal().is_some();
    is_comment.then_some(after)
}

/// What follows `$( … )`. As in rustc, `+ *` is not a separator and a count, but `+` is a count.
fn repetition(cursor: Cursor) -> Option<(Token, char, Cursor)> {
    let count = |token: &Token| text(token).parse().ok().filter(|it| "*+?".contains(*it));
    let (first, rest) = token(cursor)?;
    if let Some(count) = count(&first) {
        return Some((Vec::new(), count, rest));
    }
    let (second, rest) = token(rest)?;
    Some((first, count(&second)?, rest))
}

/// The variables at any depth.
pub fn variables(pieces: &[Piece]) -> Vec<Name> {
    let within = |piece: &Piece| match piece {
        Piece::Token(_) => Vec::new(),
        Piece::Variable(name, _) => vec![Name::of(name)],
        Piece::Group(.., inner) | Piece::Repeat(inner, ..) => variables(inner),
    };
    pieces.iter().flat_map(within).collect()
}
