//! The values that a formula's leaves take in runs of the function.

use fpscan_engine::run::Program;
use fpscan_ir::Format;
use fpscan_ir::finding::Run;
use fpscan_ir::outline::{NodeId, watched_node};

use crate::check::Runner;
use crate::search::{Role, Sample};
use crate::term::{Budget, Term, error_bits};
use crate::text::{Leaf, Sheet};

/// Of a formula in a loop, at most so many evaluations in one run are looked at.
const MOST_VISITS: usize = 12;

pub struct Gauge<'a> {
    sheet: &'a Sheet<'a>,
    whole: &'a Term,
    /// The formula, with a leaf for each `let` that is not looked into.
    pub term: Term,
    /// Those leaves, each with its definition.
    closed: Vec<(Term, Term)>,
    pub format: Format,
    /// The last value that is read before the formula is computed.
    last: Option<NodeId>,
    /// Terms that equal it, and are right where it is not.
    pub equals: Vec<Term>,
    budget: Budget,
}

impl<'a> Gauge<'a> {
    /// `closed` are the values of the `let`s that are taken as they are, outermost first.
    pub fn new(sheet: &'a Sheet<'a>, node: NodeId, closed: &[NodeId]) -> Self {
        let stand_in = |it: &NodeId| {
            (
                sheet.add_leaf(Leaf::new(String::new(), 0..0)),
                sheet.terms[*it].clone(),
            )
        };
        let (whole, closed) = (
            &sheet.terms[node],
            Vec::from_iter(closed.iter().map(stand_in)),
        );
        let term = closed
            .iter()
            .fold(whole.clone(), |term, (leaf, definition)| {
                term.replace(definition, leaf)
            });
        let last = sheet
            .own_nodes(node)
            .into_iter()
            .rfind(|it| sheet.outline.nodes[*it].as_read().is_some());
        Self {
            sheet,
            whole,
            term,
            closed,
            format: sheet.float(node).format,
            last,
            equals: Vec::new(),
            budget: Budget::of(&sheet.outline.probe),
        }
    }

    /// A term in the function's own leaves.
    pub fn opened(&self, term: &Term) -> Term {
        self.closed
            .iter()
            .fold(term.clone(), |term, (leaf, definition)| {
                term.replace(leaf, definition)
            })
    }

    /// The leaves' values each time that a run of the probe computes the formula.
    pub fn visits(&self, probe: &Program, run: &Run) -> Vec<Vec<f64>> {
        let (sheet, mut found) = (self.sheet, Vec::new());
        let (needed, mut leaves) = (self.whole.leaves(), vec![f64::NAN; sheet.leaf_count()]);
        if needed.is_empty() {
            return vec![leaves];
        }
        for (path, value) in Runner::watch(probe, run) {
            let Some(node) = watched_node(path) else {
                continue;
            };
            let term = &sheet.terms[node];
            // A variable holds the rounded value of a cast, whose own operand is what is wanted.
            if let Some(leaf) = term.as_leaf().filter(|_| {
                sheet.through[node].is_none()
                    || sheet.read(term).is_some_and(|it| it.source.is_none())
            }) {
                leaves[leaf] = value;
            }
            if Some(node) == self.last
                && needed
                    .iter()
                    .filter_map(|it| it.as_leaf())
                    .all(|it| !leaves[it].is_nan())
            {
                for (leaf, definition) in &self.closed {
                    leaves[leaf.as_leaf().unwrap_or_default()] =
                        definition.float(&leaves, self.format);
                }
                found.push(leaves.clone());
            }
        }
        let step = found.len().div_ceil(MOST_VISITS).max(1);
        found.into_iter().rev().step_by(step).collect()
    }

    /// `None` where the formula has no value to keep.
    pub fn sample(&mut self, leaves: Vec<f64>, role: Role, weight: f64) -> Option<Sample> {
        let float = self.term.float(&leaves, self.format);
        let is_finite = self
            .term
            .leaves()
            .iter()
            .filter_map(|it| it.as_leaf())
            .all(|it| leaves[it].is_finite());
        let exact = if is_finite {
            self.format.round(self.term.exact(
                &leaves,
                self.format,
                &self.equals,
                &mut self.budget,
            )?)
        } else {
            float
        };
        match exact.is_finite() && is_finite {
            true => Some(Sample {
                leaves,
                exact,
                weight,
                role,
            }),
            // No rewrite helps where the real value is beyond the format, but one may harm.
            false => (exact == float).then_some(Sample {
                leaves,
                exact,
                weight: 0.0,
                role: Role::Drawn,
            }),
        }
    }

    pub fn error(&self, sample: &Sample) -> f64 {
        error_bits(
            self.term.float(&sample.leaves, self.format),
            sample.exact,
            self.format,
        )
    }

    /// The evaluation in a run on which `term`, which equals the formula, has the largest error.
    pub fn worst(&mut self, probe: &Program, run: &Run, term: &Term, role: Role) -> Option<Sample> {
        let (visits, format) = (self.visits(probe, run), self.format);
        // A witness is worth a budget of its own.
        let budget = (role != Role::Counterexample)
            .then(|| std::mem::replace(&mut self.budget, Budget::of(probe.function)));
        let samples = visits
            .into_iter()
            .filter_map(|it| self.sample(it, role, 1.0));
        let error = |it: &Sample| error_bits(term.float(&it.leaves, format), it.exact, format);
        let worst = samples.max_by(|a, b| error(a).total_cmp(&error(b)));
        self.budget.0 = budget.map_or(self.budget.0, |it| it.0);
        worst
    }
}
