//! Rewrites of logarithms, roots and powers.

use fpscan_ir::Op::*;

use super::difference::differences;
use super::{Factors, IN_RANGE, Polynomial, Rewrite, product, summands, take, total};
use crate::term::{Term, ratio, whole};

const NO_SUM: &str = "use `ln_1p`, which does not form 1 + x";
const LARGEST: &str = "take the largest exponent out of the logarithm";
const INVERSES: &str = "cancel the inverses";
const HYPERBOLIC: &str = "use the inverse hyperbolic function";

/// `term` with its operand kept in the domain. It is the same wherever `term` is defined.
pub fn clamp(term: &Term) -> Option<Rewrite> {
    let (op, [x]) = term.parts()? else {
        return None;
    };
    let clamped = match op {
        _ if x.inside(Max).or(x.inside(Min)).is_some() => return None,
        Sqrt => x.with(Max, &whole(0)),
        Acosh => x.with(Max, &whole(1)),
        Asin | Acos if x.inside(Sqrt).or(x.inside(Abs)).is_some() => x.with(Min, &whole(1)),
        Asin | Acos => x.with(Max, &whole(-1)).with(Min, &whole(1)),
        _ => return None,
    };
    Some((
        clamped.then(op),
        "clamp what rounding pushes out of the domain",
    ))
}

/// `ln x`, with products and powers taken out.
pub fn logarithm(x: &Term) -> Term {
    match x.parts() {
        Some((Exp, [u])) => u.clone(),
        Some((Gamma, [u])) => u.then(LnGamma),
        Some((Pow, [base, n])) if n.as_whole(i32::MAX).is_none() => n * &base.then(Ln),
        Some((Pow, [base, n])) => n * &base.then(Abs).then(Ln),
        Some((Sqrt, [u])) => u.then(Ln).half(),
        Some((Mul, [a, b])) if a == b => &whole(2) * &a.then(Abs).then(Ln),
        Some((Mul, [a, b])) => &logarithm(a) + &logarithm(b),
        Some((Div, [a, b])) => &logarithm(a) - &logarithm(b),
        _ => x.then(Ln),
    }
}

pub fn rewrites(term: &Term, found: &mut Vec<Rewrite>) {
    let (one, two) = (&whole(1), &whole(2));
    match term.parts() {
        Some((Ln, [x])) => of_logarithm(x, found),
        Some((op @ (Log2 | Log10), [x])) => {
            let (mut natural, unit) = (Vec::new(), whole(if op == Log2 { 2 } else { 10 }).then(Ln));
            of_logarithm(x, &mut natural);
            found.extend(natural.into_iter().map(|(it, what)| (&it / &unit, what)));
            if let Some((by @ (Mul | Div), [a, b])) = x.parts() {
                found.push((
                    a.then(op)
                        .with(if by == Mul { Add } else { Sub }, &b.then(op)),
                    IN_RANGE,
                ));
            }
        }
        Some((Ln1p, [x])) => {
            found.extend(x.inside(Exp).map(|it| (log_of_sum(it, &whole(0)), LARGEST)))
        }
        Some((Exp, [x])) => match x.parts() {
            Some((Ln, [u])) => found.push((u.clone(), INVERSES)),
            Some((Mul, [a, b] | [b, a])) if let Some(base) = b.inside(Ln) => {
                found.push((base.with(Pow, a), INVERSES))
            }
            _ => {}
        },
        Some((Sqrt, [x])) => of_root(x, found),
        Some((Cbrt, [x])) if let Some((by @ (Mul | Div), [a, b])) = x.parts() => {
            found.push((a.then(Cbrt).with(by, &b.then(Cbrt)), IN_RANGE));
        }
        Some((Pow, [x, n])) => {
            found.extend(
                (n.rational() == Some(ratio(1, 2))).then(|| (x.then(Sqrt), "use the root")),
            );
            found.extend(n.is(2).then(|| (x.squared(), INVERSES)));
            found.extend(x.inside(Exp).map(|it| ((it * n).then(Exp), IN_RANGE)));
            if let Some((Add | Sub, _)) = x.parts().filter(|_| n != two) {
                found.push(((n * &differences(x, one)[0].then(Ln1p)).then(Exp), NO_SUM));
            }
        }
        _ => {}
    }
}

