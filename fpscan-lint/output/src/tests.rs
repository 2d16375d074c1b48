//! What a generic function and an inlined check add to diagnostics and to the report.

use std::path::Path;

use fpscan_ir::finding::{Analysis, Check, Verdict};
use fpscan_ir::{
    Builder, Format, Function, Kind, Language, Level, Options, Site, Sources, Span, Status,
};
use serde_json::{Value, json};

use crate::{Report, diagnose};

/// A function at `T = f32`, with a warning two calls deep and a note in its own body.
fn instance() -> (Sources, Function, Analysis) {
    let mut sources = Sources::default();
    let text = b"outer\ninner\nx * x".into();
    let file = sources
        .add(Path::new("f.rs"), text, Language::Rust)
        .unwrap();
    let [outer, inner, product] = [0..5, 6..11, 12..17].map(|range| Span::new(file, range));
    let mut builder = Builder::new("f".into(), outer, Language::Rust, Format::BINARY32);
    builder.function.generics = vec![("T".into(), "f32".into()), ("N".into(), "3".into())];
    let checks = [
        (vec![outer, inner], Level::Warning),
        (Vec::new(), Level::Note),
    ]
    .map(|(callers, level)| Check {
        kind: Kind::Overflow,
        absorbed: None,
        site: builder.site(Site {
            callers,
            ..Site::hidden(product)
        }),
        verdict: Verdict::Possible,
        decided_by: None,
        cut_loop: None,
        on_unknown: false,
        witness: None,
        level,
    });
    let analysis = Analysis {
        status: Status::Analyzed,
        checks: checks.into(),
        harms: Vec::new(),
        repairs: Vec::new(),
        repaired: None,
        unsatisfiable: false,
        shortfall: None,
        bounds: None,
    };
    (sources, builder.function, analysis)
}

#[test]
fn a_warning_names_the_instance() {
    let (sources, function, analysis) = instance();
    let diagnostics = diagnose(&function, &analysis, &Options::default(), &sources);
    let names_it = diagnostics
        .iter()
        .map(|it| it.text().contains("with T = f32, N = 3"));
    assert_eq!(Vec::from_iter(names_it), [true, false]);
}

#[test]
fn the_report_has_the_generics_and_the_calls() {
    let (sources, function, analysis) = instance();
    let mut report = Report::new(&sources, Path::new(""));
    report.add(&function, &analysis);
    let report: Value = serde_json::from_str(&report.to_json()).unwrap();
    let entry = &report["functions"][0];
    assert_eq!(entry["generics"], json!({"T": "f32", "N": "3"}));
    let calls = entry["checks"][0]["calls"].as_array().unwrap();
    assert_eq!(
        Vec::from_iter(calls.iter().map(|call| &call["line"])),
        [1, 2]
    );
    assert_eq!(entry["checks"][1].get("calls"), None);
}
