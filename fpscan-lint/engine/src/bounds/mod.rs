//! Sound bounds on values and errors over a box of inputs. Only this proves a pitfall absent.

mod affine;
mod bits;
pub mod carry;
pub mod expression;
pub mod facts;
mod inputs;
pub mod integers;
pub mod loops;
pub mod operation;
pub mod scopes;
pub mod state;
mod subdivide;

use std::rc::Rc;

use foldhash::HashMap;
use fpscan_ir::{Constant, Function, Label, Place, Settings, SiteId, Stmt, Type, Var};
use fpscan_numbers::{Format, Interval, pow2};

use facts::Facts;
pub use inputs::Inputs;
use state::{Graph, Id, Learnt, Lineage, Origin, State, Value};

use super::checks::Checks;

/// Real numbers, as a format too wide to round. The precondition is evaluated in it.
pub const REALS: Format = Format {
    precision: 1 << 22,
    tiniest: -(1 << 23),
    emax: 1 << 23,
};

/// Which turns of loops a pass covers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Turns {
    All,
    /// Runs are dropped once a loop has gone past its unrolled turns.
    Unrolled,
}

/// What one pass over a box found.
pub struct Pass {
    /// For each check that is not ruled out: the top bit, and those of the inputs that it reads.
    open: Vec<u64>,
    pub on_unknown: Vec<bool>,
    /// The first loop that can run longer than it was unrolled.
    pub long_loop: Option<SiteId>,
    pub is_satisfiable: bool,
    /// Whether some run may meet an unknown value.
    pub meets_unknown: bool,
    /// Whether every output is shown to be finite and to have enough right bits.
    pub is_accurate: bool,
}

impl Pass {
    /// The inputs that an open check reads, a bit for each, modulo 63.
    pub fn reads(&self, check: usize) -> u64 {
        self.open[check]
    }

    pub fn is_open(&self, check: usize) -> bool {
        self.open[check] != 0
    }
}

pub struct Bounds<'a> {
    function: &'a Function,
    checks: &'a Checks,
    settings: &'a Settings,
    pub inputs: Inputs<'a>,
    uses_bits: bool,
    /// The slot of each variable that outlives its block, or is assigned twice.
    slot_of: Vec<Option<usize>>,
    slot_types: Vec<Type>,
    constants: HashMap<(*const Constant, Format), Facts>,
    /// Statements evaluated so far.
    pub work: u64,
    /// The work that one pass may spend on unrolling.
    allowance: u64,

    graph: Graph,
    /// The nodes of the other variables.
    locals: Vec<Option<Id>>,
    exits: Vec<(Label, State)>,
    pass: Pass,
    turns: Turns,
    limit: u64,
    /// False while an invariant is only being tried, and in the precondition.
    is_checking: bool,
    in_reals: bool,
}

impl<'a> Bounds<'a> {
    pub fn new(
        function: &'a Function,
        checks: &'a Checks,
        settings: &'a Settings,
        rounded_inputs: bool,
        allowance: u64,
    ) -> Self {
        let (slot_of, slot_types) = scopes::slots(function);
        Self {
            function,
            checks,
            settings,
            inputs: Inputs {
                function,
                are_rounded: rounded_inputs,
            },
            uses_bits: function.uses_bits(),
            slot_of,
            slot_types,
            constants: HashMap::default(),
            work: 0,
            allowance,
            graph: Graph::default(),
            locals: vec![None; function.vars.len()],
            exits: Vec::new(),
            pass: Self::empty_pass(0),
            turns: Turns::All,
            limit: 0,
            is_checking: false,
            in_reals: false,
        }
    }

    fn empty_pass(checks: usize) -> Pass {
        Pass {
            open: vec![0; checks],
            on_unknown: vec![false; checks],
            long_loop: None,
            is_satisfiable: true,
            meets_unknown: false,
            is_accurate: true,
        }
    }

    pub fn pass(&mut self, inputs: &[Interval], turns: Turns) -> Pass {
        self.graph.nodes.clear();
        self.exits.clear();
        self.work += 4 + inputs.len() as u64;
        (self.pass, self.turns, self.limit) = (
            Self::empty_pass(self.checks.list.len()),
            turns,
            self.work + self.allowance,
        );
        let start = self.admitted(inputs);
        self.pass.is_satisfiable = start.is_some();
        (self.is_checking, self.in_reals) = (true, false);
        self.block(&self.function.body, start);
        std::mem::replace(&mut self.pass, Self::empty_pass(0))
    }

