//! Short series for a term in one small value, each used only where its truncation error is below half
//! an ulp.

use dashu_base::Abs;
use dashu_ratio::RBig;
use fpscan_ir::Format;
use fpscan_ir::Op::{self, *};
use fpscan_numbers::pow2;

use super::{At, Factors, Rewrite, scaled, simplified};
use crate::term::{Term, Test, ratio, whole};

/// How many coefficients of each function are worked out. Cancellation uses some of them up.
const ORDER: usize = 20;
/// The most terms that are written.
const MOST_TERMS: usize = 6;
/// The largest value for which a series is tried, and the largest threshold.
const SMALL: f64 = 0.5;
/// Above this, a cancellation of the first terms costs a formula no more than some 8 bits.
const FAR_ENOUGH: f64 = 0.2;
/// The functions that are `x + O(x²)`, with a second coefficient of at most 1/2 in size.
const NEARLY_LINEAR: [Op; 10] = [ExpM1, Ln1p, Sin, Tan, Asin, Atan, Sinh, Tanh, Asinh, Atanh];

/// The precision at which a truncation error is confirmed. It allows for a cancellation of `x^5` at 1e-20.
const CONFIRMING_BITS: usize = 448;

const APPROXIMATION: &str =
    "approximate it near zero by a short series, whose error is below rounding";

/// `x^lowest (c₀ + c₁ x + …)`. Nothing is known of the coefficients after those that are listed.
#[derive(Clone)]
struct Series {
    lowest: i32,
    coefficients: Vec<RBig>,
}

impl Series {
    fn monomial(value: RBig, lowest: i32) -> Self {
        let mut coefficients = vec![RBig::ZERO; ORDER];
        coefficients[0] = value;
        Self {
            lowest,
            coefficients,
        }
    }

    /// The power of the first coefficient that is not known.
    fn end(&self) -> i32 {
        self.lowest + self.coefficients.len() as i32
    }

    fn at(&self, power: i32) -> RBig {
        let at = usize::try_from(power - self.lowest).ok();
        at.and_then(|it| self.coefficients.get(it))
            .cloned()
            .unwrap_or_default()
    }

    /// With a first coefficient that is not zero, if there is one.
    fn trimmed(mut self) -> Self {
        let zeros = self
            .coefficients
            .iter()
            .take_while(|it| it.is_zero())
            .count();
        self.coefficients.drain(..zeros);
        self.lowest += zeros as i32;
        self
    }

    fn scale(mut self, factor: RBig) -> Self {
        self.coefficients.iter_mut().for_each(|it| *it *= &factor);
        self
    }

    fn plus(&self, other: &Self) -> Self {
        let lowest = self.lowest.min(other.lowest);
        let coefficients = (lowest..self.end().min(other.end()))
            .map(|it| self.at(it) + other.at(it))
            .collect();
        Self {
            lowest,
            coefficients,
        }
        .trimmed()
    }

    fn plus_one(&self, sign: i32) -> Self {
        let mut one = Self::monomial(ratio(sign, 1), 0);
        one.coefficients
            .resize(self.end().max(1) as usize, RBig::ZERO);
        self.plus(&one)
    }

    fn times(&self, other: &Self) -> Self {
        let (a, b) = (&self.coefficients, &other.coefficients);
        Self {
            lowest: self.lowest + other.lowest,
            coefficients: (0..a.len().min(b.len()))
                .map(|n| convolution(a, b, n, |_| RBig::ONE))
                .collect(),
        }
    }

    /// From `g = f^p`, which gives `f g' = p f' g`. The first coefficient's power must be rational.
    fn power(&self, p: &RBig) -> Option<Self> {
        let (f, lowest) = (&self.coefficients, p * RBig::from(self.lowest));
        let first = f.first().filter(|it| !it.is_zero())?;
        let mut g = vec![match Term::from(p.clone()).as_whole(16) {
            Some(n) if n < 0 => RBig::ONE / first.pow(n.unsigned_abs() as _),
            Some(n) => first.pow(n as _),
            None if self.lowest != 0 => return None,
            None if *first == RBig::ONE => RBig::ONE,
            None => Term::from(first.clone())
                .root()
                .filter(|_| *p == ratio(1, 2))?
                .rational()?,
        }];
        for n in 1..f.len() {
            let weight = |k: usize| p * RBig::from(k) - RBig::from(n - k);
            g.push(convolution(f, &g, n, weight) / (first * RBig::from(n)));
        }
        Some(Self {
            lowest: Term::from(lowest).as_whole(64)?,
            coefficients: g,
        })
    }

    fn over(&self, other: &Self) -> Option<Self> {
        Some(self.times(&other.power(&RBig::NEG_ONE)?))
    }

