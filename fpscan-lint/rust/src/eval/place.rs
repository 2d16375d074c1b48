//! Expressions that name a place, which is given as a pointer to it.

use fpscan_ir::IntOp;

use super::Evaluator;
use crate::machine::{Flow, Machine, Step, Value};
use crate::types::{Head, Lang, Mutability, Ty};
use crate::typing::tree::{ExprId, ExprKind, LocalId};

impl Evaluator<'_> {
    /// The position of a local among the frame's slots, unless it is captured.
    pub(super) fn slot_of(&self, local: LocalId) -> Option<usize> {
        let own = &self.frame().locals;
        own.contains(&local.0)
            .then(|| (local.0 - own.start) as usize)
    }

    pub(super) fn local_place(&self, local: LocalId) -> Value {
        if let Some(at) = self.slot_of(local) {
            return Machine::slot_place(self.frame().slots, at);
        }
        let captured = self
            .frame()
            .captured
            .iter()
            .find(|(known, _)| *known == local);
        captured.map(|(_, place)| place.clone()).unwrap_or_default()
    }

    pub(super) fn set_local(&mut self, local: LocalId, value: Value) {
        if let Some(at) = self.slot_of(local) {
            self.machine.set_slot(self.frame().slots, at, value);
        }
    }

    pub(super) fn take_local(&mut self, local: LocalId) -> Flow {
        let Some(at) = self.slot_of(local) else {
            return self.machine.take(&self.local_place(local));
        };
        let value = self.machine.slot(self.frame().slots, at).clone();
        if let Some(left) = self.machine.after_move(&value) {
            self.set_local(local, left);
        }
        Ok(value)
    }

    pub(super) fn is_place(&self, id: ExprId) -> bool {
        match &self.body()[id].kind {
            ExprKind::Expanded(inner) => self.is_place(*inner),
            kind => kind.is_place(),
        }
    }

    pub(super) fn place(&mut self, id: ExprId) -> Flow {
        self.machine.spend(1)?;
        match self.body()[id].kind {
            ExprKind::Local(local) => Ok(self.local_place(local)),
            ExprKind::Temporary(_, value) if self.extended_place(value).is_some() => {
                self.place(value)
            }
            ExprKind::Temporary(local, value) => {
                let value = self.expr(value)?;
                self.own_local(local, value);
                Ok(self.local_place(local))
            }
            ExprKind::Field(base, at) => {
                let place = self.place(base)?;
                let is_box = self.body()[base].ty.is_lang(self.db, Lang::Box);
                if is_box && self.type_of(id).is_unsized() {
                    self.at(id);
                    return self.unsized_contents(place, self.type_of(id));
                }
                Ok(place.field(at as usize))
            }
            ExprKind::UnionField(base) => Ok(self
                .place(base)?
                .then(Step::View(self.type_of(id), Value::size(0)))),
            ExprKind::Index(base, index) => self.element(id, base, index),
            // The pointer is read, and not moved.
            ExprKind::Deref(pointer) => self.expr(pointer),
            ExprKind::Overloaded {
                base,
                index,
                mutability,
            } => {
                let mut args = vec![
                    self.place(base)?
                        .with_mutability(mutability == Mutability::Mutable),
                ];
                args.extend(index.map(|it| self.expr(it)).transpose()?);
                let method = self
                    .frame()
                    .types
                    .get(id.0 as usize)
                    .and_then(|cells| cells[1].get())
                    .unwrap_or_else(|| {
                        let method = self
                            .body()
                            .overloaded_method(self.db, base, index, mutability);
                        self.item_of(id, method)
                    });
                self.at(id);
                self.call(method, args)
            }
            ExprKind::Expanded(inner) if self.is_place(inner) => {
                self.in_macro(id, |this| this.place(inner))
            }
            _ => {
                let value = self.expr(id)?;
                match self.extended_place(id) {
                    Some(place) => self.machine.store(&place, value).map(|()| place),
                    None => Ok(self.temporary(value)),
                }
            }
        }
    }

    /// A place for a value that is not borrowed mutably.
    pub(super) fn temporary(&mut self, value: Value) -> Value {
        let contents = self.machine.contents(&value);
        if !contents.drop && !contents.cell {
            return Value::frozen(value);
        }
        let place = self.machine.allocate(value);
        self.frame_mut()
            .owned
            .extend(contents.drop.then(|| place.clone()));
        place
    }

    /// What `each` gives of a place, for whichever form its value has.
    pub(super) fn for_each_form(
        &mut self,
        place: &Value,
        mut each: impl FnMut(&mut Self, Value) -> Flow,
    ) -> Flow {
        self.joined(|this, out| {
            for edge in this.machine.each_form(place) {
                let place = this.machine.enter(edge);
                let value = each(this, place);
                this.emit(value, out);
            }
        })
    }

    /// The slice or the `dyn` in the box at a place.
    pub(super) fn unsized_contents(&mut self, place: Value, ty: Ty) -> Flow {
        if self.machine.first_fork(&place).is_some() {
            return self.for_each_form(&place, |this, place| this.unsized_contents(place, ty));
        }
        let whole = match self.machine.peek(&place) {
            Some(shape @ Value::Record(_)) => shape.clone(),
            _ => self.machine.load(&place)?,
        };
        Ok(match &whole {
            Value::Record(boxed) if ty.head() == Head::Dyn => place
                .field(0)
                .map_pointer(&mut |pointer| pointer.erased = Some(boxed.ty.arg(0))),
            Value::Record(boxed) if boxed.ty.arg(0).head() == Head::Array => {
                self.as_slice(place.field(0), boxed.ty.arg(0))
            }
            Value::Record(_) => {
                let len = self.machine.load(&place.clone().field(0).then(Step::Len))?;
                place
                    .field(0)
                    .then(Step::Index(Value::size(0)))
                    .with_len(&len)
            }
            other => self.machine.not_understood(other),
        })
    }

    fn element(&mut self, id: ExprId, base: ExprId, index: ExprId) -> Flow {
        let (place, index) = (self.place(base)?, self.expr(index)?);
        self.at(id);
        let is_slice = self.body()[base].ty.head() == Head::Slice;
        let len = if is_slice {
            self.machine.slice_len(&place)?
        } else {
            self.array_len(self.type_of(base))
        };
        let is_inside = self.machine.is_below(&index, &len);
        self.machine.require(&is_inside)?;
        Ok(if is_slice {
            self.machine
                .offset(place, IntOp::WrappingAdd, &index, self.type_of(id))
        } else {
            place.then(Step::Index(index))
        })
    }
}
