//! Whether an edit is a repair. Nothing that the search believes is trusted here.

use std::cell::OnceCell;
use std::ops::Range;

use fpscan_ir::finding::{Analysis, Damage, Harm, Trace, Value, Verdict, Witness};
use fpscan_ir::{Function, Level, Options, Path, Status};
use fpscan_numbers::{Decimal, Format, pow2};

use super::Origin;
use super::sample::Inputs;
use super::text::{Edit, apply};

/// On how many seeded inputs the exact results are compared, besides the witness.
const COMPARISONS: usize = 4;

/// A function, before or after some repairs.
pub struct Version {
    /// Of its whole file.
    pub text: String,
    pub function: Function,
    pub analysis: Analysis,
    /// For each harm, the one of the first version that it is.
    pub origins: Vec<usize>,
}

/// The harms that the user has not allowed, and that a rewrite can be tried on: those of one call.
pub fn curable(analysis: &Analysis) -> impl Iterator<Item = usize> {
    warnings(analysis).filter(|harm| {
        let Harm { shows, damage, .. } = &analysis.harms[*harm];
        let is_of_one_call = |it: &Witness| it.repeated.is_none() && it.earlier_calls.is_empty();
        !matches!(damage, Damage::BadCall)
            && analysis.checks[*shows]
                .witness
                .as_ref()
                .is_some_and(is_of_one_call)
    })
}

/// The harms that the user has not allowed.
fn warnings(analysis: &Analysis) -> impl Iterator<Item = usize> {
    let is_shown =
        |harm: &usize| analysis.checks[analysis.harms[*harm].shows].level >= Level::Warning;
    (0..analysis.harms.len()).filter(is_shown)
}

impl Version {
    pub fn witness(&self, harm: usize) -> Option<Inputs> {
        let witness = self.analysis.checks[self.analysis.harms[harm].shows]
            .witness
            .as_ref()?;
        Some(
            witness
                .inputs
                .iter()
                .map(|(name, it)| (name.clone(), it.to_string()))
                .collect(),
        )
    }

    /// Where a check is, unless that is in another function.
    fn place(&self, check: usize) -> Option<Range<usize>> {
        let span = self.function.site(self.analysis.checks[check].site).span;
        self.function.span.contains(span).then(|| span.range())
    }

    /// Whether a harm lacks an exact result only because an operand is on the very edge of a domain.
    fn is_on_edge(&self, harm: usize) -> bool {
        let Harm { shows, damage, .. } = &self.analysis.harms[harm];
        matches!(
            damage,
            Damage::Wrong {
                exact: None,
                is_undefined: false,
                ..
            }
        ) && self.analysis.checks[*shows].kind == fpscan_ir::Kind::Invalid
    }

    /// Whether no formula could avoid a harm: real numbers give no result that the format holds.
    fn is_inherent(&self, harm: usize) -> bool {
        match &self.analysis.harms[harm].damage {
            Damage::Wrong {
                returned: Value::Float(_, format),
                exact,
                ..
            } => exact.as_ref().map_or(!self.is_on_edge(harm), |exact| {
                exact.to_f64().abs() > format.max()
            }),
            other => other.is_inherent(),
        }
    }
}

pub struct Cure {
    pub edits: Vec<Edit>,
    pub summary: &'static str,
    pub proved: bool,
    pub version: Version,
}

pub enum Refusal {
    /// The rewritten function gets a new warning, on these inputs.
    Warns(Inputs),
    Fails,
}

/// Judges the candidates for one warning.
pub struct Examiner<'a> {
    old: &'a Version,
    harm: usize,
    witness: Inputs,
    seeded: Vec<Inputs>,
    /// The old function on the witness, and then on the seeded inputs.
    traces: OnceCell<Vec<Option<Trace>>>,
    options: &'a Options,
    origin: &'a Origin<'a>,
    analyses_left: &'a mut usize,
}

