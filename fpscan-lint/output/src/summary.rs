//! The line that ends a run.

use std::collections::BTreeMap;
use std::fmt;

use fpscan_ir::finding::{Analysis, Verdict};
use fpscan_ir::{Function, Level, Status};

use super::Diagnostic;
use super::text::{counted, grouped, printable};

/// How many of the commonest reasons a survey lists.
const REASON_LIMIT: usize = 12;

/// The counts of a run.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    functions: usize,
    partial: usize,
    skipped: usize,
    behind_features: usize,
    hidden_notes: usize,
    checks: usize,
    proved: usize,
    levels: BTreeMap<Level, usize>,
    /// Why surveyed functions were not checked whole; they get no note that would say so.
    reasons: BTreeMap<String, usize>,
}

impl Summary {
    pub fn add_function(&mut self, function: &Function, analysis: &Analysis) {
        self.functions += 1;
        self.checks += analysis.checks.len();
        self.proved += analysis
            .checks
            .iter()
            .filter(|check| check.verdict == Verdict::Proved)
            .count();
        let (count, reason) = match &analysis.status {
            Status::Analyzed => return,
            Status::Partial(reason) => (&mut self.partial, reason),
            Status::Skipped(reason) => (&mut self.skipped, reason),
        };
        *count += 1;
        if function.surveyed {
            *self.reasons.entry(printable(&reason.text)).or_default() += 1;
        }
    }

    /// Counts functions that were not read, because a feature that is off keeps them out.
    pub fn add_behind_features(&mut self, functions: usize) {
        self.behind_features += functions;
    }

    /// Counts notes that were added, and that only `--verbose` shows.
    pub fn add_hidden_notes(&mut self, notes: usize) {
        self.hidden_notes += notes;
    }

    pub fn add_diagnostic(&mut self, diagnostic: &Diagnostic) {
        *self.levels.entry(diagnostic.level).or_default() += 1;
    }

    fn write_reasons(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut reasons = Vec::from_iter(&self.reasons);
        reasons.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        writeln!(out, "not checked whole, by reason:")?;
        for (reason, count) in reasons.iter().take(REASON_LIMIT) {
            writeln!(out, "{count:>6}  {reason}")?;
        }
        match reasons
            .iter()
            .skip(REASON_LIMIT)
            .map(|&(_, count)| count)
            .sum()
        {
            0usize => Ok(()),
            rest => writeln!(out, "{rest:>6}  other reasons, which `--report` lists"),
        }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.reasons.is_empty() {
            self.write_reasons(out)?;
        }
        if self.behind_features > 0 {
            let functions = counted(self.behind_features, "function");
            writeln!(
                out,
                "not read: {functions} behind features that are off; see `--all-features`"
            )?;
        }
        if self.hidden_notes > 0 {
            writeln!(
                out,
                "not shown: {}; see `--verbose`",
                counted(self.hidden_notes, "note")
            )?;
        }
        let count = |level| self.levels.get(&level).copied().unwrap_or(0);
        let (functions, checks) = (
            counted(self.functions, "function"),
            counted(self.checks, "check"),
        );
        write!(
            out,
            "fpscan: {functions}, {} of {checks} proved, ",
            grouped(self.proved as u64)
        )?;
        if count(Level::Error) > 0 {
            write!(out, "{}, ", counted(count(Level::Error), "error"))?;
        }
        let (warnings, notes) = (
            counted(count(Level::Warning), "warning"),
            counted(count(Level::Note), "note"),
        );
        write!(out, "{warnings}, {notes}, ")?;
        if self.partial > 0 {
            write!(out, "{} partly checked, ", self.partial)?;
        }
        write!(out, "{} skipped", self.skipped)
    }
}
