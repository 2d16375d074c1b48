//! Shows that a loop never ends, by finding it in a state that it was in before.
//!
//! The state is that of the lists, and of the variables that steer the loop. It is saved at each turn
//! that is a power of two, as in Brent's method, so a cycle of any length is found.

use foldhash::{HashMap, HashSet};
use fpscan_ir::{self as ir, Expr, Function, Stmt, Var};

use super::{Arithmetic, Cell, Machine};

/// The first turn at which the state is saved. Most loops end sooner.
const FIRST_TURN: u64 = 4;

/// The variables that a loop assigns, and on which its course depends. `None` if no float is among
/// them, since then no rounding keeps it from ending.
pub fn steering(function: &Function, body: &[Stmt]) -> Option<Vec<Var>> {
    let (mut sources, mut pending) = (HashMap::<Var, Vec<Var>>::default(), Vec::new());
    let mut divisors = Vec::new();
    ir::visit(body, &mut |stmt| match stmt {
        Stmt::Assign(var, expr) => {
            sources.entry(*var).or_default().extend(expr.reads());
            if let (Expr::Integer(_, _, divisor), true) = (expr, stmt.may_reject()) {
                divisors.push(*divisor);
            }
        }
        Stmt::Store { index, value, .. } => pending.extend([*index, *value]),
        Stmt::If { condition: var, .. } | Stmt::Assume(var) | Stmt::Require(var, _) => {
            pending.push(*var)
        }
        _ => {}
    });
    pending.append(&mut divisors);
    let (mut found, mut seen) = (Vec::new(), HashSet::default());
    while let Some(var) = pending.pop() {
        if let Some(reads) = sources.get(&var).filter(|_| seen.insert(var)) {
            found.push(var);
            pending.extend(reads);
        }
    }
    // Counters come first, as they tell two turns apart soonest.
    found.sort_by_key(|var| !matches!(function.type_of(*var), ir::Type::Int(_)));
    let mut formats = found
        .iter()
        .filter_map(|var| function.format_of(*var))
        .peekable();
    (formats.peek().is_some() && formats.all(|it| it.is_narrow())).then_some(found)
}

/// A loop's state at the end of an earlier turn.
pub(super) struct Saved<F> {
    cells: Vec<Cell<F>>,
    changes: u64,
}

impl<A: Arithmetic> Machine<'_, A> {
    /// Whether the loop is as it was when it was `saved`. If not, it may be saved anew.
    pub(super) fn has_come_round(
        &self,
        steering: &[Var],
        saved: &mut Option<Saved<A::Float>>,
    ) -> bool {
        if let Some(Saved { cells, changes }) = saved
            && *changes == self.changes
            && (steering.iter().zip(cells))
                .all(|(var, cell)| self.is_same(&self.cells[var.index()], cell))
        {
            return true;
        }
        if self.turn >= FIRST_TURN && self.turn.is_power_of_two() {
            *saved = Some(Saved {
                cells: self.save(steering),
                changes: self.changes,
            });
        }
        false
    }

    /// Two unknown values count as the same: a run that acts on one counts that as a change.
    pub(super) fn is_same(&self, a: &Cell<A::Float>, b: &Cell<A::Float>) -> bool {
        let bits = |it| self.arithmetic.rounded(it).map(f64::to_bits);
        match (a, b) {
            (Cell::Int(a), Cell::Int(b)) => a == b,
            (Cell::Float(a), Cell::Float(b)) => bits(a).is_some() && bits(a) == bits(b),
            (Cell::Unknown, Cell::Unknown) => true,
            _ => false,
        }
    }
}
