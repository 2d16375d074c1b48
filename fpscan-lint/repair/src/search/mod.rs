//! The search for a term that equals a formula and rounds better.
//!
//! It takes one sample after another on which the best term so far is wrong, and looks for terms that are
//! right there. Those are scored on all samples, and then joined by choices. It only screens: `check`
//! decides on the whole function.

mod explore;
mod faults;
mod regimes;

use foldhash::HashSet;
use fpscan_ir::{Format, Language};

use crate::term::{Term, error_bits, is_negligible, lost_bits};
use explore::{Explorer, RIGHT, Step};

/// A term whose mean penalty is under this is not improved on.
const CLEAN: f64 = 0.25;
/// Errors under so many bits all count alike.
const NEGLIGIBLE: f64 = 1.5;
/// A sample on which a term loses more than this to the formula is penalised.
const TOLERATED_LOSS: f64 = 3.5;
/// The penalties of such a loss, of a right result that becomes NaN or infinite, and of a witness that is
/// not cured. They are in bits on one sample.
const LOSS_PENALTY: f64 = 40.0;
const SPOILING_PENALTY: f64 = 20_000.0;
const WITNESS_PENALTY: f64 = 8_000.0;
const OTHER_WITNESS_PENALTY: f64 = 400.0;
/// How many of the terms that are right on a sample are scored on all.
const SCORED: usize = 16;
/// No search starts from a sample that weighs less.
const LEAST_EXPLORED: f64 = 0.1;
/// How many candidates the choices are between.
const ARMS: usize = 12;

/// The leaves' values on one input, and the formula's real value there.
#[derive(Clone)]
pub struct Sample {
    pub leaves: Vec<f64>,
    pub exact: f64,
    /// How much a gain here counts. A loss counts everywhere.
    pub weight: f64,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// It must be cured.
    Witness,
    /// It is that of another warning, and should be cured.
    OtherWitness,
    /// An earlier term lost here.
    Counterexample,
    Drawn,
}

/// What may be written, and how hard to look.
#[derive(Clone, Copy)]
pub struct Style<'a> {
    pub language: Language,
    pub format: Format,
    /// Whether the code only ever runs in that format.
    pub is_fixed: bool,
    pub may_widen: bool,
    pub may_clamp: bool,
    /// How many choices may be inside one another.
    pub most_choices: usize,
    /// The most [`Term::cost`], and what one unit of it is worth in bits of mean error.
    pub most_cost: usize,
    pub cost_bits: f64,
    /// For each call of [`Search::best`], in nodes that are scored.
    pub work: usize,
    pub is_writable: &'a dyn Fn(&Term) -> bool,
}

#[derive(Clone)]
pub struct Candidate {
    pub term: Term,
    pub summary: &'static str,
    cost: usize,
    /// On each sample.
    errors: Vec<f64>,
    penalties: Vec<f64>,
}

pub struct Search<'a> {
    style: Style<'a>,
    samples: Vec<Sample>,
    /// The formula comes first.
    pool: Vec<Candidate>,
    explorer: Explorer<'a>,
    /// The samples that were explored, each with the term that was best at the time.
    explored: HashSet<(usize, Term)>,
    /// The smallest term that cures the witness and cannot be written.
    pub withheld: Option<(Term, &'static str)>,
}

fn total_weight(samples: &[Sample]) -> f64 {
    samples.iter().map(|it| it.weight).sum::<f64>().max(1.0)
}

impl<'a> Search<'a> {
    pub fn new(formula: &Term, style: Style<'a>) -> Self {
        let (errors, penalties) = Default::default();
        Self {
            style,
            samples: Vec::new(),
            pool: vec![Candidate {
                term: formula.clone(),
                summary: "",
                cost: formula.cost(formula),
                errors,
                penalties,
            }],
            explorer: Explorer::new(formula, style),
            explored: HashSet::default(),
            withheld: None,
        }
    }

