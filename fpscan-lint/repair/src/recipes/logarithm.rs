//! A long product, kept as a sum of logarithms where only its logarithm or a power of it is wanted.

use fpscan_ir::Op;
use fpscan_ir::outline::{LocalId, Total};

use super::{operations, proposal};
use crate::plan::Proposal;
use crate::term::{Term, whole};
use crate::text::{Change, Edit, Leaf, Sheet};

pub fn for_products(sheet: &Sheet) -> Vec<Proposal> {
    let is_use = |it: &Term| matches!(it.parts(), Some((Op::Ln | Op::Pow, _)));
    let mut products = Vec::from_iter(
        operations(sheet)
            .map(|it| &sheet.terms[it])
            .filter(|it| is_use(it))
            .map(|it| &it.args()[0]),
    );
    products.dedup();
    products
        .into_iter()
        .filter_map(|it| as_sum(sheet, it))
        .collect()
}

/// What follows the items of a product, for it to be the sum of their logarithms.
fn sum_of_logarithms(sheet: &Sheet, total: &Total) -> Option<String> {
    Some(format!(
        ".map(|x| x.ln()).sum::<{}>()",
        sheet.outline.floats[total.float].name.as_ref()?
    ))
}

fn as_sum(sheet: &Sheet, product: &Term) -> Option<Proposal> {
    let (read, everywhere) = (sheet.read(product)?, sheet.outline.span.range());
    let total_at = |range| {
        sheet
            .outline
            .totals
            .iter()
            .find(|it| it.op == Op::Mul && it.range == range)
    };
    let is_named = |it: &LocalId| {
        sheet.outline.locals[*it]
            .uses
            .iter()
            .any(|it| it.range == read.text.range)
    };
    let mut edits = Vec::new();
    let text = match (0..sheet.outline.locals.len()).find(is_named) {
        None => {
            let total = total_at(read.text.range.clone())?;
            format!(
                "{}{}",
                &sheet.text[total.range.start..total.items_end],
                sum_of_logarithms(sheet, total)?
            )
        }
        Some(id) => {
            let (local, start) = (&sheet.outline.locals[id], sheet.root_of(id)?);
            let (name, value) = (
                sheet.unused_name(&format!("ln_{}", local.name)),
                sheet.written(start)?.range.clone(),
            );
            edits.push(Edit::new(local.at.clone(), &name));
            edits.push(match total_at(value.clone()) {
                Some(total) => {
                    Edit::new(total.items_end..value.end, sum_of_logarithms(sheet, total)?)
                }
                None => Edit::new(
                    value.clone(),
                    sheet
                        .print(&sheet.terms[start].then(Op::Ln), start, value.start, 0..0)?
                        .text,
                ),
            });
            for update in sheet
                .outline
                .updates
                .iter()
                .filter(|it| it.local == Some(id) && it.op == Op::Mul)
            {
                let step = sheet.print(
                    &crate::algebra::logarithm(&sheet.terms[update.step]),
                    update.step,
                    update.range.start,
                    0..0,
                )?;
                edits.push(Edit::new(
                    update.range.clone(),
                    format!("{name} += {}", step.text),
                ));
            }
            (edits.len() > 2 || total_at(value).is_some()).then_some(name)?
        }
    };
    let logarithm = sheet.add_leaf(Leaf::new(text, everywhere));
    let change = |node: usize| {
        let term = match sheet.terms[node].parts()? {
            (Op::Ln, [p]) if p == product => logarithm.clone(),
            (Op::Pow, [p, n]) if p == product => match n.parts() {
                Some((Op::Div, [one, count])) if *one == whole(1) => {
                    (&logarithm / count).then(Op::Exp)
                }
                _ => (n * &logarithm).then(Op::Exp),
            },
            _ => return None,
        };
        Some(Change {
            node,
            term,
            dropped: vec![product.clone()],
        })
    };
    Some(proposal(
        "keep the product as a sum of logarithms",
        operations(sheet).filter_map(change).collect(),
        edits,
    ))
}
