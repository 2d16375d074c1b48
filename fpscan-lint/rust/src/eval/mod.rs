//! Runs typed bodies on the [`Machine`], with every call inlined.
//!
//! It decides nothing about types: it substitutes a call's generic arguments into what the checker
//! found, and selects impls with them.

mod call;
mod consts;
mod control;
mod draws;
mod drop;
mod expr;
mod extension;
mod intrinsics;
mod loops;
mod pattern;
mod place;

use std::cell::Cell;
use std::ops::Range;
use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use fpscan_ir::Span;
use fpscan_ir::outline::NodeId;

use crate::items::DefId;
use crate::machine::{
    Budget, Context, Diverged, Edge, Flow, FrameSlots, Graph, LoopKey, Machine, Node, Value,
};
use crate::types::{Db, Head, Memo, Ty};
use crate::typing::tree::{Body, ExprId, LabelId, LocalId};

/// What a constant in a type may take.
pub const CONSTANT_BUDGET: Budget = Budget {
    steps: 200_000,
    statements: 10_000,
    steps_after_unknown: 0,
};

/// For each expression of one instance, once they are needed: its concrete type, and that of what
/// it calls.
type ConcreteTypes = Rc<[[Cell<Option<Ty>>; 2]]>;

/// What evaluation keeps from one function to the next.
#[derive(Default)]
pub struct Constants {
    /// The constants that need no statement.
    values: Memo<Ty, Value>,
    /// By the instance, and the address of its body, which a repair may replace.
    types: Memo<(Ty, usize), ConcreteTypes>,
    routines: Memo<DefId, call::Routine>,
    discriminants: Memo<DefId, Option<Rc<[i128]>>>,
}

/// One call of a function or of a closure.
struct Frame<'a> {
    body: &'a Body,
    /// The function with its generic arguments, as a `Head::Fn`.
    instance: Ty,
    types: ConcreteTypes,
    slots: FrameSlots,
    /// The locals that have slots. Any other is one that a closure has captured.
    locals: Range<u32>,
    captured: Vec<(LocalId, Value)>,
    /// The loops and blocks that can be left, innermost last.
    targets: Vec<Target>,
    returns: Vec<Edge>,
    /// The places to drop as scopes end, innermost last.
    owned: Vec<Value>,
    /// The places of the temporaries that a `let` keeps alive.
    extended: Vec<(ExprId, Value)>,
    /// The context that it started in, and how many branches and statements there had been.
    context: Rc<Context<'a>>,
    forks: usize,
    statements: usize,
    /// Whether its loops may be unrolled further than others.
    unrolls: bool,
}

struct Target {
    label: LabelId,
    breaks: Vec<Edge>,
    continues: Vec<Edge>,
    /// How many places are owned outside it.
    owned: usize,
}

pub struct Evaluator<'a> {
    pub machine: Machine<'a>,
    pub db: Db<'a>,
    /// The calls under way, innermost last.
    frames: Vec<Frame<'a>>,
    /// The loops that were found too long to unroll.
    long_loops: HashSet<LoopKey>,
    /// The places whose lists were pinned, in order.
    pinned: Vec<Value>,
    /// Whether an assertion that is configured out keeps witnesses from breaking it.
    pub heeds_advice: bool,
    /// If calls are held to what their callees ask: what is done before each is inlined.
    pub on_call: Option<OnCall>,
    pub watched: Option<Rc<Watched>>,
    /// If they are wanted: the functions outside the library that were inlined.
    pub inlined: Option<Vec<Ty>>,
}

/// It gets the function that is called, and the arguments.
pub type OnCall = fn(&mut Evaluator, Ty, &[Value]) -> Flow<()>;

/// The value of a constant, if it is an integer.
pub fn integer_constant(db: Db, id: DefId) -> Option<i128> {
    let mut evaluator = Evaluator::new(db, Span::default(), CONSTANT_BUDGET);
    evaluator
        .constant(Ty::new(Head::Fn(id), db.generics(id).identity()))
        .ok()?
        .as_int()
}

impl<'a> Evaluator<'a> {
    /// `fallback` is the place of what has none of its own.
    pub fn new(db: Db<'a>, fallback: Span, budget: Budget) -> Self {
        Self {
            machine: Machine::new(db, Graph::default(), fallback, budget),
            db,
            frames: Vec::new(),
            long_loops: HashSet::default(),
            pinned: Vec::new(),
            heeds_advice: false,
            on_call: None,
            watched: None,
            inlined: None,
        }
    }

    fn frame(&self) -> &Frame<'a> {
        &self.frames[self.frames.len() - 1]
    }

    fn frame_mut(&mut self) -> &mut Frame<'a> {
        let last = self.frames.len() - 1;
        &mut self.frames[last]
    }

    fn body(&self) -> &'a Body {
        self.frame().body
    }

    /// Says that what is done next is done by this expression.
    fn at(&mut self, id: ExprId) {
        self.machine.here = Some(Node(&self.body()[id], self.body()));
    }

    fn concrete(&self, ty: Ty) -> Ty {
        self.db.concrete(ty, self.frame().instance.args())
    }

    fn cached(&self, id: ExprId, which: usize, ty: Ty) -> Ty {
        let Some(cells) = self.frame().types.get(id.0 as usize) else {
            return self.concrete(ty);
        };
        let concrete = cells[which].get().unwrap_or_else(|| self.concrete(ty));
        cells[which].set(Some(concrete));
        concrete
    }

    fn type_of(&self, id: ExprId) -> Ty {
        self.cached(id, 0, self.body()[id].ty)
    }

    /// The function or the constant that an expression refers to.
    fn item_of(&self, id: ExprId, item: Ty) -> Ty {
        self.cached(id, 1, item)
    }

    /// Ends the path with a panic that the code being run asks for in so many words.
    fn panic(&mut self) -> Diverged {
        let frame = self.frame();
        let is_users = matches!(frame.instance.head(), Head::Fn(id) if !self.db.is_library(id));
        let callee = (is_users && self.on_call.is_some()).then(|| frame.context.clone());
        self.machine.panic(callee.as_deref())
    }

    /// Sets the path aside with its value, unless it has ended.
    fn emit(&mut self, value: Flow, out: &mut Vec<Edge>) {
        if let Ok(value) = value {
            out.push(self.machine.leave(value));
        }
    }

    /// The one value of something that may end in several ways.
    pub fn joined(&mut self, ways: impl FnOnce(&mut Self, &mut Vec<Edge>)) -> Flow {
        let mut edges = Vec::new();
        ways(self, &mut edges);
        self.machine.join(edges)
    }

    /// Runs `inner` in another context.
    pub fn within<T>(&mut self, context: Context<'a>, inner: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (
            std::mem::replace(&mut self.machine.context, Rc::new(context)),
            self.machine.here,
        );
        let result = inner(self);
        (self.machine.context, self.machine.here) = outer;
        result
    }

    /// Runs `inner` with no checks on its operations.
    pub fn muted<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        self.within(self.machine.context.muted(), inner)
    }
}

/// The expressions of one body whose values a lowering outputs too.
pub struct Watched {
    /// The address of the body.
    pub body: usize,
    pub nodes: HashMap<ExprId, NodeId>,
}
