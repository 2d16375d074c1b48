//! Scalar variables: their inferred types, their constant values, and operations on them.

use fpscan_ir::{
    Comparison, Constant, Expr, Format, IntOp, IntType, Op, Role, Site, SiteId, Span, Stmt, Type,
    Var,
};

use super::Lowerer;
use super::value::{Ty, Value};

/// What is known of a variable's type.
#[derive(Clone, Copy, PartialEq)]
pub enum Class {
    Known(Type),
    SomeFloat,
    SomeInt,
}

pub const I32: IntType = IntType {
    signed: true,
    bits: 32,
};
pub const USIZE: Class = Class::Known(Type::Int(IntType::USIZE));
pub const BOOL: Class = Class::Known(Type::Bool);
/// The type of an enum's tag, which is the index of its variant.
pub const TAG: Type = Type::Int(IntType {
    signed: false,
    bits: 32,
});

impl Class {
    pub fn is_float(self) -> bool {
        matches!(self, Self::SomeFloat | Self::Known(Type::Float(_)))
    }

    /// The class of a type that is in both.
    pub fn meet(self, other: Self) -> Option<Self> {
        match (self, other) {
            (Self::SomeFloat, Self::Known(Type::Float(_)))
            | (Self::SomeInt, Self::Known(Type::Int(_))) => Some(other),
            (Self::Known(Type::Float(_)), Self::SomeFloat)
            | (Self::Known(Type::Int(_)), Self::SomeInt) => Some(self),
            _ => (self == other).then_some(self),
        }
    }

    /// The type that rustc falls back on.
    pub fn settled(self) -> Type {
        match self {
            Self::Known(ty) => ty,
            Self::SomeFloat => Type::Float(Format::BINARY64),
            Self::SomeInt => Type::Int(I32),
        }
    }
}

struct Facts {
    /// A variable of the same type. The class and the doubt are those at the end of this chain.
    link: Var,
    class: Class,
    /// Unknown code has seen it, and may have decided its type.
    is_doubtful: bool,
    is_mutable: bool,
    is_written: bool,
    constant: Option<i128>,
}

#[derive(Default)]
pub struct Vars(Vec<Facts>);

impl Vars {
    fn root(&self, mut var: Var) -> usize {
        while self.0[var.index()].link != var {
            var = self.0[var.index()].link;
        }
        var.index()
    }

    pub fn class(&self, var: Var) -> Class {
        self.0[self.root(var)].class
    }

    /// Whether the variable can be of that class, which it then is.
    pub fn narrow(&mut self, var: Var, class: Class) -> bool {
        let root = self.root(var);
        let facts = &mut self.0[root];
        facts
            .class
            .meet(class)
            .map(|met| facts.class = met)
            .is_some()
    }

    /// Whether the two can have one type, which they then have.
    pub fn unify(&mut self, a: Var, b: Var) -> bool {
        let (a, b) = (self.root(a), self.root(b));
        let (old, new) = (a.min(b), a.max(b));
        let fits = self.narrow(Var(old as u32), self.0[new].class);
        if fits {
            self.0[new].link = Var(old as u32);
            self.0[old].is_doubtful |= self.0[new].is_doubtful;
        }
        fits
    }

    pub fn doubt(&mut self, var: Var) {
        let root = self.root(var);
        self.0[root].is_doubtful = true;
    }

    /// Whether rustc may give it another type than [`Class::settled`].
    pub fn is_guessed(&self, var: Var) -> bool {
        let facts = &self.0[self.root(var)];
        facts.is_doubtful && !matches!(facts.class, Class::Known(_))
    }

    pub fn constant(&self, var: Var) -> Option<i128> {
        self.0[var.index()].constant
    }

    pub fn is_mutable(&self, var: Var) -> bool {
        self.0[var.index()].is_mutable
    }

    pub fn make_mutable(&mut self, var: Var) {
        self.0[var.index()].is_mutable = true;
    }

    pub fn is_written(&self, var: Var) -> bool {
        self.0[var.index()].is_written
    }

    pub fn mark_written(&mut self, var: Var) {
        self.0[var.index()].is_written = true;
    }

    pub fn type_of(&self, var: Var) -> Ty {
        match self.class(var) {
            Class::Known(ty) => Ty::Scalar(ty),
            _ => Ty::Like(var),
        }
    }
}

impl Lowerer<'_, '_> {
    pub(super) fn var(&mut self, class: Class) -> Var {
        let link = self.builder.var(class.settled());
        self.vars.0.push(Facts {
            link,
            class,
            is_doubtful: false,
            is_mutable: false,
            is_written: false,
            constant: None,
        });
        link
    }

    pub(super) fn var_like(&mut self, other: Var) -> Var {
        let var = self.var(self.vars.class(other));
        self.vars.unify(var, other);
        var
    }

    /// Assigns to a variable that already has a value.
    pub(super) fn set(&mut self, var: Var, value: Expr) {
        self.vars.mark_written(var);
        self.builder.push(Stmt::Assign(var, value));
    }

    pub(super) fn emit(&mut self, class: Class, value: Expr) -> Var {
        let var = self.var(class);
        self.vars.0[var.index()].constant = match value {
            Expr::Int(constant) => Some(constant),
            _ => None,
        };
        self.builder.push(Stmt::Assign(var, value));
        var
    }

