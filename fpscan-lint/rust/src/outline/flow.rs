//! Where each variable is declared, used and changed; and so, where it can be read with one value.

use std::ops::Range;

use fpscan_ir::outline::{Meaning, NodeId, Statement, Use};
use smallvec::SmallVec;

use super::Outliner;
use crate::types::Answer;
use crate::types::{Head, Lang, Solver, Ty};
use crate::typing::tree::{Body, ExprId, ExprKind, LocalId};

/// A variable, or a field within it.
#[derive(Clone)]
pub(super) struct Place {
    pub local: LocalId,
    fields: SmallVec<[u32; 4]>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Usage {
    /// It is copied or moved.
    Value,
    Borrowed,
    /// It is assigned, or borrowed mutably. That has happened by this place in the text.
    Written(usize),
}

/// Code that may run again after the code that follows it.
pub(super) struct Repeated {
    pub range: Range<usize>,
    /// For a closure: whether it may outlive the variables that it borrows.
    pub may_escape: Option<bool>,
}

/// What reads some places, and may be written again wherever they are unchanged.
pub(super) enum Reader {
    Node(NodeId),
    Iteration(usize),
}

#[derive(Default)]
pub(super) struct Flow {
    /// The end of the last code that was read.
    pub position: usize,
    /// For each local of the body: that of the outline, and the number of its scope.
    pub locals: Vec<Option<(usize, usize)>>,
    /// Where each scope ends, and the one that is open.
    pub scope_ends: Vec<usize>,
    pub scope: usize,
    /// Every place that was read, in order.
    pub reads: Vec<Place>,
    /// Each reader, with its stretch of `reads` and where it starts.
    pub readers: Vec<(Reader, Range<usize>, usize)>,
    /// Where each write or move has happened.
    pub changes: Vec<(Place, usize)>,
    pub repeated: Vec<Repeated>,
    borrowed: Vec<LocalId>,
}

impl Flow {
    pub fn new(body: &Body) -> Self {
        Self {
            locals: vec![None; body.locals.len()],
            ..Self::default()
        }
    }
}

impl Place {
    pub fn whole(local: LocalId) -> Self {
        let fields = SmallVec::new();
        Self { local, fields }
    }

    fn overlaps(&self, other: &Self) -> bool {
        self.local == other.local && self.fields.iter().zip(&other.fields).all(|(a, b)| a == b)
    }
}

impl Outliner<'_> {
    pub(super) fn is_copy(&self, ty: Ty) -> bool {
        let goal = self.db.lang_ty(Lang::Copy, [ty]);
        ty.is_scalar() || Solver::new(self.db, self.def).holds(goal) == Answer::Yes
    }

    /// Notes a use of a place, and reads the expressions inside it.
    pub(super) fn use_place(&mut self, id: ExprId, usage: Usage) {
        let (mut inner, mut fields, mut is_owned) = (id, SmallVec::<[u32; 4]>::new(), true);
        let local = loop {
            inner = match self.body[inner].kind {
                ExprKind::Local(local) => break local,
                ExprKind::Field(base, field) => {
                    fields.insert(0, field);
                    base
                }
                ExprKind::Deref(base) => {
                    is_owned = false;
                    base
                }
                ExprKind::UnionField(base)
                | ExprKind::Overloaded {
                    base, index: None, ..
                } => {
                    fields.clear();
                    base
                }
                ExprKind::Index(base, index)
                | ExprKind::Overloaded {
                    base,
                    index: Some(index),
                    ..
                } => {
                    self.visit(index);
                    fields.clear();
                    base
                }
                ExprKind::Temporary(_, value) => return self.visit(value),
                _ => return self.visit(inner),
            };
        };
        let range = self
            .locate(self.body[inner].extent)
            .or(self.macro_call.clone());
        let range = range.unwrap_or(self.flow.position..self.flow.position);
        self.flow.position = self.flow.position.max(range.end);
        let place = Place { local, fields };
        let changed_at = match usage {
            Usage::Written(at) => Some(at.max(range.end)),
            Usage::Value if is_owned && !self.is_copy(self.body[id].ty) => Some(range.end),
            _ => None,
        };
        if let Some((known, _)) = self.flow.locals[local.0 as usize] {
            let is_write = matches!(usage, Usage::Written(_));
            self.outline.locals[known]
                .uses
                .push(Use { range, is_write });
            self.flow
                .borrowed
                .extend((usage != Usage::Value).then_some(local));
            self.flow
                .changes
                .extend(changed_at.map(|at| (place.clone(), at)));
        }
        self.flow.reads.push(place);
    }

