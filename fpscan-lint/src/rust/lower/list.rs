//! Slices, `Vec`s, and arrays at an index that is not constant.

use std::rc::Rc;

use fpscan_ir::{Comparison, Expr, IntOp, Stmt, Var};

use super::call::Arguments;
use super::scalar::USIZE;
use super::value::{ELEMENTS, LEN, Place, START, Shape, Step, Ty, Value};
use super::{Flow, Lowerer};
use crate::rust::index::Index;

impl Lowerer<'_, '_> {
    /// The form of elements like `sample`, with a new list for each of its scalars.
    pub(super) fn columns_like(&mut self, sample: &Value) -> Value {
        match sample {
            Value::Scalar(var) => {
                let column = self.var_like(*var);
                self.columns
                    .insert(column, self.builder.list(self.vars.class(column).settled()));
                Value::Scalar(column)
            }
            Value::Group(shape, arguments, parts) if *shape != Shape::List => {
                let parts = parts.iter().map(|part| self.columns_like(part)).collect();
                Value::Group(shape.clone(), arguments.clone(), parts)
            }
            Value::Unknown(_) => sample.clone(),
            _ => Value::Unknown("a list of lists, of references or of enums".into()),
        }
    }

    pub(super) fn columns_of(&mut self, element: &Ty) -> Value {
        if matches!(element, Ty::Unknown) {
            return Value::Unset;
        }
        self.builder.open();
        let sample = self.blank(element);
        self.builder.close();
        self.columns_like(&sample)
    }

    pub(super) fn empty_list(&mut self, element: &Ty) -> Value {
        let zero = self.int(USIZE, 0);
        Value::list(zero, zero, self.columns_of(element))
    }

    /// Gives a list its capacity, and an empty one the form of its elements.
    pub(super) fn typed_list(&mut self, list: Value, ty: &Ty) -> Value {
        let mut list = list.map(&mut |leaf| match leaf {
            Value::Elements(form) if matches!(**form, Value::Unset) => {
                Value::Elements(Rc::new(self.columns_of(&ty.argument(0))))
            }
            other => other.clone(),
        });
        if let (Value::Group(_, known, _), capacity @ Ty::Const(_)) = (&mut list, ty.argument(1))
            && known.is_empty()
        {
            known.push(capacity);
            self.require_room(&list);
        }
        list
    }

    /// To overfill a list of fixed capacity is to panic.
    fn require_room(&mut self, list: &Value) {
        if let Value::Group(_, known, _) = list
            && let [Ty::Const(capacity)] = known[..]
        {
            let (len, capacity) = (self.len_of(list), self.int(USIZE, capacity));
            let fits = self.compare(Comparison::Le, len, capacity, &[]);
            if self.vars.constant(fits) != Some(1) {
                self.builder.push(Stmt::Require(fits));
            }
        }
    }

    /// An index from which no list has been stored to. What was moved out of a variable may still
    /// use its elements, so the next value of that variable goes there.
    pub(super) fn fresh_start(&mut self) -> Var {
        let last = self.last_start.unwrap_or_else(|| {
            let var = self.var(USIZE);
            self.prologue.push(Stmt::Assign(var, Expr::Int(0)));
            var
        });
        self.last_start = Some(last);
        let stride = self.int(USIZE, 1 << 40);
        self.set(last, Expr::Integer(IntOp::Add, last, stride));
        self.emit(USIZE, Expr::Copy(last))
    }

    /// Gives `list`, whose variables are its own, the elements of a sequence, stored from `start` on.
    pub(super) fn refill(&mut self, list: &mut Value, sequence: &Value, start: Option<Var>) {
        let escaped = std::mem::take(&mut self.escaped);
        let place = Place {
            is_mutable: true,
            ..self.temporary(list.clone())
        };
        let zero = self.int(USIZE, 0);
        for (part, value) in [(START, start.unwrap_or(zero)), (LEN, zero)] {
            self.write(&place.part(part), &Value::Scalar(value));
        }
        let items = self.elements(sequence.clone());
        // It diverges only if the function is given up.
        let _ = self.extend(&place, &items);
        (*list, self.escaped) = (self.cells[place.cell].clone(), escaped);
    }

