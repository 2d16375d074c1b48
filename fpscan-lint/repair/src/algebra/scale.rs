//! Rewrites that keep intermediate values from overflowing and underflowing. They go by the sizes at
//! one input.

use fpscan_ir::Op::*;

use super::{At, Factors, product, scaled, summands, take, total};
use crate::term::{Term, Test, ratio, whole};

/// A product of more factors than this is left in its order.
const MOST_FACTORS: usize = 8;
/// Under so many bits of difference in size, either of two terms may be the larger on inputs nearby.
const CLOSE_BITS: f64 = 8.0;

pub fn rewrites(term: &Term, at: At) -> Vec<Term> {
    match term.parts() {
        Some((Mul | Div, _)) => {
            let factors = Factors::of(term).cancelled();
            [regrouped(&factors, at), divided_through(&factors, at)].concat()
        }
        Some((Add | Sub, _)) => {
            let out = |scale: &Term| scale * &divided(term, std::slice::from_ref(scale), &[], at);
            scales(term, at).iter().map(out).collect()
        }
        Some((Sqrt, [sum])) => root_of_sum(sum, at),
        Some((Ln, [sum])) if summands(sum).len() > 1 => {
            let out = |scale: &Term| {
                &super::function::logarithm(&scale.then(Abs))
                    + &divided(sum, &[scale.then(Abs)], &[], at).then(Ln)
            };
            scales(sum, at).iter().map(out).collect()
        }
        _ => Vec::new(),
    }
}

/// The terms of a sum that are largest, or nearly so.
fn largest(sum: &Term, at: At) -> Vec<Term> {
    let mut parts = summands(sum);
    let most = parts
        .iter()
        .map(|it| at.log_size(it))
        .fold(f64::MIN, f64::max);
    parts.retain(|it| at.log_size(it) >= most - CLOSE_BITS);
    parts
}

/// The factors of those terms.
fn scales(sum: &Term, at: At) -> Vec<Term> {
    let mut all = Vec::from_iter(largest(sum, at).iter().flat_map(|it| Factors::of(it).over));
    all.retain(|it| !it.is_constant());
    all.sort();
    all.dedup();
    all
}

/// `term` over the product of `scales`. Each cancels, or else divides the factor that is nearest to it in
/// size, and one of the `preferred` if there is one.
fn divided(term: &Term, scales: &[Term], preferred: &[&Term], at: At) -> Term {
    if let Some((Add | Sub, _)) = term.parts()
        && !scales.contains(term)
    {
        return total(
            summands(term)
                .iter()
                .map(|it| divided(it, scales, preferred, at)),
        );
    }
    let (mut factors, mut done) = (Factors::of(term), Vec::new());
    let mut scales = scales.to_vec();
    scales.retain(|it| !take(&mut factors.over, it));
    for scale in &scales {
        let distance = |it: &Term| {
            (
                !preferred.contains(&it),
                (at.log_size(it) - at.log_size(scale)).abs() as u64,
            )
        };
        let nearest = (0..factors.over.len()).min_by_key(|it| distance(&factors.over[*it]));
        let factor = nearest.map_or(whole(1), |it| factors.over.remove(it));
        match (factor.parts(), scale.inside(Exp)) {
            (Some((Exp, [u])), Some(v)) => done.push((u - v).then(Exp)),
            (Some((Add | Sub, _)), _) => {
                done.push(divided(&factor, std::slice::from_ref(scale), preferred, at))
            }
            (_, Some(v)) => done.push(&factor * &(-v).then(Exp)),
            _ if factor.is(1)
                && let Some(last) = done.pop() =>
            {
                done.push(&last / scale)
            }
            _ if factor.is(1) => {
                done.push(&Term::from(std::mem::replace(&mut factors.number, ratio(1, 1))) / scale)
            }
            _ => done.push(&factor / scale),
        }
    }
    factors.over.extend(done);
    factors.term()
}

