//! Chooses between terms by tests of sign and size, with thresholds that the samples decide.

use fpscan_ir::{Language, Op};

use super::{Candidate, Sample, Style};
use crate::term::{Term, Test, whole};

/// How many tests are followed up at each depth of the tree.
const TRIED: [usize; 3] = [4, 2, 1];
/// The most leaves that are compared in pairs, and the most parts of a formula that are tested.
const MOST_PAIRED: usize = 6;
const MOST_PARTS: usize = 14;
/// The costs of a choice, and of testing more than a leaf.
const CHOICE_COST: f64 = 10.0;
const PART_COST: f64 = 6.0;
/// Those of a threshold other than zero. A maintainer will ask where such a number comes from.
const THRESHOLD_COST: f64 = 4.0;
const RUST_THRESHOLD_COST: f64 = 30.0;
/// While tests are ranked, no sample counts for more than this. A later test may set it apart.
const RANKING_PENALTY: f64 = 100.0;

/// Something to test, and the samples in its order.
struct Feature {
    /// `None` for a comparison with a threshold.
    test: Option<Test>,
    operands: Vec<Term>,
    /// For a test: 0 where it holds, and 1 where not.
    values: Vec<f64>,
    order: Vec<usize>,
    cost: f64,
}

/// A choice between the samples under `limit` and the others.
#[derive(Clone, Copy)]
struct Split {
    feature: usize,
    limit: f64,
    penalty: f64,
}

struct Learner<'a> {
    candidates: &'a [&'a Candidate],
    features: Vec<Feature>,
    /// The penalty of one unit of cost.
    unit: f64,
    threshold_cost: f64,
    depth: usize,
}

/// The best tree of choices between the candidates, of which the first is the formula.
pub fn choose(candidates: &[&Candidate], samples: &[Sample], style: Style) -> Term {
    let learner = Learner {
        candidates,
        features: features(candidates, samples, style),
        unit: style.cost_bits * super::total_weight(samples),
        threshold_cost: if style.language == Language::Rust {
            RUST_THRESHOLD_COST
        } else {
            THRESHOLD_COST
        },
        depth: style.most_choices.min(TRIED.len()),
    };
    learner.tree(&vec![true; samples.len()], 0).1
}

fn features(candidates: &[&Candidate], samples: &[Sample], style: Style) -> Vec<Feature> {
    let (formula, mut found) = (&candidates[0].term, Vec::<Feature>::new());
    let mut add = |test: Option<Test>, operands: Vec<Term>, cost: f64| {
        let probe = [&operands[..], &[whole(0)]].concat();
        let probe = Term::choice(
            test.unwrap_or(Test::Less),
            &probe[..operands.len() + usize::from(test.is_none())],
            formula,
            formula,
        );
        let value = |sample: &Sample| {
            let values = [0, 1].map(|at| {
                operands
                    .get(at)
                    .map_or(0.0, |it| it.float(&sample.leaves, style.format))
            });
            // No threshold is above a NaN.
            test.map_or(
                if values[0].is_nan() {
                    f64::INFINITY
                } else {
                    values[0]
                },
                |it| f64::from(!it.holds(values, style.format)),
            )
        };
        let values = Vec::from_iter(samples.iter().map(value));
        if values.iter().any(|it| *it != values[0])
            && (style.is_writable)(&probe)
            && found.iter().all(|it| it.values != values)
        {
            let mut order = Vec::from_iter(0..samples.len());
            order.sort_by(|a, b| values[*a].total_cmp(&values[*b]));
            found.push(Feature {
                test,
                operands,
                values,
                order,
                cost,
            });
        }
    };
    let leaves = formula.leaves();
    let mut parts =
        formula.find(|it| it.parts().is_some_and(|it| it.0 != Op::Neg) && !it.is_constant());
    parts.truncate(MOST_PARTS);
    let best = || candidates.iter().skip(1).take(4).map(|it| &it.term);
    // What a rewrite divides by, or takes the logarithm of, may be zero where the formula is right.
    let divisors = best()
        .flat_map(|it| it.find(|it| it.inside(Op::Div).is_some()))
        .map(|it| &it.args()[1]);
    let divisors = Vec::from_iter(
        divisors
            .filter(|it| *it == &it.narrowed())
            .take(MOST_PAIRED),
    );
    for (terms, cost) in [(&leaves, 0.0), (&parts, PART_COST), (&divisors, PART_COST)] {
        for term in terms {
            add(None, vec![(*term).clone()], cost);
            add(None, vec![term.then(Op::Abs)], cost + 2.0);
        }
    }
    let paired = &leaves[..leaves.len().min(MOST_PAIRED)];
    for (at, a) in paired.iter().enumerate() {
        for b in &paired[at + 1..] {
            add(Some(Test::Less), vec![(*a).clone(), (*b).clone()], 1.0);
            add(
                Some(Test::Less),
                vec![a.then(Op::Abs), b.then(Op::Abs)],
                4.0,
            );
        }
    }
    for term in parts.into_iter().chain(best()).chain(divisors) {
        add(Some(Test::IsFinite), vec![term.clone()], PART_COST);
        add(Some(Test::IsNormal), vec![term.clone()], PART_COST + 0.5);
    }
    found
}

