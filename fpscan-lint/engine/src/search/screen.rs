//! Picks out, by the guide's estimates, the runs whose result is worth a rigorous look.

use std::collections::BTreeMap;

use fpscan_ir::{SiteId, Type};
use fpscan_numbers::{Interval, pow2};

use super::damage::{self, FAR_MORE, RANGE_SHARE};
use super::{Search, Trial};
use crate::run::{Cell, End, Estimate, Point};

/// How many inputs are screened, and how many judged, for one suspected operation.
const SCREENED: u32 = 400;
const JUDGED: u32 = 4;
/// The relative error of a result with no right bit.
const ALL_WRONG: f64 = 0.99;

#[derive(Default)]
pub struct Screen {
    /// The exact results seen for each output.
    ranges: Vec<Interval>,
    runs: u32,
    /// For each suspected operation, with whether no bit is right and whether a sum stalled: how
    /// many inputs were screened and judged.
    suspects: BTreeMap<(SiteId, bool, bool), (u32, u32)>,
    /// The inputs with the worst results, to descend from.
    leads: Vec<(f64, Trial)>,
}

impl Screen {
    pub fn leads(&mut self) -> Vec<Trial> {
        self.leads.drain(..).map(|(_, trial)| trial).collect()
    }
}

impl Search<'_> {
    fn results(&self) -> Vec<Option<(Estimate, Type)>> {
        self.machine
            .outputs
            .iter()
            .map(|(_, ty, cell)| Some((estimate(cell)?, *ty)))
            .collect()
    }

    /// The exact results on `point`, as estimated.
    fn exact_results(&mut self, point: &[f64]) -> Vec<Option<(Estimate, Type)>> {
        self.machine.arithmetic.is_exact = true;
        let end = self.machine.run(point, self.turns);
        if end == End::Returned {
            self.results()
        } else {
            Vec::new()
        }
    }

    /// Looks at the run just made, and gives the bits that its result seems to have lost.
    pub(super) fn screen_result(&mut self, point: &Point, end: End) -> f64 {
        let screen = &mut self.screen;
        let mut is_suspect = matches!(end, End::Endless(_)) || self.machine.arithmetic.has_flipped;
        let mut severity = 0f64;
        screen.ranges.resize(
            self.machine.outputs.len().max(screen.ranges.len()),
            Interval::EMPTY,
        );
        for ((_, ty, cell), range) in self.machine.outputs.iter().zip(&mut screen.ranges) {
            if let (Cell::Float(value), Type::Float(format)) = (cell, ty) {
                if value.hi.is_finite() {
                    *range = range.hull(Interval::point(value.hi));
                }
                let lost =
                    (value.error() / value.hi).abs().min(1.0) * pow2(format.precision.min(64));
                severity = severity.max(if value.error().abs() > 0.0 {
                    lost.log2()
                } else {
                    0.0
                });
                is_suspect |= self.referee.seems_damaged(value, *format);
            }
        }
        screen.runs += 1;
        if severity > 2.0 && !is_suspect && screen.leads.iter().all(|(known, _)| severity > *known)
        {
            screen.leads.insert(
                0,
                (
                    severity,
                    Trial {
                        point: point.clone(),
                        turns: self.turns,
                    },
                ),
            );
            screen.leads.truncate(2);
        }
        if is_suspect && end != End::OutOfTurns {
            self.examine(point);
        }
        severity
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

    /// The operation that loses most on `point`.
    fn suspect(&mut self, point: &[f64]) -> (End, SiteId) {
        self.machine.arithmetic.worst = Some((-1.0, SiteId(u32::MAX)));
        let end = self.estimate(point, self.turns);
        (
            end,
            self.machine
                .arithmetic
                .worst
                .take()
                .map_or(SiteId(u32::MAX), |(_, site)| site),
        )
    }

    fn examine(&mut self, point: &Point) {
        let (end, site) = self.suspect(point);
        let is_lost = |(it, _): (Estimate, Type)| {
            it.error().abs() >= ALL_WRONG * it.hi.abs() && it.error() != 0.0
        };
        let key = (
            site,
            self.results().into_iter().flatten().any(is_lost),
            self.machine.arithmetic.has_stalled,
        );
        let (screened, judged) = self.screen.suspects.entry(key).or_default();
        *screened += 1;
        let is_spent = *judged >= JUDGED || (*screened > SCREENED && *screened % 16 != 0);
        if is_spent || self.referee.has_enough_harms() || !self.seems_harmed(point, end, 0.0) {
            return;
        }
        let is_like = |search: &mut Self, point: &[f64], at_least: f64, may_vanish: bool| {
            let (end, blamed) = search.suspect(point);
            blamed == site
                && search.machine.arithmetic.has_stalled == key.2
                && search.program.vouches_for(end)
                && (may_vanish || !search.vanishes())
                && search.seems_harmed(point, end, at_least)
        };
        // Round inputs often make the exact result zero, which no repair gets a digit of.
        let mut plain = point.clone();
        let mut may_vanish = !is_like(self, point, 0.0, false);
        for _ in 0..if point.is_empty() { 0 } else { 8 } {
            if !may_vanish {
                break;
            }
            let (mut near, at) = (point.clone(), self.draw.rng.usize(..point.len()));
            near[at] = self.draw.nudge(at, near[at]);
            if is_like(self, &near, 0.0, false) {
                (plain, may_vanish) = (near, false);
            }
        }
        // A result that is plainly wrong makes the point best, so shrinking keeps that if it can.
        let plainly = [ALL_WRONG, 0.1]
            .into_iter()
            .find(|share| is_like(self, &plain, *share, may_vanish));
        if self.program.size < 2000 {
            self.draw.clone().shrink(&mut plain, |point| {
                is_like(self, point, plainly.unwrap_or(0.0), may_vanish)
            });
        }
        let candidates = [&plain, point];
        let is_harm = candidates[..1 + usize::from(plain != *point)]
            .iter()
            .any(|point| {
                let trial = Trial {
                    point: (*point).clone(),
                    turns: self.turns,
                };
                self.referee.judge(
                    &trial,
                    &self.screen.ranges,
                    &mut self.machine.arithmetic.watched,
                )
            });
        self.screen.suspects.entry(key).or_default().1 += if is_harm { JUDGED } else { 1 };
    }

    /// Whether the run just made on `point` seems damaged, by a relative error of `at_least`.
    fn seems_harmed(&mut self, point: &[f64], end: End, at_least: f64) -> bool {
        if matches!(end, End::Endless(_)) {
            self.machine.arithmetic.is_exact = true;
            return self.machine.run(point, self.turns) == End::Returned;
        }
        let (floats, guide) = (self.results(), &self.machine.arithmetic);
        let (has_flipped, has_stalled, is_survey) = (
            guide.has_flipped,
            guide.has_stalled,
            self.program.function.surveyed,
        );
        if !is_survey && floats.iter().flatten().any(|(it, _)| !it.float.is_finite()) {
            return true;
        }
        let paths: Vec<_> = self.machine.outputs.iter().map(|it| it.0).collect();
        let mut exact = if has_flipped {
            self.exact_results(point)
        } else {
            floats.clone()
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
        let damaged =
            floats
                .iter()
                .zip(&exact)
                .enumerate()
                .filter_map(|(index, (float, exact))| {
                    let ((float, ty), (exact, _)) = (float.as_ref()?, exact.as_ref()?);
                    let value = Estimate {
                        float: float.float,
                        ..*exact
                    };
                    let is_damaged = match ty {
                        Type::Float(format) => self.referee.seems_damaged(&value, *format),
                        _ => value.error() != 0.0,
                    };
                    let all = floats
                        .iter()
                        .flatten()
                        .filter(|(_, ty)| matches!(ty, Type::Float(_)))
                        .map(|(it, _)| it.float);
                    (is_damaged
                        && !is_less(value.error().abs(), at_least * value.hi.abs())
                        && !damage::is_mere_rounding(
                            self.program,
                            point,
                            all,
                            (paths[index], *ty),
                            [value.float, value.hi],
                        ))
                    .then_some((index, value))
                });
        let damaged: Vec<_> = damaged.take(4).collect();
        damaged.into_iter().any(|(index, value)| {
            let (error, range) = (value.error().abs(), self.screen.ranges.get(index).copied());
            let is_large = self.screen.runs > 50
                && !has_flipped
                && range.is_some_and(|it| error > RANGE_SHARE * (it.hi - it.lo));
            if !is_survey && (has_stalled || is_large) {
                return true;
            }
            let explains = |search: &mut Self, (moved, ulps): (Point, f64)| {
                let change = search.exact_results(&moved).get(index).copied().flatten();
                change.is_none_or(|(it, _)| {
                    !is_less(
                        it.beyond(&value).abs() * FAR_MORE / ulps,
                        damage::size(error, value.hi),
                    )
                })
            };
            let program = self.program;
            value.hi.is_finite()
                && !damage::neighbours(program, point, has_flipped)
                    .any(|moved| explains(self, moved))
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
        Cell::Int(value) => Some(Estimate {
            float: *value as f64,
            hi: *value as f64,
            lo: 0.0,
        }),
        Cell::Unknown => None,
    }
}
