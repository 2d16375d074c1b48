//! Machine integers, held in an `i128`. A `u128` does not fit: front ends make it unknown.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct IntType {
    pub signed: bool,
    pub bits: u8,
}

impl IntType {
    pub const USIZE: Self = Self {
        signed: false,
        bits: 64,
    };
    /// How a bool takes part in integer operations.
    pub const BOOL: Self = Self {
        signed: false,
        bits: 1,
    };

    pub fn min(self) -> i128 {
        if self.signed { -self.max() - 1 } else { 0 }
    }

    pub fn max(self) -> i128 {
        i128::MAX >> (127 + u32::from(self.signed)).saturating_sub(self.bits.into())
    }

    /// Rust's `as` from a float: it saturates, and takes NaN to zero.
    pub fn saturate(self, x: f64) -> i128 {
        (x as i128).clamp(self.min(), self.max())
    }

    /// Keeps the low bits, as `as` does.
    pub fn wrap(self, value: i128) -> i128 {
        let spare = 128 - u32::from(self.bits);
        let high = value << spare;
        if self.signed {
            high >> spare
        } else {
            (high as u128 >> spare) as i128
        }
    }
}

/// `Add`, `Sub` and `Mul` panic on overflow in a debug build and wrap in a release build: a
/// witness avoids both, and a proof covers both.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum IntOp {
    Add,
    Sub,
    Mul,
    WrappingAdd,
    WrappingSub,
    WrappingMul,
    Div,
    Rem,
    And,
    Or,
    Xor,
    Shl,
    Shr,
    Min,
    Max,
}

impl IntOp {
    /// Whether a debug build panics on some operands.
    pub fn may_panic(self) -> bool {
        use IntOp::*;
        matches!(self, Add | Sub | Mul | Div | Rem | Shl | Shr)
    }

    /// The result, or `None` where a debug build panics.
    pub fn apply(self, a: i128, b: i128, ty: IntType) -> Option<i128> {
        let shift = || u32::try_from(b).ok().filter(|by| *by < ty.bits.into());
        let result = match self {
            Self::Add => a.checked_add(b)?,
            Self::Sub => a.checked_sub(b)?,
            Self::Mul => a.checked_mul(b)?,
            Self::WrappingAdd => ty.wrap(a.wrapping_add(b)),
            Self::WrappingSub => ty.wrap(a.wrapping_sub(b)),
            Self::WrappingMul => ty.wrap(a.wrapping_mul(b)),
            Self::Div => a.checked_div(b)?,
            Self::Rem => Self::Div.apply(a, b, ty).map(|_| a % b)?,
            Self::And => a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
            Self::Shl => ty.wrap(a << shift()?),
            Self::Shr => a >> shift()?,
            Self::Min => a.min(b),
            Self::Max => a.max(b),
        };
        (ty.min()..=ty.max()).contains(&result).then_some(result)
    }
}
