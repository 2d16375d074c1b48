//! Formulas over the reals, apart from any language.

mod build;
mod value;

use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};
use std::rc::Rc;

use dashu_ratio::RBig;
use fpscan_ir::{Constant, Format, Op};
use smallvec::SmallVec;

pub use build::{ratio, whole};
pub use value::{Budget, error_bits, is_negligible, is_normal, lost_bits, sharp};

/// It is cheap to copy, to hash and to compare.
#[derive(Clone)]
pub struct Term(Rc<Inner>);

struct Inner {
    kind: Kind,
    args: SmallVec<[Term; 2]>,
    hash: u64,
    size: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// A rational or a multiple of a named number, with the bits of the nearest `f64`.
    Number(Constant, u64),
    /// A value that is not looked into, by its index in the function's table of leaves.
    Leaf(usize),
    Apply(Op),
    /// Its operand is computed in binary64 from the leaves on, and then rounded.
    Wide,
    /// The operands of the test, then the term where that holds, then the term where it does not.
    Choice(Test),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Test {
    Less,
    /// As `Less`. Where it holds, the term is a truncated series.
    Small,
    IsFinite,
    IsNormal,
}

impl From<Constant> for Term {
    fn from(value: Constant) -> Self {
        let bits = match &value {
            Constant::Rational(it) => it.to_f64().value().to_bits(),
            _ => value.round(Format::BINARY64).to_f64().to_bits(),
        };
        Self::new(Kind::Number(value, bits), [])
    }
}

impl From<RBig> for Term {
    fn from(value: RBig) -> Self {
        Constant::Rational(value).into()
    }
}

impl Term {
    pub fn new(kind: Kind, args: impl IntoIterator<Item = Self>) -> Self {
        let args = SmallVec::<[Self; 2]>::from_iter(args);
        let mut hasher = foldhash::fast::FixedState::default().build_hasher();
        match &kind {
            Kind::Number(_, bits) => bits.hash(&mut hasher),
            other => other.hash(&mut hasher),
        }
        args.iter().for_each(|it| it.hash(&mut hasher));
        let size = args
            .iter()
            .fold(1, |size: usize, it| size.saturating_add(it.size()));
        Self(Rc::new(Inner {
            kind,
            args,
            hash: hasher.finish(),
            size,
        }))
    }

    pub fn leaf(index: usize) -> Self {
        Self::new(Kind::Leaf(index), [])
    }

    pub fn kind(&self) -> &Kind {
        &self.0.kind
    }

    pub fn args(&self) -> &[Self] {
        &self.0.args
    }

    /// How many nodes it has as a tree.
    pub fn size(&self) -> usize {
        self.0.size
    }

    pub fn parts(&self) -> Option<(Op, &[Self])> {
        match self.kind() {
            Kind::Apply(op) => Some((*op, self.args())),
            _ => None,
        }
    }

    /// The first operand, if this is that operation.
    pub fn inside(&self, op: Op) -> Option<&Self> {
        self.parts().filter(|it| it.0 == op).map(|it| &it.1[0])
    }

    /// A choice's test, the operands of that, and its two arms.
    pub fn as_choice(&self) -> Option<(Test, &[Self], &[Self; 2])> {
        let (Kind::Choice(test), Some((operands, arms))) =
            (self.kind(), self.args().split_last_chunk())
        else {
            return None;
        };
        Some((*test, operands, arms))
    }

    pub fn as_leaf(&self) -> Option<usize> {
        match self.kind() {
            Kind::Leaf(leaf) => Some(*leaf),
            _ => None,
        }
    }

    /// Its value, if it is one rational number.
    pub fn number(&self) -> Option<&RBig> {
        match self.kind() {
            Kind::Number(Constant::Rational(value), _) => Some(value),
            _ => None,
        }
    }

    /// Its value, if it is arithmetic on rational numbers.
    pub fn rational(&self) -> Option<RBig> {
        match self.parts() {
            Some((Op::Neg, [x])) => Some(-x.rational()?),
            Some((Op::Add, [a, b])) => Some(a.rational()? + b.rational()?),
            Some((Op::Sub, [a, b])) => Some(a.rational()? - b.rational()?),
            Some((Op::Mul, [a, b])) => Some(a.rational()? * b.rational()?),
            Some((Op::Div, [a, b])) => {
                Some(a.rational()? / b.rational().filter(|it| !it.is_zero())?)
            }
            _ => self.number().cloned(),
        }
    }

    pub fn is(&self, value: i32) -> bool {
        matches!(self.kind(), Kind::Number(Constant::Rational(it), bits) if f64::from_bits(*bits) == f64::from(value) && it.is_int())
    }

    /// Its value, if it is a whole number from `-most` to `most`.
    pub fn as_whole(&self, most: i32) -> Option<i32> {
        let value = self.rational().filter(RBig::is_int)?;
        i32::try_from(value.numerator())
            .ok()
            .filter(|it| (-most..=most).contains(it))
    }

    pub fn is_constant(&self) -> bool {
        !self.any(&|it| it.as_leaf().is_some())
    }

