//! Rewrites an input with numbers that are easy to read.

use fpscan_numbers::Format;

use super::domain::{ORDINARY, Source, WORDS};
use super::draw::Draw;
use crate::run::Point;

/// How many of its numbers are rewritten: as many as a message lists.
const MOST_SHRUNK: usize = 24;
/// Every integer below this is tried in turn.
const SMALL: f64 = 9.0;

/// The digits after the first in a number that somebody might pass, in `f32` and in wider formats.
const NARROW_DIGITS: usize = 4;
const WIDE_DIGITS: usize = 7;

/// `x` with so many digits after its first.
fn written(x: f64, digits: usize) -> f64 {
    format!("{x:.digits$e}").parse().unwrap_or(x)
}

impl Draw<'_> {
    /// `point` with one digit in each number.
    pub fn rounded(&self, point: &[f64]) -> Point {
        (0..point.len())
            .map(|at| self.admit(at, written(point[at], 0)))
            .collect()
    }

    /// `point` with only as many digits in each float as somebody might pass.
    pub fn untuned(&self, point: &[f64]) -> Point {
        let untuned = |(at, x): (usize, &f64)| {
            let slot = &self.slots[at];
            let digits = match slot.format.precision > Format::BINARY32.precision {
                _ if slot.integers.is_some() || self.domain.sources[at] == Source::Draw => {
                    return *x;
                }
                true => WIDE_DIGITS,
                false => NARROW_DIGITS,
            };
            // A value just short of the end of its range is a common result of rounding.
            let plain = self.admit(at, written(*x, digits));
            if plain == slot.hi && plain < ORDINARY {
                *x
            } else {
                plain
            }
        };
        point.iter().enumerate().map(untuned).collect()
    }

    /// Simplifies `point` as far as `holds` allows. The result is [settled](super::Domain::settle).
    pub fn shrink(&self, point: &mut Point, mut holds: impl FnMut(&[f64]) -> bool) {
        let mut attempt = |point: &mut Point, at: usize, x: f64| {
            let mut trial = point.clone();
            trial[at] = x;
            let does = self.domain.settle(self.program, &mut trial) && holds(&trial);
            if does {
                *point = trial;
            }
            does
        };
        let mut left = MOST_SHRUNK;
        for at in 0..point.len() {
            if left == 0 || !self.domain.is_free(self.program, point, at) {
                continue;
            }
            left -= 1;
            // Sizes, times and counts are positive, though few functions say so.
            if point[at] < 0.0 && self.admit(at, -point[at]) == -point[at] {
                attempt(point, at, -point[at]);
            }
            let (x, mut last) = (point[at], f64::NAN);
            for candidate in self.plainer(at, x).into_iter().map(|it| self.admit(at, it)) {
                if candidate == x
                    || (std::mem::replace(&mut last, candidate) != candidate
                        && attempt(point, at, candidate))
                {
                    break;
                }
            }
        }
    }

    /// The values to try in place of `x`, the plainest first.
    fn plainer(&self, at: usize, x: f64) -> Vec<f64> {
        let with_digits = |x: f64| [0, 1, 2, 3, 5].map(|digits| written(x, digits));
        if self.domain.sources[at] == Source::Draw {
            let shares = [0.5, 0.0].into_iter().chain(with_digits(x / WORDS));
            return shares.map(|it| it * WORDS).collect();
        }
        let decade = x.abs().log10().round().clamp(-330.0, 330.0);
        let power = |decade: f64| written(10f64.powf(decade.round()), 0).copysign(x);
        let mut all = Vec::new();
        match self.slots[at].integers {
            Some(_) => {
                // The first variant and `false` are the plainest, but an amount is better not zero.
                let first = u32::from(self.slots[at].hi >= SMALL || self.slots[at].lo < 0.0);
                all.extend(
                    (first..SMALL as u32)
                        .map(f64::from)
                        .take_while(|it| *it < x.abs()),
                );
                all.extend((1..decade as u32).map(|it| power(it.into())));
            }
            None => all.extend([1f64.copysign(x), 0.0]),
        }
        if x != 0.0 {
            all.extend([0.125, 0.25, 0.5, 0.75, 1.0].map(|share| power(decade * share)));
        }
        all.extend(with_digits(x));
        all
    }
}
