//! The error that an operation carries over from its operands, before it rounds.
//!
//! Each rule bounds `c = f(real operands) - v`, where `v = f(float operands)` lies in `values`.

use fpscan_ir::{Op, first_two};
use fpscan_numbers::{Interval, add_up, div_up, mul_up};

use super::facts::{Error, Facts};

/// Whether `x + y` or `x - y` adds sizes.
pub fn adds_sizes(op: Op, x: Interval, y: Interval) -> bool {
    let y = if op == Op::Sub { -y } else { y };
    (x.lo >= 0.0 && y.lo >= 0.0) || (x.hi <= 0.0 && y.hi <= 0.0)
}

/// `1 / (1 - ρ)`, without bound from `ρ = 1`.
pub fn inflation(rho: f64) -> f64 {
    if rho < 1.0 {
        div_up(1.0, -add_up(rho, -1.0))
    } else {
        f64::INFINITY
    }
}

fn exp_m1(x: f64) -> f64 {
    if x < 0.5 {
        mul_up(x, inflation(x))
    } else {
        Op::ExpM1.enclose(&[Interval::point(x)]).hi
    }
}

pub fn carried(op: Op, args: &[Facts], values: Interval) -> Error {
    let (x, y) = first_two(args);
    let (ex, ey) = (x.error, y.error);
    let relative = |rel: f64| Error {
        abs: mul_up(rel, values.mag()),
        rel,
        floor: 0.0,
    };
    match op {
        // Real numbers have no sign of zero to follow.
        Op::CopySign if y.reals().contains(0.0) => Error::absolute(mul_up(2.0, x.reals().mag())),
        Op::Atan2 if y.reals().lo <= 0.0 && x.reals().contains(0.0) => Error::absolute(7.0),
        _ if args.iter().all(|arg| arg.error.abs == 0.0) => Error::NONE,
        Op::Neg | Op::Abs | Op::Cast | Op::CopySign => ex,
        Op::Add | Op::Sub => sum(op, x, y),
        Op::Mul => product(x, y),
        Op::Fma => sum(
            Op::Add,
            &Facts {
                range: x.range * y.range,
                error: product(x, y),
                ..*x
            },
            &args[2],
        ),
        Op::Div => {
            // c = (ex - v·ey) / (y + ey), and |y + ey| ≥ (1 - ρ)|y|.
            let rho = y.relative_error();
            let scale = |bound: f64| mul_up(bound, inflation(rho));
            let abs = scale(add_up(div_up(ex.abs, y.least), mul_up(values.mag(), rho)));
            if rho < 1.0 {
                Error {
                    abs,
                    rel: scale(add_up(ex.rel, rho)),
                    floor: scale(div_up(ex.floor, y.least)),
                }
            } else {
                Error::ANY
            }
        }
        Op::Min | Op::Max => Error::absolute(ex.abs.max(ey.abs)),
        Op::Rem | Op::Remainder => Error::absolute(mul_up(2.0, y.reals().mag())),
        _ if op.is_step() && op.enclose(&[x.reals()]).is_point() => Error::NONE,
        _ if op.is_step() => Error::absolute(add_up(ex.abs, 1.0)),
        // |c| ≤ hypot(ex, ey), by the triangle inequality.
        Op::Hypot => Error {
            abs: add_up(ex.abs, ey.abs),
            rel: ex.rel.max(ey.rel),
            floor: add_up(ex.floor, ey.floor),
        },
        // Each partial derivative is at most one over the distance from the origin.
        Op::Atan2 => Error::absolute(div_up(
            add_up(ex.abs, ey.abs),
            x.reals().mig().max(y.reals().mig()),
        )),
        Op::Sqrt => {
            // |c| = |e| / (√x + √(x + e)), which is at most |e| / √x, and at most √|e|.
            let roots = x.range.sqrt() + x.reals().sqrt();
            let abs = div_up(ex.abs, roots.lo).min(Interval::point(ex.abs).sqrt().hi);
            // The part of `e` that is at most ρ·x moves the root by at most ρ / (1 + √(1 - ρ)) ≤ ρ / (2 - ρ) of it.
            let half = mul_up(0.5, ex.rel);
            Error {
                abs,
                rel: if ex.rel < 1.0 {
                    mul_up(half, inflation(half))
                } else {
                    ex.rel
                },
                floor: ex.floor_root(),
            }
        }
        // |c| = v·|exp(e) - 1|, and less for base 2.
        Op::Exp | Op::Exp2 => relative(exp_m1(ex.abs)),
        Op::Pow => power(x, y, relative),
        _ => smooth(op, x),
    }
}

