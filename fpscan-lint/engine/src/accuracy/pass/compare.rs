//! How two nodes compare: in floats, in real numbers, and whether the two may disagree.

use fpscan_ir::{Comparison, Op};
use fpscan_numbers::Interval;
use smallvec::SmallVec;

use super::Pass;
use crate::accuracy::graph::{Form, Id, Kind};
use crate::accuracy::operation::slopes;
use crate::accuracy::value::{Float, Int, Value, minus, narrowed};
use crate::bounds::REALS;
use crate::bounds::integers::Range;

const ZERO: Interval = Interval::point(0.0);
const EITHER: Range = (0, 1);

/// Through how many operations two nodes are compared part by part.
const DEPTH: u32 = 3;

/// The outcomes of a comparison whose left side may be below, equal to and above its right, or unordered.
fn outcomes(op: Comparison, [below, equal, above, unordered]: [bool; 4]) -> Range {
    use std::cmp::Ordering::*;
    let all = [
        (below, Some(Less)),
        (equal, Some(Equal)),
        (above, Some(Greater)),
        (unordered, None),
    ];
    let may_be = |truth| {
        all.iter()
            .any(|(may, order)| *may && op.holds(*order) == truth)
    };
    match (may_be(false), may_be(true)) {
        (true, false) => (0, 0),
        (false, true) => (1, 1),
        _ => EITHER,
    }
}

fn by_gap(op: Comparison, gap: Interval, may_be_nan: bool) -> Range {
    outcomes(
        op,
        [gap.lo < 0.0, gap.contains(0.0), gap.hi > 0.0, may_be_nan],
    )
}

