//! Ways to write `a - b` that do not subtract the two values.
//!
//! Each rule turns `f(u) - f(v)` into a formula in `u - v`, and goes on with that difference,
//! until what is left cancels on paper.

use fpscan_ir::Op::{self, *};

use super::trigonometry::{cos_of_sum, sin_of_sum};
use super::{Factors, Polynomial, product, scaled, simplified, summands, take, total};
use crate::term::{Term, ratio, whole};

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
        let is_power = |n: i32| rest.first().and_then(Term::rational) == Some(ratio(1, n));
        let of_cubes = || d / &(&(&(a * a) + &(a * b)) + &(b * b));
        match op {
            Cbrt => vec![of_cubes()],
            Pow if is_power(3) => vec![of_cubes()],
            Pow if is_power(2) => vec![d / &(a + b)],
            Pow => {
                let growth = &rest[0] * &(d / v).then(Ln1p);
                vec![b * &growth.then(ExpM1), -&(a * &(-&growth).then(ExpM1))]
            }
            Exp => vec![b * &d.then(ExpM1), -&(a * &(-d).then(ExpM1))],
            ExpM1 => vec![&v.then(Exp) * &d.then(ExpM1)],
            Ln => vec![(d / v).then(Ln1p), (u / v).then(Ln)],
            Log2 => vec![&(d / v).then(Ln1p) / &two.then(Ln)],
            Log10 => vec![&(d / v).then(Ln1p) / &whole(10).then(Ln)],
            Ln1p => vec![(d / &(one + v)).then(Ln1p)],
            Atan => vec![d.with(Atan2, &(one + &(u * v)))],
            Erf => vec![&v.then(Erfc) - &u.then(Erfc)],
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

/// `f(u) - b`.
fn from_a_function(a: &Term, b: &Term, inner: Inner) -> Vec<Term> {
    let (one, two) = (&whole(1), &whole(2));
    let twice_squared = |op, u: &Term| two * &u.half().then(op).with(Pow, two);
    let is_right_angle = *b == Term::pi(ratio(1, 2)) || *b == Term::pi(ratio(1, 1)).half();
    match a.parts() {
        _ if a.has_root() => inner(&a.squared(), &b.squared())
            .iter()
            .map(|d| d / &(a + b))
            .collect(),
        Some((Cbrt, [u])) => {
            let under = &(&(a * a) + &(a * b)) + &(b * b);
            inner(u, &(&(b * b) * b))
                .iter()
                .map(|d| d / &under)
                .collect()
        }
        Some((Exp, [u])) if b.is(1) => vec![u.then(ExpM1)],
        Some((Exp2, [u])) if b.is(1) => vec![(u * &two.then(Ln)).then(ExpM1)],
        Some((Cos, [u])) if b.is(1) => vec![-&twice_squared(Sin, u)],
        Some((Cos, [u])) if b.is(-1) => vec![twice_squared(Cos, u)],
        Some((Sin, [u])) if b.is(1) || b.is(-1) => vec![-&(&u.then(Cos).with(Pow, two) / &(a + b))],
        Some((Cosh, [u])) if b.is(1) => vec![twice_squared(Sinh, u)],
        Some((Cosh, [u])) if *b == u.then(Sinh) => vec![(-u).then(Exp)],
        Some((Cosh, [u])) if *b == -&u.then(Sinh) => vec![u.then(Exp)],
        Some((Tanh, [u])) if b.is(1) || b.is(-1) => {
            vec![&(&whole(-2) * b) / &(&(&(two * b) * u).then(Exp) + one)]
        }
        Some((Erf, [u])) if b.is(1) || b.is(-1) => vec![&-b * &(b * u).then(Erfc)],
        Some((Atan, [u])) if is_right_angle => vec![-&one.with(Atan2, u)],
        Some((Asin, [u])) if is_right_angle => vec![-&u.then(Acos)],
        Some((Acos, [u])) if is_right_angle => vec![-&u.then(Asin)],
        // ln(e^b + r) - b = ln(1 + r / e^b)
        Some((Ln, [u])) if let Some(rest) = without(u, &b.then(Exp)) => {
            vec![(&rest * &(-b).then(Exp)).then(Ln1p)]
        }
        Some((Pow, [u, n])) if b.is(1) && !n.is(2) => {
            let near_one = inner(u, one).into_iter().map(|d| d.then(Ln1p));
            near_one
                .chain([u.then(Ln)])
                .map(|it| (n * &it).then(ExpM1))
                .collect()
        }
        _ if b.is(1) => match a.root().as_ref().and_then(Term::parts) {
            Some((Cos, [u])) => vec![-&u.then(Sin).with(Pow, two)],
            Some((Sin, [u])) => vec![-&u.then(Cos).with(Pow, two)],
            Some((Cosh, [u])) => vec![u.then(Sinh).with(Pow, two)],
            Some((Tanh, [u])) => vec![&whole(-1) / &u.then(Cosh).with(Pow, two)],
            _ => Vec::new(),
        },
        _ => Vec::new(),
    }
}

/// The rest of a sum that has `part`.
fn without(sum: &Term, part: &Term) -> Option<Term> {
    let mut parts = summands(sum);
    take(&mut parts, part).then(|| total(parts))
}

/// Differences of quotients, products, squares and sums.
fn of_structures(a: &Term, b: &Term, inner: Inner) -> Vec<Term> {
    let mut found = Vec::new();
    let (mut left, mut right) = (Factors::of(a), Factors::of(b));
    let mut shared = left.over.clone();
    shared.retain(|it| take(&mut right.over, it) && take(&mut left.over, it));
    if left.number == right.number && !a.is(1) && left.number != ratio(1, 1) {
        shared.insert(0, std::mem::replace(&mut left.number, ratio(1, 1)).into());
        right.number = ratio(1, 1);
    }
    if !(shared.is_empty() && left.under.is_empty() && right.under.is_empty()) {
        // s p / (c q) - s r / (c t) = s (p t - r q) / (c q t)
        let (mut q, mut t) = (left.under.clone(), right.under.clone());
        q.retain(|it| !take(&mut t, it));
        let under = product(&[&left.under[..], &t].concat());
        let side = |own: &Factors, other: &[Term]| {
            scaled(&product(&[&own.over[..], other].concat()), &own.number)
        };
        let ways = inner(&side(&left, &t), &side(&right, &q));
        found.extend((ways.iter()).map(|d| simplified(&(&(&product(&shared) * d) / &under))));
    }
    if let (Some(x), Some(y)) = (a.root(), b.root()) {
        found.extend(inner(&x, &y).iter().map(|d| d * &(&x + &y)));
    }
    // p q - r s = (p - r) q + r (q - s), which helps where one of the two differences has a better form.
    if let (Some((Mul, [p, q])), Some((Mul, [r, s])), true) =
        (a.parts(), b.parts(), shared.is_empty())
    {
        for (r, s) in [(r, s), (s, r)] {
            let (first, second) = (&inner(p, r)[0], &inner(q, s)[0]);
            if *first != p - r || *second != q - s {
                found.push(&(first * q) + &(r * second));
            }
        }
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
