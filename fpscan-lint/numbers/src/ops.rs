//! Every operation in machine arithmetic, and over intervals.

use std::f64::consts::FRAC_PI_2;

use crate::entry::{Curve, Rule, Shape, Troubles};
use crate::{Format, Interval, Op};

impl Op {
    /// The most by which a math library misses the real value, in ulps; zero where IEEE 754
    /// demands correct rounding.
    pub fn allowance(self) -> f64 {
        match &self.entry().rule {
            Rule::Basic(_) => 0.0,
            Rule::Curve(curve) => curve.allowance,
            Rule::Surface(surface) => surface.allowance,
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
            _ if let Some(surface) = self.surface() => (surface.nearest)(x, args[1]),
            _ => self.curve().map_or(x, |curve| (curve.nearest)(x)),
        }
    }

    /// What compiled Rust computes on this machine.
    pub fn on_host(self, args: &[f64], format: Format) -> f64 {
        let single = |at: usize| args[at] as f32;
        match (&self.entry().rule, format) {
            (
                Rule::Curve(Curve {
                    host: Some(host), ..
                }),
                Format::BINARY32,
            ) => host.0(single(0)).into(),
            (
                Rule::Curve(Curve {
                    host: Some(host), ..
                }),
                Format::BINARY64,
            ) => host.1(args[0]),
            (Rule::Surface(surface), Format::BINARY32) => {
                surface.host.0(single(0), single(1)).into()
            }
            (Rule::Surface(surface), Format::BINARY64) => surface.host.1(args[0], args[1]),
            (_, Format::BINARY32) if self == Self::Fma => {
                single(0).mul_add(single(1), single(2)).into()
            }
            _ => format.round(self.nearest(args)),
        }
    }

    pub fn troubles(self, args: &[Interval]) -> Troubles {
        let x = args[0];
        let has_zero = |at: usize| args[at].contains(0.0);
        let (invalid, pole) = match (self, self.curve()) {
            (Self::Div, _) => (has_zero(0) && has_zero(1), x.mag() > 0.0 && has_zero(1)),
            (Self::Rem | Self::Remainder, _) => (has_zero(1), false),
            _ if let Some(surface) = self.surface() => return (surface.troubles)(x, args[1]),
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
            _ if let Some(surface) = self.surface() => (surface.enclose)(x, args[1]),
            _ => self.curve().map_or(x, |curve| curve.enclose(x)),
        }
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
pub fn near(y: f64) -> Interval {
    match Interval::around(y) {
        around if y != 0.0 => around,
        around if y.is_sign_positive() => Interval::new(0.0, around.hi),
        around => Interval::new(around.lo, 0.0),
    }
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