    /// The same value, with copies of the lists in it.
    pub(super) fn with_own_lists(&mut self, value: &Value) -> Value {
        match value {
            Value::Group(Shape::List, _, parts) if matches!(&parts[ELEMENTS], Value::Elements(form) if !matches!(**form, Value::Unset)) =>
            {
                let empty = self.empty_list(&Ty::Unknown);
                let place = self.variable(&empty);
                let mut list = self.cells[place.cell].clone();
                self.refill(&mut list, value, None);
                list
            }
            Value::Group(shape, arguments, parts) => Value::Group(
                shape.clone(),
                arguments.clone(),
                parts.iter().map(|part| self.with_own_lists(part)).collect(),
            ),
            other => other.clone(),
        }
    }

    pub(super) fn len_of(&mut self, sequence: &Value) -> Var {
        match sequence {
            Value::Group(Shape::List, _, parts) => self.scalar(&parts[LEN], USIZE),
            _ => self.int(USIZE, sequence.parts().len() as i128),
        }
    }

    /// Where an element of a slice is in the lists that hold it.
    fn position(&mut self, list: &Value, index: Var) -> Var {
        let start = self.scalar(&list.parts()[START], USIZE);
        if self.vars.constant(start) == Some(0) {
            index
        } else {
            self.integer(IntOp::Add, start, index)
        }
    }

    /// The element at an index that is in bounds.
    pub(super) fn element(&mut self, sequence: &Value, index: Var) -> Value {
        let found = match sequence {
            Value::Group(Shape::List, _, parts) => match &parts[ELEMENTS] {
                Value::Elements(form) => {
                    let index = self.position(sequence, index);
                    Ok(form.map(&mut |leaf| match leaf
                        .var()
                        .and_then(|var| Some((var, *self.columns.get(&var)?)))
                    {
                        Some((column, list)) => {
                            Value::Scalar(self.emit_like(column, Expr::Load { list, index }))
                        }
                        None if matches!(leaf, Value::Unset) => {
                            Value::Unknown("an element of an empty list".into())
                        }
                        None => leaf.clone(),
                    }))
                }
                unknown => Ok(unknown.clone()),
            },
            Value::Group(_, _, elements) => self.join(|this, found| {
                let Some((last, others)) = elements.split_last() else {
                    return Err(this.panic());
                };
                for (at, element) in others.iter().enumerate() {
                    let is_it = this.equals(index, at as i128);
                    this.branch(is_it, |this, is_it| {
                        if is_it {
                            Err(this.leave(found, element))
                        } else {
                            Ok(Value::UNIT)
                        }
                    })?;
                }
                Ok(last.clone())
            }),
            unknown => Ok(unknown.clone()),
        };
        found.unwrap_or(Value::Unknown("an element of an empty array".into()))
    }

    /// Writes to the part of an element that `steps` lead to.
    pub(super) fn store(&mut self, list: &mut Value, index: Var, steps: &[Step], value: &Value) {
        let position = self.position(list, index);
        let Value::Group(_, _, parts) = list else {
            return;
        };
        let Value::Elements(form) = &mut parts[ELEMENTS] else {
            return self.escaped.push(value.clone());
        };
        if matches!(**form, Value::Unset) {
            let sample = self.completed(value);
            *form = Rc::new(self.columns_like(&sample));
        }
        // The element goes through variables, so that it is written to as any other place is.
        let form = form.clone();
        let old = match steps {
            [] => form.map(&mut |leaf| {
                leaf.var().map_or(leaf.clone(), |column| {
                    Value::Scalar(self.emit_like(column, self.zero(column)))
                })
            }),
            _ => self.element(list, index),
        };
        let mut new = if steps.is_empty() && form.var().is_some() && value.var().is_some() {
            value.clone()
        } else {
            let own = self.variable(&old);
            let mut new = std::mem::replace(&mut self.cells[own.cell], Value::Unset);
            self.write_into(&mut new, steps, value);
            new
        };
        if new.leaves().len() != form.leaves().len() {
            new = form.map(&mut |_| Value::Unknown("an element of a list".into()));
        }
        for (column, leaf) in form.leaves().into_iter().zip(new.leaves()) {
            if let Some((column, list)) = column
                .var()
                .and_then(|var| Some((var, *self.columns.get(&var)?)))
            {
                let value = self.scalar_like(leaf, column);
                self.vars.mark_written(column);
                self.builder.push(Stmt::Store {
                    list,
                    index: position,
                    value,
                });
            }
        }
    }

