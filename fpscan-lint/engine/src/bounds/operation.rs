//! The facts of an operation's result, and the pitfalls that they leave open.

use fpscan_ir::{Op, first_two};
use fpscan_numbers::{Exponent, Format, Interval, add_up, exponent, last_bit, mul_up, pow2};

use super::carry::{adds_sizes, carried, inflation};
use super::facts::{Error, Facts, pow2_up};
use crate::checks::Pitfall;

/// Holds the exact results on finite operands, poles left out.
pub fn values(op: Op, args: &[Facts], is_square: bool) -> Interval {
    let ranges = ranges(args, |arg| arg.range);
    let x = &args[0];
    match (op, op.curve()) {
        _ if ranges.iter().any(|range| range.is_empty()) => Interval::EMPTY,
        (Op::Mul, _) if is_square => x.range.square(),
        (Op::Div, _) => args[1]
            .sides()
            .into_iter()
            .filter(|side| !side.is_empty())
            .fold(Interval::EMPTY, |hull, side| hull.hull(x.range / side)),
        (_, Some(curve)) if !curve.poles.is_empty() && x.format.is_narrow() => {
            let lo = if curve.domain.lo == 0.0 {
                x.least
            } else {
                curve.domain.lo.next_up()
            };
            let inside = x.range.meet(Interval::new(lo, curve.domain.hi.next_down()));
            if inside.is_empty() {
                inside
            } else {
                op.enclose(&[inside])
            }
        }
        _ => op.enclose(&ranges),
    }
}

fn ranges(args: &[Facts], range: impl Fn(&Facts) -> Interval) -> [Interval; 3] {
    [0, 1, 2].map(|at| range(&args[at.min(args.len() - 1)]))
}

/// Whether an operand that is not finite always makes the result so.
pub fn spreads_non_finite(op: Op) -> bool {
    use Op::*;
    let is_basic = matches!(
        op,
        Add | Sub | Mul | Fma | Neg | Abs | Cast | Floor | Ceil | Trunc | Round | RoundEven
    );
    is_basic || op.curve().is_some_and(|curve| curve.spreads_infinity)
}

/// The exponent of a power of two that multiplies or divides the other operand.
fn scaling(op: Op, args: &[Facts]) -> Option<(Exponent, &Facts)> {
    let power = |arg: &Facts| {
        let x = arg.range.lo;
        (arg.range.is_point() && x != 0.0 && x.is_finite() && exponent(x) == last_bit(x))
            .then(|| exponent(x))
    };
    match op {
        Op::Mul => power(&args[1])
            .map(|n| (n, &args[0]))
            .or_else(|| Some((power(&args[0])?, &args[1]))),
        Op::Div => Some((-power(&args[1])?, &args[0])),
        _ => None,
    }
}

/// Half an ulp of the largest of `values`.
pub fn half_ulp(values: Interval, format: Format) -> f64 {
    if values.mag().is_finite() {
        pow2_up(format.ulp(values.mag()) - 1)
    } else if format.is_narrow() {
        pow2_up(format.ulp_in(format.emax) - 1)
    } else {
        f64::INFINITY
    }
}

pub struct Outcome {
    pub facts: Facts,
    /// The most by which the float differs from the exact result on the float operands.
    pub rounding: f64,
    /// The error that it carries over from its operands.
    pub carried: Error,
    overflows: bool,
    /// The error that the operation itself adds.
    own: Error,
}

