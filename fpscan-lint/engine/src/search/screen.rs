//! Picks out, by the guide's estimates, the runs that are worth a rigorous look.

use std::collections::{BTreeMap, BTreeSet};

use fpscan_ir::finding::Gravity;
use fpscan_ir::{SiteId, Type};
use fpscan_numbers::Interval;

use super::domain::ORDINARY;
use super::judge::Charge;
use super::{Search, TURNS, Trial};
use crate::run::{Cell, End, Estimate, Point};

/// How many inputs are screened, and how many judged, for one suspected operation.
const SCREENED: u32 = 400;
const JUDGED: u32 = 4;
/// How many of them are tried at other sizes too.
const RESCALED: u32 = 12;
/// The relative error of a result with no right bit.
pub const ALL_WRONG: f64 = 0.99;
const NO_SITE: SiteId = SiteId(u32::MAX);

/// What a run seems to show. Inputs of one class are taken to have one cause.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Class {
    /// The operation that loses most.
    pub site: SiteId,
    pub gravity: Gravity,
    /// Whether real numbers seem to fail too.
    is_inherent: bool,
    has_stalled: bool,
    /// Whether an estimate has left the range of an `f64`.
    pub is_blind: bool,
}

impl Class {
    /// Whether they are the same, but for how many digits a finite result has right.
    pub fn is_like(self, other: Self) -> bool {
        let coarse = |it: Self| Self {
            gravity: it.gravity.max(Gravity::NoDigit),
            ..it
        };
        coarse(self) == coarse(other)
    }
}

#[derive(Default)]
pub struct Screen {
    /// The exact results seen for each output.
    pub ranges: Vec<Interval>,
    pub runs: u32,
    /// How many inputs of each class were screened, and how many judged.
    classes: BTreeMap<Class, (u32, u32)>,
    /// The suspected operations for which harm has been found.
    convicted: BTreeSet<SiteId>,
    /// The operations and the panics at which real numbers were seen to fail.
    poles: BTreeSet<SiteId>,
    /// For [`Search::judge_failed_guards`]: the inputs, and whether it is under way.
    doubtful: BTreeMap<Class, Point>,
    pub is_guard_on_trial: bool,
    /// Whether nothing but a textbook loss counts.
    pub is_textbook_only: bool,
}

impl Screen {
    pub fn has_convicted(&self, site: SiteId) -> bool {
        self.convicted.contains(&site)
    }
}

impl Search<'_> {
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

    /// A loop that is stuck may take many more turns in real numbers.
    pub(super) fn turns_after(&self, end: End) -> u64 {
        if matches!(end, End::Endless(_)) {
            self.turns.max(TURNS[1])
        } else {
            self.turns
        }
    }
}
