//! However a file was saved, it gives the clean file's findings at the right places.

use fpscan_tests::Project;
use serde_json::Value;

use crate::{FPCORE, RUST, list};

/// Each check's kind, verdict and level, with the code at its offsets less spaces and zero bytes.
fn findings(name: &str, bytes: &[u8]) -> Vec<String> {
    let report = Project::new().file(name, bytes).report(&[name]);
    let describe = |check: &Value| {
        let offset = |end: &str| check["span"][end].as_u64().unwrap() as usize;
        let code = String::from_utf8_lossy(&bytes[offset("start")..offset("end")]);
        let code = code.replace([' ', '\t', '\0'], "");
        format!(
            "{} {} {} {code}",
            check["kind"], check["verdict"], check["level"]
        )
    };
    list(&report["functions"][0]["checks"])
        .iter()
        .map(describe)
        .collect()
}

fn common_variants(text: &str) -> Vec<Vec<u8>> {
    let crlf = text.replace('\n', "\r\n");
    let variants = [
        format!("\u{feff}{text}"),
        format!("\u{feff}{crlf}"),
        crlf,
        text.replace("  ", "\t"),
        text.trim_end().into(),
    ];
    variants.map(String::into_bytes).into()
}

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}")
        .encode_utf16()
        .flat_map(order)
        .collect()
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|c| c as u8).collect()
}

#[test]
fn fpcore() {
    let clean = findings("f.fpcore", FPCORE.as_bytes());
    let others = [
        utf16(FPCORE, u16::to_le_bytes),
        utf16(FPCORE, u16::to_be_bytes),
        latin1(FPCORE),
        FPCORE.replace('[', "(").replace(']', ")").into(),
    ];
    for bytes in common_variants(FPCORE).into_iter().chain(others) {
        assert_eq!(
            findings("größe.fpcore", &bytes),
            clean,
            "{}",
            bytes.escape_ascii()
        );
    }
}

#[test]
fn rust() {
    let clean = findings("f.rs", RUST.as_bytes());
    let others = [
        format!("#!/usr/bin/env cargo\n{RUST}"),
        format!("\u{feff}#!/usr/bin/env cargo\r\n{RUST}"),
        RUST.replace("fn offset", "fn größe"),
    ];
    for bytes in common_variants(RUST)
        .into_iter()
        .chain(others.map(String::into_bytes))
    {
        assert_eq!(
            findings("größe.rs", &bytes),
            clean,
            "{}",
            bytes.escape_ascii()
        );
    }
}

#[test]
fn every_edition() {
    for (edition, item) in [
        (
            "2015",
            "fn old(b: Box<Fn(u8) + Send>) { let async = 1; let dyn = async; }",
        ),
        ("2018", "async fn middle() { let gen = 1; }"),
        (
            "2021",
            "fn recent() { let Some(_) = Some(c\"\") else { return }; }",
        ),
        ("2024", "unsafe extern \"C\" { safe fn new(); }"),
    ] {
        let manifest = format!("[package]\nname = \"demo\"\nedition = \"{edition}\"");
        let project = Project::new()
            .file("Cargo.toml", manifest)
            .file("src/lib.rs", format!("{RUST}{item}"));
        project.run(&[]).expect(0, &["src/lib.rs:5:5", "1 warning"]);
    }
}

#[test]
fn what_rustc_would_refuse_has_its_cause_named() {
    Project::new()
        .file("f.rs", utf16(RUST, u16::to_le_bytes))
        .run(&["f.rs"])
        .expect(2, &["UTF-16"]);
    Project::new()
        .file("f.rs", latin1(RUST))
        .run(&["f.rs"])
        .expect(2, &["line 1 is not UTF-8"]);
}
