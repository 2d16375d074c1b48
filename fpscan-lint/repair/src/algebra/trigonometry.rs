//! Rewrites of angles.

use fpscan_ir::Op::*;
use fpscan_ir::{Constant, Irrational};

use super::difference::differences;
use super::{Factors, Polynomial, Rewrite, summands, take, total};
use crate::term::{Kind, Term, ratio, whole};

const BY_ATAN2: &str = "take the angle from `atan2`";

pub fn sin_of_sum(a: &Term, b: &Term) -> Term {
    &(&a.then(Sin) * &b.then(Cos)) + &(&a.then(Cos) * &b.then(Sin))
}

pub fn cos_of_sum(a: &Term, b: &Term) -> Term {
    &(&a.then(Cos) * &b.then(Cos)) - &(&a.then(Sin) * &b.then(Sin))
}

pub fn rewrites(term: &Term, found: &mut Vec<Rewrite>) {
    let (one, two) = (&whole(1), &whole(2));
    match term.parts() {
        Some((op @ (Sin | Cos | Tan), [x])) => {
            found.extend(wrapped(x).into_iter().map(|it| {
                (
                    it.then(op),
                    "drop the whole turns of the phase before it is scaled",
                )
            }));
            if let Some((Add | Sub, [a, b])) = x.parts().filter(|_| op != Tan) {
                let b = if x.inside(Sub).is_some() {
                    -b
                } else {
                    b.clone()
                };
                let sum = if op == Sin {
                    sin_of_sum(a, &b)
                } else {
                    cos_of_sum(a, &b)
                };
                found.push((sum, "do not round the sum of the angles"));
            }
        }
        Some((Acos, [x])) => {
            let from_haversine = |it: Term| two * &it.then(Sqrt).then(Asin);
            found.extend(haversine(x).map(|it| (from_haversine(it), "use the haversine formula")));
            found.extend(
                differences(one, x)
                    .iter()
                    .map(|it| (from_haversine(it.half()), "use the half-angle form")),
            );
            found.extend(
                legs(x).map(|(adjacent, opposite)| (opposite.with(Atan2, &adjacent), BY_ATAN2)),
            );
        }
        Some((Asin, [x])) => found.extend(
            legs(x).map(|(opposite, adjacent)| (opposite.with(Atan2, &adjacent), BY_ATAN2)),
        ),
        Some((Atan, [x])) if let Some((Div, [y, x])) = x.parts() => {
            let upright = if x.then(Abs) == *x {
                y.clone()
            } else {
                y * &one.with(CopySign, x)
            };
            found.push((upright.with(Atan2, &x.then(Abs)), BY_ATAN2));
        }
        _ => {}
    }
}

/// An angle that is some turns times `2π`, with the whole turns dropped.
fn wrapped(angle: &Term) -> Vec<Term> {
    let mut turns = Factors::of(angle);
    let share_of_pi = |it: &Term| match it.kind() {
        Kind::Number(Constant::Multiple(share, Irrational::Pi), _) => Some(share.clone()),
        _ => None,
    };
    let Some((at, share)) = turns
        .over
        .iter()
        .enumerate()
        .find_map(|(at, it)| Some((at, share_of_pi(it)?)))
    else {
        return Vec::new();
    };
    let number = std::mem::replace(&mut turns.number, ratio(1, 1));
    let unit = &Term::from(number.clone()) * &turns.over.remove(at);
    let period = Term::from(ratio(2, 1) / (share * number));
    if period.as_whole(360).is_none() {
        return Vec::new();
    }
    let mut found = vec![&unit * &turns.term().with(Rem, &period)];
    // The remainder of the dividend is exact, where that of the quotient has been rounded.
    if let [divisor] = &std::mem::take(&mut turns.under)[..] {
        found.push(&unit * &(&turns.term().with(Rem, &(&period * divisor)) / divisor));
    }
    found
}

/// `(1 - x) / 2`, where `x` is `sin a sin b + cos a cos b cos d`: the cosine of a distance on a sphere.
fn haversine(x: &Term) -> Option<Term> {
    let [first, second] = <[_; 2]>::try_from(summands(x))
        .ok()?
        .map(|it| Factors::of(&it));
    let is_plain = |it: &Factors| it.number == ratio(1, 1) && it.under.is_empty();
    let (sines, mut cosines) = if first.over.len() == 2 {
        (first, second)
    } else {
        (second, first)
    };
    let [a, b] = [0, 1].map(|at| sines.over.get(at)?.inside(Sin));
    let (a, b) = (a?, b?);
    let has_both = [a, b]
        .iter()
        .all(|it| take(&mut cosines.over, &it.then(Cos)));
    let ([d], 2, true) = (
        &cosines.over[..],
        sines.over.len(),
        has_both && is_plain(&sines) && is_plain(&cosines),
    ) else {
        return None;
    };
    let of = |angle: &Term| angle.half().then(Sin).with(Pow, &whole(2));
    // Angles that are scaled alike are subtracted first, which is exact when they are close.
    let gap = match (a.parts(), b.parts()) {
        (Some((Mul, [p, unit])), Some((Mul, [q, same]))) if unit == same => &(p - q) * unit,
        _ => a - b,
    };
    Some(&of(&gap) + &(&(&a.then(Cos) * &b.then(Cos)) * &of(d.inside(Cos)?)))
}

/// For a leg of a right triangle over its hypotenuse: that leg, and the other one.
fn legs(quotient: &Term) -> Option<(Term, Term)> {
    let (Div, [leg, hypotenuse]) = quotient.parts()? else {
        return None;
    };
    let lengths = Factors::of(hypotenuse);
    let is_length = |it: &Term| it.inside(Sqrt).or(it.inside(Hypot)).is_some();
    if !(lengths.over.iter().all(is_length)
        && lengths.under.is_empty()
        && lengths.number > ratio(0, 1))
    {
        return None;
    }
    let square = Polynomial::of(&(&hypotenuse.squared() - &(leg * leg)));
    // Lagrange's identity: |u|² |v|² - (u · v)² is the sum of the squares of the cross product's parts.
    let pairs = summands(leg)
        .iter()
        .map(|it| <[_; 2]>::try_from(Factors::of(it).over).ok())
        .collect::<Option<Vec<_>>>();
    let pairs = pairs.unwrap_or_default();
    let cross = |(at, [a, b]): (usize, &[Term; 2])| {
        Vec::from_iter(pairs[at + 1..].iter().map(|[c, d]| &(a * d) - &(c * b)))
    };
    let parts = Vec::from_iter(pairs.iter().enumerate().flat_map(cross));
    let sum = total(parts.iter().map(|it| it * it));
    let other = match &parts[..] {
        _ if Polynomial::of(&sum) != square => square
            .term()
            .root()
            .map_or_else(|| square.term().then(Sqrt), |it| it.then(Abs)),
        [only] => only.then(Abs),
        _ => sum.then(Sqrt),
    };
    Some((leg.clone(), other))
}
