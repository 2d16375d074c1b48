//! Decides, once types are known, which parts of its variables a closure holds by value.

use super::Checker;
use super::tree::{Callee, ExprId, ExprKind, LocalId, Part, Pat, StmtKind};
use crate::items::Edition;
use crate::types::{Answer, Head, Lang, Ty};

/// What is done with an expression that names a place.
#[derive(Clone)]
enum Use {
    /// Its value is copied or moved.
    Taken,
    /// It is borrowed or assigned to.
    InPlace,
    /// It is matched with these patterns.
    Matched(Vec<Pat>),
    /// It is the start of a longer place, whose use counts instead.
    Prefix,
}

impl Checker<'_> {
    pub(super) fn decide_captures(&mut self) {
        if self.closures.iter().all(|it| it.captures.is_empty()) {
            return;
        }
        let uses = self.uses();
        let captures_fields = self.db.crate_of(self.module).about.edition >= Edition::Rust2021;
        // A closure comes before those around it, which must take what it takes.
        let mut is_in_move = vec![false; uses.len()];
        for at in 0..self.closures.len() {
            let (exprs, is_move) = (self.closures[at].exprs.clone(), self.closures[at].is_move);
            let mut named = Vec::new();
            for id in exprs {
                is_in_move[id] |= is_move;
                let outer = self.closures[at].locals.start;
                let Some((local, whole)) = self
                    .part_named(ExprId(id as u32))
                    .filter(|it| it.0.0 < outer)
                else {
                    continue;
                };
                let mut parts = Vec::new();
                match &uses[id] {
                    Use::Taken => parts.push((whole, true)),
                    Use::InPlace => parts.push((whole, false)),
                    Use::Matched(all) => all
                        .iter()
                        .for_each(|it| self.matched_parts(it, whole.clone(), &mut parts)),
                    Use::Prefix => {}
                }
                for (mut part, is_taken) in parts {
                    let is_moved =
                        is_move || ((is_taken || is_in_move[id]) && !self.is_copy(part.ty));
                    if !captures_fields {
                        (part.fields, part.ty) = (Vec::new(), self.locals[local.0 as usize].ty);
                    }
                    named.push((local, part, is_moved));
                }
            }
            for capture in &mut self.closures[at].captures {
                let own = named.iter().filter(|it| it.0 == capture.local);
                let moved = Vec::from_iter(own.clone().filter(|it| it.2).map(|it| it.1.clone()));
                let is_moved =
                    |part: &Part| moved.iter().any(|it| part.fields.starts_with(&it.fields));
                // A variable that is partly moved and partly borrowed is reached where it is.
                if own.clone().all(|it| is_moved(&it.1)) {
                    capture.moved = moved;
                }
            }
        }
    }

    /// Adds the parts that a pattern reads, each with whether it takes the part's value.
    fn matched_parts(&mut self, pat: &Pat, whole: Part, parts: &mut Vec<(Part, bool)>) {
        let (fields, types) = match (pat, whole.ty.head()) {
            (Pat::Wild, _) => return,
            (Pat::Fields(None, fields), Head::Tuple) => (fields, whole.ty.args().to_vec()),
            (Pat::Fields(None, fields), Head::Adt(id)) => {
                (fields, self.field_types(whole.ty, id, 0))
            }
            _ => return parts.push((whole, pat.as_binding().is_some())),
        };
        for (at, inner) in fields {
            let ty = types
                .get(*at as usize)
                .map_or_else(Ty::unknown, |it| self.solver.closed(*it));
            let fields = [&whole.fields[..], &[*at]].concat();
            self.matched_parts(inner, Part { fields, ty }, parts);
        }
    }

    fn is_copy(&mut self, ty: Ty) -> bool {
        ty.is_scalar() || self.solver.holds(self.db.lang_ty(Lang::Copy, [ty])) != Answer::No
    }

    /// A `Box` is captured whole.
    fn has_fields(&self, id: ExprId) -> bool {
        !self.exprs[id.0 as usize].ty.is_lang(self.db, Lang::Box)
    }

    /// The variable, or the field of one, that an expression is.
    fn part_named(&self, id: ExprId) -> Option<(LocalId, Part)> {
        let expr = &self.exprs[id.0 as usize];
        let (local, fields) = match expr.kind {
            ExprKind::Local(local) => (local, Vec::new()),
            ExprKind::Expanded(inner) => return self.part_named(inner),
            ExprKind::Field(base, at) if self.has_fields(base) => {
                let (local, mut outer) = self.part_named(base)?;
                outer.fields.push(at);
                (local, outer.fields)
            }
            _ => return None,
        };
        let ty = expr.ty;
        Some((local, Part { fields, ty }))
    }

    /// The use of each expression.
    fn uses(&self) -> Vec<Use> {
        let mut uses = vec![Use::Taken; self.exprs.len()];
        for expr in &self.exprs {
            match expr.kind {
                ExprKind::Field(base, _) if self.has_fields(base) => {
                    uses[base.0 as usize] = Use::Prefix
                }
                ExprKind::Expanded(inner) => uses[inner.0 as usize] = Use::Prefix,
                ExprKind::Field(place, _)
                | ExprKind::UnionField(place)
                | ExprKind::Index(place, _)
                | ExprKind::Deref(place)
                | ExprKind::Overloaded { base: place, .. }
                | ExprKind::Borrow(_, place)
                | ExprKind::Assign(_, place, _)
                | ExprKind::Call {
                    callee: Callee::Value(place),
                    ..
                }
                | ExprKind::Struct {
                    base: Some(place), ..
                } => uses[place.0 as usize] = Use::InPlace,
                ExprKind::Let(ref pat, place) => {
                    uses[place.0 as usize] = Use::Matched(vec![(**pat).clone()])
                }
                ExprKind::Match(place, ref arms) => {
                    uses[place.0 as usize] =
                        Use::Matched(arms.iter().map(|it| it.pat.clone()).collect())
                }
                ExprKind::Block { ref stmts, .. } => stmts
                    .iter()
                    .for_each(|it| note_patterns(&it.kind, &mut uses)),
                _ => {}
            }
        }
        uses
    }
}

/// Notes the places that a `let` matches.
fn note_patterns(stmt: &StmtKind, uses: &mut [Use]) {
    match stmt {
        StmtKind::Let {
            pat,
            value: Some(place),
            ..
        } => uses[place.0 as usize] = Use::Matched(vec![pat.clone()]),
        StmtKind::Expanded(_, stmts) => stmts.iter().for_each(|it| note_patterns(&it.kind, uses)),
        _ => {}
    }
}
