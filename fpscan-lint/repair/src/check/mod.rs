//! Whether an edit is a repair. Nothing that the search believes is trusted here.

mod compare;
mod enclosure;
mod inputs;
mod runs;

use fpscan_engine::run::{Point, Program, Space};
use fpscan_ir::finding::{Analysis, Damage, Harm, Run, Value, Verdict as Proof};
use fpscan_ir::{Function, Kind, Level, Options, Path, Status};
use fpscan_numbers::pow2;

pub use compare::{TURNS, Verdict, error, is_damage};
pub use inputs::{Inputs, Spread};
pub use runs::Runner;

use compare::Comparison;

/// The statements that a witness may take on the edited function, whose loops may need every turn.
const WITNESS_WORK: u64 = 4_000_000;
/// A cure gains at least so many bits.
const LEAST_GAIN: u32 = 4;

/// The harms that the user has not allowed.
pub fn warnings(analysis: &Analysis) -> impl Iterator<Item = (usize, &Harm)> {
    let all = analysis.harms.iter().enumerate();
    all.filter(|(_, it)| analysis.checks[it.shows].level >= Level::Warning)
}

pub fn witness<'a>(analysis: &'a Analysis, harm: &Harm) -> Option<&'a Run> {
    analysis.checks[harm.shows].witness.as_ref()?.run.as_deref()
}

/// The warnings that a repair might avoid. Real numbers give a result there that its type holds, or else an
/// operand is outside a domain, perhaps only by the rounding of the inputs.
pub fn curable(analysis: &Analysis) -> impl Iterator<Item = (usize, &Harm)> {
    warnings(analysis).filter(|(_, harm)| match &harm.damage {
        Damage::Wrong {
            returned: Value::Float(_, format),
            exact,
            ..
        } => exact
            .as_ref()
            .map_or(analysis.checks[harm.shows].kind == Kind::Invalid, |it| {
                it.to_f64().abs() <= format.max()
            }),
        other => !other.is_inherent(),
    })
}

/// Runs `work` on a function, or on one of its sequels.
pub fn with_program<T>(
    function: &Function,
    sequel: Option<usize>,
    options: &Options,
    work: impl FnOnce(&Program) -> T,
) -> Option<T> {
    let function = sequel.map_or(Some(function), |it| {
        Some(&function.usage.sequels.get(it)?.function)
    })?;
    let function = fpscan_engine::as_float_operations(function);
    Some(work(&Program::new(
        &function,
        Space::new(&function, options.rounded_inputs),
    )))
}

/// An edited function beside the old one.
#[derive(Clone, Copy)]
pub struct Pair<'a> {
    pub old: &'a Function,
    pub new: &'a Function,
    pub options: &'a Options,
    pub is_approximate: bool,
    /// A phase that is now kept within one turn, and so is meant to differ.
    pub is_wrapped: &'a dyn Fn(&Path) -> bool,
}

/// What a repair does to a witness.
pub enum Cure {
    Gains(String),
    /// The edited loop cannot be leapt over, and has too many turns to run.
    TooLong,
}

