//! Casts of pointers and arithmetic on them, and which part of a value they then lead to.

use std::rc::Rc;

use fpscan_ir::{IntOp, IntType, Type};

use super::memory::MAX_CASES;
use super::{Edge, Flow, Items, Machine, Pointer, Root, Step, Value};
use crate::types::{Head, Ty};

type Path = smallvec::SmallVec<[Step; 2]>;

impl Machine<'_> {
    /// A pointer to a `from` as one to a `to`. A pointer to a slice is one to its first element.
    pub fn cast_pointer(&mut self, pointer: Value, from: Option<Ty>, to: Ty) -> Value {
        let element = |ty: Ty| {
            if ty.head() == Head::Slice {
                ty.arg(0)
            } else {
                ty
            }
        };
        let (from, is_slice, to) = (from.map(element), to.head() == Head::Slice, element(to));
        let is_same_size = from.is_some_and(|from| self.db.size_of(from) == self.db.size_of(to));
        pointer.map_pointer(&mut |pointer| {
            pointer.len = pointer.len.take().filter(|_| is_slice);
            let from = if to.head() == Head::Dyn {
                Some(to)
            } else {
                pointer.erased.take().or(from)
            };
            if from == Some(to) || matches!(pointer.root, Root::Null) {
                return;
            }
            let is_in_array = matches!(pointer.path.last(), Some(Step::Index(_)));
            let step = match from {
                Some(from) if from.head() == Head::Array && from.arg(0) == to && !is_in_array => {
                    Step::Index(Value::size(0))
                }
                _ if is_same_size => {
                    if let Some(Step::Cast(_)) = pointer.path.last() {
                        pointer.path.pop();
                    }
                    Step::Cast(to)
                }
                _ => Step::View(to, Value::size(0)),
            };
            pointer.path.push(step);
        })
    }

    /// Moves a pointer to an `element` by `count` of them.
    pub fn offset(&mut self, pointer: Value, op: IntOp, count: &Value, element: Ty) -> Value {
        pointer.map_pointer(&mut |pointer| {
            pointer.len = None;
            if count.as_int() == Some(0) {
                return;
            }
            if last_index(pointer).is_none() {
                pointer.path.push(Step::View(element, Value::size(0)));
            }
            let at = last_index(pointer).unwrap_or_default();
            let Some(index) = pointer.path[at].index_mut() else {
                return;
            };
            *index = match (index.as_int(), count.as_int()) {
                // A pointer may pass before the element that it was made from.
                (Some(index), Some(count)) if op == IntOp::WrappingSub => {
                    Value::Int(index - count, IntType::USIZE)
                }
                (Some(index), Some(count)) => {
                    Value::Int(index + i128::from(count as i64), IntType::USIZE)
                }
                _ => self.index_op(op, index, count),
            };
        })
    }

    /// Lets a pointer to an `element` of a row, at a variable index, run on into the next rows.
    pub fn across_rows(&self, pointer: Value, element: Ty) -> Value {
        pointer.map_pointer(&mut |pointer| {
            let rows = self
                .root(&pointer.root)
                .and_then(|root| peek(root, &pointer.path[..pointer.path.len().checked_sub(2)?]));
            if rows.is_some_and(|it| it.as_record().is_some())
                && let [
                    ..,
                    Step::Index(Value::Int(..)),
                    Step::Index(index @ Value::Var(..)),
                ] = &mut pointer.path[..]
            {
                let index = std::mem::replace(index, Value::size(0));
                pointer.path.push(Step::View(element, index));
            }
        })
    }

    /// The slice of `len` elements that starts where a pointer to an `element` points.
    pub fn slice_from(&mut self, start: Value, len: &Value, element: Ty) -> Value {
        start.map_pointer(&mut |pointer| {
            if last_index(pointer).is_none() {
                pointer.path.push(Step::View(element, Value::size(0)));
            }
            pointer.len = Some(len.clone());
        })
    }

    /// The positions of two pointers in the one array that they point into.
    pub fn positions(&mut self, a: &Value, b: &Value) -> Option<[Value; 2]> {
        let (Value::Pointer(a), Value::Pointer(b)) = (a, b) else {
            return None;
        };
        if self.is_same_place(a, b) {
            return Some([Value::size(0), Value::size(0)]);
        }
        let at = last_index(a).filter(|_| a.is_like(b))?;
        let mut before = a.path[..at]
            .iter()
            .zip(&b.path)
            .filter_map(|(a, b)| a.index().zip(b.index()));
        let is_same_root = match (&a.root, &b.root) {
            (Root::Frozen(a), Root::Frozen(b)) => a.is_same(b),
            _ => true,
        };
        let indices = [a.path[at].index()?.clone(), b.path[at].index()?.clone()];
        (is_same_root && before.all(|(a, b)| a.is_same(b))).then_some(indices)
    }

    /// Whether two pointers surely lead to one place, though one may get there through a cast.
    fn is_same_place(&mut self, a: &Rc<Pointer>, b: &Rc<Pointer>) -> bool {
        let plain = [a, b].map(|it| {
            if self.needs_layout(it) {
                self.without_views(it)
            } else {
                Value::Pointer(it.clone())
            }
        });
        let [Value::Pointer(a), Value::Pointer(b)] = plain else {
            return false;
        };
        let is_same_root =
            !matches!((&a.root, &b.root), (Root::Frozen(a), Root::Frozen(b)) if !a.is_same(b));
        is_same_root && a.is_like(&b) && a.scalars().zip(b.scalars()).all(|(a, b)| a.is_same(b))
    }

    /// A value shaped like the one at a place, got without writing any statement.
    pub fn peek<'v>(&'v self, place: &'v Value) -> Option<&'v Value> {
        match place {
            Value::Pointer(pointer) => peek(self.root(&pointer.root)?, &pointer.path),
            _ => None,
        }
    }

    /// Sets the path aside as an edge for each value that a place may hold, since those can differ
    /// in form. Each edge's place leads through no choice, and has no variable index into values
    /// that are held one by one.
    pub fn each_form(&mut self, place: &Value) -> Vec<Edge> {
        let Some((selector, places)) = self.first_fork(place) else {
            return vec![self.leave(place.clone())];
        };
        let mut edges = Vec::new();
        if self.spend(places.len()).is_ok() {
            for edge in self.fork(&selector, &Vec::from_iter(0..places.len())) {
                let at = self.enter(edge).as_int().unwrap_or_default() as usize;
                edges.extend(self.each_form(&places[at]));
            }
        }
        edges
    }

    /// The first variable that decides where a place is, and the place for each of its values.
    pub fn first_fork(&self, place: &Value) -> Option<(Value, Vec<Value>)> {
        let pointer = match place {
            Value::Choice(it) => return Some((it.selector.clone(), it.options.clone())),
            Value::Pointer(pointer) => pointer,
            _ => return None,
        };
        let (root, path) = (self.root(&pointer.root)?, &pointer.path);
        let with_step = |at: usize, step: Step, rest: usize| {
            let steps = path[..at]
                .iter()
                .cloned()
                .chain([step])
                .chain(path[rest..].iter().cloned());
            Value::Pointer(Rc::new(Pointer {
                path: steps.collect(),
                ..(**pointer).clone()
            }))
        };
        (0..=path.len()).find_map(|at| match (peek(root, &path[..at])?, path.get(at)) {
            (_, Some(Step::Alternative(_))) => None,
            (Value::Choice(it), _) => {
                let each = (0..it.options.len()).map(|it| with_step(at, Step::Alternative(it), at));
                Some((it.selector.clone(), each.collect()))
            }
            (Value::List(list), _) if matches!(list.items, Items::Stored(_)) => None,
            (all, Some(Step::Index(index @ Value::Var(..))))
                if (1..=MAX_CASES).contains(&all.inner().len()) =>
            {
                let each = (0..all.inner().len())
                    .map(|it| with_step(at, Step::Index(Value::size(it)), at + 1));
                Some((index.clone(), each.collect()))
            }
            _ => None,
        })
    }

    pub fn is_null(&mut self, pointer: &Value) -> Flow {
        match pointer {
            Value::Pointer(pointer) => Ok(Value::bool(matches!(pointer.root, Root::Null))),
            Value::Choice(it) => self.cases(&it.selector, it.options.len(), &mut |this, at| {
                this.is_null(&it.options[at])
            }),
            other => Ok(self.not_understood(other)),
        }
    }

    /// The length of a slice.
    pub fn slice_len(&mut self, slice: &Value) -> Flow {
        match slice {
            Value::Pointer(pointer) if let Some(len) = &pointer.len => Ok(len.clone()),
            Value::Choice(it) => self.cases(&it.selector, it.options.len(), &mut |this, at| {
                this.slice_len(&it.options[at])
            }),
            other => Ok(self.not_understood(other)),
        }
    }

    /// Whether the part that a pointer leads to can only be found by offsets.
    pub(super) fn needs_layout(&mut self, pointer: &Pointer) -> bool {
        let path = &pointer.path;
        path.iter().enumerate().any(|(at, step)| match step {
            Step::Cast(_) | Step::View(..) => true,
            Step::Index(Value::Int(index, _)) if *index != 0 && at > 0 => {
                let element = self
                    .root(&pointer.root)
                    .and_then(|root| Some((root.clone(), overrun(root, &path[..at], *index)?)));
                element.is_some_and(|(root, ty)| {
                    let offset = index.saturating_mul(self.db.size_of(ty).into());
                    self.seek(&root, &mut Path::from(&path[..at]), offset, ty)
                        .is_some()
                })
            }
            _ => false,
        })
    }

    /// The same place, by a path without casts or views.
    pub(super) fn without_views(&mut self, pointer: &Rc<Pointer>) -> Value {
        let Some(root) = self.root(&pointer.root).cloned() else {
            return self.unknown_value("a pointer that has outlived its target");
        };
        let (mut path, mut viewed) = (Path::new(), None);
        for (at, step) in pointer.path.iter().enumerate() {
            // After a view, an index may go past the array that it seems to be in.
            let element = viewed
                .filter(|it: &Ty| it.head() == Head::Array)
                .map(|it| it.arg(0));
            let (ty, index) = match (step, element) {
                (Step::Cast(ty), _) => (*ty, &Value::size(0)),
                (Step::View(ty, index), _) => (*ty, index),
                (Step::Index(index), Some(element))
                    if index.as_int().is_some() || matches!(path.last(), Some(Step::Bytes(..))) =>
                {
                    (element, index)
                }
                (Step::Index(index @ Value::Int(at, _)), _)
                    if let Some(element) = overrun(&root, &path, *at) =>
                {
                    (element, index)
                }
                _ => {
                    viewed = None;
                    path.push(step.clone());
                    continue;
                }
            };
            if let Value::Var(_, Type::Int(_)) = index {
                return self.each_position(pointer, &root, &path, at, ty);
            }
            let offset = index
                .as_int()
                .and_then(|it| it.checked_mul(self.db.size_of(ty).into()));
            if offset
                .and_then(|offset| self.seek(&root, &mut path, offset, ty))
                .is_none()
            {
                let unknown = [Some(index), peek(&root, &path)]
                    .into_iter()
                    .flatten()
                    .find(|it| matches!(it, Value::Unknown(_)));
                return unknown.cloned().unwrap_or_else(|| {
                    self.unknown_value("a pointer cast that is not understood")
                });
            }
            viewed = Some(ty);
        }
        Value::Pointer(Rc::new(Pointer {
            path,
            ..(**pointer).clone()
        }))
    }

    /// A choice among the values that the index of the view at `at` can have.
    fn each_position(
        &mut self,
        pointer: &Pointer,
        root: &Value,
        path: &[Step],
        at: usize,
        ty: Ty,
    ) -> Value {
        if let Some(choice) = self.within_element(pointer, root, path, at, ty) {
            return choice;
        }
        // It stays within the outermost array or struct whose layout is known.
        let end = path.len() - usize::from(matches!(path.last(), Some(Step::Bytes(..))));
        let mut around = (0..=end).rev().map(|len| (len, peek(root, &path[..len])));
        let mut count = 0;
        while let Some((len, Some(value))) = around.next() {
            let is_last = len == end;
            if !is_last && self.offset_of(value, &path[len]).is_none() {
                break;
            }
            count = self.size_of_value(value).unwrap_or(0) / self.db.size_of(ty).max(1);
        }
        let with_index = |index: usize| {
            let mut pointer = pointer.clone();
            pointer.path[at]
                .index_mut()
                .into_iter()
                .for_each(|it| *it = Value::size(index));
            Value::Pointer(Rc::new(pointer))
        };
        let is_in_list = (0..path.len()).any(|len| {
            matches!(peek(root, &path[..len]), Some(Value::List(_))) && path.len() <= len + 2
        });
        let fits = |this: &mut Self, index: &usize| {
            let offset = *index as i128 * i128::from(this.db.size_of(ty));
            this.seek(root, &mut Path::from(path), offset, ty).is_some()
        };
        match (pointer.path[at].index(), count as usize) {
            (Some(index), count @ 1..=MAX_CASES) if !is_in_list => {
                let options = (0..count).take_while(|it| fits(self, it)).map(with_index);
                Value::choice(index.clone(), options.collect())
            }
            _ => self.unknown_value("a pointer cast that is not understood"),
        }
    }

    /// The same, for a view of a list whose elements each hold a whole number of `ty`s. The quotient
    /// picks the element, and the remainder a place in it.
    fn within_element(
        &mut self,
        pointer: &Pointer,
        root: &Value,
        path: &[Step],
        at: usize,
        ty: Ty,
    ) -> Option<Value> {
        let (Step::Index(first), before) = path.split_last()? else {
            return None;
        };
        let (Value::List(list), index) = (peek(root, before)?, pointer.path[at].index()?) else {
            return None;
        };
        let (whole, part) = (self.db.size_of(list.element), self.db.size_of(ty));
        let count = whole.checked_div(part).filter(|it| it * part == whole)? as usize;
        if !(1..=MAX_CASES).contains(&count) || !self.db.layout(list.element).is_exact {
            return None;
        }
        let further = self.index_op(IntOp::Div, index, &Value::size(count));
        let element = self.index_op(IntOp::WrappingAdd, first, &further);
        let options = (0..count).map(|within| {
            let steps = [
                Step::Index(element.clone()),
                Step::View(ty, Value::size(within)),
            ];
            let path = before.iter().chain(&steps).chain(&pointer.path[at + 1..]);
            Value::Pointer(Rc::new(Pointer {
                path: path.cloned().collect(),
                ..pointer.clone()
            }))
        });
        let selector = self.index_op(IntOp::Rem, index, &Value::size(count));
        Some(Value::choice(selector, options.collect()))
    }

    pub(super) fn size_of_value(&self, value: &Value) -> Option<u64> {
        match (value, value.scalar_type()) {
            (_, Some(ty)) => Some(super::bytes::scalar_size(ty)),
            (Value::Record(record), _) => Some(self.db.size_of(record.ty)),
            _ => None,
        }
    }

    /// Where the part that a step leads to starts in a value.
    fn offset_of(&self, value: &Value, step: &Step) -> Option<i128> {
        let ty = value.as_record()?.ty;
        match step {
            Step::Field(at) => {
                Some((*self.db.layout(ty).offsets.as_ref()?.get(*at as usize)?).into())
            }
            Step::Index(at) => at.as_int()?.checked_mul(self.db.size_of(ty.arg(0)).into()),
            _ => None,
        }
    }

    /// The type of what a path leads to, as the value around it declares it.
    fn type_at(&self, root: &Value, path: &[Step]) -> Option<Ty> {
        if let Some(Value::Record(own)) = peek(root, path) {
            return Some(own.ty);
        }
        let (last, before) = path.split_last()?;
        match (peek(root, before)?, last) {
            (Value::List(list), _) => Some(list.element),
            (Value::Record(record), Step::Index(_)) => Some(record.ty.arg(0)),
            (Value::Record(record), Step::Field(at)) => {
                self.part_types(record.ty).get(*at as usize).copied()
            }
            _ => None,
        }
    }

    /// Changes a path so that it leads to the `ty` that is `offset` bytes further on.
    fn seek(&mut self, root: &Value, path: &mut Path, mut offset: i128, ty: Ty) -> Option<()> {
        let size = i128::from(self.db.size_of(ty));
        if let Some(&Step::Bytes(start, _)) = path.last() {
            path.pop();
            offset += i128::from(start);
        }
        // Outwards, until the bytes are within the value that the path leads to.
        loop {
            let own = self.type_at(root, path).map(|it| self.db.size_of(it));
            let own = own
                .or_else(|| self.size_of_value(peek(root, path)?))
                .map(i128::from);
            let is_inside = offset >= 0
                && own.map_or(offset == 0 && peek(root, path).is_some(), |own| {
                    offset + size <= own
                });
            if is_inside && peek(root, path).is_some() {
                break;
            }
            let last = path.pop()?;
            match (self.offset_of(peek(root, path)?, &last), last) {
                (Some(start), _) => offset += start,
                (None, Step::Index(index)) if offset >= 0 => {
                    let own = own.filter(|own| *own > 0 && offset % own + size <= *own)?;
                    path.push(Step::Index(self.index_op(
                        IntOp::Add,
                        &index,
                        &Value::size((offset / own) as usize),
                    )));
                    offset %= own;
                    break;
                }
                _ => return None,
            }
        }
        // Then inwards, as far as one part holds them all.
        let mut offset = u64::try_from(offset).ok()?;
        while offset != 0 || self.type_at(root, path) != Some(ty) {
            let record = peek(root, path).and_then(Value::as_record);
            match record.and_then(|it| self.part_at(it.ty, offset, size as u64)) {
                Some((step, start)) => {
                    path.push(step);
                    offset -= start;
                }
                None => {
                    path.push(Step::Bytes(offset, ty));
                    break;
                }
            }
        }
        Some(())
    }
}

