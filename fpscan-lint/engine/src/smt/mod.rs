//! The engines that ask Z3: the paper's method, and bit-blasting.
//!
//! Both work on a [`graph::Graph`]: the function with its loops unrolled, and an interval on
//! every value.

mod bitblast;
mod graph;
mod paper;
mod range;
#[cfg(test)]
mod tests;
mod unroll;

pub use bitblast::bitblast;
pub use paper::paper;

use fpscan_ir::finding::{Side, Stage, Verdict};
use fpscan_ir::{Expr, Function, Kind, SiteId, Stmt};

use crate::checks::Checks;
use graph::{Def, Graph, NodeId};

/// The kinds that these engines decide.
const KINDS: [(Kind, Option<Side>); 6] = [
    (Kind::Absorption, Some(Side::Left)),
    (Kind::Absorption, Some(Side::Right)),
    (Kind::Cancellation, None),
    (Kind::Overflow, None),
    (Kind::DivisionByZero, None),
    (Kind::Invalid, None),
];

/// Whether a pitfall can occur at one occurrence of an operation.
#[derive(Clone, Copy)]
struct Question {
    /// An index into [`Checks::list`].
    check: usize,
    node: NodeId,
    kind: Kind,
    absorbed: Option<Side>,
}

/// The questions of the open checks, and which checks are not ruled out.
struct Agenda {
    questions: Vec<Question>,
    may_occur: Vec<bool>,
}

impl Agenda {
    /// Leaves out what the ranges rule out, and what an unknown value puts beyond proof.
    fn of(graph: &Graph, checks: &mut Checks) -> Self {
        let is_foreign = |check: &fpscan_ir::finding::Check| {
            check.verdict != Verdict::Possible || !KINDS.contains(&(check.kind, check.absorbed))
        };
        let mut may_occur: Vec<_> = checks.list.iter().map(is_foreign).collect();
        let mut questions = Vec::new();
        for (id, node) in graph.nodes.iter().enumerate() {
            let Def::Float { site, hazards, .. } = node.def else {
                continue;
            };
            for (kind, absorbed) in KINDS {
                let Some(check) = checks.find(site, kind, absorbed) else {
                    continue;
                };
                if node.on_unknown {
                    (checks.list[check].on_unknown, may_occur[check]) = (true, true);
                } else if hazards.allow(kind) {
                    questions.push(Question {
                        check,
                        node: id,
                        kind,
                        absorbed,
                    });
                }
            }
        }
        Self {
            questions,
            may_occur,
        }
    }

    /// Asks `can_occur` each question whose check is still in doubt.
    fn ask(&mut self, mut can_occur: impl FnMut(Question) -> Option<bool>) {
        self.questions.retain(|question| {
            if self.may_occur[question.check] {
                return false;
            }
            let answer = can_occur(*question);
            self.may_occur[question.check] = answer == Some(true);
            answer.is_none()
        });
    }

    /// Gives a verdict to each check whose every question was answered with no.
    fn conclude(mut self, function: &Function, graph: &Graph, stage: Stage, checks: &mut Checks) {
        self.ask(|_| Some(true));
        let mut cuts = vec![None; checks.list.len()];
        after_cuts(&function.body, graph, None, &mut |site, cut| {
            for check in KINDS
                .iter()
                .filter_map(|(kind, side)| checks.find(site, *kind, *side))
            {
                cuts[check].get_or_insert(cut);
            }
        });
        for ((check, cut), may_occur) in checks.list.iter_mut().zip(cuts).zip(self.may_occur) {
            if !may_occur {
                check.verdict = cut.map_or(Verdict::Proved, |_| Verdict::Bounded);
                (check.decided_by, check.cut_loop) = (Some(stage), cut);
            }
        }
    }
}

/// Visits each operation that can run in or after a loop that was cut, with that loop. Gives the
/// loop, if any, after which the block can end.
fn after_cuts(
    block: &[Stmt],
    graph: &Graph,
    mut cut: Option<SiteId>,
    each: &mut impl FnMut(SiteId, SiteId),
) -> Option<SiteId> {
    for stmt in block {
        match stmt {
            Stmt::Assign(_, Expr::Float { site, .. }) => {
                cut.into_iter().for_each(|cut| each(*site, cut))
            }
            Stmt::If {
                then, otherwise, ..
            } => {
                cut =
                    after_cuts(then, graph, cut, each).or(after_cuts(otherwise, graph, cut, each));
            }
            Stmt::Block { body, .. } => cut = after_cuts(body, graph, cut, each),
            Stmt::Loop { site, body } => {
                cut = after_cuts(body, graph, graph.cuts.get(site).copied().or(cut), each);
            }
            _ => {}
        }
    }
    cut
}
