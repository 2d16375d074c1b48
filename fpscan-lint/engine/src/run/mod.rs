//! Runs a function on one input. One walk serves every arithmetic.

mod accumulation;
mod bits;
mod cycle;
mod estimate;
mod exact;
mod guide;
mod host;
mod leap;
mod list;
mod program;
mod replay;
mod space;

use std::cmp::Ordering;
use std::ops::Range;

use fpscan_ir::{
    self as ir, Comparison, Constant, Expr, IntOp, IntType, Label, ListId, Op, Path, Place, SiteId,
    Status, Stmt, Type, Var,
};
use fpscan_numbers::Format;

pub use bits::Stored;
pub use estimate::Estimate;
pub use exact::{Exact, of_integer as real_of_integer};
pub use guide::{Approach, Guide, ON_EDGE};
pub use host::Host;
pub use program::Program;
pub use replay::{Event, Pair, Replay, right_bits};
pub use space::{ELEMENTS, Point, Slot, Space};

use list::List;

/// How many branches on unknown values one run guesses. A witness is replayed in every way that
/// they can go.
const MOST_GUESSES: u32 = 5;

/// The turns from which a stall counts: any sum may lose a few small terms at its end.
const LASTING: u64 = 1024;

/// Where an operation runs.
#[derive(Clone, Copy)]
pub struct At<'a> {
    pub site: SiteId,
    pub result: Var,
    pub operands: &'a [Var],
    /// The turn of the innermost loop, from 1; zero outside loops.
    pub turn: u64,
    /// False in a turn that is only tried, and may not be part of the run.
    pub counts: bool,
}

/// A way to compute with floats. `None` means that it cannot tell, and ends the run.
pub trait Arithmetic {
    type Float: Clone;

    fn input(&mut self, float: f64, error: f64) -> Self::Float;
    fn constant(&mut self, constant: &Constant, var: Var, format: Format) -> Option<Self::Float>;
    fn apply(
        &mut self,
        op: Op,
        args: &[&Self::Float],
        format: Format,
        at: At,
    ) -> Option<Self::Float>;
    fn compare(
        &mut self,
        op: Comparison,
        args: [&Self::Float; 2],
        at: At,
    ) -> Option<Option<Ordering>>;
    fn of_integer(&mut self, value: i128, var: Var, format: Format) -> Option<Self::Float>;
    fn truncate(&mut self, value: &Self::Float, ty: IntType, at: At) -> Option<i128>;
    /// The float whose bits `to_bits` reads; `None` where this arithmetic has none.
    fn stored(&self, value: &Self::Float, format: Format) -> Option<Stored>;
    /// The same float, with nothing known of its real value.
    fn without_real(&self, value: Self::Float) -> Self::Float {
        value
    }
    /// About how far `a` is above `b`, for a search.
    fn gap(&self, _a: &Self::Float, _b: &Self::Float) -> f64 {
        f64::NAN
    }
    /// Notes that unknown code may have ended the run here.
    fn doubt(&mut self) {}
    /// Notes whether what a callee asks holds, with the gap of the comparison before it.
    fn expect(&mut self, _holds: bool, _gap: f64, _at: At) {}
    /// The float of an accumulator, or `None` where its sums are not rounded.
    fn rounded(&self, value: &Self::Float) -> Option<f64>;
    /// An accumulator after `turns` more turns, each of which adds `step`, or takes it away for
    /// negative `turns`. Its float is then `float`.
    fn leap(&self, value: &Self::Float, step: &Self::Float, turns: f64, float: f64) -> Self::Float;
}

#[derive(Clone, Debug)]
pub enum Cell<F> {
    Unknown,
    Int(i128),
    Float(F),
}

/// How a run ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Returned,
    /// The input is outside the precondition, or may be.
    Rejected,
    /// At this site, or else where an integer overflows or is divided by zero.
    Panicked(Option<SiteId>),
    OutOfTurns,
    /// Control depends on an unknown value.
    Lost,
    /// The arithmetic could not tell.
    Unsure,
    /// The loop at this site will never end.
    Endless(SiteId),
}

enum Jump {
    To(Label),
    End(End),
}

