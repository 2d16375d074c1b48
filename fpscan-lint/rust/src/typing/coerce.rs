//! The conversions that happen without being written.

use super::tree::{ExprId, ExprKind};
use super::{Checker, Expect};
use crate::types::{Head, Lang, Mutability, Ty};

/// The one type that the arms of a branch, or the elements of an array, are converted to.
pub(super) struct Common {
    pub target: Ty,
    /// Those so far, less any that never end.
    parts: Vec<ExprId>,
}

impl Common {
    /// The type of the whole: `!` if no part ends.
    pub fn ty(&self) -> Ty {
        if self.parts.is_empty() {
            Ty::never()
        } else {
            self.target
        }
    }
}

fn is_function(ty: Ty) -> bool {
    matches!(
        ty.head(),
        Head::Fn(_) | Head::Constructor(..) | Head::Closure(..)
    )
}

impl Checker<'_> {
    /// Converts an expression to `to`, as it must be.
    pub(super) fn demand(&mut self, id: ExprId, to: Ty) {
        if !self.coerce(id, to) {
            let extent = self.node(id).extent;
            let outer = std::mem::replace(&mut self.here, extent);
            self.mismatch(to, self.type_of(id));
            self.here = outer;
        }
    }

    /// Converts an expression to `to`, and tells whether it can be.
    pub(super) fn coerce(&mut self, id: ExprId, to: Ty) -> bool {
        let from = self.type_of(id);
        let to = self.solver.table.shallow(to);
        if from.is_never() || (from == to && !from.has_unknown()) {
            return true;
        } else if from.is_scalar() {
            return self.solver.unify(from, to);
        }
        let (from, to) = (self.settled(from), self.solver.table.resolve(to));
        if self.unsize(id, from, to) {
            return true;
        }
        match (from.head(), to.head()) {
            (Head::Ref(have), Head::Ref(want)) if have == want || want == Mutability::Shared => {
                self.reborrow(id, from, to, want)
            }
            (Head::Ref(have) | Head::Ptr(have), Head::Ptr(want))
                if have == want || want == Mutability::Shared =>
            {
                let fits = self.solver.unify(from.arg(0), to.arg(0));
                if fits && from.head() != to.head() {
                    self.wrap(id, to, ExprKind::Cast);
                }
                fits
            }
            (_, Head::FnPtr) if is_function(from) => {
                let signature = self.signature_of(from);
                self.solver.unify(signature, to)
            }
            _ => self.solver.unify(from, to),
        }
    }

    pub(super) fn signature_of(&mut self, function: Ty) -> Ty {
        let signature = self.db.callable(function).unwrap_or_else(Ty::unknown);
        let signature = self.solver.normalize(signature);
        self.solver.table.shallow(signature)
    }

    /// From `&T` to `&U`, where `T` leads to `U` by any number of `*`.
    fn reborrow(&mut self, id: ExprId, from: Ty, to: Ty, mutability: Mutability) -> bool {
        let mut steps = vec![from, from.arg(0)];
        while let Some(&last) = steps.last()
            && !self.solver.unify(last, to.arg(0))
        {
            match self
                .deref_target(last)
                .filter(|_| steps.len() < super::place::MAX_DEREFS)
            {
                Some(next) => steps.push(next),
                None => return false,
            }
        }
        if steps.len() > 2 || from.head() != to.head() {
            self.dereference(id, &steps);
            self.borrow(id, mutability);
        }
        true
    }

    /// From a pointer to an array to one to a slice, or from a pointer to a value to one to a `dyn`.
    fn unsize(&mut self, id: ExprId, from: Ty, to: Ty) -> bool {
        let is_owner = |id| {
            [Lang::Box, Lang::Rc, Lang::Arc]
                .iter()
                .any(|it| self.db.is_lang(id, *it))
        };
        let is_same_kind = match (from.head(), to.head()) {
            (Head::Ref(have), Head::Ref(want))
            | (Head::Ref(have) | Head::Ptr(have), Head::Ptr(want)) => {
                have == want || want == Mutability::Shared
            }
            (Head::Adt(ours), Head::Adt(theirs)) => ours == theirs && is_owner(ours),
            _ => false,
        };
        let (inner, target) = (from.arg(0), to.arg(0));
        let fits = match (inner.head(), target.head()) {
            _ if !is_same_kind => false,
            (Head::Array, Head::Slice) => self.solver.unify(inner.arg(0), target.arg(0)),
            (Head::Dyn, Head::Dyn) => inner.arg(0).head() != target.arg(0).head(),
            (_, Head::Dyn) if !inner.is_open() && !inner.is_unknown() => {
                for predicate in target.args() {
                    self.solver.require(predicate.unerased(inner));
                }
                true
            }
            _ => false,
        };
        if fits {
            self.wrap(id, to, ExprKind::Unsize);
        }
        fits
    }

    pub(super) fn common_type(&mut self, expect: Expect) -> Common {
        let expected = self.expected(expect).filter(|it| !it.is_unsized());
        Common {
            target: expected.unwrap_or_else(|| self.solver.fresh()),
            parts: Vec::new(),
        }
    }

    /// Converts one more part to the common type, or else the earlier parts to its type.
    pub(super) fn contribute(&mut self, common: &mut Common, part: ExprId) {
        let ty = self.type_of(part);
        if ty.is_never() {
            return;
        }
        if !self.coerce(part, common.target) {
            let earlier = self.solver.table.shallow(common.target);
            // Two functions have a pointer in common. An expected type may be just a hint.
            common.target = if is_function(ty) && is_function(earlier) {
                self.signature_of(ty)
            } else {
                ty
            };
            for part in &common.parts {
                self.demand(*part, common.target);
            }
        }
        common.parts.push(part);
    }
}
