//! Which values feed which, without regard to order or control.

use std::collections::BTreeSet;

use fpscan_ir::{self as ir, Expr, Function, Path, SiteId, Stmt, Var};

pub struct Feeders {
    /// For each variable, whether it is one.
    pub vars: Vec<bool>,
    pub sites: BTreeSet<SiteId>,
}

/// The operation at `site`, and everything that it is computed from.
pub fn feeders(function: &Function, site: SiteId) -> Feeders {
    feeders_from(function, |stmt| match stmt {
        Stmt::Assign(var, expr) if expr.site() == Some(site) => Some(*var),
        _ => None,
    })
}

pub fn feeders_of_output(function: &Function, output: &Path) -> Feeders {
    feeders_from(function, |stmt| match stmt {
        Stmt::Output { path, value } if path == output => Some(*value),
        _ => None,
    })
}

fn feeders_from(function: &Function, root: impl Fn(&Stmt) -> Option<Var>) -> Feeders {
    // Lists are numbered after the variables.
    let list = |id: ir::ListId| function.vars.len() + id.index();
    let mut sources = vec![(Vec::new(), Vec::new()); function.vars.len() + function.lists.len()];
    let mut pending = Vec::new();
    ir::visit(&function.body, &mut |stmt| {
        pending.extend(root(stmt).map(Var::index))
    });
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
