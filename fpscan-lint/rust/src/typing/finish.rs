//! Gives defaults to the literals that nothing has typed, and writes the types into the tree.

use super::tree::{Body, Callee, ExprId, ExprKind, Pat};
use super::{Checker, Untyped};
use crate::types::{Float, Head, Ty, VarKind};

impl Checker<'_> {
    pub(super) fn finish(
        mut self,
        params: Vec<Pat>,
        value: ExprId,
        hidden: Vec<Ty>,
    ) -> Result<Body, Untyped> {
        self.fall_back();
        // As in rustc, a cast says something of its types only when nothing else has.
        for (from, to) in std::mem::take(&mut self.casts) {
            if self.settled(to).has_vars() || self.settled(from).has_vars() {
                let pointees = self.settled(from).pointee().zip(self.settled(to).pointee());
                let (from, to) = pointees.unwrap_or((from, to));
                self.solver.unify(from, to);
            }
        }
        self.fall_back();
        if self.solver.has_mismatch {
            self.fail("an associated type that was misread".into());
        }
        if let Some(failure) = self.failure {
            return Err(failure);
        }
        let levels = self.own_levels();
        let close = |ty: &mut Ty| *ty = self.solver.closed(*ty);
        self.locals
            .iter_mut()
            .for_each(|local| close(&mut local.ty));
        for expr in &mut self.exprs {
            close(&mut expr.ty);
            if let ExprKind::Constant(ty)
            | ExprKind::Call {
                callee: Callee::Item(ty) | Callee::Operator(_, ty),
                ..
            } = &mut expr.kind
            {
                close(ty);
            }
        }
        self.decide_captures();
        Ok(Body {
            is_forwarder: self.exprs.iter().map(|it| work_of(&it.kind)).sum::<usize>() <= 1,
            hidden: hidden
                .into_iter()
                .map(|it| self.solver.closed(it))
                .collect(),
            exprs: self.exprs,
            locals: self.locals,
            params,
            value,
            closures: self.closures,
            levels,
            mistakes: self.mistakes,
        })
    }

    fn fall_back(&mut self) {
        self.solver.settle();
        // Doubt spreads through the predicates that still tie variables together.
        let waiting: Vec<_> = self.solver.waiting().collect();
        let table = &mut self.solver.table;
        loop {
            let before = table.progress();
            for predicate in &waiting {
                if table.is_in_doubt(*predicate) {
                    table.doubt(*predicate);
                }
            }
            if table.progress() == before {
                break;
            }
        }
        for var in table.all_open() {
            let default = match var.head() {
                Head::Var(_, VarKind::Int) => Ty::int(true, 32),
                Head::Var(_, VarKind::Float) => Ty::float(Float::F64),
                _ => continue,
            };
            if table.is_in_doubt(var) {
                table.make_unknown(var);
            } else {
                table.unify(var, default);
            }
        }
        self.solver.settle();
    }
}

/// How much an expression counts towards a body's being more than a forwarder.
fn work_of(kind: &ExprKind) -> usize {
    match kind {
        ExprKind::Call {
            callee: Callee::Item(ty),
            ..
        } if matches!(ty.head(), Head::Constructor(..)) => 0,
        ExprKind::Call { .. }
        | ExprKind::Binary(..)
        | ExprKind::Assign(..)
        | ExprKind::Cast(_)
        | ExprKind::Negate(_) => 1,
        ExprKind::If(..) | ExprKind::Match(..) | ExprKind::Loop(_) | ExprKind::Closure(_) => 2,
        _ => 0,
    }
}