/// The roundest number that is above `below` and not above `above`.
fn threshold(below: f64, above: f64, is_near_limits: impl Fn(f64) -> bool) -> Option<f64> {
    if below < 0.0 && 0.0 <= above {
        return Some(0.0);
    } else if above < 0.0 {
        return threshold((-above).next_down(), (-below).next_down(), is_near_limits).map(|it| -it);
    } else if below == 0.0 {
        // This stands for the test that it is above zero.
        return Some(f64::from_bits(1));
    }
    let middle = (below.log10() + above.min(f64::MAX).log10()) / 2.0;
    let digits = |count: usize| format!("{:.*e}", count, 10f64.powf(middle)).parse().ok();
    let round = [
        Some(1.0),
        format!("1e{}", middle.round()).parse().ok(),
        Some(0.5),
        digits(0),
        digits(1),
        digits(2),
    ];
    round
        .into_iter()
        .flatten()
        .find(|it| below < *it && *it <= above && !is_near_limits(*it))
}

impl Learner<'_> {
    fn arm_cost(&self, candidate: &Candidate, depth: usize) -> f64 {
        // Arms share much of their text.
        self.unit * candidate.cost as f64 * if depth == 0 { 1.0 } else { 0.7 }
    }

    /// The penalty of the best tree for the samples of a region, and that tree.
    fn tree(&self, region: &[bool], depth: usize) -> (f64, Term) {
        let total = |it: &Candidate| {
            it.penalties
                .iter()
                .zip(region)
                .filter(|it| *it.1)
                .map(|it| it.0)
                .sum::<f64>()
        };
        let each = self
            .candidates
            .iter()
            .map(|it| (total(it) + self.arm_cost(it, depth), it));
        let Some((penalty, single)) = each.min_by(|a, b| a.0.total_cmp(&b.0)) else {
            return (f64::INFINITY, whole(0));
        };
        let mut best = (penalty, single.term.clone());
        if depth == self.depth || total(single) < self.unit * CHOICE_COST {
            return best;
        }
        let cap = if depth + 1 == self.depth {
            f64::INFINITY
        } else {
            RANKING_PENALTY
        };
        let mut splits =
            Vec::from_iter((0..self.features.len()).filter_map(|it| self.split(it, region, cap)));
        splits.sort_by(|a, b| a.penalty.total_cmp(&b.penalty));
        splits.truncate(TRIED[depth + TRIED.len() - self.depth]);
        if cap.is_finite() {
            let strict =
                (0..self.features.len()).filter_map(|it| self.split(it, region, f64::INFINITY));
            splits.extend(strict.min_by(|a, b| a.penalty.total_cmp(&b.penalty)));
        }
        for Split { feature, limit, .. } in splits {
            let feature = &self.features[feature];
            let side = |is_below: bool| {
                Vec::from_iter(
                    region
                        .iter()
                        .zip(&feature.values)
                        .map(|(is_in, it)| *is_in && (*it < limit) == is_below),
                )
            };
            let [below, above] = [true, false].map(|it| self.tree(&side(it), depth + 1));
            let penalty = below.0 + above.0 + self.test_cost(feature, limit);
            if penalty < best.0 && below.1 != above.1 {
                best = (penalty, choice(feature, limit, &below.1, &above.1));
            }
        }
        best
    }

    fn test_cost(&self, feature: &Feature, limit: f64) -> f64 {
        let share = match limit.abs() {
            size if feature.test.is_some() || size <= f64::from_bits(1) => 0.0,
            0.5 | 1.0 => 0.5,
            _ => 1.0,
        };
        self.unit * (CHOICE_COST + feature.cost + share * self.threshold_cost)
    }

    /// The best threshold of a feature, with one candidate on each side.
    fn split(&self, at: usize, region: &[bool], cap: f64) -> Option<Split> {
        let feature = &self.features[at];
        let order = Vec::from_iter(feature.order.iter().copied().filter(|it| region[*it]));
        let mut below = Vec::from_iter(self.candidates.iter().map(|it| self.arm_cost(it, 1)));
        let mut above = below.clone();
        for (sum, candidate) in above.iter_mut().zip(self.candidates) {
            *sum += order
                .iter()
                .map(|it| candidate.penalties[*it].min(cap))
                .sum::<f64>();
        }
        let mut gaps = Vec::new();
        for pair in order.windows(2) {
            let (mut least_below, mut least_above) = (f64::INFINITY, f64::INFINITY);
            for ((candidate, below), above) in
                self.candidates.iter().zip(&mut below).zip(&mut above)
            {
                let penalty = candidate.penalties[pair[0]].min(cap);
                (*below, *above) = (*below + penalty, *above - penalty);
                (least_below, least_above) = (least_below.min(*below), least_above.min(*above));
            }
            let [low, high] = [pair[0], pair[1]].map(|it| feature.values[it]);
            gaps.extend((low < high).then_some((least_below + least_above, low, high)));
        }
        // Among gaps that do about as well, the middle one leaves most room on both sides.
        let least = gaps.iter().map(|it| it.0).fold(f64::INFINITY, f64::min);
        gaps.retain(|it| it.0 <= least + self.unit * self.threshold_cost);
        let middle = gaps.len() / 2;
        let splits = gaps
            .iter()
            .enumerate()
            .filter_map(|(index, &(penalty, low, high))| {
                let limit = if feature.test.is_some() {
                    0.5
                } else {
                    threshold(low, high, |it| !it.is_normal())?
                };
                let is_round = limit == 0.0
                    || format!("{limit:e}")
                        .trim_start_matches('-')
                        .starts_with("1e");
                let distance = (index.abs_diff(middle) as f64 / gaps.len() as f64
                    + f64::from(!is_round))
                    * self.unit;
                Some(Split {
                    feature: at,
                    limit,
                    penalty: penalty + self.test_cost(feature, limit) + distance,
                })
            });
        splits.min_by(|a, b| a.penalty.total_cmp(&b.penalty))
    }
}

