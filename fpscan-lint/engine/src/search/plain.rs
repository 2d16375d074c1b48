//! Makes an input that seems to do damage easier to read, while it still seems to.

use fpscan_ir::Type;
use fpscan_numbers::pow2;

use super::Search;
use super::domain::Source;
use super::screen::{ALL_WRONG, Class};
use crate::run::{Estimate, Point};

/// The largest function whose witnesses are made easy to read, in statements.
const SHRUNK: u64 = 4000;

impl Search<'_> {
    /// An input that is easier to read, and seems to show the same.
    pub(super) fn plain(&mut self, point: &Point, class: Class) -> Point {
        let is_like = |search: &mut Self, point: &[f64], at_least: f64, may_vanish: bool| {
            let (end, own) = search.classify(point);
            own.is_like(class)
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

    /// Whether the run just made has an exact result that is as good as zero beside its float.
    fn vanishes(&self) -> bool {
        let is_tiny = |(it, ty): (Estimate, Type)| {
            ty.integers().is_none()
                && it.float.is_finite()
                && it.hi.abs() < it.float.abs() * pow2(-20)
        };
        self.results().into_iter().flatten().any(is_tiny)
    }

    /// An input without the random draws that its run does not take.
    pub(super) fn with_fewest_draws(&mut self, point: &Point) -> Point {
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
}
