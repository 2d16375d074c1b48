//! A variance from the squares of the deviations, in place of the mean square less the squared mean.

use fpscan_ir::outline::{Binds, NodeId};
use fpscan_ir::{Format, Op};

use super::{arbitrary_leaves, is_close, iteration_of, operations, proposal};
use crate::plan::Proposal;
use crate::term::{Term, whole};
use crate::text::{Change, Leaf, Sheet};

/// The most leaves of a formula whose roles are guessed.
const MOST_LEAVES: usize = 5;

/// The leaves that a formula takes as a sum of squares, a sum and a count: it stays the same when the first
/// is taken about the mean, and the second is zero.
fn roles<'t>(sheet: &Sheet, formula: &'t Term) -> Option<[&'t Term; 3]> {
    let (leaves, values) = (
        Some(formula.leaves()).filter(|it| it.len() <= MOST_LEAVES)?,
        arbitrary_leaves(sheet),
    );
    let fits = |roles: &[&Term; 3]| {
        let [Some(squares), Some(sum), Some(count)] = roles.map(Term::as_leaf) else {
            return false;
        };
        let mut moved = values.clone();
        (moved[squares], moved[sum]) = (values[squares] - values[sum].powi(2) / values[count], 0.0);
        squares != sum
            && sum != count
            && count != squares
            && is_close(
                formula.float(&values, Format::BINARY64),
                formula.float(&moved, Format::BINARY64),
            )
    };
    let all = || leaves.iter().copied();
    all()
        .flat_map(|a| all().flat_map(move |b| all().map(move |c| [a, b, c])))
        .find(fits)
}

/// A term in which `gone` is zero, without the parts that this removes.
fn without(term: &Term, gone: &Term) -> Term {
    let args = Vec::from_iter(term.args().iter().map(|it| without(it, gone)));
    match (term.parts().map(|it| it.0), &args[..]) {
        _ if term == gone => whole(0),
        _ if !term.contains(gone) => term.clone(),
        (Some(Op::Add), [a, b]) => a + b,
        (Some(Op::Sub), [a, b]) => a - b,
        (Some(Op::Mul), [a, b]) => a * b,
        (Some(Op::Div), [a, b]) => a / b,
        (Some(Op::Pow), [a, _]) if a.is(0) => whole(0),
        _ => Term::new(term.kind().clone(), args),
    }
}

/// `node` is the subtraction.
pub fn in_two_passes(sheet: &Sheet, node: NodeId) -> Option<Proposal> {
    let (formula, float) = (&sheet.terms[node], sheet.float(node));
    let [squares, sum, count] = roles(sheet, formula)?;
    let at = sheet.formula(node).statement.as_ref()?.start;
    let (square, item, iteration) =
        operations(sheet)
            .take_while(|it| *it < node)
            .find_map(|it| {
                Some((
                    it,
                    sheet.terms[it].root().filter(|it| !it.is_constant())?,
                    iteration_of(sheet, it)?,
                ))
            })?;
    (iteration.valid.start <= at && at <= iteration.valid.end).then_some(())?;

    let (mut lines, values) = (Vec::new(), arbitrary_leaves(sheet));
    let quotient = sum / count;
    let is_mean = |it: &&Term| {
        it.contains(sum)
            && is_close(
                quotient.float(&values, Format::BINARY64),
                it.float(&values, Format::BINARY64),
            )
    };
    let mean = sheet.print(
        formula
            .operations()
            .into_iter()
            .find(is_mean)
            .unwrap_or(&quotient),
        node,
        at,
        0..0,
    )?;
    let mean = match mean.text.strip_suffix(".clone()").unwrap_or(&mean.text) {
        name if mean.binds == Binds::Atom && !name.contains('(') => name.to_owned(),
        _ => {
            let name = sheet.unused_name("mean");
            lines.push(format!("let {name} = {};", mean.text));
            name
        }
    };
    let deviation = item.with(
        Op::Sub,
        &sheet.add_leaf(Leaf::new(mean, sheet.outline.span.range())),
    );
    let each = sheet.print(
        &deviation.with(Op::Pow, &whole(2)),
        node,
        sheet.written(square)?.range.start,
        iteration.body.clone(),
    )?;
    let (name, items, pattern) = (
        sheet.unused_name("squared_deviations"),
        &iteration.items,
        &iteration.pattern,
    );
    lines.push(match &float.name {
        Some(ty) if float.is_primitive => format!(
            "let {name}: {ty} = {items}.map(|{pattern}| {}).sum();",
            each.text
        ),
        _ => {
            let (zero, total) = (
                sheet.print(&whole(0), node, at, 0..0)?.text,
                sheet.unused_name("total"),
            );
            format!(
                "let {name} = {items}.fold({zero}, |{total}, {pattern}| {total} + {});",
                each.at(Binds::Product)
            )
        }
    });
    let term = without(formula, sum).replace(
        squares,
        &sheet.add_leaf(Leaf::new(name, at..sheet.outline.span.range().end)),
    );
    let change = Change {
        node,
        term,
        dropped: vec![squares.clone(), sum.clone()],
    };
    Some(proposal(
        "sum the squared deviations from the mean, in a second pass",
        vec![change],
        vec![sheet.before(at, &lines.join("\n"))],
    ))
}
