//! Expressions that can end in several ways: blocks, branches and jumps.

use fpscan_ir::{Kind, Level, Type};

use super::{Evaluator, Target};
use crate::machine::{Edge, Flow, Value};
use crate::typing::tree::{ExprId, ExprKind, LabelId, Pat, Stmt, StmtKind};

impl Evaluator<'_> {
    /// Adds an edge for each way in which an expression ends. The path is then set aside.
    pub(super) fn ways(&mut self, id: ExprId, out: &mut Vec<Edge>) {
        if self.machine.spend(1).is_err() {
            return;
        }
        match &self.body()[id].kind {
            ExprKind::Block {
                label: None,
                stmts,
                tail,
            } => self.block(stmts, *tail, out),
            ExprKind::Block {
                label: Some(label),
                stmts,
                tail,
            } => {
                let mut target = self.with_target(*label, |this| this.block(stmts, *tail, out));
                out.append(&mut target.breaks);
            }
            ExprKind::If(condition, then, otherwise) => {
                self.if_ways(*condition, *then, *otherwise, out)
            }
            ExprKind::And(..) | ExprKind::Or(..) | ExprKind::Let(..) => {
                let (mut holds, mut fails) = (Vec::new(), Vec::new());
                self.condition(id, &mut holds, &mut fails);
                for (edges, truth) in [(&mut holds, true), (&mut fails, false)] {
                    edges
                        .iter_mut()
                        .for_each(|edge| edge.value = Value::bool(truth));
                    out.append(edges);
                }
            }
            ExprKind::Match(value, arms) => self.match_ways(*value, arms, out),
            ExprKind::Loop(it) => self.loop_ways(id, it, out),
            ExprKind::Call { callee, args } => self.call_ways(id, *callee, args, out),
            ExprKind::Expanded(inner) => self.in_macro(id, |this| this.ways(*inner, out)),
            ExprKind::Levelled(levels, inner) => {
                self.with_levels(levels, |this| this.ways(*inner, out))
            }
            _ => {
                let value = self.expr(id);
                self.emit(value, out);
            }
        }
    }

    /// Runs what the macro called at `id` wrote.
    pub(super) fn in_macro<T>(&mut self, id: ExprId, inner: impl FnOnce(&mut Self) -> T) -> T {
        self.at(id);
        let mut context = self.machine.context.inside(self.machine.here);
        context.forwards &= context.is_transparent;
        self.within(context, inner)
    }

    fn with_levels<T>(
        &mut self,
        levels: &[(Kind, Level)],
        inner: impl FnOnce(&mut Self) -> T,
    ) -> T {
        match levels {
            [] => inner(self),
            _ => self.within((*self.machine.context).clone().with_levels(levels), inner),
        }
    }

    /// Runs something that can be left, and gives the jumps out of it.
    pub(super) fn with_target(&mut self, label: LabelId, inner: impl FnOnce(&mut Self)) -> Target {
        let empty = |owned| Target {
            label,
            breaks: Vec::new(),
            continues: Vec::new(),
            owned,
        };
        let frame = self.frame_mut();
        frame.targets.push(empty(frame.owned.len()));
        inner(self);
        self.frame_mut().targets.pop().unwrap_or_else(|| empty(0))
    }

    fn block(&mut self, stmts: &[Stmt], tail: Option<ExprId>, out: &mut Vec<Edge>) {
        self.scope(out, |this, out| {
            match (stmts.iter().try_for_each(|it| this.stmt(it)), tail) {
                (Ok(()), Some(tail)) => this.ways(tail, out),
                // Its type says that it does not end.
                (Ok(()), None) => _ = this.machine.never(),
                _ => {}
            }
        });
    }

    fn stmt(&mut self, stmt: &Stmt) -> Flow<()> {
        self.with_levels(&stmt.levels, |this| match &stmt.kind {
            StmtKind::Expanded(call, stmts) => {
                this.in_macro(*call, |this| stmts.iter().try_for_each(|it| this.stmt(it)))
            }
            StmtKind::Let {
                pat,
                value: Some(value),
                otherwise,
            } => this.let_stmt(pat, *value, *otherwise),
            StmtKind::Let { pat, .. } => {
                this.declare(pat);
                Ok(())
            }
            StmtKind::Expr(expr) => {
                let outer = this.frame().owned.len();
                let ended = this
                    .expr(*expr)
                    .map(|value| this.temporary_if_dropped(value));
                let ended = ended.and_then(|()| this.drop_down_to(outer));
                this.frame_mut().owned.truncate(outer);
                ended
            }
        })
    }

    fn let_stmt(&mut self, pat: &Pat, value: ExprId, otherwise: Option<ExprId>) -> Flow<()> {
        self.extend_temporaries(pat, value);
        let outer = self.frame().owned.len();
        if let Some(local) = pat.as_binding() {
            let bound = self.expr(value)?;
            self.drop_down_to(outer)?;
            self.frame_mut().owned.truncate(outer);
            self.own_local(local, bound);
            return Ok(());
        }
        let (mut matched, mut failed) = (Vec::new(), Vec::new());
        self.scope(&mut matched, |this, matched| {
            this.match_one(pat, value, otherwise.is_none(), matched, &mut failed);
            this.drop_on(&mut failed, 0, outer);
        });
        if let (Some(otherwise), Ok(_)) = (otherwise, self.machine.join(failed)) {
            self.ways(otherwise, &mut Vec::new());
        }
        self.machine.join(matched)?;
        self.own_bindings(pat);
        Ok(())
    }

    /// Sets the path aside as the edges on which a condition holds, and those on which it fails.
    pub fn condition(&mut self, id: ExprId, holds: &mut Vec<Edge>, fails: &mut Vec<Edge>) {
        let mut middle = Vec::new();
        match &self.body()[id].kind {
            ExprKind::Not(inner) => self.condition(*inner, fails, holds),
            ExprKind::And(left, right) => {
                self.condition(*left, &mut middle, fails);
                if self.machine.join(middle).is_ok() {
                    self.condition(*right, holds, fails);
                }
            }
            ExprKind::Or(left, right) => {
                self.condition(*left, holds, &mut middle);
                if self.machine.join(middle).is_ok() {
                    self.condition(*right, holds, fails);
                }
            }
            ExprKind::Let(pat, value) => {
                self.match_one(pat, *value, false, &mut middle, fails);
                if self.machine.join(middle).is_ok() {
                    self.own_bindings(pat);
                    holds.push(self.machine.leave(Value::Uninit));
                }
            }
            _ => {
                self.scope(&mut middle, |this, out| this.ways(id, out));
                for edge in middle {
                    let value = self.machine.enter(edge);
                    let [then, otherwise] = self.machine.branch(&value);
                    holds.extend(then);
                    fails.extend(otherwise);
                }
            }
        }
    }

    /// Runs `then` where a condition holds, and gives the edges on which it fails. What the
    /// condition binds is dropped on both.
    pub(super) fn guarded(
        &mut self,
        condition: ExprId,
        out: &mut Vec<Edge>,
        then: impl FnOnce(&mut Self, &mut Vec<Edge>, bool),
    ) -> Vec<Edge> {
        let (outer, mut holds, mut fails) = (self.frame().owned.len(), Vec::new(), Vec::new());
        self.scope(out, |this, out| {
            this.condition(condition, &mut holds, &mut fails);
            this.drop_on(&mut fails, 0, outer);
            if this.machine.join(holds).is_ok() {
                then(this, out, fails.is_empty());
            }
        });
        fails
    }

    fn if_ways(&mut self, condition: ExprId, then: ExprId, otherwise: ExprId, out: &mut Vec<Edge>) {
        let fails = self.guarded(condition, out, |this, out, _| this.ways(then, out));
        if self.machine.join(fails).is_ok() {
            self.ways(otherwise, out);
        }
    }

    /// A `break`, a `continue` or a `return`.
    pub(super) fn jump(&mut self, id: ExprId) {
        let (label, value) = match self.body()[id].kind {
            ExprKind::Break(label, value) => (Some(label), Some(value)),
            ExprKind::Continue(label) => (Some(label), None),
            ExprKind::Return(value) => (None, value),
            _ => return,
        };
        let mut edges = Vec::new();
        match value {
            Some(value) => self.ways(value, &mut edges),
            None => edges.push(self.machine.leave(Value::unit())),
        }
        let target = label.and_then(|label| {
            self.frame()
                .targets
                .iter()
                .rposition(|it| it.label == label)
        });
        self.send(edges, target, value.is_none());
    }

    /// Hands edges to the target at that position, or else to the function's end.
    fn send(&mut self, mut edges: Vec<Edge>, target: Option<usize>, continues: bool) {
        self.drop_on(
            &mut edges,
            0,
            target.map_or(0, |at| self.frame().targets[at].owned),
        );
        let frame = self.frame_mut();
        match target.map(|at| &mut frame.targets[at]) {
            Some(target) if continues => target.continues.append(&mut edges),
            Some(target) => target.breaks.append(&mut edges),
            None => frame.returns.append(&mut edges),
        }
    }

    /// After code that was not read, and that may leave the function or any loop with `unknown`.
    pub(super) fn maybe_jump(&mut self, unknown: &Value) -> Flow<()> {
        let loops =
            (0..self.frame().targets.len()).flat_map(|at| [(Some(at), false), (Some(at), true)]);
        for (target, continues) in loops.chain([(None, false)]) {
            let stays = Value::Var(self.machine.var(unknown, Type::Bool), Type::Bool);
            let mut left = Vec::new();
            self.machine.unless(&stays, &mut left)?;
            let staying = self.machine.leave(Value::Uninit);
            left.iter_mut()
                .for_each(|edge| edge.value = unknown.clone());
            self.send(left, target, continues);
            self.machine.enter(staying);
        }
        Ok(())
    }
}
