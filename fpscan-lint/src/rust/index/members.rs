//! Reads `impl` blocks and traits into the index.

use std::rc::Rc;

use syn::{ImplItem, TraitItem, Visibility};

use super::collect::{Collector, Position};
use super::{Def, Member, Namespace, Owner, last_name, name_of};

impl Collector<'_, '_> {
    fn member(&mut self, owner: &Rc<Owner>, name: &syn::Ident, member: Option<Member>) {
        self.index
            .members
            .entry(name_of(name))
            .or_default()
            .extend(member.map(|member| (owner.clone(), member)));
    }

    pub(super) fn implementation(&mut self, item: syn::ItemImpl, at: &Position) {
        let trait_path = item.trait_.map(|(path, _)| path);
        let owner = Rc::new(Owner {
            module: at.module,
            generics: item.generics,
            self_type: Some(*item.self_ty),
            trait_path,
            supertraits: Vec::new(),
        });
        if let Some(name) = owner.trait_name() {
            self.index
                .impls
                .entry(name)
                .or_default()
                .push(owner.clone());
        }
        self.impl_members(item.items, &owner, at);
    }

    pub(super) fn impl_members(
        &mut self,
        members: Vec<ImplItem>,
        owner: &Rc<Owner>,
        at: &Position,
    ) {
        let prefix = self.path_of(
            at,
            &owner.self_type.as_ref().map_or(String::new(), type_label),
        );
        for member in members {
            match member {
                ImplItem::Fn(mut item) => {
                    if self.cfg.keeps(&mut item.attrs) {
                        let name = item.sig.ident.clone();
                        let def = self.function(
                            at,
                            format!("{prefix}::{}", name_of(&name)),
                            Some(owner),
                            (item.attrs, &item.vis, item.sig, item.block),
                        );
                        self.member(owner, &name, Some(Member::Fn(def)));
                    }
                }
                ImplItem::Const(mut item) => {
                    if self.cfg.keeps(&mut item.attrs) {
                        let def = self.constant(at, item.ty, item.expr);
                        self.member(owner, &item.ident, def.map(Member::Const));
                    }
                }
                ImplItem::Type(mut item) => {
                    let is_kept = self.cfg.keeps(&mut item.attrs);
                    self.member(
                        owner,
                        &item.ident,
                        is_kept.then(|| Member::Type(Rc::new(item.ty))),
                    );
                }
                ImplItem::Macro(mut item) => {
                    if self.cfg.keeps(&mut item.attrs) {
                        self.defer(item.mac, at, Some(owner.clone()));
                    }
                }
                _ => self.index.modules[at.module.0].has_item_macros = true,
            }
        }
    }

    pub(super) fn trait_item(&mut self, item: syn::ItemTrait, at: &Position) {
        let prefix = self.path_of(at, &name_of(&item.ident));
        let supertraits = item.supertraits.iter().filter_map(|bound| match bound {
            syn::TypeParamBound::Trait(bound) => Some(last_name(&bound.path)),
            _ => None,
        });
        let (trait_path, supertraits) = (Some(item.ident.clone().into()), supertraits.collect());
        let owner = Rc::new(Owner {
            module: at.module,
            generics: item.generics,
            self_type: None,
            trait_path,
            supertraits,
        });
        self.define(
            at,
            Namespace::Type,
            &item.ident,
            &item.vis,
            Def::Trait(owner.clone()),
        );
        for member in item.items {
            match member {
                TraitItem::Fn(syn::TraitItemFn {
                    mut attrs,
                    sig,
                    default: Some(block),
                    ..
                }) => {
                    if !self.cfg.keeps(&mut attrs) {
                        continue;
                    }
                    let name = sig.ident.clone();
                    let def = self.function(
                        at,
                        format!("{prefix}::{}", name_of(&name)),
                        Some(&owner),
                        (attrs, &Visibility::Inherited, sig, block),
                    );
                    self.member(&owner, &name, Some(Member::Fn(def)));
                }
                TraitItem::Const(syn::TraitItemConst {
                    ident,
                    ty,
                    default: Some((_, value)),
                    ..
                }) => {
                    let def = self.constant(at, ty, value);
                    self.member(&owner, &ident, def.map(Member::Const));
                }
                _ => {}
            }
        }
    }
}

/// How a type appears in the path of its methods.
fn type_label(ty: &syn::Type) -> String {
    match ty {
        syn::Type::Path(path) => last_name(&path.path),
        syn::Type::Reference(syn::TypeReference { elem, .. })
        | syn::Type::Group(syn::TypeGroup { elem, .. }) => type_label(elem),
        other => quote::ToTokens::to_token_stream(other)
            .to_string()
            .replace(' ', ""),
    }
}
