//! The smooth functions of one operand, each described once, for every analysis.

use std::f64::consts::{FRAC_2_SQRT_PI, LN_2, LN_10};

use super::Interval;
use super::big::{Answer, Context, Operand};
use crate::Op;

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Rising,
    Falling,
    /// Even, and rising with the magnitude.
    Valley,
    Sine,
    Cosine,
    Tangent,
    /// Falls to its least value at 1.46, then rises; poles from zero downward.
    Gamma,
}

pub struct Curve {
    pub shape: Shape,
    /// Where it is defined, or has a pole.
    pub domain: Interval,
    pub poles: &'static [f64],
    /// Holds its values, and those that a math library returns.
    pub image: Interval,
    /// The most by which a math library misses the real value, in ulps.
    pub allowance: f64,
    /// Holds the derivative over an interval.
    pub slope: fn(Interval) -> Interval,
    pub nearest: fn(f64) -> f64,
    /// What compiled Rust calls, where std has it.
    pub host: Option<(Single, Double)>,
    /// The value to any precision, where dashu has it.
    pub precise: Option<fn(Context, &Operand) -> Answer>,
}

type Single = fn(f32) -> f32;
type Double = fn(f64) -> f64;

const ONE: Interval = Interval::ONE;
const UNIT: Interval = Interval::new(-1.0, 1.0);
const FROM_ZERO: Interval = Interval::NON_NEGATIVE;
const FROM_ONE: Interval = Interval::new(1.0, f64::INFINITY);

/// What the entries below leave unsaid.
const PLAIN: Curve = Curve {
    shape: Shape::Rising,
    domain: Interval::ALL,
    poles: &[],
    image: Interval::ALL,
    allowance: 2.0,
    slope: |_| Interval::ALL,
    nearest: |x| x,
    host: None,
    precise: None,
};

fn at(op: Op, x: Interval) -> Interval {
    op.enclose(&[x])
}

fn bell(x: Interval) -> Interval {
    Interval::around(FRAC_2_SQRT_PI) * at(Op::Exp, -x.square())
}

/// A curve from its functions in pxfm, std and dashu, and the fields that are not plain.
macro_rules! curve {
    ($nearest:ident $(, $host:ident, $precise:ident)?; $($field:ident: $value:expr),*) => {
        &const { Curve {
            nearest: pxfm::$nearest,
            $(host: Some((f32::$host, f64::$host)), precise: Some(|c, x| c.$precise(x, None)),)?
            $($field: $value,)*
            ..PLAIN
        } }
    };
}

impl Op {
    #[rustfmt::skip]
    pub fn curve(self) -> Option<&'static Curve> {
        use Shape::*;
        Some(match self {
            Op::Sqrt => &Curve {
                nearest: f64::sqrt, host: Some((f32::sqrt, f64::sqrt)), precise: Some(|c, x| c.sqrt(x)),
                domain: FROM_ZERO, image: FROM_ZERO, allowance: 0.0,
                slope: |x| Interval::point(0.5) / x.sqrt(), ..PLAIN
            },
            Op::Cbrt => &Curve {
                nearest: pxfm::f_cbrt, host: Some((f32::cbrt, f64::cbrt)), precise: Some(|c, x| c.cbrt(x)),
                allowance: 4.0, slope: |x| ONE / (Interval::point(3.0) * at(Op::Cbrt, x).square()), ..PLAIN
            },
            Op::Exp => curve!(f_exp, exp, exp; image: FROM_ZERO, slope: |x| at(Op::Exp, x)),
            Op::Exp2 => &Curve {
                nearest: pxfm::f_exp2, host: Some((f32::exp2, f64::exp2)),
                precise: Some(|c, x| c.powf(&Operand::new(2.into(), 0), x, None)),
                image: FROM_ZERO, slope: |x| Interval::around(LN_2) * at(Op::Exp2, x), ..PLAIN
            },
            Op::ExpM1 => curve!(f_expm1, exp_m1, exp_m1;
                image: Interval::new(-1.0, f64::INFINITY), slope: |x| at(Op::Exp, x)),
            Op::Ln => curve!(f_log, ln, ln; domain: FROM_ZERO, poles: &[0.0], slope: |x| ONE / x),
            Op::Log2 => curve!(f_log2, log2, log2;
                domain: FROM_ZERO, poles: &[0.0], slope: |x| ONE / (Interval::around(LN_2) * x)),
            Op::Log10 => curve!(f_log10, log10, log10; allowance: 4.0,
                domain: FROM_ZERO, poles: &[0.0], slope: |x| ONE / (Interval::around(LN_10) * x)),
            Op::Ln1p => curve!(f_log1p, ln_1p, ln_1p;
                domain: Interval::new(-1.0, f64::INFINITY), poles: &[-1.0], slope: |x| ONE / (ONE + x)),
            Op::Sin => curve!(f_sin, sin, sin; shape: Sine, image: UNIT, slope: |x| at(Op::Cos, x)),
            Op::Cos => curve!(f_cos, cos, cos; shape: Cosine, image: UNIT, slope: |x| -at(Op::Sin, x)),
            Op::Tan => curve!(f_tan, tan, tan; shape: Tangent, slope: |x| ONE + at(Op::Tan, x).square()),
            Op::Asin => curve!(f_asin, asin, asin; domain: UNIT, slope: |x| ONE / (ONE - x.square()).sqrt()),
            Op::Acos => curve!(f_acos, acos, acos; shape: Falling,
                domain: UNIT, image: FROM_ZERO, slope: |x| -ONE / (ONE - x.square()).sqrt()),
            Op::Atan => curve!(f_atan, atan, atan; slope: |x| ONE / (ONE + x.square())),
            Op::Sinh => curve!(f_sinh, sinh, sinh; allowance: 4.0, slope: |x| at(Op::Cosh, x)),
            Op::Cosh => curve!(f_cosh, cosh, cosh;
                shape: Valley, allowance: 4.0, image: FROM_ONE, slope: |x| at(Op::Sinh, x)),
            Op::Tanh => curve!(f_tanh, tanh, tanh;
                allowance: 4.0, image: UNIT, slope: |x| ONE / at(Op::Cosh, x).square()),
            // std computes these three by formulas, which the Rust front end spells out.
            Op::Asinh => &Curve {
                nearest: pxfm::f_asinh, precise: Some(|c, x| c.asinh(x, None)),
                allowance: 4.0, slope: |x| ONE / (x.square() + ONE).sqrt(), ..PLAIN
            },
            Op::Acosh => &Curve {
                nearest: pxfm::f_acosh, precise: Some(|c, x| c.acosh(x, None)), domain: FROM_ONE,
                image: FROM_ZERO, allowance: 4.0, slope: |x| ONE / (x.square() - ONE).sqrt(), ..PLAIN
            },
            Op::Atanh => &Curve {
                nearest: pxfm::f_atanh, precise: Some(|c, x| c.atanh(x, None)), domain: UNIT,
                poles: &[-1.0, 1.0], allowance: 4.0, slope: |x| ONE / (ONE - x.square()), ..PLAIN
            },
            Op::Erf => curve!(f_erf; allowance: 4.0, image: UNIT, slope: bell),
            Op::Erfc => curve!(f_erfc;
                shape: Falling, allowance: 8.0, image: Interval::new(0.0, 2.0), slope: |x| -bell(x)),
            Op::Gamma => curve!(f_tgamma; shape: Gamma, allowance: 16.0),
            Op::LnGamma => curve!(f_lgamma; shape: Gamma, allowance: 16.0),
            _ => return None,
        })
    }
}
