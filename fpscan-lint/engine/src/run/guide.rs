//! Machine arithmetic with an estimated real side. It steers the search, and proves nothing.

use std::cmp::Ordering;

use fpscan_ir::{Comparison, Constant, Function, IntType, Op, SiteId, Var, first_two};
use fpscan_numbers::{Format, Interval, Number, Real, exponent, pow2};

use super::estimate::{leaning, real};
use super::{Arithmetic, At, Estimate, Stored};
use crate::checks::{Checks, Pitfall};

/// How near one run came to a pitfall.
#[derive(Clone, Copy, Debug)]
pub struct Approach {
    /// In bits; zero or less where it seems to occur.
    pub margin: f64,
    /// A value that is zero about where it occurs, for bisection.
    pub signed: f64,
}

pub struct Guide<'a> {
    function: &'a Function,
    checks: &'a Checks,
    keep_bits: i32,
    constants: Vec<Option<(*const Constant, Estimate)>>,
    /// Whether the real side steers. Nothing is watched then.
    pub is_exact: bool,
    /// The checks to watch, and then their [edges](Checks::edge).
    pub watched: Vec<bool>,
    pub approaches: Vec<Approach>,
    /// The watched checks that the latest run reached.
    pub reached: Vec<usize>,
    /// Whether the two sides disagreed on a branch, or a step.
    pub has_flipped: bool,
    /// Whether they did so only on sides that are within a few ulps of their terms.
    pub is_close_call: bool,
    pub has_stalled: bool,
    /// Whether an operation made a NaN or an infinity, and whether a call broke what its callee asks.
    pub has_fault: bool,
    pub has_bad_call: bool,
    /// Whether a function of one operand made a NaN, and whether the real operand was then within a
    /// few ulps of its domain.
    pub has_left_domain: bool,
    pub is_on_edge: bool,
    /// Whether unknown code may have ended the run. Nothing is watched after that.
    is_doubted: bool,
    /// The divisor of the last remainder.
    pub modulus: f64,
    /// Where asked for: the operation that lost most, and by what factor.
    pub worst: Option<(f64, SiteId)>,
}

/// Within so many ulps of their terms, two sides are too close to call.
const CLOSE_CALL: f64 = 8.0;

/// The margin, in bits, within which an operand is on an edge.
pub const ON_EDGE: f64 = 4.0;

const FAR: Approach = Approach {
    margin: f64::INFINITY,
    signed: f64::NAN,
};

/// Rises with `|x|`, and is within 0.09 of `log2 |x|` for a normal number.
#[inline]
fn size(x: f64) -> f64 {
    x.abs().to_bits() as i64 as f64 * pow2(-52) - 1023.0
}

impl<'a> Guide<'a> {
    pub fn new(function: &'a Function, checks: &'a Checks, keep_bits: i32) -> Self {
        Self {
            function,
            checks,
            keep_bits,
            constants: vec![None; function.vars.len()],
            is_exact: false,
            watched: vec![false; 2 * checks.list.len()],
            approaches: vec![FAR; 2 * checks.list.len()],
            reached: Vec::new(),
            has_flipped: false,
            is_close_call: false,
            has_stalled: false,
            has_fault: false,
            has_bad_call: false,
            has_left_domain: false,
            is_on_edge: false,
            is_doubted: false,
            modulus: f64::NAN,
            worst: None,
        }
    }

    pub fn reset(&mut self) {
        for check in self.reached.drain(..) {
            self.approaches[check] = FAR;
        }
        (self.has_flipped, self.is_close_call, self.has_stalled) = Default::default();
        (self.has_fault, self.has_bad_call, self.is_doubted) = Default::default();
        (self.has_left_domain, self.is_on_edge, self.modulus) = (false, false, f64::NAN);
    }

    fn is_watching(&self, at: At) -> bool {
        at.counts && !self.is_exact && !self.is_doubted
    }

    /// Notes whether a decision flipped, whose sides are `gap` apart in real numbers.
    fn note_flip(&mut self, is_flipped: bool, gap: f64, terms: f64, at: At) {
        if is_flipped {
            let format = self
                .function
                .format_of(at.operands[0])
                .unwrap_or(Format::BINARY64);
            self.is_close_call = (self.is_close_call || !self.has_flipped)
                && gap.abs() <= CLOSE_CALL * pow2(format.ulp(terms.min(f64::MAX)));
            self.has_flipped = true;
        }
    }

