//! Machine arithmetic with an estimated real side. It steers the search, and proves nothing.

use std::cmp::Ordering;

use fpscan_ir::{Comparison, Constant, IntType, Op, SiteId, Var, first_two};
use fpscan_numbers::{Format, Interval, Number, Real, exponent, pow2, two_sum};

use super::{Arithmetic, At, Stored};
use crate::checks::{Checks, Pitfall};

/// A float, and its real value as about `hi + lo`.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub float: f64,
    pub hi: f64,
    pub lo: f64,
}

impl Estimate {
    fn new(float: f64, (hi, lo): (f64, f64)) -> Self {
        let (hi, lo) = if lo.is_finite() {
            two_sum(hi, lo)
        } else {
            (hi, 0.0)
        };
        Self {
            float,
            hi,
            lo: if hi.is_finite() { lo } else { 0.0 },
        }
    }

    pub fn error(&self) -> f64 {
        (self.hi - self.float) + self.lo
    }

    /// This real value less the other's.
    pub fn beyond(&self, other: &Self) -> f64 {
        (self.hi - other.hi) + (self.lo - other.lo)
    }

    fn relative_error(&self) -> f64 {
        if self.error() == 0.0 {
            0.0
        } else {
            (self.error() / self.hi).abs().min(1.0)
        }
    }

    fn real_order(&self, other: &Self) -> Option<Ordering> {
        (self.hi, self.lo).partial_cmp(&(other.hi, other.lo))
    }
}

/// How near one run came to a pitfall.
#[derive(Clone, Copy, Debug)]
pub struct Approach {
    /// In bits; zero or less where it seems to occur.
    pub margin: f64,
    /// A value that is zero about where it occurs, for bisection.
    pub signed: f64,
}

pub struct Guide<'a> {
    checks: &'a Checks,
    keep_bits: i32,
    constants: Vec<Option<(*const Constant, Estimate)>>,
    /// Whether the real side steers. Nothing is watched then.
    pub is_exact: bool,
    /// The checks to watch.
    pub watched: Vec<bool>,
    pub approaches: Vec<Approach>,
    /// The watched checks that the latest run reached.
    pub reached: Vec<usize>,
    /// Whether the two sides disagreed on a branch, or a step.
    pub has_flipped: bool,
    pub has_stalled: bool,
    /// Where asked for: the operation that lost most, and by what factor.
    pub worst: Option<(f64, SiteId)>,
}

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
    pub fn new(checks: &'a Checks, vars: usize, keep_bits: i32) -> Self {
        Self {
            checks,
            keep_bits,
            constants: vec![None; vars],
            is_exact: false,
            watched: vec![false; checks.list.len()],
            approaches: vec![FAR; checks.list.len()],
            reached: Vec::new(),
            has_flipped: false,
            has_stalled: false,
            worst: None,
        }
    }

    pub fn reset(&mut self) {
        for check in self.reached.drain(..) {
            self.approaches[check] = FAR;
        }
        (self.has_flipped, self.has_stalled) = (false, false);
    }

    /// Keeps the nearest approach: whether it occurs, by how many bits it misses, and what to zero.
    #[inline]
    fn watch(&mut self, at: At, pitfall: Pitfall, measure: impl FnOnce() -> (bool, f64, f64)) {
        let Some(check) = self
            .checks
            .at(at.site, pitfall)
            .filter(|check| self.watched[*check])
        else {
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
            self.has_flipped |= is_flipped;
            let edge = x.float / step
                - if matches!(op, Op::Round | Op::RoundEven | Op::Remainder) {
                    0.5
                } else {
                    0.0
                };
            let off = edge - edge.round();
            self.watch(at, Pitfall::UnstableBranch, || {
                (is_flipped, size(off).max(-bits) - size(edge) + bits, off)
            });
        }
    }

    fn blame(&mut self, loss: impl FnOnce() -> f64, at: At) {
        if let Some(worst) = &mut self.worst {
            let loss = loss();
            if loss > worst.0 {
                *worst = (loss, at.site);
            }
        }
    }

    fn decide(&mut self, is_flipped: bool, off: f64, scale: f64, at: At) {
        if at.counts && !self.is_exact {
            self.has_flipped |= is_flipped;
            self.blame(|| if is_flipped { 1e5 } else { 0.0 }, at);
            self.watch(at, Pitfall::UnstableBranch, || {
                (is_flipped, (size(off) - size(scale)).max(-54.0) + 56.0, off)
            });
        }
    }
}