/// The element of the array that a path leads to, if `index` is outside that array.
fn overrun(root: &Value, path: &[Step], index: i128) -> Option<Ty> {
    let array = peek(root, path)?.as_record()?;
    (!(0..array.parts.len() as i128).contains(&index)).then(|| array.ty.arg(0))
}

/// The position of the step that arithmetic on a pointer changes.
fn last_index(pointer: &Pointer) -> Option<usize> {
    let at = pointer
        .path
        .iter()
        .rposition(|step| !matches!(step, Step::Cast(_)))?;
    pointer.path[at].index().map(|_| at)
}

/// A value shaped like the one that a path leads to.
pub(super) fn peek<'v>(value: &'v Value, path: &[Step]) -> Option<&'v Value> {
    path.iter()
        .try_fold(value, |value, step| match (value, step) {
            (Value::Unknown(_), _) => Some(value),
            (Value::Record(record), Step::Field(at)) => record.parts.get(*at as usize),
            (Value::Choice(choice), Step::Alternative(at)) => choice.options.get(*at),
            (Value::List(list), Step::Index(_)) if let Items::Stored(columns) = &list.items => {
                Some(columns)
            }
            (Value::Record(_) | Value::List(_), Step::Index(at)) => value
                .inner()
                .get(usize::try_from(at.as_int().unwrap_or(0)).ok()?),
            _ => None,
        })
}