    #[inline]
    fn watch(&mut self, at: At, pitfall: Pitfall, measure: impl FnOnce() -> (bool, f64, f64)) {
        self.approach(self.checks.at(at.site, pitfall), measure);
    }

    /// Keeps the nearest approach: whether it occurs, by how many bits it misses, and what to zero.
    #[inline]
    fn approach(&mut self, goal: Option<usize>, measure: impl FnOnce() -> (bool, f64, f64)) {
        let Some(check) = goal.filter(|check| self.watched[*check]) else {
            return;
        };
        let (occurs, gap, signed) = measure();
        // The map keeps the order of the gaps, and keeps a miss above zero.
        let gap = gap.min(1e4);
        let margin = if occurs {
            0.0
        } else if gap > 1.0 {
            gap
        } else {
            1.0 / (2.0 - gap.max(-1e4))
        };
        if margin < self.approaches[check].margin {
            if self.approaches[check].margin == f64::INFINITY {
                self.reached.push(check);
            }
            self.approaches[check] = Approach { margin, signed };
        }
    }

    fn watch_sum(&mut self, x: &Estimate, y: &Estimate, z: f64, format: Format, at: At) {
        let bits = f64::from(format.precision);
        for (small, large, pitfall) in [
            (x.float, y.float, Pitfall::LeftAbsorbed),
            (y.float, x.float, Pitfall::RightAbsorbed),
        ] {
            self.watch(at, pitfall, || {
                let occurs = small != 0.0 && large != 0.0 && exponent(small) < format.ulp(large);
                (
                    occurs,
                    if small == 0.0 {
                        3.0
                    } else {
                        size(small) - size(large) + bits
                    },
                    small,
                )
            });
            self.has_stalled |= at.turn > super::LASTING && z == large && small != 0.0;
        }
        let keep_bits = self.keep_bits;
        self.watch(at, Pitfall::Cancellation, || {
            let (error, scale) = (
                x.error().abs().max(y.error().abs()),
                x.float.abs().max(y.float.abs()),
            );
            let occurs =
                error > 0.0 && error.is_finite() && format.ufp(z) <= exponent(error) + keep_bits;
            let noise = if error > 0.0 {
                size(error).max(size(scale) - bits - 3.0)
            } else {
                size(scale) - bits - 4.0
            };
            (occurs, size(z).max(size(scale) - bits) - noise, z)
        });
    }

    fn watch_all(&mut self, op: Op, args: &[&Estimate], z: &Estimate, format: Format, at: At) {
        let (&x, &y) = first_two(args);
        let is_infinite = z.float.is_infinite();
        let at_pole = is_infinite
            && op
                .troubles(&[Interval::point(x.float), Interval::point(y.float)])
                .pole;
        self.watch(at, Pitfall::Overflow, || {
            (
                is_infinite && !at_pole,
                f64::from(format.emax) - size(z.float),
                f64::NAN,
            )
        });
        if op.is_sum() {
            if z.float.is_finite() {
                self.watch_sum(x, y, z.float, format, at);
            }
            return;
        }
        // How far the operand is inside the domain.
        let inside = || match op.curve() {
            Some(curve) => (x.float - curve.domain.lo).min(curve.domain.hi - x.float),
            None if op == Op::Pow => x.float,
            None => y.float,
        };
        let bits = f64::from(format.precision);
        let to_edge = || size(inside()).max(-2.0 * bits) + 2.0 * bits;
        self.watch(at, Pitfall::DivisionByZero, || {
            (at_pole, size(inside()) + 1100.0, inside())
        });
        self.watch(at, Pitfall::Invalid, || match op {
            Op::Div => (
                z.float.is_nan(),
                size(x.float) + size(y.float) + 2200.0,
                if y.float == 0.0 { x.float } else { y.float },
            ),
            _ => (z.float.is_nan(), to_edge(), inside()),
        });
        self.watch_edge(op, if op == Op::Div { y } else { x }, z, format, at);
        let keep_bits = self.keep_bits;
        self.watch(at, Pitfall::Amplification, || {
            let kept = |it: &Estimate| {
                if it.error() == 0.0 {
                    i32::MAX
                } else {
                    format.ufp(it.float) - exponent(it.error())
                }
            };
            let is_sound = args.iter().all(|arg| kept(arg) > format.precision / 2);
            let gap = if is_sound {
                size(z.float) - size(z.error())
            } else {
                bits
            };
            (
                is_sound && z.error().is_finite() && kept(z) <= keep_bits,
                gap.min(2.0 * bits),
                z.float,
            )
        });
        if op.is_step() {
            let step = if op.arity() == 2 { y.float.abs() } else { 1.0 };
            let is_flipped = z.error().abs() >= 0.5 * step;
            let edge = x.float / step
                - if matches!(op, Op::Round | Op::RoundEven | Op::Remainder) {
                    0.5
                } else {
                    0.0
                };
            let off = edge - edge.round();
            self.note_flip(
                is_flipped,
                (off * step).abs() + x.error().abs(),
                x.terms,
                at,
            );
            if op.arity() == 2 {
                self.modulus = step;
            }
            self.watch(at, Pitfall::UnstableBranch, || {
                (is_flipped, size(off).max(-bits) - size(edge) + bits, off)
            });
        }
    }

