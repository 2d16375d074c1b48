//! Identities of real numbers: each rewrite equals its original wherever both are defined. Only
//! `series` and the folding of constants approximate, and by less than a rounding error.

mod difference;
mod function;
mod polynomial;
mod product;
mod scale;
mod series;
mod sum;
mod trigonometry;

use dashu_base::Abs;
use dashu_ratio::RBig;
use fpscan_ir::{Format, Op};

pub use function::{clamp, logarithm};
use polynomial::Polynomial;
pub use series::{expansion, small_part};

use crate::term::{Budget, Term, whole};

/// A term, and what was done to get it.
pub type Rewrite = (Term, &'static str);

/// Enough for a few library functions at the highest precision.
const FOLDING_WORK: usize = 2000;

pub const IN_RANGE: &str = "keep the intermediate values in range";
pub const FOLDED: &str = "write the constant's value";

/// The input at which a rewrite is wanted. It guides the choice of rewrites, and never their truth.
#[derive(Clone, Copy)]
pub struct At<'a> {
    pub leaves: &'a [f64],
    /// The format to whose precision an approximation must hold.
    pub format: Format,
}

impl At<'_> {
    fn value(self, term: &Term) -> f64 {
        term.float(self.leaves, Format::BINARY64)
    }

    fn log_size(self, term: &Term) -> f64 {
        term.log_size(self.leaves)
    }
}

/// The rewrites of a term, by its outermost operation, that need no input to choose them.
pub fn rewrites(term: &Term) -> Vec<Rewrite> {
    let mut found = Vec::new();
    match term.parts() {
        Some((Op::Add | Op::Sub, _)) => sum::rewrites(term, &mut found),
        Some((Op::Mul | Op::Div, _)) => product::rewrites(term, &mut found),
        _ => function::rewrites(term, &mut found),
    }
    trigonometry::rewrites(term, &mut found);
    found.extend(folded(term).map(|it| (it, FOLDED)));
    found
}

/// The rewrites that the sizes of a term's parts at an input suggest. `is_out_of_range` says whether
/// some value in it overflows or underflows there.
pub fn rewrites_at(term: &Term, at: At, is_out_of_range: bool) -> Vec<Rewrite> {
    let mut found = Vec::new();
    if let Some((Op::Add | Op::Sub, _)) = term.parts() {
        sum::rewrites_at(term, at, &mut found);
    }
    if is_out_of_range {
        found.extend(
            scale::rewrites(term, at)
                .into_iter()
                .map(|it| (it, IN_RANGE)),
        );
        found.extend(series::linearized(term, at));
    }
    found
}

/// The value of a constant, to 17 digits.
fn folded(term: &Term) -> Option<Term> {
    let is_worth_it = term.is_constant() && term.operations().len() > 1;
    let value = is_worth_it
        .then(|| term.exact(&[], Format::BINARY64, &[], &mut Budget(FOLDING_WORK)))??;
    value.is_finite().then(|| Term::decimal(value))?
}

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

/// A product or a quotient, taken apart.
#[derive(Clone)]
struct Factors {
    number: RBig,
    over: Vec<Term>,
    under: Vec<Term>,
}

impl Factors {
    fn of(term: &Term) -> Self {
        let mut factors = Self {
            number: RBig::ONE,
            over: Vec::new(),
            under: Vec::new(),
        };
        factors.add(term, true);
        factors
    }

    fn add(&mut self, term: &Term, is_over: bool) {
        match (term.parts(), term.number()) {
            (Some((op @ (Op::Mul | Op::Div), [a, b])), _) => {
                self.add(a, is_over);
                self.add(b, is_over == (op == Op::Mul));
            }
            (Some((Op::Neg, [a])), _) => {
                self.number *= RBig::NEG_ONE;
                self.add(a, is_over);
            }
            (Some((Op::Pow, [a, n])), _) if n.is(2) => {
                [a, a].into_iter().for_each(|it| self.add(it, is_over))
            }
            (_, Some(value)) if is_over => self.number *= value,
            (_, Some(value)) if !value.is_zero() => self.number /= value,
            _ if is_over => self.over.push(term.clone()),
            _ => self.under.push(term.clone()),
        }
    }

    /// Without the factors that are both over and under the line, perhaps with opposite signs.
    fn cancelled(mut self) -> Self {
        let (under, number) = (&mut self.under, &mut self.number);
        self.over.retain(|it| {
            if it.inside(Op::Sub).is_some() && !under.contains(it) && take(under, &-it) {
                *number *= RBig::NEG_ONE;
                return false;
            }
            !take(under, it)
        });
        self
    }

    fn term(&self) -> Term {
        let (over, under) = split_number(&self.number);
        &product(&[&[over], &self.over[..]].concat())
            / &product(&[&[under], &self.under[..]].concat())
    }
}

/// A number as a factor and a divisor that both have literals. A coefficient such as 2/9 has none.
fn split_number(number: &RBig) -> (Term, Term) {
    let [over, under] = [
        number.numerator().clone(),
        number.denominator().clone().into(),
    ]
    .map(RBig::from);
    let is_decimal = (RBig::from(10).pow(330) / &under).is_int();
    match is_decimal && over.clone().abs() != RBig::ONE {
        true => (number.clone().into(), whole(1)),
        false => (over.into(), under.into()),
    }
}

fn scaled(term: &Term, by: &RBig) -> Term {
    let (over, under) = split_number(by);
    &(&over * term) / &under
}

/// A product or a quotient with its numbers gathered and its common factors cancelled.
fn simplified(term: &Term) -> Term {
    Factors::of(term).cancelled().term()
}
