//! Operations on scalars. Those on integers are done at once where the operands are constants.
//! Those on floats are left to the engines, which need their rounding errors.

use fpscan_ir::{Comparison, Constant, Expr, Format, IntOp, IntType, Op, Role, Stmt, Type, Var};

use super::value::{FloatConstant, bits_of};
use super::{Machine, Value};

/// The statement language holds integers in an `i128`, so a `u128` must be seen to stay below that.
const U128: IntType = IntType {
    signed: false,
    bits: 128,
};

/// The unsigned integer that holds a float's bits.
pub(super) fn bits_type(format: Format) -> IntType {
    IntType {
        signed: false,
        bits: if format == Format::BINARY32 { 32 } else { 64 },
    }
}

fn as_type(ty: IntType) -> Type {
    if ty == IntType::BOOL {
        Type::Bool
    } else {
        Type::Int(ty)
    }
}

impl Machine<'_> {
    /// The variable that holds a scalar of that type.
    pub fn var(&mut self, value: &Value, ty: Type) -> Var {
        if let Value::Var(var, own) = value
            && *own == ty
        {
            return *var;
        }
        let var = self.graph.var(ty);
        self.set(var, value, ty);
        var
    }

    pub(super) fn set(&mut self, var: Var, value: &Value, ty: Type) {
        let expr = match value {
            Value::Unknown(reason) => return self.set_unknown(var, reason.clone(), false),
            _ if value.scalar_type() != Some(ty) => {
                let reason = self.reason("a value that is not understood");
                return self.set_unknown(var, reason.into(), false);
            }
            Value::Int(value, _) => Expr::Int(*value),
            Value::Var(from, _) => Expr::Copy(*from),
            // No real number stands for -0.0, nor for the payload of a NaN.
            Value::Float(it) if it.value == 0.0 && it.value.is_sign_negative() => {
                let zero = self.var(&Value::Float(it.negated()), ty);
                self.float_expr(Op::Neg, [zero].into_iter().collect(), Role::Hidden)
            }
            Value::Float(it) if it.value.is_nan() && it.bits != bits_of(f64::NAN, it.format) => {
                let bits = bits_type(it.format);
                Expr::Reinterpret(self.var(&Value::Int(it.bits.into(), bits), Type::Int(bits)))
            }
            Value::Float(it) => Expr::Constant(it.real.clone()),
            _ => Expr::Unknown,
        };
        self.push(Stmt::Assign(var, expr));
    }

    fn float_expr(&mut self, op: Op, args: smallvec::SmallVec<[Var; 3]>, role: Role) -> Expr {
        let site = self.site_with(role, args.len());
        Expr::Float { op, args, site }
    }

    pub fn float(&mut self, op: Op, args: &[Value], format: Format) -> Value {
        self.float_as(self.role(), op, args, format)
    }

    pub(super) fn float_as(&mut self, role: Role, op: Op, args: &[Value], format: Format) -> Value {
        match (op, args) {
            (Op::Neg, [Value::Float(it)]) => return Value::Float(it.negated()),
            (Op::Abs, [Value::Float(it)]) if it.value.is_sign_negative() => {
                return Value::Float(it.negated());
            }
            (Op::Abs, [it @ Value::Float(_)]) => return it.clone(),
            _ => {}
        }
        let ty = Type::Float(format);
        let args = args.iter().map(|arg| self.var(arg, ty)).collect();
        let value = self.float_expr(op, args, role);
        self.assign(ty, value)
    }

    /// `(a - b) * (c - d) - (e - f) * (g - h)` of eight `f64`s, rounded once.
    pub fn exact_cross(&mut self, numbers: &[Value]) -> Value {
        /// It holds every difference of `f64`s, and all but the most lopsided products of two.
        const WIDE: Format = Format::ieee(14, 4096);
        let mut apply = |op, args: &[Value], format| {
            let args = args
                .iter()
                .map(|it| {
                    self.var(
                        it,
                        it.scalar_type().unwrap_or(Type::Float(Format::BINARY64)),
                    )
                })
                .collect();
            let value = self.float_expr(op, args, Role::Hidden);
            self.assign(Type::Float(format), value)
        };
        let differences: Vec<_> = numbers
            .chunks(2)
            .map(|pair| apply(Op::Sub, pair, WIDE))
            .collect();
        let products: Vec<_> = differences
            .chunks(2)
            .map(|pair| apply(Op::Mul, pair, WIDE))
            .collect();
        apply(Op::Sub, &products, Format::BINARY64)
    }

    /// `a op b`, where `a` has that type. The right side of a shift has its own.
    pub fn integer(&mut self, op: IntOp, a: &Value, b: &Value, ty: IntType) -> Value {
        use IntOp::*;
        let is_wrapping = matches!(op, WrappingAdd | WrappingSub | WrappingMul | Shl);
        match (op, a.as_int(), b.as_int()) {
            (_, Some(a), Some(b))
                if let Some(result) = op.apply(a, b, ty).filter(|_| ty != U128 || !is_wrapping) =>
            {
                return Value::Int(result, ty);
            }
            (Add | Sub | WrappingAdd | WrappingSub | Or | Xor | Shl | Shr, _, Some(0))
            | (Mul | WrappingMul | Div, _, Some(1))
            | (Mul | WrappingMul | And, Some(0), _) => return a.clone(),
            (Add | WrappingAdd | Or | Xor, Some(0), _)
            | (Mul | WrappingMul, Some(1), _)
            | (Mul | WrappingMul | And, _, Some(0)) => {
                return b.clone();
            }
            _ => {}
        }
        let limit = (ty == U128).then(|| self.wide_limit(op, a, b));
        if limit == Some(None) {
            return self.unknown_value("a `u128` that may not fit in 127 bits");
        }
        let right = b
            .scalar_type()
            .filter(|_| matches!(op, Shl | Shr))
            .unwrap_or(as_type(ty));
        let (a, b) = (self.var(a, as_type(ty)), self.var(b, right));
        let result = self.assign(as_type(ty), Expr::Integer(op, a, b));
        self.limit(&result, limit.flatten());
        result
    }

    fn most(&self, value: &Value) -> i128 {
        match value {
            Value::Int(value, _) => *value,
            Value::Var(var, Type::Int(ty)) => {
                self.wide_limits.get(var).copied().unwrap_or(ty.max())
            }
            _ => i128::MAX,
        }
    }

    fn limit(&mut self, value: &Value, most: Option<i128>) {
        if let (Value::Var(var, _), Some(most)) = (value, most) {
            self.wide_limits.insert(*var, most);
        }
    }

    /// The most that an operation on `u128`s gives, if that fits.
    fn wide_limit(&self, op: IntOp, a: &Value, b: &Value) -> Option<i128> {
        let (ours, theirs) = (self.most(a), self.most(b));
        match op {
            IntOp::Add | IntOp::WrappingAdd => ours.checked_add(theirs),
            IntOp::Mul | IntOp::WrappingMul => ours.checked_mul(theirs),
            IntOp::Shl => ours.checked_mul(2i128.checked_pow(theirs.try_into().ok()?)?),
            IntOp::Shr => Some(ours >> b.as_int().unwrap_or(0).clamp(0, 127)),
            IntOp::Div => Some(ours / b.as_int().unwrap_or(1).max(1)),
            IntOp::Rem | IntOp::And | IntOp::Min => Some(ours.min(theirs)),
            IntOp::Or | IntOp::Xor | IntOp::Max => Some(ours.saturating_add(theirs)),
            IntOp::Sub | IntOp::WrappingSub => None,
        }
    }

    /// `a op b` on `usize`s.
    pub fn index_op(&mut self, op: IntOp, a: &Value, b: &Value) -> Value {
        self.integer(op, a, b, IntType::USIZE)
    }

    pub fn not(&mut self, value: &Value, ty: IntType) -> Value {
        match value.as_int() {
            _ if ty == U128 => self.unknown_value("a `u128` that may not fit in 127 bits"),
            Some(value) => Value::Int(ty.wrap(!value), ty),
            None => {
                let var = self.var(value, as_type(ty));
                self.assign(as_type(ty), Expr::Not(var))
            }
        }
    }

    pub fn compare(&mut self, op: Comparison, a: &Value, b: &Value, ty: Type) -> Value {
        let role = if let Type::Float(_) = ty {
            self.role()
        } else {
            Role::Hidden
        };
        match (a, b) {
            (Value::Int(a, _), Value::Int(b, _)) => return Value::bool(op.holds(Some(a.cmp(b)))),
            (Value::Var(a, _), Value::Var(b, _)) if a == b && ty.integers().is_some() => {
                return Value::bool(op.holds(Some(a.cmp(b))));
            }
            // Otherwise the real numbers might compare differently, which is a check.
            (Value::Float(a), Value::Float(b))
                if role != Role::Written || (a.is_exact && b.is_exact) =>
            {
                return Value::bool(op.holds(a.value.partial_cmp(&b.value)));
            }
            _ => {}
        }
        if matches!(a, Value::Unknown(_)) || matches!(b, Value::Unknown(_)) {
            self.lose_hope();
        }
        let (left, right) = (self.var(a, ty), self.var(b, ty));
        let site = self.site_with(role, 2);
        self.assign(
            Type::Bool,
            Expr::Compare {
                op,
                left,
                right,
                site,
            },
        )
    }

    pub fn is_below(&mut self, a: &Value, b: &Value) -> Value {
        self.compare(Comparison::Lt, a, b, Type::Int(IntType::USIZE))
    }

    /// Rust's `as`.
    pub fn convert(&mut self, value: &Value, from: Type, to: Type) -> Value {
        let is_signed =
            from.integers().is_none_or(|it| it.signed) && value.as_int().is_none_or(|it| it < 0);
        match (value, to) {
            _ if from == to => return value.clone(),
            (_, Type::Int(U128)) if is_signed => {
                return self.unknown_value("a `u128` that may not fit in 127 bits");
            }
            (Value::Int(value, _), Type::Int(ty)) => return Value::Int(ty.wrap(*value), ty),
            (Value::Int(value, _), Type::Float(format)) => {
                return Value::Float(FloatConstant::of_integer(*value, format));
            }
            (Value::Float(it), Type::Int(ty)) if it.is_exact => {
                return Value::Int(ty.saturate(it.value), ty);
            }
            (Value::Float(it), Type::Float(format)) => {
                // A literal that is cast is as good as a literal, where it comes to the same float.
                let direct = FloatConstant::new(it.real.clone(), format);
                let is_lost =
                    direct.value.is_infinite() != it.value.is_infinite() || direct.value == 0.0;
                if direct.value == format.round(it.value) && (!is_lost || it.bits == 0) {
                    return Value::Float(direct);
                }
            }
            _ => {}
        }
        let (var, most) = (
            self.var(value, from),
            (to == Type::Int(U128)).then(|| self.most(value)),
        );
        let expr = match (from, to) {
            (Type::Float(_), Type::Float(_)) => {
                self.float_expr(Op::Cast, [var].into_iter().collect(), self.role())
            }
            (Type::Float(_), _) | (_, Type::Float(_)) => Expr::Convert {
                from: var,
                site: self.site_with(self.role(), 1),
            },
            _ => Expr::Convert {
                from: var,
                site: self.site_with(Role::Hidden, 1),
            },
        };
        let result = self.assign(to, expr);
        self.limit(&result, most);
        result
    }

    /// The same bits as another scalar type of the same size.
    pub fn reinterpret(&mut self, value: &Value, from: Type, to: Type) -> Value {
        match (value, from, to) {
            (Value::Float(it), _, Type::Int(ty)) => Value::Int(ty.wrap(it.bits.into()), ty),
            (Value::Int(bits, _), _, Type::Float(format)) => Value::Float(
                FloatConstant::from_bits(bits_type(format).wrap(*bits) as u64, format),
            ),
            (_, Type::Float(_), Type::Int(_)) if let Some(bits) = self.bits_of_mask(value, to) => {
                bits
            }
            (_, Type::Float(_), Type::Int(_)) | (_, Type::Int(_), Type::Float(_)) => {
                let var = self.var(value, from);
                self.assign(to, Expr::Reinterpret(var))
            }
            (_, _, Type::Bool) => self.compare(
                Comparison::Ne,
                value,
                &Value::Int(0, from.integers().unwrap_or(U128)),
                from,
            ),
            _ => self.convert(value, from, to),
        }
    }

    /// Zero or `false`.
    pub fn zero(ty: Type) -> Value {
        match (ty, ty.integers()) {
            (Type::Float(format), _) => {
                Value::Float(FloatConstant::new(Constant::from(0.0), format))
            }
            (_, int) => Value::Int(0, int.unwrap_or(IntType::BOOL)),
        }
    }
}
