//! From text to tokens, and from tokens to syn's trees, one piece at a time.

mod cfg;
mod editions;
pub mod extent;
mod split;

pub use cfg::{Cfg, UnsettledCfgs, attributes_of, is_unsettled, unsettled_mark};
pub use fpscan_attribute::{Extent, check_limits, is_punct, tokenize};
pub use split::{RawItem, Shape, docs, split};

use fpscan_ir::{Error, FileId, Span};
use proc_macro2::{Span as TokenSpan, TokenStream, TokenTree};
use syn::parse::{Parse, ParseStream, Parser};

use crate::name::Name;

/// The tokens of a file.
pub fn tokens_of_file(text: &str, file: FileId) -> Result<TokenStream, Error> {
    let locate = |first, last| span(file, first, last);
    tokenize(&blank_shebang(text)).map_err(|mistake| mistake.located(locate))
}

/// Reports the first syntax error of an item, in any edition.
pub fn validate(item: &RawItem, text: &str, file: FileId) -> Result<(), Error> {
    parse::<syn::File>(item.tokens())
        .map(drop)
        .map_err(|error| {
            // syn gives no place to an error at the end of the input.
            let end = text.trim_end().len();
            let place = Some(error.span().byte_range()).filter(|range| !range.is_empty());
            Error::at(
                Span::new(file, place.unwrap_or(end..end)),
                error.to_string(),
            )
        })
}

/// Parses tokens of any edition.
pub fn parse<T: Parse>(tokens: TokenStream) -> syn::Result<T> {
    parse_with(T::parse, tokens)
}

pub fn parse_with<T>(
    parser: impl Fn(ParseStream) -> syn::Result<T>,
    tokens: TokenStream,
) -> syn::Result<T> {
    (&parser).parse2(tokens.clone()).or_else(|error| {
        parser
            .parse2(editions::modernize(tokens))
            .map_err(|_| error)
    })
}

/// The place, in a parsed file, from one token to another.
pub fn span(file: FileId, first: TokenSpan, last: TokenSpan) -> Span {
    // Each range is two searches of the source map, so one that covers both tokens is cheaper.
    let both = first.join(last).map(|both| both.byte_range());
    Span::new(
        file,
        both.unwrap_or_else(|| first.byte_range().start..last.byte_range().end),
    )
}

/// The name of a token that is an identifier or a keyword.
pub fn word(token: &TokenTree) -> Option<Name> {
    match token {
        TokenTree::Ident(ident) => Some(Name::of(ident)),
        _ => None,
    }
}

/// Calls `each` on every token that is not a group, at any depth.
pub fn each_token(tokens: TokenStream, each: &mut impl FnMut(TokenTree)) {
    for token in tokens {
        match token {
            TokenTree::Group(group) => each_token(group.stream(), each),
            other => each(other),
        }
    }
}

/// Whether any of `words` stands among the tokens, at any depth.
pub fn mentions(tokens: TokenStream, words: &[&str]) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Group(group) => mentions(group.stream(), words),
        TokenTree::Ident(ident) => words.iter().any(|word| ident == word),
        _ => false,
    })
}

/// The last name of a path.
pub fn last_name(path: &syn::Path) -> Name {
    let last = path.segments.last();
    last.map_or_else(|| Name::new(""), |last| Name::of(&last.ident))
}

pub fn find_attribute<'a>(attrs: &'a [syn::Attribute], name: &str) -> Option<&'a syn::Attribute> {
    attrs.iter().find(|attr| attr.path().is_ident(name))
}

/// The text of `#[name = "text"]`.
pub fn attribute_text(attrs: &[syn::Attribute], name: &str) -> Option<String> {
    let value = find_attribute(attrs, name)?
        .meta
        .require_name_value()
        .ok()?;
    match ungrouped(&value.value) {
        syn::Expr::Lit(syn::ExprLit {
            lit: syn::Lit::Str(text),
            ..
        }) => Some(text.value()),
        _ => None,
    }
}

/// The identifiers in each `#[name(…)]`.
pub fn attribute_words(attrs: &[syn::Attribute], name: &str) -> Vec<Name> {
    let mut words = Vec::new();
    for attr in attrs.iter().filter(|attr| attr.path().is_ident(name)) {
        if let syn::Meta::List(list) = &attr.meta {
            each_token(list.tokens.clone(), &mut |token| words.extend(word(&token)));
        }
    }
    words
}

