//! What a call stands for. It is found by running the callee, and never guessed from its name.

use foldhash::HashMap;
use fpscan_ir::{Constant, Expr, Op, Stmt, Type, Var};

use super::Outliner;
use crate::eval::{CONSTANT_BUDGET, Evaluator};
use crate::machine::{Flow, Value};
use crate::types::{Head, Mutability, Target, Ty};
use crate::typing::tree::{Body, Callee, ExprId, ExprKind};

/// A callee with more operations than this is an algorithm, and no other name for a formula.
const MOST_OPERATIONS: usize = 4;
/// How many getters may stand behind one another.
const MOST_GETTERS: usize = 4;
/// The methods of the library that only read, and cost next to nothing.
const LIBRARY_GETTERS: [&str; 3] = ["len", "clone", "into"];

/// A formula in the arguments of a call.
#[derive(Clone)]
pub(super) enum Expression {
    Operand(usize),
    Constant(Constant),
    Apply(Op, Vec<Self>),
}

impl Expression {
    /// The operation, if it is one on the arguments in their order.
    pub fn as_operation(&self) -> Option<Op> {
        let is_own = |(at, it): (usize, &Self)| matches!(it, Self::Operand(own) if *own == at);
        match self {
            Self::Apply(op, parts) if parts.iter().enumerate().all(is_own) => Some(*op),
            _ => None,
        }
    }

    fn operations(&self) -> usize {
        match self {
            Self::Apply(_, parts) => 1 + parts.iter().map(Self::operations).sum::<usize>(),
            _ => 0,
        }
    }

    fn reads(&self, operand: usize) -> bool {
        match self {
            Self::Operand(own) => *own == operand,
            Self::Constant(_) => false,
            Self::Apply(_, parts) => parts.iter().any(|it| it.reads(operand)),
        }
    }

    /// An operation, with arithmetic on constants done on paper.
    fn folded(op: Op, parts: Vec<Self>) -> Self {
        use Constant::{Multiple, Rational};
        let value = match &parts[..] {
            [Self::Constant(a)] if op == Op::Cast => a.clone(),
            [Self::Constant(a), Self::Constant(Rational(b))] => match (op, a) {
                (Op::Add, Rational(a)) => Rational(a + b),
                (Op::Mul, Rational(a)) => Rational(a * b),
                (Op::Div, Rational(a)) if !b.is_zero() => Rational(a / b),
                (Op::Div, Multiple(a, of)) if !b.is_zero() => Multiple(a / b, *of),
                _ => return Self::Apply(op, parts),
            },
            _ => return Self::Apply(op, parts),
        };
        Self::Constant(value)
    }
}

/// The floats of a result as formulas in `operands`, if all that was run is arithmetic.
fn formulas(mut evaluator: Evaluator, operands: &[Var], result: Flow) -> Option<Vec<Expression>> {
    let result = result.ok()?;
    evaluator.machine.finish();
    let mut known: HashMap<_, _> = operands
        .iter()
        .enumerate()
        .map(|(at, it)| (*it, Expression::Operand(at)))
        .collect();
    for stmt in evaluator.machine.graph.take_statements() {
        let Stmt::Assign(var, expr) = stmt else {
            return None;
        };
        let value = match expr {
            Expr::Constant(value) => Expression::Constant(value),
            Expr::Copy(from) => known.get(&from)?.clone(),
            Expr::Float { op, args, .. } => Expression::folded(
                op,
                args.iter()
                    .map(|it| known.get(it).cloned())
                    .collect::<Option<_>>()?,
            ),
            _ => return None,
        };
        if value.operations() > MOST_OPERATIONS || matches!(value, Expression::Apply(Op::Cast, _)) {
            return None;
        }
        known.insert(var, value);
    }
    let formula = |value: &Value| match value {
        Value::Float(it) => Some(Expression::Constant(it.real.clone())),
        Value::Var(var, Type::Float(_)) => known.get(var).cloned(),
        _ => None,
    };
    match result.as_record() {
        Some(tuple) if tuple.ty.head() == Head::Tuple => tuple.parts.iter().map(formula).collect(),
        _ => Some(vec![formula(&result)?]),
    }
}

