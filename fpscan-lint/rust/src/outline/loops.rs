//! Loops over items, iterators' totals, and the assignments that accumulate.

use std::ops::Range;

use fpscan_ir::Op;
use fpscan_ir::outline::{Binds, Iteration, Meaning, Total, Update};

use super::Outliner;
use super::callee::parts;
use super::flow::{Reader, Usage};
use super::formula::operation;
use crate::items::Visibility;
use crate::types::{Head, Lang, Mutability, Ty};
use crate::typing::tree::{Callee, ExprId, ExprKind, Operator, Stmt, StmtKind};

/// The last of a closure's parameters, given the text from its start to its body.
fn last_parameter(head: &str) -> Option<&str> {
    let (mut depth, list) = (0, head.split('|').nth(1)?);
    let is_separator = |c: char| {
        depth += i32::from(")]}>".contains(c)) - i32::from("([{<".contains(c));
        c == ',' && depth == 0
    };
    list.rsplit(is_separator).next().map(str::trim)
}

impl Outliner<'_> {
    pub(super) fn call(&mut self, id: ExprId) {
        let ExprKind::Call { callee, args } = &self.body[id].kind else {
            return;
        };
        if let Some((operator, target)) = self.assigning_operator(id) {
            return self.assignment(id, Some(operator), target, args[1]);
        } else if let Callee::Value(function) = callee {
            self.use_place(*function, Usage::Written(0));
        }
        let of_iterator = |def| {
            self.db
                .def(def)
                .parent
                .is_some_and(|it| self.db.is_lang(it, Lang::Iterator))
        };
        let method = self.called(id).map(|it| it.0).filter(|it| of_iterator(*it));
        let first = self.flow.reads.len();
        for arg in args {
            let ExprKind::Closure(at) = self.body[*arg].kind else {
                self.visit(*arg);
                continue;
            };
            if method.is_some() {
                self.closure_iteration(args[0], first, *arg, at as usize);
            }
            self.closure(*arg, at as usize, false);
        }
        match method.map(|it| self.db.def(it).name.text()) {
            Some("sum") => _ = self.total(id, Op::Add, args[0]),
            Some("product") => _ = self.total(id, Op::Mul, args[0]),
            _ => {}
        }
        if !self.is_repeatable(id) {
            self.note_effect();
        }
    }

    /// For `+=` and its like on floats that are generic or borrowed: the operator, and the place that changes.
    fn assigning_operator(&self, id: ExprId) -> Option<(Operator, ExprId)> {
        let (def, _, &[target, value]) = self.called(id)? else {
            return None;
        };
        let traits = [
            (Lang::AddAssign, Operator::Add),
            (Lang::SubAssign, Operator::Sub),
            (Lang::MulAssign, Operator::Mul),
        ];
        let (_, operator) = traits
            .into_iter()
            .find(|it| self.db.def(def).parent == self.db.lang(it.0))?;
        match self.body[target].kind {
            ExprKind::Borrow(_, place) if self.is_float(place) && self.is_float(value) => {
                Some((operator, place))
            }
            _ => None,
        }
    }

    fn total(&mut self, id: ExprId, op: Op, items: ExprId) -> Option<()> {
        let item = self
            .db
            .lang_projection(Lang::Iterator, "Item", [self.body[items].ty]);
        self.format(item).and(self.format(self.body[id].ty))?;
        let total = Total {
            op,
            range: self.written(id)?.range,
            items_end: self.written(items)?.outer.end,
            items: self.access(item),
            float: self.float(self.body[id].ty),
        };
        self.outline.totals.push(total);
        Some(())
    }

    fn closure_iteration(
        &mut self,
        items: ExprId,
        first_read: usize,
        closure: ExprId,
        at: usize,
    ) -> Option<()> {
        let whole = self.written(closure)?.range;
        let pattern = last_parameter(self.text(&whole))
            .filter(|_| !self.body.closures[at].params.is_empty())?;
        let text = self.iterator(items)?;
        self.add_iteration(
            items,
            first_read..self.flow.reads.len(),
            whole,
            text,
            pattern.into(),
        )
    }

    /// Reads the block that a `for` loop is, if it is one.
    pub(super) fn for_loop(&mut self, stmts: &[Stmt], tail: Option<ExprId>) -> Option<()> {
        let ([only], ExprKind::Loop(it)) = (stmts, &self.body[tail?].kind) else {
            return None;
        };
        let (
            StmtKind::Let {
                value: Some(start), ..
            },
            Some(_),
        ) = (&only.kind, it.iterator)
        else {
            return None;
        };
        let (items, first) = (
            *parts(&self.body[*start].kind).first()?,
            self.flow.reads.len(),
        );
        let head = self.written(tail?).zip(self.written(items));
        self.visit(items);
        let reads = first..self.flow.reads.len();
        self.look_inside(tail?);
        if let Some((head, written)) = head {
            let between = self.text(&(head.range.start..written.outer.start)).trim();
            let pattern = between
                .strip_prefix("for")
                .and_then(|it| it.strip_suffix("in"));
            let body = written.outer.end..self.flow.position;
            if let Some((text, pattern)) = pattern.and_then(|it| self.loop_items(items, it.trim()))
            {
                self.add_iteration(items, reads, body, text, pattern);
            }
        }
        Some(())
    }

    /// An iterator over what a `for` loop goes through, and the pattern for its items.
    fn loop_items(&self, items: ExprId, pattern: &str) -> Option<(String, String)> {
        let ty = self.concrete(self.body[items].ty);
        let is_list = |it: Ty| {
            matches!(it.head(), Head::Slice | Head::Array) || it.is_lang(self.db, Lang::Vec)
        };
        if !is_list(ty.peeled()) {
            return Some((self.iterator(items)?, pattern.into()));
        }
        let list = match self.body[items].kind {
            ExprKind::Borrow(_, list) => list,
            _ => items,
        };
        let text = self.text(
            &self
                .written(list)
                .filter(|_| self.is_repeatable(list))?
                .range,
        );
        let by_reference = if is_list(ty) { "&" } else { "" };
        Some((
            format!("{}.iter()", text.trim_start_matches('*')),
            format!("{by_reference}{pattern}"),
        ))
    }

    /// The text of an iterator, if it can be made once more and then changes nothing.
    fn iterator(&self, id: ExprId) -> Option<String> {
        let written = self.written(id).filter(|_| self.can_be_made_again(id))?;
        let text = self.text(&written.range).replace(".iter_mut()", ".iter()");
        let is_range = self
            .concrete(self.body[id].ty)
            .is_lang(self.db, Lang::RangeInclusive);
        Some(if written.binds == Binds::Atom && !is_range {
            text
        } else {
            format!("({text})")
        })
    }

    fn can_be_made_again(&self, id: ExprId) -> bool {
        match (&self.body[id].kind, self.called(id)) {
            (_, Some((def, _, &[list]))) if self.db.def(def).name == "iter_mut" => {
                let is_place = |it: &ExprKind| {
                    it.is_place() || matches!(it, ExprKind::Borrow(..) | ExprKind::Unsize(_))
                };
                !self.any_inside(list, &|it| !is_place(it))
            }
            (ExprKind::Closure(at), _) => {
                let closure = &self.body.closures[*at as usize];
                !closure.is_move
                    && closure
                        .captures
                        .iter()
                        .all(|it| !it.is_written && it.moved.is_empty())
            }
            (ExprKind::Borrow(Mutability::Mutable, _), _) => false,
            (kind, _) if kind.is_place() => {
                self.is_copy(self.body[id].ty) && self.is_repeatable(id)
            }
            (kind @ (ExprKind::Call { .. } | ExprKind::Struct { .. }), _) => {
                parts(kind).into_iter().all(|it| self.can_be_made_again(it))
            }
            _ => self.is_repeatable(id),
        }
    }

    fn add_iteration(
        &mut self,
        items: ExprId,
        reads: Range<usize>,
        body: Range<usize>,
        text: String,
        pattern: String,
    ) -> Option<()> {
        let (statement, at) = (self.statement.clone()?, self.written(items)?.outer.start);
        self.flow
            .readers
            .push((Reader::Iteration(self.outline.iterations.len()), reads, at));
        self.outline.iterations.push(Iteration {
            body,
            items: text,
            pattern,
            valid: self.outline.span.range(),
            statement,
        });
        Some(())
    }

    pub(super) fn assignment(
        &mut self,
        id: ExprId,
        operator: Option<Operator>,
        target: ExprId,
        value: ExprId,
    ) {
        let formula = self.is_float(value).then(|| self.formula(value));
        if formula.is_none() {
            self.visit(value);
        }
        let range = self.locate(self.body[id].extent);
        self.use_place(
            target,
            Usage::Written(range.as_ref().map_or(0, |it| it.end)),
        );
        let update = formula
            .zip(range)
            .and_then(|(formula, range)| self.update(range, operator, target, formula));
        self.outline.updates.extend(update);
        self.note_effect();
    }

    fn update(
        &self,
        range: Range<usize>,
        operator: Option<Operator>,
        target: ExprId,
        formula: usize,
    ) -> Option<Update> {
        let (root, nodes) = (self.outline.formulas[formula].root, &self.outline.nodes);
        let written = self.written(target)?.outer;
        let (op, step) = match (operator, &nodes[root].meaning) {
            (Some(operator), _) => (operation(operator)?, root),
            (None, Meaning::Apply(op, operands)) if let [old, step] = operands[..] => {
                let old = &nodes[old].written.as_ref()?.outer;
                (self.text(old) == self.text(&written)).then_some((*op, step))?
            }
            _ => return None,
        };
        let local = match self.body[target].kind {
            ExprKind::Local(local) => self.flow.locals[local.0 as usize].map(|it| it.0),
            _ => None,
        };
        (matches!(op, Op::Add | Op::Sub | Op::Mul) && nodes[step].written.is_some()).then(|| {
            Update {
                op,
                is_statement: self
                    .statement
                    .as_ref()
                    .is_some_and(|it| it.start == range.start),
                range,
                target: written,
                local,
                is_private_field: self.is_private_field(target),
                step,
            }
        })
    }

    fn is_private_field(&self, place: ExprId) -> bool {
        let ExprKind::Field(owner, at) = self.body[place].kind else {
            return false;
        };
        let Head::Adt(def) = self.body[owner].ty.head() else {
            return false;
        };
        let field = self
            .db
            .def(def)
            .variants()
            .first()
            .and_then(|it| it.fields.get(at as usize));
        field.is_some_and(|it| it.visibility == Visibility::Within(self.db.def(self.def).module))
    }
}
