//! A function's inputs as coordinates.

use std::ops::Range;

use fpscan_ir::finding::Value;
use fpscan_ir::{Constant, Function, Place, ROW_STRIDE, Scalar, Step, Type};
use fpscan_numbers::{Format, Number, Real, pow2};

use smallvec::SmallVec;

/// One number for each slot of a [`Space`].
pub type Point = Vec<f64>;

/// How many elements of a list vary on their own. The last of them repeats.
pub const ELEMENTS: i128 = 8;

/// A list of lists whose range sets no limit is drawn with at most 2 to this power elements in
/// all, which is a size that a test can allocate.
const NESTED_SIZE_BITS: usize = 20;

/// From this size on, an `f64` lacks some integers. Below 2^64 it lacks no more bits than these.
const WIDE: f64 = (1u64 << 53) as f64;
const LAST_BITS: u32 = 11;

#[derive(Clone, Debug)]
pub struct Slot {
    /// An index into the function's inputs.
    pub input: usize,
    /// Which element it is: no index for a variable, and one for each list around it.
    pub indices: SmallVec<[usize; 2]>,
    pub format: Format,
    pub lo: f64,
    pub hi: f64,
    /// The exact range of an integer or a bool.
    pub integers: Option<(i128, i128)>,
    /// For a float, the slot that says, from -1 to 1, how much of its allowed error it carries.
    /// For a wide integer, the slot that holds the last bits, which an `f64` cannot.
    extra_slot: Option<usize>,
    error: f64,
}

impl Slot {
    /// A whole number from 0 to `most` that is no input's value.
    pub fn choice(input: usize, most: usize) -> Self {
        Self {
            input,
            indices: SmallVec::new(),
            format: Format::INTEGER,
            lo: 0.0,
            hi: most as f64,
            integers: Some((0, most as i128)),
            extra_slot: None,
            error: 0.0,
        }
    }

    pub fn carries_error(&self) -> bool {
        self.integers.is_none() && self.extra_slot.is_some()
    }

    /// The same, as part of another input.
    pub fn for_input(&self, input: usize) -> Self {
        Self {
            input,
            ..self.clone()
        }
    }

    fn integer(&self, x: f64, last_bits: f64) -> i128 {
        let last_bits = if x.abs() < WIDE { 0 } else { last_bits as i128 };
        (self.integers).map_or(0, |(lo, hi)| {
            (x as i128).saturating_add(last_bits).min(hi).max(lo)
        })
    }

    /// The nearest value that it can take.
    pub fn admit(&self, x: f64) -> f64 {
        self.format.round(x).min(self.hi).max(self.lo) + 0.0
    }
}

pub struct Space {
    /// The inputs' values, then their extra slots.
    pub slots: Vec<Slot>,
    value_count: usize,
    rounded: bool,
}

