//! The normal form in which equal terms cancel.

use std::collections::BTreeMap;

use dashu_base::Abs;
use dashu_ratio::RBig;
use fpscan_ir::Op;

use crate::term::{Term, whole};

/// A product with more monomials than this stays a product.
const MOST_MONOMIALS: usize = 64;

/// The coefficient of each sorted product of atoms. An atom is any term that is no polynomial.
#[derive(Clone, Default, PartialEq)]
pub struct Polynomial(BTreeMap<Vec<Term>, RBig>);

/// `v = pivot + (v - pivot)` for some leaves `v`, with the difference as an atom.
pub type Shift = [(Term, Term)];

impl Polynomial {
    pub fn of(term: &Term) -> Self {
        Self::shifted(term, &[])
    }

    pub fn shifted(term: &Term, shift: &Shift) -> Self {
        let of = |term| Self::shifted(term, shift);
        let atom = |term: &Term| Self([(vec![term.clone()], RBig::ONE)].into());
        if let Some(value) = term.rational() {
            return Self::default().plus(Vec::new(), value);
        }
        if let Some((_, pivot)) = shift.iter().find(|(leaf, _)| leaf == term) {
            return Self::of(pivot).add(atom(&(term - pivot)));
        }
        let expanded = match term.parts() {
            Some((Op::Add, [a, b])) => Some(of(a).add(of(b))),
            Some((Op::Sub, [a, b])) => Some(of(a).add(of(b).scale(&RBig::NEG_ONE))),
            Some((Op::Neg, [a])) => Some(of(a).scale(&RBig::NEG_ONE)),
            Some((Op::Mul, [a, b])) if a == b && a.inside(Op::Sqrt).is_some() => {
                a.inside(Op::Sqrt).map(of)
            }
            Some((Op::Mul, [a, b])) => of(a).times(&of(b)),
            Some((Op::Fma, [a, b, c])) => of(a).times(&of(b)).map(|it| it.add(of(c))),
            Some((Op::Div, [a, b])) => {
                let divisor = b.rational().filter(|it| !it.is_zero());
                divisor.map(|divisor| of(a).scale(&(RBig::ONE / divisor)))
            }
            Some((Op::Pow, [a, n])) => (2..=4).find(|power| n.is(*power)).and_then(|power| {
                let base = of(a);
                (1..power).try_fold(base.clone(), |product, _| product.times(&base))
            }),
            _ => None,
        };
        expanded.unwrap_or_else(|| atom(term))
    }

    fn plus(mut self, atoms: Vec<Term>, coefficient: RBig) -> Self {
        let sum = self.0.remove(&atoms).unwrap_or_default() + coefficient;
        if !sum.is_zero() {
            self.0.insert(atoms, sum);
        }
        self
    }

    fn add(self, other: Self) -> Self {
        (other.0.into_iter()).fold(self, |sum, (atoms, it)| sum.plus(atoms, it))
    }

    fn scale(mut self, factor: &RBig) -> Self {
        self.0.values_mut().for_each(|it| *it *= factor);
        self
    }

    fn times(&self, other: &Self) -> Option<Self> {
        if self.0.len() * other.0.len() > MOST_MONOMIALS {
            return None;
        }
        let mut product = Self::default();
        for (left, a) in &self.0 {
            for (right, b) in &other.0 {
                let mut atoms = [&left[..], right].concat();
                atoms.sort();
                product = product.plus(atoms, a * b);
            }
        }
        Some(product)
    }

    /// As a sum, with the factors that all monomials share taken out.
    pub fn term(&self) -> Term {
        let mut monomials: Vec<_> = self.0.clone().into_iter().rev().collect();
        let Some((first, leading)) = monomials.first().cloned() else {
            return whole(0);
        };
        let mut shared = Vec::new();
        for atom in first {
            if monomials.iter().all(|(atoms, _)| atoms.contains(&atom)) {
                for (atoms, _) in &mut monomials {
                    super::take(atoms, &atom);
                }
                shared.push(atom);
            }
        }
        let mut content = leading.abs();
        if !monomials.iter().all(|it| (&it.1 / &content).is_int()) {
            content = RBig::ONE;
        }
        let monomial =
            |(atoms, it): &(Vec<Term>, RBig)| scaled(&super::product(atoms), &(it / &content));
        shared.push(super::total(monomials.iter().map(monomial)));
        scaled(&super::product(&shared), &content)
    }
}

/// A coefficient such as 2/9 has no literal, so it is a product and a quotient.
fn scaled(term: &Term, by: &RBig) -> Term {
    let [p, q] = [by.numerator().clone(), by.denominator().clone().into()].map(RBig::from);
    if (RBig::from(10u128.pow(30)) / &q).is_int() {
        &Term::from(by.clone()) * term
    } else {
        &(&Term::from(p) * term) / &q.into()
    }
}
