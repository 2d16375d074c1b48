//! From an analysis to diagnostics.

use std::collections::BTreeMap;
use std::fmt::Display;

use fpscan_ir::finding::{Analysis, Check, Damage, Harm, Value, Verdict, Witness};
use fpscan_ir::{Function, Kind, Language, Level, Options, Sources, Span, Status};

use super::Diagnostic;
use super::lints::{Lint, Scene};
use super::text::{counted, ends_of, grouped, shorten};

/// The most inputs that a message lists. The report has them all.
const INPUT_LIMIT: usize = 24;

/// What there is to say of one function, in the order of its text.
pub fn diagnose(
    function: &Function,
    analysis: &Analysis,
    options: &Options,
    sources: &Sources,
) -> Vec<Diagnostic> {
    let snippet = |span| ends_of(sources.snippet(span));
    diagnose_with(function, analysis, options.settings.strict, &snippet)
}

/// As [`diagnose`], for a caller that has tokens and no files.
pub fn diagnose_with(
    function: &Function,
    analysis: &Analysis,
    strict: bool,
    snippet: &dyn Fn(Span) -> String,
) -> Vec<Diagnostic> {
    let writer = Writer {
        function,
        analysis,
        snippet,
    };
    let mut all = Vec::from_iter(writer.coverage(strict || function.settings.strict));
    let mut is_told = vec![false; analysis.checks.len()];
    for (index, harm) in analysis.harms.iter().enumerate() {
        let diagnostic = writer.harm(index, harm);
        // Inputs without bounds overflow one operation after another, and one bound cures them all.
        let is_like = |other: &&mut Diagnostic| {
            [other.kind, diagnostic.kind] == [Some(Kind::Overflow); 2]
                && other.level == diagnostic.level
                && diagnostic.repairs.is_empty()
        };
        match (all.iter_mut().find(is_like), diagnostic.span) {
            (Some(first), Some(span)) => first.related.push((span, "this can overflow too".into())),
            _ => all.push(diagnostic),
        }
        for check in harm.began.into_iter().chain([harm.shows]) {
            is_told[check] = true;
        }
    }
    let mut cut_loops = BTreeMap::new();
    for (check, is_told) in analysis.checks.iter().zip(is_told) {
        match (check.level, check.verdict, check.cut_loop) {
            _ if is_told => {}
            (Level::None, ..) => {}
            (Level::Note, Verdict::Bounded, Some(site)) => {
                *cut_loops.entry(function.site(site).span).or_default() += 1;
            }
            _ => all.push(writer.check(check)),
        }
    }
    all.extend(cut_loops.into_iter().map(|(span, count)| {
        let checks = counted(count, "check");
        let title = format!("only the first turns of this loop are proved, for {checks}");
        Diagnostic::new(Level::Note, Some(span), title)
    }));
    let least = if function.surveyed {
        Level::Warning
    } else {
        Level::Note
    };
    all.retain(|diagnostic| diagnostic.level >= least);
    for diagnostic in &mut all {
        diagnostic.function = Some(function.name.clone());
        if diagnostic.level >= Level::Warning && !function.generics.is_empty() {
            diagnostic
                .notes
                .push(format!("with {}", assignments(&function.generics)));
        }
    }
    all.sort_by_key(|diagnostic| diagnostic.span.map(|span| (span.file, span.start)));
    all
}

struct Writer<'a> {
    function: &'a Function,
    analysis: &'a Analysis,
    snippet: &'a dyn Fn(Span) -> String,
}

