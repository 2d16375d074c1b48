//! The macro under a real `cargo check`.

use std::path::Path;
use std::process::Command;
use std::sync::{Mutex, PoisonError};

use fpscan_tests::{Project, Run, root};
use serde_json::Value;

/// The compiler's messages on a library that depends on the macro.
fn check(library: &str, features: &str) -> Vec<Value> {
    // The libraries share a name and a target folder, so cargo would take one that was written
    // before another's check for unchanged.
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    let _turn = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
    let path = root().join("fpscan-macro");
    let manifest = format!(
        "[dependencies]\nfpscan-macro = {{ path = {path:?}, features = [{features}] }}\n\
         [profile.dev]\ndebug = false"
    );
    let project = Project::new()
        .package(".", "user", &manifest)
        .file(
            "Cargo.lock",
            std::fs::read(root().join("Cargo.lock")).unwrap(),
        )
        .file("src/lib.rs", library);
    let output = Command::new(env!("CARGO"))
        .args(["check", "--offline", "--message-format=json"])
        .env(
            "CARGO_TARGET_DIR",
            Path::new(env!("CARGO_TARGET_TMPDIR")).join("macro"),
        )
        .current_dir(project.path())
        .output();
    let run = Run::from(output.unwrap());
    assert!(run.stderr.contains("Checking user"), "{}", run.stderr);
    let lines = run.stdout.lines().flat_map(serde_json::from_str::<Value>);
    lines
        .filter(|line| line["target"]["name"] == "user" && line["message"]["spans"][0].is_object())
        .map(|line| line["message"].clone())
        .collect()
}

/// Each message's level, underlined code and text, in the order of the file.
fn findings<'a>(library: &'a str, messages: &'a [Value]) -> Vec<[&'a str; 3]> {
    let offset = |message: &Value, end| message["spans"][0][end].as_u64().unwrap() as usize;
    let mut messages: Vec<_> = messages.iter().collect();
    messages.sort_by_key(|message| offset(message, "byte_start"));
    let finding = |message: &'a Value| {
        let code = &library[offset(message, "byte_start")..offset(message, "byte_end")];
        [
            message["level"].as_str().unwrap(),
            code,
            message["message"].as_str().unwrap(),
        ]
    };
    messages.into_iter().map(finding).collect()
}

#[test]
fn harmful_expressions_are_underlined_with_their_witness() {
    let library = include_str!("inputs/warnings.rs");
    let messages = check(library, "");
    let found = findings(library, &messages);
    let places: Vec<_> = found
        .iter()
        .map(|[level, code, _]| (*level, *code))
        .collect();
    let expected = [
        ("warning", "z - x"),
        ("warning", "(big + small) - big"),
        ("warning", "(a + b) - a"),
        ("warning", "(p + q) - p"),
        ("warning", "LIMIT"),
    ];
    assert_eq!(places, expected, "{found:#?}");
    for part in ["fpscan::cancellation", "x = ", "y = "] {
        assert!(found[0][2].contains(part), "{}", found[0][2]);
    }
    assert_eq!(check(library, "\"validate-only\""), [] as [Value; 0]);
}

#[test]
fn deny_makes_an_error() {
    let library = "#[fpscan_macro::fpscan(x in 1..=2^26, y in 1..=10, deny(cancellation))]
        pub fn f(x: f32, y: f32) -> f32 { (x + y) - x }";
    let messages = check(library, "");
    let found = findings(library, &messages);
    assert!(
        matches!(found[..], [["error", "(x + y) - x", _]]),
        "{found:#?}"
    );
}

#[test]
fn one_mistake_gives_one_error_at_its_token() {
    let library = include_str!("inputs/mistakes.rs");
    let messages = check(library, "");
    let lines = findings(library, &messages).into_iter();
    let text: String = lines
        .map(|[level, code, text]| format!("{level} at `{code}`: {text}\n\n"))
        .collect();
    snapbox::assert_data_eq!(text, snapbox::file!["inputs/mistakes.txt"]);
}
