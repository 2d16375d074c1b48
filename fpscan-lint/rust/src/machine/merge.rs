//! Joins paths. A scalar that differs between them gets a new variable, which each assigns.
//!
//! There are two steps. [`Machine::widen`] finds a *shape* that covers every path's value, and
//! [`Machine::fill`] writes the copies that make one path's value into that shape. A loop's head is
//! joined the same way, but its shape is widened again until a turn fits it.

use std::rc::Rc;

use fpscan_ir::{Expr, IntOp, IntType, ListId, Type, Var};

use super::memory::{Memory, Slots};
use super::{Checkpoint, Choice, Edge, Flow, Items, List, LoopKey, Machine, Pointer, Root, Value};
use crate::types::Head;

/// The most options of a choice. One with more is unknown.
const MAX_OPTIONS: usize = 32;
const SELECTOR: Type = Type::Int(IntType::USIZE);

/// One place where paths meet.
pub struct Merge {
    /// The variables and the lists from these on are its own.
    first_var: u32,
    first_list: u32,
    /// For a loop: how many cells of the heap there are before it.
    heap_cells: Option<u32>,
    memory: Memory,
}

/// What one path has to copy.
#[derive(Default)]
struct Copies {
    scalars: Vec<(Var, Type, Value)>,
    lists: Vec<(Value, Rc<List>)>,
}

impl Merge {
    fn owns(&self, value: &Value) -> bool {
        match value {
            Value::Var(Var(var), _) => *var >= self.first_var,
            Value::List(list) if let Items::Stored(columns) = &list.items => {
                first_column(columns).is_none_or(|ListId(list)| list >= self.first_list)
            }
            _ => false,
        }
    }
}

fn first_column(columns: &Value) -> Option<ListId> {
    match columns {
        Value::Column(list, _) => Some(*list),
        Value::List(row) => first_column(&row.len),
        _ => columns.inner().iter().find_map(first_column),
    }
}

fn has_same_columns(a: &List, b: &List) -> bool {
    matches!((&a.items, &b.items), (Items::Stored(a), Items::Stored(b)) if first_column(a) == first_column(b))
}

/// Whether two values can be covered by one shape that is no choice.
fn is_alike(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Record(a), Value::Record(b)) => {
            (a.ty == b.ty || is_same_but_unknown(a, b)) && a.parts.len() == b.parts.len()
        }
        (Value::Pointer(a), Value::Pointer(b)) => a.is_like(b),
        (Value::List(_), Value::List(_)) | (Value::Moved, Value::Moved) => true,
        _ => a.scalar_type().is_some() && a.scalar_type() == b.scalar_type(),
    }
}

/// Where part of a type was not inferred, two values of it may name it differently.
fn is_same_but_unknown(a: &super::Record, b: &super::Record) -> bool {
    a.ty.head() == b.ty.head() && (a.ty.has_unknown() || b.ty.has_unknown())
}

/// A value whose stored lists are empty, if it has any whose length is a variable.
fn emptied(value: &Value) -> Option<Value> {
    let has_length =
        value.any(&mut |it| matches!(it, Value::List(list) if matches!(list.len, Value::Var(..))));
    let each = || {
        Vec::from_iter(
            value
                .inner()
                .iter()
                .map(|it| emptied(it).unwrap_or_else(|| it.clone())),
        )
    };
    match value {
        _ if !has_length => None,
        Value::Record(record) => Some(Value::record(record.ty, each())),
        Value::List(list) => Some(match list.items {
            Items::Inline(_) => Value::inline_list(list.element, each()),
            Items::Stored(_) => Value::list(list.element, Value::size(0), list.items.clone()),
        }),
        _ => None,
    }
}

fn options_of(value: &Value) -> &[Value] {
    match value {
        Value::Choice(choice) => &choice.options,
        other => std::slice::from_ref(other),
    }
}

