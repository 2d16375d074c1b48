//! Places: locals, fields, elements, and what pointers lead to.

use super::expr::member_name;
use super::tree::{Capture, ExprId, ExprKind, LocalId};
use super::{Checker, Expect};
use crate::items::{AdtKind, DefId, Namespace, Res};
use crate::name::Name;
use crate::types::{Answer, Head, Lang, Mutability, Ty};

/// The most `*`s that are put in unwritten.
pub(super) const MAX_DEREFS: usize = 16;

impl Checker<'_> {
    /// The local of that name. One that a macro wrote may be a local that the macro's definition sees.
    pub(super) fn find_local(&self, mut name: Name) -> Option<LocalId> {
        let mut scope = &self.scope[..];
        loop {
            if let Some(at) = scope.iter().rposition(|(known, _)| *known == name) {
                return (!self.is_hidden_by_item(at)).then_some(scope[at].1);
            } else if self.macro_scopes.is_empty() {
                return None;
            }
            let (unmarked, expansion) = name.split_mark()?;
            let seen = self.macro_scopes.get(&self.db.macro_of(expansion)?)?;
            (name, scope) = (unmarked, scope.get(..*seen)?);
        }
    }

    /// Whether a block inside that of the local at this position has an item of the same name.
    fn is_hidden_by_item(&self, at: usize) -> bool {
        let mut name = self.scope[at].0;
        let mut inner = self.item_scopes.iter().filter(|it| it.0 > at);
        inner.any(|(_, outer, block)| {
            while let Some((unmarked, _)) = name.split_mark() {
                name = unmarked;
            }
            let [outside, inside] =
                [outer, block].map(|it| self.db.in_scope(*it, name, Namespace::Value));
            inside != outside && inside != Some(Res::Unknown)
        })
    }

    pub(super) fn local(&mut self, local: LocalId) -> ExprId {
        self.capture(local, false);
        self.add(ExprKind::Local(local), self.locals[local.0 as usize].ty)
    }

    /// Notes a use of a local in the closures that it is declared outside of.
    fn capture(&mut self, local: LocalId, is_written: bool) {
        for closure in self
            .open_closures
            .iter_mut()
            .filter(|it| local.0 < it.first_local)
        {
            match closure.captures.iter_mut().find(|it| it.local == local) {
                Some(known) => known.is_written |= is_written,
                None => closure.captures.push(Capture {
                    local,
                    is_written,
                    moved: Vec::new(),
                }),
            }
        }
    }

    /// Readies a place to be written to or borrowed mutably.
    pub(super) fn make_mutable(&mut self, id: ExprId) {
        match &mut self.node(id).kind {
            &mut ExprKind::Local(local) => self.capture(local, true),
            ExprKind::Overloaded {
                base, mutability, ..
            } => {
                *mutability = Mutability::Mutable;
                let base = *base;
                self.make_mutable(base);
            }
            &mut (ExprKind::Field(base, _)
            | ExprKind::UnionField(base)
            | ExprKind::Index(base, _)) => self.make_mutable(base),
            &mut ExprKind::Expanded(inner) => self.make_mutable(inner),
            ExprKind::Deref(_) | ExprKind::Temporary(..) => {}
            _ => {
                let ty = self.type_of(id);
                let local = self.new_local(Name::new(""), ty, true);
                self.wrap(id, ty, |value| ExprKind::Temporary(local, value));
            }
        }
    }

    /// Whether the compiler would let a place be borrowed mutably.
    pub(super) fn is_writable(&self, id: ExprId) -> bool {
        match self.exprs[id.0 as usize].kind {
            ExprKind::Local(local) => self.locals[local.0 as usize].is_mutable,
            ExprKind::Field(base, _)
            | ExprKind::UnionField(base)
            | ExprKind::Index(base, _)
            | ExprKind::Expanded(base)
            | ExprKind::Overloaded { base, .. } => self.is_writable(base),
            ExprKind::Deref(pointer) => !matches!(
                self.type_of(pointer).head(),
                Head::Ref(Mutability::Shared) | Head::Ptr(Mutability::Shared)
            ),
            _ => false,
        }
    }

    pub(super) fn borrow(&mut self, id: ExprId, mutability: Mutability) {
        if mutability == Mutability::Mutable {
            self.make_mutable(id);
        }
        let ty = Ty::reference(mutability, self.type_of(id));
        self.wrap(id, ty, |place| ExprKind::Borrow(mutability, place));
    }

    /// Hands a place to unknown code, which may write to it if anything may.
    pub(super) fn lend(&mut self, id: ExprId) {
        self.borrow(id, Mutability::of(self.is_writable(id)));
    }

    /// What `*` gives of a type, other than of a raw pointer.
    pub(super) fn deref_target(&mut self, ty: Ty) -> Option<Ty> {
        let target = match ty.head() {
            Head::Ref(_) => ty.arg(0),
            Head::Adt(id) if self.db.is_lang(id, Lang::Box) => ty.arg(0),
            Head::Adt(_) | Head::Param(..) | Head::Projection(_) | Head::Opaque(..) | Head::Dyn
                if self.solver.holds(self.db.lang_ty(Lang::Deref, [ty])) != Answer::No =>
            {
                self.solver
                    .normalize(self.db.lang_projection(Lang::Deref, "Target", [ty]))
            }
            _ => return None,
        };
        Some(self.settled(target))
    }

    /// A type, and those that each further `*` gives.
    pub(super) fn deref_steps(&mut self, ty: Ty) -> Vec<Ty> {
        let mut steps = vec![self.settled(ty)];
        while steps.len() < MAX_DEREFS
            && let Some(next) = self.deref_target(steps[steps.len() - 1])
        {
            steps.push(next);
        }
        steps
    }

    /// Takes an expression of the first of `steps` to a place of the last.
    pub(super) fn dereference(&mut self, id: ExprId, steps: &[Ty]) {
        for pair in steps.windows(2) {
            let is_box = pair[0].is_lang(self.db, Lang::Box);
            self.wrap(id, pair[1], |base| match pair[0].head() {
                Head::Ref(_) | Head::Ptr(_) => ExprKind::Deref(base),
                _ if is_box => ExprKind::Field(base, 0),
                _ => ExprKind::Overloaded {
                    base,
                    index: None,
                    mutability: Mutability::Shared,
                },
            });
        }
    }

    pub(super) fn explicit_deref(&mut self, written: &syn::Expr) -> ExprId {
        let operand = self.expr(written, Expect::Nothing);
        let ty = self.settled(self.type_of(operand));
        match ty.pointee().or_else(|| self.deref_target(ty)) {
            Some(target) => self.dereference(operand, &[ty, target]),
            None => {
                return self.unknown_place("a value whose type was not inferred", operand, None);
            }
        }
        let here = self.here;
        let node = self.node(operand);
        (node.extent, node.outer) = (here, here);
        operand
    }

    /// A part of `base` that was not found. To write to it is to write to some part of `base`.
    fn unknown_place(
        &mut self,
        what: impl Into<String>,
        base: ExprId,
        index: Option<ExprId>,
    ) -> ExprId {
        self.lend(base);
        let pointer = self.unknown(what, [base].into_iter().chain(index).collect());
        self.add(ExprKind::Deref(pointer), Ty::unknown())
    }

    pub(super) fn field_types(&mut self, ty: Ty, id: DefId, variant: usize) -> Vec<Ty> {
        let fields = self.db.fields(id, variant);
        fields
            .iter()
            .map(|it| self.solver.normalize(it.subst(ty.args())))
            .collect()
    }

    pub(super) fn field(&mut self, written: &syn::ExprField) -> ExprId {
        let (base, name) = (
            self.expr(&written.base, Expect::Nothing),
            member_name(&written.member),
        );
        let mut steps = vec![self.settled(self.type_of(base))];
        loop {
            let ty = steps[steps.len() - 1];
            if let Some((at, field)) = self.field_of(ty, name) {
                self.dereference(base, &steps);
                let is_union = matches!(ty.head(), Head::Adt(id) if self.db.def(id).as_adt().is_some_and(|it| it.kind == AdtKind::Union));
                let kind = if is_union {
                    ExprKind::UnionField(base)
                } else {
                    ExprKind::Field(base, at as u32)
                };
                return self.add(kind, field);
            }
            match self.deref_target(ty).filter(|_| steps.len() < MAX_DEREFS) {
                Some(next) => steps.push(next),
                None => {
                    return self.unknown_place(
                        format!("the field `{name}` of a type that was not found"),
                        base,
                        None,
                    );
                }
            }
        }
    }

    /// The position and the type of a field that can be seen from here.
    fn field_of(&mut self, ty: Ty, name: Name) -> Option<(usize, Ty)> {
        match ty.head() {
            Head::Tuple => {
                let at = name.text().parse().ok()?;
                Some((at, *ty.args().get::<usize>(at)?))
            }
            Head::Adt(id) => {
                let variant = &self
                    .db
                    .def(id)
                    .as_adt()
                    .filter(|it| it.kind != AdtKind::Enum)?
                    .variants[0];
                let at = variant.field(name).filter(|at| {
                    self.db
                        .is_visible(variant.fields[*at].visibility, self.module)
                })?;
                Some((
                    at,
                    self.solver
                        .normalize(self.db.fields(id, 0)[at].subst(ty.args())),
                ))
            }
            _ => None,
        }
    }

    pub(super) fn index(&mut self, written: &syn::ExprIndex) -> ExprId {
        let base = self.expr(&written.expr, Expect::Nothing);
        let index = self.expr(&written.index, Expect::Nothing);
        let steps = self.deref_steps(self.type_of(base));
        let by = self.settled(self.type_of(index));
        for (at, ty) in steps.iter().copied().enumerate() {
            if matches!(ty.head(), Head::Array | Head::Slice)
                && by.is_integer()
                && self.solver.unify(by, Ty::usize())
            {
                self.dereference(base, &steps[..=at]);
                return self.add(ExprKind::Index(base, index), ty.arg(0));
            }
            let key = self.solver.fresh();
            let goal = self.db.lang_ty(Lang::Index, [ty, key]);
            if ty.is_open() || ty.is_unknown() || self.solver.holds(goal) == Answer::No {
                continue;
            }
            self.solver.require(goal);
            let output =
                self.solver
                    .normalize(self.db.lang_projection(Lang::Index, "Output", [ty, key]));
            self.solver.settle();
            self.demand(index, key);
            self.dereference(base, &steps[..=at]);
            let kind = ExprKind::Overloaded {
                base,
                index: Some(index),
                mutability: Mutability::Shared,
            };
            return self.add(kind, output);
        }
        self.unknown_place("an index into a type that was not found", base, Some(index))
    }
}
