//! From statements to the graph. Loops of a fixed length are unrolled.
//!
//! A run that panics has no result, and so no error. What the graph gives on its input does not matter.

use std::collections::BTreeMap;

use fpscan_ir::{
    self as ir, Comparison, Expr, Function, IntOp, IntType, Label, Path, Place, SiteId, Stmt, Type,
    Var,
};

use super::build::Builder;
use super::{Carried, Given, Graph, Id, Kind, Loop};
use crate::bounds::{REALS, scopes};

/// The most turns that are unrolled, and the most of them in which the loop may end.
const MOST_TURNS: u32 = 4096;
const MOST_WAYS_OUT: u32 = 64;
/// After so many statements, no more loops are unrolled.
const MOST_WORK: u64 = 150_000;

/// A condition on the way to a statement.
#[derive(Clone, Copy, PartialEq)]
struct Test {
    condition: Id,
    truth: bool,
    /// Whether no run that fails it returns, so that it tells no two returning runs apart.
    is_required: bool,
}

#[derive(Clone)]
struct State {
    slots: Vec<Option<Id>>,
    /// Of the runs that return, just those that meet all of these get here.
    guard: Vec<Test>,
}

struct Unfolder<'a> {
    function: &'a Function,
    nodes: Builder,
    slot_of: Vec<Option<usize>>,
    /// Lists, then variables, then whether a promise is kept, and then outputs.
    slot_types: Vec<Type>,
    kept_slot: usize,
    output_slots: BTreeMap<&'a Path, usize>,
    locals: Vec<Option<Id>>,
    exits: Vec<(Label, State)>,
    in_reals: bool,
    /// The site that starts a promise's test, and whether that has been passed.
    test: Option<SiteId>,
    is_testing: bool,
    work: u64,
    /// How many comparisons of two constants have been met.
    fixed_tests: u64,
}

impl Graph {
    /// That of a function's results or, with the site of a promise's `test`, that of the promise.
    pub fn of(function: &Function, test: Option<SiteId>) -> Self {
        let (slot_of, mut slot_types) = scopes::slots(function);
        let (kept_slot, mut output_slots) = (slot_types.len(), BTreeMap::new());
        slot_types.push(Type::Bool);
        ir::visit(&function.body, &mut |stmt| {
            if let (Stmt::Output { path, value }, None) = (stmt, test)
                && function.format_of(*value).is_some()
            {
                output_slots.entry(path).or_insert_with(|| {
                    slot_types.push(function.type_of(*value));
                    slot_types.len() - 1
                });
            }
        });
        let mut unfolder = Unfolder {
            function,
            nodes: Builder::new(),
            slot_of,
            slot_types,
            kept_slot,
            output_slots,
            locals: vec![None; function.vars.len()],
            exits: Vec::new(),
            in_reals: true,
            test,
            is_testing: false,
            work: 0,
            fixed_tests: 0,
        };
        unfolder.run();
        unfolder.nodes.graph.schedule();
        unfolder.nodes.graph
    }
}

impl<'a> Unfolder<'a> {
    fn run(&mut self) {
        let start = self.start();
        let admitted = self.block(&self.function.precondition, start.clone());
        self.take_as_given(admitted.as_ref(), [false, true]);
        self.in_reals = false;
        let end = admitted.and_then(|_| self.block(&self.function.body, start));
        // A promise is about the floats, also where the exact run would panic.
        self.take_as_given(end.as_ref(), [true, self.test.is_none()]);
        let mut outputs =
            Vec::from_iter(self.output_slots.iter().map(|(path, slot)| (*slot, *path)));
        outputs.sort();
        for (slot, path) in outputs {
            let none = self.nodes.shared(Kind::Empty, self.slot_types[slot], &[]);
            let list = end.as_ref().and_then(|it| it.slots[slot]).unwrap_or(none);
            self.nodes.graph.outputs.push((path.clone(), list));
        }
        self.nodes.graph.is_kept = self.test.and(end).and_then(|it| it.slots[self.kept_slot]);
    }

    fn take_as_given(&mut self, state: Option<&State>, sides: [bool; 2]) {
        let tests = state.iter().flat_map(|it| &it.guard);
        self.nodes.graph.givens.extend(tests.map(|it| Given {
            condition: it.condition,
            truth: it.truth,
            sides,
        }));
    }

