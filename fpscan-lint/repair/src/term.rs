//! Formulas over the reals, apart from any language.

use std::ops;
use std::rc::Rc;

use dashu_ratio::RBig;
use fpscan_ir::{Constant, Irrational, Op};
use fpscan_numbers::{Format, Interval, Real, pow2};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Term {
    /// A number, with the bits of the nearest `f64`.
    Number(Rc<RBig>, u64),
    /// A value that is not looked into, by its index in the function's table of leaves.
    Leaf(usize),
    /// π/180.
    Degree,
    Apply(Op, Rc<[Term]>),
    /// A term that is computed in binary64 from its leaves on, and then rounded.
    Wide(Rc<Term>),
    /// `[x, limit, below, otherwise]`: `below` where `x < limit`, and else `otherwise`.
    Choice(Rc<[Term; 4]>),
}

impl From<RBig> for Term {
    fn from(value: RBig) -> Self {
        let bits = value.to_f64().value().to_bits();
        Self::Number(Rc::new(value), bits)
    }
}

/// A whole number.
pub fn whole(value: i64) -> Term {
    RBig::from(value).into()
}

impl Term {
    /// The value of a literal.
    pub fn literal(text: &str) -> Option<Self> {
        match Constant::parse(text).ok()?? {
            Constant::Rational(value) => Some(value.into()),
            _ => None,
        }
    }

    /// `op` of this term.
    pub fn then(&self, op: Op) -> Self {
        match (op, self) {
            (Op::Ln1p, _) if self.is(0) => self.clone(),
            (Op::Ln1p, Self::Number(x, _)) if x.is_int() => {
                Self::from(&**x + RBig::ONE).then(Op::Ln)
            }
            _ => Self::Apply(op, [self.clone()].into()),
        }
    }

    /// `op` of this term and another.
    pub fn with(&self, op: Op, other: &Self) -> Self {
        Self::Apply(op, [self.clone(), other.clone()].into())
    }

    pub fn parts(&self) -> Option<(Op, &[Self])> {
        match self {
            Self::Apply(op, args) => Some((*op, args)),
            _ => None,
        }
    }

    /// The operand, if this is that function of one.
    pub fn inside(&self, op: Op) -> Option<&Self> {
        self.parts().filter(|it| it.0 == op).map(|it| &it.1[0])
    }

    pub fn args(&self) -> &[Self] {
        match self {
            Self::Apply(_, args) => args,
            Self::Wide(inner) => std::slice::from_ref(inner),
            Self::Choice(parts) => &parts[..],
            _ => &[],
        }
    }

    /// Its value, if it is a number or a quotient of numbers.
    pub fn rational(&self) -> Option<RBig> {
        match (self, self.parts()) {
            (Self::Number(value, _), _) => Some((**value).clone()),
            (_, Some((Op::Neg, [x]))) => Some(-x.rational()?),
            (_, Some((Op::Div, [p, q]))) => {
                Some(p.rational()? / q.rational().filter(|q| !q.is_zero())?)
            }
            _ => None,
        }
    }

    pub fn is(&self, value: i64) -> bool {
        matches!(self, Self::Number(it, _) if **it == RBig::from(value))
    }

    /// The term that this is written as the negation of.
    pub fn negated(&self) -> Option<Self> {
        match (self, self.parts()) {
            (Self::Number(value, _), _) if **value < RBig::ZERO => Some((-&**value).into()),
            (_, Some((Op::Neg, [x]))) => Some(x.clone()),
            (_, Some((op @ (Op::Mul | Op::Div), [a, b]))) => {
                let size = a.negated()?;
                Some(if op == Op::Mul { &size * b } else { &size / b })
            }
            _ => None,
        }
    }

    pub fn half(&self) -> Self {
        match self.parts() {
            Some((Op::Mul, [two, x] | [x, two])) if two.is(2) => x.clone(),
            _ => self / &whole(2),
        }
    }

    pub fn squared(&self) -> Self {
        self.inside(Op::Sqrt)
            .cloned()
            .unwrap_or_else(|| self * self)
    }

    /// The term that this is written as the square of.
    pub fn root(&self) -> Option<Self> {
        match (self, self.parts()) {
            (Self::Number(value, bits), _) => {
                let root = RBig::try_from(f64::from_bits(*bits).sqrt()).ok()?;
                (&root * &root == **value).then(|| root.into())
            }
            (_, Some((Op::Mul, [a, b]))) if a == b => Some(a.clone()),
            (_, Some((Op::Mul, [a, b]))) => Some(&a.root()? * &b.root()?),
            (_, Some((Op::Pow, [a, n]))) if n.is(2) => Some(a.clone()),
            (_, Some((Op::Exp, [x]))) => Some(x.half().then(Op::Exp)),
            _ => None,
        }
    }

    pub fn size(&self) -> usize {
        1 + self.args().iter().map(Self::size).sum::<usize>()
    }

    /// How much a reader and a processor pay for it. Without hardware for it, `mul_add` is slow.
    pub fn cost(&self) -> usize {
        let own = if self.inside(Op::Fma).is_some() { 4 } else { 1 };
        own + self.args().iter().map(Self::cost).sum::<usize>()
    }

    /// Visits this term and all inside it, from left to right.
    pub fn visit<'a>(&'a self, each: &mut impl FnMut(&'a Self)) {
        each(self);
        self.args().iter().for_each(|arg| arg.visit(each));
    }

