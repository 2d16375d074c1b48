//! Repairs that are more than another formula: they change a loop, or how a variable is kept.
//!
//! Each is a guess from the shape of the code. `plan` then checks that it means the same and cures.

mod accumulator;
mod clamp;
mod exponent;
mod logarithm;
mod phase;
mod variance;

use std::ops::Range;

use fpscan_ir::outline::{Iteration, NodeId};

pub use accumulator::accumulators;
pub use clamp::{clamps, may_clamp};

use crate::plan::Proposal;
use crate::text::{Change, Edit, Sheet};

/// The better algorithms that fit a function in which the operations at some places are blamed.
pub fn algorithms(sheet: &Sheet, blamed: &[Range<usize>]) -> Vec<Proposal> {
    let mut found = exponent::without_largest(sheet);
    found.extend(logarithm::for_products(sheet));
    for range in blamed {
        found.extend(
            sheet
                .operation_at(range)
                .and_then(|it| variance::in_two_passes(sheet, it)),
        );
        found.extend(phase::wrapped(sheet, range));
    }
    found
}

fn proposal(summary: &str, changes: Vec<Change>, edits: Vec<Edit>) -> Proposal {
    Proposal {
        changes,
        edits,
        summary: summary.into(),
        ..Proposal::default()
    }
}

/// The operations that are written in a function.
fn operations<'s>(sheet: &'s Sheet) -> impl Iterator<Item = NodeId> + 's {
    (0..sheet.terms.len()).filter(|it| {
        sheet.written(*it).is_some() && !sheet.outline.nodes[*it].operands().is_empty()
    })
}

/// The innermost iteration that computes a node for each item.
fn iteration_of<'s>(sheet: &'s Sheet, node: NodeId) -> Option<&'s Iteration> {
    let start = sheet.written(node)?.range.start;
    sheet
        .outline
        .iterations
        .iter()
        .filter(|it| it.body.contains(&start))
        .min_by_key(|it| it.body.len())
}

/// Values of no meaning for the leaves of a function, on which to try whether two terms are the same.
fn arbitrary_leaves(sheet: &Sheet) -> Vec<f64> {
    (2..)
        .take(sheet.leaf_count())
        .map(|it| f64::from(it).sqrt() + 0.37)
        .collect()
}

fn is_close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-9 * a.abs()
}
