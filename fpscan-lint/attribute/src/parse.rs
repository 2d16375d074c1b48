//! The attribute's entries: ranges, assumptions, options and levels.

use fpscan_settings::{Kind, Level, Measure};
use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use quote::ToTokens;
use syn::parse::Parser;
use syn::punctuated::Punctuated;

use super::bound::Term;
use super::range::path_text;
use super::{Attribute, Extent, Mistake, Range};
use crate::{check_limits, is_punct};

const OPTIONS: [&str; 13] = [
    "assume",
    "unit",
    "ensures",
    "max_error",
    "max_relative_error",
    "max_ulps",
    "unroll",
    "keep_bits",
    "tolerance",
    "strict",
    "allow",
    "warn",
    "deny",
];

/// An option whose value is a number.
#[derive(Clone, Copy)]
pub enum Number {
    Limit(Measure),
    Unroll,
    KeepBits,
    Tolerance,
}

impl Number {
    /// The option, and an example of its value.
    fn named(name: &str) -> Option<(Self, &'static str)> {
        Some(
            match (
                name,
                Measure::ALL.into_iter().find(|it| it.option() == name),
            ) {
                (_, Some(Measure::Ulps)) => (Self::Limit(Measure::Ulps), "8"),
                (_, Some(measure)) => (Self::Limit(measure), "1e-6"),
                ("unroll", _) => (Self::Unroll, "8"),
                ("keep_bits", _) => (Self::KeepBits, "10"),
                ("tolerance", _) => (Self::Tolerance, "1e-6"),
                _ => return None,
            },
        )
    }
}

impl Attribute {
    /// Where no values are computed, any number will do.
    #[cfg(not(feature = "values"))]
    fn set(&mut self, _: Number, _: &Term, _: Extent) -> Result<(), Mistake> {
        Ok(())
    }

    /// Adds the entries of one more attribute.
    pub fn read(&mut self, tokens: TokenStream) -> Result<(), Mistake> {
        check_limits(tokens.clone())?;
        entries(tokens)?.iter().try_for_each(|e| self.entry(e))
    }

    fn entry(&mut self, tokens: &[TokenTree]) -> Result<(), Mistake> {
        let whole = Extent::of(tokens, tokens[0].span().into());
        let is_in = |token: &TokenTree| matches!(token, TokenTree::Ident(word) if word == "in");
        if let Some(split) = tokens.iter().position(is_in) {
            let range = Range::parse(&tokens[..split], &tokens[split + 1..], whole)?;
            if self.ranges.iter().any(|other| other.path == range.path) {
                let message = format!("`{}` has a range already", range.path);
                return Err(range.at.mistake(message));
            }
            self.ranges.push(range);
            return Ok(());
        }
        let [TokenTree::Ident(word), rest @ ..] = tokens else {
            return Err(whole.mistake("expected a range, such as `x in 0.0..=1.0`, or an option"));
        };
        let name = word.to_string();
        let usage = |form: &str| whole.mistake(format!("expected `{name}{form}`"));
        let value = |example: &str| match rest {
            [equals, value @ ..] if is_punct(equals, '=') => Term::parse(value, whole),
            _ => Err(usage(&format!(" = {example}"))),
        };
        let list = |form: &str| match rest {
            [TokenTree::Group(list)] if !list.stream().is_empty() => Ok(list),
            _ => Err(usage(form)),
        };
        if name != "assume" && name != "unit" {
            self.first_of_function.get_or_insert(whole);
        }
        if let Some((number, example)) = Number::named(&name) {
            return self.set(number, &value(example)?, whole);
        }
        let settings = &mut self.settings;
        match (name.as_str(), level(word)) {
            (_, Some(level)) => settings.levels.extend(kinds(list("(absorption)")?, level)?),
            ("assume", _) => self.assumptions.extend(conditions(list("(lo < hi)")?)?),
            ("ensures", _) => {
                let list = list("(result <= high)")?;
                self.promises
                    .extend(conditions(list)?.into_iter().map(|it| {
                        let at = Extent::of(&Vec::from_iter(it.to_token_stream()), whole);
                        (it, at)
                    }));
            }
            ("unit", _) => {
                for path in entries(list("(v)")?.stream())? {
                    let at = Extent::of(&path, whole);
                    let path = path_text(&path, at)?;
                    if path.contains("[..]") {
                        return Err(at
                            .mistake("`unit` takes one vector")
                            .help("write `unit(self)` on the struct that the elements are"));
                    }
                    self.units.push((path, at));
                }
            }
            ("strict", _) if rest.is_empty() => settings.strict = true,
            ("strict", _) => return Err(usage("").help("it takes no value")),
            _ if rest.windows(2).any(|w| w.iter().all(|t| is_punct(t, '.'))) => {
                return Err(usage(" in …").help("a range is written `x in 0.0..=1.0`"));
            }
            _ => {
                let unknown = Extent::from(word.span()).mistake(format!("unknown option `{name}`"));
                return Err(unknown.suggest(&name, OPTIONS));
            }
        }
        Ok(())
    }
}

