//! Rigorous real numbers: exact while that is cheap, then enclosed at a chosen precision.

use std::cmp::Ordering;

use dashu_base::{BitTest, UnsignedAbs};
use dashu_ratio::RBig;

use super::big::{Answer, Context, Toward};
use super::entry::{Curve, Shape, Troubles};
use super::{Big, Interval};
use crate::{Constant, Irrational, Op, first_two};

/// Values beyond `2^±REACH` are not followed, so that repeated squaring stays cheap.
const REACH: i64 = 1 << 20;

#[derive(Clone, Debug, PartialEq)]
pub enum Real {
    /// Somewhere between two ends, which are equal for a binary fraction that is known exactly.
    Between(Big, Big),
    /// An exact fraction whose denominator is no power of two.
    Ratio(RBig),
    /// An infinity, or NaN for no value.
    NonFinite(f64),
    /// More precision might tell.
    Unsure,
}

impl From<f64> for Real {
    fn from(x: f64) -> Self {
        if x.is_finite() {
            Big::from_f64(x).into()
        } else {
            Self::NonFinite(x)
        }
    }
}

impl From<Big> for Real {
    fn from(x: Big) -> Self {
        Self::Between(x.clone(), x)
    }
}

impl From<RBig> for Real {
    fn from(x: RBig) -> Self {
        let twos = x.denominator().bit_len() - 1;
        if x.denominator().trailing_zeros() == Some(twos) {
            Big::new(x.into_parts().0, -(twos as i64)).into()
        } else {
            Self::Ratio(x)
        }
    }
}

impl Real {
    pub fn of(constant: &Constant, precision: usize) -> Self {
        let (factor, irrational) = match constant {
            Constant::Rational(value) => return value.clone().into(),
            Constant::Multiple(factor, irrational) => (factor.clone().into(), irrational),
            Constant::Infinity => return f64::INFINITY.into(),
            Constant::NegInfinity => return f64::NEG_INFINITY.into(),
            Constant::Nan => return f64::NAN.into(),
        };
        let of = |op, x: Self| Self::apply(op, &[&x], precision);
        let inverse = |x: Self| Self::apply(Op::Div, &[&1.0.into(), &x], precision);
        let pi = || Self::computed(precision, false, |context| Ok(context.pi(None)));
        let value = match irrational {
            Irrational::Pi => pi(),
            Irrational::InvPi => inverse(pi()),
            Irrational::InvSqrtPi => inverse(of(Op::Sqrt, pi())),
            Irrational::E => of(Op::Exp, 1.0.into()),
            Irrational::Sqrt2 => of(Op::Sqrt, 2.0.into()),
            Irrational::Ln2 => of(Op::Ln, 2.0.into()),
            Irrational::Ln10 => of(Op::Ln, 10.0.into()),
            Irrational::Log2E => inverse(of(Op::Ln, 2.0.into())),
            Irrational::Log10E => inverse(of(Op::Ln, 10.0.into())),
            Irrational::Log2Of10 => of(Op::Log2, 10.0.into()),
            Irrational::Log10Of2 => of(Op::Log10, 2.0.into()),
        };
        Self::apply(Op::Mul, &[&factor, &value], precision)
    }

    pub fn is_finite(&self) -> bool {
        matches!(self, Self::Between(..) | Self::Ratio(_))
    }

    /// Bounds on a finite value.
    pub fn ends(&self, precision: usize) -> Option<(Big, Big)> {
        match self {
            Self::Between(lo, hi) => Some((lo.clone(), hi.clone())),
            Self::Ratio(x) => Some((
                Big::from_ratio(x, precision, Toward::Down),
                Big::from_ratio(x, precision, Toward::Up),
            )),
            _ => None,
        }
    }

    /// Bounds on the magnitude of a finite value.
    pub fn magnitude(&self, precision: usize) -> Option<(Big, Big)> {
        let (lo, hi) = self.ends(precision)?;
        Some(match (lo.is_negative(), hi.is_negative()) {
            (false, _) => (lo, hi),
            (true, true) => (-&hi, -&lo),
            (true, false) => (Big::ZERO, hi.max(-&lo)),
        })
    }

    pub fn interval(&self) -> Interval {
        match (self, self.ends(64)) {
            (_, Some((lo, hi))) => Interval::new(lo.to_f64(Toward::Down), hi.to_f64(Toward::Up)),
            (Self::NonFinite(x), _) if !x.is_nan() => Interval::point(*x),
            _ => Interval::ALL,
        }
    }

