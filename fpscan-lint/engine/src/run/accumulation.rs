//! Recognises loops that are steered by accumulators alone, so that a run can leap over turns.

use std::collections::{BTreeMap, HashSet};

use fpscan_ir::{self as ir, Expr, IntOp, ListId, Op, Stmt, Var};

/// A variable to which every turn adds the same step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Accumulator {
    pub var: Var,
    pub step: Var,
    pub subtracts: bool,
}

pub struct Accumulation {
    pub accumulators: Vec<Accumulator>,
    /// The comparisons that steer the loop. Each compares accumulators and invariants.
    pub tests: Vec<Var>,
    /// The accumulators that those read.
    pub steering: Vec<Var>,
    pub assigned: Vec<Var>,
    /// The lists that are loaded at a counter, with that index. A leap stays among equal elements.
    pub loads: Vec<(ListId, Var)>,
    /// The lists that get the same value at each step of a counter, with that value.
    pub fills: Vec<(ListId, Var)>,
    /// Whether a leap loses some other value that is carried from turn to turn.
    pub is_lossy: bool,
}

/// A value during a turn, in terms of the values at its start.
#[derive(Clone, Copy, PartialEq)]
enum Term {
    Invariant,
    Start(Var),
    Stepped(Accumulator),
    Test(Var, [Option<Var>; 2]),
    Other,
}

impl Term {
    /// The variable that it grows with, or `Some(None)` for an invariant.
    fn source(self) -> Option<Option<Var>> {
        match self {
            Self::Invariant => Some(None),
            Self::Start(var) | Self::Stepped(Accumulator { var, .. }) => Some(Some(var)),
            _ => None,
        }
    }
}

#[derive(Default)]
struct Reader {
    loads: Vec<(ListId, Var)>,
    fills: Vec<(ListId, Var)>,
    terms: BTreeMap<Var, Term>,
    writes: BTreeMap<Var, u32>,
    carried: HashSet<Var>,
    tests: Vec<Var>,
    steering: Vec<Var>,
    /// The integers that are stepped: an overflow in a turn leapt over must not go unseen.
    counters: Vec<Var>,
}

impl Accumulation {
    pub fn of(body: &[Stmt]) -> Option<Self> {
        let (mut reader, mut stored, mut loaded) =
            (Reader::default(), HashSet::new(), HashSet::new());
        let mut stores_twice = false;
        ir::visit(body, &mut |stmt| match stmt {
            Stmt::Assign(var, expr) => {
                *reader.writes.entry(*var).or_insert(0) += 1;
                reader.terms.insert(*var, Term::Start(*var));
                if let Expr::Load { list, .. } = expr {
                    loaded.insert(*list);
                }
            }
            Stmt::Store { list, .. } => stores_twice |= !stored.insert(*list),
            _ => {}
        });
        if stores_twice || !stored.is_disjoint(&loaded) {
            return None;
        }
        reader.read(body, &labels_in(body))?;
        let accumulators: Vec<_> = (reader.terms.iter())
            .filter_map(|(var, term)| match term {
                Term::Stepped(accumulator) if accumulator.var == *var => Some(*accumulator),
                _ => None,
            })
            .collect();
        let accumulates = |var: &Var| accumulators.iter().any(|it| it.var == *var);
        let is_steered = reader
            .steering
            .iter()
            .chain(&reader.counters)
            .all(accumulates);
        let is_lossy = !reader.carried.iter().all(accumulates);
        (is_steered && !reader.steering.is_empty()).then(|| Self {
            is_lossy,
            tests: reader.tests,
            loads: reader.loads,
            fills: reader.fills,
            steering: reader.steering,
            assigned: reader.writes.into_keys().collect(),
            accumulators,
        })
    }
}

impl Reader {
    fn term(&mut self, var: Var) -> Term {
        let term = self.terms.get(&var).copied().unwrap_or(Term::Invariant);
        if let Term::Start(carried) = term {
            self.carried.insert(carried);
        }
        term
    }

    fn is_set_once(&self, var: Var) -> bool {
        self.writes.get(&var).is_none_or(|writes| *writes == 1)
    }

