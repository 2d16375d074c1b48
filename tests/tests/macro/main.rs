//! The macro under a real `cargo check`.

use std::path::Path;
use std::process::Command;
use std::sync::{Mutex, PoisonError};

use fpscan_tests::{Project, Run, root};
use serde_json::Value;

const LIGHT: &str = "default-features = false";

/// The compiler's messages on a library that depends on the macro.
fn check(library: &str, features: &str) -> Vec<Value> {
    messages(&project(features).file("src/lib.rs", library))
}

/// `features` ends the macro's entry in the manifest.
fn project(features: &str) -> Project {
    let path = root().join("fpscan-macro");
    let manifest = format!(
        "[dependencies]\nfpscan-macro = {{ path = {path:?}, {features} }}\n\
         [features]\nabsent = []\n[profile.dev]\ndebug = false"
    );
    let lock = std::fs::read(root().join("Cargo.lock")).unwrap();
    Project::new()
        .package(".", "user", &manifest.replace(",  }", " }"))
        .file("Cargo.lock", lock)
}

fn messages(project: &Project) -> Vec<Value> {
    // The libraries share a name and a target folder, so cargo would take one that was written
    // before another's check for unchanged.
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    let _turn = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
    let library = project.path().join("src/lib.rs");
    std::fs::write(&library, project.read("src/lib.rs")).unwrap();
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
        ("warning", "running_example(self.0, y)"),
        ("warning", "(p + q) - p"),
        ("warning", "(x + y) - x"),
    ];
    assert_eq!(places, expected, "{found:#?}");
    for part in ["fpscan::cancellation", "x = ", "y = "] {
        assert!(found[0][2].contains(part), "{}", found[0][2]);
    }
    for features in ["features = ['validate-only']", LIGHT] {
        assert_eq!(check(library, features), [] as [Value; 0]);
    }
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

#[test]
fn the_grammar_is_checked_without_default_features() {
    let library = include_str!("inputs/mistakes.rs");
    let messages = check(library, LIGHT);
    let places = Vec::from_iter(findings(library, &messages).into_iter().map(|it| it[1]));
    for place in ["\"fast\"", "1e999999999", "unrol", "absorbtion"] {
        assert!(places.contains(&place), "{places:?}");
    }
}

#[test]
fn a_crate_gets_the_commands_warnings_and_no_other() {
    let files = root()
        .join("tests/tests/macro/inputs/physics")
        .read_dir()
        .unwrap();
    let project = files
        .map(Result::unwrap)
        .fold(project(""), |project, file| {
            project.file(
                &format!("src/{}", file.file_name().display()),
                std::fs::read(file.path()).unwrap(),
            )
        });
    // A finding in a helper is shown at its call, so each is known by its kind and the end of its title.
    let title = |text: &str| {
        text.lines()
            .next()
            .unwrap()
            .rsplit("`, ")
            .next()
            .unwrap()
            .to_owned()
    };
    let of_macro = messages(&project).into_iter().map(|it| {
        let text = it["message"]
            .as_str()
            .unwrap()
            .trim_start_matches("use of deprecated macro `");
        let (kind, text) = text.split_once("`: ").unwrap_or(("other", text));
        (kind.to_owned(), title(text))
    });
    let printed = project
        .run(&["--offline", "-q", "--message-format=json"])
        .stdout;
    let of_command = printed.lines().map(|line| {
        let it = &serde_json::from_str::<Value>(line).unwrap()["message"];
        (
            it["code"]["code"].as_str().unwrap().to_owned(),
            title(it["message"].as_str().unwrap()),
        )
    });
    let [mut of_macro, mut of_command] = [Vec::from_iter(of_macro), Vec::from_iter(of_command)];
    of_macro.sort();
    of_command.sort();
    assert!(of_command.len() >= 20);
    assert_eq!(of_macro, of_command);
}

/// A file whose name a macro gives is not read, so its functions are alone, as in an editor.
#[test]
fn a_function_that_is_alone_assumes_nothing_of_any_name() {
    let strict =
        "const E: f32 = 1e30; #[fpscan(x in 1..=E, strict)] pub fn square(x: f32) -> f32 { x * x }
        #[fpscan(x in 1..=2^26, y in 1..=10)] pub fn plain(x: f32, y: f32) -> f32 { (x + y) - x }";
    let text = format!(
        "{}\n{strict}",
        include_str!("inputs/physics/guarded.rs")
            .lines()
            .skip(1)
            .collect::<String>()
    );
    let library = "#![allow(dead_code)] macro_rules! error { ($m:tt) => { panic!($m) } }
        macro_rules! name { () => { \"hidden.rs\" } } include!(name!());";
    let messages = messages(
        &project("")
            .file("src/lib.rs", library)
            .file("src/hidden.rs", &text),
    );
    let places = Vec::from_iter(findings(&text, &messages).into_iter().map(|it| it[1]));
    assert_eq!(places, ["E", "(x + y) - x"], "{messages:#?}");
}
