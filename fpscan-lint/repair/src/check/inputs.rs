//! The inputs on which rewrites are tried. They are seeded.

use fastrand::Rng;
use fpscan_engine::run::{Host, Machine, Point, Program, Slot};
use fpscan_engine::{Domain, Draw};
use fpscan_ir::{self as ir, Expr, Language, Stmt};
use fpscan_numbers::pow2;

/// How many inputs of the engine's search the others are made from.
const BASES: usize = 96;
/// How many draws one input may take to meet the precondition.
const TRIES: usize = 40;
/// Ordinary sizes are within 2 to this power of 1.
const ORDINARY_BITS: f64 = 7.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Spread {
    /// Each float of the range is as likely as any other.
    BitPatterns,
    /// Of moderate sizes, or evenly over the range.
    Ordinary,
    /// As the engine's search draws them: where pitfalls like to be.
    Likely,
    /// Zeros, small whole numbers, range ends, thresholds, infinities, and equal inputs.
    Special,
    /// Near a witness.
    Near,
}

/// The spreads in the shares in which they are drawn.
const MIX: [Spread; 12] = {
    use Spread::*;
    [
        BitPatterns,
        Ordinary,
        Likely,
        BitPatterns,
        Special,
        Ordinary,
        BitPatterns,
        Near,
        Special,
        BitPatterns,
        Ordinary,
        Likely,
    ]
};

pub struct Inputs<'a> {
    program: &'a Program<'a>,
    domain: Domain<'a>,
    machine: Machine<'a, Host>,
    pub rng: Rng,
    bases: Vec<Point>,
    witnesses: Vec<Point>,
    /// The function's constants.
    landmarks: Vec<f64>,
    drawn: usize,
}

impl<'a> Inputs<'a> {
    pub fn new(program: &'a Program<'a>, witnesses: Vec<Point>, seed: u64) -> Self {
        let (domain, mut machine) = (
            Domain::of(program),
            Machine::new(program, Host::of(program.function)),
        );
        let mut draw = Draw::new(program, &domain);
        draw.rng = Rng::with_seed(seed);
        let points = (0..4 * BASES).filter_map(|_| {
            let mut point = draw.point();
            (domain.settle(program, &mut point) && machine.admits(&point)).then_some(point)
        });
        let bases = Vec::from_iter(points.take(BASES).chain(witnesses.iter().cloned()));
        let mut landmarks = vec![1.0];
        ir::visit(&program.function.body, &mut |stmt| {
            if let Stmt::Assign(_, Expr::Constant(value)) = stmt {
                landmarks.extend(
                    Some(value.interval().mag())
                        .filter(|it| it.is_normal() && !landmarks.contains(it)),
                );
            }
        });
        Self {
            program,
            domain,
            machine,
            rng: Rng::with_seed(seed),
            bases,
            witnesses,
            landmarks,
            drawn: 0,
        }
    }

    /// The floats that can take any value of their range, whatever the others are.
    pub fn free(&self, point: &[f64]) -> Vec<usize> {
        let floats = self.program.space.floats().map(|it| it.0);
        floats
            .filter(|at| !self.domain.is_tied(*at) && self.domain.is_free(self.program, point, *at))
            .collect()
    }

    fn signed(&mut self, x: f64) -> f64 {
        if self.rng.bool() { x } else { -x }
    }

    fn bit_pattern(&mut self, slot: &Slot) -> f64 {
        // The subnormals of a narrow format are as many as the floats of one binade.
        let floor =
            pow2(slot.format.emin() - 1).to_bits() as i64 * i64::from(slot.format.emin() > -1022);
        let rank =
            |x: f64| (x.abs().to_bits() as i64 - floor).max(0) * if x < 0.0 { -1 } else { 1 };
        let drawn = self
            .rng
            .i64(rank(slot.lo)..=rank(slot.hi).max(rank(slot.lo)));
        f64::from_bits((drawn.abs() + floor) as u64).copysign(drawn as f64)
    }

