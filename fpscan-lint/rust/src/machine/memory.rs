//! The stack and the heap, and reading and writing through pointers.

use std::ops::Range;
use std::rc::Rc;

use fpscan_ir::{Comparison, Expr, IntType, Type, Var};

use super::{Edge, Flow, Items, Machine, Root, Step, Value};
use crate::items::AdtKind;
use crate::types::{Contents, Head, Lang, Ty};

/// How many slots are copied together. Paths share the chunks that neither has changed.
const CHUNK: usize = 16;

/// The longest array whose elements are followed one by one.
pub const MAX_ARRAY: usize = 4096;
/// The longest one that can be indexed by a variable, which takes a branch for each element.
pub(super) const MAX_CASES: usize = 1024;

pub(super) type Chunk = Rc<[Value; CHUNK]>;

#[derive(Clone, Default)]
pub(super) struct Slots {
    pub chunks: Vec<Chunk>,
    len: usize,
}

#[derive(Clone, Default)]
pub(super) struct Memory {
    pub stack: Slots,
    pub heap: Slots,
}

impl Slots {
    fn get(&self, at: usize) -> Option<&Value> {
        Some(&self.chunks.get(at / CHUNK)?[at % CHUNK])
    }

    fn get_mut(&mut self, at: usize) -> &mut Value {
        self.grow(at + 1);
        &mut Rc::make_mut(&mut self.chunks[at / CHUNK])[at % CHUNK]
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn grow(&mut self, len: usize) {
        self.len = self.len.max(len);
        if self.chunks.len() * CHUNK < len {
            self.chunks.resize_with(len.div_ceil(CHUNK), Rc::default);
        }
    }

    fn clear(&mut self, slots: Range<usize>) {
        for at in slots {
            if self.get(at).is_some_and(|it| !it.is_uninit()) {
                *self.get_mut(at) = Value::Uninit;
            }
        }
    }

    /// One spare chunk is kept, as most calls are soon followed by another.
    pub fn truncate(&mut self, len: usize) {
        let len = len.min(self.len);
        self.chunks.truncate(len.div_ceil(CHUNK) + 1);
        self.clear(len..self.len.min(self.chunks.len() * CHUNK));
        self.len = len;
    }
}

/// The slots of one call.
#[derive(Clone, Copy)]
pub struct FrameSlots {
    base: usize,
    number: u32,
}

impl<'a> Machine<'a> {
    pub fn push_frame(&mut self, slots: usize) -> FrameSlots {
        let base = self.memory.stack.len();
        self.memory.stack.grow(base + slots);
        self.frames_made += 1;
        self.frames.push(self.frames_made);
        FrameSlots {
            base,
            number: self.frames_made,
        }
    }

    /// Ends a call on each of the edges that return from it.
    pub fn pop_frame(&mut self, frame: FrameSlots, edges: &mut [Edge]) {
        self.frames.pop();
        edges
            .iter_mut()
            .for_each(|edge| edge.memory.stack.truncate(frame.base));
    }

    pub fn slot(&self, frame: FrameSlots, at: usize) -> &Value {
        self.memory
            .stack
            .get(frame.base + at)
            .unwrap_or(&Value::Uninit)
    }

    pub fn set_slot(&mut self, frame: FrameSlots, at: usize, value: Value) {
        *self.memory.stack.get_mut(frame.base + at) = value;
    }

    pub fn slot_place(frame: FrameSlots, at: usize) -> Value {
        Value::pointer(Root::Stack((frame.base + at) as u32, frame.number), true)
    }

    /// Forgets what some slots hold, so that it is not carried into the next turn of a loop.
    pub fn clear_slots(&mut self, frame: FrameSlots, slots: Range<usize>) {
        self.memory
            .stack
            .clear(frame.base + slots.start..frame.base + slots.end);
    }

    /// A place that outlives every frame.
    pub fn allocate(&mut self, value: Value) -> Value {
        self.heap_cells += 1;
        *self.memory.heap.get_mut(self.heap_cells as usize - 1) = value;
        Value::pointer(Root::Heap(self.heap_cells - 1), true)
    }

    /// `None` if the pointer dangles.
    pub(super) fn root<'r>(&'r self, root: &'r Root) -> Option<&'r Value> {
        match root {
            Root::Stack(at, frame) => self
                .memory
                .stack
                .get(*at as usize)
                .filter(|_| self.frames.binary_search(frame).is_ok()),
            Root::Heap(at) => self.memory.heap.get(*at as usize),
            Root::Frozen(value) => Some(value),
            Root::Null => None,
        }
    }

