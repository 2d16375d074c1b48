//! Rewrites of sums.

use fpscan_ir::Op::*;

use super::difference::differences;
use super::{At, Factors, Polynomial, Rewrite, product, scaled, summands, take, total};
use crate::term::{Term, whole};

/// In a sum of up to so many terms, every pair is tried as a difference. In a longer one, up to the second
/// limit, only those pairs that cancel at an input.
const ALL_PAIRS: usize = 3;
const CANCELLING_PAIRS: usize = 7;

const NO_SUBTRACTION: &str = "avoid subtracting nearly equal values";

pub fn rewrites(sum: &Term, found: &mut Vec<Rewrite>) {
    let (parts, polynomial) = (summands(sum), Polynomial::of(sum));
    found.extend(
        [polynomial.term(), polynomial.nested()].map(|it| (it, "cancel the terms on paper")),
    );
    if let Some((op, [a, b])) = sum.parts() {
        let b = if op == Add { b.clone() } else { -b };
        if parts.len() > 2 {
            found.extend(
                differences(a, &-&b)
                    .into_iter()
                    .map(|it| (it, NO_SUBTRACTION)),
            );
        }
        found.extend(
            fused(a, &b)
                .into_iter()
                .map(|it| (it, "round once, with a fused multiply-add")),
        );
    }
    if parts.len() <= ALL_PAIRS {
        by_pairs(
            &parts,
            |a, b| a.negated().is_none() || (b.negated().is_some() && a < b),
            found,
        );
    }
    found.extend(over_one_denominator(&parts).map(|it| (it, "use a common denominator")));
    found.extend(
        factored(&parts)
            .into_iter()
            .map(|it| (it, "take the common factor out")),
    );
    hyperbolic(&parts, found);
}

pub fn rewrites_at(sum: &Term, at: At, found: &mut Vec<Rewrite>) {
    let mut parts = summands(sum);
    if (ALL_PAIRS + 1..=CANCELLING_PAIRS).contains(&parts.len()) {
        // Only terms of opposite signs and like sizes can cancel.
        by_pairs(
            &parts,
            |a, b| at.value(a) > 0.0 && (0.25..=4.0).contains(&(-at.value(b) / at.value(a))),
            found,
        );
    }
    found.extend(about_offsets(sum, at).map(|it| (it, "subtract the common offset first")));
    if parts.len() > 2 {
        parts.sort_by(|a, b| at.log_size(a).total_cmp(&at.log_size(b)));
        found.push((total(parts.iter().cloned()), "add the small terms first"));
        found.push((total(parts.into_iter().rev()), "add the large terms first"));
    }
}

/// The sum with two of its terms taken together, as a difference.
fn by_pairs(parts: &[Term], is_wanted: impl Fn(&Term, &Term) -> bool, found: &mut Vec<Rewrite>) {
    for (i, a) in parts.iter().enumerate() {
        for (j, b) in parts
            .iter()
            .enumerate()
            .filter(|(j, b)| i != *j && is_wanted(a, b))
        {
            let others = parts.iter().enumerate().filter(|it| it.0 != i && it.0 != j);
            let rest = total(others.map(|it| it.1.clone()));
            found.extend(
                differences(a, &-b)
                    .iter()
                    .map(|it| (it + &rest, NO_SUBTRACTION)),
            );
        }
    }
}

fn fused(a: &Term, b: &Term) -> Vec<Term> {
    let mut found = Vec::new();
    for (product, addend) in [(a, b), (b, a)] {
        if let Some((Mul, [x, y])) = product.parts() {
            found.push(x.fused(y, addend));
        }
    }
    // Kahan's determinant: the second operation gives what rounding `r s` has lost.
    if let (Some((Mul, [p, q])), Some(taken)) = (a.parts(), b.negated())
        && let Some((Mul, [r, s])) = taken.parts()
    {
        let opposite = taken.then(Neg);
        found.push(&p.fused(q, &opposite) - &r.fused(s, &opposite));
    }
    found
}

