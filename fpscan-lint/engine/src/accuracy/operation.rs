//! One operation: its result, and that result's error as a linear function of its operands' errors.
//!
//! The relation is exact, and no first-order approximation. For each input there are slopes within the
//! intervals given such that `error = Σ slope·(operand's error) + own`, by the mean value theorem.

use fpscan_ir::{Op, first_two};
use fpscan_numbers::{Format, Interval, add_up, div_up, mul_up, pow2};
use smallvec::SmallVec;

use super::value::{Float, narrowed};
use crate::bounds::REALS;
use crate::bounds::carry::inflation;
use crate::bounds::facts::{Error, Facts};
use crate::bounds::operation::{apply, spreads_non_finite, values};

const ONE: Interval = Interval::ONE;
const ZERO: Interval = Interval::point(0.0);

/// A linear relation is dropped where it gives so many times the error that other rules allow.
const MOST_LOOSENESS: f64 = 4.0;

pub type Slopes = [Interval; 3];

pub struct Outcome {
    pub result: Float,
    /// The slope for each operand, and the rounding error. Without them, the error is a source of its own.
    pub relation: Option<(Slopes, Interval)>,
}

/// Holds the real result where it is finite, and tells whether it may not be.
fn real(op: Op, args: &[&Float], is_square: bool) -> (Interval, bool) {
    let ranges = [0, 1, 2].map(|at| args[at.min(args.len() - 1)].real);
    let (x, undefined) = (ranges[0], args.iter().any(|it| it.facts.undefined));
    if undefined && !spreads_non_finite(op) && (op != Op::Div || args[1].facts.undefined) {
        return (Interval::ALL, true);
    }
    let has_none = ranges.iter().any(|it| it.is_empty())
        || (op == Op::Div && ranges[1].mag() == 0.0)
        || op.curve().is_some_and(|it| {
            x.meet(it.domain).is_empty() || (x.is_point() && it.poles.contains(&x.lo))
        });
    if has_none {
        return (Interval::EMPTY, true);
    }
    let troubles = op.troubles(&ranges);
    (
        if is_square {
            x.square()
        } else {
            op.enclose(&ranges)
        },
        undefined || troubles.invalid || troubles.pole,
    )
}

/// Slopes such that `op(a) - op(b) = Σ slope·(a - b)`, for all operands in `a` and `b` on which it is finite.
/// `result` holds `op(b)`.
pub fn slopes(op: Op, a: &[Interval], b: &[Interval], result: Interval) -> Option<Slopes> {
    let both = |at: usize| a[at].hull(b[at]);
    let x = both(0);
    let two = |first, second| Some([first, second, ZERO]);
    match op {
        Op::Add => two(ONE, ONE),
        Op::Sub => two(ONE, -ONE),
        Op::Cast => two(ONE, ZERO),
        Op::Neg => two(-ONE, ZERO),
        Op::Abs => two(
            Interval::new(
                if x.lo >= 0.0 { 1.0 } else { -1.0 },
                if x.hi <= 0.0 && x.lo < 0.0 { -1.0 } else { 1.0 },
            ),
            ZERO,
        ),
        // a₀a₁ - b₀b₁ = a₁(a₀ - b₀) + b₀(a₁ - b₁).
        Op::Mul | Op::Fma => Some([a[1], b[0], ONE]),
        // a₀/a₁ - b₀/b₁ = ((a₀ - b₀) - (b₀/b₁)(a₁ - b₁)) / a₁.
        Op::Div => two(ONE / a[1], -result / a[1]),
        Op::Sqrt => two(ONE / (a[0].sqrt() + b[0].sqrt()), ZERO).filter(|_| x.hi > 0.0),
        Op::Hypot => {
            let length = op.enclose(&[x, both(1)]);
            let share = |part: Interval| narrowed(Interval::within(1.0), part / length);
            two(share(x), share(both(1)))
        }
        // Off the negative x axis and the origin, the angle is smooth.
        Op::Atan2 if both(1).lo > 0.0 || !x.contains(0.0) => {
            let square = x.square() + both(1).square();
            two(both(1) / square, -x / square)
        }
        Op::Pow
            if x.lo > 0.0 || (both(1).is_point() && a[1].lo.fract() == 0.0 && a[1].lo >= 1.0) =>
        {
            let by_exponent = if x.lo > 0.0 {
                Op::Ln.enclose(&[x]) * op.enclose(&[x, both(1)])
            } else {
                ZERO
            };
            two(both(1) * op.enclose(&[x, both(1) - ONE]), by_exponent)
        }
        // Between two multiples of the divisor, `x % y` is `x - q·y`.
        Op::Rem if !both(1).contains(0.0) => {
            let quotient = Op::Trunc.enclose(&[x / both(1)]);
            two(ONE, -quotient).filter(|_| quotient.is_point() && quotient.lo.is_finite())
        }
        _ => {
            let curve = op.curve()?;
            let inside = x.meet(curve.domain);
            (!inside.is_empty()).then(|| [(curve.slope)(inside), ZERO, ZERO])
        }
    }
}