impl Pair<'_> {
    /// `None` unless both have that sequel, and the same inputs.
    fn compare<T>(
        self,
        sequel: Option<usize>,
        work: impl FnOnce(&mut Comparison, &Program) -> T,
    ) -> Option<T> {
        let paths =
            |it: &Program| Vec::from_iter(it.function.inputs.iter().map(|it| it.path.clone()));
        with_program(self.old, sequel, self.options, |old| {
            with_program(self.new, sequel, self.options, |new| {
                (paths(old) == paths(new)).then(|| {
                    work(
                        &mut Comparison::new(old, new, self.is_approximate, self.is_wrapped),
                        new,
                    )
                })
            })
        })??
    }

    /// `None` unless the new function is right on the witness of a harm of the old, or a clamp makes it finite.
    pub fn cure(self, analysis: &Analysis, harm: &Harm, is_clamp: bool) -> Option<Cure> {
        let tolerance = self.old.settings.within(&self.options.settings).tolerance;
        let run = witness(analysis, harm)?;
        self.compare(run.sequel, |both, program| {
            let long = Run {
                turns: run.turns.max(WITNESS_WORK / program.size),
                ..run.clone()
            };
            let floats = match both.new.floats(&long) {
                Err(fpscan_engine::run::End::OutOfTurns) => return Some(Cure::TooLong),
                other => other.ok().filter(|_| !both.means_other(run))?,
            };
            let Damage::Wrong {
                output,
                returned,
                exact,
                right_bits,
                ..
            } = &harm.damage
            else {
                let what = if matches!(harm.damage, Damage::Endless { .. }) {
                    "the loop now ends"
                } else {
                    "it no longer panics"
                };
                return floats
                    .iter()
                    .all(|it| !it.is_known || it.value.is_finite())
                    .then(|| Cure::Gains(what.into()));
            };
            // An element of a list, or a flipped variant, may have the same path as others.
            let exact = exact.as_ref().map(|it| it.to_f64());
            let distance = |value: f64| exact.map_or(0.0, |it| (value - it).abs());
            let own = floats
                .iter()
                .filter(|it| it.path == output && it.value.is_finite());
            let new = own.min_by(|a, b| distance(a.value).total_cmp(&distance(b.value)))?;
            let shown = new.format.map_or(Value::Int(new.value as i128), |it| {
                Value::Float(new.value.into(), it)
            });
            let becomes = if let Value::Bool(old) = returned {
                format!("{old} becomes {}", !old)
            } else {
                format!("{returned} becomes {shown}")
            };
            let (Some(format), Some(exact)) = (new.format, exact) else {
                return (distance(new.value) <= new.value.abs() * f64::EPSILON)
                    .then_some(Cure::Gains(becomes));
            };
            let error = (new.value - format.round(exact)).abs();
            let is_close = error < tolerance.unwrap_or(0.0).max(pow2(format.emin()));
            let bits = if error < pow2(format.emin()) {
                f64::MAX
            } else {
                (exact.abs() / error).log2()
            }
            .min(format.precision.into()) as u32;
            // Whether a stated accuracy is met is for its proof to say.
            let is_right = match analysis.checks[harm.shows].kind {
                Kind::Accuracy => bits > *right_bits,
                _ => bits >= (format.least_bits() as u32).max(right_bits + LEAST_GAIN),
            };
            let was_finite = !matches!(returned, Value::Float(it, _) if !it.is_finite());
            let gain = match right_bits {
                _ if !is_right && is_clamp && !was_finite => return Some(Cure::Gains(becomes)),
                _ if !is_right => "the error falls within the tolerance".into(),
                _ if !was_finite => format!("{returned} becomes a result with {bits} correct bits"),
                1 => format!("1 correct bit becomes {bits}"),
                _ => format!("{right_bits} correct bits become {bits}"),
            };
            (is_right || is_close).then_some(Cure::Gains(gain))
        })?
    }

    pub fn mends_around(self, witness: &Run, damage: &Damage) -> bool {
        let is_discrete = matches!(
            damage,
            Damage::Wrong {
                returned: Value::Int(_) | Value::Bool(_),
                ..
            }
        );
        self.compare(witness.sequel, |both, _| {
            both.mends_around(witness, is_discrete)
        }) == Some(true)
    }

    /// How the two compare on many inputs, which include those near some witnesses.
    pub fn verdict(self, witnesses: Vec<Point>, seed: u64) -> Verdict {
        self.compare(None, |both, _| both.verdict(witnesses, seed))
            .unwrap_or(Verdict::Other)
    }

    /// The witnesses of the new function's warnings on which the old was right. One that needs an extreme
    /// input counts only if its result is not finite.
    pub fn regressions(self, new: &Analysis) -> Vec<&Run> {
        let is_worse = |run: &&Run| {
            let worse = self.compare(run.sequel, |both, _| {
                let loss = both.loss(run);
                loss.is_other || loss.is_spoiled || (loss.is_ruined && !both.is_extreme(&run.point))
            });
            worse.unwrap_or(true)
        };
        warnings(new)
            .filter_map(|it| witness(new, it.1))
            .filter(is_worse)
            .collect()
    }
}

/// Whether the new analysis reads the function as well as the old, keeps what is proved of its contract, and is
/// no louder but for its harms.
pub fn is_as_quiet(old: &Analysis, new: &Analysis) -> bool {
    let loudness = |analysis: &Analysis| {
        let is_harmful = |at: usize| {
            analysis
                .harms
                .iter()
                .any(|it| it.shows == at || it.began == Some(at))
        };
        let checks = || analysis.checks.iter().enumerate();
        let bad_calls = analysis
            .harms
            .iter()
            .filter(|it| matches!(it.damage, Damage::BadCall))
            .count();
        let harmless = checks()
            .filter(|(at, it)| it.level == Level::Warning && !is_harmful(*at))
            .count();
        [
            checks().filter(|it| it.1.level == Level::Error).count(),
            bad_calls,
            harmless,
        ]
    };
    let clauses = |it: &Analysis| {
        Vec::from_iter(
            it.checks
                .iter()
                .filter(|it| it.kind.is_of_contract())
                .map(|it| it.verdict),
        )
    };
    let keeps_contract = clauses(old)
        .iter()
        .zip(clauses(new))
        .all(|(old, new)| new <= *old);
    keeps_contract
        && matches!(
            (&old.status, &new.status),
            (_, Status::Analyzed) | (Status::Partial(_), Status::Partial(_))
        )
        && loudness(new)
            .iter()
            .zip(loudness(old))
            .all(|(new, old)| *new <= old)
}

/// Whether every check of a function is proved. Absorption, which nearly every sum has, is left aside
/// unless it is the `cured` kind.
pub fn is_proved(new: &Analysis, cured: Kind) -> bool {
    let mut open = new.checks.iter().filter(|it| it.verdict != Proof::Proved);
    // Nothing proves the absence of a loss of precision.
    cured != Kind::PrecisionLoss
        && new.status == Status::Analyzed
        && new.harms.is_empty()
        && open.all(|it| it.kind == Kind::Absorption && cured != it.kind)
}