    fn start(&mut self) -> State {
        let mut state = State {
            slots: vec![None; self.slot_types.len()],
            guard: Vec::new(),
        };
        for slot in (0..self.slot_types.len())
            .filter(|it| *it < self.function.lists.len() || *it > self.kept_slot)
        {
            state.slots[slot] = Some(self.nodes.shared(Kind::Empty, self.slot_types[slot], &[]));
        }
        state.slots[self.kept_slot] = Some(self.nodes.truth(true));
        for (index, input) in self.function.inputs.iter().enumerate() {
            let id = self
                .nodes
                .fresh(Kind::Input(index), self.function.input_type(input), &[]);
            match input.place {
                Place::Var(var) => self.set(var, id, &mut state),
                Place::Elements { list, .. } | Place::Nested { list, .. } => {
                    (
                        state.slots[list.index()],
                        self.nodes.graph.nodes[id].is_list,
                    ) = (Some(id), true);
                }
            }
        }
        state
    }

    fn type_of(&self, var: Var) -> Type {
        match self.function.type_of(var) {
            Type::Float(_) if self.in_reals => Type::Float(REALS),
            ty => ty,
        }
    }

    fn set(&mut self, var: Var, id: Id, state: &mut State) {
        *self.slot_of[var.index()]
            .map_or(&mut self.locals[var.index()], |slot| &mut state.slots[slot]) = Some(id);
    }

    fn get(&mut self, var: Var, state: &State) -> Id {
        match self.slot_of[var.index()] {
            Some(slot) => self.read(slot, state),
            None => self.locals[var.index()],
        }
        .unwrap_or_else(|| self.nodes.fresh(Kind::Unknown, self.type_of(var), &[]))
    }

    /// What a slot holds, less a choice that the way here has made.
    fn read(&self, slot: usize, state: &State) -> Option<Id> {
        let mut id = state.slots[slot]?;
        while let Some((condition, _)) = self.nodes.as_choice(id)
            && let Some(test) = state.guard.iter().rfind(|it| it.condition == condition)
        {
            id = self.nodes.given(id, condition, test.truth);
        }
        Some(id)
    }

    /// The state of the runs that meet a test, unless plainly none does.
    fn tested(&self, mut state: State, test: Test) -> Option<State> {
        let earlier = state
            .guard
            .iter()
            .rfind(|it| it.condition == test.condition)
            .map(|it| it.truth);
        if let Some(truth) = self
            .nodes
            .graph
            .as_int(test.condition)
            .map(|it| it != 0)
            .or(earlier)
        {
            return (truth == test.truth).then_some(state);
        }
        if let Some((condition, arms)) = self.nodes.as_choice(test.condition)
            && let [Some(then), Some(otherwise)] = arms.map(|it| self.nodes.graph.as_int(it))
            && then != otherwise
        {
            return self.tested(
                state,
                Test {
                    condition,
                    truth: (then != 0) == test.truth,
                    ..test
                },
            );
        }
        state.guard.push(test);
        Some(state)
    }

    /// `then` where all of some tests are met, and else `otherwise`.
    fn if_all(&mut self, tests: &[Test], then: Id, otherwise: Id) -> Id {
        tests
            .iter()
            .rev()
            .filter(|it| !it.is_required)
            .fold(then, |inner, test| match test.truth {
                true => self.nodes.choice(test.condition, inner, otherwise),
                false => self.nodes.choice(test.condition, otherwise, inner),
            })
    }

    fn all(&mut self, tests: &[Test]) -> Id {
        let [no, yes] = [false, true].map(|it| self.nodes.truth(it));
        self.if_all(tests, yes, no)
    }