    pub fn samples(&self) -> &[Sample] {
        &self.samples
    }

    pub fn add(&mut self, sample: Sample) {
        let before = self.error(&self.pool[0].term, &sample).1;
        for at in 0..self.pool.len() {
            let (error, penalty) = self.judge(&self.pool[at].term, &sample, before);
            self.pool[at].errors.push(error);
            self.pool[at].penalties.push(penalty);
        }
        self.samples.push(sample);
    }

    fn error(&self, term: &Term, sample: &Sample) -> (f64, f64) {
        let value = term.float(&sample.leaves, self.style.format);
        let Style {
            format, language, ..
        } = self.style;
        (
            value,
            if is_negligible(value - sample.exact, format, language) {
                0.0
            } else {
                error_bits(value, sample.exact, format)
            },
        )
    }

    /// A term's error on a sample where the formula's is `before`, and its penalty there.
    fn judge(&self, term: &Term, sample: &Sample, before: f64) -> (f64, f64) {
        let ((value, error), format) = (self.error(term, sample), self.style.format);
        let damaged = f64::from(format.precision - format.least_bits());
        let is_spoiled = before < damaged
            && error > before
            && (value.is_nan() || value.is_finite() != sample.exact.is_finite());
        let is_uncured = error > (before - TOLERATED_LOSS).min(damaged - 1.0);
        let loss = lost_bits(before, error, format, self.style.language);
        let penalty = match sample.role {
            _ if is_spoiled => SPOILING_PENALTY,
            Role::Counterexample if before < damaged && error > damaged => SPOILING_PENALTY,
            Role::Counterexample if loss > TOLERATED_LOSS => 3.0 * LOSS_PENALTY,
            Role::Witness if is_uncured => WITNESS_PENALTY,
            Role::OtherWitness if is_uncured && before > damaged / 2.0 => OTHER_WITNESS_PENALTY,
            _ if loss > TOLERATED_LOSS => LOSS_PENALTY + loss,
            _ => 0.0,
        };
        (
            error,
            penalty + sample.weight * (error - NEGLIGIBLE).max(0.0),
        )
    }

    fn candidate(&mut self, term: Term, summary: &'static str) -> Candidate {
        self.explorer.work += term.size() * self.samples.len() / 16;
        let each = self.samples.iter().zip(&self.pool[0].errors);
        let (errors, penalties) = each
            .map(|(sample, before)| self.judge(&term, sample, *before))
            .unzip();
        Candidate {
            cost: term.cost(&self.pool[0].term),
            term,
            summary,
            errors,
            penalties,
        }
    }

    /// The mean penalty, with the cost.
    fn score(&self, candidate: &Candidate) -> f64 {
        candidate.penalties.iter().sum::<f64>() / total_weight(&self.samples)
            + self.style.cost_bits * candidate.cost as f64
    }

    /// The candidate with the best score, of those that pass a test.
    fn leader(&self, test: impl Fn(&Candidate) -> bool) -> &Candidate {
        let all = self.pool.iter().filter(|it| test(it));
        all.min_by(|a, b| self.score(a).total_cmp(&self.score(b)))
            .unwrap_or(&self.pool[0])
    }