/// Reads a statement's attribute.
pub(super) fn levels(tokens: TokenStream) -> Result<Vec<(Kind, Level)>, Mistake> {
    let mut attribute = Attribute::default();
    for entry in entries(tokens)? {
        attribute.entry(&entry)?;
        if !matches!(&entry[..], [TokenTree::Ident(word), _] if level(word).is_some()) {
            return Err(Extent::of(&entry, entry[0].span().into())
                .mistake("a statement takes only `allow(…)`, `warn(…)` and `deny(…)`")
                .help("move this to the function's attribute"));
        }
    }
    Ok(attribute.settings.levels)
}

/// Splits at commas. No entry is empty.
fn entries(tokens: TokenStream) -> Result<Vec<Vec<TokenTree>>, Mistake> {
    let (mut entries, mut entry) = (Vec::new(), Vec::new());
    for token in tokens {
        match token {
            _ if is_punct(&token, ',') && entry.is_empty() => {
                return Err(Extent::from(token.span()).mistake("expected an entry before `,`"));
            }
            _ if is_punct(&token, ',') => entries.push(std::mem::take(&mut entry)),
            _ => entry.push(token),
        }
    }
    entries.extend((!entry.is_empty()).then_some(entry));
    Ok(entries)
}

fn level(word: &Ident) -> Option<Level> {
    match word.to_string().as_str() {
        "allow" => Some(Level::None),
        "warn" => Some(Level::Warning),
        "deny" => Some(Level::Error),
        _ => None,
    }
}

fn kinds(list: &Group, level: Level) -> Result<Vec<(Kind, Level)>, Mistake> {
    let kind = |entry: &Vec<TokenTree>| {
        let name: String = entry.iter().map(ToString::to_string).collect();
        let known = Kind::ALL.iter().find(|kind| kind.name() == name);
        known.map(|kind| (*kind, level)).ok_or_else(|| {
            Extent::of(entry, list.span().into())
                .mistake(format!("unknown kind of pitfall `{name}`"))
                .suggest(&name, Kind::ALL.iter().map(|kind| kind.name()))
        })
    };
    entries(list.stream())?.iter().map(kind).collect()
}

fn conditions(list: &Group) -> Result<Punctuated<syn::Expr, syn::Token![,]>, Mistake> {
    refuse_powers(list)?;
    Punctuated::parse_terminated
        .parse2(list.stream())
        .map_err(|error| Extent::from(list.span()).mistake(format!("in this condition: {error}")))
}

/// A condition is Rust, where `2^26` is 24: taking it so would silently assume the wrong thing.
fn refuse_powers(list: &Group) -> Result<(), Mistake> {
    list.stream().into_iter().try_for_each(|token| match token {
        TokenTree::Group(inner) if inner.delimiter() != Delimiter::Brace => refuse_powers(&inner),
        _ if is_punct(&token, '^') => Err(Extent::from(token.span())
            .mistake("`^` is a power only in a range")
            .help("in a condition, write the number out or multiply")),
        _ => Ok(()),
    })
}