    pub(super) fn root_mut(&mut self, root: &Root) -> Option<&mut Value> {
        self.root(root)?;
        match root {
            Root::Stack(at, _) => Some(self.memory.stack.get_mut(*at as usize)),
            Root::Heap(at) => Some(self.memory.heap.get_mut(*at as usize)),
            Root::Frozen(_) | Root::Null => None,
        }
    }

    pub fn load(&mut self, place: &Value) -> Flow {
        match place {
            // No run gets here: a test for null has kept it away.
            Value::Pointer(pointer) if matches!(pointer.root, Root::Null) => Err(self.never()),
            Value::Pointer(pointer) if self.needs_layout(pointer) => {
                let place = self.without_views(pointer);
                self.load(&place)
            }
            Value::Pointer(pointer) => match self.root(&pointer.root).cloned() {
                Some(root) => self.read(&root, &pointer.path),
                None => Ok(self.unknown_value("a pointer that has outlived its target")),
            },
            Value::Choice(choice) => {
                self.cases(&choice.selector, choice.options.len(), &mut |this, at| {
                    this.load(&choice.options[at])
                })
            }
            other => Ok(self.not_understood(other)),
        }
    }

    pub(super) fn read(&mut self, value: &Value, path: &[Step]) -> Flow {
        let Some((step, rest)) = path.split_first() else {
            return Ok(value.clone());
        };
        let parts = match (value, step) {
            (Value::Record(record), Step::Field(at))
                if let Some(part) = record.parts.get(*at as usize) =>
            {
                return self.read(part, rest);
            }
            (Value::Choice(choice), Step::Alternative(at))
                if let Some(option) = choice.options.get(*at) =>
            {
                return self.read(option, rest);
            }
            (Value::Choice(choice), _) => {
                return self.cases(&choice.selector, choice.options.len(), &mut |this, at| {
                    this.read(&choice.options[at], path)
                });
            }
            (Value::Uninit | Value::Moved, _) if path.iter().any(|it| it.index().is_some()) => {
                return Ok(self.unknown_value("a pointer into a list that has been moved"));
            }
            (Value::Uninit | Value::Moved, _) => return Ok(Value::Uninit),
            (_, Step::Alternative(_)) => return self.read(value, rest),
            (_, Step::Bytes(offset, ty)) => {
                let whole = self.read_bytes(value, *offset, *ty);
                return self.read(&whole, rest);
            }
            (Value::List(list), Step::Len) => return Ok(list.len.clone()),
            (Value::List(list), Step::Index(index)) if let Items::Stored(columns) = &list.items => {
                return self.read_stored(columns, index, rest);
            }
            (Value::Record(_) | Value::List(_), Step::Index(_)) => value.inner(),
            _ => return Ok(self.not_understood(value)),
        };
        match step.index() {
            Some(Value::Int(at, _)) if let Some(part) = parts.get(*at as usize) => {
                self.read(part, rest)
            }
            Some(Value::Var(index, _))
                if rest.is_empty()
                    && let Some(entry) = self.look_up(parts, *index) =>
            {
                Ok(entry)
            }
            Some(index @ Value::Var(..)) if parts.len() <= MAX_CASES => {
                self.cases(index, parts.len(), &mut |this, at| {
                    this.read(&parts[at], rest)
                })
            }
            Some(unknown @ Value::Unknown(_)) => {
                self.escape(value);
                Ok(unknown.clone())
            }
            // No run gets here: a check that depends on a variable has kept it away.
            Some(Value::Int(..)) => Err(self.never()),
            _ => Ok(self.unknown_value("an element of a long array")),
        }
    }

    /// An entry of a long table of float constants, without a branch for each.
    fn look_up(&mut self, table: &[Value], index: Var) -> Option<Value> {
        const LONG: usize = 32;
        let ty = table.get(LONG)?.scalar_type()?;
        // No real number stands for -0.0.
        let entry = |it: &Value| match it {
            Value::Float(it) if it.value.is_finite() && (it.value != 0.0 || it.bits == 0) => {
                Some(it.real.clone())
            }
            _ => None,
        };
        let entries = table.iter().map(entry).collect::<Option<_>>()?;
        Some(self.assign(ty, Expr::Table { entries, index }))
    }

