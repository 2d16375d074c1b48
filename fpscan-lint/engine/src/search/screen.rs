//! Picks out, by the guide's estimates, the runs that are worth a rigorous look.

use std::collections::{BTreeMap, BTreeSet};

use fpscan_ir::finding::Gravity;
use fpscan_ir::{SiteId, Type};
use fpscan_numbers::{Interval, pow2};

use super::damage::{self, Course, MOVED, RANGE_SHARE};
use super::domain::{ORDINARY, Source};
use super::judge::Charge;
use super::survey::Scene;
use super::{Search, TURNS, Trial};
use crate::run::{Cell, End, Estimate, Point, Slot};

/// How many inputs are screened, and how many judged, for one suspected operation.
const SCREENED: u32 = 400;
const JUDGED: u32 = 4;
/// How many of them are tried at other sizes too.
const RESCALED: u32 = 12;
/// The relative error of a result with no right bit.
const ALL_WRONG: f64 = 0.99;
/// How many outputs of one run are looked into.
const OUTPUTS: usize = 4;
/// The largest function whose witnesses are made easy to read, in statements.
const SHRUNK: u64 = 4000;
/// How many times an error must exceed the effect of moving an input by an ulp of the largest, or of 1.
const COARSE_MARGIN: f64 = 32.0;
const NO_SITE: SiteId = SiteId(u32::MAX);

/// What a run seems to show. Inputs of one class are taken to have one cause.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Class {
    /// The operation that loses most.
    pub site: SiteId,
    gravity: Gravity,
    /// Whether real numbers seem to fail too.
    is_inherent: bool,
    has_stalled: bool,
    /// Whether an estimate has left the range of an `f64`.
    is_blind: bool,
}

#[derive(Default)]
pub struct Screen {
    /// The exact results seen for each output.
    ranges: Vec<Interval>,
    runs: u32,
    /// How many inputs of each class were screened, and how many judged.
    classes: BTreeMap<Class, (u32, u32)>,
    /// The suspected operations for which harm has been found.
    convicted: BTreeSet<SiteId>,
    /// The operations and the panics at which real numbers were seen to fail.
    poles: BTreeSet<SiteId>,
    /// For [`Search::judge_failed_guards`]: the inputs, and whether it is under way.
    doubtful: BTreeMap<Class, Point>,
    is_guard_on_trial: bool,
    /// Whether nothing but a textbook loss counts.
    pub is_textbook_only: bool,
}

impl Screen {
    pub fn has_convicted(&self, site: SiteId) -> bool {
        self.convicted.contains(&site)
    }
}

type Results = Vec<Option<(Estimate, Type)>>;

