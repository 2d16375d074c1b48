//! Binary fractions of any length. This is the only module that uses `dashu-float`.

use std::cmp::Ordering;
use std::ops::{Mul, Neg};

use dashu_base::{Approximation, BitTest, Signed, UnsignedAbs};
use dashu_float::round::mode::HalfEven;
use dashu_float::{FBig, Repr};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::{Format, last_bit, pow2};

/// dashu's functions, to nearest at some precision.
pub type Context = dashu_float::Context<HalfEven>;
pub type Operand = Repr<2>;
pub type Answer = dashu_float::FpResult<FBig<HalfEven, 2>>;

/// `significand * 2^exponent`, with an odd significand unless it is zero.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Big {
    significand: IBig,
    exponent: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Toward {
    Down,
    Up,
    Even,
}

impl Big {
    pub const ZERO: Self = Self {
        significand: IBig::ZERO,
        exponent: 0,
    };

    pub fn new(significand: IBig, exponent: i64) -> Self {
        match significand.trailing_zeros() {
            None => Self::ZERO,
            Some(0) => Self {
                significand,
                exponent,
            },
            Some(zeros) => Self {
                significand: significand >> zeros,
                exponent: exponent + zeros as i64,
            },
        }
    }

    pub fn pow2(exponent: i64) -> Self {
        Self {
            significand: IBig::ONE,
            exponent,
        }
    }

    /// The value of a finite float.
    pub fn from_f64(x: f64) -> Self {
        if x == 0.0 {
            return Self::ZERO;
        }
        let exponent = last_bit(x);
        Self {
            significand: ((x / pow2(exponent)) as i64).into(),
            exponent: exponent.into(),
        }
    }

    /// `numerator / denominator` to at least `precision` bits.
    pub fn quotient(
        numerator: &Self,
        denominator: &Self,
        precision: usize,
        toward: Toward,
    ) -> Self {
        let shift = (precision + 2 + denominator.bits()).saturating_sub(numerator.bits());
        let (whole, rest) =
            dashu_base::DivRem::div_rem(&numerator.significand << shift, &denominator.significand);
        // One more bit stands for whatever the division left, on the quotient's side of zero.
        let sticky = if rest.is_zero() {
            IBig::ZERO
        } else {
            whole.signum()
        };
        let exponent = numerator.exponent - denominator.exponent - shift as i64 - 1;
        Self::new((whole << 1) + sticky, exponent).to_precision(precision, toward)
    }

    pub fn from_ratio(ratio: &RBig, precision: usize, toward: Toward) -> Self {
        let part = |value: IBig| Self::new(value, 0);
        let denominator = part(ratio.denominator().clone().into());
        Self::quotient(
            &part(ratio.numerator().clone()),
            &denominator,
            precision,
            toward,
        )
    }

    pub fn to_ratio(&self) -> RBig {
        let shift = self.exponent.unsigned_abs() as usize;
        if self.exponent >= 0 {
            RBig::from(&self.significand << shift)
        } else {
            RBig::from_parts(self.significand.clone(), UBig::ONE << shift)
        }
    }

    /// The bits that it takes as a fraction.
    pub fn ratio_bits(&self) -> usize {
        self.bits() + self.exponent.unsigned_abs() as usize
    }

    pub fn is_zero(&self) -> bool {
        self.significand.is_zero()
    }

    pub fn is_negative(&self) -> bool {
        self.significand.is_negative()
    }

    pub fn is_integer(&self) -> bool {
        self.exponent >= 0
    }

    pub fn bits(&self) -> usize {
        self.significand.bit_len()
    }

    /// The exponent of the first bit of a nonzero value.
    pub fn ufp(&self) -> i64 {
        self.exponent + self.bits() as i64 - 1
    }

    /// About the logarithm of a nonzero value's size.
    pub fn log2(&self) -> f64 {
        let scaled = self * &Self::pow2(-self.ufp());
        scaled.to_f64(Toward::Even).abs().log2() + self.ufp() as f64
    }

    /// Rounds to a multiple of `2^step`.
    pub fn to_step(&self, step: i64, toward: Toward) -> Self {
        if self.is_zero() || self.exponent >= step {
            return self.clone();
        }
        let shift = (step - self.exponent).min(self.bits() as i64 + 2) as usize;
        // The significand is odd, so some bit is lost, and only a shift by one meets a tie.
        let halves = &self.significand >> (shift - 1);
        let below = &halves >> 1;
        let is_odd = |n: &IBig| n.trailing_zeros() == Some(0);
        let up = match toward {
            Toward::Down => false,
            Toward::Up => true,
            Toward::Even => is_odd(&halves) && (shift > 1 || is_odd(&below)),
        };
        Self::new(below + u8::from(up), step)
    }

