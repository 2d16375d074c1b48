//! Confirms many checks of a long function with one input, which it builds from start to end.
//!
//! Where each step brings in inputs of its own, as in a dot product, those can be aimed at that
//! step's checks by running the last few statements alone. So a sweep takes linear time, where a
//! descent for each check would take quadratic.

use std::ops::Range;

use fpscan_ir::{self as ir, Expr, Place, Stmt, Var};

use super::Search;
use crate::checks::Pitfall;
use crate::run::{Approach, Point};

/// The most inputs that are varied at once, and the most statements that are run for each try.
const FREE: usize = 4;
const WINDOW: usize = 32;

/// The tries for one check.
const TRIES: usize = 24;

/// The statements of the body that have not been run for good.
struct Window {
    statements: Range<usize>,
    /// The slots that are first read in it, each with the statement that does.
    free: Vec<(usize, usize)>,
}

impl Search<'_> {
    /// Sweeps within `work`, for as long as that pays.
    pub fn sweep(&mut self, work: u64) {
        let (limit, fresh) = (self.work() + work, self.first_reads());
        if fresh.iter().filter(|slots| !slots.is_empty()).count() < 4 * FREE {
            return;
        }
        self.least_yield = 0;
        let mut idle = 0;
        while self.work() < limit && idle < 3 && self.open_count() > 0 {
            let before = self.open_count();
            let point = self.build(&fresh);
            self.attempt(&point, None);
            idle = if (before - self.open_count()) * 30 > before {
                0
            } else {
                idle + 1
            };
        }
    }

    /// For each statement of the body, the slots that no earlier one reads.
    fn first_reads(&self) -> Vec<Vec<usize>> {
        let function = self.program.function;
        let mut unread = vec![None; function.vars.len()];
        for (at, slot) in self.program.space.values() {
            if let Place::Var(var) = function.inputs[slot.input].place {
                unread[var.index()] = Some(at);
            }
        }
        let first_in = |stmt| {
            let mut slots = Vec::new();
            ir::visit(std::slice::from_ref(stmt), &mut |stmt| {
                if let Stmt::Assign(_, expr) = stmt {
                    slots.extend(
                        expr.reads()
                            .iter()
                            .filter_map(|var| unread[var.index()].take()),
                    );
                }
            });
            slots
        };
        function.body.iter().map(first_in).collect()
    }

    fn build(&mut self, fresh: &[Vec<usize>]) -> Point {
        let body = &self.program.function.body;
        let mut point: Point = (0..self.draw.slots.len())
            .map(|at| self.draw.uniform(at))
            .collect();
        self.machine.arithmetic.is_exact = false;
        self.machine.load(&point, self.turns);
        let mut window = Window {
            statements: 0..0,
            free: Vec::new(),
        };
        for (at, stmt) in body.iter().enumerate() {
            window.statements.end = at + 1;
            window.free.extend(fresh[at].iter().map(|slot| (*slot, at)));
            while window.free.len() > FREE || window.statements.len() > WINDOW {
                let next = window.statements.start + 1;
                self.advance(&mut window, next);
            }
            let Stmt::Assign(_, Expr::Float { site, .. }) = stmt else {
                continue;
            };
            let checks = Pitfall::ALL
                .into_iter()
                .filter_map(|pitfall| self.checks.at(*site, pitfall));
            let open: Vec<_> = checks
                .filter(|check| self.machine.arithmetic.watched[*check])
                .collect();
            if let Some(check) = self.draw.rng.choice(open)
                && !window.free.is_empty()
                && self.aim(&window, &mut point, check)
            {
                self.advance(&mut window, at + 1);
            }
        }
        point
    }

    /// Runs the window's statements before `end` for good.
    fn advance(&mut self, window: &mut Window, end: usize) {
        self.machine.resume(window.statements.start..end);
        window.statements.start = end;
        window.free.retain(|(_, at)| *at >= end);
    }

    /// Moves the free inputs towards a check, by random steps and secants. Tells whether it occurs.
    fn aim(&mut self, window: &Window, point: &mut Point, check: usize) -> bool {
        let mut assigned: Vec<Var> = Vec::new();
        ir::visit(
            &self.program.function.body[window.statements.clone()],
            &mut |stmt| {
                if let Stmt::Assign(var, _) = stmt {
                    assigned.push(*var);
                }
            },
        );
        let saved = self.machine.save(&assigned);
        let approach = |search: &mut Self, point: &mut Point, at: usize, x: f64| -> Approach {
            point[at] = x;
            search.machine.load_slot(point, at);
            search.machine.arithmetic.reset();
            search.machine.resume(window.statements.clone());
            search.machine.restore(&assigned, &saved);
            search.machine.arithmetic.approaches[check]
        };
        let (first, _) = window.free[0];
        let mut best = approach(self, point, first, point[first]);
        for _ in 0..TRIES {
            if best.margin <= 0.0 {
                break;
            }
            let (at, _) = window.free[self.draw.rng.usize(..window.free.len())];
            let old = point[at];
            let step = if self.draw.rng.bool() {
                self.draw.value(at)
            } else {
                self.draw.nudge(at, old)
            };
            let stepped = approach(self, point, at, step);
            let root = old + (step - old) * best.signed / (best.signed - stepped.signed);
            let root = if root.is_finite() {
                self.draw.admit(at, root)
            } else {
                old
            };
            // Many pitfalls need a value that is almost zero, and not zero itself.
            let near = self.draw.step_beside(at, root);
            let mut tried = vec![(step, stepped), (old, best)];
            tried.extend([root, near].map(|x| (x, approach(self, point, at, x))));
            let nearest = tried
                .into_iter()
                .min_by(|a, b| a.1.margin.total_cmp(&b.1.margin));
            (point[at], best) = nearest.unwrap_or((old, best));
            self.machine.load_slot(point, at);
        }
        best.margin <= 0.0
    }
}
