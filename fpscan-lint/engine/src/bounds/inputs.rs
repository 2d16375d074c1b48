//! Boxes of inputs: what is known of an input in its range, and where to cut that.

use fpscan_ir::{Function, Input, Place, Type};
use fpscan_numbers::{Format, Interval, add_up, exponent, pow2};

use super::facts::{Error, Facts, pow2_up};
use super::state::Value;
use super::{expression, operation};

#[derive(Clone, Copy)]
pub struct Inputs<'a> {
    pub function: &'a Function,
    /// Whether each float carries half an ulp of error.
    pub are_rounded: bool,
}

impl Inputs<'_> {
    /// Every input's whole range.
    pub fn whole_box(&self) -> Vec<Interval> {
        let range = |input: &Input| {
            let real = |bound: &Option<fpscan_ir::Bound>| {
                bound
                    .as_ref()
                    .map_or(Interval::ALL, |it| it.value.interval())
            };
            let ends = || Interval::new(real(&input.low).lo, real(&input.high).hi);
            match self.function.input_type(input) {
                Type::Float(format) if self.are_rounded || !format.is_narrow() => {
                    Interval::new(format.round(ends().lo), format.round(ends().hi))
                }
                Type::Float(format) => {
                    Interval::new(input.floats(format).0, input.floats(format).1)
                }
                ty => ty.integers().map_or(Interval::ALL, |ty| {
                    expression::interval_of(input.integers(ty))
                }),
            }
        };
        self.function.inputs.iter().map(range).collect()
    }

    /// `None` if the input has no value in that range.
    pub fn value(&self, input: &Input, range: Interval) -> Option<Value> {
        match self.function.input_type(input) {
            Type::Float(format) => {
                let mut facts = Facts::exact(range, format);
                facts.error = Error::absolute(input.error);
                if self.are_rounded && format != Format::INTEGER {
                    let floor = add_up(facts.error.floor, Error::floor_of(format.tiniest - 1));
                    facts.error = Error {
                        abs: add_up(input.error, operation::half_ulp(facts.range, format)),
                        rel: pow2_up(-format.precision),
                        floor,
                    };
                }
                (!facts.range.is_empty()).then(|| Value::Float(facts.tidy()))
            }
            ty => {
                let (lo, hi) = input.integers(ty.integers()?);
                let (lo, hi) = (
                    lo.max(range.lo.ceil() as i128),
                    hi.min(range.hi.floor() as i128),
                );
                (lo <= hi).then_some(Value::Int(lo, hi))
            }
        }
    }

    /// Two ranges that hold every value of input `at` in `range`, and whether it spans many binades.
    pub fn halves(&self, at: usize, range: Interval) -> Option<(Interval, Interval, bool)> {
        let input = &self.function.inputs[at];
        let format = match (input.place, self.function.input_type(input)) {
            // Each element of a list may be in another half.
            (Place::Elements { .. } | Place::Nested { .. }, _) => return None,
            (_, Type::Float(format)) => format,
            _ => Format::INTEGER,
        };
        let (mig, mag) = (range.mig(), range.mag().min(format.max()));
        let is_wide = mag > 8.0 * mig;
        let size = match (exponent(mag.max(f64::MIN_POSITIVE)), mig) {
            _ if range.lo < 0.0 && range.hi > 0.0 => 0.0,
            _ if !is_wide => 0.5 * mig + 0.5 * mag,
            // From zero: first the ordinary sizes, then ever longer strides towards the least.
            (top @ 8.., 0.0) => pow2(top / 8),
            (top, 0.0) => pow2((top - 2).min(2 * top)),
            (top, _) => pow2((top + exponent(mig)) / 2),
        };
        let cut = format.round(if range.hi > 0.0 { size } else { -size });
        let after = if format.is_narrow() {
            format.next_up(cut)
        } else {
            cut
        };
        let is_proper = range.lo <= cut && after <= range.hi && cut < range.hi && after > range.lo;
        is_proper.then_some((
            Interval::new(range.lo, cut),
            Interval::new(after, range.hi),
            is_wide,
        ))
    }
}
