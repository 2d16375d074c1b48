//! When a result counts as damaged. `docs/analysis.md` gives the reasons for the thresholds.

use fpscan_ir::{Op, Path, Step, Type};
use fpscan_numbers::{Big, Format, Interval, Number, Real, pow2};

use super::{Referee, Trial};
use crate::run::{Cell, Estimate, Pair, Point, Program, Slot, right_bits};

/// How many times an error must exceed the effect of one ulp of an input.
pub const FAR_MORE: f64 = 64.0;
/// The share of a result's whole range from which an error is large.
pub const RANGE_SHARE: f64 = 1e-3;
/// How many inputs are moved to see whether the problem itself is at fault.
const MOVED: usize = 32;

/// The size of an error; for a result that is not finite, that of the exact result.
pub fn size(error: f64, exact: f64) -> f64 {
    if error.is_finite() {
        error
    } else {
        exact.abs()
    }
}

fn is_part(program: &Program, slot: &Slot) -> bool {
    slot.format != Format::INTEGER && !program.function.inputs[slot.input].path.steps.is_empty()
}

/// The size of the largest float that is part of a struct, a tuple or a list.
fn largest_part(program: &Program, point: &[f64]) -> f64 {
    let parts = program
        .space
        .values()
        .filter(|(_, slot)| is_part(program, slot));
    parts.fold(0.0, |largest, (at, _)| point[at].abs().max(largest))
}

/// Whether a survey excuses an error in `output`, whose `float` should be `exact`. A coordinate
/// need only be as accurate as its vector, and a zero has no digits to get right.
pub fn is_mere_rounding(
    program: &Program,
    point: &[f64],
    outputs: impl Iterator<Item = f64>,
    (output, ty): (&Path, Type),
    [float, exact]: [f64; 2],
) -> bool {
    let (Type::Float(format), true) = (ty, program.function.surveyed) else {
        return false;
    };
    let scale = outputs
        .filter(|it| it.is_finite())
        .fold(largest_part(program, point), |largest, it| {
            it.abs().max(largest)
        });
    let is_named =
        |step: &Step| matches!(step, Step::Field(name) if name.starts_with(char::is_lowercase));
    let is_field = output.steps.iter().any(is_named);
    let is_zero = exact.abs() <= float.abs() * pow2(-format.precision / 2);
    (is_field || is_zero) && (float - exact).abs() <= FAR_MORE * pow2(format.ulp(scale))
}

/// The inputs next to `point`, each with its distance in ulps. A step in the result can be some
/// ulps away and still explain it, so with `past_steps` inputs move by [`FAR_MORE`] ulps too.
pub fn neighbours<'a>(
    program: &'a Program,
    point: &'a [f64],
    past_steps: bool,
) -> impl Iterator<Item = (Point, f64)> {
    let Program {
        function, space, ..
    } = program;
    let mut floats: Vec<_> = space
        .values()
        .filter(|(_, slot)| slot.format != Format::INTEGER)
        .collect();
    floats.sort_by(|a, b| point[b.0].abs().total_cmp(&point[a.0].abs()));
    // With no ranges to go by, the parts of structs and arrays are taken to be coordinates, each no
    // more exact than the largest, and a zero to be no more exact than a one.
    let largest = largest_part(program, point);
    let scale = move |x: f64, slot: &Slot| match if is_part(program, slot) { largest } else { x } {
        _ if !function.surveyed => x,
        0.0 => 1.0,
        scale => scale,
    };
    // Where inputs are many, one stands for its like: a long sum is as sensitive as all its terms.
    let crowd = (floats.len() as f64 / 16.0).max(1.0).powi(2);
    let moves: &[f64] = if past_steps {
        &[1.0, -1.0, FAR_MORE, -FAR_MORE]
    } else {
        &[1.0]
    };
    floats.into_iter().take(MOVED).flat_map(move |(at, slot)| {
        moves.iter().map(move |ulps| {
            let (mut moved, x) = (point.to_vec(), point[at]);
            let scale = scale(x, slot);
            let step = ulps * pow2(slot.format.ulp(scale).max(Format::BINARY64.ulp(scale)));
            moved[at] = if (slot.lo..=slot.hi).contains(&(x + step)) {
                x + step
            } else {
                (x - step).clamp(f64::MIN, f64::MAX)
            };
            (moved, ulps.abs() / crowd)
        })
    })
}

/// How many outputs of two runs stand for the same things: all, or those up to the tag of the
/// first enum that differs. `is_same` compares the two at an index.
pub fn comparable<'a>(
    paths: impl ExactSizeIterator<Item = &'a Path>,
    others: usize,
    is_same: impl Fn(usize) -> bool,
) -> usize {
    let count = paths.len();
    let parting = paths
        .take(others)
        .enumerate()
        .find(|(at, path)| path.steps.last() == Some(&Step::Tag) && !is_same(*at));
    parting.map_or(if count == others { count } else { 0 }, |(at, _)| at + 1)
}

