//! The range analysis: an interval for the float side of each value, rounded outward.

use fpscan_ir::{Comparison, Constant, Input, IntOp, IntType, Kind, Op, Type};
use fpscan_numbers::{Format, Interval, add_up, pow2};

/// The values of a float, an integer or a bool.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    /// Holds every finite value, and is never empty.
    pub finite: Interval,
    /// Whether it may be infinite or NaN too.
    pub escapes: bool,
}

/// What the ranges cannot rule out at an operation whose operands are finite.
#[derive(Clone, Copy, Debug)]
pub struct Hazards {
    overflow: bool,
    pole: bool,
    invalid: bool,
}

impl Hazards {
    pub fn allow(self, kind: Kind) -> bool {
        match kind {
            Kind::Overflow => self.overflow,
            Kind::DivisionByZero => self.pole,
            Kind::Invalid => self.invalid,
            _ => true,
        }
    }
}

/// Whether an operand that is not finite always makes the result so.
pub fn is_strict(op: Op) -> bool {
    use Op::*;
    matches!(
        op,
        Add | Sub | Mul | Fma | Neg | Abs | Cast | Sqrt | Sin | Cos
    )
}

impl Range {
    fn of(finite: Interval) -> Self {
        Self {
            finite,
            escapes: false,
        }
    }

    pub fn any(ty: Type) -> Self {
        match ty {
            Type::Float(format) => Self::rounded(Interval::ALL, format),
            _ => Self::integers(Interval::ALL, ty),
        }
    }

    /// With `is_rounded`, the bounds are those of the real number that rounds to the input.
    pub fn input(input: &Input, ty: Type, is_rounded: bool) -> Self {
        let Type::Float(format) = ty else {
            let (low, high) = input.integers(ty.integers().unwrap_or(IntType::BOOL));
            return Self::of(enclosing(low).hull(enclosing(high)));
        };
        let (low, high) = input.floats(format);
        if !is_rounded && format.is_narrow() && low <= high {
            return Self::of(Interval::new(low, high));
        }
        let real = Interval::new(
            input
                .low
                .as_ref()
                .map_or(f64::NEG_INFINITY, |low| low.value.interval().lo),
            input
                .high
                .as_ref()
                .map_or(f64::INFINITY, |high| high.value.interval().hi),
        );
        Self::of(Self::rounded(real, format).finite)
    }

    pub fn constant(constant: &Constant, format: Format) -> Self {
        match constant.round(format) {
            fpscan_numbers::Number::Narrow(x) => Self::rounded(Interval::point(x), format),
            wide => Self::rounded(Interval::around(wide.to_f64()), format),
        }
    }

    pub fn integer(n: i128) -> Self {
        Self::of(enclosing(n))
    }

    /// Rounding is monotone, so the ends round to the ends.
    fn rounded(real: Interval, format: Format) -> Self {
        let real = if real.lo <= real.hi {
            real
        } else {
            Interval::ALL
        };
        let (lo, hi, max) = (format.round(real.lo), format.round(real.hi), format.max());
        // A wider format has finite values beyond `max`.
        let limit = if format.is_narrow() {
            max
        } else {
            f64::INFINITY
        };
        Self {
            finite: Interval::new(lo.clamp(-limit, max), hi.clamp(-max, limit)),
            escapes: !(lo.is_finite() && hi.is_finite()),
        }
    }

    /// `values`, or the whole type where they may wrap.
    fn integers(values: Interval, ty: Type) -> Self {
        let ty = ty.integers().unwrap_or(IntType::BOOL);
        let (least, most) = (enclosing(ty.min()), enclosing(ty.max()));
        let fits = Interval::new(least.hi, most.lo).covers(values);
        Self::of(if fits { values } else { least.hull(most) })
    }

    pub fn hull(self, other: Self) -> Self {
        Self {
            finite: self.finite.hull(other.finite),
            escapes: self.escapes || other.escapes,
        }
    }

    /// The one value that it has.
    pub fn point(self) -> Option<f64> {
        (self.finite.is_point() && !self.escapes).then_some(self.finite.lo)
    }

    pub fn truth(self) -> Option<bool> {
        self.point().map(|value| value != 0.0)
    }

