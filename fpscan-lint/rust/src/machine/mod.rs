//! The machine that the evaluator drives: it holds values in memory, and writes a statement for
//! each operation that cannot be done while lowering. It knows nothing of syntax.
//!
//! It follows one path at a time. A branch splits the path into [`Edge`]s, each with its own memory,
//! and they are joined as late as possible. So the `Some` that a `next` returns can flow straight
//! into the arm that matches it, and the statements come out as if the loop were written by hand.

mod bytes;
mod graph;
mod lanes;
mod lists;
mod memory;
mod merge;
mod pointers;
mod scalar;
mod simplify;
mod site;
mod structure;
mod unknown;
mod value;

pub use graph::Graph;
pub use lanes::Bitwise;
pub use memory::{FrameSlots, MAX_ARRAY};
pub use site::{Context, Node};
pub use value::{Choice, FloatConstant, Items, List, Pointer, Record, Root, Step, TAG, Value};

use std::rc::Rc;

use foldhash::HashMap;
use fpscan_ir::{Comparison, Expr, IntOp, IntType, ListId, Reason, Span, Stmt, Type, Var};

use crate::types::{Db, Ty};
use crate::typing::tree::ExprId;
use graph::{BlockId, End, Panic};
use memory::Memory;

/// The type of a random draw.
pub const WORD: IntType = IntType {
    signed: false,
    bits: 64,
};

/// The path has ended: it has jumped, panicked, or run out of steps.
pub struct Diverged;

pub type Flow<T = Value> = Result<T, Diverged>;

/// A path that is set aside, with the value that it has just computed.
pub struct Edge {
    block: BlockId,
    memory: Memory,
    pub value: Value,
}

/// How much one function may take.
#[derive(Clone, Copy)]
pub struct Budget {
    /// Expressions evaluated and values merged.
    pub steps: usize,
    pub statements: usize,
    /// The steps in which calls are still inlined once unknown code has been met.
    pub steps_after_unknown: usize,
}

pub struct Machine<'a> {
    pub db: Db<'a>,
    pub graph: Graph,
    /// Where the path being followed has got to.
    block: BlockId,
    memory: Memory,
    /// The numbers of the frames on the stack, and how many there have been.
    frames: Vec<u32>,
    frames_made: u32,
    heap_cells: u32,
    /// What unknown code or unknown values may point to.
    escaped: Vec<Rc<Pointer>>,
    lanes: HashMap<Var, lanes::Lane>,
    /// What each loop's head came to when it was last evaluated.
    heads: HashMap<LoopKey, merge::Merge>,
    /// The most that each `u128` variable can be.
    wide_limits: HashMap<Var, i128>,

    /// The list of the random draws and its length, once one is taken; and the place that counts them.
    pub draws: Option<(ListId, Var)>,
    draws_taken: Value,

    /// The expression being evaluated, and the calls that lead to it.
    pub here: Option<Node<'a>>,
    pub context: Rc<Context<'a>>,
    /// The place of what has none of its own.
    fallback: Span,

    budget: Budget,
    steps: usize,
    /// The step at which inlining stops. It is brought forward when the function is likely to be
    /// `partial` anyway.
    pub hope: usize,
    /// How many branches were not decided while lowering.
    pub forks: usize,
    /// How many pieces of unknown code have been met.
    pub unknown_calls: usize,
    /// Whether unknown code has been handed a float, or has given one.
    pub hides_floats: bool,
    /// Whether the latest was handed floats, and nothing to write to.
    pub was_shown_floats: bool,
    /// Why the function is given up.
    pub failure: Option<Reason>,
}

/// A loop of one instance of a function.
pub type LoopKey = (Ty, ExprId);

/// A loop over indices whose turn is being written.
pub struct Counted {
    pub index: Value,
    head: BlockId,
    ended: Vec<Edge>,
}

/// A point of the path being followed, to come back to.
pub struct Checkpoint {
    graph: graph::Mark,
    block: BlockId,
    memory: Memory,
}

impl<'a> Machine<'a> {
    pub fn new(db: Db<'a>, graph: Graph, fallback: Span, budget: Budget) -> Self {
        let mut machine = Self {
            db,
            graph,
            block: BlockId::ENTRY,
            memory: Memory::default(),
            frames: Vec::new(),
            frames_made: 0,
            heap_cells: 0,
            escaped: Vec::new(),
            lanes: HashMap::default(),
            wide_limits: HashMap::default(),
            draws: None,
            draws_taken: Value::Uninit,
            here: None,
            context: Rc::default(),
            fallback,
            budget,
            steps: 0,
            hope: budget.steps / 2,
            heads: HashMap::default(),
            forks: 0,
            unknown_calls: 0,
            hides_floats: false,
            was_shown_floats: false,
            failure: None,
        };
        machine.restart();
        machine
    }