/// One output's float beside its exact result.
pub struct Outcome {
    pub index: usize,
    pub ty: Type,
    pub pair: Pair,
}

impl Outcome {
    pub fn new(index: usize, ty: Type, float: &Cell<Pair>, exact: &Cell<Real>) -> Option<Self> {
        let float = match float {
            Cell::Float(pair) => pair.float.clone(),
            Cell::Int(value) => Number::from(Big::new((*value).into(), 0)),
            Cell::Unknown => return None,
        };
        Some(Self {
            index,
            ty,
            pair: Pair::new(float, real(exact)?),
        })
    }

    /// The logarithm of a lower bound on the error; infinite for a float that is not finite.
    pub fn error_log(&self) -> f64 {
        match self.pair.error() {
            _ if !self.pair.float.is_finite() => f64::INFINITY,
            Some((least, _)) if !least.is_zero() => least.log2(),
            _ => f64::NEG_INFINITY,
        }
    }

    pub fn right_bits(&self) -> f64 {
        match self.ty {
            Type::Float(format) => right_bits(&self.pair, format),
            _ => 0.0,
        }
    }
}

fn real(cell: &Cell<Real>) -> Option<Real> {
    match cell {
        Cell::Float(real) => Some(real.clone()),
        Cell::Int(value) => Some(Big::new((*value).into(), 0).into()),
        Cell::Unknown => None,
    }
}

impl Referee<'_> {
    fn least_error(&self, format: Format) -> f64 {
        pow2(format.emin()).max(self.tolerance)
    }

    pub fn seems_damaged(&self, value: &Estimate, format: Format) -> bool {
        let error = value.error().abs();
        !value.float.is_finite()
            || (error > value.hi.abs() * pow2(-format.least_bits())
                && error >= self.least_error(format))
    }

    /// Whether an output is zero in real numbers on the inputs around, and so is there to hold a
    /// rounding error, as the carry of a compensated sum is.
    pub(super) fn is_compensation(&mut self, trial: &Trial, outcome: &Outcome) -> bool {
        let is_zero = |real: &Real| real.magnitude(64).is_some_and(|(_, most)| most.is_zero());
        is_zero(&outcome.pair.real)
            && outcome.pair.float.is_finite()
            && outcome.ty.integers().is_none()
            && neighbours(self.program, &trial.point, false).all(|(point, _)| {
                let results = self.exact_run(&Trial {
                    point,
                    turns: trial.turns,
                });
                results
                    .and_then(|(results, _)| real(results.get(outcome.index)?))
                    .is_none_or(|it| is_zero(&it))
            })
    }

    /// Whether an output is damaged, given the `range` of its exact results, and whether a branch
    /// flipped or an accumulator stalled in that run.
    pub(super) fn is_damaged(
        &mut self,
        trial: &Trial,
        outcome: &Outcome,
        range: Option<&Interval>,
        flipped: bool,
        stalled: bool,
    ) -> bool {
        let (is_survey, error) = (self.program.function.surveyed, outcome.error_log());
        if error == f64::INFINITY && !is_survey {
            return true;
        }
        let is_wrong = match outcome.ty {
            Type::Float(format) => {
                outcome.right_bits() < format.least_bits().into()
                    && error >= self.least_error(format).log2()
            }
            _ => error.is_finite(),
        };
        let Some((_, exact_size)) = outcome.pair.real.magnitude(64).filter(|_| is_wrong) else {
            return false;
        };
        if is_survey
            && matches!(outcome.ty, Type::Float(format) if exact_size.ufp() > format.emax.into())
        {
            // No formula can return what the type cannot hold.
            return false;
        }
        let is_large =
            !flipped && range.is_some_and(|it| error > (RANGE_SHARE * (it.hi - it.lo)).log2());
        if !is_survey && (stalled || is_large) {
            return true;
        }
        let error = if error.is_finite() || exact_size.is_zero() {
            error
        } else {
            exact_size.log2()
        };
        neighbours(self.program, &trial.point, flipped).all(|(moved, ulps)| {
            if self.is_spent() {
                return false;
            }
            let results = self
                .exact_run(&Trial {
                    point: moved,
                    turns: trial.turns,
                })
                .map(|(results, _)| results);
            let moved = results.and_then(|results| real(results.get(outcome.index)?));
            let change = moved
                .and_then(|it| Real::apply(Op::Sub, &[&it, &outcome.pair.real], 64).magnitude(64));
            change.is_some_and(|(_, most)| {
                most.is_zero() || most.log2() + (FAR_MORE / ulps).log2() < error
            })
        })
    }
}
