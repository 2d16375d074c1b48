//! Iterators. Each is a count and a way to make the item at an index, so that a whole chain
//! becomes one counted loop.

use std::rc::Rc;

use fpscan_ir::{Comparison, Expr, IntOp, IntType, Label, Role, Span, Type, Var};

use super::control::{Target, label_name};
use super::scalar::{BOOL, Class, USIZE};
use super::value::{Place, Shape, Ty, Value};
use super::{Flow, Lowerer, MAX_ARRAY};

/// The longest range of constant length whose loop is written out turn by turn.
const MAX_UNROLLED: i128 = 16;

pub struct Iter {
    /// Before any filter; `None` if it is endless, or only its source knows its end.
    pub count: Option<Var>,
    pub source: Source,
}

pub enum Source {
    /// Whatever `next` gives, on the iterator in that place, and whether that is only borrowed.
    Pulled(Place, bool),
    /// The integers from a start, with the end if it is excluded.
    Integers(Var, Option<Var>),
    Elements(Value),
    MutableElements(Place),
    /// Slices of a sequence: their length, and the step between their starts.
    Slices(Value, Var, Var),
    /// The items at `start + step * index`, or at `start - index` if there is no step.
    Picked(Rc<Iter>, Var, Option<Var>),
    Zip(Rc<Iter>, Rc<Iter>),
    Cloned(Rc<Iter>),
    Map(Rc<Iter>, Value),
    Filter(Rc<Iter>, Value),
}

impl Iter {
    pub fn any(&self, test: fn(&Source) -> bool) -> bool {
        test(&self.source)
            || match &self.source {
                Source::Picked(inner, ..)
                | Source::Cloned(inner)
                | Source::Map(inner, _)
                | Source::Filter(inner, _) => inner.any(test),
                Source::Zip(a, b) => a.any(test) || b.any(test),
                _ => false,
            }
    }

    pub fn is_filtered(&self) -> bool {
        self.any(|source| matches!(source, Source::Filter(..)))
    }

    pub fn is_pulled(&self) -> bool {
        self.any(|source| matches!(source, Source::Pulled(..)))
    }

    /// The values through which running it may write.
    pub fn holdings(&self) -> Vec<Value> {
        match &self.source {
            Source::Integers(start, _) => vec![Value::Scalar(*start)],
            Source::Elements(sequence) | Source::Slices(sequence, ..) => vec![sequence.clone()],
            Source::MutableElements(place) | Source::Pulled(place, _) => {
                vec![Value::Mut(place.clone())]
            }
            Source::Picked(inner, ..) | Source::Cloned(inner) => inner.holdings(),
            Source::Zip(a, b) => [a.holdings(), b.holdings()].concat(),
            Source::Map(inner, function) | Source::Filter(inner, function) => {
                [inner.holdings(), vec![function.clone()]].concat()
            }
        }
    }
}

/// What a loop does with an item, given the label of its next turn.
type Turn<'t, L> = &'t mut dyn FnMut(&mut L, Value, Label) -> Flow;

impl Lowerer<'_, '_> {
    pub(super) fn elements(&mut self, sequence: Value) -> Rc<Iter> {
        let count = Some(self.len_of(&sequence));
        Rc::new(Iter {
            count,
            source: Source::Elements(sequence),
        })
    }

    /// `value.into_iter()`, if its items can be counted.
    pub(super) fn counted(&mut self, value: &Value) -> Option<Rc<Iter>> {
        let (count, source) = match value {
            Value::Iter(iter) => return Some(iter.clone()),
            Value::Mut(place) => {
                let place = self.followed(place.clone());
                let sequence = Some(self.read(&place)).filter(Value::is_sequence)?;
                (Some(self.len_of(&sequence)), Source::MutableElements(place))
            }
            _ if value.is_sequence() => return Some(self.elements(value.clone())),
            Value::Group(_, _, parts) if value.is_std("IterAt") => {
                let (inner, at) = (self.counted(&parts[1])?, parts[0].var()?);
                let count = inner.count.map(|count| self.saturating_sub(count, at));
                (count, Source::Picked(inner, at, Some(self.int(USIZE, 1))))
            }
            Value::Group(Shape::Adt(adt), _, ends) if adt.is_std("RangeFrom") => {
                (None, Source::Integers(ends[0].var()?, None))
            }
            Value::Group(Shape::Adt(adt), _, ends)
                if adt.is_std("Range") || adt.is_std("RangeInclusive") =>
            {
                let start = self.scalar(&ends[0], Class::SomeInt);
                let end = self.scalar_like(&ends[1], start);
                let wide = Type::Int(IntType {
                    signed: true,
                    bits: 128,
                });
                let [low, high] = [start, end].map(|end| self.convert(end, wide, &[]));
                let high = if adt.is_std("Range") {
                    high
                } else {
                    self.integer_by(IntOp::Add, high, 1)
                };
                let count = self.integer(IntOp::Sub, high, low);
                let count = self.integer_by(IntOp::Max, count, 0);
                let count = self.integer_by(IntOp::Min, count, IntType::USIZE.max());
                (
                    Some(self.convert(count, USIZE.settled(), &[])),
                    Source::Integers(start, adt.is_std("Range").then_some(end)),
                )
            }
            _ => return None,
        };
        Some(Rc::new(Iter { count, source }))
    }

