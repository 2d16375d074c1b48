//! Descends from the nearest input found towards a goal, by random steps, secants and bisection.

use fpscan_ir::{Kind, SiteId};

use super::draw::between;
use super::{Search, Trial};
use crate::run::Point;

#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    /// That a check occurs, or an [edge](crate::checks::Checks::edge) is crossed.
    Check(usize),
    /// That this operation damages the result.
    Damage(SiteId),
}

impl Search<'_> {
    /// Descends towards each open check for `runs` runs, and towards damage, within `work`.
    pub fn descend(&mut self, runs: usize, work: u64) {
        if self.draw.slots.is_empty() {
            return;
        }
        self.least_yield = 0;
        if self.seeks_harm {
            // A NaN or an infinity is the gravest of what is open, so it gets its own budget first.
            self.seek_edges(runs, work / 2);
        }
        // A descent to a term that is lost seldom leads to harm that others do not.
        let (checks, wants_witnesses) = (self.checks, self.wants_witnesses);
        let is_wanted =
            |check: &usize| wants_witnesses || checks.list[*check].kind != Kind::Absorption;
        let share = if wants_witnesses { work } else { work / 3 };
        self.climb_to_each(
            (0..checks.list.len()).filter(is_wanted),
            runs,
            self.work() + share,
        );
        if self.seeks_harm {
            self.follow_leads(runs.min(300), work / 2);
        }
    }

    pub(super) fn climb_to_each(
        &mut self,
        goals: impl Iterator<Item = usize>,
        runs: usize,
        limit: u64,
    ) {
        let work = limit.saturating_sub(self.work());
        let mut open: Vec<_> = goals
            .filter_map(|check| Some((self.best[check].as_ref()?.0, check)))
            .collect();
        open.retain(|(_, check)| self.machine.arithmetic.watched[*check]);
        open.sort_by(|a, b| a.0.total_cmp(&b.0));
        let share = (work / open.len().max(1) as u64 * 2).max(60 * self.program.size);
        for (_, check) in open {
            if let Some((_, start)) = self.best[check].clone().filter(|_| self.work() < limit) {
                self.climb(
                    Goal::Check(check),
                    (*start).clone(),
                    runs,
                    limit.min(self.work() + share),
                );
            }
        }
    }

    /// Gives where it ends, with the margin there.
    pub(super) fn climb(
        &mut self,
        goal: Goal,
        start: Trial,
        runs: usize,
        limit: u64,
    ) -> (Point, f64) {
        let is_open = |search: &Self| match goal {
            Goal::Check(check) => search.machine.arithmetic.watched[check],
            Goal::Damage(site) => !search.screen.has_convicted(site),
        };
        if !is_open(self) {
            return (start.point, f64::INFINITY);
        }
        (self.turns, self.way) = (start.turns, start.way);
        let reads = match goal {
            Goal::Check(check) => self.reads[check % self.reads.len()],
            Goal::Damage(_) => u64::MAX,
        };
        let has_precondition = !self.program.function.precondition.is_empty();
        let is_read =
            |at: &usize| has_precondition || reads >> (self.draw.slots[*at].input % 63) & 1 == 1;
        let is_chosen = |at: &usize| self.draw.domain.sources[*at] != super::Source::Made;
        // A slot past the function's own is that of a constructor, which may set any input.
        let is_live = |at: &usize| match *at < self.program.space.slots.len() {
            // Elements past the end of a list would take most of the few runs that a lead gets.
            true if matches!(goal, Goal::Damage(_)) && !self.referee.is_lenient() => {
                self.draw.domain.is_free(self.program, &start.point, *at)
            }
            true => is_read(at) && is_chosen(at),
            false => self.draw.domain.is_free(self.program, &start.point, *at),
        };
        let mut free: Vec<_> = (0..self.draw.slots.len()).filter(is_live).collect();
        if free.is_empty() {
            free.extend(0..self.draw.slots.len());
        }
        let (mut point, count) = (start.point, free.len());
        let (mut margin, mut signed) = self.attempt(&point, Some(goal));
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
                let x = match self.draw.rng.u32(..4) {
                    0 => self.draw.value(at),
                    _ => self.draw.nudge(at, trial[at]),
                };
                let has_twins = self.draw.rng.bool();
                self.draw.set(&mut trial, at, x, has_twins);
            }
            let mut reached = self.attempt(&trial, Some(goal));
            if self.was_rejected
                && self.admissions.is_mending_worthwhile()
                && let Some(mended) = self.mended(&trial)
            {
                reached = self.attempt(&mended, Some(goal));
                trial = mended;
            }
            if (reached.1 - signed).abs() > 0.0
                && signed != 0.0
                && !is_restart
                && self.draw.rng.u32(..3) == 0
            {
                (trial, reached) =
                    self.bisect(goal, (point.clone(), signed), (trial, reached), &mut left);
            }
            if reached.0 <= margin + 0.02 || (is_restart && reached.0.is_finite()) {
                if is_restart || reached.0 < margin - 0.1 {
                    idle = 0;
                }
                (point, margin, signed) = (trial, reached.0, reached.1);
            }
        }
        (point, margin)
    }

    /// Closes in on a zero along the line through two inputs: by secants, and once the zero is
    /// between them, by halvings too.
    fn bisect(
        &mut self,
        goal: Goal,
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
            let reached = self.attempt(&middle, Some(goal));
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