    pub(super) fn emit_like(&mut self, other: Var, value: Expr) -> Var {
        let var = self.emit(self.vars.class(other), value);
        self.vars.unify(var, other);
        var
    }

    pub(super) fn int(&mut self, class: Class, value: i128) -> Var {
        self.emit(class, Expr::Int(value))
    }

    pub(super) fn boolean(&mut self, value: bool) -> Value {
        Value::Scalar(self.int(BOOL, value.into()))
    }

    /// Zero, or `false`, of the type of `var`.
    pub(super) fn zero(&self, var: Var) -> Expr {
        if self.vars.class(var).is_float() {
            Expr::Constant(Constant::from(0.0))
        } else {
            Expr::Int(0)
        }
    }

    /// The site of the construct being lowered.
    pub(super) fn site(&mut self, role: Role, operands: &[Span]) -> SiteId {
        let role = if role == Role::Written {
            self.frame.role
        } else {
            role
        };
        let operands = operands
            .iter()
            .copied()
            .filter(|span| *span != self.here)
            .collect();
        let (mut callers, levels) = (self.frame.callers.clone(), self.frame.levels.clone());
        // What is written in a macro's arguments is not reached through its call.
        let is_around = |call: &mut Span| {
            call.file == self.here.file && call.start < self.here.start && self.here.end < call.end
        };
        while callers.pop_if(is_around).is_some() {}
        self.builder.site(Site {
            span: self.here,
            operands,
            callers,
            role,
            levels,
        })
    }

    /// An operation on floats of one type.
    pub(super) fn float(&mut self, op: Op, args: &[Var], role: Role, operands: &[Span]) -> Var {
        let site = self.site(role, operands);
        self.emit_like(
            args[0],
            Expr::Float {
                op,
                args: args.into(),
                site,
            },
        )
    }

    pub(super) fn integer(&mut self, op: IntOp, a: Var, b: Var) -> Var {
        use IntOp::{Shl, WrappingAdd, WrappingMul, WrappingSub};
        let ty = match self.vars.class(a) {
            Class::Known(ty) => ty.integers(),
            // Where these give a small result, it is the same in every type.
            _ if matches!(op, Shl | WrappingAdd | WrappingSub | WrappingMul) => None,
            _ => Some(IntType {
                signed: true,
                bits: 64,
            }),
        };
        let folded = (|| op.apply(self.vars.constant(a)?, self.vars.constant(b)?, ty?))();
        self.emit_like(a, folded.map_or(Expr::Integer(op, a, b), Expr::Int))
    }

    /// `a op b`, for a constant `b`.
    pub(super) fn integer_by(&mut self, op: IntOp, a: Var, b: i128) -> Var {
        let b = self.emit_like(a, Expr::Int(b));
        self.integer(op, a, b)
    }

    pub(super) fn not(&mut self, var: Var) -> Var {
        let folded = self.vars.constant(var).map(|value| Expr::Int(1 - value));
        self.emit(BOOL, folded.unwrap_or(Expr::Not(var)))
    }

    pub(super) fn compare(
        &mut self,
        op: Comparison,
        left: Var,
        right: Var,
        operands: &[Span],
    ) -> Var {
        if let (Some(a), Some(b)) = (self.vars.constant(left), self.vars.constant(right)) {
            return self.int(BOOL, op.holds(Some(a.cmp(&b))).into());
        }
        let role = if self.vars.class(left).is_float() {
            Role::Written
        } else {
            Role::Hidden
        };
        let site = self.site(role, operands);
        self.emit(
            BOOL,
            Expr::Compare {
                op,
                left,
                right,
                site,
            },
        )
    }

    pub(super) fn equals(&mut self, var: Var, constant: i128) -> Var {
        let constant = self.emit_like(var, Expr::Int(constant));
        self.compare(Comparison::Eq, var, constant, &[])
    }

    /// Rust's `as`.
    pub(super) fn convert(&mut self, from: Var, to: Type, operands: &[Span]) -> Var {
        let class = self.vars.class(from);
        let value = match (to, self.vars.constant(from)) {
            _ if class == Class::Known(to) => return from,
            (Type::Int(ty), Some(constant)) => Expr::Int(ty.wrap(constant)),
            (Type::Float(_), _) if class.is_float() => {
                let site = self.site(Role::Written, operands);
                Expr::Float {
                    op: Op::Cast,
                    args: [from][..].into(),
                    site,
                }
            }
            _ => {
                let has_float = class.is_float() || matches!(to, Type::Float(_));
                let role = if has_float {
                    Role::Written
                } else {
                    Role::Hidden
                };
                Expr::Convert {
                    from,
                    site: self.site(role, operands),
                }
            }
        };
        self.emit(Class::Known(to), value)
    }

    /// The variable that holds a value, or an unknown one if the value is not of that class.
    pub(super) fn scalar(&mut self, value: &Value, class: Class) -> Var {
        match self.dereferenced(value.clone()) {
            Value::Scalar(var) if self.vars.narrow(var, class) => var,
            other => {
                self.unknown_of("a value whose type was not inferred", &[other]);
                self.emit(class, Expr::Unknown)
            }
        }
    }

    pub(super) fn scalar_like(&mut self, value: &Value, other: Var) -> Var {
        let var = self.scalar(value, self.vars.class(other));
        self.vars.unify(var, other);
        if matches!(value, Value::Unknown(_)) {
            self.vars.doubt(var);
        }
        var
    }
}
