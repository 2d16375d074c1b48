//! Rewrites of products and quotients.

use fpscan_ir::Op::*;

use super::function::logarithm;
use super::sum::over_one_denominator;
use super::{Factors, IN_RANGE, Polynomial, Rewrite, simplified, summands, total};
use crate::term::{Term, whole};

pub fn rewrites(term: &Term, found: &mut Vec<Rewrite>) {
    let factors = Factors::of(term);
    let ways = [simplified(term), with_sums_factored(&factors)];
    found.extend(ways.map(|it| (it, "cancel the common factors")));
    found.extend(closed_form(term).map(|it| (it, "use the closed form of the quotient")));
    found.extend(distributed(&factors).map(|it| (it, IN_RANGE)));
    found.extend(joined(&factors).into_iter().map(|it| (it, IN_RANGE)));
    found.extend(
        by_logarithms(&factors)
            .into_iter()
            .map(|it| (it, "add logarithms where the product is out of range")),
    );
}

/// The product with each sum in it written as factors, of which some may then cancel.
fn with_sums_factored(factors: &Factors) -> Term {
    let factored = |sum: &Term| match sum.parts() {
        Some((Sub, [a, b])) if let Some((x, y)) = a.root().zip(b.root()) => &(&x - &y) * &(&x + &y),
        Some((Add | Sub, _)) => over_one_denominator(&summands(sum)).unwrap_or_else(|| {
            Some(Polynomial::of(sum).term())
                .filter(|it| it.size() <= sum.size())
                .unwrap_or(sum.clone())
        }),
        _ => sum.clone(),
    };
    let each = |all: &[Term]| all.iter().map(factored).collect();
    simplified(
        &Factors {
            number: factors.number.clone(),
            over: each(&factors.over),
            under: each(&factors.under),
        }
        .term(),
    )
}

/// The product multiplied into its one sum.
fn distributed(factors: &Factors) -> Option<Term> {
    let mut rest = factors.clone();
    let sum = rest.over.remove(
        rest.over
            .iter()
            .position(|it| matches!(it.parts(), Some((Add | Sub, _))))?,
    );
    let parts = Some(summands(&sum)).filter(|it| it.len() <= 3)?;
    Some(total(
        parts.iter().map(|it| simplified(&(it * &rest.term()))),
    ))
}

fn closed_form(term: &Term) -> Option<Term> {
    let ((Div, [a, b]), one) = (term.parts()?, &whole(1)) else {
        return None;
    };
    Some(match (a.parts()?, b.parts()?) {
        ((Exp, [x]), (ExpM1, [y])) if x == y => &-one / &(-x).then(ExpM1),
        ((ExpM1, [x]), (ExpM1, [y])) if x.half() == *y => &y.then(Exp) + one,
        (_, (Sin, [x])) if *a == one - &x.then(Cos) => x.half().then(Tan),
        ((Sin, [x]), _) if *b == one + &x.then(Cos) => x.half().then(Tan),
        ((Sin, [x]), (Cos, [y])) if x == y => x.then(Tan),
        ((Sinh, [x]), (Cosh, [y])) if x == y => x.then(Tanh),
        ((Cosh, [x]), (Sinh, [y])) if x == y => one / &x.then(Tanh),
        ((Sub, [p, q]), (Add, [r, s])) if (p, q) == (r, s) || (p, q) == (s, r) => {
            half_difference(p, q)?.then(Tanh)
        }
        ((Add, [r, s]), (Sub, [p, q])) if (p, q) == (r, s) || (p, q) == (s, r) => {
            one / &half_difference(p, q)?.then(Tanh)
        }
        _ => return None,
    })
}

/// For `e^u` and `e^v`, half of `u - v`.
fn half_difference(p: &Term, q: &Term) -> Option<Term> {
    let exponent = |it: &Term| it.inside(Exp).cloned().or(it.is(1).then(|| whole(0)));
    Some(Polynomial::of(&(&exponent(p)? - &exponent(q)?).half()).term())
}

/// The product with two like factors made one: `e^u / e^v`, `p^n / q^n`, `sqrt p / sqrt q`.
fn joined(factors: &Factors) -> Vec<Term> {
    let all = Vec::from_iter(
        factors
            .over
            .iter()
            .map(|it| (it, Mul))
            .chain(factors.under.iter().map(|it| (it, Div))),
    );
    let mut found = Vec::new();
    for (i, (a, _)) in all.iter().enumerate().take(factors.over.len()) {
        for (j, (b, by)) in all.iter().enumerate().skip(i + 1) {
            let sum =
                |u: &Term, v: &Term| Polynomial::of(&if *by == Mul { u + v } else { u - v }).term();
            let both = match (a.parts(), b.parts()) {
                (Some((Exp, [u])), Some((Exp, [v]))) => sum(u, v).then(Exp),
                (Some((Sqrt, [p])), Some((Sqrt, [q]))) => p.with(*by, q).then(Sqrt),
                (Some((Pow, [p, m])), Some((Pow, [q, n]))) if p == q => p.with(Pow, &sum(m, n)),
                // Exponents that differ by a whole number leave a whole power of the second base.
                (Some((Pow, [p, m])), Some((Pow, [q, n])))
                    if let Some(more) = Polynomial::of(&(n - m)).term().as_whole(1) =>
                {
                    let power = p.with(*by, q).with(Pow, m);
                    match more {
                        0 => power,
                        _ if (more > 0) == (*by == Mul) => &power * q,
                        _ => &power / q,
                    }
                }
                _ => continue,
            };
            let mut rest = factors.clone();
            match *by {
                Mul => rest.over.remove(j),
                _ => rest.under.remove(j - factors.over.len()),
            };
            rest.over[i] = both;
            found.push(rest.term());
        }
    }
    found
}

/// The product as the exponential of a sum: of its powers alone, and of all its factors.
fn by_logarithms(factors: &Factors) -> Vec<Term> {
    let is_power = |it: &Term| {
        matches!(it.parts(), Some((Exp | Gamma, _)))
            || matches!(it.parts(), Some((Pow, [_, n])) if !n.is_constant())
    };
    if !factors.over.iter().chain(&factors.under).any(is_power) {
        return Vec::new();
    }
    let of = |is_taken: &dyn Fn(&Term) -> bool| {
        let mut rest = factors.clone();
        let [over, under] = [&mut rest.over, &mut rest.under]
            .map(|it| Vec::from_iter(it.extract_if(.., |it| is_taken(it))));
        let exponent = total(
            over.iter()
                .map(logarithm)
                .chain(under.iter().map(|it| -&logarithm(it))),
        );
        rest.over.push(exponent.then(Exp));
        rest.term()
    };
    vec![of(&is_power), of(&|_| true)]
}
