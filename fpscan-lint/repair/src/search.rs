//! A beam search for terms that equal a formula and round better.
//!
//! It only screens: a term is judged by its float value on a few samples, which takes
//! microseconds. What it finds is then checked by a whole analysis.

use std::collections::HashSet;

use fpscan_numbers::{Format, pow2};

use super::algebra::{clamps, rewrites};
use super::term::{Term, whole};

const DEPTH: usize = 3;
const BEAM: usize = 5;
const FINALISTS: usize = 40;
/// The nodes of all the terms that one search may score.
const BUDGET: usize = 30_000;

/// The leaves' values on one input, and the formula's real value there.
pub struct Sample {
    pub leaves: Vec<f64>,
    pub exact: f64,
}

#[derive(Clone)]
pub struct Candidate {
    pub term: Term,
    pub summary: &'static str,
    /// On how many samples it is damaged, and on how many it loses over a third of its bits.
    damaged: usize,
    rough: usize,
    cures: bool,
    /// The samples on which it is damaged, a bit for each of the first 128.
    failures: u128,
}

impl Candidate {
    pub fn is_clean(&self) -> bool {
        self.damaged == 0
    }
}

pub struct Screen<'a> {
    pub formula: &'a Term,
    pub format: Format,
    /// The witness comes first.
    pub samples: Vec<Sample>,
    /// A clamp would hide an input on which the formula has no real value either.
    pub may_clamp: bool,
    /// Whether a term can be written at the formula's place.
    pub is_writable: &'a dyn Fn(&Term) -> bool,
}

