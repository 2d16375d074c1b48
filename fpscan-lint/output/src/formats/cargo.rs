//! Cargo's `compiler-message` lines, which editors already read.

use fpscan_ir::Span;
use serde_json::{Value as Json, json};

use super::{Origin, Printer, human, level_name, repair_title};
use crate::Diagnostic;

/// The most bytes of code that are copied into a span's `text`.
const TEXT_LIMIT: usize = 2_000;

pub fn line(printer: &Printer, diagnostic: &Diagnostic, origin: Option<&Origin>) -> String {
    let primary = diagnostic
        .span
        .map(|at| span(printer, at, true, &diagnostic.label));
    let related = diagnostic
        .related
        .iter()
        .map(|(at, label)| span(printer, *at, false, label));
    let notes = diagnostic
        .notes
        .iter()
        .map(|note| message("note", note, Vec::new()));
    let help = diagnostic
        .help
        .iter()
        .map(|help| message("help", help, Vec::new()));
    let edits = diagnostic.repairs.iter().map(|repair| {
        let mut edit = span(printer, repair.span, true, "");
        edit["suggested_replacement"] = repair.replacement.as_str().into();
        edit["suggestion_applicability"] = if repair.proved {
            "MachineApplicable"
        } else {
            "MaybeIncorrect"
        }
        .into();
        edit
    });
    let repair = repair_title(diagnostic).map(|title| message("help", &title, edits.collect()));
    let spans = primary.into_iter().chain(related).collect();
    let mut body = message(level_name(diagnostic.level), &diagnostic.title, spans);
    body["$message_type"] = "diagnostic".into();
    body["code"] = json!({"code": format!("fpscan::{}", diagnostic.rule()), "explanation": null});
    body["children"] = notes.chain(help).chain(repair).collect();
    body["rendered"] = human::full(
        &Printer {
            color: false,
            ..*printer
        },
        diagnostic,
    )
    .into();
    let origin = origin.cloned().unwrap_or_else(|| lone(printer, diagnostic));
    let line = json!({
        "reason": "compiler-message",
        "package_id": origin.package_id,
        "manifest_path": origin.manifest_path,
        "target": origin.target,
        "message": body,
    });
    format!("{line}\n")
}

/// Readers demand a target, so a file outside any package stands as its own.
fn lone(printer: &Printer, diagnostic: &Diagnostic) -> Origin {
    let path = diagnostic
        .span
        .map(|span| printer.path(span))
        .unwrap_or_default();
    let target = json!({
        "kind": ["lib"], "crate_types": ["lib"], "name": path, "src_path": path,
        "edition": "2024", "doc": false, "doctest": false, "test": false,
    });
    Origin::new(path, String::new(), target)
}

fn message(level: &str, text: &str, spans: Vec<Json>) -> Json {
    json!({"message": text, "code": null, "level": level, "spans": spans, "children": [], "rendered": null})
}

fn span(printer: &Printer, span: Span, is_primary: bool, label: &str) -> Json {
    let (start, end) = printer.sources.locate(span);
    let code = printer.sources.snippet(printer.sources.lines_of(span));
    let code = if code.len() > TEXT_LIMIT { "" } else { code };
    let lines = code.lines().zip(start.line..).map(|(text, line)| {
        json!({
            "text": text,
            "highlight_start": if line == start.line { start.column } else { 1 },
            "highlight_end": if line == end.line { end.column } else { text.chars().count() + 1 },
        })
    });
    json!({
        "file_name": printer.path(span),
        "byte_start": start.byte, "byte_end": end.byte,
        "line_start": start.line, "line_end": end.line,
        "column_start": start.column, "column_end": end.column,
        "is_primary": is_primary,
        "text": Json::from_iter(lines),
        "label": (!label.is_empty()).then_some(label),
        "suggested_replacement": null, "suggestion_applicability": null, "expansion": null,
    })
}
