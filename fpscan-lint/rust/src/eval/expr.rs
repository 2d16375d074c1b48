//! Expressions that give one value.

use std::rc::Rc;

use fpscan_ir::{Comparison, IntOp, IntType, Op, Type};

use fpscan_ir::Stmt;
use fpscan_ir::outline::watch_path;

use super::{Evaluator, Watched};
use crate::machine::{Diverged, FloatConstant, Flow, Root, Step, TAG, Value};
use crate::types::{Head, Lang, Mutability, Ty};
use crate::typing::tree::{Check, ExprId, ExprKind, Operator};

/// The type in which the numbers of an enum's variants are held.
const DISCRIMINANT: IntType = IntType {
    signed: true,
    bits: 128,
};

impl Evaluator<'_> {
    pub(super) fn expr(&mut self, id: ExprId) -> Flow {
        let is_here = |it: &&Watched| it.body == std::ptr::from_ref(self.body()).addr();
        let Some(&node) = self
            .watched
            .as_deref()
            .filter(is_here)
            .and_then(|it| it.nodes.get(&id))
        else {
            return self.unwatched(id);
        };
        let value = self.unwatched(id)?;
        let number = match value {
            Value::Pointer(_) => self.machine.load(&value)?,
            _ => value.clone(),
        };
        if let Some(ty) = number.scalar_type() {
            let (path, value) = (watch_path(node), self.machine.var(&number, ty));
            self.machine.push(Stmt::Output { path, value });
        }
        Ok(value)
    }

    fn unwatched(&mut self, id: ExprId) -> Flow {
        self.machine.spend(1)?;
        self.at(id);
        match &self.body()[id].kind {
            ExprKind::Local(local) => self.take_local(*local),
            kind if kind.is_place() => {
                let place = self.place(id)?;
                self.at(id);
                self.machine.take(&place)
            }
            ExprKind::Int(value) => Ok(self.integer_literal(*value, self.type_of(id))),
            ExprKind::Float(real, known) => Ok(match self.body()[id].ty.scalar() {
                Some(Type::Float(format)) => Value::Float(
                    known
                        .get_or_init(|| FloatConstant::new(real.clone(), format))
                        .clone(),
                ),
                _ => self.untyped_literal(),
            }),
            ExprKind::Text(_) => Ok(self.machine.unknown_value("a text")),
            ExprKind::Item => Ok(Value::record(self.type_of(id), Vec::new())),
            ExprKind::Constant(item) => self.constant(self.item_of(id, *item)),
            ExprKind::ConstParam(param) => Ok(match self.item_of(id, *param).as_const() {
                Some(value) => self.integer_literal(value, self.type_of(id)),
                None => self
                    .machine
                    .unknown_value("a constant parameter that is not known"),
            }),
            ExprKind::Borrow(mutability, place) => Ok(self
                .place(*place)?
                .with_mutability(*mutability == Mutability::Mutable)),
            ExprKind::Unsize(inner) => {
                let pointer = self.expr(*inner)?;
                Ok(self.unsize(pointer, self.type_of(*inner), self.type_of(id)))
            }
            ExprKind::Cast(inner) => self.cast(id, *inner),
            ExprKind::Negate(inner) | ExprKind::Not(inner) => self.unary(id, *inner),
            ExprKind::Binary(operator, left, right) => {
                let operands = [self.expr(*left)?, self.expr(*right)?];
                self.at(id);
                Ok(self.operate(*operator, operands, self.type_of(*left)))
            }
            ExprKind::Assign(operator, place, value) => self.assign(id, *operator, *place, *value),
            ExprKind::Elements(parts)
                if parts.is_empty() && self.body()[id].ty.head() == Head::Tuple =>
            {
                Ok(Value::unit())
            }
            ExprKind::Elements(parts) => {
                let parts = self.each(parts)?;
                Ok(self.record(id, parts))
            }
            ExprKind::Repeat(element) => {
                let element = self.expr(*element)?;
                self.at(id);
                Ok(self.machine.repeated(self.type_of(id), element))
            }
            ExprKind::Struct {
                variant,
                fields,
                base,
            } => self.struct_value(id, *variant as usize, fields, *base),
            ExprKind::Closure(at) => self.closure_value(id, *at as usize),
            ExprKind::Formatted(parts) => {
                self.each(parts)?;
                self.at(id);
                Ok(self.machine.unknown_value("a text"))
            }
            ExprKind::Panic => Err(self.panic()),
            ExprKind::Break(..) | ExprKind::Continue(_) | ExprKind::Return(_) => {
                self.jump(id);
                Err(Diverged)
            }
            ExprKind::Advice(condition) => self.advise(*condition),
            ExprKind::Unknown {
                what,
                operands,
                may_jump,
                check,
            } => {
                let operands = self.each(operands)?;
                self.at(id);
                let result = self
                    .machine
                    .unknown_code(Rc::new(self.machine.reason(&**what)), &operands);
                if check
                    .is_some_and(|it| matches!(it, Check::Unwrap) || self.machine.was_shown_floats)
                {
                    self.machine.may_reject(&result);
                }
                if *may_jump {
                    self.maybe_jump(&result)?;
                }
                Ok(result)
            }
            _ => self.joined(|this, out| this.ways(id, out)),
        }
    }

    /// The values of operands. If one jumps away, those before it are dropped.
    pub(super) fn each(&mut self, all: &[ExprId]) -> Flow<Vec<Value>> {
        let (mut values, mut held) = (Vec::with_capacity(all.len()), Vec::new());
        for (at, id) in all.iter().enumerate() {
            let value = self.expr(*id)?;
            let may_jump = |it: &ExprId| !matches!(self.body()[*it].kind, ExprKind::Local(_));
            if all[at + 1..].iter().any(may_jump) && self.machine.contents(&value).drop {
                held.push(self.temporary(value.clone()));
            }
            values.push(value);
        }
        for place in held {
            self.machine.store(&place, Value::Uninit)?;
        }
        Ok(values)
    }

    fn untyped_literal(&self) -> Value {
        self.machine
            .unknown_value("a literal whose type was not inferred")
    }

    fn integer_literal(&self, value: i128, ty: Ty) -> Value {
        let int = ty.scalar().and_then(Type::integers);
        int.map_or_else(
            || self.untyped_literal(),
            |ty| Value::Int(ty.wrap(value), ty),
        )
    }

    fn record(&mut self, id: ExprId, parts: Vec<Value>) -> Value {
        let record = Value::record(self.type_of(id), parts);
        if !self.type_of(id).is_unknown() {
            return record;
        }
        self.at(id);
        self.machine.escape(&record);
        self.machine.unknown_value("a value of a very large type")
    }

    fn unary(&mut self, id: ExprId, inner: ExprId) -> Flow {
        let value = self.expr(inner)?;
        self.at(id);
        let is_negation = matches!(self.body()[id].kind, ExprKind::Negate(_));
        Ok(match self.type_of(id).scalar() {
            Some(Type::Float(format)) => self.machine.float(Op::Neg, &[value], format),
            Some(Type::Int(ty)) if is_negation => {
                self.machine
                    .integer(IntOp::Sub, &Value::Int(0, ty), &value, ty)
            }
            Some(ty) => self
                .machine
                .not(&value, ty.integers().unwrap_or(IntType::BOOL)),
            None => self.machine.not_understood(&value),
        })
    }

    /// An operator on scalars, the left one of type `ty`.
    pub(super) fn operate(
        &mut self,
        operator: Operator,
        [left, right]: [Value; 2],
        ty: Ty,
    ) -> Value {
        use Operator::*;
        let (float, integer) = match operator {
            Compare(op) if let Some(ty) = ty.scalar() => {
                return self.machine.compare(op, &left, &right, ty);
            }
            Compare(op) if ty.pointee().is_some() => {
                return self.compare_pointers(op, &left, &right);
            }
            Add => (Some(Op::Add), IntOp::Add),
            Sub => (Some(Op::Sub), IntOp::Sub),
            Mul => (Some(Op::Mul), IntOp::Mul),
            Div => (Some(Op::Div), IntOp::Div),
            Rem => (Some(Op::Rem), IntOp::Rem),
            BitAnd | Compare(_) => (None, IntOp::And),
            BitOr => (None, IntOp::Or),
            BitXor => (None, IntOp::Xor),
            Shl => (None, IntOp::Shl),
            Shr => (None, IntOp::Shr),
        };
        match (ty.scalar(), float) {
            (Some(Type::Float(format)), Some(op)) => self.machine.float(op, &[left, right], format),
            (Some(ty), _) if let Some(ty) = ty.integers() => {
                self.machine.integer(integer, &left, &right, ty)
            }
            _ => self
                .machine
                .unknown_code(self.machine.reason_of(&left), &[]),
        }
    }

    fn compare_pointers(&mut self, op: Comparison, left: &Value, right: &Value) -> Value {
        match self.machine.positions(left, right) {
            Some([a, b]) => self.machine.compare(op, &a, &b, Type::Int(IntType::USIZE)),
            None => self.machine.unknown_value("a comparison of addresses"),
        }
    }

    fn assign(
        &mut self,
        id: ExprId,
        operator: Option<Operator>,
        target: ExprId,
        value: ExprId,
    ) -> Flow {
        let mut value = self.expr(value)?;
        let place = self.place(target)?;
        self.at(id);
        if let Some(operator) = operator {
            let old = self.machine.load(&place)?;
            value = self.operate(operator, [old, value], self.type_of(target));
        } else if self.db.contents(self.type_of(target)).drop {
            self.drop_place(&place)?;
        }
        self.machine.store(&place, value)?;
        Ok(Value::unit())
    }

    fn cast(&mut self, id: ExprId, inner: ExprId) -> Flow {
        let value = self.expr(inner)?;
        self.at(id);
        let (from, to) = (self.type_of(inner), self.type_of(id));
        Ok(
            match (from.scalar(), to.scalar(), from.pointee().zip(to.pointee())) {
                (Some(from), Some(to), _) => self.machine.convert(&value, from, to),
                (_, Some(to), _) if self.machine.enum_of(from).is_some() => {
                    let number = self.discriminant(&Value::frozen(value), from)?;
                    self.machine.convert(&number, Type::Int(DISCRIMINANT), to)
                }
                (.., Some((from, pointee))) if !pointee.has_unknown() => {
                    let pointer = self.machine.cast_pointer(value, Some(from), pointee);
                    if to.head() == Head::Ptr(Mutability::Mutable) {
                        pointer.with_mutability(true)
                    } else {
                        pointer
                    }
                }
                _ if value.as_int() == Some(0) && to.pointee().is_some() => {
                    Value::pointer(Root::Null, false)
                }
                _ => {
                    self.machine.escape(&value.clone().with_mutability(true));
                    match value {
                        Value::Unknown(_) => value,
                        _ => self.machine.unknown_value(format!(
                            "a cast from `{}` to `{}`",
                            self.db.show(from),
                            self.db.show(to)
                        )),
                    }
                }
            },
        )
    }

    /// The number of the variant that the enum at a place is.
    pub(super) fn discriminant(&mut self, place: &Value, ty: Ty) -> Flow {
        let Some((id, _)) = self.machine.enum_of(ty) else {
            return Ok(Value::Int(0, DISCRIMINANT));
        };
        let (db, tag) = (self.db, self.machine.load(&place.clone().field(0))?);
        let numbers = db.answers.constants.discriminants.answer(
            id,
            || None,
            || {
                let (def, mut next) = (db.def(id), 0);
                let each = def.variants().iter().map(|variant| {
                    let own = match &variant.discriminant {
                        Some(value) => crate::types::Lowering::new(db, id)
                            .constant(value)
                            .as_const()?,
                        None => next,
                    };
                    next = own.checked_add(1)?;
                    Some(own)
                });
                each.collect()
            },
        );
        let Some(numbers) = numbers else {
            return Ok(self.machine.unknown_value("the number of a variant"));
        };
        if numbers.iter().zip(0..).all(|(number, at)| *number == at) {
            return Ok(self
                .machine
                .convert(&tag, Type::Int(TAG), Type::Int(DISCRIMINANT)));
        }
        self.machine.cases(&tag, numbers.len(), &mut |_, at| {
            Ok(Value::Int(numbers[at], DISCRIMINANT))
        })
    }

    /// A pointer of type `from`, as one to a slice or to a `dyn`.
    pub fn unsize(&mut self, value: Value, from: Ty, to: Ty) -> Value {
        let (inner, target) = (from.arg(0), to.arg(0));
        match (&value, target.head()) {
            // A box keeps the type of what it holds.
            _ if from.is_lang(self.db, Lang::Box) => value,
            (Value::Record(shared), _) if let [pointer] = &shared.parts[..] => {
                let [from, pointee] =
                    [inner, target].map(|it| Ty::reference(Mutability::Shared, it));
                Value::record(to, vec![self.unsize(pointer.clone(), from, pointee)])
            }
            (_, Head::Slice) => self.as_slice(value, inner),
            _ if inner.head() == Head::Dyn => value,
            _ => value.map_pointer(&mut |pointer| pointer.erased = Some(inner)),
        }
    }

    /// The array of type `ty` at a place, as a slice.
    pub(super) fn as_slice(&mut self, place: Value, ty: Ty) -> Value {
        let len = self.array_len(ty);
        place.then(Step::Index(Value::size(0))).with_len(&len)
    }

    pub(super) fn array_len(&self, ty: Ty) -> Value {
        let known = ty
            .arg(1)
            .as_const()
            .map(|len| Value::Int(len, IntType::USIZE));
        known.unwrap_or_else(|| self.machine.unknown_value("the length of an array"))
    }

    fn struct_value(
        &mut self,
        id: ExprId,
        variant: usize,
        fields: &[(u32, ExprId)],
        base: Option<ExprId>,
    ) -> Flow {
        let ty = self.type_of(id);
        let Head::Adt(def) = ty.head() else {
            return Ok(self.record(id, Vec::new()));
        };
        let mut parts = vec![None; self.db.def(def).variants()[variant].fields.len()];
        let values = self.each(&Vec::from_iter(fields.iter().map(|it| it.1)))?;
        for ((at, _), value) in fields.iter().zip(values) {
            parts[*at as usize] = Some(value);
        }
        let base = base.map(|it| self.place(it)).transpose()?;
        self.at(id);
        if self
            .db
            .def(def)
            .as_adt()
            .is_some_and(|it| it.kind == crate::items::AdtKind::Union)
            && let [(at, _)] = fields
        {
            let (mut union, member) = (self.machine.filled(ty, &|_| Value::Uninit)?, *at as usize);
            let size = self.db.size_of(self.db.parts(ty, 0)[member]);
            self.machine.write_bytes(
                &mut union,
                0,
                &parts[member].take().unwrap_or_default(),
                size,
            );
            return Ok(union);
        }
        let parts = parts
            .into_iter()
            .enumerate()
            .map(|(at, given)| match (given, &base) {
                (None, Some(base)) => self.machine.take(&base.clone().field(at)),
                (given, _) => Ok(given.unwrap_or_default()),
            });
        let parts = parts.collect::<Flow<_>>()?;
        Ok(self.machine.variant(ty, variant, parts))
    }

    /// Where a configured-out assertion fails, the run may or may not go on: no witness does that,
    /// and a proof covers it.
    fn advise(&mut self, condition: ExprId) -> Flow {
        if !self.heeds_advice {
            return Ok(Value::unit());
        }
        let (mut holds, mut fails) = (Vec::new(), Vec::new());
        let (start, gaps) = (self.machine.checkpoint(), self.machine.graph.gap_count());
        self.muted(|this| this.condition(condition, &mut holds, &mut fails));
        if self.machine.graph.gap_count() != gaps {
            self.machine.roll_back(&start);
            return Ok(Value::unit());
        }
        if self.machine.join(fails).is_ok() {
            let goes_on = self.machine.assign(Type::Bool, fpscan_ir::Expr::Unknown);
            let ended = self.machine.assume(&goes_on).map(|()| Value::Uninit);
            self.emit(ended, &mut holds);
        }
        self.machine.join(holds).map(|_| Value::unit())
    }
}
