//! Which functions without ranges `--all` lists: those that compute with floats.

use fpscan_ir::{Function, Role, Stmt, visit};

use crate::types::{Db, Head, Mutability, Ty};
use crate::typing::tree::{Body, Callee, ExprKind};

/// Whether a lowered function has an operation that has checks.
pub fn has_checks(function: &Function) -> bool {
    let mut found = false;
    visit(&function.body, &mut |stmt| {
        if let Stmt::Assign(_, expr) = stmt {
            found |= expr
                .site()
                .is_some_and(|site| function.site(site).role != Role::Hidden);
        }
    });
    found
}

/// Whether a function that was not lowered whole may compute with floats in what was left out.
pub fn may_compute(
    db: Db,
    body: Option<&Body>,
    instance: Ty,
    signature: Ty,
    is_skipped: bool,
) -> bool {
    let (inputs, result) = signature.split_signature();
    let takes_floats = inputs.iter().any(|it| db.holds_floats(*it));
    let changes_floats =
        |it: &Ty| it.head() == Head::Ref(Mutability::Mutable) && db.holds_floats(*it);
    let gives_floats = db.holds_floats(result) || inputs.iter().any(changes_floats);
    let is_float = |ty: Ty| db.concrete(ty, instance.args()).peeled().is_float();
    let has_arithmetic = |body: &Body| {
        body.exprs.iter().any(|expr| match &expr.kind {
            ExprKind::Binary(_, operand, _) | ExprKind::Assign(Some(_), operand, _) => {
                is_float(body[*operand].ty)
            }
            ExprKind::Cast(operand) => is_float(body[*operand].ty) || is_float(expr.ty),
            ExprKind::Call {
                callee: Callee::Operator(..),
                args,
            } => args.iter().any(|it| is_float(body[*it].ty)),
            _ => false,
        })
    };
    // Code that was not understood has no types to go by.
    let is_unread = |body: &Body| {
        body.exprs
            .iter()
            .any(|it| matches!(it.kind, ExprKind::Unknown { .. }))
    };
    ((is_skipped || body.is_some_and(is_unread)) && (takes_floats || gives_floats))
        || body.is_some_and(has_arithmetic)
}
