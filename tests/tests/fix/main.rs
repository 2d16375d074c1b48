//! `--fix`, from the command to the bytes on disk, and on to rustc.

mod files;
mod formulas;
mod loops;
mod reported;
mod types;

use std::process::Command;

use fpscan_tests::{Project, Run};

const FIX: &[&str] = &["a.rs", "--fix", "--allow-no-vcs"];
const LOG: &str = "#[fpscan(x in 1e-12..=1.0)]\npub fn f(x: f32) -> f32 {\n    (1.0 + x).ln()\n}\n";

fn tool(project: &Project, program: &str, args: &[&str]) -> Run {
    let output = Command::new(program)
        .current_dir(project.path())
        .args(args)
        .output();
    let run = Run::from(output.unwrap());
    assert_eq!(run.status, 0, "{}", run.stderr);
    run
}

fn without_attributes(text: &str) -> String {
    let lines = text
        .lines()
        .filter(|line| !line.contains("fpscan") && !line.starts_with("//!"));
    lines.collect::<Vec<_>>().join("\n")
}

/// The text after `--fix`, which compiles without a warning and is left alone by a second run.
#[track_caller]
fn fixed(text: &str) -> String {
    let project = Project::new().file("a.rs", text);
    project.run(FIX).expect(0, &[]);
    let once = project.read("a.rs");
    project.run(FIX).expect(0, &[]);
    assert_eq!(project.read("a.rs"), once);
    let project = project.file("plain.rs", without_attributes(&once));
    let flags = [
        "--edition=2024",
        "--crate-type=lib",
        "--emit=metadata",
        "-Dwarnings",
        "plain.rs",
    ];
    tool(&project, "rustc", &flags);
    once
}

#[track_caller]
fn check(ranges: &str, head: &str, before: &str, after: &str) {
    let [before, after] =
        [before, after].map(|body| format!("#[fpscan({ranges})]\npub {head} {{\n    {body}\n}}\n"));
    assert_eq!(fixed(&before), after);
}
