//! Iterators. Each is a count and a way to make the item at an index, so that a whole chain
//! becomes one counted loop.

use std::rc::Rc;

use super::call::Arguments;
use super::control::{Target, label_name};
use super::scalar::{BOOL, Class, USIZE};
use super::value::{Place, Shape, Ty, Value};
use super::{Flow, Lowerer, MAX_ARRAY};
use crate::ir::{Comparison, Expr, IntOp, IntType, Label, Op, Role, Stmt, Type, Var};
use crate::source::Span;

/// The longest range of constant length whose loop is written out turn by turn.
const MAX_UNROLLED: i128 = 16;

pub struct Iter {
    /// Before any filter; `None` if it is endless.
    count: Option<Var>,
    source: Source,
}

enum Source {
    /// The integers from a start, with the end if it is excluded.
    Integers(Var, Option<Var>),
    Elements(Value),
    MutableElements(Place),
    /// Slices of a sequence: their length, and the step between their starts.
    Slices(Value, Var, Var),
    /// The items at `start + step * index`, or at `start - index` if there is no step.
    Picked(Rc<Iter>, Var, Option<Var>),
    Zip(Rc<Iter>, Rc<Iter>),
    Map(Rc<Iter>, Value),
    Filter(Rc<Iter>, Value),
}

impl Iter {
    fn any(&self, test: fn(&Source) -> bool) -> bool {
        test(&self.source)
            || match &self.source {
                Source::Picked(inner, ..) | Source::Map(inner, _) | Source::Filter(inner, _) => {
                    inner.any(test)
                }
                Source::Zip(a, b) => a.any(test) || b.any(test),
                _ => false,
            }
    }

