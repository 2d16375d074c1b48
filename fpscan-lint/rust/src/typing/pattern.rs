//! Patterns, with the references that they see through written out.

use fpscan_ir::Comparison;
use syn::punctuated::Punctuated;

use super::expr::member_name;
use super::path::{Named, VariantOf};
use super::tree::{ExprId, ExprKind, Pat};
use super::{Checker, Expect};
use crate::items::{AdtKind, Namespace, Res, Style};
use crate::name::Name;
use crate::syntax::{self, extent};
use crate::types::{Head, Mutability, Ty};

/// How a name binds when it has no `ref`: by reference, once a reference was seen through.
type Mode = Option<Mutability>;

type List = Punctuated<syn::Pat, syn::Token![,]>;

impl Checker<'_> {
    /// Types a pattern, and declares its names.
    pub(super) fn pattern(&mut self, written: &syn::Pat, ty: Ty) -> Pat {
        self.part(written, ty, None, self.scope.len())
    }

    /// A pattern for the value of a place, which it may borrow mutably.
    pub(super) fn pattern_on(&mut self, written: &syn::Pat, place: ExprId, ty: Ty) -> Pat {
        let pat = self.pattern(written, ty);
        if pat.borrows_mutably() {
            self.make_mutable(place);
        }
        pat
    }

    /// `first` is where the names of the whole pattern start in the scope.
    fn part(&mut self, written: &syn::Pat, ty: Ty, mode: Mode, first: usize) -> Pat {
        use syn::Pat::*;
        match written {
            Wild(_) | Rest(_) => Pat::Wild,
            Paren(it) => self.part(&it.pat, ty, mode, first),
            Type(it) => {
                let declared = self.written_type(&it.ty);
                self.equate(declared, ty);
                self.part(&it.pat, declared, mode, first)
            }
            Or(it) => Pat::Any(
                it.cases
                    .iter()
                    .map(|case| self.part(case, ty, mode, first))
                    .collect(),
            ),
            Ident(it) if !self.names_constant(it) => self.binding(it, ty, mode, first),
            Reference(it) => {
                let pointee = self.solver.fresh();
                self.equate(
                    ty,
                    Ty::reference(Mutability::of(it.mutability.is_some()), pointee),
                );
                let pointee = if self.settled(ty).is_unknown() {
                    Ty::unknown()
                } else {
                    pointee
                };
                Pat::Deref(Box::new(self.part(&it.pat, pointee, None, first)))
            }
            Macro(it) => match self.expansion(&it.mac, syn::Pat::parse_multi_with_leading_vert) {
                Some(inner) => self.in_macro(|this| this.part(&inner, ty, mode, first)),
                None => {
                    self.fail(format!(
                        "the macro `{}!` in a pattern",
                        syntax::last_name(&it.mac.path)
                    ));
                    Pat::Wild
                }
            },
            _ => self.through_references(written, ty, mode, first),
        }
    }

    fn through_references(&mut self, written: &syn::Pat, ty: Ty, mode: Mode, first: usize) -> Pat {
        let ty = self.settled(ty);
        match ty.head() {
            // A string's pattern is a reference itself.
            Head::Ref(mutability) if ty.arg(0).head() != Head::Str => {
                let mode = if mode == Some(Mutability::Shared) {
                    mode
                } else {
                    Some(mutability)
                };
                Pat::Deref(Box::new(self.through_references(
                    written,
                    ty.arg(0),
                    mode,
                    first,
                )))
            }
            // Whether its names bind references cannot be told.
            Head::Unknown => {
                self.unknown_pattern(written, "a value whose type was not inferred", first)
            }
            _ => self.structure(written, ty, mode, first).unwrap_or_else(|| {
                self.solver.table.doubt(ty);
                self.unknown_pattern(written, "a pattern that names what was not found", first)
            }),
        }
    }

    fn unknown_pattern(&mut self, written: &syn::Pat, what: &str, first: usize) -> Pat {
        let inner: Vec<&syn::Pat> = match written {
            syn::Pat::Tuple(syn::PatTuple { elems, .. })
            | syn::Pat::TupleStruct(syn::PatTupleStruct { elems, .. })
            | syn::Pat::Slice(syn::PatSlice { elems, .. }) => elems.iter().collect(),
            syn::Pat::Struct(it) => it.fields.iter().map(|field| &*field.pat).collect(),
            _ => Vec::new(),
        };
        let inner = inner
            .into_iter()
            .map(|it| self.part(it, Ty::unknown(), None, first))
            .collect();
        Pat::Unknown(self.unknown(what, Vec::new()), inner)
    }

    /// Whether a name alone is that of a constant or a variant, and binds nothing.
    fn names_constant(&self, written: &syn::PatIdent) -> bool {
        let name = Name::of(&written.ident);
        let is_plain =
            written.by_ref.is_none() && written.mutability.is_none() && written.subpat.is_none();
        is_plain
            && match self.db.in_scope(self.module, name, Namespace::Value) {
                Some(Res::Def(id)) => self
                    .db
                    .def(id)
                    .as_constant()
                    .is_some_and(|it| !it.is_static),
                Some(Res::Variant(id, at)) => self.db.def(id).variants()[at].style == Style::Unit,
                // What was not read is taken to follow Rust's convention for names.
                Some(_) => name.text().starts_with(char::is_uppercase) && self.is_refutable,
                None => false,
            }
    }

    fn binding(&mut self, written: &syn::PatIdent, ty: Ty, mode: Mode, first: usize) -> Pat {
        let is_mutable = written.mutability.is_some();
        let by_ref = match written.by_ref {
            Some(_) => Some(Mutability::of(is_mutable)),
            None => mode.filter(|_| !is_mutable),
        };
        let (name, own) = (
            Name::with_marks(&written.ident),
            by_ref.map_or(ty, |it| Ty::reference(it, ty)),
        );
        // The alternatives of a pattern bind the same names.
        let local = match self.scope[first..].iter().find(|(known, _)| *known == name) {
            Some(&(_, local)) => {
                self.equate(self.locals[local.0 as usize].ty, own);
                local
            }
            None => {
                let local = self.declare(name, own, is_mutable && by_ref.is_none());
                self.locals[local.0 as usize].at = Some(written.ident.span().into());
                local
            }
        };
        let inner = written
            .subpat
            .as_ref()
            .map_or(Pat::Wild, |(_, it)| self.part(it, ty, mode, first));
        Pat::Bind(local, by_ref, Box::new(inner))
    }

    /// A pattern that says what a value is; `None` if it names what was not found.
    fn structure(&mut self, written: &syn::Pat, ty: Ty, mode: Mode, first: usize) -> Option<Pat> {
        use syn::Pat::*;
        Some(match written {
            Lit(it) => {
                let value = self.literal(&it.lit, Expect::Type(ty));
                self.constant_pattern(value, ty)
            }
            Ident(it) => self.path_pattern(None, &it.ident.clone().into(), ty)?,
            Path(it) => self.path_pattern(it.qself.as_ref(), &it.path, ty)?,
            Range(it) => {
                let is_closed = matches!(it.limits, syn::RangeLimits::Closed(_));
                let ends = [
                    (Comparison::Ge, &it.start),
                    (
                        if is_closed {
                            Comparison::Le
                        } else {
                            Comparison::Lt
                        },
                        &it.end,
                    ),
                ];
                let each = ends.into_iter().filter_map(|(op, end)| {
                    Some(Pat::Compare(op, self.coerced(end.as_ref()?, ty)))
                });
                Pat::All(each.collect())
            }
            Tuple(it) => {
                if ty.is_open() {
                    let parts = Ty::new(Head::Tuple, it.elems.iter().map(|_| self.solver.fresh()));
                    self.equate(ty, parts);
                }
                let ty =
                    Some(self.solver.table.shallow(ty)).filter(|it| it.head() == Head::Tuple)?;
                Pat::Fields(None, self.positional(&it.elems, ty.args(), mode, first)?)
            }
            TupleStruct(it) => {
                let Named::Variant(variant) = self.named(it.qself.as_ref(), &it.path)? else {
                    return None;
                };
                let (tag, types) = self.variant_pattern(variant, ty)?;
                Pat::Fields(tag, self.positional(&it.elems, &types, mode, first)?)
            }
            Struct(it) => {
                let variant @ (_, id, at) = self.variant(it.qself.as_ref(), &it.path)?;
                let (tag, types) = self.variant_pattern(variant, ty)?;
                let (declared, cfg) = (
                    &self.db.def(id).variants()[at],
                    &self.db.crate_of(self.module).cfg,
                );
                let mut fields = Vec::new();
                for field in it.fields.iter().filter(|it| cfg.keeps(&it.attrs)) {
                    let at = declared.field(member_name(&field.member))?;
                    fields.push((at as u32, self.part(&field.pat, types[at], mode, first)));
                }
                Pat::Fields(tag, fields)
            }
            Slice(it) => self.slice_pattern(&it.elems, ty, mode, first)?,
            _ => return None,
        })
    }

    fn constant_pattern(&mut self, value: ExprId, ty: Ty) -> Pat {
        self.solver.unify(ty, self.type_of(value));
        if self.settled(ty).is_scalar() {
            Pat::Compare(Comparison::Eq, value)
        } else {
            Pat::Equal(value)
        }
    }

    fn path_pattern(
        &mut self,
        qself: Option<&syn::QSelf>,
        path: &syn::Path,
        ty: Ty,
    ) -> Option<Pat> {
        Some(match self.named(qself, path)? {
            Named::Variant(variant) => {
                Pat::Fields(self.variant_pattern(variant, ty)?.0, Vec::new())
            }
            constant => {
                let outer = std::mem::replace(&mut self.here, extent::of_path(path));
                let value = self.named_expr(constant);
                self.here = outer;
                if let ExprKind::Item = self.node(value).kind {
                    return None;
                }
                self.constant_pattern(value, ty)
            }
        })
    }

    /// The tag to test for, if the type has one, and the types of the fields.
    fn variant_pattern(
        &mut self,
        (own, id, at): VariantOf,
        ty: Ty,
    ) -> Option<(Option<u32>, Vec<Ty>)> {
        let kind = self
            .db
            .def(id)
            .as_adt()
            .map(|it| it.kind)
            .filter(|it| *it != AdtKind::Union)?;
        self.equate(ty, own);
        let own = self.solver.table.resolve(own);
        Some((
            (kind == AdtKind::Enum).then_some(at as u32),
            self.field_types(own, id, at),
        ))
    }

    fn positional(
        &mut self,
        written: &List,
        types: &[Ty],
        mode: Mode,
        first: usize,
    ) -> Option<Vec<(u32, Pat)>> {
        let rest = written
            .iter()
            .position(|it| matches!(it, syn::Pat::Rest(_)));
        let mut fields = Vec::new();
        for (position, part) in written
            .iter()
            .enumerate()
            .filter(|(at, _)| Some(*at) != rest)
        {
            let is_after = rest.is_some_and(|rest| position > rest);
            let at = if is_after {
                (position + types.len()).checked_sub(written.len())?
            } else {
                position
            };
            fields.push((at as u32, self.part(part, *types.get(at)?, mode, first)));
        }
        Some(fields)
    }

    fn slice_pattern(&mut self, written: &List, ty: Ty, mode: Mode, first: usize) -> Option<Pat> {
        let is_rest = |it: &syn::Pat| match it {
            syn::Pat::Ident(it) => it
                .subpat
                .as_ref()
                .is_some_and(|(_, it)| matches!(**it, syn::Pat::Rest(_))),
            other => matches!(other, syn::Pat::Rest(_)),
        };
        let (count, has_rest) = (written.len() as i128, written.iter().any(is_rest));
        if !has_rest && (ty.is_open() || ty.head() == Head::Array) {
            let array = Ty::new(Head::Array, [self.solver.fresh(), Ty::constant(count)]);
            self.equate(ty, array);
        }
        let ty = self.solver.table.resolve(ty);
        let rest_ty = match ty.head() {
            Head::Array => Ty::new(
                Head::Array,
                [ty.arg(0), Ty::constant(ty.arg(1).as_const()? - count + 1)],
            ),
            Head::Slice => ty,
            _ => return None,
        };
        let (mut before, mut rest, mut after) = (Vec::new(), None, Vec::new());
        for part in written {
            if is_rest(part) {
                rest = Some(Box::new(self.part(part, rest_ty, mode, first)));
            } else {
                let side = if rest.is_some() {
                    &mut after
                } else {
                    &mut before
                };
                side.push(self.part(part, ty.arg(0), mode, first));
            }
        }
        Some(Pat::Slice {
            before,
            rest,
            after,
        })
    }
}
