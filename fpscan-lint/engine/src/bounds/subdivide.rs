//! Proves a check on each part of the box of inputs, where the whole is too coarse.

use fpscan_ir::{Place, Type};
use fpscan_numbers::{Format, Interval, exponent, pow2};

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
        let (whole, limit) = (self.whole_box(), self.work + work);
        let mut proved: Vec<_> = (0..wanted.len()).filter(|check| wanted[*check]).collect();
        let mut pending = vec![(vec![0u32; whole.len()], whole)];
        while let Some((mut cuts, mut inputs)) = pending.pop() {
            let pass = self.pass(&inputs, turns);
            if !pass.is_open(target) {
                proved.retain(|check| !pass.is_open(*check));
                continue;
            }
            let read = (0..inputs.len()).filter(|at| pass.open[target] >> (at % 63) & 1 == 1);
            let halves = read.filter_map(|at| Some((at, self.halves(at, inputs[at])?)));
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

    /// Two ranges that hold every value of input `at` in `range`, and whether it spans many binades.
    fn halves(&self, at: usize, range: Interval) -> Option<(Interval, Interval, bool)> {
        let input = &self.function.inputs[at];
        let format = match (input.place, self.function.input_type(input)) {
            // Each element of a list may be in another half.
            (Place::Elements { .. } | Place::Nested { .. }, _) => return None,
            (_, Type::Float(format)) => format,
            _ => Format::INTEGER,
        };
        let (mig, mag) = (range.mig(), range.mag().min(format.max()));
        let is_wide = mag > 8.0 * mig;
        let size = match (exponent(mag.max(f64::MIN_POSITIVE)), mig) {
            _ if range.lo < 0.0 && range.hi > 0.0 => 0.0,
            _ if !is_wide => 0.5 * mig + 0.5 * mag,
            // From zero: first the ordinary sizes, then ever longer strides towards the least.
            (top @ 8.., 0.0) => pow2(top / 8),
            (top, 0.0) => pow2((top - 2).min(2 * top)),
            (top, _) => pow2((top + exponent(mig)) / 2),
        };
        let cut = format.round(if range.hi > 0.0 { size } else { -size });
        let after = if format.is_narrow() {
            format.next_up(cut)
        } else {
            cut
        };
        let is_proper = range.lo <= cut && after <= range.hi && cut < range.hi && after > range.lo;
        is_proper.then_some((
            Interval::new(range.lo, cut),
            Interval::new(after, range.hi),
            is_wide,
        ))
    }
}
