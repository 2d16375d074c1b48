//! The members of impls and traits, and the kinds of item that can be members.

use foldhash::HashMap;
use proc_macro2::{TokenStream, TokenTree};
use syn::Token;
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;

use super::collect::{Parsed, skip_qualifiers};
use super::{Alias, Constant, Def, DefId, DefKind, Function, ImplBody, Items, Origin, Visibility};
use crate::macros::MAX_DEPTH;
use crate::name::Name;
use crate::syntax::{self, Extent, RawItem, Shape};

#[derive(Default)]
pub struct Members {
    pub in_order: Vec<DefId>,
    /// Functions and constants.
    values: HashMap<Name, DefId>,
    types: HashMap<Name, DefId>,
    /// In the library: the names of members that the real one has, and the model lacks.
    unread_names: Vec<Name>,
    /// Whether a macro that was not read may have written more.
    is_incomplete: bool,
}

thread_local! {
    static NO_MEMBERS: &'static Members = Box::leak(Box::default());
}

impl Members {
    /// The function or the constant of that name.
    pub fn value(&self, name: Name) -> Option<DefId> {
        self.values.get(&name).copied()
    }

    pub fn ty(&self, name: Name) -> Option<DefId> {
        self.types.get(&name).copied()
    }

    /// The names of its functions and constants, read or not; `None` if it may have any other.
    pub fn names(&self) -> Option<impl Iterator<Item = Name>> {
        let all = self.values.keys().chain(&self.unread_names).copied();
        (!self.is_incomplete).then_some(all)
    }

    /// Whether there may be a member of that name which was not read.
    pub fn may_hide(&self, name: Name) -> bool {
        self.is_incomplete || self.unread_names.contains(&name)
    }
}

impl<'a> Items<'a> {
    /// The members of an impl or a trait. Other items have none.
    pub fn members(self, id: DefId) -> &'a Members {
        let def = self.def(id);
        let (cell, body) = match &def.kind {
            DefKind::Trait(it) => (&it.members, Some(&it.body)),
            DefKind::Impl(it) => match &it.body {
                ImplBody::Tokens(tokens) => (&it.members, Some(tokens)),
                ImplBody::Derived(..) => (&it.members, None),
            },
            _ => return NO_MEMBERS.with(|none| *none),
        };
        cell.get_or_init(|| {
            let mut members = Members {
                unread_names: syntax::attribute_words(&def.attrs, "unread"),
                ..Members::default()
            };
            let tokens = body.cloned().unwrap_or_else(|| self.derived_members(def));
            self.read_members(id, tokens, 0, &mut members);
            members
        })
    }

    fn read_members(self, owner: DefId, tokens: TokenStream, depth: usize, members: &mut Members) {
        let def = self.def(owner);
        let krate = self.crate_of(def.module);
        let (inner, items) = syntax::split(tokens);
        for mut item in items {
            item.attrs
                .extend(inner.iter().filter(|it| it.path().is_ident("cfg")).cloned());
            let Some(attrs) = krate.cfg.expand(&item.attrs) else {
                let is_hidden = krate.about.checked
                    && item.shape == Shape::Function
                    && krate.cfg.with_every_feature().keeps(&item.attrs);
                self.store.found.borrow_mut().behind_features += usize::from(is_hidden);
                continue;
            };
            if item.shape != Shape::Function || item.body.is_none() {
                self.refuse_attribute(&attrs, def.module);
            }
            let parsed = match item.shape {
                Shape::Function => function_syntax(&item),
                Shape::Constant => constant_syntax(&item),
                _ if syntax::is_unsettled(&attrs) => None,
                Shape::Alias => alias_syntax(&item),
                Shape::Macro if depth < MAX_DEPTH && members.in_order.len() < MAX_MEMBERS => {
                    let written = super::expand::call_syntax(&item)
                        .and_then(|call| self.expand_call(&call, def.module, &def.macros));
                    if let Some((tokens, _)) = written {
                        self.read_members(owner, tokens, depth + 1, members);
                        continue;
                    }
                    None
                }
                _ => None,
            };
            let Some(parsed) = parsed else {
                members.is_incomplete = true;
                continue;
            };
            let is_inherent = def.as_impl().is_some_and(|it| it.trait_path.is_none());
            let (name, is_type) = (parsed.name, matches!(parsed.kind, DefKind::Alias(_)));
            let id = self.add_def(Def {
                name,
                module: def.module,
                parent: Some(owner),
                visibility: if is_inherent {
                    self.visibility(&parsed.visibility, def.module)
                } else {
                    Visibility::Public
                },
                attrs,
                generics: parsed.generics,
                macros: def.macros.clone(),
                origin: if depth > 0 { Origin::Macro } else { def.origin },
                kind: parsed.kind,
            });
            members.in_order.push(id);
            if is_type {
                members.types.insert(name, id);
            } else {
                members.values.insert(name, id);
            }
        }
    }
}

