//! Tells, by the guide's estimates, whether one run seems to do damage that nothing excuses.

use fpscan_ir::finding::Gravity;
use fpscan_ir::{Path, Type};
use fpscan_numbers::pow2;

use super::Search;
use super::damage::{self, Course, MOVED, RANGE_SHARE};
use super::screen::Class;
use super::survey::{Scene, Survey};
use crate::run::{Cell, End, Estimate, Slot};

/// How many outputs of one run are looked into.
const OUTPUTS: usize = 4;
/// How many times an error must exceed the effect of moving an input by an ulp of the largest, or of 1.
const COARSE_MARGIN: f64 = 32.0;

type Results = Vec<Option<(Estimate, Type)>>;

impl<'a> Search<'a> {
    pub(super) fn results(&self) -> Results {
        let outputs = self.machine.outputs.iter();
        outputs
            .map(|(_, ty, cell)| Some((estimate(cell)?, *ty)))
            .collect()
    }

    /// The exact results on `point`, as estimated.
    pub(super) fn exact_results(&mut self, point: &[f64], turns: u64) -> Option<Results> {
        self.machine.arithmetic.is_exact = true;
        (self.machine.run(point, turns) == End::Returned).then(|| self.results())
    }

    /// If the run just made on `point` seems to do damage: the outputs that have it, each with a
    /// relative error of `at_least`.
    pub(super) fn damaged(
        &mut self,
        point: &[f64],
        end: End,
        class: Class,
        at_least: f64,
    ) -> Option<Vec<usize>> {
        let (guide, is_lenient) = (&self.machine.arithmetic, self.referee.is_lenient());
        let (has_bad_call, has_fault) = (guide.has_bad_call, guide.has_fault);
        let outputs = match end {
            End::Rejected => return None,
            End::Returned => self.damaged_outputs(point, class, at_least),
            _ => Vec::new(),
        };
        let is_harm = match end {
            _ if has_bad_call || !outputs.is_empty() => true,
            _ if self.screen.is_textbook_only => false,
            End::Panicked(_) if has_fault && !is_lenient => true,
            End::Panicked(_) => {
                let mut nearby = self
                    .referee
                    .neighbours(point, true)
                    .into_iter()
                    .filter(|it| !it.is_outside);
                self.exact_results(point, self.turns).is_some()
                    && nearby.all(|it| {
                        !self.estimate_admits(&it.point)
                            || self.exact_results(&it.point, self.turns).is_some()
                    })
            }
            End::Endless(_) => self.exact_results(point, self.turns_after(end)).is_some(),
            _ => false,
        };
        is_harm.then_some(outputs)
    }

    fn damaged_outputs(&mut self, point: &[f64], class: Class, at_least: f64) -> Vec<usize> {
        let (floats, is_lenient) = (self.results(), self.referee.is_lenient());
        let indices = |test: &dyn Fn(&Estimate) -> bool| {
            let all =
                (0..floats.len()).filter(|at| floats[*at].as_ref().is_some_and(|it| test(&it.0)));
            Vec::from_iter(all.take(OUTPUTS))
        };
        let (guide, is_finite) = (
            &self.machine.arithmetic,
            class.gravity != Gravity::NotFinite,
        );
        if !is_finite && (!is_lenient || (guide.is_on_edge && self.screen.is_guard_on_trial)) {
            return indices(&|it| !it.float.is_finite());
        }
        let course = Course {
            has_flipped: guide.has_flipped,
            has_stalled: guide.has_stalled,
            has_left_format: false,
            has_left_domain: guide.has_left_domain,
            is_guard_on_trial: self.screen.is_guard_on_trial,
        };
        // After close calls either way will do, so the float side is held only to its own. So it
        // is in a sampler, where the other way gives another sample that is as good.
        let is_sampler = self.program.function.usage.draws.is_some();
        let is_way_free = is_finite && (is_sampler || (is_lenient && guide.is_close_call));
        let has_own_way = (course.has_flipped && !is_way_free) || guide.has_fault;
        let numbers = floats
            .iter()
            .flatten()
            .filter(|it| it.1.integers().is_none());
        let scene = Scene {
            point,
            floats: numbers.map(|it| it.0.float).collect(),
            suspect: class.site,
            modulus: guide.modulus,
        };
        let survey = is_lenient.then(|| self.survey());
        let survey = survey.as_deref();
        if self.is_out_of_scope(class, &scene, survey) {
            return Vec::new();
        } else if class.is_blind && !(is_lenient && is_finite) {
            return indices(&|it| it.is_blind && (is_finite || !it.float.is_finite()));
        }
        let mut wrong = self.beside_exact(point, &floats, has_own_way);
        wrong.retain(|(_, path, ty, value)| {
            let error = value.error().abs();
            let is_wrong = match (*ty, survey) {
                (Type::Float(format), _) => {
                    self.referee.seems_damaged(value, format)
                        && !survey
                            .is_some_and(|it| it.excuses(self.program, &scene, path, format, value))
                }
                // A number that is rounded at a tie may be off by one.
                (Type::Int(_), Some(_)) if !path.is_structure() => error > 1.0,
                _ => error != 0.0,
            };
            is_wrong && value.hi.is_finite() && !is_less(error, at_least * value.hi.abs())
        });
        wrong.sort_by_key(|(.., value)| value.float.is_finite());
        let is_coarse = is_finite && survey.is_some_and(|it| !it.has_known_cure(&scene));
        let first = wrong.into_iter().take(OUTPUTS).find(|(index, .., value)| {
            !(self.is_explained(point, *index, value, course)
                || (is_coarse && self.is_explained_coarsely(point, *index, value)))
        });
        first.into_iter().map(|it| it.0).collect()
    }