    pub fn store(&mut self, place: &Value, value: Value) -> Flow<()> {
        match place {
            Value::Pointer(pointer) if self.needs_layout(pointer) => {
                let place = self.without_views(pointer);
                if let Value::Unknown(_) = place {
                    self.escape(&Value::Pointer(pointer.clone()).with_mutability(true));
                }
                self.store(&place, value)
            }
            Value::Pointer(pointer) if let Some(root) = self.root_mut(&pointer.root) => {
                let mut whole = std::mem::take(root);
                // Only a pinned list is a root, and a raw pointer may write past its length.
                if let (Value::List(list), Some(Step::Index(index))) =
                    (&mut whole, pointer.path.first())
                    && let Items::Inline(items) = &list.items
                    && matches!(pointer.root, Root::Heap(_))
                    && index.as_int().is_none_or(|at| at >= items.len() as i128)
                {
                    *list = self.stored(list)?;
                }
                self.write(&mut whole, &pointer.path, value)?;
                self.root_mut(&pointer.root)
                    .into_iter()
                    .for_each(|root| *root = std::mem::take(&mut whole));
                Ok(())
            }
            Value::Choice(choice) => {
                let mut each = |this: &mut Self, at: usize| {
                    this.store(&choice.options[at], value.clone())
                        .map(|()| Value::Uninit)
                };
                self.cases(&choice.selector, choice.options.len(), &mut each)
                    .map(drop)
            }
            other => {
                let reason = self.reason_of(other);
                self.unknown_code(reason, &[other.clone(), value]);
                self.spoil_escaped();
                Ok(())
            }
        }
    }

    pub(super) fn write(&mut self, target: &mut Value, path: &[Step], value: Value) -> Flow<()> {
        let Some((step, rest)) = path.split_first() else {
            *target = value;
            return Ok(());
        };
        let (parts, index, rest) = match (&mut *target, step) {
            (Value::Record(record), Step::Field(at)) => (
                &mut Rc::make_mut(record).parts,
                Value::size(*at as usize),
                rest,
            ),
            (Value::Record(record), Step::Index(index)) => {
                (&mut Rc::make_mut(record).parts, index.clone(), rest)
            }
            (Value::Choice(choice), Step::Alternative(at)) => {
                (&mut Rc::make_mut(choice).options, Value::size(*at), rest)
            }
            (Value::Choice(choice), _) => {
                let choice = Rc::make_mut(choice);
                (&mut choice.options, choice.selector.clone(), path)
            }
            (Value::List(list), Step::Index(index)) => match &mut Rc::make_mut(list).items {
                Items::Inline(items) => (items, index.clone(), rest),
                Items::Stored(columns) => return self.write_stored(columns, index, rest, &value),
            },
            // What has been moved away stays so.
            (Value::Moved, _) => return Ok(()),
            (_, Step::Alternative(_)) => return self.write(target, rest, value),
            (_, Step::Bytes(offset, ty)) => {
                let mut whole = if rest.is_empty() {
                    Value::Uninit
                } else {
                    self.read_bytes(target, *offset, *ty)
                };
                self.write(&mut whole, rest, value)?;
                self.write_bytes(target, *offset as i128, &whole, self.db.size_of(*ty));
                return Ok(());
            }
            _ => {
                self.escape(&value);
                *target = self.not_understood(target);
                return Ok(());
            }
        };
        match index {
            Value::Int(at, _) if let Some(part) = parts.get_mut(at as usize) => {
                self.write(part, rest, value)
            }
            Value::Int(..) => Err(self.never()),
            Value::Var(_, ty) if parts.len() <= MAX_CASES => {
                self.write_one_of(parts, &index, ty, rest, &value)
            }
            _ => {
                let reason = self.reason_of(&index);
                self.escape(&value);
                self.spoil_value(target, &reason, false);
                Ok(())
            }
        }
    }

    /// Writes within the part that a variable picks.
    fn write_one_of(
        &mut self,
        parts: &mut [Value],
        index: &Value,
        ty: Type,
        path: &[Step],
        value: &Value,
    ) -> Flow<()> {
        for (at, part) in parts.iter_mut().enumerate() {
            self.spend(1)?;
            let position = Value::Int(at as i128, ty.integers().unwrap_or(IntType::USIZE));
            let is_it = self.compare(Comparison::Eq, index, &position, ty);
            let mut edges = Vec::new();
            let mut changed = part.clone();
            let is_written = self
                .unless(&is_it, &mut edges)
                .and_then(|()| self.write(&mut changed, path, value.clone()));
            edges.iter_mut().for_each(|edge| edge.value = part.clone());
            edges.extend(is_written.is_ok().then(|| self.leave(changed)));
            *part = self.join(edges)?;
        }
        Ok(())
    }