/// The outcome of an operation whose exact results on finite operands are in `values`.
pub fn apply(op: Op, args: &[Facts], values: Interval, format: Format) -> Outcome {
    let (x, y) = first_two(args);
    let all_fit = args.iter().all(|arg| arg.format.fits_in(format));
    let (scaling, allowance) = (scaling(op, args), op.allowance());
    let is_selection = matches!(
        op,
        Op::Neg | Op::Abs | Op::Cast | Op::CopySign | Op::Min | Op::Max | Op::Rem | Op::Remainder
    );
    // The exact result is a multiple of this, and rounding keeps it one.
    let grain = match op {
        _ if scaling.is_some() => scaling.map(|(shift, other)| other.grain + shift),
        _ if op.is_sum() || is_selection => Some(x.grain.min(y.grain)),
        Op::Mul => Some(x.grain + y.grain),
        _ if op.is_step() => Some(0),
        _ => None,
    };
    let is_on_grid = grain.is_some_and(|grain| grain >= format.tiniest);
    let is_short = is_on_grid
        && grain.is_some_and(|grain| values.mag() <= pow2((grain + format.precision).min(1023)));
    // Sterbenz: floats within a factor of two subtract exactly. More generally, a sum no larger
    // than either operand is a multiple of the smaller one's ulp, and fits.
    let sum_shrinks = op.is_sum()
        && (values.mag() <= x.range.mig().min(y.range.mig())
            || x.range.mag().min(y.range.mag()) == 0.0);
    let keeps_digits =
        all_fit && (is_selection || op.is_step() || sum_shrinks || scaling.is_some());
    let is_exact = is_short || (keeps_digits && (is_on_grid || scaling.is_none()));

    // In half ulps of the exact result.
    let halves = if allowance > 0.0 {
        2.0 * allowance
    } else {
        f64::from(!is_exact)
    };
    let mut range = values;
    if allowance > 0.0 && !values.is_empty() {
        let ulps = |x: f64| mul_up(2.0 * allowance, half_ulp(Interval::point(2.0 * x), format));
        let signs = Interval::new(
            if values.lo >= 0.0 {
                0.0
            } else {
                f64::NEG_INFINITY
            },
            if values.hi <= 0.0 { 0.0 } else { f64::INFINITY },
        );
        let image = op.curve().map_or(Interval::ALL, |curve| curve.image);
        range = (values + Interval::new(-ulps(values.lo), ulps(values.hi)))
            .meet(signs)
            .meet(image);
    }
    if !range.is_empty() {
        range = Interval::new(format.round(range.lo), format.round(range.hi));
    }
    if op.is_sum() && format == Format::BINARY64 && all_fit && !range.is_empty() {
        // Rounded outward, the sum of the largest float and 1 would seem to overflow.
        let y = if op == Op::Sub { -y.range } else { y.range };
        range = range.meet(Interval::new(x.range.lo + y.lo, x.range.hi + y.hi));
    }
    let (below, above) = (range.lo == f64::NEG_INFINITY, range.hi == f64::INFINITY);
    let overflows = !values.is_empty() && (below || above);
    if !format.is_narrow() && overflows {
        range = Interval::new(range.lo.min(format.max()), range.hi.max(-format.max()));
    }
    let largest = match values.mag() {
        _ if keeps_digits => 0.0,
        // A power of two is rounded to itself, so the worst case is in the binade below it.
        size if allowance == 0.0 && size > 0.0 && size.is_finite() => size.next_down(),
        size => size,
    };
    // A library may give the largest float for a value just beyond it, whose ulp is twice as large.
    let beyond = if allowance > 0.0 && largest > format.max() {
        2.0
    } else {
        1.0
    };
    let finite = if format.is_narrow() {
        largest.min(format.max())
    } else {
        largest
    };
    let rounding = mul_up(beyond * halves, half_ulp(Interval::point(finite), format));
    // A library's error `r` is at most `k·|v|` for the exact `v`. As `|v| ≤ |z| + |r|`, that is at most
    // `k / (1 - k)` of the float `z`.
    let halves = if allowance > 0.0 {
        mul_up(
            halves,
            inflation(mul_up(halves, pow2_up(-format.precision))),
        )
    } else {
        halves
    };
    let rel = if keeps_digits {
        0.0
    } else {
        mul_up(halves, pow2_up(-format.precision))
    };
    let never_underflows = all_fit
        && matches!(format, Format::BINARY32 | Format::BINARY64)
        && op.curve().is_some_and(|curve| curve.never_underflows);
    let floor = if is_on_grid || never_underflows {
        0.0
    } else {
        mul_up(halves, Error::floor_of(format.tiniest - 1))
    };
    let own = if allowance > 0.0 && rel > 0.25 {
        Error::ANY
    } else {
        Error {
            abs: rounding,
            rel,
            floor,
        }
    };

    let troubles = op.troubles(&ranges(args, |arg| arg.range));
    let real_troubles = if op.is_sum() || op == Op::Mul {
        troubles
    } else {
        op.troubles(&ranges(args, Facts::reals))
    };
    let carried = carried(op, args, values);
    let mut facts = Facts {
        format,
        range,
        nan: troubles.invalid,
        below: (overflows && below) || troubles.pole,
        above: (overflows && above) || troubles.pole,
        grain: grain.unwrap_or(format.tiniest),
        least: 0.0,
        error: with_rounding(carried, own),
        undefined: args.iter().any(|arg| arg.undefined)
            || ((real_troubles.invalid || real_troubles.pole)
                && args.iter().any(|arg| arg.error.abs > 0.0)),
    };
    let round_down = |least: Interval| format.round(least.lo.max(0.0)).min(format.max());
    match op {
        // If |x| < |y|/2 the result exceeds |y|/2; if not, both are multiples of the ulp there.
        Op::Add | Op::Sub if all_fit && x.range.mig().max(y.range.mig()) > 0.0 => {
            facts.grain = facts
                .grain
                .max(format.ulp_in(exponent(x.range.mig().max(y.range.mig())) - 1));
        }
        Op::Mul => facts.least = round_down(Interval::point(x.least) * Interval::point(y.least)),
        Op::Div if y.range.mag() > 0.0 => {
            facts.least = round_down(
                Interval::point(x.least)
                    / Interval::new(y.range.mag().min(f64::MAX), y.range.mag()),
            )
        }
        Op::Sqrt => facts.least = round_down(Interval::point(x.least).sqrt()),
        Op::Neg | Op::Abs | Op::Cast => facts.least = round_down(Interval::point(x.least)),
        _ => {}
    }
    if op.is_sum() && adds_sizes(op, x.range, y.range) {
        facts.least = round_down(Interval::point(x.least.min(y.least)));
    }
    if args.iter().any(Facts::is_wild) {
        include_non_finite(op, args, &mut facts);
    }
    if !spreads_non_finite(op) && args.iter().any(|arg| arg.undefined || arg.is_wild()) {
        (facts.error, facts.undefined) = (Error::ANY, true);
    }
    Outcome {
        facts: facts.tidy(),
        rounding: own.abs,
        carried,
        overflows,
        own,
    }
}