impl Screen<'_> {
    fn right_bits(&self, term: &Term, sample: &Sample) -> f64 {
        let error = (term.float(&sample.leaves, self.format) - sample.exact).abs();
        if error < pow2(self.format.emin()) {
            return self.format.precision.into();
        }
        (sample.exact.abs() / error)
            .log2()
            .clamp(0.0, self.format.precision.into())
            .max(0.0)
    }

    fn score(&self, term: Term, summary: &'static str) -> Candidate {
        let enough = f64::from(self.format.least_bits()) + 0.5;
        let (mut failures, mut rough, mut cures) = (0u128, 0, false);
        for (index, sample) in (0..128).zip(&self.samples) {
            let bits = self.right_bits(&term, sample);
            failures |= u128::from(bits < enough) << index;
            rough += usize::from(bits < f64::from(self.format.precision) * 2.0 / 3.0);
            cures |= index == 0 && bits >= enough.max(self.right_bits(self.formula, sample) + 3.0);
        }
        Candidate {
            term,
            summary,
            damaged: failures.count_ones() as usize,
            rough,
            cures,
            failures,
        }
    }

    /// Whether the formula loses enough on the witness for a rewrite to matter.
    pub fn is_at_fault(&self) -> bool {
        let most = f64::from(self.format.precision) - 4.0;
        (self.samples.first()).is_some_and(|it| self.right_bits(self.formula, it) < most)
    }

    fn best(&self, mut found: Vec<Candidate>) -> Vec<Candidate> {
        let before = self.score(self.formula.clone(), "").damaged;
        found.retain(|it| it.cures && it.damaged < before.max(1));
        found.sort_by_cached_key(|it| (it.damaged, it.rough, it.term.cost()));
        found.truncate(FINALISTS);
        // A cancellation that is harmless on these samples is often harmful on another.
        let cancels = |term: &Term| {
            self.samples
                .iter()
                .any(|it| term.cancels(&it.leaves, self.format))
        };
        found.sort_by_cached_key(|it| (it.damaged, it.rough, cancels(&it.term)));
        found
    }

    /// The cures in the formula's own format, best first.
    pub fn rewritten(&self) -> Vec<Candidate> {
        let most_nodes = 3 * self.formula.size() + 20;
        let mut seen = HashSet::from([self.formula.clone()]);
        let mut beam = vec![self.score(self.formula.clone(), "")];
        let (mut found, mut work) = (Vec::new(), 0);
        for depth in 1..=DEPTH {
            let mut next = Vec::new();
            for parent in &beam {
                for part in operations(&parent.term) {
                    if work > BUDGET {
                        break;
                    }
                    let clamp = clamps(part).filter(|_| self.may_clamp);
                    for (new, what) in rewrites(part, &self.samples[0].leaves)
                        .into_iter()
                        .chain(clamp)
                    {
                        let term = parent.term.replace(part, &new);
                        let size = term.size();
                        work += size;
                        if size <= most_nodes
                            && seen.insert(term.clone())
                            && (self.is_writable)(&term)
                        {
                            next.push(
                                self.score(term, if parent.cures { parent.summary } else { what }),
                            );
                        }
                    }
                }
            }
            next.sort_by_cached_key(|it| (it.damaged, it.rough, it.term.cost()));
            found.extend(next.iter().cloned());
            next.truncate(BEAM);
            beam = next;
            // One more step often cancels what a first cure leaves, unless that cure is small.
            let is_final = |it: &Candidate| {
                let is_small = it.rough == 0 && it.term.cost() <= self.formula.cost();
                it.cures && it.damaged == 0 && (depth > 1 || is_small)
            };
            if beam.iter().any(is_final) {
                break;
            }
        }
        if !found.iter().any(|it| it.cures && it.is_clean()) {
            found.extend(self.split(&found));
        }
        self.best(found)
    }

    /// The smallest choice between two terms, by one leaf's sign or size, that is nowhere damaged.
    fn split(&self, candidates: &[Candidate]) -> Option<Candidate> {
        let original = self.score(self.formula.clone(), "");
        let best_on = |side: u128| {
            let clean = [&original]
                .into_iter()
                .chain(candidates)
                .filter(|it| it.failures & side == 0);
            Some(clean.min_by_key(|it| it.term.cost())?.term.clone())
        };
        let split_at = |(leaf, limit): (usize, i8)| {
            let is_below = |sample: &Sample| sample.leaves[leaf] < limit.into();
            let samples = (0..128).zip(&self.samples);
            let below = samples
                .map(|(at, it)| u128::from(is_below(it)) << at)
                .sum::<u128>();
            let parts = [
                Term::Leaf(leaf),
                whole(limit.into()),
                best_on(below)?,
                best_on(!below)?,
            ];
            Some(Term::Choice(parts.into())).filter(self.is_writable)
        };
        let leaves = self.formula.distinct_leaves().into_iter();
        let splits = leaves
            .flat_map(|leaf| [(leaf, 0), (leaf, 1)])
            .filter_map(split_at);
        Some(self.score(
            splits.min_by_key(Term::cost)?,
            "choose the form that is accurate there",
        ))
    }

    /// The cures that compute one part in binary64, best first.
    pub fn widened(&self) -> Vec<Candidate> {
        if self.format != Format::BINARY32 {
            return Vec::new();
        }
        let mut parts = operations(self.formula);
        parts.sort_by_cached_key(|part| part.size());
        let widen = |part: &Term| self.formula.replace(part, &Term::Wide(part.clone().into()));
        let score = |term| self.score(term, "compute this part in double precision");
        let mut found: Vec<_> = parts
            .iter()
            .copied()
            .map(widen)
            .filter(self.is_writable)
            .map(score)
            .collect();
        if !found.iter().any(|it| it.cures && it.is_clean()) {
            // Neither a rewrite nor more bits is enough alone.
            let both = |part: &'_ &Term| {
                let rewritten = rewrites(part, &self.samples[0].leaves).into_iter();
                Vec::from_iter(
                    rewritten.map(|(new, _)| self.formula.replace(part, &Term::Wide(new.into()))),
                )
            };
            let terms = parts
                .iter()
                .take(FINALISTS)
                .flat_map(both)
                .filter(self.is_writable);
            found
                .extend(terms.map(|it| self.score(it, "rearrange this part, in double precision")));
        }
        self.best(found)
    }
}

/// The distinct operations of a term, outermost first.
fn operations(term: &Term) -> Vec<&Term> {
    let mut found = Vec::new();
    term.visit(&mut |part| {
        if part.parts().is_some() && !found.contains(&part) {
            found.push(part);
        }
    });
    found
}
