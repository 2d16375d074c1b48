//! The one parser of `#[fpscan(...)]`, shared by the macro, the command and the manifest.
//!
//! This crate is a layer of `fpscan-lint`, and no stable interface: depend on that instead.

// Without values, what is read is only checked.
#![cfg_attr(not(feature = "values"), allow(dead_code))]

mod bound;
mod constants;
mod limits;
mod parse;
mod range;
#[cfg(all(test, feature = "values"))]
mod tests;
mod tokens;
#[cfg(feature = "values")]
mod values;

pub use constants::{is_surely_of_std, may_be_of_std};
pub use limits::{check_limits, fits_in_macro};
pub use range::{Range, covers};
pub use tokens::{is_punct, tokenize};
#[cfg(feature = "values")]
pub use values::Resolver;

use fpscan_settings::{Kind, Level, Limits, Settings};
use proc_macro2::{Span as TokenSpan, TokenStream, TokenTree};
use syn::punctuated::Punctuated;
use syn::{Meta, Token};

/// All that a function's attributes say.
#[derive(Clone, Default)]
pub struct Attribute {
    pub ranges: Vec<Range>,
    /// The conditions of every `assume(…)`.
    pub assumptions: Vec<syn::Expr>,
    /// The path of each `unit(…)`, and where it is written.
    pub units: Vec<(String, Extent)>,
    /// The error that is allowed, and where the first such entry is.
    pub accuracy: Option<(Limits, Extent)>,
    /// The conditions of every `ensures(…)`, each with its place.
    pub promises: Vec<(syn::Expr, Extent)>,
    pub settings: Settings,
    /// The first entry that only a function can have.
    first_of_function: Option<Extent>,
}

/// The first and the last of some tokens. On stable Rust, a macro cannot join spans.
#[derive(Clone, Copy, Debug)]
pub struct Extent(pub TokenSpan, pub TokenSpan);

/// An error at some tokens, which the caller knows how to place.
#[derive(Clone, Debug)]
pub struct Mistake {
    pub at: Extent,
    pub message: String,
    pub help: Option<String>,
}

impl Attribute {
    /// Reads what stands between the attribute's parentheses.
    pub fn parse(tokens: TokenStream) -> Result<Self, Mistake> {
        let mut attribute = Self::default();
        attribute.read(tokens)?;
        Ok(attribute)
    }

    /// Reads the same from a manifest's string.
    pub fn from_text(text: &str) -> Result<Self, Mistake> {
        Self::parse(tokenize(text)?)
    }

    /// Reads every `fpscan` attribute of a function; `None` if it has none.
    pub fn of(attrs: &[syn::Attribute]) -> Option<Result<Self, Mistake>> {
        contents(attrs).next().map(|_| {
            let mut attribute = Self::default();
            attribute.read_all(attrs).map(|()| attribute)
        })
    }

    /// Adds the entries of every `fpscan` attribute among `attrs`.
    pub fn read_all(&mut self, attrs: &[syn::Attribute]) -> Result<(), Mistake> {
        contents(attrs).try_for_each(|tokens| self.read(tokens?))
    }

    /// The constants that its ranges name.
    pub fn names(&self) -> Vec<syn::Path> {
        self.ranges.iter().flat_map(Range::constants).collect()
    }

    /// Refuses what cannot stand on a struct.
    pub fn for_struct(self) -> Result<Self, Mistake> {
        let paths = self.ranges.iter().map(|it| (&it.path, it.at));
        let mut paths = paths.chain(self.units.iter().map(|it| (&it.0, it.1)));
        match (
            self.first_of_function,
            paths.find(|it| !covers("self", it.0)),
        ) {
            (Some(at), _) => Err(at
                .mistake("a struct takes only ranges, `assume(…)` and `unit(…)`")
                .help("move this to a function's attribute")),
            (_, Some((path, at))) => Err(at
                .mistake("on a struct, a path starts with `self`")
                .help(format!("write `self.{path}`"))),
            _ => Ok(self),
        }
    }

