//! Real numbers alone, taking their own branches: the exact result, and preconditions.

use std::cmp::Ordering;
use std::collections::HashMap;

use dashu_int::IBig;
use fpscan_ir::{Comparison, Constant, IntType, Op, Var};
use fpscan_numbers::{Big, Format, Real};

use super::space::real_input;
use super::{Arithmetic, At, Stored};

pub struct Exact {
    pub precision: usize,
    irrationals: HashMap<Constant, Real>,
}

impl Exact {
    pub fn new(precision: usize) -> Self {
        Self {
            precision,
            irrationals: HashMap::new(),
        }
    }

    pub fn value_of(&mut self, constant: &Constant) -> Real {
        let compute = || Real::of(constant, self.precision);
        match constant {
            Constant::Multiple(..) => self
                .irrationals
                .entry(constant.clone())
                .or_insert_with(compute)
                .clone(),
            _ => compute(),
        }
    }

    pub fn after(&self, value: &Real, step: &Real, turns: f64) -> Real {
        let total = Real::apply(Op::Mul, &[step, &turns.into()], self.precision);
        Real::apply(Op::Add, &[value, &total], self.precision)
    }
}

pub fn of_integer(value: i128) -> Real {
    Big::new(IBig::from(value), 0).into()
}

/// Rust's `as` on a real number, if all of its enclosure gives one answer.
pub fn truncate(value: &Real, ty: IntType, precision: usize) -> Option<i128> {
    let whole = Real::apply(Op::Trunc, &[value], precision);
    let end = |x: Big| match x.ufp() {
        ..127 => i128::try_from(x.to_ratio().floor())
            .unwrap_or(0)
            .clamp(ty.min(), ty.max()),
        _ if x.is_negative() => ty.min(),
        _ => ty.max(),
    };
    match whole {
        Real::NonFinite(x) => Some(ty.saturate(x)),
        _ => whole
            .ends(precision)
            .map(|(lo, hi)| (end(lo), end(hi)))
            .and_then(|(lo, hi)| (lo == hi).then_some(lo)),
    }
}

impl Arithmetic for Exact {
    type Float = Real;

    fn input(&mut self, float: f64, error: f64) -> Real {
        real_input(float, error)
    }

    fn constant(&mut self, constant: &Constant, _: Var, _: Format) -> Option<Real> {
        Some(self.value_of(constant))
    }

    fn apply(&mut self, op: Op, args: &[&Real], _: Format, _: At) -> Option<Real> {
        Some(Real::apply(op, args, self.precision))
    }

    fn compare(&mut self, _: Comparison, [a, b]: [&Real; 2], at: At) -> Option<Option<Ordering>> {
        // `x != x` asks for NaN, and an enclosure cannot show that a value equals itself.
        if at.operands[0] == at.operands[1] && a.is_finite() {
            return Some(Some(Ordering::Equal));
        }
        a.compare(b, self.precision)
    }

    fn of_integer(&mut self, value: i128, _: Var, _: Format) -> Option<Real> {
        Some(of_integer(value))
    }

    fn truncate(&mut self, value: &Real, ty: IntType, _: At) -> Option<i128> {
        truncate(value, ty, self.precision)
    }

    fn stored(&self, value: &Real, format: Format) -> Option<Stored> {
        Stored::of_real(value, format)
    }

    fn rounded(&self, _: &Real) -> Option<f64> {
        None
    }

    fn leap(&self, value: &Real, step: &Real, turns: f64, _: f64) -> Real {
        self.after(value, step, turns)
    }
}
