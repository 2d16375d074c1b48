//! Chooses inputs: where pitfalls like to be, or near a known input.

use fastrand::Rng;
use fpscan_ir::{self as ir, Expr, Stmt};
use fpscan_numbers::{Format, pow2};

use super::domain::{Domain, ORDINARY, Source, TAME, WORDS};
use crate::run::{Point, Program, Slot};

/// In a function with more slots than this, each moves alone.
const MOST_TWINNED: usize = 64;

/// A multiple of the inverse of this is taken to be exact in every format.
const SHORT_FRACTION: f64 = 256.0;

/// The sizes that are drawn for an input without a range.
#[derive(Clone, Copy, PartialEq)]
pub enum Sizes {
    /// Within a hundred times 1, which a reader most readily believes.
    Tame,
    Ordinary,
    /// Also those so small that a 1 absorbs them.
    Faint,
}

#[derive(Clone)]
pub struct Draw<'a> {
    pub rng: Rng,
    pub slots: &'a [Slot],
    pub sizes: Sizes,
    pub(super) program: &'a Program<'a>,
    pub(super) domain: &'a Domain<'a>,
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
    pub fn new(program: &'a Program<'a>, domain: &'a Domain<'a>) -> Self {
        let function = program.function;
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
            slots: &domain.slots,
            sizes: Sizes::Ordinary,
            program,
            domain,
            landmarks,
        }
    }

    /// Whether a float of `point` is what a constant of the function, such as 0.1, is rounded to.
    pub fn meets_a_literal(&self, point: &[f64]) -> bool {
        let mut floats = self.program.space.floats();
        floats.any(|(at, slot)| {
            let (x, ulp) = (point[at].abs(), pow2(slot.format.ulp(point[at])));
            self.landmarks
                .iter()
                .any(|it| (it * SHORT_FRACTION).fract() != 0.0 && (it - x).abs() <= ulp)
        })
    }

    /// The nearest value that slot `at` is searched at.
    pub fn admit(&self, at: usize, x: f64) -> f64 {
        let is_too_small = self.is_ordinary(at) && x.abs() < self.least_size(at);
        self.slots[at].admit(if is_too_small { 0.0 } else { x })
    }

    fn is_ordinary(&self, at: usize) -> bool {
        self.domain.sources[at] == Source::Ordinary
    }

    fn is_length(&self, at: usize) -> bool {
        let is_own = at < self.program.space.slots.len();
        is_own
            && self.program.function.inputs[self.slots[at].input]
                .path
                .steps
                .last()
                == Some(&ir::Step::Len)
    }

    fn has_list(&self) -> bool {
        (0..self.slots.len()).any(|at| self.is_length(at))
    }

    fn least_size(&self, at: usize) -> f64 {
        match self.sizes {
            Sizes::Faint => pow2(-self.slots[at].format.precision.min(64) - 4),
            _ => 1.0 / ORDINARY,
        }
    }

    /// The slots that the search chooses, and that a run on `point` may depend on.
    pub fn free_slots(&self, point: &[f64]) -> Vec<usize> {
        (0..point.len())
            .filter(|at| self.domain.is_free(self.program, point, *at))
            .collect()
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
        let (source, is_ordinary) = (self.domain.sources[at], self.is_ordinary(at));
        let is_vast = hi - lo > 1e18 || (is_ordinary && hi - lo >= ORDINARY);
        let most = if is_ordinary && self.sizes == Sizes::Tame {
            TAME
        } else {
            f64::INFINITY
        };
        let (lo, hi) = (lo.max(-most).min(hi), hi.min(most).max(lo));
        let x = match way {
            _ if source == Source::DrawCount => hi,
            // Short lists are quick to run, and most faults need no long one.
            0..=2 if self.is_length(at) => lo + f64::from(self.rng.u32(..4)),
            _ if source == Source::Draw => {
                let share = self.rng.f64();
                let tail = pow2(-self.rng.i32(0..64)) * share;
                WORDS * [share, share, share, share, tail, 1.0 - tail][self.rng.usize(..6)]
            }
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
            4 if !is_ordinary => {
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
                let reach = match self.sizes {
                    _ if !is_ordinary => 1.3 * f64::from(format.precision.min(64)),
                    Sizes::Tame => most.log2(),
                    _ => -self.least_size(at).log2(),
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

    /// Gives slot `at` a new value, and `with_twins` also each float that had its old one. That keeps
    /// two vectors the same.
    pub fn set(&self, point: &mut Point, at: usize, x: f64, with_twins: bool) {
        let old = std::mem::replace(&mut point[at], x);
        if with_twins
            && old != 0.0
            && self.slots[at].integers.is_none()
            && point.len() <= MOST_TWINNED
        {
            for twin in (0..point.len()).filter(|it| self.slots[*it].integers.is_none()) {
                if point[twin] == old {
                    point[twin] = self.admit(twin, x);
                }
            }
        }
    }

    /// `point` with the floats of some `free` slots changed in their last digits, or all scaled alike.
    pub fn jiggled(&mut self, point: &Point, free: &[usize]) -> Point {
        let (mut near, reach) = (
            point.clone(),
            if self.rng.bool() {
                0.0
            } else {
                self.rng.f64() / 2.0
            },
        );
        let factor = if self.rng.u32(..4) == 0 {
            0.7 + 0.7 * self.rng.f64()
        } else {
            1.0
        };
        for &at in free.iter().filter(|at| self.slots[**at].integers.is_none()) {
            let bits = f64::from(self.slots[at].format.precision.min(53));
            let offset = (bits * (reach - 1.0)).exp2() * (6.0 * self.rng.f64() - 3.0);
            near[at] = self.admit(
                at,
                point[at] * factor * if factor == 1.0 { 1.0 + offset } else { 1.0 },
            );
        }
        near
    }

    /// `point` with its floats scaled by a power of two, so that the largest is near `size`.
    pub fn scaled(&self, point: &Point, size: f64) -> Option<Point> {
        let mut floats = self.free_slots(point);
        floats.retain(|at| self.slots[*at].integers.is_none() && self.slots[*at].hi >= ORDINARY);
        let largest = floats.iter().map(|at| point[*at].abs()).fold(0.0, f64::max);
        let factor = (size / largest).log2().floor().exp2();
        let mut scaled = point.clone();
        floats
            .iter()
            .for_each(|at| scaled[*at] = self.admit(*at, point[*at] * factor));
        (factor.is_finite() && factor != 1.0).then_some(scaled)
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
        let is_flat =
            self.program.function.usage.draws.is_none() && count == self.program.space.slots.len();
        if is_flat && count > 6 && self.rng.u32(..8) < if count > 40 { 5 } else { 1 } {
            return self.pattern();
        }
        match self.rng.u32(..16) {
            0..3 if count > 1 => self.cluster(),
            4 if count > 2 => self.far_from_zero(),
            5 | 6 if self.has_list() => self.far_from_zero(),
            3 => (0..count).map(|at| self.corner(at)).collect(),
            _ => self.scattered(),
        }
    }

    /// Uniform values, with one element in each list. `None` if there is no list.
    pub fn single_elements(&mut self) -> Option<Point> {
        let (slots, has_list) = (0..self.slots.len(), self.has_list());
        let value = |at| match self.is_length(at) {
            true => self.admit(at, 1.0),
            false => self.value_by(0, at),
        };
        has_list.then(|| slots.map(value).collect())
    }

    /// An end of a range, a zero, a one, or the least float.
    fn corner(&mut self, at: usize) -> f64 {
        let Slot { lo, hi, format, .. } = self.slots[at];
        let least = if self.is_ordinary(at) {
            1.5 * self.least_size(at)
        } else {
            pow2(format.tiniest.max(-1074))
        };
        let x = [lo, hi, 0.0, 0.0, 1.0, least][self.rng.usize(..6)];
        match self.domain.sources[at] {
            Source::DrawCount => hi,
            _ => self.admit(at, x),
        }
    }

    /// Floats that repeat every few slots, exactly, scaled or nearly: parallel vectors, or points
    /// that are close together and far from the origin.
    pub fn cluster(&mut self) -> Point {
        let mut point = self.scattered();
        let mut floats = self.free_slots(&point);
        floats.retain(|at| self.slots[*at].integers.is_none());
        let half = (floats.len() / 2).max(1);
        let width = [1, 2, 3, 4, half, half][self.rng.usize(..6)].min(half);
        let start = self.rng.usize(..=floats.len() % width);
        let (factor, spread) = match self.rng.u32(..8) {
            0 | 1 => (1.0, 0.0),
            2 => (self.signed(1.0) * (0.5 + self.rng.f64()), 0.0),
            _ => (1.0, self.rng.f64()),
        };
        for index in start + width..floats.len() {
            let (at, like) = (
                floats[index],
                point[floats[start + (index - start) % width]],
            );
            let bits = f64::from(self.slots[at].format.precision.min(53));
            let offset = if spread == 0.0 {
                0.0
            } else {
                (-spread * bits).exp2() * (2.0 * self.rng.f64() - 1.0)
            };
            point[at] = self.admit(at, like * factor * (1.0 + offset));
        }
        point
    }

    /// Floats that are all within a small share of one large number, as data with an offset is.
    fn far_from_zero(&mut self) -> Point {
        let mut point = self.scattered();
        let (share, spread) = (
            self.signed(1.0) * (0.1 + 0.9 * self.rng.f64()),
            self.rng.f64(),
        );
        for (at, slot) in self
            .slots
            .iter()
            .enumerate()
            .filter(|it| it.1.integers.is_none())
        {
            let offset = (-f64::from(slot.format.precision.min(53)) * (0.3 + 0.3 * spread)).exp2()
                * self.rng.f64();
            point[at] = self.admit(
                at,
                slot.hi.min(ORDINARY * ORDINARY) * share * (1.0 - offset),
            );
        }
        // A few elements are enough, and are quick to run.
        for (at, value) in point.iter_mut().enumerate() {
            if self.is_length(at) {
                let length = self.rng.u32(3..=5);
                *value = self.admit(at, length.into());
            }
        }
        point
    }

    fn scattered(&mut self) -> Point {
        let count = self.slots.len();
        let (shared_way, echoes) = (self.rng.u32(..16), self.rng.u32(..4) == 0);
        let mut point = Point::with_capacity(count);
        for at in 0..count {
            point.push(match shared_way {
                // Equal and nearly equal inputs cancel.
                _ if echoes
                    && at > 0
                    && self.domain.sources[at] != Source::DrawCount
                    && self.rng.bool() =>
                {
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
}
