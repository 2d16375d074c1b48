//! Chooses inputs: where pitfalls like to be, near a known input, or short to write.

use fastrand::Rng;
use fpscan_ir::{self as ir, Expr, Function, Stmt};
use fpscan_numbers::{Format, pow2};

use crate::run::{Point, Slot, Space};

/// `--all` knows no ranges, and searches the sizes from the inverse of this up to this, and zero.
const ORDINARY: f64 = 1e4;

/// How many of its numbers are made easy to read: as many as a message lists.
const MOST_SHRUNK: usize = 24;

#[derive(Clone)]
pub struct Draw<'a> {
    pub rng: Rng,
    pub slots: &'a [Slot],
    function: &'a Function,
    space: &'a Space,
    is_survey: bool,
    /// The function's constants.
    landmarks: Vec<f64>,
}

/// Numbers the `f64`s in order.
fn rank(x: f64) -> i128 {
    i128::from(x.abs().to_bits()) * if x < 0.0 { -1 } else { 1 }
}

fn of_rank(rank: i128) -> f64 {
    f64::from_bits(rank.unsigned_abs() as u64).copysign(rank as f64)
}

/// The float halfway from `a` to `b`, counting floats.
pub fn between(a: f64, b: f64) -> f64 {
    of_rank((rank(a) + rank(b)) / 2)
}

impl<'a> Draw<'a> {
    pub fn new(function: &'a Function, space: &'a Space) -> Self {
        let mut landmarks = vec![0.0, 1.0, 2.0, 0.5];
        for block in [&function.body, &function.precondition] {
            ir::visit(block, &mut |stmt| match stmt {
                Stmt::Assign(_, Expr::Constant(constant)) if landmarks.len() < 200 => {
                    landmarks.extend(
                        Some(constant.interval().hi.abs())
                            .filter(|x| x.is_finite() && !landmarks.contains(x)),
                    );
                }
                _ => {}
            });
        }
        Self {
            rng: Rng::with_seed(0x5ca9),
            slots: &space.slots,
            function,
            space,
            is_survey: function.surveyed,
            landmarks,
        }
    }

    /// The nearest value that slot `at` is searched at.
    pub fn admit(&self, at: usize, x: f64) -> f64 {
        let x = match x.abs() {
            size if self.is_survey && size < 1.0 / ORDINARY => 0.0,
            _ if self.is_survey => x.clamp(-ORDINARY, ORDINARY),
            _ => x,
        };
        self.slots[at].admit(x)
    }

    fn signed(&mut self, x: f64) -> f64 {
        if self.rng.bool() { x } else { -x }
    }

    pub fn uniform(&mut self, at: usize) -> f64 {
        let (Slot { lo, hi, .. }, share) = (&self.slots[at], self.rng.f64());
        self.admit(at, lo * (1.0 - share) + hi * share)
    }

    fn value_by(&mut self, way: u32, at: usize) -> f64 {
        let Slot { lo, hi, format, .. } = self.slots[at];
        let is_vast = hi - lo > 1e18;
        let x = match way {
            0..=2 if is_vast => {
                let (lo, hi) = (
                    lo.max((-10f64).min(hi - 20.0)),
                    hi.min(10f64.max(lo + 20.0)),
                );
                lo + (hi - lo) * self.rng.f64()
            }
            0..=2 => return self.uniform(at),
            3 => {
                if self.rng.bool() {
                    lo
                } else {
                    hi
                }
            }
            4 if format == Format::INTEGER => hi.abs().max(2.0).powf(self.rng.f64()),
            4 if !self.is_survey => {
                let floor = pow2(format.tiniest.max(-1074));
                let end = if lo < 0.0 && (hi <= 0.0 || self.rng.bool()) {
                    lo
                } else {
                    hi
                };
                let start = self.slots[at].admit(0.0).abs().max(floor).min(end.abs());
                of_rank(self.rng.i128(rank(start)..=rank(end.abs()))).copysign(end)
            }
            4 | 5 => {
                let reach = if self.is_survey {
                    ORDINARY.log2()
                } else {
                    1.3 * f64::from(format.precision.min(64))
                };
                let size = (reach * (2.0 * self.rng.f64() - 1.0)).exp2();
                let x = self.signed(size);
                if (lo..=hi).contains(&x) {
                    x
                } else {
                    lo.abs()
                        .max(hi.abs())
                        .min(size.max(1.0 / size))
                        .copysign(lo + hi)
                        / size.max(1.0 / size)
                }
            }
            _ => {
                let ends = [lo, hi];
                let pool = if way == 6 { &self.landmarks[..] } else { &ends };
                let x = pool[self.rng.usize(..pool.len())];
                let x = if way == 6 { self.signed(x) } else { x };
                if way == 6 && self.rng.bool() {
                    x
                } else {
                    self.nudge(at, x)
                }
            }
        };
        self.admit(at, x)
    }

    pub fn value(&mut self, at: usize) -> f64 {
        let way = self.rng.u32(..8);
        self.value_by(way, at)
    }

