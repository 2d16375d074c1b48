//! Every rewrite equals its original wherever both have a real value.

use std::collections::BTreeSet;

use fpscan_ir::Op::*;

use crate::algebra::{clamps, rewrites};
use crate::term::{Term, whole};

fn polynomial(random: &mut fastrand::Rng, depth: u32) -> Term {
    match random.u8(..if depth == 0 { 4 } else { 8 }) {
        0 => whole(random.i64(1..=2)),
        1..4 => Term::Leaf(random.usize(..2)),
        pick => {
            let op = [Add, Sub, Mul, Div][usize::from(pick) - 4];
            polynomial(random, depth - 1).with(op, &polynomial(random, depth - 1))
        }
    }
}

/// The shapes that rules look for, over `u` and `v`.
fn shapes(u: &Term, v: &Term) -> Vec<Term> {
    let (one, two) = (&whole(1), &whole(2));
    let (exp, mirror) = (&u.then(Exp), &(-u).then(Exp));
    let mut found = vec![
        u - v,
        u * v,
        &(u * v) / &(v * v),
        &(two * &(u * u)) / &(v * v),
        &(u * u) - &(v * v),
        &(one / u) - &(two / v),
        &(exp - two) + mirror,
        exp - mirror,
        exp / &(exp + &v.then(Exp)),
        exp / &u.then(ExpM1),
        &(exp - mirror) / &(exp + mirror),
        &(exp - one) / &(exp + one),
        &(two * u).then(ExpM1) / &u.then(ExpM1),
        &(one - &u.then(Cos)) / &u.then(Sin),
        &u.then(Sinh) / &u.then(Cosh),
        &u.with(Hypot, v) - v,
        &(u + one).with(Pow, v) - one,
    ];
    for power in [one / two, one / &whole(3), whole(5)] {
        found.push(&u.with(Pow, &power) - &v.with(Pow, &power));
    }
    for op in [Sqrt, Cbrt, Exp, Ln, Sin, Cos, Tan, Atan, Sinh, Cosh, Tanh] {
        let (a, b) = (&u.then(op), &v.then(op));
        found.extend([a - b, a - one, one - &(a * a), a - v, a * b, a / b]);
    }
    for op in [Sqrt, Ln, Ln1p, Log2, Exp, Sin, Cos, Acos, Asin, Acosh] {
        let squares = [Add, Sub].map(|op| (u * u).with(op, &(v * v)));
        let others = [
            u + v,
            u * v,
            u / v,
            u * u,
            one + exp,
            exp + &v.then(Exp),
            exp.clone(),
            u.then(Ln),
            u.then(Cosh),
            u.then(ExpM1),
        ];
        found.extend(squares.iter().chain(&others).map(|it| it.then(op)));
    }
    found.push((one + u).with(Pow, v));
    found
}

#[test]
fn rewrites_are_identities() {
    let mut random = fastrand::Rng::with_seed(3);
    let (mut compared, mut summaries) = (0, BTreeSet::new());
    for round in 0..24 {
        let [u, v] = [(); 2].map(|()| polynomial(&mut random, round % 3));
        let witness = [1.0 + random.f64() / 50.0, 1.01];
        let at = [(); 2].map(|()| random.f64() * 3.0 - 1.0);
        for term in shapes(&u, &v) {
            let value = |term: &Term| term.exact(&at, 128).filter(|x| x.is_finite());
            let Some(old) = value(&term) else { continue };
            for (rewritten, summary) in rewrites(&term, &witness).into_iter().chain(clamps(&term)) {
                let Some(new) = value(&rewritten) else {
                    continue;
                };
                assert!(
                    (new - old).abs() <= 1e-11 * old.abs(),
                    "{term:?} is {old}, {rewritten:?} is {new}"
                );
                compared += 1;
                summaries.insert(summary);
            }
        }
    }
    assert!(
        compared > 3000 && summaries.len() >= 18,
        "{compared} of {summaries:?}"
    );
}