/// The real result in double-double arithmetic, or to first order.
#[inline]
fn real(op: Op, args: &[&Estimate], format: Format) -> (f64, f64) {
    let (&x, &y) = first_two(args);
    let sum = |(a, a_lo): (f64, f64), b: f64, b_lo: f64| {
        let (hi, lo) = two_sum(a, b);
        (hi, lo + (a_lo + b_lo))
    };
    let product = || {
        let hi = x.hi * y.hi;
        (hi, x.hi.mul_add(y.hi, -hi) + (x.hi * y.lo + x.lo * y.hi))
    };
    let signed = |sign: f64| (sign * x.hi, sign * x.lo);
    match op {
        Op::Add => sum((x.hi, x.lo), y.hi, y.lo),
        Op::Sub => sum((x.hi, x.lo), -y.hi, -y.lo),
        Op::Mul => product(),
        Op::Fma => sum(product(), args[2].hi, args[2].lo),
        Op::Div => {
            let hi = x.hi / y.hi;
            (hi, (hi.mul_add(-y.hi, x.hi) + x.lo - hi * y.lo) / y.hi)
        }
        Op::Sqrt => {
            let hi = x.hi.sqrt();
            (hi, (hi.mul_add(-hi, x.hi) + x.lo) / (2.0 * hi))
        }
        Op::Cast => signed(1.0),
        Op::Neg => signed(-1.0),
        Op::Abs => signed(x.hi.signum()),
        Op::CopySign => signed(x.hi.signum() * y.hi.signum()),
        Op::Min | Op::Max => {
            let takes_y = x.hi.is_nan()
                || x.real_order(y)
                    .is_some_and(|order| order.is_gt() == (op == Op::Min));
            if takes_y { (y.hi, y.lo) } else { (x.hi, x.lo) }
        }
        Op::Rem | Op::Remainder => {
            let hi = op.nearest(&[x.hi, y.hi]);
            (hi, x.lo - (x.hi - hi) / y.hi * y.lo)
        }
        _ if op.is_step() => (op.nearest(&[leaning(x)]), 0.0),
        _ => {
            let at = |a: f64, b: f64| op.on_host(&[a, b], Format::BINARY64);
            let hi = at(x.hi, y.hi);
            if format.precision < 40 {
                return (hi, 0.0);
            }
            let carried = match op.curve() {
                _ if x.lo == 0.0 && y.lo == 0.0 => 0.0,
                Some(curve) => (curve.slope)(Interval::point(x.hi)).lo * x.lo,
                None => (at(x.hi + x.lo * pow2(20), y.hi + y.lo * pow2(20)) - hi) * pow2(-20),
            };
            // The function's own rounding error is unknown here, so a typical one stands in.
            let is_trivial = x.hi == 0.0 || hi == 0.0 || (op == Op::Pow && hi.fract() == 0.0);
            (hi, carried + if is_trivial { 0.0 } else { hi * pow2(-55) })
        }
    }
}

/// An `f64` on the same side of every integer as the real value.
fn leaning(x: &Estimate) -> f64 {
    match x.lo.partial_cmp(&0.0) {
        Some(Ordering::Less) if x.hi.abs() < pow2(50) => x.hi.next_down(),
        Some(Ordering::Greater) if x.hi.abs() < pow2(50) => x.hi.next_up(),
        _ => x.hi,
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
            _ => op.on_host(&floats, format),
        };
        let result = Estimate::new(float, real(op, args, format));
        if at.counts && !self.is_exact && floats.iter().all(|float| float.is_finite()) {
            self.watch_all(op, args, &result, format, at);
            let before = || {
                args.iter()
                    .map(|arg| arg.relative_error())
                    .fold(pow2(-format.precision), f64::max)
            };
            self.blame(
                || {
                    if float.is_finite() {
                        result.relative_error() / before()
                    } else {
                        f64::MAX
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
        self.decide(
            is_flipped,
            a.float - b.float,
            a.float.abs().max(b.float.abs()),
            at,
        );
        // The estimate cannot show that ten tenths are one, so near enough passes for equal.
        let seems_equal = a.beyond(b).abs() < a.hi.abs() * pow2(-96);
        Some(match op {
            _ if !self.is_exact => float,
            Comparison::Eq | Comparison::Ne if seems_equal => Some(Ordering::Equal),
            _ => real,
        })
    }

    fn of_integer(&mut self, value: i128, _: Var, format: Format) -> Option<Estimate> {
        let hi = i64::try_from(value).map_or(value as f64, |value| value as f64);
        let lo = if hi.abs() < pow2(53) {
            0.0
        } else {
            value.wrapping_sub(hi as i128) as f64
        };
        Some(Estimate::new(format.round(hi), (hi, lo)))
    }

    fn truncate(&mut self, value: &Estimate, ty: IntType, at: At) -> Option<i128> {
        let (float, real) = (ty.saturate(value.float), ty.saturate(leaning(value)));
        self.decide(
            float != real && value.error().is_finite(),
            value.float - value.float.round(),
            value.float,
            at,
        );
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

    fn rounded(&self, value: &Estimate) -> Option<f64> {
        (!self.is_exact).then_some(value.float)
    }

    fn leap(&self, value: &Estimate, step: &Estimate, turns: f64, float: f64) -> Estimate {
        let turns = Estimate::new(turns, (turns, 0.0));
        Estimate::new(
            float,
            real(Op::Fma, &[step, &turns, value], Format::BINARY64),
        )
    }
}
