//! From an analysis to diagnostics.

use std::collections::BTreeMap;

use fpscan_ir::contract::Promise;
use fpscan_ir::finding::{Analysis, Check, Damage, Harm, Verdict};
use fpscan_ir::{Function, Kind, Level, Options, Sources, Span, Status};

use super::Diagnostic;
use super::advice::advice;
use super::bounds::{limits_text, shortfall_text};
use super::lints::{Lint, Scene};
use super::text::{counted, ends_of, grouped, shorten};
use super::witness::{self, assignments};

/// What there is to say of one function, in the order of its text.
pub fn diagnose(
    function: &Function,
    analysis: &Analysis,
    options: &Options,
    sources: &Sources,
) -> Vec<Diagnostic> {
    let writer = Writer {
        function,
        analysis,
        snippet: &|span| ends_of(sources.snippet(span)),
        is_foreign: &|span| sources.is_foreign(span.file),
        elsewhere: ", in a dependency",
        keep_bits: function
            .settings
            .keep_bits
            .or(options.settings.keep_bits)
            .unwrap_or(0),
    };
    writer.all(options.settings.strict)
}

/// As [`diagnose`], for the macro, which can show findings only within the function.
pub fn diagnose_with(
    function: &Function,
    analysis: &Analysis,
    snippet: &dyn Fn(Span) -> String,
    is_foreign: &dyn Fn(Span) -> bool,
) -> Vec<Diagnostic> {
    Writer {
        function,
        analysis,
        snippet,
        is_foreign,
        elsewhere: ", in code that it calls",
        keep_bits: function.settings.keep_bits.unwrap_or(0),
    }
    .all(false)
}

struct Writer<'a> {
    function: &'a Function,
    analysis: &'a Analysis,
    snippet: &'a dyn Fn(Span) -> String,
    /// Whether a place is one that a finding cannot be shown at, as in a dependency.
    is_foreign: &'a dyn Fn(Span) -> bool,
    /// What is added to a sentence about such a place.
    elsewhere: &'static str,
    keep_bits: u32,
}

