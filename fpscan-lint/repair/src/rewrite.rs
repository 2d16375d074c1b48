//! Rewrites one formula: searches, checks, and searches again with the inputs that refuted the last term.

use std::rc::Rc;

use fpscan_engine::run::Program;
use fpscan_ir::Format;
use fpscan_ir::finding::{Harm, Run};
use fpscan_ir::outline::NodeId;

use crate::algebra::FOLDED;
use crate::check::{self, Inputs, Spread};
use crate::deliberate::is_deliberate;
use crate::gauge::Gauge;
use crate::plan::{Accepted, Plan, Proposal, Refusal};
use crate::search::{Candidate, Role, Sample, Search, Style};
use crate::term::{Budget, Term, error_bits};
use crate::text::Sheet;

/// A formula that loses fewer bits than this on a witness is not what harms it.
const AT_FAULT: f64 = 4.0;
/// A formula with more nodes than this is not searched.
const LARGEST: usize = 400;
/// How many inputs are drawn before the witness is cured, how many then, and how many more if no one term
/// is right on all of those.
const FIRST_DRAWS: usize = 12;
const SECOND_DRAWS: usize = 36;
const MORE_DRAWS: usize = 264;

/// What a gain at a wild input counts for in a survey: enough to choose between terms, and not for a choice.
const WILD_WEIGHT: f64 = 0.01;

/// How hard a search tries, and what it may write.
struct Effort {
    /// In nodes that are scored, for each round.
    work: usize,
    rounds: usize,
    most_choices: usize,
    most_cost: usize,
    cost_bits: f64,
}

/// FPCore is written to be as accurate as can be. A maintainer reads less than that, and least of all of
/// code for which nobody has stated a range.
const FPCORE: Effort = Effort {
    work: 500_000,
    rounds: 7,
    most_choices: 3,
    most_cost: 170,
    cost_bits: 0.015,
};
const WITH_RANGES: Effort = Effort {
    work: 300_000,
    rounds: 6,
    most_choices: 2,
    most_cost: 64,
    cost_bits: 0.04,
};
const SURVEY: Effort = Effort {
    work: 60_000,
    rounds: 4,
    most_choices: 1,
    most_cost: 38,
    cost_bits: 0.04,
};

/// How many of the latest `let`s of a Rust formula are looked into, in turn. The fewer, the smaller the edit.
const OPENED: [usize; 6] = [0, 1, 2, 3, 5, usize::MAX];

pub enum Outcome<'a> {
    Repaired(Box<Accepted<'a>>),
    /// What would cure it, and what its type lacks for that.
    Withheld(String),
    None,
}

struct Rewriter<'p, 'a> {
    plan: &'p mut Plan<'a>,
    sheet: &'p Rc<Sheet<'a>>,
    node: NodeId,
    harm: usize,
    gauge: Gauge<'p>,
    search: Search<'p>,
}

pub fn rewrite<'a>(
    plan: &mut Plan<'a>,
    sheet: &Rc<Sheet<'a>>,
    node: NodeId,
    harm: usize,
    may_clamp: bool,
) -> Outcome<'a> {
    let (float, options) = (sheet.float(node), plan.options);
    let effort = match (sheet.is_rust(), plan.function.surveyed) {
        (false, _) => FPCORE,
        (_, false) => WITH_RANGES,
        _ => SURVEY,
    };
    let style = Style {
        language: sheet.outline.language,
        format: float.format,
        is_fixed: float.is_fixed,
        may_widen: float.format == Format::BINARY32
            && float.is_primitive
            && (float.name.is_some() || !sheet.is_rust()),
        may_clamp,
        most_choices: effort.most_choices,
        most_cost: effort.most_cost,
        cost_bits: effort.cost_bits,
        work: effort.work,
        is_writable: &|it| sheet.lacking(it, node).is_none(),
    };
    let lets = if sheet.is_rust() {
        sheet.definitions_in(node)
    } else {
        Vec::new()
    };
    let mut opened = Vec::from(OPENED.map(|it| it.min(lets.len())));
    opened.dedup();
    let is_here = |(_, it): &(usize, &Harm)| {
        let span = plan.function.site(plan.analysis.checks[it.shows].site).span;
        sheet.outline.span.contains(span)
            && sheet
                .operation_at(&span.range())
                .is_some_and(|it| sheet.uses(node, it))
    };
    let own = Vec::from_iter(check::curable(plan.analysis).filter(is_here).map(|it| it.0));
    // How many of the formula's warnings a repair leaves, how many the function then has, and how rough it is.
    let leaves = |plan: &Plan, it: &Accepted, roughness| {
        (
            own.iter().filter(|harm| !plan.cures(it, **harm)).count(),
            check::curable(&it.analysis).count(),
            roughness,
        )
    };
    let (mut outcome, mut fewest) = (Outcome::None, (usize::MAX, 0, 0));
    for closed in opened.into_iter().map(|it| &lets[it..]) {
        let gauge = Gauge::new(sheet, node, closed);
        if gauge.term.size() > LARGEST || !float.format.is_narrow() || plan.is_spent() {
            break;
        }
        let mut rewriter = Rewriter {
            plan,
            sheet,
            node,
            harm,
            search: Search::new(&gauge.term, style),
            gauge,
        };
        let found = check::with_program(&sheet.outline.probe, None, options, |probe| {
            rewriter.run(probe, effort.rounds)
        });
        match (found.flatten(), &outcome, &rewriter.search.withheld.clone()) {
            (Some((it, term)), ..)
                if let roughness = rewriter.roughness(&term)
                    && let left = leaves(rewriter.plan, &it, roughness)
                    && left < fewest =>
            {
                (outcome, fewest) = (Outcome::Repaired(it.into()), left)
            }
            (_, Outcome::None, Some((term, summary)))
                if let Some(lacking) = sheet.lacking(term, node) =>
            {
                let owner = float
                    .name
                    .as_ref()
                    .map_or("this type".into(), |it| format!("`{it}`"));
                outcome = Outcome::Withheld(format!(
                    "{summary}; that needs `{lacking}`, which {owner} does not offer here"
                ));
            }
            _ => {}
        }
        if fewest.0 == 0 && fewest.2 == 0 && fewest.1 < check::curable(plan.latest()).count() {
            break;
        }
    }
    outcome
}

