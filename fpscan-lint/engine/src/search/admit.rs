//! Moves an input that is rejected until it meets the conditions. An equality, or a narrow
//! tolerance, is never met by luck.

use fpscan_numbers::{Format, exponent, pow2};

use super::Search;
use crate::run::{End, Point};

/// How many inputs are tried in turn, and how many secants on each.
const MOVES: usize = 10;
const SECANTS: usize = 9;
/// Conditions are narrow once so many inputs were rejected for each that was not.
const NARROW: u32 = 6;

/// How near a run came to its end.
#[derive(Clone, Copy)]
struct Standing {
    /// How many conditions it met, those of the precondition first.
    met: u32,
    /// The gap of the comparison that stopped it.
    gap: f64,
}

/// How inputs have fared.
#[derive(Default)]
pub struct Admissions {
    pub accepted: u32,
    pub rejected: u32,
    mended: u32,
    not_mended: u32,
}

impl Admissions {
    pub fn is_mending_worthwhile(&self) -> bool {
        self.rejected > NARROW * (self.accepted + 1) && self.not_mended < NARROW * (self.mended + 1)
    }
}

impl Search<'_> {
    /// `None` if the input is admitted.
    fn standing(&mut self, point: &mut Point) -> Option<Standing> {
        const PAST_PRECONDITION: u32 = 1 << 16;
        let lost = Standing {
            met: 0,
            gap: f64::NAN,
        };
        let before = match self.settle(point) {
            false => return Some(lost),
            true if !self.estimate_admits(point) => 0,
            true if matches!(
                self.estimate(point, self.turns),
                End::Rejected | End::Panicked(_)
            ) =>
            {
                PAST_PRECONDITION
            }
            true => return None,
        };
        Some(Standing {
            met: before + self.machine.conditions_met,
            gap: self.machine.last_gap,
        })
    }

    /// An admitted input that differs from `point` in a few slots.
    pub(super) fn mended(&mut self, point: &Point) -> Option<Point> {
        let mended = self.mend(point.clone());
        *match mended {
            Some(_) => &mut self.admissions.mended,
            None => &mut self.admissions.not_mended,
        } += 1;
        mended
    }

    fn mend(&mut self, mut point: Point) -> Option<Point> {
        let free = self.draw.free_slots(&point);
        if self.admissions.mended == 0 && self.draw.rng.bool() {
            // Numbers of few bits are those that can meet an equality exactly.
            for &at in free
                .iter()
                .filter(|at| point[**at] != 0.0)
                .collect::<Vec<_>>()
            {
                let grid = pow2(exponent(point[at]).max(Format::BINARY64.emin()) - 1);
                point[at] = self.draw.admit(at, (point[at] / grid).round() * grid);
            }
        }
        let Some(mut best) = self.standing(&mut point) else {
            return Some(point);
        };
        let (mut moves, mut tries, has_twins) = (0, 0, self.draw.rng.bool());
        while moves < MOVES && tries < MOVES + 2 * free.len().min(16) && best.gap.is_finite() {
            let at = *self.draw.rng.choice(&free)?;
            let (met, mut last) = (best.met, (point[at], best.gap));
            let mut x = if point[at] == 0.0 {
                self.draw.value(at)
            } else {
                self.draw.admit(at, 0.9 * point[at] - self.unit_step(at))
            };
            tries += 1;
            for secant in 0..SECANTS {
                let mut trial = point.clone();
                self.draw.set(&mut trial, at, x, has_twins);
                let Some(now) = self.standing(&mut trial) else {
                    return Some(trial);
                };
                if now.met > best.met || (now.met == best.met && now.gap.abs() < best.gap.abs()) {
                    (point, best) = (trial, now);
                }
                let root = x - now.gap * (x - last.0) / (now.gap - last.1);
                if now.met != met || !root.is_finite() {
                    break;
                }
                moves += usize::from(secant == 0);
                last = (x, now.gap);
                x = match self.draw.admit(at, root) {
                    same if same == x => self.draw.step_beside(at, x),
                    other => other,
                };
            }
        }
        None
    }

    fn unit_step(&self, at: usize) -> f64 {
        f64::from(self.draw.slots[at].integers.is_some())
    }
}