/// `ln(e^a + e^b) = max(a, b) + ln(1 + e^-|a - b|)`, in which no exponent is positive.
fn log_of_sum(a: &Term, b: &Term) -> Term {
    &a.with(Max, b) + &(-&(a - b).then(Abs)).then(Exp).then(Ln1p)
}

fn of_logarithm(x: &Term, found: &mut Vec<Rewrite>) {
    let (one, two) = (&whole(1), &whole(2));
    found.extend(differences(x, one).iter().map(|it| (it.then(Ln1p), NO_SUM)));
    found.push((logarithm(x), "take the logarithm of each factor"));
    let parts = summands(x);
    let exponent = |it: &Term| it.inside(Exp).cloned().or(it.is(1).then(|| whole(0)));
    match parts
        .iter()
        .map(exponent)
        .collect::<Option<Vec<_>>>()
        .as_deref()
    {
        Some([a, b]) => found.push((
            if a.is(0) {
                log_of_sum(b, a)
            } else {
                log_of_sum(a, b)
            },
            LARGEST,
        )),
        Some(all @ [first, rest @ ..]) if !rest.is_empty() => {
            let most = rest
                .iter()
                .fold(first.clone(), |most, it| most.with(Max, it));
            found.push((
                &most + &total(all.iter().map(|it| (it - &most).then(Exp))).then(Ln),
                LARGEST,
            ));
        }
        _ => {}
    }
    if let [a, b] = &parts[..] {
        for (u, root) in [(a, b), (b, a)]
            .into_iter()
            .filter(|it| it.1.has_root() && it.1.negated().is_none())
        {
            let excess = Polynomial::of(&(&root.squared() - &u.squared())).term();
            let inverse = [(1, Asinh), (-1, Acosh)]
                .into_iter()
                .find(|it| excess.is(it.0));
            found.extend(inverse.map(|it| (u.then(it.1), HYPERBOLIC)));
        }
    }
    match x.parts() {
        Some((Cosh, [a])) => {
            let tail = (&whole(-2) * &a.then(Abs)).then(ExpM1).half().then(Ln1p);
            found.push((&a.then(Abs) + &tail, LARGEST));
        }
        Some((ExpM1, [a])) => found.push((a + &(-&(-a).then(ExpM1)).then(Ln), LARGEST)),
        Some((Div, [a, b])) => {
            let [p, q] = [a, b].map(|it| differences(it, one).swap_remove(0));
            found.push((&p.then(Ln1p) - &q.then(Ln1p), NO_SUM));
            found.extend((p == -&q).then(|| (two * &p.then(Atanh), HYPERBOLIC)));
        }
        _ => {}
    }
}

fn of_root(x: &Term, found: &mut Vec<Rewrite>) {
    found.extend(x.root().map(|it| (it.then(Abs), INVERSES)));
    match x.parts() {
        Some((Add, _))
            if let Some(roots) = summands(x)
                .iter()
                .map(Term::root)
                .collect::<Option<Vec<_>>>() =>
        {
            let length = roots.into_iter().reduce(|all, it| all.with(Hypot, &it));
            found.extend(length.map(|it| (it, "use `hypot`, which forms no squares")));
        }
        Some((Sub, [a, b])) if let Some((a, b)) = a.root().zip(b.root()) => {
            let roots = |a: &Term| &(a - &b).then(Sqrt) * &(a + &b).then(Sqrt);
            found.extend(
                [a.then(Abs), a].map(|it| (roots(&it), "factor the difference of squares")),
            );
        }
        Some((by @ (Mul | Div), [a, b])) => {
            found.push((a.then(Sqrt).with(by, &b.then(Sqrt)), IN_RANGE));
            // The root has a value only where the product is not negative.
            let Factors {
                number,
                over,
                under,
            } = Factors::of(x);
            let roots = |mut all: Vec<Term>| {
                let mut found = Vec::new();
                while let Some(next) = all.pop() {
                    let size = next.then(Abs);
                    found.insert(
                        0,
                        if take(&mut all, &next) {
                            size
                        } else {
                            size.then(Sqrt)
                        },
                    );
                }
                product(&found)
            };
            let number = Term::from(number).then(Abs).then(Sqrt);
            found.push((&(&number * &roots(over)) / &roots(under), IN_RANGE));
        }
        _ => {}
    }
}
