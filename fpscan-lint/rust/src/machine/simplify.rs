//! Drops the statements that nothing needs, and numbers what is left afresh.

use foldhash::HashMap;
use fpscan_ir::{Expr, Function, IntOp, ListId, Place, Role, SiteId, Status, Stmt, Var, visit};

use super::graph::Graph;

/// How often dead code is looked for: to drop an empty `if` can leave its condition unused.
const ROUNDS: usize = 3;

impl Graph {
    /// Whether a statement matters only for the variable that it assigns.
    pub(super) fn is_removable(&self, stmt: &Stmt) -> bool {
        use IntOp::*;
        match stmt {
            Stmt::Assign(var, Expr::Unknown) => self.gaps.get(var).is_none_or(|gap| !gap.is_code),
            // A witness must not overflow or divide by zero, whether or not the result is used.
            Stmt::Assign(_, Expr::Integer(op, ..)) => {
                !matches!(op, Add | Sub | Mul | Div | Rem | Shl | Shr)
            }
            Stmt::Assign(_, value) => value
                .site()
                .is_none_or(|site| self.sites[site.index()].role == Role::Hidden),
            _ => false,
        }
    }

    /// Puts the statements, and all that they refer to, into a function that has its inputs.
    pub fn complete(
        self,
        function: &mut Function,
        mut precondition: Vec<Stmt>,
        mut body: Vec<Stmt>,
    ) {
        for stmts in [&mut precondition, &mut body] {
            (0..ROUNDS).all(|_| self.drop_dead(stmts));
        }
        for stmts in [&precondition, &body] {
            visit(stmts, &mut |stmt| {
                if let (Stmt::Assign(var, Expr::Unknown), Status::Analyzed) =
                    (stmt, &function.status)
                    && let Some(gap) = self.gaps.get(var)
                {
                    function.status = Status::Partial((*gap.reason).clone());
                }
            });
        }
        let mut numbering = Numbering {
            graph: &self,
            vars: vec![None; self.vars.len()],
            lists: HashMap::default(),
            sites: HashMap::default(),
            function,
        };
        let mut inputs = std::mem::take(&mut numbering.function.inputs);
        inputs
            .iter_mut()
            .for_each(|input| numbering.place(&mut input.place));
        numbering.block(&mut precondition);
        numbering.block(&mut body);
        (function.inputs, function.precondition, function.body) = (inputs, precondition, body);
    }

    /// Tells whether an `if` was dropped.
    fn drop_dead(&self, stmts: &mut Vec<Stmt>) -> bool {
        let (mut sources, mut pending) = (HashMap::<Var, Vec<Var>>::default(), Vec::new());
        visit(stmts, &mut |stmt| match stmt {
            Stmt::Assign(var, value) if self.is_removable(stmt) => {
                sources.entry(*var).or_default().extend(value.reads())
            }
            Stmt::Assign(_, value) => pending.extend(value.reads()),
            Stmt::Store { index, value, .. } => pending.extend([*index, *value]),
            Stmt::If { condition: var, .. }
            | Stmt::Assume(var)
            | Stmt::Require(var, _)
            | Stmt::Expect(var, _)
            | Stmt::Output { value: var, .. } => {
                pending.push(*var);
            }
            Stmt::Block { .. } | Stmt::Loop { .. } | Stmt::Exit(_) => {}
        });
        let mut is_live = vec![false; self.vars.len()];
        while let Some(var) = pending.pop() {
            if !std::mem::replace(&mut is_live[var.index()], true) {
                pending.extend(sources.get(&var).into_iter().flatten());
            }
        }
        self.sweep(stmts, &is_live)
    }

    fn sweep(&self, stmts: &mut Vec<Stmt>, is_live: &[bool]) -> bool {
        let mut has_dropped_if = false;
        stmts.retain_mut(|stmt| match stmt {
            Stmt::Assign(var, _) => is_live[var.index()] || !self.is_removable(stmt),
            Stmt::If {
                then, otherwise, ..
            } => {
                has_dropped_if |= self.sweep(then, is_live) | self.sweep(otherwise, is_live);
                let is_empty = then.is_empty() && otherwise.is_empty();
                has_dropped_if |= is_empty;
                !is_empty
            }
            Stmt::Block { body, .. } | Stmt::Loop { body, .. } => {
                has_dropped_if |= self.sweep(body, is_live);
                true
            }
            _ => true,
        });
        has_dropped_if
    }
}

/// Gives numbers in the order of first use.
struct Numbering<'g> {
    graph: &'g Graph,
    function: &'g mut Function,
    vars: Vec<Option<Var>>,
    lists: HashMap<ListId, ListId>,
    sites: HashMap<SiteId, SiteId>,
}

impl Numbering<'_> {
    fn var(&mut self, var: &mut Var) {
        *var = *self.vars[var.index()].get_or_insert_with(|| {
            self.function.vars.push(self.graph.vars[var.index()]);
            Var(self.function.vars.len() as u32 - 1)
        });
    }

    fn list(&mut self, list: &mut ListId) {
        *list = *self.lists.entry(*list).or_insert_with(|| {
            self.function.lists.push(self.graph.lists[list.index()]);
            ListId(self.function.lists.len() as u32 - 1)
        });
    }

    fn site(&mut self, site: &mut SiteId) {
        *site = *self.sites.entry(*site).or_insert_with(|| {
            self.function
                .sites
                .push(self.graph.sites[site.index()].clone());
            SiteId(self.function.sites.len() as u32 - 1)
        });
    }

    fn place(&mut self, place: &mut Place) {
        match place {
            Place::Var(var) => self.var(var),
            Place::Elements { list, len } => {
                self.list(list);
                self.var(len);
            }
            Place::Nested { list, len, lens } => {
                self.list(list);
                self.var(len);
                self.list(lens);
            }
        }
    }

    fn block(&mut self, stmts: &mut [Stmt]) {
        for stmt in stmts {
            match stmt {
                Stmt::Assign(var, value) => {
                    self.expr(value);
                    self.var(var);
                }
                Stmt::Store { list, index, value } => {
                    self.list(list);
                    self.var(index);
                    self.var(value);
                }
                Stmt::If {
                    condition,
                    then,
                    otherwise,
                } => {
                    self.var(condition);
                    self.block(then);
                    self.block(otherwise);
                }
                Stmt::Block { body, .. } => self.block(body),
                Stmt::Loop { site, body } => {
                    self.site(site);
                    self.block(body);
                }
                Stmt::Require(var, site) | Stmt::Expect(var, site) => {
                    self.var(var);
                    self.site(site);
                }
                Stmt::Assume(var) | Stmt::Output { value: var, .. } => self.var(var),
                Stmt::Exit(_) => {}
            }
        }
    }

    fn expr(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Constant(_) | Expr::Int(_) | Expr::Unknown => {}
            Expr::Copy(var)
            | Expr::Not(var)
            | Expr::Reinterpret(var)
            | Expr::Table { index: var, .. } => self.var(var),
            Expr::Float { args, site, .. } => {
                args.iter_mut().for_each(|arg| self.var(arg));
                self.site(site);
            }
            Expr::Integer(_, left, right) => {
                self.var(left);
                self.var(right);
            }
            Expr::Compare {
                left, right, site, ..
            } => {
                self.var(left);
                self.var(right);
                self.site(site);
            }
            Expr::Convert { from, site } => {
                self.var(from);
                self.site(site);
            }
            Expr::Load { list, index } => {
                self.list(list);
                self.var(index);
            }
        }
    }
}