    fn ordinary(&mut self, at: usize) -> f64 {
        let (lo, hi, share) = (
            self.domain.slots[at].lo,
            self.domain.slots[at].hi,
            self.rng.f64(),
        );
        let size = (ORDINARY_BITS * (2.0 * self.rng.f64() - 1.0)).exp2();
        let size = self.signed(size);
        let is_even = hi - lo < 1e4 && self.rng.bool();
        let found = [size, -size]
            .into_iter()
            .find(|it| !is_even && (lo..=hi).contains(it));
        found.unwrap_or(lo * (1.0 - share) + hi * share)
    }

    fn special(&mut self, at: usize, point: &[f64], free: &[usize]) -> f64 {
        let slot = &self.program.space.slots[at];
        let (format, landmark) = (
            slot.format,
            self.landmarks[self.rng.usize(..self.landmarks.len())],
        );
        let size = match self.rng.u8(..16) {
            0..3 => 0.0,
            3..7 => f64::from(self.rng.u8(1..=8)) / if self.rng.u8(..4) == 0 { 2.0 } else { 1.0 },
            7 => return if self.rng.bool() { slot.lo } else { slot.hi },
            8 => [
                pow2(format.tiniest),
                pow2(format.emin()),
                format.max() / 2.0,
                format.max().sqrt(),
            ][self.rng.usize(..4)],
            9 => landmark,
            10 | 11 => landmark * (8.0 * (self.rng.f64() - 0.5)).powi(3).exp2(),
            12 | 13 => point[free[self.rng.usize(..free.len())]],
            14 => return self.bit_pattern(slot),
            _ => return self.ordinary(at),
        };
        self.signed(size)
    }

    /// A value near `x`, at a distance of any order of magnitude.
    fn near(&mut self, x: f64) -> f64 {
        let step = (-24.0 * self.rng.f64()).exp2();
        match self.rng.u8(..4) {
            0 => x * (40.0 * (self.rng.f64() - 0.5)).exp2(),
            1 => x * (4.0 * (self.rng.f64() - 0.5)).exp2(),
            _ => x * (1.0 + self.signed(step)),
        }
    }

    /// `point` with some of its floats drawn anew, if that meets the precondition.
    pub fn varied(&mut self, mut point: Point, spread: Spread, are_all: bool) -> Option<Point> {
        let (free, function) = (self.free(&point), self.program.function);
        let only = self.rng.usize(..free.len().max(1));
        for (index, &at) in free.iter().enumerate() {
            if !(are_all || index == only || self.rng.u8(..4) == 0) {
                continue;
            }
            let slot = &self.program.space.slots[at];
            let x = match spread {
                Spread::BitPatterns => self.bit_pattern(slot),
                Spread::Ordinary => self.ordinary(at),
                Spread::Special => self.special(at, &point, &free),
                Spread::Near if self.rng.u8(..8) == 0 => -point[at],
                Spread::Near => self.near(point[at]),
                Spread::Likely => point[at],
            };
            point[at] = slot.admit(x);
            // A Rust caller may pass an infinity where nothing says otherwise.
            let input = &function.inputs[slot.input];
            let is_open = if x < 0.0 {
                input.low.is_none()
            } else {
                input.high.is_none()
            };
            if x.abs() == slot.format.max()
                && is_open
                && function.language == Language::Rust
                && self.rng.bool()
            {
                point[at] = f64::INFINITY.copysign(x);
            }
        }
        self.machine.admits(&point).then_some(point)
    }

    pub fn draw(&mut self, spread: Spread) -> Option<Point> {
        (0..TRIES).find_map(|tried| {
            let all = if spread == Spread::Near && !self.witnesses.is_empty() {
                &self.witnesses
            } else {
                &self.bases
            };
            let base = all.get(self.rng.usize(..all.len().max(1)))?.clone();
            // Under a narrow precondition, few floats can move at once.
            let are_all = tried < TRIES * 3 / 4 && (spread != Spread::Near || self.rng.bool());
            self.varied(base, spread, are_all)
        })
    }

    /// The next so many inputs of the mix, less those that could not be drawn.
    pub fn take(&mut self, count: usize) -> Vec<(Point, Spread)> {
        let first = self.drawn;
        self.drawn += count;
        let spreads = (first..self.drawn).map(|it| MIX[it % MIX.len()]);
        spreads
            .filter_map(|it| Some((self.draw(it)?, it)))
            .collect()
    }
}