impl Writer<'_> {
    /// Says so where the function was not checked whole, or on no input.
    fn coverage(&self, strict: bool) -> Option<Diagnostic> {
        let name = &self.function.name;
        let (outcome, reason) = match &self.analysis.status {
            _ if self.function.surveyed => return None,
            _ if self.analysis.unsatisfiable => {
                let title = format!("no input meets the precondition of `{name}`");
                return Some(Diagnostic {
                    help: Some("nothing was checked: look for ranges and conditions that contradict each other".into()),
                    ..Diagnostic::new(Level::Warning, Some(self.function.span), title)
                });
            }
            Status::Analyzed => return None,
            Status::Partial(reason) => ("is only partly checked", reason),
            Status::Skipped(reason) => ("is skipped", reason),
        };
        let level = if strict { Level::Warning } else { Level::Note };
        let title = format!("`{name}` {outcome}: {}", reason.text);
        Some(Diagnostic::new(level, Some(reason.span), title))
    }

    /// A check that is not known to harm the result.
    fn check(&self, check: &Check) -> Diagnostic {
        let mut diagnostic = self.at(check);
        let why = match (&check.witness, check.verdict) {
            (Some(witness), _) => format!("it happens {}", self.inputs(witness)),
            (_, Verdict::Bounded) => "ruled out for the first turns of the loop only".into(),
            _ if check.on_unknown => "it depends on a value that is unknown".into(),
            _ => "neither shown nor ruled out".into(),
        };
        diagnostic.notes.push(why);
        diagnostic
    }

    fn harm(&self, index: usize, harm: &Harm) -> Diagnostic {
        let shows = &self.analysis.checks[harm.shows];
        let began = harm.began.map(|began| &self.analysis.checks[began]);
        // The louder of the two leads, so that the lint named is the one that set the level.
        let (lead, other) = match began {
            Some(began) if began.level > shows.level => (began, Some((shows, "it shows"))),
            _ => (shows, began.map(|began| (began, "it begins"))),
        };
        let mut diagnostic = self.at(lead);
        if let Some((check, role)) = other {
            let what = (Lint::of(check.kind).title)(&self.scene(check));
            let span = self.function.site(check.site).span;
            diagnostic
                .related
                .insert(0, (span, format!("{role} here: {what}")));
        }
        let witness = shows.witness.as_ref();
        diagnostic
            .notes
            .extend(witness.map(|witness| self.inputs(witness)));
        let name = &self.function.name;
        match &harm.damage {
            Damage::Wrong {
                output,
                returned,
                exact,
                is_undefined,
                right_bits,
                stalled,
            } => {
                let turn = witness.and_then(|witness| witness.turn);
                if let (true, Some(turn)) = (stalled, turn) {
                    let total = self.scene(shows).sides().1;
                    diagnostic.title = format!("{total} stops advancing at turn {}", grouped(turn));
                    diagnostic.help = Some(STALL_ADVICE.into());
                }
                let gives = if output.is_whole_result() {
                    format!("`{name}` returns {returned}")
                } else if output.root.is_empty() {
                    format!("`{name}` gives {returned} for `{output}` of its result")
                } else {
                    format!("`{name}` gives {returned} for `{output}`")
                };
                diagnostic.notes.push(match (exact, returned) {
                    (None, _) if !is_undefined => gives,
                    (None, _) => {
                        format!("{gives}, and exact arithmetic has no finite result either")
                    }
                    (Some(_), Value::Bool(truth)) => {
                        format!("{gives}, but should give {}", !truth)
                    }
                    (Some(exact), _) if *right_bits == 0 => {
                        format!("{gives}, but the exact result is {exact}")
                    }
                    (Some(exact), _) => {
                        let bits = counted(*right_bits as usize, "correct bit");
                        format!("{gives}, but the exact result is {exact} ({bits})")
                    }
                });
            }
            Damage::Endless { site, exact_turns } => {
                let turns = grouped(*exact_turns);
                diagnostic.title = format!("a loop can run for ever: {}", diagnostic.title);
                diagnostic.related.push((
                    self.function.site(*site).span,
                    "this loop never ends".into(),
                ));
                diagnostic.notes.push(format!(
                    "`{name}` never returns; in exact arithmetic the loop ends after {turns} turns"
                ));
                diagnostic.help = Some(
                    "count the turns with an integer, and compute the float from the count".into(),
                );
            }
        }
        let repairs = self
            .analysis
            .repairs
            .iter()
            .filter(|repair| repair.harm == index);
        diagnostic.repairs = repairs.cloned().collect();
        if !diagnostic.repairs.is_empty() {
            diagnostic.help = None;
        }
        diagnostic
    }

    /// What every diagnostic of a check has: its title, label, calls and advice.
    fn at(&self, check: &Check) -> Diagnostic {
        let (lint, scene) = (Lint::of(check.kind), self.scene(check));
        let site = self.function.site(check.site);
        let call = |&span| (span, "reached through this call".to_owned());
        Diagnostic {
            kind: Some(check.kind),
            absorbed: check.absorbed,
            label: (lint.label)(&scene).unwrap_or_default(),
            related: site.callers.iter().rev().map(call).collect(),
            help: Some(lint.advice.into()),
            surveyed_through: self.function.surveyed.then(|| site.callers.clone()),
            ..Diagnostic::new(check.level, Some(site.span), (lint.title)(&scene))
        }
    }

    fn scene<'a>(&self, check: &'a Check) -> Scene<'a> {
        let site = self.function.site(check.site);
        let quote = |span| Some(shorten(&(self.snippet)(span))).filter(|code| !code.is_empty());
        let quote_or = |span: Option<&Span>, otherwise: &str| {
            let code = span.and_then(|&span| quote(span));
            code.map_or(otherwise.into(), |code| format!("`{code}`"))
        };
        let operand = |index| {
            site.operands
                .get(index)
                .filter(|_| site.operands.len() == 2)
        };
        Scene {
            check,
            code: quote_or(Some(&site.span), "this operation"),
            operands: [
                quote_or(operand(0), "the running total"),
                quote_or(operand(1), "a term"),
            ],
            can: if check.verdict == Verdict::Confirmed {
                "can"
            } else {
                "may"
            },
        }
    }

    fn inputs(&self, witness: &Witness) -> String {
        let mut text = match &witness.inputs[..] {
            [] if self.function.language == Language::Rust => "on every call".into(),
            [] => "on every run".into(),
            inputs => format!("with {}", assignments(inputs)),
        };
        let reals = witness.real_inputs.iter();
        let reals: Vec<_> = reals
            .map(|(name, real)| (name.clone(), real.hex()))
            .collect();
        if !reals.is_empty() {
            text += &format!(" (standing for {})", assignments(&reals));
        }
        if let Some(turn @ 2..) = witness.turn {
            text += &format!(", at turn {}", grouped(turn));
        }
        text
    }
}

const STALL_ADVICE: &str =
    "count with an integer and multiply, or keep the total in a wider type or a compensated sum";

fn assignments(inputs: &[(String, impl Display)]) -> String {
    let listed = inputs.iter().take(INPUT_LIMIT);
    let mut parts: Vec<_> = listed
        .map(|(name, value)| format!("{name} = {value}"))
        .collect();
    if inputs.len() > INPUT_LIMIT {
        parts.push(format!(
            "and {} more (see `--report`)",
            inputs.len() - INPUT_LIMIT
        ));
    }
    parts.join(", ")
}
