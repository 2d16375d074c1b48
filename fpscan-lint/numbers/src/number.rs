//! Floats of any format, rounded correctly, and how numbers are written.

use std::cmp::Ordering;
use std::fmt;

use dashu_int::UBig;
use dashu_ratio::RBig;

use super::big::Toward;
use super::{Big, Exponent, Format, Interval, Real};
use crate::Op;

/// A float of any format.
#[derive(Clone, Debug)]
pub enum Number {
    Narrow(f64),
    /// One that no `f64` holds.
    Wide(Big),
}

impl From<f64> for Number {
    fn from(x: f64) -> Self {
        Self::Narrow(x)
    }
}

impl From<Big> for Number {
    fn from(x: Big) -> Self {
        let fits = x
            .to_format(Format::BINARY64, Toward::Even)
            .is_some_and(|near| near == x);
        if fits {
            Self::Narrow(x.to_f64(Toward::Even))
        } else {
            Self::Wide(x)
        }
    }
}

/// The same float: a NaN equals a NaN, and the zeros differ.
impl PartialEq for Number {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Narrow(a), Self::Narrow(b)) => {
                a.to_bits() == b.to_bits() || (a.is_nan() && b.is_nan())
            }
            (Self::Wide(a), Self::Wide(b)) => a == b,
            _ => false,
        }
    }
}

impl Number {
    pub fn to_f64(&self) -> f64 {
        match self {
            Self::Narrow(x) => *x,
            Self::Wide(x) => x.to_f64(Toward::Even),
        }
    }

    pub fn real(&self) -> Real {
        match self {
            Self::Narrow(x) => (*x).into(),
            Self::Wide(x) => x.clone().into(),
        }
    }

    pub fn is_finite(&self) -> bool {
        !matches!(self, Self::Narrow(x) if !x.is_finite())
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Self::Narrow(x) if *x == 0.0)
    }

    pub fn ufp(&self, format: Format) -> Exponent {
        match self {
            Self::Narrow(x) => format.ufp(*x),
            Self::Wide(x) => x.ufp() as Exponent,
        }
    }

    /// IEEE 754's order.
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Narrow(a), Self::Narrow(b)) => a.partial_cmp(b),
            _ => self.real().compare(&other.real(), 8).flatten(),
        }
    }

    /// The report's form: a hexadecimal float, `inf`, `-inf` or `NaN`.
    pub fn hex(&self) -> String {
        match self {
            Self::Narrow(x) if !x.is_finite() => x.to_string(),
            Self::Narrow(x) if x.is_sign_negative() => format!("-{}", Big::from_f64(-x).hex()),
            Self::Narrow(x) => Big::from_f64(*x).hex(),
            Self::Wide(x) => x.hex(),
        }
    }

    /// The nearest value of `format`; `None` where the enclosure is too wide to tell.
    pub fn round(real: &Real, format: Format) -> Option<Self> {
        let nearest = |x: &Big| match x.to_format(format, Toward::Even) {
            Some(near) if !near.is_zero() => near.into(),
            near => {
                let size = if near.is_some() { 0.0 } else { f64::INFINITY };
                Self::Narrow(if x.is_negative() { -size } else { size })
            }
        };
        if let Real::NonFinite(x) = real {
            return Some(Self::Narrow(*x));
        }
        let extra = if let Real::Ratio(x) = real {
            dashu_base::BitTest::bit_len(x.denominator())
        } else {
            0
        };
        let (lo, hi) = real.ends(format.precision as usize + extra + 8)?;
        Some(nearest(&lo)).filter(|near| *near == nearest(&hi))
    }

    /// The correctly rounded result; `None` where it cannot be told.
    pub fn apply(op: Op, args: &[&Self], format: Format) -> Option<Self> {
        // Beyond the range of f64, the extreme of that range meets zeros and infinities alike.
        let mut proxies = [0.0; 3];
        for (proxy, arg) in proxies.iter_mut().zip(args) {
            *proxy = match arg.to_f64() {
                x if matches!(arg, Self::Narrow(_)) => x,
                x => x.abs().clamp(5e-324, f64::MAX).copysign(x),
            };
        }
        let proxies = &proxies[..args.len()];
        let near = op.nearest(proxies);
        let are_narrow = args.iter().all(|arg| matches!(arg, Self::Narrow(_)));
        if are_narrow && format.is_narrow() {
            if op.allowance() == 0.0 && format == Format::BINARY64 {
                return Some(near.into());
            }
            let around = Interval::around(near);
            if format.round(around.lo) == format.round(around.hi) && format != Format::BINARY64 {
                return Some(format.round(near).into());
            }
        }
        let reals: Vec<Real> = args.iter().map(|arg| arg.real()).collect();
        let reals: Vec<&Real> = reals.iter().collect();
        let has_zero = args.iter().any(|arg| arg.is_zero());
        if !args.iter().all(|arg| arg.is_finite())
            || (has_zero && matches!(op, Op::CopySign | Op::Atan2 | Op::Div | Op::Pow))
        {
            // The sign of a zero counts here, and real numbers have none.
            let is_plain = !near.is_finite()
                || near == 0.0
                || (are_narrow && (format.is_narrow() || op.allowance() == 0.0));
            return is_plain
                .then(|| {
                    Self::round(&near.into(), format)
                        .map(|x| if x.is_zero() { (0.0 * near).into() } else { x })
                })
                .flatten();
        }
        let bits = format.precision as usize;
        let rounded = [bits + 64, 4 * bits + 2400]
            .into_iter()
            .find_map(|precision| Self::round(&Real::apply(op, &reals, precision), format));
        match rounded {
            Some(zero) if zero.is_zero() && near == 0.0 => Some(near.into()),
            // dashu lacks the function, or the result is far out of range: pxfm has it.
            None if are_narrow
                && (format == Format::BINARY64 || (format.is_narrow() && !near.is_normal())) =>
            {
                Some(format.round(near).into())
            }
            rounded => rounded,
        }
    }
}