impl Search<'_> {
    fn results(&self) -> Results {
        let outputs = self.machine.outputs.iter();
        outputs
            .map(|(_, ty, cell)| Some((estimate(cell)?, *ty)))
            .collect()
    }

    /// The exact results on `point`, as estimated.
    fn exact_results(&mut self, point: &[f64], turns: u64) -> Option<Results> {
        self.machine.arithmetic.is_exact = true;
        (self.machine.run(point, turns) == End::Returned).then(|| self.results())
    }

    /// Notes the run just made, and tells whether it is worth examining.
    pub(super) fn is_suspect(&mut self, end: End) -> bool {
        let guide = &self.machine.arithmetic;
        if let End::Panicked(Some(site)) = end
            && !guide.has_flipped
            && !guide.has_fault
        {
            self.screen.poles.insert(site);
        }
        let mut is_suspect = guide.has_bad_call
            || match end {
                End::Returned => guide.has_flipped,
                End::Endless(_) => true,
                End::Panicked(_) => guide.has_flipped || guide.has_fault,
                _ => false,
            };
        let screen = &mut self.screen;
        let outputs = &self.machine.outputs[..if end == End::Returned {
            self.machine.outputs.len()
        } else {
            0
        }];
        screen
            .ranges
            .resize(outputs.len().max(screen.ranges.len()), Interval::EMPTY);
        for ((_, ty, cell), range) in outputs.iter().zip(&mut screen.ranges) {
            if let (Cell::Float(value), Type::Float(format)) = (cell, ty) {
                if value.hi.is_finite() {
                    *range = range.hull(Interval::point(value.hi));
                }
                is_suspect |= value.is_blind || self.referee.seems_damaged(value, *format);
            }
        }
        screen.runs += u32::from(end == End::Returned);
        is_suspect
    }

    /// Whether the run just made has an exact result that is as good as zero beside its float.
    fn vanishes(&self) -> bool {
        let is_tiny = |(it, ty): (Estimate, Type)| {
            ty.integers().is_none()
                && it.float.is_finite()
                && it.hi.abs() < it.float.abs() * pow2(-20)
        };
        self.results().into_iter().flatten().any(is_tiny)
    }

    /// Runs an input, and says what it seems to show.
    pub(super) fn classify(&mut self, point: &[f64]) -> (End, Class) {
        self.machine.arithmetic.worst = Some((-1.0, NO_SITE));
        let end = self.estimate(point, self.turns);
        let site = self
            .machine
            .arithmetic
            .worst
            .take()
            .map_or(NO_SITE, |it| it.1);
        let results = Vec::from_iter(self.results().into_iter().flatten().map(|it| it.0));
        let is_lost =
            |it: &Estimate| it.error().abs() >= ALL_WRONG * it.hi.abs() && it.error() != 0.0;
        let gravity = match end {
            End::Endless(_) | End::Panicked(_) => Gravity::NoResult,
            _ if results.iter().any(|it| !it.float.is_finite()) => Gravity::NotFinite,
            _ if results.iter().any(is_lost) => Gravity::NoDigit,
            _ => Gravity::FewDigits,
        };
        let class = Class {
            site,
            gravity,
            is_inherent: self.machine.arithmetic.has_bad_call
                || (!self.machine.arithmetic.is_on_edge
                    && results.iter().any(|it| !it.hi.is_finite() && !it.is_blind)),
            has_stalled: self.machine.arithmetic.has_stalled,
            is_blind: results.iter().any(|it| it.is_blind),
        };
        self.screen.poles.extend(class.is_inherent.then_some(site));
        (end, class)
    }

    /// A survey leaves alone a run whose inputs are tuned to their last digits, unless it panics or goes
    /// over the edge of a domain: a whole surface of inputs does that.
    fn must_be_untuned(&self, class: Class) -> bool {
        self.program.function.surveyed
            && class.gravity < Gravity::NoResult
            && !self.machine.arithmetic.has_left_domain
    }

    pub(super) fn examine(&mut self, point: &Point) {
        let (mut end, mut class) = self.classify(point);
        let mut point = point.clone();
        if self.must_be_untuned(class) {
            point = self.draw.untuned(&point);
            if !self.settle(&mut point) {
                return;
            }
            (end, class) = self.classify(&point);
            if end == End::Rejected || !self.is_suspect(end) {
                return;
            }
        }
        let (point, must_be_untuned) = (&point, self.must_be_untuned(class));
        let (screened, judged) = self.screen.classes.entry(class).or_default();
        *screened += 1;
        // A blind estimate cannot tell a harmless underflow from a harmful one.
        let most = if class.is_blind { 3 * JUDGED } else { JUDGED };
        let is_spent = *judged >= most || (*screened > SCREENED && *screened % 16 != 0);
        let is_early = *screened <= RESCALED;
        if is_spent || self.referee.causes.is_full(class.gravity) {
            return;
        } else if self.program.function.surveyed && matches!(end, End::Panicked(_)) {
            if self.damaged(point, end, class, 0.0).is_some() {
                self.screen
                    .doubtful
                    .entry(class)
                    .or_insert_with(|| point.clone());
            }
            return;
        } else if self.damaged(point, end, class, 0.0).is_some() {
            return self.prosecute(point, class, most);
        } else if !self.referee.is_lenient() || end != End::Returned {
            return;
        }
        if class.gravity == Gravity::NotFinite && !class.is_inherent {
            self.screen
                .doubtful
                .entry(class)
                .or_insert_with(|| point.clone());
        }
        // What a survey excuses depends on the size of the inputs, which is as likely to be another.
        for size in [ORDINARY, 2.0]
            .into_iter()
            .filter(|_| is_early && self.program.function.surveyed)
        {
            if let Some(scaled) = self.draw.scaled(point, size)
                && let mut scaled = match must_be_untuned {
                    true => self.draw.untuned(&scaled),
                    false => scaled,
                }
                && self.settle(&mut scaled)
                && let (end, own) = self.classify(&scaled)
                && own.site == class.site
                && self.damaged(&scaled, end, own, 0.0).is_some()
            {
                return self.prosecute(&scaled, own, most);
            }
        }
    }

    /// Judges each panic, NaN or infinity that a survey has put off, if real numbers were never seen to
    /// fail there. Its author has then guarded the place, and the guard falls short.
    pub fn judge_failed_guards(&mut self) {
        for (class, point) in std::mem::take(&mut self.screen.doubtful) {
            self.screen.is_guard_on_trial = true;
            // To make an input plain tries the round numbers around it, where a pole is likeliest.
            let plain = self.plain(&point, class);
            let is_judged = self
                .screen
                .classes
                .get(&class)
                .is_some_and(|it| it.1 > JUDGED);
            let failure = match self.estimate(&plain, self.turns) {
                End::Panicked(Some(site)) => site,
                _ => class.site,
            };
            // An input that is a literal of the formula is at the pole that its author wrote.
            let is_at_pole =
                !self.machine.arithmetic.has_left_domain && self.draw.meets_a_literal(&plain);
            if !is_judged && !is_at_pole && !self.screen.poles.contains(&failure) {
                self.prosecute(&plain, class, JUDGED);
            }
            self.screen.is_guard_on_trial = false;
        }
    }

    /// Has an input judged that seems to do damage. If it does, its class counts as judged more than
    /// `most` times.
    fn prosecute(&mut self, point: &Point, class: Class, most: u32) {
        let rounded = self.draw.rounded(point);
        let mut candidates = vec![self.plain(point, class)];
        candidates.extend([rounded].into_iter().filter(|_| class.is_blind));
        candidates.push(self.with_fewest_draws(point));
        candidates.dedup();
        let is_harm = candidates.into_iter().any(|mut point| {
            let (end, class) = match self.settle(&mut point) {
                true => self.classify(&point),
                false => return false,
            };
            let Some(outputs) = self.damaged(&point, end, class, 0.0) else {
                return false;
            };
            let trial = Trial {
                turns: self.turns_after(end),
                ..self.trial(point)
            };
            let charge = Charge {
                outputs: &outputs,
                ranges: &self.screen.ranges,
                is_guard_on_trial: self.screen.is_guard_on_trial,
            };
            self.referee
                .judge(&trial, &charge, &mut self.machine.arithmetic.watched)
        });
        self.screen
            .convicted
            .extend((is_harm && !class.is_inherent).then_some(class.site));
        self.screen.classes.entry(class).or_default().1 += if is_harm { most + 1 } else { 1 };
    }

    /// An input without the random draws that its run does not take.
    fn with_fewest_draws(&mut self, point: &Point) -> Point {
        let mut point = point.clone();
        if let Some(at) = self
            .draw
            .domain
            .sources
            .iter()
            .position(|it| *it == Source::DrawCount)
        {
            let (most, end) = (point[at] as u32, self.estimate(&point, self.turns));
            let is_enough = |count: u32| {
                point[at] = count.into();
                self.estimate(&point, self.turns) == end
            };
            (0..=most).any(is_enough);
        }
        point
    }

    /// A loop that is stuck may take many more turns in real numbers.
    fn turns_after(&self, end: End) -> u64 {
        if matches!(end, End::Endless(_)) {
            self.turns.max(TURNS[1])
        } else {
            self.turns
        }
    }

    /// An input that is easier to read, and seems to show the same.
    fn plain(&mut self, point: &Point, class: Class) -> Point {
        let is_like = |search: &mut Self, point: &[f64], at_least: f64, may_vanish: bool| {
            let (end, own) = search.classify(point);
            own.gravity.max(Gravity::NoDigit) == class.gravity.max(Gravity::NoDigit)
                && Class {
                    gravity: class.gravity,
                    ..own
                } == class
                && (may_vanish || !search.vanishes())
                && search.damaged(point, end, own, at_least).is_some()
        };
        // Round inputs often make the exact result zero, which no repair gets a digit of.
        let mut plain = point.clone();
        let mut may_vanish = !is_like(self, point, 0.0, false);
        let free = self.draw.free_slots(point);
        for _ in 0..8 {
            let Some(&at) = self.draw.rng.choice(&free).filter(|_| may_vanish) else {
                break;
            };
            let mut near = point.clone();
            near[at] = self.draw.nudge(at, near[at]);
            if self.settle(&mut near) && is_like(self, &near, 0.0, false) {
                (plain, may_vanish) = (near, false);
            }
        }
        // A result that is plainly wrong makes the point best, so shrinking keeps that if it can.
        let plainly = [ALL_WRONG, 0.1]
            .into_iter()
            .find(|share| is_like(self, &plain, *share, may_vanish));
        if self.program.size < SHRUNK {
            (self.draw.clone()).shrink(&mut plain, |point| {
                is_like(self, point, plainly.unwrap_or(0.0), may_vanish)
            });
        }
        plain
    }

    /// If the run just made on `point` seems to do damage: the outputs that have it, each with a
    /// relative error of `at_least`.
    fn damaged(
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
        let (floats, guide, is_lenient) = (
            self.results(),
            &self.machine.arithmetic,
            self.referee.is_lenient(),
        );
        let course = Course {
            has_flipped: guide.has_flipped,
            has_stalled: guide.has_stalled,
            has_left_format: false,
            has_left_domain: guide.has_left_domain,
            is_guard_on_trial: self.screen.is_guard_on_trial,
        };
        let indices = |test: &dyn Fn(&Estimate) -> bool| {
            let all =
                (0..floats.len()).filter(|at| floats[*at].as_ref().is_some_and(|it| test(&it.0)));
            Vec::from_iter(all.take(OUTPUTS))
        };
        let is_finite = class.gravity != Gravity::NotFinite;
        if !is_finite && (!is_lenient || (guide.is_on_edge && self.screen.is_guard_on_trial)) {
            return indices(&|it| !it.float.is_finite());
        }
        // A subnormal input has few digits itself.
        let is_subnormal = |(at, slot): (usize, &Slot)| {
            slot.integers.is_none()
                && point[at] != 0.0
                && point[at].abs() < pow2(slot.format.emin())
        };
        if class.gravity == Gravity::FewDigits && self.program.space.values().any(is_subnormal) {
            return Vec::new();
        }
        // After close calls either way will do, so the float side is held only to its own.
        let is_way_free = is_finite && is_lenient && guide.is_close_call;

        let numbers = floats
            .iter()
            .flatten()
            .filter(|(_, ty)| matches!(ty, Type::Float(_)));
        let scene = Scene {
            point,
            floats: numbers.map(|it| it.0.float).collect(),
            suspect: class.site,
            modulus: guide.modulus,
        };
        let survey = is_lenient.then(|| self.survey());
        if self.screen.is_textbook_only
            && !survey
                .as_ref()
                .is_some_and(|it| is_finite && it.is_textbook_loss(&scene))
        {
            return Vec::new();
        } else if class.is_blind && !(is_lenient && is_finite) {
            return indices(&|it| it.is_blind && (is_finite || !it.float.is_finite()));
        }
        if is_finite
            && self.program.function.surveyed
            && survey
                .as_ref()
                .is_some_and(|it| it.needs_wild_input(self.program, &scene))
        {
            return Vec::new();
        }
        let paths = Vec::from_iter(self.machine.outputs.iter().map(|it| it.0));
        let mut exact =
            match (course.has_flipped && !is_way_free) || self.machine.arithmetic.has_fault {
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
        let wrong = floats
            .iter()
            .zip(&exact)
            .enumerate()
            .filter_map(|(index, (float, exact))| {
                let ((float, ty), (exact, _)) = (float.as_ref()?, exact.as_ref()?);
                let value = Estimate {
                    float: float.float,
                    lo: exact.lo
                        - if ty.integers().is_some() {
                            float.lo
                        } else {
                            0.0
                        },
                    ..*exact
                };
                let is_wrong = match *ty {
                    Type::Float(format) => {
                        self.referee.seems_damaged(&value, format)
                            && !(survey.as_ref()).is_some_and(|it| {
                                it.excuses(self.program, &scene, paths[index], format, &value)
                            })
                    }
                    // A number that is rounded at a tie may be off by one.
                    _ if is_lenient && *ty != Type::Bool && !paths[index].is_structure() => {
                        value.error().abs() > 1.0
                    }
                    _ => value.error() != 0.0,
                };
                (is_wrong
                    && value.hi.is_finite()
                    && !is_less(value.error().abs(), at_least * value.hi.abs()))
                .then_some((index, value))
            });
        let mut wrong = Vec::from_iter(wrong);
        wrong.sort_by_key(|(_, value)| value.float.is_finite());
        let first = wrong.into_iter().take(OUTPUTS).find(|(index, value)| {
            let is_coarse =
                is_finite && survey.as_ref().is_some_and(|it| !it.has_known_cure(&scene));
            !self.is_explained(point, *index, value, course)
                && !(is_coarse && self.is_explained_coarsely(point, *index, value))
        });
        first.into_iter().map(|it| it.0).collect()
    }

    /// Whether an error is what a change of one input would make that is too tiny to matter. The hue of
    /// a grey, or the direction between two points that are all but the same, has such errors.
    fn is_explained_coarsely(&mut self, point: &[f64], index: usize, value: &Estimate) -> bool {
        let floats = Vec::from_iter(
            self.program
                .space
                .values()
                .filter(|it| it.1.integers.is_none()),
        );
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
