//! When a result counts as damaged. `docs/harm.md` gives the reasons for the thresholds.

use fpscan_ir::{Op, Path, Step, Type};
use fpscan_numbers::{Big, Format, Interval, Number, Real, exponent, pow2};

use super::domain::{Domain, Source, TAME, WORDS};
use super::{Referee, Trial};
use crate::run::{Cell, End, Estimate, Pair, Point, Program, Slot, right_bits};

/// How many times an error must exceed the effect of one ulp of an input.
pub const FAR_MORE: f64 = 64.0;
/// In a survey a finite result must be worse than that by this factor, and a flipped branch that much
/// further from its threshold. The rest is mostly of inputs that are all but degenerate.
const SURVEY_MARGIN: f64 = 8.0;
/// The share of a result's whole range from which an error is large.
pub const RANGE_SHARE: f64 = 1e-3;
/// The exponent of the largest exact result for which a survey minds an overflow on the way.
const MODERATE: i64 = 32;
/// How many inputs are moved to see whether the problem itself is at fault.
pub const MOVED: usize = 32;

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
pub fn largest_part(program: &Program, point: &[f64]) -> f64 {
    let parts = program
        .space
        .values()
        .filter(|(_, slot)| is_part(program, slot));
    parts.fold(0.0, |largest, (at, _)| point[at].abs().max(largest))
}

/// For each float slot: the exponent of the ulp to which it is taken to be exact, and that of the least
/// step of at least that size that `point` can make.
pub fn ulp_of(program: &Program, domain: &Domain, point: &[f64]) -> impl Fn(usize) -> (i32, i32) {
    let largest = largest_part(program, point);
    move |at| {
        // With no ranges to go by, the parts of structs and arrays are taken to be coordinates, each no
        // more exact than the largest, and a zero to be no more exact than a one.
        let size = match is_part(program, &program.space.slots[at]) {
            true => largest,
            false => point[at],
        };
        let scale = match size {
            _ if !program.function.surveyed => point[at],
            0.0 => 1.0,
            scale => scale,
        };
        // A subnormal number is as exact as any other.
        let format = domain.slots[at].format;
        let ulp = if scale == 0.0 {
            format.tiniest
        } else {
            exponent(scale) + 1 - format.precision
        };
        (ulp, ulp.max(Format::BINARY64.ulp(scale)))
    }
}

/// What a run met on its way.
#[derive(Clone, Copy)]
pub struct Course {
    pub has_flipped: bool,
    pub has_stalled: bool,
    /// Whether a value overflowed or underflowed. Only a replay tells.
    pub has_left_format: bool,
    /// Whether a function such as `sqrt` or `acos` was given an operand outside its domain.
    pub has_left_domain: bool,
    /// Whether the operation that failed is one at which real numbers never seem to.
    pub is_guard_on_trial: bool,
}

impl Course {
    /// Whether inputs are moved far enough to meet a step or an edge that is some ulps away.
    pub fn has_steps(self) -> bool {
        self.has_flipped || self.has_left_domain
    }

    /// Whether a result that is not finite comes from beside the edge of a domain, or a guarded pole.
    /// The exact result is steep there, but only an edge that the inputs can cross excuses that.
    pub fn is_off_edge(self, float: f64, exact: f64) -> bool {
        (self.has_left_domain && float.is_nan())
            || (self.is_guard_on_trial && !float.is_finite() && exact.abs() <= TAME)
    }
}

/// An input next to another.
pub struct Neighbour {
    pub point: Point,
    /// How many times an error must exceed the change that this move makes.
    pub factor: f64,
    /// Whether the move may have left what callers pass, so that a failure there says nothing.
    pub is_outside: bool,
}