fn choice(feature: &Feature, limit: f64, below: &Term, above: &Term) -> Term {
    let (test, operands, [then, otherwise]) = match (feature.test, &feature.operands[0]) {
        (Some(test), _) => (test, feature.operands.clone(), [below, above]),
        (None, x) if limit == f64::from_bits(1) => {
            (Test::Less, vec![whole(0), x.clone()], [above, below])
        }
        (None, x) => (
            Test::Less,
            vec![x.clone(), Term::decimal(limit).unwrap_or(whole(0))],
            [below, above],
        ),
    };
    sunk(test, &operands, then, otherwise)
}

/// A choice, moved inside the operations that both of its arms end with.
fn sunk(test: Test, operands: &[Term], then: &Term, otherwise: &Term) -> Term {
    let pairs = Vec::from_iter(then.args().iter().zip(otherwise.args()));
    let is_alike = then.parts().is_some() && then.kind() == otherwise.kind();
    if !is_alike
        || pairs.iter().filter(|(a, b)| a != b).count() != 1
        || operands.contains(then)
        || operands.contains(otherwise)
    {
        return Term::choice(test, operands, then, otherwise);
    }
    let args = pairs.into_iter().map(|(a, b)| {
        if a == b {
            a.clone()
        } else {
            sunk(test, operands, a, b)
        }
    });
    Term::new(then.kind().clone(), args)
}
