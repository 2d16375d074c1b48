//! Iterators that are driven by `next`: a user's own, and any that is kept in a variable.

use std::rc::Rc;

use fpscan_ir::{Comparison, IntOp, Label, Role};
use quote::ToTokens;

use super::call::Arguments;
use super::iterator::{Iter, Source};
use super::place::mentioned;
use super::scalar::{BOOL, Class, USIZE};
use super::value::{Place, Ty, Value};
use super::{Flow, Lowerer};
use crate::rust::index::Index;

impl Lowerer<'_, '_> {
    /// `value.into_iter()`.
    pub(super) fn iterator(&mut self, value: &Value) -> Flow<Option<Rc<Iter>>> {
        if let Some(iter) = self.counted(value) {
            return Ok(Some(iter));
        }
        let converted = match value {
            Value::Mut(place) => {
                let place = self.followed(place.clone());
                let (count, has_next) = (None, self.has_next(&self.form(&place)));
                let source = Source::Pulled(place, true);
                return Ok(has_next.then(|| Rc::new(Iter { count, source })));
            }
            _ if self.has_next(value) => return Ok(Some(self.pulled(value))),
            _ if value.is_std("Option") => {
                self.model("option_items", vec![value.clone()], Role::Written)?
            }
            _ if self.implements(value, "IntoIterator") => {
                let candidates =
                    self.candidates(&self.type_of(value), "into_iter", Some("IntoIterator"));
                let chosen = self.choose(candidates, std::slice::from_ref(value), &Ty::Unknown);
                let call = |(def, generics): (Rc<_>, _)| {
                    self.inline(&def, generics, vec![value.clone()], &Ty::Unknown)
                };
                chosen.map(call).transpose()?
            }
            _ => None,
        };
        Ok(converted.and_then(|value| {
            self.counted(&value)
                .or_else(|| self.has_next(&value).then(|| self.pulled(&value)))
        }))
    }

    fn has_next(&mut self, value: &Value) -> bool {
        match value.adt() {
            Some(adt) if adt.module == Index::PRELUDE => {
                adt.name.starts_with("Iter") || adt.name == "Range"
            }
            _ => self.implements(value, "Iterator"),
        }
    }

    /// Whether an iterator holds a closure that names something that it could write to.
    pub(super) fn has_effects(&self, value: &Value) -> bool {
        value.any_leaf(&|leaf| match leaf {
            Value::Iter(iter) => iter.holdings().iter().any(|held| self.has_effects(held)),
            Value::Mut(place) => self.has_effects(&self.form(place)),
            Value::Closure(closure) => mentioned(&closure.1, closure.0.body.to_token_stream())
                .iter()
                .any(|(_, place)| {
                    place.is_mutable || self.form(place).any_leaf(&|it| matches!(it, Value::Mut(_)))
                }),
            _ => false,
        })
    }

    /// Whether a copy of an iterator would share something with it that changes.
    pub(super) fn has_state(&self, value: &Value) -> bool {
        matches!(value, Value::Iter(iter) if iter.is_pulled()) || self.has_effects(value)
    }

    /// An iterator that owns the state of another.
    pub(super) fn pulled(&mut self, iterator: &Value) -> Rc<Iter> {
        let (count, source) = (None, Source::Pulled(self.variable(iterator), false));
        Rc::new(Iter { count, source })
    }

    /// The next item of the iterator in a place. Where there is none, it leaves by `end`.
    pub(super) fn pull(&mut self, place: &Place, end: Label) -> Flow {
        let with = Arguments {
            values: Vec::new(),
            spans: &[],
            turbofish: &[],
            hint: &Ty::Unknown,
            is_lent: false,
        };
        let next = self.method(place.clone(), "next", with)?;
        let (true, [tag, _, some]) = (next.is_std("Option"), next.parts()) else {
            let item = self.unknown_of("an iterator whose `next` is not understood", &[next]);
            let goes_on = self.scalar(&item, BOOL);
            return self.check(goes_on, true, end).map(|()| item);
        };
        if let Value::Unset = some {
            return Err(self.leave(end, &Value::UNIT));
        }
        let tag = self.scalar(tag, Class::SomeInt);
        let goes_on = self.equals(tag, 1);
        self.check(goes_on, true, end)?;
        Ok(some.parts().first().unwrap_or(some).clone())
    }

    /// `next` on a counted iterator.
    pub(super) fn advance(&mut self, receiver: &Place) -> Flow<Option<Value>> {
        let Value::Mut(place) = self.borrow(receiver.clone()) else {
            return Ok(None);
        };
        let Value::Iter(iter) = self.form(&place.part(1)) else {
            return Ok(None);
        };
        let next = self.join(|this, found| {
            this.join(|this, end| {
                let turn = |this: &mut Self, skip| {
                    let at = this.read(&place.part(0));
                    let at = this.scalar(&at, USIZE);
                    if let Some(count) = iter.count {
                        let goes_on = this.compare(Comparison::Lt, at, count, &[]);
                        this.check(goes_on, true, end)?;
                    }
                    let further = this.integer_by(IntOp::Add, at, 1);
                    this.write(&place.part(0), &Value::Scalar(further));
                    let item = this.item(&iter, at, skip, end)?;
                    let some = this.std_value("Option", 1, vec![item]);
                    Err(this.leave(found, &some))
                };
                if iter.is_filtered() {
                    return Err(this.repeat(|this| this.join(turn).map(drop)));
                }
                this.join(turn)
            })?;
            Ok(this.std_value("Option", 0, Vec::new()))
        });
        next.map(Some)
    }
}
