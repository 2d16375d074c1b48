//! Seeks the few inputs that rounding takes to a pole, or over the edge of a domain: those on which a
//! cosine comes out above 1, or a radicand below 0.
//!
//! A descent finds the edge. Few of the inputs on it round past it, so the search then wanders along it.

use fpscan_ir::{self as ir, Expr, Stmt};

use super::Search;
use super::climb::Goal;
use crate::run::{ON_EDGE, Point};

/// How many runs are made along an edge, for each of a descent.
const PATIENCE: usize = 2;
/// How often a search for one edge starts anew, and among how many inputs it chooses its start.
const STARTS: usize = 4;
const CANDIDATES: usize = 12;

impl Search<'_> {
    /// Descends to the edges that are open, for `runs` runs each, and wanders along them. Each of the
    /// two takes `work` at most, and each edge of a bounded domain as much again.
    pub(super) fn seek_edges(&mut self, runs: usize, work: u64) {
        let edges = self.checks.list.len()..self.best.len();
        self.climb_to_each(edges.clone(), runs, self.work() + work);
        let limit = self.work() + work;
        for edge in edges {
            if let Some((_, start)) = self.best[edge].clone().filter(|it| it.0 <= ON_EDGE) {
                (self.turns, self.way) = (start.turns, start.way);
                self.wander(edge, start.point.clone(), PATIENCE * runs, limit);
            }
        }
        // What is handed to `acos` is mostly a quotient or a dot product that can be 1 in many ways.
        let limit = self.work() + STARTS as u64 * work;
        for edge in self.bounded_edges() {
            for _ in 0..STARTS {
                if let Some(start) = self.fresh_start(edge, limit) {
                    let (point, margin) =
                        self.climb(Goal::Check(edge), self.trial(start), PATIENCE * runs, limit);
                    self.wander(
                        edge,
                        point,
                        if margin <= 2.0 * ON_EDGE { runs } else { 0 },
                        limit,
                    );
                }
            }
        }
    }

    fn bounded_edges(&self) -> Vec<usize> {
        let mut edges = Vec::new();
        ir::visit(&self.program.function.body, &mut |stmt| {
            if let Stmt::Assign(_, Expr::Float { op, site, .. }) = stmt
                && op.curve().is_some_and(|it| it.domain.hi.is_finite())
                && let Some(check) = self.checks.at(*site, crate::checks::Pitfall::Invalid)
                && !edges.contains(&self.checks.edge(check))
            {
                edges.push(self.checks.edge(check));
            }
        });
        edges
    }

    fn is_sought(&self, edge: usize, limit: u64) -> bool {
        self.work() < limit && self.machine.arithmetic.watched[edge]
    }

    /// The nearest of a few new inputs, among which are vectors that are the same.
    fn fresh_start(&mut self, edge: usize, limit: u64) -> Option<Point> {
        if !self.is_sought(edge, limit) {
            return None;
        }
        let mut nearest = None::<(f64, Point)>;
        for _ in 0..CANDIDATES {
            let mut point = self.draw.cluster();
            let mut margin = self.attempt(&point, Some(Goal::Check(edge))).0;
            if self.was_rejected
                && let Some(mended) = self.mended(&point)
            {
                (margin, point) = (self.attempt(&mended, Some(Goal::Check(edge))).0, mended);
            }
            // One that is there at once is a corner, which the first descent has tried.
            if margin.is_finite()
                && nearest
                    .as_ref()
                    .is_none_or(|it| margin < it.0 && margin > 3.0 * ON_EDGE)
            {
                nearest = Some((margin, point));
            }
        }
        nearest.map(|it| it.1)
    }

    /// Tries the inputs around one that is on an edge, which all round in their own way.
    fn wander(&mut self, edge: usize, mut point: Point, runs: usize, limit: u64) {
        let (free, mut margin) = (self.draw.free_slots(&point), f64::INFINITY);
        for _ in 0..runs {
            if !self.is_sought(edge, limit) {
                break;
            }
            let near = self.draw.jiggled(&point, &free);
            let reached = self.attempt(&near, Some(Goal::Check(edge))).0;
            if reached < margin.min(2.0 * ON_EDGE) || reached <= ON_EDGE / 2.0 {
                (point, margin) = (near, reached);
            }
        }
    }
}