    pub(super) fn push(&mut self, list: &Place, value: &Value) {
        let len = self.read(&list.part(LEN));
        let len = self.scalar(&len, USIZE);
        self.write(&list.then(Step::Index(len)), value);
        let longer = self.integer_by(IntOp::Add, len, 1);
        self.write(&list.part(LEN), &Value::Scalar(longer));
        self.require_room(&self.form(list));
    }

    pub(super) fn list_of(&mut self, elements: &[Value], ty: &Ty) -> Value {
        let list = self.empty_list(ty);
        let list = self.variable(&list);
        elements
            .iter()
            .for_each(|element| self.push(&list, element));
        self.read(&list)
    }

    /// The place of an element. That of an array is a variable of its own if the index is constant.
    pub(super) fn element_place(&mut self, sequence: &Place, index: Var) -> Place {
        match (self.form(sequence), self.vars.constant(index)) {
            (Value::Group(Shape::Array, ..), Some(at)) => sequence.part(at as usize),
            _ => sequence.then(Step::Index(index)),
        }
    }

    /// `base[at]`.
    pub(super) fn indexed(&mut self, base: Place, at: Value, for_write: bool) -> Flow<Place> {
        let base = self.followed(base);
        if !self.form(&base).is_sequence() {
            return Ok(
                match self.overloaded_place(&base, "index", Some(at.clone()), for_write)? {
                    Some(place) => place,
                    None => self.lost(
                        &base,
                        "indexing of a type that is not understood",
                        for_write,
                    ),
                },
            );
        }
        let sequence = self.peek(&base);
        let len = self.len_of(&sequence);
        if let Value::Scalar(_) = at {
            let index = self.scalar(&at, USIZE);
            let is_inside = self.compare(Comparison::Lt, index, len, &[]);
            self.require(is_inside)?;
            return Ok(self.element_place(&base, index));
        }
        let Some(range) = at.adt().filter(|adt| adt.module == Index::PRELUDE) else {
            return Ok(self.lost(&base, "an index that is unknown", for_write));
        };
        let mut end_named = |name: &str| {
            let part = range.variants[0]
                .fields
                .iter()
                .position(|(field, _)| field == name)?;
            Some(self.scalar(&at.parts()[part], USIZE))
        };
        let (start, end) = (end_named("start"), end_named("end"));
        if start.is_none() && end.is_none() {
            return Ok(base);
        }
        let start = start.unwrap_or_else(|| self.int(USIZE, 0));
        let end = end.map_or(len, |end| {
            if range.name.ends_with("Inclusive") {
                self.integer_by(IntOp::Add, end, 1)
            } else {
                end
            }
        });
        for (low, high) in [(start, end), (end, len)] {
            let is_ordered = self.compare(Comparison::Le, low, high, &[]);
            self.require(is_ordered)?;
        }
        let len = self.integer(IntOp::Sub, end, start);
        let is_writable = for_write && base.is_mutable;
        if is_writable && matches!(sequence, Value::Group(Shape::Array, ..)) {
            return Ok(self.lost(&base, "a mutable slice of an array", true));
        }
        let sequence = self.read(&base);
        let slice = self.slice(&sequence, start, len);
        Ok(if is_writable {
            self.variable(&slice)
        } else {
            self.temporary(slice)
        })
    }