/// A real number in decimal, to 17 digits at most.
#[derive(Clone, Debug, PartialEq)]
pub struct Decimal(String);

impl Decimal {
    /// `None` unless the value is finite, and known to the digits shown.
    pub fn of(real: &Real) -> Option<Self> {
        const FAINTEST: i64 = 100_000;
        let (lo, hi) = real.ends(128)?;
        let (near, far) = (lo.to_f64(Toward::Even), hi.to_f64(Toward::Even));
        let is_sharp = lo == hi || hi.add(&-&lo, 8, Toward::Up).ufp() < lo.ufp().min(hi.ufp()) - 44;
        // No enclosure of an irrational formula, such as sin(π), can shrink to its zero.
        let is_around_zero = near <= 0.0 && far >= 0.0 && far - near < 1e-30;
        // A number below the range of an `f64` is written out, unless that takes too long.
        let is_faint = is_sharp && !lo.is_zero() && lo.ufp() > -FAINTEST;
        if is_around_zero && !is_faint {
            Some(Self("0".into()))
        } else if !is_sharp || lo.is_zero() {
            None
        } else if near.is_normal() {
            let text = format!("{near:?}");
            Some(Self(text.strip_suffix(".0").unwrap_or(&text).into()))
        } else {
            Some(Self::beyond_f64(&lo))
        }
    }

    fn beyond_f64(x: &Big) -> Self {
        let power = (x.ufp() as f64 * std::f64::consts::LOG10_2) as i64;
        let scale = RBig::from(UBig::from(10u8).pow(power.unsigned_abs() as usize));
        let scale = Big::from_ratio(&scale, 128, Toward::Even);
        let scaled = if power < 0 {
            x * &scale
        } else {
            Big::quotient(x, &scale, 128, Toward::Even)
        };
        let text = format!("{:e}", scaled.to_f64(Toward::Even));
        let (digits, rest) = text.split_once('e').unwrap_or((&text, "0"));
        Self(format!(
            "{digits}e{}",
            power + rest.parse::<i64>().unwrap_or(0)
        ))
    }

    pub fn to_f64(&self) -> f64 {
        self.0.parse().unwrap_or(f64::NAN)
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(&self.0)
    }
}