/// A quotient with both sides divided by the largest part of a sum under the line, as Smith's complex
/// division is.
fn divided_through(factors: &Factors, at: At) -> Vec<Term> {
    let mut found = Vec::new();
    for (index, sum) in factors
        .under
        .iter()
        .enumerate()
        .filter(|it| summands(it.1).len() > 1)
    {
        let (mut rest, own) = (factors.clone(), sum.leaves());
        rest.under.remove(index);
        for scale in scales(sum, at) {
            let is_squared = summands(sum)
                .iter()
                .any(|it| it.root().as_ref() == Some(&scale));
            for scales in [vec![scale.clone()], vec![scale.clone(); 2]]
                .iter()
                .take(1 + usize::from(is_squared))
            {
                for preferred in [&own[..], &[]] {
                    found.push(
                        &divided(&rest.term(), scales, preferred, at)
                            / &divided(sum, scales, preferred, at),
                    );
                }
            }
        }
    }
    found
}

/// Other orders of a product's operations.
fn regrouped(factors: &Factors, at: At) -> Vec<Term> {
    let Factors {
        number,
        over,
        under,
    } = factors;
    if !(2..=MOST_FACTORS).contains(&(over.len() + under.len())) {
        return Vec::new();
    }
    let mut all = Vec::from_iter(over.iter().map(|it| (it, Mul, at.log_size(it))));
    all.extend(under.iter().map(|it| (it, Div, -at.log_size(it))));
    let apply = |so_far: &Term, op, factor: &Term| {
        if op == Mul {
            so_far * factor
        } else {
            so_far / factor
        }
    };
    let start: Term = number.clone().into();
    let mut found = vec![
        under
            .iter()
            .fold(scaled(&product(over), number), |so_far, it| &so_far / it),
    ];
    // From each first factor, go on with the one that keeps the product nearest to 1.
    for first in 0..over.len().max(1) {
        let mut rest = all.clone();
        let (factor, op, mut size) = rest.remove(first);
        let mut so_far = apply(&whole(1), op, factor);
        while let Some(next) = (0..rest.len()).min_by_key(|it| (size + rest[*it].2).abs() as u64) {
            let (factor, op, own) = rest.remove(next);
            (so_far, size) = (apply(&so_far, op, factor), size + own);
        }
        found.push(scaled(&so_far, number));
    }
    // Each divisor goes with one factor, starting from each pair.
    for first in 0..over.len().min(4) * usize::from(!under.is_empty()) {
        let (mut rest, mut quotients) = (over.clone(), Vec::new());
        for (index, divisor) in under.iter().enumerate() {
            let distance =
                |it: &usize| (at.log_size(&rest[*it]) - at.log_size(divisor)).abs() as u64;
            match if index == 0 {
                Some(first)
            } else {
                (0..rest.len()).min_by_key(distance)
            } {
                Some(nearest) => quotients.push(&rest.remove(nearest) / divisor),
                None => quotients = vec![&product(&quotients) / divisor],
            }
        }
        found.push(&start * &product(&[quotients, rest].concat()));
    }
    found
}

fn root_of_sum(sum: &Term, at: At) -> Vec<Term> {
    let mut found = Vec::new();
    let parts = summands(sum);
    for scale in largest(sum, at)
        .iter()
        .filter_map(Term::root)
        .filter(|_| parts.len() > 1)
    {
        let twice = [scale.clone(), scale.clone()];
        found.push(&scale.then(Abs) * &divided(sum, &twice, &[], at).then(Sqrt));
    }
    if let [a, b] = &parts[..] {
        found.extend(
            [(a, b), (b, a)]
                .into_iter()
                .filter_map(|(square, other)| discriminant(&square.root()?, other)),
        );
    }
    found
}

/// `sqrt(b² + k p q)`, with `r = sqrt |k p q|` made of roots, so that no square or product is formed.
fn discriminant(b: &Term, other: &Term) -> Option<Term> {
    let Factors {
        number,
        over,
        under,
    } = Factors::of(other);
    let sign = match (&over[..], &under[..]) {
        ([p], []) => p.clone(),
        ([p, q], []) if p != q => &whole(1).with(CopySign, p) * q,
        _ => return None,
    };
    let roots = Vec::from_iter(over.iter().map(|it| it.then(Abs).then(Sqrt)));
    let r = &Term::from(number.clone()).then(Abs).then(Sqrt) * &product(&roots);
    let (size, zero) = (b.then(Abs), whole(0));
    let of_difference = &(&size - &r).then(Sqrt) * &(&size + &r).then(Sqrt);
    let is_negative = if number < ratio(0, 1) {
        [zero, sign]
    } else {
        [sign, zero]
    };
    Some(Term::choice(
        Test::Less,
        &is_negative,
        &of_difference,
        &b.with(Hypot, &r),
    ))
}