impl Writer<'_> {
    fn all(&self, strict: bool) -> Vec<Diagnostic> {
        let Self {
            function, analysis, ..
        } = self;
        let mut all = Vec::from_iter(self.coverage(strict || function.settings.strict));
        let has_headline = !all.is_empty();
        for (index, harm) in analysis.harms.iter().enumerate() {
            let diagnostic = self.harm(index, harm);
            // Inputs without bounds overflow one operation after another, and one bound cures them all.
            // So it is with underflow.
            let is_like = |other: &&mut Diagnostic| {
                matches!(diagnostic.kind, Some(Kind::Overflow | Kind::Underflow))
                    && (other.kind, other.level) == (diagnostic.kind, diagnostic.level)
                    && diagnostic.repairs.is_empty()
            };
            match (all.iter_mut().find(is_like), diagnostic.span) {
                (Some(first), Some(span)) if first.span == Some(span) => {}
                (Some(first), Some(span)) => first
                    .related
                    .push((span, format!("this can {} too", diagnostic.rule()))),
                _ => all.push(diagnostic),
            }
        }
        self.add_harmless(&mut all, has_headline);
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

    /// Adds the checks that are not known to harm the result. All their notes are details but for one
    /// of a NaN or an infinity, unless the function has another note already.
    fn add_harmless(&self, all: &mut Vec<Diagnostic>, has_headline: bool) {
        let mut is_told = vec![false; self.analysis.checks.len()];
        for harm in &self.analysis.harms {
            harm.began
                .into_iter()
                .chain([harm.shows])
                .for_each(|check| is_told[check] = true);
        }
        let rest = self
            .analysis
            .checks
            .iter()
            .zip(is_told)
            .filter(|(check, is_told)| !is_told && check.level > Level::None);
        let rest = Vec::from_iter(rest.map(|it| it.0));
        let open = |kind| {
            rest.iter().position(|it| {
                (it.kind, it.verdict, it.level) == (kind, Verdict::Possible, Level::Note)
            })
        };
        // A proved accuracy shows that the result is finite.
        let is_accurate =
            self.function.contract.accuracy.is_some() && self.analysis.shortfall.is_none();
        let faults = [Kind::Invalid, Kind::DivisionByZero, Kind::Overflow]
            .into_iter()
            .filter(|_| !is_accurate);
        let of_type = rest
            .iter()
            .position(|it| (it.kind, it.level) == (Kind::Postcondition, Level::Note));
        let headline = of_type.or_else(|| faults.filter_map(open).next());
        let mut cut_loops = BTreeMap::new();
        for (at, check) in rest.iter().enumerate() {
            match (check.level, check.verdict, check.cut_loop) {
                (Level::Note, Verdict::Bounded, Some(site)) => {
                    *cut_loops
                        .entry(self.own(self.function.site(site).span))
                        .or_default() += 1;
                }
                _ => all.push(Diagnostic {
                    is_detail: check.level == Level::Note && (has_headline || headline != Some(at)),
                    ..self.check(check)
                }),
            }
        }
        all.extend(cut_loops.into_iter().map(|(span, count)| {
            let checks = counted(count, "check");
            let title = format!("only the first turns of this loop are proved, for {checks}");
            Diagnostic {
                is_detail: true,
                ..Diagnostic::new(Level::Note, Some(span), title)
            }
        }));
    }

    /// A place, or the function if that is in a dependency.
    fn own(&self, span: Span) -> Span {
        if (self.is_foreign)(span) {
            self.function.span
        } else {
            span
        }
    }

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
        // A contract that is not checked is as loud as one that is not proved.
        let is_unchecked =
            self.function.contract.is_stated && matches!(self.analysis.status, Status::Skipped(_));
        let level = if strict || is_unchecked {
            Level::Warning
        } else {
            Level::Note
        };
        let whose = if (self.is_foreign)(reason.span) {
            self.elsewhere
        } else {
            ""
        };
        let title = format!("`{name}` {outcome}: {}{whose}", reason.text);
        Some(Diagnostic::new(level, Some(self.own(reason.span)), title))
    }

    /// A check that is not known to harm the result.
    fn check(&self, check: &Check) -> Diagnostic {
        let mut diagnostic = self.at(check);
        let why = match (&check.witness, check.verdict) {
            (Some(witness), _) => format!("it happens {}", witness::inputs(self.function, witness)),
            (_, Verdict::Bounded) => "ruled out for the first turns of the loop only".into(),
            _ if check.on_unknown => "it depends on a value that is unknown".into(),
            _ => "neither shown nor ruled out".into(),
        };
        diagnostic.notes.push(why);
        self.explain_contract(check, &mut diagnostic);
        diagnostic
    }

    fn promise(&self, check: &Check) -> Option<&Promise> {
        self.function
            .contract
            .promises
            .iter()
            .find(|it| it.site == check.site)
    }

    /// Adds what is known of a contract that is not proved.
    fn explain_contract(&self, check: &Check, diagnostic: &mut Diagnostic) {
        let (function, notes) = (self.function, &mut diagnostic.notes);
        if let (Kind::Accuracy, Some((limits, _)), Some(shortfall)) = (
            check.kind,
            &function.contract.accuracy,
            &self.analysis.shortfall,
        ) {
            notes.push(match function.contract.hides_results {
true => "it may leave a float that cannot be followed, as in a closure, a cell, an unknown type or a `&mut` inside an argument".into(),
false => shortfall_text(limits, shortfall),
});
            let source = shortfall
                .sources
                .first()
                .filter(|_| shortfall.proved.is_finite());
            diagnostic.related.extend(source.map(|it| {
                (
                    self.own(function.site(*it).span),
                    "this adds most to the error".into(),
                )
            }));
        } else if let Some(promise) = self.promise(check) {
            let returned = check.witness.as_ref().and_then(|it| it.returned.as_ref());
            notes.extend(returned.map(|it| format!("`{}` returns {it}", function.name)));
            if let Status::Partial(reason) | Status::Skipped(reason) = &promise.function.status {
                notes.push(format!("not understood: {}", reason.text));
                diagnostic.help = None;
            }
        }
    }

    fn harm(&self, index: usize, harm: &Harm) -> Diagnostic {
        let (function, shows) = (self.function, &self.analysis.checks[harm.shows]);
        let began = harm.began.map(|began| &self.analysis.checks[began]);
        // The louder of the two leads, so that the lint named is the one that set the level.
        let (lead, other) = match began {
            Some(began) if began.level > shows.level => (began, Some((shows, "it shows"))),
            _ => (shows, began.map(|began| (began, "it begins"))),
        };
        let mut diagnostic = Diagnostic {
            gravity: Some(harm.damage.gravity()),
            profile: harm.profile.clone(),
            is_detail: lead.level == Level::Note,
            ..self.at(lead)
        };
        if let Some((check, role)) = other {
            let what = (Lint::of(check.kind).title)(&self.scene(check));
            diagnostic.related.insert(
                0,
                (
                    function.site(check.site).span,
                    format!("{role} here: {what}"),
                ),
            );
        }
        self.name_damage(&mut diagnostic, shows, &harm.damage);
        let (notes, witness) = (&mut diagnostic.notes, shows.witness.as_ref());
        notes.extend(witness.map(|it| witness::inputs(function, it)));
        notes.extend(witness::outcome(function, &harm.damage));
        notes.extend(
            harm.has_pole
                .then(|| "on other inputs it fails in exact arithmetic too".into()),
        );
        let assumed = witness
            .map(|it| it.assumed.join(", and "))
            .filter(|it| !it.is_empty());
        notes.extend(assumed.map(|it| format!("it is assumed that {it}")));
        self.explain_contract(shows, &mut diagnostic);
        let repairs = self
            .analysis
            .repairs
            .iter()
            .filter(|repair| repair.harm == index);
        diagnostic.repairs = repairs.cloned().collect();
        diagnostic.help = diagnostic.repairs.is_empty().then(|| {
            harm.withheld
                .clone()
                .unwrap_or_else(|| advice(function, self.analysis, harm).into())
        });
        diagnostic
    }

    /// Puts a stall, a panic or an endless loop in the title.
    fn name_damage(&self, diagnostic: &mut Diagnostic, shows: &Check, damage: &Damage) {
        let (heading, place) = match (damage, &shows.witness) {
            (Damage::Wrong { stalled: true, .. }, Some(witness))
                if let Some(turn) = witness.turn =>
            {
                let is_called = witness.repeated.is_some() || !witness.earlier_calls.is_empty();
                let when = if is_called {
                    "after many calls".into()
                } else {
                    format!("at turn {}", grouped(turn))
                };
                return diagnostic.title =
                    format!("{} stops advancing {when}", self.scene(shows).sides().1);
            }
            (Damage::Endless { site, .. }, _) => (
                "a loop can run for ever",
                Some((site, "this loop never ends")),
            ),
            (Damage::Panic { site, .. }, _) => (
                "a panic can follow",
                site.as_ref().map(|it| (it, "this panics")),
            ),
            _ => return,
        };
        diagnostic.title = format!("{heading}: {}", diagnostic.title);
        diagnostic
            .related
            .extend(place.map(|(site, label)| (self.function.site(*site).span, label.into())));
    }

    /// What every diagnostic of a check has: its title, label, calls and advice. One inside a
    /// dependency is shown at the last call that is the user's.
    fn at(&self, check: &Check) -> Diagnostic {
        let (lint, scene, site) = (
            Lint::of(check.kind),
            self.scene(check),
            self.function.site(check.site),
        );
        let (mut title, mut label) = (
            (lint.title)(&scene),
            (lint.label)(&scene).unwrap_or_default(),
        );
        let mut calls = Vec::from_iter(
            site.callers
                .iter()
                .copied()
                .filter(|it| !(self.is_foreign)(*it)),
        );
        let (mut span, mut related) = (site.span, Vec::new());
        if (self.is_foreign)(span) {
            related.push((span, std::mem::take(&mut label)));
            span = calls.pop().unwrap_or(self.function.span);
            title = format!("in `{}`, {title}", shorten(&(self.snippet)(span)));
        }
        if check.kind == Kind::Precondition {
            related.extend(
                site.operands
                    .iter()
                    .map(|it| (*it, "it asks that here".to_owned())),
            );
        }
        related.extend(
            calls
                .iter()
                .rev()
                .map(|it| (*it, "reached through this call".to_owned())),
        );
        Diagnostic {
            kind: Some(check.kind),
            absorbed: check.absorbed,
            label,
            related,
            help: Some(lint.advice.into()),
            surveyed_through: self.function.surveyed.then_some(calls),
            ..Diagnostic::new(check.level, Some(span), title)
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
        let code = match (self.promise(check), &self.function.contract.accuracy) {
            (
                Some(Promise {
                    of_type: Some(name),
                    ..
                }),
                _,
            ) => format!("the attribute of `{name}`"),
            (
                Some(Promise {
                    text: Some(text), ..
                }),
                _,
            ) => format!("`{}`", shorten(text)),
            (_, Some((limits, _))) if check.kind == Kind::Accuracy => limits_text(limits),
            _ => quote_or(Some(&site.span), "this operation"),
        };
        Scene {
            check,
            code,
            keep_bits: self.keep_bits,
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
}
