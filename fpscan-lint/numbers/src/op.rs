//! The names of the operations on floats. `functions.rs` says what each one computes.

use std::cmp::Ordering;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Op {
    Add,
    Sub,
    Mul,
    Div,
    /// `a * b + c`, rounded once.
    Fma,
    Neg,
    Abs,
    /// Rounds to the result's format.
    Cast,
    /// The smaller operand; a NaN is ignored.
    Min,
    Max,
    CopySign,
    Floor,
    Ceil,
    Trunc,
    /// To the nearest integer, ties away from zero.
    Round,
    RoundEven,
    /// Rust's `%` and C's `fmod`.
    Rem,
    /// IEEE 754's `remainder`.
    Remainder,
    Sqrt,
    Cbrt,
    Hypot,
    Pow,
    Exp,
    Exp2,
    ExpM1,
    Ln,
    Log2,
    Log10,
    Ln1p,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    /// The operands are `y`, then `x`.
    Atan2,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
    Erf,
    Erfc,
    Gamma,
    LnGamma,
}

impl Op {
    pub fn is_sum(self) -> bool {
        matches!(self, Self::Add | Self::Sub)
    }

    /// Whether it jumps as its operands move, as a branch does.
    pub fn is_step(self) -> bool {
        use Op::*;
        matches!(
            self,
            Floor | Ceil | Trunc | Round | RoundEven | Rem | Remainder
        )
    }

    pub fn arity(self) -> usize {
        use Op::*;
        match self {
            Fma => 3,
            Add | Sub | Mul | Div | Min | Max | CopySign | Rem | Remainder | Hypot | Pow
            | Atan2 => 2,
            _ => 1,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Lt,
    Le,
    Gt,
    Ge,
    Eq,
    Ne,
}

impl Comparison {
    /// Whether it holds of operands in that order; `None` where one is NaN.
    pub fn holds(self, order: Option<Ordering>) -> bool {
        order.map_or(self == Self::Ne, |order| match self {
            Self::Lt => order.is_lt(),
            Self::Le => order.is_le(),
            Self::Gt => order.is_gt(),
            Self::Ge => order.is_ge(),
            Self::Eq => order.is_eq(),
            Self::Ne => order.is_ne(),
        })
    }

    /// Its opposite, where no operand is NaN.
    pub fn negated(self) -> Self {
        match self {
            Self::Lt => Self::Ge,
            Self::Le => Self::Gt,
            Self::Gt => Self::Le,
            Self::Ge => Self::Lt,
            Self::Eq => Self::Ne,
            Self::Ne => Self::Eq,
        }
    }
}

/// The first two operands. A lone one stands for both.
#[inline]
pub fn first_two<T>(args: &[T]) -> (&T, &T) {
    (&args[0], args.get(1).unwrap_or(&args[0]))
}
