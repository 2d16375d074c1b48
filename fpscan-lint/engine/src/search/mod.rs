//! The search for witnesses: sampling, then descent and bisection, in machine arithmetic.

mod admit;
mod blame;
mod causes;
mod climb;
mod confirm;
mod damage;
mod determinants;
mod domain;
mod draw;
mod edge;
mod judge;
mod leads;
mod maker;
mod plain;
mod screen;
mod seeming;
mod shrink;
mod survey;
mod sweep;
mod witness;
mod worst;

use std::rc::Rc;

use fpscan_ir::Kind;

pub use causes::{Cause, Causes};
pub use confirm::{Find, Referee, value};
pub use damage::Outcome;
pub use domain::{Domain, Source};
pub use worst::Quarry;

use admit::Admissions;
use climb::Goal;
pub use draw::Draw;
use draw::Sizes;
use leads::Leads;
use screen::Screen;
use survey::Survey;

use super::checks::Checks;
use super::run::{End, Guide, Machine, Point, Program};

/// The turns of a first, quick look at a function with loops, and of the later, longer ones.
const TURNS: [u64; 3] = [12, 1500, 30_000];

/// How often a goal may seem to be reached in vain.
const MOST_FAILURES: u8 = 12;

/// An input, the turns that a run on it was given, and how it guessed at unknown code.
#[derive(Clone)]
pub struct Trial {
    pub point: Point,
    pub turns: u64,
    pub way: u32,
}

impl Trial {
    /// The same on another input.
    fn at(&self, point: Point) -> Self {
        Self { point, ..*self }
    }
}

pub struct Search<'a> {
    program: &'a Program<'a>,
    checks: &'a Checks,
    machine: Machine<'a, Guide<'a>>,
    draw: Draw<'a>,
    pub referee: Referee<'a>,
    screen: Screen,
    leads: Leads,
    survey: Option<Rc<Survey>>,
    /// For each check and each edge, the nearest that any run came, and on which input.
    best: Vec<Option<(f64, Rc<Trial>)>>,
    /// How often a seeming witness of each failed its replay, or an edge was reached.
    failures: Vec<u8>,
    /// Inputs that meet the precondition.
    admitted: Vec<Point>,
    admissions: Admissions,
    pub turns: u64,
    way: u32,
    was_cut: bool,
    /// Whether the latest input was outside the precondition, or made the function panic.
    was_rejected: bool,
    /// How many checks an input must seem to confirm to be replayed.
    least_yield: usize,
    /// Whether the result may be damaged at all.
    seeks_harm: bool,
    /// Whether a pitfall is worth confirming even where it does no harm.
    pub wants_witnesses: bool,
    /// For each check, a bit for each input that it may depend on, modulo 63.
    pub reads: Vec<u64>,
}

impl<'a> Search<'a> {
    /// `open` says which checks may occur.
    pub fn new(referee: Referee<'a>, open: &[bool]) -> Self {
        let (program, checks) = (referee.program, referee.checks);
        let mut guide = Guide::new(program.function, checks, referee.keep_bits);
        guide.watched[..open.len()].copy_from_slice(open);
        Self {
            program,
            checks,
            machine: Machine::new(program, guide),
            draw: Draw::new(program, referee.domain),
            referee,
            screen: Screen::default(),
            leads: Leads::default(),
            survey: None,
            best: vec![None; 2 * checks.list.len()],
            failures: vec![0; 2 * checks.list.len()],
            admitted: Vec::new(),
            admissions: Admissions::default(),
            way: 0,
            was_rejected: false,
            turns: TURNS[0],
            was_cut: false,
            least_yield: 0,
            seeks_harm: false,
            wants_witnesses: true,
            reads: vec![u64::MAX; checks.list.len()],
        }
    }

    pub fn open_count(&self) -> usize {
        let checks = &self.machine.arithmetic.watched[..self.checks.list.len()];
        checks.iter().filter(|is_open| **is_open).count()
    }

    /// Seeks damage to the result from now on, and a NaN or an infinity at each check that is open.
    pub fn seek_harm(&mut self) {
        self.seeks_harm = true;
        let watched = &mut self.machine.arithmetic.watched;
        for (at, check) in self.checks.list.iter().enumerate() {
            watched[self.checks.edge(at)] =
                watched[at] && matches!(check.kind, Kind::Invalid | Kind::DivisionByZero);
        }
    }

    fn survey(&mut self) -> Rc<Survey> {
        self.survey
            .get_or_insert_with(|| Survey::new(self.program).into())
            .clone()
    }

    fn trial(&self, point: Point) -> Trial {
        Trial {
            point,
            turns: self.turns,
            way: self.way,
        }
    }

    fn settle(&mut self, point: &mut [f64]) -> bool {
        self.machine.work += (point.len() - self.program.space.slots.len()) as u64;
        self.referee.domain.settle(self.program, point)
    }

