//! Turns a function into a [`Graph`], following each loop for a fixed number of turns.

use std::collections::{BTreeMap, HashMap};

use fpscan_ir::{self as ir, Expr, Function, IntOp, Label, ListId, Place, SiteId, Stmt, Type, Var};

use super::graph::{Def, Graph, NodeId};
use super::range::Range;

/// The most statements to follow and variables to merge, in one function.
const MAX_WORK: usize = 1_000_000;

/// `None` where the unrolled function is too large.
pub fn unroll(function: &Function, turns: u32, rounded_inputs: bool) -> Option<Graph<'_>> {
    let mut walk = Walk {
        function,
        turns,
        rounded_inputs,
        graph: Graph::new(),
        fixed: vec![None; function.vars.len()],
        writes: vec![0; function.vars.len()],
        lists: HashMap::new(),
        exits: HashMap::new(),
        loops: Vec::new(),
        work: 0,
    };
    let mut start = State {
        reached: Graph::TRUE,
        vars: BTreeMap::new(),
    };
    for (index, input) in function.inputs.iter().enumerate() {
        if let Some(list) = input.place.list() {
            walk.lists.insert(list, index);
        }
    }
    walk.count_writes(&function.precondition, 1);
    walk.count_writes(&function.body, 1);
    for (index, input) in function.inputs.iter().enumerate() {
        if let Place::Var(var) = input.place {
            walk.writes[var.index()] += 1;
            let node = walk.input(index);
            walk.write(&mut start, var, node);
        }
    }
    if let Some(end) = walk.block(&function.precondition, start.clone()) {
        walk.graph.admitted = end.reached;
    }
    walk.block(&function.body, start);
    (walk.work <= MAX_WORK).then_some(walk.graph)
}

/// The runs that get to a statement.
#[derive(Clone)]
struct State {
    reached: NodeId,
    /// The variables that are assigned more than once.
    vars: BTreeMap<Var, NodeId>,
}

struct Walk<'a> {
    function: &'a Function,
    turns: u32,
    rounded_inputs: bool,
    graph: Graph<'a>,
    /// The variables that are assigned once. They are the same on all paths, so need no merging.
    fixed: Vec<Option<NodeId>>,
    writes: Vec<usize>,
    /// The input of each list that nothing is stored to.
    lists: HashMap<ListId, usize>,
    /// The runs that have left each open block.
    exits: HashMap<Label, State>,
    loops: Vec<SiteId>,
    work: usize,
}

impl<'a> Walk<'a> {
    fn count_writes(&mut self, block: &[Stmt], times: usize) {
        for stmt in block {
            match stmt {
                Stmt::Assign(var, _) => self.writes[var.index()] += times,
                Stmt::Store { list, .. } => drop(self.lists.remove(list)),
                Stmt::If {
                    then, otherwise, ..
                } => {
                    self.count_writes(then, times);
                    self.count_writes(otherwise, times);
                }
                Stmt::Block { body, .. } => self.count_writes(body, times),
                Stmt::Loop { body, .. } => self.count_writes(body, 2),
                _ => {}
            }
        }
    }

    fn write(&mut self, state: &mut State, var: Var, node: NodeId) {
        if self.writes[var.index()] > 1 {
            state.vars.insert(var, node);
        } else {
            self.fixed[var.index()] = Some(node);
        }
    }

    fn read(&mut self, state: &State, var: Var) -> NodeId {
        let node = self.fixed[var.index()].or_else(|| state.vars.get(&var).copied());
        node.unwrap_or_else(|| self.graph.unknown(self.function.type_of(var)))
    }

    fn input(&mut self, index: usize) -> NodeId {
        let input = &self.function.inputs[index];
        let ty = self.function.input_type(input);
        self.graph.add(
            Def::Input(index),
            ty,
            Range::input(input, ty, self.rounded_inputs),
        )
    }

    /// The runs that get to the end of `block`, if any can.
    fn block(&mut self, block: &'a [Stmt], state: State) -> Option<State> {
        block
            .iter()
            .try_fold(state, |state, stmt| self.statement(stmt, state))
    }

