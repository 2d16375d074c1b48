//! Branch and bound: the box whose bound is highest is cut in two, again and again.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use fpscan_numbers::Interval;

use super::Prover;
use super::pass::Pass;

/// The work is given up once the bound has fallen by less than this share while it grew fourfold.
const LEAST_PROGRESS: f64 = 2e-4;
/// What an input that has never been cut is taken to gain, beside what its last cut did. It shrinks with each.
const CURIOSITY: f64 = 0.05;

/// When to stop.
#[derive(Clone, Copy)]
pub struct Effort {
    /// A bound that is low enough.
    pub target: f64,
    /// The work after which it may be given up for want of progress, and that after which it is.
    pub least_work: u64,
    pub most_work: u64,
}

/// A box, with a bound of the goal on it.
#[derive(Clone)]
pub struct Part {
    pub bound: f64,
    pub ranges: Vec<Interval>,
    /// For each input: how often it was cut, and by what share its last cut lowered the bound.
    history: Vec<(u16, f32)>,
    depth: u32,
}

impl Ord for Part {
    /// Of equal bounds the smallest box comes first, which soon shows whether they can fall at all.
    fn cmp(&self, other: &Self) -> Ordering {
        self.bound
            .total_cmp(&other.bound)
            .then(self.depth.cmp(&other.depth))
    }
}

impl PartialOrd for Part {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Part {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Part {}

impl Prover<'_> {
    /// The box with the highest bound, which holds for all. `goal` gives none for a box without a result.
    pub(super) fn maximise(
        &mut self,
        effort: Effort,
        goal: impl Fn(&mut Pass) -> Option<f64>,
    ) -> Option<Part> {
        let (start, ranges) = (self.pass.work, self.inputs.whole_box());
        let bound_on = |pass: &mut Pass, ranges: &[Interval]| {
            let bound = pass.run(ranges).then(|| goal(pass))??;
            Some(if bound.is_nan() { f64::INFINITY } else { bound })
        };
        let (bound, history) = (
            bound_on(&mut self.pass, &ranges)?,
            vec![(0, 1.0); ranges.len()],
        );
        let mut parts = BinaryHeap::from([Part {
            bound,
            ranges,
            history,
            depth: 0,
        }]);
        let mut milestone = (effort.least_work / 4, f64::INFINITY);
        loop {
            let (mut part, work) = (parts.pop()?, self.pass.work - start);
            if work >= milestone.0 {
                if milestone.1 - part.bound <= LEAST_PROGRESS * part.bound.abs()
                    && milestone.1.is_finite()
                {
                    return Some(part);
                }
                milestone = (4 * work, part.bound);
            }
            let cut = (part.bound > effort.target && work < effort.most_work)
                .then(|| self.cut(&part))
                .flatten();
            let Some((at, halves)) = cut else {
                return Some(part);
            };
            let bounds = halves.map(|half| {
                part.ranges[at] = half;
                bound_on(&mut self.pass, &part.ranges).map(|it| it.min(part.bound))
            });
            let gain = |bound: &Option<f64>| match bound {
                Some(it) if *it == part.bound => 0.0,
                Some(it) => ((part.bound - it) / part.bound.abs().max(it.abs())).min(1.0),
                None => 1.0,
            };
            // It is the higher half that keeps the bound up, but a lower one spares later cuts.
            let gains = bounds.each_ref().map(gain);
            let gain = gains[0].min(gains[1]) + gains[0].max(gains[1]) / 4.0;
            part.history[at] = (part.history[at].0.saturating_add(1), gain as f32);
            part.depth += 1;
            self.pass.work += part.ranges.len() as u64 / 16;
            for (half, bound) in halves.into_iter().zip(bounds) {
                part.ranges[at] = half;
                parts.extend(bound.map(|bound| Part {
                    bound,
                    ..part.clone()
                }));
            }
        }
    }

    /// The input whose cut is likely to gain most, and its halves.
    fn cut(&self, part: &Part) -> Option<(usize, [Interval; 2])> {
        let options = self.relevant.iter().filter_map(|&at| {
            let ((low, high, is_wide), (cuts, gain)) =
                (self.inputs.halves(at, part.ranges[at])?, part.history[at]);
            let promise = match part.bound.is_finite() {
                true => {
                    f64::from(gain)
                        + CURIOSITY
                            * if is_wide {
                                1.0 / f64::from(1 + cuts).powi(2)
                            } else {
                                0.5f64.powi(cuts.into())
                            }
                }
                // Nothing tells where an infinite bound comes from, so all take turns.
                false => -f64::from(cuts),
            };
            Some((promise, at, [low, high]))
        });
        options
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map(|it| (it.1, it.2))
    }
}
