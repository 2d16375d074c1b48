//! Where a term goes wrong on one input, from its floats alone.

use fpscan_ir::{Format, Op};
use fpscan_numbers::{pow2, two_sum};

use crate::term::{Kind, Term, is_normal};

/// An operation is at fault if it multiplies the error of its operands by more than this.
const GROWTH: f64 = 6.0;
/// The relative step by which the condition of a function is estimated.
const STEP: f64 = 1.0 / (1u64 << 30) as f64;

/// A part of a term that is at fault, or that has such a part.
pub struct Suspect<'a> {
    pub term: &'a Term,
    pub is_wide: bool,
    /// Whether a value in it overflows or underflows.
    pub is_out_of_range: bool,
    /// Whether its own operand is outside its domain.
    pub is_out_of_domain: bool,
}

#[derive(Default)]
pub struct Faults<'a> {
    /// How many distinct operations are at fault.
    pub count: usize,
    /// Innermost first.
    pub suspects: Vec<Suspect<'a>>,
}

/// A float, with an estimate of its error in ulps.
#[derive(Clone, Copy, Default)]
struct Estimate {
    value: f64,
    error: f64,
    has_fault: bool,
    is_out_of_range: bool,
}

impl<'a> Faults<'a> {
    pub fn of(term: &'a Term, leaves: &[f64], format: Format) -> Self {
        let mut faults = Self::default();
        faults.walk(term, leaves, format, false);
        faults
    }

    fn walk(&mut self, term: &'a Term, leaves: &[f64], format: Format, is_wide: bool) -> Estimate {
        let op = match term.kind() {
            Kind::Apply(op) => *op,
            Kind::Choice(_) => {
                return self.walk(term.chosen(leaves, format), leaves, format, is_wide);
            }
            Kind::Wide => {
                let inner = self.walk(&term.args()[0], leaves, Format::BINARY64, true);
                let error = 1.0 + inner.error * pow2(format.precision - Format::BINARY64.precision);
                return Estimate {
                    value: format.round(inner.value),
                    error,
                    ..inner
                };
            }
            Kind::Leaf(_) | Kind::Number(..) => {
                let (value, wide) = (
                    term.float(leaves, format),
                    term.float(leaves, Format::BINARY64),
                );
                let is_exact = value == wide
                    && (term.as_leaf().is_some() || (value * pow2(20)).fract() == 0.0);
                return Estimate {
                    value,
                    error: f64::from(!is_exact),
                    ..Estimate::default()
                };
            }
        };
        let mut all = [Estimate::default(); 3];
        for (estimate, arg) in all.iter_mut().zip(term.args()) {
            *estimate = self.walk(arg, leaves, format, is_wide);
        }
        let (values, args) = (all.map(|it| it.value), &all[..term.args().len()]);
        let value = op.on_host(&values, format);
        let is_ordinary = args.iter().all(|it| it.value.is_finite());
        let is_out_of_domain = is_ordinary && value.is_nan() && op.curve().is_some();
        let is_zero_by_right =
            op == Op::Div && values[1] == 0.0 || args.iter().any(|it| it.value == 0.0);
        let is_out_of_range = is_ordinary
            && !is_zero_by_right
            && (value.is_infinite()
                || (op.can_underflow() && !value.is_nan() && !is_normal(value, format)));
        let carried = if is_ordinary && value.is_finite() {
            carried(op, args, value)
        } else {
            0.0
        };
        let worst = args.iter().map(|it| it.error).fold(0.0, f64::max);
        let is_pole = is_ordinary && !value.is_finite() && !args.iter().any(|it| it.has_fault);
        let is_fault =
            is_out_of_range || is_out_of_domain || is_pole || carried > GROWTH * worst.max(1.0);
        let own = Estimate {
            value,
            error: (carried + f64::from(!is_exact(op, values, value))).min(pow2(format.precision)),
            has_fault: is_fault || args.iter().any(|it| it.has_fault),
            is_out_of_range: is_out_of_range || args.iter().any(|it| it.is_out_of_range),
        };
        if own.has_fault && self.suspects.iter().all(|it| it.term != term) {
            self.count += usize::from(is_fault);
            self.suspects.push(Suspect {
                term,
                is_wide,
                is_out_of_range: own.is_out_of_range,
                is_out_of_domain,
            });
        }
        own
    }
}

/// The error that the operands' errors make in a result, in its ulps.
fn carried(op: Op, args: &[Estimate], value: f64) -> f64 {
    let values = [0, 1, 2].map(|at| args.get(at).map_or(0.0, |it| it.value));
    let effect = |(at, arg): (usize, &Estimate)| {
        let change = match op {
            Op::Mul | Op::Div | Op::Neg | Op::Abs | Op::Sqrt => return arg.error,
            Op::Add | Op::Sub => arg.value,
            Op::Fma if at == 2 => arg.value,
            Op::Fma => values[0] * values[1],
            _ => {
                let mut moved = values;
                moved[at] *= 1.0 - STEP;
                (op.on_host(&moved, Format::BINARY64) - op.on_host(&values, Format::BINARY64))
                    / STEP
            }
        };
        if change == 0.0 {
            0.0
        } else {
            (change / value).abs().min(f64::MAX) * arg.error
        }
    };
    args.iter()
        .enumerate()
        .filter(|it| it.1.error > 0.0)
        .map(effect)
        .sum()
}

fn is_exact(op: Op, [a, b, _]: [f64; 3], value: f64) -> bool {
    match op {
        Op::Add => two_sum(a, b) == (value, 0.0),
        Op::Sub => two_sum(a, -b) == (value, 0.0),
        Op::Mul => a.mul_add(b, -value) == 0.0,
        _ => matches!(
            op,
            Op::Neg | Op::Abs | Op::Min | Op::Max | Op::CopySign | Op::Rem
        ),
    }
}