pub struct Machine<'a, A: Arithmetic> {
    program: &'a Program<'a>,
    pub arithmetic: A,
    cells: Vec<Cell<A::Float>>,
    lists: Vec<List<A::Float>>,
    /// Which integers have held inexact bits in this run: see [`bits`].
    has_inexact_bits: Vec<bool>,
    /// The latest outcome of the comparison that assigns each variable.
    orders: Vec<Option<Ordering>>,
    pub outputs: Vec<(&'a Path, Type, Cell<A::Float>)>,
    /// Statements run since the machine was made.
    pub work: u64,
    /// The turns that the loop which ended last had made.
    pub last_turns: u64,
    /// Which way each branch on an unknown value goes, from the lowest bit. `None` for no guessing.
    pub way: Option<u32>,
    /// How many such branches the latest run guessed.
    pub guesses: u32,
    /// How many conditions it met, and the gap of its last comparison.
    pub conditions_met: u32,
    pub last_gap: f64,
    /// The inputs that are taken as unknown.
    pub hidden: Vec<usize>,
    /// Grows when a list changes, or a run acts on an unknown value.
    changes: u64,
    max_turns: u64,
    turns_left: u64,
    turn: u64,
    counts: bool,
}

impl<'a, A: Arithmetic> Machine<'a, A> {
    pub fn new(program: &'a Program<'a>, arithmetic: A) -> Self {
        let function = program.function;
        let mut lists = Vec::from_iter(function.lists.iter().map(|_| List::new(0)));
        for input in &function.inputs {
            if let Place::Nested { list, .. } = input.place {
                lists[list.index()] = List::new(function.lengths(input.place).len() as u32 - 1);
            }
        }
        Self {
            program,
            arithmetic,
            cells: vec![Cell::Unknown; function.vars.len()],
            lists,
            has_inexact_bits: vec![false; function.vars.len()],
            orders: vec![None; function.vars.len()],
            outputs: Vec::new(),
            work: 0,
            last_turns: 0,
            way: None,
            guesses: 0,
            conditions_met: 0,
            last_gap: f64::NAN,
            hidden: Vec::new(),
            changes: 0,
            max_turns: 0,
            turns_left: 0,
            turn: 0,
            counts: true,
        }
    }

    /// Lets runs go on past unknown code, in that way. Other values that a run lacks still end it.
    pub fn guess(&mut self, way: u32) {
        self.way = (self.program.function.status != Status::Analyzed).then_some(way);
    }

    /// Runs the body, with at most `max_turns` turns of its loops besides those leapt over.
    pub fn run(&mut self, point: &[f64], max_turns: u64) -> End {
        self.start(&self.program.function.body, point, max_turns)
    }

    /// Whether the precondition holds, in this arithmetic.
    pub fn admits(&mut self, point: &[f64]) -> bool {
        let (precondition, way) = (&self.program.function.precondition, self.way.take());
        let holds =
            precondition.is_empty() || self.start(precondition, point, 10_000) == End::Returned;
        self.way = way;
        holds
    }

    fn start(&mut self, block: &'a [Stmt], point: &[f64], max_turns: u64) -> End {
        self.load(point, max_turns);
        match self.block(block) {
            Err(Jump::End(end)) => end,
            _ => End::Returned,
        }
    }

    /// Makes ready for a run.
    pub fn load(&mut self, point: &[f64], max_turns: u64) {
        (self.max_turns, self.turns_left, self.turn) = (max_turns, max_turns, 0);
        self.outputs.clear();
        (self.guesses, self.conditions_met, self.last_gap) = (0, 0, f64::NAN);
        self.lists.iter_mut().for_each(List::clear);
        if self.program.uses_bits {
            self.has_inexact_bits.fill(false);
        }
        for (at, _) in self.program.space.values() {
            self.load_slot(point, at);
        }
        self.work += point.len() as u64;
    }

    #[inline]
    pub fn load_slot(&mut self, point: &[f64], at: usize) {
        let Program {
            function, space, ..
        } = self.program;
        let slot = &space.slots[at];
        let cell = match slot.integers {
            _ if self.hidden.contains(&slot.input) => Cell::Unknown,
            Some(_) => Cell::Int(space.integer(point, at)),
            None => Cell::Float(self.arithmetic.input(point[at], space.error(point, at))),
        };
        match function.inputs[slot.input].place {
            Place::Var(var) => self.cells[var.index()] = cell,
            Place::Elements { list, .. } | Place::Nested { list, .. } => {
                self.lists[list.index()].given.push(cell)
            }
        }
    }

    /// Runs some statements of the body, however that ends. Such a run vouches for nothing.
    pub fn resume(&mut self, statements: Range<usize>) {
        self.turns_left = self.max_turns;
        let _ = self.block(&self.program.function.body[statements]);
    }

