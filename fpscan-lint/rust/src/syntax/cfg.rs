//! Conditional compilation.

use std::env::consts;

use proc_macro2::{TokenStream, TokenTree};
use syn::punctuated::Punctuated;
use syn::{Attribute, Expr, Meta, Token};

use super::{is_punct, last_name};
use crate::name::Name;

/// The options that a crate is compiled with.
#[derive(Clone, Default)]
pub struct Cfg {
    set: Vec<(String, Option<String>)>,
    has_every_feature: bool,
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
            has_every_feature: false,
        }
    }

    /// The same options, with every feature on.
    pub fn with_every_feature(&self) -> Self {
        Self {
            has_every_feature: true,
            ..self.clone()
        }
    }

    /// Whether the predicate inside `cfg(…)` holds.
    pub fn holds(&self, tokens: TokenStream) -> bool {
        self.each(tokens).first() == Some(&true)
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
    fn each(&self, tokens: TokenStream) -> Vec<bool> {
        use TokenTree::{Group, Ident, Punct};
        let tokens: Vec<_> = tokens.into_iter().collect();
        let predicates = tokens.split(|token| is_punct(token, ','));
        let value = |predicate: &[_]| match predicate {
            [Ident(name)] => name == "true" || self.has(Name::of(name), None),
            [Group(fragment)] => self.holds(fragment.stream()),
            [Ident(name), Punct(_), value] => {
                self.has(Name::of(name), Some(value.to_string().trim_matches('"')))
            }
            [Ident(name), Group(inner)] => {
                let values = self.each(inner.stream());
                match Name::of(name).text() {
                    "all" => !values.contains(&false),
                    "any" => values.contains(&true),
                    "not" => values == [false],
                    _ => false,
                }
            }
            _ => false,
        };
        predicates.filter(|p| !p.is_empty()).map(value).collect()
    }

    /// The attributes with each `cfg_attr` expanded; `None` if a `cfg` fails, or marks a test.
    pub fn expand(&self, attrs: &[Attribute]) -> Option<Vec<Attribute>> {
        let (mut pending, mut kept) = (Vec::from_iter(attrs.iter().rev().cloned()), Vec::new());
        while let Some(attr) = pending.pop() {
            match (&attr.meta, last_name(attr.path()).text()) {
                (Meta::List(list), "cfg") if !self.holds(list.tokens.clone()) => return None,
                (Meta::List(list), "cfg_attr") if self.holds(list.tokens.clone()) => {
                    let metas =
                        list.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated);
                    let inner = metas.unwrap_or_default().into_iter().skip(1).rev();
                    pending.extend(inner.map(|meta| Attribute {
                        meta,
                        ..attr.clone()
                    }));
                }
                (_, "test") => return None,
                (Meta::NameValue(_), "doc") | (_, "cfg") => {}
                // A `cfg_attr` that fails stays: ranges count whatever their condition.
                _ => kept.push(attr),
            }
        }
        Some(kept)
    }

    /// Whether what has these attributes is compiled.
    pub fn keeps(&self, attrs: &[Attribute]) -> bool {
        attrs.is_empty() || self.expand(attrs).is_some()
    }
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