    /// Watches for a NaN or an infinity that rounding makes, at a pole or at the edge of a domain.
    fn watch_edge(&mut self, op: Op, operand: &Estimate, z: &Estimate, format: Format, at: At) {
        let pitfall = if op == Op::Div {
            Pitfall::DivisionByZero
        } else {
            Pitfall::Invalid
        };
        let Some(edge) = self
            .checks
            .at(at.site, pitfall)
            .map(|it| self.checks.edge(it))
        else {
            return;
        };
        let domain = op
            .curve()
            .map_or(Interval::new(0.0, f64::INFINITY), |it| it.domain);
        let inside =
            ((operand.hi - domain.lo) + operand.lo).min((domain.hi - operand.hi) - operand.lo);
        let ulps = || inside / pow2(format.ulp(operand.terms.min(f64::MAX)));
        if op.arity() == 1
            && (z.float.is_nan() || z.hi.is_nan())
            && !operand.hi.is_nan()
            && !self.has_left_domain
        {
            (self.has_left_domain, self.is_on_edge) =
                (z.float.is_nan(), ulps().abs() <= CLOSE_CALL);
        }
        let is_on_edge = self.is_on_edge;
        self.approach(Some(edge), || {
            // A domain is most often left from just outside it, and zero reached by an underflow.
            let by_rounding = size((ulps() + f64::from(op != Op::Div)).abs() + 1.0);
            let by_underflow = (1.0 - size(operand.float) / f64::from(format.tiniest))
                * f64::from(format.precision);
            let gap = if domain.lo == 0.0 {
                by_rounding.min(by_underflow.max(0.0) + ON_EDGE)
            } else {
                by_rounding
            };
            // An operand that has no error cannot be rounded over the edge.
            let gap = if operand.error() == 0.0 {
                gap + 2.0 * ON_EDGE
            } else {
                gap
            };
            (
                !z.float.is_finite() && (z.hi.is_finite() || z.is_blind || is_on_edge),
                gap,
                inside,
            )
        });
    }

    fn blame(&mut self, loss: impl FnOnce() -> f64, at: At) {
        if let Some(worst) = &mut self.worst {
            let loss = loss();
            if loss > worst.0 {
                *worst = (loss, at.site);
            }
        }
    }

    /// Notes a decision on whether `a` is above `b`.
    fn decide(&mut self, is_flipped: bool, a: &Estimate, b: &Estimate, at: At) {
        if self.is_watching(at) {
            let (off, scale) = (a.float - b.float, a.float.abs().max(b.float.abs()));
            // Where real numbers have no value, the float side's way is no close call.
            let is_lost = off.is_finite() && !a.beyond(b).is_finite();
            self.note_flip(is_flipped || is_lost, a.beyond(b), a.terms.max(b.terms), at);
            self.blame(|| if is_flipped { 1e5 } else { 0.0 }, at);
            self.watch(at, Pitfall::UnstableBranch, || {
                (is_flipped, (size(off) - size(scale)).max(-54.0) + 56.0, off)
            });
        }
    }
}