impl Space {
    /// With `rounded`, every float carries up to half an ulp of error.
    pub fn new(function: &Function, rounded: bool) -> Self {
        let mut slots = Vec::new();
        let nested = function
            .inputs
            .iter()
            .filter(|it| matches!(it.place, Place::Nested { .. }));
        let nested: Vec<_> = nested.map(|it| function.lengths(it.place)).collect();
        let most_of = |place| {
            let around = nested.iter().filter(|lengths| lengths.contains(&place));
            Some(1i128 << (NESTED_SIZE_BITS / around.map(|it| it.len()).max()?))
        };
        for (index, input) in function.inputs.iter().enumerate() {
            let ty = function.input_type(input);
            let integers = ty.integers().map(|ty| match input.integers(ty) {
                (lo, hi)
                    if hi >= ROW_STRIDE - 1
                        && let Some(most) = most_of(input.place) =>
                {
                    (lo, lo.max(most).min(hi))
                }
                range => range,
            });
            let (format, (lo, hi)) = match (ty, integers.unwrap_or_default()) {
                (Type::Float(format), _) => (format, input.floats(format)),
                (_, (lo, hi)) => (Format::INTEGER, (lo as f64, hi as f64)),
            };
            let slot = |indices: &[usize]| Slot {
                input: index,
                indices: indices.into(),
                format,
                lo,
                hi,
                integers,
                extra_slot: None,
                error: input.error,
            };
            let (depth, base) = (
                function.lengths(input.place).len() as u32,
                ELEMENTS as usize,
            );
            for at in 0..base.pow(depth) {
                let digits = (0..depth).rev().map(|place| at / base.pow(place) % base);
                slots.push(slot(&SmallVec::<[_; 3]>::from_iter(digits)));
            }
        }
        let value_count = slots.len();
        // A survey tries no wide integer, and a length is never one.
        let is_number = |input: usize| {
            function.usage.draws == Some(input)
                || (!function.surveyed
                    && function.inputs[input].path.steps.last() != Some(&Step::Len))
        };
        for at in 0..value_count {
            if slots[at].format != Format::INTEGER && (rounded || slots[at].error > 0.0) {
                slots[at].extra_slot = Some(slots.len());
                slots.push(Slot {
                    format: Format::BINARY16,
                    lo: -1.0,
                    hi: 1.0,
                    extra_slot: None,
                    ..slots[at].clone()
                });
            } else if slots[at].integers.is_some()
                && slots[at].hi.max(-slots[at].lo) > WIDE
                && is_number(slots[at].input)
            {
                slots[at].extra_slot = Some(slots.len());
                slots.push(Slot::choice(slots[at].input, (1 << LAST_BITS) - 1));
            }
        }
        Self {
            slots,
            value_count,
            rounded,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.slots.iter().any(|slot| slot.lo > slot.hi)
    }

    /// The slots that hold values, each with its index.
    pub fn values(&self) -> impl Iterator<Item = (usize, &Slot)> {
        self.slots[..self.value_count].iter().enumerate()
    }

    /// Those of them that are floats.
    pub fn floats(&self) -> impl Iterator<Item = (usize, &Slot)> {
        self.values().filter(|it| it.1.format != Format::INTEGER)
    }

    /// The value of a slot that holds an integer or a bool.
    #[inline]
    pub fn integer(&self, point: &[f64], at: usize) -> i128 {
        let slot = &self.slots[at];
        slot.integer(point[at], slot.extra_slot.map_or(0.0, |at| point[at]))
    }

    /// The slots of an input's value.
    pub fn slots_of(&self, input: usize) -> Range<usize> {
        let values = &self.slots[..self.value_count];
        values.partition_point(|it| it.input < input)
            ..values.partition_point(|it| it.input <= input)
    }

    /// Gives slot `at` an integer, with all its bits where there is room for them.
    pub fn set_integer(&self, point: &mut [f64], at: usize, value: i128) {
        let last_bits = if (value as f64).abs() < WIDE {
            0
        } else {
            value.rem_euclid(1 << LAST_BITS)
        };
        point[at] = (value - last_bits) as f64;
        if let Some(extra) = self.slots[at].extra_slot {
            point[extra] = last_bits as f64;
        }
    }

    /// The real value of slot `at`, less its float.
    #[inline]
    pub fn error(&self, point: &[f64], at: usize) -> f64 {
        let (slot, x) = (&self.slots[at], point[at]);
        let Some(share) = slot.extra_slot.map(|at| point[at]) else {
            return 0.0;
        };
        // The real value must round to the float, and be in the range too.
        let leaves_range = (x == slot.lo && share < 0.0) || (x == slot.hi && share > 0.0);
        let gap = pow2(slot.format.ulp(if share * x < 0.0 {
            x * (1.0 - f64::EPSILON)
        } else {
            x
        }));
        let rounding = if self.rounded && !leaves_range {
            gap * (15.0 / 32.0)
        } else {
            0.0
        };
        share * slot.error.max(if gap > 1e-300 { rounding } else { 0.0 })
    }

    /// The slot of `input` that goes with `slot`: the one in the same row and element.
    fn beside(&self, slot: &Slot, input: usize) -> usize {
        let first = self.slots_of(input).start;
        let shared = slot.indices.iter().take(self.slots[first].indices.len());
        first + shared.fold(0, |offset, index| offset * ELEMENTS as usize + index)
    }

    /// False for a field of a variant that the enum is not.
    fn is_present(&self, function: &Function, point: &[f64], slot: &Slot) -> bool {
        let Some((tag, variant)) = function.inputs[slot.input].variant else {
            return true;
        };
        let at = self.beside(slot, tag);
        point[at] == variant as f64 && self.is_present(function, point, &self.slots[at])
    }

    /// Each index of a slot, with the length of the list that it indexes on `point`.
    fn indices_and_lengths(
        &self,
        function: &Function,
        point: &[f64],
        slot: &Slot,
    ) -> impl Iterator<Item = (i128, i128)> {
        let length = move |place: Place| {
            let input = function.inputs.iter().position(|it| it.place == place);
            let at = input.map(|input| self.beside(slot, input));
            at.map_or(i128::MAX, |at| self.integer(point, at))
        };
        let lengths = function
            .lengths(function.inputs[slot.input].place)
            .into_iter()
            .map(length);
        slot.indices.iter().map(|index| *index as i128).zip(lengths)
    }

    /// False for an element past the end of its list.
    fn is_in_bounds(&self, function: &Function, point: &[f64], at: usize) -> bool {
        self.indices_and_lengths(function, point, &self.slots[at])
            .all(|(index, length)| index < length)
    }

    /// Whether a run on `point` can read slot `at`.
    pub fn is_readable(&self, function: &Function, point: &[f64], at: usize) -> bool {
        let slot = &self.slots[at];
        at >= self.value_count
            || (self.is_present(function, point, slot) && self.is_in_bounds(function, point, at))
    }

    /// The slots that a run on `point` can read, by name.
    fn named<'a>(
        &'a self,
        function: &'a Function,
        point: &'a [f64],
    ) -> impl Iterator<Item = (String, usize)> {
        let readable = self
            .values()
            .filter(|(at, _)| self.is_readable(function, point, *at));
        readable.map(|(at, slot)| {
            let spell = |(index, length)| {
                let repeats = index == ELEMENTS - 1 && length > ELEMENTS;
                format!("{index}{}", if repeats { ".." } else { "" })
            };
            let indices: Vec<_> = self
                .indices_and_lengths(function, point, slot)
                .map(spell)
                .collect();
            (function.inputs[slot.input].path.with_indices(&indices), at)
        })
    }

