//! Log-sum-exp and softmax, with the largest exponent taken out.

use fpscan_ir::Op;
use fpscan_ir::outline::{Binds, NodeId};

use super::{iteration_of, operations, proposal};
use crate::plan::Proposal;
use crate::text::{Change, Edit, Leaf, Sheet};

/// Each exponential becomes `e^(u - max)`. That factor cancels in a quotient, and a logarithm gets it back.
pub fn without_largest(sheet: &Sheet) -> Vec<Proposal> {
    let Some(first) = operations(sheet).find(|it| {
        sheet.terms[*it].inside(Op::Exp).is_some() && iteration_of(sheet, *it).is_some()
    }) else {
        return Vec::new();
    };
    // The second way also serves where every exponent is minus infinity, or one is infinite.
    let ways = match sheet.float(first).is_primitive {
        true => [("NEG_INFINITY", ""), ("MIN", ".min(#::MAX)")],
        false => [
            ("neg_infinity()", ""),
            ("min_value()", ".min(#::max_value())"),
        ],
    };
    ways.into_iter()
        .filter_map(|(least, limit)| shifted(sheet, first, least, limit))
        .collect()
}

fn shifted(sheet: &Sheet, first: NodeId, least: &str, limit: &str) -> Option<Proposal> {
    let (iteration, ty) = (
        iteration_of(sheet, first)?,
        sheet.float(first).name.as_ref()?,
    );
    let (statement, name) = (&iteration.statement, sheet.unused_name("max"));
    let exponent = sheet
        .print(
            sheet.terms[first].inside(Op::Exp)?,
            first,
            sheet.written(first)?.range.start,
            iteration.body.clone(),
        )?
        .text;
    let exponents = match (
        iteration.pattern.strip_prefix('&'),
        exponent.strip_prefix('*'),
    ) {
        _ if iteration.pattern == exponent => String::new(),
        (Some(item), _) if item == exponent => ".copied()".into(),
        (_, Some(item)) if item == iteration.pattern => ".copied()".into(),
        _ => format!(".map(|{}| {exponent})", iteration.pattern),
    };
    let line = format!(
        "let {name} = {}{exponents}.fold({ty}::{least}, {ty}::max){};",
        iteration.items,
        limit.replace('#', ty)
    );
    let (mut edits, mut changes) = (vec![sheet.before(statement.start, &line)], Vec::new());
    let largest = sheet.add_leaf(Leaf::new(
        name.clone(),
        statement.start..statement.scope_end,
    ));
    for node in operations(sheet) {
        let range = &sheet.written(node)?.outer;
        match sheet.terms[node].parts()? {
            _ if range.start < statement.start => {}
            (Op::Exp, [u]) => {
                changes.push(Change::new(node, u.with(Op::Sub, &largest).then(Op::Exp)))
            }
            (Op::Ln, _) if node > first => {
                let (open, close) = if sheet.place(range) > Binds::Sum {
                    ("(", ")")
                } else {
                    ("", "")
                };
                edits.extend([
                    Edit::insert(range.start, format!("{open}{name} + ")),
                    Edit::insert(range.end, close),
                ]);
            }
            _ => {}
        }
    }
    edits.retain(|it| !it.text.is_empty());
    Some(proposal(
        "take the largest exponent out of the sum",
        changes,
        edits,
    ))
}
