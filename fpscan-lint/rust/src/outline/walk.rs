//! Goes through a body in the order in which it runs.

use std::ops::Range;

use fpscan_ir::outline::{Access, Local, Origin, Statement};

use super::Outliner;
use super::flow::{Place, Repeated, Usage};
use crate::types::Mutability;
use crate::typing::tree::{ExprId, ExprKind, Loop, Pat, Stmt, StmtKind};

/// A text without the white space and the comments at its end.
fn without_trailing_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_end();
        let line = text.rfind('\n').map_or(0, |it| it + 1);
        let comment = match text.ends_with("*/") {
            true => text.rfind("/*"),
            false => text[line..].find("//").map(|it| line + it),
        };
        match comment {
            Some(start) => text = &text[..start],
            None => return text,
        }
    }
}

impl Outliner<'_> {
    pub(super) fn function(&mut self) {
        self.scoped(|this| {
            let start = this.outline.span.range().start;
            for pat in &this.body.params {
                this.declare(pat, Some(start), &Origin::Parameter);
            }
            this.visit(this.body.value);
        });
    }

    fn scoped(&mut self, inner: impl FnOnce(&mut Self)) {
        let own = self.flow.scope_ends.len();
        self.flow.scope_ends.push(0);
        let outer = std::mem::replace(&mut self.flow.scope, own);
        inner(self);
        (self.flow.scope_ends[own], self.flow.scope) = (self.flow.position, outer);
    }

    /// Reads code that its statement may not run.
    fn conditionally(&mut self, inner: impl FnOnce(&mut Self)) {
        let outer = self.statement.take();
        self.scoped(inner);
        self.statement = outer;
        self.note_effect();
    }

    pub(super) fn note_effect(&mut self) {
        self.statement
            .iter_mut()
            .for_each(|it| it.has_effect_before = true);
    }

    /// Declares the names of a pattern. They are in scope from `start`, or else each from its own end.
    pub(super) fn declare(&mut self, pat: &Pat, start: Option<usize>, origin: &Origin) {
        pat.visit(&mut |it| {
            let Pat::Bind(id, ..) = it else { return };
            let local = self.body.local(*id);
            let own = self.outline.span.range().start;
            let at = local.at.map_or(Some(own..own), |it| self.locate(it));
            let Some(at) = at.filter(|_| self.flow.locals[id.0 as usize].is_none()) else {
                return;
            };
            self.flow.locals[id.0 as usize] = Some((self.outline.locals.len(), self.flow.scope));
            let start = start.unwrap_or(at.end);
            self.outline.locals.push(Local {
                name: if at.is_empty() {
                    "self"
                } else {
                    self.text(&at)
                }
                .into(),
                at,
                origin: origin.clone(),
                scope: start..start,
                valid: start..start,
                access: self.access(local.ty),
                uses: Vec::new(),
                definition: None,
            });
        });
    }

    /// Reads a value that patterns are matched with.
    fn matched<'p>(&mut self, value: ExprId, mut pats: impl Iterator<Item = &'p Pat>) {
        match self.body[value].kind.is_place() {
            true if pats.any(Pat::borrows_mutably) => self.use_place(value, Usage::Written(0)),
            _ => self.visit(value),
        }
    }

    /// Reads any expression.
    pub(super) fn visit(&mut self, id: ExprId) {
        match self.is_arithmetic(id) {
            true => _ = self.formula(id),
            false => self.look_inside(id),
        }
    }

    fn visit_all(&mut self, all: impl IntoIterator<Item = ExprId>) {
        all.into_iter().for_each(|it| self.visit(it));
    }

    /// Reads an expression that is taken as no arithmetic itself.
    pub(super) fn look_inside(&mut self, id: ExprId) {
        use ExprKind::*;
        let (body, range) = (self.body, self.locate(self.body[id].extent));
        match &body[id].kind {
            kind if kind.is_place() => self.use_place(id, Usage::Value),
            Borrow(Mutability::Shared, place) => self.use_place(*place, Usage::Borrowed),
            Borrow(Mutability::Mutable, place) => self.use_place(*place, Usage::Written(0)),
            Unsize(only)
            | Cast(only)
            | Negate(only)
            | Not(only)
            | Repeat(only)
            | Break(_, only)
            | Levelled(_, only)
            | Return(Some(only))
            | Advice(only) => self.visit(*only),
            Binary(_, left, right) => self.visit_all([*left, *right]),
            Assign(op, target, value) => self.assignment(id, *op, *target, *value),
            Call { .. } => self.call(id),
            Elements(all) | Formatted(all) => self.visit_all(all.iter().copied()),
            Struct { fields, base, .. } => {
                self.visit_all(fields.iter().map(|it| it.1).chain(*base))
            }
            Closure(at) => self.closure(id, *at as usize, true),
            Block { stmts, tail, .. } => return self.block(stmts, *tail),
            If(condition, then, otherwise) => {
                self.scoped(|this| {
                    this.visit(*condition);
                    this.conditionally(|this| this.visit(*then));
                });
                self.conditionally(|this| this.visit(*otherwise));
            }
            And(left, right) | Or(left, right) => {
                self.visit(*left);
                // What its patterns bind stays in scope.
                let outer = self.statement.take();
                self.visit(*right);
                self.statement = outer;
                self.note_effect();
            }
            Let(pat, value) => {
                self.matched(*value, [&**pat].into_iter());
                self.declare(pat, Some(self.flow.position), &Origin::Pattern);
            }
            Match(value, arms) => {
                self.matched(*value, arms.iter().map(|it| &it.pat));
                for arm in arms {
                    self.conditionally(|this| {
                        this.declare(&arm.pat, None, &Origin::Pattern);
                        this.visit_all(arm.guard.into_iter().chain([arm.value]));
                    });
                }
            }
            Loop(it) => self.any_loop(it, range.as_ref().map_or(self.flow.position, |it| it.start)),
            Expanded(inner) => self.in_macro(id, |this| this.visit(*inner)),
            Unknown { operands, .. } => {
                self.in_macro(id, |this| this.visit_all(operands.iter().copied()))
            }
            _ => {}
        }
        // The `()` that ends a block has the extent of all that the block is in.
        if !matches!(&body[id].kind, Elements(all) if all.is_empty()) {
            self.flow.position = self.flow.position.max(range.map_or(0, |it| it.end));
        }
    }

    fn in_macro(&mut self, call: ExprId, inner: impl FnOnce(&mut Self)) {
        let here = self.flow.position..self.flow.position;
        let range = self
            .locate(self.body[call].extent)
            .or(self.macro_call.clone())
            .unwrap_or(here);
        let outer = (self.macro_call.replace(range), self.statement.take());
        inner(self);
        (self.macro_call, self.statement) = outer;
        self.note_effect();
    }

    fn any_loop(&mut self, it: &Loop, start: usize) {
        self.conditionally(|this| this.visit_all(it.condition.into_iter().chain([it.body])));
        let (range, may_escape) = (start..self.flow.position, None);
        self.flow.repeated.push(Repeated { range, may_escape });
    }

    pub(super) fn closure(&mut self, id: ExprId, at: usize, may_escape: bool) {
        let closure = &self.body.closures[at];
        self.conditionally(|this| {
            closure
                .params
                .iter()
                .for_each(|it| this.declare(it, None, &Origin::Pattern));
            this.visit(closure.value);
        });
        let Some(range) = self.locate(self.body[id].extent) else {
            return;
        };
        let owned = closure
            .captures
            .iter()
            .filter(|it| it.moved.iter().any(|it| !self.is_copy(it.ty)));
        let moves = Vec::from_iter(owned.map(|it| (Place::whole(it.local), range.end)));
        self.flow.changes.extend(moves);
        let may_escape = Some(may_escape || closure.is_move);
        self.flow.repeated.push(Repeated { range, may_escape });
    }

    fn block(&mut self, stmts: &[Stmt], tail: Option<ExprId>) {
        if self.for_loop(stmts, tail).is_some() {
            return;
        }
        let outer = self.statement.clone();
        self.scoped(|this| {
            stmts.iter().for_each(|it| this.statement(it));
            if let Some(tail) = tail {
                this.start_statement(this.locate(this.body[tail].outer));
                this.visit(tail);
            }
        });
        self.statement = outer;
        self.note_effect();
    }

    /// Tells whether a statement is free of attributes, which would hold for a `let` put before it.
    fn start_statement(&mut self, range: Option<Range<usize>>) -> bool {
        let before = range
            .as_ref()
            .map(|it| without_trailing_comments(self.text(&(0..it.start))));
        let is_plain = before.is_some_and(|it| it.ends_with(['{', ';', '}']));
        self.statement = range.filter(|_| is_plain).map(|it| Statement {
            start: it.start,
            scope_end: self.flow.scope,
            has_effect_before: false,
        });
        is_plain
    }

    fn statement(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::Expr(id) => {
                self.start_statement(self.locate(self.body[*id].outer));
                self.visit(*id);
            }
            StmtKind::Expanded(call, inner) => {
                self.in_macro(*call, |this| inner.iter().for_each(|it| this.statement(it)));
            }
            StmtKind::Let {
                pat,
                value,
                otherwise,
            } => {
                let range = stmt.extent.and_then(|it| self.locate(it));
                let is_plain = self.start_statement(range.clone()) && otherwise.is_none();
                let definitions = match value {
                    Some(value) if is_plain && let Some(all) = self.definitions(pat, *value) => all,
                    _ => {
                        value
                            .iter()
                            .for_each(|it| self.matched(*it, [pat].into_iter()));
                        Vec::new()
                    }
                };
                otherwise
                    .iter()
                    .for_each(|it| self.conditionally(|this| this.visit(*it)));
                self.flow.position = self
                    .flow
                    .position
                    .max(range.as_ref().map_or(0, |it| it.end));
                let whole = range.filter(|_| is_plain && pat.as_binding().is_some());
                let (origin, first) = (
                    whole.map_or(Origin::Pattern, Origin::Let),
                    self.outline.locals.len(),
                );
                self.declare(pat, Some(self.flow.position), &origin);
                for (local, formula) in definitions {
                    if let Some((known, _)) = self.flow.locals[local.0 as usize] {
                        self.outline.locals[known].definition = Some(formula);
                    }
                }
                if pat.as_binding().is_some() && first < self.outline.locals.len() {
                    let after_name =
                        self.text(&(self.outline.locals[first].at.end..self.flow.position));
                    if !after_name.trim_start().starts_with(':')
                        && value.is_none_or(|it| self.is_untyped(it))
                    {
                        self.outline.locals[first].access = Access::Untyped;
                    }
                }
            }
        }
    }

    /// Whether only literals without a suffix give an expression its type.
    fn is_untyped(&self, id: ExprId) -> bool {
        match &self.body[id].kind {
            ExprKind::Float(..) => self
                .locate(self.body[id].extent)
                .is_none_or(|it| !self.text(&it).contains('f')),
            ExprKind::Local(local) => self.flow.locals[local.0 as usize]
                .is_some_and(|(it, _)| self.outline.locals[it].access == Access::Untyped),
            ExprKind::Negate(only)
            | ExprKind::Block {
                tail: Some(only), ..
            } => self.is_untyped(*only),
            ExprKind::Binary(_, a, b) | ExprKind::If(_, a, b) => {
                self.is_untyped(*a) && self.is_untyped(*b)
            }
            _ => false,
        }
    }
}