    /// Visits this term and all inside it, from left to right.
    pub fn visit<'a>(&'a self, each: &mut impl FnMut(&'a Self)) {
        each(self);
        self.args().iter().for_each(|arg| arg.visit(each));
    }

    pub fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.args().iter().any(|arg| arg.any(test))
    }

    pub fn contains(&self, part: &Self) -> bool {
        self == part
            || (self.size() > part.size() && self.args().iter().any(|it| it.contains(part)))
    }

    /// The distinct terms in it that pass a test, outermost first.
    pub fn find(&self, test: impl Fn(&Self) -> bool) -> Vec<&Self> {
        let mut found = Vec::new();
        self.visit(&mut |it| {
            if test(it) && !found.contains(&it) {
                found.push(it);
            }
        });
        found
    }

    pub fn leaves(&self) -> Vec<&Self> {
        self.find(|it| it.as_leaf().is_some())
    }

    pub fn operations(&self) -> Vec<&Self> {
        self.find(|it| it.parts().is_some())
    }

    /// The same kind of term, on other operands.
    pub fn map(&self, change: impl FnMut(&Self) -> Self) -> Self {
        let args = SmallVec::<[Self; 4]>::from_iter(self.args().iter().map(change));
        if args[..] == *self.args() {
            self.clone()
        } else {
            Self::new(self.kind().clone(), args)
        }
    }

    /// This term with `new` for every `old`.
    pub fn replace(&self, old: &Self, new: &Self) -> Self {
        match self.size() > old.size() {
            true => self.map(|it| it.replace(old, new)),
            false if self == old => new.clone(),
            false => self.clone(),
        }
    }

    /// This term with all of it computed in its own format.
    pub fn narrowed(&self) -> Self {
        match self.kind() {
            Kind::Wide => self.args()[0].narrowed(),
            _ => self.map(Self::narrowed),
        }
    }

    pub fn is_approximate(&self) -> bool {
        self.any(&|it| *it.kind() == Kind::Choice(Test::Small))
    }

    /// What a reader and a processor pay for it in the place of `old`. A part that is written twice gets a
    /// name, and counts once and for that. What was there before counts for less.
    pub fn cost(&self, old: &Self) -> usize {
        let own = |term: &&Self| match term.kind() {
            Kind::Leaf(_) => 0,
            Kind::Number(..) => usize::from(term.as_whole(4).is_none()),
            Kind::Apply(Op::Neg) => 1,
            Kind::Apply(Op::Pow) if term.args()[1].is(2) => 2,
            Kind::Apply(Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Abs) => 2,
            // Without hardware for it, `mul_add` is slow.
            Kind::Apply(Op::Fma) => 7,
            Kind::Apply(_) => 3,
            Kind::Wide => 8 + term.size(),
            Kind::Choice(Test::Small) => 14,
            Kind::Choice(_) => 8,
        };
        // A series is read at a glance, however many terms it has.
        let series = Vec::from_iter(
            self.find(|it| *it.kind() == Kind::Choice(Test::Small))
                .into_iter()
                .map(|it| &it.args()[2]),
        );
        let is_in_series = |it: &&Self| series.iter().any(|series| series.contains(it));
        let (kept, new): (Vec<_>, Vec<_>) = self
            .find(|_| true)
            .into_iter()
            .partition(|it| old.contains(it) || is_in_series(it));
        let is_named = |part: &&&Self| {
            part.size() > 3
                && new
                    .iter()
                    .flat_map(|it| it.args())
                    .filter(|it| it == *part)
                    .count()
                    > 1
        };
        2 * new.iter().filter(is_named).count()
            + new.iter().map(own).sum::<usize>()
            + kept.iter().map(own).sum::<usize>() / 3
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
            || (self.0.hash == other.0.hash
                && self.kind() == other.kind()
                && self.args() == other.args())
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash.hash(state);
    }
}

/// Numbers come first, and then leaves in the order in which they were written.
impl Ord for Term {
    fn cmp(&self, other: &Self) -> Ordering {
        let rank = |term: &Self| match term.kind() {
            Kind::Number(_, bits) => (0, *bits),
            Kind::Leaf(leaf) => (1, *leaf as u64),
            Kind::Apply(op) => (2, *op as u64),
            Kind::Wide => (3, 0),
            Kind::Choice(test) => (4, *test as u64),
        };
        (rank(self), self.args(), self.number()).cmp(&(rank(other), other.args(), other.number()))
    }
}

impl PartialOrd for Term {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl std::fmt::Debug for Term {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.kind() {
            Kind::Number(_, bits) => return write!(out, "{:?}", f64::from_bits(*bits)),
            Kind::Leaf(leaf) => return write!(out, "x{leaf}"),
            Kind::Apply(op) => write!(out, "({}", op.fpcore_name())?,
            other => write!(out, "({other:?}")?,
        }
        self.args()
            .iter()
            .try_for_each(|it| write!(out, " {it:?}"))?;
        write!(out, ")")
    }
}
