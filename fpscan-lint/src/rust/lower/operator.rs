//! Unary and binary operators, built in or overloaded.

use fpscan_ir::{Comparison, Expr, IntOp, Op, Role, Span, Stmt, Var};
use syn::{BinOp, Expr as Syntax};

use super::scalar::{BOOL, Class};
use super::value::{Shape, Step, Ty, Value};
use super::{Flow, Lowerer, spans};

/// The operators of arithmetic: the method of their trait, and what they do to scalars.
const ARITHMETIC: [(&str, Option<Op>, IntOp); 10] = [
    ("add", Some(Op::Add), IntOp::Add),
    ("sub", Some(Op::Sub), IntOp::Sub),
    ("mul", Some(Op::Mul), IntOp::Mul),
    ("div", Some(Op::Div), IntOp::Div),
    ("rem", Some(Op::Rem), IntOp::Rem),
    ("bitand", None, IntOp::And),
    ("bitor", None, IntOp::Or),
    ("bitxor", None, IntOp::Xor),
    ("shl", None, IntOp::Shl),
    ("shr", None, IntOp::Shr),
];

pub const COMPARISONS: [(&str, Comparison); 6] = [
    ("lt", Comparison::Lt),
    ("le", Comparison::Le),
    ("gt", Comparison::Gt),
    ("ge", Comparison::Ge),
    ("eq", Comparison::Eq),
    ("ne", Comparison::Ne),
];

pub fn is_arithmetic(name: &str) -> bool {
    ARITHMETIC.iter().any(|(known, ..)| *known == name)
}

/// The method that an operator stands for; `None` for `&&` and `||`.
fn method_of(op: &BinOp) -> Option<&'static str> {
    Some(match op {
        BinOp::Add(_) => "add",
        BinOp::Sub(_) => "sub",
        BinOp::Mul(_) => "mul",
        BinOp::Div(_) => "div",
        BinOp::Rem(_) => "rem",
        BinOp::BitAnd(_) => "bitand",
        BinOp::BitOr(_) => "bitor",
        BinOp::BitXor(_) => "bitxor",
        BinOp::Shl(_) => "shl",
        BinOp::Shr(_) => "shr",
        BinOp::Lt(_) => "lt",
        BinOp::Le(_) => "le",
        BinOp::Gt(_) => "gt",
        BinOp::Ge(_) => "ge",
        BinOp::Eq(_) => "eq",
        BinOp::Ne(_) => "ne",
        BinOp::AddAssign(_) => "add_assign",
        BinOp::SubAssign(_) => "sub_assign",
        BinOp::MulAssign(_) => "mul_assign",
        BinOp::DivAssign(_) => "div_assign",
        BinOp::RemAssign(_) => "rem_assign",
        BinOp::BitAndAssign(_) => "bitand_assign",
        BinOp::BitOrAssign(_) => "bitor_assign",
        BinOp::BitXorAssign(_) => "bitxor_assign",
        BinOp::ShlAssign(_) => "shl_assign",
        BinOp::ShrAssign(_) => "shr_assign",
        _ => return None,
    })
}

/// The method of an operator that gives a value, and runs both its operands.
fn plain_method(op: &BinOp) -> Option<&'static str> {
    method_of(op).filter(|name| !name.ends_with("_assign"))
}

/// Whether an expression surely writes to nothing.
fn is_pure(expr: &Syntax) -> bool {
    match expr {
        Syntax::Lit(_) | Syntax::Path(_) => true,
        Syntax::Binary(e) => plain_method(&e.op).is_some() && is_pure(&e.left) && is_pure(&e.right),
        Syntax::Cast(e) => is_pure(&e.expr),
        Syntax::Field(e) => is_pure(&e.base),
        Syntax::Paren(e) => is_pure(&e.expr),
        Syntax::Unary(e) => is_pure(&e.expr),
        _ => false,
    }
}

impl Lowerer<'_, '_> {
    /// An operand. A scalar that is used at once is not copied, so that a comparison narrows the
    /// variable itself.
    fn operand(&mut self, expr: &Syntax, hint: &Ty, is_used_at_once: bool) -> Flow {
        let place = self.place(expr, hint, false)?;
        let place = self.followed(place);
        let is_scalar = self.form(&place).var().is_some();
        Ok(if is_used_at_once && is_scalar {
            self.peek(&place)
        } else {
            self.read(&place)
        })
    }