/// The operand that a minimum or a maximum surely is, on both sides.
pub fn chosen(op: Op, args: &[&Float]) -> Option<usize> {
    let is_below = |a: &Float, b: &Float| match (a.infinity, b.infinity) {
        (Some(x), _) => x < 0.0 && b.is_tame(),
        (_, Some(y)) => y > 0.0 && a.is_tame(),
        _ => {
            a.is_tame()
                && b.is_tame()
                && a.facts.range.hi <= b.facts.range.lo
                && a.real.hi <= b.real.lo
        }
    };
    let least = (0..2)
        .filter(|_| matches!(op, Op::Min | Op::Max))
        .find(|at| is_below(args[*at], args[1 - at]))?;
    Some(if op == Op::Min { least } else { 1 - least })
}

/// An error that is carried to an unrounded result, in ulps of a real result of at least that size. It is
/// also at most `absolute`. An ulp is over 2^-p of its number.
fn in_ulps(carried: &Error, absolute: f64, size: f64, format: Format) -> f64 {
    let ulp = pow2(format.ulp(size.min(f64::MAX)));
    let by_share = mul_up(
        add_up(
            mul_up(carried.rel, pow2(format.precision)),
            carried.floor_over(ulp),
        ),
        inflation(carried.rel),
    );
    div_up(absolute.min(carried.abs), ulp).min(by_share)
}

/// Adds an operation's own error to one of so many ulps. What it rounds may be in the binade above the real
/// value's, where ulps are twice as large. But then it is also that near to a power of two, which is a float.
fn with_rounding(op: Op, carried: f64, format: Format) -> f64 {
    let own = match op.allowance() {
        _ if carried >= pow2(format.precision - 1) => f64::INFINITY,
        0.0 => carried.clamp(0.5, 1.0),
        allowance if carried == 0.0 => allowance,
        allowance => 2.0 * allowance,
    };
    add_up(carried, own)
}

/// `known` holds the real result too. `is_square` says that both operands of a product are one node.
pub fn operate(
    op: Op,
    args: &[&Float],
    format: Format,
    is_square: bool,
    known: Interval,
) -> Outcome {
    let (real, undefined) = real(op, args, is_square);
    let real = narrowed(real, known);
    if format == REALS {
        return Outcome {
            result: Float::unrounded(real, undefined),
            relation: None,
        };
    }
    let facts = SmallVec::<[Facts; 3]>::from_iter(args.iter().map(|it| it.facts));
    let mut unrounded = values(op, &facts, is_square);
    let floats = SmallVec::<[Interval; 3]>::from_iter(facts.iter().map(|it| it.range));
    let reals = SmallVec::<[Interval; 3]>::from_iter(args.iter().map(|it| it.real));
    let are_tame = args.iter().all(|it| it.is_tame());
    // The relation needs finite operands wherever the result is finite.
    let has_values = !real.is_empty() && floats.iter().chain(&reals).all(|it| !it.is_empty());
    let slopes = (has_values && (are_tame || spreads_non_finite(op)))
        .then(|| slopes(op, &floats, &reals, real))
        .flatten();
    let carried = slopes.map(|all| {
        all.iter()
            .zip(args)
            .fold(ZERO, |sum, (slope, arg)| sum + *slope * arg.error)
    });
    // An unbounded slope may hide a pole, across which the mean value theorem fails.
    let is_bounded = |all: &Slopes| {
        all.iter()
            .zip(args)
            .all(|(slope, arg)| arg.is_exact() || slope.mag().is_finite())
    };
    let linear = slopes.filter(is_bounded).zip(carried);
    if let Some((_, carried)) = linear.filter(|_| are_tame && !undefined && op.is_sum()) {
        unrounded = narrowed(unrounded, real + carried);
    }
    let outcome = apply(op, &facts, unrounded, format);
    let (x, y) = first_two(&facts);
    // Each operand of a sum is a float, and the nearest float is no further from the sum than those are.
    let is_plain_sum = op.is_sum() && x.format.fits_in(format) && y.format.fits_in(format);
    let nearer = if is_plain_sum {
        x.range.mag().min(y.range.mag())
    } else {
        f64::INFINITY
    };
    let own = Interval::within(outcome.rounding.min(nearer));
    let error = match linear {
        Some((_, carried)) => carried + own,
        None if are_tame && matches!(op, Op::Min | Op::Max) => {
            args[0].error.hull(args[1].error) + own
        }
        None => Interval::ALL,
    };
    let ulps = match op {
        _ if !are_tame || real.is_empty() => f64::INFINITY,
        Op::Neg | Op::Abs if x.format == format => args[0].most_ulps(),
        _ => {
            let by_slopes = linear.map_or(f64::INFINITY, |it| it.1.mag());
            with_rounding(
                op,
                in_ulps(&outcome.carried, by_slopes, real.mig(), format),
                format,
            )
        }
    };
    let result = Float {
        ulps,
        facts: Facts {
            undefined,
            ..outcome.facts
        },
        real,
        error,
        infinity: None,
    }
    .tidy();
    let is_close = error.mag() <= MOST_LOOSENESS * result.error.mag() && error.mag().is_finite();
    Outcome {
        result,
        relation: linear.filter(|_| is_close).map(|it| (it.0, own)),
    }
}