    /// A nearby `f64`; NaN where there is none.
    pub fn to_f64(&self) -> f64 {
        match (self, self.ends(128)) {
            (_, Some((lo, _))) => lo.to_f64(Toward::Even),
            (Self::NonFinite(x), _) => *x,
            _ => f64::NAN,
        }
    }

    /// The order of two values, inside which `None` stands for NaN; `None` if it cannot be told.
    pub fn compare(&self, other: &Self, precision: usize) -> Option<Option<Ordering>> {
        match Self::apply(Op::Sub, &[self, other], precision) {
            Self::Unsure => None,
            Self::NonFinite(_) => Some(self.proxy()?.partial_cmp(&other.proxy()?)),
            difference => difference.sign().map(Some),
        }
    }

    fn sign(&self) -> Option<Ordering> {
        let (lo, hi) = self.ends(2)?;
        Some(lo.cmp(&Big::ZERO)).filter(|sign| *sign == hi.cmp(&Big::ZERO))
    }

    /// An `f64` that acts as this value does beside an infinity or a NaN.
    fn proxy(&self) -> Option<f64> {
        match self {
            Self::NonFinite(x) => Some(*x),
            Self::Unsure => None,
            _ => Some(self.to_f64().clamp(f64::MIN, f64::MAX)),
        }
    }

    fn ratio(&self, limit: usize) -> Option<RBig> {
        match self {
            Self::Ratio(x)
                if x.numerator().unsigned_abs().bit_len() + x.denominator().bit_len() <= limit =>
            {
                Some(x.clone())
            }
            Self::Between(lo, hi) if lo == hi && lo.ratio_bits() <= limit => Some(lo.to_ratio()),
            _ => None,
        }
    }

    fn computed(precision: usize, may_be_exact: bool, compute: impl Fn(Context) -> Answer) -> Self {
        Big::bracket(precision, may_be_exact, compute)
            .map_or(Self::Unsure, |(lo, hi)| Self::Between(lo, hi))
    }

    fn hull(values: impl IntoIterator<Item = Self>) -> Self {
        let join = |a, b| match (a, b) {
            (Self::Between(a, b), Self::Between(c, d)) => Self::Between(a.min(c), b.max(d)),
            _ => Self::Unsure,
        };
        values.into_iter().reduce(join).unwrap_or(Self::Unsure)
    }

    pub fn apply(op: Op, args: &[&Self], precision: usize) -> Self {
        if !args.iter().all(|arg| arg.is_finite()) {
            return Self::beside_non_finite(op, args);
        }
        let result =
            Self::exactly(op, args, precision).or_else(|| Self::enclosed(op, args, precision));
        match result.unwrap_or(Self::Unsure) {
            Self::Between(lo, hi) if lo.ufp().max(hi.ufp()) > REACH => Self::Unsure,
            Self::Between(lo, hi) if lo.ufp().min(hi.ufp()) < -REACH => Self::Between(
                lo.to_step(-REACH, Toward::Down),
                hi.to_step(-REACH, Toward::Up),
            ),
            result => result,
        }
    }

    fn beside_non_finite(op: Op, args: &[&Self]) -> Self {
        let Some(proxies) = args
            .iter()
            .map(|arg| arg.proxy())
            .collect::<Option<Vec<_>>>()
        else {
            return Self::Unsure;
        };
        let result = op.nearest(&proxies);
        let is_vague = |(arg, proxy): (&&Self, &f64)| {
            (*proxy == 0.0 || proxy.abs() == 1.0) && !arg.interval().is_point()
        };
        let finite = args.iter().find(|arg| arg.is_finite());
        match op {
            Op::Min | Op::Max if result.is_finite() => {
                finite.map_or(Self::Unsure, |x| (*x).clone())
            }
            _ if !op.is_sum() && args.iter().zip(&proxies).any(is_vague) => Self::Unsure,
            _ if !result.is_finite() || result == 0.0 || result.abs() == 1.0 => result.into(),
            _ => Self::Unsure,
        }
    }