    pub(super) fn binary(&mut self, e: &syn::ExprBinary, hint: &Ty) -> Flow {
        let Some(name) = method_of(&e.op) else {
            let is_and = matches!(e.op, BinOp::And(_));
            let left = self.bool_expr(&e.left)?;
            return self.branch(left, |this, left| {
                if left == is_and {
                    this.bool_expr(&e.right).map(Value::Scalar)
                } else {
                    Ok(this.boolean(left))
                }
            });
        };
        if let Some(name) = name.strip_suffix("_assign") {
            return self.compound_assignment(e, name).map(|()| Value::UNIT);
        }
        // A sum of thousands of terms is that deep on its left, so walk that side in a loop.
        let mut chain = vec![(e, name)];
        while let Syntax::Binary(inner) = &*chain[chain.len() - 1].0.left
            && let Some(name) = plain_method(&inner.op)
        {
            chain.push((inner, name));
        }
        let innermost = chain[chain.len() - 1].0;
        let hint = if matches!(hint, Ty::Scalar(_)) && is_arithmetic(name) {
            hint
        } else {
            &Ty::Unknown
        };
        let mut left = self.operand(&innermost.left, hint, is_pure(&innermost.right))?;
        let (first, mut left_span) = (spans::first(&innermost.left), self.span(&innermost.left));
        for (e, name) in chain.into_iter().rev() {
            let hint = left.var().map_or(Ty::Unknown, |var| self.vars.type_of(var));
            let right = self.operand(&e.right, &hint, true)?;
            let operands = [left_span, self.span(&e.right)];
            left_span = (self.frame.locate)(first, spans::last(&e.right));
            self.here = left_span;
            left = match COMPARISONS.iter().find(|(known, _)| *known == name) {
                Some((_, op)) => self.comparison(*op, left, right, &operands)?,
                None => self.arithmetic(name, left, right, &operands)?,
            };
        }
        Ok(left)
    }

    /// Two operands as scalars of one type, if they can be.
    fn scalars(&mut self, left: &Value, right: &Value) -> Option<(Var, Var)> {
        match (left, right) {
            (Value::Scalar(a), Value::Scalar(b)) => self.vars.unify(*a, *b).then_some((*a, *b)),
            (Value::Scalar(a), Value::Unknown(_)) => Some((*a, self.scalar_like(right, *a))),
            (Value::Unknown(_), Value::Scalar(b)) => Some((self.scalar_like(left, *b), *b)),
            _ => None,
        }
    }

    pub(super) fn arithmetic(
        &mut self,
        name: &str,
        left: Value,
        right: Value,
        operands: &[Span],
    ) -> Flow {
        if let Some((_, float, int)) = ARITHMETIC.iter().find(|(known, ..)| *known == name) {
            if let (IntOp::Shl | IntOp::Shr, Some(a), Some(b)) = (int, left.var(), right.var()) {
                return Ok(Value::Scalar(self.integer(*int, a, b)));
            }
            match (self.scalars(&left, &right), float) {
                (Some((a, b)), _) if !self.vars.class(a).is_float() => {
                    return Ok(Value::Scalar(self.integer(*int, a, b)));
                }
                (Some((a, b)), Some(op)) => {
                    return Ok(Value::Scalar(self.float(
                        *op,
                        &[a, b],
                        Role::Written,
                        operands,
                    )));
                }
                _ => {}
            }
        }
        self.overloaded(name, vec![left, right])
    }

    fn overloaded(&mut self, name: &str, operands: Vec<Value>) -> Flow {
        let settled: Vec<_> = operands
            .iter()
            .map(|operand| self.stable(operand))
            .collect();
        match self.trait_call(name, &settled)? {
            Some(value) => Ok(value),
            None => {
                let cause = operands
                    .iter()
                    .find(|operand| matches!(operand, Value::Unknown(_)));
                let operands: Vec<_> = cause.into_iter().chain(&operands).cloned().collect();
                let ty = self.type_name(&self.type_of(&operands[0]));
                Ok(self.unknown_of(format!("the operator `{name}` of `{ty}`"), &operands))
            }
        }
    }

    /// An operand that inlined code may keep.
    fn stable(&mut self, value: &Value) -> Value {
        let place = self.temporary(value.clone());
        self.read(&place)
    }