    /// No run is in both.
    fn join(&mut self, a: Option<State>, b: Option<State>) -> Option<State> {
        let (mut a, b) = match (a, b) {
            (Some(a), Some(b)) => (a, b),
            (a, b) => return a.or(b),
        };
        let common = a
            .guard
            .iter()
            .zip(&b.guard)
            .take_while(|it| it.0 == it.1)
            .count();
        let (own, other) = (a.guard.split_off(common), &b.guard[common..]);
        let part_at_once = own.first().zip(other.first()).is_some_and(|(x, y)| {
            x.condition == y.condition && x.truth != y.truth && !x.is_required
        });
        let telling = if part_at_once { &own[..1] } else { &own };
        self.work += a.slots.len() as u64 / 16;
        for (x, y) in a.slots.iter_mut().zip(b.slots).filter(|(x, y)| **x != *y) {
            // A variable that one way leaves unassigned is never read by a run that came that way.
            *x = x
                .zip(y)
                .map(|(x, y)| self.if_all(telling, x, y))
                .or(*x)
                .or(y);
        }
        let (first, second) = (self.all(&own), self.all(other));
        let condition = self.if_all(telling, first, second);
        self.tested(
            a,
            Test {
                condition,
                truth: true,
                is_required: false,
            },
        )
    }

    fn block(&mut self, block: &'a [Stmt], mut state: State) -> Option<State> {
        for stmt in block {
            self.work += 1;
            match stmt {
                Stmt::Assign(var, expr) => {
                    if let (Expr::Integer(IntOp::Div | IntOp::Rem, _, divisor), Some(site), true) =
                        (expr, self.test, self.is_testing)
                    {
                        let (divisor, zero) = (
                            self.get(*divisor, &state),
                            self.nodes.zero(self.type_of(*divisor)),
                        );
                        let holds = self.nodes.compare(Comparison::Ne, divisor, zero, site);
                        self.keep(holds, &mut state);
                    }
                    let mut id = self.evaluate(expr, self.type_of(*var), &state);
                    if self.nodes.graph[id].ty != self.type_of(*var)
                        && self.type_of(*var) == Type::Float(REALS)
                    {
                        id = self.nodes.real_value(id);
                    }
                    self.set(*var, id, &mut state);
                }
                Stmt::Store { list, index, value } => {
                    let index = self.get(*index, &state);
                    self.store(list.index(), index, *value, &mut state);
                }
                Stmt::Output { path, value } => {
                    if let Some(&slot) = self.output_slots.get(path) {
                        let index = self.nodes.int(0, Type::Int(IntType::USIZE));
                        self.store(slot, index, *value, &mut state);
                    }
                }
                Stmt::If {
                    condition,
                    then,
                    otherwise,
                } => state = self.branch(*condition, [then, otherwise], state)?,
                Stmt::Block { label, body } => state = self.labelled(*label, body, state)?,
                Stmt::Loop { site, body } => {
                    if self.unroll(body, &state).is_none() {
                        self.repeat(*site, body, state);
                    }
                    return None;
                }
                Stmt::Exit(label) => {
                    self.exits.push((*label, state));
                    return None;
                }
                Stmt::Expect(_, site) if !self.is_testing && self.test != Some(*site) => {}
                Stmt::Expect(condition, _) => self.promise(*condition, &mut state),
                Stmt::Require(condition, _) if self.is_testing => {
                    self.promise(*condition, &mut state)
                }
                Stmt::Assume(condition) | Stmt::Require(condition, _) => {
                    let condition = self.get(*condition, &state);
                    state = self.tested(
                        state,
                        Test {
                            condition,
                            truth: true,
                            is_required: true,
                        },
                    )?;
                }
            }
        }
        Some(state)
    }

    fn promise(&mut self, condition: Var, state: &mut State) {
        (self.is_testing, self.nodes.splits_comparisons) = (true, true);
        let holds = self.get(condition, state);
        self.keep(holds, state);
    }

    fn keep(&mut self, holds: Id, state: &mut State) {
        let kept = &mut state.slots[self.kept_slot];
        *kept = kept.map(|it| self.nodes.integer(IntOp::And, it, holds, Type::Bool));
    }

    fn store(&mut self, slot: usize, index: Id, value: Var, state: &mut State) {
        let value = self.get(value, state);
        let list = self.read(slot, state);
        state.slots[slot] = list.map(|it| {
            self.nodes
                .shared(Kind::Store, self.slot_types[slot], &[it, index, value])
        });
    }

