//! Rounding inside `:pre`. A precondition is evaluated in real numbers, so where an annotation asks for
//! rounding, that is written out as a formula.

use fpscan_ir::{Comparison, Constant, Expr, Format, Op, Role, Span, Stmt, Type, Var};

use super::lower::Lowerer;
use super::{Result, unsupported};

/// The format of the formula's steps, in which all of them are exact.
const WORKING: Format = Format::BINARY64;

fn check_width(format: Format, span: Span) -> Result<()> {
    if format.fits_in(WORKING) {
        return Ok(());
    }
    unsupported(
        span,
        "rounding inside `:pre` to a precision wider than binary64",
    )
}

pub fn rounded(constant: &Constant, format: Format, span: Span) -> Result<Constant> {
    if format != Format::INTEGER {
        check_width(format, span)?;
    }
    Ok(constant.round(format).to_f64().into())
}

impl Lowerer<'_> {
    /// The result of an operation, rounded if an annotation in `:pre` asks for that.
    pub fn rounded_in_precondition(&mut self, value: Var, span: Span) -> Result<Var> {
        let format = self.format;
        if !self.rounds_precondition || self.builder.function.type_of(value) == Type::Bool {
            return Ok(value);
        }
        let site = self.site(span, &[], Role::Hidden);
        let apply = |this: &mut Self, op, args: &[Var]| this.float(op, args, WORKING, site);
        if format == Format::INTEGER {
            return Ok(self.float(Op::RoundEven, &[value], format, site));
        }
        check_width(format, span)?;
        let [two, least_normal, last_bit, largest] = [
            2.0,
            2f64.powi(format.emin()),
            2f64.powi(1 - format.precision),
            format.max(),
        ]
        .map(|it| self.constant(it.into(), WORKING).var);
        let size = apply(self, Op::Abs, &[value]);
        let size = apply(self, Op::Max, &[size, least_normal]);
        let exponent = apply(self, Op::Log2, &[size]);
        let exponent = apply(self, Op::Floor, &[exponent]);
        // Unlike `exp2`, a whole power is computed as an exact fraction.
        let first_bit = apply(self, Op::Pow, &[two, exponent]);
        let ulp = apply(self, Op::Mul, &[first_bit, last_bit]);
        let steps = apply(self, Op::Div, &[value, ulp]);
        let steps = apply(self, Op::RoundEven, &[steps]);
        let result = self.float(Op::Mul, &[steps, ulp], format, site);

        let size = apply(self, Op::Abs, &[result]);
        let overflows = self.compare(Comparison::Gt, size, largest, site);
        let infinity = self.constant(Constant::Infinity, format).var;
        let signed = Expr::Float {
            op: Op::CopySign,
            args: [infinity, value][..].into(),
            site,
        };
        let clamped = self.builder.var(Type::Float(format));
        self.builder.push(Stmt::If {
            condition: overflows,
            then: vec![Stmt::Assign(clamped, signed)],
            otherwise: vec![Stmt::Assign(clamped, Expr::Copy(result))],
        });
        Ok(clamped)
    }
}