    pub fn save(&self, vars: &[Var]) -> Vec<Cell<A::Float>> {
        vars.iter()
            .map(|var| self.cells[var.index()].clone())
            .collect()
    }

    pub fn restore(&mut self, vars: &[Var], saved: &[Cell<A::Float>]) {
        for (var, cell) in vars.iter().zip(saved) {
            self.cells[var.index()] = cell.clone();
        }
    }

    fn block(&mut self, block: &'a [Stmt]) -> Result<(), Jump> {
        self.work += block.len() as u64;
        for stmt in block {
            match stmt {
                Stmt::Assign(var, expr)
                    if self.program.uses_bits || matches!(expr, Expr::Reinterpret(_)) =>
                {
                    self.cells[var.index()] =
                        self.evaluate_among_bits(*var, expr).map_err(Jump::End)?;
                }
                Stmt::Assign(var, expr) => {
                    self.cells[var.index()] = self.evaluate(*var, expr).map_err(Jump::End)?;
                }
                Stmt::Store { list, index, value } => self.store(*list, *index, *value)?,
                Stmt::If {
                    condition,
                    then,
                    otherwise,
                } => match self
                    .integer(*condition)
                    .or_else(|| self.guessed(*condition))
                {
                    Some(truth) => self.block(if truth != 0 { then } else { otherwise })?,
                    None => self.pass_over(stmt)?,
                },
                Stmt::Block { label, body } => match self.block(body) {
                    Err(Jump::To(target)) if target == *label => {}
                    Err(Jump::End(End::Lost)) => self.pass_over(stmt)?,
                    flow => flow?,
                },
                Stmt::Loop { site, body } => {
                    let outer = std::mem::replace(&mut self.turn, 0);
                    let jump = self.repeat(*site, body);
                    self.last_turns = std::mem::replace(&mut self.turn, outer).saturating_sub(1);
                    return Err(jump);
                }
                Stmt::Exit(label) => return Err(Jump::To(*label)),
                Stmt::Assume(var) | Stmt::Require(var, _) if self.integer(*var) == Some(1) => {
                    self.conditions_met += 1
                }
                Stmt::Assume(_) => return Err(Jump::End(End::Rejected)),
                Stmt::Require(var, site) => match self.integer(*var) {
                    Some(_) => return Err(Jump::End(End::Panicked(Some(*site)))),
                    None if self.way.is_none() || !self.counts => return Err(Jump::End(End::Lost)),
                    None => {
                        self.changes += 1;
                        self.arithmetic.doubt();
                    }
                },
                Stmt::Expect(var, site) => {
                    let at = At {
                        site: *site,
                        result: *var,
                        operands: &[],
                        turn: self.turn,
                        counts: self.counts,
                    };
                    self.arithmetic
                        .expect(self.integer(*var) != Some(0), self.last_gap, at);
                }
                Stmt::Output { path, value } => {
                    let ty = self.program.function.type_of(*value);
                    self.outputs
                        .push((path, ty, self.cells[value.index()].clone()));
                }
            }
        }
        Ok(())
    }

    fn store(&mut self, list: ListId, index: Var, value: Var) -> Result<(), Jump> {
        let index = self.integer(index).ok_or(Jump::End(End::Lost))?;
        self.lists[list.index()].last_store = index;
        if self.counts {
            let (old, new) = (
                self.lists[list.index()].get(index),
                &self.cells[value.index()],
            );
            self.changes += u64::from(!old.is_some_and(|old| self.is_same(old, new)));
            let list = &mut self.lists[list.index()];
            list.stored.insert(index, new.clone());
            list.has_inexact_bits |= self.has_inexact_bits[value.index()];
        }
        Ok(())
    }

    /// Decides an unknown condition, as this run's way has it.
    fn guessed(&mut self, condition: Var) -> Option<i128> {
        self.changes += 1;
        let way = self
            .way
            .filter(|_| self.guesses < MOST_GUESSES && self.counts)?;
        let truth = i128::from(way >> self.guesses & 1);
        self.guesses += 1;
        self.cells[condition.index()] = Cell::Int(truth);
        Some(truth)
    }

    /// Goes on after a statement whose path is unknown, knowing nothing of what it assigns.
    fn pass_over(&mut self, stmt: &'a Stmt) -> Result<(), Jump> {
        let stmt = std::slice::from_ref(stmt);
        if !accumulation::is_self_contained(stmt) {
            return Err(Jump::End(End::Lost));
        }
        ir::visit(stmt, &mut |inner| {
            self.work += 1;
            if let Stmt::Assign(var, _) = inner {
                self.cells[var.index()] = Cell::Unknown;
            }
        });
        Ok(())
    }

