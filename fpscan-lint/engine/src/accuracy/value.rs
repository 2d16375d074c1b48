//! What is known of one node on a box of inputs: of its float value, its real value, and their difference.

use fpscan_ir::{Op, Type};
use fpscan_numbers::{Format, Interval, Number, Real};

use crate::bounds::REALS;
use crate::bounds::facts::{Error, Facts};
use crate::bounds::integers::Range;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Float {
    /// Here `undefined` says that the real value may not be finite, whatever the float is.
    pub facts: Facts,
    /// Holds the real value, where that is finite.
    pub real: Interval,
    /// Holds the float less the real value, where both are finite.
    pub error: Interval,
    /// Bounds that error in ulps of the real value.
    pub ulps: f64,
    /// The infinity that both sides surely are, such as the start of a search for a maximum.
    pub infinity: Option<f64>,
}

/// An integer or a bool. Where it comes from floats, the exact run may have another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Int {
    /// The range in floats, and that in real numbers.
    pub sides: [Range; 2],
    pub may_differ: bool,
}

/// For a list, what holds of each of its elements.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    /// A list without elements.
    Empty,
    Float(Float),
    Int(Int),
}

/// `a - b`, which is anything if either is empty.
pub fn minus(a: Interval, b: Interval) -> Interval {
    if a.is_empty() || b.is_empty() {
        Interval::ALL
    } else {
        a - b
    }
}

/// What two true statements have in common. If that is nothing then no run is concerned, and either will do.
pub fn narrowed(old: Interval, new: Interval) -> Interval {
    Some(old.meet(new))
        .filter(|it| !it.is_empty())
        .unwrap_or(old)
}

impl Float {
    /// One of which only its facts are known.
    pub fn of(facts: Facts) -> Self {
        let real = if facts.is_wild() || facts.range.is_empty() {
            Interval::ALL
        } else {
            facts.reals()
        };
        Self {
            facts,
            real,
            error: Interval::within(facts.error.abs),
            ulps: f64::INFINITY,
            infinity: None,
        }
    }

    /// One of the precondition, which is not rounded: its float is its real value.
    pub fn unrounded(real: Interval, undefined: bool) -> Self {
        let facts = Facts {
            nan: undefined,
            below: undefined,
            above: undefined,
            undefined,
            ..Facts::exact(real, REALS)
        };
        Self {
            facts,
            real,
            error: Interval::point(0.0),
            ulps: f64::INFINITY,
            infinity: None,
        }
    }

    pub fn constant(float: &Number, real: &Real, format: Format) -> Self {
        let (undefined, x) = (!real.is_finite(), float.to_f64());
        let reals = if undefined {
            Interval::EMPTY
        } else {
            real.interval()
        };
        if format == REALS {
            return Self::unrounded(reals, undefined);
        }
        let (range, error) = match float.is_finite() {
            true if undefined => (float.real().interval(), Interval::ALL),
            true => (
                float.real().interval(),
                Real::apply(Op::Sub, &[&float.real(), real], 256).interval(),
            ),
            false => (Interval::EMPTY, Interval::ALL),
        };
        let is_infinite = |sign: f64| range.is_empty() && x * sign > 0.0;
        let facts = Facts {
            nan: x.is_nan(),
            below: is_infinite(-1.0),
            above: is_infinite(1.0),
            error: Error::absolute(error.mag()),
            undefined,
            ..Facts::exact(range, format)
        };
        let infinity = (range.is_empty() && *real == Real::NonFinite(x)).then_some(x);
        Self {
            facts: facts.tidy(),
            real: reals,
            error,
            ulps: f64::INFINITY,
            infinity,
        }
    }

    /// Whether both sides are surely finite.
    pub fn is_tame(&self) -> bool {
        !self.facts.is_wild() && !self.facts.undefined
    }

    pub fn is_exact(&self) -> bool {
        self.error.mag() == 0.0
    }

    pub fn most_ulps(&self) -> f64 {
        if self.is_exact() { 0.0 } else { self.ulps }
    }

    /// Lets each of the three ranges narrow the others.
    pub fn tidy(mut self) -> Self {
        let (before, facts) = ((self.facts.range, self.facts.error.abs), &mut self.facts);
        if facts.range.is_empty() || self.real.is_empty() {
            return self;
        }
        self.error = narrowed(
            narrowed(self.error, facts.range - self.real),
            Interval::within(facts.error.abs),
        );
        if !facts.is_wild() {
            self.real = narrowed(self.real, facts.range - self.error);
        }
        if !facts.undefined {
            let (near, format) = (self.real + self.error, facts.format);
            let inward = if format.is_narrow() {
                Interval::new(format.ceil(near.lo), format.floor(near.hi))
            } else {
                near
            };
            facts.range = narrowed(facts.range, inward);
        }
        facts.error.abs = facts.error.abs.min(self.error.mag());
        if before != (facts.range, facts.error.abs) {
            *facts = facts.tidy();
        }
        self
    }

