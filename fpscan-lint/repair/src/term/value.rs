//! The values of terms: in floats, and in real numbers.

use fpscan_ir::{Format, Function, Language, Op};
use fpscan_numbers::{Interval, Real, pow2};

use super::{Kind, Term, Test};

/// The work that long numbers may take. Its unit is a library function at the least precision.
pub struct Budget(pub usize);

impl Budget {
    const LEAST: usize = 128;
    /// They are tried in turn. The last holds the sum of any two `f64`s.
    pub const PRECISIONS: [usize; 4] = [Self::LEAST, 448, 1216, 2304];
    /// How many other operations cost as much as a library function.
    const OPERATIONS_PER_CALL: usize = 64;

    /// That for one task on a function. A survey has many functions, and must stay as quick as a linter.
    pub fn of(function: &Function) -> Self {
        Self(if function.surveyed { 300 } else { 2500 })
    }

    /// Pays for a run of so many operations, of which some are `calls` of the library, if it can.
    pub fn spend(&mut self, operations: usize, calls: usize, precision: usize) -> bool {
        let factor = precision / Self::LEAST;
        let rest = self
            .0
            .checked_sub(calls * factor * factor + operations * factor / Self::OPERATIONS_PER_CALL);
        rest.map(|it| self.0 = it).is_some()
    }
}

/// Widths of enclosures, as powers of two in ulps. Within the first, any float will do for the real value.
/// Within the second, that of a term which was chosen for its accuracy mostly does.
const NEARLY_RIGHT: i32 = 3;
const WELL_CONDITIONED: i32 = 5;

/// The error of a NaN. It is that of the two floats which are furthest apart.
const NAN_BITS: f64 = 64.0;

pub fn is_normal(x: f64, format: Format) -> bool {
    x.is_finite() && x.abs() >= pow2(format.emin())
}

/// Numbers the floats of a format in order.
fn rank(x: f64, format: Format) -> i128 {
    let (size, least) = (x.abs().min(format.max()), pow2(format.emin()));
    let rank = match size.to_bits().checked_sub(least.to_bits()) {
        Some(above) => i128::from(above >> (53 - format.precision)) + (1 << (format.precision - 1)),
        None => (size / least * pow2(format.precision - 1)) as i128,
    };
    if x < 0.0 { -rank } else { rank }
}

/// Herbie's measure of error: the logarithm of how many floats lie from one value to the other.
pub fn error_bits(float: f64, exact: f64, format: Format) -> f64 {
    match format.round(exact) {
        exact if exact == float => 0.0,
        exact if !float.is_finite() && exact.is_finite() || float.is_nan() => NAN_BITS,
        exact => ((rank(float, format) - rank(exact, format)).abs() as f64 + 1.0).log2(),
    }
}

/// In Rust an error below the least normal number does no harm. FPCore's tools count it like any other.
pub fn is_negligible(error: f64, format: Format, language: Language) -> bool {
    language == Language::Rust && error.abs() < pow2(format.emin())
}

/// How many bits a result loses when its error grows from `before` to `after`. In Rust, one that had no
/// right bit has none to lose. FPCore's tools count how far off it is even then.
pub fn lost_bits(before: f64, after: f64, format: Format, language: Language) -> f64 {
    if language == Language::Rust && before >= f64::from(format.precision - 1) {
        0.0
    } else {
        after - before
    }
}

/// The number in an enclosure, if that is narrow enough to tell its float in a format.
pub fn sharp(range: Interval, format: Format) -> Option<f64> {
    let width = range.hi - range.lo;
    let is_sharp =
        width <= range.mig() * pow2(1 - format.precision) || width <= 2.0 * pow2(format.tiniest);
    match range.mig() >= format.max() && !range.is_point() {
        true => Some(f64::INFINITY.copysign(range.lo)),
        false if range.is_point() => Some(range.lo),
        false => is_sharp.then_some(range.lo + width / 2.0),
    }
}

impl Test {
    pub fn holds(self, operands: [f64; 2], format: Format) -> bool {
        match self {
            Self::Less | Self::Small => operands[0] < operands[1],
            Self::IsFinite => operands[0].is_finite(),
            Self::IsNormal => is_normal(operands[0], format),
        }
    }
}

impl Term {
    /// What the host computes in `format`.
    pub fn float(&self, leaves: &[f64], format: Format) -> f64 {
        let arg = |at: usize| self.args()[at].float(leaves, format);
        let value = match self.kind() {
            Kind::Number(_, bits) => f64::from_bits(*bits),
            Kind::Leaf(leaf) => leaves[*leaf],
            Kind::Wide => self.args()[0].float(leaves, Format::BINARY64),
            Kind::Choice(_) => return self.chosen(leaves, format).float(leaves, format),
            Kind::Apply(Op::Add) => arg(0) + arg(1),
            Kind::Apply(Op::Sub) => arg(0) - arg(1),
            Kind::Apply(Op::Mul) => arg(0) * arg(1),
            Kind::Apply(Op::Div) => arg(0) / arg(1),
            Kind::Apply(op) => {
                let values = [0, 1, 2].map(|at| if at < self.args().len() { arg(at) } else { 0.0 });
                op.on_host(&values, format)
            }
        };
        if format == Format::BINARY64 {
            value
        } else {
            format.round(value)
        }
    }

    /// The arm that a choice takes in floats.
    pub fn chosen(&self, leaves: &[f64], format: Format) -> &Self {
        let Some((test, operands, arms)) = self.as_choice() else {
            return self;
        };
        let values = [0, 1].map(|at| operands.get(at).map_or(0.0, |it| it.float(leaves, format)));
        &arms[usize::from(!test.holds(values, format))]
    }

