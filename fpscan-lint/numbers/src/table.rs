//! Every operation on floats, each described once, for the front ends, the engines and the repairs.

use std::f64::consts::{FRAC_2_SQRT_PI, LN_2, LN_10};

use crate::big::Operand;
use crate::entry::RustName::{Elsewhere, Operator, Std};
use crate::entry::{Curve, Entry, Rule, Shape, Surface, Troubles};
use crate::{Interval, surfaces};

const ONE: Interval = Interval::ONE;
const UNIT: Interval = Interval::new(-1.0, 1.0);
const FROM_ZERO: Interval = Interval::NON_NEGATIVE;
const FROM_MINUS_ONE: Interval = Interval::new(-1.0, f64::INFINITY);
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
    is_steep: false,
    never_underflows: false,
    spreads_infinity: false,
};

fn at(op: Op, x: Interval) -> Interval {
    op.enclose(&[x])
}

fn bell(x: Interval) -> Interval {
    Interval::around(FRAC_2_SQRT_PI) * at(Op::Exp, -x.square())
}

/// A curve: its correctly rounded function; std's method and dashu's function, if there are both;
/// and the fields that are not [`PLAIN`].
macro_rules! curve {
    ($nearest:path $(, $host:ident, $precise:expr)?; $($field:ident: $value:expr),*) => {
        Rule::Curve(Curve {
            nearest: $nearest,
            $(host: Some((f32::$host, f64::$host)), precise: Some($precise),)?
            $($field: $value,)*
            ..PLAIN
        })
    };
}

