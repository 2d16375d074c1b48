//! Conditional compilation: what `cargo check` would keep on this machine.

use std::env::consts;

use syn::punctuated::Punctuated;
use syn::visit_mut::{self, VisitMut};
use syn::{Attribute, Expr, Meta, Stmt, Token};

use super::{last_name, name_of};
use crate::rust::Crate;

#[derive(Clone, Default)]
pub struct Cfg {
    set: Vec<(String, Option<String>)>,
}

type Metas = Punctuated<Meta, Token![,]>;

impl Cfg {
    pub fn of(krate: &Crate) -> Self {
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
        let mut set = krate.cfgs.clone();
        if !set.iter().any(|(key, _)| key == "target_arch") {
            set.extend(pairs.map(|(key, value)| (key.into(), Some(value.into()))));
            set.extend(["debug_assertions", consts::FAMILY].map(|key| (key.into(), None)));
        }
        set.push(("fpscan".into(), None));
        Self { set }
    }

    /// Whether the predicate inside `cfg(…)` holds.
    pub fn holds(&self, tokens: proc_macro2::TokenStream) -> bool {
        self.each(tokens).first() == Some(&true)
    }

    /// The value of each predicate of a list. Tokens are read directly, as `true` is no `Meta`.
    fn each(&self, tokens: proc_macro2::TokenStream) -> Vec<bool> {
        use proc_macro2::TokenTree::{Group, Ident, Punct};
        let tokens: Vec<_> = tokens.into_iter().collect();
        let predicates = tokens.split(|token| matches!(token, Punct(p) if p.as_char() == ','));
        let value = |predicate: &[_]| match predicate {
            [Ident(name)] => name == "true" || self.set.contains(&(name_of(name), None)),
            [Group(fragment)] => self.holds(fragment.stream()),
            [Ident(name), Punct(_), value] => {
                let value = value.to_string().trim_matches('"').to_owned();
                self.set.contains(&(name_of(name), Some(value)))
            }
            [Ident(name), Group(inner)] => {
                let values = self.each(inner.stream());
                match &*name_of(name) {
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

    /// Expands each `cfg_attr`, and tells whether every `cfg` holds.
    pub fn keeps(&self, attrs: &mut Vec<Attribute>) -> bool {
        let mut pending = std::mem::take(attrs);
        pending.reverse();
        while let Some(attr) = pending.pop() {
            match (&attr.meta, &*last_name(attr.path())) {
                (Meta::List(list), "cfg") if !self.holds(list.tokens.clone()) => return false,
                (Meta::List(list), "cfg_attr") => {
                    // Ranges count whatever their condition, so that it can be any unused one.
                    if !self.holds(list.tokens.clone()) {
                        attrs.push(attr.clone());
                    } else {
                        let metas = list.parse_args_with(Metas::parse_terminated);
                        let inner = metas.unwrap_or_default().into_iter().skip(1).rev();
                        pending.extend(inner.map(|meta| Attribute {
                            meta,
                            ..attr.clone()
                        }));
                    }
                }
                (_, "test") => return false,
                (_, "doc" | "cfg") => {}
                _ => attrs.push(attr),
            }
        }
        true
    }

    /// Drops what is configured out of a body, and moves out the items declared in it.
    pub fn strip(&self, body: &mut syn::Block) -> Vec<syn::Item> {
        let mut strip = Strip {
            cfg: self,
            items: Vec::new(),
        };
        strip.visit_block_mut(body);
        strip.items
    }

    /// The same for a constant's value; tells whether it had no items.
    pub fn strip_value(&self, value: &mut Expr) -> bool {
        let mut strip = Strip {
            cfg: self,
            items: Vec::new(),
        };
        strip.visit_expr_mut(value);
        strip.items.is_empty()
    }
}

struct Strip<'a> {
    cfg: &'a Cfg,
    items: Vec<syn::Item>,
}

impl Strip<'_> {
    fn retain<T, P: Default>(
        &self,
        list: &mut Punctuated<T, P>,
        attrs: fn(&mut T) -> Option<&mut Vec<Attribute>>,
    ) {
        if list
            .iter_mut()
            .any(|one| attrs(one).is_some_and(|attrs| !attrs.is_empty()))
        {
            let keep = |mut one| {
                attrs(&mut one)
                    .is_none_or(|a| self.cfg.keeps(a))
                    .then_some(one)
            };
            *list = std::mem::take(list).into_iter().filter_map(keep).collect();
        }
    }
}

impl VisitMut for Strip<'_> {
    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        for mut stmt in std::mem::take(&mut block.stmts) {
            let attrs = match stmt {
                Stmt::Item(mut item) => {
                    // A constant stays as well, since each block may have its own of one name.
                    if let syn::Item::Const(constant) = &mut item
                        && self.cfg.keeps(&mut constant.attrs.clone())
                        && self.cfg.strip_value(&mut constant.expr.clone())
                    {
                        self.cfg.strip_value(&mut constant.expr);
                        block.stmts.push(Stmt::Item(item.clone()));
                    }
                    // So does a macro, which sees the locals before it.
                    if matches!(&item, syn::Item::Macro(item) if item.ident.is_some()) {
                        block.stmts.push(Stmt::Item(item.clone()));
                    }
                    self.items.push(item);
                    continue;
                }
                Stmt::Local(ref mut local) => Some(&mut local.attrs),
                Stmt::Macro(ref mut call) => Some(&mut call.attrs),
                Stmt::Expr(ref mut expr, _) => attributes_mut(expr),
            };
            if attrs.is_none_or(|attrs| self.cfg.keeps(attrs)) {
                block.stmts.push(stmt);
            }
        }
        visit_mut::visit_block_mut(self, block);
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Match(e) => e.arms.retain_mut(|arm| self.cfg.keeps(&mut arm.attrs)),
            Expr::Struct(e) => self.retain(&mut e.fields, |field| Some(&mut field.attrs)),
            Expr::Array(e) => self.retain(&mut e.elems, attributes_mut),
            Expr::Tuple(e) => self.retain(&mut e.elems, attributes_mut),
            Expr::Call(e) => self.retain(&mut e.args, attributes_mut),
            Expr::MethodCall(e) => self.retain(&mut e.args, attributes_mut),
            _ => {}
        }
        visit_mut::visit_expr_mut(self, expr);
    }
}