    /// Its real value, to the precision of `format`. It is NaN where there is none, and `None` where that
    /// cannot be told. `equals` are better conditioned terms of the same value, which need fewer bits.
    pub fn exact(
        &self,
        leaves: &[f64],
        format: Format,
        equals: &[Self],
        budget: &mut Budget,
    ) -> Option<f64> {
        let enclosure = self.enclosure(leaves);
        if let Some(value) = enclosure.and_then(|it| sharp(it, format)) {
            return Some(value);
        }
        // Any enclosure shows that it has a value, which a well conditioned term then gives in floats.
        let is_within = |range: Interval, bits: i32| {
            range.hi - range.lo <= range.mig() * pow2(bits - format.precision)
        };
        let by_equals = equals.iter().find(|it| {
            it.enclosure(leaves)
                .is_some_and(|it| is_within(it, WELL_CONDITIONED))
        });
        if let Some(term) =
            enclosure.and_then(|it| by_equals.or(is_within(it, NEARLY_RIGHT).then_some(self)))
        {
            return Some(term.float(leaves, Format::BINARY64));
        } else if self.any(&|it| it.is_outside_domain(leaves)) {
            return Some(f64::NAN);
        }
        let at = |term: &Self, bits| match term.real(leaves, bits) {
            Real::NonFinite(value) => Some(value),
            Real::Unsure => None,
            real => sharp(real.interval(), format)
                .map(|it| if it.is_finite() { real.to_f64() } else { it }),
        };
        let calls = self
            .find(|it| it.parts().is_some_and(|it| it.0.allowance() > 0.0))
            .len();
        let by_equals = || {
            equals
                .iter()
                .find_map(|it| at(it, Budget::LEAST).filter(|it| it.is_finite()))
        };
        let mut ladder = Budget::PRECISIONS
            .into_iter()
            .take_while(|bits| budget.spend(self.size(), calls, *bits));
        ladder
            .find_map(|bits| at(self, bits).or_else(|| (bits == Budget::LEAST).then(by_equals)?))
    }

    /// Whether it is a function whose operand is surely outside its domain.
    fn is_outside_domain(&self, leaves: &[f64]) -> bool {
        let domain = self
            .parts()
            .and_then(|it| it.0.curve())
            .map(|it| it.domain)
            .filter(|it| *it != Interval::ALL);
        domain.is_some_and(|domain| {
            self.args()[0]
                .enclosure(leaves)
                .is_some_and(|it| it.meet(domain).is_empty())
        })
    }

    /// Machine intervals settle many inputs at a hundredth of the cost of long numbers.
    pub fn enclosure(&self, leaves: &[f64]) -> Option<Interval> {
        match self.kind() {
            Kind::Leaf(leaf) => Some(Interval::point(leaves[*leaf])),
            Kind::Number(value, bits) => Some(match f64::from_bits(*bits) {
                whole
                    if whole.fract() == 0.0
                        && whole.abs() < 1e15
                        && self.number().is_some_and(|it| it.is_int()) =>
                {
                    Interval::point(whole)
                }
                _ => value.interval(),
            }),
            Kind::Wide => self.args()[0].enclosure(leaves),
            Kind::Choice(_) => self.chosen(leaves, Format::BINARY64).enclosure(leaves),
            Kind::Apply(op) => {
                let mut args = [Interval::ONE; 3];
                for (value, arg) in args.iter_mut().zip(self.args()) {
                    *value = arg.enclosure(leaves)?;
                }
                let args = &args[..self.args().len()];
                let troubles = op.troubles(args);
                (!troubles.invalid && !troubles.pole).then(|| op.enclose(args))
            }
        }
        .filter(|it| !it.is_empty())
    }

    pub fn real(&self, leaves: &[f64], bits: usize) -> Real {
        match self.kind() {
            Kind::Number(value, _) => Real::of(value, bits),
            Kind::Leaf(leaf) => leaves[*leaf].into(),
            Kind::Wide => self.args()[0].real(leaves, bits),
            Kind::Choice(_) => self.chosen(leaves, Format::BINARY64).real(leaves, bits),
            Kind::Apply(op) => {
                let args = Vec::from_iter(self.args().iter().map(|arg| arg.real(leaves, bits)));
                Real::apply(*op, &Vec::from_iter(&args), bits)
            }
        }
    }

    /// About the logarithm of its size, also where that is beyond every format.
    pub fn log_size(&self, leaves: &[f64]) -> f64 {
        let value = self.float(leaves, Format::BINARY64);
        let arg = |at: usize| self.args()[at].log_size(leaves);
        let plain = |at: usize| self.args()[at].float(leaves, Format::BINARY64);
        match self.parts().map(|it| it.0) {
            Some(Op::Mul) => arg(0) + arg(1),
            Some(Op::Div) => arg(0) - arg(1),
            _ if value.is_normal() => value.abs().log2(),
            Some(Op::Add | Op::Sub | Op::Hypot) => arg(0).max(arg(1)),
            Some(Op::Sqrt) => arg(0) / 2.0,
            Some(Op::Pow) => arg(0) * plain(1),
            Some(Op::Exp) => plain(0) * std::f64::consts::LOG2_E,
            Some(Op::Ln) => arg(0).abs().log2(),
            Some(_)
                if !value.is_infinite()
                    || self.inside(Op::Neg).or(self.inside(Op::Abs)).is_some() =>
            {
                arg(0)
            }
            _ => value.abs().log2(),
        }
    }
}
