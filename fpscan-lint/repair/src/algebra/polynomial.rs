//! The normal form in which equal terms cancel.

use std::collections::BTreeMap;

use dashu_base::Abs;
use dashu_ratio::RBig;
use fpscan_ir::Op;

use super::{product, scaled, take, total};
use crate::term::{Term, whole};

/// A product with more monomials than this stays a product.
const MOST_MONOMIALS: usize = 64;
const HIGHEST_POWER: i32 = 8;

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
        if let Some(value) = term.number() {
            return Self::default().plus(Vec::new(), value.clone());
        }
        if let Some((_, pivot)) = shift.iter().find(|(leaf, _)| leaf == term) {
            return Self::of(pivot).add(atom(&(term - pivot)));
        }
        let expanded = match term.parts() {
            Some((Op::Add, [a, b])) => Some(of(a).add(of(b))),
            Some((Op::Sub, [a, b])) => Some(of(a).add(of(b).scale(&RBig::NEG_ONE))),
            Some((Op::Neg, [a])) => Some(of(a).scale(&RBig::NEG_ONE)),
            Some((Op::Mul, [a, b])) if a == b && a.has_root() => Some(of(&a.squared())),
            Some((Op::Mul, [a, b])) => of(a).times(&of(b)),
            Some((Op::Fma, [a, b, c])) => of(a).times(&of(b)).map(|it| it.add(of(c))),
            Some((Op::Div, [a, b])) => {
                let divisor = b.rational().filter(|it| !it.is_zero());
                divisor.map(|divisor| of(a).scale(&(RBig::ONE / divisor)))
            }
            Some((Op::Pow, [a, n])) => {
                n.as_whole(HIGHEST_POWER)
                    .filter(|it| *it > 0)
                    .and_then(|power| {
                        let base = of(a);
                        (1..power).try_fold(base.clone(), |product, _| product.times(&base))
                    })
            }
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

    /// The monomials that have an atom, each less one of it; and the others.
    fn divided(&self, atom: &Term) -> (Self, Self) {
        let (mut with, mut without) = (Self::default(), Self::default());
        for (mut atoms, coefficient) in self.0.clone() {
            let side = if take(&mut atoms, atom) {
                &mut with
            } else {
                &mut without
            };
            side.0.insert(atoms, coefficient);
        }
        (with, without)
    }

    /// The atom that most monomials have, and how many do.
    fn commonest(&self) -> Option<(&Term, usize)> {
        let count = |atom: &Term| self.0.keys().filter(|it| it.contains(atom)).count();
        let counted = self.0.keys().flatten().map(|it| (it, count(it)));
        counted.min_by_key(|it| std::cmp::Reverse(it.1))
    }

    /// As a sum, with the factors that all monomials share taken out.
    pub fn term(&self) -> Term {
        self.written(false)
    }

    /// As Horner's rule has it.
    pub fn nested(&self) -> Term {
        self.written(true)
    }

    fn written(&self, is_nested: bool) -> Term {
        let Some(content) = self.0.values().map(|it| it.clone().abs()).min() else {
            return whole(0);
        };
        if content != RBig::ONE && self.0.values().all(|it| (it / &content).is_int()) {
            return scaled(
                &self
                    .clone()
                    .scale(&(RBig::ONE / &content))
                    .written(is_nested),
                &content,
            );
        }
        match self.commonest() {
            Some((atom, count)) if count > 1 && (is_nested || count == self.0.len()) => {
                let (with, without) = self.divided(atom);
                &(atom * &with.written(is_nested)) + &without.written(is_nested)
            }
            _ => {
                let mut monomials = Vec::from_iter(&self.0);
                monomials
                    .sort_by_key(|(atoms, it)| (**it < RBig::ZERO, std::cmp::Reverse(atoms.len())));
                total(
                    monomials
                        .into_iter()
                        .map(|(atoms, it)| scaled(&product(atoms), it)),
                )
            }
        }
    }
}
