//! From types as they are written to [`Ty`]s.

use quote::ToTokens;
use syn::{GenericArgument, PathArguments, PathSegment, TypeParamBound};

use super::declared::bounds_on;
use super::{Args, Db, Head, Lang, Mutability, Table, Ty, VarKind};
use crate::items::{DefId, DefKind, MacroScope, ModuleId, Namespace, Res};
use crate::name::Name;
use crate::syntax::{self, ungrouped, ungrouped_type};

/// How deep macros in types, supertraits and defaults are followed.
const MAX_DEPTH: usize = 32;

/// Reads the types that are written in one item.
pub struct Lowering<'a, 'b> {
    db: Db<'a>,
    item: DefId,
    pub module: ModuleId,
    pub macros: &'b MacroScope,
    /// In a body: where `_` gets its variable.
    pub table: Option<&'b mut Table>,
    depth: usize,
}

/// What stands for the arguments of a path that has none.
#[derive(Clone, Copy, PartialEq)]
pub enum Omitted {
    /// In a type.
    Defaults,
    /// In an expression or a pattern.
    Inferred,
}

impl<'a> Lowering<'a, 'a> {
    pub fn new(db: Db<'a>, item: DefId) -> Self {
        let def = db.def(item);
        Self {
            db,
            item,
            module: def.module,
            macros: &def.macros,
            table: None,
            depth: 0,
        }
    }
}