impl<'a> Examiner<'a> {
    /// `None` if the warning has no cure.
    pub fn new(
        old: &'a Version,
        harm: usize,
        mut seeded: Vec<Inputs>,
        options: &'a Options,
        origin: &'a Origin,
        analyses_left: &'a mut usize,
    ) -> Option<Self> {
        seeded.truncate(COMPARISONS);
        let witness = old.witness(harm).filter(|_| !old.is_inherent(harm))?;
        Some(Self {
            old,
            harm,
            witness,
            seeded,
            traces: OnceCell::new(),
            options,
            origin,
            analyses_left,
        })
    }

    pub fn can_go_on(&self) -> bool {
        *self.analyses_left > 0
    }

    fn trace(&self, function: &Function, inputs: &Inputs) -> Option<Trace> {
        fpscan_engine::trace(function, self.options, inputs).ok()
    }

    /// Any input will do to compare exact results on, so a long run is not waited for.
    fn short_trace(&self, function: &Function, inputs: &Inputs) -> Option<Trace> {
        fpscan_engine::trace_within(function, self.options, inputs, 20_000).ok()
    }

    pub fn examine(&mut self, edits: Vec<Edit>, summary: &'static str) -> Result<Cure, Refusal> {
        *self.analyses_left = self.analyses_left.checked_sub(1).ok_or(Refusal::Fails)?;
        let text = apply(&self.old.text, &edits).ok_or(Refusal::Fails)?;
        let function = (self.origin.relower)(&text).filter(|it| self.is_right(it));
        let function = function.ok_or(Refusal::Fails)?;
        let analysis = fpscan_engine::analyze(&function, self.options);
        match (&self.old.analysis.status, &analysis.status) {
            (_, Status::Analyzed) | (Status::Partial(_), Status::Partial(_)) => {}
            _ => return Err(Refusal::Fails),
        }
        let mut version = Version {
            text,
            function,
            analysis,
            origins: Vec::new(),
        };
        for harm in 0..version.analysis.harms.len() {
            let is_shown = warnings(&version.analysis).any(|it| it == harm);
            let old = self
                .earlier(&version, harm, &edits)
                .or((!is_shown).then_some(self.harm));
            let old =
                old.ok_or_else(|| version.witness(harm).map_or(Refusal::Fails, Refusal::Warns))?;
            version.origins.push(self.old.origins[old]);
        }
        if loudest(&version.analysis) > loudest(&self.old.analysis) {
            return Err(Refusal::Fails);
        }
        Ok(Cure {
            proved: self.is_proved(&version),
            edits,
            summary,
            version,
        })
    }

    /// Whether it is right on the witness, and means the same in real numbers.
    fn is_right(&self, function: &Function) -> bool {
        let Some(cured) = self.trace(function, &self.witness).filter(|it| it.finished) else {
            return false;
        };
        let tolerance = function.settings.within(&self.options.settings).tolerance;
        let is_on_edge = self.old.is_on_edge(self.harm);
        let is_good =
            |(_, value, exact, bits): &(Path, Value, Option<Decimal>, u32)| match (value, exact) {
                (Value::Float(float, format), Some(exact)) => {
                    let error = (float.to_f64() - exact.to_f64()).abs();
                    *bits >= format.least_bits() as u32
                        || error < tolerance.unwrap_or(0.0).max(pow2(format.emin()))
                }
                // On the very edge of a domain, no enclosure tells the exact result.
                (Value::Float(float, _), None) => is_on_edge && float.is_finite(),
                (_, exact) => exact.is_some() && *bits > 0,
            };
        let damaged = match &self.old.analysis.harms[self.harm].damage {
            Damage::Wrong { output, .. } => Some(output),
            _ => None,
        };
        let mut outputs = cured
            .outputs
            .iter()
            .filter(|it| Some(&it.0) == damaged)
            .peekable();
        if (damaged.is_some() && outputs.peek().is_none()) || !outputs.all(is_good) {
            return false;
        }
        let before = self.traces.get_or_init(|| {
            let seeded = self
                .seeded
                .iter()
                .map(|it| self.short_trace(&self.old.function, it));
            [self.trace(&self.old.function, &self.witness)]
                .into_iter()
                .chain(seeded)
                .collect()
        });
        let after = [Some(cured)]
            .into_iter()
            .chain(self.seeded.iter().map(|it| self.short_trace(function, it)));
        before.iter().zip(after).all(|pair| match pair {
            (Some(old), Some(new)) => !(old.finished && new.finished) || agree(old, &new),
            (old, _) => old.is_none(),
        })
    }

