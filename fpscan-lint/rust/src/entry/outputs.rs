//! The outputs of the function that is analysed: each scalar of its result, and each that it has
//! changed behind a `&mut`. The same walk serves a constructor's value, a callee's arguments, and contracts.

use std::collections::BTreeMap;

use fpscan_ir::{IntOp, IntType, Path, Step, Stmt, Type};

use super::inputs::is_register;
use super::ranges::{dereferenced, wraps_register};
use crate::eval::Evaluator;
use crate::machine::{self, Flow, Items, Value};
use crate::types::{Head, Lang, Ty};

/// How deep a result is followed.
const MAX_NESTING: usize = 32;

/// What is done with the scalars of a value.
pub enum Sink<'e, 'a> {
    /// Those that may have been computed are output.
    Result,
    /// All are output.
    Whole,
    /// Each is handed over.
    Scalars(&'e mut dyn FnMut(&mut Evaluator<'a>, &Path, &Value, Type)),
    /// Each struct around them is handed over.
    Structs(&'e mut dyn FnMut(&mut Evaluator<'a>, &Value, Ty) -> Flow<()>),
}

pub struct Outputs<'e, 'a> {
    pub evaluator: &'e mut Evaluator<'a>,
    sink: Sink<'e, 'a>,
    depth: usize,
    /// Whether a list that was passed in and never stored to is output too. Rounding may have chosen it.
    pub keeps_input_lists: bool,
    /// The parts that could not be looked into.
    pub gaps: Vec<Path>,
    /// The variants of each enum that has been emitted, by the path of its tag.
    pub variants: BTreeMap<Path, Vec<String>>,
}

impl<'e, 'a> Outputs<'e, 'a> {
    pub fn new(evaluator: &'e mut Evaluator<'a>, sink: Sink<'e, 'a>) -> Self {
        Self {
            evaluator,
            sink,
            depth: 0,
            keeps_input_lists: false,
            gaps: Vec::new(),
            variants: BTreeMap::new(),
        }
    }

    fn scalar(&mut self, path: &Path, value: &Value, ty: Type) {
        match &mut self.sink {
            Sink::Result | Sink::Whole => {
                let value = self.evaluator.machine.var(value, ty);
                self.evaluator.machine.push(Stmt::Output {
                    path: path.clone(),
                    value,
                });
            }
            Sink::Scalars(each) => each(self.evaluator, path, value, ty),
            Sink::Structs(_) => {}
        }
    }

    /// Whether a value may differ from what its place held at first.
    pub fn is_changed(&self, value: &Value, before: &Value) -> bool {
        let is_kept = match (value, before) {
            (Value::Record(_), Value::Record(_)) if value.inner().len() == before.inner().len() => {
                return value
                    .inner()
                    .iter()
                    .zip(before.inner())
                    .any(|(a, b)| self.is_changed(a, b));
            }
            (Value::List(_), Value::List(_)) => {
                value
                    .inner()
                    .iter()
                    .zip(before.inner())
                    .all(|(a, b)| a.is_same(b))
                    && !value.inner().is_empty()
            }
            _ => value.is_same(before),
        };
        !is_kept || self.has_stored_list(value)
    }

    pub fn has_stored_list(&self, value: &Value) -> bool {
        let stored_to = &self.evaluator.machine.graph.stored_to;
        value.any(&mut |it| matches!(it, Value::Column(list, _) if stored_to.contains(list)))
    }

    /// Emits the scalars of a value of type `ty`; with `before`, only those that have changed.
    pub fn emit(&mut self, path: &Path, value: &Value, ty: Ty, before: Option<&Value>) -> Flow<()> {
        self.evaluator.machine.spend(1)?;
        self.gaps
            .extend((self.depth > MAX_NESTING).then(|| path.clone()));
        if self.depth > MAX_NESTING || before.is_some_and(|it| !self.is_changed(value, it)) {
            return Ok(());
        }
        self.depth += 1;
        let emitted = self.emit_parts(path, value, ty, before);
        self.depth -= 1;
        emitted
    }