    pub(super) fn comparison(
        &mut self,
        op: Comparison,
        left: Value,
        right: Value,
        operands: &[Span],
    ) -> Flow {
        let (left, right) = (self.dereferenced(left), self.dereferenced(right));
        if let Some((a, b)) = self.scalars(&left, &right) {
            return Ok(Value::Scalar(self.compare(op, a, b, operands)));
        }
        let pair = vec![left, right];
        if op == Comparison::Ne {
            let [left, right] = [0, 1].map(|at| pair[at].clone());
            let equal = self.comparison(Comparison::Eq, left, right, operands)?;
            let equal = self.scalar(&equal, BOOL);
            return Ok(Value::Scalar(self.not(equal)));
        }
        let is_derived = match (&pair[0], &pair[1]) {
            (Value::Group(shape, _, a), Value::Group(other, _, b))
                if shape == other && a.len() == b.len() =>
            {
                match shape {
                    Shape::Adt(adt) => adt.derives("PartialEq"),
                    shape => *shape != Shape::List,
                }
            }
            _ => false,
        };
        if op == Comparison::Eq && is_derived {
            return self.derived_equality(&pair[0], &pair[1]);
        }
        if let (Some(adt), [a], [b]) = (pair[0].adt(), pair[0].parts(), pair[1].parts())
            && op != Comparison::Eq
            && adt.derives("PartialOrd")
            && pair[1]
                .adt()
                .is_some_and(|other| std::rc::Rc::ptr_eq(adt, other))
        {
            return self.comparison(op, a.clone(), b.clone(), operands);
        }
        let name = COMPARISONS
            .iter()
            .find(|(_, known)| *known == op)
            .map_or("eq", |(name, _)| name);
        let result = self.overloaded(name, pair)?;
        Ok(Value::Scalar(self.scalar(&result, BOOL)))
    }

    fn derived_equality(&mut self, left: &Value, right: &Value) -> Flow {
        let is_enum = left.adt().is_some_and(|adt| adt.is_enum);
        self.passes(|this, fail| {
            for (at, (a, b)) in left.parts().iter().zip(right.parts()).enumerate() {
                if matches!(a, Value::Unset)
                    || matches!(b, Value::Unset)
                    || matches!(a, Value::Group(_, _, parts) if parts.is_empty())
                {
                    continue;
                }
                let applies = if is_enum && at > 0 {
                    let tag = this.scalar(&left.parts()[0], Class::SomeInt);
                    this.equals(tag, at as i128 - 1)
                } else {
                    this.int(BOOL, 1)
                };
                this.branch(applies, |this, applies| {
                    if applies {
                        let equal = this.comparison(Comparison::Eq, a.clone(), b.clone(), &[])?;
                        let equal = this.scalar(&equal, BOOL);
                        this.check(equal, true, fail)?;
                    }
                    Ok(Value::UNIT)
                })?;
            }
            Ok(())
        })
    }

    fn compound_assignment(&mut self, e: &syn::ExprBinary, name: &str) -> Flow<()> {
        let right = self.operand(&e.right, &Ty::Unknown, is_pure(&e.left))?;
        let place = self.place(&e.left, &Ty::Unknown, true)?;
        let place = self.followed(place);
        let operands = [self.span(&e.left), self.span(&e.right)];
        self.here = (self.frame.locate)(spans::first(&e.left), spans::last(&e.right));
        if matches!(self.form(&place), Value::Group(..)) {
            return self
                .overloaded(&format!("{name}_assign"), vec![Value::Mut(place), right])
                .map(drop);
        }
        let left = self.peek(&place);
        let is_own = place.is_mutable
            && !place
                .steps
                .iter()
                .any(|step| matches!(step, Step::Index(_)));
        let result = self.arithmetic(name, left.clone(), right, &operands)?;
        // `s = s + x` in one statement, which is the form in which accumulators are recognised.
        if let (true, Some(var), Some(Stmt::Assign(made, Expr::Float { .. } | Expr::Integer(..)))) =
            (is_own, left.var(), self.builder.function.body.last_mut())
            && result.var() == Some(*made)
            && self.vars.unify(var, *made)
        {
            *made = var;
            self.vars.mark_written(var);
            return Ok(());
        }
        self.assign_place(&place, result)
    }

    pub(super) fn unary(&mut self, e: &syn::ExprUnary, whole: &Syntax, hint: &Ty) -> Flow {
        let is_neg = matches!(e.op, syn::UnOp::Neg(_));
        if let (true, Syntax::Lit(literal)) = (is_neg, &*e.expr) {
            return self.literal(&literal.lit, true);
        }
        let value = self.operand(&e.expr, hint, true)?;
        self.here = self.span(whole);
        let operands = [self.span(&e.expr)];
        self.negation(if is_neg { "neg" } else { "not" }, value, &operands)
    }

    /// `neg` or `not`.
    pub(super) fn negation(&mut self, name: &str, value: Value, operands: &[Span]) -> Flow {
        let Value::Scalar(var) = value else {
            return self.overloaded(name, vec![value]);
        };
        Ok(Value::Scalar(match self.vars.class(var) {
            BOOL => self.not(var),
            class if class.is_float() => self.float(Op::Neg, &[var], Role::Written, operands),
            _ => {
                let zero = self.emit_like(var, Expr::Int(0));
                if name == "neg" {
                    self.integer(IntOp::Sub, zero, var)
                } else {
                    let ones = self.integer_by(IntOp::WrappingSub, zero, 1);
                    self.integer(IntOp::Xor, var, ones)
                }
            }
        }))
    }
}
