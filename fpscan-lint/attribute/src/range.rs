//! `x in 0.0..=1.0 +- 1e-6`: what it names, and which values it admits.

use fpscan_ir::{Bound, Constant, Input, Type};
use proc_macro2::{Delimiter, Spacing, TokenTree};

use super::bound::{Resolver, Term};
use super::{Extent, Mistake};
use crate::is_punct;

#[derive(Clone)]
pub struct Range {
    /// As [`Input::path`] prints: `x`, `self.0`, `xs[..].x`, `xs[2]`, `xs.len()`.
    pub path: String,
    /// Where the path is written.
    pub at: Extent,
    bounds_at: Extent,
    low: Option<Term>,
    high: Option<Term>,
    inclusive: bool,
    error: Option<Term>,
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

    /// Drops the bounds that name constants other than std's, and returns those names.
    pub fn forget_foreign(&mut self) -> Vec<syn::Path> {
        let mut names = Vec::new();
        for term in [&mut self.low, &mut self.high, &mut self.error] {
            let forgotten = term.take_if(|term| !term.foreign_names().is_empty());
            names.extend(forgotten.iter().flat_map(Term::foreign_names));
        }
        names
    }

    /// Sets the bounds and the error of an input of type `ty`.
    ///
    /// `resolve` gives the value of a named constant; where it has none, std's are tried.
    pub fn apply(&self, input: &mut Input, ty: Type, resolve: Resolver) -> Result<(), Mistake> {
        input.low = bound(self.low.as_ref(), ty, Constant::NegInfinity, resolve)?
            .map(|value| Bound { value, open: false });
        let open = !self.inclusive;
        input.high = bound(self.high.as_ref(), ty, Constant::Infinity, resolve)?
            .map(|value| Bound { value, open });
        let is_empty = match ty {
            Type::Float(format) => matches!(input.floats(format), (low, high) if low > high),
            Type::Int(ty) => matches!(input.integers(ty), (low, high) if low > high),
            Type::Bool => return Err(self.at.mistake("a `bool` takes no range")),
        };
        if is_empty {
            let help = match (&input.low, &input.high) {
                (Some(low), Some(high)) if low.value == high.value && open => {
                    "`..` leaves out its end: write `..=`"
                }
                _ => "write the lower bound first, and keep within the argument's type",
            };
            let message = format!("the range of `{}` is empty", self.path);
            return Err(self.bounds_at.mistake(message).help(help));
        }
        if let Some(error) = &self.error {
            if !matches!(ty, Type::Float(_)) {
                return Err(error.at.mistake("only a float can arrive with an error"));
            }
            input.error = error.size(resolve)?;
        }
        Ok(())
    }
}

/// One end, rounded as a literal of type `ty`; `None` if it is missing or is `unbounded`.
fn bound(
    term: Option<&Term>,
    ty: Type,
    unbounded: Constant,
    resolve: Resolver,
) -> Result<Option<Constant>, Mistake> {
    let Some(term) = term else { return Ok(None) };
    let value = term.value(resolve)?;
    match (&value, ty) {
        _ if value == unbounded => Ok(None),
        (Constant::Rational(_), Type::Float(format)) => match value.round(format).to_f64() {
            rounded if rounded.is_finite() => Ok(Some(rounded.into())),
            _ => Err(term
                .at
                .mistake("this bound is too large for the argument's type")
                .help("leave it out to admit every finite value")),
        },
        (Constant::Rational(exact), _) if exact.is_int() => Ok(Some(value)),
        (Constant::Rational(_), _) => Err(term.at.mistake("expected a whole number")),
        _ => Err(term.at.mistake("no finite value is within this bound")),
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