    /// Follows the one path that stays in the loop.
    fn read(&mut self, block: &[Stmt], inner: &HashSet<ir::Label>) -> Option<()> {
        let leaves = |block: &[Stmt]| {
            let (last, rest) = block.split_last()?;
            let goes_out = matches!(last, Stmt::Exit(label) if !inner.contains(label));
            (goes_out && exits(rest).is_disjoint(inner)).then_some(())
        };
        for stmt in block {
            match stmt {
                Stmt::Assign(var, expr) => {
                    let term = self.evaluate(*var, expr)?;
                    self.terms.insert(*var, term);
                }
                Stmt::Assume(condition)
                | Stmt::Require(condition, _)
                | Stmt::Expect(condition, _) => self.steer(*condition)?,
                Stmt::Store { list, index, value } => {
                    let is_fixed = self.term(*value) == Term::Invariant && self.is_set_once(*value);
                    let counter = self.term(*index).source().filter(|_| is_fixed)??;
                    self.counters.push(counter);
                    self.fills.push((*list, *value));
                }
                Stmt::If {
                    condition,
                    then,
                    otherwise,
                } if leaves(then).or(leaves(otherwise)).is_some() => {
                    self.steer(*condition)?;
                    self.read(
                        if leaves(then).is_some() {
                            otherwise
                        } else {
                            then
                        },
                        inner,
                    )?;
                }
                Stmt::Block { label, body } if !exits(body).contains(label) => {
                    self.read(body, inner)?
                }
                Stmt::Block { label, body } if matches!(body.split_last(), Some((Stmt::Exit(last), rest)) if last == label && !exits(rest).contains(label)) =>
                {
                    self.read(&body[..body.len() - 1], inner)?;
                }
                _ => self.pass_over(std::slice::from_ref(stmt))?,
            }
        }
        Some(())
    }

    fn pass_over(&mut self, block: &[Stmt]) -> Option<()> {
        let mut is_safe = is_self_contained(block);
        ir::visit(block, &mut |stmt| match stmt {
            Stmt::Assign(var, expr) => {
                is_safe &= !matches!(expr, Expr::Integer(op, ..) if op.may_panic());
                self.carried.insert(*var);
                self.terms.insert(*var, Term::Other);
            }
            Stmt::Loop { .. } => is_safe = false,
            _ => {}
        });
        is_safe.then_some(())
    }

    fn steer(&mut self, condition: Var) -> Option<()> {
        match self.term(condition) {
            Term::Invariant => {}
            Term::Test(test, reads) if self.is_set_once(test) => {
                self.tests.push(test);
                self.steering.extend(reads.into_iter().flatten());
            }
            _ => return None,
        }
        Some(())
    }

    fn evaluate(&mut self, var: Var, expr: &Expr) -> Option<Term> {
        let reads = expr.reads();
        let terms: Vec<Term> = reads.iter().map(|read| self.term(*read)).collect();
        let sum = match expr {
            Expr::Float { op: Op::Add, .. } | Expr::Integer(IntOp::Add, ..) => Some(false),
            Expr::Float { op: Op::Sub, .. } | Expr::Integer(IntOp::Sub, ..) => Some(true),
            _ => None,
        };
        let stepped = match (sum, &terms[..]) {
            (Some(subtracts), [Term::Start(var), Term::Invariant]) => Some(Accumulator {
                var: *var,
                step: reads[1],
                subtracts,
            }),
            (Some(false), [Term::Invariant, Term::Start(var)]) => Some(Accumulator {
                var: *var,
                step: reads[0],
                subtracts: false,
            }),
            _ => None,
        };
        Some(match (expr, stepped) {
            (Expr::Unknown, _) => Term::Other,
            _ if terms.iter().all(|term| *term == Term::Invariant) => Term::Invariant,
            (Expr::Copy(_), _) => terms[0],
            (Expr::Load { list, index }, _)
                if self.is_set_once(*index)
                    && let Some(Some(counter)) = terms[0].source() =>
            {
                self.loads.push((*list, *index));
                self.counters.push(counter);
                Term::Invariant
            }
            (Expr::Not(_), _) if matches!(terms[0], Term::Test(..)) => terms[0],
            (_, Some(accumulator)) if self.is_set_once(accumulator.step) => {
                self.counters
                    .extend(matches!(expr, Expr::Integer(..)).then_some(accumulator.var));
                Term::Stepped(accumulator)
            }
            (Expr::Integer(op, ..), _) if op.may_panic() => return None,
            (Expr::Compare { .. }, _) => match (terms[0].source(), terms[1].source()) {
                (Some(left), Some(right)) => Term::Test(var, [left, right]),
                _ => Term::Other,
            },
            _ => Term::Other,
        })
    }
}

fn labels_in(block: &[Stmt]) -> HashSet<ir::Label> {
    let mut labels = HashSet::new();
    ir::visit(block, &mut |stmt| {
        if let Stmt::Block { label, .. } = stmt {
            labels.insert(*label);
        }
    });
    labels
}

/// The labels outside `block` to which it may go.
fn exits(block: &[Stmt]) -> HashSet<ir::Label> {
    let mut targets = HashSet::new();
    ir::visit(block, &mut |stmt| {
        if let Stmt::Exit(label) = stmt {
            targets.insert(*label);
        }
    });
    &targets - &labels_in(block)
}

/// Whether all that `block` can do is to assign variables.
pub fn is_self_contained(block: &[Stmt]) -> bool {
    let mut has_effects = false;
    ir::visit(block, &mut |stmt| {
        has_effects |= stmt.may_reject()
            || matches!(
                stmt,
                Stmt::Store { .. } | Stmt::Expect(..) | Stmt::Output { .. }
            );
    });
    !has_effects && exits(block).is_empty()
}
