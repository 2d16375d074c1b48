//! Identities of real numbers: each rewrite equals its original wherever both are defined.

mod difference;
mod polynomial;
mod rules;

use polynomial::Polynomial;
pub use rules::{clamps, rewrites};

use fpscan_ir::Op;

use super::term::{Term, whole};

/// Removes one `item`, and says whether there was one.
fn take(list: &mut Vec<Term>, item: &Term) -> bool {
    let at = list.iter().position(|it| it == item);
    at.map(|at| list.remove(at)).is_some()
}

fn product(factors: &[Term]) -> Term {
    factors.iter().fold(whole(1), |all, it| &all * it)
}

fn total(summands: impl IntoIterator<Item = Term>) -> Term {
    summands.into_iter().fold(whole(0), |all, it| &all + &it)
}

/// The terms of a sum, each with its sign.
fn summands(term: &Term) -> Vec<Term> {
    let negated = |term| summands(term).iter().map(|it| -it).collect();
    match term.parts() {
        Some((Op::Add, [a, b])) => [summands(a), summands(b)].concat(),
        Some((Op::Sub, [a, b])) => [summands(a), negated(b)].concat(),
        Some((Op::Neg, [a])) => negated(a),
        _ => vec![term.clone()],
    }
}

/// The factors over and under the line.
fn factors(term: &Term) -> (Vec<Term>, Vec<Term>) {
    match term.parts() {
        Some((op @ (Op::Mul | Op::Div), [a, b])) => {
            let ((p, q), (r, s)) = (factors(a), factors(b));
            let (r, s) = if op == Op::Mul { (r, s) } else { (s, r) };
            ([p, r].concat(), [q, s].concat())
        }
        Some((Op::Neg, [a])) => {
            let (over, under) = factors(a);
            ([vec![whole(-1)], over].concat(), under)
        }
        _ if term.is(1) => Default::default(),
        _ => (vec![term.clone()], Vec::new()),
    }
}

/// A product or a quotient with its numbers gathered and its common factors cancelled.
fn simplified(term: &Term) -> Term {
    let (mut over, mut under) = factors(term);
    over.retain(|it| !take(&mut under, it));
    let [p, q] = [&mut over, &mut under].map(|list| {
        let numbers: Vec<_> = (list.extract_if(.., |it| matches!(it, Term::Number(..)))).collect();
        product(&numbers)
    });
    let (p, q) = match (&p / &q).rational().filter(|ratio| ratio.is_int()) {
        Some(ratio) => (ratio.into(), whole(1)),
        None => (p, q),
    };
    over.insert(0, p);
    under.insert(0, q);
    &product(&over) / &product(&under)
}
