//! The examples, and the attribute's page of the manual, say what is true.

use fpscan_tests::{Project, root};
use serde_json::Value;

/// Each function's name, and whether it gets a warning. All must be analysed whole.
fn warned(report: &Value) -> Vec<(&str, bool)> {
    let functions = report["functions"].as_array().unwrap().iter();
    functions
        .map(|function| {
            assert_eq!(function["status"], "analyzed", "{function}");
            let mut checks = function["checks"].as_array().unwrap().iter();
            let name = function["name"].as_str().unwrap();
            (name, checks.any(|check| check["level"] == "warning"))
        })
        .collect()
}

#[test]
fn the_faulty_examples_get_a_warning_and_the_sound_ones_none() {
    for (file, expected) in [
        ("src/faulty.rs", &[true; 4][..]),
        ("src/sound.rs", &[false; 6]),
        ("fpcore/running-example.fpcore", &[true]),
        ("fpcore/roots.fpcore", &[true, false]),
    ] {
        let path = root().join("examples").join(file);
        let report = Project::new().report(&[path.to_str().unwrap()]);
        let found = warned(&report);
        assert!(
            found.iter().map(|(_, warns)| warns).eq(expected),
            "{found:?}"
        );
    }
}

#[test]
fn the_attribute_s_page_warns_only_on_its_first_example() {
    let page = std::fs::read_to_string(root().join("docs/attribute.md")).unwrap();
    let blocks = page.split("```rust").skip(1);
    let code: String = blocks.filter_map(|rest| rest.split("```").next()).collect();
    let report = Project::new().file("page.rs", code).report(&["page.rs"]);
    let found = warned(&report);
    assert!(
        found
            .iter()
            .map(|(_, warns)| *warns)
            .eq([true, false, false]),
        "{found:?}"
    );
}