/// Finds the attributes written before an expression. syn hangs those of `a + b` on `a`.
macro_rules! find_attributes {
    ($expr:expr, $again:ident) => {
        match $expr {
            Expr::Assign(syn::ExprAssign { attrs, left, .. })
            | Expr::Binary(syn::ExprBinary { attrs, left, .. })
            | Expr::Cast(syn::ExprCast {
                attrs, expr: left, ..
            }) => {
                if attrs.is_empty() {
                    $again(left)
                } else {
                    Some(attrs)
                }
            }
            Expr::Array(syn::ExprArray { attrs, .. })
            | Expr::Block(syn::ExprBlock { attrs, .. })
            | Expr::Break(syn::ExprBreak { attrs, .. })
            | Expr::Call(syn::ExprCall { attrs, .. })
            | Expr::Closure(syn::ExprClosure { attrs, .. })
            | Expr::Continue(syn::ExprContinue { attrs, .. })
            | Expr::Field(syn::ExprField { attrs, .. })
            | Expr::ForLoop(syn::ExprForLoop { attrs, .. })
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
            | Expr::Return(syn::ExprReturn { attrs, .. })
            | Expr::Struct(syn::ExprStruct { attrs, .. })
            | Expr::Try(syn::ExprTry { attrs, .. })
            | Expr::Tuple(syn::ExprTuple { attrs, .. })
            | Expr::Unary(syn::ExprUnary { attrs, .. })
            | Expr::Unsafe(syn::ExprUnsafe { attrs, .. })
            | Expr::While(syn::ExprWhile { attrs, .. }) => Some(attrs),
            _ => None,
        }
    };
}

pub fn attributes_of(expr: &Expr) -> Option<&Vec<Attribute>> {
    find_attributes!(expr, attributes_of)
}

fn attributes_mut(expr: &mut Expr) -> Option<&mut Vec<Attribute>> {
    find_attributes!(expr, attributes_mut)
}