    /// Whether a change to one place may reach another through a reference, or end its loan.
    fn may_alias(&self, read: &Place, changed: &Place) -> bool {
        let is_parameter = |it: &crate::typing::tree::Pat| it.as_binding() == Some(read.local);
        let ty = self.concrete(self.body.local(read.local).ty);
        self.flow.borrowed.contains(&changed.local)
            && !self.body.params.iter().any(is_parameter)
            && ty.any(&mut |it| {
                matches!(it.head(), Head::Ref(_) | Head::Ptr(_) | Head::Adt(_))
                    && !self.db.is_plain(it)
            })
    }

    /// The places around `at` where a place has the same name and value.
    fn unchanged(&self, place: &Place, at: usize) -> Range<usize> {
        let Some((known, _)) = self.flow.locals[place.local.0 as usize] else {
            return at..at;
        };
        let local = &self.outline.locals[known];
        let (mut valid, repeated) = (local.scope.clone(), &self.flow.repeated);
        let changes = self.flow.changes.iter();
        let changes = changes.filter(|(it, _)| place.overlaps(it) || self.may_alias(place, it));
        let hiding = self.outline.locals[known + 1..]
            .iter()
            .filter(|it| it.name == local.name);
        for start in hiding.map(|it| it.scope.start).filter(|it| *it > at) {
            valid.end = valid.end.min(start - 1);
        }
        let mut is_changed_later = false;
        for &(_, changed) in changes {
            is_changed_later |= changed > at;
            match changed > at {
                true => valid.end = valid.end.min(changed - 1),
                false => valid.start = valid.start.max(changed),
            }
            for Repeated { range, .. } in repeated
                .iter()
                .filter(|it| (it.range.start..=it.range.end).contains(&changed))
            {
                match range.contains(&at) {
                    true => valid.start = valid.start.max(range.start + 1),
                    false if changed > at => valid.end = valid.end.min(range.start),
                    false => {}
                }
            }
        }
        for closure in repeated.iter().filter(|it| it.range.start > at) {
            if closure.may_escape.is_some_and(|it| it || is_changed_later) {
                valid.end = valid.end.min(closure.range.start);
            }
        }
        valid
    }

    /// Fills in all that needs the whole body: scopes, and where each value can be read.
    pub(super) fn settle_places(&mut self) {
        let ends = std::mem::take(&mut self.flow.scope_ends);
        let close = |it: &mut Statement| it.scope_end = ends[it.scope_end];
        (self
            .outline
            .formulas
            .iter_mut()
            .filter_map(|it| it.statement.as_mut()))
        .for_each(close);
        (self.outline.iterations.iter_mut()).for_each(|it| close(&mut it.statement));
        let known = self.flow.locals.iter().zip(0..);
        let known = Vec::from_iter(known.filter_map(|(it, local)| Some(((*it)?, LocalId(local)))));
        for ((at, scope), _) in &known {
            self.outline.locals[*at].scope.end = ends[*scope];
        }
        for ((at, _), local) in known {
            let start = self.outline.locals[at].scope.start;
            self.outline.locals[at].valid = self.unchanged(&Place::whole(local), start);
        }
        for (reader, reads, at) in std::mem::take(&mut self.flow.readers) {
            let is_outer = |it: &&Place| {
                let known = self.flow.locals[it.local.0 as usize];
                known.is_none_or(|(it, _)| self.outline.locals[it].scope.start <= at)
            };
            let each = self.flow.reads[reads].iter().filter(is_outer);
            let limits = Vec::from_iter(each.map(|it| self.unchanged(it, at)));
            let narrow = |valid: &mut Range<usize>| {
                for limit in &limits {
                    *valid = valid.start.max(limit.start)..valid.end.min(limit.end);
                }
            };
            match reader {
                Reader::Iteration(index) => narrow(&mut self.outline.iterations[index].valid),
                Reader::Node(id) => {
                    if let Meaning::Read(read) = &mut self.outline.nodes[id].meaning {
                        narrow(&mut read.valid);
                        let locals = &self.outline.locals;
                        read.local.take_if(|it| {
                            read.valid.start > locals[*it].scope.start
                                && locals[*it].uses.iter().any(|it| it.is_write)
                        });
                    }
                }
            }
        }
    }
}