impl<'a> Outliner<'a> {
    fn evaluator(&self) -> Evaluator<'a> {
        Evaluator::new(self.db, self.outline.span, CONSTANT_BUDGET)
    }

    /// The formula of each float that a call on floats gives.
    pub(super) fn stands_for(&self, item: Ty, args: &[ExprId]) -> Option<Vec<Expression>> {
        let (mut evaluator, mut operands, mut values) = (self.evaluator(), Vec::new(), Vec::new());
        for ty in args.iter().map(|it| self.body[*it].ty) {
            let float = Type::Float(self.format(ty)?);
            let value = Value::Var(
                *operands.push_mut(evaluator.machine.graph.var(float)),
                float,
            );
            values.push(match self.concrete(ty).head() {
                Head::Ref(Mutability::Mutable) => return None,
                Head::Ref(Mutability::Shared) => Value::frozen(value),
                _ => value,
            });
        }
        let result = evaluator.call(self.concrete(item), values);
        let found = formulas(evaluator, &operands, result)?;
        (0..args.len())
            .all(|at| found.iter().any(|it| it.reads(at)))
            .then_some(found)
    }

    fn closed_value(&self, id: ExprId) -> Option<(Evaluator<'a>, Flow)> {
        let is_closed = |it: &ExprKind| {
            use ExprKind::*;
            matches!(
                it,
                Int(_)
                    | Float(..)
                    | Text(_)
                    | Constant(_)
                    | Cast(_)
                    | Negate(_)
                    | Binary(..)
                    | Call {
                        callee: Callee::Item(_),
                        ..
                    }
                    | Borrow(..)
                    | Deref(_)
            )
        };
        if self.any_inside(id, &|it| !is_closed(it)) {
            return None;
        }
        let mut evaluator = self.evaluator();
        let value = evaluator.run_part(self.body, self.instance, id);
        Some((evaluator, value))
    }

    /// The value of a float expression that reads no variable.
    pub(super) fn constant(&self, id: ExprId) -> Option<Constant> {
        let (evaluator, value) = self.closed_value(id)?;
        match formulas(evaluator, &[], value)?.pop()? {
            Expression::Constant(value) => Some(value),
            _ => None,
        }
    }

    pub(super) fn whole_number(&self, id: ExprId) -> Option<i32> {
        self.closed_value(id)?.1.ok()?.as_int()?.try_into().ok()
    }

    /// Whether an expression or a part of it passes a test. Control flow is not looked into.
    pub(super) fn any_inside(&self, id: ExprId, test: &dyn Fn(&ExprKind) -> bool) -> bool {
        let kind = &self.body[id].kind;
        test(kind) || parts(kind).into_iter().any(|it| self.any_inside(it, test))
    }

    /// Whether an expression has no effect and costs next to nothing.
    pub(super) fn is_repeatable(&self, id: ExprId) -> bool {
        self.constant(id).is_some() || self.only_reads(self.body, self.instance, id, MOST_GETTERS)
    }

    fn only_reads(&self, body: &Body, instance: Ty, id: ExprId, depth: usize) -> bool {
        use ExprKind::*;
        let is_plain = match &body[id].kind {
            Deref(pointer) => !matches!(body[*pointer].ty.head(), Head::Ptr(_)),
            Binary(..) => body[id].ty.is_integer(),
            Block { stmts, .. } => stmts.is_empty(),
            Call {
                callee: Callee::Item(item),
                args,
            } => {
                let is_kept = |it: &ExprId| depth < MOST_GETTERS || self.is_copy(body[*it].ty);
                args.iter().all(is_kept)
                    && self.is_getter(self.db.concrete(*item, instance.args()), depth)
            }
            kind => matches!(
                kind,
                Int(_)
                    | Float(..)
                    | Constant(_)
                    | ConstParam(_)
                    | Local(_)
                    | Field(..)
                    | Index(..)
                    | Cast(_)
                    | Unsize(_)
                    | Negate(_)
                    | Elements(_)
                    | Borrow(Mutability::Shared, _)
                    | Overloaded {
                        mutability: Mutability::Shared,
                        ..
                    }
            ),
        };
        is_plain
            && parts(&body[id].kind)
                .into_iter()
                .all(|it| self.only_reads(body, instance, it, depth))
    }

    fn is_getter(&self, item: Ty, depth: usize) -> bool {
        let (Target::Item(instance), Some(depth)) = (self.db.target(item), depth.checked_sub(1))
        else {
            return false;
        };
        match instance.head() {
            Head::Fn(def) if self.db.is_library(def) => {
                LIBRARY_GETTERS.contains(&self.db.def(def).name.text())
            }
            Head::Fn(def) => self
                .db
                .body(def)
                .is_ok_and(|it| self.only_reads(it, instance, it.value, depth)),
            _ => false,
        }
    }
}

/// The operands of an expression that has no control flow.
pub(super) fn parts(kind: &ExprKind) -> Vec<ExprId> {
    use ExprKind::*;
    match kind {
        Temporary(_, only)
        | Field(only, _)
        | Deref(only)
        | Borrow(_, only)
        | Unsize(only)
        | Cast(only)
        | Negate(only)
        | Block {
            tail: Some(only), ..
        } => vec![*only],
        Index(a, b) | Binary(_, a, b) => vec![*a, *b],
        Overloaded { base, index, .. } => [*base].into_iter().chain(*index).collect(),
        Call { args: all, .. } | Elements(all) => all.clone(),
        Struct { fields, .. } => fields.iter().map(|it| it.1).collect(),
        _ => Vec::new(),
    }
}
