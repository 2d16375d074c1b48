//! Turns arithmetic into nodes.

use fpscan_ir::outline::{
    Access, Float, Formula, Meaning, NodeId, Read, Source, Spelling, Word, Written, spells_a_number,
};
use fpscan_ir::{Constant, Format, Op, Type};

use super::Outliner;
use super::callee::Expression;
use super::flow::{Reader, Usage};
use crate::types::{Head, Mutability, Ty};
use crate::typing::tree::{Callee, ExprId, ExprKind, LocalId, Operator, Pat};

/// What an expression computes from its operands.
enum Arithmetic {
    Formula(Expression, Vec<ExprId>),
    /// `powi`, with an exponent that is not known.
    Power(ExprId, ExprId),
}

pub(super) fn operation(operator: Operator) -> Option<Op> {
    Some(match operator {
        Operator::Add => Op::Add,
        Operator::Sub => Op::Sub,
        Operator::Mul => Op::Mul,
        Operator::Div => Op::Div,
        Operator::Rem => Op::Rem,
        _ => return None,
    })
}

impl Outliner<'_> {
    /// The format of a float, or of the float behind one reference.
    pub(super) fn format(&self, ty: Ty) -> Option<Format> {
        let ty = self.concrete(ty);
        match ty
            .pointee()
            .filter(|_| matches!(ty.head(), Head::Ref(_)))
            .unwrap_or(ty)
            .scalar()?
        {
            Type::Float(format) => Some(format),
            _ => None,
        }
    }

    pub(super) fn access(&self, ty: Ty) -> Access {
        match self.concrete(ty).head() {
            Head::Ref(Mutability::Shared) => Access::Shared,
            Head::Ref(Mutability::Mutable) => Access::Mutable,
            _ => Access::Value,
        }
    }

    /// The outline's entry for a float type. What it offers is filled in at the end.
    pub(super) fn float(&mut self, ty: Ty) -> usize {
        let ty = ty.peeled();
        self.floats
            .iter()
            .position(|it| *it == ty)
            .unwrap_or_else(|| {
                self.floats.push(ty);
                self.outline.floats.push(Float {
                    format: self.format(ty).unwrap_or(Format::BINARY64),
                    is_fixed: false,
                    is_primitive: ty.is_float(),
                    is_copy: self.is_copy(ty),
                    name: None,
                    literal: None,
                    spellings: Default::default(),
                });
                self.floats.len() - 1
            })
    }

    pub(super) fn is_float(&self, id: ExprId) -> bool {
        self.written(id).is_some() && self.format(self.body[id].ty).is_some()
    }

    pub(super) fn is_arithmetic(&self, id: ExprId) -> bool {
        let has_operands = |it: Arithmetic| {
            !matches!(
                it,
                Arithmetic::Formula(Expression::Constant(_) | Expression::Operand(_), _)
            )
        };
        self.arithmetic(id).is_some_and(has_operands)
    }

    fn arithmetic(&self, id: ExprId) -> Option<Arithmetic> {
        if !self.is_float(id) || self.access(self.body[id].ty) != Access::Value {
            return None;
        }
        let format = self.format(self.body[id].ty);
        let is_operand =
            |it: &ExprId| self.is_float(*it) && self.format(self.body[*it].ty) == format;
        let plain = |op, operands: &[ExprId]| {
            let each = (0..operands.len()).map(Expression::Operand).collect();
            let formula = Arithmetic::Formula(Expression::Apply(op, each), operands.into());
            operands.iter().all(is_operand).then_some(formula)
        };
        match &self.body[id].kind {
            ExprKind::Binary(op, left, right) => plain(operation(*op)?, &[*left, *right]),
            ExprKind::Negate(only) => plain(Op::Neg, &[*only]),
            ExprKind::Call {
                callee: Callee::Operator(op, _),
                args,
            } => plain(operation(*op)?, args),
            _ if let Some(value) = self.number(id) => {
                Some(Arithmetic::Formula(Expression::Constant(value), Vec::new()))
            }
            _ => match self.called(id)? {
                (def, _, &[base, count])
                    if self.db.def(def).name == "powi" && is_operand(&base) =>
                {
                    let Some(count) = self.whole_number(count) else {
                        return self.written(count).map(|_| Arithmetic::Power(base, count));
                    };
                    let operands = vec![
                        Expression::Operand(0),
                        Expression::Constant(f64::from(count).into()),
                    ];
                    Some(Arithmetic::Formula(
                        Expression::Apply(Op::Pow, operands),
                        vec![base],
                    ))
                }
                (_, item, args) if args.iter().all(is_operand) => {
                    let [only] = <[_; 1]>::try_from(self.stands_for(item, args)?).ok()?;
                    Some(Arithmetic::Formula(only, args.into()))
                }
                _ => None,
            },
        }
    }

    /// The value of an expression that is a number. A named one is not, since it may be tuned later.
    fn number(&self, id: ExprId) -> Option<Constant> {
        let value = self.constant(id)?;
        let is_named = self.any_inside(id, &|it| {
            matches!(it, ExprKind::Constant(item) if matches!(item.head(), Head::Fn(def) if !spells_a_number(self.db.def(def).name.text())))
        });
        match value {
            Constant::Rational(_) if !is_named => Some(value),
            Constant::Multiple(..) => Some(value),
            _ => None,
        }
    }

    /// Adds a float expression as a formula of its own, and gives its index.
    pub(super) fn formula(&mut self, id: ExprId) -> usize {
        let statement = self.statement.clone();
        let root = self.operand(id);
        self.outline.formulas.push(Formula { root, statement });
        self.outline.formulas.len() - 1
    }

    /// The formula that a `let` gives each of its names: one float, or the two of `sin_cos`.
    pub(super) fn definitions(
        &mut self,
        pat: &Pat,
        value: ExprId,
    ) -> Option<Vec<(LocalId, usize)>> {
        if let Some(local) = pat.as_binding() {
            let is_value =
                self.is_float(value) && self.access(self.body[value].ty) == Access::Value;
            return is_value.then(|| vec![(local, self.formula(value))]);
        }
        let (Pat::Fields(None, fields), (_, item, args @ &[only])) = (pat, self.called(value)?)
        else {
            return None;
        };
        let parts = self
            .stands_for(item, args)
            .filter(|it| it.len() > 1 && self.is_float(only))?;
        let (statement, float) = (self.statement.clone(), self.float(self.body[only].ty));
        let operands = [self.operand(only)];
        let mut found = Vec::new();
        for (at, local) in fields
            .iter()
            .filter_map(|(at, it)| Some((*at, it.as_binding()?)))
        {
            let (root, statement) = (
                self.instantiate(parts.get(at as usize)?, &operands, float),
                statement.clone(),
            );
            found.push((local, self.outline.formulas.len()));
            self.outline.formulas.push(Formula { root, statement });
        }
        Some(found)
    }

    fn instantiate(
        &mut self,
        expression: &Expression,
        operands: &[NodeId],
        float: usize,
    ) -> NodeId {
        let meaning = match expression {
            Expression::Operand(at) => return operands[*at],
            Expression::Constant(value) => Meaning::Constant(value.clone()),
            Expression::Apply(op, parts) => Meaning::Apply(
                *op,
                parts
                    .iter()
                    .map(|it| self.instantiate(it, operands, float))
                    .collect(),
            ),
        };
        self.outline.add(meaning, float, None)
    }

    /// The node of a float expression, which is written in the function.
    fn operand(&mut self, id: ExprId) -> NodeId {
        let node = self.unwatched(id, Usage::Value);
        if self.outline.nodes[node]
            .as_read()
            .is_some_and(|it| it.source.is_none())
        {
            self.watched.retain(|_, it| *it != node);
            self.watched.insert(id, node);
        }
        self.flow.position = self
            .flow
            .position
            .max(self.written(id).map_or(0, |it| it.outer.end));
        node
    }

    fn unwatched(&mut self, id: ExprId, usage: Usage) -> NodeId {
        let float = self.float(self.body[id].ty);
        let node = match (&self.body[id].kind, self.arithmetic(id)) {
            (_, Some(Arithmetic::Formula(expression, operands))) => {
                self.note_spelling(id, &expression, float);
                let operands = Vec::from_iter(operands.into_iter().map(|it| self.operand(it)));
                self.instantiate(&expression, &operands, float)
            }
            (_, Some(Arithmetic::Power(base, count))) => {
                let operands = vec![
                    self.operand(base),
                    self.read(count, Usage::Value, float, Some((count, true))),
                ];
                self.outline
                    .add(Meaning::Apply(Op::Pow, operands), float, None)
            }
            (ExprKind::Borrow(Mutability::Shared, inner), _) if self.is_float(*inner) => {
                self.unwatched(*inner, Usage::Borrowed)
            }
            (ExprKind::Deref(inner), _) if self.is_float(*inner) => {
                self.unwatched(*inner, Usage::Borrowed)
            }
            (ExprKind::Temporary(_, inner), _) if self.is_float(*inner) => {
                self.unwatched(*inner, Usage::Value)
            }
            (
                ExprKind::Block {
                    label: None,
                    stmts,
                    tail: Some(inner),
                },
                _,
            ) if stmts.is_empty() && self.is_float(*inner) => self.unwatched(*inner, Usage::Value),
            (ExprKind::Cast(inner), _)
                if self.written(*inner).is_some() && self.is_wider(*inner, id) =>
            {
                self.read(id, usage, float, Some((*inner, false)))
            }
            _ => self.read(id, usage, float, None),
        };
        let written = self.written(id);
        let own = &mut self.outline.nodes[node].written;
        // A step that rustc adds has the extent of its operand, and says nothing of how that binds.
        let binds = own
            .as_ref()
            .filter(|it| Some(&it.range) == written.as_ref().map(|it| &it.range))
            .map(|it| it.binds);
        *own = written.map(|it| Written {
            binds: binds.unwrap_or(it.binds),
            ..it
        });
        node
    }

    /// Whether a cast may round its operand.
    fn is_wider(&self, operand: ExprId, cast: ExprId) -> bool {
        let from = self.body[operand].ty;
        from.is_integer()
            || (from.is_float()
                && self.format(from) == Some(Format::BINARY64)
                && self.format(self.body[cast].ty) == Some(Format::BINARY32))
    }

    /// `source` is the number that it is converted from, and whether that is a count.
    fn read(
        &mut self,
        id: ExprId,
        usage: Usage,
        float: usize,
        source: Option<(ExprId, bool)>,
    ) -> NodeId {
        let (first, expr) = (self.flow.reads.len(), &self.body[id]);
        let text = self
            .written(id)
            .expect("only what is written is an operand");
        match expr.kind.is_place() {
            true => self.use_place(id, usage),
            false => self.look_inside(id),
        }
        let local = match expr.kind {
            ExprKind::Local(local) => self.flow.locals[local.0 as usize].map(|it| it.0),
            _ => None,
        };
        let is_repeatable = self.is_repeatable(id);
        // What may panic is not moved before a test that may guard it.
        let may_panic = self.any_inside(id, &|it| {
            matches!(
                it,
                ExprKind::Index(..) | ExprKind::Overloaded { .. } | ExprKind::Binary(..)
            )
        });
        let start = match &self.statement {
            _ if is_repeatable && !may_panic => self.outline.span.range().start,
            Some(statement) => statement.start,
            None => text.outer.start,
        };
        let at = text.range.start;
        let read = Read {
            text,
            access: local.map_or(self.access(expr.ty), |it| self.outline.locals[it].access),
            valid: start..self.outline.span.range().end,
            local,
            is_repeatable,
            is_moved: usage == Usage::Value
                && !self.outline.floats[float].is_copy
                && self.access(expr.ty) == Access::Value,
            source: source.and_then(|(it, is_count)| {
                Some(Source {
                    text: self.written(it)?,
                    is_count,
                })
            }),
        };
        let node = self.outline.add(Meaning::Read(read), float, None);
        self.watched.extend(source.map(|it| (it.0, node)));
        self.flow
            .readers
            .push((Reader::Node(node), first..self.flow.reads.len(), at));
        node
    }

    /// Keeps how the author writes an operation, as `S::sqrt(x)` or as `x.sqrt()`.
    fn note_spelling(&mut self, id: ExprId, expression: &Expression, float: usize) -> Option<()> {
        let (op, (def, _, args)) = (expression.as_operation()?, self.called(id)?);
        let (call, first) = (self.written(id)?.range, self.written(*args.first()?)?.outer);
        let before = self.text(&(call.start..first.start));
        let spelling = match before.trim_end().strip_suffix('(') {
            Some(path) => Spelling::Function(path.trim_end().into()),
            None if before.is_empty() => Spelling::Method(self.db.def(def).name.to_string()),
            None => return None,
        };
        let spelling = if op == Op::Neg {
            Spelling::Operator
        } else {
            spelling
        };
        self.outline.floats[float]
            .spellings
            .entry(Word::Op(op))
            .or_insert(spelling);
        Some(())
    }
}