/// Exponentials that make a hyperbolic function, or `exp_m1`.
fn hyperbolic(parts: &[Term], found: &mut Vec<Rewrite>) {
    let two = &whole(2);
    for part in parts {
        let Factors {
            number,
            over,
            under,
        } = Factors::of(part);
        let ([exponential], []) = (&over[..], &under[..]) else {
            continue;
        };
        let Some(x) = exponential.inside(Exp) else {
            continue;
        };
        let with = |others: &[Term], new: Term| {
            let mut rest = parts.to_vec();
            let has = |it: &Term| {
                let wanted = Polynomial::of(&scaled(it, &number));
                let at = rest.iter().position(|it| Polynomial::of(it) == wanted);
                at.map(|at| rest.remove(at)).is_some()
            };
            let has_all = [exponential.clone()].iter().chain(others).all(has);
            has_all.then(|| &super::simplified(&scaled(&new, &number)) + &total(rest))
        };
        let mirrors = [
            (-x).then(Exp),
            x.then(Neg).then(Exp),
            &whole(1) / exponential,
        ];
        for mirror in mirrors {
            let ways = [
                with(
                    &[mirror.clone(), whole(-2)],
                    (two * &x.half().then(Sinh)).with(Pow, two),
                ),
                with(&[-&mirror], two * &x.then(Sinh)),
                with(&[mirror], two * &x.then(Cosh)),
            ];
            found.extend(
                ways.into_iter()
                    .flatten()
                    .map(|it| (it, "use the hyperbolic function")),
            );
        }
        found.extend(
            with(&[whole(-1)], x.then(ExpM1))
                .map(|it| (it, "use `exp_m1`, which does not form the 1")),
        );
    }
}

/// The sum with a factor taken out of the terms that have it.
fn factored(parts: &[Term]) -> Vec<Term> {
    let all = Vec::from_iter(parts.iter().map(Factors::of));
    let mut found = Vec::new();
    for (is_over, factor) in all.iter().flat_map(|it| {
        it.over
            .iter()
            .map(|it| (true, it))
            .chain(it.under.iter().map(|it| (false, it)))
    }) {
        let (mut with, mut without) = (Vec::new(), Vec::new());
        for (mut factors, part) in all.iter().cloned().zip(parts) {
            match take(
                if is_over {
                    &mut factors.over
                } else {
                    &mut factors.under
                },
                factor,
            ) {
                true => with.push(factors.term()),
                false => without.push(part.clone()),
            }
        }
        if with.len() > 1 {
            found
                .push(&total(with).with(if is_over { Mul } else { Div }, factor) + &total(without));
        }
    }
    found.sort();
    found.dedup();
    found
}

pub fn over_one_denominator(parts: &[Term]) -> Option<Term> {
    let fractions = Vec::from_iter(parts.iter().map(Factors::of));
    let mut common = Vec::new();
    for Factors { under, .. } in &fractions {
        let mut spare = common.clone();
        common.extend(under.iter().filter(|it| !take(&mut spare, it)).cloned());
    }
    if !(1..=4).contains(&common.len()) {
        return None;
    }
    let numerator = total(fractions.iter().map(|it| {
        let (mut missing, mut under) = (common.clone(), it.under.clone());
        missing.retain(|it| !take(&mut under, it));
        scaled(&(&product(&it.over) * &product(&missing)), &it.number)
    }));
    Some(&Polynomial::of(&numerator).term() / &product(&common))
}

/// The sum in terms of differences that are exact: between leaves that are close together, or
/// between a leaf and a whole number close to it.
fn about_offsets(sum: &Term, at: At) -> impl Iterator<Item = Term> {
    let is_near = |a: f64, b: f64| (a - b).abs() < b.abs() / 8.0;
    let (mut pivots, mut to_leaves, mut to_numbers) = (Vec::<&Term>::new(), Vec::new(), Vec::new());
    for leaf in sum.leaves() {
        let x = at.value(leaf);
        match pivots.iter().find(|pivot| is_near(x, at.value(pivot))) {
            Some(pivot) => to_leaves.push((leaf.clone(), (*pivot).clone())),
            None => pivots.push(leaf),
        }
        if x.abs() < 10.0 && is_near(x, x.round()) {
            to_numbers.push((leaf.clone(), whole(x.round() as i32)));
        }
    }
    let shifts = [to_leaves, to_numbers]
        .into_iter()
        .filter(|shift| !shift.is_empty());
    shifts.map(|shift| Polynomial::shifted(sum, &shift).term())
}