    /// The error for an `fpscan` attribute among `attrs`, which are those of something that takes none.
    pub fn refuse(attrs: &[syn::Attribute]) -> Option<Mistake> {
        let attr = attrs
            .iter()
            .find(|it| contents(std::slice::from_ref(it)).next().is_some())?;
        Some(misplaced(Extent(
            attr.pound_token.spans[0],
            attr.bracket_token.span.close(),
        )))
    }

    /// The levels that the attributes of a statement set.
    pub fn levels(attrs: &[syn::Attribute]) -> Result<Vec<(Kind, Level)>, Mistake> {
        let mut levels = Vec::new();
        for tokens in contents(attrs) {
            levels.extend(parse::levels(tokens?)?);
        }
        Ok(levels)
    }
}

/// The error for an attribute at a place where it would mean nothing.
pub fn misplaced(at: Extent) -> Mistake {
    at.mistake("`#[fpscan]` goes on a function that has a body, or on a struct")
        .help("name a field on its struct, as in `self.x in 0.0..=1.0`; on a statement, it needs an `#[fpscan]` on the function around it")
}

/// Whether this is `fpscan`, bare or at the end of a path.
pub fn is_ours(meta: &Meta) -> bool {
    let last = meta.path().segments.last();
    last.is_some_and(|segment| segment.ident == "fpscan")
}

/// The contents of each `fpscan` attribute. One under `cfg_attr` counts whatever its condition.
fn contents(attrs: &[syn::Attribute]) -> impl Iterator<Item = Result<TokenStream, Mistake>> {
    fn collect(meta: &Meta, found: &mut Vec<Result<TokenStream, Mistake>>) {
        match meta {
            Meta::List(list) if list.path.is_ident("cfg_attr") => {
                let inner = list.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated);
                for meta in inner.iter().flatten().skip(1) {
                    collect(meta, found);
                }
            }
            _ if !is_ours(meta) => {}
            Meta::List(list) => found.push(Ok(list.tokens.clone())),
            Meta::Path(_) => found.push(Ok(TokenStream::new())),
            Meta::NameValue(pair) => found.push(Err(Extent::from(pair.eq_token.spans[0])
                .mistake("expected parentheses")
                .help("write `#[fpscan(x in 0.0..=1.0)]`"))),
        }
    }
    let mut found = Vec::new();
    for attr in attrs {
        collect(&attr.meta, &mut found);
    }
    found.into_iter()
}

impl From<TokenSpan> for Extent {
    fn from(span: TokenSpan) -> Self {
        Self(span, span)
    }
}

impl Extent {
    /// The extent of `tokens`, or `otherwise` if there are none.
    fn of(tokens: &[TokenTree], otherwise: Self) -> Self {
        let ends = tokens.first().zip(tokens.last());
        ends.map_or(otherwise, |(first, last)| Self(first.span(), last.span()))
    }

    pub fn mistake(self, message: impl Into<String>) -> Mistake {
        Mistake {
            at: self,
            message: message.into(),
            help: None,
        }
    }
}

impl From<syn::Error> for Mistake {
    fn from(error: syn::Error) -> Self {
        Extent::from(error.span()).mistake(error.to_string())
    }
}

impl Mistake {
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Suggests the nearest of `names` to `written`, or else lists them.
    pub fn suggest<'a>(self, written: &str, names: impl IntoIterator<Item = &'a str>) -> Self {
        let names: Vec<&str> = names.into_iter().collect();
        let distance = |name: &&str| strsim::damerau_levenshtein(written, name);
        match names.iter().copied().min_by_key(distance) {
            None => self,
            Some(name) if distance(&name) <= written.len().div_ceil(3) => {
                self.help(format!("did you mean `{name}`?"))
            }
            Some(_) => self.help(format!("expected one of `{}`", names.join("`, `"))),
        }
    }
}
