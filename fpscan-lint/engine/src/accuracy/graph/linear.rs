//! Real values as linear forms. They let terms cancel, and let a fact about one sum bound another.

use fpscan_ir::Op;
use fpscan_numbers::Interval;
use smallvec::SmallVec;

use super::{Graph, Id, Kind};

/// A sum with more terms counts as one term itself.
const MOST_TERMS: usize = 16;
const ZERO: Interval = Interval::point(0.0);

/// `constant + Σ weight·node`. It equals its value wherever that is finite, for then all its terms are.
#[derive(Clone, Debug)]
pub struct Form {
    constant: Interval,
    terms: SmallVec<[(Id, Interval); 4]>,
    /// Whether some node came into it twice, so that it can tell more than its operands' ranges do.
    pub has_merged: bool,
}

impl Form {
    /// That of any node.
    pub fn of(graph: &Graph, id: Id) -> Self {
        let (constant, terms) = match (&graph.forms[id], graph.constant(id)) {
            (Some(form), _) => return form.clone(),
            (_, Some(value)) => (value, SmallVec::new()),
            _ => (
                ZERO,
                SmallVec::from_slice(&[(graph[id].twin, Interval::ONE)]),
            ),
        };
        Self {
            constant,
            terms,
            has_merged: false,
        }
    }

    pub fn difference(graph: &Graph, left: Id, right: Id) -> Self {
        Self::of(graph, left).plus(-Interval::ONE, &Self::of(graph, right))
    }

    /// That of a node which adds, or scales by a constant.
    pub(super) fn of_sum(graph: &Graph, id: Id) -> Option<Self> {
        let (Kind::Float(op), args) = (graph[id].kind, &graph[id].args) else {
            return None;
        };
        let form = |at: usize| Self::of(graph, args[at]);
        let zero = Self {
            constant: ZERO,
            terms: SmallVec::new(),
            has_merged: false,
        };
        let product = || {
            let by = |constant: usize, other| {
                Some(
                    zero.clone()
                        .plus(graph.constant(args[constant])?, &form(other)),
                )
            };
            by(0, 1).or_else(|| by(1, 0))
        };
        let form = match op {
            Op::Add => form(0).plus(Interval::ONE, &form(1)),
            Op::Sub => form(0).plus(-Interval::ONE, &form(1)),
            Op::Cast => form(0),
            Op::Neg => zero.plus(-Interval::ONE, &form(0)),
            Op::Mul => product()?,
            Op::Fma => product()?.plus(Interval::ONE, &form(2)),
            Op::Div => zero.plus(
                Interval::ONE / graph.constant(args[1]).filter(|it| it.mig() > 0.0)?,
                &form(0),
            ),
            _ => return None,
        };
        (form.terms.len() <= MOST_TERMS).then_some(form)
    }

    fn plus(mut self, factor: Interval, other: &Self) -> Self {
        self.constant = self.constant + factor * other.constant;
        for &(id, weight) in &other.terms {
            match self.terms.iter_mut().find(|it| it.0 == id) {
                Some(own) => (own.1, self.has_merged) = (own.1 + factor * weight, true),
                None => self.terms.push((id, factor * weight)),
            }
        }
        self.terms.retain(|it| it.1 != ZERO);
        self
    }

    pub fn relates_nodes(&self) -> bool {
        self.terms.len() > 1
    }

    fn range(&self, reals: &impl Fn(Id) -> Interval) -> Interval {
        let term = |&(id, weight): &(Id, Interval)| match reals(id) {
            range if range.is_empty() => Interval::ALL,
            range => weight * range,
        };
        self.terms
            .iter()
            .map(term)
            .fold(self.constant, |sum, it| sum + it)
    }

    /// Its range, where each node's real value is in `reals` and each fact's form is in its interval.
    ///
    /// For any number `λ` it is `λ·fact + (self - λ·fact)`, and the best `λ` cancels a term.
    pub fn range_given(
        &self,
        facts: &[(Self, Interval)],
        reals: impl Fn(Id) -> Interval,
    ) -> Interval {
        let mut range = self.range(&reals);
        for (fact, values) in facts {
            let mut tried = SmallVec::<[f64; 4]>::new();
            for (id, weight) in &self.terms {
                let other = fact.terms.iter().find(|it| it.0 == *id);
                let share = other.map_or(f64::NAN, |it| weight.lo / it.1.lo);
                if share.is_finite() && !tried.contains(&share) {
                    tried.push(share);
                    let share = Interval::point(share);
                    range =
                        range.meet(share * *values + self.clone().plus(-share, fact).range(&reals));
                }
            }
        }
        range
    }
}

impl Graph {
    /// The real value of a finite constant.
    fn constant(&self, id: Id) -> Option<Interval> {
        match self[id].kind {
            Kind::Number(index) if !self.numbers[index].facts.undefined => {
                Some(self.numbers[index].real)
            }
            _ => None,
        }
    }
}
