//! The float side and a rigorous real side in step. Only what this sees is `confirmed`.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use fpscan_ir::finding::{Step, Value};
use fpscan_ir::{Comparison, Constant, Function, IntType, Language, Op, SiteId, Var};
use fpscan_numbers::{Big, Decimal, Format, Number, Real};

use super::exact::{self, Exact};
use super::space::real_input;
use super::{Arithmetic, At, Stored};
use crate::checks::Pitfall;

#[derive(Clone, Debug)]
pub struct Pair {
    pub float: Number,
    pub real: Real,
    /// Whether the float was replaced by the real value.
    is_healed: bool,
}

/// The first time that a pitfall occurs at a site.
#[derive(Clone, Debug)]
pub struct Event {
    /// How many operations ran before it.
    pub time: u64,
    pub turn: u64,
    pub operands: Vec<Value>,
    pub result: Value,
}

pub struct Replay<'a> {
    function: &'a Function,
    exact: Exact,
    keep_bits: i32,
    /// Whether library functions are the host's, and not correctly rounded.
    pub on_host: bool,
    /// Whether the host's functions would have given another float.
    pub host_differs: bool,
    /// The variables that are computed exactly; empty for none.
    pub healed: Vec<bool>,
    pub events: BTreeMap<(SiteId, Pitfall), Event>,
    /// Since when each sum in a loop has left its larger operand unchanged.
    pub stalls: BTreeMap<SiteId, Event>,
    /// The latest turn in which each of them did.
    stalled_until: BTreeMap<SiteId, u64>,
    /// Where asked for: the most bits that each operation lost, and when.
    pub losses: Option<BTreeMap<SiteId, (f64, Event)>>,
    /// Where asked for: the first operations.
    pub steps: Option<Vec<Step>>,
    pub time: u64,
    /// Whether unknown code may have ended the run. Nothing is recorded after that.
    pub is_doubted: bool,
}

/// How many operations a trace lists.
const STEPS: usize = 2000;

impl Pair {
    pub fn new(float: Number, real: Real) -> Self {
        Self {
            float,
            real,
            is_healed: false,
        }
    }

    /// Bounds on the size of the error.
    pub fn error(&self) -> Option<(Big, Big)> {
        let precision = match &self.real {
            Real::Ratio(_) => 256,
            _ => 64,
        };
        Real::apply(Op::Sub, &[&self.real, &self.float.real()], precision).magnitude(64)
    }

    /// Bounds on the paper's `nsb`, which an exact value has without end.
    fn significant_bits(&self, format: Format) -> Option<(i64, i64)> {
        let (least, most) = self.error()?;
        let bits = |error: Big| {
            if error.is_zero() {
                i64::MAX
            } else {
                i64::from(self.float.ufp(format)) - error.ufp()
            }
        };
        Some((bits(most), bits(least)))
    }
}

/// How many leading bits of a float are right, by its error beside the real value.
pub fn right_bits(pair: &Pair, format: Format) -> f64 {
    let all = f64::from(format.precision);
    match (pair.error(), pair.real.magnitude(64)) {
        (Some((error, _)), _) if error.is_zero() => all,
        (Some((error, _)), Some((_, size))) if !size.is_zero() => {
            (size.log2() - error.log2()).clamp(0.0, all)
        }
        (None, None) if pair.float.is_finite() && pair.real == Real::Unsure => all,
        _ => 0.0,
    }
}

impl<'a> Replay<'a> {
    pub fn new(function: &'a Function, precision: usize, keep_bits: i32) -> Self {
        Self {
            function,
            exact: Exact::new(precision),
            keep_bits,
            on_host: false,
            host_differs: false,
            healed: Vec::new(),
            events: BTreeMap::new(),
            stalls: BTreeMap::new(),
            stalled_until: BTreeMap::new(),
            losses: None,
            steps: None,
            time: 0,
            is_doubted: false,
        }
    }

    /// Forgets the events that another run lacks.
    pub fn keep_events_of(&mut self, other: &Self) {
        self.events.retain(|key, _| other.events.contains_key(key));
    }

