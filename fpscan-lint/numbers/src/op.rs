//! The names and the classes of the operations on floats, and comparisons.

use std::cmp::Ordering;

use crate::Op;
use crate::entry::{Curve, Rule, RustName, Surface};

impl Op {
    fn find(is_wanted: impl Fn(Self) -> bool) -> Option<Self> {
        Self::ALL.iter().copied().find(|op| is_wanted(*op))
    }

    /// The operation of a float method: `ln_1p`, `mul_add`, `erf`.
    pub fn from_rust_name(name: &str) -> Option<Self> {
        Self::find(
            |op| matches!(op.entry().rust, RustName::Std(own) | RustName::Elsewhere(own) if own == name),
        )
    }

    /// The operation of a function of C or `libm`, by its name for a `double`: `log1p`, `fma`.
    pub fn from_c_name(name: &str) -> Option<Self> {
        Self::find(|op| op.entry().c == Some(name))
    }

    /// The operation of an FPCore name. `operands` only chooses between two of one name.
    pub fn from_fpcore_name(name: &str, operands: usize) -> Option<Self> {
        let is_named = |op: Self| op.fpcore_name() == name;
        Self::find(|op| is_named(op) && op.arity() == operands).or_else(|| Self::find(is_named))
    }

    /// Its name in C and in `libm`, for a `double`.
    pub fn c_name(self) -> Option<&'static str> {
        self.entry().c
    }

    pub fn fpcore_name(self) -> &'static str {
        self.entry().fpcore
    }

    /// Its method, if stable Rust has one.
    pub fn std_method(self) -> Option<&'static str> {
        match self.entry().rust {
            RustName::Std(name) => Some(name),
            RustName::Operator | RustName::Elsewhere(_) => None,
        }
    }

    #[inline]
    pub fn curve(self) -> Option<&'static Curve> {
        match &self.entry().rule {
            Rule::Curve(curve) => Some(curve),
            _ => None,
        }
    }

    #[inline]
    pub fn surface(self) -> Option<&'static Surface> {
        match &self.entry().rule {
            Rule::Surface(surface) => Some(surface),
            _ => None,
        }
    }

    pub fn is_sum(self) -> bool {
        matches!(self, Self::Add | Self::Sub)
    }

    /// Whether operands that are not tiny can give it a result too small for their format.
    #[doc(hidden)]
    pub fn can_underflow(self) -> bool {
        use Op::*;
        matches!(
            self,
            Mul | Div | Fma | Cast | Pow | Exp | Exp2 | Atan2 | Erfc | Gamma
        )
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
        match self.entry().rule {
            Rule::Basic(operands) => operands,
            Rule::Curve(_) => 1,
            Rule::Surface(_) => 2,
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
