//! What is known of one float, on every run that computes it.

use fpscan_numbers::{
    Exponent, Format, Interval, add_up, div_up, exponent, last_bit, mul_up, pow2,
};

/// [`Error::floor`] is held times `2^SHIFT`, since half of the least `f64` must fit.
const SHIFT: Exponent = 128;
/// The grain of zero.
const COARSEST: Exponent = 1 << 24;

/// Two bounds on the error `e` of a float `x`, where both it and its real value are finite:
/// `|e| ≤ abs`, and `|e| ≤ rel·|x| + floor`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Error {
    pub abs: f64,
    pub rel: f64,
    pub floor: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Facts {
    pub format: Format,
    /// Holds the finite values.
    pub range: Interval,
    /// Whether it may be NaN, minus infinity, plus infinity.
    pub nan: bool,
    pub below: bool,
    pub above: bool,
    /// Every finite value is a multiple of `2^grain`.
    pub grain: Exponent,
    /// No value but zero is smaller in size.
    pub least: f64,
    pub error: Error,
    /// Whether the real side may have no finite value where the float has.
    pub undefined: bool,
}

/// An upper bound of `2^n`.
pub fn pow2_up(n: Exponent) -> f64 {
    pow2(n.max(-1074))
}

impl Error {
    pub const NONE: Self = Self {
        abs: 0.0,
        rel: 0.0,
        floor: 0.0,
    };
    pub const ANY: Self = Self::absolute(f64::INFINITY);

    pub const fn absolute(abs: f64) -> Self {
        Self {
            abs,
            rel: 0.0,
            floor: abs * 3.402823669209385e38,
        }
    }

    /// `2^n`, as a floor.
    pub fn floor_of(n: Exponent) -> f64 {
        pow2_up(n.saturating_add(SHIFT))
    }

    /// The floor divided by `x`.
    pub fn floor_over(&self, x: f64) -> f64 {
        mul_up(div_up(self.floor, x), pow2(-SHIFT))
    }

    /// The floor whose value is the square root of this one's.
    pub fn floor_root(&self) -> f64 {
        mul_up(Interval::point(self.floor).sqrt().hi, pow2(SHIFT / 2))
    }

    pub fn join(self, other: Self) -> Self {
        Self {
            abs: self.abs.max(other.abs),
            rel: self.rel.max(other.rel),
            floor: self.floor.max(other.floor),
        }
    }
}

impl Facts {
    /// Any finite value of `range`, without error.
    pub fn exact(range: Interval, format: Format) -> Self {
        let (grain, error) = (format.tiniest, Error::NONE);
        Self {
            format,
            range,
            nan: false,
            below: false,
            above: false,
            grain,
            least: 0.0,
            error,
            undefined: false,
        }
        .tidy()
    }

    pub fn any(format: Format) -> Self {
        Self {
            nan: true,
            below: true,
            above: true,
            error: Error::ANY,
            undefined: true,
            ..Self::exact(Interval::ALL, format)
        }
    }

    pub fn is_wild(&self) -> bool {
        self.nan || self.below || self.above
    }

    /// Holds every value but NaN, an infinity as a missing bound.
    pub fn extended(&self) -> Interval {
        let end = |has: bool, range: Interval| if has { range } else { Interval::EMPTY };
        let top = Interval::new(f64::MAX, f64::INFINITY);
        self.range
            .hull(end(self.below, -top))
            .hull(end(self.above, top))
    }

    /// The negative values and the positive ones.
    pub fn sides(&self) -> [Interval; 2] {
        let sizes = Interval::new(self.least, f64::INFINITY);
        let side = |part: Interval| {
            if part.mag() > 0.0 {
                part
            } else {
                Interval::EMPTY
            }
        };
        [side(self.range.meet(-sizes)), side(self.range.meet(sizes))]
    }

    /// A bound on `|e| / |x|` for the values other than zero.
    pub fn relative_error(&self) -> f64 {
        add_up(self.error.rel, self.error.floor_over(self.least))
            .min(div_up(self.error.abs, self.least))
    }

    /// Holds the real values.
    pub fn reals(&self) -> Interval {
        self.range + Interval::within(self.error.abs)
    }