impl Machine<'_> {
    fn new_merge(&self, memory: Memory, is_loop: bool) -> Merge {
        Merge {
            first_var: self.graph.vars.len() as u32,
            first_list: self.graph.lists.len() as u32,
            heap_cells: is_loop.then_some(self.heap_cells),
            memory,
        }
    }

    /// Goes on with all of some paths at once, and gives their value.
    pub fn join(&mut self, mut edges: Vec<Edge>) -> Flow {
        let [first, rest @ ..] = &edges[..] else {
            return Err(super::Diverged);
        };
        if rest.is_empty() {
            return edges
                .pop()
                .map(|only| self.enter(only))
                .ok_or(super::Diverged);
        }
        self.spend(edges.len())?;
        let (mut merge, mut value) = (
            self.new_merge(first.memory.clone(), false),
            first.value.clone(),
        );
        for edge in rest {
            self.widen_memory(&mut merge, &edge.memory);
            value = self.widen(&merge, &value, &edge.value).unwrap_or(value);
        }
        let target = self.graph.block();
        for edge in edges {
            let own = self.enter(edge);
            self.arrive(&merge, &value, &own)?;
            self.jump(target);
        }
        (self.block, self.memory) = (target, merge.memory);
        Ok(value)
    }

    /// The head of a loop that starts at a checkpoint, before any turn is known.
    ///
    /// An inner loop is evaluated again for each pass over the outer one. It starts with variables
    /// wherever it needed them before, or else the passes would multiply.
    pub fn loop_head(&mut self, start: &Checkpoint, key: LoopKey) -> Merge {
        let mut head = self.new_merge(start.memory.clone(), true);
        let Some(earlier) = self
            .heads
            .remove(&key)
            .filter(|it| it.memory.stack.len() == start.memory.stack.len())
        else {
            return head;
        };
        let (ours, theirs) = (&mut head.memory, &earlier.memory);
        for (ours, theirs) in [
            (&mut ours.stack, &theirs.stack),
            (&mut ours.heap, &theirs.heap),
        ] {
            for (ours, theirs) in ours
                .chunks
                .iter_mut()
                .zip(&theirs.chunks)
                .filter(|(a, b)| !Rc::ptr_eq(a, b))
            {
                for (at, before) in theirs.iter().enumerate() {
                    if let Some(wider) = self.like_before(&earlier, &ours[at], before) {
                        Rc::make_mut(ours)[at] = wider;
                    }
                }
            }
        }
        head
    }

    /// A value with new variables where an earlier head had its own.
    fn like_before(&mut self, earlier: &Merge, value: &Value, before: &Value) -> Option<Value> {
        self.steps += 1;
        match (value, before) {
            _ if value.is_same(before)
                || !is_alike(value, before)
                || self.steps > self.budget.steps =>
            {
                None
            }
            (_, Value::Var(_, ty)) => earlier
                .owns(before)
                .then(|| Value::Var(self.graph.var(*ty), *ty)),
            (Value::Record(record), _) => {
                let mut changed = None;
                for (at, (part, before)) in record.parts.iter().zip(before.inner()).enumerate() {
                    if let Some(wider) = self.like_before(earlier, part, before) {
                        changed.get_or_insert_with(|| record.parts.clone())[at] = wider;
                    }
                }
                Some(Value::record(record.ty, changed?))
            }
            _ => None,
        }
    }

    pub fn keep_head(&mut self, key: LoopKey, head: Merge) {
        self.heads.insert(key, head);
    }

    /// Makes memory as a loop's head has it.
    pub fn enter_head(&mut self, head: &Merge) -> Flow<()> {
        self.arrive(head, &Value::Uninit, &Value::Uninit)?;
        self.memory = head.memory.clone();
        Ok(())
    }

    /// Makes a loop's head cover memory as it now is, and tells whether that changed the head.
    pub fn widen_head(&mut self, head: &mut Merge) -> bool {
        // What a turn allocates is lost to the next one.
        let mut memory = self.memory.clone();
        memory
            .heap
            .truncate(head.heap_cells.unwrap_or(u32::MAX) as usize);
        self.widen_memory(head, &memory)
    }

    fn widen_memory(&mut self, merge: &mut Merge, other: &Memory) -> bool {
        let mut shape = std::mem::take(&mut merge.memory);
        let has_changed = self.widen_slots(merge, &mut shape.stack, &other.stack)
            | self.widen_slots(merge, &mut shape.heap, &other.heap);
        merge.memory = shape;
        has_changed
    }

    fn widen_slots(&mut self, merge: &Merge, shape: &mut Slots, other: &Slots) -> bool {
        let mut has_changed = false;
        shape.grow(other.len());
        self.steps += shape.chunks.len() / 8;
        for (ours, theirs) in shape
            .chunks
            .iter_mut()
            .zip(&other.chunks)
            .filter(|(a, b)| !Rc::ptr_eq(a, b))
        {
            for (at, value) in theirs.iter().enumerate() {
                if let Some(wider) = self.widen(merge, &ours[at], value) {
                    (Rc::make_mut(ours)[at], has_changed) = (wider, true);
                }
            }
        }
        has_changed
    }

    /// A shape that covers `value` as well; `None` if `shape` does.
    fn widen(&mut self, merge: &Merge, shape: &Value, value: &Value) -> Option<Value> {
        if value.is_uninit() {
            return self.widen(merge, shape, &self.absent(shape)?);
        } else if shape.is_same(value) || self.steps > self.budget.steps {
            return None;
        }
        self.steps += 1;
        match (shape, value) {
            (_, Value::Pointer(pointer)) if self.is_lost(merge, pointer) => {
                let unknown =
                    self.unknown_value("a pointer that one turn of a loop makes for the next");
                self.escape(value);
                self.widen(merge, shape, &unknown)
            }
            (Value::Uninit, _) => {
                let own = self.adopted(merge, value);
                self.widen(merge, &own, shape).or(Some(own))
            }
            (Value::Unknown(_), Value::Record(_)) => {
                Some(self.with_unknown(merge, &self.blank(value), shape))
            }
            (Value::Unknown(_), _) if let Some(ty) = value.scalar_type() => {
                Some(Value::Var(self.graph.var(ty), ty))
            }
            (Value::Unknown(_), _) => {
                self.escape(value);
                None
            }
            (Value::Record(ours), Value::Unknown(_)) => {
                let parts = self.widen_each(merge, &ours.parts, &mut std::iter::repeat(value))?;
                Some(Value::record(ours.ty, parts))
            }
            (_, _)
                if let Some(ty) = shape
                    .scalar_type()
                    .filter(|_| is_alike(shape, value) || matches!(value, Value::Unknown(_))) =>
            {
                (!merge.owns(shape)).then(|| Value::Var(self.graph.var(ty), ty))
            }
            (_, Value::Unknown(_)) => {
                self.escape(shape);
                Some(value.clone())
            }
            _ if !is_alike(shape, value) => self.widen_choice(merge, shape, value),
            (Value::Record(ours), _) => Some(Value::record(
                ours.ty,
                self.widen_each(merge, &ours.parts, &mut value.inner().iter())?,
            )),
            (Value::List(ours), Value::List(theirs)) => self.widen_list(merge, shape, ours, theirs),
            (Value::Pointer(ours), Value::Pointer(theirs)) => {
                self.widen_pointer(merge, ours, theirs)
            }
            _ => None,
        }
    }

    /// What stands for a value on a path that lacks it, as with the fields of another variant. A
    /// later merge copies its lists on every path, so each must have a length.
    fn absent(&self, value: &Value) -> Option<Value> {
        let is_variant = matches!(value.as_record()?.ty.head(), Head::Constructor(..));
        let may_hold_list =
            !self.graph.lists.is_empty() && (is_variant || self.contents(value).heap);
        may_hold_list.then(|| emptied(value)).flatten()
    }

    fn is_lost(&self, merge: &Merge, pointer: &Pointer) -> bool {
        matches!((&pointer.root, merge.heap_cells), (Root::Heap(at), Some(before)) if *at >= before)
    }

    /// A value with the same structure and stand-ins for its scalars, none of which a merge owns.
    fn blank(&self, value: &Value) -> Value {
        match (value, value.scalar_type()) {
            (Value::Record(record), _) => Value::record(
                record.ty,
                record.parts.iter().map(|it| self.blank(it)).collect(),
            ),
            (_, Some(ty)) => Self::zero(ty),
            _ => value.clone(),
        }
    }

    fn with_unknown(&mut self, merge: &Merge, value: &Value, unknown: &Value) -> Value {
        self.widen(merge, value, unknown)
            .unwrap_or_else(|| value.clone())
    }

    fn widen_each(
        &mut self,
        merge: &Merge,
        shapes: &[Value],
        values: &mut dyn Iterator<Item = &Value>,
    ) -> Option<Vec<Value>> {
        let mut changed = None;
        for (at, (shape, value)) in shapes.iter().zip(values).enumerate() {
            if let Some(wider) = self.widen(merge, shape, value) {
                changed.get_or_insert_with(|| shapes.to_vec())[at] = wider;
            }
        }
        changed
    }

    fn widen_list(
        &mut self,
        merge: &Merge,
        shape: &Value,
        ours: &List,
        theirs: &List,
    ) -> Option<Value> {
        let len = self.widen(merge, &ours.len, &theirs.len);
        let items = match (&ours.items, &theirs.items) {
            (Items::Inline(a), Items::Inline(b)) if a.len() == b.len() => {
                Some(Items::Inline(self.widen_each(merge, a, &mut b.iter())?))
            }
            _ if merge.owns(shape) || has_same_columns(ours, theirs) => None,
            _ => Some(Items::Stored(self.columns(ours.element))),
        };
        (len.is_some() || items.is_some()).then(|| {
            Value::list(
                ours.element,
                len.unwrap_or_else(|| ours.len.clone()),
                items.unwrap_or_else(|| ours.items.clone()),
            )
        })
    }

    fn widen_pointer(&mut self, merge: &Merge, ours: &Pointer, theirs: &Pointer) -> Option<Value> {
        let (mut wider, mut has_changed) = (ours.clone(), theirs.is_mutable && !ours.is_mutable);
        wider.is_mutable |= theirs.is_mutable;
        let mut widen = |shape: &mut Value, value: &Value| {
            if let Some(new) = self.widen(merge, shape, value) {
                (*shape, has_changed) = (new, true);
            }
        };
        if let (Root::Frozen(shape), Root::Frozen(value)) = (&mut wider.root, &theirs.root) {
            widen(shape, value);
        }
        wider
            .scalars_mut()
            .zip(theirs.scalars())
            .for_each(|(shape, value)| widen(shape, value));
        has_changed.then(|| Value::Pointer(Rc::new(wider)))
    }

    fn widen_choice(&mut self, merge: &Merge, shape: &Value, value: &Value) -> Option<Value> {
        let (mut options, mut has_changed) = (options_of(shape).to_vec(), false);
        for option in options_of(value) {
            match options.iter().position(|it| is_alike(it, option)) {
                Some(at) if let Some(wider) = self.widen(merge, &options[at], option) => {
                    options[at] = wider
                }
                Some(_) => continue,
                None => options.push(self.adopted(merge, option)),
            }
            has_changed = true;
        }
        if options.len() > MAX_OPTIONS || options.iter().any(|it| matches!(it, Value::Unknown(_))) {
            options.iter().for_each(|option| self.escape(option));
            return Some(self.unknown_value("a value that can have too many forms"));
        }
        let selector = match (shape, value) {
            (Value::Choice(ours), _) if merge.owns(&ours.selector) => ours.selector.clone(),
            (Value::Choice(ours), Value::Choice(theirs)) if is_same_choice(ours, theirs) => {
                ours.selector.clone()
            }
            _ => {
                has_changed = true;
                Value::Var(self.graph.var(SELECTOR), SELECTOR)
            }
        };
        has_changed.then(|| Value::choice(selector, options))
    }

    /// A shape for a value that only one path has. A loop needs variables of its own for it, as
    /// the next turn assigns those of this one again.
    fn adopted(&mut self, merge: &Merge, value: &Value) -> Value {
        if merge.heap_cells.is_none() {
            return value.clone();
        }
        let mut each =
            |values: &[Value]| Vec::from_iter(values.iter().map(|it| self.adopted(merge, it)));
        match value {
            Value::Var(_, ty) => Value::Var(self.graph.var(*ty), *ty),
            Value::Record(record) => Value::record(record.ty, each(&record.parts)),
            Value::Choice(choice) => {
                let options = each(&choice.options);
                Value::choice(Value::Var(self.graph.var(SELECTOR), SELECTOR), options)
            }
            Value::List(list) => match &list.items {
                Items::Inline(items) => Value::inline_list(list.element, each(items)),
                Items::Stored(_) => Value::list(
                    list.element,
                    self.adopted(merge, &list.len),
                    Items::Stored(self.columns(list.element)),
                ),
            },
            Value::Pointer(pointer) if self.is_lost(merge, pointer) => {
                self.widen(merge, &Value::Uninit, value).unwrap_or_default()
            }
            Value::Pointer(_) => value.clone().map_pointer(&mut |pointer| {
                if let Root::Frozen(inner) = &mut pointer.root {
                    *inner = self.adopted(merge, inner);
                }
                pointer
                    .scalars_mut()
                    .for_each(|it| *it = self.adopted(merge, it));
            }),
            other => other.clone(),
        }
    }

    /// Writes the copies that give memory, and one more value, the shapes of a merge.
    fn arrive(&mut self, merge: &Merge, shape: &Value, value: &Value) -> Flow<()> {
        let (mut copies, memory) = (Copies::default(), std::mem::take(&mut self.memory));
        for (shapes, values) in [
            (&merge.memory.stack, &memory.stack),
            (&merge.memory.heap, &memory.heap),
        ] {
            for (shapes, values) in shapes
                .chunks
                .iter()
                .zip(&values.chunks)
                .filter(|(a, b)| !Rc::ptr_eq(a, b))
            {
                shapes
                    .iter()
                    .zip(values.iter())
                    .for_each(|(shape, value)| self.fill(merge, shape, value, &mut copies));
            }
        }
        self.fill(merge, shape, value, &mut copies);
        self.memory = memory;
        // In a loop, the copies are made all at once: one may read what another overwrites.
        let is_loop = merge.heap_cells.is_some();
        if is_loop && copies.lists.len() > 1 {
            for (_, list) in copies
                .lists
                .iter_mut()
                .filter(|(_, it)| matches!(it.items, Items::Stored(_)))
            {
                *list = self.stored(list)?;
            }
        }
        copies
            .lists
            .iter()
            .try_for_each(|(columns, list)| self.copy_items(columns, list))?;
        if is_loop {
            let written: foldhash::HashSet<_> = copies.scalars.iter().map(|it| it.0).collect();
            for (_, _, value) in &mut copies.scalars {
                if let Value::Var(var, ty) = *value
                    && written.contains(&var)
                {
                    *value = self.assign(ty, Expr::Copy(var));
                }
            }
        }
        copies
            .scalars
            .iter()
            .for_each(|(var, ty, value)| self.set(*var, value, *ty));
        self.spend(copies.scalars.len())
    }

    fn fill(&mut self, merge: &Merge, shape: &Value, value: &Value, copies: &mut Copies) {
        if let Some(empty) = value.is_uninit().then(|| self.absent(shape)).flatten() {
            return self.fill(merge, shape, &empty, copies);
        }
        if shape.is_same(value) || value.is_uninit() || self.steps > self.budget.steps {
            return;
        }
        self.steps += 1;
        match (shape, value) {
            (Value::Var(var, ty), _) if merge.owns(shape) => {
                copies.scalars.push((*var, *ty, value.clone()))
            }
            (Value::Record(ours), Value::Unknown(_)) => ours
                .parts
                .iter()
                .for_each(|part| self.fill(merge, part, value, copies)),
            (Value::Choice(ours), _) => {
                let positions: Vec<_> = options_of(value)
                    .iter()
                    .map(|option| ours.options.iter().position(|it| is_alike(it, option)))
                    .collect();
                for (option, at) in options_of(value).iter().zip(&positions) {
                    at.iter()
                        .for_each(|at| self.fill(merge, &ours.options[*at], option, copies));
                }
                let selector = self.renumbered(value, &positions);
                self.fill(merge, &ours.selector, &selector, copies);
            }
            (Value::List(ours), Value::List(theirs))
                if let Items::Stored(columns) = &ours.items =>
            {
                self.fill(merge, &ours.len, &theirs.len, copies);
                if !has_same_columns(ours, theirs) {
                    copies.lists.push((columns.clone(), theirs.clone()));
                }
            }
            (Value::Record(_) | Value::List(_) | Value::Pointer(_), _) => {
                shape
                    .inner()
                    .iter()
                    .zip(value.inner())
                    .for_each(|(shape, value)| self.fill(merge, shape, value, copies));
                if let (Value::Pointer(ours), Value::Pointer(theirs)) = (shape, value) {
                    ours.scalars()
                        .zip(theirs.scalars())
                        .for_each(|(shape, value)| self.fill(merge, shape, value, copies));
                }
            }
            _ => {}
        }
    }

    /// The selector of a value, for a choice that has its options at these positions.
    fn renumbered(&mut self, value: &Value, positions: &[Option<usize>]) -> Value {
        let position = |at: usize| Value::size(positions[at].unwrap_or_default());
        let Value::Choice(choice) = value else {
            return position(0);
        };
        if positions.iter().enumerate().all(|(at, it)| *it == Some(at)) {
            return choice.selector.clone();
        }
        (0..positions.len()).fold(Value::size(0), |sum, at| {
            let is_it = self.compare(
                fpscan_ir::Comparison::Eq,
                &choice.selector,
                &Value::size(at),
                SELECTOR,
            );
            let flag = self.convert(&is_it, Type::Bool, SELECTOR);
            let term = self.index_op(IntOp::WrappingMul, &flag, &position(at));
            self.index_op(IntOp::WrappingAdd, &sum, &term)
        })
    }
}

/// Whether one selector serves both.
fn is_same_choice(a: &Choice, b: &Choice) -> bool {
    let first_like = |it: &Value| a.options.iter().position(|option| is_alike(option, it));
    a.selector.is_same(&b.selector)
        && b.options
            .iter()
            .enumerate()
            .all(|(at, it)| first_like(it) == Some(at))
}
