//! The JSON report. Fields may be added; none is removed or changes its meaning.

use std::collections::{HashMap, HashSet};
use std::fmt::{self, Display};
use std::path::Path;
use std::sync::Arc;

use fpscan_ir::contract::ResultBounds;
use fpscan_ir::finding::{Analysis, Check, Side, Stage, Value, Verdict, Witness};
use fpscan_ir::{Function, Kind, Level, Sources, Span, Status};
use serde_json::{Map, Value as Json, json};

use super::decimal::{above, below};
use super::text::relative;

/// Every function's checks and verdicts, for other tools to read.
#[derive(Debug)]
pub struct Report<'a> {
    sources: &'a Sources,
    folder: &'a Path,
    deny_warnings: bool,
    /// The text of the functions. Thousands of checks may share the thousands of inputs of one
    /// witness, so those are kept once.
    pieces: Vec<Arc<str>>,
}

impl<'a> Report<'a> {
    /// An empty report, whose paths open from `folder`.
    pub fn new(sources: &'a Sources, folder: &'a Path) -> Self {
        Self {
            sources,
            folder,
            deny_warnings: false,
            pieces: Vec::new(),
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
        if !function.generics.is_empty() {
            entry["generics"] = function.generics.iter().cloned().collect();
        }
        if analysis.unsatisfiable {
            entry["unsatisfiable"] = true.into();
        }
        if let Some(bounds) = &analysis.bounds {
            entry["bounds"] = bounds.iter().map(result_bounds).collect();
        }
        if !analysis.repairs.is_empty() {
            let repairs = analysis.repairs.iter().map(|repair| {
                json!({
                    "span": self.span(function, repair.span),
                    "replacement": repair.replacement,
                    "proved": repair.proved,
                    "summary": repair.summary,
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
                || check.kind.is_of_contract()
                || matches!(check.kind, Kind::Absorption | Kind::Cancellation)
        });
        let comma = if self.pieces.is_empty() { "" } else { "," };
        let mut text = format!("{comma}\n {},\"checks\":[", opened(&entry));
        let mut shared = HashMap::new();
        for (count, (index, check)) in checks.enumerate() {
            let entry = opened(&self.check(function, check, harmful.contains(&index)));
            text += &format!("{}\n  {entry}", if count == 0 { "" } else { "," });
            if let Some(witness) = &check.witness {
                let inputs: &Arc<str> = shared
                    .entry(witness.inputs.as_ptr())
                    .or_insert_with(|| opened(&inputs(witness)).into());
                self.pieces
                    .extend([(text + ",\"witness\":").into(), inputs.clone()]);
                text = outcome(witness) + "}";
            }
            text.push('}');
        }
        self.pieces.push((text + "]}").into());
    }

    /// The report, with a line for each function and each check. [`Display`] writes the same
    /// without holding all of it.
    pub fn to_json(&self) -> String {
        self.to_string()
    }

    fn check(&self, function: &Function, check: &Check, is_harmful: bool) -> Json {
        let mut entry = json!({ "kind": check.kind.name() });
        if let Some(side) = check.absorbed {
            entry["absorbed"] = if side == Side::Left { "left" } else { "right" }.into();
        }
        let site = function.site(check.site);
        entry["span"] = self.span(function, site.span);
        if !site.callers.is_empty() {
            entry["calls"] = site
                .callers
                .iter()
                .map(|call| self.span(function, *call))
                .collect();
        }
        entry["verdict"] = check.verdict.name().into();
        entry["decided_by"] = json!(check.decided_by.map(|stage| match stage {
            Stage::Bounds => "bounds",
            Stage::Subdivision => "subdivision",
            Stage::Search => "search",
            Stage::Constraints => "constraints",
            Stage::Bitblast => "bitblast",
            Stage::Sample => "sample",
        }));
        let level = match check.level {
            Level::Warning if self.deny_warnings => Level::Error,
            level => level,
        };
        entry["level"] = level.name().into();
        if is_harmful {
            entry["harmful"] = true.into();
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

impl Display for Report<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("{\"schema\":1,\"functions\":[")?;
        self.pieces
            .iter()
            .try_for_each(|piece| out.write_str(piece))?;
        out.write_str("\n]}\n")
    }
}

fn result_bounds(bounds: &ResultBounds) -> Json {
    const DIGITS: usize = 9;
    let [absolute, relative, ulps] = bounds.proved.map(|it| above(it, DIGITS));
    json!({
        "result": bounds.path.to_string(),
        "low": below(bounds.low, DIGITS),
        "high": above(bounds.high, DIGITS),
        "absolute": absolute,
        "relative": relative,
        "ulps": ulps,
        "observed": bounds.seen[0].and_then(|it| below(it, DIGITS)),
    })
}

/// An object without its closing brace, so that more fields can follow.
fn opened(object: &Json) -> String {
    let mut text = object.to_string();
    text.pop();
    text
}

fn inputs(witness: &Witness) -> Json {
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
    entry
}

/// The fields of a witness that follow its inputs.
fn outcome(witness: &Witness) -> String {
    let fields = [
        ("returned", witness.returned.as_ref().map(value)),
        (
            "exact",
            witness.exact.as_ref().map(|exact| exact.to_string().into()),
        ),
        ("turn", witness.turn.map(|turn| turn.to_string().into())),
        (
            "repeated",
            witness.repeated.map(|times| times.to_string().into()),
        ),
        (
            "earlier_calls",
            Some(&witness.earlier_calls)
                .filter(|it| !it.is_empty())
                .map(|calls| {
                    calls
                        .iter()
                        .map(|(call, times)| json!({"call": call, "times": times.to_string()}))
                        .collect()
                }),
        ),
    ];
    let field = |(name, value): (_, Option<Json>)| Some(format!(",\"{name}\":{}", value?));
    fields.into_iter().filter_map(field).collect()
}

fn value(value: &Value) -> Json {
    match value {
        Value::Float(number, _) => number.hex().into(),
        other => other.to_string().into(),
    }
}
