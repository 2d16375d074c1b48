//! Conditional compilation.

use std::cell::Cell;
use std::env::consts;

use proc_macro2::{TokenStream, TokenTree};
use syn::punctuated::Punctuated;
use syn::{Attribute, Expr, Meta, Token};

use super::{find_attribute, is_punct, last_name, mentions};
use crate::name::Name;

/// The options that a crate is compiled with.
#[derive(Clone, Default)]
pub struct Cfg {
    set: Vec<(String, Option<String>)>,
    has_every_feature: bool,
    unsettled: UnsettledCfgs,
    /// Whether an answer of [`Self::keeps`] was a guess, since this was last cleared.
    pub has_guessed: Cell<bool>,
}

/// The options that may be set without FPScan being told, as by a build script.
#[derive(Clone, Debug, Default)]
pub struct UnsettledCfgs {
    pub names: Vec<String>,
    /// Whether any other may be too, if it is not the compiler's, cargo's or a well-known tool's.
    pub has_others: bool,
}

/// The attribute that marks an item which is compiled or not as an unsettled option is.
const UNSETTLED: &str = "fpscan_unsettled";

impl UnsettledCfgs {
    fn has(&self, key: &str) -> bool {
        const WELL_KNOWN: [&str; 20] = [
            "feature",
            "test",
            "debug_assertions",
            "overflow_checks",
            "panic",
            "unix",
            "windows",
            "proc_macro",
            "doc",
            "doctest",
            "docsrs",
            "clippy",
            "rustfmt",
            "rust_analyzer",
            "miri",
            "kani",
            "fuzzing",
            "sanitize",
            "coverage",
            "tarpaulin",
        ];
        const OF_TARGET: [&str; 10] = [
            "abi",
            "arch",
            "endian",
            "env",
            "family",
            "feature",
            "has_atomic",
            "os",
            "pointer_width",
            "vendor",
        ];
        let is_of_target = key
            .strip_prefix("target_")
            .is_some_and(|it| OF_TARGET.contains(&it));
        self.names.iter().any(|it| it == key)
            || (self.has_others && !is_of_target && !WELL_KNOWN.contains(&key))
    }
}

impl Cfg {
    /// These options and, unless they name a `target_arch`, those of the host.
    pub fn new(options: &[(String, Option<String>)]) -> Self {
        let endian = if cfg!(target_endian = "big") {
            "big"
        } else {
            "little"
        };
        let pairs = [
            ("target_os", consts::OS),
            ("target_arch", consts::ARCH),
            ("target_family", consts::FAMILY),
            ("target_endian", endian),
            ("target_pointer_width", "64"),
            ("target_has_atomic", "ptr"),
            ("panic", "unwind"),
        ];
        let mut set = options.to_vec();
        if !set.iter().any(|(key, _)| key == "target_arch") {
            set.extend(pairs.map(|(key, value)| (key.into(), Some(value.into()))));
            set.extend(["debug_assertions", consts::FAMILY].map(|key| (key.into(), None)));
        }
        set.push(("fpscan".into(), None));
        Self {
            set,
            ..Self::default()
        }
    }

    pub fn with_unsettled(self, unsettled: UnsettledCfgs) -> Self {
        Self { unsettled, ..self }
    }

    /// The same options, with every feature on.
    pub fn with_every_feature(&self) -> Self {
        Self {
            has_every_feature: true,
            ..self.clone()
        }
    }

    /// Whether the predicate inside `cfg(…)` holds; `None` if that is unsettled.
    pub fn holds(&self, tokens: TokenStream) -> Option<bool> {
        *self.each(tokens).first().unwrap_or(&Some(false))
    }

    /// Whether an unsettled `#[cfg]` is among some tokens, at any depth.
    pub fn is_unsettled_within(&self, tokens: TokenStream) -> bool {
        let mut follows_cfg = false;
        (self.unsettled.has_others || !self.unsettled.names.is_empty())
            && tokens.into_iter().any(|token| {
                let is_condition = std::mem::replace(
                    &mut follows_cfg,
                    super::word(&token).is_some_and(|it| it == "cfg"),
                );
                match token {
                    TokenTree::Group(group) if is_condition => self.holds(group.stream()).is_none(),
                    TokenTree::Group(group) => self.is_unsettled_within(group.stream()),
                    _ => false,
                }
            })
    }

    pub fn has_pair(&self, key: &str, value: &str) -> bool {
        self.has(Name::new(key), Some(value))
    }

    fn has(&self, key: Name, value: Option<&str>) -> bool {
        let is_it = |(known, its): &(String, Option<String>)| {
            key == known.as_str() && its.as_deref() == value
        };
        (self.has_every_feature && key == "feature") || self.set.iter().any(is_it)
    }

    /// The value of each predicate of a list. Tokens are read directly, as `true` is no `Meta`.
    fn each(&self, tokens: TokenStream) -> Vec<Option<bool>> {
        use TokenTree::{Group, Ident, Punct};
        let tokens: Vec<_> = tokens.into_iter().collect();
        let predicates = tokens.split(|token| is_punct(token, ','));
        let option = |key: Name, value: Option<&str>| {
            let is_set = self.has(key, value);
            (is_set || !self.unsettled.has(key.text())).then_some(is_set)
        };
        let value = |predicate: &[_]| match predicate {
            [Ident(name)] if name == "true" || name == "false" => Some(name == "true"),
            [Ident(name)] => option(Name::of(name), None),
            [Group(fragment)] => self.holds(fragment.stream()),
            [Ident(name), Punct(_), value] => {
                let text = syn::parse2::<syn::LitStr>(value.clone().into())
                    .ok()?
                    .value();
                option(Name::of(name), Some(&text))
            }
            [Ident(name), Group(inner)] => {
                let values = self.each(inner.stream());
                // One operand of this value decides the whole.
                let decided_by = |truth: bool| match values.contains(&Some(truth)) {
                    true => Some(truth),
                    false => (!values.contains(&None)).then_some(!truth),
                };
                match (Name::of(name).text(), &values[..]) {
                    ("all", _) => decided_by(false),
                    ("any", _) => decided_by(true),
                    ("not", [only]) => only.map(|it| !it),
                    _ => Some(false),
                }
            }
            _ => Some(false),
        };
        predicates.filter(|p| !p.is_empty()).map(value).collect()
    }

