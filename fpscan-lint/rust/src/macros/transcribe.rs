//! Writes a rule's body, with what its pattern captured.

use proc_macro2::{Delimiter, Group, Ident, Punct, Spacing, Span, TokenStream, TokenTree};

use super::matching::{Capture, Captures};
use super::template::{self, Piece};
use crate::name::{self, Name};
use crate::syntax::is_punct;

/// The words that cannot be a local's name, and that syn must find as they are.
fn is_keyword(word: &str) -> bool {
    #[rustfmt::skip]
    let is_it = matches!(word,
        "_" | "as" | "async" | "auto" | "await" | "bool" | "break" | "const" | "continue" | "crate"
        | "default" | "dyn" | "else" | "enum" | "extern" | "f32" | "f64" | "false" | "fn" | "for"
        | "fpscan" | "if" | "impl" | "in" | "let" | "loop" | "macro_rules" | "match" | "mod" | "move"
        | "mut" | "pub" | "raw" | "ref" | "return" | "safe" | "self" | "Self" | "static" | "struct"
        | "super" | "trait" | "true" | "type" | "union" | "unsafe" | "use" | "where" | "while");
    is_it
}

pub struct Writer {
    pub expansion: usize,
    pub krate: String,
    /// How many more tokens may be written.
    pub room: usize,
}

impl Writer {
    /// `turns` says which turn each repetition around `pieces` is in. Attributes have no `marks`.
    pub fn write(
        &mut self,
        pieces: &[Piece],
        captures: &Captures,
        turns: &[usize],
        marks: bool,
    ) -> Option<TokenStream> {
        let (mut written, mut in_attribute) =
            (Vec::<TokenTree>::with_capacity(pieces.len()), false);
        for piece in pieces {
            self.room = self.room.checked_sub(1)?;
            match piece {
                Piece::Token(token) => match &token[..] {
                    [TokenTree::Ident(ident)] if marks => written.push(self.marked(ident).into()),
                    [quote, TokenTree::Ident(label)] if marks => {
                        written.extend([quote.clone(), self.marked(label).into()])
                    }
                    _ => written.extend_from_slice(token),
                },
                Piece::Group(delimiter, span, inner) => {
                    let inner = self.write(inner, captures, turns, marks && !in_attribute)?;
                    written.push(group(*delimiter, inner, *span));
                }
                Piece::Variable(name, _) => match lookup(captures, Name::of(name), turns) {
                    Some(Capture::One(kind, tokens)) => {
                        self.room = self.room.checked_sub(size(tokens.iter().cloned()))?;
                        written.extend(fragment(kind.text(), tokens, name.span()));
                    }
                    Some(Capture::Many(_)) => return None,
                    None if name == "crate" => {
                        written.push(Ident::new(&self.krate, name.span()).into());
                    }
                    // It belongs to a macro that this one defines.
                    None => written.extend::<[TokenTree; 2]>([
                        Punct::new('$', Spacing::Alone).into(),
                        name.clone().into(),
                    ]),
                },
                Piece::Repeat(inner, separator, _) => {
                    let count = |name: &Name| match lookup(captures, *name, turns)? {
                        Capture::Many(each) => Some(each.len()),
                        Capture::One(..) => None,
                    };
                    for turn in 0..template::variables(inner).iter().find_map(count)? {
                        written.extend(separator.iter().filter(|_| turn > 0).cloned());
                        let turns = [turns, &[turn]].concat();
                        written.extend(self.write(inner, captures, &turns, marks)?);
                    }
                }
            }
            in_attribute = matches!(piece, Piece::Token(token)
                if is_punct(&token[0], '#') || (in_attribute && is_punct(&token[0], '!')));
        }
        Some(written.into_iter().collect())
    }

    fn marked(&self, ident: &Ident) -> Ident {
        if name::with_text(ident, |text| {
            is_keyword(text) || text.starts_with(super::CRATE)
        }) {
            ident.clone()
        } else {
            name::marked(ident, self.expansion)
        }
    }
}

/// A variable in these turns. One that repeats less deeply is the same in the inner ones.
fn lookup<'a>(captures: &'a Captures, name: Name, turns: &[usize]) -> Option<&'a Capture> {
    turns
        .iter()
        .try_fold(captures.get(&name)?, |capture, turn| match capture {
            Capture::Many(each) => each.get(*turn),
            one => Some(one),
        })
}

fn size(tokens: impl IntoIterator<Item = TokenTree>) -> usize {
    let one = |token| match token {
        TokenTree::Group(group) => 1 + size(group.stream()),
        _ => 1,
    };
    tokens.into_iter().map(one).sum()
}

fn group(delimiter: Delimiter, inner: TokenStream, span: Span) -> TokenTree {
    let mut group = Group::new(delimiter, inner);
    group.set_span(span);
    group.into()
}

/// A fragment's ends are put at its variable, so that what the body builds from it has one place.
fn fragment(kind: &str, tokens: &[TokenTree], at: Span) -> TokenStream {
    let all = || tokens.iter().cloned();
    let moved = |mut token: TokenTree| {
        token.set_span(at);
        token
    };
    let has_bar = all().any(|token| is_punct(&token, '|'));
    match kind {
        "tt" | "item" | "stmt" => all().collect(),
        "expr" | "expr_2021" => group(Delimiter::None, all().collect(), at).into(),
        // Another macro sees these as one token, and not what is in them.
        "literal" | "path" | "ty" => group(Delimiter::None, all().map(moved).collect(), at).into(),
        "pat" if has_bar => group(Delimiter::Parenthesis, all().collect(), at).into(),
        _ => all().map(moved).collect(),
    }
}
