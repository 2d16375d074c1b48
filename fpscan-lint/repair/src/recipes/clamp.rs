//! A clamp before a function whose operand only rounding takes out of its domain.

use fpscan_ir::Kind;
use fpscan_ir::finding::Run;
use fpscan_ir::outline::NodeId;
use fpscan_numbers::pow2;

use crate::algebra;
use crate::check::{self, Inputs, Spread};
use crate::gauge::Gauge;
use crate::plan::{Plan, Proposal};
use crate::text::Sheet;

/// How many inputs must all keep an operand in its domain, but for this much.
const DRAWS: usize = 64;
const SLACK: f64 = 1e-3;
/// Where real numbers leave the domain too, it must be by no more ulps of 1 than the inputs' rounding explains.
const ROUNDED_INPUTS: i32 = 5;

/// Whether a clamp at an operation would hide no input that is truly outside its domain.
pub fn may_clamp(plan: &Plan, sheet: &Sheet, node: NodeId) -> bool {
    let (analysis, term, format) = (plan.analysis, &sheet.terms[node], sheet.float(node).format);
    let Some(domain) = algebra::clamp(term)
        .and(term.parts())
        .and_then(|it| it.0.curve())
        .map(|it| it.domain)
    else {
        return false;
    };
    let invalid = || {
        analysis
            .harms
            .iter()
            .filter(|it| analysis.checks[it.shows].kind == Kind::Invalid)
    };
    let inherent = Vec::from_iter(
        invalid()
            .filter(|it| it.damage.is_inherent())
            .filter_map(|it| check::witness(analysis, it)),
    );
    let is_doubtful = !inherent.is_empty() || invalid().any(|it| it.has_pole);
    // An edge at zero has no size by which to tell rounding from a fault.
    let slack = if is_doubtful {
        domain.lo.abs() * pow2(ROUNDED_INPUTS - format.precision)
    } else {
        SLACK
    };
    let is_inside = |leaves: Vec<f64>| {
        let operand = term.args()[0].float(&leaves, format);
        !(operand < domain.lo - slack || operand > domain.hi + slack)
    };
    let stays_inside = check::with_program(&sheet.outline.probe, None, plan.options, |probe| {
        let (gauge, mut inputs) = (
            Gauge::new(sheet, node, &[]),
            Inputs::new(probe, Vec::new(), 2),
        );
        let spread = |at: usize| {
            if is_doubtful && at.is_multiple_of(2) {
                Spread::Likely
            } else {
                Spread::Ordinary
            }
        };
        let drawn = (0..DRAWS)
            .filter_map(|it| inputs.draw(spread(it)))
            .map(|point| Run {
                point,
                turns: check::TURNS,
                way: 0,
                sequel: None,
            });
        let runs = drawn.chain(
            inherent
                .into_iter()
                .filter(|it| it.sequel.is_none())
                .cloned(),
        );
        runs.flat_map(|it| gauge.visits(probe, &it)).all(is_inside)
    });
    slack > 0.0 && stays_inside == Some(true)
}

pub fn clamps(sheet: &Sheet, node: NodeId, is_allowed: bool) -> Vec<Proposal> {
    let clamped = algebra::clamp(&sheet.terms[node])
        .filter(|it| is_allowed && sheet.lacking(&it.0, node).is_none());
    let proposal = |(term, summary)| {
        let everywhere = [node].into_iter().chain(sheet.twins(node));
        // The operand gets another value, so no `let` takes the clamp.
        let changes = everywhere.flat_map(|it| sheet.changes(it, &term, &|_, _| false));
        Proposal {
            is_clamp: true,
            ..super::proposal(summary, changes.collect(), Vec::new())
        }
    };
    clamped.map(proposal).into_iter().collect()
}