    /// Lets each fact sharpen the others.
    pub fn tidy(mut self) -> Self {
        let format = self.format;
        if format.is_narrow() {
            self.range = self.range.meet(Interval::within(format.max()));
        }
        self.grain = self.grain.clamp(format.tiniest, COARSEST);
        self.least = self.least.max(pow2(self.grain.min(1023)));
        if !self.range.contains(0.0) {
            self.range = self.sides()[0].hull(self.sides()[1]);
        }
        let (mig, mag) = (self.range.mig(), self.range.mag());
        if self.range.is_empty() {
            return Self {
                grain: COARSEST,
                least: f64::MAX,
                error: Error::NONE,
                ..self
            };
        }
        self.least = self.least.max(mig).min(f64::MAX);
        if mag == 0.0 {
            (self.grain, self.least) = (COARSEST, f64::MAX);
        } else if self.range.is_point() && mag.is_finite() {
            self.grain = last_bit(mag);
        } else if self.least > 0.0 {
            self.grain = self.grain.max(format.ulp(self.least));
        }
        let error = &mut self.error;
        error.abs = error
            .abs
            .min(add_up(mul_up(error.rel, mag), error.floor_over(1.0)));
        if error.abs == 0.0 {
            *error = Error::NONE;
        } else if mig > 0.0 {
            let rel = add_up(error.rel, error.floor_over(mig)).min(div_up(error.abs, mig));
            (error.rel, error.floor) = (rel, 0.0);
        }
        if error.rel.is_infinite() {
            *error = Error::absolute(error.abs);
        }
        self
    }

    pub fn join(&self, other: &Self) -> Self {
        Self {
            // In a precondition, an input may be joined with a real number.
            format: if other.format.fits_in(self.format) {
                self.format
            } else if self.format.fits_in(other.format) {
                other.format
            } else {
                super::REALS
            },
            range: self.range.hull(other.range),
            nan: self.nan || other.nan,
            below: self.below || other.below,
            above: self.above || other.above,
            grain: self.grain.min(other.grain),
            least: self.least.min(other.least),
            error: self.error.join(other.error),
            undefined: self.undefined || other.undefined,
        }
    }

    /// The join, with each bound that moved pushed further by `factor`.
    pub fn widen(&self, next: &Self, factor: f64) -> Self {
        let mut wide = self.join(next);
        let grow = |old: f64, new: f64| match new {
            _ if new <= old => new,
            _ if factor.is_infinite() && new > 0.0 => factor,
            _ if new > 0.0 => new * factor,
            _ => new / factor,
        };
        if !self.range.is_empty() {
            let (lo, hi) = (
                -grow(-self.range.lo, -wide.range.lo),
                grow(self.range.hi, wide.range.hi),
            );
            let all = if wide.format.is_narrow() {
                Interval::within(wide.format.max())
            } else {
                Interval::ALL
            };
            wide.range = Interval::new(lo, hi).meet(all);
        }
        let (old, new) = (self.error, wide.error);
        wide.error = Error {
            abs: grow(old.abs, new.abs),
            rel: grow(old.rel, new.rel),
            floor: grow(old.floor, new.floor),
        };
        if wide.grain < self.grain || wide.least < self.least {
            let least = wide.least / factor;
            let grain = if least > 0.0 {
                wide.format.ulp(least)
            } else {
                wide.format.tiniest
            };
            (wide.grain, wide.least) = (
                if wide.grain < self.grain {
                    grain.min(wide.grain)
                } else {
                    wide.grain
                },
                least,
            );
        }
        wide
    }

    /// Whether `error`, of a value no larger than this one, stays below this one's first bit by
    /// more than `keep_bits`. As `|x| < 2^(ufp x + 1)`, `rel·|x|` is under `2·rel` of that bit.
    pub fn outweighs(&self, error: &Error, keep_bits: i32) -> bool {
        let mig = self.range.mig();
        let first_bit = pow2(if mig > 0.0 {
            exponent(mig)
        } else {
            self.format.tiniest
        });
        let share =
            add_up(2.0 * error.rel, error.floor_over(first_bit)).min(div_up(error.abs, first_bit));
        self.range.is_empty() || mul_up(share, pow2(keep_bits)) < 1.0
    }
}