/// `e = c + r`, and `|v| ≤ |z| + |r|` turns a bound in `v` into one in the float `z`.
fn with_rounding(carried: Error, own: Error) -> Error {
    let scale = add_up(1.0, carried.rel);
    Error {
        abs: add_up(carried.abs, own.abs),
        rel: add_up(carried.rel, mul_up(own.rel, scale)),
        floor: add_up(carried.floor, mul_up(own.floor, scale)),
    }
}

/// Adds the results on operands that are NaN or infinite.
fn include_non_finite(op: Op, args: &[Facts], facts: &mut Facts) {
    let (x, y) = first_two(args);
    let extended = ranges(args, Facts::extended);
    let values = match op {
        Op::Min | Op::Max if x.nan || y.nan => extended[0].hull(extended[1]),
        Op::CopySign | Op::Rem | Op::Remainder | Op::Gamma | Op::LnGamma => Interval::ALL,
        _ if op.surface().is_some() => Interval::ALL,
        _ if extended.iter().any(|range| range.is_empty()) => Interval::EMPTY,
        _ => op.enclose(&extended),
    };
    let (below, above) = (
        args.iter().any(|arg| arg.below),
        args.iter().any(|arg| arg.above),
    );
    facts.nan |= match op {
        Op::Min | Op::Max => x.nan && y.nan,
        Op::Add => x.nan || y.nan || (below && above),
        Op::Neg | Op::Abs | Op::Cast | Op::Exp => x.nan,
        _ => true,
    };
    // An infinity times or over a small number is infinite, however small `values` may be.
    let escapes = matches!(
        op,
        Op::Mul | Op::Div | Op::Fma | Op::Ln | Op::Ln1p | Op::Log2 | Op::Log10
    );
    let limit = if escapes {
        0.0
    } else {
        facts.format.max().min(1e100)
    };
    facts.below |= values.lo < -limit || (op == Op::Div && y.range.contains(0.0));
    facts.above |= values.hi > limit || (op == Op::Div && y.range.contains(0.0));
    if !spreads_non_finite(op) && !values.is_empty() {
        let slack = if op.allowance() > 0.0 {
            mul_up(4.0 * op.allowance(), half_ulp(values, facts.format))
        } else {
            0.0
        };
        let values = if matches!(op, Op::Exp | Op::Exp2) {
            Interval::new(0.0, add_up(values.hi, slack))
        } else {
            values + Interval::within(slack)
        };
        facts.range = facts.range.hull(Interval::new(
            facts.format.round(values.lo),
            facts.format.round(values.hi),
        ));
        (facts.grain, facts.least) = (facts.format.tiniest, 0.0);
    }
}