/// How many outputs of two runs stand for the same things: all, or those up to the first tag or
/// length that differs. `is_same` compares the two at an index.
pub fn comparable<'a>(
    paths: impl ExactSizeIterator<Item = &'a Path>,
    others: usize,
    is_same: impl Fn(usize) -> bool,
) -> usize {
    let count = paths.len();
    let parting = paths
        .take(others)
        .enumerate()
        .find(|(at, path)| path.is_structure() && !is_same(*at));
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

    pub(super) fn margin(&self) -> f64 {
        if self.program.function.surveyed {
            SURVEY_MARGIN
        } else {
            1.0
        }
    }

    /// The inputs next to `point`. A step in the result can be some ulps away and still explain an
    /// error, so with `past_steps` inputs move by [`FAR_MORE`] ulps too.
    pub(super) fn neighbours(&self, point: &[f64], past_steps: bool) -> Vec<Neighbour> {
        let (program, is_survey) = (self.program, self.program.function.surveyed);
        let floats = program.space.floats().filter(|(at, slot)| {
            // An error that an input is said to carry is no excuse. In a range, a zero is exact, unless
            // a step lies there.
            (is_survey || !slot.carries_error()) && (point[*at] != 0.0 || is_survey || past_steps)
        });
        let mut floats = Vec::from_iter(floats);
        floats.sort_by(|a, b| point[b.0].abs().total_cmp(&point[a.0].abs()));
        // Where inputs are many, one stands for its like: a long sum is as sensitive as all its terms.
        let count = program.space.floats().count();
        let crowd = (count as f64 / 16.0).max(1.0).powi(2);
        let calls = self
            .repetition()
            .map_or(1.0, |it| point[program.space.slots_of(it.times).start]);
        let ulp_of = ulp_of(program, self.domain, point);
        let far = FAR_MORE * self.margin();
        let moves: &[f64] = if past_steps {
            &[1.0, -1.0, far, -far]
        } else {
            &[1.0]
        };
        let mut found = Vec::new();
        for (at, slot) in floats.into_iter().take(MOVED) {
            let (x, format, (ulp, moved_by)) =
                (point[at], self.domain.slots[at].format, ulp_of(at));
            // Each call may add an ulp of drift, up to a rate that has too few right bits itself.
            let most = pow2(format.precision.min(64) - format.least_bits()).max(far);
            let factor = (far * calls).min(most) * crowd * pow2(ulp - moved_by);
            found.extend(moves.iter().map(|ulps| {
                let (mut point, step) = (point.to_vec(), ulps * pow2(moved_by));
                point[at] = match (slot.lo..=slot.hi).contains(&(x + step)) {
                    true => x + step,
                    false => (x - step).clamp(f64::MIN, f64::MAX),
                };
                Neighbour {
                    point,
                    factor: factor / ulps.abs(),
                    is_outside: self.domain.is_tied(at),
                }
            }));
        }
        // A draw is no more exact than the float that is made of it.
        let step = WORDS * pow2(-program.function.precision.precision.min(53));
        let is_drawn = |at: &usize| {
            self.domain.sources[*at] == Source::Draw && self.domain.is_free(program, point, *at)
        };
        found.extend((0..program.space.slots.len()).filter(is_drawn).map(|at| {
            let mut point = point.to_vec();
            point[at] += if point[at] < WORDS / 2.0 { step } else { -step };
            Neighbour {
                point,
                factor: far,
                is_outside: true,
            }
        }));
        found
    }

    /// Whether the exact run panics on an input nearby. A panic of the float side is then a close call
    /// on the edge of what the function accepts.
    pub(super) fn is_beside_a_panic(&mut self, trial: &Trial) -> bool {
        self.neighbours(&trial.point, true).into_iter().any(|it| {
            !it.is_outside
                && self.admits(&it.point)
                && self.exact_end(&trial.at(it.point)).0 != End::Returned
        })
    }

    /// Whether an output is zero in real numbers on the inputs around, and so is there to hold a
    /// rounding error, as the carry of a compensated sum is.
    pub(super) fn is_compensation(&mut self, trial: &Trial, outcome: &Outcome) -> bool {
        let is_zero = |real: &Real| real.magnitude(64).is_some_and(|(_, most)| most.is_zero());
        is_zero(&outcome.pair.real)
            && outcome.pair.float.is_finite()
            && outcome.ty.integers().is_none()
            && self.neighbours(&trial.point, false).into_iter().all(|it| {
                let results = self.exact_run(&trial.at(it.point));
                results
                    .and_then(|(results, _)| real(results.get(outcome.index)?))
                    .is_none_or(|it| is_zero(&it))
            })
    }

    /// Whether an output is damaged, given the `range` of its exact results.
    pub(super) fn is_damaged(
        &mut self,
        trial: &Trial,
        outcome: &Outcome,
        range: Option<&Interval>,
        course: Course,
    ) -> bool {
        let (is_lenient, error) = (self.is_lenient(), outcome.error_log());
        // The inputs of a unit vector are rounded, which may take real numbers over an edge too.
        let is_over_edge = course.is_guard_on_trial && course.has_left_domain;
        if error == f64::INFINITY && (!is_lenient || is_over_edge) {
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
        if is_lenient
            && matches!(outcome.ty, Type::Float(format) if exact_size.ufp() > format.emax.into())
        {
            // No formula can return what the type cannot hold.
            return false;
        }
        if is_lenient
            && error == f64::INFINITY
            && course.has_left_format
            && !self.is_worth_asking(&trial.point, &exact_size)
        {
            return false;
        }
        let is_large = range.is_some_and(|it| error > (RANGE_SHARE * (it.hi - it.lo)).log2());
        if self.is_past_excuse(course, is_large) {
            return true;
        }
        let error = if error.is_finite() || exact_size.is_zero() {
            error
        } else {
            exact_size.log2()
        };
        let is_off_edge =
            course.is_off_edge(outcome.pair.float.to_f64(), outcome.pair.real.to_f64());
        self.neighbours(&trial.point, course.has_steps())
            .into_iter()
            .all(|it| {
                if self.is_spent() {
                    return false;
                }
                let results = self.exact_run(&trial.at(it.point));
                let moved = results.and_then(|(results, _)| real(results.get(outcome.index)?));
                let change = moved.and_then(|it| {
                    Real::apply(Op::Sub, &[&it, &outcome.pair.real], 64).magnitude(64)
                });
                change.map_or(it.is_outside, |(_, most)| {
                    is_off_edge || most.is_zero() || most.log2() + it.factor.log2() < error
                })
            })
    }

    /// Whether somebody might ask for an exact result of that size. It must be moderate, or else lie in
    /// the far tail of a function of one argument, with a tame `self`.
    fn is_worth_asking(&self, point: &[f64], size: &Big) -> bool {
        let Program {
            function, space, ..
        } = self.program;
        let floats = space.floats();
        let (own, arguments): (Vec<_>, Vec<_>) =
            floats.partition(|it| function.inputs[it.1.input].path.root == "self");
        let is_field = |slot: &Slot| {
            matches!(
                function.inputs[slot.input].path.steps.last(),
                Some(Step::Field(_))
            )
        };
        if own
            .iter()
            .chain(&arguments)
            .any(|(at, slot)| is_field(slot) && point[*at] <= -TAME)
        {
            // Rates and exponents are positive, though few types say so.
            return false;
        }
        let is_tail = arguments.len() == 1 && own.iter().all(|it| point[it.0].abs() <= TAME);
        !size.is_zero() && size.ufp() <= MODERATE && (size.ufp() >= -MODERATE || is_tail)
    }

    /// Whether a wrong result is damage however sensitive the problem is.
    pub(super) fn is_past_excuse(&self, course: Course, is_large: bool) -> bool {
        let counts_stalls = !self.program.function.surveyed || self.repetition().is_some();
        (course.has_stalled && counts_stalls)
            || (is_large && !course.has_flipped && !self.is_lenient())
    }
}
