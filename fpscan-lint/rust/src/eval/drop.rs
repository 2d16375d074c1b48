//! Runs `Drop` impls where values go out of scope.
//!
//! Only a value whose type has such an impl somewhere in it is followed. A move leaves
//! [`Value::Moved`] in its place, and where paths differ on that, the place holds a choice.

use std::rc::Rc;

use super::Evaluator;
use crate::machine::{Edge, Flow, Items, Step, Value};
use crate::types::{Head, Lang, Ty};
use crate::typing::tree::{LocalId, Pat};

impl Evaluator<'_> {
    /// Gives a local its value, to be dropped with the scope.
    pub(super) fn own_local(&mut self, local: LocalId, value: Value) {
        // A `Box<dyn Trait>` may later be given a value of another type, and of an unknown value
        // only the type can tell.
        let depends_on_type =
            self.is_one_of(&value, &[Lang::Box]) || matches!(value, Value::Unknown(_));
        let is_dropped = self.machine.contents(&value).drop
            || (depends_on_type && {
                let ty = self.concrete(self.body().local(local).ty);
                ty.has_unknown() || self.db.contents(ty).drop
            });
        if is_dropped {
            let place = self.local_place(local);
            self.frame_mut().owned.push(place);
        }
        self.set_local(local, value);
    }

    /// The same for the names that a pattern has just bound.
    pub(super) fn own_bindings(&mut self, pat: &Pat) {
        pat.visit(&mut |inner| {
            if let Pat::Bind(local, None, _) = inner
                && let Some(at) = self.slot_of(*local)
            {
                let value = self.machine.slot(self.frame().slots, at);
                if self.machine.contents(value).drop {
                    self.own_local(*local, value.clone());
                }
            }
        });
    }

    /// The names of a `let` that has no value yet.
    pub(super) fn declare(&mut self, pat: &Pat) {
        pat.visit(&mut |inner| {
            if let Pat::Bind(local, ..) = inner {
                let is_dropped = self
                    .db
                    .contents(self.concrete(self.body().local(*local).ty))
                    .drop;
                self.set_local(
                    *local,
                    if is_dropped {
                        Value::Moved
                    } else {
                        Value::Uninit
                    },
                );
                let place = is_dropped.then(|| self.local_place(*local));
                self.frame_mut().owned.extend(place);
            }
        });
    }

    /// Keeps a value that nothing takes until its scope ends, if it has to be dropped.
    pub(super) fn temporary_if_dropped(&mut self, value: Value) {
        if self.machine.contents(&value).drop {
            self.temporary(value);
        }
    }

    /// Moves some fields of the value at a place into a closure. It has them at the same positions,
    /// and nothing else that has to be dropped.
    pub(super) fn take_fields(&mut self, place: &Value, value: Value, paths: &[&[u32]]) -> Flow {
        if !self.machine.contents(&value).drop {
            return Ok(value);
        }
        let Some(record) = value
            .as_record()
            .filter(|_| paths.iter().all(|it| !it.is_empty()))
        else {
            self.machine.moved_from(place, &value)?;
            return Ok(value);
        };
        let (mut types, mut parts) = (self.db.parts(record.ty, 0).to_vec(), record.parts.clone());
        for (at, (ty, part)) in types.iter_mut().zip(&mut parts).enumerate() {
            let inner = Vec::from_iter(paths.iter().filter_map(|it| it.strip_prefix(&[at as u32])));
            *part = match inner[..] {
                [] => Value::unit(),
                _ => self.take_fields(&place.clone().field(at), part.clone(), &inner)?,
            };
            *ty = part.as_record().map_or(*ty, |it| it.ty);
        }
        Ok(Value::record(Ty::new(Head::Tuple, types), parts))
    }

    /// Runs `inner`, and drops what it came to own on each edge that it adds.
    pub(super) fn scope(
        &mut self,
        out: &mut Vec<Edge>,
        inner: impl FnOnce(&mut Self, &mut Vec<Edge>),
    ) {
        let (outer, first) = (self.frame().owned.len(), out.len());
        inner(self, out);
        self.drop_on(out, first, outer);
        self.frame_mut().owned.truncate(outer);
    }

    /// On the edges from `first` on, drops all that is owned but for the first `outer` places.
    pub(super) fn drop_on(&mut self, edges: &mut Vec<Edge>, first: usize, outer: usize) {
        if self.frame().owned.len() > outer {
            for edge in edges.split_off(first) {
                let value = self.machine.enter(edge);
                let dropped = self.drop_down_to(outer).map(|()| value);
                self.emit(dropped, edges);
            }
        }
    }

    pub(super) fn drop_down_to(&mut self, outer: usize) -> Flow<()> {
        for at in (outer..self.frame().owned.len()).rev() {
            let place = self.frame().owned[at].clone();
            // A temporary is made only on some paths.
            if self.machine.peek(&place).is_some() {
                self.drop_place(&place)?;
                self.machine.store(&place, Value::Uninit)?;
            }
        }
        Ok(())
    }

    pub(super) fn drop_place(&mut self, place: &Value) -> Flow<()> {
        let value = self.machine.load(place)?;
        if let Value::Unknown(reason) = &value {
            self.machine.spoil_shared(reason);
        }
        if !self.machine.contents(&value).drop {
            return Ok(());
        }
        let part = |step| place.clone().then(step);
        match &value {
            Value::Choice(it) => {
                self.drop_one_of(&it.selector, (0..it.options.len()).collect(), &|at| {
                    part(Step::Alternative(at))
                })
            }
            Value::List(list) if let Items::Inline(items) = &list.items => (0..items.len())
                .try_for_each(|at| self.drop_place(&part(Step::Index(Value::size(at))))),
            Value::Record(record) if !self.is_one_of(&value, &[Lang::Rc, Lang::Arc]) => {
                if let Some(method) = self.db.drop_method(record.ty) {
                    self.call(method, vec![place.clone().with_mutability(true)])?;
                }
                if self.is_one_of(&value, &[Lang::ManuallyDrop, Lang::MaybeUninit]) {
                    return Ok(());
                } else if self.machine.enum_of(record.ty).is_none() {
                    return (0..record.parts.len())
                        .try_for_each(|at| self.drop_place(&place.clone().field(at)));
                }
                let mut edges = Vec::new();
                let possible: Vec<_> = (0..record.parts.len() - 1)
                    .filter(|at| !record.parts[1 + at].is_uninit())
                    .collect();
                for edge in self.machine.fork(&record.parts[0], &possible) {
                    let at = 1 + self.machine.enter(edge).as_int().unwrap_or_default() as usize;
                    let mut fields = 0..record.parts[at].inner().len();
                    let dropped = fields.try_for_each(|field| {
                        self.drop_place(&place.clone().field(at).field(field))
                    });
                    self.emit(dropped.map(|()| Value::Uninit), &mut edges);
                }
                self.machine.join(edges).map(drop)
            }
            Value::Record(shared)
                if shared.ty.arg(0).head() == Head::Dyn && {
                    let inside = self.machine.load(&shared.parts[0])?;
                    !self.machine.contents(&inside).drop && !matches!(inside, Value::Unknown(_))
                } =>
            {
                Ok(())
            }
            _ => {
                let reason = Rc::new(
                    self.machine
                        .reason("a `Drop` behind an `Rc` or in a long list"),
                );
                self.machine.unknown_code(reason, &[value]);
                Ok(())
            }
        }
    }

    fn drop_one_of(
        &mut self,
        selector: &Value,
        cases: Vec<usize>,
        place: &dyn Fn(usize) -> Value,
    ) -> Flow<()> {
        let mut edges = Vec::new();
        for edge in self.machine.fork(selector, &cases) {
            let at = self.machine.enter(edge).as_int().unwrap_or_default() as usize;
            let dropped = self.drop_place(&place(at));
            self.emit(dropped.map(|()| Value::Uninit), &mut edges);
        }
        self.machine.join(edges).map(drop)
    }

    pub(super) fn is_one_of(&self, value: &Value, items: &[Lang]) -> bool {
        value
            .as_record()
            .is_some_and(|it| items.iter().any(|item| it.ty.is_lang(self.db, *item)))
    }
}
