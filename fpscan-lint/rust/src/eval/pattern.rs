//! Matches values with patterns.

use fpscan_ir::{Comparison, IntOp, IntType, Type};
use smallvec::SmallVec;

use super::Evaluator;
use crate::machine::{Edge, Flow, Step, TAG, Value};
use crate::types::{Lang, Mutability, Ty};
use crate::typing::tree::{Arm, ExprId, LocalId, Operator, Pat};

/// The most alternatives of one arm for which its guard is evaluated apart.
const MAX_ALTERNATIVES: usize = 64;

/// One attempt to match a pattern.
struct Attempt<'e> {
    failed: &'e mut Vec<Edge>,
    /// Whether it is known to match, so that nothing need be tested.
    is_sure: bool,
    /// The places whose values are moved out if it is the arm that is taken.
    moved: Vec<(Value, Value)>,
}

/// The variants that a value is known to be, from the outside in.
fn known_tags(mut value: &Value) -> SmallVec<[i128; 2]> {
    let mut tags = SmallVec::new();
    loop {
        match (value, value.inner().first()) {
            (Value::Int(truth, IntType::BOOL), _) => tags.push(*truth),
            (Value::Record(record), Some(Value::Int(tag, TAG)))
                if let Some(Value::Record(fields)) = record.parts.get(1 + *tag as usize) =>
            {
                tags.push(*tag);
                if let Some(first) = fields.parts.first().filter(|it| it.as_record().is_some()) {
                    value = first;
                    continue;
                }
            }
            _ => {}
        }
        return tags;
    }
}

/// A pattern as patterns without `|`, in the order in which they are tried.
fn alternatives(pat: &Pat) -> Vec<Pat> {
    let around = |inner: &Pat, wrap: &dyn Fn(Box<Pat>) -> Pat| {
        alternatives(inner)
            .into_iter()
            .map(|it| wrap(Box::new(it)))
            .collect()
    };
    let all: Vec<_> = match pat {
        Pat::Any(all) => all.iter().flat_map(alternatives).collect(),
        Pat::Deref(inner) => around(inner, &Pat::Deref),
        Pat::Bind(local, mode, inner) => around(inner, &|it| Pat::Bind(*local, *mode, it)),
        Pat::Fields(tag, fields) => {
            let rows = combinations(fields.iter().map(|(_, it)| it));
            rows.into_iter()
                .map(|row| Pat::Fields(*tag, fields.iter().map(|(at, _)| *at).zip(row).collect()))
                .collect()
        }
        Pat::Slice {
            before,
            rest,
            after,
        } => {
            let split = |mut row: Vec<Pat>| Pat::Slice {
                after: row.split_off(before.len()),
                rest: rest.clone(),
                before: row,
            };
            combinations(before.iter().chain(after))
                .into_iter()
                .map(split)
                .collect()
        }
        _ => vec![pat.clone()],
    };
    all.into_iter().take(MAX_ALTERNATIVES + 1).collect()
}

fn combinations<'p>(parts: impl Iterator<Item = &'p Pat>) -> Vec<Vec<Pat>> {
    parts.fold(vec![Vec::new()], |rows, part| {
        let each = alternatives(part);
        let longer = rows.iter().flat_map(|row| {
            each.iter()
                .map(|it| [&row[..], std::slice::from_ref(it)].concat())
        });
        longer.take(MAX_ALTERNATIVES + 1).collect()
    })
}