impl<'a> Rewriter<'_, 'a> {
    /// The evaluation of the formula in a run on which `term` is worst.
    fn sample(&mut self, run: &Run, term: &Term, role: Role) -> Option<Sample> {
        check::with_program(
            &self.sheet.outline.probe,
            run.sequel,
            self.plan.options,
            |it| self.gauge.worst(it, run, term, role),
        )?
    }

    /// Adds the witnesses of an analysis on which `term` is at fault, and says whether there were any.
    fn add_witnesses(&mut self, analysis: &fpscan_ir::finding::Analysis, term: &Term) -> bool {
        let count = self.search.samples().len();
        for run in check::curable(analysis).filter_map(|it| check::witness(analysis, it.1)) {
            let (sample, format) = (
                self.sample(run, term, Role::OtherWitness),
                self.gauge.format,
            );
            let is_new = |it: &Sample| {
                self.search
                    .samples()
                    .iter()
                    .all(|known| known.exact != it.exact || known.role == Role::Drawn)
            };
            let is_at_fault = |it: &Sample| {
                error_bits(term.float(&it.leaves, format), it.exact, format) > AT_FAULT
            };
            sample
                .filter(is_new)
                .filter(is_at_fault)
                .into_iter()
                .for_each(|it| self.search.add(it));
        }
        self.search.samples().len() > count
    }

    fn add_drawn(&mut self, probe: &Program, inputs: &mut Inputs, count: usize) {
        for (point, spread) in inputs.take(count) {
            let weight = match (spread, self.plan.function.surveyed) {
                (Spread::BitPatterns | Spread::Special, true) => WILD_WEIGHT,
                (Spread::BitPatterns | Spread::Ordinary, _) | (_, true) => 1.0,
                _ => 0.3,
            };
            let visits = self.gauge.visits(
                probe,
                &Run {
                    point,
                    turns: check::TURNS,
                    way: inputs.rng.u32(..),
                    sequel: None,
                },
            );
            for leaves in visits.into_iter().take(2) {
                self.gauge
                    .sample(leaves, Role::Drawn, weight)
                    .into_iter()
                    .for_each(|it| self.search.add(it));
            }
        }
    }

    fn proposal(&self, candidate: &Candidate) -> Proposal {
        let is_equal = |a: &Term, b: &Term| {
            let pairs = self
                .search
                .samples()
                .iter()
                .filter(|it| it.weight > 0.0)
                .take(24)
                .filter_map(|it| {
                    let [a, b] = [a, b].map(|term| {
                        term.exact(&it.leaves, Format::BINARY32, &[], &mut Budget(50))
                            .filter(|it| it.is_finite())
                    });
                    a.zip(b)
                });
            let pairs = Vec::from_iter(pairs.take(6));
            !pairs.is_empty()
                && pairs
                    .iter()
                    .all(|(a, b)| (a - b).abs() <= 1e-5 * a.abs() + f64::from(f32::MIN_POSITIVE))
        };
        let is_approximate = candidate.term.is_approximate();
        let is_split = candidate
            .term
            .any(&|it| it.as_choice().is_some() && !it.is_approximate());
        let summary = match (candidate.summary, is_approximate) {
            (summary, true) if !summary.contains("series") => {
                format!("{summary}, and approximate it near zero by a short series")
            }
            (summary, false) if is_split => format!("{summary}, where that is more accurate"),
            (summary, _) => summary.into(),
        };
        let has_new_digits = candidate.term.any(&|it| {
            it.number().is_some() && !self.gauge.term.contains(it) && it.as_whole(1 << 20).is_none()
        });
        Proposal {
            changes: self
                .sheet
                .changes(self.node, &self.gauge.opened(&candidate.term), &is_equal),
            summary,
            is_approximate: is_approximate
                || (has_new_digits
                    && (candidate.summary == FOLDED
                        || self.gauge.term.any(&|it| it.is_constant() && it.size() > 3))),
            ..Proposal::default()
        }
    }

    /// How much error a term leaves once the roundings of the closed `let`s count too: 0 for next to none, and
    /// one more for each fourfold.
    fn roughness(&self, term: &Term) -> u32 {
        let (whole, format, mut budget) = (
            &self.sheet.terms[self.node],
            self.gauge.format,
            Budget::of(self.plan.function),
        );
        let samples = self
            .search
            .samples()
            .iter()
            .filter(|it| it.weight > WILD_WEIGHT)
            .take(FIRST_DRAWS + SECOND_DRAWS);
        let errors = samples.filter_map(|it| {
            let exact = whole
                .exact(&it.leaves, format, &[], &mut budget)
                .filter(|it| it.is_finite())?;
            Some((error_bits(term.float(&it.leaves, format), exact, format) - AT_FAULT).max(0.0))
        });
        (1.0 + errors.sum::<f64>() / AT_FAULT).log(4.0) as u32
    }

    fn run(&mut self, probe: &Program, rounds: usize) -> Option<(Accepted<'a>, Term)> {
        let (analysis, formula) = (self.plan.analysis, &self.gauge.term.clone());
        let witness = self.sample(
            check::witness(analysis, &analysis.harms[self.harm])?,
            formula,
            Role::Witness,
        )?;
        (self.gauge.error(&witness) > AT_FAULT).then(|| self.search.add(witness))?;
        let mut inputs = Inputs::new(probe, self.plan.witnesses(), 1);
        self.add_drawn(probe, &mut inputs, FIRST_DRAWS);
        if is_deliberate(&self.sheet.terms[self.node], self.search.samples()) {
            return None;
        }
        // Where the fault is in the leaves, no term cures the function. The first that is found shows that.
        let first = self.search.try_witness()?;
        if let Err(Refusal::Uncured) =
            self.plan
                .cured(self.sheet, &self.proposal(&first), self.harm)
        {
            return None;
        }
        self.gauge.equals = vec![first.term];
        self.add_drawn(probe, &mut inputs, SECOND_DRAWS);
        self.add_witnesses(analysis, formula);
        let (mut best, mut has_all_draws) = (None::<(Accepted, Term)>, false);
        for _ in 0..rounds {
            if !has_all_draws && !self.search.has_clean_term() {
                self.add_drawn(
                    probe,
                    &mut inputs,
                    MORE_DRAWS / if self.plan.function.surveyed { 2 } else { 1 },
                );
                has_all_draws = true;
            }
            let Some(candidate) = self.search.best().filter(|_| !self.plan.is_spent()) else {
                break;
            };
            let count = self.search.samples().len();
            self.gauge.equals.truncate(1);
            self.gauge.equals.push(candidate.term.clone());
            match self
                .plan
                .examine(self.sheet, self.proposal(&candidate), self.harm)
            {
                Ok(accepted) => {
                    let goes_on = self.add_witnesses(&accepted.analysis, &candidate.term);
                    let left = |it: &Accepted| check::curable(&it.analysis).count();
                    let was_second = best.is_some();
                    best = best
                        .filter(|it| left(&it.0) <= left(&accepted))
                        .or(Some((accepted, candidate.term)));
                    if !goes_on || (was_second && !self.sheet.is_rust()) {
                        break;
                    }
                    continue;
                }
                Err(Refusal::Worse(runs)) => {
                    for run in runs {
                        self.sample(&run, &candidate.term, Role::Counterexample)
                            .into_iter()
                            .for_each(|it| {
                                self.search.add(Sample {
                                    role: Role::Counterexample,
                                    weight: 0.0,
                                    ..it
                                })
                            });
                    }
                }
                Err(_) => {}
            }
            if self.search.samples().len() == count
                || !self.search.is_refuted(&candidate.term, count)
            {
                self.search.forget(&candidate);
            }
        }
        best
    }
}