/// Declares [`Op`], with an [`Entry`] for each variant.
macro_rules! operations {
    ($($(#[$doc:meta])* $op:ident: $rust:expr, $c:expr, $fpcore:literal, $rule:expr;)*) => {
        /// An operation on floats.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Op {
            $($(#[$doc])* $op,)*
        }

        impl Op {
            pub const ALL: &[Self] = &[$(Self::$op,)*];

            #[inline]
            pub(crate) fn entry(self) -> &'static Entry {
                &ENTRIES[self as usize]
            }
        }

        static ENTRIES: [Entry; Op::ALL.len()] = [
            $(Entry { rust: $rust, c: $c, fpcore: $fpcore, rule: $rule },)*
        ];
    };
}

// Each entry is the variant, its names in Rust, C and FPCore, and how it is computed.
operations! {
    Add: Operator, None, "+", Rule::Basic(2);
    Sub: Operator, None, "-", Rule::Basic(2);
    Mul: Operator, None, "*", Rule::Basic(2);
    Div: Operator, None, "/", Rule::Basic(2);
    /// `a * b + c`, rounded once.
    Fma: Std("mul_add"), Some("fma"), "fma", Rule::Basic(3);
    Neg: Operator, None, "-", Rule::Basic(1);
    Abs: Std("abs"), Some("fabs"), "fabs", Rule::Basic(1);
    /// Rounds to the result's format.
    Cast: Operator, None, "cast", Rule::Basic(1);
    /// The smaller operand; a NaN is ignored.
    Min: Std("min"), Some("fmin"), "fmin", Rule::Basic(2);
    Max: Std("max"), Some("fmax"), "fmax", Rule::Basic(2);
    CopySign: Std("copysign"), Some("copysign"), "copysign", Rule::Basic(2);
    Floor: Std("floor"), Some("floor"), "floor", Rule::Basic(1);
    Ceil: Std("ceil"), Some("ceil"), "ceil", Rule::Basic(1);
    Trunc: Std("trunc"), Some("trunc"), "trunc", Rule::Basic(1);
    /// To the nearest integer, ties away from zero.
    Round: Std("round"), Some("round"), "round", Rule::Basic(1);
    RoundEven: Std("round_ties_even"), Some("rint"), "nearbyint", Rule::Basic(1);
    /// Rust's `%`.
    Rem: Operator, Some("fmod"), "fmod", Rule::Basic(2);
    /// IEEE 754's `remainder`.
    Remainder: Elsewhere("remainder"), Some("remainder"), "remainder", Rule::Basic(2);
    Sqrt: Std("sqrt"), Some("sqrt"), "sqrt", curve!(f64::sqrt, sqrt, |c, x| c.sqrt(x);
        domain: FROM_ZERO, image: FROM_ZERO, allowance: 0.0,
        slope: |x| Interval::point(0.5) / x.sqrt(),
        never_underflows: true, spreads_infinity: true);
    Cbrt: Std("cbrt"), Some("cbrt"), "cbrt", curve!(pxfm::f_cbrt, cbrt, |c, x| c.cbrt(x);
        allowance: 4.0, slope: |x| ONE / (Interval::point(3.0) * at(Op::Cbrt, x).square()));
    Hypot: Std("hypot"), Some("hypot"), "hypot", Rule::Surface(Surface {
        allowance: 2.0, nearest: pxfm::f_hypot, host: (f32::hypot, f64::hypot),
        enclose: surfaces::hypot, troubles: |_, _| Troubles::default(),
    });
    Pow: Std("powf"), Some("pow"), "pow", Rule::Surface(Surface {
        allowance: 2.0, nearest: pxfm::f_pow, host: (f32::powf, f64::powf),
        enclose: surfaces::power, troubles: surfaces::power_troubles,
    });
    Exp: Std("exp"), Some("exp"), "exp", curve!(pxfm::f_exp, exp, |c, x| c.exp(x, None);
        image: FROM_ZERO, slope: |x| at(Op::Exp, x), is_steep: true);
    Exp2: Std("exp2"), Some("exp2"), "exp2", curve!(pxfm::f_exp2, exp2, |c, x| c.powf(&Operand::new(2.into(), 0), x, None);
        image: FROM_ZERO, slope: |x| Interval::around(LN_2) * at(Op::Exp2, x), is_steep: true);
    ExpM1: Std("exp_m1"), Some("expm1"), "expm1", curve!(pxfm::f_expm1, exp_m1, |c, x| c.exp_m1(x, None);
        image: FROM_MINUS_ONE, slope: |x| at(Op::Exp, x), is_steep: true, never_underflows: true);
    Ln: Std("ln"), Some("log"), "log", curve!(pxfm::f_log, ln, |c, x| c.ln(x, None);
        domain: FROM_ZERO, poles: &[0.0], slope: |x| ONE / x,
        never_underflows: true, spreads_infinity: true);
    Log2: Std("log2"), Some("log2"), "log2", curve!(pxfm::f_log2, log2, |c, x| c.log2(x, None);
        domain: FROM_ZERO, poles: &[0.0], slope: |x| ONE / (Interval::around(LN_2) * x),
        never_underflows: true, spreads_infinity: true);
    Log10: Std("log10"), Some("log10"), "log10", curve!(pxfm::f_log10, log10, |c, x| c.log10(x, None);
        domain: FROM_ZERO, poles: &[0.0], slope: |x| ONE / (Interval::around(LN_10) * x),
        allowance: 4.0, never_underflows: true, spreads_infinity: true);
    Ln1p: Std("ln_1p"), Some("log1p"), "log1p", curve!(pxfm::f_log1p, ln_1p, |c, x| c.ln_1p(x, None);
        domain: FROM_MINUS_ONE, poles: &[-1.0], slope: |x| ONE / (ONE + x),
        never_underflows: true, spreads_infinity: true);
    Sin: Std("sin"), Some("sin"), "sin", curve!(pxfm::f_sin, sin, |c, x| c.sin(x, None);
        shape: Shape::Sine, image: UNIT, slope: |x| at(Op::Cos, x),
        never_underflows: true, spreads_infinity: true);
    Cos: Std("cos"), Some("cos"), "cos", curve!(pxfm::f_cos, cos, |c, x| c.cos(x, None);
        shape: Shape::Cosine, image: UNIT, slope: |x| -at(Op::Sin, x),
        never_underflows: true, spreads_infinity: true);
    Tan: Std("tan"), Some("tan"), "tan", curve!(pxfm::f_tan, tan, |c, x| c.tan(x, None);
        shape: Shape::Tangent, slope: |x| ONE + at(Op::Tan, x).square(),
        never_underflows: true, spreads_infinity: true);
    Asin: Std("asin"), Some("asin"), "asin", curve!(pxfm::f_asin, asin, |c, x| c.asin(x, None);
        domain: UNIT, slope: |x| ONE / (ONE - x.square()).sqrt(),
        never_underflows: true, spreads_infinity: true);
    Acos: Std("acos"), Some("acos"), "acos", curve!(pxfm::f_acos, acos, |c, x| c.acos(x, None);
        shape: Shape::Falling, domain: UNIT, image: FROM_ZERO,
        slope: |x| -ONE / (ONE - x.square()).sqrt(),
        never_underflows: true, spreads_infinity: true);
    Atan: Std("atan"), Some("atan"), "atan", curve!(pxfm::f_atan, atan, |c, x| c.atan(x, None);
        slope: |x| ONE / (ONE + x.square()), never_underflows: true);
    /// The operands are `y`, then `x`.
    Atan2: Std("atan2"), Some("atan2"), "atan2", Rule::Surface(Surface {
        allowance: 2.0, nearest: pxfm::f_atan2, host: (f32::atan2, f64::atan2),
        enclose: surfaces::angle, troubles: |_, _| Troubles::default(),
    });
    Sinh: Std("sinh"), Some("sinh"), "sinh", curve!(pxfm::f_sinh, sinh, |c, x| c.sinh(x, None);
        allowance: 4.0, slope: |x| at(Op::Cosh, x), is_steep: true, never_underflows: true);
    Cosh: Std("cosh"), Some("cosh"), "cosh", curve!(pxfm::f_cosh, cosh, |c, x| c.cosh(x, None);
        shape: Shape::Valley, image: FROM_ONE, allowance: 4.0,
        slope: |x| at(Op::Sinh, x), is_steep: true);
    Tanh: Std("tanh"), Some("tanh"), "tanh", curve!(pxfm::f_tanh, tanh, |c, x| c.tanh(x, None);
        image: UNIT, allowance: 4.0, slope: |x| ONE / at(Op::Cosh, x).square(),
        is_steep: true, never_underflows: true);
    /// std computes it by a formula, which the Rust front end reads instead.
    Asinh: Std("asinh"), Some("asinh"), "asinh", curve!(pxfm::f_asinh;
        precise: Some(|c, x| c.asinh(x, None)), allowance: 4.0,
        slope: |x| ONE / (x.square() + ONE).sqrt());
    /// std computes it by a formula, which the Rust front end reads instead.
    Acosh: Std("acosh"), Some("acosh"), "acosh", curve!(pxfm::f_acosh;
        precise: Some(|c, x| c.acosh(x, None)), allowance: 4.0,
        domain: FROM_ONE, image: FROM_ZERO, slope: |x| ONE / (x.square() - ONE).sqrt());
    /// std computes it by a formula, which the Rust front end reads instead.
    Atanh: Std("atanh"), Some("atanh"), "atanh", curve!(pxfm::f_atanh;
        precise: Some(|c, x| c.atanh(x, None)), allowance: 4.0,
        domain: UNIT, poles: &[-1.0, 1.0], slope: |x| ONE / (ONE - x.square()));
    Erf: Elsewhere("erf"), Some("erf"), "erf", curve!(pxfm::f_erf;
        image: UNIT, allowance: 4.0, slope: bell);
    Erfc: Elsewhere("erfc"), Some("erfc"), "erfc", curve!(pxfm::f_erfc;
        shape: Shape::Falling, image: Interval::new(0.0, 2.0), allowance: 8.0, slope: |x| -bell(x));
    Gamma: Elsewhere("gamma"), Some("tgamma"), "tgamma", curve!(pxfm::f_tgamma;
        shape: Shape::Gamma, allowance: 16.0);
    LnGamma: Elsewhere("ln_gamma"), Some("lgamma"), "lgamma", curve!(pxfm::f_lgamma;
        shape: Shape::Gamma, allowance: 16.0);
}

#[cfg(test)]
mod tests {
    use std::f64::consts::*;

    use super::Op::{self, *};
    use crate::Interval;

    /// For each operation, one value that is known without computing it.
    const KNOWN: &[(Op, &[f64], f64)] = &[
        (Add, &[1.0, 2.0], 3.0),
        (Sub, &[1.0, 2.0], -1.0),
        (Mul, &[3.0, 2.0], 6.0),
        (Div, &[1.0, 2.0], 0.5),
        (Fma, &[2.0, 3.0, 4.0], 10.0),
        (Neg, &[2.0], -2.0),
        (Abs, &[-2.0], 2.0),
        (Cast, &[2.0], 2.0),
        (Min, &[1.0, 2.0], 1.0),
        (Max, &[1.0, 2.0], 2.0),
        (CopySign, &[2.0, -1.0], -2.0),
        (Floor, &[-2.5], -3.0),
        (Ceil, &[2.25], 3.0),
        (Trunc, &[-2.75], -2.0),
        (Round, &[2.5], 3.0),
        (RoundEven, &[2.5], 2.0),
        (Rem, &[5.0, 3.0], 2.0),
        (Remainder, &[5.0, 3.0], -1.0),
        (Sqrt, &[9.0], 3.0),
        (Cbrt, &[27.0], 3.0),
        (Hypot, &[3.0, 4.0], 5.0),
        (Pow, &[2.0, 3.0], 8.0),
        (Exp, &[1.0], E),
        (Exp2, &[0.5], SQRT_2),
        (ExpM1, &[LN_2], 1.0),
        (Ln, &[10.0], LN_10),
        (Log2, &[8.0], 3.0),
        (Log10, &[100.0], 2.0),
        (Ln1p, &[1.0], LN_2),
        (Sin, &[FRAC_PI_6], 0.5),
        (Cos, &[FRAC_PI_3], 0.5),
        (Tan, &[FRAC_PI_4], 1.0),
        (Asin, &[0.5], FRAC_PI_6),
        (Acos, &[0.5], FRAC_PI_3),
        (Atan, &[1.0], FRAC_PI_4),
        (Atan2, &[1.0, 0.0], FRAC_PI_2),
        (Sinh, &[LN_2], 0.75),
        (Cosh, &[LN_2], 1.25),
        (Tanh, &[LN_2], 0.6),
        (Asinh, &[0.75], LN_2),
        (Acosh, &[1.25], LN_2),
        (Atanh, &[0.6], LN_2),
        (Erf, &[1.0], 0.842700792949715),
        (Erfc, &[1.0], 0.157299207050285),
        (Gamma, &[5.0], 24.0),
        (LnGamma, &[3.0], LN_2),
    ];

    #[test]
    fn each_operation_gives_its_known_value() {
        for &op in Op::ALL {
            let (_, args, value) = KNOWN.iter().find(|it| it.0 == op).expect("a known value");
            assert_eq!(op.arity(), args.len(), "{op:?}");
            assert!((op.nearest(args) / value - 1.0).abs() < 1e-14, "{op:?}");
        }
    }

    #[test]
    fn each_name_leads_back_to_its_operation() {
        for &op in Op::ALL {
            assert_eq!(Op::from_fpcore_name(op.fpcore_name(), op.arity()), Some(op));
            assert!(
                op.std_method()
                    .is_none_or(|name| Op::from_rust_name(name) == Some(op))
            );
            assert!(
                op.entry()
                    .c
                    .is_none_or(|name| Op::from_c_name(name) == Some(op))
            );
        }
        assert_eq!(Op::from_rust_name("ln_gamma"), Some(LnGamma));
        assert_eq!(Op::from_rust_name("log"), None);
    }

    /// By the mean value theorem, a chord's slope is the derivative somewhere below it.
    #[test]
    fn each_slope_holds_the_chords() {
        const WIDTH: f64 = 1.0 / 64.0;
        for &op in Op::ALL {
            let Some(curve) = op.curve() else { continue };
            for lo in [-2.5, -0.75, 0.25, 0.5, 1.25, 3.0] {
                let range = Interval::new(lo, lo + WIDTH);
                let chord = (op.nearest(&[range.hi]) - op.nearest(&[lo])) / WIDTH;
                assert!(
                    !curve.domain.covers(range) || (curve.slope)(range).contains(chord),
                    "{op:?} at {lo}"
                );
            }
        }
    }
}