impl<'a> Lowering<'a, '_> {
    fn infer(&mut self) -> Ty {
        let table = self.table.as_mut();
        table.map_or_else(Ty::unknown, |table| table.fresh(VarKind::General))
    }

    /// The impl, the trait or the struct that gives `Self` its meaning.
    fn owner(&self) -> Option<DefId> {
        let def = self.db.def(self.item);
        let is_owner = matches!(
            def.kind,
            DefKind::Impl(_) | DefKind::Trait(_) | DefKind::Adt(_)
        );
        if is_owner {
            Some(self.item)
        } else {
            def.parent
        }
    }

    pub fn self_ty(&self) -> Ty {
        self.owner()
            .map_or_else(Ty::unknown, |it| self.db.declared(it))
    }

    /// The generic parameter of that name.
    pub fn param(&self, name: Name) -> Option<Ty> {
        let at = self.db.generics(self.item).position(name)?;
        Some(Ty::leaf(Head::Param(at as u32, name)))
    }

    pub fn result(&mut self, written: &syn::ReturnType) -> Ty {
        match written {
            syn::ReturnType::Type(_, ty) => self.ty(ty),
            syn::ReturnType::Default => Ty::unit(),
        }
    }

    pub fn ty(&mut self, written: &syn::Type) -> Ty {
        use syn::Type::*;
        match ungrouped_type(written) {
            Path(it) => self.path(
                it.qself.as_ref(),
                &it.path,
                it.path.segments.len(),
                Omitted::Defaults,
            ),
            Reference(it) => {
                Ty::reference(Mutability::of(it.mutability.is_some()), self.ty(&it.elem))
            }
            Ptr(it) => {
                let is_mutable = matches!(it.mutability, syn::PointerMutability::Mut(_));
                Ty::new(Head::Ptr(Mutability::of(is_mutable)), [self.ty(&it.elem)])
            }
            Array(it) => Ty::new(Head::Array, [self.ty(&it.elem), self.constant(&it.len)]),
            Slice(it) => Ty::new(Head::Slice, [self.ty(&it.elem)]),
            Tuple(it) => Ty::new(Head::Tuple, it.elems.iter().map(|it| self.ty(it))),
            FnPtr(it) => {
                let result = self.result(&it.output);
                let inputs = it.inputs.iter().map(|it| self.ty(&it.ty));
                Ty::new(Head::FnPtr, inputs.chain([result]))
            }
            TraitObject(it) => {
                let mut predicates = Vec::new();
                self.bounds(Ty::leaf(Head::Erased), &it.bounds, &mut predicates);
                Ty::new(Head::Dyn, predicates)
            }
            ImplTrait(it) => self.impl_trait(it),
            Never(_) => Ty::never(),
            Infer(_) => self.infer(),
            Macro(it) => self.type_macro(&it.mac).unwrap_or_else(Ty::unknown),
            _ => Ty::unknown(),
        }
    }

    fn type_macro(&mut self, call: &syn::Macro) -> Option<Ty> {
        let (tokens, _) = self.db.expand_call(call, self.module, self.macros)?;
        let written = syntax::parse(tokens)
            .ok()
            .filter(|_| self.depth < MAX_DEPTH)?;
        self.depth += 1;
        Some(self.ty(&written))
    }

    fn impl_trait(&mut self, written: &syn::TypeImplTrait) -> Ty {
        let position =
            |all: Vec<&syn::TypeImplTrait>| all.iter().position(|it| std::ptr::eq(*it, written));
        let generics = self.db.generics(self.item);
        if let Some(at) = position(self.db.argument_impl_traits(self.item)) {
            return generics.identity()[generics.named + at];
        }
        position(self.db.result_impl_traits(self.item)).map_or_else(Ty::unknown, |at| {
            Ty::new(Head::Opaque(self.item, at as u32), generics.identity())
        })
    }

    /// A constant argument, or the length of an array.
    pub fn constant(&mut self, written: &syn::Expr) -> Ty {
        let known = match ungrouped(written) {
            syn::Expr::Lit(it) => match &it.lit {
                syn::Lit::Int(value) => value.base10_parse().ok().map(Ty::constant),
                _ => None,
            },
            syn::Expr::Path(it) => it.path.get_ident().and_then(|it| self.param(Name::of(it))),
            syn::Expr::Block(it) if let [syn::Stmt::Expr(inner, None)] = &it.block.stmts[..] => {
                Some(self.constant(inner))
            }
            syn::Expr::Infer(_) => Some(self.infer()),
            _ => None,
        };
        known.unwrap_or_else(|| {
            let mut def = self
                .db
                .def(self.item)
                .inner_constant(self.module, written.to_token_stream());
            def.parent = self
                .owner()
                .filter(|it| self.db.def(*it).as_impl().is_some());
            def.macros = self.macros.clone();
            let value = crate::eval::integer_constant(self.db, self.db.add_def(def));
            value.map_or_else(Ty::unknown, Ty::constant)
        })
    }

    /// The type that the first `count` segments of a path name.
    pub fn path(
        &mut self,
        qself: Option<&syn::QSelf>,
        path: &syn::Path,
        count: usize,
        omitted: Omitted,
    ) -> Ty {
        let (mut ty, used) = self.path_start(qself, path, count, omitted);
        let starts_with_self = match qself.map(|it| ungrouped_type(&it.ty)) {
            Some(syn::Type::Path(it)) => it.path.is_ident("Self"),
            Some(_) => false,
            None => path.segments[0].ident == "Self",
        };
        for (at, segment) in path.segments.iter().enumerate().take(count).skip(used) {
            ty = self
                .associated(ty, starts_with_self && at == used, segment)
                .unwrap_or_else(Ty::unknown);
        }
        ty
    }

    /// The first type that a path names, and how many segments name it.
    fn path_start(
        &mut self,
        qself: Option<&syn::QSelf>,
        path: &syn::Path,
        count: usize,
        omitted: Omitted,
    ) -> (Ty, usize) {
        if let Some(qself) = qself {
            let ty = self.ty(&qself.ty);
            if qself.position == 0 {
                return (ty, 0);
            }
            let trait_ref = self.trait_ref_in(path, qself.position, ty, Omitted::Defaults);
            let member = path.segments.get(qself.position);
            let projection = trait_ref
                .zip(member)
                .and_then(|(it, member)| self.projection(it, member));
            return (projection.unwrap_or_else(Ty::unknown), qself.position + 1);
        }
        let first = Name::of(&path.segments[0].ident);
        if path.leading_colon.is_none() {
            if first == "Self" {
                return (self.self_ty(), 1);
            } else if let Some(param) = self.param(first) {
                return (param, 1);
            }
        }
        let Some((res, used)) = self.resolve(path, count) else {
            return (Ty::unknown(), count);
        };
        let ty = match res {
            Res::Primitive(name) => Ty::primitive(name.text()),
            Res::Def(id) if self.db.def(id).as_trait().is_some() && used == path.segments.len() => {
                // Before edition 2021, `dyn` could be left out.
                let mut predicates = Vec::new();
                self.bound(Ty::leaf(Head::Erased), path, &mut predicates);
                Some(Ty::new(Head::Dyn, predicates))
            }
            Res::Def(id) if self.db.def(id).as_trait().is_none() => {
                let args = self.args(id, Args::new(), &path.segments[used - 1].arguments, omitted);
                Some(self.db.declared(id).subst(&args))
            }
            _ => None,
        };
        (ty.unwrap_or_else(Ty::unknown), used)
    }

    fn resolve(&self, path: &syn::Path, count: usize) -> Option<(Res, usize)> {
        let names: Vec<_> = path
            .segments
            .iter()
            .take(count)
            .map(|it| Name::of(&it.ident))
            .collect();
        (self.db).resolve(
            self.module,
            &names,
            path.leading_colon.is_some(),
            Namespace::Type,
        )
    }

    /// The trait that the first `count` segments of a path name.
    pub fn trait_named(&self, path: &syn::Path, count: usize) -> Option<DefId> {
        match self.resolve(path, count)? {
            (Res::Def(id), used) if used == count => self.db.def(id).as_trait().map(|_| id),
            _ => None,
        }
    }

    /// All the arguments of an item: `given`, then those written, then what stands for the rest.
    pub fn args(
        &mut self,
        id: DefId,
        mut given: Args,
        written: &PathArguments,
        omitted: Omitted,
    ) -> Args {
        let generics = self.db.generics(id);
        let before = given.len();
        match written {
            PathArguments::AngleBracketed(list) => {
                for argument in &list.args {
                    let is_const = generics
                        .params
                        .get(given.len())
                        .is_some_and(|it| it.is_const);
                    given.push(match argument {
                        GenericArgument::Type(ty) if is_const => syn::parse2(ty.to_token_stream())
                            .map_or_else(|_| Ty::unknown(), |it| self.constant(&it)),
                        GenericArgument::Type(ty) => self.ty(ty),
                        GenericArgument::Const(value) => self.constant(value),
                        _ => continue,
                    });
                }
            }
            PathArguments::Parenthesized(list) => {
                given.push(Ty::new(
                    Head::Tuple,
                    list.inputs.iter().map(|it| self.ty(&it.ty)),
                ));
            }
            PathArguments::None => {}
        }
        let is_inferred = omitted == Omitted::Inferred && given.len() == before;
        given.truncate(generics.params.len());
        for param in &generics.params[given.len()..] {
            let default = if is_inferred {
                None
            } else {
                self.db.default_of(*param)
            };
            let ty = default.map_or_else(|| self.infer(), |it| it.subst(&given));
            given.push(ty);
        }
        given
    }

    /// That `ty` implements the trait of a path.
    pub fn trait_ref(&mut self, path: &syn::Path, ty: Ty) -> Option<Ty> {
        self.trait_ref_in(path, path.segments.len(), ty, Omitted::Defaults)
    }

    /// The same for the first `count` segments of a path.
    pub fn trait_ref_in(
        &mut self,
        path: &syn::Path,
        count: usize,
        ty: Ty,
        omitted: Omitted,
    ) -> Option<Ty> {
        let id = self.trait_named(path, count)?;
        let args = self.args(
            id,
            Args::from_slice(&[ty]),
            &path.segments[count - 1].arguments,
            omitted,
        );
        Some(Ty::new(Head::Trait(id), args))
    }

    /// Adds what some bounds say of `ty`. Those that always hold are left out.
    pub fn bounds<'c>(
        &mut self,
        ty: Ty,
        written: impl IntoIterator<Item = &'c TypeParamBound>,
        all: &mut Vec<Ty>,
    ) {
        for bound in written {
            if let TypeParamBound::Trait(bound) = bound {
                self.bound(ty, &bound.path, all);
            }
        }
    }

    fn bound(&mut self, ty: Ty, path: &syn::Path, all: &mut Vec<Ty>) {
        let Some(trait_ref) = self.trait_ref(path, ty) else {
            // It is a trait that was not read, and may be what decides a type.
            return all.push(Ty::new(Head::Unknown, [ty]));
        };
        let (Head::Trait(id), Some(last)) = (trait_ref.head(), path.segments.last()) else {
            return;
        };
        if self.db.is_lang(id, Lang::Sized)
            || self.db.def(id).as_trait().is_some_and(|it| it.is_auto)
        {
            return;
        }
        all.push(trait_ref);
        let member = |this: &mut Self, name: &syn::Ident, own: &Option<_>| {
            let arguments = own
                .clone()
                .map_or(PathArguments::None, PathArguments::AngleBracketed);
            this.projection(
                trait_ref,
                &PathSegment {
                    ident: name.clone(),
                    arguments,
                },
            )
        };
        match &last.arguments {
            PathArguments::AngleBracketed(list) => {
                for argument in &list.args {
                    match argument {
                        GenericArgument::AssocType(it) => {
                            let (projection, value) =
                                (member(self, &it.ident, &it.generics), self.ty(&it.ty));
                            all.extend(projection.map(|it| Ty::new(Head::Equals, [it, value])));
                        }
                        GenericArgument::Constraint(it) => {
                            if let Some(projection) = member(self, &it.ident, &it.generics) {
                                self.bounds(projection, &it.bounds, all);
                            }
                        }
                        _ => {}
                    }
                }
            }
            PathArguments::Parenthesized(list) if self.db.is_fn_trait(id) => {
                let output =
                    (self.db).lang_projection(Lang::FnOnce, "Output", [ty, trait_ref.arg(1)]);
                all.push(Ty::new(Head::Equals, [output, self.result(&list.output)]));
            }
            _ => {}
        }
    }

    /// `T::Name`, where a bound on `T` says which trait is meant.
    fn associated(&mut self, ty: Ty, is_self: bool, segment: &PathSegment) -> Option<Ty> {
        let name = Name::of(&segment.ident);
        if let Some(trait_ref) = self
            .owner()
            .filter(|_| is_self)
            .and_then(|it| self.db.trait_ref(it))
            && let Some(found) = self.projection(trait_ref, segment)
        {
            return Some(found);
        }
        let param = match ty.head() {
            Head::Param(_, name) => name,
            _ => Name::new("Self"),
        };
        // Each bound is read where it is written, and only if it is the one: another may mention
        // the very type that is being looked for.
        for owner in [Some(self.item), self.db.def(self.item).parent]
            .into_iter()
            .flatten()
        {
            let generics = &self.db.def(owner).generics;
            let on_self = bounds_on(generics, Name::new("Self")).filter(|_| is_self);
            let bounds = bounds_on(generics, param)
                .filter(|_| is_self || ty.has_params())
                .chain(on_self);
            if let Some(trait_ref) = self.inside(owner)?.bound_with(bounds, name, ty) {
                return self.projection(trait_ref, segment);
            }
        }
        None
    }

    /// A reader for another item that this one leads to.
    fn inside(&self, item: DefId) -> Option<Lowering<'a, 'a>> {
        let mut inner = Lowering::new(self.db, item);
        inner.depth = self.depth + 1;
        (inner.depth < MAX_DEPTH).then_some(inner)
    }

    /// The first of some bounds on `ty` whose trait has, or inherits, an associated type `name`.
    fn bound_with<'c>(
        &mut self,
        bounds: impl Iterator<Item = &'c TypeParamBound>,
        name: Name,
        ty: Ty,
    ) -> Option<Ty> {
        let path = self.path_with(bounds, name)?;
        self.trait_ref(path, ty)
    }

    fn path_with<'c>(
        &self,
        mut bounds: impl Iterator<Item = &'c TypeParamBound>,
        name: Name,
    ) -> Option<&'c syn::Path> {
        bounds.find_map(|bound| {
            let TypeParamBound::Trait(bound) = bound else {
                return None;
            };
            let id = self.trait_named(&bound.path, bound.path.segments.len())?;
            let inherits = || self.inside(id)?.path_with(self.supertraits(id), name);
            (self.db.members(id).ty(name).is_some() || inherits().is_some()).then_some(&bound.path)
        })
    }

    fn supertraits(&self, id: DefId) -> impl Iterator<Item = &'a TypeParamBound> + use<'a> {
        let def = self.db.def(id);
        let listed = def.as_trait().into_iter().flat_map(|it| &it.supertraits);
        listed.chain(bounds_on(&def.generics, Name::new("Self")))
    }

    /// The associated type that a segment names, in a trait or in one of its supertraits.
    fn projection(&mut self, mut trait_ref: Ty, segment: &PathSegment) -> Option<Ty> {
        let name = Name::of(&segment.ident);
        for _ in 0..MAX_DEPTH {
            let Head::Trait(id) = trait_ref.head() else {
                break;
            };
            if let Some(member) = self.db.members(id).ty(name) {
                let given = Args::from_slice(trait_ref.args());
                let args = self.args(member, given, &segment.arguments, Omitted::Defaults);
                return Some(Ty::new(Head::Projection(member), args));
            }
            let above =
                self.inside(id)?
                    .bound_with(self.supertraits(id), name, self.db.declared(id))?;
            trait_ref = above.subst(trait_ref.args());
        }
        None
    }
}
