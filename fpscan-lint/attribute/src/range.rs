//! `x in 0.0..=1.0 +- 1e-6`: what it names, and which values it admits.

use proc_macro2::{Delimiter, Spacing, TokenTree};

use super::bound::Term;
use super::{Extent, Mistake};
use crate::is_punct;

#[derive(Clone)]
pub struct Range {
    /// As an input's path prints: `x`, `self.0`, `xs[..].x`, `xs[2]`, `xs.len()`.
    pub path: String,
    /// Where the path is written.
    pub at: Extent,
    pub(crate) bounds_at: Extent,
    pub(crate) low: Option<Term>,
    pub(crate) high: Option<Term>,
    pub(crate) inclusive: bool,
    pub(crate) error: Option<Term>,
}

impl Range {
    /// Reads the two sides of `in`.
    pub(super) fn parse(
        path: &[TokenTree],
        bounds: &[TokenTree],
        whole: Extent,
    ) -> Result<Self, Mistake> {
        let (at, bounds_at) = (Extent::of(path, whole), Extent::of(bounds, whole));
        let path = path_text(path, at)?;
        let (bounds, error) = match split_at(bounds, ['+', '-']) {
            Some((bounds, error)) => (bounds, Some(Term::parse(error, bounds_at)?)),
            None => (bounds, None),
        };
        let (low, high) = split_at(bounds, ['.', '.']).ok_or_else(|| {
            bounds_at
                .mistake("expected a range")
                .help("write `0.0..=1.0`, `0.0..1.0` or `0.0..`")
        })?;
        let inclusive = high.first().is_some_and(|token| is_punct(token, '='));
        let high = &high[usize::from(inclusive)..];
        let end = |tokens, is_written: bool| is_written.then(|| Term::parse(tokens, bounds_at));
        Ok(Self {
            path,
            at,
            bounds_at,
            low: end(low, !low.is_empty()).transpose()?,
            high: end(high, inclusive || !high.is_empty()).transpose()?,
            inclusive,
            error,
        })
    }

    /// Where all of it is written.
    pub fn extent(&self) -> Extent {
        Extent(self.at.0, self.bounds_at.1)
    }

    /// Whether it names just that scalar, or all the elements that it is one of.
    pub fn names(&self, actual: &str) -> bool {
        covers(&self.path, actual) && parts(&self.path).count() == parts(actual).count()
    }

    /// Of two ranges that cover a float, the one with the greater number holds.
    pub fn narrowness(&self) -> (usize, usize) {
        (
            parts(&self.path).count(),
            parts(&self.path).filter(|it| *it != "..]").count(),
        )
    }

    /// That of a struct's attribute, for a value of the struct at `path`.
    pub fn of_value(&self, path: &str) -> Self {
        Self {
            path: self.path.replacen("self", path, 1),
            ..self.clone()
        }
    }

    pub(crate) fn constants(&self) -> impl Iterator<Item = syn::Path> {
        [&self.low, &self.high, &self.error]
            .into_iter()
            .flatten()
            .flat_map(Term::names)
    }

    /// Drops the bounds that name a constant which may be the crate's.
    pub fn forget_unseen(&mut self) {
        for term in [&mut self.low, &mut self.high, &mut self.error] {
            term.take_if(|term| !term.names().iter().all(crate::is_surely_of_std));
        }
    }
}

/// The tokens before and after a two-character operator.
fn split_at(tokens: &[TokenTree], operator: [char; 2]) -> Option<(&[TokenTree], &[TokenTree])> {
    let index = tokens.windows(2).position(|pair| {
        matches!(&pair[0], TokenTree::Punct(first) if first.spacing() == Spacing::Joint)
            && is_punct(&pair[0], operator[0])
            && is_punct(&pair[1], operator[1])
    })?;
    Some((&tokens[..index], &tokens[index + 2..]))
}

/// The root and the steps of a path.
fn parts(path: &str) -> impl Iterator<Item = &str> {
    let steps = path.split('[').flat_map(|it| it.split_inclusive(']'));
    steps
        .flat_map(|it| it.splitn(if it.ends_with(']') { 1 } else { usize::MAX }, '.'))
        .filter(|it| !it.is_empty())
}

/// Whether a path that the user wrote names `actual`, or something that it is in. `[..]` stands for every
/// element of an array too.
pub fn covers(written: &str, actual: &str) -> bool {
    let mut actual = parts(actual);
    parts(written).all(|step| {
        actual
            .next()
            .is_some_and(|it| it == step || (step == "..]" && it.ends_with(']')))
    })
}

pub(super) fn path_text(tokens: &[TokenTree], at: Extent) -> Result<String, Mistake> {
    read_path(tokens).ok_or_else(|| {
        at.mistake("expected an argument, or a part of one")
            .help("write `x`, `self.mass`, `xs[..]` or `xs.len()`")
    })
}

fn read_path(tokens: &[TokenTree]) -> Option<String> {
    let tokens = match tokens {
        [star, rest @ ..] if is_punct(star, '*') => rest,
        _ => tokens,
    };
    let [TokenTree::Ident(root), rest @ ..] = tokens else {
        return None;
    };
    let is_index = |text: &str| text.parse::<usize>().is_ok();
    let (mut text, mut rest) = (root.to_string(), rest);
    loop {
        rest = match rest {
            [] => return Some(text.replace("r#", "")),
            [TokenTree::Group(group), rest @ ..] => {
                let inside = group.stream().to_string().replace(' ', "");
                match group.delimiter() {
                    Delimiter::Bracket if inside == ".." || is_index(&inside) => {
                        text += &format!("[{inside}]");
                    }
                    Delimiter::Parenthesis if inside.is_empty() && text.ends_with(".len") => {
                        text += "()";
                    }
                    _ => return None,
                }
                rest
            }
            [dot, field, rest @ ..] if is_punct(dot, '.') => {
                // The lexer reads the `0.1` of `p.0.1` as one number.
                let name = field.to_string();
                if !matches!(field, TokenTree::Ident(_)) && !name.split('.').all(is_index) {
                    return None;
                }
                text += &format!(".{name}");
                rest
            }
            _ => return None,
        };
    }
}