    pub fn join(&self, other: &Self) -> Self {
        let error = |it: &Self| {
            if it.facts.range.is_empty() || it.real.is_empty() {
                Interval::EMPTY
            } else {
                it.error
            }
        };
        Self {
            facts: self.facts.join(&other.facts),
            real: self.real.hull(other.real),
            error: Some(error(self).hull(error(other)))
                .filter(|it| !it.is_empty())
                .unwrap_or(Interval::ALL),
            ulps: self.most_ulps().max(other.most_ulps()),
            infinity: self.infinity.filter(|_| self.infinity == other.infinity),
        }
    }

    /// Adds what else is known of the same value.
    pub fn meet(mut self, other: &Self) -> Self {
        let (own, more) = (&mut self.facts, &other.facts);
        own.range = narrowed(own.range, more.range);
        (own.nan, own.below, own.above) = (
            own.nan && more.nan,
            own.below && more.below,
            own.above && more.above,
        );
        own.undefined &= more.undefined;
        self.ulps = self.ulps.min(other.ulps);
        if more.error.rel <= own.error.rel && more.error.floor <= own.error.floor {
            own.error = Error {
                abs: own.error.abs,
                ..more.error
            };
        }
        (self.real, self.error) = (
            narrowed(self.real, other.real),
            narrowed(self.error, other.error),
        );
        self.tidy()
    }

    /// The float of one value beside the real value of another, which are within `error` of each other.
    pub fn crossed(float: &Self, real: &Self, error: Interval) -> Self {
        let error = narrowed(minus(float.facts.range, real.real), error);
        let facts = Facts {
            error: Error::absolute(error.mag()),
            undefined: real.facts.undefined,
            ..float.facts
        };
        Self {
            facts: facts.tidy(),
            real: real.real,
            error,
            ulps: f64::INFINITY,
            infinity: None,
        }
    }
}

impl Int {
    pub fn same(range: Range) -> Self {
        Self {
            sides: [range; 2],
            may_differ: false,
        }
    }

    pub fn new(sides: [Range; 2], may_differ: bool) -> Self {
        let [float, real] = sides;
        let both = (float.0.max(real.0), float.1.min(real.1));
        match may_differ && (float != real || float.0 != float.1) {
            false if both.0 <= both.1 => Self::same(both),
            may_differ => Self { sides, may_differ },
        }
    }

    /// Whether a bool may have that value on that side.
    pub fn may_be(&self, side: usize, truth: bool) -> bool {
        (self.sides[side].0..=self.sides[side].1).contains(&truth.into())
    }

    fn each(&self, other: &Self, combine: impl Fn(Range, Range) -> Range) -> [Range; 2] {
        [0, 1].map(|side| combine(self.sides[side], other.sides[side]))
    }

    pub fn meet(&self, other: &Self) -> Self {
        let common = |a: Range, b: Range| {
            Some((a.0.max(b.0), a.1.min(b.1)))
                .filter(|it| it.0 <= it.1)
                .unwrap_or(a)
        };
        Self::new(
            self.each(other, common),
            self.may_differ && other.may_differ,
        )
    }
}

impl Value {
    pub fn any(ty: Type) -> Self {
        match (ty, ty.integers()) {
            (Type::Float(format), _) => Self::Float(Float::of(Facts::any(format))),
            (_, int) => Self::Int(Int {
                sides: [int.map_or((0, 1), |it| (it.min(), it.max())); 2],
                may_differ: true,
            }),
        }
    }

    pub fn float(&self) -> Option<&Float> {
        if let Self::Float(it) = self {
            Some(it)
        } else {
            None
        }
    }

    pub fn int(&self) -> Option<Int> {
        if let Self::Int(it) = self {
            Some(*it)
        } else {
            None
        }
    }

    pub fn join(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Float(a), Self::Float(b)) => Self::Float(a.join(b)),
            (Self::Int(a), Self::Int(b)) => Self::Int(Int {
                sides: a.each(b, |a, b| (a.0.min(b.0), a.1.max(b.1))),
                may_differ: a.may_differ || b.may_differ,
            }),
            (Self::Empty, only) | (only, _) => *only,
        }
    }

    /// Its float side beside the real side of another, with nothing known of how the two are related.
    pub fn crossed(&self, real: &Self) -> Self {
        match (self, real) {
            (Self::Float(a), Self::Float(b)) => Self::Float(Float::crossed(a, b, Interval::ALL)),
            (Self::Int(a), Self::Int(b)) => Self::Int(Int::new([a.sides[0], b.sides[1]], true)),
            _ => *self,
        }
    }

    /// Its float side alone.
    pub fn without_real(&self, ty: Type) -> Self {
        self.crossed(&Self::any(ty))
    }
}
