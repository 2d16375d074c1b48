//! A function as one formula: a graph in which a branch is a choice between two values.
//!
//! The graph is *total*: on every input, each node has a float value and a real value, also in an arm
//! that is not taken. Read in floats it gives the function's result. Read in real numbers, where each
//! choice goes its own way, it gives the exact result.

mod build;
mod linear;
mod unfold;

use fpscan_ir::{Comparison, IntOp, Op, Path, SiteId, Type};
use smallvec::SmallVec;

pub use linear::Form;

use super::value::Float;

/// An index into [`Graph::nodes`]. A node comes after its operands.
pub type Id = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// An index into the function's inputs.
    Input(usize),
    /// An index into [`Graph::numbers`].
    Number(usize),
    Int(i128),
    Float(Op),
    Integer(IntOp),
    Compare(Comparison),
    Convert,
    /// A condition, the value where it holds, and the value where it fails.
    Choice,
    /// A list that nothing was stored in.
    Empty,
    /// A list, an index and a new element.
    Store,
    /// A list and an index.
    Load,
    /// An index, and then the entries.
    Table,
    Unknown,
    /// Runs that one of [`Graph::loops`].
    Loop(usize),
    /// What a variable holds as a turn of a loop starts.
    Head,
    /// What it holds as the last turn starts.
    Last,
}

#[derive(Clone)]
pub struct Node {
    pub kind: Kind,
    /// For a list, that of its elements.
    pub ty: Type,
    pub is_list: bool,
    pub args: SmallVec<[Id; 3]>,
    pub site: Option<SiteId>,
    /// The first node that has the same real value.
    pub twin: Id,
    /// The innermost loop whose turns compute it.
    scope: Option<usize>,
}

/// One variable that a loop changes.
#[derive(Clone, Copy)]
pub struct Carried {
    pub first: Id,
    pub head: Id,
    pub next: Id,
    pub last: Id,
}

#[derive(Clone)]
pub struct Loop {
    pub site: SiteId,
    pub carried: Vec<Carried>,
    /// Whether a turn is followed by another.
    pub goes_on: Id,
    /// The nodes of a turn.
    pub order: Vec<Id>,
}

/// A condition that holds on every run that matters.
#[derive(Clone, Copy)]
pub struct Given {
    pub condition: Id,
    pub truth: bool,
    /// Whether it holds in floats, and whether in real numbers.
    pub sides: [bool; 2],
}

#[derive(Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    pub numbers: Vec<Float>,
    pub loops: Vec<Loop>,
    /// The real value of each node that is a sum, in terms of those that are not.
    pub forms: Vec<Option<Form>>,
    /// The nodes outside loops that the results need.
    pub order: Vec<Id>,
    /// In the order of their nodes.
    pub givens: Vec<Given>,
    /// For each float of the result, the list of the values that are output there.
    pub outputs: Vec<(Path, Id)>,
    /// In the graph of a promise, whether it is kept.
    pub is_kept: Option<Id>,
}

impl std::ops::Index<Id> for Graph {
    type Output = Node;

    fn index(&self, id: Id) -> &Node {
        &self.nodes[id]
    }
}

impl Graph {
    /// Puts in order the nodes that the results and the givens need, and drops what loops carry in vain.
    fn schedule(&mut self) {
        let mut carriers = vec![None; self.nodes.len()];
        for carried in self.loops.iter().flat_map(|it| &it.carried) {
            (carriers[carried.head], carriers[carried.last]) = (Some(*carried), Some(*carried));
        }
        let mut pending = Vec::from_iter(self.outputs.iter().map(|it| it.1).chain(self.is_kept));
        pending.extend(self.givens.iter().map(|it| it.condition));
        let mut is_live = vec![false; self.nodes.len()];
        while let Some(id) = pending.pop() {
            if std::mem::replace(&mut is_live[id], true) {
                continue;
            }
            pending.extend(self[id].args.iter().chain([&self[id].twin]));
            pending.extend(
                carriers[id]
                    .iter()
                    .flat_map(|it| [it.first, it.head, it.next]),
            );
            if let Kind::Loop(index) = self[id].kind {
                pending.push(self.loops[index].goes_on);
            }
        }
        for (id, node) in self.nodes.iter().enumerate().filter(|it| is_live[it.0]) {
            node.scope
                .map_or(&mut self.order, |it| &mut self.loops[it].order)
                .push(id);
        }
        for each in &mut self.loops {
            each.carried.retain(|it| is_live[it.head]);
        }
        self.givens.sort_by_key(|it| it.condition);
        self.forms = vec![None; self.nodes.len()];
        for id in (0..self.nodes.len()).filter(|it| is_live[*it]) {
            self.forms[id] = Form::of_sum(self, id);
        }
    }

    /// The inputs that the results depend on.
    pub fn inputs(&self) -> impl Iterator<Item = usize> {
        self.order.iter().filter_map(|id| match self[*id].kind {
            Kind::Input(index) => Some(index),
            _ => None,
        })
    }

    /// The operation that last makes a node's value, or its elements.
    pub fn origin(&self, mut id: Id) -> Option<SiteId> {
        const MOST_STEPS: usize = 16;
        for _ in 0..MOST_STEPS {
            id = match (self[id].kind, &self[id].args[..]) {
                (Kind::Store, &[_, _, value])
                | (Kind::Choice, &[_, value, _])
                | (Kind::Load, &[value, _]) => value,
                (Kind::Last, &[each]) if let Kind::Loop(index) = self[each].kind => {
                    self.loops[index]
                        .carried
                        .iter()
                        .find(|it| it.last == id)?
                        .next
                }
                _ => return self[id].site,
            };
        }
        None
    }

    pub fn as_int(&self, id: Id) -> Option<i128> {
        match self[id].kind {
            Kind::Int(value) => Some(value),
            _ => None,
        }
    }

    /// What the node `next` adds to the node `head`, and whether it takes that away instead.
    pub fn step(&self, head: Id, next: Id) -> Option<(Id, bool)> {
        use IntOp::{Add, Sub, WrappingAdd, WrappingSub};
        match (self[next].kind, &self[next].args[..]) {
            (Kind::Float(Op::Add) | Kind::Integer(Add | WrappingAdd), &[a, b])
                if a == head || b == head =>
            {
                Some((if a == head { b } else { a }, false))
            }
            (Kind::Float(Op::Sub) | Kind::Integer(Sub | WrappingSub), &[a, b]) if a == head => {
                Some((b, true))
            }
            _ => None,
        }
    }
}