    /// A value near `x`, at a distance of any order of magnitude.
    pub fn nudge(&mut self, at: usize, x: f64) -> f64 {
        let format = self.slots[at].format;
        let bits = format.precision.min(53);
        let moved = match self.rng.u32(..8) {
            _ if x == 0.0 => {
                pow2(-self.rng.i32(0..2 * bits)).max(pow2(format.tiniest)) * self.signed(1.0)
            }
            0 => x * pow2(self.rng.i32(-bits..=bits)),
            way => {
                let reach = if way < 3 { 2.0 } else { f64::from(bits) };
                let ulp = pow2(format.ulp(x).max(Format::BINARY64.ulp(x)));
                let steps = (reach * self.rng.f64()).exp2().floor();
                x + self.signed(steps)
                    * if format == Format::INTEGER {
                        (x.abs() / pow2(bits)).max(1.0 / steps)
                    } else {
                        ulp
                    }
            }
        };
        self.admit(at, moved)
    }

    /// A float next to `x`; beside zero, one that is small enough to be absorbed.
    pub fn step_beside(&mut self, at: usize, x: f64) -> f64 {
        let format = self.slots[at].format;
        let size = if x == 0.0 {
            pow2(-2 * format.precision.min(53))
        } else {
            pow2(format.ulp(x).max(Format::BINARY64.ulp(x)))
        };
        let step = self.signed(size);
        self.admit(at, x + step)
    }

    pub fn point(&mut self) -> Point {
        let count = self.slots.len();
        if count > 6 && self.rng.u32(..8) < if count > 40 { 5 } else { 1 } {
            return self.pattern();
        }
        let (shared_way, echoes) = (self.rng.u32(..16), self.rng.u32(..4) == 0);
        let mut point = Point::with_capacity(count);
        for at in 0..count {
            point.push(match shared_way {
                // Equal and nearly equal inputs cancel.
                _ if echoes && at > 0 && self.rng.bool() => {
                    let x = point[self.rng.usize(..at)];
                    let x = if self.rng.u32(..4) == 0 { -x } else { x };
                    if self.rng.bool() {
                        self.admit(at, x)
                    } else {
                        self.nudge(at, x)
                    }
                }
                0..6 => self.value_by(shared_way, at),
                _ => self.value(at),
            });
        }
        point
    }

    /// A short pattern, repeated: in a long sum, one input then shows many pitfalls. Its terms go
    /// up, back down and on by a trace, and each is one input or the product of a few.
    fn pattern(&mut self) -> Point {
        let (count, seed) = (self.slots.len(), self.rng.usize(..self.slots.len()));
        let (x, factor) = (self.uniform(seed), self.uniform(seed));
        let trace = x * pow2(-self.slots[seed].format.precision.min(60) - 4);
        let (width, varied) =
            [(1, count), (1, count / 2), (2, count), (3, count)][self.rng.usize(..4)];
        let (delay, cycle) = (
            self.rng.usize(..3),
            if self.rng.u32(..4) == 0 {
                [x, trace, -x]
            } else {
                [x, -x, trace]
            },
        );
        let value = |at: usize| match (at / width).checked_sub(delay) {
            _ if at >= varied || !at.is_multiple_of(width) => factor,
            term => term.map_or(trace, |term| cycle[term % 3]),
        };
        (0..count).map(|at| self.admit(at, value(at))).collect()
    }

    /// Rewrites `point` with numbers that are easy to read, as far as `holds` allows.
    pub fn shrink(&self, point: &mut Point, mut holds: impl FnMut(&[f64]) -> bool) {
        let mut left = MOST_SHRUNK;
        for at in 0..point.len() {
            if left == 0 {
                break;
            }
            if !self.space.is_in_bounds(self.function, point, at) {
                continue;
            }
            left -= 1;
            // Sizes, times and counts are positive, though few functions say so.
            if point[at] < 0.0 && self.admit(at, -point[at]) == -point[at] {
                point[at] = -point[at];
                if !holds(point) {
                    point[at] = -point[at];
                }
            }
            let x = point[at];
            let written = |x: f64, digits: usize| format!("{x:.digits$e}").parse().unwrap_or(x);
            let decade = x.abs().log10().round().clamp(-330.0, 330.0);
            let powers = [0.125, 0.25, 0.5, 0.75, 1.0]
                .map(|share| written(10f64.powf((decade * share).round()), 0).copysign(x));
            let plain = [1f64.copysign(x), 0.0]
                .into_iter()
                .chain(powers.into_iter().filter(|_| x != 0.0));
            let mut last = f64::NAN;
            for candidate in
                plain.chain([0, 1, 2, 3, 5].into_iter().map(|digits| written(x, digits)))
            {
                point[at] = self.admit(at, candidate);
                if point[at] == x
                    || (std::mem::replace(&mut last, point[at]) != point[at] && holds(point))
                {
                    break;
                }
                point[at] = x;
            }
        }
    }
}
