//! Proves a check on each part of the box of inputs, where the whole is too coarse.

use fpscan_numbers::Interval;

use super::{Bounds, Turns};

/// A box that needs more cuts than this probably holds a witness.
const DEPTH: u32 = 48;

impl Bounds<'_> {
    /// Tries to prove `target` within `work`. Gives every check of `wanted` that it proves on the
    /// way, or else the box that resisted.
    pub fn subdivide(
        &mut self,
        target: usize,
        wanted: &[bool],
        turns: Turns,
        work: u64,
    ) -> Result<Vec<usize>, Vec<Interval>> {
        let (whole, limit) = (self.inputs.whole_box(), self.work + work);
        let mut proved: Vec<_> = (0..wanted.len()).filter(|check| wanted[*check]).collect();
        let mut pending = vec![(vec![0u32; whole.len()], whole)];
        while let Some((mut cuts, mut inputs)) = pending.pop() {
            let pass = self.pass(&inputs, turns);
            if !pass.is_open(target) {
                proved.retain(|check| !pass.is_open(*check));
                continue;
            }
            let read = (0..inputs.len()).filter(|at| pass.open[target] >> (at % 63) & 1 == 1);
            let halves = read.filter_map(|at| Some((at, self.inputs.halves(at, inputs[at])?)));
            // A range of many binades is cut more often than one whose values are alike.
            let turn = |(at, (_, _, is_wide)): &(usize, (_, _, bool))| {
                cuts[*at] * if *is_wide { 1 } else { 2 } + u32::from(!*is_wide)
            };
            let Some((at, (low, high, _))) = halves
                .min_by_key(turn)
                .filter(|_| self.work < limit && cuts.iter().sum::<u32>() < DEPTH)
            else {
                return Err(inputs);
            };
            cuts[at] += 1;
            for half in [high, low] {
                inputs[at] = half;
                pending.push((cuts.clone(), inputs.clone()));
            }
        }
        Ok(proved)
    }
}