impl Pass<'_> {
    pub(super) fn compare(&mut self, op: Comparison, left: Id, right: Id) -> Int {
        let (Value::Float(x), Value::Float(y)) = (*self.value(left), *self.value(right)) else {
            let (a, b) = (self.int(left), self.int(right));
            let side = |at: usize| {
                let (a, b, is_apart) = (a.sides[at], b.sides[at], left != right);
                outcomes(
                    op,
                    [
                        is_apart && a.0 < b.1,
                        a.0 <= b.1 && b.0 <= a.1,
                        is_apart && a.1 > b.0,
                        false,
                    ],
                )
            };
            return Int::new([side(0), side(1)], a.may_differ || b.may_differ);
        };
        let signs = [(x.infinity, &y, 1.0), (y.infinity, &x, -1.0)];
        if let Some(gap) = signs
            .iter()
            .find_map(|(end, other, sign)| end.filter(|_| other.is_tame()).map(|it| it * sign))
        {
            return Int::same(by_gap(op, Interval::point(gap), false));
        }
        let [float, real] = self.gaps(left, right);
        let float = by_gap(op, float, x.facts.nan || y.facts.nan);
        let real = if x.facts.undefined || y.facts.undefined {
            EITHER
        } else {
            by_gap(op, real, false)
        };
        // A float whose error is less than itself has the sign of its real value.
        let keeps_sign = |it: &Float, zero: &Float| {
            zero.is_exact()
                && zero.real.mag() == 0.0
                && it.facts.error.rel < 1.0
                && it.facts.error.floor == 0.0
        };
        let agrees = (x.is_exact() && y.is_exact())
            || left == right
            || keeps_sign(&x, &y)
            || keeps_sign(&y, &x);
        Int::new([float, real], !(agrees && x.is_tame() && y.is_tame()))
    }

    /// `left - right` in floats where neither is NaN, and in real numbers where both are finite.
    /// Two infinities of one sign count as equal.
    pub(super) fn gaps(&mut self, left: Id, right: Id) -> [Interval; 2] {
        let (x, y, real) = (
            self.float(left),
            self.float(right),
            self.real_gap(left, right, 0),
        );
        // Only a promise's test gains enough by a deeper look.
        let float = self.float_gap(
            left,
            right,
            if self.graph.is_kept.is_some() {
                DEPTH
            } else {
                0
            },
        );
        match x.is_tame() && y.is_tame() {
            true => [
                narrowed(float, real + (x.error - y.error)),
                narrowed(real, float - (x.error - y.error)),
            ],
            false => [float, real],
        }
    }

    /// The real value of one node less that of another, where both are finite.
    pub(super) fn real_gap(&mut self, a: Id, b: Id, depth: u32) -> Interval {
        let (a, b) = (self.real_arm(a), self.real_arm(b));
        let (graph, x, y) = (self.graph, self.float(a), self.float(b));
        if graph[a].twin == graph[b].twin {
            return ZERO;
        }
        self.work += 1;
        let gap = narrowed(
            minus(x.real, y.real),
            self.range_of(&Form::difference(graph, a, b)),
        );
        if let (Kind::Choice, Kind::Choice, true) = (
            graph[a].kind,
            graph[b].kind,
            depth > 0 && graph[a].args.first() == graph[b].args.first(),
        ) {
            let [then, otherwise] =
                [1, 2].map(|arm| self.real_gap(graph[a].args[arm], graph[b].args[arm], depth - 1));
            return narrowed(gap, then.hull(otherwise));
        }
        let (Kind::Float(op), true) = (graph[a].kind, graph[a].kind == graph[b].kind && depth > 0)
        else {
            return gap;
        };
        let [firsts, seconds] = [a, b].map(|it| {
            SmallVec::<[Float; 3]>::from_iter(graph[it].args.iter().map(|it| self.float(*it)))
        });
        if firsts
            .iter()
            .chain(&seconds)
            .chain([&x, &y])
            .any(|it| it.facts.undefined)
        {
            return gap;
        }
        let [firsts, seconds] = [firsts, seconds]
            .map(|all| SmallVec::<[Interval; 3]>::from_iter(all.iter().map(|it| it.real)));
        let Some(slopes) = slopes(op, &firsts, &seconds, y.real)
            .filter(|all| all.iter().all(|it| it.mag().is_finite()))
        else {
            return gap;
        };
        let parts = graph[a].args.iter().zip(&graph[b].args).zip(slopes);
        narrowed(
            gap,
            parts.fold(ZERO, |sum, ((a, b), slope)| {
                sum + slope * self.real_gap(*a, *b, depth - 1)
            }),
        )
    }

    /// The node that has this one's real value, past the choices that real numbers surely make.
    fn real_arm(&self, mut id: Id) -> Id {
        while let (Kind::Choice, &[condition, then, otherwise]) =
            (self.graph[id].kind, &self.graph[id].args[..])
        {
            id = match self.int(condition).sides[1] {
                (1, 1) => then,
                (0, 0) => otherwise,
                _ => break,
            };
        }
        id
    }

    fn float_gap(&mut self, a: Id, b: Id, depth: u32) -> Interval {
        if a == b {
            return ZERO;
        }
        let (x, y) = (self.float(a), self.float(b));
        let mut gap = minus(x.facts.extended(), y.facts.extended());
        for (pair, known) in &self.orders {
            gap = match *pair {
                pair if pair == [a, b] => narrowed(gap, *known),
                pair if pair == [b, a] => narrowed(gap, -*known),
                _ => gap,
            };
        }
        if depth > 0 && !x.facts.is_wild() && !y.facts.is_wild() {
            gap = narrowed(gap, self.gap_by_parts(a, b, depth - 1));
            gap = narrowed(gap, -self.gap_by_parts(b, a, depth - 1));
        }
        gap
    }

    /// `a - b` for two finite floats, by the operands of `a`.
    fn gap_by_parts(&mut self, a: Id, b: Id, depth: u32) -> Interval {
        self.work += 1;
        let (Kind::Float(op), &[p, q]) = (self.graph[a].kind, &self.graph[a].args[..]) else {
            return Interval::ALL;
        };
        let ([u, v], format) = (
            [p, q].map(|it| self.float(it).facts),
            self.float(a).facts.format,
        );
        // A number of the precondition is made from its operands' real values, and not from their floats.
        if format == REALS
            || u.is_wild()
            || v.is_wild()
            || !self.float(b).facts.format.fits_in(format)
        {
            return Interval::ALL;
        }
        let mut gap = |part| self.float_gap(part, b, depth);
        let unrounded = match op {
            Op::Min | Op::Max => op.enclose(&[gap(p), gap(q)]),
            Op::Add => narrowed(gap(p) + v.range, gap(q) + u.range),
            Op::Sub => gap(p) - v.range,
            Op::Mul => narrowed(
                gap(p) + u.range * (v.range - Interval::ONE),
                gap(q) + v.range * (u.range - Interval::ONE),
            ),
            _ => Interval::ALL,
        };
        // Rounding never carries a value past a float, and `b` is one.
        let end = |size: f64, far: f64| {
            if size * far <= 0.0 || size == 0.0 {
                0.0
            } else {
                far
            }
        };
        Interval::new(
            end(unrounded.lo, f64::NEG_INFINITY),
            end(unrounded.hi, f64::INFINITY),
        )
    }
}
