//! One run, from the arguments to the outcome.

use std::cmp::Reverse;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use fpscan_lint::output::{self, Diagnostic, MessageFormat, Origin, Printer, Report, Summary};
use fpscan_lint::rust::Project;
use fpscan_lint::{Analysis, Engine, Function, Level, Options};

use crate::analysis::Analysts;
use crate::args::{Args, Stage};
use crate::baseline::{Baseline, Finding};
use crate::load::{Home, Loaded, Subject};
use crate::workspace::Workspace;
use crate::{Outcome, config, disk, fix, terminal};

const NOTHING_TO_CHECK: &str = "\
note: found nothing to check
help: give a function its ranges, as in `#[fpscan(x in 0.0..=1.0)]`, or survey every function with `cargo fpscan --all`
";

pub fn run(args: &Args) -> Result<Outcome> {
    if let Some(kind) = args.explain {
        terminal::out(&output::explain(kind))?;
        return Ok(Outcome::Clean);
    }
    ensure!(
        cfg!(feature = "z3") || !matches!(args.engine, Engine::Paper | Engine::Bitblast),
        "this engine needs Z3, and this build has none; install `cargo-fpscan` with its default features"
    );
    ensure!(
        !(args.is_for_machine() && args.report.as_deref() == Some(Path::new("-"))),
        "`--report -` and this `--message-format` both need standard output; give the report a file"
    );
    let baseline = args.baseline.as_deref().map(Baseline::read).transpose()?;
    let mut run = Run::load(args)?;
    if let Some(at) = &args.at {
        return run.trace(at);
    } else if let Some(stage) = args.print {
        return run.print(stage);
    }
    let mut analyses = run.analysts.finish(&run.loaded, &run.options, args)?;
    if args.fix && fix::apply(&run.loaded, &run.workspace, &analyses, args)? {
        // What is reported is what is left, at its new place.
        run = Run::load(args)?;
        analyses = run.analysts.finish(&run.loaded, &run.options, args)?;
    }
    let outcome = run.show(&analyses, baseline)?;
    if let Some(path) = &args.report {
        run.report(&analyses, path)?;
    }
    Ok(outcome)
}

struct Run<'a> {
    args: &'a Args,
    workspace: Workspace,
    loaded: Loaded,
    analysts: Analysts,
    /// The options of each subject.
    options: Vec<Options>,
}

impl<'a> Run<'a> {
    fn load(args: &'a Args) -> Result<Self> {
        let mut loaded = Loaded::default();
        let (workspace, crates) = if args.paths.is_empty() {
            Workspace::find(args, &mut loaded.sources, &mut loaded.errors)?
        } else {
            (Workspace::empty(&working_folder()?), Vec::new())
        };
        let analysts = Analysts::new(args)?;
        let start = |subject: &Subject, path: &Path| {
            let config = workspace.config(path);
            if args.function.is_none()
                && args.at.is_none()
                && args.print.is_none()
                && !config.excludes(path)
            {
                analysts.start(subject, config.options(args));
            }
        };
        if args.paths.is_empty() {
            loaded.add_crates(crates, args, &start);
        } else {
            loaded.add_paths(args, &start);
        }
        let config = |file| workspace.config(loaded.sources.path(file));
        let is_included = |file| !config(file).excludes(loaded.sources.path(file));
        loaded
            .subjects
            .retain(|subject| is_included(subject.function.file()));
        loaded
            .errors
            .retain(|error| error.file().is_none_or(is_included));
        if let Some(name) = &args.function
            && let Err(error) = keep_named(&mut loaded.subjects, &loaded.projects, name)
        {
            loaded.errors.push(error);
        }
        let options = loaded
            .subjects
            .iter()
            .map(|subject| config(subject.function.file()).options(args))
            .collect();
        for error in &mut loaded.errors {
            *error = workspace.place(error.clone(), &mut loaded.sources, args.is_for_machine());
        }
        Ok(Self {
            args,
            workspace,
            loaded,
            analysts,
            options,
        })
    }

