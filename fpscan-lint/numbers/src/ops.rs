//! Every operation in machine arithmetic, and over intervals.

use std::f64::consts::{FRAC_PI_2, PI};

use super::functions::{Curve, Shape};
use super::{Format, Interval};
use crate::Op;

/// What may go wrong with finite operands, overflow apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Troubles {
    pub invalid: bool,
    pub pole: bool,
}

impl Op {
    /// The most by which a math library misses the real value, in ulps; zero where IEEE 754
    /// demands correct rounding.
    pub fn allowance(self) -> f64 {
        match self {
            Self::Hypot | Self::Pow | Self::Atan2 => 2.0,
            _ => self.curve().map_or(0.0, |curve| curve.allowance),
        }
    }

    /// The result, correctly rounded to `f64`.
    #[inline]
    pub fn nearest(self, args: &[f64]) -> f64 {
        let x = args[0];
        match self {
            Self::Add => x + args[1],
            Self::Sub => x - args[1],
            Self::Mul => x * args[1],
            Self::Div => x / args[1],
            Self::Fma => x.mul_add(args[1], args[2]),
            Self::Neg => -x,
            Self::Abs => x.abs(),
            Self::Min => x.min(args[1]),
            Self::Max => x.max(args[1]),
            Self::CopySign => x.copysign(args[1]),
            Self::Floor => x.floor(),
            Self::Ceil => x.ceil(),
            Self::Trunc => x.trunc(),
            Self::Round => x.round(),
            Self::RoundEven => x.round_ties_even(),
            Self::Rem => x % args[1],
            Self::Remainder => remainder(x, args[1]),
            Self::Hypot => pxfm::f_hypot(x, args[1]),
            Self::Pow => pxfm::f_pow(x, args[1]),
            Self::Atan2 => pxfm::f_atan2(x, args[1]),
            _ => self.curve().map_or(x, |curve| (curve.nearest)(x)),
        }
    }

    /// What compiled Rust computes on this machine.
    pub fn on_host(self, args: &[f64], format: Format) -> f64 {
        let single = |at: usize| args[at] as f32;
        match (self, self.curve().and_then(|curve| curve.host), format) {
            (_, Some((host, _)), Format::BINARY32) => host(single(0)).into(),
            (Self::Fma, _, Format::BINARY32) => single(0).mul_add(single(1), single(2)).into(),
            (Self::Hypot, _, Format::BINARY32) => single(0).hypot(single(1)).into(),
            (Self::Pow, _, Format::BINARY32) => single(0).powf(single(1)).into(),
            (Self::Atan2, _, Format::BINARY32) => single(0).atan2(single(1)).into(),
            (_, Some((_, host)), Format::BINARY64) => host(args[0]),
            (Self::Hypot, _, Format::BINARY64) => args[0].hypot(args[1]),
            (Self::Pow, _, Format::BINARY64) => args[0].powf(args[1]),
            (Self::Atan2, _, Format::BINARY64) => args[0].atan2(args[1]),
            _ => format.round(self.nearest(args)),
        }
    }

    pub fn troubles(self, args: &[Interval]) -> Troubles {
        let x = args[0];
        let has_zero = |at: usize| args[at].contains(0.0);
        let (invalid, pole) = match (self, self.curve()) {
            (Self::Div, _) => (has_zero(0) && has_zero(1), x.mag() > 0.0 && has_zero(1)),
            (Self::Rem | Self::Remainder, _) => (has_zero(1), false),
            (Self::Pow, _) => (
                x.lo < 0.0 && !is_integer(args[1]),
                has_zero(0) && args[1].lo < 0.0,
            ),
            (Self::Gamma | Self::LnGamma, _) => {
                let reaches = |top: f64| x.lo <= x.hi.min(top).floor();
                (self == Self::Gamma && reaches(-1.0), reaches(0.0))
            }
            (_, Some(curve)) => (
                !curve.domain.covers(x),
                curve.poles.iter().any(|pole| x.contains(*pole)),
            ),
            _ => (false, false),
        };
        Troubles { invalid, pole }
    }