    pub fn to_precision(&self, precision: usize, toward: Toward) -> Self {
        self.to_step(self.ufp() + 1 - precision as i64, toward)
    }

    /// Rounds to `format`; `None` where that overflows.
    pub fn to_format(&self, format: Format, toward: Toward) -> Option<Self> {
        let step = (self.ufp() + 1 - i64::from(format.precision)).max(format.tiniest.into());
        Some(self.to_step(step, toward)).filter(|x| x.is_zero() || x.ufp() <= format.emax.into())
    }

    pub fn to_f64(&self, toward: Toward) -> f64 {
        let sign = if self.is_negative() { -1.0 } else { 1.0 };
        let inward = if self.is_negative() {
            Toward::Up
        } else {
            Toward::Down
        };
        match self.to_format(Format::BINARY64, toward) {
            Some(x) => {
                let significand = i64::try_from(&x.significand).unwrap_or_default();
                (significand as f64 * pow2(x.exponent as i32)).copysign(sign)
            }
            None if toward == inward => sign * f64::MAX,
            None => sign * f64::INFINITY,
        }
    }

    /// The sum to `precision` bits, at a cost that does not grow with the gap between the two.
    pub fn add(&self, other: &Self, precision: usize, toward: Toward) -> Self {
        if self.is_zero() || other.is_zero() {
            return (if self.is_zero() { other } else { self }).to_precision(precision, toward);
        }
        let (large, small) = if self.ufp() >= other.ufp() {
            (self, other)
        } else {
            (other, self)
        };
        let floor = large.exponent.min(large.ufp() - precision as i64) - 3;
        let sticky = Self {
            significand: small.significand.signum(),
            exponent: floor,
        };
        let small = if small.ufp() < floor { &sticky } else { small };
        let exponent = large.exponent.min(small.exponent);
        let aligned = |x: &Self| &x.significand << (x.exponent - exponent) as usize;
        Self::new(aligned(large) + aligned(small), exponent).to_precision(precision, toward)
    }

    /// The value as a hexadecimal float.
    pub fn hex(&self) -> String {
        if self.is_zero() {
            return "0x0p+0".into();
        }
        let padding = (4 - (self.bits() - 1) % 4) % 4;
        let digits = format!("{:x}", (&self.significand).unsigned_abs() << padding);
        let sign = if self.is_negative() { "-" } else { "" };
        let point = if digits.len() > 1 { "." } else { "" };
        format!("{sign}0x1{point}{}p{:+}", &digits[1..], self.ufp())
    }

    pub fn operand(&self) -> Operand {
        Repr::new(self.significand.clone(), self.exponent as isize)
    }

    /// Bounds on a value that dashu computes; `None` where it has no finite one. dashu calls a
    /// result exact whenever its own approximation is short, as that of a tiny angle's cosine is,
    /// so that is believed only of zero, or where the caller knows that it `may_be_exact`.
    pub fn bracket(
        precision: usize,
        may_be_exact: bool,
        compute: impl Fn(Context) -> Answer,
    ) -> Option<(Self, Self)> {
        let answer = compute(Context::new(precision)).ok()?;
        let is_exact = matches!(answer, Approximation::Exact(_));
        let repr = answer.value().into_repr();
        if repr.is_infinite() {
            return None;
        }
        let (significand, exponent) = repr.into_parts();
        let value = Self::new(significand, exponent as i64);
        if is_exact && (may_be_exact || value.is_zero()) {
            return Some((value.clone(), value));
        }
        let slack = Self::pow2(value.ufp() + 3 - precision as i64);
        let ends = (
            value.add(&-&slack, precision, Toward::Down),
            value.add(&slack, precision, Toward::Up),
        );
        (!value.is_zero()).then_some(ends)
    }
}

impl Neg for &Big {
    type Output = Big;

    fn neg(self) -> Big {
        Big {
            significand: -&self.significand,
            exponent: self.exponent,
        }
    }
}

impl Mul for &Big {
    type Output = Big;

    fn mul(self, other: Self) -> Big {
        Big::new(
            &self.significand * &other.significand,
            self.exponent + other.exponent,
        )
    }
}

impl Ord for Big {
    fn cmp(&self, other: &Self) -> Ordering {
        // The sign and the first bit nearly always tell.
        let rough = |x: &Self| match (x.is_zero(), x.is_negative()) {
            (true, _) => (0, 0),
            (_, true) => (-1, -x.ufp()),
            _ => (1, x.ufp()),
        };
        rough(self).cmp(&rough(other)).then_with(|| {
            let exponent = self.exponent.min(other.exponent);
            let aligned = |x: &Self| &x.significand << (x.exponent - exponent) as usize;
            aligned(self).cmp(&aligned(other))
        })
    }
}

impl PartialOrd for Big {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