    fn statement(&mut self, stmt: &'a Stmt, mut state: State) -> Option<State> {
        self.work += 1;
        if self.work > MAX_WORK {
            return None;
        }
        match stmt {
            Stmt::Assign(var, expr) => {
                let node = self.expression(expr, self.function.type_of(*var), &state);
                self.write(&mut state, *var, node);
                Some(state)
            }
            Stmt::Store { .. } | Stmt::Output { .. } | Stmt::Expect(..) => Some(state),
            Stmt::Assume(var) | Stmt::Require(var, _) => {
                let holds = self.read(&state, *var);
                self.given(holds, state)
            }
            Stmt::If {
                condition,
                then,
                otherwise,
            } => {
                let holds = self.read(&state, *condition);
                let fails = self.graph.not(holds);
                self.work += state.vars.len() / 16;
                let taken = self
                    .given(holds, state.clone())
                    .and_then(|it| self.block(then, it));
                let other = self
                    .given(fails, state)
                    .and_then(|it| self.block(otherwise, it));
                self.merge(taken, other, Some(holds))
            }
            Stmt::Block { label, body } => {
                let end = self.block(body, state);
                let left = self.exits.remove(label);
                self.merge(left, end, None)
            }
            Stmt::Exit(label) => {
                let earlier = self.exits.remove(label);
                let all = self.merge(Some(state), earlier, None)?;
                self.exits.insert(*label, all);
                None
            }
            Stmt::Loop { site, body } => {
                self.repeat(*site, body, state);
                None
            }
        }
    }

    fn repeat(&mut self, site: SiteId, body: &'a [Stmt], state: State) {
        // The test after the last turn still runs: a loop of just so many turns is not cut.
        let test = body.iter().position(has_exit).map_or(0, |at| at + 1);
        self.loops.push(site);
        let state = (0..self.turns).try_fold(state, |state, _| {
            self.work += 1;
            self.block(body, state).filter(|_| self.work <= MAX_WORK)
        });
        if state
            .and_then(|state| self.block(&body[..test], state))
            .is_some()
        {
            for outer in &self.loops {
                self.graph.cuts.entry(*outer).or_insert(site);
            }
        }
        self.loops.pop();
    }

    fn given(&mut self, holds: NodeId, mut state: State) -> Option<State> {
        // A check behind a test of an unknown value is still looked at.
        let truth = self.graph.range(holds).truth();
        match truth.filter(|_| !self.graph.nodes[holds].on_unknown) {
            Some(truth) => truth.then_some(state),
            None => {
                state.reached = self
                    .graph
                    .integer(IntOp::And, state.reached, holds, Type::Bool);
                Some(state)
            }
        }
    }

    /// Two sets of runs that have none in common. `is_first` tells them apart.
    fn merge(
        &mut self,
        a: Option<State>,
        b: Option<State>,
        is_first: Option<NodeId>,
    ) -> Option<State> {
        let (first, mut all) = match (a, b) {
            (Some(a), Some(b)) => (a, b),
            (a, b) => return a.or(b),
        };
        let before = self.graph.nodes.len();
        for (var, node) in first.vars {
            let merged = all.vars.entry(var).or_insert(node);
            *merged = self
                .graph
                .select(is_first.unwrap_or(first.reached), node, *merged);
        }
        self.work += self.graph.nodes.len() - before;
        all.reached = self
            .graph
            .integer(IntOp::Or, first.reached, all.reached, Type::Bool);
        Some(all)
    }

    fn expression(&mut self, expr: &'a Expr, ty: Type, state: &State) -> NodeId {
        let args: smallvec::SmallVec<[_; 3]> = expr
            .reads()
            .iter()
            .map(|var| self.read(state, *var))
            .collect();
        let ranges: Vec<_> = args.iter().map(|arg| self.graph.range(*arg)).collect();
        let (def, range) = match (expr, ty) {
            (Expr::Copy(_), _) => return args[0],
            (Expr::Not(_), _) => return self.graph.not(args[0]),
            (Expr::Integer(op, ..), _) => return self.graph.integer(*op, args[0], args[1], ty),
            (Expr::Load { list, .. }, _) if self.lists.contains_key(list) => {
                return self.input(self.lists[list]);
            }
            (Expr::Int(n), _) => (Def::Free, Range::integer(*n)),
            (Expr::Constant(value), Type::Float(format)) => {
                (Def::Constant(value), Range::constant(value, format))
            }
            (&Expr::Float { op, site, .. }, Type::Float(format)) => {
                let (range, hazards) = Range::float(op, &ranges, format);
                (
                    Def::Float {
                        op,
                        args,
                        site,
                        hazards,
                        reached: state.reached,
                    },
                    range,
                )
            }
            (&Expr::Compare { op, .. }, _) => (
                Def::Compare(op, args[0], args[1]),
                Range::compare(op, ranges[0], ranges[1]),
            ),
            (Expr::Convert { .. }, _) => (Def::Convert(args[0]), ranges[0].convert(ty)),
            _ => return self.graph.unknown(ty),
        };
        self.graph.add(def, ty, range)
    }
}

fn has_exit(stmt: &Stmt) -> bool {
    let mut found = false;
    ir::visit(std::slice::from_ref(stmt), &mut |stmt| {
        found |= matches!(stmt, Stmt::Exit(_))
    });
    found
}