/// An expression without the parentheses and the invisible groups around it.
pub fn ungrouped(mut expr: &syn::Expr) -> &syn::Expr {
    while let syn::Expr::Paren(syn::ExprParen { expr: inner, .. })
    | syn::Expr::Group(syn::ExprGroup { expr: inner, .. }) = expr
    {
        expr = inner;
    }
    expr
}

/// A type without the parentheses and the invisible groups around it.
pub fn ungrouped_type(mut ty: &syn::Type) -> &syn::Type {
    while let syn::Type::Paren(syn::TypeParen { elem, .. })
    | syn::Type::Group(syn::TypeGroup { elem, .. }) = ty
    {
        ty = elem;
    }
    ty
}

/// Turns a shebang into as many spaces, where syn would cut it off and shift every offset.
fn blank_shebang(text: &str) -> std::borrow::Cow<'_, str> {
    match text.strip_prefix("#!") {
        Some(rest) if !rest.trim_start().starts_with('[') => {
            let end = text.find('\n').unwrap_or(text.len());
            (" ".repeat(end) + &text[end..]).into()
        }
        _ => text.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn items(text: &str) -> Result<Vec<RawItem>, Error> {
        let items = split(tokens_of_file(text, FileId(0))?).1;
        items
            .iter()
            .try_for_each(|item| validate(item, text, FileId(0)))?;
        Ok(items)
    }

    fn refusal(text: &str) -> Error {
        items(text).err().expect("an error")
    }

    #[test]
    fn offsets_are_bytes_of_the_text() {
        for start in ["", "#!/bin/é\r\n", "#![no_std]\r\n", "// é\r\n\t"] {
            let text = format!("{start}fn größe() {{}}");
            let name = &items(&text).unwrap()[0].head[1];
            assert_eq!(&text[name.span().byte_range()], "größe");
        }
    }

    #[test]
    fn items_end_where_they_should() {
        let all = [
            "const A: S = S { a: 1 };",
            "pub(crate) const unsafe fn f<const N: usize>() -> G<{ N }> where G<{ 1 }>: Fn() -> u8 {}",
            "struct T(u8) where u8: Copy;",
            "impl<F: Fn() -> u8> X<{ 1 < 2 }> for F {}",
            "a::b!(c);",
            "macro_rules! m { () => {} }",
            "static B: bool = 1 < 2;",
            "extern \"C\" {}",
            "extern crate a;",
            "use a::{b, c};",
        ];
        assert_eq!(items(&all.join("\n")).unwrap().len(), all.len());
    }

    #[test]
    fn old_editions_parse() {
        for text in [
            "fn f(async: f32, dyn: f32) -> f32 { let await = try!(g(async)); await + dyn }",
            "fn f<'a, F: Fn(u8)>(a: Box<Fn(u8)>, b: &'a Fn() -> u8, c: &mut (FnMut() + Send)) {}",
            "type Call = Fn(u8) -> u8; fn f(a: &mut FnMut()) { g(Fn(1)) }",
            "trait T { fn f(&self, f32, Map<u8, a::B>) -> Box<dyn T>; }",
            "fn gen(gen: u8) -> Box<T + Send> { match gen { 0...9 => gen, _ => 0 } }",
        ] {
            assert_eq!(items(text).err(), None, "{text}");
        }
    }

    #[test]
    fn errors_are_at_their_place() {
        for (text, start) in [("fn f() { 1 + ; }", 13), ("fn f() {", 7), ("fn f()\n", 6)] {
            assert_eq!(refusal(text).span.unwrap().start, start, "{text}");
        }
    }

    #[test]
    fn deep_or_huge_input_is_refused_before_parsing() {
        let chains = ["-", "&mut ", "A<B, ", "x = ", "|a, b| ", "return ", "x + "];
        let mut bodies = chains.map(|link| link.repeat(100_000) + "x").to_vec();
        bodies.push("(".repeat(100_000) + &")".repeat(100_000));
        bodies.extend(["1e999999999".into(), "9".repeat(1_000_000)]);
        let check = move || {
            for body in bodies {
                let message = refusal(&format!("fn f() {{ {body} }}")).message;
                assert!(message.contains("limit"), "{}: {message}", &body[..9]);
            }
            let sum = format!("fn f() {{ {} x }}", "a[0] * -b[0] + ".repeat(10_000));
            assert!(items(&sum).is_ok());
        };
        let thread = std::thread::Builder::new().stack_size(256 << 20);
        thread.spawn(check).unwrap().join().unwrap();
    }
}
