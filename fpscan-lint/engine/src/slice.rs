//! Which values feed which, without regard to order.

use std::collections::BTreeSet;

use fpscan_ir::{self as ir, Expr, Function, Path, SiteId, Stmt, Var};

pub struct Feeders {
    /// For each variable, whether it is one.
    pub vars: Vec<bool>,
    pub sites: BTreeSet<SiteId>,
}

pub struct Slicer<'a> {
    function: &'a Function,
    /// What each variable is computed from, and where. Lists are numbered after the variables.
    sources: Vec<(Vec<usize>, Vec<SiteId>)>,
}

impl<'a> Slicer<'a> {
    pub fn new(function: &'a Function) -> Self {
        let list = |id: ir::ListId| function.vars.len() + id.index();
        let mut sources =
            vec![(Vec::new(), Vec::new()); function.vars.len() + function.lists.len()];
        ir::visit(&function.body, &mut |stmt| match stmt {
            Stmt::Assign(var, expr) => {
                let (reads, sites) = &mut sources[var.index()];
                reads.extend(expr.reads().iter().map(|read| read.index()));
                sites.extend(expr.site());
                if let Expr::Load { list: id, .. } = expr {
                    reads.push(list(*id));
                }
            }
            Stmt::Store {
                list: id, value, ..
            } => sources[list(*id)].0.push(value.index()),
            _ => {}
        });
        Self { function, sources }
    }

    /// The operations at these sites, and everything that they are computed from.
    pub fn of_sites(&self, is_wanted: impl Fn(SiteId) -> bool) -> Feeders {
        self.feeders(|stmt| match stmt {
            Stmt::Assign(var, expr) if expr.site().is_some_and(&is_wanted) => Some(*var),
            _ => None,
        })
    }

    pub fn of_output(&self, output: &Path) -> Feeders {
        self.feeders(|stmt| match stmt {
            Stmt::Output { path, value } if path == output => Some(*value),
            _ => None,
        })
    }

    /// What a panic's condition is computed from. A branch counts where it chooses a constant for it,
    /// as it chooses the `None` that a comparison with NaN gives.
    pub fn of_panic(&self, panic: SiteId) -> Feeders {
        let condition = |stmt: &Stmt| match stmt {
            Stmt::Require(condition, site) if *site == panic => Some(*condition),
            _ => None,
        };
        // A variable that is assigned once is only an operand, unless it is the condition itself.
        let mut uses = vec![0u32; self.function.vars.len()];
        ir::visit(&self.function.body, &mut |stmt| match stmt {
            Stmt::Assign(var, _) => uses[var.index()] += 1,
            _ => condition(stmt)
                .into_iter()
                .for_each(|it| uses[it.index()] += 1),
        });
        let mut sources = self.sources.clone();
        each_choice(&self.function.body, None, &mut |var, chooser| {
            sources[var.index()]
                .0
                .extend((uses[var.index()] > 1).then_some(chooser.index()));
        });
        Self { sources, ..*self }.feeders(condition)
    }

    /// What decides the course of a run, and where it stores.
    pub fn of_control(&self) -> Feeders {
        self.feeders(|stmt| match stmt {
            Stmt::If { condition: var, .. }
            | Stmt::Require(var, _)
            | Stmt::Store { index: var, .. } => Some(*var),
            _ => None,
        })
    }

    fn feeders(&self, root: impl Fn(&Stmt) -> Option<Var>) -> Feeders {
        let mut pending = Vec::new();
        ir::visit(&self.function.body, &mut |stmt| {
            pending.extend(root(stmt).map(Var::index))
        });
        let mut found = Feeders {
            vars: vec![false; self.sources.len()],
            sites: BTreeSet::new(),
        };
        while let Some(at) = pending.pop() {
            if !std::mem::replace(&mut found.vars[at], true) {
                pending.extend(&self.sources[at].0);
                found.sites.extend(&self.sources[at].1);
            }
        }
        found
    }
}

/// Calls `found` with each variable that is given a constant integer in a branch, and the condition of
/// the innermost branch `around` that.
fn each_choice(block: &[Stmt], around: Option<Var>, found: &mut impl FnMut(Var, Var)) {
    for stmt in block {
        match stmt {
            Stmt::Assign(var, Expr::Int(_)) if let Some(condition) = around => {
                found(*var, condition)
            }
            Stmt::If {
                condition,
                then,
                otherwise,
            } => {
                each_choice(then, Some(*condition), found);
                each_choice(otherwise, Some(*condition), found);
            }
            Stmt::Block { body, .. } | Stmt::Loop { body, .. } => each_choice(body, around, found),
            _ => {}
        }
    }
}
