//! The command, as a team meets it in CI.

mod bad_input;
mod baseline;
mod build;
mod cargo;
mod configuration;
mod formats;
mod hooks;
mod manual;
mod page;
mod places;
mod saved_files;
mod usage;

use fpscan_tests::Project;
use serde_json::Value;

/// Each has one warning.
const RUST: &str = include_str!("../../samples/offset.rs");
const FPCORE: &str = include_str!("../../samples/gap.fpcore");

fn gap() -> Project {
    Project::new().file("gap.fpcore", FPCORE)
}

fn list(json: &Value) -> &[Value] {
    json.as_array().unwrap()
}

/// The last segment of each function's name in a report, sorted.
fn names(report: &Value) -> Vec<&str> {
    let paths = list(&report["functions"])
        .iter()
        .map(|function| function["name"].as_str().unwrap());
    let mut names: Vec<_> = paths
        .map(|path| path.rsplit("::").next().unwrap())
        .collect();
    names.sort();
    names
}

/// The Rust sample under another name.
fn function(name: &str) -> String {
    RUST.replace("fn offset", &format!("fn {name}"))
}