    fn emit_parts(
        &mut self,
        path: &Path,
        value: &Value,
        ty: Ty,
        before: Option<&Value>,
    ) -> Flow<()> {
        match (&mut self.sink, value) {
            (Sink::Structs(each), Value::Record(record)) => each(self.evaluator, value, record.ty)?,
            (_, Value::Unknown(_)) if !ty.is_scalar() && self.evaluator.db.may_hold_floats(ty) => {
                self.gaps.push(path.clone())
            }
            _ => {}
        }
        let (db, machine) = (self.evaluator.db, &mut self.evaluator.machine);
        let scalar = match value {
            Value::Unknown(_) => ty
                .scalar()
                .or_else(|| db.holds_floats(ty).then_some(Type::Bool)),
            _ => value.scalar_type(),
        };
        match value {
            _ if let Some(scalar) = scalar => {
                self.scalar(path, value, scalar);
                Ok(())
            }
            Value::Record(record) => self.record(path, value, record.ty, before),
            Value::List(list) => {
                let start = Value::frozen(value.clone()).then(machine::Step::Index(Value::size(0)));
                self.slice(path, &start.with_len(&list.len), list.element)
            }
            Value::Choice(choice) => {
                let mut edges = Vec::new();
                for edge in machine.fork(&choice.selector, &Vec::from_iter(0..choice.options.len()))
                {
                    let at = self
                        .evaluator
                        .machine
                        .enter(edge)
                        .as_int()
                        .unwrap_or_default() as usize;
                    if self.emit(path, &choice.options[at], ty, None).is_ok() {
                        edges.push(self.evaluator.machine.leave(Value::Uninit));
                    }
                }
                self.evaluator.machine.join(edges).map(drop)
            }
            Value::Pointer(_) if matches!(ty.head(), Head::Ptr(_)) => {
                self.gaps.push(path.clone());
                Ok(())
            }
            Value::Pointer(pointer) if pointer.len.is_some() => {
                self.slice(path, value, ty.arg(0).arg(0))
            }
            Value::Pointer(_) => {
                let target = machine.load(value)?;
                self.emit(path, &target, ty.arg(0), None)
            }
            _ => Ok(()),
        }
    }

    fn slice(&mut self, path: &Path, slice: &Value, element: Ty) -> Flow<()> {
        let (len, is_result) = (
            self.evaluator.machine.slice_len(slice)?,
            matches!(self.sink, Sink::Result) && !self.keeps_input_lists,
        );
        let machine = &mut self.evaluator.machine;
        let stored_to = &machine.graph.stored_to;
        let is_input = |columns: &Value| {
            !columns.any(&mut |it| matches!(it, Value::Column(list, _) if stored_to.contains(list)))
        };
        // A list that was passed in and never stored to holds nothing that was computed.
        let whole = slice.clone().map_pointer(&mut |it| _ = it.path.pop());
        if is_result
            && matches!(machine.peek(&whole), Some(Value::List(list)) if matches!(&list.items, Items::Stored(it) if is_input(it)))
        {
            return Ok(());
        }
        self.scalar(&path.then(Step::Len), &len, Type::Int(IntType::USIZE));
        let path = path.then(Step::Elements);
        let each = |this: &mut Self, index: &Value| {
            let machine = &mut this.evaluator.machine;
            let place = machine.offset(slice.clone(), IntOp::WrappingAdd, index, element);
            let item = machine.load(&place)?;
            this.emit(&path, &item, element, None)
        };
        if let Some(len) = len
            .as_int()
            .filter(|len| *len <= machine::MAX_ARRAY as i128)
        {
            return (0..len as usize).try_for_each(|at| each(self, &Value::size(at)));
        }
        let Some(counted) = self.evaluator.machine.start_counting(&len)? else {
            return Ok(());
        };
        let turn = each(self, &counted.index);
        self.evaluator.machine.end_counting(counted, turn)
    }

