//! What a path means in an expression or a pattern.

use syn::{Path, PathArguments, QSelf};

use super::Checker;
use super::tree::{ExprId, ExprKind};
use crate::items::{AdtKind, DefId, Namespace, Res, Style};
use crate::name::Name;
use crate::syntax::last_name;
use crate::types::{Args, Head, Omitted, Ty};

/// A type, its definition, and one of its variants.
pub(super) type VariantOf = (Ty, DefId, usize);

/// What a path to a value names.
pub(super) enum Named {
    /// A function or a constant, as a `Head::Fn`.
    Item(Ty),
    Variant(VariantOf),
    ConstParam(Ty),
}

impl Checker<'_> {
    pub(super) fn path_expr(&mut self, qself: Option<&QSelf>, path: &Path) -> ExprId {
        let ident = path.get_ident().filter(|_| qself.is_none());
        if let Some(local) = ident.and_then(|it| self.find_local(Name::with_marks(it))) {
            return self.local(local);
        }
        match self.named(qself, path) {
            Some(named) => self.named_expr(named),
            None => self.unknown(
                format!("`{}`, which was not found", last_name(path)),
                Vec::new(),
            ),
        }
    }

    pub(super) fn named_expr(&mut self, named: Named) -> ExprId {
        match named {
            Named::Item(item) => match item.head() {
                Head::Fn(id) if self.db.def(id).as_constant().is_some() => {
                    let ty = self
                        .solver
                        .normalize(self.db.declared(id).subst(item.args()));
                    self.add(ExprKind::Constant(item), ty)
                }
                _ => self.add(ExprKind::Item, item),
            },
            Named::Variant((ty, id, at))
                if self.db.def(id).variants()[at].style == Style::Tuple =>
            {
                self.add(
                    ExprKind::Item,
                    Ty::new(Head::Constructor(id, at as u32), ty.args().iter().copied()),
                )
            }
            Named::Variant((ty, _, at)) => {
                let kind = ExprKind::Struct {
                    variant: at as u32,
                    fields: Vec::new(),
                    base: None,
                };
                self.add(kind, ty)
            }
            Named::ConstParam(param) => {
                let Head::Param(at, _) = param.head() else {
                    return self.unknown("a constant that was not found", Vec::new());
                };
                let ty = self
                    .db
                    .type_of_param(self.db.generics(self.item).params[at as usize]);
                self.add(ExprKind::ConstParam(param), ty)
            }
        }
    }

    pub(super) fn named(&mut self, qself: Option<&QSelf>, path: &Path) -> Option<Named> {
        let (count, last) = (path.segments.len(), path.segments.last()?);
        let name = Name::of(&last.ident);
        if let Some(qself) = qself.filter(|it| it.position > 0 && it.position + 1 == count) {
            let ty = self.written_type(&qself.ty);
            return self.trait_member(path, ty);
        }
        let first = Name::of(&path.segments[0].ident);
        let param = self
            .lowering(|it| it.param(first))
            .filter(|_| path.leading_colon.is_none());
        if qself.is_none() && count == 1 {
            if first == "Self" {
                return self.variant(None, path).map(Named::Variant);
            } else if param.is_some() {
                return param.map(Named::ConstParam);
            }
        }
        if qself.is_none() && first != "Self" && param.is_none() {
            match self.db.resolve_path(self.module, path, Namespace::Value)? {
                (Res::Def(id), used) if used == count => {
                    return Some(self.item_named(id, Args::new(), &last.arguments));
                }
                (Res::Variant(id, at), used) if used == count => {
                    return Some(Named::Variant(self.written_variant(id, at, path)));
                }
                (Res::Def(id), used)
                    if used + 1 == count && self.db.def(id).as_trait().is_some() =>
                {
                    let ty = self.solver.fresh();
                    return self.trait_member(path, ty);
                }
                (_, used) if used == count => return None,
                _ => {}
            }
        }
        let ty = self.type_named(qself, path, count - 1);
        if let Some(variant) = self.variant_of_type(ty, name) {
            return Some(Named::Variant(variant));
        }
        let Some((member, outer)) = self.member_of_type(ty, name) else {
            self.solver.table.doubt(ty);
            return None;
        };
        Some(self.item_named(member, outer, &last.arguments))
    }

    /// `Trait::member`, for the type `ty`.
    fn trait_member(&mut self, path: &Path, ty: Ty) -> Option<Named> {
        let (count, last) = (path.segments.len(), path.segments.last()?);
        let trait_ref =
            self.lowering(|it| it.trait_ref_in(path, count - 1, ty, Omitted::Inferred))?;
        let Head::Trait(id) = trait_ref.head() else {
            return None;
        };
        let member = self.db.members(id).value(Name::of(&last.ident))?;
        Some(self.item_named(member, Args::from_slice(trait_ref.args()), &last.arguments))
    }

    fn item_named(&mut self, id: DefId, outer: Args, written: &PathArguments) -> Named {
        let item = self.instantiate(id, outer, written);
        self.solver.require_all(id, item.args());
        Named::Item(item)
    }

    /// The type that the first `count` segments of a path name.
    fn type_named(&mut self, qself: Option<&QSelf>, path: &Path, count: usize) -> Ty {
        let ty = self.lowering(|it| it.path(qself, path, count, Omitted::Inferred));
        let ty = self.solver.normalize(ty);
        self.settled(ty)
    }

    /// A variant that a path names, with the arguments that it gives to the variant or to its enum.
    fn written_variant(&mut self, id: DefId, at: usize, path: &Path) -> VariantOf {
        let mut written = path.segments.iter().rev().take(2).map(|it| &it.arguments);
        let written = written
            .find(|it| !it.is_none())
            .unwrap_or(&PathArguments::None);
        let args = self.lowering(|it| it.args(id, Args::new(), written, Omitted::Inferred));
        let ty = self.solver.normalize(Ty::new(Head::Adt(id), args));
        self.solver.require_all(id, ty.args());
        (ty, id, at)
    }

    fn variant_of_type(&self, ty: Ty, name: Name) -> Option<VariantOf> {
        let Head::Adt(id) = ty.head() else {
            return None;
        };
        match self.db.member_of(Res::Def(id), name, Namespace::Type)? {
            Res::Variant(_, at) => Some((ty, id, at)),
            _ => None,
        }
    }

    /// What the path before the braces of a struct's expression or pattern names.
    pub(super) fn variant(&mut self, qself: Option<&QSelf>, path: &Path) -> Option<VariantOf> {
        let count = path.segments.len();
        if let Some(Res::Variant(id, at)) = self
            .db
            .resolve_whole(self.module, path, Namespace::Type)
            .filter(|_| qself.is_none())
        {
            return Some(self.written_variant(id, at, path));
        }
        let is_in_module = self
            .db
            .resolve_whole(self.module, path, Namespace::Type)
            .is_some()
            && qself.is_none();
        if !is_in_module
            && (count > 1 || qself.is_some())
            && qself.is_none_or(|it| it.position + 1 != count || it.position == 0)
        {
            let owner = self.type_named(qself, path, count - 1);
            if let Some(found) = self.variant_of_type(owner, last_name(path)) {
                return Some(found);
            }
        }
        let ty = self.type_named(qself, path, count);
        let Head::Adt(id) = ty.head() else {
            return None;
        };
        self.solver.require_all(id, ty.args());
        (self.db.def(id).as_adt()?.kind != AdtKind::Enum).then_some((ty, id, 0))
    }
}
