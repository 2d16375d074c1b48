//! Which values feed which, without regard to order or control.

use std::collections::BTreeSet;

use crate::ir::{self, Expr, Function, SiteId, Stmt};

pub struct Feeders {
    /// For each variable, whether it is one.
    pub vars: Vec<bool>,
    pub sites: BTreeSet<SiteId>,
}

/// The operation at `site`, and everything that it is computed from.
pub fn feeders(function: &Function, site: SiteId) -> Feeders {
    // Lists are numbered after the variables.
    let list = |id: ir::ListId| function.vars.len() + id.index();
    let mut sources = vec![(Vec::new(), Vec::new()); function.vars.len() + function.lists.len()];
    let mut pending = Vec::new();
    ir::visit(&function.body, &mut |stmt| match stmt {
        Stmt::Assign(var, expr) => {
            let (reads, sites) = &mut sources[var.index()];
            reads.extend(expr.reads().iter().map(|read| read.index()));
            match expr {
                Expr::Float { site: own, .. }
                | Expr::Compare { site: own, .. }
                | Expr::Convert { site: own, .. } => {
                    sites.push(*own);
                    pending.extend((*own == site).then_some(var.index()));
                }
                Expr::Load { list: id, .. } => reads.push(list(*id)),
                _ => {}
            }
        }
        Stmt::Store {
            list: id, value, ..
        } => sources[list(*id)].0.push(value.index()),
        _ => {}
    });
    let mut found = Feeders {
        vars: vec![false; sources.len()],
        sites: BTreeSet::new(),
    };
    while let Some(at) = pending.pop() {
        if !std::mem::replace(&mut found.vars[at], true) {
            pending.extend(&sources[at].0);
            found.sites.extend(&sources[at].1);
        }
    }
    found
}
