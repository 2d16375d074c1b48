//! The rewrites of one term, by its outermost operation.

use fpscan_ir::Op::*;
use fpscan_numbers::Format;

use super::difference::{cos_of_sum, differences, sin_of_sum};
use super::{Polynomial, factors, product, simplified, summands, take, total};
use crate::term::{Term, whole};

/// A term, and what was done to get it.
pub type Rewrite = (Term, &'static str);

/// Terms equal to `term`. The leaves' values at the witness guide the choice, never its truth.
pub fn rewrites(term: &Term, witness: &[f64]) -> Vec<Rewrite> {
    let mut found = Vec::new();
    match term.parts() {
        Some((Add | Sub, _)) => of_sum(term, witness, &mut found),
        Some((Mul | Div, _)) => of_quotient(term, &mut found),
        _ => of_function(term, &mut found),
    }
    found
}

/// `term` with its operand kept in the domain. It is the same wherever `term` is defined.
pub fn clamps(term: &Term) -> Option<Rewrite> {
    let (op, [x]) = term.parts()? else {
        return None;
    };
    let clamped = match op {
        _ if x.inside(Max).or(x.inside(Min)).is_some() => return None,
        Sqrt => x.with(Max, &whole(0)),
        Acosh => x.with(Max, &whole(1)),
        Asin | Acos => x.with(Max, &whole(-1)).with(Min, &whole(1)),
        _ => return None,
    };
    Some((
        clamped.then(op),
        "clamp what rounding pushes out of the domain",
    ))
}

fn of_sum(sum: &Term, witness: &[f64], found: &mut Vec<Rewrite>) {
    let (one, two) = (&whole(1), &whole(2));
    let value = |term: &Term| term.float(witness, Format::BINARY64);
    let parts = summands(sum);
    found.push((Polynomial::of(sum).term(), "cancel the terms on paper"));
    let mut subtract = |a: &Term, b: &Term, rest: &Term| {
        let ways = differences(a, &-b).into_iter();
        found.extend(ways.map(|it| (&it + rest, "avoid subtracting nearly equal values")));
    };
    if let Some((op, [a, b])) = sum.parts() {
        subtract(a, &if op == Add { b.clone() } else { -b }, &whole(0));
    }
    if parts.len() <= 6 {
        for (i, a) in parts.iter().enumerate() {
            for (j, b) in parts.iter().enumerate() {
                // Only terms of opposite signs and like sizes can cancel.
                if value(a) > 0.0 && (0.25..=4.0).contains(&(-value(b) / value(a))) {
                    let others = parts.iter().enumerate().filter(|it| it.0 != i && it.0 != j);
                    subtract(a, b, &total(others.map(|it| it.1.clone())));
                }
            }
        }
    }
    let mut rising = parts.clone();
    rising.sort_by(|a, b| value(a).abs().total_cmp(&value(b).abs()));
    found.push((total(rising.iter().cloned()), "add the small terms first"));
    found.push((total(rising.into_iter().rev()), "add the large terms first"));
    found.extend(over_one_denominator(&parts).map(|it| (it, "use a common denominator")));
    found.extend(about_offsets(sum, witness).map(|it| (it, "subtract the common offset first")));
    if let Some((op, [a, b])) = sum.parts() {
        let b = if op == Add { b.clone() } else { -b };
        for (product, addend) in [(a, &b), (&b, a)] {
            if let Some((Mul, [x, y])) = product.parts() {
                let fused = Term::Apply(Fma, [x.clone(), y.clone(), addend.clone()].into());
                found.push((fused, "round once, with a fused multiply-add"));
            }
        }
    }
    for part in &parts {
        let Some(x) = part.inside(Exp) else { continue };
        let without = |others: &[&Term]| {
            let mut rest = parts.clone();
            (take(&mut rest, part) && others.iter().all(|it| take(&mut rest, it))).then_some(rest)
        };
        let mirror = (-x).then(Exp);
        let square = (two * &x.half().then(Sinh)).with(Pow, two);
        let ways = [
            without(&[&mirror, &whole(-2)]).map(|rest| &square + &total(rest)),
            without(&[&-&mirror]).map(|rest| &(two * &x.then(Sinh)) + &total(rest)),
            without(&[&-one]).map(|rest| &x.then(ExpM1) + &total(rest)),
        ];
        found.extend((ways.into_iter().flatten()).map(|it| (it, "avoid the 1 in the exponential")));
    }
}

fn over_one_denominator(parts: &[Term]) -> Option<Term> {
    let fractions: Vec<_> = parts.iter().map(factors).collect();
    let mut common = Vec::new();
    for (_, under) in &fractions {
        let mut spare = common.clone();
        common.extend(under.iter().filter(|it| !take(&mut spare, it)).cloned());
    }
    if !(1..=4).contains(&common.len()) {
        return None;
    }
    let numerator = total(fractions.iter().map(|(over, under)| {
        let (mut missing, mut under) = (common.clone(), under.clone());
        missing.retain(|it| !take(&mut under, it));
        &product(over) * &product(&missing)
    }));
    Some(&Polynomial::of(&numerator).term() / &product(&common))
}

/// The sum in terms of differences that are exact: between leaves that are close together, or
/// between a leaf and a whole number close to it.
fn about_offsets(sum: &Term, witness: &[f64]) -> impl Iterator<Item = Term> {
    let is_near = |a: f64, b: f64| (a - b).abs() < b.abs() / 8.0;

    let (mut pivots, mut to_leaves, mut to_numbers) = (Vec::<usize>::new(), Vec::new(), Vec::new());
    let mut leaves = sum.distinct_leaves();
    leaves.sort_by(|a, b| witness[*a].abs().total_cmp(&witness[*b].abs()));
    for leaf in leaves {
        let x = witness[leaf];
        match pivots.iter().find(|pivot| is_near(x, witness[**pivot])) {
            Some(pivot) => to_leaves.push((Term::Leaf(leaf), Term::Leaf(*pivot))),
            None => pivots.push(leaf),
        }
        if x.abs() < 10.0 && is_near(x, x.round()) {
            to_numbers.push((Term::Leaf(leaf), whole(x.round() as i64)));
        }
    }
    let shifts = [to_leaves, to_numbers].into_iter();
    (shifts.filter(|shift| !shift.is_empty())).map(|shift| Polynomial::shifted(sum, &shift).term())
}

fn of_quotient(term: &Term, found: &mut Vec<Rewrite>) {
    let (one, two) = (&whole(1), &whole(2));
    found.push((simplified(term), "cancel the common factors"));
    let Some((op, [a, b])) = term.parts() else {
        return;
    };
    let mut regroup = |it| found.push((it, "keep the intermediate values in range"));
    match (op, a.parts(), b.parts()) {
        (Div, Some((Mul, [x, y])), _) => {
            regroup(x * &(y / b));
            regroup(&(x / b) * y);
        }
        (Div, Some((sum @ (Add | Sub), [x, y])), _) => regroup((x / b).with(sum, &(y / b))),
        (Mul, Some((Mul, [x, y])), _) => regroup(x * &(y * b)),
        (Mul, Some((Div, [x, y])), _) => regroup(&(x * b) / y),
        (Div, Some((Exp, [x])), Some((Exp, [y]))) => regroup((x - y).then(Exp)),
        (Mul, Some((Exp, [x])), Some((Exp, [y]))) => regroup((x + y).then(Exp)),
        _ => {}
    }
    if op == Mul {
        return;
    }
    if let Some((Mul, [x, y])) = b.parts() {
        regroup(&(a / x) / y);
    }
    if let (Some((Mul, [c, square])), Some(y)) = (a.parts(), b.root()) {
        square
            .root()
            .into_iter()
            .for_each(|x| regroup(c * &(&x / &y).with(Pow, two)));
    }
    if let Some(x) = a.inside(Exp) {
        let scaled = |part: &Term| match part.inside(Exp) {
            _ if part == a => one.clone(),
            Some(y) => (y - x).then(Exp),
            None => part * &(-x).then(Exp),
        };
        regroup(one / &total(summands(b).iter().map(scaled)));
    }
    let closed = match (a.parts(), b.parts()) {
        (Some((Exp, [x])), Some((ExpM1, [y]))) if x == y => &-one / &(-x).then(ExpM1),
        (Some((ExpM1, [x])), Some((ExpM1, [y]))) if x.half() == *y => &y.then(Exp) + one,
        (_, Some((Sin, [x]))) if *a == one - &x.then(Cos) => x.half().then(Tan),
        (Some((Sinh, [x])), Some((Cosh, [y]))) if x == y => x.then(Tanh),
        (Some((Sub, [p, q])), Some((Add, [r, s]))) if (p, q) == (r, s) => match p.inside(Exp) {
            Some(x) if q.is(1) => x.half().then(Tanh),
            Some(x) if *q == (-x).then(Exp) => x.then(Tanh),
            _ => return,
        },
        _ => return,
    };
    found.push((closed, "use the closed form of the quotient"));
}

fn of_function(term: &Term, found: &mut Vec<Rewrite>) {
    let (one, two) = (&whole(1), &whole(2));
    let Some((op, [x, rest @ ..])) = term.parts() else {
        return;
    };
    let mut add = |it, what| found.push((it, what));
    // ln(e^a + e^b) = max(a, b) + ln(1 + e^-|a - b|), in which no exponent is positive.
    let log_sum = |a: &Term, b: &Term| {
        let tail = (-&(a - b).then(Abs)).then(Exp).then(Ln1p);
        &a.with(Max, b) + &tail
    };
    let exponent = |it: &Term| it.inside(Exp).cloned().or(it.is(1).then(|| whole(0)));
    const LARGEST: &str = "take the largest exponent out of the logarithm";
    const SPLIT: &str = "keep the intermediate values in range";
    if matches!(op, Ln | Log2 | Log10) {
        let unit = if op == Ln {
            one.clone()
        } else {
            whole(if op == Log2 { 2 } else { 10 }).then(Ln)
        };
        for excess in differences(x, one) {
            add(
                &excess.then(Ln1p) / &unit,
                "take the logarithm of 1 + x without forming the sum",
            );
        }
    }
    match (op, x.parts()) {
        (Ln, Some((Add, [a, b]))) => {
            if let (Some(p), Some(q)) = (exponent(a), exponent(b)) {
                add(
                    if p.is(0) {
                        log_sum(&q, &p)
                    } else {
                        log_sum(&p, &q)
                    },
                    LARGEST,
                );
            }
        }
        (Ln, Some((Cosh, [a]))) => {
            let tail = (&whole(-2) * &a.then(Abs)).then(ExpM1).half().then(Ln1p);
            add(&a.then(Abs) + &tail, LARGEST);
        }
        (Ln, Some((ExpM1, [a]))) => add(a + &(-&(-a).then(ExpM1)).then(Ln), LARGEST),
        (Ln1p, Some((Exp, [a]))) => add(log_sum(a, &whole(0)), LARGEST),
        (Ln, Some((Exp, [a]))) | (Exp, Some((Ln, [a]))) => add(a.clone(), "cancel the inverses"),
        (Ln | Log2 | Log10, Some((Mul, [a, b]))) => add(&a.then(op) + &b.then(op), SPLIT),
        (Ln, Some((Div, [a, b]))) => {
            add(&a.then(Ln) - &b.then(Ln), SPLIT);
            let [a, b] = [a, b].map(|it| differences(it, one)[0].then(Ln1p));
            add(
                &a - &b,
                "take the logarithm of 1 + x without forming the sum",
            );
        }
        (Sqrt, Some((Add, [a, b]))) => {
            let root = |it: &Term| {
                let parts: Option<Vec<_>> = summands(it).iter().map(Term::root).collect();
                parts?.into_iter().reduce(|all, it| all.with(Hypot, &it))
            };
            if let (Some(a), Some(b)) = (root(a), root(b)) {
                add(a.with(Hypot, &b), "use `hypot`, which forms no squares");
            }
        }
        (Sqrt, Some((Sub, [a, b]))) => {
            if let (Some(a), Some(b)) = (a.root(), b.root()) {
                for a in [a.then(Abs), a] {
                    let roots = &(&a - &b).then(Sqrt) * &(&a + &b).then(Sqrt);
                    add(roots, "factor the difference of squares");
                }
            }
        }
        (Sqrt, Some((Mul, [a, b]))) if a == b => add(a.then(Abs), "cancel the inverses"),
        (Sqrt, Some((by @ (Mul | Div), [a, b]))) => {
            add(a.then(Sqrt).with(by, &b.then(Sqrt)), SPLIT)
        }
        (Sin, Some((Add, [a, b]))) => add(sin_of_sum(a, b), "do not round the sum of the angles"),
        (Cos, Some((Add, [a, b]))) => add(cos_of_sum(a, b), "do not round the sum of the angles"),
        (Acos, _) => {
            for gap in differences(one, x) {
                add(
                    two * &gap.half().then(Sqrt).then(Asin),
                    "use the half-angle form",
                );
            }
        }
        (Pow, Some((Add | Sub, _))) => {
            let logarithm = differences(x, one)[0].then(Ln1p);
            add(
                (&rest[0] * &logarithm).then(Exp),
                "raise 1 + x without forming the sum",
            );
        }
        _ => {}
    }
}