    /// Holds the real result wherever there is one.
    pub fn enclose(self, args: &[Interval]) -> Interval {
        let x = args[0];
        match self {
            Self::Add => x + args[1],
            Self::Sub => x - args[1],
            Self::Mul => x * args[1],
            Self::Div => x / args[1],
            Self::Fma => x * args[1] + args[2],
            Self::Neg => -x,
            Self::Abs => x.abs(),
            Self::Sqrt => x.sqrt(),
            Self::Min => Interval::new(x.lo.min(args[1].lo), x.hi.min(args[1].hi)),
            Self::Max => Interval::new(x.lo.max(args[1].lo), x.hi.max(args[1].hi)),
            Self::CopySign if args[1].lo > 0.0 => x.abs(),
            Self::CopySign if args[1].hi < 0.0 => -x.abs(),
            Self::CopySign => Interval::within(x.mag()),
            Self::Floor | Self::Ceil | Self::Trunc | Self::Round | Self::RoundEven => {
                Interval::new(self.nearest(&[x.lo]), self.nearest(&[x.hi]))
            }
            Self::Rem if x.mag() < args[1].mig() => x,
            Self::Rem => x
                .hull(Interval::point(0.0))
                .meet(Interval::within(args[1].mag())),
            Self::Remainder => Interval::within(x.mag().min(args[1].mag())),
            Self::Hypot => {
                let (a, b) = (x.abs(), args[1].abs());
                let lo = near(self.nearest(&[a.lo, b.lo])).lo.max(a.lo).max(b.lo);
                Interval::new(lo.min(f64::MAX), near(self.nearest(&[a.hi, b.hi])).hi)
            }
            Self::Pow => power(x, args[1]),
            Self::Atan2 if args[1].lo > 0.0 || !x.contains(0.0) => self.corners(x, args[1]),
            Self::Atan2 => Interval::within(PI.next_up()),
            _ => self.curve().map_or(x, |curve| curve.enclose(x)),
        }
    }

    /// The hull of the values at the corners, which is right for a function monotone in each operand.
    fn corners(self, a: Interval, b: Interval) -> Interval {
        [[a.lo, b.lo], [a.lo, b.hi], [a.hi, b.lo], [a.hi, b.hi]]
            .iter()
            .fold(Interval::EMPTY, |hull, corner| {
                hull.hull(near(self.nearest(corner)))
            })
    }
}

impl Curve {
    fn enclose(&self, x: Interval) -> Interval {
        let x = x.meet(self.domain);
        if x.is_empty() {
            return self.image;
        }
        let at = |x: f64| match (self.nearest)(x) {
            // These are exact: f(0) is 0 or 1 unless it is π/2, and f(1) = 0 for the logarithms.
            y if (x == 0.0 && y.abs() <= 1.0) || (x == 1.0 && y == 0.0) => Interval::point(y),
            y => near(y),
        };
        let ends = |x: Interval| {
            if x.is_point() {
                at(x.lo)
            } else {
                at(x.lo).hull(at(x.hi))
            }
        };
        // Whether x may hold a multiple of π/2 that is `phase` modulo `period`.
        let meets = |phase: f64, period: f64| {
            let quarters = x / Interval::around(FRAC_PI_2);
            let turns = (quarters - Interval::point(phase)) / Interval::point(period);
            !x.is_point() && turns.lo.ceil() <= turns.hi
        };
        let wave = |top: f64| {
            let peak = |phase, y| {
                if meets(phase, 4.0) {
                    Interval::point(y)
                } else {
                    Interval::EMPTY
                }
            };
            ends(x).hull(peak(top, 1.0)).hull(peak(top + 2.0, -1.0))
        };
        let values = match self.shape {
            Shape::Rising | Shape::Falling => ends(x),
            Shape::Valley => ends(x.abs()),
            Shape::Sine => wave(1.0),
            Shape::Cosine => wave(0.0),
            Shape::Tangent if meets(1.0, 2.0) => Interval::ALL,
            Shape::Tangent => ends(x),
            Shape::Gamma if x.lo <= 0.0 && !x.is_point() => Interval::ALL,
            Shape::Gamma => {
                // The least value, at 1.4616, is within a hundredth of the value at 1.5.
                let is_monotone = x.hi < 1.46 || x.lo > 1.47;
                let dip = if is_monotone {
                    Interval::EMPTY
                } else {
                    at(1.5) + Interval::within(0.01)
                };
                ends(x).hull(dip) * (Interval::ONE + Interval::within(1e-15))
            }
        };
        values.meet(self.image)
    }
}

/// Holds the real whose nearest `f64` is `y`. A zero keeps to the side of its sign.
fn near(y: f64) -> Interval {
    match Interval::around(y) {
        around if y != 0.0 => around,
        around if y.is_sign_positive() => Interval::new(0.0, around.hi),
        around => Interval::new(around.lo, 0.0),
    }
}

fn is_integer(x: Interval) -> bool {
    x.is_point() && x.lo.fract() == 0.0
}

fn power(base: Interval, exponent: Interval) -> Interval {
    let size = |base: Interval| {
        let base = Interval::new(base.lo.abs(), base.hi.abs());
        Op::Pow.corners(base, exponent).meet(Interval::NON_NEGATIVE)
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

/// IEEE 754's remainder. Each step is exact.
fn remainder(x: f64, y: f64) -> f64 {
    let y = y.abs();
    let mut rest = x.abs() % (2.0 * y);
    if 2.0 * rest > y {
        rest -= y;
        if 2.0 * rest >= y {
            rest -= y;
        }
    }
    if x.is_sign_negative() { -rest } else { rest }
}