    fn value(&self, function: &Function, point: &[f64], at: usize) -> Value {
        match function.input_type(&function.inputs[self.slots[at].input]) {
            Type::Float(format) => Value::Float(point[at].into(), format),
            Type::Int(_) => Value::Int(self.integer(point, at)),
            Type::Bool => Value::Bool(point[at] != 0.0),
        }
    }

    pub fn inputs(&self, function: &Function, point: &[f64]) -> Vec<(String, Value)> {
        let each = self.named(function, point);
        each.map(|(name, at)| (name, self.value(function, point, at)))
            .collect()
    }

    /// The scalars that a run can read, with no value for those of the inputs that do not matter.
    pub fn scalars(
        &self,
        function: &Function,
        point: &[f64],
        matters: impl Fn(usize) -> bool,
    ) -> Vec<Scalar> {
        let readable = self
            .values()
            .filter(|(at, _)| self.is_readable(function, point, *at));
        let scalar = |(at, slot): (usize, &Slot)| Scalar {
            input: slot.input,
            indices: slot.indices.clone(),
            value: matters(slot.input).then(|| self.value(function, point, at)),
        };
        readable.map(scalar).collect()
    }

    pub fn real_inputs(&self, function: &Function, point: &[f64]) -> Vec<(String, Number)> {
        let real = |(name, at): (String, usize)| {
            self.slots[at].carries_error().then_some(())?;
            Some((
                name,
                real_input(point[at], self.error(point, at))
                    .ends(64)?
                    .0
                    .into(),
            ))
        };
        if self.slots.len() == self.value_count {
            Vec::new()
        } else {
            self.named(function, point).filter_map(real).collect()
        }
    }

    /// The point that has the values written for its inputs, and no errors; or else the name of an
    /// input that has no value.
    pub fn point<'t>(
        &self,
        function: &Function,
        text: impl Fn(&str) -> Option<&'t str>,
    ) -> Result<Point, String> {
        let mut point = vec![0.0; self.slots.len()];
        for (at, slot) in self.values() {
            let path = &function.inputs[slot.input].path;
            let spellings = spellings(&slot.indices);
            let given = spellings
                .iter()
                .find_map(|indices| text(&path.with_indices(indices)));
            if let Some(whole) = given
                .and_then(|it| it.parse().ok())
                .filter(|_| slot.integers.is_some())
            {
                self.set_integer(&mut point, at, whole);
                continue;
            }
            let is_optional =
                || !slot.indices.is_empty() || !self.is_present(function, &point, slot);
            let unread = || is_optional().then(|| slot.admit(0.0));
            point[at] = given
                .and_then(|it| parse(it, slot))
                .or_else(unread)
                .ok_or_else(|| path.to_string())?;
        }
        Ok(point)
    }
}

fn parse(text: &str, slot: &Slot) -> Option<f64> {
    match text
        .trim()
        .replace('_', "")
        .trim_end_matches("f32")
        .trim_end_matches("f64")
    {
        "true" => Some(1.0),
        "false" => Some(0.0),
        // A hexadecimal float may end in such digits, but its exponent is decimal.
        text => {
            Some(Constant::parse(text).ok()??.round(slot.format).to_f64()).filter(|x| x.is_finite())
        }
    }
}

/// The ways to name the element at `indices`, the most exact first: `2`, `2..`, `1..`, `0..`, `..`.
fn spellings(indices: &[usize]) -> Vec<Vec<String>> {
    indices.iter().fold(vec![Vec::new()], |outer, &index| {
        let ranges = (0..=index).rev().map(|from| format!("{from}.."));
        let ways: Vec<_> = [index.to_string()]
            .into_iter()
            .chain(ranges)
            .chain(["..".into()])
            .collect();
        let extended =
            |outer: &Vec<String>, way: &String| outer.iter().chain([way]).cloned().collect();
        outer
            .iter()
            .flat_map(|outer| ways.iter().map(|way| extended(outer, way)))
            .collect()
    })
}

/// `float + error`, exactly.
pub fn real_input(float: f64, error: f64) -> Real {
    if error == 0.0 {
        float.into()
    } else {
        Real::apply(fpscan_ir::Op::Add, &[&float.into(), &error.into()], 2200)
    }
}
