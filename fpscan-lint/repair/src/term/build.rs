//! Builds terms as a person would write them: no `1 * x`, no `x + -y`.

use std::ops;

use dashu_ratio::RBig;
use fpscan_ir::{Constant, Irrational, Op};

use super::{Kind, Term, Test};

/// A whole number.
pub fn whole(value: i32) -> Term {
    RBig::from(value).into()
}

pub fn ratio(over: i32, under: i32) -> RBig {
    RBig::from(over) / RBig::from(under)
}

impl Term {
    /// The shortest decimal that reads back as a finite number.
    pub fn decimal(value: f64) -> Option<Self> {
        Some(Constant::parse(&format!("{value:e}")).ok()??.into())
    }

    /// `share` times π.
    pub fn pi(share: RBig) -> Self {
        Constant::Multiple(share, Irrational::Pi).into()
    }

    /// `op` of this term.
    pub fn then(&self, op: Op) -> Self {
        match (op, self.parts(), self.number()) {
            (Op::Ln1p, _, Some(x)) if x.is_int() => Self::from(x + RBig::ONE).then(Op::Ln),
            (Op::Ln, ..) if self.is(1) => whole(0),
            (Op::Exp, ..) if self.is(0) => whole(1),
            (Op::Sqrt, _, Some(_)) if let Some(root) = self.root() => root,
            (Op::Abs | Op::Cos | Op::Cosh, ..) if let Some(size) = self.negated() => size.then(op),
            (Op::Abs, _, Some(_))
            | (Op::Abs, Some((Op::Abs | Op::Sqrt | Op::Hypot | Op::Exp, _)), _) => self.clone(),
            _ => Self::new(Kind::Apply(op), [self.clone()]),
        }
    }

    /// `op` of this term and another.
    pub fn with(&self, op: Op, other: &Self) -> Self {
        Self::new(Kind::Apply(op), [self.clone(), other.clone()])
    }

    /// `self * factor + addend`, rounded once.
    pub fn fused(&self, factor: &Self, addend: &Self) -> Self {
        Self::new(
            Kind::Apply(Op::Fma),
            [self, factor, addend].map(Self::clone),
        )
    }

    pub fn widened(&self) -> Self {
        Self::new(Kind::Wide, [self.narrowed()])
    }

    /// `then` where the test holds of its `operands`, and else `otherwise`.
    pub fn choice(test: Test, operands: &[Self], then: &Self, otherwise: &Self) -> Self {
        Self::new(
            Kind::Choice(test),
            operands.iter().chain([then, otherwise]).cloned(),
        )
    }

    /// The term that this is written as the negation of.
    pub fn negated(&self) -> Option<Self> {
        match (self.number(), self.parts()) {
            (Some(value), _) if *value < RBig::ZERO => Some((-value).into()),
            (_, Some((Op::Neg, [x]))) => Some(x.clone()),
            (_, Some((op @ (Op::Mul | Op::Div), [a, b]))) => {
                let size = a.negated()?;
                Some(if op == Op::Mul { &size * b } else { &size / b })
            }
            _ => None,
        }
    }

    pub fn half(&self) -> Self {
        match (self.kind(), self.args()) {
            (Kind::Apply(Op::Mul), [two, x] | [x, two]) if two.is(2) => x.clone(),
            (Kind::Apply(Op::Mul), [number, x]) if number.number().is_some() => &number.half() * x,
            (Kind::Number(Constant::Rational(value), _), _) => (value * ratio(1, 2)).into(),
            _ => self / &whole(2),
        }
    }

    pub fn squared(&self) -> Self {
        match self.parts() {
            Some((Op::Sqrt, [x])) => x.clone(),
            Some((Op::Neg | Op::Abs, [x])) => x.squared(),
            Some((Op::Hypot, [a, b])) => &a.squared() + &b.squared(),
            Some((op @ (Op::Mul | Op::Div), [a, b])) if self.has_root() => {
                a.squared().with(op, &b.squared())
            }
            _ => self * self,
        }
    }

