//! A beam search for terms that are right on one input.

use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use fpscan_ir::Format;

use super::faults::{Faults, Suspect};
use super::{Sample, Style};
use crate::algebra::{self, At, Rewrite};
use crate::term::{Term, error_bits};

const DEPTH: usize = 6;
const BEAM: usize = 4;
/// A term with at most so many bits of error is right.
pub const RIGHT: f64 = 3.0;
/// Errors that differ by less than this rank alike, so that the count of faults decides.
const ERROR_STEP: f64 = 6.0;
/// What one call of the rules costs, for each node, beside the scoring of one node.
const RULE_WORK: usize = 40;

const WIDENED: &str = "compute this part in double precision";

/// A term on the way.
#[derive(Clone)]
pub struct Step {
    pub term: Term,
    /// What has gained most so far, and how many bits that was.
    pub summary: &'static str,
    pub gain: f64,
}

/// Applies the rules, and remembers what they gave.
pub struct Explorer<'a> {
    style: Style<'a>,
    most_nodes: usize,
    plain: HashMap<Term, Rc<[Rewrite]>>,
    series: HashMap<(Term, Term), Option<Rewrite>>,
    pub work: usize,
}

impl<'a> Explorer<'a> {
    pub fn new(formula: &Term, style: Style<'a>) -> Self {
        Self {
            style,
            most_nodes: 4 * formula.size() + 60,
            plain: HashMap::default(),
            series: HashMap::default(),
            work: 0,
        }
    }

    fn rewrites(&mut self, suspect: &Suspect, leaves: &[f64]) -> Vec<Rewrite> {
        let Suspect {
            term,
            is_wide,
            is_out_of_range,
            is_out_of_domain,
        } = *suspect;
        let Style {
            format, is_fixed, ..
        } = self.style;
        // Code that may also run in `f64` needs a series that is good enough for that.
        let at = At {
            leaves,
            format: if is_fixed && !is_wide {
                format
            } else {
                Format::BINARY64
            },
        };
        let work = &mut self.work;
        let plain = self.plain.entry(term.clone()).or_insert_with(|| {
            *work += RULE_WORK * term.size();
            algebra::rewrites(term).into()
        });
        let mut found = [&plain[..], &algebra::rewrites_at(term, at, is_out_of_range)].concat();
        if let Some(small) = algebra::small_part(term, at).filter(|_| !is_wide) {
            let series =
                self.series
                    .entry((term.clone(), small))
                    .or_insert_with_key(|(_, small)| {
                        *work += 10 * RULE_WORK * term.size();
                        algebra::expansion(term, small, at.format)
                    });
            found.extend(series.clone());
        }
        found.extend(algebra::clamp(term).filter(|_| is_out_of_domain && self.style.may_clamp));
        found.extend((self.style.may_widen && !is_wide).then(|| (term.widened(), WIDENED)));
        found
    }

    /// The terms that one rewrite makes of another. Those of all its parts with `is_thorough`, and else
    /// those of the parts that go wrong.
    pub fn neighbours(&mut self, term: &Term, sample: &Sample, is_thorough: bool) -> Vec<Rewrite> {
        let (leaves, format) = (&sample.leaves[..], self.style.format);
        let mut suspects = Faults::of(term, leaves, format).suspects;
        let is_wide = |part: &Term| {
            term.any(&|it| *it.kind() == crate::term::Kind::Wide && it.contains(part))
        };
        let others = match is_thorough || suspects.is_empty() {
            true => term.operations(),
            false => suspects
                .iter()
                .flat_map(|it| it.term.args())
                .filter(|it| it.parts().is_some())
                .collect(),
        };
        for part in others {
            if suspects.iter().all(|it| it.term != part) {
                suspects.push(Suspect {
                    term: part,
                    is_wide: is_wide(part),
                    is_out_of_range: false,
                    is_out_of_domain: false,
                });
            }
        }
        let mut found = Vec::new();
        for suspect in &suspects {
            for (new, summary) in self.rewrites(suspect, leaves) {
                let whole = rewritten(term, suspect.term, &new, leaves, format);
                self.work += whole.size();
                found.extend((whole.size() <= self.most_nodes).then_some((whole, summary)));
            }
        }
        found
    }

    /// The terms that are right on a sample, or else the nearest to that. It gives up at `most_work`.
    pub fn explore(&mut self, starts: Vec<Step>, sample: &Sample, most_work: usize) -> Vec<Step> {
        let Style {
            format,
            is_writable,
            ..
        } = self.style;
        let error =
            |term: &Term| error_bits(term.float(&sample.leaves, format), sample.exact, format);
        let mut seen = HashSet::from_iter(starts.iter().map(|it| it.term.clone()));
        let (mut beam, mut right, mut nearest) = (starts, Vec::new(), Vec::new());
        for _ in 0..DEPTH {
            let mut next = Vec::new();
            for parent in &beam {
                let before = error(&parent.term);
                for (term, summary) in self.neighbours(&parent.term, sample, false) {
                    if seen.insert(term.clone()) {
                        let (after, faults) = (
                            error(&term),
                            Faults::of(&term, &sample.leaves, format).count,
                        );
                        let gain = (before - after).max(0.0);
                        let (summary, gain) = if gain > parent.gain {
                            (summary, gain)
                        } else {
                            (parent.summary, parent.gain)
                        };
                        let rank = if after <= RIGHT {
                            0
                        } else {
                            1 + (after / ERROR_STEP) as usize
                        };
                        next.push((
                            (!is_writable(&term), rank, faults, term.size()),
                            Step {
                                term,
                                summary,
                                gain,
                            },
                        ));
                    }
                }
            }
            next.sort_by_key(|it| it.0);
            // What cannot be written is kept too, for the advice.
            right.extend(next.extract_if(.., |it| it.0.1 == 0));
            next.truncate(BEAM);
            nearest.extend(next.first().cloned());
            // Double precision is the last resort, so it does not end the search at once.
            let is_plain = |it: &Step| it.term == it.term.narrowed();
            let is_done = right
                .iter()
                .any(|(key, it)| !key.0 && (is_plain(it) || nearest.len() > 1));
            if is_done || next.is_empty() || self.work > most_work {
                break;
            }
            beam = next.into_iter().map(|it| it.1).collect();
        }
        right.sort_by_key(|it| it.0);
        if right.first().is_none_or(|it| it.0.0) {
            nearest.sort_by_key(|it| it.0);
            right.splice(..0, nearest.into_iter().take(2));
        }
        right.into_iter().map(|it| it.1).collect()
    }
}

/// `term` with `new` for each `old` that this input gets to. The other arm of a choice stays as it is.
fn rewritten(term: &Term, old: &Term, new: &Term, leaves: &[f64], format: Format) -> Term {
    match term.as_choice() {
        _ if term == old => new.clone(),
        _ if term.size() <= old.size() => term.clone(),
        Some((test, operands, arms)) => {
            let chosen = term.chosen(leaves, format);
            let [then, otherwise] = arms.each_ref().map(|it| match std::ptr::eq(it, chosen) {
                true => rewritten(it, old, new, leaves, format),
                false => it.clone(),
            });
            Term::choice(test, operands, &then, &otherwise)
        }
        None => term.map(|it| rewritten(it, old, new, leaves, format)),
    }
}