    pub fn float(op: Op, args: &[Self], format: Format) -> (Self, Hazards) {
        let result = |args: &[Interval]| Self::rounded(computed(op, args, format), format);
        let finite: Vec<_> = args.iter().map(|arg| arg.finite).collect();
        let (mut range, troubles) = (result(&finite), op.troubles(&finite));
        // A logarithm is unbounded only at its pole: elsewhere it is below 2^20.
        let is_slow = matches!(op, Op::Ln | Op::Log2 | Op::Log10 | Op::Ln1p | Op::Atanh);
        let overflow = range.escapes && !(is_slow && format.emax > 20);
        if args.iter().any(|arg| arg.escapes) {
            if !is_strict(op) {
                let limits = |arg: &Self| {
                    if arg.escapes {
                        Interval::ALL
                    } else {
                        arg.finite
                    }
                };
                range = result(&args.iter().map(limits).collect::<Vec<_>>());
            }
            range.escapes = true;
        }
        range.escapes |= troubles.invalid || troubles.pole;
        (
            range,
            Hazards {
                overflow,
                pole: troubles.pole,
                invalid: troubles.invalid,
            },
        )
    }

    pub fn arithmetic(op: IntOp, a: Self, b: Self, ty: Type) -> Self {
        let exact = a.point().zip(b.point()).zip(ty.integers());
        if let Some(n) = exact.and_then(|((a, b), ty)| op.apply(a as i128, b as i128, ty)) {
            return Self::integer(n);
        }
        let operands = [a.finite, b.finite];
        let same = match op {
            IntOp::Add | IntOp::WrappingAdd => Op::Add,
            IntOp::Sub | IntOp::WrappingSub => Op::Sub,
            IntOp::Mul | IntOp::WrappingMul => Op::Mul,
            IntOp::Min => Op::Min,
            IntOp::Max => Op::Max,
            IntOp::And if ty == Type::Bool => Op::Min,
            IntOp::Or if ty == Type::Bool => Op::Max,
            _ => return Self::any(ty),
        };
        Self::integers(same.enclose(&operands), ty)
    }

    pub fn not(self, ty: Type) -> Self {
        match self.truth().filter(|_| ty == Type::Bool) {
            Some(truth) => Self::integer((!truth).into()),
            None => Self::any(ty),
        }
    }

    pub fn compare(op: Comparison, a: Self, b: Self) -> Self {
        use std::cmp::Ordering::*;
        if a.escapes || b.escapes {
            return Self::any(Type::Bool);
        }
        let (a, b) = (a.finite, b.finite);
        let orders = [
            (Less, a.lo < b.hi),
            (Equal, !a.meet(b).is_empty()),
            (Greater, a.hi > b.lo),
        ];
        let outcomes = orders.iter().filter(|(_, can)| *can);
        let outcomes = outcomes.map(|(order, _)| Self::integer(op.holds(Some(*order)).into()));
        outcomes.reduce(Self::hull).unwrap_or(Self::any(Type::Bool))
    }

    /// Rust's `as`, to or from an integer.
    pub fn convert(self, to: Type) -> Self {
        match to {
            Type::Float(format) => Self::rounded(self.finite, format),
            _ if self.escapes => Self::any(to),
            _ => Self::integers(Op::Trunc.enclose(&[self.finite]), to),
        }
    }
}

/// The result before its last rounding. A library function may miss by its allowance, but not
/// in sign.
fn computed(op: Op, args: &[Interval], format: Format) -> Interval {
    let real = op.enclose(args);
    let above = |x: f64| {
        let far = add_up(x, op.allowance() * pow2((format.ulp(x) + 1).max(-1074)));
        if x <= 0.0 { far.min(0.0) } else { far }
    };
    let above = |x: f64| {
        if op.allowance() > 0.0 && x.is_finite() {
            above(x)
        } else {
            x
        }
    };
    Interval::new(-above(-real.lo), above(real.hi))
}

fn enclosing(n: i128) -> Interval {
    if n.unsigned_abs() <= 1 << 53 {
        Interval::point(n as f64)
    } else {
        Interval::around(n as f64)
    }
}
