//! A phase that grows for ever, kept within one turn.

use std::ops::Range;

use fpscan_ir::outline::{Binds, Update};
use fpscan_ir::{Format, Op};

use super::{arbitrary_leaves, is_close, proposal};
use crate::plan::Proposal;
use crate::term::{Term, ratio, whole};
use crate::text::{Code, Edit, Sheet, words};

/// `range` is the addition that advances it. All else that reads it must repeat with one period.
pub fn wrapped(sheet: &Sheet, range: &Range<usize>) -> Option<Proposal> {
    let is_here = |it: &&Update| {
        it.op == Op::Add && it.range.start <= range.start && it.range.end == range.end
    };
    let update = sheet
        .outline
        .updates
        .iter()
        .find(is_here)
        .filter(|it| it.local.is_some() || it.is_private_field)?;
    let target = &sheet.text[update.target.clone()];
    let name = words(target).last()?.1;
    let reads = (0..sheet.terms.len()).filter(|it| {
        sheet.outline.nodes[*it].as_read().is_some_and(|it| {
            sheet.text[it.text.range.clone()] == *target
                && !update.range.contains(&it.text.range.start)
        })
    });
    let reads = Vec::from_iter(reads);
    // No other code may see it: in the file for a field, and in the function for a variable.
    let others = match update.local {
        Some(local) => sheet.outline.locals[local]
            .uses
            .iter()
            .filter(|it| !update.range.contains(&it.range.start))
            .count(),
        None => words(sheet.text)
            .filter(|it| {
                it.1 == name
                    && sheet.text[..it.0].ends_with('.')
                    && !update.range.contains(&it.0)
                    && !is_in_attribute(sheet.text, it.0)
            })
            .count(),
    };
    (!reads.is_empty() && others == reads.len()).then_some(())?;

    let values = arbitrary_leaves(sheet);
    let repeats = |period: &Term| {
        reads.iter().all(|read| {
            let roots = Vec::from_iter(
                sheet
                    .outline
                    .formulas
                    .iter()
                    .map(|it| it.root)
                    .filter(|it| sheet.uses(*it, *read)),
            );
            let mut outermost = roots.iter().filter(|it| {
                !roots
                    .iter()
                    .any(|other| other != *it && sheet.uses(*other, **it))
            });
            let mut moved = values.clone();
            sheet.terms[*read]
                .as_leaf()
                .into_iter()
                .for_each(|it| moved[it] += period.float(&[], Format::BINARY64));
            outermost.all(|it| {
                is_close(
                    sheet.terms[*it].float(&values, Format::BINARY64),
                    sheet.terms[*it].float(&moved, Format::BINARY64),
                )
            })
        })
    };
    let period = [Term::pi(ratio(2, 1)), whole(1), whole(360)]
        .into_iter()
        .find(repeats)?;
    let (step, period) = (
        sheet.written(update.step)?,
        sheet.print(&period, update.step, update.range.start, 0..0)?,
    );
    let step = Code::new(&sheet.text[step.range.clone()], step.binds);
    let step = if step.text.contains(['+', '-']) {
        step.at(Binds::Product)
    } else {
        step.text
    };
    let edit = Edit::new(
        update.range.clone(),
        format!(
            "{target} = ({target} + {step}) % {}",
            period.at(Binds::Prefix)
        ),
    );
    Some(Proposal {
        wrapped: Some(name.into()),
        ..proposal("keep the phase within one turn", Vec::new(), vec![edit])
    })
}

fn is_in_attribute(text: &str, at: usize) -> bool {
    text[..at]
        .rfind("fpscan(")
        .is_some_and(|start| !text[start..at].contains(")]"))
}