    /// The item at an index below the count. One that is filtered out leaves by `skip`; where there
    /// is none after all, it leaves by `end`.
    pub(super) fn item(&mut self, iter: &Iter, index: Var, skip: Label, end: Label) -> Flow {
        Ok(match &iter.source {
            Source::Pulled(place, _) => self.pull(place, end)?,
            Source::Integers(start, _) => {
                let offset = match self.vars.constant(index) {
                    Some(index) => {
                        return Ok(Value::Scalar(self.integer_by(IntOp::Add, *start, index)));
                    }
                    None => Expr::Convert {
                        from: index,
                        site: self.site(Role::Hidden, &[]),
                    },
                };
                let offset = self.emit_like(*start, offset);
                let is_from_zero = self.vars.constant(*start) == Some(0);
                Value::Scalar(if is_from_zero {
                    offset
                } else {
                    self.integer(IntOp::WrappingAdd, *start, offset)
                })
            }
            Source::Elements(sequence) => {
                let sequence = self.temporary(sequence.clone());
                let element = self.element_place(&sequence, index);
                self.read(&element)
            }
            Source::MutableElements(sequence) => Value::Mut(self.element_place(sequence, index)),
            Source::Slices(sequence, len, step) => {
                let start = self.times(index, *step);
                self.slice(sequence, start, *len)
            }
            Source::Picked(inner, start, step) => {
                let offset = step.map_or(index, |step| self.times(index, step));
                let index = self.integer(
                    if step.is_some() {
                        IntOp::Add
                    } else {
                        IntOp::Sub
                    },
                    *start,
                    offset,
                );
                self.item(inner, index, skip, end)?
            }
            Source::Zip(a, b) => Value::tuple(vec![
                self.item(a, index, skip, end)?,
                self.item(b, index, skip, end)?,
            ]),
            Source::Cloned(inner) => {
                let item = self.item(inner, index, skip, end)?;
                self.cloned(item)?
            }
            Source::Map(inner, function) => {
                let item = self.item(inner, index, skip, end)?;
                self.apply(function, vec![item], &[], &Ty::Unknown)?
            }
            Source::Filter(inner, function) => {
                let item = self.item(inner, index, skip, end)?;
                let is_kept = self.apply(function, vec![item.clone()], &[], &Ty::BOOL)?;
                let is_kept = self.scalar(&is_kept, BOOL);
                self.check(is_kept, true, skip)?;
                item
            }
        })
    }

    fn times(&mut self, index: Var, step: Var) -> Var {
        if self.vars.constant(step) == Some(1) {
            index
        } else {
            self.integer(IntOp::Mul, index, step)
        }
    }

    /// Runs `turn` on each item, and goes on after `end` when there are no more.
    pub(super) fn each(&mut self, iter: &Iter, end: Label, turn: Turn<Self>) -> Flow {
        let has_array = iter.any(|source| {
            matches!(
                source,
                Source::Elements(Value::Group(Shape::Array, ..)) | Source::MutableElements(_)
            )
        });
        let most = if has_array {
            MAX_ARRAY as i128
        } else {
            MAX_UNROLLED
        };
        let known = iter.count.and_then(|count| self.vars.constant(count));
        let here = self.here;
        let mut step = |this: &mut Self, index, is_item| {
            this.here = here;
            this.join(|this, next| {
                let item = if is_item {
                    Value::Scalar(index)
                } else {
                    this.item(iter, index, next, end)?
                };
                this.scoped(|this| turn(this, item, next))
                    .map(|_| Value::UNIT)
            })
        };
        if let Some(count) = known.filter(|count| *count <= most && self.has_room(5)) {
            for index in 0..count {
                let index = self.int(USIZE, index);
                step(self, index, false)?;
            }
            return Ok(Value::UNIT);
        }
        let (first, bound, is_item) = match iter.source {
            Source::Integers(start, Some(end)) => (start, Some(end), true),
            _ => (self.int(USIZE, 0), iter.count, false),
        };
        // Only the end of a turn assigns it, after every use, so no use needs a copy.
        let counter = self.emit_like(first, Expr::Copy(first));
        let one = self.emit_like(first, Expr::Int(1));
        Err(self.repeat(|this| {
            if let Some(bound) = bound {
                let goes_on = this.compare(Comparison::Lt, counter, bound, &[]);
                this.check(goes_on, true, end)?;
            }
            step(this, counter, is_item)?;
            this.set(counter, Expr::Integer(IntOp::Add, counter, one));
            Ok(())
        }))
    }

    pub(super) fn for_loop(&mut self, e: &syn::ExprForLoop, head: Span) -> Flow {
        let items = self.expr(&e.expr, &Ty::Unknown)?;
        self.here = head;
        let iter = self.iterator(&items)?;
        self.join(|this, end| {
            let mut turn = |this: &mut Self, item, next| {
                this.bind_value(&e.pat, item)?;
                this.targeted(
                    Target {
                        name: label_name(&e.label),
                        end,
                        next_turn: Some(next),
                    },
                    &e.body,
                    &Ty::Unknown,
                )
            };
            if let Some(iter) = iter {
                return this.each(&iter, end, &mut turn);
            }
            let what = format!("a loop over `{}`", this.type_name(&this.type_of(&items)));
            let item = this.unknown_of(what, std::slice::from_ref(&items));
            Err(this.repeat(|this| {
                let goes_on = this.emit(BOOL, Expr::Unknown);
                this.check(goes_on, true, end)?;
                this.join(|this, next| turn(this, item, next)).map(drop)
            }))
        })
    }
}
