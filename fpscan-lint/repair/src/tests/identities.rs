//! Every rewrite equals its original wherever both have a real value.

use std::collections::BTreeSet;

use fpscan_ir::Format;
use fpscan_ir::Op::*;

use crate::algebra::{At, clamp, expansion, rewrites, rewrites_at};
use crate::term::{Budget, Term, error_bits, ratio, whole};

fn polynomial(random: &mut fastrand::Rng, depth: u32) -> Term {
    match random.u8(..if depth == 0 { 4 } else { 8 }) {
        0 => whole(random.i32(1..=2)),
        1..4 => Term::leaf(random.usize(..2)),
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
    let (pi, length) = (&Term::pi(ratio(1, 1)), |a: &Term, b: &Term| {
        (&(a * a) + &(b * b)).then(Sqrt)
    });
    let (w, sines) = (&(u + two), &(&u.then(Sin) * &v.then(Sin)));
    found.extend([
        (one + u).with(Pow, v),
        &u.then(Cos) + one,
        &u.then(Sin) + one,
        &u.then(Tanh) + one,
        &u.then(Erf) - one,
        &u.then(Erf) - &v.then(Erf),
        &u.then(Exp2) - one,
        &u.then(Cosh) - &u.then(Sinh),
        &u.then(Cosh) + &u.then(Sinh),
        &pi.half() - &u.then(Atan),
        &pi.half() - &u.then(Asin),
        &pi.half() - &u.then(Acos),
        &u.then(Log2) - &v.then(Log2),
        &u.then(Ln1p) - &v.then(Ln1p),
        &u.then(ExpM1) - &v.then(ExpM1),
        &(one + exp).then(Ln) - u,
        &(w * &w.then(Ln)) - &(u * &u.then(Ln)),
        &(u * v) - &(w * u),
        &(two * exp) + &(two * mirror),
        &(exp + mirror) / &(exp - mirror),
        &(&(u * v) + &(w * u)) / &(&(u * u) + &(v * v)),
        &(&u.with(Pow, v) * exp) / &w.with(Pow, &(v + one)),
        &u.with(Pow, v) * &w.with(Pow, &(v - one)),
        &(&(u * u) - &(v * v)) * &(&(one / u) - &(one / v)),
        (&(u * u) - &(&(&whole(4) * v) * w)).then(Sqrt),
        (&(u * u) + v).then(Sqrt),
        (&(exp + &v.then(Exp)) + one).then(Ln),
        (u + &length(u, one)).then(Ln),
        (u + &(&(u * u) - one).then(Sqrt)).then(Ln),
        (&(one + u) / &(one - u)).then(Ln),
        (&u.with(Pow, two) * exp).then(Ln),
        (&(two * pi) * &(u / v)).then(Sin),
        (pi * u).then(Cos),
        (u / v).then(Atan),
        (u / &length(u, v)).then(Acos),
        (u / &length(u, v)).then(Asin),
        (&(&(u * v) + &(w * u)) / &(&length(u, w) * &length(v, u))).then(Acos),
        (sines + &(&(&u.then(Cos) * &v.then(Cos)) * &w.then(Cos))).then(Acos),
        (u * v).then(Cbrt),
        (v * &u.then(Ln)).then(Exp),
    ]);
    found
}

#[test]
fn rewrites_are_identities() {
    let mut random = fastrand::Rng::with_seed(3);
    let (mut compared, mut summaries) = (0, BTreeSet::new());
    for round in 0..18 {
        let [u, v] = [(); 2].map(|()| polynomial(&mut random, round % 3));
        let witness = [1.0 + random.f64() / 50.0, 1.01];
        let at = [(); 2].map(|()| random.f64() * 3.0 - 1.0);
        for term in shapes(&u, &v) {
            let value = |term: &Term| {
                term.exact(&at, Format::BINARY64, &[], &mut Budget(20))
                    .filter(|x| x.is_finite())
            };
            let Some(old) = value(&term) else { continue };
            let guided = rewrites_at(
                &term,
                At {
                    leaves: &witness,
                    format: Format::BINARY64,
                },
                true,
            );
            for (rewritten, summary) in [rewrites(&term), guided]
                .concat()
                .into_iter()
                .chain(clamp(&term))
            {
                let Some(new) = value(&rewritten) else {
                    continue;
                };
                assert!(
                    (new - old).abs() <= 1e-11 * old.abs() + f64::MIN_POSITIVE,
                    "{term:?} is {old}, {rewritten:?} is {new}"
                );
                compared += 1;
                summaries.insert(summary);
            }
        }
    }
    assert!(
        compared > 3000 && summaries.len() >= 24,
        "{compared} of {summaries:?}"
    );
}

#[test]
fn a_series_is_right_up_to_its_threshold() {
    let (x, one) = (&Term::leaf(0), &whole(1));
    let mut terms = vec![
        &(one / x) - &(one / &x.then(Tan)),
        &(x - &x.then(Sin)) / &(x - &x.then(Tan)),
        &(&x.then(Exp) - one) - x,
        &(&(one + x).then(Sqrt) - one) - &x.half(),
        &(one + x).then(Cbrt) - one,
        &(one + x).then(Ln) - x,
        &x.then(Cosh) - &x.then(Cos),
    ];
    terms.extend(
        [Sin, Tan, Sinh, Tanh, Asin, Atan, Asinh, Atanh, Ln1p, ExpM1].map(|it| &x.then(it) - x),
    );
    for (term, format) in terms
        .iter()
        .flat_map(|it| [(it, Format::BINARY32), (it, Format::BINARY64)])
    {
        let (choice, _) = expansion(term, x, format).unwrap_or_else(|| panic!("{term:?}"));
        let limit = choice.args()[1].float(&[], format);
        for share in [-0.999, -0.3, 1e-4, 0.5, 0.999] {
            let at = [format.round(limit * share)];
            let exact = term.exact(&at, format, &[], &mut Budget(10_000)).unwrap();
            assert!(
                error_bits(choice.float(&at, format), exact, format) <= 2.0,
                "{choice:?} at {at:?}"
            );
        }
    }
}