    fn printer(&self) -> Printer<'_> {
        Printer::new(
            &self.loaded.sources,
            &self.workspace.root,
            terminal::has_color(),
        )
        .in_repository(&self.workspace.repository)
    }

    fn trace(&self, at: &[(String, String)]) -> Result<Outcome> {
        let errors: Vec<_> = self
            .loaded
            .errors
            .iter()
            .map(|error| (error.clone().into(), None))
            .collect();
        let say = |errors: &[_]| terminal::say(&self.printer().print(MessageFormat::Human, errors));
        say(&errors);
        let function = match &self.loaded.subjects[..] {
            [subject] => &subject.function,
            [] if !errors.is_empty() => return Ok(Outcome::BadInput),
            all => {
                let names: Vec<_> = all
                    .iter()
                    .take(12)
                    .map(|subject| subject.function.name())
                    .collect();
                bail!("`--at` traces one function; choose it with `--function` from {names:?}")
            }
        };
        match fpscan_lint::trace(function, &self.options[0], at) {
            Ok(trace) => {
                terminal::out(&output::trace_table(function, &trace, &self.loaded.sources))?
            }
            Err(error) => {
                say(&[(error.into(), None)]);
                return Ok(Outcome::BadInput);
            }
        }
        Ok(if errors.is_empty() {
            Outcome::Clean
        } else {
            Outcome::BadInput
        })
    }

    /// Prints what a stage of the front end makes of each function.
    fn print(&self, stage: Stage) -> Result<Outcome> {
        for Subject { function, home, .. } in &self.loaded.subjects {
            let text = match (stage, *home) {
                (Stage::Types, Home::Project(index)) => {
                    self.loaded.projects[index].types(function, &self.loaded.sources)
                }
                (Stage::Types, Home::FpCore) => continue,
                (Stage::Statements, _) => fpscan_lint::statements(function),
            };
            terminal::out(&format!("== {}\n{text}\n", function.name()))?;
        }
        Ok(Outcome::Clean)
    }

    /// The findings that are no repeats of others, each with its function.
    fn findings(
        &self,
        analyses: &[Analysis],
        summary: &mut Summary,
    ) -> Vec<(Diagnostic, &Function)> {
        let mut found = Vec::new();
        for ((Subject { function, .. }, analysis), options) in
            self.loaded.subjects.iter().zip(analyses).zip(&self.options)
        {
            summary.add_function(function, analysis);
            let own = output::diagnose(function, analysis, options, &self.loaded.sources);
            found.extend(own.into_iter().map(|diagnostic| (diagnostic, &**function)));
        }
        let mut repeats =
            output::repeats(found.iter().map(|(diagnostic, _)| diagnostic)).into_iter();
        found.retain(|_| repeats.next() == Some(false));
        found
    }

    /// Prints the diagnostics and the summary.
    fn show(&self, analyses: &[Analysis], baseline: Option<Baseline>) -> Result<Outcome> {
        let (
            args,
            Loaded {
                sources,
                subjects,
                errors,
                projects,
                ..
            },
        ) = (self.args, &self.loaded);
        let mut summary = Summary::default();
        summary.add_behind_features(
            projects
                .iter()
                .filter(|_| args.all)
                .map(|it| it.behind_features())
                .sum(),
        );
        let mut found = self.findings(analyses, &mut summary);

        let needs_identities = baseline.is_some() || args.write_baseline.is_some();
        let identified = found
            .iter()
            .filter(|_| needs_identities)
            .map(|(diagnostic, function)| Finding {
                identity: diagnostic.identity(sources, &self.workspace.root),
                level: diagnostic.level(),
                function,
            });
        let (identified, count) = (Vec::from_iter(identified), found.len());
        let excused = baseline.map(|baseline| {
            let mut is_excused = baseline.excuse(&identified, sources).into_iter();
            found.retain(|_| is_excused.next() == Some(false));
            count - found.len()
        });

        let origin = |file| self.workspace.origin(sources.path(file));
        let faults = errors.iter().map(|error| {
            (
                Diagnostic::from(error.clone()),
                error.file().and_then(origin),
            )
        });
        let findings = found.into_iter().map(|(diagnostic, function)| {
            let is_denied = diagnostic.level() == Level::Warning && args.denies_warnings();
            (
                if is_denied {
                    diagnostic.with_level(Level::Error)
                } else {
                    diagnostic
                },
                origin(function.file()),
            )
        });
        let shown = Vec::from_iter(faults.chain(findings));
        let is_denied = shown
            .iter()
            .any(|(diagnostic, _)| diagnostic.level() == Level::Error);
        let bounds = self.bounds_tables(analyses);
        shown
            .iter()
            .for_each(|(diagnostic, _)| summary.add_diagnostic(diagnostic));
        let page = args.html.as_ref().map(|path| {
            let all = Vec::from_iter(shown.iter().map(|it| &it.0));
            (
                path,
                self.printer().page(
                    &all,
                    summary.to_string().trim_start_matches("fpscan: "),
                    &bounds,
                ),
            )
        });
        self.print_all(shown, &mut summary)?;
        self.print_bounds(&bounds.concat())?;
        if let Some((path, page)) = page {
            disk::write_output(path, &page)?;
        }
        if subjects.is_empty() && errors.is_empty() {
            terminal::say(NOTHING_TO_CHECK);
        }
        match excused {
            Some(excused) => terminal::say(&format!("{summary}; {excused} in the baseline\n")),
            None => terminal::say(&format!("{summary}\n")),
        }
        if let Some(path) = &args.write_baseline {
            ensure!(
                errors.is_empty(),
                "the baseline was not written, since it would lack what could not be read"
            );
            let mut recorded = Baseline::default();
            for Finding {
                identity, level, ..
            } in identified
            {
                identity
                    .into_iter()
                    .for_each(|it| recorded.record(it, level));
            }
            return recorded.write(path).map(|()| Outcome::Clean);
        }
        Ok(match (errors.is_empty(), is_denied) {
            (false, _) => Outcome::BadInput,
            (_, true) => Outcome::Denied,
            _ => Outcome::Clean,
        })
    }

    fn print_all(
        &self,
        mut shown: Vec<(Diagnostic, Option<&Origin>)>,
        summary: &mut Summary,
    ) -> Result<()> {
        let args = self.args;
        shown.retain(|(diagnostic, _)| !args.quiet || diagnostic.level() > Level::Note);
        if args.message_format == MessageFormat::Human {
            summary.add_hidden_notes(
                shown
                    .extract_if(.., |(it, _)| it.is_detail() && !args.verbose)
                    .count(),
            );
            // Notes come before the warnings, so that a terminal leaves those in view.
            shown.sort_by_key(|(it, _)| (it.level(), Reverse(it.gravity)));
        }
        let text = self.printer().print(args.message_format, &shown);
        if args.is_for_machine() {
            return terminal::out(&text);
        }
        terminal::say(&text);
        Ok(())
    }

    fn bounds_tables(&self, analyses: &[Analysis]) -> Vec<String> {
        let each = self
            .loaded
            .subjects
            .iter()
            .zip(analyses)
            .filter(|_| self.args.bounds);
        each.map(|(it, analysis)| {
            output::bounds_table(&it.function, analysis, &self.loaded.sources)
        })
        .collect()
    }

    /// The tables go to standard output, unless a program reads that.
    fn print_bounds(&self, text: &str) -> Result<()> {
        if self.args.is_for_machine() || self.args.report.as_deref() == Some(Path::new("-")) {
            terminal::say(text);
            return Ok(());
        }
        terminal::out(&text)
    }

    fn report(&self, analyses: &[Analysis], path: &Path) -> Result<()> {
        let folder = working_folder()?;
        let mut report =
            Report::new(&self.loaded.sources, &folder).deny_warnings(self.args.denies_warnings());
        for (subject, analysis) in self.loaded.subjects.iter().zip(analyses) {
            report.add(&subject.function, analysis);
        }
        if path == Path::new("-") {
            terminal::out(&report)
        } else {
            disk::write_output(path, &report)
        }
    }
}

fn working_folder() -> Result<std::path::PathBuf> {
    std::env::current_dir().context("cannot find the working folder")
}

/// Keeps the functions with this very name or, if there is none, with a path that ends in it.
fn keep_named(
    subjects: &mut Vec<Subject>,
    projects: &[Project],
    name: &str,
) -> Result<(), fpscan_lint::Error> {
    let passed_over = projects.iter().flat_map(Project::passed_over);
    let names: Vec<_> = subjects
        .iter()
        .map(|subject| subject.function.name())
        .chain(passed_over.map(String::as_str))
        .collect();
    let (is_whole, help) = (names.contains(&name), config::suggest(name, &names));
    let ending = format!("::{name}");
    subjects.retain(|subject| match subject.function.name() {
        path if is_whole => path == name,
        path => path.ends_with(&ending),
    });
    if subjects.is_empty() {
        let message = format!("no function to check is named `{name}`");
        let help = format!("{help} (one without ranges needs `--all`)");
        return Err(fpscan_lint::Error::new(message).with_help(help));
    }
    Ok(())
}
