//! Intervals of real numbers with `f64` ends, rounded outward.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// The reals from `lo` to `hi`. An infinite end means no bound; no end is NaN.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub lo: f64,
    pub hi: f64,
}

/// Below this, the rounding error of a product or quotient may not be a float itself.
const TINY: f64 = 1e-280;

/// `a + b` to nearest, and what that leaves out.
#[inline]
pub fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let (large, small) = if a.abs() >= b.abs() { (a, b) } else { (b, a) };
    (sum, small - (sum - large))
}

/// An upper bound of `a + b`.
#[inline]
pub fn add_up(a: f64, b: f64) -> f64 {
    match two_sum(a, b) {
        (sum, _) if sum.is_nan() => f64::INFINITY,
        (sum, rest) if rest <= 0.0 => sum,
        (sum, _) => sum.next_up(),
    }
}

/// An upper bound of `a * b`, in which zero times no bound is zero.
#[inline]
pub fn mul_up(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 {
        return 0.0;
    }
    let product = a * b;
    let covers = if product.abs() > TINY {
        a.mul_add(b, -product) <= 0.0
    } else {
        product == 0.0 && product.is_sign_negative()
    };
    if covers { product } else { product.next_up() }
}

/// An upper bound of `a / b`, in which zero over anything is zero.
pub fn div_up(a: f64, b: f64) -> f64 {
    // A zero divisor is the end of a positive range, whatever its sign.
    let b = b + 0.0;
    let quotient = a / b;
    if a == 0.0 {
        0.0
    } else if quotient.is_nan() {
        if (a < 0.0) == (b < 0.0) {
            f64::INFINITY
        } else {
            0.0
        }
    } else if b.is_infinite() || (quotient == 0.0 && quotient.is_sign_negative()) {
        0.0
    } else if quotient.abs().min(a.abs()) > TINY && quotient.mul_add(b, -a) * b.signum() >= 0.0 {
        quotient
    } else {
        quotient.next_up()
    }
}

impl Interval {
    pub const ALL: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);
    pub const NON_NEGATIVE: Self = Self::new(0.0, f64::INFINITY);
    pub const EMPTY: Self = Self::new(f64::INFINITY, f64::NEG_INFINITY);
    pub const ONE: Self = Self::point(1.0);

    pub const fn new(lo: f64, hi: f64) -> Self {
        Self { lo, hi }
    }

    pub const fn point(x: f64) -> Self {
        Self::new(x, x)
    }

    /// From `-radius` to `radius`.
    pub fn within(radius: f64) -> Self {
        Self::new(-radius, radius)
    }

    /// Holds every real whose nearest `f64` is `x`, and its neighbours.
    pub fn around(x: f64) -> Self {
        if x.is_nan() {
            Self::ALL
        } else {
            Self::new(x.next_down(), x.next_up())
        }
    }

    pub fn is_empty(self) -> bool {
        self.lo > self.hi
    }

    pub fn is_point(self) -> bool {
        self.lo == self.hi
    }

    pub fn contains(self, x: f64) -> bool {
        self.lo <= x && x <= self.hi
    }

    pub fn covers(self, other: Self) -> bool {
        other.is_empty() || (self.lo <= other.lo && other.hi <= self.hi)
    }

    /// The greatest magnitude.
    pub fn mag(self) -> f64 {
        self.hi.max(-self.lo).max(0.0)
    }

    /// The least magnitude.
    pub fn mig(self) -> f64 {
        self.lo.max(-self.hi).max(0.0)
    }

    pub fn hull(self, other: Self) -> Self {
        Self::new(self.lo.min(other.lo), self.hi.max(other.hi))
    }

    pub fn meet(self, other: Self) -> Self {
        let met = Self::new(self.lo.max(other.lo), self.hi.min(other.hi));
        if met.is_empty() { Self::EMPTY } else { met }
    }

    /// A point near the middle, and a radius around it that covers the interval.
    pub fn ball(self) -> (f64, f64) {
        let middle = 0.5 * self.lo + 0.5 * self.hi;
        (
            middle,
            add_up(self.hi, -middle).max(add_up(middle, -self.lo)),
        )
    }

    pub fn abs(self) -> Self {
        Self::new(self.mig(), self.mag())
    }

    pub fn square(self) -> Self {
        Self::new(
            -mul_up(-self.mig(), self.mig()),
            mul_up(self.mag(), self.mag()),
        )
    }

    /// The roots of the part that is not negative.
    pub fn sqrt(self) -> Self {
        let ends = |x: f64| {
            let root = x.sqrt();
            let exact = x == 0.0 || (x > TINY && root.mul_add(root, -x) == 0.0);
            if exact {
                Self::point(root)
            } else {
                Self::around(root)
            }
        };
        Self::new(ends(self.lo.max(0.0)).lo, ends(self.hi.max(0.0)).hi)
    }
}

impl Neg for Interval {
    type Output = Self;

    fn neg(self) -> Self {
        Self::new(-self.hi, -self.lo)
    }
}

impl Add for Interval {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::new(-add_up(-self.lo, -other.lo), add_up(self.hi, other.hi))
    }
}

impl Sub for Interval {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Interval {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let by_sizes = |x: Self, sizes: Self| {
            let (low, high) = (
                if x.lo >= 0.0 { sizes.lo } else { sizes.hi },
                if x.hi >= 0.0 { sizes.hi } else { sizes.lo },
            );
            Self::new(-mul_up(-x.lo, low), mul_up(x.hi, high))
        };
        match (self, other) {
            (x, sizes) | (sizes, x) if sizes.lo >= 0.0 => by_sizes(x, sizes),
            (x, negative) | (negative, x) if negative.hi <= 0.0 => by_sizes(-x, -negative),
            _ => Self::new(
                -mul_up(-self.lo, other.hi).max(mul_up(self.hi, -other.lo)),
                mul_up(self.lo, other.lo).max(mul_up(self.hi, other.hi)),
            ),
        }
    }
}

impl Div for Interval {
    type Output = Self;

    /// The quotients by every divisor but zero.
    fn div(self, other: Self) -> Self {
        if other.lo >= 0.0 && other.hi > 0.0 {
            let (low, high) = (
                if self.lo >= 0.0 { other.hi } else { other.lo },
                if self.hi >= 0.0 { other.lo } else { other.hi },
            );
            Self::new(-div_up(-self.lo, low), div_up(self.hi, high))
        } else if other.hi <= 0.0 && other.lo < 0.0 {
            -self / -other
        } else if self.mag() == 0.0 {
            self
        } else {
            Self::ALL
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bound_over_either_zero_is_infinite() {
        assert_eq!(
            (div_up(1.0, 0.0), div_up(1.0, -0.0)),
            (f64::INFINITY, f64::INFINITY)
        );
        assert_eq!((Interval::ONE / Interval::new(-0.0, 2.0)).lo, 0.5);
    }
}
