//! Ordinary code gets the verdict that it should. In the files of `inputs/verdicts`, each function
//! with ranges follows a comment:
//!
//! | comment | the function |
//! |---|---|
//! | `// expect: quiet` | is analysed whole, and has no warning |
//! | `// expect: warns` | is analysed whole, and has one |
//! | `// expect: overflow` | the same, of that kind |
//! | `// expect: unproved overflow` | may hold unknown code, but is not proved free of that kind |

use std::process::Command;

use fpscan_lint::{Options, analyze};
use fpscan_tests::{Project, Run};
use serde_json::Value;

use crate::claims::{lower, report_of};

fn is_as_expected(report: &Value, expected: &str) -> bool {
    let checks = || report["checks"].as_array().unwrap().iter();
    let mut warnings = checks().filter(|it| it["level"] == "warning");
    let is_whole = report["status"] == "analyzed";
    match (expected, expected.strip_prefix("unproved ")) {
        (_, Some(kind)) => checks().any(|it| it["kind"] == kind && it["verdict"] != "proved"),
        ("quiet", _) => is_whole && warnings.next().is_none(),
        ("warns", _) => is_whole && warnings.next().is_some(),
        (kind, _) => is_whole && warnings.any(|it| it["kind"] == kind),
    }
}

fn check(source: &str) {
    let project = Project::new().file("lib.rs", source);
    let mut rustc = Command::new("rustc");
    rustc.args([
        "--edition=2024",
        "--crate-type=lib",
        "--emit=metadata",
        "-Awarnings",
        "lib.rs",
    ]);
    Run::from(rustc.current_dir(project.path()).output().unwrap()).expect(0, &[]);

    let (functions, sources) = lower(source);
    let expected = Vec::from_iter(
        source
            .lines()
            .filter_map(|it| it.strip_prefix("// expect: ")),
    );
    assert_eq!(functions.len(), expected.len());
    let mut faults = String::new();
    for (function, expected) in functions.iter().zip(expected) {
        let report = report_of(function, &analyze(function, &Options::default()), &sources);
        if !is_as_expected(&report, expected) {
            let checks = report["checks"].as_array().unwrap().iter();
            let open = checks.filter(|it| it["verdict"] != "proved");
            let open = Vec::from_iter(
                open.map(|it| format!("{} {} {}", it["kind"], it["verdict"], it["level"])),
            );
            faults += &format!(
                "{}: not `{expected}`: {} {}\n",
                report["name"],
                report["reason"],
                open.join(", ")
            );
        }
    }
    assert!(faults.is_empty(), "\n{faults}");
}

#[test]
fn bits() {
    check(include_str!("inputs/verdicts/bits.rs"));
}

#[test]
fn memory() {
    check(include_str!("inputs/verdicts/memory.rs"));
}

#[test]
fn types() {
    check(include_str!("inputs/verdicts/types.rs"));
}