/// Whether the facts rule out a pitfall of this operation.
pub fn rules_out(
    pitfall: Pitfall,
    op: Op,
    args: &[Facts],
    values: Interval,
    outcome: &Outcome,
    keep_bits: i32,
) -> bool {
    let ((x, y), z) = (first_two(args), &outcome.facts);
    let survives = |small: &Facts, large: &Facts| {
        let mag = large.range.mag();
        mag == 0.0
            || small.range.mag() == 0.0
            || (mag.is_finite() && small.least > 0.0 && exponent(small.least) >= z.format.ulp(mag))
    };
    let troubles = || op.troubles(&ranges(args, |arg| arg.range));
    match pitfall {
        _ if args.iter().any(|arg| arg.range.is_empty()) => true,
        Pitfall::LeftAbsorbed => survives(x, y),
        Pitfall::RightAbsorbed => survives(y, x),
        Pitfall::Cancellation => args.iter().all(|arg| {
            let is_smaller = adds_sizes(op, x.range, y.range) && arg.format.fits_in(z.format);
            let whole = add_up(
                mul_up(arg.error.rel, Error::absolute(arg.range.mag()).floor),
                arg.error.floor,
            );
            z.outweighs(
                &if is_smaller {
                    arg.error
                } else {
                    Error {
                        rel: 0.0,
                        floor: whole,
                        ..arg.error
                    }
                },
                keep_bits,
            )
        }),
        Pitfall::Overflow => !outcome.overflows,
        Pitfall::DivisionByZero => !troubles().pole,
        Pitfall::Invalid => !troubles().invalid,
        Pitfall::Amplification => {
            z.outweighs(&z.error, keep_bits) || {
                // It concerns only operands with over half of their bits right.
                let sound: smallvec::SmallVec<[_; 3]> = args.iter().map(with_half_right).collect();
                let error = with_rounding(carried(op, &sound, values), outcome.own);
                z.outweighs(&Facts { error, ..*z }.tidy().error, keep_bits)
            }
        }
        Pitfall::UnstableBranch => {
            let quotient = || {
                if op.arity() == 2 {
                    x.reals() / y.reals()
                } else {
                    x.reals()
                }
            };
            let step = match op {
                Op::Rem => Op::Trunc,
                Op::Remainder => Op::RoundEven,
                _ => op,
            };
            args.iter().all(|arg| !arg.undefined)
                && (args.iter().all(|arg| arg.error.abs == 0.0)
                    || step.enclose(&[quotient()]).is_point())
        }
        // A pitfall with no rule here is never proved.
        _ => false,
    }
}

/// `nsb > p/2` means `|e| < 2^(ufp x - p/2)`.
fn with_half_right(arg: &Facts) -> Facts {
    let half = arg.format.precision / 2;
    let floor = if arg.range.contains(0.0) {
        Error::floor_of(arg.format.tiniest - half)
    } else {
        0.0
    };
    let assumed = Error {
        abs: arg.error.abs,
        rel: pow2_up(-half),
        floor,
    };
    if arg.error.rel <= assumed.rel && arg.error.floor <= floor {
        *arg
    } else {
        Facts {
            error: assumed,
            ..*arg
        }
        .tidy()
    }
}