    /// What a value may hold, other than behind a pointer.
    pub fn contents(&self, value: &Value) -> Contents {
        match value {
            Value::Record(record) => self.db.contents(record.ty),
            Value::List(list) => self
                .db
                .contents(self.db.lang_ty(Lang::List, [list.element])),
            Value::Choice(choice) => choice
                .options
                .iter()
                .fold(Contents::default(), |all, it| all | self.contents(it)),
            _ => Contents::default(),
        }
    }

    /// What stands in a place once this value has been moved out of it, unless it is copied.
    pub fn after_move(&self, value: &Value) -> Option<Value> {
        let contents = self.contents(value);
        (contents.drop || contents.heap).then_some(if contents.drop {
            Value::Moved
        } else {
            Value::Uninit
        })
    }

    /// Copies or moves the value out of a place.
    pub fn take(&mut self, place: &Value) -> Flow {
        let value = self.load(place)?;
        self.moved_from(place, &value)?;
        Ok(value)
    }

    pub fn moved_from(&mut self, place: &Value, value: &Value) -> Flow<()> {
        match (place, self.after_move(value)) {
            (Value::Pointer(pointer), Some(left)) if !matches!(pointer.root, Root::Frozen(_)) => {
                self.store(place, left)
            }
            _ => Ok(()),
        }
    }

    /// A value of some type whose scalars are all what `leaf` gives.
    pub fn filled(&mut self, ty: Ty, leaf: &impl Fn(Type) -> Value) -> Flow {
        self.spend(1)?;
        let parts = match (ty.head(), ty.scalar()) {
            (_, Some(scalar)) => return Ok(leaf(scalar)),
            (Head::Array, _) => {
                let element = self.filled(ty.arg(0), leaf)?;
                return Ok(self.repeated(ty, element));
            }
            (Head::Adt(id), _) => match self.db.def(id).as_adt().map(|it| it.kind) {
                Some(AdtKind::Union) => vec![self.db.union_member(ty)],
                Some(AdtKind::Struct)
                    if !self.db.is_lang(id, Lang::Box) && !self.db.is_lang(id, Lang::List) =>
                {
                    self.db.parts(ty, 0).to_vec()
                }
                _ => return Ok(Value::Uninit),
            },
            (Head::Tuple, _) => ty.args().to_vec(),
            _ => return Ok(Value::Uninit),
        };
        let parts = parts.into_iter().map(|part| self.filled(part, leaf));
        Ok(Value::record(ty, parts.collect::<Flow<_>>()?))
    }

    /// An array of one value.
    pub fn repeated(&mut self, ty: Ty, element: Value) -> Value {
        let mut size = 0usize;
        element.any(&mut |_| {
            size += 1;
            size > MAX_ARRAY
        });
        match ty
            .arg(1)
            .as_const()
            .and_then(|len| usize::try_from(len).ok())
        {
            Some(len) if len.saturating_mul(size) <= MAX_ARRAY => {
                Value::record(ty, vec![element; len])
            }
            _ => {
                self.escape(&element);
                self.unknown_value("a long array")
            }
        }
    }

    /// A value of an enum or of a struct.
    pub fn variant(&self, ty: Ty, at: usize, fields: Vec<Value>) -> Value {
        let Some((id, count)) = self.enum_of(ty) else {
            return Value::record(ty, fields);
        };
        let mut parts = vec![Value::Uninit; 1 + count];
        parts[0] = Value::Int(at as i128, super::TAG);
        parts[1 + at] = Value::record(Ty::leaf(Head::Constructor(id, at as u32)), fields);
        Value::record(ty, parts)
    }

    /// The definition of an enum, and how many variants it has.
    pub fn enum_of(&self, ty: Ty) -> Option<(crate::items::DefId, usize)> {
        let Head::Adt(id) = ty.head() else {
            return None;
        };
        let adt = self
            .db
            .def(id)
            .as_adt()
            .filter(|it| it.kind == AdtKind::Enum)?;
        Some((id, adt.variants.len()))
    }
}
