//! Writes to places, and forgets what unknown code may have written.

use std::rc::Rc;

use fpscan_ir::{Expr, Stmt};
use proc_macro2::TokenStream;
use quote::ToTokens;

use super::place::mentioned;
use super::value::{Place, Shape, Step, Ty, Value};
use super::{Frame, Lowerer};

fn shares_elements(list: &[Value], other: &[Value]) -> bool {
    matches!((list, other), ([.., Value::Elements(a)], [.., Value::Elements(b)]) if Rc::ptr_eq(a, b))
}

impl Lowerer<'_, '_> {
    pub(super) fn write(&mut self, place: &Place, value: &Value) {
        let mut root = std::mem::replace(&mut self.cells[place.cell], Value::Unset);
        let unknowns = |root: &Value| {
            root.leaves()
                .iter()
                .filter(|leaf| matches!(leaf, Value::Unknown(_)))
                .count()
        };
        let before = self
            .carrying_loop(place)
            .map(|number| (number, unknowns(&root)));
        self.write_into(&mut root, &place.steps, value);
        if let Some((number, before)) = before
            && unknowns(&root) > before
        {
            self.learn_lost_place(number, place);
        }
        self.cells[place.cell] = root;
        if before.is_some() {
            self.learn_type(place.cell);
        }
        for lost in std::mem::take(&mut self.escaped) {
            self.escape(&lost);
        }
    }

    pub(super) fn write_into(&mut self, target: &mut Value, steps: &[Step], value: &Value) {
        match (steps, target) {
            ([], target) => self.merge(target, value, true),
            ([Step::Index(index), rest @ ..], list @ Value::Group(Shape::List, ..)) => {
                self.store(list, *index, rest, value)
            }
            ([Step::Index(index), rest @ ..], Value::Group(_, _, elements)) => {
                for (at, element) in elements.iter_mut().enumerate() {
                    let is_it = self.equals(*index, at as i128);
                    self.when(is_it, |this| this.write_into(element, rest, value));
                }
            }
            ([Step::Part(part), rest @ ..], Value::Group(_, _, parts)) if *part < parts.len() => {
                self.write_into(&mut parts[*part], rest, value);
            }
            _ => self.escaped.push(value.clone()),
        }
    }

    /// Makes `target` hold `value` on this path, and keep what it holds on the others.
    pub(super) fn merge(&mut self, target: &mut Value, value: &Value, is_place: bool) {
        match (&mut *target, value) {
            (_, Value::Unset) => {}
            (Value::Group(Shape::List, ..), _)
                if !is_place && self.lessons.copies_lists && value.is_sequence() =>
            {
                self.refill(target, value, None)
            }
            (Value::Group(Shape::List, _, parts), _)
                if is_place && value.is_sequence() && !shares_elements(parts, value.parts()) =>
            {
                let start = self.fresh_start();
                self.refill(target, value, Some(start));
            }
            (Value::Unset, _) => {
                // A place may outlive the turn of a loop, and the next turn would reuse its list.
                let value = if is_place || self.lessons.copies_lists {
                    self.with_own_lists(value)
                } else {
                    value.clone()
                };
                *target = value.map(&mut |leaf| {
                    let Value::Scalar(from) = *leaf else {
                        return leaf.clone();
                    };
                    let var = self.var_like(from);
                    if is_place {
                        self.vars.make_mutable(var);
                    }
                    self.prologue.push(Stmt::Assign(var, self.zero(var)));
                    self.set(var, Expr::Copy(from));
                    Value::Scalar(var)
                });
            }
            (Value::Scalar(var), _) => {
                let from = self.scalar_like(value, *var);
                self.set(*var, Expr::Copy(from));
            }
            (Value::Group(shape, arguments, parts), Value::Group(other, others, values))
                if shape == other && parts.len() == values.len() =>
            {
                for (argument, other) in arguments.iter_mut().zip(others) {
                    if matches!(argument, Ty::Unknown) {
                        *argument = other.clone();
                    }
                }
                for (part, value) in parts.iter_mut().zip(values) {
                    self.merge(part, value, is_place);
                }
            }
            (Value::Group(_, _, parts), Value::Unknown(_)) => {
                parts
                    .iter_mut()
                    .for_each(|part| self.merge(part, value, is_place));
            }
            (Value::Mut(a), Value::Mut(b)) if a == b => {}
            (Value::Iter(a), Value::Iter(b)) if Rc::ptr_eq(a, b) => {}
            (Value::Closure(a), Value::Closure(b)) if Rc::ptr_eq(a, b) => {}
            (Value::Elements(_), Value::Elements(new)) if matches!(**new, Value::Unset) => {}
            (Value::Elements(old), Value::Elements(_))
                if matches!(**old, Value::Unset) && !is_place =>
            {
                *target = value.clone();
            }
            (Value::Elements(old), Value::Elements(new)) if Rc::ptr_eq(old, new) => {}
            (Value::Elements(old), _) if is_place && !matches!(**old, Value::Unset) => {
                self.unknown_of(
                    "a list that unknown code may change",
                    std::slice::from_ref(value),
                );
                let columns = old
                    .leaves()
                    .into_iter()
                    .filter_map(|leaf| self.columns.get(&leaf.var()?));
                self.spoiled.extend(columns);
            }
            (Value::Unknown(_), _) => self.escaped.push(value.clone()),
            _ => {
                if let (Value::Elements(_), Value::Elements(_), false) = (&*target, value, is_place)
                {
                    self.learn_to_copy_lists();
                }
                if let Value::Mut(_) = value {
                    self.unknown("a choice between `&mut` references");
                }
                let cause = match value {
                    Value::Unknown(cause) => cause.clone(),
                    _ => "a choice between references, lists, closures or iterators".into(),
                };
                self.escaped.extend([
                    std::mem::replace(target, Value::Unknown(cause)),
                    value.clone(),
                ]);
            }
        }
    }

    /// Hands a value to unknown code. Forgetting at once what it may write to is enough: nothing
    /// else can read a place until the code has given up its `&mut`.
    pub(super) fn escape(&mut self, value: &Value) {
        if self.depth > 4 * super::MAX_CALLS {
            self.give_up("references that are nested too deeply");
            return;
        }
        self.depth += 1;
        for leaf in value.leaves() {
            match leaf {
                Value::Scalar(var) => self.vars.doubt(*var),
                Value::Elements(element) => self.escape(element),
                Value::Mut(place) => self.forget(place),
                Value::Closure(closure) => {
                    self.forget_mentioned(&closure.1, closure.0.body.to_token_stream())
                }
                Value::Iter(iter) => iter.holdings().iter().for_each(|held| self.escape(held)),
                _ => {}
            }
        }
        self.depth -= 1;
    }

    /// Makes a place unknown, with all that can be written through it.
    pub(super) fn forget(&mut self, place: &Place) {
        let held = self.form(place);
        self.escape(&held);
        if place.is_mutable {
            self.write(
                place,
                &Value::Unknown("a value that unknown code may change".into()),
            );
        }
    }

    pub(super) fn forget_mentioned(&mut self, frame: &Frame, tokens: TokenStream) {
        for (_, place) in mentioned(frame, tokens) {
            self.forget(&place);
        }
    }
}