    /// The old harm that a harm of the rewritten function is, other than the one to be cured.
    fn earlier(&self, new: &Version, harm: usize, edits: &[Edit]) -> Option<usize> {
        let (old, shows) = (self.old, new.analysis.harms[harm].shows);
        let mut others = (0..old.analysis.harms.len()).filter(|it| *it != self.harm);
        if new.is_inherent(harm) {
            // A pole stays a pole. It must have been one before, and not a gap in the rewrite.
            let before = self.trace(&old.function, &new.witness(harm)?)?;
            let is_lost = |value: &Value| matches!(value, Value::Float(it, _) if !it.is_finite());
            let was_lost = before.outputs.iter().any(|it| is_lost(&it.1));
            return was_lost.then(|| others.find(|it| old.is_inherent(*it)).unwrap_or(self.harm));
        }
        others.find(|other| {
            let was = old.analysis.harms[*other].shows;
            let span = |version: &Version, check: usize| {
                version
                    .function
                    .site(version.analysis.checks[check].site)
                    .span
            };
            let is_there = match old.place(was) {
                Some(range) if span(old, was).file == span(new, shows).file => {
                    new.place(shows).is_some_and(|now| {
                        old.text[range.clone()] == new.text[now.clone()]
                            || moved(&range, edits) == now
                    })
                }
                _ => {
                    new.place(shows).is_none()
                        && span(old, was).range().len() == span(new, shows).range().len()
                }
            };
            is_there && old.analysis.checks[was].kind == new.analysis.checks[shows].kind
        })
    }

    /// Whether every check of the function is now proved. Absorption, which nearly every sum
    /// has, is left aside unless it is what did the damage.
    fn is_proved(&self, new: &Version) -> bool {
        let kind = self.old.analysis.checks[self.old.analysis.harms[self.harm].shows].kind;
        let mut open = new
            .analysis
            .checks
            .iter()
            .filter(|it| it.verdict != Verdict::Proved);
        // Nothing proves the absence of a loss of precision.
        kind != fpscan_ir::Kind::PrecisionLoss
            && new.analysis.status == Status::Analyzed
            && new.analysis.harms.is_empty()
            && open.all(|it| it.kind == fpscan_ir::Kind::Absorption && kind != it.kind)
    }
}

/// How many checks are errors, and how many harmless ones warn because a level says so.
fn loudest(analysis: &Analysis) -> (usize, usize) {
    let count = |level| {
        let is_harmless = |at: usize| {
            !analysis
                .harms
                .iter()
                .any(|it| it.shows == at || it.began == Some(at))
        };
        let checks = analysis.checks.iter().enumerate();
        checks
            .filter(|(at, it)| it.level == level && (level == Level::Error || is_harmless(*at)))
            .count()
    };
    (
        count(Level::Error),
        count(Level::Warning).saturating_sub(analysis.harms.len()),
    )
}

/// Where a range is after edits inside it and around it.
fn moved(range: &Range<usize>, edits: &[Edit]) -> Range<usize> {
    let shift = |at: usize| {
        let before = edits.iter().filter(|edit| edit.range.end <= at);
        before.fold(at, |at, edit| at + edit.text.len() - edit.range.len())
    };
    shift(range.start)..shift(range.end)
}

/// Whether each exact result of the old function is one of the new. The new may have more:
/// `tan(x / 2)` has a value at 0, where `(1 - cos x) / sin x` has none.
fn agree(old: &Trace, new: &Trace) -> bool {
    let is_same = |a: &Decimal, b: &Decimal| {
        let (a, b) = (a.to_f64(), b.to_f64());
        a == b || (a - b).abs() <= a.abs() * 1e-12 + pow2(Format::BINARY64.emin())
    };
    old.outputs.len() == new.outputs.len()
        && old.outputs.iter().zip(&new.outputs).all(|(old, new)| {
            old.0 == new.0
                && old
                    .2
                    .as_ref()
                    .is_none_or(|a| new.2.as_ref().is_some_and(|b| is_same(a, b)))
        })
}