    /// Forgets the stalls that did not last.
    pub fn keep_lasting_stalls(&mut self) {
        self.stalls
            .retain(|site, since| self.stalled_until[site] >= since.turn + super::LASTING);
    }

    fn format(&self, var: Var) -> Format {
        self.function
            .format_of(var)
            .unwrap_or(self.function.precision)
    }

    fn pair(
        &self,
        var: Var,
        real: Real,
        float: impl FnOnce(&Real) -> Option<Number>,
    ) -> Option<Pair> {
        if self.healed.get(var.index()) == Some(&true)
            && let Some((near, _)) = real.ends(self.exact.precision)
        {
            return Some(Pair {
                float: near.into(),
                real,
                is_healed: true,
            });
        }
        Some(Pair::new(float(&real)?, real))
    }

    fn event(&self, args: &[&Pair], result: Value, at: At) -> Event {
        let value = |(arg, var): (&&Pair, &Var)| Value::Float(arg.float.clone(), self.format(*var));
        Event {
            time: self.time,
            turn: at.turn,
            operands: args.iter().zip(at.operands).map(value).collect(),
            result,
        }
    }

    /// The definitions of the pitfalls of an arithmetic operation with finite operands.
    fn pitfalls(
        &self,
        op: Op,
        args: &[&Pair],
        result: &Pair,
        format: Format,
        at: At,
    ) -> Vec<Pitfall> {
        let floats = || args.iter().map(|arg| arg.float.real()).collect::<Vec<_>>();
        if !result.float.is_finite() {
            let points: Vec<_> = floats().iter().map(Real::interval).collect();
            return match (result.float.to_f64().is_nan(), op.troubles(&points).pole) {
                (true, _) => vec![Pitfall::Invalid],
                (_, true) if points.iter().all(|it| it.is_point()) => vec![Pitfall::DivisionByZero],
                (_, true) => vec![],
                _ => vec![Pitfall::Overflow],
            };
        }
        let mut found = Vec::new();
        let size = i64::from(result.float.ufp(format));
        if op.is_sum() {
            for (small, pitfall) in [(0, Pitfall::LeftAbsorbed), (1, Pitfall::RightAbsorbed)] {
                let (small, large) = (&args[small].float, &args[1 - small].float);
                if !small.is_zero()
                    && !large.is_zero()
                    && small.ufp(format) < format.ulp_in(large.ufp(format))
                {
                    found.push(pitfall);
                }
            }
            let swamps = |arg: &&Pair| {
                arg.error().is_some_and(|(least, _)| {
                    !least.is_zero() && size <= least.ufp() + i64::from(self.keep_bits)
                })
            };
            if args.iter().all(|arg| arg.real.is_finite()) && args.iter().any(swamps) {
                found.push(Pitfall::Cancellation);
            }
            return found;
        }
        let is_sound = |(arg, var): (&&Pair, &Var)| {
            let format = self.format(*var);
            arg.significant_bits(format)
                .is_some_and(|(least, _)| least > i64::from(format.precision / 2))
        };
        if result
            .significant_bits(format)
            .is_some_and(|(_, most)| most <= self.keep_bits.into())
            && args.iter().zip(at.operands).all(is_sound)
        {
            found.push(Pitfall::Amplification);
        }
        if op.can_underflow()
            && size < format.emin().into()
            && self.is_rounded(op, &floats(), result)
        {
            found.push(Pitfall::Underflow);
        }
        if op.is_step() && self.steps_apart(op, args, &floats()) {
            found.push(Pitfall::UnstableBranch);
        }
        found
    }

    /// Whether a result differs from what its float operands give exactly.
    fn is_rounded(&self, op: Op, floats: &[Real], result: &Pair) -> bool {
        let exact = Real::apply(op, &Vec::from_iter(floats), self.exact.precision);
        let error = Pair::new(result.float.clone(), exact).error();
        error.is_some_and(|(least, _)| !least.is_zero())
    }