    /// The values through which running it may write.
    pub fn holdings(&self) -> Vec<Value> {
        match &self.source {
            Source::Integers(start, _) => vec![Value::Scalar(*start)],
            Source::Elements(sequence) | Source::Slices(sequence, ..) => vec![sequence.clone()],
            Source::MutableElements(place) => vec![Value::Mut(place.clone())],
            Source::Picked(inner, ..) => inner.holdings(),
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
    /// `value.into_iter()`.
    fn iterator(&mut self, value: &Value) -> Option<Rc<Iter>> {
        let (count, source) = match value {
            Value::Iter(iter) => return Some(iter.clone()),
            Value::Mut(place) => {
                let place = self.followed(place.clone());
                let sequence = Some(self.read(&place)).filter(Value::is_sequence)?;
                (Some(self.len_of(&sequence)), Source::MutableElements(place))
            }
            _ if value.is_sequence() => (Some(self.len_of(value)), Source::Elements(value.clone())),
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

    /// The item at an index below the count. One that is filtered out leaves by `skip`.
    fn item(&mut self, iter: &Iter, index: Var, skip: Label) -> Flow {
        Ok(match &iter.source {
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
                self.item(inner, index, skip)?
            }
            Source::Zip(a, b) => {
                Value::tuple(vec![self.item(a, index, skip)?, self.item(b, index, skip)?])
            }
            Source::Map(inner, function) => {
                let item = self.item(inner, index, skip)?;
                self.apply(function, vec![item], &[], &Ty::Unknown)?
            }
            Source::Filter(inner, function) => {
                let item = self.item(inner, index, skip)?;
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
    fn each(&mut self, iter: &Iter, end: Label, turn: Turn<Self>) -> Flow {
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
                    this.item(iter, index, next)?
                };
                this.scoped(|this| turn(this, item, next))
                    .map(|_| Value::UNIT)
            })
        };
        if let Some(count) =
            known.filter(|count| *count <= most && self.size < super::MAX_SIZE / 20)
        {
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
        let iter = self.iterator(&items);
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

    pub(super) fn iterator_method(
        &mut self,
        receiver: &Place,
        name: &str,
        with: &Arguments,
    ) -> Flow<Option<Value>> {
        // Whether `xs.into_iter()` gives `&mut` depends on references that are followed by now.
        if name == "into_iter" && receiver.is_mutable && self.form(receiver).is_sequence() {
            return Ok(None);
        }
        let value = if name == "iter_mut" {
            self.borrow(receiver.clone())
        } else {
            self.read(receiver)
        };
        let Some(iter) = self.iterator(&value) else {
            return Ok(None);
        };
        let found = match (name, &with.values[..]) {
            ("iter" | "iter_mut" | "into_iter" | "copied" | "cloned", []) => {
                return Ok(Some(Value::Iter(iter)));
            }
            ("sum" | "product", []) => Some(self.total(&iter, name == "sum", with)?),
            ("collect", []) => match with.turbofish.first().unwrap_or(with.hint) {
                ty @ Ty::Group(Shape::List, _) => Some(self.collect(&iter, &ty.argument(0))?),
                _ => None,
            },
            _ => match self.adapter(iter.clone(), &value, name, &with.values)? {
                Some(adapted) => Some(Value::Iter(Rc::new(adapted))),
                None => self.model(
                    &format!("iter_{name}"),
                    [vec![Value::Iter(iter)], with.values.clone()].concat(),
                    Role::Written,
                )?,
            },
        };
        // One that is reached through `&mut`, or searched, can be used again, from further on.
        if found.is_some() && receiver.is_mutable && !matches!(name, "windows" | "chunks_exact") {
            self.write(
                receiver,
                &Value::Unknown("an iterator that is partly used".into()),
            );
        }
        Ok(found)
    }

    fn adapter(
        &mut self,
        inner: Rc<Iter>,
        value: &Value,
        name: &str,
        arguments: &[Value],
    ) -> Flow<Option<Iter>> {
        let is_filtered = |iter: &Iter| iter.any(|source| matches!(source, Source::Filter(..)));
        // Items that are passed over would still have run the closures before.
        let is_plain = !inner.any(|source| matches!(source, Source::Filter(..) | Source::Map(..)));
        let mut count = inner.count;
        let source = match (name, arguments, count) {
            ("map", [function], _) => Source::Map(inner, function.clone()),
            ("filter", [function], _) => Source::Filter(inner, function.clone()),
            _ if is_filtered(&inner) => return Ok(None),
            ("enumerate", [], _) => Source::Zip(
                Rc::new(Iter {
                    count: None,
                    source: Source::Integers(self.int(USIZE, 0), None),
                }),
                inner,
            ),
            ("zip", [other], _) => {
                let Some(other) = self.iterator(other).filter(|other| !is_filtered(other)) else {
                    return Ok(None);
                };
                count = count
                    .into_iter()
                    .chain(other.count)
                    .reduce(|a, b| self.integer(IntOp::Min, a, b));
                Source::Zip(inner, other)
            }
            ("take", [most], _) => {
                let most = self.scalar(most, USIZE);
                count = Some(count.map_or(most, |count| self.integer(IntOp::Min, count, most)));
                Source::Picked(inner, self.int(USIZE, 0), Some(self.int(USIZE, 1)))
            }
            ("skip", [skipped], _) if is_plain => {
                let skipped = self.scalar(skipped, USIZE);
                count = count.map(|count| self.saturating_sub(count, skipped));
                Source::Picked(inner, skipped, Some(self.int(USIZE, 1)))
            }
            ("rev", [], Some(count)) => {
                let one = self.int(USIZE, 1);
                Source::Picked(inner, self.saturating_sub(count, one), None)
            }
            ("step_by" | "windows" | "chunks_exact", [size], Some(all))
                if is_plain && (name == "step_by" || value.is_sequence()) =>
            {
                let (size, one) = (self.scalar(size, USIZE), self.int(USIZE, 1));
                let is_positive = self.compare(Comparison::Ge, size, one, &[]);
                self.require(is_positive)?;
                let spare = self.integer(IntOp::Sub, size, one);
                let (fitting, source) = match name {
                    "windows" => (
                        self.saturating_sub(all, spare),
                        Source::Slices(value.clone(), size, one),
                    ),
                    "chunks_exact" => (
                        self.integer(IntOp::Div, all, size),
                        Source::Slices(value.clone(), size, size),
                    ),
                    _ => {
                        let padded = self.integer(IntOp::Add, all, spare);
                        (
                            self.integer(IntOp::Div, padded, size),
                            Source::Picked(inner, self.int(USIZE, 0), Some(size)),
                        )
                    }
                };
                count = Some(fitting);
                source
            }
            _ => return Ok(None),
        };
        Ok(Some(Iter { count, source }))
    }

    fn saturating_sub(&mut self, a: Var, b: Var) -> Var {
        let taken = self.integer(IntOp::Min, a, b);
        self.integer(IntOp::Sub, a, taken)
    }

    /// `sum` or `product`. The first item tells the type, so the start is emitted afterwards.
    fn total(&mut self, iter: &Iter, is_sum: bool, with: &Arguments) -> Flow {
        let ty = with.turbofish.first().unwrap_or(with.hint);
        let (float, int) = if is_sum {
            (Op::Add, IntOp::Add)
        } else {
            (Op::Mul, IntOp::Mul)
        };
        let (mut total, mut unknown, here) = (
            self.class_of(ty).map(|class| self.var(class)),
            None,
            self.here,
        );
        self.builder.open();
        let end = self.join(|this, end| {
            this.each(iter, end, &mut |this, item, _| {
                this.here = here;
                let item = this.dereferenced(item);
                let Some(sum) = total.or_else(|| item.var().map(|var| this.var_like(var))) else {
                    unknown = Some(
                        this.unknown_of("a sum or product of values that are not numbers", &[item]),
                    );
                    return Ok(Value::UNIT);
                };
                total = Some(sum);
                let item = this.scalar_like(&item, sum);
                let value = if this.vars.class(sum).is_float() {
                    Expr::Float {
                        op: float,
                        args: [sum, item][..].into(),
                        site: this.site(Role::Written, &[]),
                    }
                } else {
                    Expr::Integer(int, sum, item)
                };
                this.set(sum, value);
                Ok(Value::UNIT)
            })
        });
        let turns: Vec<Stmt> = self.builder.close();
        if let Some(total) = total {
            // std's sum of floats starts from -0.0.
            let start = match (self.vars.class(total).is_float(), is_sum) {
                (false, _) => Expr::Int((!is_sum).into()),
                (true, false) => Expr::Constant(1.0.into()),
                (true, true) => {
                    let zero = self.emit_like(total, self.zero(total));
                    Expr::Float {
                        op: Op::Neg,
                        args: [zero][..].into(),
                        site: self.site(Role::Hidden, &[]),
                    }
                }
            };
            self.set(total, start);
        }
        self.builder.function.body.extend(turns);
        end?;
        Ok(unknown
            .or(total.map(Value::Scalar))
            .unwrap_or_else(|| self.unknown("a sum or product of nothing")))
    }

    fn collect(&mut self, iter: &Iter, element: &Ty) -> Flow {
        let list = self.empty_list(element);
        let list = self.variable(&list);
        self.join(|this, end| {
            this.each(iter, end, &mut |this, item, _| {
                this.push(&list, &item);
                Ok(Value::UNIT)
            })
        })?;
        Ok(self.read(&list))
    }
}