    /// Starts on a new list of statements, with nothing in memory.
    pub fn restart(&mut self) {
        (self.block, self.memory) = (self.graph.restart(), Memory::default());
        self.escaped.clear();
        self.draws_taken = self.allocate(Value::size(0));
    }

    /// Ends the path being followed as one that finishes the function.
    pub fn finish(&mut self) {
        self.graph.end(self.block, End::Return);
    }

    /// Whether calls are still inlined. The rest of the budget is for finishing the function.
    pub fn has_room(&self) -> bool {
        self.steps < self.hope && self.graph.size() < self.budget.statements / 2
    }

    pub fn spend(&mut self, steps: usize) -> Flow<()> {
        self.steps += steps;
        if self.steps > self.budget.steps || self.graph.size() > self.budget.statements {
            return Err(self.give_up("a function that is too long, with its calls"));
        }
        self.failure.as_ref().map_or(Ok(()), |_| Err(Diverged))
    }

    /// Makes the function `skipped`.
    pub fn give_up(&mut self, text: &str) -> Diverged {
        if self.failure.is_none() {
            self.failure = Some(self.reason(text));
        }
        Diverged
    }

    pub fn push(&mut self, stmt: Stmt) {
        self.graph.push(self.block, stmt);
    }

    /// A new variable that holds `value`.
    pub fn assign(&mut self, ty: Type, value: Expr) -> Value {
        let var = self.graph.var(ty);
        self.push(Stmt::Assign(var, value));
        Value::Var(var, ty)
    }

    /// Sets the path aside.
    pub fn leave(&mut self, value: Value) -> Edge {
        Edge {
            block: self.block,
            memory: std::mem::take(&mut self.memory),
            value,
        }
    }

    /// Goes on with a path that was set aside.
    pub fn enter(&mut self, edge: Edge) -> Value {
        (self.block, self.memory) = (edge.block, edge.memory);
        edge.value
    }

    /// With `callee`, the context in which a called function started, it is that function's assertion.
    pub fn panic(&mut self, callee: Option<&Context<'a>>) -> Diverged {
        let (site, call) = (
            self.hidden_site(),
            callee.and_then(|it| self.site_of_call(it)),
        );
        self.graph.end(self.block, End::Panic(Panic { site, call }));
        Diverged
    }

    /// Ends a path that no run takes.
    pub fn never(&mut self) -> Diverged {
        self.graph.end(self.block, End::Never);
        Diverged
    }

    /// Notes that unknown code may panic here.
    pub fn may_reject(&mut self, unknown: &Value) {
        let (var, site) = (self.var(unknown, Type::Bool), self.hidden_site());
        self.push(Stmt::Require(var, site));
    }

    /// Goes on only where a condition holds.
    pub fn assume(&mut self, condition: &Value) -> Flow<()> {
        if condition.as_int() == Some(0) {
            return Err(self.never());
        } else if condition.as_int().is_none() {
            let var = self.var(condition, Type::Bool);
            self.push(Stmt::Assume(var));
        }
        Ok(())
    }

    /// Checks a condition at a site, and goes on either way.
    pub fn expect(&mut self, condition: &Value, site: fpscan_ir::SiteId) {
        let var = self.var(condition, Type::Bool);
        self.push(Stmt::Expect(var, site));
    }

    /// The next word of the random draws, which are a list that is an input.
    pub fn draw(&mut self) -> Flow {
        let (word, size) = (Type::Int(WORD), Type::Int(IntType::USIZE));
        let (list, len) = *self
            .draws
            .get_or_insert_with(|| (self.graph.list(word), self.graph.var(size)));
        let counter = self.draws_taken.clone();
        let taken = self.load(&counter)?;
        let is_there = self.is_below(&taken, &Value::Var(len, size));
        self.assume(&is_there)?;
        let next = self.index_op(IntOp::Add, &taken, &Value::size(1));
        self.store(&counter, next)?;
        self.gather(&Value::Column(list, word), &taken)
    }

    /// Sets the path aside as the edges on which a bool is true, and false.
    pub fn branch(&mut self, condition: &Value) -> [Option<Edge>; 2] {
        let first = self.leave(Value::Uninit);
        match condition.as_int() {
            Some(0) => [None, Some(first)],
            Some(_) => [Some(first), None],
            None => {
                if let Value::Unknown(_) = condition {
                    self.lose_hope();
                }
                let var = self.var(condition, Type::Bool);
                let blocks = [self.graph.block(), self.graph.block()];
                self.graph.end(self.block, End::Branch(var, blocks));
                self.forks += 1;
                blocks.map(|block| {
                    Some(Edge {
                        block,
                        memory: first.memory.clone(),
                        value: Value::Uninit,
                    })
                })
            }
        }
    }

    /// Goes on where a condition holds, and adds the other edge to `failed`.
    pub fn unless(&mut self, condition: &Value, failed: &mut Vec<Edge>) -> Flow<()> {
        if condition.as_int() == Some(1) {
            return Ok(());
        }
        let [holds, fails] = self.branch(condition);
        failed.extend(fails);
        self.enter(holds.ok_or(Diverged)?);
        Ok(())
    }