    /// Whether the two sides land on different steps.
    fn steps_apart(&self, op: Op, args: &[&Pair], floats: &[Real]) -> bool {
        let precision = self.exact.precision;
        let step = |args: Vec<&Real>| match op {
            Op::Rem => Real::apply(
                Op::Trunc,
                &[&Real::apply(Op::Div, &args, precision)],
                precision,
            ),
            Op::Remainder => Real::apply(
                Op::RoundEven,
                &[&Real::apply(Op::Div, &args, precision)],
                precision,
            ),
            _ => Real::apply(op, &args, precision),
        };
        let real = step(args.iter().map(|arg| &arg.real).collect());
        real.compare(&step(floats.iter().collect()), precision)
            .flatten()
            .is_some_and(Ordering::is_ne)
    }

    fn record(
        &mut self,
        pitfalls: &[Pitfall],
        args: &[&Pair],
        result: &Value,
        loss: impl FnOnce(&Self) -> f64,
        at: At,
    ) {
        self.time += 1;
        if self.is_doubted {
            return;
        }
        for pitfall in pitfalls {
            if !self.events.contains_key(&(at.site, *pitfall)) {
                self.events
                    .insert((at.site, *pitfall), self.event(args, result.clone(), at));
            }
        }
        if let Some(mut losses) = self.losses.take() {
            let loss = loss(self);
            if losses.get(&at.site).is_none_or(|(most, _)| loss > *most) {
                losses.insert(at.site, (loss, self.event(args, result.clone(), at)));
            }
            self.losses = Some(losses);
        }
    }

    fn trace(
        &mut self,
        pitfalls: &[Pitfall],
        float: Value,
        at: At,
        rest: impl FnOnce() -> (Option<Decimal>, f64),
    ) {
        if let Some(steps) = self.steps.as_mut().filter(|steps| steps.len() < STEPS) {
            let ((exact, bits), pitfalls) =
                (rest(), pitfalls.iter().map(|it| it.kind().0).collect());
            steps.push(Step {
                site: at.site,
                float,
                exact,
                right_bits: bits as u32,
                pitfalls,
            });
        }
    }

    /// Notes a decision that the float side took one way, and the real side as `real`.
    fn decide(&mut self, args: &[&Pair], float: i128, real: Option<i128>, result: Value, at: At) {
        if !at.counts {
            return;
        }
        let is_flipped = real.is_some_and(|real| real != float)
            && args
                .iter()
                .all(|arg| arg.float.is_finite() && arg.real.is_finite());
        let pitfalls = &[Pitfall::UnstableBranch][..usize::from(is_flipped)];
        // Below the loss of a whole value, so that a cancellation before it is blamed first.
        let loss = if is_flipped {
            0.75 * f64::from(self.format(at.operands[0]).precision)
        } else {
            -1.0
        };
        self.record(pitfalls, args, &result, |_| loss, at);
        let exact = || real.and_then(|real| Decimal::of(&exact::of_integer(real)));
        self.trace(pitfalls, result, at, || (exact(), f64::from(!is_flipped)));
    }
}

