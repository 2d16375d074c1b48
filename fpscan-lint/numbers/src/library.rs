//! Which math library a program's functions come from.

use crate::{Format, Op};

/// The operations that a program takes from std, and those that it takes from the `libm` crate. The two
/// may round differently.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MathLibraries {
    /// A bit for each operation, in `f32` and in `f64`.
    std: u128,
    libm: u128,
}

impl MathLibraries {
    /// Notes a call. False if the other library has been called for this operation: the analyses take
    /// one operation on the same operands to give one result.
    pub fn note(&mut self, op: Op, format: Format, is_libm: bool) -> bool {
        let bit = if op.allowance() > 0.0 {
            bit(op, format)
        } else {
            0
        };
        let (own, other) = match is_libm {
            true => (&mut self.libm, self.std),
            false => (&mut self.std, self.libm),
        };
        *own |= bit & !other;
        bit & other == 0
    }

    /// What the compiled program computes on this machine.
    #[inline]
    pub fn apply(self, op: Op, args: &[f64], format: Format) -> f64 {
        if self.libm & bit(op, format) == 0 {
            return op.on_host(args, format);
        }
        in_libm(op, args, format).unwrap_or_else(|| op.on_host(args, format))
    }
}

const _: () = assert!(2 * Op::ALL.len() <= u128::BITS as usize);

fn bit(op: Op, format: Format) -> u128 {
    1 << (2 * op as u32 + u32::from(format == Format::BINARY32))
}

fn in_libm(op: Op, args: &[f64], format: Format) -> Option<f64> {
    macro_rules! functions {
        ($($op:ident $double:ident $single:ident($($at:literal),*);)*) => {
            match (op, format) {
                $((Op::$op, Format::BINARY32) => libm::$single($(args[$at] as f32),*).into(),
                (Op::$op, Format::BINARY64) => libm::$double($(args[$at]),*),)*
                _ => return None,
            }
        };
    }
    Some(functions! {
        Cbrt cbrt cbrtf(0);
        Hypot hypot hypotf(0, 1);
        Pow pow powf(0, 1);
        Exp exp expf(0);
        Exp2 exp2 exp2f(0);
        ExpM1 expm1 expm1f(0);
        Ln log logf(0);
        Log2 log2 log2f(0);
        Log10 log10 log10f(0);
        Ln1p log1p log1pf(0);
        Sin sin sinf(0);
        Cos cos cosf(0);
        Tan tan tanf(0);
        Asin asin asinf(0);
        Acos acos acosf(0);
        Atan atan atanf(0);
        Atan2 atan2 atan2f(0, 1);
        Sinh sinh sinhf(0);
        Cosh cosh coshf(0);
        Tanh tanh tanhf(0);
        Erf erf erff(0);
        Erfc erfc erfcf(0);
        Gamma tgamma tgammaf(0);
        LnGamma lgamma lgammaf(0);
    })
}
