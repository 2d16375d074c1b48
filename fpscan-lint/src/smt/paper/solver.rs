//! Puts the constraints to Z3.

use std::cell::Cell;
use std::collections::{BTreeSet, HashMap};

use z3::ast::Int;
use z3::{Params, SatResult, Solver};

use super::rules::{Exponents, System, Term};
use crate::num::Exponent;
use crate::smt::graph::NodeId;
use crate::smt::{Agenda, Question};

/// Z3's own count of work, for one question.
const MAX_STEPS: u32 = 1_000_000;
/// The most values in one solver.
const MAX_VALUES: usize = 2_000;
/// For one function: the values in the solver, summed over the questions.
const MAX_WORK: usize = 100_000;

thread_local! {
    /// Setting up a solver costs more than most functions' questions, so a thread keeps its own.
    static IDLE: Cell<Option<Solver>> = const { Cell::new(None) };
}

impl Term for Int {
    fn of(n: Exponent) -> Self {
        Self::from_i64(n.into())
    }

    fn unbounded() -> Self {
        Self::fresh_const("unbounded")
    }

    fn greater(self, other: Self) -> Self {
        self.le(&other).ite(&other, &self)
    }

    fn lesser(self, other: Self) -> Self {
        self.le(&other).ite(&self, &other)
    }

    fn half(self) -> Self {
        self.plus(1) / Self::of(2)
    }

    fn if_at_most(self, limit: Self, then: Self, otherwise: Self) -> Self {
        self.le(&limit).ite(&then, &otherwise)
    }
}

/// The method as published: a new solver for one question.
pub fn ask_afresh(system: &System, question: Question) -> bool {
    let mut session = Session {
        system,
        solver: new_solver(),
        values: HashMap::new(),
    };
    !session.declare(question.node) || session.can_occur(question)
}

/// Asks one incremental solver all the questions, as far as the budget goes.
pub fn ask_in_turn(system: &System, agenda: &mut Agenda) {
    if agenda.questions.is_empty() {
        return;
    }
    let solver = IDLE.take().unwrap_or_else(new_solver);
    let (mut session, mut work) = (
        Session {
            system,
            solver,
            values: HashMap::new(),
        },
        0,
    );
    session.solver.push();
    agenda.ask(|question| {
        if work > MAX_WORK || !session.declare(question.node) {
            work += MAX_VALUES;
            return None;
        }
        work += session.values.len();
        session.solver.push();
        let answer = session.can_occur(question);
        session.solver.pop(1);
        Some(answer)
    });
    session.solver.pop(1);
    IDLE.set(Some(session.solver));
}

fn new_solver() -> Solver {
    let (solver, mut params) = (Solver::new(), Params::new());
    params.set_u32("rlimit", MAX_STEPS);
    solver.set_params(&params);
    solver
}

struct Session<'a> {
    system: &'a System<'a>,
    solver: Solver,
    /// The values whose constraints the solver has.
    values: HashMap<NodeId, Exponents<Int>>,
}

impl Session<'_> {
    /// Asserts the constraints of a value and of all that it is computed from, unless too many.
    fn declare(&mut self, id: NodeId) -> bool {
        let (mut missing, mut pending) = (BTreeSet::new(), vec![id]);
        while let Some(id) = pending.pop() {
            if !self.values.contains_key(&id) && missing.insert(id) {
                pending.extend(self.system.operands(id));
            }
            if self.values.len() + missing.len() > MAX_VALUES {
                return false;
            }
        }
        for id in missing {
            let args: Vec<_> = self
                .system
                .operands(id)
                .iter()
                .map(|arg| self.values[arg].clone())
                .collect();
            let (ufp, error) = (Int::fresh_const("ufp"), Int::fresh_const("error"));
            let (low, high) = self.system.window(id, &args);
            self.solver.assert(low.le(&ufp));
            self.solver.assert(ufp.le(&high));
            self.solver
                .assert(error.le(self.system.error(id, &args, &ufp)));
            self.values.insert(id, Exponents { ufp, error });
        }
        true
    }

    fn can_occur(&self, question: Question) -> bool {
        let (small, large) = self.system.pitfall(question, |id| self.values[&id].clone());
        self.solver.assert(small.le(&large));
        self.solver.check() != SatResult::Unsat
    }
}