    /// Which checks are still sought.
    pub fn open(&mut self) -> &mut [bool] {
        &mut self.machine.arithmetic.watched[..self.checks.list.len()]
    }

    fn work(&self) -> u64 {
        self.machine.work + self.referee.work
    }

    fn is_done(&self) -> bool {
        self.referee.is_spent()
            || !self.seeks_harm && !self.machine.arithmetic.watched.contains(&true)
    }

    /// Runs the guide alone.
    fn estimate(&mut self, point: &[f64], turns: u64) -> End {
        self.machine.arithmetic.reset();
        let is_admitted = self.estimate_admits(point);
        self.machine.arithmetic.is_exact = false;
        self.machine.work += 8;
        self.machine.guess(self.way);
        if is_admitted {
            self.machine.run(point, turns)
        } else {
            End::Rejected
        }
    }

    /// Runs one input, and follows up whatever it seems to show. Gives the margin of `goal`,
    /// and the value to bring to zero.
    fn attempt(&mut self, point: &Point, goal: Option<Goal>) -> (f64, f64) {
        let point = &mut point.clone();
        let end = match self.settle(point) {
            true => self.estimate(point, self.turns),
            false => End::Rejected,
        };
        self.was_cut |= end == End::OutOfTurns;
        self.was_rejected = matches!(end, End::Rejected | End::Panicked(_));
        if !self.program.vouches_for(end) {
            let has_guessed = self.machine.guesses > 0;
            if self.seeks_harm && end != End::Rejected && self.is_suspect(end) {
                self.examine(point);
            }
            if has_guessed {
                self.way = self.draw.rng.u32(..);
            }
            return (f64::INFINITY, f64::NAN);
        }
        if self.admitted.len() < 32 {
            self.admitted.push(point.clone());
        }
        let guide = &self.machine.arithmetic;
        let mut reached = match goal {
            Some(Goal::Check(check)) => (
                guide.approaches[check].margin,
                guide.approaches[check].signed,
            ),
            _ => (f64::INFINITY, f64::NAN),
        };
        let (mut seeming, mut shared) = (Vec::new(), None);
        for &check in &guide.reached {
            let margin = guide.approaches[check].margin;
            if margin <= 0.0 {
                seeming.push(check);
            } else if self.best[check]
                .as_ref()
                .is_none_or(|(best, _)| margin < *best)
            {
                let trial = shared.get_or_insert_with(|| Rc::new(self.trial(point.clone())));
                self.best[check] = Some((margin, trial.clone()));
            }
        }
        // The screen judges what happens on an edge, so a few visits are enough.
        for edge in seeming.extract_if(.., |goal| *goal >= self.checks.list.len()) {
            self.failures[edge] += 1;
            self.machine.arithmetic.watched[edge] = self.failures[edge] < MOST_FAILURES;
        }
        if self.seeks_harm {
            let is_suspect = self.is_suspect(end);
            // To rate a run takes three more, and those of a descent to a check are much alike.
            let is_rated = end == End::Returned
                && (!matches!(goal, Some(Goal::Check(_))) || self.draw.rng.u32(..8) == 0);
            if let Some((site, distance)) = is_rated.then(|| self.rate(point)).flatten()
                && goal == Some(Goal::Damage(site))
            {
                reached.0 = distance;
            }
            if is_suspect {
                self.examine(point);
            }
        }
        if self.wants_witnesses {
            // In a long function, a replay must be worth its cost.
            if seeming.len() >= self.least_yield {
                self.follow_up(point, &seeming);
            }
        } else {
            for check in seeming {
                // The first overflows are mostly of results that are too large anyway.
                self.failures[check] += 1;
                self.open()[check] = self.checks.list[check].kind == Kind::Overflow
                    && self.failures[check] < MOST_FAILURES;
            }
        }
        reached
    }

    fn follow_up(&mut self, point: &Point, seeming: &[usize]) {
        let Some(&first) = seeming.first() else {
            return;
        };
        let mut plain = self.trial(point.clone());
        if seeming.len() < 50 && self.program.size < 2000 {
            self.draw.clone().shrink(&mut plain.point, |point| {
                let end = self.estimate(point, self.turns);
                self.program.vouches_for(end)
                    && self.machine.arithmetic.approaches[first].margin <= 0.0
            });
        }
        self.referee
            .confirm(&plain, &mut self.machine.arithmetic.watched);
        let is_left = |search: &Self, check: &usize| search.machine.arithmetic.watched[*check];
        if plain.point != *point && is_left(self, &first) {
            self.referee.confirm(
                &plain.at(point.clone()),
                &mut self.machine.arithmetic.watched,
            );
        }
        if is_left(self, &first) {
            // The guide is misled here: stop listening to it before long.
            self.failures[first] += 1;
            self.machine.arithmetic.watched[first] = self.failures[first] < MOST_FAILURES;
        }
        let rest: Vec<_> = seeming[1..]
            .iter()
            .copied()
            .filter(|check| is_left(self, check))
            .collect();
        if plain.point != *point {
            self.follow_up(point, &rest);
        }
    }

