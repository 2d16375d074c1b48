//! Affine forms: they keep what intervals forget, that two values move together.

use fpscan_numbers::Interval;
use smallvec::SmallVec;

/// A form keeps this many symbols; the least weighty go into its `rest`.
const TERMS: usize = 12;
/// Covers the roundings of a form's own `f64` arithmetic, beside the sizes that went into it.
const SLOP: f64 = 32.0 * f64::EPSILON;

/// `center + Σ weight·symbol ± rest`, where each symbol is one number from -1 to 1 in a run.
#[derive(Clone, Debug)]
pub struct Affine {
    center: f64,
    /// Sorted by symbol.
    terms: SmallVec<[(u32, f64); 8]>,
    rest: f64,
}

impl Affine {
    /// Some value of `range`, related to nothing.
    pub fn of(range: Interval) -> Self {
        let (center, rest) = range.ball();
        Self {
            center,
            terms: SmallVec::new(),
            rest,
        }
    }

    fn radius(&self) -> f64 {
        self.terms
            .iter()
            .fold(self.rest, |sum, (_, weight)| sum + weight.abs())
            * (1.0 + SLOP)
    }

    fn size(&self) -> f64 {
        self.center.abs() + self.radius()
    }

    pub fn range(&self) -> Interval {
        if self.size().is_finite() {
            Interval::point(self.center) + Interval::within(self.radius())
        } else {
            Interval::ALL
        }
    }

    /// `a·self + b·other`.
    pub fn combine(&self, a: f64, other: &Self, b: f64) -> Self {
        let (mut terms, mut theirs) = (SmallVec::new(), other.terms.iter().peekable());
        for &(symbol, weight) in &self.terms {
            while let Some((earlier, weight)) = theirs.next_if(|(it, _)| *it < symbol) {
                terms.push((*earlier, b * weight));
            }
            terms.push((
                symbol,
                a * weight
                    + theirs
                        .next_if(|(it, _)| *it == symbol)
                        .map_or(0.0, |(_, it)| b * it),
            ));
        }
        terms.extend(theirs.map(|(symbol, weight)| (*symbol, b * weight)));
        let slop = (a.abs() * self.size() + b.abs() * other.size()) * SLOP + f64::MIN_POSITIVE;
        Self {
            center: a * self.center + b * other.center,
            terms,
            rest: a.abs() * self.rest + b.abs() * other.rest + slop,
        }
    }

    /// With deviations `d` from the centers `c`: `xy = cy·x + cx·y - cx·cy + dx·dy`.
    pub fn times(&self, other: &Self, is_square: bool) -> Self {
        let most = Interval::point(self.radius()) * Interval::point(other.radius());
        let deviations = Interval::new(if is_square { 0.0 } else { -most.hi }, most.hi);
        let remainder = deviations - Interval::point(self.center) * Interval::point(other.center);
        self.combine(other.center, other, self.center)
            .combine(1.0, &Self::of(remainder), 1.0)
    }

    /// `f(self)` by the mean value theorem, where `self` is in `range`, `at` holds `f` at that
    /// range's middle, and `slope` holds `f'` over it.
    pub fn through(&self, range: Interval, at: Interval, slope: Interval) -> Self {
        let ((middle, reach), (mean, spread)) = (range.ball(), slope.ball());
        let bend = Interval::within(spread) * Interval::within(reach);
        self.combine(
            mean,
            &Self::of(at - Interval::point(mean) * Interval::point(middle) + bend),
            1.0,
        )
    }

    /// Adds a rounding `error`, and names all that is unrelated by the new, greatest `symbol`.
    pub fn settle(mut self, symbol: u32, error: f64) -> Self {
        let mut rest = std::mem::take(&mut self.rest) + error;
        while self.terms.len() >= TERMS {
            let by_weight =
                |a: &usize, b: &usize| self.terms[*a].1.abs().total_cmp(&self.terms[*b].1.abs());
            let least = (0..self.terms.len()).min_by(by_weight).unwrap_or(0);
            rest += self.terms.remove(least).1.abs();
        }
        if rest != 0.0 {
            self.terms.push((symbol, rest * (1.0 + SLOP)));
        }
        self
    }

    /// Its range where each of `facts` is not negative: `f ≥ f - λg` for any `λ ≥ 0`, and the best
    /// `λ` cancels a symbol.
    pub fn range_given<'a>(&self, facts: impl Iterator<Item = &'a Self>) -> Interval {
        let mut range = self.range();
        let floor = self.radius() / 64.0;
        for fact in facts {
            let mut last = f64::NAN;
            for (symbol, weight) in self.terms.iter().filter(|(_, weight)| weight.abs() > floor) {
                let Some((_, other)) = fact.terms.iter().find(|(it, _)| it == symbol) else {
                    continue;
                };
                let share = weight / other;
                if std::mem::replace(&mut last, share) != share && share.is_finite() {
                    let bound = self.combine(1.0, fact, -share).range();
                    range = if share > 0.0 {
                        Interval::new(range.lo.max(bound.lo), range.hi)
                    } else {
                        Interval::new(range.lo, range.hi.min(bound.hi))
                    };
                }
            }
        }
        range
    }
}
