//! Unknown values, and what unknown code may change.

use std::rc::Rc;

use fpscan_ir::{Expr, Reason, Stmt, Type, Var};

use super::graph::Gap;
use super::pointers::peek;
use super::{Items, Machine, Pointer, Root, Step, Value};
use crate::types::Lang;

/// What was seen on the way from a value.
#[derive(Default)]
struct Met {
    unknown: bool,
    float: bool,
}

impl Machine<'_> {
    /// It makes the function `partial` only if a number that matters is taken from it.
    pub fn unknown_value(&self, what: impl Into<String>) -> Value {
        Value::Unknown(Rc::new(self.reason(what)))
    }

    /// Why a value cannot be used as it is asked to be.
    pub fn reason_of(&self, value: &Value) -> Rc<Reason> {
        match value {
            Value::Unknown(reason) => reason.clone(),
            _ => Rc::new(self.reason("a value that is not understood")),
        }
    }

    pub fn not_understood(&self, value: &Value) -> Value {
        Value::Unknown(self.reason_of(value))
    }

    pub(super) fn set_unknown(&mut self, var: Var, reason: Rc<Reason>, is_code: bool) {
        self.graph
            .gaps
            .entry(var)
            .or_insert(Gap { reason, is_code });
        self.push(Stmt::Assign(var, Expr::Unknown));
    }

    /// Runs code that is not known, and that is handed these values. It leaves a statement, so that
    /// the engine can tell whether any input reaches it.
    pub fn unknown_code(&mut self, reason: Rc<Reason>, operands: &[Value]) -> Value {
        self.unknown_calls += 1;
        self.lose_hope();
        let marker = self.graph.var(Type::Bool);
        self.set_unknown(marker, reason.clone(), true);
        let (mut targets, mut met) = (Vec::new(), Met::default());
        operands
            .iter()
            .for_each(|operand| self.reach(operand, &mut targets, &mut met));
        self.hides_floats |= met.float;
        self.was_shown_floats = met.float && targets.iter().all(|it| !it.is_mutable);
        // An unknown operand may hold any pointer that was lost sight of.
        for pointer in self
            .escaped
            .clone()
            .into_iter()
            .filter(|it| met.unknown || !it.is_mutable)
        {
            self.reach(&Value::Pointer(pointer), &mut targets, &mut Met::default());
        }
        self.spoil_all(targets, &reason);
        Value::Unknown(reason)
    }

    /// Notes that the function will not be `analyzed`, which may make it worth fewer steps.
    pub(super) fn lose_hope(&mut self) {
        self.hope = self.hope.min(self.steps + self.budget.steps_after_unknown);
    }

    /// Notes that part of an argument is a type inside itself. Code that walks it will not be followed
    /// to its end, but other code will.
    pub fn doubt(&mut self) {
        const TIMES_LONGER: usize = 4;
        self.hope = self
            .hope
            .min(TIMES_LONGER * self.budget.steps_after_unknown);
    }

    /// Notes that the pointers in a value may now be anywhere.
    pub fn escape(&mut self, value: &Value) {
        let mut targets = Vec::new();
        self.reach(value, &mut targets, &mut Met::default());
        targets
            .into_iter()
            .for_each(|target| self.note_escape(target));
    }

    fn note_escape(&mut self, target: Rc<Pointer>) {
        if !self
            .escaped
            .iter()
            .any(|known| is_same_target(known, &target))
        {
            self.escaped.push(target);
        }
    }

    /// How many places have escaped. A loop is evaluated again when that grows.
    pub fn escapes(&self) -> usize {
        let is_alive =
            |it: &&Rc<Pointer>| matches!(it.root, Root::Stack(..)) && self.root(&it.root).is_some();
        self.escaped.iter().filter(is_alive).count()
    }

    /// After an unknown value is dropped, which may write to the cells that unknown code has seen.
    pub fn spoil_shared(&mut self, reason: &Rc<Reason>) {
        let mut targets = Vec::new();
        for pointer in self.escaped.clone().into_iter().filter(|it| !it.is_mutable) {
            self.reach(&Value::Pointer(pointer), &mut targets, &mut Met::default());
        }
        self.spoil_all(targets, reason);
    }

    /// After a write through an unknown pointer.
    pub fn spoil_escaped(&mut self) {
        let (mut targets, reason) = (
            Vec::new(),
            Rc::new(self.reason("a write through a pointer that is not known")),
        );
        for pointer in self.escaped.clone() {
            self.reach(&Value::Pointer(pointer), &mut targets, &mut Met::default());
        }
        self.spoil_all(targets, &reason);
    }

    /// Adds the places that can be reached from a value. Each is widened to one whose path has only
    /// fields, which covers every index and every offset.
    fn reach(&mut self, value: &Value, targets: &mut Vec<Rc<Pointer>>, met: &mut Met) {
        self.steps += 1;
        match value {
            _ if self.steps > self.budget.steps => {}
            Value::Unknown(_) => met.unknown = true,
            // Columns hold no pointer to any place.
            Value::List(list) if matches!(list.items, Items::Stored(_)) => {
                met.float |= self.db.holds_floats(list.element)
            }
            _ if let Some(Type::Float(_)) = value.scalar_type() => met.float = true,
            Value::Pointer(pointer) if matches!(pointer.root, Root::Stack(..) | Root::Heap(_)) => {
                let is_cast = pointer
                    .path
                    .iter()
                    .any(|it| matches!(it, Step::Cast(_) | Step::View(..)));
                let fields = pointer
                    .path
                    .iter()
                    .take_while(|it| matches!(it, Step::Field(_)) && !is_cast);
                let target = Rc::new(Pointer {
                    path: fields.cloned().collect(),
                    len: None,
                    erased: None,
                    ..(**pointer).clone()
                });
                if targets.iter().any(|known| is_same_target(known, &target)) {
                    return;
                }
                let root = self.root(&target.root);
                let inside = root.map(|root| peek(root, &target.path).unwrap_or(root).clone());
                targets.push(target);
                inside
                    .iter()
                    .for_each(|inside| self.reach(inside, targets, met));
            }
            _ => value
                .inner()
                .iter()
                .for_each(|inner| self.reach(inner, targets, met)),
        }
    }

    fn spoil_all(&mut self, targets: Vec<Rc<Pointer>>, reason: &Rc<Reason>) {
        for target in targets {
            let Some(mut whole) = self.root(&target.root).cloned() else {
                continue;
            };
            let only_cells = !target.is_mutable;
            if only_cells && !self.contents(&whole).cell {
                continue;
            }
            self.spoil_at(&mut whole, &target.path, reason, only_cells);
            self.root_mut(&target.root)
                .into_iter()
                .for_each(|root| *root = whole.clone());
            self.note_escape(target);
        }
    }

    fn spoil_at(
        &mut self,
        value: &mut Value,
        path: &[Step],
        reason: &Rc<Reason>,
        only_cells: bool,
    ) {
        match (&mut *value, path.split_first()) {
            (Value::Record(record), Some((Step::Field(at), rest)))
                if (*at as usize) < record.parts.len() =>
            {
                let only_cells = only_cells && !record.ty.is_lang(self.db, Lang::UnsafeCell);
                self.spoil_at(
                    &mut Rc::make_mut(record).parts[*at as usize],
                    rest,
                    reason,
                    only_cells,
                );
            }
            _ => self.spoil_value(value, reason, only_cells),
        }
    }

    /// Makes a value unknown, or only what its cells hold. A struct keeps its form, so that a later
    /// write to one of its fields is not lost.
    pub(super) fn spoil_value(&mut self, value: &mut Value, reason: &Rc<Reason>, only_cells: bool) {
        self.steps += 1;
        if (only_cells && !self.contents(value).cell) || matches!(value, Value::Moved) {
            return;
        }
        match value {
            Value::Record(record)
                if self.enum_of(record.ty).is_none() && !record.ty.is_lang(self.db, Lang::Box) =>
            {
                let only_cells = only_cells && !record.ty.is_lang(self.db, Lang::UnsafeCell);
                for part in &mut Rc::make_mut(record).parts {
                    self.spoil_value(part, reason, only_cells);
                }
            }
            _ => {
                self.escape(value);
                *value = Value::Unknown(reason.clone());
            }
        }
    }
}

fn is_same_target(a: &Pointer, b: &Pointer) -> bool {
    a.is_mutable == b.is_mutable && a.is_like(b)
}