    /// Tries what another stage proposes: one number for each input.
    pub fn consider(&mut self, inputs: &[f64]) {
        let slots = self.draw.slots.iter().enumerate();
        let point = slots
            .map(|(at, slot)| self.draw.admit(at, inputs[slot.input]))
            .collect();
        self.attempt(&point, None);
    }

    /// The paper's comparison: inputs drawn uniformly.
    pub fn sample_uniformly(&mut self, count: usize) {
        self.turns = TURNS[1];
        for _ in 0..count {
            let mut point =
                Vec::from_iter((0..self.draw.slots.len()).map(|at| self.draw.uniform(at)));
            if !self.settle(&mut point) {
                continue;
            }
            let trial = self.trial(point);
            let end = self.estimate(&trial.point, (200_000 / self.program.size).min(self.turns));
            let guide = &mut self.machine.arithmetic;
            if self.program.vouches_for(end)
                && guide
                    .reached
                    .iter()
                    .any(|check| guide.approaches[*check].margin <= 0.0)
            {
                self.referee.confirm(&trial, &mut guide.watched);
            }
        }
    }

    /// Draws up to `runs` inputs, within `work`.
    pub fn sample(&mut self, runs: usize, work: u64) {
        let (limit, count) = (self.work() + work, self.draw.slots.len());
        let mut left = if count == 0 { 1 } else { runs };
        while left > 0 && self.work() < limit && !self.is_done() {
            let open = self.open_count();
            self.least_yield = if open > 400 { open / 24 } else { 0 };
            let point = self.draw.point();
            self.attempt(&point, None);
            if !self.was_rejected {
                self.admissions.accepted += 1;
                left -= 1;
                continue;
            } else if count == 0 {
                return;
            }
            self.admissions.rejected += 1;
            let is_mended = self.admissions.is_mending_worthwhile()
                && (self.admitted.is_empty() || self.draw.rng.bool());
            let other = match is_mended {
                true => self.mended(&point),
                false => self.near_an_admitted(&point),
            };
            if let Some(other) = other {
                self.attempt(&other, None);
                left -= usize::from(is_mended);
            }
        }
    }

    /// A loop over a list runs for ever only if no element moves it on, so one element is the likeliest.
    pub fn seek_endless_loop(&mut self, runs: usize, work: u64) {
        if !self.seeks_harm || !self.program.can_cycle() {
            return;
        }
        let limit = self.work() + work;
        for _ in 0..runs {
            match self.draw.single_elements() {
                Some(point) if self.work() < limit && !self.is_done() => self.attempt(&point, None),
                _ => return,
            };
        }
    }

    /// An input that met the precondition, with one slot from `point`.
    fn near_an_admitted(&mut self, point: &Point) -> Option<Point> {
        let mut near = self.draw.rng.choice(&self.admitted)?.clone();
        let kept = self.draw.rng.usize(..point.len());
        near[kept] = point[kept];
        Some(near)
    }

    /// Samples where there are no ranges: at tame sizes first, so that those are what a witness has
    /// if it can.
    pub fn survey_sample(&mut self, runs: usize, work: u64) {
        self.draw.sizes = Sizes::Tame;
        self.sample(runs / 3, work / 3);
        self.draw.sizes = Sizes::Ordinary;
        self.sample(runs - runs / 3, work - work / 3);
    }

    /// Looks for a textbook loss, such as that of `(1.0 + x).ln()`, below the ordinary sizes.
    pub fn seek_textbook_loss(&mut self, runs: usize, work: u64) {
        if self.seeks_harm && self.survey().has_textbook_loss() {
            (self.draw.sizes, self.screen.is_textbook_only) = (Sizes::Faint, true);
            self.sample(runs, work);
        }
    }

    fn estimate_admits(&mut self, point: &[f64]) -> bool {
        self.machine.arithmetic.is_exact = true;
        self.machine.admits(point)
    }

    /// Samples again with more turns, as long as runs are cut short.
    pub fn sample_long_runs(&mut self, runs: usize, work: u64) {
        for turns in &TURNS[1..] {
            if std::mem::take(&mut self.was_cut) {
                // A replay of the whole run must stay affordable.
                let per_turn = self.program.size + 30 * self.program.calls;
                self.turns = (*turns).min(work / per_turn / 8).max(self.turns);
                if self.program.has_accumulations() {
                    self.turns = self.turns.max(600);
                }
                self.sample(runs, work);
            }
        }
    }
}
