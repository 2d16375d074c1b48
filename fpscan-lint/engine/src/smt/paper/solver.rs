//! Puts the constraints to Z3.

use std::cell::Cell;
use std::collections::{BTreeSet, HashMap};
use std::ops::{Add, Sub};

use fpscan_numbers::Exponent;
use z3::ast::{Bool, Int};
use z3::{Params, SatResult, Solver};

use super::rules::{Exponents, System, Term};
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

/// The greatest of some terms. Most constraints bound a value by one of these, and Z3 solves a
/// plain disjunction much faster than a nest of if-then-else terms.
#[derive(Clone)]
struct Greatest(Vec<Int>);

impl Greatest {
    fn fresh(name: &str) -> Self {
        Self(vec![Int::fresh_const(name)])
    }

    fn single(self) -> Int {
        let greatest = self.0.into_iter().reduce(|a, b| a.le(&b).ite(&b, &a));
        greatest.expect("it is made of at least one term")
    }

    fn is_at_most(&self, limit: &Self) -> Bool {
        let is_below = |a: &Int| Bool::or(&limit.0.iter().map(|b| a.le(b)).collect::<Vec<_>>());
        Bool::and(&self.0.iter().map(is_below).collect::<Vec<_>>())
    }
}

impl Add for Greatest {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(
            self.0
                .iter()
                .flat_map(|a| other.0.iter().map(move |b| a + b))
                .collect(),
        )
    }
}

impl Sub for Greatest {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.add(Self(vec![other.single().unary_minus()]))
    }
}

impl Term for Greatest {
    fn of(n: Exponent) -> Self {
        Self(vec![Int::from_i64(n.into())])
    }

    fn unbounded() -> Self {
        Self::fresh("unbounded")
    }

    fn greater(self, other: Self) -> Self {
        Self([self.0, other.0].concat())
    }

    fn lesser(self, other: Self) -> Self {
        self.clone().if_at_most(other.clone(), self, other)
    }

    fn half(self) -> Self {
        Self(
            self.plus(1)
                .0
                .iter()
                .map(|n| n / Int::from_i64(2))
                .collect(),
        )
    }

    fn if_at_most(self, limit: Self, then: Self, otherwise: Self) -> Self {
        Self(vec![
            self.is_at_most(&limit)
                .ite(&then.single(), &otherwise.single()),
        ])
    }
}

/// The method as published: a new solver for one question.
pub fn ask_afresh(system: &System, question: Question) -> bool {
    let mut session = Session {
        system,
        solver: Solver::new(),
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
    values: HashMap<NodeId, Exponents<Greatest>>,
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
            let (ufp, error) = (Greatest::fresh("ufp"), Greatest::fresh("error"));
            let (low, high) = self.system.window(id, &args);
            let (least, most) = self.system.bound(id);
            self.solver.assert(Greatest::of(least).is_at_most(&ufp));
            self.solver.assert(ufp.is_at_most(&Greatest::of(most)));
            self.solver.assert(low.is_at_most(&ufp));
            self.solver.assert(ufp.is_at_most(&high));
            self.solver
                .assert(error.is_at_most(&self.system.error(id, &args, &ufp)));
            self.values.insert(id, Exponents { ufp, error });
        }
        true
    }

    fn can_occur(&self, question: Question) -> bool {
        let (small, large) = self.system.pitfall(question, |id| self.values[&id].clone());
        self.solver.assert(small.is_at_most(&large));
        self.solver.check() != SatResult::Unsat
    }
}