    /// Whether one of its factors is a square root.
    pub fn has_root(&self) -> bool {
        match self.parts() {
            Some((Op::Sqrt | Op::Hypot, _)) => true,
            Some((Op::Mul | Op::Div | Op::Neg, parts)) => parts.iter().any(Self::has_root),
            _ => false,
        }
    }

    /// The term that this is written as the square of.
    pub fn root(&self) -> Option<Self> {
        match (self.kind(), self.args()) {
            (Kind::Number(Constant::Rational(value), bits), _) => {
                let root = RBig::try_from(f64::from_bits(*bits).sqrt()).ok()?;
                (&root * &root == *value).then(|| root.into())
            }
            (Kind::Apply(Op::Mul), [a, b]) if a == b => Some(a.clone()),
            (Kind::Apply(Op::Mul), [a, b])
                if let Some((Op::Mul, [factor, same])) = a.parts()
                    && same == b =>
            {
                Some(&factor.root()? * b)
            }
            (Kind::Apply(Op::Mul), [a, b]) => Some(&a.root()? * &b.root()?),
            (Kind::Apply(Op::Div), [a, b]) => Some(&a.root()? / &b.root()?),
            (Kind::Apply(Op::Pow), [a, n]) => match n.as_whole(16)? {
                2 => Some(a.clone()),
                4 => Some(a * a),
                n => (n > 0 && n % 2 == 0).then(|| a.with(Op::Pow, &whole(n / 2))),
            },
            (Kind::Apply(Op::Exp), [x]) => Some(x.half().then(Op::Exp)),
            _ => None,
        }
    }
}

impl ops::Neg for &Term {
    type Output = Term;

    fn neg(self) -> Term {
        self.negated()
            .unwrap_or_else(|| match (self.number(), self.parts()) {
                (Some(value), _) => (-value).into(),
                (_, Some((Op::Sub, [a, b]))) => b - a,
                (_, Some((op @ (Op::Mul | Op::Div), [a, b]))) => (-a).with(op, b),
                _ => self.then(Op::Neg),
            })
    }
}

impl ops::Add for &Term {
    type Output = Term;

    fn add(self, other: Self) -> Term {
        match (self.negated(), other.negated()) {
            _ if self.is(0) => other.clone(),
            _ if other.is(0) => self.clone(),
            _ if let Some((a, b)) = self.number().zip(other.number()) => (a + b).into(),
            (_, Some(taken)) => self.with(Op::Sub, &taken),
            (Some(taken), _) => other.with(Op::Sub, &taken),
            _ => self.with(Op::Add, other),
        }
    }
}

impl ops::Sub for &Term {
    type Output = Term;

    fn sub(self, other: Self) -> Term {
        match other.negated() {
            _ if other.is(0) => self.clone(),
            _ if self.is(0) => -other,
            _ if let Some((a, b)) = self.number().zip(other.number()) => (a - b).into(),
            Some(added) => self + &added,
            None => self.with(Op::Sub, other),
        }
    }
}

impl ops::Mul for &Term {
    type Output = Term;

    fn mul(self, other: Self) -> Term {
        match self.number().zip(other.number()) {
            Some((a, b)) => (a * b).into(),
            _ if self.is(0) || other.is(1) => self.clone(),
            _ if other.is(0) || self.is(1) => other.clone(),
            _ if self.is(-1) => -other,
            _ if other.is(-1) => -self,
            _ if let Some(size) = other.inside(Op::Neg) => &-self * size,
            _ => self.with(Op::Mul, other),
        }
    }
}

impl ops::Div for &Term {
    type Output = Term;

    fn div(self, other: Self) -> Term {
        match other.negated() {
            _ if other.is(1) || self.is(0) => self.clone(),
            Some(size) => &-self / &size,
            None => self.with(Op::Div, other),
        }
    }
}