fn sum(op: Op, x: &Facts, y: &Facts) -> Error {
    let abs = add_up(x.error.abs, y.error.abs);
    if adds_sizes(op, x.range, y.range) {
        return Error {
            abs,
            rel: x.error.rel.max(y.error.rel),
            floor: add_up(x.error.floor, y.error.floor),
        };
    }
    // |large| ≤ |v| + |small|.
    let (large, small) = if x.range.mag() >= y.range.mag() {
        (x.error, y)
    } else {
        (y.error, x)
    };
    let rest = Error::absolute(add_up(
        mul_up(large.rel, small.range.mag()),
        small.error.abs,
    ));
    Error {
        abs,
        rel: large.rel,
        floor: add_up(large.floor, rest.floor),
    }
}

/// `c = ex·(y + ey) + x·ey`.
fn product(x: &Facts, y: &Facts) -> Error {
    let (ex, ey, real_y) = (x.error, y.error, y.reals().mag());
    Error {
        abs: add_up(mul_up(ex.abs, real_y), mul_up(ey.abs, x.range.mag())),
        rel: add_up(ex.rel, mul_up(ey.rel, add_up(1.0, ex.rel))),
        floor: add_up(
            mul_up(ex.floor, real_y),
            mul_up(ey.floor, mul_up(x.range.mag(), add_up(1.0, ex.rel))),
        ),
    }
}

fn power(x: &Facts, y: &Facts, relative: impl Fn(f64) -> Error) -> Error {
    let is_whole = y.error.abs == 0.0 && y.range.is_point() && y.range.lo.fract() == 0.0;
    let rho = x.relative_error();
    if rho < 1.0 && (x.range.lo > 0.0 || (is_whole && (x.error.floor == 0.0 || x.range.hi < 0.0))) {
        // The real result is v·exp(d), where d = (y + ey)·ln(1 + ex/x) + ey·ln x.
        let log = if is_whole {
            0.0
        } else {
            Op::Ln.enclose(&[x.range]).mag()
        };
        return relative(exp_m1(add_up(
            mul_up(y.reals().mag(), mul_up(rho, inflation(rho))),
            mul_up(y.error.abs, log),
        )));
    }
    if is_whole && y.range.lo >= 1.0 {
        let slope = y.range * Op::Pow.enclose(&[x.reals().abs(), y.range - Interval::ONE]);
        return Error::absolute(mul_up(slope.mag(), x.error.abs));
    }
    Error::ANY
}

/// By the mean value theorem, `|c|` is at most `|e|` times the steepest slope between the two sides.
fn smooth(op: Op, x: &Facts) -> Error {
    let Some(curve) = op.curve() else {
        return Error::ANY;
    };
    let around = x.reals().meet(curve.domain);
    if around.is_empty() {
        return Error::ANY;
    }
    let mut abs = mul_up((curve.slope)(around).mag(), x.error.abs);
    if matches!(op, Op::Ln | Op::Log2 | Op::Log10) {
        // |ln(1 + ρ)| ≤ ρ / (1 - ρ), and 1 / ln 2 < 1.5.
        let rho = x.relative_error();
        abs = abs.min(mul_up(mul_up(1.5, rho), inflation(rho)));
    }
    if matches!(op, Op::Sin | Op::Cos) {
        abs = abs.min(2.0);
    }
    if around.mig() < 0.5 && (curve.nearest)(0.0) == 0.0 {
        // Through the origin, |v| is at least |x| times the gentlest slope.
        let slope = (curve.slope)(around.hull(Interval::point(0.0)));
        let rel = mul_up(x.error.rel, div_up(slope.mag(), slope.mig()));
        if rel < 0.5 {
            return Error {
                abs,
                rel,
                floor: mul_up(x.error.floor, slope.mag()),
            };
        }
    }
    Error::absolute(abs)
}
