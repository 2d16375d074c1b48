//! Analyses a function: within its crate if that can be read, and otherwise alone.

mod compilation;
mod places;
mod worker;

use fpscan_attribute::{Attribute, Extent, is_surely_of_std, may_be_of_std};
use fpscan_ir::{Effort, Function, Level, Options, Span, Status};
use fpscan_output::{Diagnostic, diagnose_with};
use proc_macro2::{Ident, Span as TokenSpan, TokenStream};

use crate::emit;
use crate::expand::Findings;
use compilation::Found;
use places::Places;
use worker::Worker;

const VALIDATES_ONLY: bool = cfg!(feature = "validate-only");

impl Findings {
    /// `item` is the function with its attribute.
    pub fn analyze(&mut self, attribute: &Attribute, name: &Ident, item: TokenStream) {
        let (mut worker, places) = (Worker::lock(), Places::of(item));
        let question = compilation::Question::about(name, attribute).filter(|_| !VALIDATES_ONLY);
        let found =
            question.and_then(|it| worker.ask(move |state| state.compilation()?.analyze(&it)));
        let Some(Found {
            diagnostics,
            own_constants,
            is_mistaken,
        }) = found
        else {
            return self.analyze_alone(attribute, &places, &mut worker);
        };
        let names = attribute.names();
        let own = names
            .iter()
            .zip(own_constants)
            .filter(|(path, is_own)| *is_own && may_be_of_std(path));
        self.statements.extend(own.map(|it| emit::mention(it.0)));
        if is_mistaken {
            self.analyze_alone(attribute, &places, &mut worker);
        }
        // What seems a mistake may be a name from a dependency, so only those seen alone stop a build.
        let is_told = !self.errors.is_empty() || names.iter().any(|it| !is_surely_of_std(it));
        for (diagnostic, place) in diagnostics
            .into_iter()
            .filter(|_| !(is_mistaken && is_told))
        {
            let level = if is_mistaken {
                Level::Warning
            } else {
                diagnostic.level
            };
            self.report(
                &diagnostic.with_level(level),
                places.extent_in_file(name, place),
            );
        }
    }

    fn analyze_alone(&mut self, attribute: &Attribute, places: &Places, worker: &mut Worker) {
        let text = places.source().to_owned();
        let Some((lowered, errors)) = worker.ask(move |state| state.alone().lower(&text)) else {
            return self.leave_to_command(
                attribute,
                TokenSpan::call_site().into(),
                "the macro cannot read this function",
            );
        };
        let unseen = attribute
            .names()
            .into_iter()
            .find(|it| !is_surely_of_std(it));
        let diagnostics = if !errors.is_empty() || VALIDATES_ONLY {
            errors.into_iter().map(Diagnostic::from).collect()
        } else if let Some(name) = unseen.as_ref().and_then(|path| path.segments.last()) {
            let cause = format!("the macro cannot see the value of `{}`", name.ident);
            return self.leave_to_command(attribute, name.ident.span().into(), &cause);
        } else {
            diagnose(&lowered, &|span| places.text(span), &|_| false)
        };
        for diagnostic in diagnostics {
            self.report(&diagnostic, places.extent(diagnostic.span));
        }
    }

    fn report(&mut self, diagnostic: &Diagnostic, at: Extent) {
        let name = diagnostic.kind.map_or("unchecked", |kind| kind.name());
        match diagnostic.level {
            Level::Error => self.errors.extend(emit::error(at, &diagnostic.text())),
            Level::Warning => self
                .statements
                .extend(emit::warning(at, name, &diagnostic.text())),
            _ => {}
        }
    }
}

/// What there is to say of a function. A finding at a place that `is_elsewhere` is shown at the call that
/// leads there.
fn diagnose(
    function: &Function,
    snippet: &dyn Fn(Span) -> String,
    is_elsewhere: &dyn Fn(Span) -> bool,
) -> Vec<Diagnostic> {
    let mut options = Options::default();
    options.effort = Effort::Quick;
    let analysis = fpscan_engine::analyze(function, &options);
    let mut all = diagnose_with(function, &analysis, snippet, is_elsewhere);
    // Code that the macro cannot see may rule a witness out, as a helper that asserts does. What the
    // attribute asks to be proved is still told of.
    if analysis.status != Status::Analyzed && !function.settings.strict {
        let is_asked = |kind| {
            function
                .settings
                .levels
                .iter()
                .any(|it| it.0 == kind && it.1 >= Level::Warning)
        };
        all.retain(|it| {
            it.kind
                .is_none_or(|kind| kind.is_of_contract() || is_asked(kind))
        });
    }
    all
}