    /// Panics unless a condition holds.
    pub fn require(&mut self, condition: &Value) -> Flow<()> {
        match condition.as_int() {
            Some(0) => return Err(self.panic(None)),
            Some(_) => {}
            None => {
                let (var, site) = (self.var(condition, Type::Bool), self.hidden_site());
                self.push(Stmt::Require(var, site));
            }
        }
        Ok(())
    }

    /// Sets the path aside as an edge for each of `cases`, the ascending values that an integer can
    /// have. Each edge's value is its case.
    pub fn fork(&mut self, selector: &Value, cases: &[usize]) -> Vec<Edge> {
        let (below, above) = cases.split_at(cases.len() / 2);
        let ty = selector
            .scalar_type()
            .and_then(Type::integers)
            .unwrap_or(IntType::USIZE);
        match (below, above) {
            (_, []) => {
                self.never();
                Vec::new()
            }
            ([], [only]) => vec![self.leave(Value::size(*only))],
            (_, [middle, ..]) => {
                let is_below = self.compare(
                    Comparison::Lt,
                    selector,
                    &Value::Int(*middle as i128, ty),
                    Type::Int(ty),
                );
                let mut edges = Vec::new();
                for (edge, cases) in self.branch(&is_below).into_iter().zip([below, above]) {
                    if let Some(edge) = edge {
                        self.enter(edge);
                        edges.extend(self.fork(selector, cases));
                    }
                }
                edges
            }
        }
    }

    /// The value that `each` gives for the one of `count` cases that an integer is.
    pub fn cases(
        &mut self,
        selector: &Value,
        count: usize,
        each: &mut dyn FnMut(&mut Self, usize) -> Flow,
    ) -> Flow {
        self.spend(count)?;
        let mut ends = Vec::new();
        for edge in self.fork(selector, &Vec::from_iter(0..count)) {
            let case = self.enter(edge).as_int().unwrap_or_default();
            if let Ok(value) = each(self, case as usize) {
                ends.push(self.leave(value));
            }
        }
        self.join(ends)
    }

    /// One of two values.
    pub fn select(&mut self, condition: &Value, then: &Value, otherwise: &Value) -> Flow {
        if then.is_same(otherwise) {
            return Ok(then.clone());
        }
        let sides = self.branch(condition).into_iter().zip([then, otherwise]);
        let edges = sides.filter_map(|(edge, value)| {
            Some(Edge {
                value: value.clone(),
                ..edge?
            })
        });
        self.join(edges.collect())
    }

    /// Starts the first turn of a loop, and gives what a later turn jumps to.
    pub fn start_loop(&mut self) -> BlockId {
        let (site, head) = (
            self.site_with(fpscan_ir::Role::Hidden, 0),
            self.graph.block(),
        );
        self.graph.make_loop(head, site);
        self.jump(head);
        self.block = head;
        head
    }

    pub fn jump(&mut self, to: BlockId) {
        self.graph.end(self.block, End::Goto(to));
    }

    /// Starts a loop over the indices below `len`, unless there are none. Its turn must leave
    /// memory as it is.
    pub fn start_counting(&mut self, len: &Value) -> Flow<Option<Counted>> {
        if len.as_int() == Some(0) {
            return Ok(None);
        }
        let index = self.assign(Type::Int(IntType::USIZE), Expr::Int(0));
        let (head, mut ended) = (self.start_loop(), Vec::new());
        let goes_on = self.is_below(&index, len);
        self.unless(&goes_on, &mut ended)?;
        Ok(Some(Counted { index, head, ended }))
    }

    pub fn end_counting(&mut self, counted: Counted, turn: Flow<()>) -> Flow<()> {
        if let (Ok(()), &Value::Var(var, ty)) = (turn, &counted.index) {
            let one = self.var(&Value::size(1), ty);
            self.push(Stmt::Assign(var, Expr::Integer(IntOp::Add, var, one)));
            self.jump(counted.head);
        }
        self.join(counted.ended).map(drop)
    }

    fn for_each_index(
        &mut self,
        len: &Value,
        each: &mut dyn FnMut(&mut Self, &Value) -> Flow<()>,
    ) -> Flow<()> {
        let Some(counted) = self.start_counting(len)? else {
            return Ok(());
        };
        let turn = each(self, &counted.index);
        self.end_counting(counted, turn)
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            graph: self.graph.mark(self.block),
            block: self.block,
            memory: self.memory.clone(),
        }
    }

    /// Takes back all that was written since. The edges made since must be dropped too.
    pub fn roll_back(&mut self, to: &Checkpoint) {
        self.graph.roll_back(to.block, to.graph);
        (self.block, self.memory) = (to.block, to.memory.clone());
    }
}
