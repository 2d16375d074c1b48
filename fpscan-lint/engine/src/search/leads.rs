//! Rates how near a run is to damage, and descends from the most promising ones.
//!
//! A result that has lost many bits is no lead if the problem is as sensitive as that. So a run is rated
//! by the worst of three distances: from too few right bits, from an error that moving the inputs does
//! not explain, and from an error that is not tiny.

use std::collections::BTreeMap;

use fpscan_ir::{SiteId, Type};
use fpscan_numbers::pow2;

use super::climb::Goal;
use super::damage::{FAR_MORE, ulp_of};
use super::{Search, Trial};
use crate::run::{Cell, End, Point};

/// A result that has lost fewer bits than this is not rated.
const LEAST_LOSS: f64 = 3.0;
/// The distance of one that has lost none. That of each format is scaled to this, which is an `f32`'s.
const FARTHEST: f64 = 14.0;
/// A lead is followed if its error is within so many bits of what no input explains.
const UNSTABLE: f64 = 7.0;
/// How many leads are followed.
const FOLLOWED: usize = 4;

/// The most promising input for each operation that lost most, with its distance.
#[derive(Default)]
pub struct Leads(BTreeMap<SiteId, (f64, Trial)>);

impl Search<'_> {
    /// Rates the run just made, which has returned. It gives the operation that lost most, and about how
    /// many bits the run is from damage.
    pub(super) fn rate(&mut self, point: &Point) -> Option<(SiteId, f64)> {
        let floats = self
            .machine
            .outputs
            .iter()
            .enumerate()
            .filter_map(|(index, output)| match output {
                (_, Type::Float(format), Cell::Float(value)) if value.error().abs() > 0.0 => {
                    let lost =
                        (value.error() / value.hi).abs().min(1.0) * pow2(format.precision.min(64));
                    Some((lost, index, *format, *value))
                }
                _ => None,
            });
        let (lost, index, format, value) = floats
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .filter(|it| it.0 >= LEAST_LOSS.exp2())?;
        let few_bits = FARTHEST
            * (1.0 - lost.log2() / f64::from(format.precision.min(64) - format.least_bits()));

        let change = (0..2)
            .map(|_| self.change(point, index, value.hi, value.lo))
            .fold(0.0, f64::max);
        let unexplained = (FAR_MORE * self.referee.margin() * change / value.error().abs())
            .log2()
            .max(-FARTHEST);
        let not_tiny = match self.referee.is_lenient() {
            true => {
                (self.survey().tiny_error(self.program, point, format) / value.error().abs()).log2()
            }
            false => -FARTHEST,
        };
        let distances = [few_bits, unexplained, not_tiny].map(|it| it.max(-1.0));
        let distance =
            distances.into_iter().fold(f64::MIN, f64::max) + distances.iter().sum::<f64>() / 8.0;

        let site = self.classify(point).1.site;
        // At a root the problem is as sensitive as the formula, but a little way off it may not be.
        let is_lead = unexplained <= UNSTABLE || (few_bits <= 0.0 && !self.referee.is_lenient());
        if is_lead && self.leads.0.get(&site).is_none_or(|it| distance < it.0) {
            self.leads
                .0
                .insert(site, (distance, self.trial(point.clone())));
        }
        Some((site, distance))
    }

    /// About how far an output's exact value moves when each input moves by an ulp, up or down.
    fn change(&mut self, point: &Point, index: usize, hi: f64, lo: f64) -> f64 {
        let (mut moved, ulp) = (point.clone(), ulp_of(self.program, self.draw.domain, point));
        for (at, _) in self
            .program
            .space
            .values()
            .filter(|it| it.1.integers.is_none())
        {
            let step = pow2(ulp(at).1);
            moved[at] += if self.draw.rng.bool() { step } else { -step };
        }
        self.machine.arithmetic.is_exact = true;
        match (
            self.machine.run(&moved, self.turns),
            self.machine.outputs.get(index),
        ) {
            (End::Returned, Some((.., Cell::Float(it)))) => ((it.hi - hi) + (it.lo - lo)).abs(),
            _ => 0.0,
        }
    }

    /// Descends from the best leads of the operations that are not known to do harm, within `work` each.
    pub(super) fn follow_leads(&mut self, runs: usize, work: u64) {
        let mut leads = Vec::from_iter(std::mem::take(&mut self.leads.0));
        leads.retain(|(site, _)| !self.screen.has_convicted(*site));
        leads.sort_by(|a, b| a.1.0.total_cmp(&b.1.0));
        for (site, (_, start)) in leads.into_iter().take(FOLLOWED) {
            self.climb(Goal::Damage(site), start, runs, self.work() + work);
        }
    }
}
