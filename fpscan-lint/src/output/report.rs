//! The JSON report. Fields may be added; none is removed or changes its meaning.

use std::collections::HashSet;
use std::path::Path;

use serde_json::{Map, Value as Json, json};

use super::text::relative;
use crate::finding::{Analysis, Check, Kind, Level, Side, Stage, Value, Verdict, Witness};
use crate::ir::{Function, Status};
use crate::source::{Sources, Span};

/// Every function's checks and verdicts, for other tools to read.
#[derive(Debug)]
pub struct Report<'a> {
    sources: &'a Sources,
    folder: &'a Path,
    deny_warnings: bool,
    /// Each is text already, which takes far less memory than a tree.
    functions: Vec<String>,
}

impl<'a> Report<'a> {
    /// An empty report, whose paths open from `folder`.
    pub fn new(sources: &'a Sources, folder: &'a Path) -> Self {
        Self {
            sources,
            folder,
            deny_warnings: false,
            functions: Vec::new(),
        }
    }

    /// Whether to list warnings as errors.
    pub fn deny_warnings(self, deny_warnings: bool) -> Self {
        Self {
            deny_warnings,
            ..self
        }
    }

    pub fn add(&mut self, function: &Function, analysis: &Analysis) {
        let (status, reason) = match &analysis.status {
            Status::Analyzed => ("analyzed", None),
            Status::Partial(reason) => ("partial", Some(reason)),
            Status::Skipped(reason) => ("skipped", Some(reason)),
        };
        let mut entry = json!({
            "name": function.name,
            "file": relative(self.sources.path(function.file()), self.folder),
            "span": self.span(function, function.span),
            "precision": function.precision.to_string(),
            "status": status,
            "reason": reason.map(|reason| &reason.text),
        });
        if let Some(reason) = reason {
            entry["reason_span"] = self.span(function, reason.span);
        }
        if analysis.unsatisfiable {
            entry["unsatisfiable"] = true.into();
        }
        if !analysis.repairs.is_empty() {
            let repairs = analysis.repairs.iter().map(|repair| {
                json!({
                    "span": self.span(function, repair.span),
                    "replacement": repair.replacement,
                    "proved": repair.proved,
                })
            });
            entry["repairs"] = repairs.collect();
        }
        let harms = analysis.harms.iter();
        let harmful: HashSet<_> = harms
            .flat_map(|harm| harm.began.into_iter().chain([harm.shows]))
            .collect();
        let checks = analysis.checks.iter().enumerate().filter(|(_, check)| {
            check.verdict != Verdict::Proved
                || matches!(check.kind, Kind::Absorption | Kind::Cancellation)
        });
        let checks =
            checks.map(|(index, check)| self.check(function, check, harmful.contains(&index)));
        let checks: Vec<_> = checks.map(|check| format!("\n  {check}")).collect();
        let entry = entry.to_string();
        let fields = entry.strip_suffix('}').unwrap_or(&entry);
        self.functions
            .push(format!("\n {fields},\"checks\":[{}]}}", checks.join(",")));
    }

    /// The report, with a line for each function and each check.
    pub fn to_json(&self) -> String {
        format!(
            "{{\"schema\":1,\"functions\":[{}\n]}}\n",
            self.functions.join(",")
        )
    }

    fn check(&self, function: &Function, check: &Check, is_harmful: bool) -> Json {
        let mut entry = json!({ "kind": check.kind.name() });
        if let Some(side) = check.absorbed {
            entry["absorbed"] = if side == Side::Left { "left" } else { "right" }.into();
        }
        entry["span"] = self.span(function, function.site(check.site).span);
        entry["verdict"] = json!(match check.verdict {
            Verdict::Proved => "proved",
            Verdict::Bounded => "bounded",
            Verdict::Possible => "possible",
            Verdict::Confirmed => "confirmed",
        });
        entry["decided_by"] = json!(check.decided_by.map(|stage| match stage {
            Stage::Bounds => "bounds",
            Stage::Subdivision => "subdivision",
            Stage::Search => "search",
            Stage::Constraints => "constraints",
            Stage::Bitblast => "bitblast",
            Stage::Sample => "sample",
        }));
        entry["level"] = json!(match check.level {
            Level::None => "none",
            Level::Note => "note",
            Level::Warning if !self.deny_warnings => "warning",
            Level::Warning | Level::Error => "error",
        });
        if is_harmful {
            entry["harmful"] = true.into();
        }
        if let Some(found) = &check.witness {
            entry["witness"] = witness(found);
        }
        entry
    }

    fn span(&self, function: &Function, span: Span) -> Json {
        let (start, end) = self.sources.locate(span);
        let mut place = json!({"start": start.byte, "end": end.byte, "line": start.line, "column": start.column});
        if span.file != function.file() {
            place["file"] = relative(self.sources.path(span.file), self.folder).into();
        }
        place
    }
}

fn witness(witness: &Witness) -> Json {
    let inputs = witness
        .inputs
        .iter()
        .map(|(name, input)| (name.clone(), value(input)));
    let mut entry = json!({ "inputs": Map::from_iter(inputs) });
    if !witness.real_inputs.is_empty() {
        let reals = witness.real_inputs.iter();
        entry["real_inputs"] = reals
            .map(|(name, real)| (name.clone(), real.hex()))
            .collect();
    }
    if let Some(returned) = &witness.returned {
        entry["returned"] = value(returned);
    }
    if let Some(exact) = &witness.exact {
        entry["exact"] = exact.to_string().into();
    }
    if let Some(turn) = witness.turn {
        entry["turn"] = turn.to_string().into();
    }
    entry
}

fn value(value: &Value) -> Json {
    match value {
        Value::Float(number, _) => number.hex().into(),
        other => other.to_string().into(),
    }
}