    /// The state in which the body starts.
    fn admitted(&mut self, inputs: &[Interval]) -> Option<State> {
        let function = self.function;
        let mut state = State {
            slots: vec![None; self.slot_types.len()],
            learnt: Learnt::default(),
        };
        let mut floats = Vec::new();
        for (index, (input, range)) in function.inputs.iter().zip(inputs).enumerate() {
            let lineage = Lineage {
                inputs: 1 << (index % 63),
                ..Lineage::default()
            };
            let value = match input.place {
                Place::Var(_) => self.inputs.value(input, *range)?,
                // A list with no possible element can still be empty.
                Place::Elements { .. } | Place::Nested { .. } => self
                    .inputs
                    .value(input, *range)
                    .unwrap_or(Value::any(function.input_type(input))),
            };
            let mut id = self.graph.fresh(value, Origin::Other, lineage);
            match (input.place, value) {
                (Place::Elements { list, .. } | Place::Nested { list, .. }, _) => {
                    state.slots[list.index()] = Some(id)
                }
                (Place::Var(var), Value::Float(facts))
                    if facts.error.abs > 0.0 && !function.precondition.is_empty() =>
                {
                    // The precondition speaks of the real value, which is near the float.
                    floats.push((var, id));
                    let form = self.graph[id].form.as_deref().cloned();
                    id = self.graph.fresh(
                        Value::Float(Facts::exact(facts.reals(), REALS)),
                        Origin::Other,
                        lineage,
                    );
                    self.graph.nodes[id as usize].form =
                        form.map(|form| Rc::new(form.settle(id, facts.error.abs)));
                    self.set(var, id, &mut state);
                }
                (Place::Var(var), _) => self.set(var, id, &mut state),
            }
        }
        // An element that is read has no tie to its list, so its error would go unnoticed.
        let has_inexact_list = function
            .inputs
            .iter()
            .any(|it| it.place.list().is_some() && (it.error > 0.0 || self.inputs.are_rounded));
        (self.is_checking, self.in_reals) = (false, true);
        let turns = std::mem::replace(&mut self.turns, Turns::All);
        let state = self.block(
            if has_inexact_list {
                &[]
            } else {
                &function.precondition
            },
            Some(state),
        );
        self.turns = turns;
        let mut state = state?;
        floats
            .into_iter()
            .for_each(|(var, id)| self.set(var, id, &mut state));
        Some(state)
    }

    fn set(&mut self, var: Var, id: Id, state: &mut State) {
        *self.slot_of[var.index()]
            .map_or(&mut self.locals[var.index()], |slot| &mut state.slots[slot]) = Some(id);
    }

    fn get(&mut self, var: Var, state: &State) -> Id {
        let id =
            self.slot_of[var.index()].map_or(self.locals[var.index()], |slot| state.slots[slot]);
        id.unwrap_or_else(|| {
            self.graph.fresh(
                Value::any(self.type_of(var)),
                Origin::Other,
                Lineage::default(),
            )
        })
    }

    fn type_of(&self, var: Var) -> Type {
        match self.function.type_of(var) {
            Type::Float(_) if self.in_reals => Type::Float(REALS),
            ty => ty,
        }
    }

    fn assume(&mut self, condition: Var, truth: bool, mut state: State) -> Option<State> {
        let id = self.get(condition, &state);
        self.graph
            .assume(id, truth, &mut state.learnt, 0)
            .map(|()| state)
    }

    fn block(&mut self, block: &'a [Stmt], state: Option<State>) -> Option<State> {
        let mut state = state?;
        for stmt in block {
            self.work += 1;
            match stmt {
                Stmt::Assign(var, expr) => {
                    let id = self.evaluate(expr, self.type_of(*var), &state);
                    self.set(*var, id, &mut state);
                }
                Stmt::Store { list, index, value } => {
                    let (index, new) = (self.get(*index, &state), self.get(*value, &state));
                    let old = state.slots[list.index()].unwrap_or(new);
                    let both = self
                        .graph
                        .value(old, &state.learnt)
                        .join(&self.graph.value(new, &state.learnt));
                    let lineage = self.graph[old].lineage
                        | self.graph[new].lineage
                        | self.graph[index].lineage;
                    state.slots[list.index()] =
                        Some(self.graph.fresh(both, Origin::Other, lineage));
                }
                Stmt::If {
                    condition,
                    then,
                    otherwise,
                } => {
                    self.work += 2 + state.slots.len() as u64 / 64;
                    let (taken, other) = (
                        self.assume(*condition, true, state.clone()),
                        self.assume(*condition, false, state),
                    );
                    let (taken, other) = (self.block(then, taken), self.block(otherwise, other));
                    state = self.graph.join(taken, other)?;
                }
                Stmt::Block { label, body } => {
                    let end = self.block(body, Some(state));
                    let exit = self.take_exit(*label);
                    state = self.graph.join(end, exit)?;
                }
                Stmt::Loop { site, body } => {
                    self.repeat(*site, body, state);
                    return None;
                }
                Stmt::Exit(label) => {
                    let earlier = self.take_exit(*label);
                    self.exits.extend(
                        self.graph
                            .join(earlier, Some(state))
                            .map(|state| (*label, state)),
                    );
                    return None;
                }
                Stmt::Assume(condition) | Stmt::Require(condition, _) => {
                    state = self.assume(*condition, true, state)?
                }
                Stmt::Expect(condition, site) => self.expect(*condition, *site, &state),
                Stmt::Output { value, .. } => {
                    let id = self.get(*value, &state);
                    if let (Value::Float(facts), true) =
                        (self.graph.value(id, &state.learnt), self.is_checking)
                    {
                        let rel = facts.error.rel / (1.0 - facts.error.rel.min(1.0));
                        let is_close =
                            rel < pow2(-facts.format.least_bits()) && facts.error.floor == 0.0;
                        self.pass.is_accurate &= !facts.is_wild()
                            && (is_close
                                || facts.outweighs(&facts.error, facts.format.precision / 2));
                    }
                }
            }
        }
        Some(state)
    }

    fn take_exit(&mut self, label: Label) -> Option<State> {
        let at = self.exits.iter().position(|(it, _)| *it == label)?;
        Some(self.exits.swap_remove(at).1)
    }
}