    /// The arithmetic of fractions, where binary ones would not do and the numbers are short.
    fn exactly(op: Op, args: &[&Self], precision: usize) -> Option<Self> {
        if op != Op::Div && !args.iter().any(|arg| matches!(arg, Self::Ratio(_))) {
            return None;
        }
        let at = |index: usize| args[index].ratio(2 * precision);
        Some(Self::from(match op {
            Op::Add => at(0)? + at(1)?,
            Op::Sub => at(0)? - at(1)?,
            Op::Mul => at(0)? * at(1)?,
            Op::Div => at(0)? / at(1).filter(|divisor| !divisor.is_zero())?,
            Op::Neg => -at(0)?,
            _ => return None,
        }))
    }

    fn enclosed(op: Op, args: &[&Self], precision: usize) -> Option<Self> {
        let apply = |op, args: &[&Self]| Self::apply(op, args, precision);
        let x = args[0];
        let (lo, hi) = x.ends(precision)?;
        let (other_lo, other_hi) = first_two(args).1.ends(precision)?;
        let corners = |at: &dyn Fn(&Big, &Big) -> Self| {
            let firsts = &[&lo, &hi][..1 + usize::from(lo != hi)];
            let seconds = &[&other_lo, &other_hi][..1 + usize::from(other_lo != other_hi)];
            Self::hull(
                firsts
                    .iter()
                    .flat_map(|a| seconds.iter().map(move |b| at(a, b))),
            )
        };
        let outward = |at: &dyn Fn(Toward) -> Big| Self::Between(at(Toward::Down), at(Toward::Up));
        let by_proxy = || Some(op.nearest(&[x.proxy()?, args[1].proxy()?]).into());
        let whole = |toward| Self::Between(lo.to_step(0, toward), hi.to_step(0, toward));
        Some(match op {
            Op::Add => Self::Between(
                lo.add(&other_lo, precision, Toward::Down),
                hi.add(&other_hi, precision, Toward::Up),
            ),
            Op::Sub => apply(Op::Add, &[x, &apply(Op::Neg, &args[1..])]),
            Op::Mul => corners(&|a, b| {
                let product = a * b;
                outward(&|toward| product.to_precision(precision, toward))
            }),
            Op::Div if args[1].sign()?.is_eq() => (f64::from(x.sign()? as i8) / 0.0).into(),
            Op::Div => corners(&|a, b| outward(&|toward| Big::quotient(a, b, precision, toward))),
            Op::Fma => apply(
                Op::Add,
                &[&Self::apply(Op::Mul, &args[..2], 2 * precision), args[2]],
            ),
            Op::Neg => Self::Between(-&hi, -&lo),
            Op::Cast => x.clone(),
            Op::Abs => match x.sign() {
                Some(Ordering::Less) => apply(Op::Neg, args),
                Some(_) => x.clone(),
                None => Self::Between(Big::ZERO, x.magnitude(precision)?.1),
            },
            Op::Min | Op::Max => match x.compare(args[1], precision).flatten() {
                Some(order) => args[usize::from(order.is_gt() == (op == Op::Min))].clone(),
                None => Self::Between(lo.min(other_lo), hi.max(other_hi)),
            },
            Op::CopySign if args[1].sign()?.is_lt() => apply(Op::Neg, &[&apply(Op::Abs, &[x])]),
            Op::CopySign => apply(Op::Abs, &[x]),
            Op::Floor => whole(Toward::Down),
            Op::Ceil => whole(Toward::Up),
            Op::RoundEven => whole(Toward::Even),
            Op::Trunc => {
                let inward = |x: &Big| {
                    x.to_step(
                        0,
                        if x.is_negative() {
                            Toward::Up
                        } else {
                            Toward::Down
                        },
                    )
                };
                Self::Between(inward(&lo), inward(&hi))
            }
            Op::Round => {
                let half = apply(Op::CopySign, &[&0.5.into(), x]);
                apply(Op::Trunc, &[&apply(Op::Add, &[x, &half])])
            }
            Op::Rem | Op::Remainder if args[1].sign()?.is_eq() => f64::NAN.into(),
            Op::Rem | Op::Remainder => {
                let to_whole = if op == Op::Rem {
                    Op::Trunc
                } else {
                    Op::RoundEven
                };
                let times = apply(to_whole, &[&apply(Op::Div, args)]);
                apply(Op::Sub, &[x, &apply(Op::Mul, &[&times, args[1]])])
            }
            Op::Hypot => {
                let square = |x: &Self| {
                    let size = apply(Op::Abs, &[x]);
                    apply(Op::Mul, &[&size, &size])
                };
                apply(
                    Op::Sqrt,
                    &[&apply(Op::Add, &[&square(x), &square(args[1])])],
                )
            }
            Op::Pow => {
                let is_whole = other_lo == other_hi && other_lo.is_integer();
                match x.sign()? {
                    Ordering::Equal => 0f64.powi(args[1].sign()? as i32).into(),
                    Ordering::Less if !is_whole => {
                        (other_lo.to_step(0, Toward::Up) > other_hi).then(|| f64::NAN.into())?
                    }
                    _ if (lo.ufp().abs().max(hi.ufp().abs()) + 1) as f64
                        * args[1].interval().mag()
                        > 1e15 =>
                    {
                        return None;
                    }
                    _ => corners(&|a, b| {
                        let is_short = is_whole
                            && !b.is_negative()
                            && a.bits() as f64 * args[1].interval().hi <= precision as f64;
                        Self::computed(precision, is_short || *a == Big::pow2(0), |c| {
                            c.powf(&a.operand(), &b.operand(), None)
                        })
                    }),
                }
            }
            Op::Atan2 if x.sign()?.is_eq() && args[1].sign()?.is_ge() => by_proxy()?,
            Op::Atan2 => corners(&|y, x| {
                Self::computed(precision, false, |c| {
                    c.atan2(&y.operand(), &x.operand(), None)
                })
            }),
            Op::Tan => apply(Op::Div, &[&apply(Op::Sin, args), &apply(Op::Cos, args)]),
            // A function with no rule above is enclosed to the precision of an `f64`.
            _ if let Some(surface) = op.surface() => {
                let (x, y) = (x.interval(), args[1].interval());
                let values = (surface.enclose)(x, y);
                ((surface.troubles)(x, y) == Troubles::default() && values.mag().is_finite())
                    .then(|| Self::Between(Big::from_f64(values.lo), Big::from_f64(values.hi)))?
            }
            _ => x.along(op, op.curve()?, precision)?,
        })
    }

