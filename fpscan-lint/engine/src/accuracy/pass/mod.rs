//! One pass over the graph, for one box of inputs.

mod assume;
mod choice;
mod compare;
mod loops;
mod tape;

use fpscan_ir::{IntType, Op, SiteId, Type};
use fpscan_numbers::{Format, Interval};
use smallvec::SmallVec;

use super::graph::{Form, Graph, Id, Kind};
use super::operation::{chosen, operate};
use super::value::{Float, Int, Value, narrowed};
use crate::bounds::expression::interval_of;
use crate::bounds::facts::Facts;
use crate::bounds::{Inputs, REALS, integers, state};
use tape::{Entry, EntryId, Tape};

/// In a pass or a turn, cases are told apart until it has taken so much work for each node, and this much more.
const CASE_WORK_PER_NODE: u64 = 40;
const CASE_WORK: u64 = 3_000;

pub struct Pass<'a> {
    graph: &'a Graph,
    inputs: Inputs<'a>,
    /// The box of the latest pass, and whether any input in it is admitted.
    ranges: Vec<Interval>,
    is_feasible: Option<bool>,
    tape: Tape,
    /// What is known of each node in the case at hand.
    current: Vec<EntryId>,
    /// The entries that cases have replaced, to be put back.
    replaced: Vec<(Id, EntryId)>,
    /// The ranges of some linear forms of real values.
    relations: Vec<(Form, Interval)>,
    /// The range of the difference of two nodes' floats.
    orders: Vec<([Id; 2], Interval)>,
    /// How many cases are open, one inside the other.
    depth: u32,
    /// The nodes evaluated so far, in all passes.
    pub work: u64,
    /// That count as this pass started, and the count up to which it tells cases apart.
    started: u64,
    case_limit: u64,
}

impl<'a> Pass<'a> {
    pub fn new(graph: &'a Graph, inputs: Inputs<'a>) -> Self {
        Self {
            graph,
            inputs,
            ranges: Vec::new(),
            is_feasible: None,
            tape: Tape::default(),
            current: vec![0; graph.nodes.len()],
            replaced: Vec::new(),
            relations: Vec::new(),
            orders: Vec::new(),
            depth: 0,
            work: 0,
            started: 0,
            case_limit: 0,
        }
    }

    /// Evaluates the graph, and tells whether the box may hold a run that matters.
    pub fn run(&mut self, ranges: &[Interval]) -> bool {
        self.work += 4;
        if self.is_feasible.is_none() || self.ranges != ranges {
            ranges.clone_into(&mut self.ranges);
            self.is_feasible = Some(self.evaluate_all().is_some());
        }
        self.is_feasible == Some(true)
    }

    fn evaluate_all(&mut self) -> Option<()> {
        self.tape.truncate(0);
        self.replaced.clear();
        self.relations.clear();
        self.orders.clear();
        self.started = self.work;
        self.allow_cases(self.graph.order.len());
        let mut givens = self.graph.givens.iter().peekable();
        for &id in &self.graph.order {
            match self.graph[id].kind {
                Kind::Input(index) => {
                    self.current[id] = self.input(index, self.graph[id].is_list)?
                }
                _ => self.renew(id),
            }
            while let Some(given) = givens.next_if(|it| it.condition == id) {
                self.assume(id, given.sides.map(|it| it.then_some(given.truth)))?;
            }
        }
        Some(())
    }

    fn allow_cases(&mut self, nodes: usize) {
        self.case_limit = self.work + CASE_WORK + CASE_WORK_PER_NODE * nodes as u64;
    }

    fn input(&mut self, index: usize, is_list: bool) -> Option<EntryId> {
        let value = match self
            .inputs
            .value(&self.inputs.function.inputs[index], self.ranges[index])
        {
            Some(state::Value::Float(facts)) => Value::Float(Float::of(facts)),
            Some(state::Value::Int(lo, hi)) => Value::Int(Int::same((lo, hi))),
            None => is_list.then_some(Value::Empty)?,
        };
        Some(self.tape.source(value, None))
    }

    /// Evaluates a node of the graph's order, or of a loop's.
    fn renew(&mut self, id: Id) {
        match self.graph[id].kind {
            Kind::Loop(index) => self.repeat(&self.graph.loops[index]),
            Kind::Head | Kind::Last => {}
            _ => self.current[id] = self.evaluate(id),
        }
    }

    pub fn value(&self, id: Id) -> &Value {
        &self.tape[self.current[id]].value
    }

    fn float(&self, id: Id) -> Float {
        self.value(id)
            .float()
            .copied()
            .unwrap_or_else(|| Float::of(Facts::any(REALS)))
    }

    fn int(&self, id: Id) -> Int {
        self.value(id).int().unwrap_or(Int {
            sides: [(i128::MIN, i128::MAX); 2],
            may_differ: true,
        })
    }

    /// The value of a result, with its error as narrow as the whole tape shows it.
    pub fn result(&mut self, id: Id) -> Value {
        self.sharpened(id, usize::MAX)
    }

    fn sharpened(&mut self, id: Id, reach: usize) -> Value {
        self.tape.sharpened(self.current[id], reach, &mut self.work)
    }

    /// How much each operation may add to a result's error.
    pub fn sources(&self, id: Id) -> Vec<(SiteId, f64)> {
        self.tape.sources(self.current[id])
    }

    /// Holds a form's value, where that is finite.
    fn range_of(&self, form: &Form) -> Interval {
        form.range_given(&self.relations, |it| {
            self.value(it).float().map_or(Interval::ALL, |it| it.real)
        })
    }