    /// Whether a run is of a kind that is not sought, however wrong its result is.
    fn is_out_of_scope(&self, class: Class, scene: &Scene, survey: Option<&Survey>) -> bool {
        let finite = survey.filter(|_| class.gravity != Gravity::NotFinite);
        // A subnormal input has few digits itself.
        let is_subnormal = |(at, slot): (usize, &Slot)| {
            scene.point[at] != 0.0 && scene.point[at].abs() < pow2(slot.format.emin())
        };
        (class.gravity == Gravity::FewDigits && self.program.space.floats().any(is_subnormal))
            || (self.screen.is_textbook_only
                && !finite.is_some_and(|it| it.is_textbook_loss(scene)))
            || (self.program.function.surveyed
                && finite.is_some_and(|it| it.needs_wild_input(self.program, scene)))
    }

    /// Each of the `floats` that has an exact counterpart, with that as its real side. With
    /// `has_own_way`, real numbers take their own branches.
    fn beside_exact(
        &mut self,
        point: &[f64],
        floats: &Results,
        has_own_way: bool,
    ) -> Vec<(usize, &'a Path, Type, Estimate)> {
        let paths = Vec::from_iter(self.machine.outputs.iter().map(|it| it.0));
        let mut exact = match has_own_way {
            true => self.exact_results(point, self.turns).unwrap_or_default(),
            false => floats.clone(),
        };
        let is_same = |at: usize| {
            floats[at]
                .zip(exact[at])
                .is_some_and(|(a, b)| a.0.hi == b.0.hi)
        };
        exact.truncate(damage::comparable(
            paths.iter().copied(),
            exact.len(),
            is_same,
        ));
        let pair = |index: usize| {
            let ((float, ty), (exact, _)) = (floats[index]?, exact[index]?);
            // A wide integer does not fit in the float side of an estimate.
            let rest = ty.integers().map_or(0.0, |_| float.lo);
            let value = Estimate {
                float: float.float,
                lo: exact.lo - rest,
                ..exact
            };
            Some((index, paths[index], ty, value))
        };
        (0..exact.len().min(floats.len()))
            .filter_map(pair)
            .collect()
    }

    /// Whether an error is what a change of one input would make that is too tiny to matter. The hue of
    /// a grey, or the direction between two points that are all but the same, has such errors.
    fn is_explained_coarsely(&mut self, point: &[f64], index: usize, value: &Estimate) -> bool {
        let floats = Vec::from_iter(self.program.space.floats());
        let scale = floats
            .iter()
            .map(|it| point[it.0].abs())
            .fold(1.0, f64::max);
        floats.into_iter().take(MOVED).any(|(at, slot)| {
            let mut moved = point.to_vec();
            moved[at] += pow2(slot.format.ulp(scale));
            let results = self.exact_results(&moved, self.turns).unwrap_or_default();
            let result = results.get(index).copied().flatten();
            result.is_some_and(|(it, _)| {
                COARSE_MARGIN * it.beyond(value).abs() >= value.error().abs()
            })
        })
    }

    /// Whether the problem seems so sensitive that no formula could avoid an output's error.
    fn is_explained(
        &mut self,
        point: &[f64],
        index: usize,
        value: &Estimate,
        course: Course,
    ) -> bool {
        /// The runs after which the range of the results is known well enough.
        const SETTLED: u32 = 50;
        let (error, range) = (value.error().abs(), self.screen.ranges.get(index));
        let is_large = self.screen.runs > SETTLED
            && range.is_some_and(|it| error > RANGE_SHARE * (it.hi - it.lo));
        !self.referee.is_past_excuse(course, is_large)
            && self
                .referee
                .neighbours(point, course.has_steps())
                .into_iter()
                .any(|it| {
                    let results = self
                        .exact_results(&it.point, self.turns)
                        .unwrap_or_default();
                    match results
                        .get(index)
                        .copied()
                        .flatten()
                        .filter(|it| it.0.hi.is_finite())
                    {
                        Some(_) if course.is_off_edge(value.float, value.hi) => false,
                        Some((moved, _)) => !is_less(
                            moved.beyond(value).abs() * it.factor,
                            damage::size(error, value.hi),
                        ),
                        None => !it.is_outside,
                    }
                })
    }
}

/// False where either is NaN.
fn is_less(a: f64, b: f64) -> bool {
    a < b
}

fn estimate(cell: &Cell<Estimate>) -> Option<Estimate> {
    match cell {
        Cell::Float(value) => Some(*value),
        Cell::Int(value) => Some(Estimate::of_integer(*value)),
        Cell::Unknown => None,
    }
}