impl Arithmetic for Replay<'_> {
    type Float = Pair;

    fn input(&mut self, float: f64, error: f64) -> Pair {
        Pair::new(float.into(), real_input(float, error))
    }

    fn constant(&mut self, constant: &Constant, var: Var, format: Format) -> Option<Pair> {
        let real = self.exact.value_of(constant);
        self.pair(var, real, |real| {
            Number::round(real, format).or_else(|| Some(constant.round(format)))
        })
    }

    fn apply(&mut self, op: Op, args: &[&Pair], format: Format, at: At) -> Option<Pair> {
        let reals: smallvec::SmallVec<[_; 3]> = args.iter().map(|arg| &arg.real).collect();
        let floats: smallvec::SmallVec<[_; 3]> = args.iter().map(|arg| &arg.float).collect();
        let is_nan = |at: usize| floats[at].to_f64().is_nan();
        // Rust leaves the sign of a NaN unspecified.
        if op == Op::CopySign && self.function.language == Language::Rust && is_nan(1) && !is_nan(0)
        {
            return None;
        }
        let real = Real::apply(op, &reals, self.exact.precision);
        let mut result = self.pair(at.result, real, |_| Number::apply(op, &floats, format))?;
        if op.allowance() > 0.0 && format.is_narrow() && self.healed.is_empty() {
            let host = self
                .function
                .math
                .apply(
                    op,
                    &floats.iter().map(|it| it.to_f64()).collect::<Vec<_>>(),
                    format,
                )
                .into();
            self.host_differs |= host != result.float;
            if self.on_host {
                result.float = host;
            }
        }
        if !at.counts || !self.healed.is_empty() {
            return Some(result);
        }
        let are_finite = floats.iter().all(|float| float.is_finite());
        let pitfalls = if are_finite {
            self.pitfalls(op, args, &result, format, at)
        } else {
            Vec::new()
        };
        let value = Value::Float(result.float.clone(), format);
        let is_absorbed = pitfalls
            .iter()
            .any(|it| matches!(it, Pitfall::LeftAbsorbed | Pitfall::RightAbsorbed));
        if !(is_absorbed && at.turn > 0 && floats.contains(&&result.float)) {
            self.stalls.remove(&at.site);
        } else {
            self.stalled_until.insert(at.site, at.turn);
            if !self.stalls.contains_key(&at.site) {
                self.stalls
                    .insert(at.site, self.event(args, value.clone(), at));
            }
        }
        let loss = |replay: &Self| {
            let kept = |(arg, var): (&&Pair, &Var)| right_bits(arg, replay.format(*var));
            let before = args
                .iter()
                .zip(at.operands)
                .map(kept)
                .fold(f64::from(format.precision), f64::min);
            match (are_finite, result.float.is_finite()) {
                (true, false) => f64::INFINITY,
                _ => before - right_bits(&result, format),
            }
        };
        self.record(&pitfalls, args, &value, loss, at);
        self.trace(&pitfalls, value, at, || {
            (Decimal::of(&result.real), right_bits(&result, format))
        });
        Some(result)
    }

    fn compare(&mut self, op: Comparison, [a, b]: [&Pair; 2], at: At) -> Option<Option<Ordering>> {
        let real = self.exact.compare(op, [&a.real, &b.real], at);
        let order = if a.is_healed && b.is_healed {
            real?
        } else {
            a.float.compare(&b.float)
        };
        let truth = op.holds(order);
        self.decide(
            &[a, b],
            truth.into(),
            real.map(|order| op.holds(order).into()),
            Value::Bool(truth),
            at,
        );
        Some(order)
    }

    fn of_integer(&mut self, value: i128, var: Var, format: Format) -> Option<Pair> {
        self.pair(var, exact::of_integer(value), |real| {
            Number::round(real, format)
        })
    }

    fn truncate(&mut self, value: &Pair, ty: IntType, at: At) -> Option<i128> {
        let real = exact::truncate(&value.real, ty, self.exact.precision);
        let float = if value.is_healed {
            real?
        } else {
            exact::truncate(&value.float.real(), ty, 4096)?
        };
        self.decide(&[value], float, real, Value::Int(float), at);
        Some(float)
    }

    fn stored(&self, value: &Pair, format: Format) -> Option<Stored> {
        if value.is_healed {
            return Stored::of_real(&value.real, format);
        }
        Some(Stored {
            float: value.float.to_f64(),
            is_exact: value.real == value.float.real(),
        })
    }

    fn doubt(&mut self) {
        self.is_doubted = true;
    }

    fn expect(&mut self, holds: bool, _: f64, at: At) {
        if !holds && at.counts && !self.is_doubted {
            let event = self.event(&[], Value::Bool(holds), at);
            self.events
                .entry((at.site, Pitfall::BadCall))
                .or_insert(event);
        }
    }

    fn without_real(&self, value: Pair) -> Pair {
        Pair::new(value.float, Real::Unsure)
    }

    fn rounded(&self, value: &Pair) -> Option<f64> {
        match value.float {
            _ if value.is_healed => None,
            Number::Narrow(float) => Some(float),
            Number::Wide(_) => Some(f64::NAN),
        }
    }

    fn leap(&self, value: &Pair, step: &Pair, turns: f64, float: f64) -> Pair {
        let real = self.exact.after(&value.real, &step.real, turns);
        let healed = real.ends(self.exact.precision).filter(|_| value.is_healed);
        Pair {
            float: healed.map_or(float.into(), |(near, _)| near.into()),
            real,
            is_healed: value.is_healed,
        }
    }
}
