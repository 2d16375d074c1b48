//! The functions of two operands, over intervals.

use std::f64::consts::PI;

use crate::entry::Troubles;
use crate::ops::near;
use crate::{Interval, Op};

pub fn hypot(x: Interval, y: Interval) -> Interval {
    let (x, y) = (x.abs(), y.abs());
    let lo = near(Op::Hypot.nearest(&[x.lo, y.lo]))
        .lo
        .max(x.lo)
        .max(y.lo);
    Interval::new(lo.min(f64::MAX), near(Op::Hypot.nearest(&[x.hi, y.hi])).hi)
}

/// `atan2`, which jumps on the negative x axis.
pub fn angle(y: Interval, x: Interval) -> Interval {
    if x.lo > 0.0 || !y.contains(0.0) {
        corners(Op::Atan2, y, x)
    } else {
        Interval::within(PI.next_up())
    }
}

pub fn power(base: Interval, exponent: Interval) -> Interval {
    let size = |base: Interval| {
        let base = Interval::new(base.lo.abs(), base.hi.abs());
        corners(Op::Pow, base, exponent).meet(Interval::NON_NEGATIVE)
    };
    let part = |side: Interval| {
        let side = side.meet(Interval::NON_NEGATIVE);
        if side.is_empty() { side } else { size(side) }
    };
    let negative = match part(-base) {
        _ if base.lo >= 0.0 => Interval::EMPTY,
        sizes if !is_integer(exponent) => Interval::within(sizes.hi),
        sizes if exponent.lo % 2.0 == 0.0 => sizes,
        sizes => -sizes,
    };
    part(base).hull(negative)
}

pub fn power_troubles(base: Interval, exponent: Interval) -> Troubles {
    Troubles {
        invalid: base.lo < 0.0 && !is_integer(exponent),
        pole: base.contains(0.0) && exponent.lo < 0.0,
    }
}

fn is_integer(x: Interval) -> bool {
    x.is_point() && x.lo.fract() == 0.0
}

/// The hull of the values at the corners, which is right for a function monotone in each operand.
fn corners(op: Op, a: Interval, b: Interval) -> Interval {
    [[a.lo, b.lo], [a.lo, b.hi], [a.hi, b.lo], [a.hi, b.hi]]
        .iter()
        .fold(Interval::EMPTY, |hull, corner| {
            hull.hull(near(op.nearest(corner)))
        })
}