    fn evaluate(&mut self, id: Id) -> EntryId {
        self.work += 1;
        let node = &self.graph[id];
        let (args, ty) = (&node.args, node.ty);
        let value = match (node.kind, ty) {
            (Kind::Float(op), Type::Float(format)) => return self.operation(id, op, format),
            (Kind::Choice, _) => return self.choice(id),
            (Kind::Number(index), _) => Value::Float(self.graph.numbers[index]),
            (Kind::Int(value), _) => Value::Int(Int::same((value, value))),
            (Kind::Compare(op), _) => Value::Int(self.compare(op, args[0], args[1])),
            (Kind::Integer(op), _) if let Some(int) = ty.integers() => {
                let (a, b) = (self.int(args[0]), self.int(args[1]));
                let range = |side: usize| integers::range(op, a.sides[side], b.sides[side], int);
                let sides = [0, 1].map(|side| range(side).unwrap_or((int.min(), int.max())));
                Value::Int(Int::new(sides, a.may_differ || b.may_differ))
            }
            (Kind::Convert, _) => converted(self.value(args[0]), ty),
            (Kind::Empty, _) => Value::Empty,
            (Kind::Store, _) => {
                let (old, is_aligned) = (*self.value(args[0]), !self.int(args[1]).may_differ);
                if old == Value::Empty && is_aligned {
                    return self.current[args[2]];
                }
                let all = old.join(&self.sharpened(args[2], choice::REACH));
                let all = if is_aligned {
                    all
                } else {
                    all.without_real(ty)
                };
                return self
                    .tape
                    .cut(all, None, &[self.current[args[0]], self.current[args[2]]]);
            }
            (Kind::Load, _) => self.element(*self.value(args[0]), args[1], ty),
            (Kind::Table, _) => {
                let [float, real] = self.int(args[0]).sides;
                let reach = float.0.min(real.0)..=float.1.max(real.1);
                let entries = args[1..].iter().zip(0..).filter(|it| reach.contains(&it.1));
                self.work += args.len() as u64 / 8;
                self.element(
                    entries.fold(Value::Empty, |all, it| all.join(self.value(*it.0))),
                    args[0],
                    ty,
                )
            }
            _ => Value::any(ty),
        };
        self.tape.source(value, node.site)
    }

    /// One of some elements. Where the two sides may take different ones, only their ranges relate them.
    fn element(&self, all: Value, index: Id, ty: Type) -> Value {
        match all {
            Value::Empty => Value::any(ty),
            _ if self.int(index).may_differ => all.crossed(&all),
            _ => all,
        }
    }

    fn operation(&mut self, id: Id, op: Op, format: Format) -> EntryId {
        let node = &self.graph[id];
        let floats = SmallVec::<[Float; 3]>::from_iter(node.args.iter().map(|it| self.float(*it)));
        let args = SmallVec::<[&Float; 3]>::from_iter(&floats);
        if let Some(at) = chosen(op, &args).filter(|at| args[*at].facts.format == format) {
            return self.current[node.args[at]];
        }
        let mut known = Interval::ALL;
        if let Some(form) = &self.graph.forms[id]
            && (form.has_merged || (op.is_sum() && !self.relations.is_empty()))
        {
            self.work += 1 + self.relations.len() as u64;
            known = self.range_of(form);
        }
        if node.twin != id {
            known = narrowed(known, self.float(node.twin).real);
        }
        let is_square = op == Op::Mul && node.args[0] == node.args[1];
        self.work += if op.allowance() > 0.0 { 2 } else { 0 };
        let outcome = operate(op, &args, format, is_square, known);
        let value = Value::Float(outcome.result);
        let operands =
            SmallVec::<[EntryId; 3]>::from_iter(node.args.iter().map(|it| self.current[*it]));
        match outcome.relation {
            Some((slopes, own)) => {
                let terms = operands
                    .into_iter()
                    .zip(slopes)
                    .zip(&args)
                    .filter(|it| !it.1.is_exact());
                self.tape.push(Entry {
                    value,
                    site: node.site,
                    terms: terms.map(|it| it.0).collect(),
                    own,
                    heir: None,
                })
            }
            None => self.tape.cut(value, node.site, &operands),
        }
    }
}

/// Rust's `as`, where one type is no float.
fn converted(from: &Value, ty: Type) -> Value {
    match (from, ty, ty.integers()) {
        (Value::Int(int), Type::Float(format), _) => {
            let [float, real] = int.sides.map(|side| {
                let whole = Float::of(Facts::exact(interval_of(side), Format::INTEGER));
                operate(Op::Cast, &[&whole], format, false, Interval::ALL).result
            });
            Value::Float(match format {
                REALS => real,
                _ if int.may_differ => Float::crossed(&float, &real, Interval::ALL),
                _ => float,
            })
        }
        (Value::Int(int), _, Some(to)) => {
            let cast = |side: integers::Range| {
                integers::Pieces::from_iter([side])
                    .cast(to)
                    .hull()
                    .unwrap_or(side)
            };
            Value::Int(Int::new(int.sides.map(cast), int.may_differ))
        }
        (Value::Float(x), _, Some(to)) => Value::Int(truncated(x, to)),
        _ => Value::any(ty),
    }
}

fn truncated(x: &Float, to: IntType) -> Int {
    let whole = |range: Interval, is_finite: bool| match is_finite {
        true => (to.saturate(range.lo), to.saturate(range.hi)),
        false => (to.min(), to.max()),
    };
    let sides = [
        whole(x.facts.range, !x.facts.is_wild()),
        whole(x.real, !x.facts.undefined),
    ];
    Int::new(sides, !(x.is_tame() && x.is_exact()))
}