    fn record(&mut self, path: &Path, value: &Value, ty: Ty, before: Option<&Value>) -> Flow<()> {
        let db = self.evaluator.db;
        let earlier = |at: usize| {
            before
                .filter(|it| it.as_record().is_some())
                .and_then(|it| it.inner().get(at))
        };
        self.gaps
            .extend(matches!(ty.head(), Head::Closure(..)).then(|| path.clone()));
        let id =
            match ty.head() {
                Head::Adt(id) => id,
                Head::Closure(..) if matches!(self.sink, Sink::Result | Sink::Whole) => {
                    let reason = self
                        .evaluator
                        .machine
                        .reason("a closure or an iterator that is returned");
                    self.evaluator.machine.unknown_code(reason.into(), &[]);
                    return Ok(());
                }
                head => {
                    return value.inner().iter().enumerate().try_for_each(
                        |(at, part)| match head {
                            Head::Array => {
                                self.emit(&path.then(Step::Index(at)), part, ty.arg(0), earlier(at))
                            }
                            _ => self.emit(
                                &path.then(Step::Field(at.to_string())),
                                part,
                                ty.arg(at),
                                earlier(at),
                            ),
                        },
                    );
                }
            };
        if db.is_library(id) && before.is_some() && !db.holds_floats(ty) {
            return Ok(());
        } else if db.is_library(id) && db.implements(ty, Lang::Output) {
            let method = db.lang_method(Lang::Output, "shown", [ty]);
            let shown = self
                .evaluator
                .muted(|it| it.call(method, vec![Value::frozen(value.clone())]))?;
            return self.emit(
                path,
                &shown,
                db.concrete(
                    db.callable(method).unwrap_or(method).split_signature().1,
                    &[],
                ),
                None,
            );
        } else if wraps_register(db, value)
            && let Some(target) = dereferenced(self.evaluator, value)?
        {
            return self.emit(path, &target, Ty::unknown(), None);
        } else if self.evaluator.machine.enum_of(ty).is_some() {
            return self.variants(path, value, ty, id);
        }
        let wrappers = [
            Lang::Box,
            Lang::Vec,
            Lang::UnsafeCell,
            Lang::ManuallyDrop,
            Lang::MaybeUninit,
        ];
        let is_wrapper = wrappers.iter().any(|it| db.is_lang(id, *it)) || is_register(db, ty);
        let (fields, types) = (&db.def(id).variants()[0].fields, db.parts(ty, 0));
        for (at, ((part, field), ty)) in value
            .inner()
            .iter()
            .zip(fields)
            .zip(types.iter())
            .enumerate()
        {
            let inner = if is_wrapper {
                path.clone()
            } else {
                path.then(Step::Field(field.name.to_string()))
            };
            self.emit(&inner, part, *ty, earlier(at))?;
        }
        Ok(())
    }

    fn variants(
        &mut self,
        path: &Path,
        value: &Value,
        ty: Ty,
        id: crate::items::DefId,
    ) -> Flow<()> {
        let db = self.evaluator.db;
        let Some((tag, payloads)) = value.inner().split_first() else {
            return Ok(());
        };
        let names = db.def(id).variants().iter().map(|it| it.name.to_string());
        self.variants.insert(path.then(Step::Tag), names.collect());
        self.emit(&path.then(Step::Tag), tag, Ty::int(false, 32), None)?;
        for (at, (variant, payload)) in db.def(id).variants().iter().zip(payloads).enumerate() {
            if variant.fields.is_empty() || payload.is_uninit() {
                continue;
            }
            let (is_it, mut edges) = (
                self.evaluator
                    .is_variant(&Value::frozen(value.clone()), at, false)?,
                Vec::new(),
            );
            let (path, types) = (
                path.then(Step::Variant(variant.name.to_string())),
                db.parts(ty, at),
            );
            let emitted = self
                .evaluator
                .machine
                .unless(&is_it, &mut edges)
                .and_then(|()| {
                    variant
                        .fields
                        .iter()
                        .zip(types.iter())
                        .enumerate()
                        .try_for_each(|(at, (field, ty))| {
                            let part = payload.inner().get(at).unwrap_or(payload);
                            self.emit(
                                &path.then(Step::Field(field.name.to_string())),
                                part,
                                *ty,
                                None,
                            )
                        })
                });
            edges.extend(
                emitted
                    .is_ok()
                    .then(|| self.evaluator.machine.leave(Value::Uninit)),
            );
            self.evaluator.machine.join(edges)?;
        }
        Ok(())
    }
}
