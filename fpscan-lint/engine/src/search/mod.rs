//! The search for witnesses: sampling, then descent and bisection, in machine arithmetic.

mod blame;
mod confirm;
mod damage;
mod draw;
mod screen;
mod sweep;

pub use confirm::{Find, Referee, value};
pub use damage::Outcome;

use draw::{Draw, between};
use screen::Screen;

use super::checks::Checks;
use super::run::{End, Guide, Machine, Point, Program};

/// The turns of a first, quick look at a function with loops, and of the later, longer ones.
const TURNS: [u64; 3] = [12, 1500, 30_000];

/// An input, and the turns that a run on it was given.
#[derive(Clone)]
pub struct Trial {
    pub point: Point,
    pub turns: u64,
}

pub struct Search<'a> {
    program: &'a Program<'a>,
    checks: &'a Checks,
    machine: Machine<'a, Guide<'a>>,
    draw: Draw<'a>,
    pub referee: Referee<'a>,
    screen: Screen,
    /// For each check, the nearest that any run came, and on which input.
    best: Vec<Option<(f64, std::rc::Rc<Trial>)>>,
    /// How often a seeming witness of each check failed its replay.
    failures: Vec<u8>,
    /// Inputs that meet the precondition.
    admitted: Vec<Point>,
    turns: u64,
    was_cut: bool,
    /// How many checks an input must seem to confirm to be replayed.
    least_yield: usize,
    /// Whether the result may be damaged at all.
    pub seeks_harm: bool,
    /// Whether a pitfall is worth confirming even where it does no harm.
    pub wants_witnesses: bool,
    /// For each check, a bit for each input that it may depend on, modulo 63.
    pub reads: Vec<u64>,
}

impl<'a> Search<'a> {
    /// `open` says which checks may occur.
    pub fn new(
        program: &'a Program<'a>,
        checks: &'a Checks,
        referee: Referee<'a>,
        open: Vec<bool>,
    ) -> Self {
        let function = program.function;
        let mut guide = Guide::new(checks, function.vars.len(), referee.keep_bits);
        guide.watched = open;
        Self {
            program,
            checks,
            machine: Machine::new(program, guide),
            draw: Draw::new(function, &program.space),
            referee,
            screen: Screen::default(),
            best: vec![None; checks.list.len()],
            failures: vec![0; checks.list.len()],
            admitted: Vec::new(),
            turns: TURNS[0],
            was_cut: false,
            least_yield: 0,
            seeks_harm: false,
            wants_witnesses: true,
            reads: vec![u64::MAX; checks.list.len()],
        }
    }

    pub fn open_count(&self) -> usize {
        self.machine
            .arithmetic
            .watched
            .iter()
            .filter(|is_open| **is_open)
            .count()
    }

    /// Which checks are still sought.
    pub fn open(&mut self) -> &mut [bool] {
        &mut self.machine.arithmetic.watched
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
        self.machine.arithmetic.is_exact = true;
        let is_admitted = self.machine.admits(point);
        self.machine.arithmetic.is_exact = false;
        self.machine.work += 8;
        if is_admitted {
            self.machine.run(point, turns)
        } else {
            End::Rejected
        }
    }

    /// Runs one input, and follows up whatever it seems to show. Gives the margin of `target`,
    /// and the value to bring to zero.
    fn attempt(&mut self, point: &Point, target: Option<usize>) -> (f64, f64) {
        let end = self.estimate(point, self.turns);
        self.was_cut |= end == End::OutOfTurns;
        if !self.program.vouches_for(end) {
            return (f64::INFINITY, f64::NAN);
        }
        if self.admitted.len() < 32 {
            self.admitted.push(point.clone());
        }
        let guide = &self.machine.arithmetic;
        let reached = target.map(|check| guide.approaches[check]);
        let (mut seeming, mut shared) = (Vec::new(), None);
        for &check in &guide.reached {
            let margin = guide.approaches[check].margin;
            if margin <= 0.0 {
                seeming.push(check);
            } else if self.best[check]
                .as_ref()
                .is_none_or(|(best, _)| margin < *best)
            {
                let trial = shared.get_or_insert_with(|| {
                    std::rc::Rc::new(Trial {
                        point: point.clone(),
                        turns: self.turns,
                    })
                });
                self.best[check] = Some((margin, trial.clone()));
            }
        }
        let severity = if self.seeks_harm {
            self.screen_result(point, end)
        } else {
            0.0
        };
        if self.wants_witnesses {
            // In a long function, a replay must be worth its cost.
            if seeming.len() >= self.least_yield {
                self.follow_up(point, &seeming);
            }
        } else {
            seeming.iter().for_each(|check| self.open()[*check] = false);
        }
        reached.map_or((-severity, f64::NAN), |it| (it.margin, it.signed))
    }

