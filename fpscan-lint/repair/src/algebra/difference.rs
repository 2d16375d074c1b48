//! Ways to write `a - b` that do not subtract the two values.
//!
//! Each rule turns `f(u) - f(v)` into a formula in `u - v`, and goes on with that difference,
//! until what is left cancels on paper.

use fpscan_ir::Op::{self, *};

use super::{Polynomial, factors, product, simplified, summands, take, total};
use crate::term::{Term, whole};

/// How many functions deep a difference is followed.
const DEPTH: u32 = 3;

/// Terms equal to `a - b`, the most promising first.
pub fn differences(a: &Term, b: &Term) -> Vec<Term> {
    within(a, b, DEPTH)
}

fn within(a: &Term, b: &Term, depth: u32) -> Vec<Term> {
    let plain = a - b;
    let cancelled = Polynomial::of(&plain).term();
    let mut found = Vec::new();
    if cancelled.size() < plain.size() {
        found.push(cancelled.clone());
    }
    if depth > 0 && cancelled.size() > 1 {
        let inner = |u: &Term, v: &Term| {
            let mut ways = within(u, v, depth - 1);
            ways.truncate(2);
            ways
        };
        found.extend(of_like_functions(a, b, &inner));
        found.extend(from_a_function(a, b, &inner));
        found.extend(from_a_function(b, a, &inner).iter().map(|it| -it));
        found.extend(of_structures(a, b, &inner));
    }
    found.extend([plain, cancelled]);
    found.dedup();
    found
}

type Inner<'a> = &'a dyn Fn(&Term, &Term) -> Vec<Term>;

/// `f(u) - f(v)`.
fn of_like_functions(a: &Term, b: &Term, inner: Inner) -> Vec<Term> {
    let (Some((op, [u, rest @ ..])), Some((other, [v, other_rest @ ..]))) = (a.parts(), b.parts())
    else {
        return Vec::new();
    };
    if op != other || rest != other_rest || !(rest.is_empty() || op == Pow) {
        return Vec::new();
    }
    let (one, two) = (&whole(1), &whole(2));
    let ways = |d: &Term| {
        let (half, middle) = (d.half(), v + &d.half());
        let chord = |op: Op| two * &half.then(op);
        let is_power =
            |n: i64| rest.first().and_then(Term::rational) == (one / &whole(n)).rational();
        let of_cubes = || d / &(&(&(a * a) + &(a * b)) + &(b * b));
        match op {
            Cbrt => vec![of_cubes()],
            Pow if is_power(3) => vec![of_cubes()],
            Pow if is_power(2) => vec![d / &(a + b)],
            Pow => vec![b * &(&rest[0] * &(d / v).then(Ln1p)).then(ExpM1)],
            Exp => vec![b * &d.then(ExpM1), -&(a * &(-d).then(ExpM1))],
            Ln => vec![(d / v).then(Ln1p), (u / v).then(Ln)],
            Atan => vec![d.with(Atan2, &(one + &(u * v)))],
            // The second forms do not round the sum of the angles, which matters for large ones.
            Sin => [middle.then(Cos), cos_of_sum(v, &half)]
                .map(|it| &chord(Sin) * &it)
                .into(),
            Cos => [middle.then(Sin), sin_of_sum(v, &half)]
                .map(|it| -&(&chord(Sin) * &it))
                .into(),
            Tan => [u.then(Cos), cos_of_sum(v, d)]
                .map(|it| &d.then(Sin) / &(&v.then(Cos) * &it))
                .into(),
            Sinh => vec![&chord(Sinh) * &middle.then(Cosh)],
            Cosh => vec![&chord(Sinh) * &middle.then(Sinh)],
            Tanh => vec![&d.then(Sinh) / &(&u.then(Cosh) * &v.then(Cosh))],
            _ => Vec::new(),
        }
    };
    inner(u, v).iter().flat_map(ways).collect()
}

pub fn sin_of_sum(a: &Term, b: &Term) -> Term {
    &(&a.then(Sin) * &b.then(Cos)) + &(&a.then(Cos) * &b.then(Sin))
}

pub fn cos_of_sum(a: &Term, b: &Term) -> Term {
    &(&a.then(Cos) * &b.then(Cos)) - &(&a.then(Sin) * &b.then(Sin))
}

/// `f(u) - b`.
fn from_a_function(a: &Term, b: &Term, inner: Inner) -> Vec<Term> {
    let (one, two) = (&whole(1), &whole(2));
    let conjugate = |square: &Term| {
        let ways = inner(square, &b.squared());
        ways.iter().map(|d| d / &(a + b)).collect()
    };
    let twice_squared = |op, u: &Term| two * &u.half().then(op).with(Pow, two);
    match a.parts() {
        Some((Sqrt, [u])) => conjugate(u),
        Some((Hypot, [x, y])) => conjugate(&(&(x * x) + &(y * y))),
        Some((Exp, [u])) if b.is(1) => vec![u.then(ExpM1)],
        Some((Cos, [u])) if b.is(1) => vec![-&twice_squared(Sin, u)],
        Some((Cosh, [u])) if b.is(1) => vec![twice_squared(Sinh, u)],
        Some((Tanh, [u])) if b.is(1) => vec![&whole(-2) / &(&(two * u).then(Exp) + one)],
        Some((Pow, [u, n])) if b.is(1) => {
            let ways = inner(u, one);
            ways.iter()
                .map(|d| (n * &d.then(Ln1p)).then(ExpM1))
                .collect()
        }
        Some((Mul, [x, y])) if x == y && b.is(1) => match x.parts() {
            Some((Cos, [u])) => vec![-&u.then(Sin).squared()],
            Some((Sin, [u])) => vec![-&u.then(Cos).squared()],
            _ => Vec::new(),
        },
        _ => Vec::new(),
    }
}

/// Differences of quotients, products, squares and sums.
fn of_structures(a: &Term, b: &Term, inner: Inner) -> Vec<Term> {
    let mut found = Vec::new();
    let ((mut left, under_left), (mut right, under_right)) = (factors(a), factors(b));
    let mut shared = left.clone();
    shared.retain(|it| take(&mut right, it) && take(&mut left, it));
    if !(shared.is_empty() && under_left.is_empty() && under_right.is_empty()) {
        // s p / (c q) - s r / (c t) = s (p t - r q) / (c q t)
        let (mut q, mut t) = (under_left.clone(), under_right);
        q.retain(|it| !take(&mut t, it));
        let under = product(&[&under_left[..], &t].concat());
        let ways = inner(
            &product(&[left, t].concat()),
            &product(&[right, q].concat()),
        );
        found.extend((ways.iter()).map(|d| simplified(&(&(&product(&shared) * d) / &under))));
    }
    if let (Some(x), Some(y)) = (a.root(), b.root()) {
        found.extend(inner(&x, &y).iter().map(|d| d * &(&x + &y)));
    }
    let parts = summands(a);
    if (2..=4).contains(&parts.len()) {
        for (at, part) in parts.iter().enumerate() {
            let others = total([&parts[..at], &parts[at + 1..]].concat());
            found.push(&others + &inner(part, b)[0]);
        }
    }
    found
}
