//! The layouts of diagnostics.

mod cargo;
mod github;
mod human;
mod page;
mod sarif;

use std::path::{Component, Path, PathBuf};

use fpscan_ir::{Level, Sources, Span};

use super::Diagnostic;
use super::text::relative;

/// A layout of diagnostics.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MessageFormat {
    /// As rustc prints them, with the code.
    Human,
    /// A line each.
    Short,
    /// Cargo's `compiler-message` lines.
    Json,
    /// One SARIF 2.1.0 log.
    Sarif,
    /// Workflow commands of GitHub Actions.
    Github,
}

/// The cargo target that a diagnostic belongs to, as `cargo metadata` describes it.
#[derive(Clone, Debug)]
pub struct Origin {
    package_id: String,
    manifest_path: String,
    target: serde_json::Value,
}

impl Origin {
    pub fn new(package_id: String, manifest_path: String, target: serde_json::Value) -> Self {
        Self {
            package_id,
            manifest_path,
            target,
        }
    }
}

/// Lays out diagnostics about some files.
#[derive(Clone, Copy, Debug)]
pub struct Printer<'a> {
    sources: &'a Sources,
    root: &'a Path,
    /// Where GitHub takes paths to start.
    repository: &'a Path,
    color: bool,
}

impl<'a> Printer<'a> {
    /// Paths are shown from `root`. Only the human and short layouts have colour.
    pub fn new(sources: &'a Sources, root: &'a Path, color: bool) -> Self {
        Self {
            sources,
            root,
            repository: root,
            color,
        }
    }

    /// Gives paths from a repository's root in the SARIF and GitHub layouts.
    pub fn in_repository(self, repository: &'a Path) -> Self {
        Self { repository, ..self }
    }

    /// All of a run's diagnostics, each with the target that it belongs to, if any.
    pub fn print(&self, format: MessageFormat, all: &[(Diagnostic, Option<&Origin>)]) -> String {
        let each = all.iter();
        match format {
            MessageFormat::Human => each.map(|(one, _)| human::full(self, one)).collect(),
            MessageFormat::Short => each.map(|(one, _)| human::line(self, one)).collect(),
            MessageFormat::Json => each
                .map(|(one, origin)| cargo::line(self, one, *origin))
                .collect(),
            MessageFormat::Sarif => sarif::log(self, each.map(|(one, _)| one)),
            MessageFormat::Github => each.map(|(one, _)| github::command(self, one)).collect(),
        }
    }

    fn path_in_repository(&self, span: Span) -> String {
        let mut plain = PathBuf::new();
        for step in self.root.join(self.sources.path(span.file)).components() {
            if step != Component::ParentDir || plain.file_name().is_none() {
                plain.push(step);
            } else {
                plain.pop();
            }
        }
        relative(&plain, self.repository)
    }

    fn path(&self, span: Span) -> String {
        relative(self.sources.path(span.file), self.root)
    }
}

/// The word that rustc and SARIF share for a level.
fn level_name(level: Level) -> &'static str {
    match level {
        Level::Error => "error",
        Level::Warning => "warning",
        _ => "note",
    }
}

/// What the diagnostic's repair does, if it has one.
fn repair_title(diagnostic: &Diagnostic) -> Option<String> {
    let repair = diagnostic.repairs.first()?;
    let assurance = if repair.proved {
        "proved"
    } else {
        "tested, not proved"
    };
    Some(format!("{} ({assurance})", repair.summary))
}
