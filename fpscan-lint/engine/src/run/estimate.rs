//! A float with an estimate of its real value, in machine arithmetic.

use std::cmp::Ordering;

use fpscan_ir::{Op, first_two};
use fpscan_numbers::{Format, Interval, pow2, two_sum};

/// Below this size a product's estimate has lost its low part.
const FAINT: f64 = 1e-290;
/// A sum of this size drowns a term that has underflowed, even after its square root is taken.
const SOLID: f64 = 1e-140;

/// A float, and its real value as about `hi + lo`.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub float: f64,
    pub hi: f64,
    pub lo: f64,
    /// The size of the terms that it is a sum of, scaled by later products.
    pub terms: f64,
    /// Whether its real value has left the range of an `f64` on the way, so that it is not known.
    pub is_blind: bool,
}

impl Estimate {
    pub(super) fn new(float: f64, (hi, lo): (f64, f64)) -> Self {
        let (hi, lo) = if lo.is_finite() {
            two_sum(hi, lo)
        } else {
            (hi, 0.0)
        };
        Self {
            float,
            hi,
            lo: if hi.is_finite() { lo } else { 0.0 },
            terms: float.abs(),
            is_blind: false,
        }
    }

    pub fn exact(value: f64) -> Self {
        Self::new(value, (value, 0.0))
    }

    /// An integer, whose float is the nearest `f64`.
    pub fn of_integer(value: i128) -> Self {
        let hi = i64::try_from(value).map_or(value as f64, |value| value as f64);
        let lo = if hi.abs() < pow2(53) {
            0.0
        } else {
            value.wrapping_sub(hi as i128) as f64
        };
        Self::new(hi, (hi, lo))
    }

    /// The result of an operation that gives `float`.
    #[inline]
    pub(super) fn of(op: Op, args: &[&Self], float: f64, format: Format) -> Self {
        let (&x, &y) = first_two(args);
        let mut result = Self::new(float, real(op, args, format));
        let product = || (x.terms * y.float.abs()).max(y.terms * x.float.abs());
        result.terms = result.terms.max(match op {
            Op::Add | Op::Sub => x.terms.max(y.terms),
            Op::Neg | Op::Abs | Op::Cast | Op::CopySign => x.terms,
            Op::Min | Op::Max => {
                if float == x.float {
                    x.terms
                } else {
                    y.terms
                }
            }
            Op::Mul => product(),
            Op::Fma => product().max(args[2].terms),
            _ => 0.0,
        });
        let size = result.hi.abs();
        result.is_blind = match args.iter().any(|it| it.is_blind) {
            true => {
                !(matches!(op, Op::Add | Op::Sub | Op::Fma) && size > SOLID && float.is_finite())
            }
            false if (FAINT..=f64::MAX).contains(&size) || size.is_nan() => false,
            false if size < FAINT => {
                op.can_underflow()
                    && x.hi != 0.0
                    && y.hi != 0.0
                    && args.get(2).is_none_or(|it| it.hi == 0.0)
            }
            false => {
                let points = [x.hi, y.hi].map(Interval::point);
                args.iter().all(|it| it.hi.is_finite()) && !op.troubles(&points).pole
            }
        };
        result
    }

    pub fn error(&self) -> f64 {
        (self.hi - self.float) + self.lo
    }

    /// This real value less the other's.
    pub fn beyond(&self, other: &Self) -> f64 {
        (self.hi - other.hi) + (self.lo - other.lo)
    }

    pub(super) fn relative_error(&self) -> f64 {
        if self.error() == 0.0 {
            0.0
        } else {
            (self.error() / self.hi).abs().min(1.0)
        }
    }

    pub(super) fn real_order(&self, other: &Self) -> Option<Ordering> {
        (self.hi, self.lo).partial_cmp(&(other.hi, other.lo))
    }
}

/// The real result in double-double arithmetic, or to first order.
#[inline]
pub(super) fn real(op: Op, args: &[&Estimate], format: Format) -> (f64, f64) {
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
            if let Some(inward) = op
                .curve()
                .and_then(|it| inward(it.domain, x.hi))
                .filter(|_| x.lo != 0.0)
            {
                // On the edge of its domain, a function that is finite there is as steep as a root.
                let inside = if inward > 0.0 {
                    x.hi.next_up()
                } else {
                    x.hi.next_down()
                };
                let beyond = (at(inside, y.hi) - hi) * (x.lo / (inside - x.hi)).sqrt();
                return if hi.is_finite() {
                    two_sum(hi, beyond)
                } else {
                    (hi, 0.0)
                };
            }
            if format.precision < 40 {
                return (hi, 0.0);
            }
            let carried = match op.curve() {
                _ if x.lo == 0.0 && y.lo == 0.0 => 0.0,
                Some(curve) => (curve.slope)(Interval::point(x.hi)).lo * x.lo,
                None => (at(x.hi + x.lo * pow2(20), y.hi + y.lo * pow2(20)) - hi) * pow2(-20),
            };
            // The function's own rounding error is unknown here, so a typical one stands in. It varies
            // slowly, so that those of two calls cancel only if their operands are the same.
            let is_trivial = x.hi == 0.0 || hi == 0.0 || (op == Op::Pow && hi.fract() == 0.0);
            let share = 1.0 + (x.hi.to_bits() % (3 << 60)) as f64 * pow2(-62);
            (
                hi,
                carried
                    + if is_trivial {
                        0.0
                    } else {
                        hi * share * pow2(-56)
                    },
            )
        }
    }
}

/// The direction into a domain, if `x` is at an end of it.
fn inward(domain: Interval, x: f64) -> Option<f64> {
    [(domain.lo, 1.0), (domain.hi, -1.0)]
        .into_iter()
        .find(|it| it.0 == x)
        .map(|it| it.1)
}

/// An `f64` on the same side of every integer as the real value.
pub(super) fn leaning(x: &Estimate) -> f64 {
    match x.lo.partial_cmp(&0.0) {
        Some(Ordering::Less) if x.hi.abs() < pow2(50) => x.hi.next_down(),
        Some(Ordering::Greater) if x.hi.abs() < pow2(50) => x.hi.next_up(),
        _ => x.hi,
    }
}