    /// The coefficients from the power 0 on, if it vanishes at zero.
    fn vanishing(&self) -> Option<Vec<RBig>> {
        (self.lowest > 0).then(|| {
            (0..self.end().min(ORDER as i32))
                .map(|it| self.at(it))
                .collect()
        })
    }

    /// `[sinh f, cosh f]`, or with a `sign` of -1 `[sin f, cos f]`: each is the integral of the other times `f'`.
    fn pair(&self, sign: i32) -> Option<[Self; 2]> {
        let (f, mut odd, mut even) = (self.vanishing()?, vec![RBig::ZERO], vec![RBig::ONE]);
        for n in 1..f.len() {
            let [next_odd, next_even] =
                [&even, &odd].map(|it| convolution(&f, it, n, RBig::from) / RBig::from(n));
            odd.push(next_odd);
            even.push(next_even * RBig::from(sign));
        }
        Some([odd, even].map(|coefficients| {
            Self {
                lowest: 0,
                coefficients,
            }
            .trimmed()
        }))
    }

    /// The integral from zero of `slope f'`.
    fn integral(&self, slope: &Self) -> Option<Self> {
        let f = self.vanishing()?;
        let slope = Vec::from_iter((0..slope.end()).map(|it| slope.at(it)));
        let coefficients = (1..f.len().min(slope.len() + 1))
            .map(|n| convolution(&f, &slope, n, RBig::from) / RBig::from(n));
        Some(
            Self {
                lowest: 1,
                coefficients: coefficients.collect(),
            }
            .trimmed(),
        )
    }

    fn of(term: &Term, x: &Term) -> Option<Self> {
        if term == x {
            return Some(Self::monomial(RBig::ONE, 1));
        } else if let Some(value) = term.rational() {
            return Some(Self::monomial(value, 0).trimmed());
        }
        let (op, args) = term.parts()?;
        let (f, second) = (Self::of(&args[0], x)?, || Self::of(&args[1], x));
        let of_square = |sign: i32, p: RBig| {
            f.integral(&f.times(&f).scale(ratio(sign, 1)).plus_one(1).power(&p)?)
        };
        let ln_1p = |f: &Self| f.integral(&f.plus_one(1).power(&RBig::NEG_ONE)?);
        let exp = || f.pair(1).map(|[odd, even]| odd.plus(&even));
        Some(match op {
            Add => f.plus(&second()?),
            Sub => f.plus(&second()?.scale(RBig::NEG_ONE)),
            Neg => f.scale(RBig::NEG_ONE),
            Mul => f.times(&second()?),
            Div => f.over(&second()?)?,
            Sqrt => f.power(&ratio(1, 2))?,
            Cbrt => f.power(&ratio(1, 3))?,
            Pow => f.power(&args[1].rational()?)?,
            Exp => exp()?,
            ExpM1 => exp()?.plus_one(-1),
            Ln => ln_1p(&f.plus_one(-1))?,
            Ln1p => ln_1p(&f)?,
            Sin | Cos | Tan | Sinh | Cosh | Tanh => {
                let [odd, even] = f.pair(if matches!(op, Sin | Cos | Tan) { -1 } else { 1 })?;
                match op {
                    Sin | Sinh => odd,
                    Cos | Cosh => even,
                    _ => odd.over(&even)?,
                }
            }
            Asin => of_square(-1, ratio(-1, 2))?,
            Asinh => of_square(1, ratio(-1, 2))?,
            Atan => of_square(1, RBig::NEG_ONE)?,
            Atanh => of_square(-1, RBig::NEG_ONE)?,
            _ => return None,
        })
    }
}

/// The sum of `weight(k) a[k] b[n - k]`, over the coefficients that there are.
fn convolution(a: &[RBig], b: &[RBig], n: usize, weight: impl Fn(usize) -> RBig) -> RBig {
    let pairs = (0..=n).filter_map(|k| Some((k, a.get(k)?, b.get(n - k)?)));
    pairs
        .filter(|it| !it.1.is_zero() && !it.2.is_zero())
        .fold(RBig::ZERO, |sum, (k, a, b)| sum + weight(k) * a * b)
}

/// The largest part of a term that is small at an input, and through which alone it depends on its leaves.
pub fn small_part(term: &Term, at: At) -> Option<Term> {
    let is_function = |it: &Term| {
        it.parts()
            .is_some_and(|(op, _)| op.curve().is_some() || op == Pow)
    };
    let is_whole = |part: &Term| {
        part != term && !part.is_constant() && term.replace(part, &whole(0)).is_constant()
    };
    let parts = term.find(|it| at.value(it).abs() < SMALL && is_whole(it) && !it.any(&is_function));
    parts
        .first()
        .copied()
        .filter(|_| term.any(&is_function))
        .cloned()
}