/// Past this many members, an impl's macros are not expanded.
const MAX_MEMBERS: usize = 100_000;

pub fn function_syntax(item: &RawItem) -> Option<Parsed> {
    let parser = |input: ParseStream| {
        let visibility = input.parse()?;
        skip_qualifiers(input)?;
        let sig: syn::Signature = input.parse()?;
        input.parse::<Option<Token![;]>>()?;
        Ok((visibility, sig))
    };
    let (visibility, mut sig) = syntax::parse_with(parser, item.head_tokens()).ok()?;
    let first = item.head.first()?.span();
    let last = item.body.as_ref().map_or(first, |body| body.span_close());
    Some(Parsed {
        name: Name::of(&sig.ident),
        visibility,
        generics: std::mem::take(&mut sig.generics),
        kind: DefKind::Function(Box::new(Function {
            sig,
            body: item.body.as_ref().map(|body| body.stream()),
            extent: Extent(first, last),
        })),
    })
}

pub(super) fn constant_syntax(item: &RawItem) -> Option<Parsed> {
    // The value may be a long table, and stays tokens. An `=` between angle brackets is not its.
    let mut angles = 0;
    let is_equals = |token: &TokenTree| {
        angles += i32::from(syntax::is_punct(token, '<')) - i32::from(syntax::is_punct(token, '>'));
        angles <= 0 && syntax::is_punct(token, '=')
    };
    let (_, tokens) = item.head.split_last()?;
    let (head, value) = match tokens.iter().position(is_equals) {
        Some(at) => (&tokens[..at], Some(&tokens[at + 1..])),
        None => (tokens, None),
    };
    let parser = |input: ParseStream| {
        let visibility = input.parse()?;
        skip_qualifiers(input)?;
        input.parse::<Option<Token![unsafe]>>()?;
        let is_static = syn::Ident::parse_any(input)? == "static";
        let is_mutable = input.parse::<Option<Token![mut]>>()?.is_some();
        let name = Name::of(&syn::Ident::parse_any(input)?);
        input.parse::<Token![:]>()?;
        let constant = Constant {
            ty: Some(input.parse()?),
            value: (value.filter(|_| !is_mutable)).map(|value| value.iter().cloned().collect()),
            is_static,
        };
        Ok(Parsed {
            name,
            visibility,
            generics: syn::Generics::default(),
            kind: DefKind::Constant(Box::new(constant)),
        })
    };
    syntax::parse_with(parser, head.iter().cloned().collect()).ok()
}

pub(super) fn alias_syntax(item: &RawItem) -> Option<Parsed> {
    let parser = |input: ParseStream| {
        let visibility = input.parse()?;
        skip_qualifiers(input)?;
        input.parse::<Token![type]>()?;
        let name = Name::of(&input.parse()?);
        let mut generics: syn::Generics = input.parse()?;
        let mut bounds = Punctuated::<_, Token![+]>::new();
        if input.parse::<Option<Token![:]>>()?.is_some() {
            while !(input.peek(Token![where]) || input.peek(Token![=]) || input.peek(Token![;])) {
                bounds.push(input.parse()?);
                input.parse::<Option<Token![+]>>()?;
            }
        }
        generics.where_clause = input.parse()?;
        let has_value = input.parse::<Option<Token![=]>>()?.is_some();
        let ty = has_value.then(|| input.parse()).transpose()?;
        generics.where_clause = generics.where_clause.or(input.parse()?);
        input.parse::<Token![;]>()?;
        let bounds = bounds.into_iter().collect();
        Ok(Parsed {
            name,
            visibility,
            generics,
            kind: DefKind::Alias(Box::new(Alias { ty, bounds })),
        })
    };
    syntax::parse_with(parser, item.head_tokens()).ok()
}