    fn follow_up(&mut self, point: &Point, seeming: &[usize]) {
        let Some(&first) = seeming.first() else {
            return;
        };
        let mut plain = Trial {
            point: point.clone(),
            turns: self.turns,
        };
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
                &Trial {
                    point: point.clone(),
                    turns: self.turns,
                },
                &mut self.machine.arithmetic.watched,
            );
        }
        if is_left(self, &first) {
            // The guide is misled here: stop listening to it before long.
            self.failures[first] += 1;
            self.machine.arithmetic.watched[first] = self.failures[first] < 12;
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
            let trial = Trial {
                point: (0..self.draw.slots.len())
                    .map(|at| self.draw.uniform(at))
                    .collect(),
                turns: self.turns,
            };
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
            let mut point = self.draw.point();
            if self.estimate_admits(&point) {
                left -= 1;
            } else if !self.admitted.is_empty() {
                // Under a narrow precondition, stay near an input that meets it.
                let known = &self.admitted[self.draw.rng.usize(..self.admitted.len())];
                let kept = self.draw.rng.usize(..count);
                point = (0..count)
                    .map(|at| if at == kept { point[at] } else { known[at] })
                    .collect();
            } else if count == 0 {
                return;
            }
            self.attempt(&point, None);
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

    /// Descends towards each open check for `runs` runs, and towards damage, within `work`.
    pub fn descend(&mut self, runs: usize, work: u64) {
        if self.draw.slots.is_empty() {
            return;
        }
        let limit = self.work() + work;
        self.least_yield = 0;
        if self.seeks_harm {
            for start in self.screen.leads() {
                self.climb(None, start, runs.min(200), self.work() + work / 8);
            }
        }
        let mut open: Vec<_> = (0..self.best.len())
            .filter_map(|check| Some((self.best[check].as_ref()?.0, check)))
            .collect();
        open.retain(|(_, check)| self.machine.arithmetic.watched[*check]);
        open.sort_by(|a, b| a.0.total_cmp(&b.0));
        let share = (work / open.len().max(1) as u64 * 2).max(60 * self.program.size);
        for (_, check) in open {
            if let Some((_, start)) = self.best[check].clone().filter(|_| self.work() < limit) {
                self.climb(
                    Some(check),
                    (*start).clone(),
                    runs,
                    limit.min(self.work() + share),
                );
            }
        }
    }

    fn climb(&mut self, target: Option<usize>, start: Trial, runs: usize, limit: u64) {
        let is_open =
            |search: &Self| target.is_none_or(|check| search.machine.arithmetic.watched[check]);
        if !is_open(self) {
            return;
        }
        self.turns = start.turns;
        let reads = target.map_or(u64::MAX, |check| self.reads[check]);
        let has_precondition = !self.program.function.precondition.is_empty();
        let is_read =
            |at: &usize| has_precondition || reads >> (self.draw.slots[*at].input % 63) & 1 == 1;
        let mut free: Vec<_> = (0..self.draw.slots.len()).filter(is_read).collect();
        if free.is_empty() {
            free.extend(0..self.draw.slots.len());
        }
        let (mut point, count) = (start.point, free.len());
        let (mut margin, mut signed) = self.attempt(&point, target);
        let (mut left, mut idle) = (runs, 0);
        while left > 0 && self.work() < limit && is_open(self) {
            left -= 1;
            idle += 1;
            let is_restart = idle > 40 * count.min(6) + 40;
            let mut trial = if is_restart {
                self.draw.point()
            } else {
                point.clone()
            };
            for _ in 0..[1, 1, 1, 2, 2, count.min(8)][self.draw.rng.usize(..6)] {
                let at = free[self.draw.rng.usize(..count)];
                trial[at] = if self.draw.rng.u32(..4) == 0 {
                    self.draw.value(at)
                } else {
                    self.draw.nudge(at, trial[at])
                };
            }
            let mut reached = self.attempt(&trial, target);
            if (reached.1 - signed).abs() > 0.0
                && signed != 0.0
                && !is_restart
                && self.draw.rng.u32(..3) == 0
            {
                (trial, reached) =
                    self.bisect(target, (point.clone(), signed), (trial, reached), &mut left);
            }
            if reached.0 <= margin + 0.02 || (is_restart && reached.0.is_finite()) {
                if is_restart || reached.0 < margin - 0.1 {
                    idle = 0;
                }
                (point, margin, signed) = (trial, reached.0, reached.1);
            }
        }
    }

    /// Closes in on a zero along the line through two inputs: by secants, and once the zero is
    /// between them, by halvings too.
    fn bisect(
        &mut self,
        target: Option<usize>,
        mut a: (Point, f64),
        b: (Point, (f64, f64)),
        left: &mut usize,
    ) -> (Point, (f64, f64)) {
        let mut best = b.clone();
        let mut b = (b.0, b.1.1);
        for step in 0..90 {
            let (share, brackets) = (a.1 / (a.1 - b.1), (a.1 < 0.0) != (b.1 < 0.0));
            if !share.is_finite() || (!brackets && step == 2) {
                break;
            }
            let coordinate = |(at, (x, y)): (usize, (&f64, &f64))| match step % 3 {
                _ if x == y => *x,
                2 => self.draw.admit(at, between(*x, *y)),
                _ => self.draw.admit(at, x + (y - x) * share),
            };
            let middle: Point = a.0.iter().zip(&b.0).enumerate().map(coordinate).collect();
            if middle == a.0 || middle == b.0 {
                if step % 3 == 2 {
                    break;
                }
                continue;
            }
            *left = left.saturating_sub(1);
            let reached = self.attempt(&middle, target);
            if reached.0 < best.1.0 {
                best = (middle.clone(), reached);
            }
            if reached.1.is_nan() || reached.1 == 0.0 || reached.0 <= 0.0 {
                break;
            }
            let replaces_a = if brackets {
                (reached.1 < 0.0) == (a.1 < 0.0)
            } else {
                a.1.abs() > b.1.abs()
            };
            *(if replaces_a { &mut a } else { &mut b }) = (middle, reached.1);
        }
        best
    }
}
