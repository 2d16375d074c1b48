//! SARIF 2.1.0, for code scanning services.

use std::collections::HashMap;

use fpscan_ir::{Kind, Span};
use serde_json::{Value as Json, json};

use super::{Printer, level_name, repair_title};
use crate::lints::Lint;
use crate::{Diagnostic, explain};

pub fn log<'a>(printer: &Printer, diagnostics: impl Iterator<Item = &'a Diagnostic>) -> String {
    let mut seen = HashMap::new();
    let results = diagnostics.map(|diagnostic| {
        let mut result = result(printer, diagnostic);
        if let Some(identity) = diagnostic.identity(printer.sources, printer.root) {
            // The same code twice in one function is told apart by its order.
            let digest = identity.digest();
            let count = seen
                .entry(digest)
                .and_modify(|count| *count += 1)
                .or_insert(1);
            result["partialFingerprints"] = json!({"fpscan/v1": format!("{digest:016x}:{count}")});
        }
        result
    });
    let lints = Kind::ALL
        .iter()
        .map(|&kind| rule(kind.name(), Lint::of(kind).summary, &explain(kind)));
    let others = [
        ("unchecked", "A function or a loop was not checked whole."),
        ("input", "A file or a setting cannot be used."),
    ];
    let rules = lints.chain(others.map(|(id, summary)| rule(id, summary, summary)));
    let log = json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {"name": "FPScan", "version": env!("CARGO_PKG_VERSION"), "rules": Json::from_iter(rules)}},
            "columnKind": "unicodeCodePoints",
            "results": Json::from_iter(results),
        }],
    });
    format!("{log:#}\n")
}

fn rule(id: &str, summary: &str, page: &str) -> Json {
    json!({
        "id": id,
        "shortDescription": {"text": summary},
        "fullDescription": {"text": summary},
        "help": {"text": page, "markdown": page},
    })
}

fn result(printer: &Printer, diagnostic: &Diagnostic) -> Json {
    let place = |span| json!({"artifactLocation": artifact(printer, span), "region": region(printer, span)});
    let primary = diagnostic
        .span
        .map(|span| json!({"physicalLocation": place(span)}));
    let related = diagnostic.related.iter().enumerate().map(|(id, (span, label))| {
        json!({"id": id, "physicalLocation": place(*span), "message": message(label)})
    });
    let edits = diagnostic.repairs.iter().map(|edit| {
        json!({
            "deletedRegion": region(printer, edit.span),
            "insertedContent": {"text": edit.replacement},
        })
    });
    let fixes = repair_title(diagnostic)
        .zip(diagnostic.repairs.first())
        .map(|(title, first)| {
            json!({
                "description": message(&title),
                "artifactChanges": [{
                    "artifactLocation": artifact(printer, first.span),
                    "replacements": Json::from_iter(edits),
                }],
            })
        });
    json!({
        "ruleId": diagnostic.rule(),
        "level": level_name(diagnostic.level),
        "message": message(&diagnostic.text()),
        "locations": Json::from_iter(primary),
        "relatedLocations": Json::from_iter(related),
        "fixes": Json::from_iter(fixes),
    })
}

/// In a SARIF message, square brackets make a link and braces a placeholder.
fn message(text: &str) -> Json {
    let escapes = [
        ("\\", "\\\\"),
        ("[", "\\["),
        ("]", "\\]"),
        ("{", "{{"),
        ("}", "}}"),
    ];
    let text = escapes
        .iter()
        .fold(text.to_owned(), |text, (from, to)| text.replace(from, to));
    json!({ "text": text })
}

fn artifact(printer: &Printer, span: Span) -> Json {
    let path = printer.path_in_repository(span);
    let mut uri = String::from(if path.starts_with('/') { "file://" } else { "" });
    for byte in path.bytes() {
        if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
            uri.push(byte.into());
        } else {
            uri += &format!("%{byte:02X}");
        }
    }
    json!({ "uri": uri })
}

fn region(printer: &Printer, span: Span) -> Json {
    let (start, end) = printer.sources.locate(span);
    json!({"startLine": start.line, "startColumn": start.column, "endLine": end.line, "endColumn": end.column})
}