    /// The attributes with each `cfg_attr` expanded; `None` if a `cfg` fails, or marks a test.
    /// Where an unsettled option matters, [`UNSETTLED`] is among them.
    pub fn expand(&self, attrs: &[Attribute]) -> Option<Vec<Attribute>> {
        const OF_MEANING: [&str; 5] = ["cfg", "derive", "path", "repr", "macro_use"];
        let (mut pending, mut kept) = (Vec::from_iter(attrs.iter().rev().cloned()), Vec::new());
        while let Some(attr) = pending.pop() {
            match (&attr.meta, last_name(attr.path()).text()) {
                (Meta::List(list), "cfg") => match self.holds(list.tokens.clone()) {
                    Some(true) => {}
                    Some(false) => return None,
                    None => kept.push(unsettled_mark()),
                },
                (Meta::List(list), "cfg_attr") => match self.holds(list.tokens.clone()) {
                    Some(true) => {
                        let metas =
                            list.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated);
                        let inner = metas.unwrap_or_default().into_iter().skip(1).rev();
                        pending.extend(inner.map(|meta| Attribute {
                            meta,
                            ..attr.clone()
                        }));
                    }
                    None if mentions(list.tokens.clone(), &OF_MEANING) => {
                        kept.extend([attr, unsettled_mark()])
                    }
                    // It stays: ranges count whatever their condition.
                    _ => kept.push(attr),
                },
                (_, "test") => return None,
                (Meta::NameValue(_), "doc") | (_, "cfg") => {}
                _ => kept.push(attr),
            }
        }
        Some(kept)
    }

    /// Whether what has these attributes may be compiled.
    pub fn keeps(&self, attrs: &[Attribute]) -> bool {
        if attrs.is_empty() {
            return true;
        }
        let kept = self.expand(attrs);
        self.has_guessed
            .update(|it| it || kept.as_deref().is_some_and(is_unsettled));
        kept.is_some()
    }
}

pub fn unsettled_mark() -> Attribute {
    let name = proc_macro2::Ident::new(UNSETTLED, proc_macro2::Span::call_site());
    syn::parse_quote!(#[#name])
}

/// Whether [`Cfg::expand`] marked these attributes.
pub fn is_unsettled(attrs: &[Attribute]) -> bool {
    find_attribute(attrs, UNSETTLED).is_some()
}

/// The attributes written before an expression. syn hangs those of `a + b` on `a`.
pub fn attributes_of(mut expr: &Expr) -> &[Attribute] {
    loop {
        return match expr {
            Expr::Assign(syn::ExprAssign { attrs, left, .. })
            | Expr::Binary(syn::ExprBinary { attrs, left, .. })
            | Expr::Cast(syn::ExprCast {
                attrs, expr: left, ..
            }) => {
                if attrs.is_empty() {
                    expr = left;
                    continue;
                }
                attrs
            }
            // A macro's `$x:expr` has them inside.
            Expr::Group(group) if group.attrs.is_empty() => attributes_of(&group.expr),
            Expr::Array(syn::ExprArray { attrs, .. })
            | Expr::Block(syn::ExprBlock { attrs, .. })
            | Expr::Break(syn::ExprBreak { attrs, .. })
            | Expr::Call(syn::ExprCall { attrs, .. })
            | Expr::Closure(syn::ExprClosure { attrs, .. })
            | Expr::Const(syn::ExprConst { attrs, .. })
            | Expr::Continue(syn::ExprContinue { attrs, .. })
            | Expr::Field(syn::ExprField { attrs, .. })
            | Expr::ForLoop(syn::ExprForLoop { attrs, .. })
            | Expr::Group(syn::ExprGroup { attrs, .. })
            | Expr::If(syn::ExprIf { attrs, .. })
            | Expr::Index(syn::ExprIndex { attrs, .. })
            | Expr::Lit(syn::ExprLit { attrs, .. })
            | Expr::Loop(syn::ExprLoop { attrs, .. })
            | Expr::Macro(syn::ExprMacro { attrs, .. })
            | Expr::Match(syn::ExprMatch { attrs, .. })
            | Expr::MethodCall(syn::ExprMethodCall { attrs, .. })
            | Expr::Paren(syn::ExprParen { attrs, .. })
            | Expr::Path(syn::ExprPath { attrs, .. })
            | Expr::Reference(syn::ExprReference { attrs, .. })
            | Expr::Repeat(syn::ExprRepeat { attrs, .. })
            | Expr::Return(syn::ExprReturn { attrs, .. })
            | Expr::Struct(syn::ExprStruct { attrs, .. })
            | Expr::Try(syn::ExprTry { attrs, .. })
            | Expr::Tuple(syn::ExprTuple { attrs, .. })
            | Expr::Unary(syn::ExprUnary { attrs, .. })
            | Expr::Unsafe(syn::ExprUnsafe { attrs, .. })
            | Expr::While(syn::ExprWhile { attrs, .. }) => attrs,
            _ => &[],
        };
    }
}
