//! The temporaries that live as long as the variables of a `let`, as in `let guard = &lock();`.
//!
//! The rules are those of the Rust reference, under "temporary lifetime extension". They matter
//! only for what has to be dropped.

use super::Evaluator;
use crate::machine::Value;
use crate::types::Head;
use crate::typing::tree::{Callee, ExprId, ExprKind, Pat};

impl Evaluator<'_> {
    /// Before a `let` runs, gives each such temporary a place that the block owns.
    pub(super) fn extend_temporaries(&mut self, pat: &Pat, value: ExprId) {
        let mut borrows = false;
        pat.visit(&mut |inner| borrows |= matches!(inner, Pat::Bind(_, Some(_), _)));
        if borrows {
            self.extend_place(value)
        } else {
            self.extend_borrows(value)
        }
    }

    /// The place that was made for an expression, if it is such a temporary.
    pub(super) fn extended_place(&self, id: ExprId) -> Option<Value> {
        let known = self.frame().extended.iter().find(|it| it.0 == id);
        known.map(|it| it.1.clone())
    }

    /// Extends what is borrowed by the `&`s that a value is built from.
    fn extend_borrows(&mut self, id: ExprId) {
        match &self.body()[id].kind {
            ExprKind::Borrow(_, place) => self.extend_place(*place),
            ExprKind::Unsize(inner)
            | ExprKind::Cast(inner)
            | ExprKind::Expanded(inner)
            | ExprKind::Levelled(_, inner)
            | ExprKind::Block {
                tail: Some(inner), ..
            } => self.extend_borrows(*inner),
            ExprKind::If(_, then, otherwise) => {
                self.extend_borrows(*then);
                self.extend_borrows(*otherwise);
            }
            ExprKind::Match(_, arms) => arms.iter().for_each(|it| self.extend_borrows(it.value)),
            ExprKind::Elements(parts) => parts.iter().for_each(|it| self.extend_borrows(*it)),
            ExprKind::Call {
                callee: Callee::Item(item),
                args,
            } if matches!(item.head(), Head::Constructor(..)) => {
                args.iter().for_each(|it| self.extend_borrows(*it))
            }
            ExprKind::Struct { fields, .. } => {
                fields.iter().for_each(|it| self.extend_borrows(it.1))
            }
            _ => {}
        }
    }

    /// Extends the temporary that a place is part of.
    fn extend_place(&mut self, id: ExprId) {
        match self.body()[id].kind {
            ExprKind::Local(_) => {}
            ExprKind::Field(base, _)
            | ExprKind::UnionField(base)
            | ExprKind::Index(base, _)
            | ExprKind::Overloaded { base, .. }
            | ExprKind::Temporary(_, base) => self.extend_place(base),
            ExprKind::Expanded(inner) if self.is_place(inner) => self.extend_place(inner),
            ExprKind::Deref(pointer) => self.extend_borrows(pointer),
            _ => {
                self.extend_borrows(id);
                if self.db.contents(self.type_of(id)).drop {
                    let place = self.machine.allocate(Value::Moved);
                    let frame = self.frame_mut();
                    frame.owned.push(place.clone());
                    frame.extended.retain(|it| it.0 != id);
                    frame.extended.push((id, place));
                }
            }
        }
    }
}