    fn along(&self, op: Op, curve: &Curve, precision: usize) -> Option<Self> {
        let (lo, hi) = self.ends(precision)?;
        let (range, domain) = (self.interval(), curve.domain);
        if (domain.lo.is_finite() && hi < Big::from_f64(domain.lo))
            || (domain.hi.is_finite() && lo > Big::from_f64(domain.hi))
        {
            return Some(f64::NAN.into());
        }
        if range.is_point() && (op.troubles(&[range]).pole || op.troubles(&[range]).invalid) {
            return Some(op.nearest(&[range.lo]).into());
        }
        let is_far = range.mag() > 1e5 && (curve.is_steep || lo.ufp().max(hi.ufp()) > 1 << 14);
        let Some(precise) = curve.precise.filter(|_| !is_far) else {
            let values = op.enclose(&[range]);
            let is_bounded = values.mag().is_finite() && domain.covers(range);
            return is_bounded
                .then(|| Self::Between(Big::from_f64(values.lo), Big::from_f64(values.hi)));
        };
        let at = |x: &Big| {
            let may_be_exact = x.is_zero()
                || op == Op::Sqrt
                || (op == Op::Log2 && x.bits() == 1)
                || (op == Op::Exp2 && x.is_integer());
            Self::computed(precision, may_be_exact, |context| {
                precise(context, &x.operand())
            })
        };
        let steepest = match curve.shape {
            Shape::Sine | Shape::Cosine => Some(1.0),
            _ if op == Op::Sqrt || !domain.covers(range) => None,
            // An `f64` bounds the slope closely only over a narrow range, and far from its own limits.
            _ => Some((curve.slope)(range))
                .filter(|slope| {
                    slope.mig() > 1e-30
                        && slope.mag() < 1.001 * slope.mig().min(1e30)
                        && range.hi - range.lo < 1e-14 * range.mig()
                })
                .map(|slope| slope.mag()),
        };
        Some(match curve.shape {
            _ if lo == hi => at(&lo),
            // By the mean value theorem, one call serves for both ends.
            _ if let Some(steepest) = steepest => {
                let reach = &hi.add(&-&lo, 32, Toward::Up) * &Big::from_f64(steepest);
                Self::apply(
                    Op::Add,
                    &[&at(&lo), &Self::Between(-&reach, reach)],
                    precision,
                )
            }
            Shape::Valley => self
                .magnitude(precision)
                .map(|(lo, hi)| Self::hull([at(&lo), at(&hi)]))?,
            _ => Self::hull([at(&lo), at(&hi)]),
        })
    }
}