impl Arithmetic for Guide<'_> {
    type Float = Estimate;

    #[inline]
    fn input(&mut self, float: f64, error: f64) -> Estimate {
        Estimate::new(float, (float, error))
    }

    #[inline]
    fn constant(&mut self, constant: &Constant, var: Var, format: Format) -> Option<Estimate> {
        let cached = &mut self.constants[var.index()];
        if !cached.is_some_and(|(address, _)| std::ptr::eq(address, constant)) {
            let real = Real::of(constant, 128);
            let hi = real.to_f64();
            let lo = Real::apply(Op::Sub, &[&real, &hi.into()], 128).to_f64();
            let float = Number::round(&real, format).map_or(hi, |it| it.to_f64());
            *cached = Some((constant, Estimate::new(float, (hi, lo))));
        }
        cached.map(|(_, estimate)| estimate)
    }

    #[inline]
    fn apply(&mut self, op: Op, args: &[&Estimate], format: Format, at: At) -> Option<Estimate> {
        let floats = [
            args[0].float,
            first_two(args).1.float,
            args[args.len() - 1].float,
        ];
        let float = match op {
            Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Neg => format.round(op.nearest(&floats)),
            _ => self.function.math.apply(op, &floats, format),
        };
        let result = Estimate::of(op, args, float, format);
        if self.is_watching(at) && floats.iter().all(|float| float.is_finite()) {
            self.has_fault |= !float.is_finite();
            self.watch_all(op, args, &result, format, at);
            let before = || {
                args.iter()
                    .map(|arg| arg.relative_error())
                    .fold(pow2(-format.precision), f64::max)
            };
            self.blame(
                || {
                    if !float.is_finite() {
                        f64::MAX
                    } else if result.is_blind && args.iter().all(|it| !it.is_blind) {
                        pow2(format.precision)
                    } else {
                        result.relative_error() / before()
                    }
                },
                at,
            );
        }
        Some(result)
    }

    fn compare(
        &mut self,
        op: Comparison,
        [a, b]: [&Estimate; 2],
        at: At,
    ) -> Option<Option<Ordering>> {
        let (float, real) = (a.float.partial_cmp(&b.float), a.real_order(b));
        let is_flipped = op.holds(float) != op.holds(real) && (a.error() + b.error()).is_finite();
        self.decide(is_flipped, a, b, at);
        // The estimate cannot show that ten tenths are one, so near enough passes for equal.
        let seems_equal = a.beyond(b).abs() < a.hi.abs() * pow2(-96);
        Some(match op {
            _ if !self.is_exact => float,
            Comparison::Eq | Comparison::Ne if seems_equal => Some(Ordering::Equal),
            _ => real,
        })
    }

    fn of_integer(&mut self, value: i128, _: Var, format: Format) -> Option<Estimate> {
        let Estimate { hi, lo, .. } = Estimate::of_integer(value);
        Some(Estimate::new(format.round(hi), (hi, lo)))
    }

    fn truncate(&mut self, value: &Estimate, ty: IntType, at: At) -> Option<i128> {
        let last_bits = if value.hi.abs() < pow2(53) {
            0
        } else {
            value.lo as i128
        };
        let real = ty
            .saturate(leaning(value))
            .saturating_add(last_bits)
            .clamp(ty.min(), ty.max());
        let float = ty.saturate(value.float);
        let is_flipped = float != real && value.error().is_finite();
        self.decide(is_flipped, value, &Estimate::exact(value.float.round()), at);
        Some(if self.is_exact { real } else { float })
    }

    fn stored(&self, value: &Estimate, format: Format) -> Option<Stored> {
        let float = if self.is_exact {
            format.round(value.hi)
        } else {
            value.float
        };
        // An estimate always has a real side, so it need not follow inexact bits.
        Some(Stored {
            float,
            is_exact: true,
        })
    }

    fn gap(&self, a: &Estimate, b: &Estimate) -> f64 {
        if self.is_exact {
            a.beyond(b)
        } else {
            a.float - b.float
        }
    }

    fn doubt(&mut self) {
        self.is_doubted = true;
    }

    fn expect(&mut self, holds: bool, gap: f64, at: At) {
        if self.is_watching(at) {
            self.has_bad_call |= !holds;
            self.blame(|| if holds { 0.0 } else { 1.0 }, at);
            self.watch(at, Pitfall::BadCall, || (!holds, size(gap) + 1100.0, gap));
        }
    }

    fn rounded(&self, value: &Estimate) -> Option<f64> {
        (!self.is_exact).then_some(value.float)
    }

    fn leap(&self, value: &Estimate, step: &Estimate, turns: f64, float: f64) -> Estimate {
        let turns = Estimate::exact(turns);
        Estimate::new(
            float,
            real(Op::Fma, &[step, &turns, value], Format::BINARY64),
        )
    }
}