    fn branch(&mut self, condition: Var, arms: [&'a [Stmt]; 2], state: State) -> Option<State> {
        let (condition, exits, depth) = (
            self.get(condition, &state),
            self.exits.len(),
            state.guard.len(),
        );
        let mut follow = |truth, state| {
            let state = self.tested(
                state,
                Test {
                    condition,
                    truth,
                    is_required: false,
                },
            )?;
            self.block(arms[usize::from(!truth)], state)
        };
        match (follow(true, state.clone()), follow(false, state)) {
            (Some(mut only), None) | (None, Some(mut only)) if self.exits.len() == exits => {
                only.guard[depth..]
                    .iter_mut()
                    .for_each(|it| it.is_required = true);
                Some(only)
            }
            (then, otherwise) => self.join(then, otherwise),
        }
    }

    fn labelled(&mut self, label: Label, body: &'a [Stmt], state: State) -> Option<State> {
        let (exits, depth) = (self.exits.len(), state.guard.len());
        let end = self.block(body, state);
        let own = Vec::from_iter(self.exits.extract_if(exits.., |it| it.0 == label));
        let mut end = own
            .into_iter()
            .rfold(end, |later, it| self.join(Some(it.1), later))?;
        if self.exits.len() == exits {
            // Every run that entered and returns gets here.
            let inner = end.guard.split_off(depth.min(end.guard.len()));
            let tests = inner
                .into_iter()
                .filter(|it| it.is_required || self.nodes.as_choice(it.condition).is_none());
            end.guard.extend(tests.map(|it| Test {
                is_required: true,
                ..it
            }));
        }
        Some(end)
    }

    /// Follows every turn of a loop, or else gives up and leaves all as it was.
    fn unroll(&mut self, body: &'a [Stmt], state: &State) -> Option<()> {
        let (mut state, exits, mut ways_out) = (state.clone(), self.exits.len(), 0);
        for _ in 0..MOST_TURNS {
            let (fixed_tests, earlier) = (self.fixed_tests, self.exits.len());
            let Some(next) = self.block(body, state) else {
                return Some(());
            };
            state = next;
            ways_out += u32::from(self.exits.len() > earlier);
            // Only a test of constants can end it for all inputs.
            let is_counted =
                self.fixed_tests > fixed_tests || (ways_out == 1 && self.exits.len() > earlier);
            if !is_counted || ways_out > MOST_WAYS_OUT || self.work > MOST_WORK {
                break;
            }
        }
        self.exits.truncate(exits);
        None
    }

    /// The slots that a loop's body may change.
    fn changed(&self, body: &[Stmt]) -> Vec<usize> {
        let mut slots = vec![self.kept_slot];
        ir::visit(body, &mut |stmt| match stmt {
            Stmt::Assign(var, _) => slots.extend(self.slot_of[var.index()]),
            Stmt::Store { list, .. } => slots.push(list.index()),
            Stmt::Output { path, .. } => slots.extend(self.output_slots.get(path)),
            _ => {}
        });
        slots.sort_unstable();
        slots.dedup();
        slots
    }

    /// A loop is the turns that are followed by another, and then its last turn, written out.
    fn repeat(&mut self, site: SiteId, body: &'a [Stmt], mut state: State) {
        let (slots, index, exits) = (
            self.changed(body),
            self.nodes.graph.loops.len(),
            self.exits.len(),
        );
        let firsts = Vec::from_iter(slots.iter().map(|&slot| {
            let ty = match self.slot_types[slot] {
                Type::Float(_) if self.in_reals => Type::Float(REALS),
                ty => ty,
            };
            self.read(slot, &state)
                .unwrap_or_else(|| self.nodes.zero(ty))
        }));
        let start = self.nodes.graph.nodes.len();
        self.nodes.graph.loops.push(Loop {
            site,
            carried: Vec::new(),
            goes_on: 0,
            order: Vec::new(),
        });
        self.nodes.open(index);
        let mut turn = state.clone();
        let heads = self.renew(Kind::Head, &[], &slots, &firsts, &mut turn);
        let end = self.block(body, turn);
        self.exits.truncate(exits);
        let goes_on = match &end {
            Some(end) => self.all(&end.guard[state.guard.len()..]),
            None => self.nodes.truth(false),
        };
        self.nodes.close();
        let node = self.nodes.fresh(Kind::Loop(index), Type::Bool, &[]);
        let lasts = self.renew(Kind::Last, &[node], &slots, &firsts, &mut state);
        let carried = Vec::from_iter((0..slots.len()).map(|at| {
            Carried {
                first: firsts[at],
                head: heads[at],
                next: end
                    .as_ref()
                    .and_then(|it| self.read(slots[at], it))
                    .unwrap_or(heads[at]),
                last: lasts[at],
            }
        }));
        self.read_untouched_elements(&carried, start..node);
        self.nodes.graph.loops[index] = Loop {
            site,
            carried,
            goes_on,
            order: Vec::new(),
        };
        self.block(body, state);
    }

    /// Gives each of some slots a new node, with the type of its first one.
    fn renew(
        &mut self,
        kind: Kind,
        args: &[Id],
        slots: &[usize],
        firsts: &[Id],
        state: &mut State,
    ) -> Vec<Id> {
        let renew = |(slot, first): (&usize, &Id)| {
            let id = self.nodes.fresh(kind, self.nodes.graph[*first].ty, args);
            self.nodes.graph.nodes[id].is_list = self.nodes.graph[*first].is_list;
            *state.slots[*slot].insert(id)
        };
        slots.iter().zip(firsts).map(renew).collect()
    }

    /// A turn that stores only at its counter finds there what the list held before the loop. A counter
    /// of 64 bits that moves by 1 never comes round again in a run that ends.
    fn read_untouched_elements(&mut self, carried: &[Carried], nodes: std::ops::Range<Id>) {
        let graph = &mut self.nodes.graph;
        for list in carried {
            let (Kind::Store, &[earlier, index, _]) =
                (graph[list.next].kind, &graph[list.next].args[..])
            else {
                continue;
            };
            let is_counter = |it: &Carried| {
                let offset = graph
                    .step(it.head, index)
                    .filter(|(by, _)| *by < nodes.start || graph.as_int(*by).is_some());
                (it.head == index || offset.is_some())
                    && graph[it.head].ty.integers().is_some_and(|it| it.bits >= 64)
                    && graph
                        .step(it.head, it.next)
                        .is_some_and(|(by, _)| graph.as_int(by) == Some(1))
            };
            if earlier == list.head && carried.iter().any(is_counter) {
                let loads = graph.nodes[nodes.clone()].iter_mut();
                loads
                    .filter(|it| it.kind == Kind::Load && it.args[..] == [list.head, index])
                    .for_each(|it| it.args[0] = list.first);
            }
        }
    }

    fn evaluate(&mut self, expr: &Expr, ty: Type, state: &State) -> Id {
        let mut args = Vec::from_iter(expr.reads().iter().map(|it| self.get(*it, state)));
        match (expr, ty) {
            (Expr::Copy(_), _) => args[0],
            (Expr::Constant(constant), Type::Float(format)) => {
                self.nodes.constant(constant, format)
            }
            (Expr::Int(value), _) => self.nodes.int(*value, ty),
            (Expr::Float { op, site, .. }, Type::Float(format)) => {
                self.nodes.float(*op, &args, format, *site)
            }
            (Expr::Integer(op, ..), _) => self.nodes.integer(*op, args[0], args[1], ty),
            (Expr::Not(_), _) => self.nodes.not(args[0], ty),
            (Expr::Compare { op, site, .. }, _) => {
                self.fixed_tests += u64::from(self.nodes.outcome(*op, args[0], args[1]).is_some());
                self.nodes.compare(*op, args[0], args[1], *site)
            }
            (Expr::Convert { site, .. }, _) => self.nodes.convert(args[0], ty, *site),
            (Expr::Load { list, .. }, _) if let Some(list) = self.read(list.index(), state) => {
                self.nodes.load(list, args[0])
            }
            (Expr::Table { entries, .. }, Type::Float(format)) => {
                let fixed = self
                    .nodes
                    .graph
                    .as_int(args[0])
                    .and_then(|it| entries.get(usize::try_from(it).ok()?));
                if let Some(entry) = fixed {
                    return self.nodes.constant(entry, format);
                }
                args.extend(entries.iter().map(|it| self.nodes.constant(it, format)));
                self.work += entries.len() as u64;
                self.nodes.shared(Kind::Table, ty, &args)
            }
            // Real numbers have no bits.
            _ => self.nodes.fresh(Kind::Unknown, ty, &[]),
        }
    }
}