    fn integer(&self, var: Var) -> Option<i128> {
        match self.cells[var.index()] {
            Cell::Int(value) => Some(value),
            _ => None,
        }
    }

    #[inline]
    fn evaluate(&mut self, var: Var, expr: &Expr) -> Result<Cell<A::Float>, End> {
        let ty = self.program.function.type_of(var);
        let (cells, arithmetic) = (&self.cells, &mut self.arithmetic);
        let cell = |var: &Var| &cells[var.index()];
        let (turn, counts) = (self.turn, self.counts);
        let at = |site: &SiteId, operands| At {
            site: *site,
            result: var,
            operands,
            turn,
            counts,
        };
        let float = |value: Option<A::Float>| value.map(Cell::Float).ok_or(End::Unsure);
        match (expr, ty) {
            (Expr::Float { op, args, site }, Type::Float(format)) => {
                let operand = |index: usize| cell(&args[index.min(args.len() - 1)]);
                let (Cell::Float(a), Cell::Float(b), Cell::Float(c)) =
                    (operand(0), operand(1), operand(2))
                else {
                    return Ok(Cell::Unknown);
                };
                float(arithmetic.apply(*op, &[a, b, c][..args.len()], format, at(site, args)))
            }
            (Expr::Constant(constant), Type::Float(format)) => {
                float(arithmetic.constant(constant, var, format))
            }
            (Expr::Table { entries, index }, Type::Float(format))
                if let Cell::Int(index) = cell(index) =>
            {
                let entry = usize::try_from(*index).ok().and_then(|it| entries.get(it));
                float(arithmetic.constant(entry.ok_or(End::Rejected)?, var, format))
            }
            (Expr::Int(value), _) => Ok(Cell::Int(*value)),
            (Expr::Copy(from), _) => Ok(cell(from).clone()),
            (Expr::Not(from), _) => Ok(match (cell(from), ty.integers()) {
                (Cell::Int(value), Some(ty)) => Cell::Int(ty.wrap(!value)),
                _ => Cell::Unknown,
            }),
            (Expr::Integer(op, left, right), _) => match (cell(left), cell(right), ty.integers()) {
                (Cell::Int(a), Cell::Int(b), Some(ty)) => op
                    .apply(*a, *b, ty)
                    .map(Cell::Int)
                    .ok_or(End::Panicked(None)),
                (_, Cell::Int(0), _) if matches!(op, IntOp::Div | IntOp::Rem) => {
                    Err(End::Panicked(None))
                }
                _ => Ok(Cell::Unknown),
            },
            (
                Expr::Compare {
                    op,
                    left,
                    right,
                    site,
                },
                _,
            ) => {
                let operands = [*left, *right];
                let order = match (cell(left), cell(right)) {
                    (Cell::Int(a), Cell::Int(b)) => {
                        self.last_gap = a.wrapping_sub(*b) as i64 as f64;
                        Some(a.cmp(b))
                    }
                    (Cell::Float(a), Cell::Float(b)) => {
                        self.last_gap = arithmetic.gap(a, b);
                        arithmetic
                            .compare(*op, [a, b], at(site, &operands))
                            .ok_or(End::Unsure)?
                    }
                    _ => return Ok(Cell::Unknown),
                };
                self.orders[var.index()] = order;
                Ok(Cell::Int(op.holds(order).into()))
            }
            (Expr::Convert { from, site }, _) => match (cell(from), ty, ty.integers()) {
                (Cell::Int(value), Type::Float(format), _) => {
                    float(arithmetic.of_integer(*value, var, format))
                }
                (Cell::Int(value), _, Some(ty)) => Ok(Cell::Int(ty.wrap(*value))),
                (Cell::Float(value), _, Some(ty)) => {
                    let whole =
                        arithmetic.truncate(value, ty, at(site, std::slice::from_ref(from)));
                    whole.map(Cell::Int).ok_or(End::Unsure)
                }
                _ => Ok(Cell::Unknown),
            },
            (Expr::Load { list, index }, _) if let Cell::Int(index) = cell(index) => Ok(self.lists
                [list.index()]
            .get(*index)
            .cloned()
            .unwrap_or(Cell::Unknown)),
            _ => Ok(Cell::Unknown),
        }
    }
}