    pub fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.args().iter().any(|arg| arg.any(test))
    }

    /// Its leaves, from left to right, with repeats.
    pub fn leaves(&self) -> Vec<usize> {
        let mut leaves = Vec::new();
        self.visit(&mut |term| {
            if let Self::Leaf(leaf) = term {
                leaves.push(*leaf);
            }
        });
        leaves
    }

    /// Its leaves, each once.
    pub fn distinct_leaves(&self) -> Vec<usize> {
        let mut leaves = self.leaves();
        leaves.sort_unstable();
        leaves.dedup();
        leaves
    }

    /// This term with `new` for every `old`.
    pub fn replace(&self, old: &Self, new: &Self) -> Self {
        match self {
            _ if self == old => new.clone(),
            Self::Apply(op, args) => {
                Self::Apply(*op, args.iter().map(|arg| arg.replace(old, new)).collect())
            }
            _ => self.clone(),
        }
    }

    /// What the host computes in `format`.
    pub fn float(&self, leaves: &[f64], format: Format) -> f64 {
        format.round(match self {
            Self::Number(_, bits) => f64::from_bits(*bits),
            Self::Leaf(leaf) => leaves[*leaf],
            Self::Degree => 1f64.to_radians(),
            Self::Wide(inner) => inner.float(leaves, Format::BINARY64),
            Self::Choice(parts) => chosen(parts, leaves, format).float(leaves, format),
            Self::Apply(op, args) => {
                let mut values = [0.0; 3];
                for (value, arg) in values.iter_mut().zip(args.iter()) {
                    *value = arg.float(leaves, format);
                }
                op.on_host(&values, format)
            }
        })
    }

    /// Its real value to 13 digits; NaN where it has none, `None` where
    /// `most_bits` cannot tell.
    pub fn exact(&self, leaves: &[f64], most_bits: usize) -> Option<f64> {
        let rough = self.enclosure(leaves);
        if rough.is_some_and(|it| it.hi - it.lo < it.mig() * 1e-13) {
            return rough.map(|it| it.lo);
        }
        let ladder = [128, 640, 2400].into_iter();
        ladder.filter(|bits| *bits <= most_bits).find_map(|bits| {
            let real = self.real(leaves, bits);
            if let Real::NonFinite(_) = real {
                return Some(f64::NAN);
            }
            let range = real.interval();
            let is_sharp = range.hi - range.lo <= range.mig() * 1e-15 + 1e-320;
            (is_sharp || range.mig() == f64::MAX).then(|| real.to_f64())
        })
    }

    /// Machine intervals settle most inputs at a hundredth of the cost of long numbers.
    fn enclosure(&self, leaves: &[f64]) -> Option<Interval> {
        match self {
            Self::Leaf(leaf) => Some(Interval::point(leaves[*leaf])),
            Self::Apply(op, args) => {
                let args: Vec<_> = args
                    .iter()
                    .map(|it| it.enclosure(leaves))
                    .collect::<Option<_>>()?;
                let troubles = op.troubles(&args);
                (!troubles.invalid && !troubles.pole).then(|| op.enclose(&args))
            }
            _ => Some(self.real(leaves, 64).interval()),
        }
        .filter(|it| !it.is_empty() && it.mag().is_finite())
    }

    /// Whether some sum in it cancels half the bits of an operand that was itself computed.
    pub fn cancels(&self, leaves: &[f64], format: Format) -> bool {
        self.any(&|part| match part.parts() {
            Some((Op::Add | Op::Sub, [a, b])) if a.size() + b.size() > 2 => {
                let scale = a.float(leaves, format).abs() * pow2(-format.precision / 2);
                part.float(leaves, format).abs() < scale
            }
            _ => false,
        })
    }

    fn real(&self, leaves: &[f64], bits: usize) -> Real {
        match self {
            Self::Number(value, _) => Real::of(&Constant::Rational((**value).clone()), bits),
            Self::Leaf(leaf) => leaves[*leaf].into(),
            Self::Degree => {
                let share = RBig::ONE / RBig::from(180);
                Real::of(&Constant::Multiple(share, Irrational::Pi), bits)
            }
            Self::Wide(inner) => inner.real(leaves, bits),
            Self::Choice(parts) => chosen(parts, leaves, Format::BINARY64).real(leaves, bits),
            Self::Apply(op, args) => {
                let args: Vec<_> = args.iter().map(|arg| arg.real(leaves, bits)).collect();
                Real::apply(*op, &args.iter().collect::<Vec<_>>(), bits)
            }
        }
    }
}

fn chosen<'a>(choice: &'a [Term; 4], leaves: &[f64], format: Format) -> &'a Term {
    let [x, limit, below, otherwise] = choice;
    if x.float(leaves, format) < limit.float(leaves, format) {
        below
    } else {
        otherwise
    }
}

// The operators build terms as a person would write them: no `1 * x`, no `x + -y`.

impl ops::Neg for &Term {
    type Output = Term;

    fn neg(self) -> Term {
        self.negated()
            .unwrap_or_else(|| match (self, self.parts()) {
                (Term::Number(value, _), _) => (-&**value).into(),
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
            Some(added) => self + &added,
            None => self.with(Op::Sub, other),
        }
    }
}

impl ops::Mul for &Term {
    type Output = Term;

    fn mul(self, other: Self) -> Term {
        match (self, other) {
            (Term::Number(a, _), Term::Number(b, _)) => (&**a * &**b).into(),
            _ if self.is(0) || other.is(1) => self.clone(),
            _ if other.is(0) || self.is(1) => other.clone(),
            _ if self.is(-1) => -other,
            _ if other.is(-1) => -self,
            _ => self.with(Op::Mul, other),
        }
    }
}

impl ops::Div for &Term {
    type Output = Term;

    fn div(self, other: Self) -> Term {
        match other.negated() {
            _ if other.is(1) => self.clone(),
            Some(size) => &-self / &size,
            None => self.with(Op::Div, other),
        }
    }
}