impl Evaluator<'_> {
    /// An edge for each kind of value that an expression is known to give, with its place.
    fn scrutinees(&mut self, id: ExprId) -> Vec<Edge> {
        let mut places = Vec::new();
        if self.is_place(id) || self.extended_place(id).is_some() {
            let place = self.place(id);
            self.emit(place, &mut places);
            return places;
        }
        let (mut edges, mut groups) = (Vec::new(), Vec::<(_, Vec<_>)>::new());
        self.ways(id, &mut edges);
        for edge in edges {
            let tags = known_tags(&edge.value);
            match groups.iter_mut().find(|(known, _)| *known == tags) {
                Some((_, group)) => group.push(edge),
                None => groups.push((tags, vec![edge])),
            }
        }
        // What has to be dropped needs one place, which every path has filled.
        let mut all = groups.iter().flat_map(|(_, group)| group);
        if all.any(|edge| self.machine.contents(&edge.value).drop) {
            groups = vec![(
                SmallVec::new(),
                groups.into_iter().flat_map(|(_, group)| group).collect(),
            )];
        }
        for (_, group) in groups {
            let place = self.machine.join(group).map(|value| self.temporary(value));
            self.emit(place, &mut places);
        }
        places
    }

    pub(super) fn match_one(
        &mut self,
        pat: &Pat,
        value: ExprId,
        is_sure: bool,
        matched: &mut Vec<Edge>,
        failed: &mut Vec<Edge>,
    ) {
        for edge in self.scrutinees(value) {
            let place = self.machine.enter(edge);
            self.at(value);
            self.try_arm(pat, None, &place, is_sure, matched, failed);
        }
    }

    pub(super) fn match_ways(&mut self, value: ExprId, arms: &[Arm], out: &mut Vec<Edge>) {
        let mut matched: Vec<_> = arms.iter().map(|_| Vec::new()).collect();
        for edge in self.scrutinees(value) {
            let place = self.machine.enter(edge);
            for (at, arm) in arms.iter().enumerate() {
                // The arms cover every value, so the last one takes all that is left.
                let (is_sure, mut failed) =
                    (at + 1 == arms.len() && arm.guard.is_none(), Vec::new());
                self.at(value);
                self.try_arm(
                    &arm.pat,
                    arm.guard,
                    &place,
                    is_sure,
                    &mut matched[at],
                    &mut failed,
                );
                if self.machine.join(failed).is_err() {
                    break;
                }
            }
        }
        for (arm, edges) in arms.iter().zip(matched) {
            if self.machine.join(edges).is_ok() {
                self.scope(out, |this, out| {
                    this.own_bindings(&arm.pat);
                    this.ways(arm.value, out);
                });
            }
        }
    }

    fn try_arm(
        &mut self,
        pat: &Pat,
        guard: Option<ExprId>,
        place: &Value,
        is_sure: bool,
        matched: &mut Vec<Edge>,
        failed: &mut Vec<Edge>,
    ) {
        // A guard is tried again for each alternative that matches.
        let apart = guard.map(|_| alternatives(pat)).unwrap_or_default();
        if apart.len() > MAX_ALTERNATIVES {
            self.machine
                .give_up("a guard on a pattern with very many alternatives");
            return;
        }
        let all = if guard.is_some() {
            &apart[..]
        } else {
            std::slice::from_ref(pat)
        };
        for (at, pat) in all.iter().enumerate() {
            let (mut others, mut holds) = (Vec::new(), Vec::new());
            let mut attempt = Attempt {
                failed: &mut others,
                is_sure,
                moved: Vec::new(),
            };
            let is_matched = self.test(pat, place, &mut attempt).is_ok();
            let moved = attempt.moved;
            match guard {
                Some(guard) if is_matched => self.condition(guard, &mut holds, &mut others),
                None if is_matched => holds.push(self.machine.leave(Value::Uninit)),
                _ => {}
            }
            for edge in holds {
                self.machine.enter(edge);
                let is_moved = moved
                    .iter()
                    .try_for_each(|(place, value)| self.machine.moved_from(place, value));
                self.emit(is_moved.map(|()| Value::Uninit), matched);
            }
            if at + 1 == all.len() {
                failed.append(&mut others);
            } else if self.machine.join(others).is_err() {
                return;
            }
        }
    }

    /// Binds a parameter.
    pub(super) fn bind(&mut self, pat: &Pat, value: Value) -> Flow<()> {
        if let Some(local) = pat.as_binding() {
            self.own_local(local, value);
            return Ok(());
        }
        let place = if pat.borrows_mutably() {
            self.machine.allocate(value)
        } else {
            self.temporary(value)
        };
        self.joined(|this, out| this.try_arm(pat, None, &place, true, out, &mut Vec::new()))?;
        self.own_bindings(pat);
        Ok(())
    }

    fn check(&mut self, condition: &Value, attempt: &mut Attempt) -> Flow<()> {
        match (attempt.is_sure, condition.as_int()) {
            (true, Some(0)) => Err(self.machine.never()),
            (true, _) => Ok(()),
            _ => self.machine.unless(condition, attempt.failed),
        }
    }

    /// Goes on where the value at a place matches.
    fn test(&mut self, pat: &Pat, place: &Value, attempt: &mut Attempt) -> Flow<()> {
        self.machine.spend(1)?;
        match pat {
            Pat::Wild => Ok(()),
            Pat::Bind(local, mode, inner) => {
                self.test(inner, place, attempt)?;
                let value = match mode {
                    Some(mutability) => place
                        .clone()
                        .with_mutability(*mutability == Mutability::Mutable),
                    None => self.machine.load(place)?,
                };
                attempt.moved.extend(
                    self.machine
                        .after_move(&value)
                        .map(|_| (place.clone(), value.clone())),
                );
                self.set_local(*local, value);
                Ok(())
            }
            Pat::Deref(inner) => {
                let pointer = self.machine.load(place)?;
                self.test(inner, &pointer, attempt)
            }
            Pat::Fields(variant, fields) => {
                let mut place = place.clone();
                if let Some(variant) = variant {
                    let is_it = self.is_variant(&place, *variant as usize, attempt.is_sure)?;
                    self.check(&is_it, attempt)?;
                    place = place.field(1 + *variant as usize);
                }
                fields.iter().try_for_each(|(at, inner)| {
                    self.test(inner, &place.clone().field(*at as usize), attempt)
                })
            }
            Pat::Compare(..) | Pat::Equal(_) if attempt.is_sure => Ok(()),
            Pat::Compare(op, constant) => {
                let operands = [self.machine.load(place)?, self.expr(*constant)?];
                let holds = self.operate(Operator::Compare(*op), operands, self.type_of(*constant));
                self.check(&holds, attempt)
            }
            Pat::Equal(constant) => {
                let (ty, other) = (self.type_of(*constant), self.place(*constant)?);
                let holds = self.call(
                    self.db.lang_method(Lang::PartialEq, "eq", [ty, ty]),
                    vec![place.clone(), other],
                )?;
                self.check(&holds, attempt)
            }
            Pat::Slice {
                before,
                rest,
                after,
            } => self.test_slice(before, rest.as_deref(), after, place, attempt),
            Pat::All(all) => all
                .iter()
                .try_for_each(|inner| self.test(inner, place, attempt)),
            Pat::Any(all) => self.test_any(all, place, attempt),
            Pat::Unknown(code, inner) => {
                let unknown = self.expr(*code)?;
                // Its names may be references into the value.
                self.machine.escape(place);
                self.check(&unknown, attempt)?;
                inner
                    .iter()
                    .try_for_each(|inner| self.test(inner, &unknown, attempt))
            }
        }
    }

    /// Whether the enum at a place is that variant. With `is_sure`, only that it cannot be is told.
    pub fn is_variant(&mut self, place: &Value, variant: usize, is_sure: bool) -> Flow {
        if let (Value::Pointer(pointer), Some(Value::Record(it))) =
            (place, self.machine.peek(place))
            && pointer.scalars().all(|index| index.as_int().is_some())
            && let Some((_, payloads)) = it.parts.split_first()
        {
            let can_be = |at: usize| payloads.get(at).is_some_and(|it| !it.is_uninit());
            if !can_be(variant) || (0..payloads.len()).all(|at| at == variant || !can_be(at)) {
                return Ok(Value::bool(can_be(variant)));
            }
        }
        let tag = self.machine.load(&place.clone().field(0))?;
        if is_sure && tag.as_int().is_none() {
            return Ok(Value::bool(true));
        }
        Ok(self.machine.compare(
            Comparison::Eq,
            &tag,
            &Value::Int(variant as i128, TAG),
            Type::Int(TAG),
        ))
    }

    fn test_any(&mut self, all: &[Pat], place: &Value, attempt: &mut Attempt) -> Flow<()> {
        let mut matched = Vec::new();
        for (at, pat) in all.iter().enumerate() {
            let (is_last, mut failed) = (at + 1 == all.len(), Vec::new());
            let mut own = Attempt {
                failed: &mut failed,
                is_sure: attempt.is_sure && is_last,
                moved: Vec::new(),
            };
            // Each alternative moves its own parts, and no guard follows that could refuse it.
            let ended = self.test(pat, place, &mut own);
            let ended = ended.and_then(|()| {
                own.moved
                    .iter()
                    .try_for_each(|(place, value)| self.machine.moved_from(place, value))
            });
            self.emit(ended.map(|()| Value::Uninit), &mut matched);
            if is_last {
                attempt.failed.append(&mut failed);
            } else if self.machine.join(failed).is_err() {
                break;
            }
        }
        self.machine.join(matched).map(drop)
    }

    fn test_slice(
        &mut self,
        before: &[Pat],
        rest: Option<&Pat>,
        after: &[Pat],
        place: &Value,
        attempt: &mut Attempt,
    ) -> Flow<()> {
        let is_slice = |it: &Value| matches!(it, Value::Pointer(pointer) if pointer.len.is_some());
        let is_slice = is_slice(place)
            || matches!(place, Value::Choice(it) if it.options.iter().any(is_slice));
        let (start, len) = match is_slice {
            true => (place.clone(), self.machine.slice_len(place)?),
            false => match self.machine.load(place)? {
                Value::Record(array) => (
                    place.clone().then(Step::Index(Value::size(0))),
                    Value::size(array.parts.len()),
                ),
                other => (
                    self.machine.not_understood(&other),
                    self.machine.not_understood(&other),
                ),
            },
        };
        let (count, op) = (
            Value::size(before.len() + after.len()),
            if rest.is_some() {
                Comparison::Ge
            } else {
                Comparison::Eq
            },
        );
        if !attempt.is_sure {
            let fits = self
                .machine
                .compare(op, &len, &count, Type::Int(IntType::USIZE));
            self.check(&fits, attempt)?;
        }
        let element = |this: &mut Self, at: &Value| {
            this.machine
                .offset(start.clone(), IntOp::WrappingAdd, at, Ty::unknown())
        };
        for (at, pat) in before.iter().enumerate() {
            let place = element(self, &Value::size(at));
            self.test(pat, &place, attempt)?;
        }
        for (at, pat) in after.iter().enumerate() {
            let index =
                self.machine
                    .index_op(IntOp::WrappingSub, &len, &Value::size(after.len() - at));
            let place = element(self, &index);
            self.test(pat, &place, attempt)?;
        }
        let Some(rest @ Pat::Bind(local, mode, _)) = rest else {
            return Ok(());
        };
        let middle = element(self, &Value::size(before.len()));
        let middle = match is_slice {
            true => middle.with_len(&self.machine.index_op(IntOp::WrappingSub, &len, &count)),
            false => middle.then(Step::View(self.bound_type(*local, *mode), Value::size(0))),
        };
        self.test(rest, &middle, attempt)
    }

    /// The type of what a name binds or borrows.
    fn bound_type(&self, local: LocalId, mode: Option<Mutability>) -> Ty {
        let ty = self.concrete(self.body().local(local).ty);
        if mode.is_some() { ty.arg(0) } else { ty }
    }
}