    fn admit(&mut self, steps: impl IntoIterator<Item = (Term, &'static str)>, at: usize) {
        let mut room = SCORED;
        for (term, summary) in steps {
            if !(self.style.is_writable)(&term) {
                let is_smaller = self
                    .withheld
                    .as_ref()
                    .is_none_or(|it| it.0.size() > term.size());
                let cures = self.samples[at].role == Role::Witness
                    && self.error(&term, &self.samples[at]).1 <= RIGHT;
                self.withheld = if is_smaller && cures {
                    Some((term, summary))
                } else {
                    self.withheld.take()
                };
            } else if room > 0
                && term.cost(&self.pool[0].term) <= self.style.most_cost
                && self.pool.iter().all(|it| it.term != term)
            {
                let candidate = self.candidate(term, summary);
                self.pool.push(candidate);
                room -= 1;
            }
        }
    }

    /// Looks for terms that are right on one sample, and then for simpler ones that still are.
    fn explore(&mut self, at: usize, most_work: usize) {
        let least = self
            .pool
            .iter()
            .map(|it| it.errors[at])
            .fold(f64::INFINITY, f64::min);
        let mut starts = Vec::<Step>::new();
        for Candidate { term, summary, .. } in [
            self.leader(|_| true),
            self.leader(|it| it.errors[at] <= least + 1.0),
            &self.pool[0],
        ] {
            if starts.iter().all(|it| it.term != *term) {
                let gain = if summary.is_empty() {
                    -1.0
                } else {
                    f64::INFINITY
                };
                starts.push(Step {
                    term: term.clone(),
                    summary,
                    gain,
                });
            }
        }
        let sample = self.samples[at].clone();
        let found = self.explorer.explore(starts, &sample, most_work);
        self.admit(found.into_iter().map(|it| (it.term, it.summary)), at);
        let mut polished = Vec::new();
        while let best = self.leader(|it| it.errors[at] <= RIGHT).clone()
            && best.errors[at] <= RIGHT
            && !polished.contains(&best.term)
            && polished.len() < 3
        {
            let (term, summary) = (polished.push_mut(best.term), best.summary);
            let mut near = self.explorer.neighbours(term, &sample, true);
            near.retain(|it| self.error(&it.0, &sample).1 <= RIGHT);
            near.sort_by_key(|it| it.0.size());
            self.admit(near.into_iter().map(|it| (it.0, summary)), at);
        }
    }

    /// The next sample to explore. First come the witnesses, then those on which the leader loses, then
    /// those on which no term is right, and then those on which the leader is not.
    fn next_sample(&mut self, round: usize) -> Option<usize> {
        let leader = self.leader(|_| true);
        let need = |at: usize| {
            let least = self
                .pool
                .iter()
                .map(|it| it.errors[at])
                .fold(f64::INFINITY, f64::min);
            let (Sample { role, weight, .. }, own) = (&self.samples[at], leader.errors[at]);
            match role {
                _ if own <= RIGHT + 1.0 => None,
                Role::Witness | Role::OtherWitness if least > RIGHT => Some(0),
                _ if own > self.pool[0].errors[at] + TOLERATED_LOSS && round % 3 == 1 => Some(1),
                _ if *weight < LEAST_EXPLORED => None,
                _ if least > 2.0 * RIGHT => Some(2),
                _ => (own > 3.0 * RIGHT).then_some(3),
            }
        };
        let is_new = |at: &usize| {
            let tries = self.explored.iter().filter(|it| it.0 == *at).count();
            tries < 2 && !self.explored.contains(&(*at, leader.term.clone()))
        };
        let (_, at) = (0..self.samples.len())
            .filter(is_new)
            .filter_map(|at| Some((need(at)?, at)))
            .min()?;
        self.explored.insert((at, leader.term.clone()));
        Some(at)
    }

    /// The formula, the best candidate, and those that add most to them.
    fn arms(&self) -> Vec<&Candidate> {
        let mut arms = vec![&self.pool[0], self.leader(|it| !it.summary.is_empty())];
        // A term that is right on much of the range is a better arm than one that is right at a few points.
        let mut by_mean = Vec::from_iter(&self.pool[1..]);
        let mean = |it: &Candidate| {
            it.errors
                .iter()
                .zip(&self.samples)
                .map(|(error, it)| (error - NEGLIGIBLE).max(0.0) * it.weight)
                .sum::<f64>()
                / total_weight(&self.samples)
                + self.style.cost_bits * it.cost as f64
        };
        by_mean.sort_by_cached_key(|it| (mean(it) * 1e3) as u64);
        arms.extend(by_mean.first());
        while arms.len() < ARMS {
            // Each round covers the samples anew, without the last arms, so that a gap can be filled in several ways.
            let base = &arms[if arms.len() < ARMS / 2 {
                0
            } else {
                ARMS / 2 - 1
            }..];
            let least = Vec::from_iter((0..self.samples.len()).map(|at| {
                base.iter()
                    .map(|it| it.penalties[at])
                    .fold(self.pool[0].penalties[at], f64::min)
            }));
            let gain = |it: &Candidate| {
                let saved = it
                    .penalties
                    .iter()
                    .zip(&least)
                    .map(|(own, least)| (least - own).max(0.0));
                saved.sum::<f64>() / total_weight(&self.samples)
                    - self.style.cost_bits * it.cost as f64
            };
            let others = self
                .pool
                .iter()
                .filter(|it| !arms.iter().any(|known| known.term == it.term));
            let Some((_, next)) = others
                .map(|it| (gain(it), it))
                .max_by(|a, b| a.0.total_cmp(&b.0))
            else {
                break;
            };
            arms.push(next);
        }
        arms
    }

    /// Whether one term is about as good as can be on every sample.
    pub fn has_clean_term(&self) -> bool {
        let leader = self.leader(|_| true);
        self.score(leader) - self.style.cost_bits * (leader.cost as f64) < CLEAN
    }

    /// Whether the samples from `first` on show that a term is worse than the formula.
    pub fn is_refuted(&self, term: &Term, first: usize) -> bool {
        let mut later = self.samples.iter().zip(&self.pool[0].errors).skip(first);
        later.any(|(sample, before)| self.judge(term, sample, *before).1 >= LOSS_PENALTY)
    }

    /// Whether a term was found that cures the witness, whatever it does elsewhere.
    pub fn try_witness(&mut self) -> Option<Candidate> {
        let at = self.next_sample(0)?;
        self.explore(at, self.explorer.work + self.style.work);
        Some(self.leader(|it| it.penalties[at] < WITNESS_PENALTY).clone())
            .filter(|it| !it.summary.is_empty())
    }

    /// The best term, if it cures the witness and spoils no sample.
    pub fn best(&mut self) -> Option<Candidate> {
        let most_work = self.explorer.work + self.style.work;
        for round in 1.. {
            let is_done = self.explorer.work > most_work || self.has_clean_term();
            let Some(at) = (!is_done).then(|| self.next_sample(round)).flatten() else {
                break;
            };
            self.explore(at, most_work.min(self.explorer.work + self.style.work / 6));
        }
        let mut best = self.leader(|_| true).clone();
        let deepest = if self.pool.len() > 1 {
            self.style.most_choices
        } else {
            0
        };
        for most_choices in (1..=deepest).rev() {
            let tree = regimes::choose(
                &self.arms(),
                &self.samples,
                Style {
                    most_choices,
                    ..self.style
                },
            );
            let witness = self
                .samples
                .iter()
                .position(|it| it.role == Role::Witness)?;
            let error = self.error(&tree, &self.samples[witness]).1;
            let summary = self.leader(|it| it.errors[witness] <= error).summary;
            let tree = self.candidate(tree, summary);
            if tree.cost <= self.style.most_cost {
                best = if self.score(&tree) < self.score(&best) {
                    tree
                } else {
                    best
                };
                break;
            }
        }
        Some(best).filter(|it| it.penalties.iter().all(|it| *it < WITNESS_PENALTY))
    }

    /// Sets aside a term that could not be written, or that was refused.
    pub fn forget(&mut self, refused: &Candidate) {
        let count = self.pool.len();
        self.pool
            .retain(|it| it.summary.is_empty() || it.term != refused.term);
        if self.pool.len() == count {
            // It is made of several, so the next is to be shorter.
            self.style.most_cost = refused.cost * 3 / 4;
        }
    }
}