/// `term` with a series in `x` under a threshold. It has the fewest terms with which that is [`FAR_ENOUGH`].
///
/// The threshold is the largest round number at which the omitted terms, as far as they are known, add up to
/// under half an ulp of the first. Rigorous arithmetic must then confirm that error at both ends.
pub fn expansion(term: &Term, x: &Term, format: Format) -> Option<Rewrite> {
    let (variable, own) = (&Term::leaf(0), &term.replace(x, &Term::leaf(0)));
    let series = Series::of(own, variable)?.trimmed();
    let terms = Vec::from_iter((0..).zip(&series.coefficients).filter(|it| !it.1.is_zero()));
    let share = |limit: f64, (power, it): &(i32, &RBig)| {
        (*it / terms[0].1).abs().to_f64().value() * limit.powi(*power)
    };
    let threshold = |count: usize| {
        let limits = (1..40).flat_map(|power| [5, 2, 1].map(|digit| format!("{digit}e-{power}")));
        let is_close = |limit: &f64| {
            terms[count..]
                .iter()
                .map(|it| share(*limit, it))
                .sum::<f64>()
                < pow2(-format.precision - 1)
        };
        Some((
            count,
            limits.filter_map(|it| it.parse().ok()).find(is_close)?,
        ))
    };
    // Two omitted terms, at least, show how fast the rest falls off.
    let all =
        Vec::from_iter((1..=terms.len().saturating_sub(2).min(MOST_TERMS)).filter_map(threshold));
    let &(count, limit) = all.iter().find(|it| it.1 >= FAR_ENOUGH).or(all.last())?;
    let polynomial = horner(&terms[..count], series.lowest, variable);
    let test = [x.then(Op::Abs), Term::decimal(limit)?];
    let choice = Term::choice(Test::Small, &test, &polynomial.replace(variable, x), term);
    is_confirmed(own, &polynomial, limit, format).then_some((choice, APPROXIMATION))
}

fn is_confirmed(term: &Term, polynomial: &Term, limit: f64, format: Format) -> bool {
    let error = &(polynomial - term) / term;
    [limit, -limit]
        .iter()
        .all(|it| error.real(&[*it], CONFIRMING_BITS).interval().mag() <= pow2(-format.precision))
}

/// `x^lowest` times the sum of the terms, each of which is a power and its coefficient.
fn horner(terms: &[(i32, &RBig)], lowest: i32, x: &Term) -> Term {
    let power = |n: i32| {
        (0..n / 2).fold(
            if n > 0 && n % 2 == 1 {
                x.clone()
            } else {
                whole(1)
            },
            |all, _| &all * &(x * x),
        )
    };
    let times = |factor: &Term, sum: &Term| {
        sum.number()
            .map_or_else(|| factor * sum, |it| scaled(factor, it))
    };
    // Each inner sum starts with a positive number, and leaves its sign to the one around it.
    let (mut sum, mut inner) = (whole(0), None::<(i32, &RBig)>);
    for &(own, coefficient) in terms.iter().rev() {
        let size = Term::from(coefficient.clone().abs());
        sum = inner.map_or(size.clone(), |(next, other)| {
            size.with(
                if coefficient.sign() == other.sign() {
                    Add
                } else {
                    Sub
                },
                &times(&power(next - own), &sum),
            )
        });
        inner = Some((own, coefficient));
    }
    let size = &times(&power(lowest), &sum) / &power(-lowest);
    if inner.is_some_and(|it| *it.1 < RBig::ZERO) {
        -&size
    } else {
        size
    }
}

/// A product in which each factor `f(u)` with a tiny `u` is `u`, so that those can cancel. The relative
/// errors of the factors are under `|u|` each, and add up.
pub fn linearized(term: &Term, at: At) -> Option<Rewrite> {
    let limit = if at.format == Format::BINARY32 {
        1e-8
    } else {
        1e-17
    };
    let (mut factors, mut tiny) = (Factors::of(term), Vec::new());
    for factor in factors.over.iter_mut().chain(&mut factors.under) {
        if let Some((op, [u])) = factor.parts()
            && NEARLY_LINEAR.contains(&op)
            && at.value(u).abs() < limit
        {
            tiny.push(u.then(Op::Abs));
            *factor = u.clone();
        }
    }
    tiny.dedup();
    let is_product = matches!(term.parts(), Some((Mul | Div, _))) && tiny.len() <= 4;
    let largest = tiny
        .into_iter()
        .reduce(|all, it| all.with(Max, &it))
        .filter(|_| is_product)?;
    let test = [largest, Term::decimal(limit)?];
    Some((
        Term::choice(Test::Small, &test, &simplified(&factors.term()), term),
        APPROXIMATION,
    ))
}