    /// A view of `len` elements, which are in bounds.
    pub(super) fn slice(&mut self, sequence: &Value, start: Var, len: Var) -> Value {
        let Value::Group(Shape::Array, _, elements) = sequence else {
            let parts = vec![
                Value::Scalar(self.position(sequence, start)),
                Value::Scalar(len),
                sequence.parts()[ELEMENTS].clone(),
            ];
            return Value::Group(Shape::List, Vec::new(), parts);
        };
        let known = self.vars.constant(start).zip(self.vars.constant(len));
        match known.and_then(|(start, len)| elements.get(start as usize..)?.get(..len as usize)) {
            Some(elements) => Value::array(elements.to_vec()),
            None => {
                let list = self.list_of(elements, &Ty::Unknown);
                self.slice(&list, start, len)
            }
        }
    }

    /// `value.clone()`. A list is copied, since its clone may be written to.
    pub(super) fn cloned(&mut self, value: Value) -> Flow {
        Ok(match value {
            Value::Group(Shape::List, ..) => {
                let copy = self.model("list_to_vec", vec![value], fpscan_ir::Role::Hidden)?;
                copy.unwrap_or_else(|| self.unknown("a copy of a list"))
            }
            Value::Closure(closure) => self.closure_copy(&closure),
            Value::Iter(_) if self.has_state(&value) => {
                self.unknown("a copy of an iterator that has a state")
            }
            Value::Group(Shape::Adt(ref adt), ..)
                if !adt.derives("Clone") && adt.module != Index::PRELUDE =>
            {
                let own = self.trait_call("clone", std::slice::from_ref(&value))?;
                own.unwrap_or_else(|| self.unknown(format!("the method `clone` of `{}`", adt.name)))
            }
            Value::Group(shape, arguments, parts) => Value::Group(
                shape,
                arguments,
                parts
                    .into_iter()
                    .map(|part| self.cloned(part))
                    .collect::<Flow<_>>()?,
            ),
            other => other,
        })
    }

    pub(super) fn list_method(
        &mut self,
        receiver: &Place,
        name: &str,
        with: &Arguments,
    ) -> Flow<Option<Value>> {
        let is_list = matches!(self.form(receiver), Value::Group(Shape::List, ..));
        Ok(Some(match (name, &with.values[..]) {
            ("len", []) => {
                let sequence = self.read(receiver);
                Value::Scalar(self.len_of(&sequence))
            }
            ("as_slice" | "as_ref" | "into_boxed_slice", []) => self.read(receiver),
            ("as_mut_slice" | "as_mut", []) => self.borrow(receiver.clone()),
            ("reserve" | "shrink_to_fit", _) => Value::UNIT,
            ("push" | "push_back", [value]) if is_list && receiver.is_mutable => {
                self.push(receiver, value);
                Value::UNIT
            }
            ("truncate", [most]) if is_list && receiver.is_mutable => {
                let (list, most) = (self.read(receiver), self.scalar(most, USIZE));
                let len = self.len_of(&list);
                let len = self.integer(IntOp::Min, len, most);
                self.write(&receiver.part(LEN), &Value::Scalar(len));
                Value::UNIT
            }
            ("map", [function]) if !is_list => {
                let array = self.read(receiver);
                let mapped = array.parts().iter().map(|element| {
                    self.apply(function, vec![element.clone()], &[], &with.hint.argument(0))
                });
                let mapped = mapped.collect::<Flow<_>>()?;
                self.array(mapped)
            }
            ("get", [at]) if at.is_std("Range") => {
                return self.modelled("slice", receiver, name, with);
            }
            ("get" | "get_mut", [at]) if at.var().is_none() => return Ok(None),
            _ => {
                return match self.modelled("list", receiver, name, with)? {
                    None => self.iterator_method(receiver, name, with),
                    found => Ok(found),
                };
            }
        }))
    }
}
