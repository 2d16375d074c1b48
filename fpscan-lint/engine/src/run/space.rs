//! A function's inputs as coordinates.

use fpscan_ir::finding::Value;
use fpscan_ir::{Function, Place, Type};
use fpscan_numbers::{Format, Number, Real, pow2};

/// One number for each slot of a [`Space`].
pub type Point = Vec<f64>;

/// How many elements of a list vary on their own. The last of them repeats.
pub const ELEMENTS: i128 = 8;

#[derive(Clone, Debug)]
pub struct Slot {
    /// An index into the function's inputs.
    pub input: usize,
    /// Which element of a list it is.
    pub element: Option<usize>,
    pub format: Format,
    pub lo: f64,
    pub hi: f64,
    /// The exact range of an integer or a bool.
    pub integers: Option<(i128, i128)>,
    /// The slot that says, from -1 to 1, how much of its allowed error this one carries.
    error_slot: Option<usize>,
    error: f64,
}

impl Slot {
    pub fn integer(&self, x: f64) -> i128 {
        self.integers
            .map_or(0, |(lo, hi)| (x as i128).min(hi).max(lo))
    }

    /// The nearest value that it can take.
    pub fn admit(&self, x: f64) -> f64 {
        self.format.round(x).min(self.hi).max(self.lo) + 0.0
    }
}

pub struct Space {
    /// The inputs' values, then their errors.
    pub slots: Vec<Slot>,
    value_count: usize,
    rounded: bool,
}

impl Space {
    /// With `rounded`, every float carries up to half an ulp of error.
    pub fn new(function: &Function, rounded: bool) -> Self {
        let mut slots = Vec::new();
        for (index, input) in function.inputs.iter().enumerate() {
            let ty = function.input_type(input);
            let integers = ty.integers().map(|ty| input.integers(ty));
            let (format, (lo, hi)) = match (ty, integers.unwrap_or_default()) {
                (Type::Float(format), _) => (format, input.floats(format)),
                (_, (lo, hi)) => (Format::INTEGER, (lo as f64, hi as f64)),
            };
            let slot = |element| Slot {
                input: index,
                element,
                format,
                lo,
                hi,
                integers,
                error_slot: None,
                error: input.error,
            };
            match input.place {
                Place::Var(_) => slots.push(slot(None)),
                Place::Elements { .. } => {
                    slots.extend((0..ELEMENTS as usize).map(|at| slot(Some(at))))
                }
            }
        }
        let value_count = slots.len();
        for at in 0..value_count {
            if slots[at].format != Format::INTEGER && (rounded || slots[at].error > 0.0) {
                slots[at].error_slot = Some(slots.len());
                slots.push(Slot {
                    format: Format::BINARY16,
                    lo: -1.0,
                    hi: 1.0,
                    error_slot: None,
                    ..slots[at].clone()
                });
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

    /// The real value of slot `at`, less its float.
    #[inline]
    pub fn error(&self, point: &[f64], at: usize) -> f64 {
        let (slot, x) = (&self.slots[at], point[at]);
        let Some(share) = slot.error_slot.map(|at| point[at]) else {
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

    /// False for a field of a variant that the enum is not.
    fn is_present(&self, function: &Function, point: &[f64], slot: &Slot) -> bool {
        let Some((tag, variant)) = function.inputs[slot.input].variant else {
            return true;
        };
        let first = self.slots[..self.value_count].partition_point(|it| it.input < tag);
        let at = first + self.slots[first].element.and(slot.element).unwrap_or(0);
        point[at] == variant as f64 && self.is_present(function, point, &self.slots[at])
    }

    /// The slots that a run on `point` can read, by name.
    fn named<'a>(
        &'a self,
        function: &'a Function,
        point: &'a [f64],
    ) -> impl Iterator<Item = (String, usize)> {
        let present = self
            .values()
            .filter(|(_, slot)| self.is_present(function, point, slot));
        present.filter_map(move |(at, slot)| {
            let input = &function.inputs[slot.input];
            let (Some(element), Place::Elements { len, .. }) = (slot.element, input.place) else {
                return Some((input.name.clone(), at));
            };
            let length = self
                .values()
                .find(|(_, it)| function.inputs[it.input].place == Place::Var(len));
            let (length, element) = (
                length.map_or(i128::MAX, |(at, it)| it.integer(point[at])),
                element as i128,
            );
            let rest = if element == ELEMENTS - 1 && length > ELEMENTS {
                ".."
            } else {
                ""
            };
            (element < length).then(|| {
                (
                    input
                        .name
                        .replacen("[..]", &format!("[{element}{rest}]"), 1),
                    at,
                )
            })
        })
    }

    pub fn inputs(&self, function: &Function, point: &[f64]) -> Vec<(String, Value)> {
        let value = |at: usize| match function.input_type(&function.inputs[self.slots[at].input]) {
            Type::Float(format) => Value::Float(point[at].into(), format),
            Type::Int(_) => Value::Int(self.slots[at].integer(point[at])),
            Type::Bool => Value::Bool(point[at] != 0.0),
        };
        self.named(function, point)
            .map(|(name, at)| (name, value(at)))
            .collect()
    }

    pub fn real_inputs(&self, function: &Function, point: &[f64]) -> Vec<(String, Number)> {
        let real = |(name, at): (String, usize)| {
            self.slots[at].error_slot?;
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

    /// The point with those values and no errors, or the name of an input that has no value.
    pub fn point(
        &self,
        function: &Function,
        value: impl Fn(&str, &Slot) -> Option<f64>,
    ) -> Result<Point, String> {
        let mut point = vec![0.0; self.slots.len()];
        for (at, slot) in self.values() {
            let name = &function.inputs[slot.input].name;
            let indexed = |index: String| value(&name.replacen("[..]", &index, 1), slot);
            let given = match slot.element {
                None => value(name, slot),
                Some(element) => indexed(format!("[{element}]"))
                    .or_else(|| {
                        (0..=element)
                            .rev()
                            .find_map(|from| indexed(format!("[{from}..]")))
                    })
                    .or_else(|| value(name, slot))
                    .or(Some(slot.admit(0.0))),
            };
            let unread = || (!self.is_present(function, &point, slot)).then(|| slot.admit(0.0));
            point[at] = given.or_else(unread).ok_or_else(|| name.clone())?;
        }
        Ok(point)
    }
}

/// `float + error`, exactly.
pub fn real_input(float: f64, error: f64) -> Real {
    if error == 0.0 {
        float.into()
    } else {
        Real::apply(fpscan_ir::Op::Add, &[&float.into(), &error.into()], 2200)
    }
}
