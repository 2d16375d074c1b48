//! Contracts, ranges on types, and `--bounds`.

mod accuracy;
mod bounds;
mod mistakes;
mod promises;
mod types;

use fpscan_tests::{Project, Run};

/// For the tests whose point is that some float is wrong.
const BAD: &str = "fn bad(x: f32) -> f32 { (x + 1e6) - 1e6 }";

fn run(flags: &[&str], source: &str) -> Run {
    Project::new()
        .file("a.rs", source)
        .run(&[&["a.rs"], flags].concat())
}

/// The verdicts of the contracts of a file's last function.
#[track_caller]
fn check(source: &str, expected: &[&str]) {
    let report = Project::new()
        .file("a.rs", format!("{BAD}\n{source}"))
        .report(&["a.rs", "--bounds"]);
    let function = report["functions"]
        .as_array()
        .unwrap()
        .last()
        .unwrap_or_else(|| panic!("{source}"));
    let checks = function["checks"].as_array().unwrap().iter();
    let own = checks.filter(|it| it["kind"] == "accuracy" || it["kind"] == "postcondition");
    assert_eq!(
        Vec::from_iter(own.map(|it| it["verdict"].as_str().unwrap())),
        expected,
        "{source}"
    );
}

#[track_caller]
fn proved(source: &str) {
    check(source, &["proved"]);
}

#[track_caller]
fn refuted(source: &str) {
    check(source, &["confirmed"]);
}

#[track_caller]
fn open(source: &str) {
    check(source, &["possible"]);
}
