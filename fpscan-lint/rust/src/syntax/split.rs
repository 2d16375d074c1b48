//! Cuts a list of items apart without parsing them. Most items of a dependency are never needed,
//! and their bodies stay tokens.

use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};
use syn::parse::Parser;

use super::{is_punct, word};

/// Attributes that are not parsed. That saves much, as most are doc comments.
const INERT: [&str; 7] = [
    "doc",
    "inline",
    "must_use",
    "allow",
    "expect",
    "deprecated",
    "track_caller",
];

/// What kind of item some tokens are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Function,
    Impl,
    Trait,
    Module,
    /// A `const` or a `static`.
    Constant,
    /// A `use` or an `extern crate`.
    Import,
    Alias,
    /// A call of a macro, or a `macro_rules!`.
    Macro,
    /// A struct, an enum, a union or an `extern` block.
    Other,
}

/// One item of a module, an impl or a trait.
#[derive(Clone)]
pub struct RawItem {
    pub shape: Shape,
    pub attrs: Vec<syn::Attribute>,
    /// From its visibility up to its body, or up to and with its semicolon.
    pub head: Vec<TokenTree>,
    /// The braces that end it.
    pub body: Option<Group>,
}

impl RawItem {
    pub fn head_tokens(&self) -> TokenStream {
        self.head.iter().cloned().collect()
    }

    /// All of it but the attributes.
    pub fn tokens(&self) -> TokenStream {
        let body = self.body.clone().map(TokenTree::from);
        self.head.iter().cloned().chain(body).collect()
    }
}

/// The inner attributes of a list of items, and the items.
pub fn split(tokens: TokenStream) -> (Vec<syn::Attribute>, Vec<RawItem>) {
    let tokens: Vec<_> = tokens.into_iter().collect();
    let (mut inner, mut items, mut attrs) = (Vec::new(), Vec::new(), Vec::new());
    // The brackets of the attributes that were not parsed.
    let mut unparsed = Vec::new();
    let mut rest = &tokens[..];
    while !rest.is_empty() {
        let used = match rest {
            [hash, TokenTree::Group(group), ..] if is_punct(hash, '#') => {
                match attribute(hash, group) {
                    Some(attr) => attrs.push(attr),
                    None => unparsed.push(group),
                }
                2
            }
            [hash, bang, TokenTree::Group(group), ..]
                if is_punct(hash, '#') && is_punct(bang, '!') =>
            {
                inner.extend(attribute(hash, group));
                3
            }
            // Left over from a macro's call in braces.
            [semicolon, ..] if is_punct(semicolon, ';') => 1,
            _ => {
                let shape = shape_of(rest);
                let (head, body) = cut(rest, shape);
                if shape == Shape::Function && !unparsed.is_empty() {
                    attrs.push(bundle(&unparsed));
                }
                unparsed.clear();
                items.push(RawItem {
                    shape,
                    attrs: std::mem::take(&mut attrs),
                    head: head.to_vec(),
                    body: body.cloned(),
                });
                head.len() + usize::from(body.is_some())
            }
        };
        rest = &rest[used..];
    }
    (inner, items)
}

fn attribute(hash: &TokenTree, brackets: &Group) -> Option<syn::Attribute> {
    let first = brackets.stream().into_iter().next()?;
    if matches!(&first, TokenTree::Ident(name) if INERT.iter().any(|inert| name == inert)) {
        return None;
    }
    let tokens = [hash.clone(), brackets.clone().into()]
        .into_iter()
        .collect();
    syn::Attribute::parse_outer.parse2(tokens).ok()?.pop()
}

/// One attribute, `#[doc([doc = "…"] …)]`, that keeps a function's docs for [`docs`].
fn bundle(brackets: &[&Group]) -> syn::Attribute {
    let list = syn::MetaList {
        path: syn::Ident::new("doc", Span::call_site()).into(),
        delimiter: syn::MacroDelimiter::Paren(Default::default()),
        tokens: (brackets.iter().map(|it| TokenTree::from((*it).clone()))).collect(),
    };
    syn::Attribute {
        pound_token: Default::default(),
        style: syn::AttrStyle::Outer,
        bracket_token: Default::default(),
        meta: list.into(),
    }
}

/// The doc comments of a function that [`split`] has cut out, on one line.
pub fn docs(attrs: &[syn::Attribute]) -> String {
    let bundles = attrs.iter().filter(|it| it.path().is_ident("doc"));
    let brackets = bundles
        .flat_map(|it| it.meta.require_list())
        .flat_map(|it| it.tokens.clone());
    let line = |brackets| {
        let TokenTree::Group(group) = brackets else {
            return None;
        };
        let [name, _, TokenTree::Literal(text)] = &Vec::from_iter(group.stream())[..] else {
            return None;
        };
        let syn::Lit::Str(text) = syn::Lit::new(text.clone()) else {
            return None;
        };
        // A blank line, or an item of a list, ends a sentence.
        (word(name)? == "doc").then(|| {
            match text.value().replace(char::is_whitespace, " ").trim() {
                line if line.is_empty() || line.starts_with(['-', '*']) => format!(". {line} "),
                line => format!("{line} "),
            }
        })
    };
    brackets.filter_map(line).collect()
}

fn shape_of(tokens: &[TokenTree]) -> Shape {
    let word_at = |at: usize| tokens.get(at).and_then(word).map_or("", |name| name.text());
    for (at, token) in tokens.iter().enumerate() {
        let is_called = tokens.get(at + 1).is_some_and(|next| is_punct(next, '!'));
        return match (word_at(at), token) {
            ("impl", _) => Shape::Impl,
            _ if is_called => Shape::Macro,
            ("const", _) if !matches!(word_at(at + 1), "fn" | "unsafe" | "async" | "extern") => {
                Shape::Constant
            }
            ("extern", _) if word_at(at + 1) == "crate" => Shape::Import,
            ("fn", _) => Shape::Function,
            ("trait", _) => Shape::Trait,
            ("mod", _) => Shape::Module,
            ("static", _) => Shape::Constant,
            ("use", _) => Shape::Import,
            ("type", _) => Shape::Alias,
            ("struct" | "enum" | "union", _) => Shape::Other,
            (_, TokenTree::Group(group)) if group.delimiter() == Delimiter::Brace => Shape::Other,
            _ if is_punct(token, ';') => Shape::Other,
            // A visibility, a qualifier, or the start of a macro's path.
            _ => continue,
        };
    }
    Shape::Other
}

/// The head and the body of the item that `tokens` start with.
fn cut(tokens: &[TokenTree], shape: Shape) -> (&[TokenTree], Option<&Group>) {
    let ends_in_semicolon = matches!(shape, Shape::Constant | Shape::Import | Shape::Alias);
    // Braces between angle brackets hold a constant argument.
    let mut angles = 0usize;
    for (at, token) in tokens.iter().enumerate() {
        match token {
            TokenTree::Group(group)
                if group.delimiter() == Delimiter::Brace && angles == 0 && !ends_in_semicolon =>
            {
                return (&tokens[..at], Some(group));
            }
            TokenTree::Punct(mark) => match mark.as_char() {
                ';' => return (&tokens[..=at], None),
                '<' => angles += 1,
                '>' if at == 0 || !is_punct(&tokens[at - 1], '-') => {
                    angles = angles.saturating_sub(1);
                }
                _ => {}
            },
            _ => {}
        }
    }
    (tokens, None)
}
